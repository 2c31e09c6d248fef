"""Words to phrases, which no table border or wide gap divides, and phrases to printed lines."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import median

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.edges import Ruling
from tariffbook.extract.layout.geometry import Interval, enclose
from tariffbook.extract.marks import parse_marks, split_marks
from tariffbook.extract.model import Box, Line, Word

# Lengths are in ems.
_PHRASE_GAP = 0.85
"""Wider than the space of a typewriter font."""
_FIGURE_GAP = 0.45
"""Between two numbers: wider than the space that groups thousands."""
_HANGING_INDENT = 3.5
_ACCOUNTING_GAP = 9.0
"""Spreadsheets set the currency sign at one side of a cell and the number at the other."""
_SIGN_GAP = 1.3
_SAME_LINE = 0.35
_STAGGERED = 0.8
_FLUSH = 0.4
_SPACE_AND_SLACK = 1.2
_BAND = 6.0
"""Points: the height of the strips in which a word looks for its left neighbour."""
_NOWHERE = Box(0, 0, 0, 0)


def box_of(word: Word) -> Box:
    return word.box or _NOWHERE


class Phrase:
    """Words that follow each other on one line."""

    __slots__ = ("bold", "box", "led", "size", "text", "words", "x", "y")

    def __init__(self, words: Sequence[Word], *, led: bool = False) -> None:
        self.words = words
        self.led = led
        """Whether a dot leader follows it."""
        body = [word for word in words if not word.mark] or words
        self.text = " ".join([word.text for word in body if word.text])
        main = max(body, key=lambda word: word.size * len(word.text) ** 0.25)
        _, top, _, bottom = box_of(main)
        self.box = Box(box_of(words[0]).x0, top, box_of(words[-1]).x1, bottom)
        self.size = main.size or (bottom - top) or 1.0
        self.bold = all(word.bold or not word.text[:1].isalnum() for word in body) and main.bold
        self.x, self.y = (self.box.x0 + self.box.x1) / 2, (top + bottom) / 2

    @property
    def is_value(self) -> bool:
        # Ink that OCR could not read is most often a number.
        return not self.text or cues.is_value(self.text)


def extent(phrases: Iterable[Phrase]) -> Box:
    return enclose(phrase.box for phrase in phrases)


def type_size(phrases: Iterable[Phrase]) -> float:
    return median(phrase.size for phrase in phrases)


def join(phrases: Sequence[Phrase]) -> Phrase:
    """One phrase of several that stand on a line, from left to right."""
    if len(phrases) == 1:
        return phrases[0]
    return Phrase([word for phrase in phrases for word in phrase.words], led=phrases[-1].led)


def are_aligned(one: Phrase, other: Phrase) -> bool:
    """Whether two phrases share their left side, their right side or their centre."""
    a, b = one.box, other.box
    return min(abs(a.x0 - b.x0), abs(a.x1 - b.x1), abs(one.x - other.x)) < _FLUSH * one.size


def are_staggered(above: Phrase, below: Phrase) -> bool:
    """Whether two lines overlap in height, as those of cells that are centred on each other do."""
    return below.y - above.y < _STAGGERED * min(above.size, below.size)


def wraps(above: Phrase, below: Phrase, room: Interval) -> bool:
    """Whether the first word of a line had no room on the line above."""
    word = box_of(below.words[0])
    indent = max(0.0, min(above.box.x0 - room[0], room[1] - above.box.x1))
    taken = indent + above.box.x1 - above.box.x0 + _SPACE_AND_SLACK * above.size
    return taken + word.x1 - word.x0 > room[1] - room[0]


def find_phrases(words: Iterable[Word], ruling: Ruling) -> list[Phrase]:
    phrases = [part for chain in _chains(words, ruling) for part in _without_leaders(chain)]
    return [phrase for line in group_lines(phrases) for phrase in _glue(line, ruling)]


def group_lines(phrases: Iterable[Phrase]) -> list[list[Phrase]]:
    """Phrases on one baseline, from the top down and from left to right."""
    lines: list[list[Phrase]] = []
    for phrase in sorted(phrases, key=lambda phrase: phrase.y):
        first = lines[-1][0] if lines else None
        if first and phrase.y - first.y <= _SAME_LINE * max(phrase.size, first.size):
            lines[-1].append(phrase)
        else:
            lines.append([phrase])
    for line in lines:
        line.sort(key=lambda phrase: phrase.box.x0)
    return lines


def to_line(phrase: Phrase) -> Line:
    """The phrase as the layout model holds it, its footnote marks apart from its text."""
    words = phrase.words
    if "*" in phrase.text or not phrase.text.isascii():
        words = [part for word in words for part in _split_off_marks(word)]
    text = ""
    marks: list[str] = []
    for index, word in enumerate(words):
        if word.mark:
            marks += parse_marks(word.text)
        elif word.text:
            closes = index and words[index - 1].mark and word.text[0] in ",.;:)"
            text += word.text if closes or not text else f" {word.text}"
    box = enclose(map(box_of, words))
    return Line(text=text, words=tuple(words), marks=tuple(marks), box=box, bold=phrase.bold)


def _split_off_marks(word: Word) -> list[Word]:
    text, marks = (word.text, "") if word.mark else split_marks(word.text)
    if not marks:
        return [word]
    if not text:
        return [replace(word, mark=True)]
    return [replace(word, text=text), Word(text=marks, box=word.box, size=word.size, mark=True)]


def _chains(words: Iterable[Word], ruling: Ruling) -> list[list[Word]]:
    chains: list[list[Word]] = []
    ends: defaultdict[int, list[list[Word]]] = defaultdict(list)
    for word in sorted(words, key=box_of):
        box = box_of(word)
        bands = range(int(box.top // _BAND), int(box.bottom // _BAND) + 1)
        chain = next(
            (c for band in bands for c in ends[band][:-4:-1] if _follows(c, word, box, ruling)),
            None,
        )
        if chain is None:
            chains.append(chain := [])
        chain.append(word)
        for band in bands:
            if not ends[band] or ends[band][-1] is not chain:
                ends[band].append(chain)
    return chains


def _follows(chain: list[Word], word: Word, box: Box, ruling: Ruling) -> bool:
    last = chain[-1]
    end = box_of(last).x1
    if last.mark and len(chain) > 1:
        last = chain[-2]
    before = box_of(last)
    gap, size = box.x0 - end, max(last.size, word.size) or box.bottom - box.top
    if not -0.5 * size < gap < _PHRASE_GAP * size:
        return False
    low, high = sorted((before.bottom - before.top, box.bottom - box.top))
    shared = min(before.bottom, box.bottom) - max(before.top, box.top)
    if shared < (0.3 if word.mark or last.mark else 0.6) * low or high > 3.5 * low + size:
        return False
    figures = gap > _FIGURE_GAP * size and cues.is_figure(last.text) and cues.is_figure(word.text)
    if figures and not word.mark and last.text[-1] not in ",;":
        return False
    return not ruling.parts_sideways(end - 0.5, box.x0 + 0.5, (box.top + box.bottom) / 2)


def _without_leaders(chain: list[Word]) -> list[Phrase]:
    if not any(word.text[:1] in ".…·_-=" for word in chain):
        return [Phrase(chain)]
    phrases: list[Phrase] = []
    words: list[Word] = []
    dots: list[Word] = []
    for word in [*chain, None]:
        if word and cues.is_dots(word.text):
            dots.append(word)
            continue
        length = sum(len(dot.text.replace("…", "...")) for dot in dots)
        if length <= 3:
            words += dots
        elif words:
            phrases.append(Phrase(words, led=True))
            words = []
        dots = []
        if word:
            words.append(word)
    return [*phrases, Phrase(words)] if words else phrases


def _glue(line: list[Phrase], ruling: Ruling) -> list[Phrase]:
    """Give bullets, list numbers, marks and currency signs to the text that they go with."""
    glued = line[:1]
    for phrase in line[1:]:
        last = glued[-1]
        if _belong_together(last, phrase) and not ruling.parts_sideways(
            last.box.x1 - 0.5, phrase.box.x0 + 0.5, phrase.y
        ):
            glued[-1] = join([last, phrase])
        else:
            glued.append(phrase)
    return glued


def _belong_together(left: Phrase, right: Phrase) -> bool:
    gap = (right.box.x0 - left.box.x1) / right.size
    if len(left.words) == 1:
        if cues.is_currency(left.text):
            return gap < _ACCOUNTING_GAP and right.is_value and not cues.has_currency(right.text)
        if left.words[0].mark or cues.is_list_marker(left.text):
            wordy = not right.is_value and (len(right.words) > 1 or not left.is_value or gap < 2.5)
            if wordy and gap < _HANGING_INDENT:
                return True
    return gap < _SIGN_GAP and left.is_value and cues.is_currency(right.text)
