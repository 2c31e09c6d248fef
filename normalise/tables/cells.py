"""The cells of a table once they are read, found by row and column."""

from collections import defaultdict
from collections.abc import Iterable

from tariffbook.normalise.folding import squash
from tariffbook.normalise.tables.values import Content


class Cells:
    def __init__(self, contents: Iterable[Content]) -> None:
        self.contents = sorted(contents, key=lambda c: (c.cell.row, c.cell.col))
        self.rows: dict[int, list[Content]] = {}
        """The cells that start in each row."""
        self._covering: dict[tuple[int, int], Content] = {}
        self._across: dict[int, list[Content]] = defaultdict(list)
        for content in self.contents:
            cell = content.cell
            self.rows.setdefault(cell.row, []).append(content)
            for row in range(cell.row, cell.row + cell.row_span):
                self._across[row].append(content)
                for col in range(cell.col, cell.col + cell.col_span):
                    self._covering[row, col] = content
        for across in self._across.values():
            across.sort(key=lambda content: content.cell.col)
        self.width = max((col + 1 for _, col in self._covering), default=0)

    def at(self, row: int, col: int) -> Content | None:
        return self._covering.get((row, col))

    def across(self, row: int) -> list[Content]:
        """The cells that cover a row, from the left."""
        return self._across.get(row, [])

    def texts_above(self, row: int, col: int) -> list[str]:
        """The worded cells at the top of a column, nearest first: its likely headers."""
        texts = []
        for upper in self.rows:
            content = self.at(upper, col)
            if upper >= row or (content and content.role not in ("text", "unit")):
                break
            if content and (content.cell.col or not col):
                texts.append(content.text)
        return texts[::-1]

    def repeats_header(self, content: Content) -> bool:
        heads = self.texts_above(content.cell.row, content.cell.col)
        return squash(content.text) in map(squash, heads)
