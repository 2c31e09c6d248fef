"""Time bands: where a sheet defines them, and which definition a price means."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from tariffbook.extract.model import Block, Document, Paragraph, Passage, Word
from tariffbook.normalise.model import Band, Footnote, Hours
from tariffbook.normalise.telephony.band_names import (
    LONGEST_NAME,
    Name,
    find_definitions,
    find_names,
)
from tariffbook.normalise.telephony.schedules import Schedule, find_schedules, hours_of, week_of
from tariffbook.normalise.telephony.words import (
    doubted_figures,
    first_block,
    one_line,
    text_of,
    tidy,
)
from tariffbook.normalise.vocabulary import Lexicon

_UNDEFINED = Band(name="")
_WEEKEND = Band(name="", hours=(Hours(days=(6, 7)),))
_OTHERWISE = Band(name="", otherwise=True)


class _Definition(NamedTuple):
    key: str
    band: Band
    block: int
    is_note: bool
    doubted: tuple[Word, ...]


class Timetable:
    """The bands that a sheet defines."""

    def __init__(self, document: Document, words: Lexicon) -> None:
        self._document, self._words = document, words
        self._definitions = [
            _Definition(
                key,
                band,
                index,
                isinstance(block, Paragraph) and bool(block.mark),
                doubted_figures(passage),
            )
            for index, block in enumerate(document.blocks)
            for text, passage in _texts(block)
            for key, band in find_definitions(text, words)
        ]
        self._keys = {definition.key for definition in self._definitions}
        self._names: dict[str, list[Name]] = {}

    def names(self, text: str) -> list[Name]:
        if text not in self._names:
            self._names[text] = find_names(text, self._words, self._keys)
        return self._names[text]

    def band_of(self, texts: Sequence[str], notes: Sequence[Footnote], block: int) -> Band | None:
        """The band that the nearest of some texts names or spells out."""
        for text in texts:
            names = self.names(text)
            spelt = [s for s in find_schedules(text, self._words) if not _is_a_name(s, names)]
            bands = [schedule.band for schedule in spelt if schedule.band]
            # "Peak (8am to 6pm)" spells its name out; "Evenings and holidays" adds to it.
            if any(band.hours or not band.holidays or band.otherwise for band in bands):
                names = [name for name in names if name.end >= spelt[0].start - len(" (")]
            else:
                bands += [self._named(name.key, notes, block) for name in names]
            if bands:
                found: list[Name | Schedule] = [*names, *spelt]
                start, end = min(f.start for f in found), max(f.end for f in found)
                return _joined(one_line(text[start:end]), bands)
            if spelt:
                return None
        return None

    def doubted(self, band: Band) -> tuple[Word, ...]:
        """The figures in a band's definition that OCR was not sure of."""
        alike = (d.doubted for d in self._definitions if band.hours and d.band.hours == band.hours)
        return min(alike, key=len, default=())

    def _named(self, key: str, notes: Sequence[Footnote], block: int) -> Band:
        texts = [tidy(note.text) for note in notes]
        for text in texts:
            if band := dict(find_definitions(text, self._words)).get(key):
                return band
        found = [definition for definition in self._definitions if definition.key == key]
        if len({replace(definition.band, name="") for definition in found}) == 1:
            return found[0].band
        if found:
            return self._beside(found, block)
        for text in texts:
            schedules = find_schedules(text, self._words)
            if len(schedules) == 1 and schedules[0].band and not self.names(text):
                return schedules[0].band
        if key == "off_peak" and "peak" in self._keys:
            return _OTHERWISE
        return _WEEKEND if key == "weekend" else _UNDEFINED

    def _beside(self, found: list[_Definition], block: int) -> Band:
        """Of definitions that differ, the one in the table's own part of the sheet, if any."""
        start = end = first_block(self._document, block)
        blocks = self._document.blocks
        while start and not _is_heading(blocks[start]):
            start -= 1
        while end < len(blocks) and not _is_heading(blocks[end]):
            end += 1
        near = {d.band for d in found if start <= d.block < end and not d.is_note}
        return near.pop() if len(near) == 1 else _UNDEFINED


def is_defined(band: Band) -> bool:
    return bool(band.hours or band.holidays or band.otherwise)


def _texts(block: Block) -> Iterator[tuple[str, Passage]]:
    """A paragraph, or each cell of a table and each with the name before or above it."""
    if isinstance(block, Paragraph):
        yield text_of(block), block
        return
    texts = {(cell.row, cell.col): text_of(cell) for cell in block.cells}
    for cell in block.cells:
        text = texts[cell.row, cell.col]
        if sum(map(str.isalpha, text)) > 1 or ":" in text:
            yield text, cell
            before = texts.get((cell.row, 0)) if cell.col == 1 else None
            above = texts.get((0, cell.col)) if cell.row == 1 else None
            names = [name for name in (before, above) if name and len(name.split()) <= LONGEST_NAME]
            yield from ((f"{name}: {text}", cell) for name in names)


def _is_heading(block: Block) -> bool:
    return isinstance(block, Paragraph) and block.role == "heading"


def _is_a_name(schedule: Schedule, names: list[Name]) -> bool:
    """As "Weekend" is, whose days the sheet may define otherwise than the calendar."""
    return any(name.start <= schedule.start and schedule.end <= name.end for name in names)


def _joined(name: str, bands: list[Band]) -> Band:
    if not all(map(is_defined, bands)):
        return Band(name=name)
    holidays = any(band.holidays for band in bands)
    return Band(
        name=name,
        hours=hours_of(week_of(hours for band in bands for hours in band.hours)),
        holidays=holidays,
        not_on_holidays=not holidays and all(band.not_on_holidays for band in bands),
        otherwise=any(band.otherwise for band in bands),
    )
