"""Rows of raw cell text: what every text and spreadsheet format is first read into."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from tariffbook.extract.model import Cell, Table
from tariffbook.extract.text.inline import parse_lines
from tariffbook.extract.text.values import has_amount, is_value


class TextLine(NamedTuple):
    number: int
    text: str


class Field(NamedTuple):
    """A cell's text with its markup still in it."""

    text: str
    line: int
    col: int
    col_span: int = 1
    row_span: int = 1
    shaded: bool = False
    bold: bool = False
    struck: bool = False
    doubt: str | None = None

    @property
    def marked_up(self) -> str:
        text = f"<s>{self.text}</s>" if self.struck else self.text
        return f"<b>{text}</b>" if self.bold else text


Row = list[Field]


@dataclass(slots=True)
class Grid:
    rows: list[Row]
    spans_known: bool = False
    columns_known: bool = True

    @property
    def width(self) -> int:
        return width_of(self.rows)


Piece = TextLine | Grid


def row_of(line: int, texts: Iterable[str]) -> Row:
    """The cells that hold something, each in the column of its position."""
    return [Field(text, line, col) for col, raw in enumerate(texts) if (text := raw.strip())]


def width_of(rows: Iterable[Row]) -> int:
    return max((row[-1].col + row[-1].col_span for row in rows if row), default=0)


def holds_values(row: Row) -> bool:
    """Whether a row belongs to a table's body and cannot be its header."""
    return any(is_value(field.text) or has_amount(field.text) for field in row[1:])


def table_of(grid: Grid, page: int, continues: bool = False) -> Table:
    cells = tuple(
        Cell(
            lines=lines,
            row=index,
            col=field.col,
            row_span=min(field.row_span, len(grid.rows) - index),
            col_span=field.col_span,
            shaded=field.shaded,
        )
        for index, row in enumerate(grid.rows)
        for field in row
        if (lines := parse_lines(field.marked_up, field.line, field.doubt))
    )
    return Table(
        page=page,
        cells=cells,
        spans_known=grid.spans_known,
        columns_known=grid.columns_known,
        continues=continues,
    )


def split_sheet(rows: Sequence[Row], spans_known: bool = False) -> Iterator[Piece]:
    """A spreadsheet's rows as its tables and the text around them.

    People leave rows empty at will, so one ends a table only where a new header follows.
    """
    table: list[Row] = []
    loose: list[Row] = []
    for filled, group in groupby(rows, key=bool):
        after_gap = filled
        for row in group if filled else ():
            if len(row) == 1 and not _is_stray_value(row[0], table):
                loose.append(row)
                continue
            if table and (after_gap or len(loose) > 1) and _is_header(row, table):
                yield Grid(_from_first_column(table), spans_known)
                table = []
            if table:
                table += loose
            else:
                yield from _as_text(loose)
            table.append(row)
            loose, after_gap = [], False
    if table:
        yield Grid(_from_first_column(table), spans_known)
    yield from _as_text(loose)


def _is_stray_value(field: Field, table: list[Row]) -> bool:
    return bool(table) and is_value(field.text)


def _is_header(row: Row, table: list[Row]) -> bool:
    return len(row) > 1 and not holds_values(row) and any(map(holds_values, table))


def _as_text(rows: list[Row]) -> Iterator[TextLine]:
    for (field,) in rows:
        yield TextLine(field.line, field.marked_up.replace("\v", " "))
        yield TextLine(field.line, "")


def _from_first_column(rows: list[Row]) -> list[Row]:
    margin = min(row[0].col for row in rows)
    if not margin:
        return rows
    return [[field._replace(col=field.col - margin) for field in row] for row in rows]
