"""Price tables that were pasted into a digital page as pictures."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pypdfium2 as pdfium

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.geometry import area, centre, holds
from tariffbook.extract.layout.phrases import box_of
from tariffbook.extract.model import Box, Page

_LEAST_SHARE = 0.1
"""Of the page. Logos and banners are smaller."""
_MOST_WORDS = 4
"""With more type set on it, a picture is a background."""
_LIGHT, _LEAST_PAPER = 200, 0.6
"""Print leaves most of its paper light, and a photograph does not."""
_SCALE = 0.5
_LEAST_AMOUNTS = 2
_STRAIGHT = 0.1
"""Degrees of skew up to which the boxes from OCR match those from the file."""


def find_inlays(page: pdfium.PdfPage, ink: Page, pictures: Sequence[Box]) -> list[Box]:
    """The pictures that look like print, and so are worth reading."""
    large = [
        box
        for box in pictures
        if area(box) > _LEAST_SHARE * ink.info.width * ink.info.height
        and sum(holds(box, *centre(box_of(word))) for word in ink.words) <= _MOST_WORDS
    ]
    if not large:
        return []
    scale = min(_SCALE, 1000 / max(ink.info.width, ink.info.height))
    bitmap = page.render(scale=scale, rotation=ink.info.turn, grayscale=True)
    light = np.asarray(bitmap.to_pil()) > _LIGHT
    bitmap.close()

    def is_print(box: Box) -> bool:
        x0, top, x1, bottom = (max(0, int(side * scale)) for side in box)
        part = light[top:bottom, x0:x1]
        return bool(part.size and _LEAST_PAPER < part.mean() < 1)

    return list(filter(is_print, large))


def with_inlays(ink: Page, scanned: Page, inlays: Sequence[Box]) -> Page:
    """The digital page, with what OCR found in its pictures if that includes amounts."""

    def is_inside(box: Box) -> bool:
        return any(holds(inlay, *centre(box)) for inlay in inlays)

    words = tuple(word for word in scanned.words if is_inside(box_of(word)))
    if sum(cues.is_amount(word.text) for word in words) < _LEAST_AMOUNTS:
        return ink
    if scanned.info.turn != ink.info.turn or abs(scanned.info.skew) > _STRAIGHT:
        return scanned
    return Page(
        info=replace(ink.info, ocr=True),
        words=tuple(word for word in ink.words if not is_inside(box_of(word))) + words,
        rules=ink.rules + tuple(filter(is_inside, scanned.rules)),
        fills=ink.fills + tuple(fill for fill in scanned.fills if is_inside(fill.box)),
    )
