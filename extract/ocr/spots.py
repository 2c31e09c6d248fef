"""Divides a line into spots, each the ink of one word, and gathers their readings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from operator import itemgetter

import numpy as np

from tariffbook.extract.model import Reading
from tariffbook.extract.ocr import rapid, tesseract
from tariffbook.extract.ocr.engine import Strip, Token
from tariffbook.extract.ocr.numerals import NUMBER
from tariffbook.extract.ocr.raised import INKED
from tariffbook.extract.ocr.raster import columns_with, runs
from tariffbook.extract.ocr.shapes import definition

LETTER_GAP = 0.18
"""Capitals. No narrower gap is a space."""
WORD_GAP = 0.36
"""Capitals. A gap this wide is usually a space."""
SURE_SPACE = 0.5
"""Capitals. No wider gap lies within a number, not even between two ones."""
SURE_WORD = 0.84
"""Tesseract's confidence above which a word without digits is not read again."""
HOPELESS = 5.6
"""The definition of fine print so blurred that only its numbers are worth a second reading."""
SHORT = 3
"""A lone word of so few letters may be a number that was taken for letters."""

_ODD = re.compile(r"[^\w.,:;()/€%+-]|[ı_]|\)\w|\w\(")
"""Signs that Tesseract makes of marks and of letters that it does not know."""
_PART_OF_AMOUNT = re.compile(r"[\w.,-]|[a-z]t")
"""Beside a number, a lone letter may be a digit of it, and "et" its cents."""


@dataclass(slots=True)
class Spot:
    """The ink between two columns of a line."""

    line: Strip
    left: int
    right: int
    readings: list[Reading] = field(default_factory=list)

    @property
    def strip(self) -> Strip:
        return self.line.part(max(0, self.left - 2), self.right + 2)


def reading_of(engine: str, tokens: Sequence[Token]) -> Reading:
    """Tokens as one reading, as sure as the least sure of them."""
    text = ("" if engine == rapid.NAME else " ").join(token.text for token in tokens)
    weighed = [token for token in tokens if token.text.strip()]
    if engine == rapid.NAME and len(text) == len(tokens):
        # A faint stop after a number says nothing about the number.
        numbers = [token for m in NUMBER.finditer(text) for token in tokens[m.start() : m.end()]]
        weighed = numbers or [token for token in weighed if token.text.isalpha()] or weighed
    sure = min((token.confidence for token in weighed), default=0.0)
    return Reading(engine, text.strip(), round(sure, 3))


def spots_by_both(line: Strip, words: Sequence[Token]) -> list[Spot]:
    """The words that Tesseract found, read by RapidOCR too wherever a number may stand."""
    found = _divide(line, words, tesseract.NAME)
    spots = []
    for wanted, run in groupby(
        zip(found, _to_read_again(line, found), strict=True), key=itemgetter(1)
    ):
        neighbours = [spot for spot, _ in run]
        spots += _read_second(neighbours) if wanted else neighbours
    return spots


def spots_by_rapid(line: Strip) -> list[Spot]:
    words = []
    for blank, run in groupby(rapid.read(line), key=lambda letter: letter.text == " "):
        if not blank:
            letters = list(run)
            reading = reading_of(rapid.NAME, letters)
            left, right = letters[0].left - 0.3 * line.cap, letters[-1].right + 0.3 * line.cap
            words.append(Token(reading.text, left, right, reading.confidence or 0.0))
    return _divide(line, words, rapid.NAME)


def chunks(line: Strip, gap: float = LETTER_GAP) -> list[tuple[int, int]]:
    """The stretches of ink that gaps of at least so many capitals keep apart."""
    found: list[tuple[int, int]] = []
    for left, right in runs(columns_with(line.ink > INKED)):
        if found and left - found[-1][1] < gap * line.cap:
            left = found.pop()[0]
        found.append((left, right))
    return found


def _divide(line: Strip, words: Sequence[Token], engine: str) -> list[Spot]:
    """Snaps an engine's words to the ink. Ink that it passed over is a spot with an empty text."""
    stretches = chunks(line)
    if not stretches:
        return []
    owners = [_owner(stretch, words) for stretch in stretches]
    spots: list[Spot] = []
    for index, (left, right) in enumerate(stretches):
        gap = (left - spots[-1].right) / line.cap if spots else np.inf
        if (
            spots
            and owners[index] == owners[index - 1]
            and (owners[index] is not None or gap < 0.4)
        ):
            spots[-1].right = right
        else:
            spots.append(Spot(line, left, right))
    for spot, held in zip(spots, _share_out(spots, words), strict=True):
        spot.readings.append(reading_of(engine, held))
    return spots


