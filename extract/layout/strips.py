"""A page as horizontal strips of text, each with the gaps in it."""

from collections.abc import Sequence
from itertools import pairwise

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.edges import Ruling
from tariffbook.extract.layout.geometry import Interval, unite
from tariffbook.extract.layout.phrases import Phrase, are_staggered, extent, group_lines, type_size
from tariffbook.extract.model import Box

FULL_WIDTH = 0.9
"""The share of a table's width that a rule across it covers."""
HEADING_SIZE = 1.13
"""Type this much larger than a table's is a heading, and no row."""
CLOSE = 1.0
"""Ems of padding between a row's text and its rule."""
_TOUCH = 2.0
"""Points by which a rule may lie inside the box of the text next to it."""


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
            phrase.is_value and not cues.is_year(phrase.text) for phrase in self.after_label
        )

    @property
    def after_label(self) -> list[Phrase]:
        return [p for p in self.phrases if self.gaps and p.box.x0 > self.gaps[0][0]]

    def crosses(self, left: float, right: float) -> bool:
        return any(p.box.x0 < left + 1 and p.box.x1 > right - 1 for p in self.phrases)

    def gap_to(self, below: "Strip") -> float:
        """White space, in ems."""
        return (below.box.top - self.box.bottom) / below.size

    def is_ruled_over(self, table: Box, ruling: Ruling, reach: float = CLOSE) -> bool:
        heights = self.box.top - reach * self.size, self.box.top + _TOUCH
        return ruling.ruled_share(*heights, table.x0, table.x1) > FULL_WIDTH

    def is_ruled_under(self, table: Box, ruling: Ruling, reach: float = CLOSE) -> bool:
        heights = self.box.bottom - _TOUCH, self.box.bottom + reach * self.size
        return ruling.ruled_share(*heights, table.x0, table.x1) > FULL_WIDTH

    def is_boxed(self, table: Box, ruling: Ruling) -> bool:
        return self.is_ruled_over(table, ruling) and self.is_ruled_under(table, ruling)

    def rules_down_to(self, below: "Strip", table: Box, ruling: Ruling) -> list[float]:
        """The heights of the rules across a table between this strip and a lower one."""
        return [
            edge.at
            for edge in ruling.across_between(self.box.bottom - _TOUCH, below.box.top + _TOUCH)
            if ruling.ruled_share(edge.at - 1, edge.at + 1, table.x0, table.x1) > FULL_WIDTH
        ]


def make_strips(phrases: Sequence[Phrase]) -> list[Strip]:
    groups: list[list[Phrase]] = []
    last: Phrase | None = None
    for line in group_lines(phrases):
        if last and are_staggered(last, line[0]):
            groups[-1] += line
        else:
            groups.append(list(line))
        last = line[0]
    return [Strip(group) for group in groups]


def phrases_of(strips: Sequence[Strip]) -> list[Phrase]:
    return [phrase for strip in strips for phrase in strip.phrases]
