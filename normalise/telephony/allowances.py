"""Makes allowances of included quantities, with the destinations and times that they cover."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby

from tariffbook.extract.model import Document
from tariffbook.normalise.dates import find_dates
from tariffbook.normalise.increments import data_size, find_increments, lone_increment
from tariffbook.normalise.model import PERIODS, Allowance, Finding, Period, Service
from tariffbook.normalise.passages import tidy as as_label
from tariffbook.normalise.placed import Placed
from tariffbook.normalise.telephony.atlas import Atlas, Spot
from tariffbook.normalise.telephony.bands import is_defined
from tariffbook.normalise.telephony.coverage import Coverage, counting, coverage_of, services_in
from tariffbook.normalise.telephony.included import included_in, without_names
from tariffbook.normalise.telephony.quantities import Quantity, find_quantities, unit_of
from tariffbook.normalise.telephony.reader import Reader
from tariffbook.normalise.telephony.rows import Rows
from tariffbook.normalise.telephony.words import doubted_figures, misread, statements, text_of, tidy
from tariffbook.normalise.vocabulary import lexicon


class Allowances:
    """The allowances among a sheet's values."""

    def __init__(
        self, placed: Sequence[Placed], document: Document, reader: Reader, atlas: Atlas
    ) -> None:
        self._reader, self._atlas = reader, atlas
        self._words, self._pricing = reader.words, lexicon(reader.info.language)
        self._fees = [v.price for v in placed if v.price and v.price.kind == "recurring"]
        self._tables = {
            block: Rows(list(values), document.blocks[block])
            for block, values in groupby(sorted(placed, key=lambda v: v.block), lambda v: v.block)
        }
        self._coverages = {
            block: [value for value in table.values if self._is_coverage(value)]
            for block, table in self._tables.items()
        }

    def __iter__(self) -> Iterator[Allowance]:
        for block, table in self._tables.items():
            for value in table.values:
                if value not in self._coverages[block]:
                    for quantity in included_in(value, table, self._reader):
                        yield from self._of(value, quantity)
                elif value.option and self._is_addition(value):
                    yield self._extension(value)

    def _of(self, value: Placed, quantity: Quantity) -> Iterator[Allowance]:
        names = [value.option or "", *(passage.text for passage in (*value.labels, *value.headers))]
        if any(self._words.has(name, "case", "access") for name in names):
            # Usage records hold no time on a hotspot, so there is nothing for it to cover.
            return
        allowance = self._covering(self._bare(value, quantity), value)
        dates = find_dates(value.value.text, self._pricing)
        ends = next((found.last_day for found in dates if found.role == "until"), None)
        yield replace(allowance, ends=ends)
        for statement in (s for note in value.notes for s in statements(tidy(note.text))):
            if ends and (limit := self._limit_after(ends, statement)):
                yield replace(allowance, quantity=limit.amount, starts=ends + timedelta(days=1))
                return

    def _limit_after(self, day: date, statement: str) -> Quantity | None:
        """As in "after 31 March it is limited to 1,000 minutes"."""
        dated = any(found.day == day for found in find_dates(statement, self._pricing))
        limits = [q for q in find_quantities(statement, self._words) if q.unit and q.amount]
        return (
            limits[0]
            if dated and limits and self._words.has(statement, "bundle", "limited")
            else None
        )

    def _bare(self, value: Placed, quantity: Quantity) -> Allowance:
        heads = [p.text for p in (*value.labels, *value.headers) if any(map(str.isalpha, p.text))]
        telling = [head for head in heads if services_in(head, self._words)]
        return Allowance(
            label=as_label(next(iter(telling or heads), value.value.text)),
            quantity=quantity.amount,
            unit=quantity.unit or unit_of(quantity.services),
            services=quantity.services,
            period=self._period(value),
            plans=value.plans,
            option=value.option,
            page=value.page,
            line=next((line.number for line in value.value.lines), None),
            bbox=value.value.box,
            raw=value.value.text,
        )

    def _covering(self, allowance: Allowance, value: Placed) -> Allowance:
        """Takes each fact from the nearest text that gives it."""
        services, table = allowance.services, self._tables[value.block]
        passages = (value.value, *value.labels, *value.headers)
        own = [without_names(text_of(passage), self._reader) for passage in passages]
        stated = [other.value for other in self._coverage_rows(value, services)]
        beneath = [] if "data" in services else self._beneath(value)
        others = [
            *map(text_of, stated),
            tidy("\n".join(table.first_cells[r].text for r in beneath)),
        ]
        noted = list(self._noted(value, services))
        spot = Spot.of(value, services[0])
        near, far = (
            [coverage_of(text, spot, self._reader, self._atlas) for text in texts]
            for texts in (own, others + noted)
        )
        allowance = replace(
            _placed(allowance, near, far),
            band=self._reader.timetable.band_of(own + others + noted[:1], value.notes, value.block),
            increment=self._increment(value, services, beneath),
        )
        findings = misread("quantity", doubted_figures(value.value), value.page)
        findings += misread(
            "band", [w for each in stated for w in doubted_figures(each)], value.page
        )
        if doubt := self._doubt(allowance, value, near, bool(stated)):
            findings += (
                Finding(check="allowance_scope", severity="review", message=doubt, page=value.page),
            )
        return replace(allowance, status="review", findings=findings) if findings else allowance

    def _doubt(
        self, allowance: Allowance, value: Placed, near: list[Coverage], stated: bool
    ) -> str | None:
        if allowance.band and not is_defined(allowance.band):
            return f'the sheet does not say when "{allowance.band.name}" is'
        if words := next((coverage.doubt for coverage in near if coverage.doubt), None):
            return f'usage records do not show what "{words}" covers'
        for_others = not stated and not all(map(self._is_addition, self._coverages[value.block]))
        if for_others and "voice" in allowance.services and not allowance.destination:
            return "the table says what it covers for other plans, but not for this one"
        return None

    def _noted(self, value: Placed, services: tuple[Service, ...]) -> Iterator[str]:
        """What the footnotes say is covered, unless they tell one plan from another."""
        for statement in counting((note.text for note in value.notes), self._words):
            named = set(self._reader.scanner.plans_in(statement))
            if self._concerns(statement, services) and named <= {*value.plans, value.option}:
                yield statement

    def _concerns(self, text: str, services: tuple[Service, ...]) -> bool:
        named = services_in(text, self._words)
        return not named or not set(named).isdisjoint(services)

    def _is_coverage(self, value: Placed) -> bool:
        """Whether a value's row says what an allowance is for: "Inclusive minutes count for"."""
        if value.price or not self._words.has(_label(value), "bundle", "counts"):
            return False
        text = text_of(value.value)
        if any(quantity.start == 0 for quantity in find_quantities(text, self._words)):
            return False
        return any(reach.kinds or reach.foreign for reach in self._reader.read(text).reaches)

    def _is_addition(self, value: Placed) -> bool:
        return self._words.has(value.value.text, "bundle", "also")

    def _coverage_rows(self, value: Placed, services: tuple[Service, ...]) -> Iterator[Placed]:
        for other in self._coverages[value.block]:
            same = other.option == value.option and set(other.plans) >= set(value.plans)
            if same and not self._is_addition(other) and self._concerns(_label(other), services):
                yield other

    def _extension(self, value: Placed) -> Allowance:
        """An option that opens the plan's allowance to further numbers."""
        services = services_in(_label(value), self._words) or ("voice",)
        spot = Spot.of(value, services[0])
        coverage = coverage_of(text_of(value.value), spot, self._reader, self._atlas)
        allowance = self._bare(value, Quantity(None, None, services))
        return replace(allowance, destination=coverage.destination, extends=True)

    def _beneath(self, value: Placed) -> list[int]:
        """The rows under an allowance that only explain it, up to the next quantity."""
        table = self._tables[value.block]
        rows: list[int] = []
        for row in range(value.row + 1, max(table.first_cells, default=0) + 1):
            values = [v for v in table.at(row) if not lone_increment(v.value.text, self._pricing)]
            if values:
                # Rows without a value that lead to prices are the heading of those.
                return [] if any(other.price for other in values) else rows
            rows += [row] if row in table.first_cells else []
        return rows

    def _increment(
        self, value: Placed, services: tuple[Service, ...], beneath: list[int]
    ) -> str | None:
        """One printed beside the quantity, in its row or in a row that explains it."""
        table, is_data = self._tables[value.block], "data" in services
        others = [*table.beside(value), *(other for row in beneath for other in table.at(row))]
        others = [other for other in others if other.plans == value.plans and not other.price]
        if is_data:
            headed = [
                o.value
                for o in others
                if any(self._pricing.has(h.text, "increment") for h in o.headers)
            ]
            sizes = [p.text for p in (*headed, *value.labels) if p.text[:1].isdigit()]
            found = [data_size(text, self._pricing) for text in sizes]
        else:
            found = [lone_increment(other.value.text, self._pricing) for other in others]
        steps = find_increments(value.value.text, self._pricing)
        found += [step.value for step in steps if step.of_data == is_data]
        return next(filter(None, found), None)

    def _period(self, value: Placed) -> Period:
        """As printed with it; else that of the fee which pays for it; else a month."""
        said = [
            self._words.first(p.text, "period")
            for p in (value.value, *value.labels, *value.headers)
        ]
        said += [
            fee.per
            for fee in self._fees
            if fee.option == value.option and (not fee.plans or set(fee.plans) & set(value.plans))
        ]
        return next((period for name in said for period in PERIODS if period == name), "month")


def _label(value: Placed) -> str:
    return " ".join(passage.text for passage in value.labels)


def _placed(allowance: Allowance, near: list[Coverage], far: list[Coverage]) -> Allowance:
    """An allowance whose own words name only places abroad does not hold at home."""
    return replace(
        allowance,
        destination=next((each.destination for each in near + far if each.destination), None),
        visited=next((each.visited for each in near + far if each.visited), None),
        at_home=not any(each.visited for each in near) or any(each.at_home for each in near),
    )
