"""Decides what a spot says, and whether its readings bear that out."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from tariffbook.extract.model import Reading
from tariffbook.extract.ocr import rapid, tesseract
from tariffbook.extract.ocr.numerals import drops_a_repeat, has_letter_for_digit, numbers_in
from tariffbook.extract.ocr.spelling import best_spelling

HIDDEN = "text layer"
"""The name of the reading that an earlier OCR left in a PDF."""
UNREAD = "there is ink here that could not be read"
SURE = 0.9
"""RapidOCR's confidence in each digit at which one agreement between the engines is enough."""
FAIR = 0.75
"""The least that it must reach in some reading of a number that is accepted."""
SURE_ALONE = 0.97
"""What it must reach in each of three readings when there is no other engine."""
GUESS = 0.35
"""Below this confidence a reading is no reading."""
RAPID_VOTE = 1.5
"""Where the engines differ on a number, RapidOCR is more often right."""

_BOTH = {rapid.NAME, tesseract.NAME}


class Verdict(NamedTuple):
    text: str
    doubt: str | None = None


def has_digits(readings: Sequence[Reading]) -> bool:
    return any(re.search(r"\d", reading.text) for reading in readings if reading.engine != HIDDEN)


def needs_another_try(readings: Sequence[Reading]) -> bool:
    """Whether the first readings leave a number open, or found nothing at all."""
    if not has_digits(readings):
        return not any(reading.text for reading in readings)
    return (
        not {reading.engine for reading in readings} >= _BOTH
        or len({numbers_in(reading.text) for reading in readings}) > 1
        or _surest(readings, rapid.NAME) < SURE
    )


def decide(readings: Sequence[Reading]) -> Verdict:
    """The likeliest text. A text layer may speak against it, but never confirms it."""
    own = [reading for reading in readings if reading.engine != HIDDEN and reading.text]
    numbered = [reading for reading in own if numbers_in(reading.text)]
    worded = [reading for reading in own if reading not in numbered]
    if not numbered or (_surest(numbered) < GUESS and _surest(worded) > SURE):
        if _surest(worded) < GUESS:
            return Verdict("", UNREAD)
        text, doubt = best_spelling(worded), None
    else:
        numbers = _likeliest_numbers(own)
        backers = [reading for reading in own if numbers_in(reading.text) == numbers]
        text, doubt = best_spelling(backers), _doubt(readings, backers)
    if not doubt and has_letter_for_digit(text):
        doubt = f'"{text}" has a letter where a digit belongs'
    return Verdict(text, doubt)


def _likeliest_numbers(readings: Sequence[Reading]) -> tuple[str, ...]:
    votes: defaultdict[tuple[str, ...], float] = defaultdict(float)
    for reading in readings:
        weight = RAPID_VOTE if reading.engine == rapid.NAME else 1.0
        votes[numbers_in(reading.text)] += weight * (reading.confidence or 0)
    return max(votes, key=votes.__getitem__)


def _doubt(readings: Sequence[Reading], backers: Sequence[Reading]) -> str | None:
    text = backers[0].text
    dissent = [r for r in readings if r.text and numbers_in(r.text) != numbers_in(text)]
    differ = f"the readings differ: {_quoted(readings)}"
    if all(reading.engine != tesseract.NAME for reading in readings):
        if dissent:
            return differ
        sure = len(backers) >= 3 and all((r.confidence or 0) >= SURE_ALONE for r in backers)
        return None if sure else f"one engine alone is not sure of it: {_quoted(readings)}"
    if {reading.engine for reading in backers} != _BOTH:
        return differ
    # One odd reading is outvoted by three, but not one that RapidOCR itself believes in.
    rivals = [reading for reading in dissent if not drops_a_repeat(reading.text, text)]
    if len(dissent) > 1 or (dissent and len(backers) < 3) or _surest(rivals, rapid.NAME) > FAIR:
        return differ
    if _surest(backers, rapid.NAME) < (SURE if dissent else FAIR):
        return f"the print is too poor to be sure of: {_quoted(readings)}"
    return None


def _surest(readings: Sequence[Reading], engine: str | None = None) -> float:
    return max((r.confidence or 0.0 for r in readings if engine in (None, r.engine)), default=0.0)


def _quoted(readings: Sequence[Reading]) -> str:
    said = (f'{r.engine} "{r.text}"' if r.text else f"{r.engine} nothing" for r in readings)
    return ", ".join(dict.fromkeys(said))
