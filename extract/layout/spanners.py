"""Headers and values that stand for several columns, though no rule and no overlap shows it."""

from collections.abc import Sequence
from functools import partial
from itertools import product

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.columns import Border
from tariffbook.extract.layout.edges import Edge, Ruling, coverage
from tariffbook.extract.layout.geometry import Interval, shared_width
from tariffbook.extract.layout.phrases import Phrase, are_aligned, extent
from tariffbook.extract.layout.pieces import Piece, PrintedLine, has_data, level
from tariffbook.extract.model import Box

_MAX_LINES = 8
_MODEL_ROWS = 20
"""Full rows from which the alignment of each column is learnt."""
_OFF_CENTRE = 0.18
"""The share of their width by which a header may miss the centre of its columns."""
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
            free = _free_columns(line, place, borders)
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
    full = [line for line in lines[depth:] if len(line) == len(borders) + 1][:_MODEL_ROWS]
    if not full:
        return lines
    models = [[piece.phrase for piece in column] for column in zip(*full, strict=True)]
    widths = _possible_widths([extent(column) for column in models])
    widened = [list(line) for line in lines]
    for line in widened[depth:]:
        for place, piece in enumerate(line if len(line) <= len(borders) else ()):
            if not piece.first or _keeps_to_column(piece, models[piece.first]):
                continue
            low, high = _free_columns(line, place, borders)
            centred = [
                columns
                for columns in product(range(low, piece.first + 1), range(piece.last, high + 1))
                if any(_offset(piece, columns, own) < _OFF_CENTRE for own in widths)
            ]
            line[place] = Piece(piece.phrase, *max(centred, key=_length, default=piece[1:]))
    return widened


def _possible_widths(inked: list[Box]) -> list[list[Interval]]:
    """Where unruled columns may run, if their text is centred, flush left or flush right."""
    starts, ends = [box.x0 for box in inked], [box.x1 for box in inked]
    sides = ((starts, ends), (starts, starts[1:] + ends[-1:]), (starts[:1] + ends[:-1], ends))
    return [list(zip(left, right, strict=True)) for left, right in sides]


def _keeps_to_column(piece: Piece, others: list[Phrase]) -> bool:
    own, column = piece.phrase.box, extent(others)
    alike = (
        own.x1 - own.x0 < 2 * (column.x1 - column.x0)
        and 2 * shared_width(own, column) > own.x1 - own.x0
    )
    return piece.first == piece.last and (
        alike or any(are_aligned(piece.phrase, o) for o in others)
    )


def _offset(piece: Piece, columns: Columns, ink: Sequence[Interval]) -> float:
    """How far a piece is from the centre of some columns, as a share of their width."""
    x0, x1 = ink[columns[0]][0], ink[columns[1]][1]
    return abs((x0 + x1) / 2 - piece.phrase.x) / max(x1 - x0, 1.0)


def _length(columns: Columns) -> int:
    return columns[1] - columns[0]


def _header_depth(lines: list[PrintedLine]) -> int:
    """The lines above the first amount or, failing that, the first value of any kind."""
    top = lines[: _MAX_LINES + 1]
    priced = [any(p.first and cues.is_amount(p.phrase.text) for p in line) for line in top]
    for found in (priced, [has_data(line) for line in top]):
        if any(found):
            return found.index(True)
    return min(2, len(lines) - 1)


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


def _free_columns(line: PrintedLine, place: int, borders: Sequence[Border]) -> Columns:
    """How far a piece could spread before it meets a neighbour, a rule or the labels."""
    piece = line[place]
    first, last = piece.first, piece.last
    low = line[place - 1].last + 1 if place else 1
    high = line[place + 1].first - 1 if place + 1 < len(line) else len(borders)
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


def _placed(
    piece: Piece, below: list[Piece], rules: Sequence[Edge], ink: Sequence[Interval]
) -> Columns:
    """The columns that the piece is centred on or, set apart from its sub-headers, flush with."""
    own, text = (piece.first, piece.last), piece.phrase
    nearest = next((other for other in below if other.meets(piece)), None)
    if nearest is None:
        return own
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
