"""Joins the two parts of a row that a page break has cut."""

from collections.abc import Sequence
from dataclasses import replace

from tariffbook.extract.model import Block, Cell, Table
from tariffbook.normalise.conventions import Conventions


def with_whole_rows(blocks: Sequence[Block], conventions: Conventions) -> list[Block]:
    """A cut row goes to the page on which its price stands. No block changes its place."""
    joined = list(blocks)
    above: int | None = None
    for index, block in enumerate(blocks):
        if isinstance(block, Table) and block.cells:
            upper = joined[above] if above is not None else None
            if above is not None and isinstance(upper, Table) and upper.cells and block.continues:
                joined[above], rest = _joined(upper, block, conventions)
                joined[index] = rest
                if {c.text for c in rest.cells} <= {c.text for c in upper.cells}:
                    continue  # the row fills this page and may go on
            above = index
    return joined


def _joined(upper: Table, lower: Table, conventions: Conventions) -> tuple[Table, Table]:
    known = {(cell.col, cell.text) for cell in upper.cells if cell.row <= 2}
    first = min((c.row for c in lower.cells if (c.col, c.text) not in known), default=None)
    head = {c.col: c for c in upper.cells if c.row == max(cell.row for cell in upper.cells)}
    tail = {c.col: c for c in lower.cells if c.row == first}
    if not tail or 0 in tail or 0 not in head:
        return upper, lower

    def priced(cells: dict[int, Cell]) -> bool:
        return any(a.is_money for c in cells.values() for a in conventions.amounts(c.text))

    if priced(head) and not priced(tail) and tail.keys() <= head.keys():
        grown = [
            replace(c, lines=c.lines + tail[c.col].lines) if c.col in tail else c
            for c in head.values()
        ]
        return _with_row(upper, head, grown), _with_row(lower, tail, [])
    if priced(tail) and not priced(head) and len(head) > 1:
        moved = {col: replace(cell, row=first or 0, box=None) for col, cell in head.items()}
        grown = [
            replace(c, lines=moved.pop(c.col).lines + c.lines) if c.col in moved else c
            for c in tail.values()
        ]
        return _with_row(upper, head, []), _with_row(lower, tail, [*moved.values(), *grown])
    return upper, lower


def _with_row(table: Table, old: dict[int, Cell], new: list[Cell]) -> Table:
    kept = [cell for cell in table.cells if old.get(cell.col) is not cell]
    return replace(table, cells=tuple(sorted([*kept, *new], key=lambda cell: (cell.row, cell.col))))
