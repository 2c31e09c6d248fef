"""Lines of fixed-width text as chunks of words, and the columns that those line up in."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from tariffbook.extract.text.grid import TextLine
from tariffbook.extract.text.separated import RULE
from tariffbook.extract.text.values import has_amount, is_value

WIDE_GAP = 4
"""Justified text has doubled spaces too, but seldom a gap as wide as this."""
LONE_MARK = re.compile(r"(?:(?:\d{1,2}|[a-z])\),?)+")

# Three dots may end a number pattern ("0180..."), so a leader has four.
_LEADER = re.compile(r" ?(?:[.·_] ?){4,}|(?: ?…){2,} ?")
_CHUNK = re.compile(r"[^ ]+(?: [^ ]+)*")
_LEAD_IN = re.compile(r"[^\w\s]{1,3}|\w{1,2}\)|\d{1,2}\.(?:\d{1,2}\.)?")
_SIGN = re.compile(r"[€$£]|EUR|CHF|USD|GBP")
_MOST_COLUMNS = 40
_MODEL_ROWS = 8
_ROWS_THAT_MAKE_A_COLUMN = 3


class Chunk(NamedTuple):
    """Words with single spaces between them, or with no text the stretch that a column takes."""

    start: int
    end: int
    text: str = ""


class Spaced(NamedTuple):
    line: TextLine
    chunks: list[Chunk]

    @property
    def is_row(self) -> bool:
        return len(self.chunks) > 1

    @property
    def has_value(self) -> bool:
        """Beside a label. An amount alone on its line counts too, if it is set in."""
        cells = self.chunks[1:] or [chunk for chunk in self.chunks if chunk.start > 2 * WIDE_GAP]
        return any(is_value(c.text) or (has_amount(c.text) and len(c.text) < 40) for c in cells)


def spaced(line: TextLine) -> Spaced:
    if RULE.fullmatch(line.text):
        return Spaced(line, [])
    text = _LEADER.sub(lambda dots: " " * max(WIDE_GAP, len(dots[0])), line.text.expandtabs())
    chunks: list[Chunk] = []
    for found in _CHUNK.finditer(text):
        chunk = Chunk(found.start(), found.end(), found[0])
        if chunks and LONE_MARK.fullmatch(chunk.text) and found.end() == len(text.rstrip()):
            chunks[-1] = chunks[-1]._replace(text=f"{chunks[-1].text} {chunk.text}")
        elif chunks and _belong_together(chunks, chunk):
            chunks[-1] = Chunk(chunks[-1].start, chunk.end, f"{chunks[-1].text} {chunk.text}")
        else:
            chunks.append(chunk)
    if len(chunks) > _MOST_COLUMNS:
        chunks = [Chunk(chunks[0].start, chunks[-1].end, line.text.strip())]
    return Spaced(line, chunks)


def _belong_together(before: list[Chunk], chunk: Chunk) -> bool:
    """A bullet goes with its text, and a currency sign with the amount before or after it."""
    last = before[-1]
    if len(before) == 1 and _LEAD_IN.fullmatch(last.text) and chunk.text[0].isalpha():
        return True
    if len(before) > 1 and _SIGN.fullmatch(last.text):
        return chunk.text[0].isdigit()
    close = chunk.start - last.end < WIDE_GAP
    return close and last.text[-1].isdigit() and bool(_SIGN.fullmatch(chunk.text))


def with_marks_lowered(lines: Sequence[TextLine]) -> list[TextLine]:
    """Text from a PDF may give raised marks a line of their own, above the words they follow."""
    kept: list[TextLine] = []
    for line in lines:
        marks = list(_CHUNK.finditer(kept[-1].text)) if kept and line.text.strip() else []
        raised = marks and all(LONE_MARK.fullmatch(mark[0]) for mark in marks)
        if raised and (text := _marked(line.text, marks)):
            kept[-1] = line._replace(text=text)
        else:
            kept.append(line)
    return kept


def _marked(text: str, marks: list[re.Match[str]]) -> str | None:
    """The line with each mark written into a gap, so that no column moves. None if one is tight."""
    for mark in marks:
        ends = [chunk.end() for chunk in _CHUNK.finditer(text) if chunk.start() < mark.start()]
        start = ends[-1] + 1 if ends else mark.start()
        end = start + len(mark[0])
        if text[start : end + (2 if ends else 1)].strip():
            return None
        text = text[:start].ljust(start) + mark[0] + text[end:]
    return text


def overlapped(columns: Sequence[Chunk], chunk: Chunk) -> list[int]:
    return [i for i, c in enumerate(columns) if c.start < chunk.end and chunk.start < c.end]


def find_columns(lines: Sequence[Spaced]) -> list[Chunk]:
    """Where the rows put their cells; nothing if even the fullest do not line up."""
    rows = [line for line in lines if line.is_row]
    body = [row for row in rows if row.has_value] or rows
    label = min((line.chunks[0] for line in lines), key=lambda chunk: (chunk.start, chunk.end))
    label = min((row.chunks[0] for row in body if row.chunks[0].start < label.end), default=label)

    def cells(row: Spaced) -> list[Chunk]:
        unlabelled = row.chunks[0].start >= label.end + WIDE_GAP // 2
        return [label, *row.chunks] if unlabelled else row.chunks

    most, headed = (max(len(cells(row)) for row in part) for part in (body, rows))
    fullest = [cells(row) for row in body if len(cells(row)) == most]
    # Rows of one length may still leave different columns empty.
    alike = max((_like(row, fullest) for row in fullest[:_MODEL_ROWS]), key=len)
    columns = [
        Chunk(min(chunk.start for chunk in column), max(chunk.end for chunk in column))
        for column in zip(*alike, strict=True)
    ]
    crossing = any(left.end > right.start for left, right in pairwise(columns))
    if crossing or (headed == most and 2 * len(alike) <= len(fullest) and not _steady(fullest)):
        return []
    if headed == 2:
        return columns  # One price to a line is one column, wherever its leader ends.
    first = next((index for index, line in enumerate(lines) if line.has_value), 0)
    return _with_sparse_columns(columns, [row for row in lines[first:] if row.is_row], headed)


def _like(model: list[Chunk], rows: list[list[Chunk]]) -> list[list[Chunk]]:
    return [row for row in rows if all(overlapped([a], b) for a, b in zip(model, row, strict=True))]


def _steady(rows: list[list[Chunk]]) -> bool:
    """Whether cells keep to their side of each gap, though they shift within their columns."""
    columns = list(zip(*rows, strict=True))
    return all(max(c.end for c in a) <= min(c.start for c in b) for a, b in pairwise(columns))


def _with_sparse_columns(columns: list[Chunk], rows: list[Spaced], headed: int) -> list[Chunk]:
    """Add the columns that the fullest rows leave empty.

    An amount between two columns may be centred under both, so it makes a column only if the
    header has one to spare or further rows bear it out.
    """
    clear = sorted(chunk for row in rows for chunk in row.chunks if not overlapped(columns, chunk))
    stacks: list[tuple[Chunk, int]] = []
    for chunk in clear:
        if stacks and chunk.start < stacks[-1][0].end:
            stack, count = stacks[-1]
            stacks[-1] = stack._replace(end=max(stack.end, chunk.end)), count + 1
        else:
            stacks.append((chunk, 1))
    for stack, count in sorted(stacks, key=lambda entry: -entry[1]):
        outside = stack.start > columns[-1].end or stack.end < columns[0].start
        borne_out = count >= _ROWS_THAT_MAKE_A_COLUMN
        if len(columns) < headed or outside or borne_out:
            columns = sorted([*columns, stack])
    return columns
