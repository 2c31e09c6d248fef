"""What aligned text is: one table, columns of prose, or tables side by side."""

from collections.abc import Sequence
from itertools import pairwise

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.columns import Border, own_phrases
from tariffbook.extract.layout.edges import Ruling
from tariffbook.extract.layout.phrases import (
    Phrase,
    are_aligned,
    extent,
    group_lines,
    join,
    type_size,
)

_PROSE_WORDS = 4
_PROSE_LINES = 3
_FULL_LINE = 0.75
"""Lines of prose fill at least this share of their column."""

Lines = Sequence[Sequence[Phrase]]


def find_page_gutter(lines: Lines, gutters: Sequence[Border], ruling: Ruling) -> Border | None:
    """The gutter, if there is one, whose two sides have nothing to do with each other."""
    columns = _columns(lines, gutters)
    box = extent(phrase for line in lines for phrase in line)
    rules = ruling.across_between(box.top - 4, box.bottom + 4)
    prose = [_is_prose(column) for column in columns]
    for index in sorted(range(len(gutters)), key=lambda i: gutters[i].left - gutters[i].right):
        gutter, left, right = gutters[index], columns[: index + 1], columns[index + 1 :]
        crossing = sum(r.start < gutter.left and r.end > gutter.right for r in rules)
        stopping = sum(
            gutter.left - 4 < r.end < gutter.right and r.start < box.x0 + 4 for r in rules
        )
        starting = sum(
            gutter.left < r.start < gutter.right + 4 and r.end > box.x1 - 4 for r in rules
        )
        if crossing > 1 and crossing >= max(stopping, starting):
            continue
        if prose[index] and prose[index + 1]:
            return gutter
        if len(left) == 1 and prose[0] and _flows_past(left[0], right):
            return gutter
        if len(right) == 1 and prose[-1] and _flows_past(right[0], left):
            return gutter
        if min(len(left), len(right)) > 1 and (
            min(stopping, starting) > 1 or _are_two_lists(left, right)
        ):
            return gutter
    return None


def is_table(lines: Lines, gutters: Sequence[Border], ruling: Ruling) -> bool:
    if not gutters:
        return False
    columns = _columns(lines, gutters)
    rows = [line for line in lines if len(line) > 1]
    if _has_price(lines, columns):
        return True
    if len(rows) < 2 or not _is_aligned(columns):
        return False
    box = extent(phrase for line in lines for phrase in line)
    size = type_size(rows[0])
    levels = {
        round(edge.at / size)
        for edge in ruling.across_between(box.top - size, box.bottom + size)
        if ruling.ruled_share(edge.at - 1, edge.at + 1, box.x0, box.x1) > 0.9
    }
    if any(_holds_values(column) and len(column) > 1 for column in columns[1:]):
        dense = sum(map(len, columns)) > 0.5 * len(rows) * len(columns)
        labelled = any(not phrase.is_value for column in columns for phrase in column)
        return (
            labelled and dense and (len(rows) > 2 or len(levels) > 1) and 3 * len(rows) > len(lines)
        )
    if len(levels) > 2:
        return True
    headed = all(phrase.bold for phrase in rows[0]) and not all(p.bold for p in rows[1])
    wordy = any(map(_is_prose, columns))
    return len(rows) > 2 and (headed or (len(columns) > 2 and len(rows) > 3 and not wordy))


def _has_price(lines: Lines, columns: list[list[Phrase]]) -> bool:
    """Labels with amounts set apart are a table however few they are."""
    prices = [p for column in columns[1:] for p in column if cues.is_amount(p.text)]
    labels = [p for column in columns[:-1] for p in column if not p.is_value]
    if not prices or not labels:
        return False
    if len(prices) > 1 and _is_aligned(columns):
        return 3 * len(prices) >= min(len(lines), 12) or len(columns) == 2
    apart = prices[0].box.x0 - max((p.box.x1 for p in labels if p.x < prices[0].x), default=0.0)
    return len(lines) <= 4 and len(columns) <= 4 and (apart > 2 * prices[0].size or labels[0].led)


def _columns(lines: Lines, gutters: Sequence[Border]) -> list[list[Phrase]]:
    """Each column's own phrases, one to a line."""
    columns = own_phrases((phrase for line in lines for phrase in line), gutters)
    return [[join(line) for line in group_lines(column)] for column in columns]


def _holds_values(column: list[Phrase]) -> bool:
    return 2 * sum(phrase.is_value for phrase in column) >= len(column) > 0


def _is_aligned(columns: list[list[Phrase]]) -> bool:
    """Whether most phrases line up with a neighbour in their column."""
    pairs = [pair for column in columns[1:] for pair in pairwise(column)]
    return 2 * sum(are_aligned(*pair) for pair in pairs) >= len(pairs)


def _is_prose(column: list[Phrase]) -> bool:
    if len(column) < _PROSE_LINES:
        return False
    box = extent(column)
    full = [
        len(p.words) >= _PROSE_WORDS and p.box.x1 - p.box.x0 > _FULL_LINE * (box.x1 - box.x0)
        for p in column
    ]
    flowing = sum(
        is_full and not a.led and b.y - a.y < 1.7 * a.size
        for is_full, (a, b) in zip(full, pairwise(column), strict=False)
    )
    return flowing >= max(2, 0.45 * len(column)) and not _holds_values(column)


def _flows_past(prose: list[Phrase], others: list[list[Phrase]]) -> bool:
    """Whether prose pays no heed to the rows beside it, as a column of long labels would."""
    if len(others) < 2 or all(map(_holds_values, others)):
        return False
    width = extent(prose).x1 - extent(prose).x0
    starts = 1 + sum(
        a.box.x1 - a.box.x0 < _FULL_LINE * width or b.y - a.y > 1.7 * a.size
        for a, b in pairwise(prose)
    )
    return max(map(len, others)) > 1.5 * starts


def _are_two_lists(left: list[list[Phrase]], right: list[list[Phrase]]) -> bool:
    """Labels and values, then labels and values again."""
    if not all(
        side[0] and _holds_values(side[-1]) and not _holds_values(side[0]) for side in (left, right)
    ):
        return False
    if [column[0].text for column in left if column] == [c[0].text for c in right if c]:
        return True
    priced = all(
        2 * sum(cues.is_amount(p.text) for p in side[-1]) >= len(side[-1]) for side in (left, right)
    )
    labels = [phrase.text for phrase in right[0]]
    varied = len(set(labels)) > 0.8 * len(labels) and sum(t[:1].isupper() for t in labels) > 1
    return priced and varied and len(left) == len(right)
