"""Headers and values that stand for several columns, though no rule and no overlap shows it."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby, product

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.columns import Border
from tariffbook.extract.layout.edges import Edge, Ruling, coverage
from tariffbook.extract.layout.geometry import Interval, shared_width
from tariffbook.extract.layout.phrases import Phrase, are_aligned, extent
from tariffbook.extract.layout.pieces import Piece, PrintedLine, has_data, level
from tariffbook.extract.model import Box

_MAX_LINES = 20
"""In a header. Cells that are centred on each other each add lines of their own."""
_MODEL_ROWS = 20
"""Full rows from which the alignment of each column is learnt."""
_HABIT = 3
"""Rows with a lone value in the middle column, and none with one elsewhere."""
_OFF_CENTRE = 0.18
"""The share of their width by which a header may miss the centre of its columns."""
_OVERLAP = 0.7
"""Ems between baselines below which two texts stand beside each other."""
_FLOATING = 1.1
"""Ems. A header this close above the sub-headers stands between their row and the one above."""
_LEADING = 1.45
"""Ems between baselines up to which the line below may be the same header, wrapped."""

Columns = tuple[int, int]


def widen_spanners(
    lines: list[PrintedLine], borders: Sequence[Border], ink: Sequence[Interval], ruling: Ruling
) -> list[PrintedLine]:
    """The lines, each header above the body given all the columns that it stands for."""
    depth = _header_depth(lines)
    lines = list(lines)
    for index in reversed(range(depth)):
        under = _sub_headers(lines[index + 1 : depth])
        line = lines[index] = list(lines[index])
        rules = ruling.across_between(level(line), level(lines[index + 1]))
        texts = [piece.phrase.text for piece in line]
        for place, piece in enumerate(line):
            free = _free_columns(piece, _level_with(piece, lines[:depth]), borders)
            if not piece.first or free == (piece.first, piece.last):
                continue
            below = [other for other in under if free[0] <= other.first and other.last <= free[1]]
            first, last = (
                _underlined(piece, free, rules, ink)
                or (texts.count(piece.phrase.text) == 1 and _repeated(piece, below, under))
                or _placed(piece, below, rules, ink)
            )
            line[place] = Piece(piece.phrase, min(first, piece.first), max(last, piece.last))
    return lines


def widen_values(lines: list[PrintedLine], borders: Sequence[Border]) -> list[PrintedLine]:
    """The lines, each value that is centred across blank columns given all of them."""
    depth = _header_depth(lines)
    head, body = lines[:depth], lines[depth:]
    models = _column_models(body, len(borders) + 1)
    if not models:
        return lines
    widths = _possible_widths([extent(column) for column in models])
    # A column of further labels is none of the value columns.
    low = next(
        (c for c in range(1, len(models)) if cues.mostly_values(p.text for p in models[c])), 1
    )
    headers = [piece.phrase for line in head for piece in line if piece.first == piece.last]

    def widened(piece: Piece, line: PrintedLine) -> Piece:
        if piece.first < low or _keeps_to_column(piece, models[piece.first], headers):
            return piece
        first, last = _free_columns(piece, line, borders)
        ranges = product(range(max(first, low), piece.first + 1), range(piece.last, last + 1))
        centred = [c for c in ranges if any(_offset(piece, c, own) < _OFF_CENTRE for own in widths)]
        return Piece(piece.phrase, *max(centred, key=_length, default=piece[1:]))

    body = [
        line if len(line) == len(models) else [widened(piece, line) for piece in line]
        for line in body
    ]
    return head + _with_middle_values(body, (low, len(borders)), borders)


def _column_models(body: Sequence[PrintedLine], count: int) -> list[list[Phrase]]:
    """For each column, texts that show where it stands; none unless some rows are full."""
    full = [line for line in body if len(line) == count][:_MODEL_ROWS]
    columns = [[piece.phrase for piece in column] for column in zip(*full, strict=True)]
    return [
        [p for p in column if sum(are_aligned(p, other) for other in column) > 1] or column
        for column in columns
    ]


def _with_middle_values(
    body: list[PrintedLine], values: Columns, borders: Sequence[Border]
) -> list[PrintedLine]:
    """A value centred over three columns stands exactly in the middle one.

    It is taken for all of them only in a table that leaves no cell blank to mean "no price": one
    that prints dashes for that, has other merged values, or does this in row after row.
    """
    low, high = values
    if high - low < 2 or (high - low) % 2:
        return body
    rows = [[p for p in line if p.first >= low] for line in body if line[0].first < low]
    short = [row for row in rows if 0 < sum(p.last - p.first + 1 for p in row) <= high - low]
    lone = [
        row[0]
        for row in short
        if len(row) == 1 and row[0].first <= (low + high) // 2 <= row[0].last
    ]
    pieces = [piece for row in rows for piece in row]
    signs = any(p.last > p.first or cues.is_blank(p.phrase.text) for p in pieces)
    habit = _HABIT <= len(lone) == sum(len(row) == 1 for row in short)
    if not (habit or (signs and len(lone) == len(short))):
        return body
    return [
        [
            Piece(p.phrase, low, high)
            if p in lone and _free_columns(p, line, borders)[1] == high
            else p
            for p in line
        ]
        for line in body
    ]


def _possible_widths(inked: list[Box]) -> list[list[Interval]]:
    """Where unruled columns may run, if their text is centred, flush left or flush right."""
    starts, ends = [box.x0 for box in inked], [box.x1 for box in inked]
    sides = ((starts, ends), (starts, starts[1:] + ends[-1:]), (starts[:1] + ends[:-1], ends))
    return [list(zip(left, right, strict=True)) for left, right in sides]


def _keeps_to_column(piece: Piece, column: list[Phrase], headers: list[Phrase]) -> bool:
    """Whether a value lines up with a header or a value, by a side, its centre or its comma."""
    if piece.first < piece.last:
        return False
    own = piece.phrase
    if any(are_aligned(own, other) for other in (*headers, *column)):
        return True
    among = 2 * shared_width(own.box, extent(column)) > own.box.x1 - own.box.x0
    unlike = all(len(own.text) != len(other.text) for other in column)
    return among and unlike and cues.is_amount(own.text)


def _offset(piece: Piece, columns: Columns, ink: Sequence[Interval]) -> float:
    """How far a piece is from the centre of some columns, as a share of their width."""
    x0, x1 = ink[columns[0]][0], ink[columns[1]][1]
    return abs((x0 + x1) / 2 - piece.phrase.x) / max(x1 - x0, 1.0)


def _length(columns: Columns) -> int:
    return columns[1] - columns[0]


def _header_depth(lines: list[PrintedLine]) -> int:
    """The lines above the first amount or other value, or above a row of words in lighter type."""
    top = lines[: _MAX_LINES + 1]
    priced = [any(p.first and cues.is_amount(p.phrase.text) for p in line) for line in top]
    valued = priced if any(priced) else [has_data(line) for line in top]
    depth = valued.index(True) if any(valued) else min(2, len(lines) - 1)
    for index, line in enumerate(top[:depth] if top[0][-1].phrase.bold else ()):
        if line[0].first == 0 and line[1:] and not any(piece.phrase.bold for piece in line):
            return index
    return depth


def _sub_headers(lines: Sequence[PrintedLine]) -> list[Piece]:
    """The next header in each column, less those that float between the rows and so span both."""
    found: list[Piece] = []
    for line, following in zip(lines, [*lines[1:], []], strict=False):
        for piece in line:
            phrase = piece.phrase
            floats = len(following) > 1 and level(following) - phrase.y < _FLOATING * phrase.size
            alone = not any(map(piece.meets, following))
            if not (floats and alone and line is lines[0]) and not any(map(piece.meets, found)):
                found.append(piece)
    return sorted(found, key=lambda piece: piece.first)


def _level_with(piece: Piece, lines: Sequence[PrintedLine]) -> list[Piece]:
    """The pieces that overlap a piece in height, as headers of one and of two lines do."""
    own = piece.phrase
    return [p for line in lines for p in line if abs(p.phrase.y - own.y) < _OVERLAP * own.size]


def _free_columns(piece: Piece, neighbours: Sequence[Piece], borders: Sequence[Border]) -> Columns:
    """How far a piece could spread before it meets a neighbour, a rule or the labels."""
    first, last = piece.first, piece.last
    low = max((other.last + 1 for other in neighbours if other.last < first), default=1)
    high = min(
        (other.first - 1 for other in neighbours if other.first > last), default=len(borders)
    )
    while first > low and not borders[first - 1].is_ruled_at(piece.phrase.y):
        first -= 1
    while last < high and not borders[last].is_ruled_at(piece.phrase.y):
        last += 1
    return first, last


def _underlined(
    piece: Piece, free: Columns, rules: Sequence[Edge], ink: Sequence[Interval]
) -> Columns | None:
    for rule in rules:
        over = [column for column, width in enumerate(ink) if coverage([rule], *width) > 0.5]
        if over and free[0] <= over[0] <= piece.first and piece.last <= over[-1] <= free[1]:
            return over[0], over[-1]
    return None


def _repeated(piece: Piece, below: list[Piece], under: list[Piece]) -> Columns | None:
    """The group under the piece, where sub-headers repeat: net, gross, net, gross."""
    texts = [other.phrase.text for other in under]
    for length in range(2, len(texts) // 2 + 1):
        for start in range(len(texts) - 2 * length + 1):
            pattern = texts[start : start + length]
            if len(set(pattern)) < length or pattern != texts[start + length : start + 2 * length]:
                continue
            for offset in range(start, len(texts) - length + 1, length):
                group = under[offset : offset + length]
                covers = group[0].first <= piece.first and piece.last <= group[-1].last
                if covers and all(other in below for other in group):
                    return group[0].first, group[-1].last
    return None


def _starts_over(texts: list[str]) -> bool:
    """Whether a sub-header comes again after another, as it does under the next header."""
    distinct = [text for text, _ in groupby(texts)]
    return len(set(distinct)) < len(distinct)


def _placed(
    piece: Piece, below: list[Piece], rules: Sequence[Edge], ink: Sequence[Interval]
) -> Columns:
    """The columns that the piece is centred on or, set apart from its sub-headers, flush with."""
    own, text = (piece.first, piece.last), piece.phrase
    nearest = next((other for other in below if other.meets(piece)), None)
    if nearest is None:
        return own
    if nearest.first <= piece.first and piece.last <= nearest.last:
        own = nearest.first, nearest.last  # Headers nest, so it spans what the one below spans.
    wrapped = not rules and nearest.phrase.y - text.y < _LEADING * text.size
    flush = piece.first == piece.last and are_aligned(text, nearest.phrase)
    same_span = _length(own) > 0 and (nearest.first, nearest.last) == own
    if wrapped and (flush or same_span):
        return own
    sides = [
        o for o in below if not rules or coverage(rules, ink[o.first][0], ink[o.last][1]) > 0.5
    ]
    ranges = [
        (left.first, right.last)
        for left in sides
        for right in sides
        if left.first <= piece.first and piece.last <= right.last and left.last < right.first
        if not _starts_over([o.phrase.text for o in sides if left.first <= o.first <= right.first])
    ]

    offset = partial(_offset, piece, ink=ink)
    centred = [columns for columns in ranges if offset(columns) < _OFF_CENTRE]
    if centred:
        best = min(map(offset, centred)) + _OFF_CENTRE / 3
        return max((c for c in centred if offset(c) <= best), key=_length)
    starts = abs(text.box.x0 - ink[piece.first][0]) < 1 and abs(text.x - nearest.phrase.x) > 1
    onward = [columns for columns in ranges if columns[0] == piece.first]
    if starts and onward and not wrapped:
        return max(onward)
    return own if flush else min(ranges, key=offset, default=own)
