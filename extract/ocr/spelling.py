"""Chooses between the engines' spellings of a word, once its numbers are settled."""

import re
import unicodedata
from collections.abc import Sequence

from tariffbook.extract.model import Reading
from tariffbook.extract.ocr import rapid, tesseract
from tariffbook.extract.ocr.numerals import PLAIN_SIGNS, has_letter_for_digit

TESSERACT_AT_BEST = 0.85
RAPID_HANDICAP = 0.15
"""RapidOCR's confidence is that of its weakest letter, so it is low beside Tesseract's."""
GUESS = 0.5

_ELLIPSIS = re.compile(r"(?<=\d)\.{2,4}(?![.\d])")
"""After a prefix. Neither engine counts its dots well."""
_SECTION = re.compile(r"\$\$? ?\d{1,3}[a-z]?")
_SLASH = re.compile(r"(?:(?<=[€£$])|(?<=\bct))[Il|](?=[A-Za-z]{2})")
"""A steep slash between money and its unit, as in "€IJahr"."""


def best_spelling(readings: Sequence[Reading]) -> str:
    """Empty if no engine read anything."""
    surest = {
        reading.engine: reading
        for reading in sorted(readings, key=lambda reading: reading.confidence or 0)
        if reading.text
    }
    first, second = surest.get(tesseract.NAME), surest.get(rapid.NAME)
    chosen = _better(first, second) if first and second else first or second
    text = chosen.text.replace("ı", "i") if chosen else ""
    return _SLASH.sub("/", _ELLIPSIS.sub("...", text))


def with_section_signs(texts: Sequence[str], language: str | None) -> list[str]:
    """Both engines make "$ 19" of "§ 19". German puts a real dollar sign after its amount."""
    mended = list(texts)
    for index, text in enumerate(texts if language == "deu" else ()):
        cited = " ".join(texts[index : index + 2]) if not text.strip("$") else text
        if _SECTION.fullmatch(cited) and not (index and texts[index - 1][-1:].isdigit()):
            mended[index] = text.replace("$", "§")
    return mended


def _better(by_tesseract: Reading, by_rapid: Reading) -> Reading:
    first, second = by_tesseract.text, by_rapid.text
    sure = by_tesseract.confidence or 0
    if "§" in second or has_letter_for_digit(first):
        return by_rapid
    if _bare(first) != _bare(second):
        surer = (by_rapid.confidence or 0) + RAPID_HANDICAP >= min(sure, TESSERACT_AT_BEST)
        return by_rapid if surer else by_tesseract
    # RapidOCR misses fewer spaces. Tesseract knows the language's accents and quotes, but takes a
    # capital within a word for a small letter, as in "kWh".
    if first.count(" ") < second.count(" ") or re.search("[a-z][A-Z][a-z]", second):
        return by_rapid
    return by_tesseract if sure >= GUESS else by_rapid


def _bare(text: str) -> str:
    """A text without accents, capitals, spaces and low quotes."""
    letters = unicodedata.normalize("NFKD", text.translate(PLAIN_SIGNS).lower().replace("„", ""))
    return "".join(c for c in letters if not (unicodedata.combining(c) or c.isspace()))
