"""Where a page's tables are: ruled grids first, then boxes, then aligned text."""

from collections.abc import Sequence

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.cards import build_card, is_card
from tariffbook.extract.layout.columns import Border, find_gutters
from tariffbook.extract.layout.continuation import split_repeats
from tariffbook.extract.layout.edges import Ruling
from tariffbook.extract.layout.fringes import count_tail
from tariffbook.extract.layout.geometry import centre, holds, shared_height, shared_width
from tariffbook.extract.layout.grids import Grid, find_grids
from tariffbook.extract.layout.phrases import Phrase, extent, group_lines
from tariffbook.extract.layout.prose import find_prose
from tariffbook.extract.layout.runs import find_runs
from tariffbook.extract.layout.strips import Strip, make_strips, phrases_of
from tariffbook.extract.layout.tables import build_table
from tariffbook.extract.layout.verdicts import is_scrawl
from tariffbook.extract.model import Box, Page, Table

# White space, in ems.
_ROW_GAP = 1.8
_BLOCK_GAP = 2.2
_HEADER_GAP = 1.3
_LEVEL, _CENTRED = 0.2, 0.7
"""How far a label's baseline may miss its row's: set level with it, or wrapped and centred."""
_SAME_WIDTH = 0.85
_HEADER_LINES = 6

Region = list[Phrase]


def find_tables(
    phrases: Sequence[Phrase], ruling: Ruling, page: Page
) -> tuple[list[Table], list[Phrase]]:
    """A page's tables, and the phrases that stand in none."""
    grids = find_grids(ruling, phrases)
    ruled: list[Grid] = []
    for grid in grids:
        if grid.is_table and not any(holds(grid.box, *centre(inner.box)) for inner in ruled):
            ruled.append(grid)
    free = _without(phrases, [grid.phrases for grid in ruled])
    regions: list[Region] = []
    for grid in ruled:
        region = grid.phrases + _outside_labels(grid, free)
        regions.append(region + _outside_rows(region, grid.box, _without(free, [region]), ruling))
        free = _without(free, regions[-1:])
    cards: list[Grid] = []
    for grid in grids:
        if set(grid.phrases).issubset(free) and is_card(grid, grids, phrases):
            cards.append(grid)
            free = _without(free, [grid.phrases])
    charts = [grid.box for grid in grids if grid.is_chart]
    loose = [p for p in free if not any(holds(chart, p.x, p.y) for chart in charts)]
    regions += find_runs(loose, ruling, [*map(extent, regions), *(c.box for c in cards), *charts])
    regions = [region for region in regions if not is_scrawl(region)]
    free = _without(phrases, [*regions, *(card.phrases for card in cards)])
    tables = [build_table(region, ruling, page) for region in _stacked(regions, free)]
    parts = [part for table in tables for part in split_repeats(table)]
    return parts + [build_card(card, page) for card in cards], free


def _without(phrases: Sequence[Phrase], regions: Sequence[Region]) -> list[Phrase]:
    taken = {phrase for region in regions for phrase in region}
    return [phrase for phrase in phrases if phrase not in taken]


def _stacked(regions: Sequence[Region], free: Sequence[Phrase]) -> list[Region]:
    """Join blocks of rows that stand close under each other in the same columns."""
    joined: list[Region] = []
    for region in sorted(regions, key=lambda region: extent(region).top):
        above = next((upper for upper in reversed(joined) if _leads_to(upper, region, free)), None)
        if above is None:
            joined.append(list(region))
        else:
            above += region
    return joined


def _leads_to(upper: Region, lower: Region, free: Sequence[Phrase]) -> bool:
    above, below = extent(upper), extent(lower)
    between = Box(below.x0, above.bottom, below.x1, below.top)
    if not 0 < below.top - above.bottom < _BLOCK_GAP * lower[0].size:
        return False
    if shared_width(above, below) < _SAME_WIDTH * max(box.x1 - box.x0 for box in (above, below)):
        return False
    if any(holds(between, p.x, p.y) for p in free):
        return False
    if _is_header_of(upper, lower):
        return True
    first = next((strip for strip in make_strips(lower) if strip.gaps), None)
    if not (first and first.has_values):
        return False
    if first.bold and not any(cues.is_amount(phrase.text) for phrase in first.phrases):
        return False  # Tiers or sizes that head a table of its own.
    gutters, own = (find_gutters(group_lines(region)) for region in (upper, lower))
    return len(gutters) == len(own) and _keeps_to(first, gutters)


def _is_header_of(upper: Region, lower: Region) -> bool:
    """Whether a few bold lines head the amounts that follow as closely as a row would.

    A header in tiles of its own, or in spaced tiers, is first found as a table by itself.
    """
    close = extent(lower).top - extent(upper).bottom < _HEADER_GAP * lower[0].size
    worded = all(phrase.bold and not cues.is_amount(phrase.text) for phrase in upper)
    priced = any(cues.is_amount(phrase.text) for phrase in lower)
    return close and worded and priced and len(group_lines(upper)) <= _HEADER_LINES


def _keeps_to(strip: Strip, gutters: Sequence[Border]) -> bool:
    """Whether each gap of a strip meets a gutter, and no text of it crosses one."""
    met = all(any(a < g.right and g.left < b for g in gutters) for a, b in strip.gaps)
    return bool(strip.gaps) and met and not any(strip.crosses(g.left, g.right) for g in gutters)


def _outside_labels(grid: Grid, free: Sequence[Phrase]) -> list[Phrase]:
    """The labels to the left of a grid that rules its values alone."""
    box, lines = grid.box, group_lines(grid.phrases)
    beside = [p for p in free if p.x < box.x0 and box.top < p.y < box.bottom]
    rows = [line[0] for line in lines if line[0].is_value]
    if len(rows) < max(2, (len(lines) - _HEADER_LINES) / 2) or not beside:
        return []
    if any(len(line) > 1 and line[-1].is_value for line in group_lines(beside)):
        return []  # They have values of their own.
    offsets = sorted(min(abs(p.y - row.y) for p in beside) / row.size for row in rows)
    level = offsets[-1] < _LEVEL
    near = offsets[(3 * len(offsets) - 1) // 4] < _CENTRED
    return beside if level or (near and not find_prose(beside)) else []


def _outside_rows(
    region: Region, outline: Box, free: Sequence[Phrase], ruling: Ruling
) -> list[Phrase]:
    """Headers above a grid and rows below it that keep to its columns without being ruled."""
    box = extent(region)
    strips = make_strips([phrase for phrase in free if shared_width(phrase.box, box) > 0])
    above = [strip for strip in reversed(strips) if strip.box.bottom < box.top + 2]
    below = [strip for strip in strips if strip.box.top > box.bottom - 2]
    if not any(-shared_height(s.box, outline) < _ROW_GAP * s.size for s in above[:1] + below[:1]):
        return []
    gutters = find_gutters(group_lines(region))
    head = _adjoining(above, outline, gutters, values=False)
    rows = _adjoining(below, outline, gutters, values=True)
    rest = below[len(rows) :]
    tail = count_tail(rest, make_strips(region) + rows, gutters, ruling) if gutters else 0
    return phrases_of(head + rows + rest[:tail])


def _adjoining(
    strips: Sequence[Strip], last: Box, gutters: Sequence[Border], *, values: bool
) -> list[Strip]:
    taken: list[Strip] = []
    for strip in strips:
        near = -shared_height(strip.box, last) < _ROW_GAP * strip.size
        if not (near and strip.has_values == values and _keeps_to(strip, gutters)):
            break
        taken.append(strip)
        last = strip.box
    return taken
