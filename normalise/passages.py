"""Parts of passages, cut so that each keeps its own words, marks and box."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

from tariffbook.extract.marks import parse_marks
from tariffbook.extract.model import Box, Line, Passage, Word

BULLETS = "▪■•●◦‣·»*–—-"
_LEADING_BULLET = re.compile(rf"^[{BULLETS}]+\s*(?=[^\d\s])|^[{BULLETS}]\s+")
_INNER_BULLET = re.compile(r"\s[▪■•●◦‣]\s*")
_BROKEN_WORD = re.compile(r"(?<=[a-zäöüß])- (?=[a-zäöüß]{3})(?!und\b|oder\b|bzw\b|and\b|sowie\b)")


def plain(text: str) -> Passage:
    """Words that stand nowhere on the page in this form."""
    return Passage(lines=(Line(text=text),))


@lru_cache(maxsize=32768)
def tidy(text: str) -> str:
    """Text as a label shows it: without bullets, dot leaders and breaks inside words."""
    text = _INNER_BULLET.sub(", ", _LEADING_BULLET.sub("", text.strip()))
    text = _BROKEN_WORD.sub("", re.sub(r"(?:\. ?){4,}|…{2,}", " ", text))
    text = re.sub(r"([,:]),", r"\1", re.sub(r"\s+([,:])", r"\1", " ".join(text.split())))
    return text.strip(" ,:;")


def is_bulleted(text: str) -> bool:
    return bool(_LEADING_BULLET.match(text))


def line_spans(passage: Passage) -> Iterator[tuple[Line, int, int]]:
    """Each line with its offsets in the passage's text."""
    start = 0
    for line in passage.lines:
        if line.text:
            yield line, start, start + len(line.text)
            start += len(line.text) + 1


def cut(passage: Passage, start: int, end: int) -> Passage:
    """The part between two offsets of the passage's text."""
    if start <= 0 and end >= len(passage.text):
        return passage
    lines = [
        _cut_line(line, start - first, end - first)
        for line, first, last in line_spans(passage)
        if first < end and start < last
    ]
    return of_lines(line for line in lines if line.text)


def of_lines(lines: Iterable[Line]) -> Passage:
    kept = tuple(lines)
    return Passage(lines=kept, box=union(line.box for line in kept))


def joined(parts: Iterable[Passage]) -> Passage:
    return of_lines(line for part in parts for line in part.lines)


def union(boxes: Iterable[Box | None]) -> Box | None:
    known = [box for box in boxes if box]
    if not known:
        return None
    x0, top, x1, bottom = zip(*known, strict=True)
    return Box(min(x0), min(top), max(x1), max(bottom))


def box_of(passage: Passage) -> Box | None:
    """The box of the words alone, which is smaller than their cell's."""
    return union(word.box for word in passage.words if not word.mark) or passage.box


def word_spans(line: Line) -> Iterator[tuple[Word, int, int]]:
    """Each word with its offsets in the line. A mark has those of the word before it."""
    start = end = 0
    for word in line.words:
        if not word.mark and (found := line.text.find(word.text, end)) >= 0:
            start, end = found, found + max(len(word.text), 1) - (not word.text)
        yield word, start, end


def _cut_line(line: Line, start: int, end: int) -> Line:
    start = max(start, 0)
    if start == 0 and end >= len(line.text):
        return line
    words = tuple(word for word, first, last in word_spans(line) if first < end and start < last)
    marks = tuple(mark for word in words if word.mark for mark in parse_marks(word.text))
    if not any(word.mark for word in line.words) and end >= len(line.text):
        marks = line.marks
    box = union(word.box for word in words) or line.box
    return replace(line, text=line.text[start:end].strip(), words=words, marks=marks, box=box)
