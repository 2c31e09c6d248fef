"""The geometry of a price's step chart."""

from dataclasses import dataclass
from datetime import date, timedelta

from tariffbook.archive.model import History, Record

WIDTH, HEIGHT = 760, 260
_SIDE, _TOP, _FLOOR = 16, 34, 228
_LABEL_ROOM = 125
"""The width that a date needs below the axis, on a phone."""
_OPEN_END = timedelta(days=120)


@dataclass(frozen=True, slots=True, kw_only=True)
class Tread:
    """One level stretch of the line."""

    record: Record
    since: date
    x0: float
    x1: float
    y: float
    rises_from: float | None
    """The height of the tread before, if that one ends where this starts."""
    dated: bool
    """Whether there is room for its labels."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Chart:
    treads: list[Tread]
    zero: float
    width: int = WIDTH
    height: int = HEIGHT


def step_chart(history: History) -> Chart | None:
    """Amounts over time from a zero line, so that a small change looks small."""
    # These floats are pixels; every amount shown is printed from its Decimal.
    steps = [(s, float(a)) for s in history.steps if (a := s.records[0].price.amount) is not None]
    if not steps:
        return None
    first, latest = steps[0][0].valid_from, steps[-1][0]
    tail = max(_OPEN_END, (latest.valid_from - first) / max(2, len(steps)))
    days = (latest.valid_from - first).days
    days += (latest.valid_to - latest.valid_from).days + 1 if latest.valid_to else tail.days
    high = max(0, *(amount for _, amount in steps))
    low = min(0, *(amount for _, amount in steps))

    def x(elapsed: int) -> float:
        return round(_SIDE + (WIDTH - 2 * _SIDE) * elapsed / days, 1)

    def y(amount: float) -> float:
        return round(_FLOOR - (_FLOOR - _TOP) * (amount - low) / (high - low or 1), 1)

    treads: list[Tread] = []
    free_from = 0.0
    for step, amount in steps:
        x0 = x((step.valid_from - first).days)
        treads.append(
            Tread(
                record=step.records[0],
                since=step.valid_from,
                x0=x0,
                x1=x((step.valid_to - first).days + 1 if step.valid_to else days),
                y=y(amount),
                rises_from=treads[-1].y if treads and treads[-1].x1 == x0 else None,
                dated=x0 >= free_from,
            )
        )
        free_from = x0 + _LABEL_ROOM if x0 >= free_from else free_from
    return Chart(treads=treads, zero=y(0))
