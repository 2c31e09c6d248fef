"""Phrases that have been given their columns."""

from collections.abc import Sequence
from typing import NamedTuple

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.columns import Border, columns_of
from tariffbook.extract.layout.geometry import Interval
from tariffbook.extract.layout.phrases import Phrase, extent, join


class Piece(NamedTuple):
    """A phrase and the columns that it reaches into, both ends counted."""

    phrase: Phrase
    first: int
    last: int

    def meets(self, other: "Piece") -> bool:
        return self.first <= other.last and other.first <= self.last

    @property
    def is_datum(self) -> bool:
        """A value of the body, as a label or a year in the header is not."""
        return self.first > 0 and self.phrase.is_value and not cues.is_year(self.phrase.text)


PrintedLine = list[Piece]


def level(line: PrintedLine) -> float:
    return sum(piece.phrase.y for piece in line) / len(line)


def has_data(line: Sequence[Piece]) -> bool:
    return any(piece.is_datum for piece in line)


def place(line: Sequence[Phrase], borders: Sequence[Border]) -> PrintedLine:
    """A line's phrases in their columns, no column taken twice."""
    pieces: PrintedLine = []
    for phrase in line:
        piece = Piece(phrase, *columns_of(phrase, borders))
        if pieces and piece.first <= pieces[-1].last:
            left = pieces.pop()
            if left.first < piece.first:
                pieces.append(left._replace(last=piece.first - 1))
            elif piece.last > left.last:
                pieces.append(left)
                piece = piece._replace(first=left.last + 1)
            else:
                piece = left._replace(phrase=join([left.phrase, phrase]))
        pieces.append(piece)
    return pieces


def inked_widths(lines: Sequence[PrintedLine], limits: Sequence[Interval]) -> list[Interval]:
    """The width that each column's own text takes up; its limits where it has none."""
    own: list[list[Phrase]] = [[] for _ in limits]
    for line in lines:
        for piece in line:
            if piece.first == piece.last:
                own[piece.first].append(piece.phrase)
    return [
        (extent(phrases).x0, extent(phrases).x1) if phrases else bounds
        for phrases, bounds in zip(own, limits, strict=True)
    ]
