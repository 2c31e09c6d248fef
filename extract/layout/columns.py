"""A table's columns, from its vertical rules and from the white gutters between its phrases."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.edges import Edge, Ruling
from tariffbook.extract.layout.phrases import Phrase, are_staggered, box_of, extent, group_lines

_OVERHANG = 1.0
"""Points by which text may pass a border and still stand on one side of it."""
_DOUBLE_RULE = 4.0
"""Points between two edges that are one border."""
_EMPTY_COLUMN = 3.5
"""Ems. An empty column is kept, so that tables under one header keep the same columns."""
_WIDE_GUTTER = 2.5
"""Ems: further than a unit stands from its amount, or an amount from others of its column."""
_PADDING = 0.6
"""Ems between the texts of two ruled cells, at the least."""
_ASTRIDE = 0.15
"""The share of a text's width within which a rule runs through its middle."""
_TIGHT_GAP, _WIDER = 0.3, 1.4
"""A gap of so many ems, and so many times a word space, parts two headers that nearly touch."""
_ONE_STEP = 2.3
"""Ems between two baselines that leave no room for a row between them."""
_NEARER = 0.35
"""A stray text belongs to the column from which it is less than this share as far."""


@dataclass(frozen=True, slots=True)
class Border:
    """What parts two columns: rules, or else a gutter from `left` to `right`."""

    left: float
    right: float
    rules: tuple[Edge, ...] = ()

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    def is_ruled_at(self, y: float) -> bool:
        return any(rule.start - 1 <= y <= rule.end + 1 for rule in self.rules)


@dataclass(slots=True)
class _Stack:
    """Phrases that stand above each other."""

    x0: float
    x1: float
    lines: set[int]
    priced: bool


def find_borders(phrases: Sequence[Phrase], ruling: Ruling) -> list[Border]:
    ruled = _parting(_ruled_borders(phrases, ruling), phrases)
    if not ruled:
        return find_gutters(group_lines(phrases))
    compartments = own_phrases(phrases, ruled)
    gutters = [gutter for own in compartments for gutter in _gutters_between_rules(own)]
    return sorted(ruled + gutters, key=lambda border: border.x)


def find_gutters(lines: Sequence[Sequence[Phrase]]) -> list[Border]:
    """The white strips that part more lines than cross them."""
    stacks = _without_strays(_stacks(lines), lines) if lines else []
    gutters = [Border(left.x1, right.x0) for left, right in pairwise(stacks)]
    return [gutter for gutter in gutters if _holds_up(gutter, lines)]


def columns_of(phrase: Phrase, borders: Sequence[Border]) -> tuple[int, int]:
    """The first and the last column that a phrase reaches into."""
    first = last = bisect_right(borders, phrase.x, key=lambda border: border.x)
    while first > 0 and _reaches_over(phrase, borders[first - 1]):
        first -= 1
    while last < len(borders) and _reaches_over(phrase, borders[last]):
        last += 1
    return first, last


def own_phrases(phrases: Iterable[Phrase], borders: Sequence[Border]) -> list[list[Phrase]]:
    """For each column, the phrases that stand in it alone."""
    columns: list[list[Phrase]] = [[] for _ in range(len(borders) + 1)]
    for phrase in phrases:
        first, last = columns_of(phrase, borders)
        if first == last:
            columns[first].append(phrase)
    return columns


def part_at_gutters(phrase: Phrase, borders: Sequence[Border], space: float) -> list[Phrase]:
    """Cut a phrase that is the texts of neighbouring cells, set close. `space` is the usual one."""
    words = phrase.words
    for border in borders if len(words) > 1 else ():
        if not _reaches_over(phrase, border):
            continue
        gaps = [(box_of(a).x1, box_of(b).x0) for a, b in pairwise(words)]
        own = min(end - start for start, end in gaps) if len(gaps) > 1 else space * phrase.size
        least = max(_TIGHT_GAP * phrase.size, _WIDER * own)
        # A label may run right up to the first amount of its row.
        last = words[-1].text
        priced = border is borders[0] and cues.is_figure(last) and cues.is_amount(last)
        for index, (start, end) in enumerate(gaps, 1):
            parts = end - start > least or (priced and 1 < index == len(gaps))
            if parts and start < border.right and end > border.left and not words[index].mark:
                rest = Phrase(words[index:], led=phrase.led)
                return [Phrase(words[:index]), *part_at_gutters(rest, borders, space)]
    return [phrase]


