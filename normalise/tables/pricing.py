"""Turns each value of each table into a `Placed`, with its price if it is one."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal

from tariffbook.extract.model import Passage
from tariffbook.normalise.amounts import Bound, Denomination
from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.facts.currency import WRITTEN_AS_DOLLARS, currency_code
from tariffbook.normalise.facts.vat import VatStatements, vat_in, vat_leading_in, vat_of_sentence
from tariffbook.normalise.footnotes import Footnotes
from tariffbook.normalise.increments import find_increments
from tariffbook.normalise.model import Price, Reference, Unplaced, Vat
from tariffbook.normalise.passages import box_of, tidy
from tariffbook.normalise.placed import Placed
from tariffbook.normalise.roster import Roster
from tariffbook.normalise.tables.charges import kind_of, with_lifetime
from tariffbook.normalise.tables.doubts import (
    example_doubts,
    meaning_doubts,
    period_doubts,
    reading_doubts,
)
from tariffbook.normalise.tables.inheritance import (
    Layers,
    denomination_of,
    increment_of,
    measure_of,
)
from tariffbook.normalise.tables.labels import context_of, label_of
from tariffbook.normalise.tables.owners import OptionReader, plans_of
from tariffbook.normalise.tables.placer import Placer
from tariffbook.normalise.tables.siblings import compared
from tariffbook.normalise.tables.slots import Slot
from tariffbook.normalise.tables.surroundings import Situated
from tariffbook.normalise.units import mentions
from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import count_words, says

# A longer footnote is about more than the price that it marks.
_NOTE_WORDS = 25


@dataclass(slots=True, kw_only=True)
class Pricer:
    """What all tables of one sheet are read against."""

    roster: Roster
    footnotes: Footnotes
    vat: VatStatements
    title: Passage | None
    default_plans: tuple[str, ...]
    default_increment: str | None
    unplaced: list[Unplaced] = field(default_factory=list)
    _vat_of_sections: dict[int, Vat] = field(default_factory=dict)

    def place(self, tables: list[Situated]) -> list[Placed]:
        placed: list[Placed] = []
        placer = options = None
        for table in tables:
            if not (table.continues and placer and options):
                placer = Placer(table.grid, self._names_plans)
                options = OptionReader(self.roster, table.grid.conventions.words)
            slots = list(placer.slots(table.grid))
            values = [(slot, self._placed(slot, table, options)) for slot in slots]
            placed += _compared(list(_merged(values)), table.grid.conventions)
            self.unplaced += _left_over(table, slots)
        return placed

    def _names_plans(self, text: str) -> bool:
        return bool(self.roster.heading(text)) and bool(self.roster.label(text))

    def _placed(self, slot: Slot, table: Situated, options: OptionReader) -> Placed:
        option, description = options.option_of(slot, table)
        if description:
            slot = replace(slot, sections=(description, *slot.sections))
        page = table.grid.table.page
        governing = (slot.entry.passage, *slot.labels, *slot.headers, *slot.increments)
        governing += (*slot.sections, *slot.corner, *table.titles[: len(table.captions) + 1])
        marks = tuple(dict.fromkeys(mark for passage in governing for mark in passage.marks))
        placed = Placed(
            value=slot.entry.passage,
            price=None,
            block=table.block,
            table=table.number,
            page=page,
            row=slot.row,
            column=slot.column,
            plans=plans_of(slot, table, self.roster) or self.default_plans,
            option=option,
            labels=slot.labels,
            headers=slot.headers,
            corner=slot.corner,
            sections=slot.sections,
            titles=table.titles,
            notes=self.footnotes.of(marks, table.block, page),
        )
        price = self._price(slot, table, placed) if slot.entry.is_price else None
        if price is None:
            return placed
        return replace(placed, price=replace(price, footnotes=marks), option=price.option)

    def _price(self, slot: Slot, table: Situated, placed: Placed) -> Price | None:
        conventions, entry = table.grid.conventions, slot.entry
        words = conventions.words
        layers = Layers.of(slot, table, placed.notes, self.roster)
        beside = [p.text for p in (*slot.increments[:1], *slot.sections[:1])]
        timed = any(
            not i.of_data for t in (*beside, *layers.near) for i in find_increments(t, words)
        )
        free = entry.kind in ("free", "included") or bool(entry.amount and not entry.amount.number)
        measure = measure_of(
            layers, conventions, timed=timed, free=free or entry.kind == "reference"
        )
        allowance = any(words.has(text, "attribute", "other") for text in layers.labels[:1])
        if entry.kind == "included" and (allowance or not (measure.service or measure.per)):
            return None  # an allowance or a feature that comes with the plan
        own = entry.amount.denomination if entry.amount else None
        denominations = [own] if own else denomination_of(layers, measure.per, conventions)
        if own and own.code == "dollar":
            denominations = [_kind_of_dollar(layers, words) or own]
        denomination = denominations[0] if denominations else Denomination(None, hundredths=False)
        names = (*placed.plans, *filter(None, [placed.option]))
        increment, cell = increment_of(slot, layers, measure, self.roster, names, words) or (
            None,
            None,
        )
        if measure.per == "minute" and measure.service == "voice":
            increment = increment or self.default_increment
        findings = (
            *reading_doubts(slot, cell, placed.page),
            *meaning_doubts(slot, denominations, conventions, placed.page),
            *period_doubts(slot, measure.per, words, placed.page),
            *example_doubts(slot, table),
        )
        price = Price(
            amount=_amount(slot, denomination),
            currency=currency_code(denomination, conventions.currency),
            bound=entry.amount.bound if entry.amount else "exact",
            per=measure.per,
            service=measure.service,
            also=measure.also,
            increment=increment,
            vat=self._vat(slot, layers, table),
            plans=placed.plans,
            option=placed.option if measure.per not in (None, "once") else None,
            label=label_of(slot, table),
            context=context_of(slot, table, self.roster, self.title),
            status="review" if findings else "accepted",
            findings=findings,
            page=placed.page,
            line=next((line.number for line in entry.passage.lines), None),
            bbox=box_of(entry.figure or entry.passage) or slot.content.cell.box,
            raw=entry.passage.text,
            table=placed.table,
            row=slot.row,
            column=slot.column,
            reference=Reference(text=tidy(entry.passage.text).rstrip("+ "))
            if entry.kind == "reference"
            else None,
        )
        if price.bound == "exact" and entry.amount:
            price = replace(price, bound=_bound_of(layers, conventions))
        price = replace(price, kind=kind_of(price, slot, layers, words))
        return with_lifetime(price, slot, layers, conventions)

    def _vat(self, slot: Slot, layers: Layers, table: Situated) -> Vat | None:
        """A section's word on VAT holds on below the next section, if that says nothing."""
        words = table.grid.conventions.words
        for section in reversed(slot.sections):
            if vat := vat_leading_in(section.text, words):
                self._vat_of_sections[table.number] = vat
        near = (vat_in(text, words) for text in layers.near)
        outer = (vat_leading_in(text, words) for text in layers.outer)
        notes = [note for note in layers.notes if count_words(note) <= _NOTE_WORDS]
        noted = (vat_of_sentence(note, words) for note in notes if not words.has(note, "print"))
        said = slot.vat or next(filter(None, (*near, *outer)), None)
        if not said and any(words.has(text, "tax", "exempt") for text in (*layers.near, *notes)):
            return None
        said = said or next(filter(None, noted), None)
        if said := said or self._vat_of_sections.get(table.number):
            return said
        general = self.vat.for_table(table)
        # What a price is made of is listed net, whatever the sheet says of its prices.
        is_part = any(words.has(text, "levy") for text in layers.labels)
        return None if is_part and general == "included" else general


