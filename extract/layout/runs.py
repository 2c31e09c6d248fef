"""Tables that no grid encloses: runs of lines whose gaps fall under each other."""

from collections.abc import Sequence
from itertools import pairwise

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.columns import Border, find_gutters
from tariffbook.extract.layout.edges import Ruling
from tariffbook.extract.layout.geometry import Interval, intersect, shared_width, unite
from tariffbook.extract.layout.page_columns import find_page_gutter
from tariffbook.extract.layout.phrases import Phrase, are_aligned, extent, group_lines, type_size
from tariffbook.extract.layout.verdicts import is_table
from tariffbook.extract.marks import leading_mark
from tariffbook.extract.model import Box

# Distances are in ems.
_MAX_GAP = 3.2
"""White space between two rows."""
_MAX_RULED_GAP = 6.0
_CLOSE = 1.0
_LEADING = 0.6
_HEADING_SIZE = 1.13
_MAX_LONE_LINES = 40
"""Lines without a gap, such as a long list of countries, between two that have one."""
_FULL_WIDTH = 0.9


class Strip:
    """Phrases that overlap in height: a line, or the staggered lines of centred cells."""

    __slots__ = ("bold", "box", "gaps", "has_values", "phrases", "size")

    def __init__(self, phrases: list[Phrase]) -> None:
        self.phrases = phrases
        self.box = extent(phrases)
        self.size = type_size(phrases)
        self.bold = all(phrase.bold for phrase in phrases)
        inked = unite((phrase.box.x0, phrase.box.x1) for phrase in phrases)
        self.gaps: list[Interval] = [(left[1], right[0]) for left, right in pairwise(inked)]
        self.has_values = any(
            p.is_value and p.box.x0 > inked[0][1] and not cues.is_year(p.text) for p in phrases
        )

    def crosses(self, left: float, right: float) -> bool:
        return any(p.box.x0 < left + 1 and p.box.x1 > right - 1 for p in self.phrases)


def make_strips(phrases: Sequence[Phrase]) -> list[Strip]:
    groups: list[list[Phrase]] = []
    last: list[Phrase] = []
    for line in group_lines(phrases):
        size = min(line[0].size, last[0].size) if last else 0.0
        if last and line[0].y - last[0].y < 0.8 * size:
            groups[-1] += line
        else:
            groups.append(list(line))
        last = line
    return [Strip(group) for group in groups]


def phrases_of(strips: Sequence[Strip]) -> list[Phrase]:
    return [phrase for strip in strips for phrase in strip.phrases]


def find_runs(
    phrases: Sequence[Phrase], ruling: Ruling, obstacles: Sequence[Box]
) -> list[list[Phrase]]:
    """The phrases of each table. No table reaches over an obstacle."""
    strips = make_strips(phrases)
    found: list[list[Phrase]] = []
    start = floor = 0
    while start < len(strips):
        if not strips[start].gaps:
            start += 1
            continue
        end = _run_end(strips, start, ruling, obstacles)
        body = strips[start:end]
        if gutter := find_page_gutter(phrases_of(body), ruling):
            start, end = _clear_of(gutter, strips, range(start, end), floor)
            both = phrases_of(strips[start:end])
            found += find_runs([p for p in both if p.x < gutter.x], ruling, obstacles)
            found += find_runs([p for p in both if p.x > gutter.x], ruling, obstacles)
            start = floor = end
            continue
        lines = group_lines(phrases_of(body))
        gutters = find_gutters(lines)
        if _is_caption(body, gutters, ruling) or not is_table(lines, gutters, ruling):
            start += 1
            continue
        start -= count_head(strips[floor:start], body, gutters, ruling)
        end += _count_tail(strips[end:], body, gutters, ruling)
        found.append(phrases_of(strips[start:end]))
        start = floor = end
    return found