def word_space(phrases: Sequence[Phrase]) -> float:
    """The usual space between words, in ems."""
    spaces = [
        (box_of(p.words[1]).x0 - box_of(p.words[0]).x1) / p.size for p in phrases if p.words[1:]
    ]
    return median_low(spaces) if len(spaces) > 2 else _TIGHT_GAP


def _reaches_over(phrase: Phrase, border: Border) -> bool:
    if border.rules:
        over = phrase.box.x0 < border.left - _OVERHANG and phrase.box.x1 > border.right + _OVERHANG
        # Text that overflows its cell passes a rule with one end, not with its middle.
        astride = abs(phrase.x - border.x) < _ASTRIDE * (phrase.box.x1 - phrase.box.x0)
        return over and (astride or not border.is_ruled_at(phrase.y))
    inside = phrase.box.x0 >= border.left and phrase.box.x1 <= border.right
    if inside:
        return abs(phrase.x - border.x) < 0.25 * (border.right - border.left)
    return phrase.box.x0 < border.left and phrase.box.x1 > border.right


def _ruled_borders(phrases: Sequence[Phrase], ruling: Ruling) -> list[Border]:
    """Vertical edges beside text. Those with no text and no empty column between them are one."""
    centres = sorted(phrase.x for phrase in phrases)
    heights = sorted(phrase.y for phrase in phrases)

    def beside(edge: Edge) -> int:
        return bisect_right(heights, edge.end) - bisect_right(heights, edge.start)

    def enclose_column(left: Edge, right: Edge) -> bool:
        width = right.at - left.at
        if bisect_right(centres, right.at) > bisect_right(centres, left.at):
            return width > _DOUBLE_RULE
        whole = beside(left) == beside(right) == len(heights)
        return whole and width > _EMPTY_COLUMN * phrases[0].size

    groups: list[list[Edge]] = []
    for edge in filter(beside, ruling.down_between(centres[0], centres[-1])):
        if not groups or enclose_column(groups[-1][-1], edge):
            groups.append([])
        groups[-1].append(edge)
    return [Border(edges[0].at, edges[-1].at, tuple(edges)) for edges in groups]


def _parting(borders: list[Border], phrases: Sequence[Phrase]) -> list[Border]:
    """Leave out short edges that part no two texts: scans have them where a shade is uneven."""
    for border in list(borders):
        beside = [phrase for phrase in phrases if border.is_ruled_at(phrase.y)]
        if 2 * len(beside) > len(phrases):
            continue
        place = borders.index(border)
        between = _stands_between(border, beside)
        near = borders[max(place - 1, 0) : place + 2]
        sides = own_phrases(phrases, near)[near.index(border) :][:2]
        if not (between and all(sides)):
            borders.remove(border)
    return borders


def _stands_between(border: Border, beside: list[Phrase]) -> bool:
    """Whether there is text on both sides, somewhere further apart than two words are."""
    sides = {phrase.x < border.x for phrase in beside}
    gaps = [
        (right.box.x0 - left.box.x1) / left.size
        for line in group_lines(beside)
        for left, right in pairwise(line)
        if left.x < border.x < right.x
    ]
    return len(sides) == 2 and max(gaps, default=_PADDING) >= _PADDING