def _amount(slot: Slot, denomination: Denomination) -> Decimal | None:
    if slot.entry.amount:
        return slot.entry.amount.number.scaleb(-2 if denomination.hundredths else 0)
    return Decimal(0) if slot.entry.kind in ("free", "included") else None


def _kind_of_dollar(layers: Layers, words: Lexicon) -> Denomination | None:
    """One sheet may have a table in US and another in Australian dollars, both printed as $."""
    texts = (*layers.near, *layers.far)
    named = (sign.denomination for text in texts for sign in mentions(text, words).currencies)
    return next((sign for sign in named if sign.code in WRITTEN_AS_DOLLARS), None)


def _bound_of(layers: Layers, conventions: Conventions) -> Bound:
    """A header such as "max. Entgelt" makes ceilings of its column."""
    words = conventions.words
    for text in layers.headers[:1]:
        bounds = [term for term in words.find(text, "bound") if term.name == "max"]
        if (
            bounds
            and not any(char.isdigit() for char in text)
            and says(words, text, "price", "currency")
        ):
            return "max"
    return "exact"


def _merged(slots: list[tuple[Slot, Placed]]) -> Iterator[Placed]:
    """One record for a merged cell, wherever its rows or columns differ in no more than plans."""
    merged: dict[object, Placed] = {}
    for slot, placed in slots:
        price = placed.price and replace(placed.price, plans=(), row=0, column=0, footnotes=())
        key = (id(slot.content), id(slot.entry) if price else slot.row, price, placed.option)
        key += () if price or placed.plans else (slot.column,)  # type: ignore[assignment]
        if first := merged.get(key):
            plans = tuple(dict.fromkeys((*first.plans, *placed.plans)))
            notes = tuple(dict.fromkeys((*first.notes, *placed.notes)))
            price = first.price and replace(first.price, plans=plans)
            placed = replace(first, plans=plans, notes=notes, price=price)
        merged[key] = placed
    return iter(merged.values())


def _compared(placed: list[Placed], conventions: Conventions) -> list[Placed]:
    prices = iter(compared([value.price for value in placed if value.price], conventions))
    return [replace(value, price=next(prices)) if value.price else value for value in placed]


def _left_over(table: Situated, slots: list[Slot]) -> Iterator[Unplaced]:
    """Amounts with a currency that stand in labels and headers."""
    used = {id(slot.content) for slot in slots if slot.entry.is_price}
    for content in table.grid.contents:
        if content.role == "unsure":
            line = content.cell.lines[0].number
            reason = "it stands among prices, but nothing shows that it is one"
            yield Unplaced(
                raw=content.text,
                reason=reason,
                page=table.grid.table.page,
                line=line,
                bbox=box_of(content.cell),
            )
        for entry in content.entries if id(content) not in used else ():
            if entry.amount and entry.amount.denomination:
                yield Unplaced(
                    raw=entry.passage.text,
                    reason="it stands in a label or a heading, not in a column of prices",
                    amount=entry.amount.number.scaleb(-2 * entry.amount.denomination.hundredths),
                    page=table.grid.table.page,
                    line=next((line.number for line in entry.passage.lines), None),
                    bbox=(entry.figure or entry.passage).box,
                )
