"""Which rows and columns each text of a table covers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.columns import Border
from tariffbook.extract.layout.edges import Edge, coverage
from tariffbook.extract.layout.geometry import Interval
from tariffbook.extract.layout.phrases import Phrase, extent
from tariffbook.extract.layout.rows import Piece, Row

_RULED = 0.5
"""The share of a cell's width that a rule must run along to close it."""
_BLANK_LINE = 2.2
"""Ems between baselines that no wrapped text has."""
_ON_BASELINE = 0.25
"""Ems within which texts of one row are level."""


@dataclass(slots=True)
class Slot:
    """A cell in the making. Both ends of each range count."""

    first: int
    last: int
    top: int
    bottom: int
    phrases: list[Phrase] = field(default_factory=list)


def find_slots(rows: list[Row], borders: Sequence[Border], ink: Sequence[Interval]) -> list[Slot]:
    """`ink` is the width that each column's own text takes up."""
    trusted = [_is_ruled_throughout(border, index, rows) for index, border in enumerate(borders)]
    grid = [_across(row, index, borders, trusted) for index, row in enumerate(rows)]
    body = next((index for index, row in enumerate(rows) if row.has_data), 1)
    for index, slots in enumerate(grid):
        below = rows[index + 1].rules if index + 1 < len(rows) else ()
        grid[index] = _widen(slots, below, ink, trusted, is_header=index < body)
    slots = [slot for slot in _down(grid, rows, ink) if slot.phrases]
    _extend_labels(slots, rows, body)
    return slots


def _is_ruled_throughout(border: Border, index: int, rows: list[Row]) -> bool:
    """Only where rules part most neighbours does the lack of one mean a merged cell."""
    votes = 0
    for row in rows if border.rules else ():
        pieces = row.pieces
        right = next((piece for piece in pieces if piece.first == index + 1), None)
        if right and any(piece.last == index for piece in pieces):
            votes += 1 if border.is_ruled_at(right.phrase.y) else -1
    return bool(border.rules) and votes >= 0


def _across(row: Row, index: int, borders: Sequence[Border], trusted: list[bool]) -> list[Slot]:
    """A row's cells, empty ones included."""
    pieces = row.pieces
    level = (pieces[0].phrase.y + pieces[-1].phrase.y) / 2
    crossed = {column for piece in pieces for column in range(piece.first, piece.last)}
    starting: dict[int, list[Piece]] = {}
    for piece in pieces:
        starting.setdefault(piece.first, []).append(piece)
    slots: list[Slot] = []
    for column in range(len(borders) + 1):
        own = [piece.phrase for piece in starting.get(column, ())]
        left = column - 1
        unruled = column > 0 and trusted[left] and not borders[left].is_ruled_at(level)
        if left in crossed or (unruled and not (own and slots[-1].phrases)):
            slots[-1].last = column
            slots[-1].phrases += own
        else:
            slots.append(Slot(column, column, index, index, own))
    return slots


def _widen(
    slots: list[Slot],
    rules: Sequence[Edge],
    ink: Sequence[Interval],
    trusted: list[bool],
    *,
    is_header: bool,
) -> list[Slot]:
    """Let a text take the empty columns that it is underlined across or centred on."""
    if all(slot.phrases for slot in slots):
        return slots
    for slot in [slot for slot in slots if slot.phrases and (slot.first or slot.last)]:
        if not (is_header or slot.last > slot.first):
            continue
        low = high = slots.index(slot)
        while low > 1 and not slots[low - 1].phrases and not trusted[slots[low - 1].last]:
            low -= 1
        while (
            high + 1 < len(slots) and not slots[high + 1].phrases and not trusted[slots[high].last]
        ):
            high += 1
        free = (slots[low].first, slots[high].last)
        reach = _underlined(slot, free, rules, ink) if is_header else None
        slot.first, slot.last = reach or _centred(slot, free, ink)
        slots = [s for s in slots if s is slot or s.last < slot.first or s.first > slot.last]
    return slots


def _underlined(
    slot: Slot, free: tuple[int, int], rules: Sequence[Edge], ink: Sequence[Interval]
) -> tuple[int, int] | None:
    for rule in rules:
        under = [c for c, (x0, x1) in enumerate(ink) if coverage([rule], x0, x1) > _RULED]
        if under and free[0] <= under[0] <= slot.first and slot.last <= under[-1] <= free[1]:
            return under[0], under[-1]
    return None


