"""What a page draws besides text: rules, fills, pictures, and shapes that may be letters."""

import ctypes
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from tariffbook.extract.layout.geometry import area, centre, enclose
from tariffbook.extract.layout.shading import VISIBLE, Point, luminance, shades_at
from tariffbook.extract.model import Box, Fill
from tariffbook.extract.pdf.frame import Matrix

_THICKEST_RULE = 3.2
"""Points. Anything thicker is a fill, whose sides are then found one by one."""
_STRAIGHT = 0.6
_LETTER_HEIGHT = (2.5, 30.0)
_SQUARE_ENOUGH = 0.55
"""The share of a rounded box's outline that is straight and runs along its sides."""
_GRADIENT = 0.7
"""The shade assumed for a gradient, whose colours PDFium does not tell."""
_MAX_NESTING = 16


_Outline = list[tuple[Point, bool]]
"""A subpath's points, each with whether a straight line leads to it."""


class Depth(NamedTuple):
    """How many fills and pictures are painted before a text, and so lie under it."""

    fills: int
    pictures: int


@dataclass(slots=True)
class Drawing:
    rules: list[Fill] = field(default_factory=list)
    fills: list[Fill] = field(default_factory=list)
    slashes: list[Box] = field(default_factory=list)
    """The boxes of lone slanting lines, which may cross a price out."""
    pictures: list[Box] = field(default_factory=list)
    texts: dict[int, Depth] = field(default_factory=dict)
    """The text objects, by address."""
    letter_shapes: int = 0
    """Filled shapes of the size of a letter: many of them are text turned into outlines."""

    def visible_rules(self) -> list[Box]:
        """Rules less those painted in the shade of both their sides, which only pad a cell."""
        probes: list[Point] = []
        for rule in self.rules:
            box, (x, y) = rule.box, centre(rule.box)
            if box.x1 - box.x0 > box.bottom - box.top:
                probes += [(x, box.top - 0.5), (x, box.bottom + 0.5)]
            else:
                probes += [(box.x0 - 0.5, y), (box.x1 + 0.5, y)]
        shades = shades_at(self.fills, probes)
        return [
            rule.box
            for rule, one, other in zip(self.rules, shades[::2], shades[1::2], strict=True)
            if abs(one - rule.shade) > VISIBLE or abs(other - rule.shade) > VISIBLE
        ]


def read_drawing(page: pdfium.PdfPage, matrix: Matrix) -> Drawing:
    painter = _Painter()
    count = raw.FPDFPage_CountObjects(page.raw)
    for index in range(count):
        painter.paint(raw.FPDFPage_GetObject(page.raw, index), matrix, 0)
    return painter.drawing


