"""Which cells of a table are values, and which rows are headers, sections or data."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Literal

from tariffbook.extract.model import Table
from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.folding import squash
from tariffbook.normalise.tables.values import (
    Content,
    as_reference,
    as_whole_number,
    read_cell,
    unknown_words,
)
from tariffbook.normalise.units import mentions
from tariffbook.normalise.wording import count_words, says, terms

RowKind = Literal["header", "section", "data", "attribute"]

_PRICED = ("price", "wordy", "unread")
_HEADER_WORDS = 14
_MONEY_GROUPS = ("price", "charge", "vat")


class Grid:
    """A table whose cells have been read. `above` is the table whose headers it may borrow."""

    def __init__(self, table: Table, conventions: Conventions, above: "Grid | None" = None) -> None:
        self.table, self.conventions = table, conventions
        self._words = conventions.words
        cells = [cell for cell in table.cells if cell.text.strip() or cell.words]
        self._index([read_cell(cell, conventions) for cell in cells])
        self.borrowed: dict[int, list[Content]] = {}
        self._index([self._in_place(content, above) for content in self.contents])
        self._find_columns()
        self._index([self._among_prices(content) for content in self.contents])
        self.kinds: dict[int, RowKind] = {}
        self.header_rows: dict[int, tuple[int, ...]] = {}
        """For each row, the header rows in force, top first."""
        self._find_rows()

    def at(self, row: int, col: int) -> Content | None:
        return self._covering.get((row, col))

    def across(self, row: int) -> list[Content]:
        """The cells that cover a row, from the left."""
        return list(dict.fromkeys(c for col in range(self.width) if (c := self.at(row, col))))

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
            if not content and not self.table.spans_known and col >= self.first_value:
                # Where the header above starts here, the blank below it is no neighbour's.
                if not (found and found[-1].cell.col == col):
                    left = [c for c in self.rows[header_row] if 0 < c.cell.col < col]
                    content = left[-1] if left else None
            if content and content not in found:
                found.append(content)
        return found[::-1] if self.header_rows.get(row) else self.borrowed.get(col, [])

    def _index(self, contents: list[Content]) -> None:
        self.contents = sorted(contents, key=lambda c: (c.cell.row, c.cell.col))
        self.rows: dict[int, list[Content]] = defaultdict(list)
        self._covering: dict[tuple[int, int], Content] = {}
        for content in self.contents:
            cell = content.cell
            self.rows[cell.row].append(content)
            for row in range(cell.row, cell.row + cell.row_span):
                for col in range(cell.col, cell.col + cell.col_span):
                    self._covering[row, col] = content
        self.width = max((col + 1 for _, col in self._covering), default=0)

    def _in_place(self, content: Content, above: "Grid | None") -> Content:
        """A number without a currency is money or not by the words above and beside it."""
        bare = all(e.amount and not e.amount.denomination for e in content.entries)
        if content.role not in ("price", "quantity") or not bare or not content.text[:1].isascii():
            return content
        row, col = content.cell.row, content.cell.col
        heads = self._texts_above(row, col)
        if not heads and above and self.table.continues:
            heads = [c.text for c in above.headers(max(above.rows, default=0), col)]
        beside = [c for c in self.across(row) if c.role in ("text", "unit", "wordy")]
        labels = [c.text for c in beside if c.cell.col < col][-2:]
        units = [c.text for c in beside if c.role == "unit" and abs(c.cell.col - col) == 1]
        nearest = [*units, *heads[:1], *labels[-1:]]
        counts = any(map(self._counts, nearest))
        if content.role == "price":
            numbering = col == 0 and bool(beside) and not any(map(self._asks_money, heads))
            signed = any(mentions(text, self._words).currencies for text in (*units, *labels))
            quantity = (counts and not signed) or numbering
            return replace(content, role="quantity", entries=()) if quantity else content
        described = any(
            says(self._words, t, "attribute") and not says(self._words, t, "charge")
            for t in nearest
            if not mentions(t, self._words).currencies
        )
        asked = any(map(self._asks_money, nearest)) or any(
            mentions(text, self._words).currencies for text in heads
        )
        if (col or units) and not counts and not described:
            if asked or (content.text == "0" and self._column_has_prices(col)):
                return self._whole_price(content) or content
        return content

    def _counts(self, text: str) -> bool:
        """Whether a label or header asks for a quantity, and does not just mention one."""
        found = terms(self._words, text, "quantity")
        asking = [term for term in found if not text[: term.start].rstrip()[-1:].isdigit()]
        short = count_words(text) <= _HEADER_WORDS // 2
        return bool(asking) and short and not self._asks_money(text)

    def _whole_price(self, content: Content) -> Content | None:
        """Not in a row of headers such as "1 2 3", nor in a column of codes beside the prices."""
        row, col = content.cell.row, content.cell.col
        priced_beside = any(c.role == "price" for c in self.across(row))
        heads = self._texts_above(row, col)[:1]
        if priced_beside and not self._column_has_prices(col):
            if not any(map(self._asks_money, heads)):
                return None
        return as_whole_number(content, self.conventions)

    def _column_has_prices(self, col: int) -> bool:
        return any((c := self.at(row, col)) and c.role == "price" for row in self.rows)

    def _texts_above(self, row: int, col: int) -> list[str]:
        """The worded cells at the top of a column, nearest first: its likely headers."""
        texts = []
        for upper in self.rows:
            content = self.at(upper, col)
            if upper >= row or (content and content.role not in ("text", "unit")):
                break
            if content and (content.cell.col or not col):
                texts.append(content.text)
        return texts[::-1]

    def _asks_money(self, text: str) -> bool:
        return says(self._words, text, *_MONEY_GROUPS) or bool(
            mentions(text, self._words).currencies
        )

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

    def _among_prices(self, content: Content) -> Content:
        """Words in a column of prices that point to another price."""
        cell = content.cell
        if content.role != "text" or not cell.col or not self.has_prices:
            return content
        if cell.col < self.first_value or cell.col not in self.value_columns:
            return content
        words, text = self._words, content.text
        labelled = any(c.cell.col < cell.col and c.role == "text" for c in self.across(cell.row))
        if not labelled or words.has(text, "value", "absent"):
            return content
        cited = (e.passage.text for c in self.contents for e in c.entries if e.kind == "reference")
        if squash(text) in map(squash, cited):
            return as_reference(content)
        under_price = any(
            (c := self.at(row, cell.col)) and c.role == "price" for row in range(cell.row)
        )
        names_price = says(words, text, "price") and not mentions(text, words).currencies
        if names_price and not under_price:
            names_price = any(c.role == "price" for c in self.across(cell.row))
        if names_price and self._repeats_header(content):
            return content
        opening = cell.row == min(self.rows) and not self.table.continues
        points = says(words, text, "reference") or (names_price and not self._heads(cell.row))
        return as_reference(content) if points and not opening else content

    def _repeats_header(self, content: Content) -> bool:
        heads = self._texts_above(content.cell.row, content.cell.col)
        return squash(content.text) in map(squash, heads)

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
        return (marked and plain) or bool(telling) or any(map(self._repeats_header, own))

    def _find_rows(self) -> None:
        in_force: tuple[int, ...] = ()
        previous: RowKind | None = None
        for row in list(self.rows):
            kind = self._row_kind(row, in_force, previous)
            if kind == "header":
                opening = "data" not in self.kinds.values()
                in_force = (*in_force, row) if previous == "header" or opening else (row,)
            self.kinds[row], self.header_rows[row], previous = kind, in_force, kind

    def _row_kind(self, row: int, in_force: tuple[int, ...], previous: RowKind | None) -> RowKind:
        own, across = self.rows[row], self.across(row)
        if any(self.is_value(content) for content in across):
            return "data"
        right = [c for c in own if c.cell.col >= max(self.first_value, 1)]
        values = [c for c in right if c.cell.col in self.value_columns or c.role != "increment"]
        if previous == "header" and not values and own[0].cell.col and len(own) > 1:
            return "header"
        if not values:
            return "section"
        opening = previous in (None, "header") or not {"data", "attribute"} & {*self.kinds.values()}
        labels = [c.text for c in own if c.cell.col < self.first_value]
        if any(self._words.has(text, "plan", "list") for text in labels[:1]):
            return "header"
        if any(c.role in ("increment", "absent") for c in values):
            return "attribute"
        if any(c.role == "quantity" for c in values):
            return "header" if opening and self._tells_apart(values, in_force) else "attribute"
        describes = any(says(self._words, text, "attribute") for text in labels)
        if opening and (not in_force or not labels or not describes):
            wordy = describes and count_words(values[0].text) > _HEADER_WORDS // 2
            return "attribute" if wordy and len(values) == 1 else "header"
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
