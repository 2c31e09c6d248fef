"""Closed cells among a page's edges, by pdfplumber's table geometry."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pdfplumber import table as geometry

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.edges import Edge, Ruling
from tariffbook.extract.layout.geometry import area, enclose, holds, unite
from tariffbook.extract.layout.phrases import Phrase, group_lines
from tariffbook.extract.layout.prose import find_prose
from tariffbook.extract.marks import leading_mark
from tariffbook.extract.model import Box

_TOUCH = 3.5
"""Points within which edges meet, so that double rules and the gaps in tiles are one line."""
_MAX_CROSSINGS = 6000
"""More than a page of cells can have: this is hatching or a map."""
_MAX_EDGE_PAIRS = 120_000
_CHART_CELLS, _MIN_FILLED = 8, 0.25
"""With text in fewer of its cells, a grid is a chart."""
_UNDIVIDED = 0.4
"""With this share of undivided cells, the rules do not show where the table ends."""
_NOTE_WORDS = 18
_HEADER_WORDS = 5
_SECTION_LINES = 4
"""The most lines that a section row has."""


@dataclass(frozen=True, slots=True)
class Grid:
    """Closed cells that touch, and the phrases in them."""

    box: Box
    phrases: list[Phrase]
    filled: list[Box]
    """The cells that hold text."""
    cells: int
    undivided: int
    """How many cells hold a value beside other text, with only a gap between them."""

    @property
    def is_chart(self) -> bool:
        if self.cells < _CHART_CELLS or len(self.filled) >= _MIN_FILLED * self.cells:
            return False
        # A spreadsheet printed with its grid lines is as empty, but has labels beside amounts.
        priced = [
            line
            for line in group_lines(self.phrases)
            if not line[0].is_value and any(cues.is_amount(phrase.text) for phrase in line[1:])
        ]
        return len(priced) < 2

    @property
    def is_table(self) -> bool:
        """Whether cells with text stand side by side, in two rows or in one of several."""
        rows = Counter(cell.bottom for cell in self.filled)
        paired = sum(count > 1 for count in rows.values())
        several = len(rows) > 1 and len(self.filled) > 3
        # Stripes and highlights close a few cells too, but leave most columns to white space.
        ruled = self.undivided < _UNDIVIDED * len(self.filled)
        enough = paired >= (1 if several or self._is_one_record else 2)
        return enough and ruled and not self.is_chart

    @property
    def _is_one_record(self) -> bool:
        """A label's cell and a price's, of which one has several lines."""
        if not self.cells == len(self.filled) == 2 or len(self.phrases) < 3:
            return False
        label = min(self.filled)
        return {holds(label, p.x, p.y) for p in self.phrases if cues.is_amount(p.text)} == {False}


def find_grids(ruling: Ruling, phrases: Sequence[Phrase]) -> list[Grid]:
    """Every group of closed cells, smallest first."""
    grids: list[Grid] = []
    for across, down in _networks(ruling):
        outline = _outline(across, down)
        inside = [phrase for phrase in phrases if holds(outline, phrase.x, phrase.y)]
        if not inside or len(across) * len(down) > _MAX_EDGE_PAIRS:
            continue
        content = _contents(_cells(across, down, outline), inside)
        kept = [cell for cell, own in content.items() if not _is_text_panel(cell, own, outline)]
        groups = [kept] if len(kept) == len(content) else geometry.cells_to_tables([*kept])
        for group in groups:
            cells = [Box(*cell) for cell in group]
            filled = [cell for cell in cells if content[cell]]
            if filled:
                undivided = sum(_is_undivided(content[cell]) for cell in filled)
                held = [phrase for cell in filled for phrase in content[cell]]
                grids.append(Grid(enclose(cells), held, filled, len(cells), undivided))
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


def _is_undivided(phrases: list[Phrase]) -> bool:
    return len(phrases) > 1 and any(p.is_value for line in group_lines(phrases) for p in line[1:])


def _is_text_panel(cell: Box, phrases: list[Phrase], outline: Box) -> bool:
    """Whether a cell is a sidebar, the notes under a table or the body of a framed page."""
    left, top, right, bottom = (abs(a - b) < 2 * _TOUCH for a, b in zip(cell, outline, strict=True))
    if not phrases or (left and right and top and bottom):
        return False
    if not (left and right):
        return (left or right) and top and bottom and bool(find_prose(phrases))
    lines = group_lines(phrases)
    first = lines[0][0]
    wordy = sum(len(phrase.words) for phrase in phrases) >= _NOTE_WORDS
    noted = first.words[0].mark or leading_mark(first.text) is not None
    is_note = bottom and (wordy or noted) and all(len(line) == 1 for line in lines)
    return is_note or (len(lines) > _SECTION_LINES and not (top and _are_headers(phrases)))


def _are_headers(phrases: list[Phrase]) -> bool:
    """Short texts side by side, as on a dark band that hides the rules between its cells."""
    short = all(len(p.words) <= _HEADER_WORDS and not cues.is_amount(p.text) for p in phrases)
    stacks = unite((phrase.box.x0, phrase.box.x1) for phrase in phrases)
    return short and len(stacks) > 2 and len(group_lines(phrases)) <= 3 * _SECTION_LINES
