"""The lines of a space-aligned table as its rows: a cell may take several, or stand between two."""

import re
from collections.abc import Callable
from itertools import pairwise

from tariffbook.extract.text.grid import Field, Grid, Row
from tariffbook.extract.text.prose import wraps
from tariffbook.extract.text.spacing import LONE_MARK, Chunk, Spaced, find_columns, overlapped
from tariffbook.extract.text.values import has_amount, is_value, peel_values

_BETWEEN_COLUMNS = "it stands between two columns, and may belong to either or to both"
_BETWEEN_ROWS = "it has no label on its own line, and may belong to the row above or below"
_OUT_OF_LINE = "the columns do not line up, and its row does not fill them all"
# A tariff's name may have its range of consumption beside it.
_LABEL_COLUMNS = (1, 2)


def aligned_grid(lines: list[Spaced]) -> Grid:
    columns = find_columns(lines)
    if not columns:
        return _grid_by_order(lines)
    first = next((index for index, line in enumerate(lines) if line.has_value), 0)
    lowest = max((index for index in range(first) if lines[index].is_row), default=None)
    rows = [
        _placed(line, columns, _cut_header if index == lowest else _cut_values)
        for index, line in enumerate(lines)
    ]
    for index in range(lowest or 0):
        shared = (_over_groups(lines[index], columns, labels) for labels in _LABEL_COLUMNS)
        rows[index] = next(filter(None, shared), rows[index])
    while first and _is_label(rows[first - 1]):
        first -= 1
    indents = {line.line.number: line.chunks[0].start for line in lines}
    body = _join_wraps(_join_around_labels(_join_around_values(rows[first:])), indents)
    return Grid([*_join_header(rows[:first]), *_raise_centred_labels(body)])


def _grid_by_order(lines: list[Spaced]) -> Grid:
    """Wide gaps that do not line up, as when text in a proportional font is pasted."""
    rows: list[Row] = []
    for line in lines:
        texts = [chunk.text for chunk in line.chunks]
        if not line.is_row and (peeled := peel_values(texts[0]))[1]:
            texts = [peeled[0], *peeled[1]]
        elif is_value(texts[0]) and line.chunks[0].start > lines[0].chunks[0].end:
            texts.insert(0, "")
        rows.append([Field(text, line.line.number, col) for col, text in enumerate(texts) if text])
    width = max(row[-1].col + 1 for row in rows)
    if len(rows[0]) == width - 1 and not lines[0].has_value:
        rows[0] = [field._replace(col=field.col + 1) for field in rows[0]]
    rows = [row if len(row) == width else _doubted(row, _OUT_OF_LINE) for row in rows]
    return Grid(rows, columns_known=False)


def _placed(
    line: Spaced, columns: list[Chunk], cut: Callable[[Chunk, list[Chunk]], list[Chunk]]
) -> Row:
    chunks = [part for whole in line.chunks for part in cut(whole, columns)]
    first = len(columns) - len(chunks)
    if first == 0 or (first == 1 and chunks[0].start >= columns[0].end):
        return [Field(chunk.text, line.line.number, col) for col, chunk in enumerate(chunks, first)]
    row: Row = []
    for chunk in chunks:
        under, field = overlapped(columns, chunk), Field(chunk.text, line.line.number, 0)
        if not under:
            under = _beside(columns, chunk)
            field = _doubted([field], _BETWEEN_COLUMNS)[0]
        free = [col for col in under if not row or col >= row[-1].col + row[-1].col_span]
        if free:
            row.append(field._replace(col=free[0], col_span=len(free)))
        elif row[-1].col_span > 1:
            row[-1] = row[-1]._replace(col_span=row[-1].col_span - 1)
            row.append(field._replace(col=row[-1].col + row[-1].col_span))
        else:
            crowded = row.pop()
            row += _doubted([crowded._replace(text=f"{crowded.text} {chunk.text}")], _OUT_OF_LINE)
    return row


def _over_groups(line: Spaced, columns: list[Chunk], labels: int) -> Row:
    """Upper headers that share out the columns after the labels evenly, however narrow they are."""
    chunks = [chunk for chunk in line.chunks if chunk.start >= columns[:labels][-1].end]
    left = [chunk for chunk in line.chunks if chunk not in chunks]
    if len(chunks) < 2 or len(left) > labels:
        return []
    corner = _placed(line._replace(chunks=left), columns[:labels], _cut_values) if left else []
    share, left_over = divmod(len(columns) - labels, len(chunks))
    row = [Field(c.text, line.line.number, labels + i * share, share) for i, c in enumerate(chunks)]
    if share < 2 or left_over:
        return []
    within = (
        columns[field.col].start < chunk.end and chunk.start < columns[field.col + share - 1].end
        for field, chunk in zip(row, chunks, strict=True)
    )
    return corner + row if all(within) else []