def _centred(slot: Slot, free: tuple[int, int], ink: Sequence[Interval]) -> tuple[int, int]:
    text = extent(slot.phrases)
    size = slot.phrases[0].size

    def offset(columns: tuple[int, int]) -> float:
        return abs(ink[columns[0]][0] + ink[columns[1]][1] - text.x0 - text.x1) / 2

    own = (slot.first, slot.last)
    flush = min(abs(text.x0 - ink[slot.first][0]), abs(text.x1 - ink[slot.last][1])) < 1
    if (
        slot.first == slot.last
        and flush
        and text.x1 - text.x0 < ink[slot.first][1] - ink[slot.first][0] + 1
        and offset(own) > 1
    ):
        return own
    ranges = [
        (first, last)
        for first in range(free[0], slot.first + 1)
        for last in range(slot.last, free[1] + 1)
    ]
    centred = [columns for columns in ranges if offset(columns) < 1.2 * size]
    if slot.first == slot.last and own in centred:
        return own
    return max(centred, key=lambda columns: columns[1] - columns[0], default=own)


def _down(grid: list[list[Slot]], rows: list[Row], ink: Sequence[Interval]) -> list[Slot]:
    """Join cells that lie above each other where the rule between their rows stops short."""
    stacks: list[list[Slot]] = []
    open_stacks: dict[tuple[int, int], list[Slot]] = {}
    for row, slots in zip(rows, grid, strict=True):
        above, open_stacks = open_stacks, {}
        for slot in slots:
            stack = above.get((slot.first, slot.last))
            if stack is None or _is_closed_above(slot, row, ink):
                stacks.append(stack := [])
            stack.append(slot)
            open_stacks[slot.first, slot.last] = stack
    return [slot for stack in stacks for slot in _merge(stack, rows)]


def _is_closed_above(slot: Slot, row: Row, ink: Sequence[Interval]) -> bool:
    if not row.rules:
        return not row.under_spanner
    return coverage(row.rules, ink[slot.first][0], ink[slot.last][1]) > _RULED


def _merge(stack: list[Slot], rows: list[Row]) -> list[Slot]:
    if len(stack) == 1:
        return stack
    top, bottom = stack[0].top, stack[-1].bottom
    filled = [slot for slot in stack if slot.phrases]
    texts = filled[:1]
    for above, slot in pairwise(filled):
        if _are_apart(above, slot, rows):
            texts.append(slot)
        else:
            texts[-1].phrases = texts[-1].phrases + slot.phrases
            texts[-1].bottom = slot.bottom
    ends = [rows[index] for index in (top, bottom + 1) if 0 < index < len(rows)]
    in_header = not any(row.has_data for row in rows[: bottom + 1])
    if len(texts) == 1 and (in_header or all(row.rules for row in ends)):
        texts[0].top, texts[0].bottom = top, bottom
    return texts


def _are_apart(above: Slot, below: Slot, rows: list[Row]) -> bool:
    """Whether texts in neighbouring rows, with no rule between them, are two cells."""
    last, first = above.phrases[-1], below.phrases[0]
    if cues.reads_on(last.text, ""):
        return False
    if first.is_value and any(phrase.is_value for phrase in above.phrases):
        return True
    if first.y - last.y > _BLANK_LINE * first.size or first.text == above.phrases[0].text:
        return True
    if cues.reads_on(last.text, first.text) or not rows[below.top].has_data:
        return False
    single = len(below.phrases) + len(above.phrases) <= 3
    return single and _is_level(above, rows[above.top]) and _is_level(below, rows[below.top])


def _is_level(slot: Slot, row: Row) -> bool:
    """Whether a cell's text stands on a baseline of its row's other cells."""
    return any(
        abs(piece.phrase.y - phrase.y) < _ON_BASELINE * phrase.size
        for piece in row.pieces
        if piece.phrase not in slot.phrases
        for phrase in slot.phrases
    )


def _extend_labels(slots: list[Slot], rows: list[Row], body: int) -> None:
    """Without rules, a label also stands for the unlabelled records under or around it."""
    labels = {slot.top: slot for slot in slots if slot.first == 0}
    labelled = {row for slot in labels.values() for row in range(slot.top, slot.bottom + 1)}

    def is_free(index: int) -> bool:
        return body <= index < len(rows) and index not in labelled and rows[index].has_data

    for _, label in sorted(labels.items()):
        if label.top < body or not rows[label.top].has_data:
            continue
        above = 0
        while is_free(label.top - 1) and not rows[label.top].rules:
            label.top -= 1
            above += 1
        below = above + (not _is_level(label, rows[label.bottom])) if above else len(rows)
        while below and is_free(label.bottom + 1) and not rows[label.bottom + 1].rules:
            label.bottom += 1
            below -= 1
        labelled.update(range(label.top, label.bottom + 1))
