"""Tables that no grid encloses: runs of lines whose gaps fall under each other."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median_high

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.columns import Border, find_gutters
from tariffbook.extract.layout.edges import Ruling
from tariffbook.extract.layout.fringes import count_head, count_tail, is_caption
from tariffbook.extract.layout.geometry import Interval, enclose, intersect, shared_width
from tariffbook.extract.layout.page_columns import find_page_gutter
from tariffbook.extract.layout.phrases import Phrase, are_aligned, extent, group_lines
from tariffbook.extract.layout.strips import HEADING_SIZE, Strip, make_strips, phrases_of
from tariffbook.extract.layout.verdicts import is_table
from tariffbook.extract.model import Box

# White space, in ems.
_MAX_GAP = 3.2
_MAX_SURE_GAP = 6.0
"""Across a rule, or before a row that is set exactly like the one above."""
_SET_OFF = 0.5
"""More than is usual between a table's rows: what stands before a new header."""
_EMPTY_BAND = 0.7
_ASIDE = 8.0

_MAX_LONE_LINES = 40
"""Lines without a gap, such as a long list of countries, between two that have one."""
_MAX_REMARK_LINES = 2
"""Lines of text across all the columns that may interrupt a table."""
_RECENT = 12
"""Rows that a new one is compared with."""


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
        body = _Run(strips[start], ruling).grow(strips[start + 1 :], obstacles)
        end = start + len(body)
        if gutter := find_page_gutter(phrases_of(body), ruling):
            start, end = _clear_of(gutter, strips, start, floor, ruling)
            both = phrases_of(strips[start:end])
            for side in ([p for p in both if p.x < gutter.x], [p for p in both if p.x >= gutter.x]):
                found += find_runs(side, ruling, obstacles) if len(side) < len(both) else []
            start = floor = end
            continue
        lines = group_lines(phrases_of(body))
        gutters = find_gutters(lines)
        if is_caption(body, gutters, ruling) or not is_table(lines, gutters, ruling):
            # A table may start a little further down; skipping ahead keeps a long page linear.
            start += 1 + len(body) // _MAX_LONE_LINES * _RECENT
            continue
        earlier = [*obstacles, *map(extent, found[-1:])]
        ceiling = max((box.bottom for box in earlier if box.bottom < body[0].box.top), default=0)
        start -= count_head(strips[floor:start], body, gutters[0], ruling, ceiling)
        end += count_tail(strips[end : end + _MAX_LONE_LINES], body, gutters, ruling)
        found.append(phrases_of(strips[start:end]))
        start = floor = end
    return found


