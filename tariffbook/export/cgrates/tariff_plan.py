"""Each plan's prices for calls, messages and data from home, and a list of what stays behind."""

import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time
from itertools import groupby
from typing import BinaryIO
from zoneinfo import ZoneInfo

from tariffbook.archive.model import Edition, Record
from tariffbook.export.cgrates.files import ANY, TariffPlanFiles
from tariffbook.export.cgrates.prefixes import PrefixTable
from tariffbook.export.cgrates.rates import Inexpressible, Week, week_of
from tariffbook.export.model import Omission, never_billed
from tariffbook.normalise.keys import name_key
from tariffbook.normalise.model import Price
from tariffbook.rating import places
from tariffbook.rating.catalogue import Catalogue, Contract
from tariffbook.rating.numbering import Dialled
from tariffbook.rating.pricer import Pricer, Schedule
from tariffbook.rating.rater import Rater
from tariffbook.rating.shortlists import Matcher, Shortlist, Usage
from tariffbook.rating.tariffs import Tariff
from tariffbook.rating.terms import Terms
from tariffbook.rating.timeline import national_holidays
from tariffbook.rating.units import Measure

_CATEGORIES: dict[str, tuple[str, Measure]] = {
    "voice": ("call", "second"),
    "video": ("video", "second"),
    "fax": ("fax", "second"),
    "sms": ("sms", "message"),
    "mms": ("mms", "message"),
    "data": ("data", "byte"),
}
_HOLIDAY_YEARS = 2
"""Listed beyond the year in which an edition without an end was recorded."""
_NOT_SELECTED = "it is charged together with a price that the filters leave out"
_NO_RATE = "some of its usage gets no rate"
_MIXED = "some of its numbers share their prefix with numbers at another price"
_OUTRANKED = "another price, such as its gross one, holds before it, or no prefix marks its numbers"


@dataclass
class _Ledger:
    """What became of the selected records."""

    selected: dict[str, Record]
    exported: set[str] = field(default_factory=set)
    losses: dict[str, tuple[str, str]] = field(default_factory=dict)
    """Why some or all of the usage that a record prices has no rate: a reason and its detail."""
    caveats: dict[str, dict[str, None]] = field(default_factory=dict)
    """What the files cannot say about a whole edition, by its id."""

    def omissions(self, editions: Sequence[Edition]) -> Iterator[Omission]:
        for edition in editions:
            for caveat in self.caveats.get(edition.id, ()):
                yield Omission(id=edition.id, label=edition.file, effect="in part", reason=caveat)
        for id, record in self.selected.items():
            if id not in self.exported:
                reason = _no_place_for(record.price)
                why = (reason, "") if reason else self.losses.get(id, (_OUTRANKED, ""))
                yield Omission.of(record, "left out", *why)
            elif id in self.losses:
                yield Omission.of(record, "in part", *self.losses[id])


def write_cgrates(
    records: Sequence[Record], editions: Sequence[Edition], plan: str | None, stream: BinaryIO
) -> list[Omission]:
    """Write a zip of the files. `editions` are whole, so that no filter can change a charge."""
    files, ledger = TariffPlanFiles(), _Ledger({record.id: record for record in records})
    for contract, own in _contracts(editions, {record.edition for record in records}, plan):
        pricer = Rater(own, Terms(plan=contract.plan)).pricer
        horizon = _horizon(own)
        for tariff, first, last in _periods(pricer, contract, horizon):
            holidays = _holidays(tariff, first, last)
            since = datetime.combine(first, time(), ZoneInfo(pricer.zone)).astimezone(UTC)
            usage = _PlanRates(tariff, ledger, horizon)
            for service, (category, _) in _CATEGORIES.items():
                when, weeks = f"{since:%Y-%m-%dT%H:%M:%SZ}", usage.weeks(service)
                files.activate(contract.operator, contract.plan, category, when, weeks, holidays)
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.contents():
            archive.writestr(name, text)
    return list(ledger.omissions(editions))


def _contracts(
    editions: Sequence[Edition], selected: set[str], only: str | None
) -> Iterator[tuple[Contract, list[Edition]]]:
    """The plans of the selected editions, each with all editions that bear on it."""
    catalogue = Catalogue(editions)
    contracts = dict.fromkeys(
        Contract(line.operator, plan.name)
        for line in catalogue.series
        for edition in line.editions
        if edition.id in selected
        for key, plan in line.offers(edition).items()
        if plan.kind != "option" and (only is None or key == name_key(only))
    )
    for contract in contracts:
        yield contract, [e for line in catalogue.series_of(contract) for e in line.editions]


def _periods(
    pricer: Pricer, contract: Contract, horizon: date
) -> Iterator[tuple[Tariff, date, date]]:
    """Each tariff without its allowances, with the first and last day on which it holds."""

    def prices(period: tuple[Tariff, date, date]) -> object:
        items = period[0].items
        # The VAT rate bears on a charge only where net and gross prices are added up.
        mixed = len({item.price.vat for item in items}) > 1
        return [(item.origin.id, mixed and item.origin.vat_rate) for item in items]

    epochs = pricer.epochs_within(pricer.epochs[1], max(horizon, pricer.epochs[-1]))
    periods = ((pricer.tariff(contract, epoch), first, last) for epoch, first, last in epochs)
    for _, group in groupby(periods, prices):
        alike = list(group)
        yield replace(alike[0][0], allowances=()), alike[0][1], alike[-1][2]