def _beside(columns: list[Chunk], chunk: Chunk) -> list[int]:
    """The nearest column, and its neighbour too if the chunk is about midway between them."""
    gaps = [max(column.start - chunk.end, chunk.start - column.end) for column in columns]
    near = [col for col, gap in enumerate(gaps) if gap <= 2 * min(gaps) + 1]
    return [col for col in near if col] or near


def _cut_values(chunk: Chunk, columns: list[Chunk]) -> list[Chunk]:
    """Part a label and the values that came within one space of it."""
    label, values = peel_values(chunk.text)
    parts, start = [], chunk.start
    for text in filter(None, [label, *values]):
        parts.append(Chunk(start, start + len(text), text))
        start += len(text) + 1
    firsts = {under[0] for part in parts if (under := overlapped(columns, part))}
    return parts if len(firsts) == len(parts) else [chunk]


def _cut_header(chunk: Chunk, columns: list[Chunk]) -> list[Chunk]:
    """Part headers that came within one space of each other, at words that start like the first."""
    starts = [
        chunk.start + word.start()
        for word in re.finditer(r"(?<= )[^\W\d]", chunk.text)
        if word[0].isupper() == chunk.text[0].isupper()
    ]
    cuts = [chunk.start]
    for left, right in pairwise(columns[col] for col in overlapped(columns, chunk)):
        between = [start for start in starts if max(left.end - 1, cuts[-1]) < start < right.end]
        if not between:
            return [chunk]
        cuts.append(min(between, key=lambda start: abs(start - right.start)))
    return [
        Chunk(start, end - 1, chunk.text[start - chunk.start : end - 1 - chunk.start])
        for start, end in pairwise([*cuts, chunk.end + 1])
    ]


def _doubted(row: Row, reason: str) -> Row:
    return [field._replace(doubt=reason) if has_amount(field.text) else field for field in row]


def _is_valued(row: Row) -> bool:
    return any(field.col and (is_value(field.text) or has_amount(field.text)) for field in row)


def _is_label(row: Row) -> bool:
    return len(row) == 1 and row[0].col == 0


def _is_bare(row: Row) -> bool:
    """Whether a line has values and no words before them."""
    return row[0].col > 0 and (is_value(row[0].text) or has_amount(row[0].text))


def _touch(upper: Row, lower: Row) -> bool:
    last = max(field.line + field.text.count("\n") for field in upper)
    return min(field.line for field in lower) == last + 1


def _are_apart(one: Row, other: Row) -> bool:
    return not {field.col for field in one} & {field.col for field in other}


def _joined(*lines: Row) -> Row:
    cells: dict[int, Field] = {}
    for field in (field for line in lines for field in line):
        above = cells.get(field.col)
        cells[field.col] = above._replace(text=f"{above.text}\n{field.text}") if above else field
    row = sorted(cells.values(), key=lambda field: field.col)
    ends = [field.col for field in row[1:]] + [row[-1].col + row[-1].col_span]
    return [
        field._replace(col_span=min(field.col_span, end - field.col))
        for field, end in zip(row, ends, strict=True)
    ]


def _join_header(lines: list[Row]) -> list[Row]:
    """A header cell that wraps keeps its columns from line to line, unlike one over a group."""
    cells: list[Field] = []
    for field in (field for line in lines for field in line):
        over = [
            i for i, cell in enumerate(cells) if cell.col <= field.col < cell.col + cell.col_span
        ]
        if over and cells[over[-1]].col_span == field.col_span:
            cells[over[-1]] = _joined([cells[over[-1]]], [field])[0]
        else:
            cells.append(field)
    # Each cell goes as low as those below it allow.
    heights: dict[int, int] = {}
    rows: dict[int, Row] = {}
    for cell in reversed(cells):
        columns = range(cell.col, cell.col + cell.col_span)
        height = 1 + max(heights.get(col, 0) for col in columns)
        heights.update(dict.fromkeys(columns, height))
        rows.setdefault(height, []).append(cell)
    return [_joined(rows[height]) for height in sorted(rows, reverse=True)]


