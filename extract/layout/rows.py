"""A table's rows: the bands between its horizontal rules, and the records inside a band."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.edges import Edge, Ruling, coverage
from tariffbook.extract.layout.geometry import Interval
from tariffbook.extract.layout.pieces import Piece, PrintedLine, has_data, level
from tariffbook.extract.layout.records import Spacing, measure_spacing, white_gap

_FEW_BANDS = 3
"""Too few to show a habit of ruling off each row."""
_PARAGRAPH_GAP = 0.9
"""Ems of white space."""
_LONG_STACK = 6
"""So many values between two rules make rows, whatever the rest of the table does."""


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
        return any(map(has_data, self.lines))

    @property
    def is_divided(self) -> bool:
        return len({piece.first for line in self.lines for piece in line}) > 1


def find_rows(lines: list[PrintedLine], ruling: Ruling, room: Sequence[Interval]) -> list[Row]:
    """`room` is the width that each column gives its text.

    Where rules part most records, a band is one row and stacked values stay in its cells.
    """
    bands = _bands(lines, ruling)
    spacing = measure_spacing([band.lines for band in bands], room)
    splits = [_records(band, spacing) for band in bands]
    # Between vertical rules, lines of words side by side are wrapped text unless values part them.
    counts = [_count_records(rows, spacing, valued=bool(ruling.down)) for rows in splits]
    unruled = len(bands) == 1 and not ruling.down
    sparse = unruled or _is_sparsely_ruled(bands, counts, ruling, (room[0][0], room[-1][1]))
    header = next((index for index, band in enumerate(bands) if band.is_divided), 0)
    rows: list[Row] = []
    for index, (band, records, count) in enumerate(zip(bands, splits, counts, strict=True)):
        if index <= min(header, len(bands) - 2) and count < 2 and not _has_amounts(records[1:]):
            rows += _header_rows(band)
        elif sparse or _is_long(band, count) or (_has_lead_in(records) and not ruling.down):
            rows += records
        else:
            rows.append(band)
    return rows


def _is_sparsely_ruled(
    bands: list[Row], counts: list[int], ruling: Ruling, width: Interval
) -> bool:
    """Whether it is usual in this table for records to follow each other without a rule."""
    body = [count for band, count in zip(bands, counts, strict=True) if band.is_divided]
    if len(body) > 1 and body[0] < 2:
        del body[0]  # The header.
    several = sum(count > 1 for count in body)
    # Short rules, such as the borders of a highlighted cell, say nothing about the other rows.
    if sum(coverage(band.rules, *width) > 0.5 for band in bands) <= 1 and several:
        return True
    pairs = [(line[0].phrase, line[1].phrase) for band in bands for line in band.lines if line[1:]]
    closed = sum(ruling.parts_sideways(a.box.x1, b.box.x0, b.y) for a, b in pairs)
    if len(body) > _FEW_BANDS and closed > len(pairs) / 2:
        return sum(body) >= 3 * len(body)  # In a full grid, a stack is meant as one cell.
    return 2 * several > len(body) or sum(body) >= 2 * len(body)


def _bands(lines: list[PrintedLine], ruling: Ruling) -> list[Row]:
    bands = [Row([lines[0]])]
    for above, below in pairwise(lines):
        if rules := ruling.across_between(level(above), level(below)):
            bands.append(Row([below], rules))
        else:
            bands[-1].lines.append(below)
    return bands


def _is_long(band: Row, records: int) -> bool:
    return records > 1 and sum(piece.is_datum for piece in band.pieces) >= _LONG_STACK


def _has_lead_in(rows: list[Row]) -> bool:
    """Whether a band opens with text that stands too far above its record to be its label."""
    if len(rows) < 2 or rows[0].is_divided or not rows[1].is_divided:
        return False
    return white_gap(rows[0].lines[-1], rows[1].lines[0]) > _PARAGRAPH_GAP


def _has_amounts(rows: list[Row]) -> bool:
    return any(cues.is_amount(piece.phrase.text) for row in rows for piece in row.pieces)


def _spans_over(row: Row, line: PrintedLine) -> bool:
    spanners = (piece for old in row.lines[-4:] for piece in old if piece.last > piece.first)
    return any(sum(map(spanner.meets, line)) > 1 for spanner in spanners)


def _header_rows(band: Row) -> list[Row]:
    rows = [Row(band.lines[:1], band.rules)]
    for line in band.lines[1:]:
        if _spans_over(rows[-1], line):
            rows.append(Row([line], under_spanner=True))
        else:
            rows[-1].lines.append(line)
    return rows


def _records(band: Row, spacing: Spacing) -> list[Row]:
    rows = [Row(band.lines[:1], band.rules)]
    for line, following in zip(band.lines[1:], [*band.lines[2:], None], strict=False):
        row = rows[-1]
        if _spans_over(row, line):
            rows.append(Row([line], under_spanner=not has_data(line) and not row.has_data))
        elif spacing.goes_on(row.lines, line, following):
            row.lines.append(line)
        else:
            rows.append(Row([line]))
    return rows


def _is_subtitle(above: Piece | None, label: Piece, rows: list[Row]) -> bool:
    """Whether a cell has a bold name and one plain line under it, as in a tile."""
    return len(rows) == 2 and above is not None and above.phrase.bold and not label.phrase.bold


def _count_records(rows: list[Row], spacing: Spacing, *, valued: bool) -> int:
    """Rows with a label of their own and something beside it: a value, if `valued`."""
    count, label = 0, None
    for row in rows:
        labels = [piece for piece in row.pieces if not piece.is_datum and piece.first <= 1]
        if labels and (row.has_data if valued else row.is_divided):
            follows = count and label and spacing.reads_on(label, labels[0])
            count += not (follows or (valued and _is_subtitle(label, labels[0], rows)))
        label = next((piece for piece in reversed(labels) if piece.first == 0), label)
    return count
