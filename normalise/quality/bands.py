"""Gaps and conflicts among the time bands that are priced for one destination."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import cache
from itertools import combinations

from tariffbook.normalise.model import Band, Place, Price, Sheet
from tariffbook.normalise.quality.measures import Measurement
from tariffbook.normalise.quality.wording import listing, money, quote

_DAY = 1440
_WEEK = frozenset(range(7 * _DAY))
_WEEKEND = frozenset(range(5 * _DAY, 7 * _DAY))
_DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def unpriced_minutes(sheet: Sheet) -> Iterator[Measurement]:
    """For each destination priced by band, the minutes of the week that no price covers."""
    for prices in _by_usage(sheet).values():
        banded = {p.destination: p for _, p in prices if p.band and not (p.option or p.offer)}
        for destination, example in banded.items():
            bands = [p.band for _, p in prices if not p.option and _reaches(p, destination)]
            # A price at any time closes every gap; an undefined band leaves them unknown.
            if not all(band and band.hours and not band.otherwise for band in bands):
                yield Measurement(0)
                continue
            gap = _WEEK.difference(*(_minutes(band) for band in bands if band))
            names = listing(quote(band.name) for band in bands if band)
            message = f"{names}: no price for {_stretches(gap)}, so calls then stay unrated"
            yield Measurement(len(gap), message, about=example)


def contested_minutes(sheet: Sheet) -> Iterator[Measurement]:
    """For each two bands of a destination, the minutes for which both claim different amounts."""
    for prices in _by_usage(sheet).values():
        rivals: dict[Hashable, list[tuple[int, Price, Band]]] = defaultdict(list)
        for index, price in prices:
            if price.band and price.band.hours:
                case = (price.destination, price.option, price.offer, price.starts, price.ends)
                rivals[case].append((index, price, price.band))
        for group in rivals.values():
            for (i, one, band), (j, other, rival) in combinations(group, 2):
                if one.amount == other.amount or band == rival:
                    continue
                contested = _contested(band, rival)
                message = (
                    f"{quote(band.name)} at {money(one.amount)} and {quote(rival.name)} at "
                    f"{money(other.amount)} both cover {_stretches(contested)}; check their hours"
                )
                yield Measurement(len(contested), message, (i, j))


def _by_usage(sheet: Sheet) -> dict[Hashable, list[tuple[int, Price]]]:
    """The prices that compete for the same calls of one plan, but for destination and time."""
    groups: dict[Hashable, list[tuple[int, Price]]] = defaultdict(list)
    if not any(price.band for price in sheet.prices):
        return groups
    for index, price in enumerate(sheet.prices):
        if price.kind != "usage" or price.service is None or price.condition or price.struck:
            continue
        part = (price.from_second, price.to_second, price.over_bytes, price.up_to_bytes)
        usage = (price.service, price.direction or "out", price.visited, price.vat, part)
        for plan in price.plans or (None,):
            groups[plan, usage].append((index, price))
    return groups


def _reaches(price: Price, place: Place | None) -> bool:
    """Whether the price holds for some of the numbers of a place."""
    own = price.destination
    if own == place:
        return True
    if own is None or place is None:
        other = own or place
        return bool(other and (other.domestic or other.networks))
    if set(own.countries) & set(place.countries) or (own.rest_of_world and place.countries):
        return True
    mobile = bool(place.networks or {"on_net", "off_net"} & set(place.domestic))
    return bool(set(own.domestic) & set(place.domestic)) or (mobile and "mobile" in own.domestic)


@cache
def _minutes(band: Band) -> frozenset[int]:
    """Counted from Monday 00:00."""
    return frozenset(
        (day - 1) * _DAY + minute
        for hours in band.hours
        for day in hours.days
        for minute in range(hours.start, hours.end)
    )


@cache
def _contested(band: Band, rival: Band) -> frozenset[int]:
    one, other = _minutes(band), _minutes(rival)
    nested = one < other or other < one or _is_weekend(one) != _is_weekend(other)
    return frozenset() if nested or band.otherwise != rival.otherwise else one & other


def _is_weekend(minutes: frozenset[int]) -> bool:
    return 2 * len(minutes & _WEEKEND) > len(minutes)


@cache
def _stretches(minutes: frozenset[int]) -> str:
    """Minutes of the week in words: "Mon, Tue 18:00-20:00"."""
    days: dict[tuple[int, int], list[str]] = defaultdict(list)
    start = 0
    for minute in sorted(minutes):
        day, time = divmod(minute, _DAY)
        if time == 0 or minute - 1 not in minutes:
            start = time
        if time == _DAY - 1 or minute + 1 not in minutes:
            days[start, time + 1].append(_DAY_NAMES[day])
    return " and ".join(
        f"{', '.join(names)} {_clock(start)}-{_clock(end)}" for (start, end), names in days.items()
    )


def _clock(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
