"""Which time band holds at a moment, and which wins where several do."""

from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from tariffbook.normalise.model import Band

_SATURDAY = 6


class Moment(NamedTuple):
    """All that a band can ask about a time."""

    weekday: int
    minute: int
    holiday: bool


class Claim(IntEnum):
    """Why a price holds at a moment. The higher claim wins."""

    NONE = 0
    ANY_TIME = 1
    OTHER_TIMES = 2
    HOURS = 3
    ALSO_ON_HOLIDAYS = 4
    WEEKEND = 5
    HOLIDAY = 6
    UNDEFINED = 7
    """It may hold, so nothing beside it can be trusted."""


def claim(band: Band | None, moment: Moment) -> Claim:
    if band is None:
        return Claim.ANY_TIME
    if not is_defined(band):
        return Claim.UNDEFINED
    if moment.holiday and band.holidays:
        if not band.hours and not band.otherwise:
            return Claim.HOLIDAY
        return Claim.WEEKEND if _is_weekend(band) else Claim.ALSO_ON_HOLIDAYS
    if moment.holiday and band.not_on_holidays:
        return Claim.NONE
    if any(moment.weekday in h.days and h.start <= moment.minute < h.end for h in band.hours):
        return Claim.WEEKEND if _is_weekend(band) else Claim.HOURS
    return Claim.OTHER_TIMES if band.otherwise else Claim.NONE


def lies_within(inner: Band | None, outer: Band | None) -> bool:
    """Whether a band is a smaller part of another, as a lunch hour is of the day."""
    return bool(inner and outer and inner.hours and _minutes(inner) < _minutes(outer))


@lru_cache(maxsize=256)
def _minutes(band: Band) -> frozenset[tuple[int, int]]:
    return frozenset((d, m) for h in band.hours for d in h.days for m in range(h.start, h.end))


def is_defined(band: Band) -> bool:
    return bool(band.hours or band.holidays or band.otherwise)


def heeds_holidays(band: Band) -> bool:
    return band.holidays or band.not_on_holidays


def _is_weekend(band: Band) -> bool:
    """Most of its hours fall on Saturday and Sunday, though it may begin on Friday evening."""
    minutes = [(day >= _SATURDAY, h.end - h.start) for h in band.hours for day in h.days]
    return not band.otherwise and sum(n if weekend else -n for weekend, n in minutes) > 0