def _join_around_values(lines: list[Row]) -> list[Row]:
    """Give a line of bare values the label above it, and the label's second line below."""
    rows: list[Row] = []
    index = 0
    while index < len(lines):
        line, above = lines[index], rows[-1] if rows else None
        index += 1
        if above and _is_bare(line) and not _is_valued(above) and _heads(above, line):
            below = lines[index : index + 2]
            # A raised mark pushes the values down a line, and then the label does not go on.
            raised = LONE_MARK.fullmatch(above[-1].text.split()[-1])
            centred = below and not raised and _is_label(above) and _is_label(below[0])
            goes_on = centred and _touch(line, below[0]) and not any(map(_is_bare, below))
            rows[-1] = _joined(above, line, *below[: bool(goes_on)])
            index += bool(goes_on)
        else:
            rows.append(line)
    return rows


def _heads(above: Row, line: Row) -> bool:
    return _touch(above, line) and above[-1].col < line[0].col


def _join_around_labels(lines: list[Row]) -> list[Row]:
    """Join cells of two lines to the label that is set at half their height."""
    rows: list[Row] = []
    index = 0
    while index < len(lines):
        three = lines[index : index + 3]
        centred = (
            len(three) == 3
            and [line[0].col == 0 for line in three] == [False, True, False]
            and all(_are_apart(three[1], line) for line in three[::2])
            and not (_is_valued(three[0]) and _is_valued(three[2]))
        )
        rows.append(_joined(*three) if centred else lines[index])
        index += 3 if centred else 1
    return rows


def _join_wraps(lines: list[Row], indents: dict[int, int]) -> list[Row]:
    """Join each line that only carries on the cells of the row above it."""
    rows: list[Row] = []
    labels = (line[0].text.split() for line in lines if line[0].col == 0 and _is_valued(line))
    endings = {words[-1] for words in labels if len(words) > 1}
    for index, line in enumerate(lines):
        above = rows[-1] if rows else None
        below = lines[index + 1][0] if index + 1 < len(lines) else line[0]
        heads_rows = below.col == 0 and indents[below.line] > indents[line[0].line]
        if not above or not _touch(above, line) or _is_valued(line):
            carries_on = False
        elif line[0].col:
            carries_on = _is_valued(above) and not _has_value_under(above, line)
        else:
            ends_labels = _is_valued(above) and line[0].text in endings
            carries_on = not heads_rows and (ends_labels or wraps(above[0].text, line[0].text))
        if above and carries_on:
            rows[-1] = _joined(above, line)
        else:
            rows.append(line)
    return rows


def _has_value_under(above: Row, line: Row) -> bool:
    """Words of some length under a bare value start another cell; "per minute" carries it on."""
    values = {field.col for field in above if is_value(field.text)}
    return any(field.col in values and len(field.text.split()) > 3 for field in line)


def _raise_centred_labels(lines: list[Row]) -> list[Row]:
    """Move a label that stands in the middle of its rows to the first of them."""
    rows: list[Row] = []
    closed = True
    index = 0
    while index < len(lines):
        line = lines[index]
        group = (
            _centred_group(lines, index)
            if line[0].col and (closed or _differs(rows[-1], line))
            else []
        )
        if group:
            label = next(row[0] for row in group if row[0].col == 0)
            rest = [cells for row in group if (cells := [field for field in row if field.col])]
            rows += [[label._replace(row_span=len(rest)), *rest[0]], *rest[1:]]
        else:
            orphan = _is_bare(line) and (closed or not rows or not _shares_columns(rows[-1], line))
            rows.append(_doubted(line, _BETWEEN_ROWS) if orphan else line)
            # Rows with no label of their own may follow one that has a second label.
            has_second = len(line) > 1 and line[1].col == 1 and not has_amount(line[1].text)
            closed = not (has_second if line[0].col == 0 else _is_valued(line) and not closed)
        index += len(group) or 1
    return rows


def _differs(above: Row, line: Row) -> bool:
    """Whether a line starts with another kind of cell than the row above has in that column."""
    over = [field.text for field in above if field.col == line[0].col]
    return not over or is_value(over[0]) != is_value(line[0].text)


def _shares_columns(above: Row, line: Row) -> bool:
    return line[0].col in {field.col for field in above}


def _centred_group(lines: list[Row], start: int) -> list[Row]:
    """The rows from here on that have one label, with as many below it as above; or none."""
    labelled = (i for i in range(start, min(start + 8, len(lines))) if lines[i][0].col == 0)
    middle = next(labelled, None)
    if middle is None:
        return []
    group = lines[start : 2 * middle - start + 1]
    others = [row for row in group if row[0].col]
    whole = len(others) == 2 * (middle - start) and all(map(_is_valued, others))
    return group if whole else []
