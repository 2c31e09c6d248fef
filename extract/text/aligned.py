"""Tables held together by runs of spaces or by dot leaders."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from tariffbook.extract.text.grid import Field, Grid, Piece, Row, TextLine
from tariffbook.extract.text.prose import starts_note, wraps
from tariffbook.extract.text.separated import RULE
from tariffbook.extract.text.values import has_amount, is_price, is_value, peel_values

# Three dots may end a number pattern ("0180..."), so a leader has four.
_LEADER = re.compile(r" ?(?:[.·_] ?){4,}|(?: ?…){2,} ?")
_CHUNK = re.compile(r"[^ ]+(?: [^ ]+)*")
_LEAD_IN = re.compile(r"[^\w\s]{1,3}|\w{1,2}\)|\d{1,2}\.(?:\d{1,2}\.)?")
_SIGN = re.compile(r"[€$£]|EUR|CHF|USD|GBP")
# Justified text has doubled spaces too, but no gap as wide as this.
_WIDE_GAP = 4
_MOST_LINES_BETWEEN_ROWS = 4
_LONGEST_SECTION = 100
_BETWEEN_COLUMNS = "it stands between two columns, and may belong to either or to both"


class _Chunk(NamedTuple):
    start: int
    end: int
    text: str


class _Spaced(NamedTuple):
    line: TextLine
    chunks: list[_Chunk]

    @property
    def is_row(self) -> bool:
        return len(self.chunks) > 1

    @property
    def has_value(self) -> bool:
        return any(is_value(chunk.text) or has_amount(chunk.text) for chunk in self.chunks[1:])


class _Column(NamedTuple):
    start: int
    end: int


def find_aligned_tables(lines: Sequence[TextLine]) -> Iterator[Piece]:
    spaced = [_Spaced(line, _chunks(line.text)) for line in lines]
    start = 0
    while start < len(lines):
        end = _table_end(spaced, start) if spaced[start].is_row else start + 1
        run = [line for line in spaced[start:end] if line.chunks]
        if _is_table(run):
            yield _grid(run)
        else:
            yield from lines[start:end]
        start = end


def _chunks(text: str) -> list[_Chunk]:
    if RULE.fullmatch(text):
        return []
    text = _LEADER.sub(lambda leader: " " * max(_WIDE_GAP, len(leader[0])), text.expandtabs())
    chunks: list[_Chunk] = []
    for found in _CHUNK.finditer(text):
        chunk = _Chunk(found.start(), found.end(), found[0])
        if chunks and _belong_together(chunks, chunk):
            last = chunks.pop()
            chunk = _Chunk(last.start, chunk.end, f"{last.text} {chunk.text}")
        chunks.append(chunk)
    return chunks


def _belong_together(before: list[_Chunk], chunk: _Chunk) -> bool:
    """A bullet goes with its text, and a currency sign set flush left with its amount."""
    if len(before) == 1 and _LEAD_IN.fullmatch(before[0].text) and chunk.text[0].isalpha():
        return True
    return len(before) > 1 and bool(_SIGN.fullmatch(before[-1].text)) and chunk.text[0].isdigit()


def _table_end(lines: list[_Spaced], start: int) -> int:
    end, valued = start + 1, lines[start].has_value
    for index in range(start + 1, len(lines)):
        line = lines[index]
        if index - end > _MOST_LINES_BETWEEN_ROWS or _ends_table(line):
            break
        after_gap = any(not between.chunks for between in lines[end:index])
        if line.is_row and valued and after_gap and _is_header(lines, index):
            break
        if line.is_row or (index == end and line.chunks and _hangs_on(lines[index - 1], line)):
            end, valued = index + 1, valued or line.has_value
    return end


def _is_header(lines: list[_Spaced], index: int) -> bool:
    """A row of words that has no row of words or values straight above it."""
    return not lines[index].has_value and not RULE.fullmatch(lines[index - 1].line.text)


def _ends_table(line: _Spaced) -> bool:
    if not line.chunks or line.is_row:
        return False
    text = line.chunks[0].text
    return len(text) > _LONGEST_SECTION or text.startswith("#") or starts_note(text)


def _hangs_on(above: _Spaced, line: _Spaced) -> bool:
    """Whether a line of one chunk is the table's own, should no further row follow."""
    text = line.chunks[0].text
    inside = above.is_row and line.chunks[0].start >= above.chunks[0].end
    return (
        inside or wraps(above.chunks[0].text, text) or is_price("".join(peel_values(text)[1][-1:]))
    )


def _is_table(run: list[_Spaced]) -> bool:
    rows = [line for line in run if line.is_row]
    valued = [row for row in rows if any(is_value(chunk.text) for chunk in row.chunks[1:])]
    unparted = sum(not line.is_row and bool(peel_values(line.line.text)[1]) for line in run)
    if unparted > len(valued):
        return False
    wide = [
        row for row in rows if any(b.start - a.end >= _WIDE_GAP for a, b in pairwise(row.chunks))
    ]
    if len(rows) > 1 and _columns(rows) and (valued or len(wide) > 2):
        return True
    return any(row.has_value for row in wide) or len(valued) > 1


