"""Which cells of a table are values, and which rows are headers, sections or data."""

from collections import Counter, defaultdict
from typing import Literal

from tariffbook.extract.model import Table
from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.tables.cells import Cells
from tariffbook.normalise.tables.settling import LeadIn, asks_money, settle_numbers, settle_words
from tariffbook.normalise.tables.values import Content, read_cell, unknown_words
from tariffbook.normalise.wording import count_words, says

RowKind = Literal["header", "section", "data", "attribute"]

_PRICED = ("price", "wordy", "unread")
_HEADER_WORDS = 14


class Grid(Cells):
    """A table whose cells have been read, and whose rows and columns have their roles."""

    def __init__(self, table: Table, conventions: Conventions, lead_in: LeadIn) -> None:
        self.table, self.conventions = table, conventions
        self._words = conventions.words
        cells = [cell for cell in table.cells if cell.text.strip() or cell.words]
        read = Cells(read_cell(cell, conventions) for cell in cells)
        super().__init__(settle_numbers(read, conventions, lead_in))
        self._find_columns()
        super().__init__(settle_words(self, conventions, self.value_columns, table.continues))
        if not self.has_prices:
            self._find_columns()
        self.borrowed: dict[int, list[Content]] = {}
        """The headers of each column, if the table opens without any and takes another's."""
        self.kinds: dict[int, RowKind] = {}
        self.rows_of: dict[RowKind, list[int]] = defaultdict(list)
        self.header_rows: dict[int, tuple[int, ...]] = {}
        """For each row, the header rows in force, top first."""
        self._find_rows()

    def is_value(self, content: Content) -> bool:
        if content.role not in _PRICED:
            return False
        if content.cell.col in self.value_columns:
            return True
        # Among labels only a bare amount is a value; one with words is part of its label.
        alone = len(self.across(content.cell.row)) == 1
        bare = content.role == "price" and content.cell.col > 0
        return (bare and not any(unknown_words(e, self.conventions) for e in content.entries)) or (
            alone and any(e.amount and e.amount.denomination for e in content.entries)
        )

    def headers(self, row: int, col: int) -> list[Content]:
        """The headers of a cell, nearest first."""
        found: list[Content] = []
        for header_row in self.header_rows.get(row, ()):
            content = self.at(header_row, col)
            # Where the header above starts here, the blank below it is no neighbour's.
            own = bool(found) and found[-1].cell.col == col
            if not content and not self.table.spans_known and col >= self.first_value and not own:
                left = [c for c in self.rows[header_row] if 0 < c.cell.col < col]
                content = left[-1] if left else None
            if content and content not in found:
                found.append(content)
        return found[::-1] if self.header_rows.get(row) else self.borrowed.get(col, [])

    def _find_columns(self) -> None:
        priced, worded = Counter[int](), Counter[int]()
        first_priced = min((c.cell.row for c in self.contents if c.role in _PRICED), default=0)
        for content in self.contents:
            cell = content.cell
            if content.role in _PRICED and not self._labels_its_row(content):
                priced.update(range(cell.col, cell.col + cell.col_span))
            elif content.role in ("text", "wordy") and cell.row >= first_priced:
                worded[cell.col] += cell.col_span == 1 or cell.col == 0
        last = max(priced, default=0)
        lost = not self.table.spans_known
        columns = {
            col for col in priced if worded[col] <= priced[col] or ((col == last or lost) and col)
        }
        self.has_prices = bool(priced)
        if not priced:
            columns = {c.cell.col for c in self.contents if c.cell.col and c.role != "text"}
        self.value_columns = frozenset(columns)
        self.first_value = min(columns, default=1)

    def _labels_its_row(self, content: Content) -> bool:
        """A worded first cell with only bare values beside it, such as "Top-up £10"."""
        if content.cell.col or not any(e.own for e in content.entries):
            return False
        others = [c for c in self.across(content.cell.row) if c is not content]
        worded = [c for c in others if any(unknown_words(e, self.conventions) for e in c.entries)]
        if not others:
            return self.width > 1
        return not worded and bool(unknown_words(content.entries[0], self.conventions))

    def _heads(self, row: int) -> bool:
        """Whether a row of words looks like the headers of the prices below it."""
        own = [c for c in self.rows[row] if c.cell.col >= self.first_value]
        if any(c.role not in ("text", "unit") for c in own):
            return False
        if any(count_words(c.text) > _HEADER_WORDS for c in own):
            return False
        marked = all(c.cell.shaded or all(line.bold for line in c.cell.lines) for c in own)
        plain = any(
            not (c.cell.shaded or c.cell.lines[0].bold) for c in self.contents if c.role == "price"
        )
        telling = [
            c for c in own if c.role == "unit" or says(self._words, c.text, "vat", "currency")
        ]
        return (marked and plain) or bool(telling) or any(map(self.repeats_header, own))

    def _find_rows(self) -> None:
        in_force: tuple[int, ...] = ()
        previous: RowKind | None = None
        for row in list(self.rows):
            kind = self._row_kind(row, in_force, previous)
            if kind == "header":
                opening = not self.rows_of["data"]
                follows = previous == "header" or opening
                in_force = (*(in_force if follows else self._still_needed(in_force, row)), row)
            self.kinds[row], self.header_rows[row], previous = kind, in_force, kind
            self.rows_of[kind].append(row)

    def _still_needed(self, in_force: tuple[int, ...], row: int) -> tuple[int, ...]:
        """The group headers that stay above a later header which repeats itself under each."""
        texts = [c.text for c in self.rows[row] if c.cell.col >= self.first_value]
        if len(set(texts)) == len(texts):
            return ()
        return tuple(
            upper
            for upper in in_force
            if all(c.cell.col_span > 1 for c in self.rows[upper] if c.cell.col >= self.first_value)
        )

    def _row_kind(self, row: int, in_force: tuple[int, ...], previous: RowKind | None) -> RowKind:
        own, across = self.rows[row], self.across(row)
        if any(self.is_value(content) for content in across):
            return "data"
        right = [c for c in own if c.cell.col >= self.first_value and (c.cell.col or len(own) > 1)]
        values = [c for c in right if c.cell.col in self.value_columns or c.role != "increment"]
        if previous == "header" and not values and own[0].cell.col and len(own) > 1:
            return "header"
        if not values:
            return "section"
        opening = (
            previous in (None, "header") or not self.rows_of["data"] + self.rows_of["attribute"]
        )
        labels = [c.text for c in own if c.cell.col < self.first_value]
        if any(self._words.has(text, "plan", "list") for text in labels[:1]):
            return "header"
        named = [
            t
            for text in labels
            for t in self._words.find(text, "plan")
            if t.text == text.rstrip(":")
        ]
        if any(term.name == "one" for term in named):
            return "header"
        if any(c.role in ("increment", "absent") for c in values):
            return "attribute"
        if any(c.role in ("quantity", "unsure") for c in values):
            return "header" if opening and self._tells_apart(values, in_force) else "attribute"
        describes = any(says(self._words, text, "attribute") for text in labels)
        if opening and (not in_force or not labels or not describes):
            text = values[0].text
            fact = describes or self.conventions.dates(text) or self._words.has(text, "company")
            lone = labels and len(values) == 1 and not asks_money(text, self._words)
            return "attribute" if fact and lone and not self._heads(row) else "header"
        if self._heads(row) and (opening or not describes or len(values) > 1):
            return "header"
        if len(own) == 1 and not self.table.spans_known and own[0].cell.col == self.first_value:
            return "section"
        several = len({c.text for c in values}) > 1
        if opening and several and self._tells_apart(values, in_force):
            return "header"
        short = all(count_words(c.text) <= _HEADER_WORDS // 2 for c in values)
        heads_next = short and several and not describes and self._priced_below(row, values)
        return "header" if heads_next and (not labels or not in_force) else "attribute"

    def _tells_apart(self, values: list[Content], in_force: tuple[int, ...]) -> bool:
        """Whether a row distinguishes columns that the headers so far do not."""
        if not self.has_prices or len({c.text for c in values}) < 2:
            return False
        above = {
            tuple(self.at(row, content.cell.col) for row in in_force if self.table.spans_known)
            or tuple(self._nearest_left(row, content.cell.col) for row in in_force)
            for content in values
        }
        return len(above) < len(values)

    def _nearest_left(self, row: int, col: int) -> Content | None:
        return next((c for c in reversed(self.rows[row]) if c.cell.col <= col), None)

    def _priced_below(self, row: int, values: list[Content]) -> bool:
        below = [self.at(row + 1, content.cell.col) for content in values]
        return any(content and content.role == "price" for content in below)
