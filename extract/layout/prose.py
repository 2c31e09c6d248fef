"""Running text, told from table cells by lines that fill one measure."""

from collections.abc import Sequence
from itertools import pairwise

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.phrases import Phrase, group_lines, join
from tariffbook.extract.model import Box

_WORDS = 3
_LINES = 3
_FULL_LINE = 0.75
"""Lines of prose fill at least this share of their measure."""
_LEADING = 1.7
_WIDEST_SPACE = 2.5
_INDENT = 2.0


def find_prose(phrases: Sequence[Phrase]) -> list[Box]:
    """The boxes of the paragraphs in one column of text."""
    groups: list[list[Phrase]] = []
    for parts in group_lines(phrases):
        if parts[0].is_value or not _is_unbroken(parts):
            groups.append([])
            continue
        line = join(parts)
        if groups and groups[-1] and _is_wrapped(groups[-1][-1], line):
            groups[-1].append(line)
        else:
            groups.append([line])
    return [
        Box(group[0].box.x0, group[0].box.top, group[0].box.x1, group[-1].box.bottom)
        for group in groups
        if len(group) >= _LINES and _reads_as_sentences(group)
    ]


def _is_unbroken(parts: list[Phrase]) -> bool:
    """Whether a line's gaps can be the stretched spaces of justified text."""
    return not any(part.led for part in parts) and all(
        right.box.x0 - left.box.x1 < _WIDEST_SPACE * left.size and not right.is_value
        for left, right in pairwise(parts)
    )


def _is_wrapped(above: Phrase, line: Phrase) -> bool:
    full = above.box.x1 - above.box.x0 > _FULL_LINE * (line.box.x1 - line.box.x0)
    flush = abs(above.box.x0 - line.box.x0) < _INDENT * line.size
    return (
        full
        and flush
        and line.y - above.y < _LEADING * line.size
        and len(above.words) >= _WORDS - 1
    )


def _reads_as_sentences(lines: list[Phrase]) -> bool:
    """A list of labels starts every line afresh."""
    wordy = sum(len(line.words) for line in lines) >= _WORDS * len(lines)
    onward = sum(
        cues.reads_on(above.text, line.text) or cues.dangles(above.text)
        for above, line in pairwise(lines)
    )
    return wordy and 3 * onward >= len(lines) - 1
