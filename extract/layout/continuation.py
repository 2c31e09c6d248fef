"""Tables that go on from the page before."""

from collections.abc import Sequence
from dataclasses import replace

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.geometry import shared_width
from tariffbook.extract.model import Block, Cell, Table


def link_tables(blocks: Sequence[Block]) -> list[Block]:
    linked: list[Block] = []
    head: Table | None = None
    last: Table | None = None
    for block in blocks:
        if isinstance(block, Table):
            if head and last and block.page == last.page + 1 and _goes_on(head, last, block):
                block = replace(block, continues=True)
            else:
                head = block
            last = block
        elif block.role == "heading":
            head = None
        linked.append(block)
    return linked


def _goes_on(head: Table, last: Table, table: Table) -> bool:
    if _width(last) != _width(table) or not (last.box and table.box):
        return False
    top = _top_row(table)
    if [cell.text for cell in top] == [cell.text for cell in _top_row(head)]:
        return True
    headed = len(top) > 1 and not any(cues.is_value(cell.text) for cell in top[1:])
    if headed and all(line.bold for cell in top for line in cell.lines):
        return False
    return shared_width(last.box, table.box) > 0.8 * (last.box.x1 - last.box.x0)


def _width(table: Table) -> int:
    return max(cell.col + cell.col_span for cell in table.cells)


def _top_row(table: Table) -> list[Cell]:
    return [cell for cell in table.cells if cell.row == 0]