def _owner(stretch: tuple[int, int], words: Sequence[Token]) -> int | None:
    """The word that covers a stretch of ink; of two that do, the narrower."""
    left, right = stretch
    covers = [
        (
            round((min(right, word.right) - max(left, word.left)) / (right - left), 1),
            word.left - word.right,
        )
        for word in words
    ]
    return covers.index(max(covers)) if covers and max(covers)[0] > 0.2 else None


def _share_out(spots: Sequence[Spot], tokens: Sequence[Token]) -> list[list[Token]]:
    """Each spot's tokens. A letter's place is rough, so a space near a gap settles the cut."""
    spaces = [token.middle for token in tokens if token.text == " "]
    cuts = []
    for before, after in pairwise(spots):
        gap = (before.right + after.left) / 2
        space = min(spaces, key=lambda middle: abs(middle - gap), default=np.inf)
        cuts.append(space if abs(space - gap) < 0.7 * before.line.cap else gap)
    shares: list[list[Token]] = [[] for _ in spots]
    for token in tokens:
        shares[int(np.searchsorted(cuts, token.middle))].append(token)
    return shares


def _to_read_again(line: Strip, spots: Sequence[Spot]) -> list[bool]:
    texts = [spot.readings[0].text for spot in spots]
    numbers = [bool(re.search(r"\d", text)) for text in texts]
    if len(spots) > 3 and definition(line) < HOPELESS:
        return numbers
    misplaced = [_is_misplaced(spot) for spot in spots]
    again = []
    for index, (spot, text) in enumerate(zip(spots, texts, strict=True)):
        near = slice(max(0, index - 1), index + 2)
        again.append(
            numbers[index]
            or any(misplaced[near])
            or (spot.readings[0].confidence or 0) < SURE_WORD
            or (len(spots) == 1 and len(text) <= SHORT)
            or bool(_ODD.search(text))
            or (any(numbers[near]) and bool(_PART_OF_AMOUNT.fullmatch(text)))
        )
    return again


def _is_misplaced(spot: Spot) -> bool:
    """Whether a text does not fit its ink, as when some of it went to a neighbour."""
    text = spot.readings[0].text
    pitch = (spot.right - spot.left) / spot.line.cap / max(1, len(text))
    gaps = len(chunks(spot.strip, WORD_GAP)) - 1
    return not text or gaps > text.count(" ") or (len(text) > 2 and not 0.3 < pitch < 1.25)


def _read_second(spots: list[Spot]) -> list[Spot]:
    """Adds RapidOCR's reading to neighbouring spots, which it reads in one go."""
    line, start = spots[0].line, max(0, spots[0].left - 2)
    letters = [
        letter._replace(left=letter.left + start, right=letter.right + start)
        for letter in rapid.read(line.part(start, spots[-1].right + 2))
    ]
    joined = spots[:1]
    for spot in spots[1:]:
        if _is_one_word(joined[-1], spot, letters):
            joined[-1] = _merged(joined[-1], spot)
        else:
            joined.append(spot)
    for spot, held in zip(joined, _share_out(joined, letters), strict=True):
        spot.readings.append(reading_of(rapid.NAME, held))
    return joined


def _is_one_word(before: Spot, after: Spot, letters: Sequence[Token]) -> bool:
    """Whether RapidOCR reads on without a space across a gap that is narrow enough for that."""
    cap = before.line.cap
    ends = before.readings[0].text[-1:] + after.readings[0].text[:1]
    if re.fullmatch(r"\d[.,]-", before.readings[0].text[-2:] + after.readings[0].text):
        return True
    # Digits all have one width, so a 1 leaves nearly a space beside it.
    in_number = len(ends) < 2 or re.fullmatch(r"[\d.,/]{2}", ends)
    widest = (SURE_SPACE if "1" in ends else WORD_GAP) if in_number else 0.25
    near = [t.text for t in letters if before.right - 0.4 * cap < t.middle < after.left + 0.4 * cap]
    return after.left - before.right < widest * cap and " " not in near


def _merged(before: Spot, after: Spot) -> Spot:
    parts = [spot.readings[0] for spot in (before, after) if spot.readings[0].text]
    text = "".join(part.text for part in parts)
    sure = min((part.confidence or 0.0 for part in parts), default=0.0)
    first = replace(before.readings[0], text=text, confidence=sure)
    return Spot(before.line, before.left, after.right, [first])
