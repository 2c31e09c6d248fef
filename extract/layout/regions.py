"""Where a page's tables are: ruled grids first, then boxes, then aligned text."""

from collections.abc import Sequence

from tariffbook.extract.layout.cards import build_card, is_card
from tariffbook.extract.layout.columns import find_gutters
from tariffbook.extract.layout.continuation import split_repeats
from tariffbook.extract.layout.edges import Ruling
from tariffbook.extract.layout.geometry import centre, holds, shared_width
from tariffbook.extract.layout.grids import Grid, find_grids
from tariffbook.extract.layout.phrases import Phrase, extent, group_lines
from tariffbook.extract.layout.runs import Strip, find_runs, make_strips, phrases_of
from tariffbook.extract.layout.tables import build_table
from tariffbook.extract.model import Box, Page, Table


def find_tables(
    phrases: Sequence[Phrase], ruling: Ruling, page: Page
) -> tuple[list[Table], list[Phrase]]:
    """A page's tables, and the phrases that stand in none."""
    free = dict.fromkeys(phrases)
    grids = find_grids(ruling, phrases)
    ruled: list[Grid] = []
    for grid in grids:
        if grid.is_table and not any(holds(grid.box, *centre(inner.box)) for inner in ruled):
            ruled.append(grid)
    tables: list[Table] = []

    def take(region: Sequence[Phrase]) -> Sequence[Phrase]:
        for phrase in region:
            free.pop(phrase, None)
        return region

    for grid in ruled:
        take(grid.phrases)
    for grid in ruled:
        region = grid.phrases + _outside_labels(grid, list(free))
        region += _outside_rows(region, [p for p in free if p not in region], ruling)
        tables.append(build_table(take(region), ruling, page))
    for grid in grids:
        if all(phrase in free for phrase in grid.phrases) and is_card(grid, grids, phrases):
            take(grid.phrases)
            tables.append(build_card(grid, page))
    charts = [grid.box for grid in grids if grid.is_chart]
    loose = [p for p in free if not any(holds(chart, p.x, p.y) for chart in charts)]
    obstacles = [table.box for table in tables if table.box] + charts
    tables += [build_table(take(run), ruling, page) for run in find_runs(loose, ruling, obstacles)]
    return [part for table in tables for part in split_repeats(table)], list(free)


def _outside_labels(grid: Grid, free: Sequence[Phrase]) -> list[Phrase]:
    """The labels to the left of a grid that rules its values alone."""
    box = grid.box
    beside = [p for p in free if p.x < box.x0 and box.top < p.y < box.bottom]
    rows = [line for line in group_lines(grid.phrases) if line[0].is_value]
    labelled = sum(any(abs(p.y - row[0].y) < 0.7 * p.size for p in beside) for row in rows)
    if 2 * len(rows) < len(group_lines(grid.phrases)) - 6 or labelled < max(2, 0.7 * len(rows)):
        return []
    wordy = sum(len(p.words) > 6 and p.text[:1].islower() for p in beside)
    return [] if 4 * wordy > len(beside) else beside


def _outside_rows(region: list[Phrase], free: Sequence[Phrase], ruling: Ruling) -> list[Phrase]:
    """Headers above a grid and rows below it that keep to its columns without being ruled."""
    box = extent(region)
    strips = make_strips([p for p in free if shared_width(p.box, box) > 0])
    above = [strip for strip in reversed(strips) if strip.box.bottom < box.top + 2]
    below = [strip for strip in strips if strip.box.top > box.bottom - 2]
    if not any(side and side[0].gaps for side in (above, below)):
        return []
    gutters = [(g.left, g.right) for g in find_gutters(group_lines(region))]

    def adjoining(side: list[Strip], *, values: bool) -> list[Strip]:
        taken: list[Strip] = []
        last: Box = box
        for strip in side:
            gap = max(strip.box.top - last.bottom, last.top - strip.box.bottom) / strip.size
            fits = all(any(a < d and c < b for c, d in gutters) for a, b in strip.gaps)
            crossed = sum(strip.crosses(*gutter) for gutter in gutters)
            if gap > 1.3 or not strip.gaps or not fits or crossed or strip.has_values != values:
                break
            taken.append(strip)
            last = strip.box
        return taken

    return phrases_of(adjoining(above, values=False) + adjoining(below, values=True))
