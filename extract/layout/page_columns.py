"""The gutter between two columns of a page, as opposed to one between two columns of a table."""

from collections.abc import Sequence
from itertools import pairwise

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.columns import Border, find_gutters, own_phrases
from tariffbook.extract.layout.edges import Ruling
from tariffbook.extract.layout.geometry import shared_height, unite
from tariffbook.extract.layout.phrases import Phrase, extent, group_lines, type_size
from tariffbook.extract.layout.prose import find_prose
from tariffbook.extract.model import Box

_NARROWEST = 0.8
"""Ems."""
_SLACK = 4.0
"""Points by which a rule may fall short of the text that it underlines."""
_ROWS_PASSED = 3
"""Prose that runs past so many labelled rows is no cell of theirs."""


def find_page_gutter(phrases: Sequence[Phrase], ruling: Ruling) -> Border | None:
    """The gutter, if there is one, whose two sides have nothing to do with each other."""
    box, size = extent(phrases), type_size(phrases)
    rules = ruling.across_between(box.top - size, box.bottom + size)
    inked = unite(((phrase.box.x0, phrase.box.x1) for phrase in phrases), _NARROWEST * size)
    for (_, start), (end, _) in pairwise(inked):
        crossing = sum(rule.start < start and rule.end > end for rule in rules)
        ending = sum(start - _SLACK < r.end < end and r.start < box.x0 + _SLACK for r in rules)
        starting = sum(start < r.start < end + _SLACK and r.end > box.x1 - _SLACK for r in rules)
        if crossing > max(1, ending, starting):
            continue
        left = [phrase for phrase in phrases if phrase.x < start]
        right = [phrase for phrase in phrases if phrase.x > end]
        if (
            _flows_past(left, right, ruled=starting > 1 and not ending + crossing)
            or _flows_past(right, left, ruled=ending > 1 and not starting + crossing)
            or _are_two_lists(left, right, ruled_apart=min(ending, starting) > 1)
        ):
            return Border(start, end)
    return None


def _flows_past(side: list[Phrase], other: list[Phrase], *, ruled: bool) -> bool:
    """Whether prose pays no heed to what stands beside it, which is `ruled` if it alone is."""
    paragraphs = find_prose(side)
    if not paragraphs:
        return False
    records = [line[0] for line in group_lines(other) if _is_record(line, side)]
    prices = [phrase for phrase in (*side, *other) if cues.is_amount(phrase.text)]
    beside = find_prose(other)

    def is_priced(paragraph: Box) -> bool:
        return any(paragraph.top < price.y < paragraph.bottom for price in prices)

    return any(
        sum(paragraph.top < label.y < paragraph.bottom for label in records)
        >= (1 if ruled else _ROWS_PASSED)
        or any(
            shared_height(paragraph, prose) > 0 and not (is_priced(paragraph) and is_priced(prose))
            for prose in beside
        )
        for paragraph in paragraphs
    )


def _is_record(line: list[Phrase], side: list[Phrase]) -> bool:
    """Values with a label of their own, or with none on their baseline on the other side."""
    if not any(phrase.is_value for phrase in line[1:]):
        return False
    return not line[0].is_value or all(abs(p.y - line[0].y) > 1 for p in side)


def _are_two_lists(left: list[Phrase], right: list[Phrase], *, ruled_apart: bool) -> bool:
    """Labels and their values, then labels and their values again."""
    sides = [[line for line in group_lines(side) if len(line) > 1] for side in (left, right)]
    if min(map(len, sides)) < 2:
        return False
    columns = [
        own_phrases([p for line in side for p in line], find_gutters(side)) for side in sides
    ]
    if any(len(own) < 2 for own in columns) or cues.mostly_values(p.text for p in columns[1][0]):
        return False
    if ruled_apart:
        return True
    priced = all(
        any(
            2 * sum(cues.is_amount(p.text) for p in column) >= len(column) > 0 for column in own[1:]
        )
        for own in columns
    )
    labels = [phrase.text for phrase in columns[1][0]]
    named = len(set(labels)) > 0.8 * len(labels) and 2 * sum(t[:1].isupper() for t in labels) > len(
        labels
    )
    headed = [phrase.text for phrase in sides[0][0]] == [phrase.text for phrase in sides[1][0]]
    levels = {round(line[0].y) for line in sides[0]}
    staggered = any(round(line[0].y) not in levels for line in sides[1])
    return headed or (priced and named and (staggered or len(columns[0]) == len(columns[1])))
