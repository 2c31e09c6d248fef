"""Lines such as "Grundpreis: 9,99 € im Monat", which are a table without rules or columns."""

import re

from tariffbook.extract.model import Block, Cell, Line, Paragraph, Passage, Table
from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.passages import cut, of_lines
from tariffbook.normalise.units import find_pers
from tariffbook.normalise.wording import count_words, opens_phrase, other_words, says

_LABEL_WORDS = 8
_SENTENCE_END = re.compile(r"\w{6}[.!?]$|[€\d]\.$|:$")
_PARTING = re.compile(r"(?::|\.{3,}|…|\s[–-])\s*$")


def as_table(
    paragraph: Paragraph, previous: Block | None, conventions: Conventions
) -> Table | None:
    """The paragraph as rows of label and price. A price alone is labelled by the line above."""
    if paragraph.role not in ("text", "heading"):
        return None
    rows: list[tuple[Passage, ...]] = []
    above: Passage | None = previous if isinstance(previous, Paragraph) else None
    for index, line in enumerate(paragraph.lines):
        if parts := _label_and_price(line, above, conventions):
            if index and above is not None and parts[0] is not above:
                if not _may_head(above, conventions):
                    return None  # the last line of a sentence
                rows.append((above,))
            rows.append(parts)
            above = None
        elif above is not None and index:
            return None  # two lines with no price are prose
        else:
            above = of_lines([line])
    if not rows or above is not None:
        return None
    cells = [
        Cell(lines=part.lines, box=part.box, row=row, col=col)
        for row, parts in enumerate(rows)
        for col, part in enumerate(parts)
    ]
    return Table(page=paragraph.page, cells=tuple(cells), box=paragraph.box)


def _may_head(line: Passage, conventions: Conventions) -> bool:
    priced = any(amount.is_money for amount in conventions.amounts(line.text))
    return not priced and 0 < count_words(line.text) <= _LABEL_WORDS


def _label_and_price(
    line: Line, above: Passage | None, conventions: Conventions
) -> tuple[Passage, Passage] | None:
    text, words = line.text, conventions.words
    start = next((a.start for a in conventions.amounts(text) if a.denomination), None)
    if start is None or _SENTENCE_END.search(text):
        return None
    label, value, whole = text[:start], text[start:], of_lines([line])
    if other_words(value, words.find(value)):
        return None
    if not label.strip():
        return (above, whole) if above and _may_head(above, conventions) else None
    if text.endswith(".") and not _PARTING.search(label) and opens_phrase(label, words):
        return None
    named = says(words, label, "price", "charge") or find_pers(text, words)
    most = _LABEL_WORDS if _PARTING.search(label) else _LABEL_WORDS // 2 if named else 0
    if not 0 < count_words(label) <= most:
        return None
    return cut(whole, 0, start), cut(whole, start, len(text))
