"""One list in several parts: tables that go on over pages, or wrap into a second set of columns."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.geometry import enclose, shared_width
from tariffbook.extract.model import Block, Box, Cell, Table

_SAME = 2.5
"""Points within which two pages have a border in the same place."""
_ALIKE = 0.75
"""The least ratio of widths of two parts of one table, whose labels may differ in length."""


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
        if _width(table) == _width(head):
            return replace(table, continues=True)
    elif _is_header(top[1:]):
        return None
    places = _by_borders(head, table) or _by_count(head, table) or _by_text(head, table)
    if places is None:
        return None
    cells = []
    for cell in table.cells:
        first, last = places[cell.col][0], places[cell.col + cell.col_span - 1][-1]
        cells.append(replace(cell, col=first, col_span=last - first + 1))
    return replace(table, cells=tuple(cells), continues=True)


def _is_header(cells: Sequence[Cell]) -> bool:
    """Words over the value columns: in bold, or several that differ, as "Free, Free" does not."""
    if not cells or any(cues.is_value(cell.text) for cell in cells):
        return False
    bold = all(line.bold for cell in cells for line in cell.lines)
    return bold or len({cell.text for cell in cells}) == len(cells) > 1


def _by_borders(head: Table, table: Table) -> list[range] | None:
    """The columns of `head` that each column covers, where the same rules run down both pages."""
    old, new = _borders(head), _borders(table)
    if len(old) <= _width(head) or len(new) <= _width(table):
        return None
    shift = old[0] - new[0]  # Left and right pages have different margins.
    places = [
        next((i for i, x in enumerate(old) if abs(x - own - shift) < _SAME), -1) for own in new
    ]
    if places[-1] != len(old) - 1 or any(a >= b for a, b in pairwise(places)):
        return None
    return [range(a, b) for a, b in pairwise(places)]


def _by_count(head: Table, table: Table) -> list[range] | None:
    if _width(table) != _width(head) or not (head.box and table.box):
        return None
    narrow, wide = sorted(box.x1 - box.x0 for box in (head.box, table.box))
    return [range(col, col + 1) for col in range(_width(head))] if narrow > _ALIKE * wide else None


def _by_text(head: Table, table: Table) -> list[range] | None:
    """By the text above each column. One that is blank on this page has left no trace."""
    old = _inked(head)
    places = [
        [col for col, above in old.items() if shared_width(above, box) > 0]
        for _, box in sorted(_inked(table).items())
    ]
    single = [own[0] for own in places if len(own) == 1]
    if len(set(single)) != _width(table) or single != sorted(single):
        return None
    return [range(col, col + 1) for col in single]


def _borders(table: Table) -> list[float]:
    sides = {c.col: c.box.x0 for c in table.cells if c.box}
    sides |= {c.col + c.col_span: c.box.x1 for c in table.cells if c.box}
    return [x for _, x in sorted(sides.items())]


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
