"""Time bands: where a sheet defines them, and which definition a price means."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from tariffbook.extract.model import Document, Paragraph, Table
from tariffbook.normalise.folding import squash
from tariffbook.normalise.model import Band, Footnote, Hours
from tariffbook.normalise.telephony.schedules import find_schedules, hours_of, week_of
from tariffbook.normalise.telephony.words import Span, one_line, text_of, tidy
from tariffbook.normalise.telephony.zones import first_block
from tariffbook.normalise.vocabulary import Lexicon

_WORD = re.compile(r"[^\W\d_]+|\d+")
_CLAUSE_END = re.compile(r"[;•▪■]|[.,)]\s|\n(?=\W*[A-ZÄÖÜ])")
_WEEKEND = Band(name="", hours=(Hours(days=(6, 7)),))
_LONGEST_NAME = 3


class Name(NamedTuple):
    """A band's name in a text, and the key by which its spellings find each other."""

    start: int
    end: int
    key: str


class _Definition(NamedTuple):
    key: str
    band: Band
    block: int
    is_note: bool


class Timetable:
    """The bands that a sheet defines."""

    def __init__(self, document: Document, words: Lexicon) -> None:
        self._document, self._words = document, words
        self._definitions = [
            _Definition(key, band, index, isinstance(block, Paragraph) and block.mark is not None)
            for index, block in enumerate(document.blocks)
            for text in _texts(block)
            for key, band in self._defined_in(text)
        ]
        self._keys = {definition.key for definition in self._definitions}
        self._names: dict[str, list[Name]] = {}

    def names(self, text: str) -> list[Name]:
        """The names of bands in a text: the usual ones, and those that the sheet has coined."""
        if text not in self._names:
            terms = self._words.find(text, "band")
            usual = [
                Name(t.start, t.end, t.name) for t in terms if t.name not in ("suffix", "lead")
            ]
            names = [*usual, *self._coined(text)]
            apart = [
                n for i, n in enumerate(names) if not any(_overlap(n[:2], m[:2]) for m in names[:i])
            ]
            self._names[text] = sorted(apart)
        return self._names[text]

    def band_of(self, texts: Sequence[str], notes: Sequence[Footnote], block: int) -> Band | None:
        """The band that the nearest of some texts names or spells out."""
        for text in texts:
            schedules = find_schedules(text, self._words)
            names = self.names(text)
            spelt = [s for s in schedules if not any(_covers(n[:2], s[:2]) for n in names)]
            bands = [s.band for s in spelt if s.band]
            if spelt and not bands and not names:
                return None
            # "Peak (8am to 6pm)" spells its name out; "Evenings and holidays" adds to it.
            if names and not any(band.otherwise or not _is_days(band) for band in bands):
                bands += [self._named(name.key, notes, block) for name in names]
            elif bands:
                names = [name for name in names if name.end >= spelt[0].start - len(" (")]
            if bands:
                spans = [*(name[:2] for name in names), *(s[:2] for s in spelt)]
                return _joined(one_line(text[min(spans)[0] : max(spans)[1]]), bands)
        return None

    def _named(self, key: str, notes: Sequence[Footnote], block: int) -> Band:
        for note in notes:
            defined = dict(self._defined_in(tidy(note.text)))
            if key in defined:
                return defined[key]
        found = [definition for definition in self._definitions if definition.key == key]
        if len({replace(definition.band, name="") for definition in found}) == 1:
            return found[0].band
        if found:
            return self._beside(found, block)
        for note in notes:
            schedules = find_schedules(tidy(note.text), self._words)
            if len(schedules) == 1 and schedules[0].band and not self.names(tidy(note.text)):
                return schedules[0].band
        if key == "off_peak" and "peak" in self._keys:
            return Band(name="", otherwise=True)
        return _WEEKEND if key == "weekend" else Band(name="")

    def _beside(self, found: list[_Definition], block: int) -> Band:
        """Of definitions that differ, the one in the table's own part of the sheet, if any."""
        start = end = first_block(self._document, block)
        blocks = self._document.blocks
        while start and not _is_heading(blocks[start]):
            start -= 1
        while end < len(blocks) and not _is_heading(blocks[end]):
            end += 1
        near = {d.band for d in found if start <= d.block < end and not d.is_note}
        return near.pop() if len(near) == 1 else Band(name="")

    def _defined_in(self, text: str) -> Iterator[tuple[str, Band]]:
        """Each name that stands before a schedule, as in "Peak: Monday to Friday 8am to 6pm"."""
        start = 0
        for schedule in find_schedules(text, self._words):
            lead = text[start : schedule.start]
            after = text[schedule.end :]
            if (
                after.lstrip().startswith(":")
                and not self._key_after(after)
                and not lead.endswith("(")
            ):
                continue
            start = schedule.end
            if schedule.band and (key := self._key_before(lead) or self._key_after(after)):
                yield key, schedule.band

    def _key_after(self, text: str) -> str | None:
        """As in "at all other times the off-peak rate applies"."""
        clause = _CLAUSE_END.split(text.lstrip(" )"))[0]
        usual = [t for t in self._words.find(clause, "band") if t.name not in ("suffix", "lead")]
        near = usual and len(_WORD.findall(clause[: usual[0].start])) <= _LONGEST_NAME
        return usual[0].name if near and ":" not in clause[usual[0].end :] else None

    def _key_before(self, lead: str) -> str | None:
        """The key of the name with which a text ends, but for words that link it to its hours."""
        linking = [t for t in self._words.find(lead, "time") if t.name in ("silent", "between")]
        printed = lead
        while linking and not _WORD.search(lead, linking[-1].end):
            lead = lead[: linking.pop().start]
        clause = _CLAUSE_END.split(lead.rstrip(" :=(\n-–"))[-1].split(":")[-1]
        terms = self._words.find(clause, "band")
        usual = [term for term in terms if term.name not in ("suffix", "lead")]
        if usual and len(_WORD.findall(clause[usual[-1].end :])) < _LONGEST_NAME:
            return usual[-1].name if len(usual) == 1 else None
        suffixed = [term for term in terms if term.name == "suffix"]
        name = clause[: suffixed[0].end] if suffixed else clause
        marked = (
            suffixed or printed.rstrip().endswith((":", "=")) or ":" in printed[len(lead) - 2 :]
        )
        is_place = self._words.find(name, "place") or self._words.find(name, "region")
        if marked and not is_place and len(_WORD.findall(name)) <= _LONGEST_NAME:
            return self._key(name) or None
        return None

    def _key(self, name: str) -> str:
        """A name without the words that any band may have: "time", "rate"."""
        terms = self._words.find(name, "band")
        idle = {squash(t.text) for t in terms if t.name in ("suffix", "lead")}
        words = [squash(word) for word in _WORD.findall(name)]
        own = [word for word in words if word not in idle] or [
            w for w in words if len(w) > len("zeiten")
        ]
        return "".join(own) if not all(map(self._is_plain, own)) else ""

    def _is_plain(self, word: str) -> bool:
        return (
            self._words.has(word, "plain")
            or self._words.has(word, "time")
            or self._words.has(word, "bundle")
        )

    def _coined(self, text: str) -> Iterator[Name]:
        words = list(_WORD.finditer(text))
        suffixes = {t.start: t for t in self._words.find(text, "band") if t.name == "suffix"}
        for size in range(_LONGEST_NAME, 0, -1):
            for first, last in zip(words, words[size - 1 :], strict=False):
                printed = text[first.start() : last.end()]
                suffix = suffixes.get(last.end() + 1)
                hyphenated = size == 1 and suffix and text[last.end()] == "-"
                if squash(printed) in self._keys or (hyphenated and self._key(printed)):
                    yield Name(first.start(), suffix.end if suffix else last.end(), squash(printed))


