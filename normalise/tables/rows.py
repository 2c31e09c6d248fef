"""One row of a table: which cells are values, which label them, and which give their units."""

import re
from collections.abc import Callable
from dataclasses import replace

from tariffbook.extract.model import Line, Passage
from tariffbook.normalise.folding import squash
from tariffbook.normalise.increments import data_size, duration
from tariffbook.normalise.tables.grid import Grid
from tariffbook.normalise.tables.values import Content
from tariffbook.normalise.units import find_pers
from tariffbook.normalise.wording import other_words, says, terms

_POSITION = re.compile(r"\d\d?(?:\.\d\d?)+\.?|\d\d?[.)]|[a-z]\)")


class Row:
    def __init__(self, grid: Grid, number: int) -> None:
        self.number = number
        self._grid, self._words = grid, grid.conventions.words
        self._cells = grid.across(number)
        self._firm = [c for c in self._cells if grid.is_value(c) or c.role == "absent"]
        self._last_value = max(grid.value_columns, default=0)
        self.values = [content for content in self._cells if self._holds_value(content)]
        """Priced or not."""
        self.quantities = tuple(c.cell for c in self._cells if c.role == "quantity")
        self._trailing = [
            c for c in self._cells if c.cell.col > self._last_value and c.role == "text"
        ]

    @property
    def remarks(self) -> tuple[Passage, ...]:
        return tuple(content.cell for content in self._trailing)

    def labels(self, value: Content) -> list[Content]:
        """The cells that name a value, nearest first. They follow it if prices open the table."""
        labels: list[Content] = []
        for content in reversed([c for c in self._cells if c.cell.col < value.cell.col]):
            if content in self.values:
                if labels and self._starts_again(labels[-1], value):
                    break
            elif content.role not in ("absent", "unsure") and not self._is_aside(content):
                labels.append(content)
        alone = len(self._grid.value_columns) == 1
        opens = not self._grid.first_value and (alone or not self._header(value.cell.col))
        return labels or (self._trailing[:1] if opens else [])

    def has_value_before(self, content: Content) -> bool:
        return any(c.cell.col < content.cell.col and self._grid.is_value(c) for c in self._cells)

    def units(self, column: int) -> list[Passage]:
        return self._beside(column, self._is_unit)

    def increments(self, column: int) -> list[Passage]:
        return [*self._from_durations(), *self._beside(column, self._is_increment)]

    def _header(self, col: int) -> str:
        return next((head.text for head in self._grid.headers(self.number, col)), "")

    def _holds_value(self, content: Content) -> bool:
        grid, col = self._grid, content.cell.col
        if grid.is_value(content):
            return True
        if not col:
            return not grid.first_value and not self._firm
        if col in grid.value_columns:
            # Words ahead of the values are the row's only label, its word on VAT, or have slipped.
            ahead = self._firm and col < self._firm[0].cell.col and content.role in ("text", "unit")
            labels = content is self._cells[0] or says(self._words, content.text, "vat", "tax")
            return not (ahead and (labels or not grid.table.spans_known))
        if content.role == "increment" or (content.role == "quantity" and self._describes(col)):
            return True
        return not self._firm and content is self._cells[-1] and len(self._cells) > 1

    def _describes(self, col: int) -> bool:
        """Whether a column of quantities tells what a plan includes, and labels no price."""
        header = self._header(col)
        services = terms(self._words, header, "service")
        named = bool(services) and not other_words(header, services)
        return named or says(self._words, header, "attribute", "increment")

    def _starts_again(self, label: Content, value: Content) -> bool:
        """Whether a label opens a second list that is set beside the first."""
        before = {squash(self._header(col)) for col in range(label.cell.col)}
        own = (squash(self._header(content.cell.col)) for content in (label, value))
        return label.role == "text" and not before.isdisjoint(own)

    def _is_aside(self, content: Content) -> bool:
        """A row's number, unit or increment in a column of its own."""
        if not content.cell.col:
            counted = content.text.isdecimal() and self._words.has(self._header(0), "position")
            return bool(counted or _POSITION.fullmatch(content.text)) and self._grid.first_value > 1
        return self._is_unit(content) or self._is_increment(content)

    def _is_unit(self, content: Content) -> bool:
        """A bare word such as "day" is a label where the row's prices have their own unit."""
        values = [entry.own for cell in self._firm for entry in cell.entries]
        stated = bool(values) and all(find_pers(own, self._words) for own in values)
        return content.role == "unit" and not (stated and content.text.isalpha())

    def _is_increment(self, content: Content) -> bool:
        if content.role != "quantity":
            return content.role == "increment"
        step = data_size(content.text, self._words) or duration(content.text, self._words)
        return bool(step) and self._words.has(self._header(content.cell.col), "increment")

    def _from_durations(self) -> list[Passage]:
        """The increment of a row that gives its first and its further steps as durations."""
        steps = {
            self._words.has(self._header(content.cell.col), "increment", "minimum"): (
                seconds,
                content.cell,
            )
            for content in self._cells
            if content.role == "quantity"
            and self._is_increment(content)
            and (seconds := duration(content.text, self._words))
        }
        if False not in steps:
            return []
        (first, _), (step, cell) = steps.get(True, steps[False]), steps[False]
        words = tuple(word for _, printed in steps.values() for word in printed.words)
        return [replace(cell, lines=(Line(text=f"{first}/{step}", words=words),))]

    def _beside(self, column: int, wanted: Callable[[Content], bool]) -> list[Passage]:
        """The nearest such cell, on the side where this table keeps them."""
        found = [content for content in self._cells if content.cell.col and wanted(content)]
        left = [content for content in found if content.cell.col < column][-1:]
        right = [content for content in found if content.cell.col > column][:1]
        if len(found) == 2 and left and right and not self.has_value_before(left[0]):
            only = not any(
                self._grid.is_value(c) for c in self._cells if c.cell.col > right[0].cell.col
            )
            if only:
                return [left[0].cell, right[0].cell]  # as in "€ | 5,00 | pro Monat"
        trailing = bool(found) and found[-1].cell.col > self._last_value
        return [content.cell for content in ((right or left) if trailing else (left or right))]
