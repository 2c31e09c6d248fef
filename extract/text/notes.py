"""Footnotes that only the whole document reveals: by the marks that point at them."""

import re
from collections.abc import Iterator
from dataclasses import replace

from tariffbook.extract.model import Block, Paragraph, Table
from tariffbook.extract.text.prose import LIST_ITEM

_BARE_NUMBER = re.compile(r"(\d{1,3})[.:]? (?=[A-ZÀ-Þ])")
_NOTE_WORDS = 4


def settle_notes(blocks: list[Block]) -> list[Block]:
    blocks = _demote_enumerations(list(blocks))
    blocks = _count_lost_numbers(blocks)
    return _promote_bare_numbers(blocks)


def _marks_of(block: Block) -> tuple[str, ...]:
    if isinstance(block, Table):
        return tuple(mark for cell in block.cells for line in cell.lines for mark in line.marks)
    return block.marks


def _note_mark(block: Block | None) -> str | None:
    return block.mark if isinstance(block, Paragraph) else None


def _undefined_numbers(blocks: list[Block]) -> set[int]:
    used = {mark for block in blocks for mark in _marks_of(block)}
    return {int(mark) for mark in used - set(map(_note_mark, blocks)) if mark.isdecimal()}


def _demote_enumerations(blocks: list[Block]) -> list[Block]:
    """Above a table "a) Abroad" is a caption, and "* item" is a list, unless marks await them."""
    awaited: set[str] = set()
    seen: set[str] = set()
    for index, block in enumerate(blocks):
        if isinstance(block, Paragraph) and block.mark:
            mark = block.mark
            if mark not in awaited and _heads_table(blocks, index):
                blocks[index] = replace(block, role="heading", mark=None)
            elif mark == "*" and (mark not in seen or _continues_list(blocks, index)):
                blocks[index] = replace(block, role="text", mark=None)
            awaited.discard(mark)
        marks = _marks_of(block)
        awaited.update(marks)
        seen.update(marks)
    return blocks


def _continues_list(blocks: list[Block], index: int) -> bool:
    above, block = blocks[index - 1], blocks[index]
    if not isinstance(above, Paragraph) or not isinstance(block, Paragraph):
        return False
    return above.role == "text" and block.text[0].islower() and not above.text.endswith(".")


def _heads_table(blocks: list[Block], index: int) -> bool:
    if index and _note_mark(blocks[index - 1]):
        return False
    for block in blocks[index + 1 : index + 3]:
        if isinstance(block, Table) or block.role != "text":
            return isinstance(block, Table)
    return False


def _count_lost_numbers(blocks: list[Block]) -> list[Block]:
    """Number a list whose numbers became bullets, if its length leaves no doubt about them."""
    undefined = _undefined_numbers(blocks)
    settled: list[Block] = []
    index = 0
    while index < len(blocks):
        items = list(_list_items(blocks, index))
        end = index + sum(map(len, items))
        before = _note_mark(settled[-1]) if settled else None
        first = int(before) + 1 if before and before.isdecimal() else 1
        numbers = range(first, first + len(items))
        after = _note_mark(blocks[end]) if end < len(blocks) else None
        is_last = not any(isinstance(block, Table) for block in blocks[end:]) if items else False
        bounded = after == str(numbers.stop) or (
            is_last and len(items) > 2 and max(undefined, default=0) == numbers.stop - 1
        )
        if items and bounded and undefined.intersection(numbers):
            settled += [_as_note(item, number) for item, number in zip(items, numbers, strict=True)]
        else:
            end = max(end, index + 1)
            settled += blocks[index:end]
        index = end
    return settled


def _list_items(blocks: list[Block], start: int) -> Iterator[list[Paragraph]]:
    """The items of the list that starts here, each followed by its sub-items."""
    item: list[Paragraph] = []
    for index in range(start, len(blocks)):
        block = blocks[index]
        if isinstance(block, Table) or block.role != "text" or not LIST_ITEM.match(block.text):
            break
        if item and not block.level:
            yield item
            item = []
        item.append(block)
    if item:
        yield item


def _as_note(item: list[Paragraph], number: int) -> Paragraph:
    """The paragraphs as one footnote, less the bullet or number that opens the first."""
    first, *rest = (line for paragraph in item for line in paragraph.lines)
    first = replace(first, text=first.text.partition(" ")[2] or first.text, words=first.words[1:])
    return Paragraph(lines=(first, *rest), page=item[0].page, role="footnote", mark=str(number))


def _promote_bare_numbers(blocks: list[Block]) -> list[Block]:
    """ "1 Applies at home" is a footnote if a mark awaits it or note 2 follows it."""
    undefined = _undefined_numbers(blocks)
    for index in reversed(range(len(blocks))):
        block = blocks[index]
        if isinstance(block, Table) or block.mark or not (found := _BARE_NUMBER.match(block.text)):
            continue
        number = int(found[1])
        after = blocks[index + 1] if index + 1 < len(blocks) else None
        is_sentence = block.text.endswith(".") or len(block.text.split()) > _NOTE_WORDS
        awaited = number in undefined and is_sentence and not isinstance(after, Table)
        if awaited or _note_mark(after) == str(number + 1):
            blocks[index] = _as_note([block], number)
            undefined.discard(number)
    return blocks
