"""One list in several parts: tables that go on over pages, or wrap into a second set of columns."""

from collections.abc import Sequence
from dataclasses import replace

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.geometry import enclose, shared_width
from tariffbook.extract.model import Block, Box, Cell, Table


def link_tables(blocks: Sequence[Block]) -> list[Block]:
    """Mark the tables that go on from the page before, and give them its columns."""
    linked: list[Block] = []
    head: Table | None = None
    page = 0
    for block in blocks:
        if isinstance(block, Table):
            sequel = _as_sequel(head, block) if head and block.page == page + 1 else None
            head, block = (head, sequel) if sequel else (block, block)
            page = block.page
        elif block.role == "heading":
            head = None
        linked.append(block)
    return linked


def split_repeats(table: Table) -> list[Table]:
    """Cut a table whose header comes again further right: country, price, country, price."""
    texts = [cell.text for cell in table.cells if cell.row]
    if 3 * sum(cues.is_value(text) and not cues.is_amount(text) for text in texts) > 2 * len(texts):
        return [table]  # Bare figures throughout have no labels to be mixed up.
    width, top = _width(table), {cell.col: cell.text for cell in _top_row(table)}
    for period in range(2, width // 2 + 1):
        repeats = all(top.get(col) == top.get(col % period) for col in range(width))
        whole = all(c.col // period == (c.col + c.col_span - 1) // period for c in table.cells)
        if width % period == 0 and top.get(0) and top.get(1) != top[0] and repeats and whole:
            return [_columns(table, start, period) for start in range(0, width, period)]
    return [table]


def _columns(table: Table, start: int, count: int) -> Table:
    cells = [replace(c, col=c.col - start) for c in table.cells if start <= c.col < start + count]
    return replace(table, cells=tuple(cells), box=enclose(c.box for c in cells if c.box))


def _as_sequel(head: Table, table: Table) -> Table | None:
    top = _top_row(table)
    if [cell.text for cell in top] == [cell.text for cell in _top_row(head)]:
        return replace(table, continues=True) if _width(table) == _width(head) else None
    worded = len(top) > 1 and not any(cues.is_value(cell.text) for cell in top[1:])
    if worded and all(line.bold for cell in top for line in cell.lines):
        return None  # It has a header of its own.
    places = _places(head, table)
    if places is None:
        return None
    cells = tuple(
        replace(c, col=places[c.col], col_span=places[c.col + c.col_span - 1] - places[c.col] + 1)
        for c in table.cells
    )
    return replace(table, cells=cells, continues=True)


def _places(head: Table, table: Table) -> list[int] | None:
    """The column of `head` that each column lies under. One that is blank here leaves no trace."""
    old, new = _inked(head), _inked(table)
    if _width(table) == _width(head) and head.box and table.box:
        # Left and right pages have different margins, so only the width must agree.
        narrow, wide = sorted(box.x1 - box.x0 for box in (head.box, table.box))
        return list(range(_width(head))) if narrow > 0.75 * wide else None
    places = [
        [col for col, above in old.items() if shared_width(above, box) > 0]
        for _, box in sorted(new.items())
    ]
    single = [own[0] for own in places if len(own) == 1]
    return single if len(set(single)) == _width(table) and single == sorted(single) else None


def _inked(table: Table) -> dict[int, Box]:
    boxes: dict[int, list[Box]] = {}
    for cell in table.cells:
        if cell.col_span == 1:
            boxes.setdefault(cell.col, []).extend(line.box for line in cell.lines if line.box)
    return {col: enclose(own) for col, own in boxes.items()}


def _width(table: Table) -> int:
    return max(cell.col + cell.col_span for cell in table.cells)


def _top_row(table: Table) -> list[Cell]:
    return [cell for cell in table.cells if cell.row == 0]
