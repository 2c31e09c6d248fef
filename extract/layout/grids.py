"""Closed cells among a page's edges, by pdfplumber's table geometry."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pdfplumber import table as geometry

from tariffbook.extract.layout.edges import Edge, Ruling
from tariffbook.extract.layout.geometry import area, enclose, holds
from tariffbook.extract.layout.phrases import Phrase, group_lines
from tariffbook.extract.layout.prose import find_prose
from tariffbook.extract.marks import leading_mark
from tariffbook.extract.model import Box

_TOUCH = 3.5
"""Points within which edges meet, so that double rules and the gaps in tiles are one line."""
_MAX_CROSSINGS = 6000
"""More than a page of cells can have: this is hatching or a map."""
_MIN_FILLED = 0.25
"""With text in fewer of its cells, a grid is a chart."""
_NOTE_WORDS = 18


@dataclass(frozen=True, slots=True)
class Grid:
    """Closed cells that touch, and the phrases in them."""

    box: Box
    phrases: list[Phrase]
    filled: list[Box]
    """The cells that hold text."""
    cells: int

    @property
    def is_chart(self) -> bool:
        return self.cells >= 8 and len(self.filled) < _MIN_FILLED * self.cells

    @property
    def is_table(self) -> bool:
        """Whether cells with text stand side by side in at least two rows."""
        rows: dict[float, int] = {}
        for cell in self.filled:
            rows[cell.bottom] = rows.get(cell.bottom, 0) + 1
        paired = sum(count > 1 for count in rows.values())
        return not self.is_chart and (
            paired > 1 or (paired == 1 and len(self.filled) > 3 > 0 and len(rows) > 1)
        )


def find_grids(ruling: Ruling, phrases: Sequence[Phrase]) -> list[Grid]:
    """Every group of closed cells, smallest first."""
    grids: list[Grid] = []
    for across, down in _networks(ruling):
        outline = _outline(across, down)
        inside = [phrase for phrase in phrases if holds(outline, phrase.x, phrase.y)]
        if not inside or len(across) * len(down) > _MAX_CROSSINGS * 20:
            continue
        content = _contents(_cells(across, down, outline), inside)
        kept = _without_text_panels(content, outline)
        whole = [list(kept)] if len(kept) == len(content) else geometry.cells_to_tables(list(kept))
        for group in whole:
            cells = [Box(*cell) for cell in group]
            filled = [cell for cell in cells if content[cell]]
            if filled:
                held = [phrase for cell in filled for phrase in content[cell]]
                grids.append(Grid(enclose(cells), held, filled, len(cells)))
    return sorted(grids, key=lambda grid: area(grid.box))


def _networks(ruling: Ruling) -> Iterator[tuple[list[Edge], list[Edge]]]:
    """Groups of edges that touch each other."""
    group_of: dict[Edge, tuple[list[Edge], list[Edge]]] = {}
    for upright in ruling.down:
        own: tuple[list[Edge], list[Edge]] = ([], [upright])
        for level in ruling.across_between(upright.start - _TOUCH, upright.end + _TOUCH):
            if not level.start - _TOUCH <= upright.at <= level.end + _TOUCH:
                continue
            other = group_of.get(level)
            if other is None:
                own[0].append(level)
                group_of[level] = own
            elif other is not own:
                own, other = (own, other) if len(own[0]) > len(other[0]) else (other, own)
                own[0].extend(other[0])
                own[1].extend(other[1])
                group_of.update(dict.fromkeys(other[0], own))
    yield from {id(group): group for group in group_of.values()}.values()


def _outline(across: list[Edge], down: list[Edge]) -> Box:
    return enclose(
        [Box(e.start, e.at, e.end, e.at) for e in across]
        + [Box(e.at, e.start, e.at, e.end) for e in down]
    )


def _cells(across: list[Edge], down: list[Edge], outline: Box) -> list[Box]:
    # Many tables leave their outer sides open; the outline closes them.
    x0, top, x1, bottom = outline
    across = [*across, Edge(top, x0, x1), Edge(bottom, x0, x1)]
    down = [*down, Edge(x0, top, bottom), Edge(x1, top, bottom)]
    edges = [_as_plumbed("h", Box(e.start, e.at, e.end, e.at)) for e in across]
    edges += [_as_plumbed("v", Box(e.at, e.start, e.at, e.end)) for e in down]
    merged = geometry.merge_edges(edges, _TOUCH, _TOUCH, 2 * _TOUCH, 2 * _TOUCH)
    crossings = geometry.edges_to_intersections(merged, _TOUCH, _TOUCH)
    if len(crossings) > _MAX_CROSSINGS:
        return []
    return [Box(*cell) for cell in geometry.intersections_to_cells(crossings)]


def _as_plumbed(orientation: str, box: Box) -> dict[str, Any]:
    size = {"width": box.x1 - box.x0, "height": box.bottom - box.top}
    return box._asdict() | size | {"orientation": orientation}


def _contents(cells: list[Box], phrases: list[Phrase]) -> dict[Box, list[Phrase]]:
    content: dict[Box, list[Phrase]] = {cell: [] for cell in sorted(cells, key=area)}
    for line in group_lines(phrases):
        top, bottom = min(p.y for p in line), max(p.y for p in line)
        level = [cell for cell in content if cell.top <= bottom and cell.bottom >= top]
        for phrase in line:
            if cell := next((c for c in level if holds(c, phrase.x, phrase.y)), None):
                content[cell].append(phrase)
    return content


def _without_text_panels(content: dict[Box, list[Phrase]], outline: Box) -> list[Box]:
    """Leave out cells of the full width that hold a caption, notes or a whole page."""
    if len(content) == 1:
        return list(content)
    kept = []
    for cell, phrases in content.items():
        at_side = min(cell.x0 - outline.x0, outline.x1 - cell.x1) < 2 * _TOUCH
        if (
            at_side
            and cell.bottom - cell.top > outline.bottom - outline.top - 4 * _TOUCH
            and find_prose(phrases)
        ):
            continue
        if phrases and cell.x1 - cell.x0 > outline.x1 - outline.x0 - 4 * _TOUCH:
            lines = group_lines(phrases)
            first = lines[0][0]
            wordy = sum(len(phrase.words) for phrase in phrases) >= _NOTE_WORDS
            noted = first.words[0].mark or leading_mark(first.text) is not None
            last = outline.bottom - cell.bottom < 2 * _TOUCH
            prose = all(len(line) == 1 for line in lines)
            if len(lines) > 4 or (last and prose and (wordy or noted)):
                continue
        kept.append(cell)
    return kept