def _run_end(strips: list[Strip], start: int, ruling: Ruling, obstacles: Sequence[Box]) -> int:
    """One past the last strip with a gap that goes on from the strip at `start`."""
    end, model, box = start + 1, strips[start], strips[start].box
    has_values = model.has_values
    for index in range(start + 1, len(strips)):
        above, strip = strips[index - 1], strips[index]
        between = Box(box.x0, above.box.bottom, box.x1, strip.box.top)
        ruled = (
            ruling.ruled_share(between.top - 2, between.bottom + 2, box.x0, box.x1) > _FULL_WIDTH
        )
        gap = (between.bottom - between.top) / strip.size
        if gap > (_MAX_RULED_GAP if ruled else _MAX_GAP) or index - end >= _MAX_LONE_LINES:
            break
        if any(intersect(between, obstacle) for obstacle in obstacles):
            break
        if has_values and _starts_afresh(strips[start : index + 1], end - start, box, ruling):
            break
        if not strip.gaps:
            if not _may_stand_inside(strip, model, box, ruling):
                break
            continue
        if not lines_up(strip, model.gaps) and not lines_up(strip, strips[end - 1].gaps):
            break
        if index > end and not _resumes(strip, strips[start:end], box, ruling):
            break
        end, has_values = index + 1, has_values or strip.has_values
        box = Box(min(box.x0, strip.box.x0), box.top, max(box.x1, strip.box.x1), strip.box.bottom)
        if len(strip.gaps) >= len(model.gaps):
            model = strip
    return end


def lines_up(strip: Strip, gaps: Sequence[Interval]) -> bool:
    """Whether a strip's gaps meet those of another, or the strip leaves these free."""
    met = sum(any(min(b, d) > max(a, c) for c, d in gaps) for a, b in strip.gaps)
    return 2 * met > min(len(strip.gaps), len(gaps)) or not any(strip.crosses(*gap) for gap in gaps)


def _resumes(strip: Strip, rows: Sequence[Strip], box: Box, ruling: Ruling) -> bool:
    """Whether a row that follows an interruption is ruled and aligned like those before it."""
    if not (strip.has_values and rows[-1].has_values) or len(strip.gaps) == len(rows[-1].gaps) > 1:
        return True

    def is_underlined(row: Strip, reach: float) -> bool:
        heights = row.box.bottom - 2, row.box.bottom + reach * row.size
        return ruling.ruled_share(*heights, box.x0, box.x1) > _FULL_WIDTH

    ruled = len(rows) > 2 and all(is_underlined(row, _CLOSE) for row in rows[-3:])
    if ruled and not is_underlined(strip, _MAX_RULED_GAP):
        return False
    earlier = phrases_of([*rows[:3], *rows[-8:]])
    values = [phrase for phrase in strip.phrases if phrase.box.x0 > strip.gaps[0][0]]
    return any(are_aligned(old, new) for new in values for old in earlier)


