"""Which paragraphs are headings and which are footnotes, judged over the whole sheet."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from tariffbook.extract.layout.geometry import enclose, shared_width
from tariffbook.extract.marks import leading_mark, parse_marks
from tariffbook.extract.model import Block, Line, Paragraph, Passage, Table

_LARGER = 1.15
_SMALLER = 0.92
_SMALL_PRINT = 0.8
"""Bold type below this share of the body's size heads small print only."""
_HEADING_LINES = 3
_HEADING_WORDS = 24


def assign_roles(blocks: Sequence[Block]) -> list[Block]:
    cells = [cell for block in blocks if isinstance(block, Table) for cell in block.cells]
    texts = [block for block in blocks if isinstance(block, Paragraph) and block.role == "text"]
    prose = [text for text in texts if len(text.words) > 6 and text.text.endswith(".")]
    body = max(_usual_size(cells), _usual_size(prose)) or _usual_size(texts)
    cited = {mark for passage in (*cells, *texts) for mark in passage.marks}
    sorted_out = [
        _with_role(block, body, cited)
        if isinstance(block, Paragraph) and block.role == "text"
        else block
        for block in blocks
    ]
    return _ranked(_with_whole_notes(sorted_out))


def _usual_size(passages: Sequence[Passage]) -> float:
    sizes: Counter[float] = Counter()
    for passage in passages:
        for line in passage.lines:
            sizes[round(line.words[len(line.words) // 2].size, 1)] += len(line.text)
    return max(sizes, key=sizes.__getitem__, default=0.0)


def _size(paragraph: Paragraph) -> float:
    """The size of its first words, since a heading may trail off in smaller print."""
    return max((word.size for word in paragraph.lines[0].words[:3]), default=0.0)


def _with_role(paragraph: Paragraph, body: float, cited: set[str]) -> Paragraph:
    size = _size(paragraph)
    if note := _as_footnote(paragraph):
        signed = paragraph.lines[0].words[0].mark or not (note.mark or "").isalnum()
        if signed or note.mark in cited or size < _SMALLER * body:
            return note
    short = len(paragraph.lines) <= _HEADING_LINES and len(paragraph.words) <= _HEADING_WORDS
    bold = all(line.bold for line in paragraph.lines) and size >= _SMALL_PRINT * body
    if short and (bold or size >= _LARGER * body) and any(map(str.isalpha, paragraph.text)):
        return replace(paragraph, role="heading")
    return paragraph


def _as_footnote(paragraph: Paragraph) -> Paragraph | None:
    line = paragraph.lines[0]
    first = line.words[0]
    if first.mark and (marks := parse_marks(first.text)):
        mark, text, words = marks[0], line.text, line.words[1:]
        line = replace(line, marks=line.marks[len(marks) :])
    elif found := leading_mark(line.text):
        mark, text = found
        glued = leading_mark(first.text)
        rest = (replace(first, text=glued[1]),) if glued and glued[1] else ()
        words = rest + line.words[1:]
    else:
        return None
    lines: tuple[Line, ...] = (replace(line, text=text, words=words), *paragraph.lines[1:])
    note = replace(paragraph, lines=lines, role="footnote", mark=mark)
    return note if note.text else None


def _with_whole_notes(blocks: list[Block]) -> list[Block]:
    """Give a footnote the paragraphs that go on from it."""
    whole: list[Block] = []
    for block in blocks:
        note = whole[-1] if whole else None
        if isinstance(note, Paragraph) and isinstance(block, Paragraph) and _extends(note, block):
            box = enclose(part.box for part in (note, block) if part.box)
            whole[-1] = replace(note, lines=note.lines + block.lines, box=box)
        else:
            whole.append(block)
    return whole


def _extends(note: Paragraph, text: Paragraph) -> bool:
    if note.role != "footnote" or text.role != "text" or note.page != text.page:
        return False
    if not (note.box and text.box and note.lines[-1].words):
        return False
    size = _size(text)
    if abs(note.lines[-1].words[-1].size - size) > 0.15 * size:
        return False
    if shared_width(note.box, text.box) < 0:
        return not note.text.endswith(".")  # It runs on at the top of the next column.
    titled = note.lines[0].bold
    hanging = text.box.x0 > note.box.x0 + 0.5 * size
    gap = (text.box.top - note.box.bottom) / size
    return gap < 1.2 if titled else gap < 0.5 and (hanging or not note.text.endswith("."))


def _ranked(blocks: list[Block]) -> list[Block]:
    def prominence(heading: Paragraph) -> tuple[int, bool]:
        return round(_size(heading)), heading.lines[0].bold

    styles = {prominence(b) for b in blocks if isinstance(b, Paragraph) and b.role == "heading"}
    levels = {style: level for level, style in enumerate(sorted(styles, reverse=True), 1)}
    return [
        replace(block, level=levels[prominence(block)])
        if isinstance(block, Paragraph) and block.role == "heading"
        else block
        for block in blocks
    ]
