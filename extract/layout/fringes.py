"""The lines just above and below a run of rows: part of the table, or text around it."""

from collections.abc import Sequence
from itertools import pairwise

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.columns import Border
from tariffbook.extract.layout.edges import Ruling
from tariffbook.extract.layout.geometry import shared_width
from tariffbook.extract.layout.phrases import extent
from tariffbook.extract.layout.strips import CLOSE, HEADING_SIZE, Strip, phrases_of
from tariffbook.extract.marks import leading_mark
from tariffbook.extract.model import Box

# Distances are in ems.
_HEAD_LINES = 5
_SECTION_LINES = 2
_HEAD_GAP = 1.6
_HEAD_REACH = 2.5
"""How far above a header's line the table's top rule may run, and how far the line may jut out."""
_LEADING = 0.6
_TIGHTER = 0.15


def is_caption(body: Sequence[Strip], gutters: Sequence[Border], ruling: Ruling) -> bool:
    """Whether the first strip only happens to have a gap: "Table 1.   Rates by country"."""
    first = body[0]
    if len(body) < 3 or first.has_values or len(first.gaps) > 1 or not gutters:
        return False
    if first.is_ruled_over(extent(phrases_of(body)), ruling, _HEAD_REACH):
        return False
    return first.box.x0 < gutters[0].left and first.crosses(gutters[0].left, gutters[0].right)


def count_head(
    above: Sequence[Strip], body: Sequence[Strip], gutter: Border, ruling: Ruling, ceiling: float
) -> int:
    """How many of the strips above a table are its spanning headers or its first section row.

    `ceiling` is where the table before it ends, whose last rule is not this one's first.
    """
    box, size = extent(phrases_of(body)), max(strip.size for strip in body)
    sections = {round(strip.size) for strip in body if strip.bold and not strip.gaps}
    row_gap = min((a.gap_to(b) for a, b in pairwise(body)), default=0.0)
    below, count = body[0], 0
    # Section rows may stand between the first values and a header that has no gap of its own.
    headless = body[0].has_values
    for number, strip in enumerate(reversed(above[-_HEAD_LINES:]), 1):
        gap, boxed = strip.gap_to(below), strip.is_boxed(box, ruling)
        juts = max(box.x0 - strip.box.x0, strip.box.x1 - box.x1) > _HEAD_REACH * strip.size
        if gap > _HEAD_GAP or juts or (strip.size > HEADING_SIZE * size and not boxed):
            break
        over_values = strip.box.x0 > gutter.left
        over_labels = not strip.crosses(gutter.left, gutter.right)
        reach = min(_HEAD_REACH, (strip.box.top - ceiling) / strip.size - CLOSE)
        under_top_rule = strip.is_ruled_over(box, ruling, reach)
        if strip.rules_down_to(below, box, ruling):
            belongs = boxed and (strip.bold or over_values or over_labels)
        elif over_values:
            belongs = gap < max(CLOSE, row_gap + _TIGHTER) or under_top_rule
        else:
            section = body[0].has_values and strip.bold and round(strip.size) in sections
            wrapped = count > 0 and gap < _LEADING
            belongs = section or (over_labels and (under_top_rule or wrapped))
        if belongs and (over_values or count == number - 1):
            count, headless = number, headless and not over_values
        elif not (headless and over_labels and number <= _SECTION_LINES):
            break
        below = strip
    return count


def count_tail(
    below: Sequence[Strip], body: Sequence[Strip], gutters: Sequence[Border], ruling: Ruling
) -> int:
    """How many of the strips under a table are wrapped text of its last row."""
    box = extent(phrases_of(body))
    row_gap = min((a.gap_to(b) for a, b in pairwise(body) if b.has_values), default=0.0)
    small_print = {strip.size for strip in body if not strip.gaps and strip.size < body[0].size}
    above, count = body[-1], 0
    for index, strip in enumerate(below, 1):
        if not _may_be_wrapped(strip, above, gutters, ruling):
            break
        if (
            above.gap_to(strip) < row_gap - _TIGHTER
            or strip.size in small_print
            or strip.box.x0 > gutters[0].left
            or strip.is_ruled_under(box, ruling, _HEAD_GAP)
            or _reads_on(above, strip.box, strip.phrases[0].text)
        ):
            count = index
        above = strip
    return count


def _may_be_wrapped(strip: Strip, above: Strip, gutters: Sequence[Border], ruling: Ruling) -> bool:
    first = strip.phrases[0]
    return not (
        above.gap_to(strip) > _LEADING
        or strip.gaps
        or strip.size > HEADING_SIZE * above.size
        or any(strip.crosses(gutter.left, gutter.right) for gutter in gutters)
        or ruling.parts_downward(above.phrases[-1].y, first.y, first.x)
        or first.words[0].mark
        or leading_mark(first.text)
    )


def _reads_on(above: Strip, place: Box, text: str) -> bool:
    over = " ".join(p.text for p in above.phrases if shared_width(p.box, place) > 0)
    return cues.reads_on(over, text) or cues.dangles(over)