def _starts_afresh(run: list[Strip], end: int, box: Box, ruling: Ruling) -> bool:
    """Whether the last strip heads a new table: it has no values, and is set off from the old."""
    strip, last_row = run[-1], run[end - 1]
    if strip.has_values or not last_row.has_values:
        return False
    gaps = [b.box.top - a.box.bottom for a, b in pairwise(run)]
    usual = sorted(gaps[: end - 1])[(end - 1) // 2] if end > 1 else 0.5 * strip.size
    if max(gaps[end - 1 :]) < usual + 0.5 * strip.size:
        return False
    if strip.gaps:
        return strip.bold > last_row.bold or len(run) > end + 1 or gaps[-1] > usual + strip.size
    rules = [
        edge.at
        for edge in ruling.across_between(run[-2].box.bottom - 2, strip.box.top + 2)
        if edge.end - edge.start > _FULL_WIDTH * (box.x1 - box.x0)
    ]
    return bool(rules) and rules[-1] - rules[0] > 0.7 * strip.size


def _may_stand_inside(strip: Strip, model: Strip, box: Box, ruling: Ruling) -> bool:
    """Whether a line without gaps can be a section row, a spanner or wrapped text."""
    if _is_boxed(strip, box, ruling):
        return True
    if strip.size > _HEADING_SIZE * model.size or shared_width(strip.box, box) < -8 * strip.size:
        return False
    from_margin = strip.box.x0 < model.gaps[0][0]
    return strip.bold or not from_margin or not strip.crosses(*model.gaps[-1])


def _is_boxed(strip: Strip, box: Box, ruling: Ruling) -> bool:
    """Whether rules of the table's width run close above and below a line."""
    _, top, _, bottom = strip.box
    reach, middle = _CLOSE * strip.size, (top + bottom) / 2
    return all(
        ruling.ruled_share(*heights, box.x0, box.x1) > _FULL_WIDTH
        for heights in ((top - reach, middle), (middle, bottom + reach))
    )


def _clear_of(gutter: Border, strips: list[Strip], run: range, floor: int) -> tuple[int, int]:
    """The run, with all the strips around it that leave a page's gutter free."""
    start, end = run.start, run.stop
    while start > floor and not strips[start - 1].crosses(gutter.x, gutter.x):
        start -= 1
    while end < len(strips) and not strips[end].crosses(gutter.x, gutter.x):
        end += 1
    return start, end


def _is_caption(run: list[Strip], gutters: Sequence[Border], ruling: Ruling) -> bool:
    """Whether the first strip only happens to have a gap: "Table 1.   Rates by country"."""
    first = run[0]
    if len(run) < 3 or first.has_values or len(first.gaps) > 1:
        return False
    box = extent(phrases_of(run))
    over = ruling.ruled_share(first.box.top - 2 * first.size, first.box.top + 2, box.x0, box.x1)
    if over > _FULL_WIDTH or not gutters:
        return False
    return first.box.x0 < gutters[0].left and first.crosses(gutters[0].left, gutters[0].right)


def count_head(
    above: Sequence[Strip], body: Sequence[Strip], gutters: Sequence[Border], ruling: Ruling
) -> int:
    """How many of the strips above a table are its spanning headers or its first section row."""
    box = extent(phrases_of(body))
    sections = {(s.bold, round(s.size)) for s in body if not s.gaps and s.bold}
    size = max(strip.size for strip in body)
    below, count = body[0], 0
    for strip in reversed(above[-5:]):
        gap = (below.box.top - strip.box.bottom) / strip.size
        inside = strip.box.x0 > box.x0 - 2 * strip.size and strip.box.x1 < box.x1 + 3 * strip.size
        if (
            gap > 1.6
            or not inside
            or (strip.size > _HEADING_SIZE * size and not _is_boxed(strip, box, ruling))
        ):
            break
        closed = ruling.ruled_share(strip.box.bottom - 2, below.box.top + 2, box.x0, box.x1)
        over_values = strip.box.x0 > gutters[0].left and strip.size < _HEADING_SIZE * below.size
        ruled_above = (
            ruling.ruled_share(strip.box.top - 2.5 * strip.size, strip.box.top + 2, box.x0, box.x1)
            > _FULL_WIDTH
        )
        short = not strip.crosses(gutters[0].left, gutters[0].right)
        if closed > _FULL_WIDTH:
            belongs = _is_boxed(strip, box, ruling) and (strip.bold or over_values or short)
        elif over_values:
            belongs = gap < _CLOSE or ruled_above
        else:
            section = body[0].has_values and (strip.bold, round(strip.size)) in sections
            belongs = section or (short and (ruled_above or (gap < 0.4 and count > 0)))
        if not belongs:
            break
        below, count = strip, count + 1
    return count


def _count_tail(
    below: Sequence[Strip], body: Sequence[Strip], gutters: Sequence[Border], ruling: Ruling
) -> int:
    """How many of the strips under a table are wrapped text of its last row."""
    box = extent(phrases_of(body))
    row_gaps = [b.box.top - a.box.bottom for a, b in pairwise(body) if b.has_values]
    above, count = body[-1], 0
    for index, strip in enumerate(below[:_MAX_LONE_LINES], 1):
        gap, first = strip.box.top - above.box.bottom, strip.phrases[0]
        if gap > _LEADING * above.size or strip.gaps or strip.size > _HEADING_SIZE * above.size:
            break
        if any(strip.crosses(gutter.left, gutter.right) for gutter in gutters):
            break
        if ruling.parts_downward(above.box.bottom - 2, strip.box.top + 2, first.x):
            break
        if first.words[0].mark or leading_mark(first.text):
            break
        bottom = strip.box.bottom
        closed = ruling.ruled_share(bottom - 2, bottom + 1.5 * strip.size, box.x0, box.x1)
        over = " ".join(p.text for p in above.phrases if shared_width(p.box, strip.box) > 0)
        tight = gap < min(row_gaps, default=0.0) - 0.15 * strip.size
        alike = any(not s.gaps and s.size == strip.size < above.size for s in body)
        wrapped = tight or alike or cues.reads_on(over, first.text) or cues.dangles(over)
        if closed > _FULL_WIDTH or wrapped or strip.box.x0 > gutters[0].left:
            count = index
        above = strip
    return count
