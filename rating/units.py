"""Units and increments as exact numbers of seconds, bytes or messages."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

Measure = Literal["second", "byte", "message"]

KB = 1024
_SIZES: dict[str, tuple[Measure, int]] = {
    "second": ("second", 1),
    "minute": ("second", 60),
    "hour": ("second", 3600),
    "byte": ("byte", 1),
    "kb": ("byte", KB),
    "mb": ("byte", KB**2),
    "gb": ("byte", KB**3),
    "message": ("message", 1),
}
_UNIT = re.compile(rf"(\d{{1,6}}(?:\.\d{{1,3}})?)? ?({'|'.join(_SIZES)})s?", re.IGNORECASE)
_STEPS = re.compile(r"(\d{1,6}) ?/ ?(\d{1,6})")


class Unit(NamedTuple):
    """What a price is quoted for: a minute is 60 seconds."""

    measure: Measure
    size: int


class Increment(NamedTuple):
    """Usage is rounded up to `first`, and beyond that to whole steps."""

    first: int
    step: int


EXACT = Increment(1, 1)
WHOLE_MINUTES = Increment(60, 60)


@lru_cache(maxsize=1024)
def parse_unit(text: str | None) -> Unit | None:
    """The unit in "minute" or "50 kB". None for a call, a period or anything else."""
    found = _UNIT.fullmatch(text.strip()) if text else None
    if not found:
        return None
    measure, size = _SIZES[found[2].lower()]
    total = Fraction(found[1] or 1) * size
    return Unit(measure, int(total)) if total > 0 and total.denominator == 1 else None


@lru_cache(maxsize=1024)
def parse_increment(text: str | None, measure: Measure) -> Increment | None:
    """The increment in "60/1" or "100 kB". None unless it is one of that measure."""
    if text and measure == "second" and (steps := _STEPS.fullmatch(text.strip())):
        first, step = int(steps[1]), int(steps[2])
        return Increment(first or step, step) if step else None
    unit = parse_unit(text)
    return Increment(unit.size, unit.size) if unit and unit.measure == measure else None


def increment_text(increment: Increment, measure: Measure) -> str:
    if measure == "second":
        return f"{increment.first}/{increment.step}"
    return f"blocks of {quantity_text(increment.step, measure)}"


def quantity_text(quantity: int, measure: str) -> str:
    """A quantity in the largest unit that holds it exactly: "150 s", "100 kB"."""
    if measure == "second":
        return f"{quantity} s"
    if measure == "message":
        return f"{quantity} msg"
    for name, size in ("GB", KB**3), ("MB", KB**2), ("kB", KB):
        if quantity and quantity % size == 0:
            return f"{quantity // size} {name}"
    return f"{quantity} B"
