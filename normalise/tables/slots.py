"""Ties each value of a table to the labels, headers and sections that govern it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from tariffbook.extract.model import Line, Passage
from tariffbook.normalise.facts.vat import net_and_gross
from tariffbook.normalise.folding import squash
from tariffbook.normalise.increments import data_size, duration, lone_increment
from tariffbook.normalise.model import Vat
from tariffbook.normalise.passages import cut, is_bulleted, joined, plain
from tariffbook.normalise.tables import lost_spans
from tariffbook.normalise.tables.grid import Grid
from tariffbook.normalise.tables.sections import Section, Sections
from tariffbook.normalise.tables.stacks import Part, pair, pair_sides
from tariffbook.normalise.tables.values import Content, Entry
from tariffbook.normalise.units import mentions
from tariffbook.normalise.wording import count_words, other_words, says, terms

UNPAIRED = "its cell stacks several values, which could not be paired with their labels"
_POSITION = re.compile(r"\d\d?(?:\.\d\d?)+\.?|\d\d?[.)]|[a-z]\)")
NAMELESS = "nothing in its row says what it is the price of"
UNEXPLAINED = "it is added to another amount, and nothing says for what it is charged"


@dataclass(frozen=True, slots=True, kw_only=True)
class Slot:
    """A value at one row and column. A merged cell fills several."""

    entry: Entry
    content: Content
    row: int
    column: int
    labels: tuple[Passage, ...] = ()
    headers: tuple[Passage, ...] = ()
    corner: tuple[Passage, ...] = ()
    sections: tuple[Passage, ...] = ()
    """These four nearest first."""
    earlier_headers: tuple[Passage, ...] = ()
    """Headers further up the column, which later ones have replaced."""
    units: tuple[Passage, ...] = ()
    """Words that give this value its unit before any other: a unit cell, half of a label."""
    remarks: tuple[Passage, ...] = ()
    quantities: tuple[Passage, ...] = ()
    increments: tuple[Passage, ...] = ()
    """Cells that give its row, its section or its column an increment, nearest first."""
    vat: Vat | None = None
    """Known from the other amount of its cell."""
    doubt: str | None = None
    """Why its place is not sure."""
    guessed: bool = False
    """It stands for a blank that may have been part of a merged cell."""


class Placer:
    """Reads the parts of one table from top to bottom."""

    def __init__(self, grid: Grid, names_plans: Callable[[str], bool]) -> None:
        self._words = grid.conventions.words
        self._names_plans = names_plans
        self._sections = Sections(self._words)
        self._table_titles: list[Passage] = []
        self._grid = grid
        self._labels_above: list[Content] = []

    def slots(self, grid: Grid) -> Iterator[Slot]:
        if grid.width != self._grid.width:
            self._labels_above = []
        self._grid = grid
        for row, kind in grid.kinds.items():
            if kind == "section" and (above := lost_spans.value_above(grid, row)):
                yield from self._blank_row(row, above)
            elif kind == "section":
                self._start_section(row)
            elif kind == "header":
                self._start_header(row)
            else:
                yield from self._row(row)

    def _start_section(self, row: int) -> None:
        grid = self._grid
        worded = [c for c in grid.rows[row] if c.role != "increment" or not c.cell.col]
        if not worded:
            return
        passage = joined(c.cell for c in worded) if len(worded) > 1 else worded[0].cell
        increments = [c.cell for c in grid.rows[row] if c not in worded]
        of_plans = self._names_plans(passage.text)
        others = (grid.rows[other][0].text for other in grid.rows_of["section"] if other != row)
        if of_plans and row == min(grid.rows) and not any(map(self._names_plans, others)):
            self._table_titles.insert(0, passage)
            return
        self._sections.start(Section(passage, of_plans, next(iter(increments), None)))
        self._labels_above = [c for c in self._labels_above if c.cell.col < worded[0].cell.col]

    def _start_header(self, row: int) -> None:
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

    def _row(self, row: int) -> Iterator[Slot]:
        grid = self._grid
        values = self._values(row)
        if not values:
            return
        own_labels = [c for c in self._labels(row, values[0], values) if c.cell.row == row]
        first = own_labels[-1].cell if own_labels else None
        self._sections.enter_row(first, bool(first) and self._names_plans(own_labels[-1].text))
        slipped = lost_spans.slip(grid, row, values)
        shifted = lost_spans.SLIPPED if slipped else lost_spans.short_row(grid, row)
        for content in values:
            labels = self._with_labels_above(self._labels(row, content, values))
            for column, guessed in lost_spans.columns_of(grid, row, content, slipped):
                doubt = lost_spans.BLANK if guessed else shifted or self._nameless(content, labels)
                slot = replace(
                    self._slot(content, row, column, labels), doubt=doubt, guessed=guessed
                )
                yield from self._entries(slot)
        self._labels_above = self._with_labels_above(self._labels(row, values[0], values))
        said = mentions(first.text if first else "", self._words)
        if first and (said.pers or said.services) and self._is_dated_offer(values):
            # Its amount is an offer on the prices of the rows below, which it also heads.
            self._sections.start(Section(first))

    def _nameless(self, content: Content, labels: list[Content]) -> str | None:
        """Headers can name the values of one row, but cannot tell several rows apart."""
        worded = (
            labels
            or self._sections.open
            or any(entry.own for entry in content.entries if len(entry.passage.lines) > 1)
        )
        header_rows = self._grid.header_rows
        row = content.cell.row
        twins = [
            r
            for r in (row - 1, row + 1)
            if self._grid.kinds.get(r) == "data" and header_rows[r] == header_rows[row]
        ]
        return NAMELESS if twins and not worded and count_words(content.text) <= 2 else None

    def _blank_row(self, row: int, above: Content) -> Iterator[Slot]:
        slot = self._slot(above, row, above.cell.col, self._grid.rows[row][:1])
        yield from self._entries(replace(slot, doubt=lost_spans.BLANK, guessed=True))

    def _is_dated_offer(self, values: list[Content]) -> bool:
        dates = self._grid.conventions.dates
        return len(values) == 1 and any(d.role == "until" for d in dates(values[0].text))

    def _values(self, row: int) -> list[Content]:
        """The cells of a row that are values, priced or not."""
        grid = self._grid
        across = grid.across(row)
        firm = [c for c in across if grid.is_value(c) or c.role == "absent"]
        values = []
        for content in across:
            col = content.cell.col
            if grid.is_value(content):
                values.append(content)
            elif col and col in grid.value_columns:
                ahead = bool(firm) and col < firm[0].cell.col and content.role in ("text", "unit")
                if not (ahead and (not grid.table.spans_known or content is across[0])):
                    values.append(content)
            elif (
                col and content.role in ("quantity", "increment") and self._describes(row, content)
            ) or (col and not firm and content is across[-1] and len(across) > 1):
                values.append(content)
        return values

    def _describes(self, row: int, content: Content) -> bool:
        """Whether a quantity beside the prices tells what a plan includes, and labels no price."""
        heads = [head.text for head in self._grid.headers(row, content.cell.col)[:1]]
        return content.role == "increment" or any(
            says(self._words, text, "attribute", "increment") or self._names_service(text)
            for text in heads
        )

    def _names_service(self, text: str) -> bool:
        named = terms(self._words, text, "service")
        return bool(named) and not other_words(text, named)

    def _labels(self, row: int, value: Content, values: list[Content]) -> list[Content]:
        """The cells that name a value's row, nearest first."""
        grid = self._grid
        labels: list[Content] = []
        for content in reversed([c for c in grid.across(row) if c.cell.col < value.cell.col]):
            if content in values:
                if labels and self._starts_again(row, labels[-1]):
                    break
                labels = [c for c in labels if not grid.is_value(content) or c.role != "quantity"]
            elif content.role != "absent" and not self._is_aside(row, content):
                labels.append(content)
        return labels

    def _starts_again(self, row: int, label: Content) -> bool:
        """Whether a label opens a second list that is set beside the first."""
        ours, first = (
            [squash(head.text) for head in self._grid.headers(row, col)[:1]]
            for col in (label.cell.col, 0)
        )
        return label.role == "text" and ours == first

    def _is_aside(self, row: int, content: Content) -> bool:
        """A row's number, unit or increment in a column of its own."""
        if not content.cell.col:
            return bool(_POSITION.fullmatch(content.text)) and self._grid.first_value > 1
        return content.role == "unit" or self._increment_of(row, content) is not None

    def _increment_of(self, row: int, content: Content) -> str | None:
        if content.role == "increment":
            return lone_increment(content.text, self._words)
        heads = self._grid.headers(row, content.cell.col)[:1]
        if content.role == "quantity" and any(self._words.has(h.text, "increment") for h in heads):
            return data_size(content.text, self._words) or (
                content.text if duration(content.text, self._words) else None
            )
        return None

    def _with_labels_above(self, labels: list[Content]) -> list[Content]:
        """A label that is printed once holds for the blank places below it."""
        leftmost = labels[-1].cell.col if labels else self._grid.width
        before = self._grid.across(labels[-1].cell.row) if labels else []
        if any(content.cell.col < leftmost and self._grid.is_value(content) for content in before):
            return labels  # they open a second list beside the first
        return [
            *labels,
            *(c for c in self._labels_above if c.cell.col + c.cell.col_span <= leftmost),
        ]

    def _slot(self, content: Content, row: int, column: int, labels: list[Content]) -> Slot:
        grid = self._grid
        heads = grid.headers(row, column)
        label_columns = [c.cell.col for c in labels] or [0]
        corner = [h for col in label_columns for h in grid.headers(row, col) if h not in heads]
        if not labels and 0 in grid.value_columns:
            corner = []
        headers: list[Passage] = [head.cell for head in heads]
        if heads and corner and re.fullmatch(r"\d\d?|[A-Z]", heads[0].text) and corner[0].text:
            # "Zone | 1 | 2" heads its columns Zone 1 and Zone 2.
            if says(self._words, corner[0].text.split()[-1], "generic"):
                headers[0] = joined([corner[0].cell, heads[0].cell])
        earlier = [
            head.cell
            for r in reversed(grid.rows_of["header"])
            if r < row and r not in grid.header_rows[row]
            for head in grid.headers(r, column)[:1]
        ]
        open_sections = self._sections.open[::-1]
        right = [c for c in grid.across(row) if c.cell.col > max(grid.value_columns, default=0)]
        return Slot(
            entry=Entry(passage=content.cell, kind="other"),
            content=content,
            row=row,
            column=column,
            labels=tuple(label.cell for label in labels),
            headers=tuple(headers),
            corner=(*dict.fromkeys(head.cell for head in corner), *self._table_titles),
            sections=tuple(section.passage for section in open_sections),
            earlier_headers=tuple(earlier),
            units=tuple(self._beside(row, column, lambda c: c.role == "unit")),
            quantities=tuple(c.cell for c in grid.across(row) if c.role == "quantity"),
            remarks=tuple(c.cell for c in right if c.role == "text"),
            increments=(
                *self._timed_in_columns(row),
                *self._beside(row, column, lambda c: self._increment_of(row, c) is not None),
                *(section.increment for section in open_sections if section.increment),
                *lost_spans.increments_down(grid, row, column),
            ),
        )

    def _timed_in_columns(self, row: int) -> list[Passage]:
        """The increment of a row that gives its first and its further steps as durations."""
        grid, steps = self._grid, {}
        for content in grid.across(row):
            seconds = duration(content.text, self._words) if content.role == "quantity" else None
            heads = grid.headers(row, content.cell.col)[:1] if seconds else []
            if names := {name for h in heads for name in self._words.names(h.text, "increment")}:
                steps["first" if "minimum" in names else "next"] = seconds, content.cell
        if "next" not in steps:
            return []
        (first, _), (step, cell) = steps.get("first", steps["next"]), steps["next"]
        words = tuple(word for _, printed in steps.values() for word in printed.words)
        return [replace(cell, lines=(Line(text=f"{first}/{step}", words=words),))]

    def _beside(self, row: int, column: int, wanted: Callable[[Content], bool]) -> list[Passage]:
        """The nearest such cell of a row, on the side where this table keeps them."""
        grid = self._grid
        found = [c for c in grid.across(row) if c.cell.col and wanted(c)]
        if not found:
            return []
        left = [c.cell for c in found if c.cell.col < column]
        right = [c.cell for c in found if c.cell.col > column]
        if left and right and all(c.col in (column - 1, column + 1) for c in (left[-1], right[0])):
            if not any(grid.is_value(c) for c in grid.across(row) if c.cell.col < left[-1].col):
                return [left[-1], right[0]] if len(found) == 2 else [left[-1]]
        trailing = found[-1].cell.col > max(grid.value_columns, default=0)
        return [*((right[:1] or left[-1:]) if trailing else (left[-1:] or right[:1]))]

    def _entries(self, slot: Slot) -> Iterator[Slot]:
        """One slot for each value of the cell, with its own part of the labels."""
        entries = slot.content.entries if self._grid.is_value(slot.content) else ()
        if not entries:
            if not slot.guessed:
                yield slot
            return
        groups: list[list[Entry]] = []
        for entry in entries:
            if entry.link and groups and not (entry.link == "plus" and groups[-1][0].link):
                groups[-1].append(entry)
            else:
                groups.append([entry])
        for group, paired in zip(groups, self._pair(slot, groups), strict=True):
            yield from self._joined_by_plus(paired, group)

    def _pair(self, slot: Slot, groups: list[list[Entry]]) -> list[Slot]:
        firsts = [group[0] for group in groups]
        priced = [entry for entry in firsts if entry.is_price]
        distinct = len({squash(entry.own) for entry in firsts}) == len(firsts)
        struck = any(word.struck for entry in firsts for word in entry.passage.words)
        ranged = [e.amount.bound for e in firsts if e.amount] == ["min", "max"]
        worded = all(count_words(entry.own) for entry in firsts)
        if len(firsts) == 1 or struck or ranged or (distinct and worded):
            return [slot] * len(groups)
        for index, label in enumerate(slot.labels):
            if parts := pair(label, firsts, self._words):
                return [replace(slot, labels=_with_part(slot.labels, index, p)) for p in parts]
        if distinct:
            return [slot] * len(groups)
        sided = re.search(r"[/(]", slot.content.text) or len(firsts) == 2 == len(
            slot.content.cell.lines
        )
        if (
            sided
            and slot.headers
            and (parts := pair_sides(slot.headers[0], len(firsts), self._words))
        ):
            return [replace(slot, headers=_with_part(slot.headers, 0, p)) for p in parts]
        if (
            sided
            and "/" in slot.content.text
            and slot.labels
            and (parts := pair_sides(slot.labels[0], len(firsts), self._words))
        ):
            return [replace(slot, labels=_with_part(slot.labels, 0, p)) for p in parts]
        numbers = [entry.amount.number for entry in firsts if entry.amount]
        rate = self._grid.conventions.vat_rate
        if len(firsts) == len(numbers) == 2 and (
            sides := net_and_gross(numbers[0], numbers[1], rate)
        ):
            return [replace(slot, vat=vat) for vat in sides]
        same = len({e.amount and e.amount.number for e in firsts}) == 1 and priced == firsts
        return [slot if same else replace(slot, doubt=slot.doubt or UNPAIRED)] * len(groups)

    def _joined_by_plus(self, slot: Slot, group: list[Entry]) -> Iterator[Slot]:
        """In "0,59 + 0,79" the label's words from "surcharge" on are the second amount's."""
        label = slot.labels[0] if slot.labels else plain("")
        added = [
            t for t in self._words.find(label.text, "charge") if t.name in ("surcharge", "setup")
        ]
        split = added[0].start if added and any(e.link == "plus" for e in group[1:]) else 0
        for entry in group:
            if entry.kind == "absent":
                continue
            own = replace(slot, entry=entry)
            if split and entry.link == "plus":
                own = replace(own, units=(cut(label, split, len(label.text)),))
            elif split and not is_bulleted(label.text[split:]):
                own = replace(own, labels=(cut(label, 0, split), *slot.labels[1:]))
            elif entry.link == "plus" and group[0].amount and not count_words(slot.content.text):
                own = replace(
                    own, doubt=own.doubt or (UNEXPLAINED if entry is not group[0] else None)
                )
            yield own


def _with_part(passages: tuple[Passage, ...], index: int, part: Part) -> tuple[Passage, ...]:
    return (*passages[:index], part.own, *part.leads, *passages[index + 1 :])
