"""Time cut into stretches within which neither the local day nor any time band changes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import polars as pl

from tariffbook.normalise.model import Band
from tariffbook.rating.bands import Claim, Moment, claim, heeds_holidays

DAY = 86_400
_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True, slots=True)
class Timeline:
    """`stretches` has `begins` and `ends` in Unix seconds, the local `day` and a `slot`.

    A slot is an index into `moments`. Stretches share one if every band treats them alike.
    """

    stretches: pl.DataFrame
    moments: list[Moment]

    def locate(self, seconds: pl.Expr) -> pl.Expr:
        """The number of the stretch in which each time falls."""
        return pl.lit(self.stretches["begins"]).search_sorted(seconds, side="right") - 1


class Clock:
    """The local time of one country, as far as some bands care about it."""

    def __init__(self, zone: str, country: str | None, bands: Iterable[Band]) -> None:
        self._zone = ZoneInfo(zone)
        self._bands = tuple(set(bands))
        self._country = country if any(map(heeds_holidays, self._bands)) else None
        edges = {m for band in self._bands for h in band.hours for m in (h.start, h.end)}
        self._edges = sorted(60 * minute for minute in {0, *edges} if 0 <= 60 * minute < DAY)
        self._alike: dict[tuple[Claim, ...], Moment] = {}
        self._moments: dict[Moment, Moment] = {}

    def timeline(self, utc_days: Iterable[int]) -> Timeline:
        """The stretches of some days, each given as days since 1970."""
        slots: dict[Moment, int] = {}
        rows = []
        for utc_day in sorted(utc_days):
            for begins, ends, offset in self._stretches(utc_day * DAY):
                day, second = divmod(begins + offset, DAY)
                slot = slots.setdefault(self._moment(day, second // 60), len(slots))
                rows.append((begins, ends, day, slot))
        schema = {"begins": pl.Int64, "ends": pl.Int64, "day": pl.Int32, "slot": pl.UInt32}
        return Timeline(pl.DataFrame(rows, schema=schema, orient="row"), list(slots))

    def _stretches(self, midnight: int) -> Iterator[tuple[int, int, int]]:
        for begins, ends in self._between_clock_changes(midnight, midnight + DAY):
            offset = self._offset(begins)
            local_midnight = begins - (begins + offset) % DAY
            edges = (local_midnight + days + e for days in (0, DAY) for e in self._edges)
            cuts = [begins, *(edge for edge in edges if begins < edge < ends), ends]
            yield from zip(cuts, cuts[1:], [offset] * len(cuts), strict=False)

    def _between_clock_changes(self, begins: int, ends: int) -> list[tuple[int, int]]:
        before, low, high = self._offset(begins), begins, ends - 1
        if self._offset(high) == before:
            return [(begins, ends)]
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self._offset(middle) == before else (low, middle)
        return [(begins, high), (high, ends)]

    def _offset(self, second: int) -> int:
        offset = datetime.fromtimestamp(second, self._zone).utcoffset() or timedelta()
        return offset // timedelta(seconds=1)

    def _moment(self, day_number: int, minute: int) -> Moment:
        """One moment that stands for all those which the bands cannot tell from this one."""
        day = day_of(day_number)
        holiday = day in (national_holidays(self._country, day.year) or ())
        moment = Moment(day.isoweekday(), minute, holiday)
        if moment not in self._moments:
            claims = tuple(claim(band, moment) for band in self._bands)
            self._moments[moment] = self._alike.setdefault(claims, moment)
        return self._moments[moment]


@cache
def national_holidays(country: str | None, year: int) -> frozenset[date] | None:
    """None where the country's holidays are not on record."""
    if country is None:
        return None
    import holidays

    try:
        return frozenset(holidays.country_holidays(country, years=year))
    except NotImplementedError:
        return None


def day_of(number: int) -> date:
    return _EPOCH + timedelta(days=number)


def day_number(day: date) -> int:
    """Days since 1970, which is how a day stands in a column."""
    return (day - _EPOCH).days