def _texts(block: Paragraph | Table) -> Iterator[str]:
    """A paragraph, or each cell of a table and each with the cell before or above it."""
    if isinstance(block, Paragraph):
        yield text_of(block)
        return
    texts = {(cell.row, cell.col): text_of(cell) for cell in block.cells}
    for (row, column), text in texts.items():
        if sum(map(str.isalpha, text)) > 1 or ":" in text:
            yield text
            before = texts.get((row, column - 1)) if column == 1 else None
            for name in filter(None, (before, texts.get((0, column)) if row == 1 else None)):
                if len(name.split()) <= _LONGEST_NAME:
                    yield f"{name}: {text}"


def _is_heading(block: Paragraph | Table) -> bool:
    return isinstance(block, Paragraph) and block.role == "heading"


def _is_days(band: Band) -> bool:
    """Whether it names holidays alone, which no name of a band is explained by."""
    return band.holidays and not band.hours


def _overlap(first: Span, second: Span) -> bool:
    return first[0] < second[1] and second[0] < first[1]


def _covers(outer: Span, inner: Span) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]


def is_defined(band: Band) -> bool:
    return bool(band.hours or band.holidays or band.otherwise)


def _joined(name: str, bands: list[Band]) -> Band:
    if not all(map(is_defined, bands)):
        return Band(name=name)
    holidays = any(band.holidays for band in bands)
    hours = hours_of(week_of(hours for band in bands for hours in band.hours))
    return Band(
        name=name,
        hours=hours,
        holidays=holidays,
        not_on_holidays=not holidays and all(band.not_on_holidays for band in bands),
        otherwise=any(band.otherwise for band in bands),
    )