def _horizon(editions: Sequence[Edition]) -> date:
    """The last day for which holidays are listed. The same archive always gives the same."""
    newest = max(max(e.recorded_at.year, e.valid_from.year) for e in editions)
    return date(min(newest + _HOLIDAY_YEARS, date.max.year), 12, 31)


def _holidays(tariff: Tariff, first: date, last: date) -> list[date]:
    if not any(item.price.band for item in tariff.items):
        return []
    years = (national_holidays(tariff.home.code, y) for y in range(first.year, last.year + 1))
    return sorted(day for days in years for day in days or () if first <= day <= last)


class _PlanRates:
    """The rates of one plan in one period."""

    def __init__(self, tariff: Tariff, ledger: _Ledger, horizon: date) -> None:
        self._tariff, self._ledger, self._horizon = tariff, ledger, horizon
        self._matcher = Matcher(tariff)
        bands = filter(None, (item.price.band for item in tariff.items))
        edges = {m for band in bands for hours in band.hours for m in (hours.start, hours.end)}
        self._edges = sorted({0, *edges} - {24 * 60})
        self._weeks: dict[Shortlist, Week | None] = {}
        self._sources: dict[Week, set[str]] = {}

    def weeks(self, service: str) -> dict[str, Week]:
        """The rates by prefix."""
        if not any(
            item.origin.id in self._ledger.selected
            and service in (item.price.service, *item.price.also)
            for item in self._tariff.items
        ):
            return {}
        self._sources = {}
        if service == "data":
            week = self._week([Usage(service, "out", None, None)])
            weeks = {ANY: week} if week else {}
        else:
            table = PrefixTable(self._keys(), lambda dialled: self._to(dialled, service))
            weeks = table.costs
            self._note_unsettled(table.unsettled)
        for week in set(weeks.values()):
            self._note_exported(week)
        return weeks

    def _keys(self) -> Iterator[str]:
        home = self._tariff.home
        yield from (*home.ranges, *home.mailboxes(self._tariff.contract.operator))
        for place in filter(None, (item.price.destination for item in self._tariff.items)):
            yield from places.number_keys(place, home)
            yield from (key for p in place.except_prefixes for key in home.dial_plan.keys(p))

    def _to(self, dialled: Dialled, service: str) -> Week | None:
        readings = places.readings(dialled, None, self._tariff.home, self._tariff.contract.operator)
        return self._week([Usage(service, "out", None, to) for to in readings])

    def _week(self, readings: list[Usage]) -> Week | None:
        shortlist = self._matcher.shortlist(readings)
        if shortlist not in self._weeks:
            self._weeks[shortlist] = self._expressed(shortlist) if shortlist.matches else None
        return self._weeks[shortlist]

    def _expressed(self, shortlist: Shortlist) -> Week | None:
        measure = _CATEGORIES[shortlist.service][1]
        try:
            week, quotes = week_of(Schedule(shortlist, net=False), self._edges, measure)
            parts = [part for quote in quotes for part in quote.parts if part.role != "day_fee"]
            ids = {part.item.origin.id for part in parts}
            if not ids <= self._ledger.selected.keys():
                raise Inexpressible(_NOT_SELECTED)
        except Inexpressible as why:
            if not shortlist.rivals:
                top = max(match.rank for match in shortlist.matches)
                for match in filter(lambda match: match.rank == top, shortlist.matches):
                    self._ledger.losses.setdefault(match.item.origin.id, (_NO_RATE, str(why)))
            return None
        self._sources.setdefault(week, set()).update(ids)
        return week

    def _note_unsettled(self, unsettled: dict[str, set[Week]]) -> None:
        for prefix, weeks in unsettled.items():
            for id in (id for week in weeks for id in self._sources[week]):
                self._ledger.losses.setdefault(id, (_MIXED, f"{prefix}, for one, has no rate"))

    def _note_exported(self, week: Week) -> None:
        self._ledger.exported |= self._sources[week]
        for record in map(self._ledger.selected.__getitem__, self._sources[week]):
            caveats = self._ledger.caveats.setdefault(record.edition, {})
            caveats |= dict.fromkeys(self._caveats(record, week))

    def _caveats(self, record: Record, week: Week) -> Iterator[str]:
        price = record.price
        if price.amount:
            vat = {"included": "with VAT", "excluded": "without VAT", None: "with VAT unknown"}
            currency = price.currency or "an unknown currency"
            yield f"no column holds currency or tax: amounts are in {currency}, {vat[price.vat]}"
        if price.band:
            yield f"no column holds a time zone: time bands are in {self._tariff.home.zone}"
        if price.band and record.valid_to is None and week.days != week.holidays:
            yield f"holidays are listed by date, up to {self._horizon}; export again before then"
        if price.destination and (
            price.destination.networks or "on_net" in price.destination.domestic
        ):
            yield "networks are told by their original prefixes, so ported numbers are not"


def _no_place_for(price: Price) -> str | None:
    """Why a tariff plan cannot hold a price, where the price alone shows it."""
    rated = price.service and price.kind in ("usage", "setup", "surcharge", "cap")
    reasons = {
        "a tariff plan holds only prices of calls, messages and data, and no fees": not rated,
        "it holds when roaming, and a tariff plan knows only the dialled number": price.visited,
        "it is for received usage": price.direction == "in",
        "it holds under a condition that a call does not show": price.condition,
        "it holds only with an option": price.option,
        "it lasts for a subscription's first months": price.offer_months,
        "it depends on the size of the message": price.over_bytes or price.up_to_bytes,
    }
    return never_billed(price) or next((why for why, holds in reasons.items() if holds), None)
