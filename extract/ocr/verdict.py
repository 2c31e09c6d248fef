"""Decides what a spot says, and whether its readings bear that out."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from tariffbook.extract.model import Reading
from tariffbook.extract.ocr import rapid, tesseract

HIDDEN = "text layer"
UNREAD = "there is ink here that could not be read"
SURE = 0.9
"""RapidOCR's confidence in each digit at which one agreement between the engines is enough."""
FAIR = 0.75
"""The least that it must reach in some reading of a number that is accepted."""
SURE_ALONE = 0.97
"""What it must reach in each of three readings when there is no other engine."""
LEGIBLE = 0.35

NUMBER = re.compile(r"(?:^[-.,])?\d+(?:[.,:/'-]\d+)*")
_DECIMAL_POINT = re.compile(r"\.(?=\d)(?!\d{3}\b)")
"""A point that cannot group thousands, so that a comma in its place gives the same number."""
_ELLIPSIS = re.compile(r"(?<=\d)\.{2,4}(?![.\d])")
_LOOKALIKE = re.compile(
    r"\d[.,][OoIlSB](?![a-zäöü]{2})|\d[OoIl]\d|\d[.,]\d+[OoIl]\b|\b[OoIl][.,]\d"
)
_PLAIN = str.maketrans("–—−’‘`´‚ı", "---'''',i")


class Verdict(NamedTuple):
    text: str
    doubt: str | None = None


def numbers_in(text: str) -> tuple[str, ...]:
    """The numbers of a text with their separators: what two readings must share."""
    plain = _DECIMAL_POINT.sub(",", text.translate(_PLAIN).replace(" ", ""))
    # Tesseract reads a section sign as an 8.
    plain = re.sub(r"§(?=\d)", "8", plain)
    return tuple(NUMBER.findall(plain))


def has_digits(readings: Sequence[Reading]) -> bool:
    return any(re.search(r"\d", reading.text) for reading in readings if reading.engine != HIDDEN)


def needs_another_try(readings: Sequence[Reading]) -> bool:
    """Whether the first readings leave a number open."""
    if not has_digits(readings):
        return not any(reading.text for reading in readings)
    engines = {reading.engine for reading in readings}
    return (
        not {rapid.NAME, tesseract.NAME} <= engines
        or len({numbers_in(reading.text) for reading in readings}) > 1
        or _surest(readings, rapid.NAME) < SURE
    )


def decide(readings: Sequence[Reading]) -> Verdict:
    own = [reading for reading in readings if reading.engine != HIDDEN]
    if not has_digits(own):
        text = _wording(own)
        if text and max(reading.confidence or 0 for reading in own if reading.text) >= LEGIBLE:
            return Verdict(text)
        return Verdict("", UNREAD)
    numbers = _likeliest_numbers(own)
    backers = [reading for reading in own if numbers_in(reading.text) == numbers]
    text = _wording(backers)
    rivals = [reading for reading in own if numbers_in(reading.text)]
    if (
        not numbers
        and _surest(own, tesseract.NAME) > SURE
        and max(r.confidence or 0 for r in rivals) < LEGIBLE
    ):
        return Verdict(text)
    doubt = _doubt(readings, backers)
    if not doubt and _LOOKALIKE.search(text):
        doubt = f'"{text}" has a letter where a digit belongs'
    return Verdict(text, doubt)


def _likeliest_numbers(readings: Sequence[Reading]) -> tuple[str, ...]:
    votes: defaultdict[tuple[str, ...], float] = defaultdict(float)
    for reading in filter(lambda reading: reading.text, readings):
        # Where they differ, RapidOCR is right far more often.
        weight = 1.5 if reading.engine == rapid.NAME else 1.0
        votes[numbers_in(reading.text)] += weight * (reading.confidence or 0)
    return max(votes, key=votes.__getitem__)


def _doubt(readings: Sequence[Reading], backers: Sequence[Reading]) -> str | None:
    dissent = [
        reading
        for reading in readings
        if numbers_in(reading.text) != numbers_in(backers[0].text) and reading.text
    ]
    if all(reading.engine != tesseract.NAME for reading in readings):
        if dissent:
            return f"the readings differ: {_quoted(readings)}"
        sure = len(backers) >= 3 and all((r.confidence or 0) >= SURE_ALONE for r in backers)
        return None if sure else f"one engine alone is not sure of it: {_quoted(readings)}"
    if {reading.engine for reading in backers} != {rapid.NAME, tesseract.NAME}:
        return f"the readings differ: {_quoted(readings)}"
    # One odd reading is outvoted by three, but not one that RapidOCR itself believes in.
    rivals = [reading for reading in dissent if not _drops_a_repeat(reading.text, backers[0].text)]
    if len(dissent) > 1 or (dissent and len(backers) < 3) or _surest(rivals, rapid.NAME) > FAIR:
        return f"the readings differ: {_quoted(readings)}"
    if _surest(backers, rapid.NAME) < (SURE if dissent else FAIR):
        return f"the print is too poor to be sure of: {_quoted(readings)}"
    return None


def _drops_a_repeat(text: str, full: str) -> bool:
    """RapidOCR's one confident slip: it runs two equal digits together, "080" for "0800"."""
    short, long = ("".join(numbers_in(each)) for each in (text, full))
    return any(
        a == b and long[:i] + long[i + 1 :] == short for i, (a, b) in enumerate(pairwise(long))
    )


def _surest(readings: Sequence[Reading], engine: str) -> float:
    return max((r.confidence or 0.0 for r in readings if r.engine == engine), default=0.0)


def _quoted(readings: Sequence[Reading]) -> str:
    said = (f'{r.engine} "{r.text}"' if r.text else f"{r.engine} nothing" for r in readings)
    return ", ".join(dict.fromkeys(said))


def _wording(readings: Sequence[Reading]) -> str:
    """The better spelling among readings that have the same numbers, if any."""
    best = {
        reading.engine: reading
        for reading in sorted(readings, key=lambda reading: reading.confidence or 0)
        if reading.text
    }
    first, second = best.get(tesseract.NAME), best.get(rapid.NAME)
    chosen = _better(first, second) if first and second else first or second
    return _ELLIPSIS.sub("...", chosen.text.replace("ı", "i")) if chosen else ""


def _better(by_tesseract: Reading, by_rapid: Reading) -> Reading:
    first, second = by_tesseract.text.replace("ı", "i"), by_rapid.text
    if "§" in second:
        return by_rapid
    if _bare(first) != _bare(second):
        surer = (by_rapid.confidence or 0) >= min(by_tesseract.confidence or 0, 0.85) - 0.15
        return by_rapid if surer else by_tesseract
    # RapidOCR misses fewer spaces. Tesseract knows the language's accents and quotes, but takes a
    # capital within a word for a small letter, as in "kWh".
    if first.count(" ") < second.count(" ") or re.search("[a-z][A-Z][a-z]", second):
        return by_rapid
    return by_tesseract if (by_tesseract.confidence or 0) >= 0.5 else by_rapid


def _bare(text: str) -> str:
    """A text without accents, capitals, spaces and low quotes."""
    letters = unicodedata.normalize("NFKD", text.translate(_PLAIN).lower().replace("„", ""))
    return "".join(c for c in letters if not (unicodedata.combining(c) or c.isspace()))
