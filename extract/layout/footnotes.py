"""Footnotes: paragraphs, or parts of one, that open with a mark."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from tariffbook.extract.layout.geometry import enclose, shared_width
from tariffbook.extract.layout.paragraphs import to_paragraph
from tariffbook.extract.layout.phrases import Phrase, box_of
from tariffbook.extract.marks import leading_mark, parse_marks
from tariffbook.extract.model import Block, Paragraph, Word

_SMALL_PRINT = 0.92
_DETACHED = 0.2
"""Ems. A mark that cites a note touches its word, and one that opens a note does not."""


@dataclass(frozen=True, slots=True)
class Citations:
    """What tells a footnote from an item of a numbered list."""

    marks: frozenset[str]
    """The marks that the sheet's text carries."""
    body_size: float

    def split(self, paragraph: Paragraph) -> list[Paragraph]:
        """The paragraph, cut wherever a footnote starts; several may be run into one."""
        parts: list[tuple[str | None, list[list[Word]]]] = [(None, [])]
        before: Word | None = None
        for line in paragraph.lines:
            parts[-1][1].append([])
            for index, word in enumerate(line.words):
                opening = None
                if before is None or before.text.endswith((".", "!", ";")) or index == 0:
                    in_note = parts[-1][0] is not None
                    opening = self._opening(line.words, index, in_note=in_note)
                if opening:
                    parts.append((opening[0], [opening[1]]))
                else:
                    parts[-1][1][-1].append(word)
                before = word
        if len(parts) == 1 or not all(any(lines) for _, lines in parts[1:]):
            return [paragraph]
        return [
            replace(
                to_paragraph([Phrase(words) for words in lines if words], paragraph.page),
                role="footnote" if mark else "text",
                mark=mark,
            )
            for mark, lines in parts
            if any(lines)
        ]

    def _opening(
        self, words: Sequence[Word], index: int, *, in_note: bool
    ) -> tuple[str, list[Word]] | None:
        """The mark of a note that starts at this word, and what is left of the word."""
        word, following = words[index], words[index + 1 : index + 2]
        if index and not (in_note and _is_detached(words[index - 1], word)):
            return None
        if word.mark:
            marks = parse_marks(word.text)
            return (marks[0], []) if marks and following else None
        small = word.size < _SMALL_PRINT * self.body_size
        if found := leading_mark(word.text):
            mark, rest = found
            known = mark in self.marks or (index == 0 and (small or not mark.isalnum()))
            return (mark, [replace(word, text=rest)] if rest else []) if known else None
        bare = word.text.removesuffix(".")
        titled = any(other.text.istitle() for other in following)
        if index == 0 and small and titled and bare.isdigit() and bare in self.marks:
            return bare, []
        return None


def join_notes(blocks: Sequence[Block]) -> Iterator[Block]:
    """Give each footnote the paragraphs that go on from it."""
    last: Block | None = None
    for block in blocks:
        if isinstance(last, Paragraph) and isinstance(block, Paragraph) and _extends(last, block):
            box = enclose(part.box for part in (last, block) if part.box)
            last = replace(last, lines=last.lines + block.lines, box=box)
            continue
        if last:
            yield last
        last = block
    if last:
        yield last


def _is_detached(before: Word, word: Word) -> bool:
    return box_of(word).x0 - box_of(before).x1 > _DETACHED * before.size


def _extends(note: Paragraph, text: Paragraph) -> bool:
    end = note.lines[-1].box
    if note.role != "footnote" or text.role != "text" or note.page != text.page:
        return False
    size = text.lines[0].words[0].size or 1.0
    if not (end and note.box and text.box) or abs(note.words[-1].size - size) > 0.15 * size:
        return False
    unfinished = not note.text.endswith(".")
    if shared_width(end, text.box) < 0:
        # It may run on at the top of the next column.
        return unfinished and len(note.lines) > 1 and text.box.top < end.top
    gap = (text.box.top - end.bottom) / size
    if note.lines[0].bold:
        return gap < 1.2  # A note with a title of its own runs to the next title.
    hanging = len(note.lines) > 1 and abs(text.box.x0 - end.x0) < 1
    return gap < 0.5 and (unfinished or hanging)
