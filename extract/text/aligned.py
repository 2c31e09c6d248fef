"""Finding the tables that are held together by runs of spaces or by dot leaders."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from tariffbook.extract.text.aligned_rows import aligned_grid
from tariffbook.extract.text.grid import Piece, TextLine
from tariffbook.extract.text.prose import starts_note, wraps
from tariffbook.extract.text.separated import RULE
from tariffbook.extract.text.spacing import (
    WIDE_GAP,
    Spaced,
    find_columns,
    overlapped,
    spaced,
    with_marks_lowered,
)
from tariffbook.extract.text.values import is_price, is_value, peel_values

_MOST_LINES_BETWEEN_ROWS = 5
_SENTENCE_WORDS = 12
_WORDS_IN_A_COLUMN_OF_TEXT = 5
_NARROWEST_COLUMN_OF_TEXT = 25


def find_aligned_tables(lines: Sequence[TextLine]) -> Iterator[Piece]:
    lines = with_marks_lowered(lines)
    rows = [spaced(line) for line in lines]
    start = done = 0
    while start < len(rows):
        if not rows[start].is_row:
            start += 1
            continue
        top, end = _table_top(rows, start, done), _table_end(rows, start)
        run = [line for line in rows[top:end] if line.chunks]
        yield from lines[done:top]
        if edges := _edges_of_text_columns(run):
            for column in _side_by_side(lines[top:end], edges):
                yield from (line._replace(text=" ".join(line.text.split())) for line in column)
        elif edges := _edges_of_tables(run):
            for column in _side_by_side(lines[top:end], edges):
                yield from find_aligned_tables(column)
        else:
            yield from [aligned_grid(run)] if _is_table(run) else lines[top:end]
        start = done = end
    yield from lines[done:]


def _table_top(lines: list[Spaced], start: int, floor: int) -> int:
    """Take in the header lines of one chunk, and the start of a label that the first row ends."""
    top, first = start, lines[start]
    while top > floor and len(lines[top - 1].chunks) == 1:
        (above,), own = lines[top - 1].chunks, lines[top].chunks[0]
        over_values = above.start >= first.chunks[0].end + WIDE_GAP
        opens_label = above.start < own.end and wraps(above.text, own.text)
        if not over_values and not (opens_label and above.end < first.chunks[-1].start):
            break
        top -= 1
    return top


def _table_end(lines: list[Spaced], start: int) -> int:
    end = start + 1
    valued = [lines[start]] if lines[start].has_value else []
    for index in range(start + 1, len(lines)):
        line, between = lines[index], lines[end:index]
        if sum(bool(other.chunks) for other in between) > _MOST_LINES_BETWEEN_ROWS:
            break
        if len(between) > 2 * _MOST_LINES_BETWEEN_ROWS or _is_note_or_heading(line):
            break
        if line.is_row or line.has_value:
            if _starts_anew(line, between, valued):
                break
        elif between or not line.chunks or not _hangs_on(lines[index - 2 : index], line):
            continue
        end = index + 1
        valued += [line] if line.has_value else []
    return end


def _is_note_or_heading(line: Spaced) -> bool:
    text = line.line.text.strip()
    return len(line.chunks) == 1 and (text.startswith("#") or starts_note(text))


def _starts_anew(row: Spaced, between: list[Spaced], valued: list[Spaced]) -> bool:
    """After a gap a header starts a new table, and so do values that leave the columns above."""
    gap = any(not line.line.text.strip() for line in between)
    prose = any(len(line.line.text.split()) >= _SENTENCE_WORDS for line in between)
    if not valued:
        return gap and prose
    if not row.has_value:
        ruled = bool(between) and bool(RULE.fullmatch(between[-1].line.text))
        return (gap or prose) and not (ruled and len(between) == 1)
    if not (gap and any(line.chunks for line in between)):
        return False
    if len(row.chunks) == 2 and min(len(line.chunks) for line in valued[-3:]) > 3:
        return True  # a list of single prices, wherever they happen to stand
    above = [chunk for line in valued[-20:] for chunk in line.chunks[1:]]
    return not any(overlapped(above, chunk) for chunk in row.chunks[1:] or row.chunks)


def _hangs_on(before: list[Spaced], line: Spaced) -> bool:
    """Whether a line of one chunk is the table's own, should no further row follow."""
    if not before:
        return False
    own, above = line.chunks[0], before[-1].chunks[0]
    inside = before[-1].is_row and own.start >= above.end
    # A label may go on below values that are set at half its height.
    around = above.start >= own.end and any(len(other.chunks) == 1 for other in before[:-1])
    priced = any(map(is_price, peel_values(own.text)[1]))
    return inside or around or priced or wraps(above.text, own.text)


