"""Rating's quotes in the shapes that CGRateS has: rates in groups, by weekday and time of day."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from tariffbook.rating.bands import Moment
from tariffbook.rating.pricer import Schedule
from tariffbook.rating.quotes import Quote
from tariffbook.rating.units import Measure

WEEKDAYS = range(1, 8)


class Inexpressible(Exception):
    """Carries the reason why some usage gets no rate."""


class Group(NamedTuple):
    """Holds from some point of a call on."""

    start: int
    price: Fraction
    """For each second, byte or message."""
    increment: int


class Rate(NamedTuple):
    measure: Measure
    connect_fee: Fraction
    groups: tuple[Group, ...]
    cap: Fraction | None


Day = tuple[tuple[int, Rate], ...]
"""Each rate with the minute at which it starts; the first starts at midnight."""


@dataclass(frozen=True)
class Week:
    """What some usage costs at any time. Both lists begin with Monday."""

    days: tuple[Day, ...]
    holidays: tuple[Day, ...]

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Fractions are slow to hash, and a week is looked up for every prefix."""
        return hash((self.days, self.holidays))


def week_of(schedule: Schedule, edges: Sequence[int], measure: Measure) -> tuple[Week, list[Quote]]:
    """The rates of a schedule, with the quotes behind them. `edges` are where bands may change."""
    quotes: dict[int, Quote] = {}
    rates: dict[int, Rate] = {}

    def rate(moment: Moment) -> Rate:
        quoted = schedule.quotes(moment)
        if id(quoted) not in rates:
            rates[id(quoted)] = _rate(quoted, schedule.positions, measure)
            quotes.update((id(quote), quote) for quote in quoted)
        return rates[id(quoted)]

    def day(weekday: int, holiday: bool) -> Day:
        minutes = edges if schedule.banded else [0]
        return _changes((minute, rate(Moment(weekday, minute, holiday))) for minute in minutes)

    days, holidays = (tuple(day(d, holiday) for d in WEEKDAYS) for holiday in (False, True))
    return Week(days, holidays), list(quotes.values())


def _changes(rates: Iterable[tuple[int, Rate]]) -> Day:
    changes: list[tuple[int, Rate]] = []
    for minute, rate in rates:
        if not changes or changes[-1][1] != rate:
            changes.append((minute, rate))
    return tuple(changes)


def _rate(quotes: Sequence[Quote], positions: Sequence[int], measure: Measure) -> Rate:
    """`quotes` hold from each of `positions`, in seconds into the call."""
    for quote in quotes:
        if reason := quote.refusal or quote.unpriced:
            raise Inexpressible(reason)
        if quote.measure != measure:
            raise Inexpressible(f"it is priced by the {quote.measure}, not by the {measure}")
    opening = quotes[0]
    first, step = opening.increment
    groups = [Group(0, opening.total("rate"), first)]
    for position, quote in zip(positions, quotes, strict=True):
        # An increment keeps the price at which it starts.
        start = first + -(-max(position - first, 0) // step) * step
        groups = [group for group in groups if group.start < start]
        if groups[-1][1:] != (quote.total("rate"), step):
            groups.append(Group(start, quote.total("rate"), step))
    fee = opening.total("setup") + opening.total("flat")
    return Rate(measure, fee, tuple(groups), opening.cap)
