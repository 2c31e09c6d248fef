"""From PDF user space to points from the top left of the upright page."""

from typing import NamedTuple

from tariffbook.extract.model import Box


class Matrix(NamedTuple):
    """An affine map, in PDF's order of coefficients."""

    a: float = 1.0
    b: float = 0.0
    c: float = 0.0
    d: float = 1.0
    e: float = 0.0
    f: float = 0.0

    def point(self, x: float, y: float) -> tuple[float, float]:
        a, b, c, d, e, f = self
        return a * x + c * y + e, b * x + d * y + f

    def box(self, x0: float, y0: float, x1: float, y1: float) -> Box:
        """The image of a rectangle under a map that turns by quarters only."""
        a, b, c, d, e, f = self
        left, right = a * x0 + c * y0 + e, a * x1 + c * y1 + e
        top, bottom = b * x0 + d * y0 + f, b * x1 + d * y1 + f
        if left > right:
            left, right = right, left
        if top > bottom:
            top, bottom = bottom, top
        return Box(left, top, right, bottom)

    def then(self, outer: "Matrix") -> "Matrix":
        linear = outer._replace(e=0.0, f=0.0)
        return Matrix(
            *linear.point(self.a, self.b),
            *linear.point(self.c, self.d),
            *outer.point(self.e, self.f),
        )


class Frame(NamedTuple):
    """A page turned one way."""

    matrix: Matrix
    width: float
    height: float


def page_frame(bounds: tuple[float, float, float, float], degrees: int) -> Frame:
    """The frame of a page with these bounds in user space, turned clockwise."""
    left, bottom, right, top = bounds
    width, height = right - left, top - bottom
    return {
        0: Frame(Matrix(1, 0, 0, -1, -left, top), width, height),
        90: Frame(Matrix(0, 1, 1, 0, -bottom, -left), height, width),
        180: Frame(Matrix(-1, 0, 0, 1, right, -bottom), width, height),
        270: Frame(Matrix(0, -1, -1, 0, top, right), height, width),
    }[degrees % 360]