def _is_table(run: list[Spaced]) -> bool:
    rows = [line for line in run if line.is_row]
    valued = [row for row in rows if any(is_value(chunk.text) for chunk in row.chunks[1:])]
    single = (line.chunks[0].text for line in run if not line.is_row and not line.has_value)
    if sum(any(map(is_price, peel_values(text)[1])) for text in single) > len(valued):
        return False  # raw OCR, with a doubled space here and there
    wide = [r for r in rows if any(b.start - a.end >= WIDE_GAP for a, b in pairwise(r.chunks))]
    if len(rows) > 1 and find_columns(run) and (valued or len(wide) > 2):
        return True
    return any(row.has_value for row in wide) or len(valued) > 1


def _edges_of_text_columns(run: list[Spaced]) -> list[int]:
    """Where the second and further columns start, if these lines are running text side by side."""
    rows = [line for line in run if line.is_row]
    if len(rows) < 3 or 4 * sum(any(is_price(c.text) for c in r.chunks) for r in rows) > len(rows):
        return []
    starts = Counter(chunk.start for row in rows for chunk in row.chunks[1:])
    edges = sorted(
        start
        for start, count in starts.items()
        if 2 * count > len(rows) and start >= _NARROWEST_COLUMN_OF_TEXT
    )
    for left, right in pairwise([0, *edges, None]):
        words = sum(len(row.line.text[left:right].split()) for row in rows)
        if words < _WORDS_IN_A_COLUMN_OF_TEXT * len(rows):
            return []
    return edges


def _edges_of_tables(run: list[Spaced]) -> list[int]:
    """Where labels start again to the right of prices, and have prices of their own."""
    columns = find_columns(run) if any(len(line.chunks) > 2 for line in run) else []
    kinds = ""
    for column in columns:
        texts = [c.text for line in run for c in line.chunks if overlapped([column], c)]
        words = {text for text in texts if len(text) > 3 and not any(map(str.isdigit, text[:2]))}
        prices = sum(map(is_price, texts))
        kinds += "P" if 3 * prices >= len(texts) else "L" if 2 * len(words) > len(texts) else "-"
    starts = re.finditer(r"(?<=P)L(?=-*P)", kinds) if kinds.startswith("L") else ()
    return [columns[found.start()].start - 1 for found in starts]


def _side_by_side(lines: Sequence[TextLine], edges: list[int]) -> Iterator[list[TextLine]]:
    """The lines of each column. A word that crosses an edge stays where it starts."""
    for left, right in pairwise([0, *edges, None]):
        column = []
        for number, text in lines:
            start, end = (_after_word(text, edge) for edge in (left, right))
            column.append(TextLine(number, text[start:end].rstrip()))
        # A line that only the other columns use is no gap in this one.
        own = [part for part, line in zip(column, lines, strict=True) if part.text or not line.text]
        yield [*own, TextLine(lines[-1].number, "")]


def _after_word(text: str, edge: int | None) -> int | None:
    while edge and edge < len(text) and " " not in text[edge - 1 : edge + 1]:
        edge += 1
    return edge
