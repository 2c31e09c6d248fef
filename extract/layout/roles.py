"""Which paragraphs are headings and which are footnotes, judged over the whole sheet."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from tariffbook.extract.layout.footnotes import Citations, join_notes
from tariffbook.extract.model import Block, Paragraph, Passage, Table

_LARGER = 1.15
_SMALL_PRINT = 0.8
"""Bold type below this share of the body's size heads small print only."""
_SAME_LEVEL = 0.94
_HEADING_LINES = 3
_HEADING_WORDS = 24
_SENTENCE_WORDS = 7


def assign_roles(blocks: Sequence[Block]) -> list[Block]:
    cells = [cell for block in blocks if isinstance(block, Table) for cell in block.cells]
    paragraphs = [block for block in blocks if isinstance(block, Paragraph)]
    prose = [p for p in paragraphs if len(p.words) >= _SENTENCE_WORDS and p.text.endswith(".")]
    body = max(_usual_size(cells), _usual_size(prose)) or _usual_size(paragraphs)
    cited = frozenset(mark for passage in (*cells, *paragraphs) for mark in passage.marks)
    citations = Citations(cited, body)
    parts: list[Block] = []
    for block in blocks:
        if isinstance(block, Paragraph) and block.role == "text":
            parts += [_with_role(part, body) for part in citations.split(block)]
        else:
            parts.append(block)
    return _ranked(list(join_notes(parts)))


def _usual_size(passages: Sequence[Passage]) -> float:
    sizes: Counter[float] = Counter()
    for passage in passages:
        for line in passage.lines:
            sizes[round(max(word.size for word in line.words[:3]), 1)] += len(line.text)
    return max(sizes, key=sizes.__getitem__, default=0.0)


def _size(paragraph: Paragraph) -> float:
    """The size of its first words, since a heading may trail off in smaller print."""
    return max(word.size for word in paragraph.lines[0].words[:3])


def _with_role(paragraph: Paragraph, body: float) -> Paragraph:
    size = _size(paragraph)
    short = len(paragraph.lines) <= _HEADING_LINES and len(paragraph.words) <= _HEADING_WORDS
    bold = all(line.bold for line in paragraph.lines) and size >= _SMALL_PRINT * body
    prominent = (bold or size >= _LARGER * body) and any(map(str.isalpha, paragraph.text))
    if paragraph.role == "text" and short and prominent:
        return replace(paragraph, role="heading")
    return paragraph


def _ranked(blocks: list[Block]) -> list[Block]:
    """Levels by size, then by weight. Sizes that OCR estimated differ a little within a level."""
    headings = [b for b in blocks if isinstance(b, Paragraph) and b.role == "heading"]
    nominal: dict[float, float] = {}
    current = float("inf")
    for size in sorted({_size(heading) for heading in headings}, reverse=True):
        current = nominal[size] = size if size < _SAME_LEVEL * current else current

    def prominence(heading: Paragraph) -> tuple[float, bool]:
        return nominal[_size(heading)], heading.lines[0].bold

    styles = sorted(set(map(prominence, headings)), reverse=True)
    return [
        replace(block, level=styles.index(prominence(block)) + 1)
        if isinstance(block, Paragraph) and block.role == "heading"
        else block
        for block in blocks
    ]
