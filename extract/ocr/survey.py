"""Everything that can be known about a page's picture before it is read."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import cv2
import numpy as np

from tariffbook.extract.model import Box, PageInfo
from tariffbook.extract.ocr import rapid
from tariffbook.extract.ocr.engine import Strip
from tariffbook.extract.ocr.fills import find_fills
from tariffbook.extract.ocr.ground import Layers, separate
from tariffbook.extract.ocr.phrases import Phrase, find_phrases
from tariffbook.extract.ocr.pictures import Picture
from tariffbook.extract.ocr.raster import Patch
from tariffbook.extract.ocr.rules import find_rules
from tariffbook.extract.ocr.straighten import straighten

TRIAL_LINES = 5
TRIAL_LENGTH = 9
"""Capitals of a line that are read both ways up."""
MOST_DRIFT = 1.0
"""Letters by which a line may rise or fall across the page."""
SAMPLE_LINES = 12
SAMPLE_LENGTH = 30


@dataclass(frozen=True, slots=True, kw_only=True)
class Survey:
    """An upright, straight page, measured in the pixels of its working size."""

    info: PageInfo
    points_per_pixel: float = 1.0
    zoom: float = 1.0
    """Pixels here to one pixel of the scan."""
    letter: float = 0.0
    phrases: tuple[Phrase, ...] = ()
    across: tuple[Patch, ...] = ()
    down: tuple[Patch, ...] = ()
    fills: tuple[tuple[Patch, float], ...] = ()

    def box(self, left: float, top: float, right: float, bottom: float) -> Box:
        return Box(*(round(edge * self.points_per_pixel, 2) for edge in (left, top, right, bottom)))

    def locate(self, x: float, y: float) -> tuple[float, float]:
        """Where a point of the page, as a viewer shows it, lies once the page is upright."""
        width, height = self.info.width, self.info.height
        shown = (height, width) if self.info.turn % 180 else (width, height)
        x, y = x - shown[0] / 2, y - shown[1] / 2
        angle = math.radians(self.info.turn + self.info.skew)
        cos, sin = math.cos(angle), math.sin(angle)
        return width / 2 + x * cos - y * sin, height / 2 + x * sin + y * cos

    def is_warped(self) -> bool:
        """Whether lines still slope so much that a price may sit level with its neighbour's row."""
        slopes = [_slope(phrase) for phrase in self.phrases if len(phrase.glyphs) >= 15]
        if len(slopes) < 4:
            return False
        width = max(p.patch.right for p in self.phrases) - min(p.patch.left for p in self.phrases)
        return bool(np.percentile(np.abs(slopes), 75) * width > MOST_DRIFT * self.letter)

    def sample_lines(self) -> Iterator[str]:
        """The text of the longest phrases, each read only when it is asked for."""
        for strip in islice(_longest(self, SAMPLE_LENGTH), SAMPLE_LINES):
            yield "".join(letter.text for letter in rapid.read(strip, stretch=0.75))


def survey(picture: Picture) -> Survey:
    scale = picture.points_per_pixel
    width, height = (round(pixels * scale, 2) for pixels in picture.image.size)
    info = PageInfo(number=picture.number, width=width, height=height, ocr=True)
    level = straighten(np.asarray(picture.image.convert("L")))
    if level is None:
        return Survey(info=info)
    if level.turn:
        info = replace(info, width=height, height=width)
    info = replace(info, turn=level.turn, skew=level.skew)
    bare = Survey(
        info=info, points_per_pixel=scale / level.zoom, zoom=level.zoom, letter=level.letter
    )
    layers = separate(level.grey, level.letter)
    found = _measured(bare, layers)
    if not _is_upside_down(found):
        return found
    turned = Layers(
        *(cv2.rotate(image, cv2.ROTATE_180) for image in (layers.ink, layers.ground, layers.blots))
    )
    return _measured(replace(bare, info=replace(info, turn=level.turn + 180)), turned)


def _measured(bare: Survey, layers: Layers) -> Survey:
    fills = find_fills(layers.ground, bare.letter)
    ruling = find_rules(layers.ink, [patch for patch, _ in fills], bare.letter)
    # A blot is read with the words around it, so that it puts them in doubt.
    ruling = replace(ruling, text=np.maximum(ruling.text, layers.blots * 255))
    return replace(
        bare,
        phrases=tuple(find_phrases(ruling, bare.letter)),
        across=tuple(ruling.across),
        down=tuple(ruling.down),
        fills=tuple(fills),
    )


def _slope(phrase: Phrase) -> float:
    feet = [(g.left, g.bottom) for g in phrase.glyphs if g.height > 0.5 * phrase.strip.cap]
    if len(feet) < 9:
        return 0.0
    first, _, last = (np.median(third, axis=0) for third in np.array_split(np.array(feet), 3))
    return float((last[1] - first[1]) / max(1.0, last[0] - first[0]))


def _longest(found: Survey, capitals: int) -> Iterator[Strip]:
    """The start of each phrase of ordinary type, those with the most letters first."""
    for phrase in sorted(found.phrases, key=lambda phrase: -len(phrase.glyphs)):
        if not phrase.sign and phrase.strip.cap > 0.7 * found.letter:
            yield phrase.strip.part(0, round(capitals * phrase.strip.cap))


def _is_upside_down(found: Survey) -> bool:
    """Whether more letters can be read with confidence once the lines are turned over."""
    lead = 0
    for strip in islice(_longest(found, TRIAL_LENGTH), TRIAL_LINES):
        middle = len(strip.ink) - strip.baseline + 0.85 * strip.cap
        over = Strip(np.ascontiguousarray(strip.ink[::-1, ::-1]), middle, strip.cap)
        lead += _legible(over) - _legible(strip)
        if abs(lead) >= 12:
            break
    return lead > 0


def _legible(strip: Strip) -> int:
    return sum(
        1 if letter.confidence > 0.9 else -1 for letter in rapid.read(strip) if letter.text != " "
    )