class _Painter:
    """Sorts page objects into a Drawing, reusing PDFium's output arguments for speed."""

    def __init__(self) -> None:
        self.drawing = Drawing()
        self._floats = [ctypes.c_float() for _ in range(4)]
        self._colour = [ctypes.c_uint() for _ in range(4)]
        self._filled, self._stroked = ctypes.c_int(), ctypes.c_int()
        self._matrix = raw.FS_MATRIX()

    def paint(self, item: Any, matrix: Matrix, depth: int) -> None:
        kind = raw.FPDFPageObj_GetType(item)
        if kind == raw.FPDF_PAGEOBJ_PATH:
            self._path(item, matrix)
        elif kind == raw.FPDF_PAGEOBJ_TEXT:
            depth_here = Depth(len(self.drawing.fills), len(self.drawing.pictures))
            self.drawing.texts[ctypes.addressof(item.contents)] = depth_here
        elif kind == raw.FPDF_PAGEOBJ_IMAGE:
            box = self._bounds(item, matrix)
            if _is_thin(box):
                self._rectangle(box, 0.0)  # Word processors draw dotted borders as pictures.
            else:
                self.drawing.pictures.append(box)
        elif kind == raw.FPDF_PAGEOBJ_SHADING:
            self._rectangle(self._bounds(item, matrix), _GRADIENT)
        elif kind == raw.FPDF_PAGEOBJ_FORM and depth < _MAX_NESTING:
            inner = self._own_matrix(item).then(matrix)
            for index in range(raw.FPDFFormObj_CountObjects(item)):
                self.paint(raw.FPDFFormObj_GetObject(item, index), inner, depth + 1)

    def _path(self, item: Any, matrix: Matrix) -> None:
        raw.FPDFPath_GetDrawMode(item, self._filled, self._stroked)
        count = raw.FPDFPath_CountSegments(item)
        fill = self._shade(raw.FPDFPageObj_GetFillColor, item) if self._filled.value else None
        if fill is not None and not self._stroked.value and count <= 5:
            # Most paths are one rule or the corner of two, and their bounds say all.
            box = self._bounds(item, matrix)
            if _is_thin(box):
                self._rectangle(box, fill)
                return
        line = self._shade(raw.FPDFPageObj_GetStrokeColor, item) if self._stroked.value else None
        outlines = list(self._outlines(item, count, self._own_matrix(item).then(matrix)))
        if fill is not None:
            self._fill(outlines, fill)
        if line is not None:
            for outline in outlines:
                self._stroke(outline, line)

    def _fill(self, outlines: list[_Outline], shade: float) -> None:
        last: Box | None = None
        for outline in outlines:
            box = _extent(outline)
            if _is_thin(box) or _is_rectangle(outline, box):
                if last and not _is_thin(last) and _is_hole(box, last):
                    self.drawing.fills.pop()
                    self._frame(last, shade)
                    last = None
                    continue
                self._rectangle(box, shade)
                last = box
            elif _LETTER_HEIGHT[0] < box.bottom - box.top < _LETTER_HEIGHT[1] and len(outline) > 7:
                self.drawing.letter_shapes += 1

    def _stroke(self, outline: _Outline, shade: float) -> None:
        box = _extent(outline)
        if not all(straight for _, straight in outline[1:]):
            if _is_rectangle(outline, box):
                self._frame(box, shade)
            return
        for (start, _), (end, _) in pairwise(outline):
            side = Matrix().box(*start, *end)
            if min(side.x1 - side.x0, side.bottom - side.top) <= _STRAIGHT:
                self._rectangle(side, shade)
            elif len(outline) == 2:
                self.drawing.slashes.append(side)

    def _frame(self, box: Box, shade: float) -> None:
        x0, top, x1, bottom = box
        for side in ((x0, top, x1, top), (x0, bottom, x1, bottom)):
            self._rectangle(Box(*side), shade)
        for side in ((x0, top, x0, bottom), (x1, top, x1, bottom)):
            self._rectangle(Box(*side), shade)

    def _rectangle(self, box: Box, shade: float) -> None:
        width, height = box.x1 - box.x0, box.bottom - box.top
        if width > _THICKEST_RULE and height > _THICKEST_RULE:
            self.drawing.fills.append(Fill(box=box, shade=shade))
        elif width != height:
            self.drawing.rules.append(Fill(box=box, shade=shade))

    def _outlines(self, item: Any, count: int, matrix: Matrix) -> Iterator[_Outline]:
        x, y = self._floats[:2]
        outline: _Outline = []
        for index in range(count):
            segment = raw.FPDFPath_GetPathSegment(item, index)
            raw.FPDFPathSegment_GetPoint(segment, x, y)
            kind = raw.FPDFPathSegment_GetType(segment)
            if kind == raw.FPDF_SEGMENT_MOVETO:
                if len(outline) > 1:
                    yield outline
                outline = []
            outline.append((matrix.point(x.value, y.value), kind == raw.FPDF_SEGMENT_LINETO))
        if len(outline) > 1:
            yield outline

    def _bounds(self, item: Any, matrix: Matrix) -> Box:
        left, bottom, right, top = self._floats
        raw.FPDFPageObj_GetBounds(item, left, bottom, right, top)
        return matrix.box(left.value, bottom.value, right.value, top.value)

    def _own_matrix(self, item: Any) -> Matrix:
        own = self._matrix
        raw.FPDFPageObj_GetMatrix(item, own)
        return Matrix(own.a, own.b, own.c, own.d, own.e, own.f)

    def _shade(self, colour_of: Callable[..., int], item: Any) -> float | None:
        """Luminance over white paper, or None for paint that is wholly transparent."""
        red, green, blue, alpha = self._colour
        if not colour_of(item, red, green, blue, alpha):
            return _GRADIENT
        return luminance(red.value, green.value, blue.value, alpha.value) if alpha.value else None


def _is_thin(box: Box) -> bool:
    return box.x1 - box.x0 <= _THICKEST_RULE or box.bottom - box.top <= _THICKEST_RULE


def _extent(outline: _Outline) -> Box:
    return enclose(Box(x, y, x, y) for (x, y), _ in outline)


def _is_hole(inner: Box, outer: Box) -> bool:
    """A border may be painted as a rectangle with a slightly smaller one cut out."""
    return area(inner) != area(outer) and all(
        abs(a - b) <= 2 * _THICKEST_RULE for a, b in zip(inner, outer, strict=True)
    )


def _is_rectangle(outline: _Outline, box: Box) -> bool:
    along = 0.0
    for ((x0, y0), _), ((x1, y1), straight) in pairwise([*outline, (outline[0][0], True)]):
        if not straight:
            continue
        if abs(y0 - y1) <= _STRAIGHT and min(y0 - box.top, box.bottom - y0) <= _STRAIGHT:
            along += abs(x0 - x1)
        elif abs(x0 - x1) <= _STRAIGHT and min(x0 - box.x0, box.x1 - x0) <= _STRAIGHT:
            along += abs(y0 - y1)
    width, height = box.x1 - box.x0, box.bottom - box.top
    # An E or an H also runs along the sides of its box.
    simple = len(outline) <= 6 or width > _LETTER_HEIGHT[1]
    return simple and along >= _SQUARE_ENOUGH * 2 * (width + height)
