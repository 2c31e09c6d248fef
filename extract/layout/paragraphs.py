"""The text outside tables, gathered into paragraphs."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.edges import Ruling
from tariffbook.extract.layout.geometry import enclose, shared_width
from tariffbook.extract.layout.phrases import Phrase, group_lines, join, to_line, wraps
from tariffbook.extract.marks import leading_mark
from tariffbook.extract.model import Paragraph

# Distances are in ems.
_WIDEST_SPACE = 3.0
"""Justified lines in narrow columns stretch a space this far."""
_LOOSEST_LEADING = 1.65
_SAME_SIZE = 0.12
_PARAGRAPH_GAP = 1.15
"""A step this much longer than the one before starts a new paragraph."""


def find_paragraphs(phrases: Sequence[Phrase], ruling: Ruling, page: int) -> list[Paragraph]:
    groups: list[list[Phrase]] = []
    for line in _whole_lines(phrases, ruling):
        group = next((g for g in groups[:-12:-1] if shared_width(g[-1].box, line.box) > 0), None)
        if group and _goes_on(group, line, ruling):
            group.append(line)
            groups.append(groups.pop(groups.index(group)))
        else:
            groups.append([line])
    return [to_paragraph(group, page) for group in groups]


def to_paragraph(phrases: Sequence[Phrase], page: int) -> Paragraph:
    lines = tuple(map(to_line, phrases))
    return Paragraph(lines=lines, box=enclose(line.box for line in lines if line.box), page=page)


def _whole_lines(phrases: Sequence[Phrase], ruling: Ruling) -> list[Phrase]:
    """Phrases joined across wide spaces, but not across the gutter between columns of text."""
    by_start = sorted(phrases, key=lambda phrase: phrase.box.x0)
    starts = [phrase.box.x0 for phrase in by_start]

    def opens_column(phrase: Phrase) -> bool:
        x0 = phrase.box.x0
        flush = by_start[bisect_left(starts, x0 - 1) : bisect_right(starts, x0 + 1)]
        return sum(abs(other.y - phrase.y) < 5 * phrase.size for other in flush) > 2

    whole: list[Phrase] = []
    for line in group_lines(phrases):
        parts = [[line[0]]]
        for phrase in line[1:]:
            left = parts[-1][-1]
            near = left.led or phrase.box.x0 - left.box.x1 < _WIDEST_SPACE * phrase.size
            ruled = ruling.parts_sideways(left.box.x1, phrase.box.x0, phrase.y)
            if near and not ruled and not opens_column(phrase):
                parts[-1].append(phrase)
            else:
                parts.append([phrase])
        whole += map(join, parts)
    return whole


def _goes_on(group: list[Phrase], line: Phrase, ruling: Ruling) -> bool:
    above = group[-1]
    step = line.y - above.y
    if step > _LOOSEST_LEADING * line.size or abs(line.size - above.size) > _SAME_SIZE * line.size:
        return False
    if len(group) > 1 and step > _PARAGRAPH_GAP * (above.y - group[-2].y) + 0.5:
        return False
    if ruling.parts_downward(above.y, line.y, line.x):
        return False
    first = line.words[0]
    if first.mark or leading_mark(line.text) or (cues.is_bullet(first.text) and line.words[1:]):
        return False
    if cues.is_list_marker(first.text) and cues.is_list_marker(group[0].words[0].text):
        return False
    if cues.is_unfinished(above.text) or (line.text[:1].islower() and line.bold == above.bold):
        return True
    if above.text.endswith(":") or (above.bold and not first.bold and len(group) == 1):
        return False
    if first.bold and not above.words[-1].bold:
        return False  # A run-in heading.
    room = (min(p.box.x0 for p in (*group, line)), max(p.box.x1 for p in (*group, line)))
    return wraps(above, line, room) or cues.reads_on(above.text, line.text)
