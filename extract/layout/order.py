"""Reading order: down the page, and column by column where it has columns."""

from collections.abc import Sequence
from itertools import pairwise

from tariffbook.extract.layout.geometry import Interval, unite
from tariffbook.extract.model import Block, Box, Paragraph, Table

_MAX_DEPTH = 12
_CLOSE = 20.0
"""Points."""


def in_reading_order(blocks: Sequence[Block], depth: int = 0) -> list[Block]:
    if len(blocks) < 2 or depth > _MAX_DEPTH:
        return sorted(blocks, key=lambda block: (_box(block).top, _box(block).x0))
    bands = _bands(blocks)
    if len(bands) > 1:
        return [block for band in bands for block in in_reading_order(band, depth + 1)]
    gutters = _gutters(blocks)
    if not gutters:
        return in_reading_order(blocks, _MAX_DEPTH + 1)
    cut = gutters[0][0]
    left = [block for block in blocks if _box(block).x0 < cut]
    right = [block for block in blocks if _box(block).x0 >= cut]
    return in_reading_order(left, depth + 1) + in_reading_order(right, depth + 1)


def _box(block: Block) -> Box:
    return block.box or Box(0, 0, 0, 0)


def _gutters(blocks: Sequence[Block]) -> list[Interval]:
    inked = unite((_box(block).x0, _box(block).x1) for block in blocks)
    return [(left[1], right[0]) for left, right in pairwise(inked)]


def _bands(blocks: Sequence[Block]) -> list[list[Block]]:
    """Blocks that stand beside each other, with those below that keep to the same columns."""
    levels: list[list[Block]] = []
    bottom = float("-inf")
    for block in sorted(blocks, key=lambda block: _box(block).top):
        if _box(block).top >= bottom - 1:
            levels.append([])
        levels[-1].append(block)
        bottom = max(bottom, _box(block).bottom)
    bands = levels[:1]
    for level, following in zip(levels[1:], [*levels[2:], []], strict=False):
        # A short line alone under the columns is the heading of what follows them.
        lone = len(level) == 1 and not _is_substantial(level[0])
        if _share_columns(bands[-1], level + following if lone else level) or _tops_column(
            bands[-1], level
        ):
            bands[-1] = bands[-1] + level
        else:
            bands.append(level)
    return bands


def _tops_column(band: list[Block], level: list[Block]) -> bool:
    """Whether a lone block starts a later column, a little higher than the first column starts."""
    box, gutters = _box(band[0]), _gutters(band + level)
    close = min(_box(block).top for block in level) - box.bottom < _CLOSE
    return (
        len(band) == 1
        and close
        and bool(gutters)
        and box.x0 >= gutters[0][1]
        and bool(_gutters(level))
    )


def _are_headings(level: list[Block]) -> bool:
    tops = [b for b in level if _box(b).top < _box(level[0]).top + 2]
    return len(tops) > 1 and all(isinstance(b, Paragraph) and b.lines[-1].bold for b in tops)


def _is_substantial(block: Block) -> bool:
    return isinstance(block, Table) or len(block.lines) > 2


def _share_columns(band: list[Block], level: list[Block]) -> bool:
    if not _gutters(band) or not _gutters(band + level):
        return False
    if _are_headings(level) and any(map(_is_substantial, band)):
        return False  # Level headings start a new row of panels.
    # A title with a date at its right is no start of two columns.
    return any(map(_is_substantial, band)) or bool(_gutters(level))
