"""Which rows and columns each text of a table covers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.columns import Border
from tariffbook.extract.layout.edges import coverage
from tariffbook.extract.layout.geometry import Interval
from tariffbook.extract.layout.phrases import Phrase
from tariffbook.extract.layout.pieces import Piece
from tariffbook.extract.layout.rows import Row

_RULED = 0.5
"""The share of a cell's width that a rule must run along to close it."""
_STATEMENT_WORDS = 3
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
    body = next((index for index, row in enumerate(rows) if row.has_data), 1)
    hidden = {
        piece.first - 1
        for row in rows[:body]
        for left, piece in pairwise(sorted(row.pieces, key=lambda piece: piece.first))
        if left.last + 1 == piece.first and not borders[left.last].is_ruled_at(piece.phrase.y)
    }
    # Where two headers stand side by side with no rule between them, its lack merges no others.
    in_head = [sure and index not in hidden for index, sure in enumerate(trusted)]
    grid = [
        _across(row, index, borders, trusted if index >= body else in_head)
        for index, row in enumerate(rows)
    ]
    grid[body:] = [_spread(slots, trusted) for slots in grid[body:]]
    slots = [slot for slot in _down(grid, rows, ink) if slot.phrases]
    _extend_labels(slots, rows, body, ink[0])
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
        # A label that spanned the first two columns would start in the first.
        second_label = column == 1 and len(starting) > 1
        if left in crossed or (unruled and not (own and (slots[-1].phrases or second_label))):
            slots[-1].last = column
            slots[-1].phrases += own
        else:
            slots.append(Slot(column, column, index, index, own))
    return slots


def _spread(slots: list[Slot], trusted: list[bool]) -> list[Slot]:
    """A statement that stands alone in its row and reaches over a gutter holds for all columns."""
    values = [slot for slot in slots[1:] if slot.phrases]
    if len(values) != 1 or any(trusted[slots[0].last + 1 :]):
        return slots
    if values[0].first == values[0].last or len(values[0].phrases[0].words) < _STATEMENT_WORDS:
        return slots
    values[0].first, values[0].last = slots[1].first, slots[-1].last
    return [slots[0], values[0]]


def _down(grid: list[list[Slot]], rows: list[Row], ink: Sequence[Interval]) -> list[Slot]:
    """Join cells that lie above each other where the rule between their rows stops short."""
    stacks: list[list[Slot]] = []
    open_stacks: dict[tuple[int, int], list[Slot]] = {}
    for row, slots in zip(rows, grid, strict=True):
        above, open_stacks = open_stacks, {}
        for slot in slots:
            stack = above.get((slot.first, slot.last))
            if stack is None or _is_closed_between(stack[-1], slot, row, ink):
                stacks.append(stack := [])
            stack.append(slot)
            open_stacks[slot.first, slot.last] = stack
    return [slot for stack in stacks for slot in _merge(stack, rows)]


def _is_closed_between(above: Slot, slot: Slot, row: Row, ink: Sequence[Interval]) -> bool:
    if row.rules:
        return coverage(row.rules, ink[slot.first][0], ink[slot.last][1]) > _RULED
    # A long label may run on beside the next row of values.
    runs_on = slot.phrases and above.phrases and cues.is_unfinished(above.phrases[-1].text)
    return not (row.under_spanner or (slot.first == 0 and runs_on))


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
        # A rule that only underlines a section row leaves the cells beside it open below.
        headed = texts[0].first and not rows[top].is_divided and not rows[top].pieces[0].first
        if in_header or not (headed and _is_level(texts[0], rows[texts[0].top])):
            texts[0].top = top
        texts[0].bottom = bottom
    return texts


def _are_apart(above: Slot, below: Slot, rows: list[Row]) -> bool:
    """Whether texts in neighbouring rows, with no rule between them, are two cells."""
    last, first = above.phrases[-1], below.phrases[0]
    if cues.is_amount(first.text) and any(cues.is_amount(p.text) for p in above.phrases):
        return True
    if cues.is_unfinished(last.text):
        return False
    if first.is_value and any(phrase.is_value for phrase in above.phrases):
        return True
    if first.y - last.y > _BLANK_LINE * first.size or first.text == above.phrases[0].text:
        return True
    unlike = rows[above.top].has_data != rows[below.top].has_data and last.bold != first.bold
    if unlike and not cues.reads_on(last.text, first.text):
        return True  # A section row and a record.
    if cues.dangles(last.text) or first.text.startswith("(") or not rows[below.top].has_data:
        return False
    if len(below.phrases) + len(above.phrases) > 3:
        return False
    return _is_level(above, rows[above.top]) and _is_level(below, rows[below.top])


def _is_level(slot: Slot, row: Row) -> bool:
    """Whether a cell's text stands on a baseline of its row's other cells."""
    return any(
        abs(piece.phrase.y - phrase.y) < _ON_BASELINE * phrase.size
        for piece in row.pieces
        if piece.phrase not in slot.phrases
        for phrase in slot.phrases
    )


def _extend_labels(slots: list[Slot], rows: list[Row], body: int, width: Interval) -> None:
    """Where no rule closes its cell, a label also stands for the unlabelled records next to it."""
    labels = {row: s for s in slots if s.first == 0 for row in range(s.top, s.bottom + 1)}
    blocks: list[list[int]] = [[]]
    for index, row in enumerate(rows[body:], body):
        divided = row.is_divided or row.has_data
        if not divided or coverage(row.rules, *width) > _RULED:
            blocks.append([])
        if divided:
            blocks[-1].append(index)
    for block in blocks:
        while block and block[0] not in labels and not _holds_figures(rows[block[0]]):
            del block[0]  # A header above an empty corner.
        own = [labels[index] for index in block if index in labels and labels[index].top == index]
        if own and not all(index in labels for index in block):
            _share_rows(own, block, rows)


def _holds_figures(row: Row) -> bool:
    """Whether a row is of the body, as a header such as "Plan 100" is not."""
    phrases = [piece.phrase for piece in row.pieces]
    plain = row.has_data and len(row.lines) == 1 and not any(phrase.bold for phrase in phrases)
    return plain or any(cues.is_amount(phrase.text) for phrase in phrases)


def _share_rows(labels: list[Slot], block: list[int], rows: list[Row]) -> None:
    """The first and the last label show whether labels stand at the top, bottom or middle."""
    first, last = labels[0], labels[-1]
    level = all(any(_is_level(s, row) for row in rows[s.top : s.bottom + 1]) for s in labels)
    at_top = level and first.top == block[0] and _is_level(first, rows[first.top])
    at_bottom = level and last.bottom == block[-1] and _is_level(last, rows[last.bottom])
    start = block[0]
    for label, following in zip(labels, [*labels[1:], None], strict=True):
        limit = following.top - 1 if following else block[-1]
        if at_top or following is None:
            label.bottom = limit
        elif not at_bottom:
            mirrored = label.phrases[0].y + label.phrases[-1].y - _height(rows[start])
            ends = range(label.bottom, limit + 1)
            label.bottom = min(ends, key=lambda end: abs(_height(rows[end]) - mirrored))
        label.top, start = start, label.bottom + 1
        covered = (piece for row in rows[label.top : start] for piece in row.pieces)
        if any(0 < piece.first <= label.last for piece in covered):
            label.last = 0


def _height(row: Row) -> float:
    levels = [piece.phrase.y for piece in row.pieces if piece.first] or [row.pieces[0].phrase.y]
    return (levels[0] + levels[-1]) / 2
