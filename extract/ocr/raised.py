"""Takes footnote marks and bullets out of a phrase before it is read.

Left in, a raised "54" is read as two more digits of the number before it.
"""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from tariffbook.extract.ocr import rapid
from tariffbook.extract.ocr.engine import Strip, Token
from tariffbook.extract.ocr.phrases import Phrase
from tariffbook.extract.ocr.raster import Raster, columns_with, runs

INKED = 110
LIFT = 0.14
"""Capitals. Even a raised bracket ends this far above the baseline."""
REACH = 0.82
"""Capitals. A mark reaches higher than this, and a small letter does not."""
LOWEST_MARK = 0.44
"""Capitals. Quotes, accents and dashes are not as tall as this."""
MARK_SIZE = 0.66
MARK = re.compile(r"(\(?([1-9]\d{0,2}|[a-z](?![a-z]))\)?[,;/]? ?)+")


@dataclass(frozen=True, slots=True)
class Piece:
    """A mark or bullet, between two columns of its phrase."""

    left: int
    right: int
    strip: Strip | None = None
    """None for a bullet, which is known by its shape."""
    letters: tuple[Token, ...] = ()


@dataclass(frozen=True, slots=True)
class Parted:
    """A phrase's ordinary text, closed up where pieces were taken out, and those pieces."""

    body: Strip
    columns: Raster
    """For each column of the body, the column of the phrase that it came from."""
    pieces: tuple[Piece, ...]


def part(phrase: Phrase) -> Parted:
    strip = phrase.strip
    pieces = [*_bullet(phrase), *_marks(phrase)] if not phrase.sign else []
    kept = np.ones(strip.ink.shape[1], bool)
    for piece in pieces:
        kept[piece.left : piece.right] = False
    body = Strip(strip.ink[:, kept], strip.baseline, strip.cap)
    return Parted(body, np.flatnonzero(kept), tuple(pieces))


def _bullet(phrase: Phrase) -> list[Piece]:
    """A solid dot or square that stands apart at the start, halfway up."""
    if len(phrase.glyphs) < 2:
        return []
    first, second = phrase.glyphs[:2]
    strip = phrase.strip
    if (
        0.14 * strip.cap < first.height < 0.65 * strip.cap
        and 0.7 < first.width / first.height < 1.4
        and 0.25 < (strip.baseline - (first.top + first.bottom) / 2) / strip.cap < 0.62
        and second.left - first.right > 0.25 * strip.cap
        and np.mean(first.of(strip.ink) > INKED) > 0.68
    ):
        return [Piece(max(0, first.left - 2), first.right + 2)]
    return []


def _marks(phrase: Phrase) -> list[Piece]:
    strip = phrase.strip
    inked = strip.ink > INKED
    heights = (_baselines(phrase) - np.arange(len(inked))[:, None] - 1) / strip.cap
    standing = columns_with(inked & (heights < LIFT))
    high = columns_with(inked & (heights > REACH))
    pieces = []
    for start, end in runs(~standing):
        if not high[start:end].any() or end - start < 0.25 * strip.cap:
            continue
        found = _raised_between(inked, heights, start, end, strip.cap)
        # A mark never opens a word of one letter: that is "1p" with its baseline mistaken.
        if start == 0 and len(standing) - end < 1.3 * strip.cap:
            continue
        if found and (piece := _as_mark(strip, found[0], _with_bracket(phrase, found[1]))):
            pieces.append(piece)
    return pieces


def _baselines(phrase: Phrase) -> Raster:
    """The baseline at each column: a long line is never quite straight."""
    strip = phrase.strip
    feet = np.array(
        [
            (glyph.left, glyph.bottom)
            for glyph in phrase.glyphs
            if glyph.height > 0.6 * strip.cap
            and abs(glyph.bottom - strip.baseline) < 0.22 * strip.cap
        ]
    )
    columns = np.arange(strip.ink.shape[1])
    if len(feet) < 24:
        return np.full(len(columns), strip.baseline)
    knots = np.array([np.median(part, axis=0) for part in np.array_split(feet, len(feet) // 12)])
    return np.asarray(np.interp(columns, knots[:, 0], knots[:, 1]))


def _raised_between(
    inked: Raster, heights: Raster, start: int, end: int, cap: float
) -> tuple[int, int] | None:
    """The columns of tall, raised ink between two standing letters, less their overhangs."""
    shapes = [(start + a, start + b) for a, b in runs(columns_with(inked[:, start:end]))]
    if shapes and shapes[-1][1] == end:
        shapes.pop()
    overhang = (start, start)
    if shapes and shapes[0][0] == start and start:
        left, right = overhang = shapes.pop(0)
        top = heights[:, left:right][inked[:, left:right]].max()
        # More than the arm of a T or the bowl of a P: a mark that touches its word.
        if right - left > 0.8 * cap or (right - left > 0.35 * cap and top > 1.15):
            waist = int(np.argmin(inked[:, left : left + round(0.3 * cap)].sum(axis=0)))
            shapes.insert(0, (left + waist, right))
    tall = []
    for left, right in shapes:
        levels = heights[:, left:right][inked[:, left:right]]
        if np.ptp(levels) + 1 / cap >= LOWEST_MARK and levels.max() > REACH and levels.mean() > 0.6:
            tall.append((left, right))
    if not tall:
        return None
    left, right = tall[0][0], tall[-1][1]
    # The small letter of "a)" is not tall, but stands close before its bracket.
    for before, after in reversed([shape for shape in shapes if shape[1] <= left]):
        levels = heights[:, before:after][inked[:, before:after]]
        if left - after < 0.25 * cap and np.ptp(levels) > 0.28 and levels.mean() > 0.55:
            left = before
    # A bracket alone has left its letter stuck to the word.
    if (
        right - left < 0.3 * cap
        and left - overhang[1] < 0.2 * cap
        and overhang[1] - start > 0.4 * cap
    ):
        left = max(start, overhang[1] - round(0.5 * cap))
    # An apostrophe, or a narrow letter whose foot has faded.
    within_word = start > 0 and end < inked.shape[1] and end - start < 0.6 * cap
    return None if within_word else (max(start, left - 1), min(end, right + 1))


def _with_bracket(phrase: Phrase, right: int) -> int:
    """The end of a mark whose closing bracket hangs almost to the baseline."""
    strip = phrase.strip
    for glyph in phrase.glyphs:
        if (
            glyph.left - 0.2 * strip.cap < right < glyph.right < right + 0.45 * strip.cap
            and glyph.bottom < strip.baseline - 0.03 * strip.cap
            and glyph.top < strip.baseline - 0.9 * strip.cap
        ):
            return glyph.right + 1
    return right


def _as_mark(strip: Strip, left: int, right: int) -> Piece | None:
    """The raised ink as a mark, unless it reads as a quote, an asterisk or the like."""
    ink = strip.ink[:, left:right]
    rows = np.flatnonzero((ink > INKED).any(axis=1))
    cap = MARK_SIZE * strip.cap
    small = Strip(np.pad(ink, ((0, 0), (2, 2))), float(rows[0] + rows[-1]) / 2 + 0.45 * cap, cap)
    letters = tuple(
        letter._replace(text=unicodedata.normalize("NFKC", letter.text))
        for letter in rapid.read(small)
    )
    text = "".join(letter.text for letter in letters).strip()
    if MARK.fullmatch(text) or re.search(r"[1-9)]", text):
        return Piece(left, right, small, letters)
    return None
