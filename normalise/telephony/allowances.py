"""Reads the usage that plans and options include, and what it may be used for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, cast

from tariffbook.extract.model import Document, Table
from tariffbook.normalise.dates import find_dates
from tariffbook.normalise.increments import data_size, find_increments, lone_increment
from tariffbook.normalise.model import Allowance, Finding, Service
from tariffbook.normalise.passages import tidy as as_label
from tariffbook.normalise.placed import Placed
from tariffbook.normalise.telephony.atlas import Atlas, Spot
from tariffbook.normalise.telephony.bands import Timetable, is_defined
from tariffbook.normalise.telephony.coverage import Coverage, counting, coverage_of, services_in
from tariffbook.normalise.telephony.quantities import Quantity, find_quantities, unit_of
from tariffbook.normalise.telephony.reader import Reader
from tariffbook.normalise.telephony.words import blank, one_line, statements, text_of, tidy
from tariffbook.normalise.vocabulary import lexicon

_PERIODS = ("day", "week", "4 weeks", "30 days", "month", "year")


class Allowances:
    """Finds the allowances among a sheet's values."""

    def __init__(
        self,
        placed: Sequence[Placed],
        document: Document,
        reader: Reader,
        atlas: Atlas,
        timetable: Timetable,
    ) -> None:
        self._placed, self._document = placed, document
        self._reader, self._atlas, self._timetable = reader, atlas, timetable
        self._words, self._pricing = reader.words, lexicon(reader.info.language)
        self._wordy: dict[int, list[Placed]] = defaultdict(list)
        self._rows = {(value.block, value.row) for value in placed}
        self._fees = [
            v.price
            for v in placed
            if v.price and v.price.kind == "recurring" and v.price.per in _PERIODS
        ]
        for value in placed:
            if value.price is None:
                self._wordy[value.table].append(value)

    def __iter__(self) -> Iterator[Allowance]:
        for value in self._placed:
            if value.price is None and self._is_coverage(value):
                yield from self._extension(value)
                continue
            for quantity in self._quantities(value):
                allowance = self._allowance(value, quantity)
                yield from self._with_dates(allowance, value)

    def _quantities(self, value: Placed) -> Iterator[Quantity]:
        """What a value includes, each with its unit and services."""
        heads = [self._without_names(text_of(p)) for p in (*value.labels, *value.headers)]
        if value.price is not None:
            # An option may be described by its label alone: "1 GB extra data | 5.00".
            bought = value.option and value.price.kind == "recurring" and value.labels
            found = find_quantities(heads[0], self._words) if bought else []
            if found and not any(
                other.option == value.option for other in self._wordy[value.table]
            ):
                yield from (
                    self._completed(q, q.services or ("voice",))
                    for q in found
                    if q.unit or q.services
                )
            return
        text = self._without_names(text_of(value.value))
        if lone_increment(text, self._pricing) or not self._offers_usage(value, heads, text):
            return
        named = next(filter(None, (services_in(head, self._words) for head in heads)), ())
        for quantity in find_quantities(text, self._words):
            if quantity.unit in (None, "unit", "minute") and not quantity.services:
                is_pool = quantity.unit == "unit" or any(
                    self._words.has(h, "bundle", "unit") for h in heads
                )
                services = self._timed_services(value, named) or (
                    ("voice", "sms") if is_pool else ()
                )
            else:
                services = quantity.services
            if not services and quantity.unit == "minute":
                services = ("voice",)
            if services == ("data",) and quantity.unit is None and quantity.amount is not None:
                quantity = self._with_volume(quantity, heads)
            if services and (quantity.unit or quantity.amount is None or services != ("data",)):
                yield from self._split(self._completed(quantity, services))

    def _offers_usage(self, value: Placed, heads: list[str], text: str) -> bool:
        if any(
            self._words.has(head, "bundle", "other")
            for head in heads[:1] + heads[len(value.labels) :][:1]
        ):
            return False
        around = [*heads, text, *(p.text for p in (*value.sections[:1], *value.corner))]
        if any(self._words.has(each, "bundle", "included", "unlimited") for each in around):
            return True
        has_prices = any(
            v.price and v.row == value.row and v.price.kind == "usage"
            for v in self._placed
            if v.block == value.block
        )
        return (
            bool(value.plans or value.option)
            and not has_prices
            and not self._pricing.has(" ".join(heads), "per_word", "each")
        )

    def _timed_services(self, value: Placed, named: tuple[Service, ...]) -> tuple[Service, ...]:
        """Minutes under a heading about data are time online."""
        title = next((services_in(p.text, self._words) for p in value.titles), ())
        about_data = (
            "data" in title and value.option and self._words.has(value.option, "bundle", "data")
        )
        return ("data",) if about_data else named

    def _with_volume(self, quantity: Quantity, heads: list[str]) -> Quantity:
        """A bare number under a heading such as "Data (GB)"."""
        units = [
            name
            for head in heads
            for name in self._pricing.names(head, "unit")
            if name in ("MB", "GB")
        ]
        return quantity._replace(unit=cast(Any, units[0])) if units else quantity

    @staticmethod
    def _completed(quantity: Quantity, services: tuple[Service, ...]) -> Quantity:
        if quantity.unit == "minute" and "voice" in services:
            services = ("voice",)
        return quantity._replace(unit=quantity.unit or unit_of(services), services=services)

    @staticmethod
    def _split(quantity: Quantity) -> Iterator[Quantity]:
        """Data shares no pool with calls or messages."""
        others = tuple(service for service in quantity.services if service != "data")
        if not others or others == quantity.services:
            yield quantity
            return
        yield quantity._replace(services=others, unit=unit_of(others))
        if quantity.amount is None:
            yield Quantity(None, "MB", ("data",))

    def _allowance(self, value: Placed, quantity: Quantity) -> Allowance:
        own = [text_of(value.value), *map(text_of, (*value.labels, *value.headers))]
        own = [self._without_names(text) for text in own]
        rows = [text_of(other.value) for other in self._coverage_rows(value, quantity)]
        beneath = self._beneath(value, quantity)
        noted = [
            s
            for s in counting((note.text for note in value.notes), self._words)
            if self._concerns(s, quantity)
        ]
        spot = Spot(
            value.block,
            value.table,
            frozenset(n.mark for n in value.notes),
            quantity.services[0],
            value.plans,
        )
        coverages = [
            coverage_of(text, spot, self._reader, self._atlas)
            for text in [*own, *rows, beneath, *noted]
        ]
        band = self._timetable.band_of([*own, *rows, beneath, *noted[:1]], value.notes, value.block)
        allowance = Allowance(
            label=as_label(" ".join(p.text for p in value.labels[:1] or value.headers[:1])),
            quantity=quantity.amount,
            unit=quantity.unit or "unit",
            services=quantity.services,
            period=self._period(value, own),
            plans=value.plans,
            option=value.option,
            band=band,
            increment=self._increment(value, quantity, beneath),
            **_provenance(value),
        )
        allowance = _covering(allowance, coverages, len(own))
        if band and not is_defined(band):
            return _doubted(allowance, f'the sheet does not say when "{band.name}" is')
        if (
            not rows
            and any(self._is_coverage(v) and not v.option for v in self._wordy[value.table])
            and "voice" in quantity.services
            and not allowance.destination
        ):
            return _doubted(
                allowance, "the table says for other plans what it covers, but not for this one"
            )
        return allowance

    def _concerns(self, statement: str, quantity: Quantity) -> bool:
        services = services_in(statement, self._words)
        return not services or not set(services).isdisjoint(quantity.services)

    def _is_coverage(self, value: Placed) -> bool:
        """Whether a value's row says what an allowance is for: "Inclusive minutes count for"."""
        label = " ".join(passage.text for passage in value.labels)
        if not self._words.has(label, "bundle", "counts") or find_quantities(
            text_of(value.value), self._words
        ):
            return False
        return any(
            reach.kinds or reach.foreign
            for reach in self._reader.read(text_of(value.value)).reaches
        )

    def _coverage_rows(self, value: Placed, quantity: Quantity) -> Iterator[Placed]:
        for other in self._wordy[value.table]:
            same = other.option == value.option and set(other.plans) >= set(value.plans)
            if same and self._is_coverage(other) and not self._is_addition(other):
                if self._concerns(" ".join(passage.text for passage in other.labels), quantity):
                    yield other

    def _is_addition(self, value: Placed) -> bool:
        return self._words.has(value.value.text, "bundle", "also")

    def _extension(self, value: Placed) -> Iterator[Allowance]:
        """An option that opens the plan's allowance to further numbers."""
        if not (value.option and self._is_addition(value)):
            return
        label = " ".join(passage.text for passage in value.labels)
        services = services_in(label, self._words) or ("voice",)
        spot = Spot(value.block, value.table, service=services[0], plans=value.plans)
        coverage = coverage_of(text_of(value.value), spot, self._reader, self._atlas)
        yield Allowance(
            label=as_label(label),
            quantity=None,
            unit=unit_of(services),
            services=services,
            plans=value.plans,
            option=value.option,
            destination=coverage.destination,
            extends=True,
            **_provenance(value),
        )

    def _beneath(self, value: Placed, quantity: Quantity) -> str:
        """The rows under an allowance that only explain it, having no value of their own."""
        table = self._document.blocks[value.block]
        counted = {
            v.row
            for v in self._placed
            if v.block == value.block and (v.price or find_quantities(v.value.text, self._words))
        }
        end = min((row for row in counted if row > value.row), default=None)
        if not isinstance(table, Table) or "data" in quantity.services:
            return ""
        sections = {
            p.text
            for v in self._placed
            if v.block == value.block and v.row > value.row
            for p in v.sections
        } - {p.text for p in value.sections}
        cells = [
            c
            for c in table.cells
            if c.col == 0
            and value.row < c.row < (end or len(table.cells))
            and c.text not in sections
        ]
        explained = [
            c
            for c in cells
            if all(
                lone_increment(v.value.text, self._pricing)
                for v in self._wordy[value.table]
                if v.row == c.row
            )
        ]
        return tidy("\n".join(cell.text for cell in explained))

    def _increment(self, value: Placed, quantity: Quantity, beneath: str) -> str | None:
        """One printed beside the quantity, in its row or in a row that explains it."""
        for other in self._wordy[value.table]:
            near = other.row == value.row or (other.labels and other.labels[0].text in beneath)
            if near and other is not value and other.plans == value.plans:
                if "data" not in quantity.services and (
                    found := lone_increment(other.value.text, self._pricing)
                ):
                    return found
                headed = any(self._pricing.has(p.text, "increment") for p in other.headers)
                if "data" in quantity.services and headed:
                    return data_size(other.value.text, self._pricing)
        steps = find_increments(value.value.text, self._pricing)
        return next(
            (step.value for step in steps if step.of_data == ("data" in quantity.services)), None
        )

    def _period(self, value: Placed, texts: list[str]) -> Any:
        said = (self._words.first(text, "period") for text in texts)
        fees = (
            fee.per
            for fee in self._fees
            if fee.option == value.option
            and (not value.plans or set(fee.plans) & set(value.plans) or not fee.plans)
        )
        return next(filter(None, said), None) or next(fees, "month")

    def _with_dates(self, allowance: Allowance, value: Placed) -> Iterator[Allowance]:
        """An allowance that ends, and the smaller one that its footnote gives for afterwards."""
        dates = find_dates(value.value.text, self._pricing)
        ends = next((found.last_day for found in dates if found.role == "until"), None)
        yield replace(allowance, ends=ends)
        for statement in (
            (s for note in value.notes for s in statements(tidy(note.text))) if ends else ()
        ):
            days = [found.day for found in find_dates(statement, self._pricing)]
            limits = [q for q in find_quantities(statement, self._words) if q.unit and q.amount]
            if ends and ends in days and limits and self._words.has(statement, "bundle", "limited"):
                yield replace(
                    allowance,
                    quantity=limits[0].amount,
                    unit=limits[0].unit or allowance.unit,
                    starts=ends + timedelta(days=1),
                )
                return

    def _without_names(self, text: str) -> str:
        """The figure in a name such as "Talk 100" is no quantity."""
        tokens = self._reader.scanner.scan(text).tokens
        return blank(
            text,
            [
                (t.start, t.end)
                for t in tokens
                if t.kind == "plan" and not find_volume(text[t.start : t.end])
            ],
            " ",
        ).strip()


def find_volume(name: str) -> bool:
    return any(word.upper().endswith(("GB", "MB")) for word in name.split())


def _covering(allowance: Allowance, coverages: list[Coverage], own: int) -> Allowance:
    """Takes each fact from the nearest text that gives it."""
    destination = next((each.destination for each in coverages if each.destination), None)
    abroad = next((index for index, each in enumerate(coverages) if each.visited), None)
    visited = None if abroad is None else coverages[abroad].visited
    at_home = abroad is None or abroad >= own or any(each.at_home for each in coverages[:own])
    allowance = replace(allowance, destination=destination, visited=visited, at_home=at_home)
    if doubt := next((each.doubt for each in coverages[:own] if each.doubt), None):
        return _doubted(allowance, f'usage records do not show what "{one_line(doubt)}" covers')
    return allowance


def _doubted(allowance: Allowance, message: str) -> Allowance:
    finding = Finding(
        check="allowance_scope", severity="review", message=message, page=allowance.page
    )
    return replace(allowance, status="review", findings=(*allowance.findings, finding))


def _provenance(value: Placed) -> dict[str, Any]:
    line = next((line.number for line in value.value.lines), None)
    return {"page": value.page, "line": line, "bbox": value.value.box, "raw": value.value.text}
