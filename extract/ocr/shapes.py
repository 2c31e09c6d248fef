"""What the ink itself says about a word, whatever the engines made of it.

Two engines can agree on a wrong number when the print is so poor that it looks like that number.
"""

import re

import cv2
import numpy as np

from tariffbook.extract.ocr.engine import Strip
from tariffbook.extract.ocr.raised import INKED
from tariffbook.extract.ocr.raster import Raster, as_mask, columns_with, eroded, runs

LEGIBLE = 6.5
"""The least `definition` for a number. Below 6, both engines take a 6 for an 8 and lose commas."""
CLEAR = 7.2
"""The least at which the tail of a comma is sure to show."""
FEWEST_PIXELS = 9.0
"""The least height of a digit in the scan's own pixels, however sharp they are."""
COMMA_GAP = 0.22
"""Capitals. A separator keeps two digits at least this far apart."""
EMPTY_GAP = 0.42
"""Capitals. Only a 1 leaves this much room beside it within a number."""
BLOT = 0.46
"""Capitals. No letter of the heaviest type holds a solid square this large."""
ITALIC = 0.2

_PLAIN_NUMBER = re.compile(r"[€£$]?(\d+(?:[.,]\d+)*)[€£$p]?")


def stroke_width(strip: Strip) -> float:
    """The mean thickness of the strokes: twice their area over their outline."""
    return float(2 * strip.ink.sum(dtype=np.float32) / max(_slopes(strip.ink).sum(), 1))


def definition(strip: Strip) -> float:
    """How many times the width of a blurred edge fits into the height of a capital."""
    slopes = _slopes(strip.ink)
    edges = slopes[slopes > 12]
    return float(np.percentile(edges, 90)) * strip.cap / 255 if len(edges) else 0.0


def is_legible(strip: Strip, zoom: float) -> bool:
    return strip.cap / zoom >= FEWEST_PIXELS and definition(strip) >= LEGIBLE


def objection(strip: Strip, text: str, zoom: float) -> str | None:
    """Why the ink does not bear out a word on which the readings agree."""
    if _is_blotted(strip):
        return "a blot hides some of the print here"
    if not re.search(r"\d", text):
        return None
    if text == "1" and bars(strip):
        return 'this "1" is a plain stroke, which may be the letter I or a piece of a line'
    if not is_legible(strip, zoom):
        return f'"{text}" is too small or blurred in the scan to be sure of'
    if not _PLAIN_NUMBER.fullmatch(text):
        return None
    faults = [_separator_fault(strip, text, slant) for slant in (0.0, ITALIC)]
    # A gap that holds a comma closes when upright print is slanted, so that clears nothing.
    return faults[0] if faults[1] or not re.search("[.,]", text) else None


def bars(strip: Strip) -> int:
    """How many plain upright strokes the ink is, or 0 if it has more, such as the flag of a 1."""
    inked = strip.ink > INKED
    strokes = runs(columns_with(inked))
    for left, right in strokes:
        widths = inked[:, left:right].sum(axis=1)
        widths = widths[widths > 0]
        stem = np.median(widths) + max(1.5, 0.08 * strip.cap)
        if len(widths) < 0.8 * strip.cap or right - left > min(stem, 0.4 * strip.cap):
            return 0
    return len(strokes)


def _is_blotted(strip: Strip) -> bool:
    side = BLOT * strip.cap
    return bool(eroded(np.pad(as_mask(strip.ink > 200), 1), side, side).any())


def _slopes(ink: Raster) -> Raster:
    levels = ink.astype(np.float32)
    return np.hypot(np.diff(levels, axis=0)[:, 1:], np.diff(levels, axis=1)[1:])


def _separator_fault(strip: Strip, text: str, slant: float) -> str | None:
    drops, widest_empty = _gaps(_slanted(strip, slant))
    separators = re.findall("[.,]", text)
    if len(drops) > len(separators) or (
        widest_empty > EMPTY_GAP and text.isdigit() and "1" not in text
    ):
        return f'the print of "{text}" has room for a comma or point that was not read'
    if len(drops) < len(separators):
        return f'the print of "{text}" is crossed out or blotted where its separator should be'
    # Only before three digits does it matter which it is: 1.590 or 1,590.
    if len(drops) == 1 and re.search(r"[1-9]\d*[.,]\d{3}(?!\d)", text):
        point = separators == ["."]
        if drops[0] > 0.13 if point else drops[0] < 0.015:
            return f'the separator of "{text}" looks like a {"comma" if point else "point"}'
        if point and definition(strip) < CLEAR:
            return f'the scan is too blurred to tell the point of "{text}" from a comma'
    return None


def _slanted(strip: Strip, slant: float) -> Strip:
    """Set upright, if it is italic by so much."""
    height, width = strip.ink.shape
    matrix = np.array([[1, slant, slant * (height - strip.baseline)], [0, 1, 0]], np.float32)
    ink = cv2.warpAffine(strip.ink, matrix, (width + round(2 * slant * height), height))
    return Strip(ink, strip.baseline, strip.cap)


def _gaps(strip: Strip) -> tuple[list[float], float]:
    """How far each separator between digits hangs below the line, and the widest bare gap."""
    waist = max(1, round(strip.baseline - 0.29 * strip.cap))
    upper, lower = strip.ink[:waist], strip.ink[waist:]
    drops, widest = [], 0.0
    for start, end in runs(upper.max(axis=0) <= INKED):
        if start == 0 or end == upper.shape[1] or end - start < max(3, COMMA_GAP * strip.cap):
            continue
        if (drop := _separator_drop(lower, start, end, strip.cap)) is None:
            widest = max(widest, (end - start) / strip.cap)
        else:
            drops.append((waist + drop - strip.baseline) / strip.cap)
    return drops, widest


def _separator_drop(lower: Raster, start: int, end: int, cap: float) -> int | None:
    """The row under a dot in a gap. The foot of a digit also reaches in, but has no peak there."""
    reach = round(0.12 * cap)
    weight = lower[:, max(0, start - reach) : end + reach].sum(axis=0, dtype=np.float32) / 255
    valley_before = np.minimum.accumulate(weight)
    valley_after = np.minimum.accumulate(weight[::-1])[::-1]
    rise = weight - np.maximum(valley_before, valley_after)
    inset = start - max(0, start - reach) + 1
    peak = inset + int(rise[inset : inset + end - start - 2].argmax())
    if rise[peak] < max(0.03 * cap, 0.22 * weight[peak]):
        return None
    column = max(0, start - reach) + peak
    rows = lower[:, max(0, column - 2) : column + 2].max(axis=1)
    return int(np.flatnonzero(rows >= 0.45 * rows.max())[-1]) + 1