def _gutters_between_rules(phrases: list[Phrase]) -> list[Border]:
    """Inside a ruled column, a wide space may be justification, or part an amount from its unit."""
    lines = group_lines(phrases)
    if all(len(line) == 1 for line in lines):
        return []
    gutters = find_gutters(lines)
    columns = own_phrases(phrases, gutters)
    kept = []
    for gutter, (left, right) in zip(gutters, pairwise(columns), strict=True):
        valued = sum(p.is_value and not cues.is_list_marker(p.text) for p in right)
        clear = not any(
            p.box.x0 < gutter.x < p.box.x1 and len(line) > 1 for line in lines for p in line
        )
        wide = gutter.right - gutter.left > _WIDE_GUTTER * phrases[0].size
        with_units = 2 * sum(cues.is_amount(p.text) for p in left) > len(left) and not wide
        throughout = wide and valued > 0 and len(left) == len(right) == len(lines) > 1
        worded = not with_units and min(len(left), len(right)) >= max(3, len(lines) / 4)
        if valued >= max(2, len(right) / 2, len(lines) / 5) or (clear and (worded or throughout)):
            kept.append(gutter)
    return kept


def _stacks(lines: Sequence[Sequence[Phrase]]) -> list[_Stack]:
    """Lines with the most phrases set the columns; a phrase over two of them spans both."""
    stacks: list[_Stack] = []

    def precedence(index: int) -> tuple[int, float]:
        return -len(lines[index]), sum(p.box.x1 - p.box.x0 for p in lines[index])

    for index in sorted(range(len(lines)), key=precedence):
        for phrase in lines[index]:
            x0, _, x1, _ = phrase.box
            under = [stack for stack in stacks if stack.x0 < x1 and stack.x1 > x0]
            if not under:
                stacks.append(_Stack(x0, x1, {index}, cues.is_amount(phrase.text)))
            elif len(under) == 1:
                stack = under[0]
                stack.x0, stack.x1 = min(stack.x0, x0), max(stack.x1, x1)
                stack.lines.add(index)
    return sorted(stacks, key=lambda stack: stack.x0)


def _level_lines(lines: Sequence[Sequence[Phrase]]) -> list[set[int]]:
    """For each line, those beside which it stands.

    They overlap it in height, or it is a lone label that is centred beside two of them.
    """
    firsts = [line[0] for line in lines]
    pairs = [i for i in range(1, len(lines)) if are_staggered(firsts[i - 1], firsts[i])]
    for index in range(1, len(lines) - 1):
        above, own, below = firsts[index - 1 : index + 2]
        left = len(lines[index]) == 1 and own.box.x1 < min(above.box.x0, below.box.x0)
        if left and below.y - above.y < _ONE_STEP * own.size:
            pairs += [index, index + 1]
    level = [{index} for index in range(len(lines))]
    for index in pairs:
        level[index].add(index - 1)
        level[index - 1].add(index)
    return level


def _without_strays(stacks: list[_Stack], lines: Sequence[Sequence[Phrase]]) -> list[_Stack]:
    """Dissolve stacks that never stand beside a neighbour: a header set off from its values."""
    size, level = lines[0][0].size, _level_lines(lines)
    for stack in sorted(stacks, key=lambda stack: (len(stack.lines), stack.priced)):
        place = stacks.index(stack)
        sides = [stacks[i] for i in (place - 1, place + 1) if 0 <= i < len(stacks)]
        beside = {other for line in stack.lines for other in level[line]}
        free = [s for s in sides if not s.lines & beside and len(s.lines) >= len(stack.lines)]
        if not free:
            continue
        gaps = [max(side.x0 - stack.x1, stack.x0 - side.x1) for side in free]
        if stack.priced and len(free) == 1 and free[0].priced and gaps[0] > _WIDE_GUTTER * size:
            continue  # Two columns of amounts, of which each row fills one.
        stacks = [other for other in stacks if other is not stack]
        if len(free) == 1 or min(gaps) < _NEARER * max(gaps):
            host = free[gaps.index(min(gaps))]
            host.x0, host.x1 = min(host.x0, stack.x0), max(host.x1, stack.x1)
            host.lines |= stack.lines
    return stacks


def _holds_up(gutter: Border, lines: Sequence[Sequence[Phrase]]) -> bool:
    parted = crossed = 0
    for line in lines:
        if any(p.box.x0 < gutter.left and p.box.x1 > gutter.right for p in line):
            crossed += len(line) > 1
        else:
            span = extent(line)
            parted += span.x0 < gutter.x < span.x1
    return parted >= crossed or (parted > 1 and gutter.right - gutter.left > lines[0][0].size)
