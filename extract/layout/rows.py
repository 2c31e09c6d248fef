"""A table's rows: the bands between its horizontal rules, and the records inside a band."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.edges import Edge, Ruling
from tariffbook.extract.layout.geometry import Interval
from tariffbook.extract.layout.phrases import Phrase, box_of

# Distances between baselines, in ems.
_STAGGERED = 0.8
"""Closer than this, lines belong to cells that are centred on each other."""
_LOOSEST_LEADING = 1.62
_TIGHTER = 0.87
"""A wrapped line follows at less than this share of the distance between rows."""
_LONG_STACK = 6
"""So many records in one ruled cell are rows whatever the rest of the table does."""


class Piece(NamedTuple):
    """A phrase and the columns that it reaches into."""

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


@dataclass(slots=True)
class Row:
    lines: list[PrintedLine]
    rules: Sequence[Edge] = ()
    """The rules above it. Without any, only its text sets it apart."""
    under_spanner: bool = False
    """Whether it is set apart only where a header above spans several of its cells."""

    @property
    def pieces(self) -> list[Piece]:
        return [piece for line in self.lines for piece in line]

    @property
    def has_data(self) -> bool:
        return any(piece.is_datum for line in self.lines for piece in line)


def find_rows(lines: list[PrintedLine], ruling: Ruling, room: Sequence[Interval]) -> list[Row]:
    """`room` is the width that each column gives its text."""
    bands = _bands(lines, ruling)
    splitter = _Splitter(room, _row_pitch(bands))
    splits = [splitter.records(band) for band in bands]
    # Between vertical rules, lines of words side by side are wrapped text unless values part them.
    counts = [splitter.count_records(rows, valued=bool(ruling.down)) for rows in splits]
    header = next((i for i, band in enumerate(bands) if _is_divided(band)), 0)
    body = [count for band, count in zip(bands, counts, strict=True) if _is_divided(band)]
    body = body[1:] if len(body) > 1 and body[0] < 2 else body
    several = sum(count > 1 for count in body)
    sparsely_ruled = several > len(body) / 2 or sum(body) > 2 * len(body)
    rows: list[Row] = []
    for index, (band, records, count) in enumerate(zip(bands, splits, counts, strict=True)):
        if index <= header and index < len(bands) - 1 and count < 2 and not _opens_body(records):
            rows += _header_rows(band)
        elif sparsely_ruled or count >= _LONG_STACK or len(bands) == 1:
            rows += records
        else:
            rows.append(band)
    return rows


def wraps(above: Phrase, below: Phrase, room: Interval) -> bool:
    """Whether the first word of a line had no room on the line above."""
    word = box_of(below.words[0])
    needed = above.box.x1 - above.box.x0 + word.x1 - word.x0 + 1.2 * above.size
    return (
        needed + max(0.0, min(above.box.x0 - room[0], room[1] - above.box.x1)) > room[1] - room[0]
    )


def _level(line: PrintedLine) -> float:
    return sum(piece.phrase.y for piece in line) / len(line)


def _is_divided(row: Row) -> bool:
    return len({piece.first for piece in row.pieces}) > 1


def _opens_body(records: list[Row]) -> bool:
    """Whether a band holds a header and the first record too."""
    return len(records) > 1 and any(cues.is_amount(p.phrase.text) for p in records[-1].pieces)


def _bands(lines: list[PrintedLine], ruling: Ruling) -> list[Row]:
    bands = [Row([lines[0]])]
    for above, below in pairwise(lines):
        rules = ruling.across_between(_level(above), _level(below))
        if rules:
            bands.append(Row([below], rules))
        else:
            bands[-1].lines.append(below)
    return bands


def _row_pitch(bands: list[Row]) -> float | None:
    """The usual distance between two records that follow each other without a rule."""
    pitches = [
        _level(below) - _level(above)
        for band in bands
        for above, below in pairwise(band.lines)
        if below[0].first == 0 and any(piece.is_datum for piece in below)
        if any(piece.is_datum for piece in above)
    ]
    return median(pitches) if pitches else None


def _spans_over(above: Sequence[Piece], line: PrintedLine) -> bool:
    return any(a.last > a.first and sum(a.meets(b) for b in line) > 1 for a in above)


def _header_rows(band: Row) -> list[Row]:
    rows = [Row(band.lines[:1], band.rules)]
    for line in band.lines[1:]:
        if _spans_over(rows[-1].pieces, line):
            rows.append(Row([line], under_spanner=True))
        else:
            rows[-1].lines.append(line)
    return rows


@dataclass(frozen=True, slots=True)
class _Splitter:
    """Tells a new record from the wrapped text of the one before."""

    room: Sequence[Interval]
    pitch: float | None

    def records(self, band: Row) -> list[Row]:
        rows = [Row(band.lines[:1], band.rules)]
        for line, following in zip(band.lines[1:], [*band.lines[2:], None], strict=False):
            row = rows[-1]
            if _spans_over(row.pieces, line):
                heading = not any(piece.is_datum for piece in line) and not row.has_data
                rows.append(Row([line], under_spanner=heading))
            elif self._goes_on(row, line, following):
                row.lines.append(line)
            else:
                rows.append(Row([line]))
        return rows

    def count_records(self, rows: list[Row], *, valued: bool) -> int:
        """Rows with a label of their own and something beside it: a value, if `valued`."""
        count, label = 0, None
        for row in rows:
            labels = [piece for piece in row.pieces if piece.first == 0]
            if labels and (row.has_data if valued else _is_divided(row)):
                count += not (count and label and self._reads_on(label, labels[0]))
            label = labels[-1] if labels else label
        return count

    def _goes_on(self, row: Row, line: PrintedLine, following: PrintedLine | None) -> bool:
        held = row.pieces[-60:]
        pairs = [
            (above, piece)
            for piece in line
            if (above := next((old for old in reversed(held) if old.meets(piece)), None))
        ]
        size = max(piece.phrase.size for piece in line)
        step = _level(line) - _level(row.lines[-1])
        if any(below.is_datum and not _is_broken(above) for above, below in pairs):
            return False
        if step < _STAGGERED * size:
            return not any(b.phrase.y - a.phrase.y > _LOOSEST_LEADING * size for a, b in pairs)
        if step > _LOOSEST_LEADING * size:
            return False
        if self.pitch and step < _TIGHTER * self.pitch:
            return True
        label = next(((above, below) for above, below in pairs if below.first == 0), None)
        if label is None:
            return line[0].first > 0 or not row.has_data or not pairs
        if label[0].phrase.bold != label[1].phrase.bold and not self._reads_on(*label):
            return False
        if len(line) > 1:
            if any(piece.is_datum for piece in line):
                return not _is_divided(row) and self._runs_into(*label)
            return all(
                self._reads_on(*pair) or not pair[1].first == 0 for pair in pairs
            ) and not any(a.is_datum and not cues.reads_on("", b.phrase.text) for a, b in pairs)
        return self._ends_label(label[0], line, following, step)

    def _ends_label(
        self, above: Piece, line: PrintedLine, following: PrintedLine | None, step: float
    ) -> bool:
        """Whether a line with a label alone ends the label above, or starts a row."""
        label = line[0]
        if self._reads_on(above, label):
            return True
        if label.phrase.box.x0 < above.phrase.box.x0 - 1 or not self._wraps(above, label):
            return False
        if following is None:
            return True
        if _level(following) - _level(line) < _TIGHTER * step:
            return False
        return not (following[0].first == 0 and self._runs_into(label, following[0]))

    def _runs_into(self, above: Piece, below: Piece) -> bool:
        hanging = below.phrase.box.x0 > above.phrase.box.x0 + 1
        closed = above.phrase.text.endswith(":") or cues.is_bullet(below.phrase.words[0].text)
        return self._reads_on(above, below) or (
            hanging and not closed and self._wraps(above, below)
        )

    def _reads_on(self, above: Piece, below: Piece) -> bool:
        text = below.phrase.text
        if _is_broken(above) or text.startswith("("):
            return not cues.is_list_marker(below.phrase.words[0].text)
        return cues.reads_on(above.phrase.text, text) and self._wraps(above, below)

    def _wraps(self, above: Piece, below: Piece) -> bool:
        room = (self.room[above.first][0], self.room[above.last][1])
        return not above.phrase.led and wraps(above.phrase, below.phrase, room)


def _is_broken(piece: Piece) -> bool:
    """Whether text stops where it cannot end, as after a comma."""
    text = piece.phrase.text
    return cues.reads_on(text, "") and not cues.is_amount(text)
