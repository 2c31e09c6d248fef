"""What the two OCR engines are given, and what they give back."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tariffbook.extract.ocr.raster import Raster, scaled


class EngineError(Exception):
    """A page defeated an engine. The reader adds the file and the page."""


class Token(NamedTuple):
    """A word or letter as one engine read it, with its columns in the strip."""

    text: str
    left: float
    right: float
    confidence: float

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


@dataclass(frozen=True, slots=True)
class Strip:
    """The ink of one line or a part of it."""

    ink: Raster
    baseline: float
    cap: float
    """The height of its tall letters."""

    def part(self, left: int, right: int) -> "Strip":
        return Strip(self.ink[:, left:right], self.baseline, self.cap)

    def repeated(self, times: int) -> "Strip":
        """So many copies in a row, a space apart."""
        spaced = np.pad(self.ink, ((0, 0), (0, round(0.55 * self.cap))))
        return Strip(np.tile(spaced, times), self.baseline, self.cap)

    def drawn(self, cap: float, stretch: float, height: int, margin: int) -> Raster:
        """Black on white, with capitals `cap` pixels high in the middle of `height` rows."""
        zoom = cap / self.cap
        ink = scaled(self.ink, zoom * stretch, zoom)
        shift = round(height / 2 + 0.42 * cap - self.baseline * zoom)
        rows = ink[max(0, -shift) : max(0, height - shift)]
        image = np.zeros((height, max(ink.shape[1] + 2 * margin, height // 2)), np.uint8)
        top = max(0, shift)
        image[top : top + len(rows), margin : margin + ink.shape[1]] = rows
        return 255 - image
