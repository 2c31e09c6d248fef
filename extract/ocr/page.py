"""Reads a surveyed page: every phrase once, every number twice, and what is open once more."""

from collections.abc import Sequence
from dataclasses import replace

from tariffbook.extract.layout.strokes import read_strokes
from tariffbook.extract.model import Box, Fill, Page, Reading, Word
from tariffbook.extract.ocr import rapid, tesseract
from tariffbook.extract.ocr.artwork import gather_scraps
from tariffbook.extract.ocr.phrases import Phrase
from tariffbook.extract.ocr.raised import part
from tariffbook.extract.ocr.raster import Patch
from tariffbook.extract.ocr.shapes import is_legible
from tariffbook.extract.ocr.spelling import with_section_signs
from tariffbook.extract.ocr.spots import Spot, reading_of, spots_by_both, spots_by_rapid
from tariffbook.extract.ocr.survey import Survey
from tariffbook.extract.ocr.verdict import HIDDEN, has_digits, needs_another_try
from tariffbook.extract.ocr.words import ReadLine, to_words

WARPED = "the page is bent or seen at an angle, so this may belong to another row"
LONE = 1.9
"""Capitals. A narrower spot holds no more than two digits."""
COPIES = 3
RULE_WIDTH = 0.5
"""Points. The measured width is mostly blur, so each rule is given as its middle line."""


def read_page(found: Survey, language: str | None, hidden: Sequence[Word] = ()) -> Page:
    """`language` names Tesseract's data; without it RapidOCR reads alone."""
    lines = _read_lines(found.phrases, language)
    _add_hidden(found, lines, hidden)
    # However often it is read, a number in illegible print stays in doubt.
    spots = [spot for line in lines for spot in line.spots if needs_another_try(spot.readings)]
    marks = [mark for line in lines for mark in line.marks if needs_another_try(mark.readings)]
    _try_again([spot for spot in spots if is_legible(spot.strip, found.zoom)] + marks, language)
    words = gather_scraps(to_words(found, lines))
    texts = with_section_signs([word.text for word in words], language)
    words = [replace(word, text=text) for word, text in zip(words, texts, strict=True)]
    if found.is_warped():
        words = [
            replace(w, doubt=w.doubt or WARPED) if has_digits(w.readings) else w for w in words
        ]
    rules = [_thin(found, rule) for rule in (*found.across, *found.down)]
    fills = [Fill(box=found.box(*patch), shade=round(shade, 2)) for patch, shade in found.fills]
    return read_strokes(
        Page(info=found.info, words=tuple(words), rules=tuple(rules), fills=tuple(fills))
    )


def _read_lines(phrases: Sequence[Phrase], language: str | None) -> list[ReadLine]:
    lines = [ReadLine(phrase, part(phrase)) for phrase in phrases]
    for line in lines:
        line.marks = [
            Spot(piece.strip, 0, piece.strip.ink.shape[1], [reading_of(rapid.NAME, piece.letters)])
            for piece in line.parted.pieces
            if piece.strip
        ]
    printed = [line for line in lines if not line.phrase.sign and line.parted.body.ink.any()]
    if language is None:
        for line in printed:
            line.spots = spots_by_rapid(line.parted.body)
        return lines
    marks = [mark for line in lines for mark in line.marks]
    strips = [line.parted.body for line in printed] + [mark.line for mark in marks]
    read = tesseract.read(strips, language)
    for line, words in zip(printed, read, strict=False):
        line.spots = spots_by_both(line.parted.body, words)
    for mark, words in zip(marks, read[len(printed) :], strict=True):
        mark.readings.insert(0, reading_of(tesseract.NAME, words))
    return lines


def _add_hidden(found: Survey, lines: Sequence[ReadLine], hidden: Sequence[Word]) -> None:
    """Gives each number the word that an earlier OCR left at its place, as one more reading."""
    placed = [
        (
            found.locate((word.box.x0 + word.box.x1) / 2, (word.box.top + word.box.bottom) / 2),
            word.text,
        )
        for word in hidden
        if word.box and not word.mark
    ]
    for line in lines if placed else ():
        for spot in (spot for spot in line.spots if has_digits(spot.readings)):
            box = found.box(*line.place(spot.left, spot.right))
            texts = [
                text
                for (x, y), text in placed
                if box.x0 <= x <= box.x1 and box.top <= y <= box.bottom
            ]
            if texts:
                spot.readings.append(Reading(HIDDEN, " ".join(texts)))


def _try_again(spots: Sequence[Spot], language: str | None) -> None:
    """Reads each spot by itself at another scale, with each engine."""
    for spot in spots:
        spot.readings.append(reading_of(rapid.NAME, rapid.read(spot.strip, zoom=1.15, stretch=1.1)))
    if language is None:
        for spot in spots:
            spot.readings.append(
                reading_of(rapid.NAME, rapid.read(spot.strip, zoom=0.85, stretch=1.2))
            )
        return
    # Tesseract makes little of one or two digits alone, and reads them well in a row.
    lone = [
        index for index, spot in enumerate(spots) if spot.right - spot.left < LONE * spot.line.cap
    ]
    strips = [spot.strip for spot in spots] + [
        spots[index].strip.repeated(COPIES) for index in lone
    ]
    again = [
        reading_of(tesseract.NAME, words)
        for words in tesseract.read(strips, language, zoom=1.3, stretch=1.1)
    ]
    for index, row in zip(lone, again[len(spots) :], strict=True):
        again[index] = _one_copy(row) or again[index]
    for spot, reading in zip(spots, again, strict=False):
        spot.readings.append(reading)


def _one_copy(row: Reading) -> Reading | None:
    """What every copy was read as, if they were read alike."""
    text = row.text.replace(" ", "")
    first = text[: len(text) // COPIES]
    return replace(row, text=first) if first and first * COPIES == text else None


def _thin(found: Survey, rule: Patch) -> Box:
    x0, top, x1, bottom = found.box(*rule)
    if rule.width > rule.height:
        middle = (top + bottom) / 2
        return Box(x0, middle - RULE_WIDTH / 2, x1, middle + RULE_WIDTH / 2)
    middle = (x0 + x1) / 2
    return Box(middle - RULE_WIDTH / 2, top, middle + RULE_WIDTH / 2, bottom)
