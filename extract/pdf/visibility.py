"""Text that the file holds and the page does not show.

An old price under a white box, a spreadsheet's helper column in white, text clipped by its cell:
each would be read as if printed. Geometry names the suspects, and the renderer decides, by
drawing the spot with and without the text.
"""

import ctypes
from collections import defaultdict
from collections.abc import Iterator, Sequence

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from tariffbook.extract.layout.geometry import centre, holds, shared_height
from tariffbook.extract.layout.shading import PAPER, topmost
from tariffbook.extract.model import Box
from tariffbook.extract.pdf.frame import Matrix
from tariffbook.extract.pdf.paths import Drawing
from tariffbook.extract.pdf.runs import Run

_MAX_TRIALS = 400
"""For one page, so that a map with thousands of overlapping names stays quick."""
_SAMPLES = 3
_SAME_SHADE = 0.02
_OVERLAP = 0.35
"""Ems, both ways. Tight leading and kerning overlap less."""
_PIXELS_PER_EM = 12
_BAND = 6.0


def shown_runs(
    page: pdfium.PdfPage, runs: Sequence[Run], drawing: Drawing, matrix: Matrix
) -> list[Run]:
    """The runs that leave a trace on the page. `matrix` is the one that `drawing` was read with."""
    boxes = [matrix.box(*run.user_box()) for run in runs]
    unseen: set[int] = set()
    for group in _under_pictures(runs, boxes, drawing)[:_MAX_TRIALS]:
        # Scanners put a whole page of text under its picture; a few words speak for the rest.
        samples = group[:: max(1, len(group) // _SAMPLES)]
        if not any(_leaves_trace(page, runs[index]) for index in samples):
            unseen.update(group)
    suspects = sorted({*_against_fills(runs, boxes, drawing), *_overlapping(runs, boxes)} - unseen)
    unseen.update(i for i in suspects[:_MAX_TRIALS] if not _leaves_trace(page, runs[i]))
    return [run for index, run in enumerate(runs) if index not in unseen]


def _under_pictures(runs: Sequence[Run], boxes: list[Box], drawing: Drawing) -> list[list[int]]:
    """For each picture, the runs that it is painted over."""
    groups: defaultdict[Box, list[int]] = defaultdict(list)
    for index, run in enumerate(runs if drawing.pictures else ()):
        depth, middle = drawing.texts.get(run.style.owner), centre(boxes[index])
        later = drawing.pictures[depth.pictures :][-_MAX_TRIALS:] if depth else ()
        if picture := next((box for box in reversed(later) if holds(box, *middle)), None):
            groups[picture].append(index)
    return list(groups.values())


def _against_fills(runs: Sequence[Run], boxes: list[Box], drawing: Drawing) -> Iterator[int]:
    """Runs under a fill that is painted later, or in the shade of their ground."""
    for index, layer in enumerate(topmost(drawing.fills, [centre(box) for box in boxes])):
        style = runs[index].style
        ground = PAPER if layer < 0 else drawing.fills[layer].shade
        depth = drawing.texts.get(style.owner)
        covered = depth is not None and layer >= depth.fills
        if covered or abs(ground - style.shade) < _SAME_SHADE:
            yield index


def _overlapping(runs: Sequence[Run], boxes: list[Box]) -> Iterator[int]:
    bands: defaultdict[int, list[int]] = defaultdict(list)
    for index in sorted(range(len(boxes)), key=boxes.__getitem__):
        box, least = boxes[index], _OVERLAP * runs[index].style.size
        band = int((box.top + box.bottom) / 2 // _BAND)
        for other in (*bands[band - 1][-2:], *bands[band][-2:], *bands[band + 1][-2:]):
            if boxes[other].x1 - box.x0 > least and shared_height(box, boxes[other]) > least:
                yield from (index, other)
        bands[band].append(index)


def _leaves_trace(page: pdfium.PdfPage, run: Run) -> bool:
    text = ctypes.cast(run.style.owner, raw.FPDF_PAGEOBJECT)
    with_text = _spot(page, run)
    raw.FPDFPageObj_SetIsActive(text, False)
    try:
        return with_text != _spot(page, run)
    finally:
        raw.FPDFPageObj_SetIsActive(text, True)


def _spot(page: pdfium.PdfPage, run: Run) -> bytes:
    """The pixels of a run's box."""
    scale = _PIXELS_PER_EM / run.style.size
    size = (round(page.get_width() * scale), round(page.get_height() * scale))
    place = pdfium.PdfPosConv(page, (0, 0, *size, 0))
    x0, y0, x1, y1 = run.user_box()
    left, top, right, bottom = Matrix().box(*place.to_bitmap(x0, y0), *place.to_bitmap(x1, y1))
    width, height = (min(max(int(side), 1), 2000) for side in (right - left, bottom - top))
    bitmap = pdfium.PdfBitmap.new_native(width, height, raw.FPDFBitmap_Gray)
    bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
    raw.FPDF_RenderPageBitmap(bitmap, page, -int(left), -int(top), *size, 0, 0)
    pixels = bytes(bitmap.buffer)
    bitmap.close()
    return pixels
