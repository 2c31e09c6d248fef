"""The values of one table, indexed so that long lists stay fast."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from tariffbook.extract.model import Block, Table
from tariffbook.normalise.placed import Placed


class Rows:
    def __init__(self, values: Sequence[Placed], block: Block) -> None:
        cells = block.cells if isinstance(block, Table) else ()
        # A table without prices shows no header row, though its first cell may say "Included".
        self.values = [
            value
            if value.price or value.corner or not value.row
            else replace(value, corner=cells[:1])
            for value in values
        ]
        self.has_fees = any(value.price and value.price.kind != "usage" for value in values)
        self.first_cells = {cell.row: cell for cell in cells if cell.col == 0}
        self._rows: dict[int, list[Placed]] = defaultdict(list)
        self._owned: dict[str | None, list[Placed]] = defaultdict(list)
        for value in self.values:
            self._rows[value.row].append(value)
            self._owned[value.option].append(value)

    def at(self, row: int) -> list[Placed]:
        return self._rows.get(row, [])

    def beside(self, value: Placed) -> list[Placed]:
        return [other for other in self.at(value.row) if other is not value]

    def of_option(self, option: str | None) -> list[Placed]:
        return self._owned.get(option, [])
