"""From a contract and a day to its tariff, and from a case to its quotes, each worked out once."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from tariffbook.normalise.model import Allowance, Place, Price
from tariffbook.rating import places
from tariffbook.rating.bands import Moment
from tariffbook.rating.catalogue import Contract, Series
from tariffbook.rating.choice import Occasion
from tariffbook.rating.home import Home
from tariffbook.rating.numbering import NumberClasses
from tariffbook.rating.quotes import Quote, is_banded, positions, quote
from tariffbook.rating.shortlists import Matcher, Shortlist, Usage
from tariffbook.rating.tariffs import Tariff, tariff_on
from tariffbook.rating.terms import Terms
from tariffbook.rating.timeline import Clock

_MOST_CASES_KEPT = 200_000
"""A service that rates for months must not grow without end."""


class Case(NamedTuple):
    """Records that are alike in these cost the same at the same time of day."""

    contract: Contract
    day: date
    """The first day of the record's epoch."""
    service: str
    direction: str
    visited: str | None
    number_class: int | None
    network: str | None
    size: int | None


class Schedule:
    """The quotes of one shortlist through the day and through a call."""

    def __init__(self, shortlist: Shortlist, *, net: bool) -> None:
        self.shortlist, self._net = shortlist, net
        self.positions = positions(shortlist)
        self.banded = is_banded(shortlist)
        self._quotes: dict[Moment | None, list[Quote]] = {}

    def quotes(self, moment: Moment) -> list[Quote]:
        """One for each of `positions`."""
        key = moment if self.banded else None
        if key not in self._quotes:
            occasions = (Occasion(moment, position, self._net) for position in self.positions)
            self._quotes[key] = [quote(self.shortlist, occasion) for occasion in occasions]
        return self._quotes[key]


class Pricer:
    """Holds all that rating needs besides usage. It pickles without what it has worked out."""

    def __init__(self, series: dict[Contract, list[Series]], home: Home, terms: Terms) -> None:
        """`series` are those of each contract, less its `keeps` and `introductory`."""
        self._series, self.home, self.terms = series, home, terms
        self._tariffs: dict[tuple[Contract, date], Tariff] = {}
        self._matchers: dict[Tariff, Matcher] = {}
        self._cases: dict[Case, Schedule] = {}
        self._schedules: dict[Shortlist, Schedule] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Pricer, (self._series, self.home, self.terms)

    def with_periods_from(self, day: date) -> "Pricer":
        """A pricer that shares what this one has worked out, as periods change no price."""
        other = Pricer(self._series, self.home, self.terms)
        vars(other).update(vars(self), terms=replace(self.terms, periods_from=day))
        return other

    @property
    def zone(self) -> str:
        return self.home.zone or "UTC"

    @cached_property
    def epochs(self) -> list[date]:
        """The days from which tariffs and VAT stay the same until the next, oldest first."""
        if self.terms.on:
            return [self.terms.on]
        editions = [edition for line in self._lines for edition in line.editions]
        firsts = [e.valid_from for e in editions] + [part.starts for part in self._parts()]
        lasts = [e.valid_to for e in editions] + [part.ends for part in self._parts()]
        firsts += [day + timedelta(days=1) for day in lasts if day and day < date.max]
        firsts += [day for day, _ in self.home.country.vat_rates] if self.home.country else []
        return sorted({date.min, *filter(None, firsts)})

    def epochs_within(self, first: date, last: date) -> Iterator[tuple[date, date, date]]:
        """Each epoch that touches some days, with the first and last of them that lie in it."""
        begins = [date.min, *self.epochs[1:]]
        for place in range(bisect_right(begins, first) - 1, bisect_right(begins, last)):
            following = begins[place + 1 : place + 2]
            ends = following[0] - timedelta(days=1) if following else last
            yield self.epochs[place], max(begins[place], first), min(ends, last)

    @cached_property
    def clock(self) -> Clock:
        return Clock(self.zone, self.home.code, filter(None, (p.band for p in self._parts())))

    @cached_property
    def sizes(self) -> list[int]:
        """The last byte of each size band."""
        edges = {size for p in self._prices() for size in (p.over_bytes, p.up_to_bytes)}
        return sorted(filter(None, edges))

    @cached_property
    def remembers(self) -> bool:
        """Whether a charge can depend on the subscriber's other records."""
        return any(isinstance(p, Allowance) or p.kind == "day_fee" for p in self._parts())

    @cached_property
    def offer_months(self) -> list[int]:
        return sorted({price.offer_months for price in self._prices() if price.offer_months})

    @cached_property
    def numbers(self) -> NumberClasses:
        home, named = self.home, set(self._places())
        keys = [key for place in named for key in places.number_keys(place, home)]
        keys += [
            k for place in named for p in place.except_prefixes for k in home.dial_plan.keys(p)
        ]
        keys += [key for operator in home.operators for key in home.mailboxes(operator)]
        # Abroad, fixed and mobile matter where prices name them or calls count as domestic.
        roams = any(
            part.visited and (isinstance(part, Allowance) or part.reference)
            for part in self._parts()
        )
        lines = roams or any(place.line for place in named)
        return NumberClasses(home.dial_plan, [*keys, *home.ranges], lines_abroad=lines)

    def tariff(self, contract: Contract, day: date) -> Tariff:
        if (contract, day) not in self._tariffs:
            series = self._series[Contract(contract.operator, contract.plan, contract.options)]
            self._tariffs[contract, day] = tariff_on(day, contract, series, self.home)
        return self._tariffs[contract, day]

    def schedule(self, case: Case) -> Schedule:
        if (schedule := self._cases.get(case)) is None:
            if len(self._cases) > _MOST_CASES_KEPT:
                self._cases, self._schedules = {}, {}
            schedule = self._cases[case] = self._shared(self._shortlist(case))
        return schedule

    def refusing(self, reason: str) -> Schedule:
        return self._shared(Shortlist(refusal=reason))

    def _shared(self, shortlist: Shortlist) -> Schedule:
        if (schedule := self._schedules.get(shortlist)) is None:
            schedule = self._schedules[shortlist] = Schedule(shortlist, net=self.terms.net)
        return schedule

    def _shortlist(self, case: Case) -> Shortlist:
        tariff = self.tariff(case.contract, case.day)
        if tariff not in self._matchers:
            self._matchers[tariff] = Matcher(tariff)
        usage = Usage(case.service, case.direction, case.visited, None, case.size)
        if case.number_class is None:
            return self._matchers[tariff].shortlist([usage])
        dialled = self.numbers.describe(case.number_class)
        readings = places.readings(dialled, case.network, self.home, case.contract.operator)
        return self._matchers[tariff].shortlist([usage._replace(to=to) for to in readings])

    @cached_property
    def _lines(self) -> list[Series]:
        return list(dict.fromkeys(line for lines in self._series.values() for line in lines))

    def _prices(self) -> Iterable[Price]:
        return (p for line in self._lines for e in line.editions for p in e.sheet.prices)

    def _parts(self) -> Iterator[Price | Allowance]:
        yield from self._prices()
        yield from (a for line in self._lines for e in line.editions for a in e.sheet.allowances)

    def _places(self) -> Iterator[Place]:
        yield from filter(None, (part.destination for part in self._parts()))
        yield from filter(None, (p.counts and p.counts.destination for p in self._prices()))