class _Run:
    """Strips that make up a table, taken from the top down."""

    def __init__(self, first: Strip, ruling: Ruling) -> None:
        self._ruling = ruling
        self._strips = [first]
        self._box = first.box
        self._model = first
        """The latest of the strips with the most gaps."""

    def grow(self, below: Sequence[Strip], obstacles: Sequence[Box]) -> list[Strip]:
        """Lines without a gap are taken only once a row follows them."""
        lone: list[Strip] = []
        for strip in below:
            above = (lone or self._strips)[-1]
            between = Box(self._box.x0, above.box.bottom, self._box.x1, strip.box.top)
            if any(intersect(between, obstacle) for obstacle in obstacles):
                break
            if self._is_too_far(above, strip) or self._starts_afresh(lone, strip):
                break
            if not strip.gaps:
                if len(lone) == _MAX_LONE_LINES or self._ends_table(strip):
                    break
                lone.append(strip)
            elif self._goes_on(lone, strip):
                self._strips += [*lone, strip]
                self._box = enclose((self._box, strip.box))
                self._model = max(strip, self._model, key=lambda own: len(own.gaps))
                lone = []
            else:
                break
        return self._strips

    def _is_too_far(self, above: Strip, strip: Strip) -> bool:
        gap = above.gap_to(strip)
        if not _MAX_GAP < gap <= _MAX_SURE_GAP:
            return gap > _MAX_GAP
        return not (above.rules_down_to(strip, self._box, self._ruling) or self._repeats(strip))

    def _repeats(self, strip: Strip) -> bool:
        """Whether a strip has several values, each set exactly under one of the last row's."""
        values, last = strip.after_label, self._strips[-1].after_label
        aligned = all(any(are_aligned(old, new) for old in last) for new in values)
        return strip.has_values and len(values) > 1 and aligned

    def _starts_afresh(self, lone: list[Strip], strip: Strip) -> bool:
        """Whether a strip heads a new table: it has no values, and is set off from the old one."""
        last = self._strips[-1]
        if strip.has_values or not last.has_values:
            return False
        if strip.gaps and strip.box.x0 > last.gaps[0][0] and (strip.bold or lone) and not last.bold:
            return True  # Headers over the values, with an empty corner.
        if not self._is_set_off(lone, strip):
            return False
        if strip.gaps and (strip.bold or lone or self._is_set_off(lone, strip, 2 * _SET_OFF)):
            return True
        rules = (lone or [last])[-1].rules_down_to(strip, self._box, self._ruling)
        return bool(rules) and rules[-1] - rules[0] > _EMPTY_BAND * strip.size

    def _is_set_off(self, lone: list[Strip], strip: Strip, by: float = _SET_OFF) -> bool:
        """Whether there is more white space since the last row than between the rows."""
        rows = [a.gap_to(b) for a, b in pairwise(self._strips[-_RECENT:])]
        usual = median_high(rows) if rows else _SET_OFF
        return any(a.gap_to(b) >= usual + by for a, b in pairwise([self._strips[-1], *lone, strip]))

    def _ends_table(self, strip: Strip) -> bool:
        """Whether a line without gaps is a heading, or stands somewhere else on the page."""
        aside = self._model.has_values and shared_width(strip.box, self._box) < -_ASIDE * strip.size
        large = strip.size > HEADING_SIZE * self._model.size
        # "4." heads the next chapter, unless the table has numbered sections of its own.
        chapter = (
            self._strips[-1].has_values
            and _is_numbered(strip)
            and not any(map(_is_numbered, self._strips))
        )
        return (aside or large or chapter) and not strip.is_boxed(self._box, self._ruling)

    def _is_remark(self, strip: Strip) -> bool:
        """Whether a line is text across all the columns, as no section row or spanner is."""
        gaps = self._model.gaps
        across = strip.box.x0 < gaps[0][0] and strip.crosses(*gaps[-1])
        return across and not strip.bold and not strip.is_boxed(self._box, self._ruling)

    def _goes_on(self, lone: list[Strip], strip: Strip) -> bool:
        last = self._strips[-1]
        if not _lines_up(strip, self._model.gaps) and not _lines_up(strip, last.gaps):
            return False
        if remarks := sum(map(self._is_remark, lone)):
            return remarks <= _MAX_REMARK_LINES and self._repeats(strip)
        if not (lone and strip.has_values and last.has_values):
            return True
        if strip.phrases[0].led != last.phrases[0].led and len(strip.gaps) != len(last.gaps):
            return False
        return len(strip.gaps) == len(last.gaps) > 1 or self._resumes(lone, strip)

    def _resumes(self, lone: list[Strip], strip: Strip) -> bool:
        """Whether a row that follows an interruption is ruled and set like those before it."""
        box, ruling, rows = self._box, self._ruling, self._strips
        ruled = len(rows) > 2 and all(row.is_ruled_under(box, ruling) for row in rows[-3:])
        if ruled and not strip.is_ruled_under(box, ruling, _MAX_SURE_GAP):
            return False
        if len(rows) > 1 and not self._is_set_off(lone, strip) and strip.box.x1 <= box.x1:
            return True
        earlier = phrases_of([*rows[:3], *rows[-_RECENT:]])
        return any(are_aligned(old, new) for new in strip.after_label for old in earlier)


def _is_numbered(strip: Strip) -> bool:
    return strip.bold and not strip.gaps and cues.is_enumerator(strip.phrases[0].words[0].text)


def _lines_up(strip: Strip, gaps: Sequence[Interval]) -> bool:
    """Whether a strip's gaps meet those of another, or the strip leaves these free."""
    met = sum(any(min(b, d) > max(a, c) for c, d in gaps) for a, b in strip.gaps)
    return 2 * met > min(len(strip.gaps), len(gaps)) or not any(strip.crosses(*gap) for gap in gaps)


def _clear_of(
    gutter: Border, strips: list[Strip], first: int, floor: int, ruling: Ruling
) -> tuple[int, int]:
    """The strips around one at which a page's gutter was found, as far as they leave it free."""

    def is_clear(strip: Strip) -> bool:
        across = Box(gutter.left, 0, gutter.right, 0)
        return not strip.crosses(gutter.x, gutter.x) and not strip.is_boxed(across, ruling)

    start, end = first, first + 1
    while start > floor and is_clear(strips[start - 1]):
        start -= 1
    while end < len(strips) and is_clear(strips[end]):
        end += 1
    return start, end
