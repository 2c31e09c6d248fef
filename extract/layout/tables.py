"""The one table builder: the phrases of a region and the edges around them, to cells."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from tariffbook.extract.layout.columns import (
    Border,
    find_borders,
    part_at_gutters,
    word_space,
)
from tariffbook.extract.layout.edges import Ruling, coverage
from tariffbook.extract.layout.geometry import Interval
from tariffbook.extract.layout.phrases import Phrase, extent, group_lines, join, to_line, type_size
from tariffbook.extract.layout.pieces import inked_widths, place
from tariffbook.extract.layout.rows import Row, find_rows
from tariffbook.extract.layout.shading import PAPER, VISIBLE, shades_at
from tariffbook.extract.layout.spanners import widen_spanners, widen_values
from tariffbook.extract.layout.spans import Slot, find_slots
from tariffbook.extract.layout.strips import FULL_WIDTH
from tariffbook.extract.marks import is_mark
from tariffbook.extract.model import Box, Cell, Line, Page, Table

_MARK_SIZE = 0.8


def build_table(phrases: Sequence[Phrase], ruling: Ruling, page: Page) -> Table:
    box = extent(phrases)
    ruling = ruling.around(box, type_size(phrases))
    borders = find_borders(phrases, ruling)
    space = word_space(phrases)
    parted = [part for phrase in phrases for part in part_at_gutters(phrase, borders, space)]
    lines = [place(line, borders) for line in group_lines(parted)]
    xs = [box.x0, *(border.x for border in borders), box.x1]
    ink = inked_widths(lines, list(pairwise(xs)))
    lines = widen_values(widen_spanners(lines, borders, ink, ruling), borders)
    rows = find_rows(lines, ruling, _room(ink, borders))
    slots = find_slots(rows, borders, ink)
    box = _out_to_rules(box, rows)
    xs[0], xs[-1] = box.x0, box.x1
    ys = [box.top, *(_parting(above, below) for above, below in pairwise(rows)), box.bottom]
    return Table(page=page.info.number, cells=make_cells(slots, xs, ys, page), box=box)


def make_cells(
    slots: list[Slot], xs: Sequence[float], ys: Sequence[float], page: Page
) -> tuple[Cell, ...]:
    """Cells in reading order; `xs` and `ys` are the lines of the grid."""
    slots = sorted(slots, key=lambda slot: (slot.top, slot.first))
    # The gap between two tiles can look like a row, but no cell starts in it.
    starts = sorted({slot.top for slot in slots})
    shades = shades_at(page.fills, [(slot.phrases[0].x, slot.phrases[0].y) for slot in slots])
    return tuple(
        Cell(
            lines=_lines(slot.phrases),
            box=Box(xs[slot.first], ys[slot.top], xs[slot.last + 1], ys[slot.bottom + 1]),
            row=bisect_left(starts, slot.top),
            col=slot.first,
            row_span=bisect_right(starts, slot.bottom) - bisect_left(starts, slot.top),
            col_span=slot.last - slot.first + 1,
            shaded=shade < PAPER - VISIBLE,
        )
        for slot, shade in zip(slots, shades, strict=True)
    )


def _out_to_rules(text: Box, rows: Sequence[Row]) -> Box:
    """The box of a table's text, as wide as the rules between its rows if they are wider."""
    rules = [r for row in rows for r in row.rules if coverage([r], text.x0, text.x1) > FULL_WIDTH]
    if not rules:
        return text
    rule = min(rules, key=lambda rule: rule.end - rule.start)
    return text._replace(x0=min(text.x0, rule.start), x1=max(text.x1, rule.end))


def _lines(phrases: Sequence[Phrase]) -> tuple[Line, ...]:
    lines: list[Phrase] = []
    for line in map(join, group_lines(phrases)):
        # A mark that wrapped onto a line of its own has nothing beside it to be raised above.
        if (
            lines
            and line.size < _MARK_SIZE * lines[-1].size
            and line.text.endswith(")")
            and is_mark(line.text)
        ):
            line = Phrase([replace(word, mark=True) for word in line.words])
        lines.append(line)
    return tuple(map(to_line, lines))


def _room(ink: list[Interval], borders: Sequence[Border]) -> list[Interval]:
    """The width that text could take up before it wraps, as far as the page shows it."""
    room = []
    for (x0, x1), right in zip(ink, [*borders, None], strict=True):
        if right:
            x1 = max(x1, right.left if right.rules else right.x - (right.right - right.left) / 4)
        room.append((x0, x1))
    return room


def _parting(above: Row, below: Row) -> float:
    if below.rules:
        return below.rules[0].at
    return (above.lines[-1][0].phrase.y + below.lines[0][0].phrase.y) / 2