def _columns(rows: list[_Spaced]) -> list[_Column]:
    """Where the fullest rows put their cells; nothing if they do not line up."""
    body = [row for row in rows if row.has_value] or rows
    first = min(body, key=lambda row: row.chunks[0].start).chunks[0]
    # A row that starts to the right of the labels has an empty first cell.
    padded = {
        row.line.number: [first] * (row.chunks[0].start >= first.end + _WIDE_GAP // 2) + row.chunks
        for row in rows
    }
    in_body = [padded[row.line.number] for row in body]
    most = max(map(len, padded.values()))
    # A header has the say only if no row fills all its columns.
    fullest = [row for row in in_body if len(row) == most] or [
        row for row in padded.values() if len(row) == most
    ]
    columns = [
        _Column(min(chunk.start for chunk in column), max(chunk.end for chunk in column))
        for column in zip(*fullest, strict=True)
    ]
    return [] if any(a.end > b.start for a, b in pairwise(columns)) else columns


def _overlapped(columns: list[_Column], chunk: _Chunk) -> list[int]:
    return [i for i, c in enumerate(columns) if c.start < chunk.end and chunk.start < c.end]


def _grid(run: list[_Spaced]) -> Grid:
    columns = _columns([line for line in run if line.is_row])
    rows: list[Row] = []
    for index, line in enumerate(run):
        row = _placed(line, columns) if columns else _in_order(line)
        follows = bool(rows) and run[index - 1].line.number == line.line.number - 1
        if follows and _is_wrap(run[index - 1], line, run[index + 1 : index + 2]):
            _extend(rows[-1], row)
        else:
            rows.append(row)
    if columns:
        return Grid(rows)
    header, width = rows[0], max(map(len, rows))
    if len(header) == width - 1 and not run[0].has_value:
        rows[0] = [field._replace(col=field.col + 1) for field in header]
    return Grid(rows, columns_known=False)


def _in_order(line: _Spaced) -> Row:
    texts = [chunk.text for chunk in line.chunks]
    if not line.is_row and (peeled := peel_values(texts[0]))[1]:
        texts = [peeled[0], *peeled[1]]
    return [Field(text, line.line.number, col) for col, text in enumerate(texts) if text]


def _placed(line: _Spaced, columns: list[_Column]) -> Row:
    chunks = [part for whole in line.chunks for part in _cut_at_columns(whole, columns)]
    if len(chunks) == len(columns):
        return [Field(chunk.text, line.line.number, col) for col, chunk in enumerate(chunks)]
    row: Row = []
    for chunk in chunks:
        under = _overlapped(columns, chunk)
        field = Field(chunk.text, line.line.number, 0)
        if not under:
            under = [_nearest(columns, chunk)]
            field = field._replace(doubt=_BETWEEN_COLUMNS if has_amount(chunk.text) else None)
        free = [col for col in under if not row or col >= row[-1].col + row[-1].col_span]
        if free:
            row.append(field._replace(col=free[0], col_span=len(free)))
        elif row[-1].col_span > 1:
            row[-1] = row[-1]._replace(col_span=row[-1].col_span - 1)
            row.append(field._replace(col=row[-1].col + row[-1].col_span))
        else:
            row[-1] = row[-1]._replace(text=f"{row[-1].text} {chunk.text}")
    return row


def _nearest(columns: list[_Column], chunk: _Chunk) -> int:
    gaps = [max(column.start - chunk.end, chunk.start - column.end) for column in columns]
    return gaps.index(min(gaps))


def _cut_at_columns(chunk: _Chunk, columns: list[_Column]) -> list[_Chunk]:
    """Part a label from the values that it came within one space of."""
    label, values = peel_values(chunk.text)
    parts, end = [], chunk.end
    for value in reversed(values):
        parts.append(_Chunk(end - len(value), end, value))
        end -= len(value) + 1
    if label:
        parts.append(_Chunk(chunk.start, chunk.start + len(label), label))
    firsts = [next(iter(_overlapped(columns, part)), None) for part in parts]
    return parts[::-1] if None not in firsts and len(set(firsts)) == len(parts) else [chunk]


def _is_wrap(above: _Spaced, line: _Spaced, below: list[_Spaced]) -> bool:
    """Whether a line only carries on the cells of the row above it."""
    first = line.chunks[0]
    if line.has_value or is_value(first.text) or peel_values(first.text)[1]:
        return False
    if line.is_row and not above.has_value:
        return False  # a further row of the header
    if first.start >= above.chunks[0].end:
        return above.has_value
    heads_rows = any(row.chunks[0].start > first.start for row in below)
    return not heads_rows and wraps(above.chunks[0].text, first.text)


def _extend(row: Row, more: Row) -> None:
    for field in more:
        index = next((i for i, cell in enumerate(row) if cell.col == field.col), None)
        if index is None:
            row.append(field._replace(col_span=1))
        else:
            row[index] = row[index]._replace(text=f"{row[index].text}\n{field.text}")
    row.sort(key=lambda field: field.col)
