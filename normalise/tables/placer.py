"""Reads a table from top to bottom, and ties each value to the words that govern it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from tariffbook.extract.model import Passage
from tariffbook.normalise.facts.vat import net_and_gross
from tariffbook.normalise.folding import fold
from tariffbook.normalise.passages import cut, joined
from tariffbook.normalise.tables import lost_spans
from tariffbook.normalise.tables.grid import Grid
from tariffbook.normalise.tables.rows import Row
from tariffbook.normalise.tables.sections import Section, Sections
from tariffbook.normalise.tables.sharing import shared_out
from tariffbook.normalise.tables.slots import Slot
from tariffbook.normalise.tables.values import Content, Entry
from tariffbook.normalise.units import mentions
from tariffbook.normalise.wording import count_words, other_words, says, terms

NAMELESS = "nothing in its row says what it is the price of"
# As many as a currency and a unit have.
_UNIT_WORDS = 2
_SHARED_ENDING = 5
_CHAPTER = re.compile(r"\d\d?\.(?: |$)")


def _are_peers(first: str, later: str) -> bool:
    """Whether two headings are numbered, or are alike as "Eintarif" and "Zweitarif" are."""
    if _CHAPTER.match(first) and _CHAPTER.match(later):
        return True
    ours, theirs = fold(first), fold(later)
    single = count_words(first) == count_words(later) == 1
    return (
        single and not theirs.endswith(ours) and ours[-_SHARED_ENDING:] == theirs[-_SHARED_ENDING:]
    )


class Placer:
    """One placer reads all parts of a table that runs over pages."""

    def __init__(self, grid: Grid, names_plans: Callable[[str], bool]) -> None:
        self._grid, self._words = grid, grid.conventions.words
        self._names_plans = names_plans
        self._sections = Sections(self._words)
        self._table_titles: list[Passage] = []
        self._labels_above: list[Content] = []

    def slots(self, grid: Grid) -> Iterator[Slot]:
        if grid.width != self._grid.width:
            self._labels_above = []
        self._grid = grid
        for number, kind in grid.kinds.items():
            if kind == "section" and (above := lost_spans.value_above(grid, number)):
                slot = self._slot(above, Row(grid, number), above.cell.col, grid.rows[number][:1])
                yield from shared_out(replace(slot, doubt=lost_spans.BLANK), grid.conventions)
            elif kind == "section":
                self._start_section(number)
            elif kind == "header":
                self._start_header(number)
            elif (row := Row(grid, number)).values:
                yield from self._row(row)

    def _start_section(self, row: int) -> None:
        grid = self._grid
        worded = [c for c in grid.rows[row] if c.role != "increment" or not c.cell.col]
        if not worded:
            return
        passage = joined(c.cell for c in worded) if len(worded) > 1 else worded[0].cell
        increment = next((c.cell for c in grid.rows[row] if c not in worded), None)
        of_plans = self._names_plans(passage.text)
        others = (grid.rows[other][0].text for other in grid.rows_of["section"] if other != row)
        if of_plans and row == min(grid.rows) and not any(map(self._names_plans, others)):
            self._table_titles.insert(0, passage)
            return
        self._sections.start(Section(passage, of_plans, increment))
        self._labels_above = [c for c in self._labels_above if c.cell.col < worded[0].cell.col]

    def _start_header(self, row: int) -> None:
        """Lone rows above the first header are the table's title. A later header ends sections."""
        grid = self._grid
        opening = not any(other < row for other in grid.rows_of["data"][:1])
        if opening and grid.table.continues:
            return
        fresh = [section for section in self._sections.open if not section.rows]
        if opening and len(grid.header_rows[row]) == 1:
            self._table_titles[:0] = [section.passage for section in reversed(fresh)]
            fresh = []
        self._sections.open = fresh
        self._labels_above = []

    def _row(self, row: Row) -> Iterator[Slot]:
        grid = self._grid
        own = [c.cell for c in row.labels(row.values[0]) if c.cell.row == row.number]
        first = own[-1] if own else None
        self._sections.enter_row(first, first is not None and self._names_plans(first.text))
        slipped = lost_spans.slip(grid, row.number, row.values)
        unsure = lost_spans.SLIPPED if slipped else lost_spans.short_row(grid, row.number)
        for content in row.values:
            labels = self._labels(row, content)
            doubt = unsure or (None if labels else self._nameless(content))
            for column, guessed in lost_spans.columns_of(grid, row.number, content, slipped):
                slot = self._slot(content, row, column, labels)
                slot = replace(slot, doubt=lost_spans.BLANK if guessed else doubt)
                yield from shared_out(slot, grid.conventions) if grid.is_value(content) else [slot]
        self._labels_above = self._labels(row, row.values[0])
        if first and self._heads_offer(first, row):
            self._sections.start(Section(first))

    def _labels(self, row: Row, value: Content) -> list[Content]:
        """A label that is printed once holds for the blank places below it."""
        labels = row.labels(value)
        if labels and row.has_value_before(labels[-1]):
            return labels  # they open a second list beside the first
        if labels and self._only_says_vat(labels[0]) and any(map(self._restates, row.values)):
            above = [c for c in self._labels_above if not self._only_says_vat(c)]
            if [c.cell.col for c in above] == [c.cell.col for c in labels]:
                return [*labels, *map(self._without_vat, above)]
        leftmost = labels[-1].cell.col if labels else value.cell.col
        return labels + [c for c in self._labels_above if c.cell.col + c.cell.col_span <= leftmost]

    def _only_says_vat(self, label: Content) -> bool:
        """Such a row, "net", has the price of the row above it once more."""
        said = terms(self._words, label.text, "vat")
        return bool(said) and not other_words(label.text, said)

    def _restates(self, value: Content) -> bool:
        """Whether a value and the one above it differ by VAT."""
        above = self._grid.at(value.cell.row - 1, value.cell.col)
        entries = (*value.entries, *(above.entries if above else ()))
        numbers = [entry.amount.number for entry in entries if entry.amount]
        rates = self._grid.conventions.vat_rates
        return len(numbers) == 2 and bool(net_and_gross(numbers[0], numbers[1], rates=rates))

    def _without_vat(self, label: Content) -> Content:
        said = terms(self._words, label.text, "vat")
        if not said or count_words(said[0].text) > 1:
            return label
        whole = label.cell
        parts = (cut(whole, 0, said[0].start), cut(whole, said[0].end, len(whole.text)))
        cell = replace(whole, lines=joined(parts).lines)
        return replace(label, cell=cell, text=cell.text)

    def _nameless(self, content: Content) -> str | None:
        """Headers can name the values of one row, but cannot tell several rows apart."""
        grid, row = self._grid, content.cell.row
        twins = any(
            grid.kinds.get(other) == "data" and grid.header_rows[other] == grid.header_rows[row]
            for other in (row - 1, row + 1)
        )
        named = self._sections.open or count_words(content.text) > _UNIT_WORDS
        named = named or any(self._names_plans(h.text) for h in grid.headers(row, content.cell.col))
        return NAMELESS if twins and not named else None

    def _heads_offer(self, label: Passage, row: Row) -> bool:
        """Whether a row's only value is an offer on the prices below, which the row also heads."""
        said = mentions(label.text, self._words)
        dates = self._grid.conventions.dates(row.values[0].text) if len(row.values) == 1 else ()
        return bool(said.pers or said.services) and any(day.role == "until" for day in dates)

    def _slot(self, content: Content, row: Row, column: int, labels: list[Content]) -> Slot:
        grid = self._grid
        heads = grid.headers(row.number, column)
        columns = [label.cell.col for label in labels] or ([0] if grid.first_value else [])
        corner = [h for col in columns for h in grid.headers(row.number, col) if h not in heads]
        sections = self._sections.open[::-1]
        above = [
            *(head.text for head in grid.headers(row.number, 0)[:1]),
            *(s.passage.text for s in sections[-1:]),
        ]
        if len(above) == 2 and _are_peers(*above):
            corner = []  # it is the first of the sections, and this is a later one
        return Slot(
            entry=Entry(passage=content.cell, kind="other"),
            content=content,
            row=row.number,
            column=column,
            labels=tuple(label.cell for label in labels),
            headers=self._spelt_out(heads, corner),
            corner=(*dict.fromkeys(head.cell for head in corner), *self._table_titles),
            sections=tuple(section.passage for section in sections),
            earlier_headers=tuple(
                head.cell
                for earlier in reversed(grid.rows_of["header"])
                if earlier < row.number and earlier not in grid.header_rows[row.number]
                for head in grid.headers(earlier, column)[:1]
            ),
            units=tuple(row.units(column)),
            quantities=row.quantities,
            remarks=row.remarks,
            increments=(
                *row.increments(column),
                *(section.increment for section in sections if section.increment),
                *lost_spans.increments_down(grid, row.number, column),
            ),
        )

    def _spelt_out(self, heads: list[Content], corner: list[Content]) -> tuple[Passage, ...]:
        """The row "Zone | 1 | 2" heads its columns Zone 1 and Zone 2."""
        cells = tuple(head.cell for head in heads)
        numbered = heads and re.fullmatch(r"\d\d?|[A-Z]", heads[0].text)
        noun = corner[0].text.rpartition(" ")[2] if corner else ""
        if numbered and says(self._words, noun, "generic"):
            return (joined([corner[0].cell, cells[0]]), *cells[1:])
        return cells
