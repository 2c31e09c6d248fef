"""How dark the page is at a point, once all its fills are painted."""

from collections.abc import Sequence

import numpy as np

from tariffbook.extract.model import Fill

PAPER = 1.0
VISIBLE = 0.012
"""The least difference in shade that a reader sees; the palest zebra rows differ by 0.02."""
_BATCH = 512
"""Points tested at once against the fills at their height; a page of artwork has thousands."""

Point = tuple[float, float]


def topmost(fills: Sequence[Fill], points: Sequence[Point]) -> list[int]:
    """The index of the last fill painted over each point, or -1 for bare paper."""
    layers = np.full(len(points), -1)
    if fills and points:
        boxes, places = np.array([tuple(fill.box) for fill in fills]), np.array(points)
        downward = places[:, 1].argsort()
        for start in range(0, len(points), _BATCH):
            batch = downward[start : start + _BATCH]
            x, y = places[batch].T[:, :, None]
            near = np.flatnonzero((boxes[:, 1] <= y.max()) & (boxes[:, 3] >= y.min()))
            x0, top, x1, bottom = boxes[near].T
            inside = (x0 <= x) & (x <= x1) & (top <= y) & (y <= bottom)
            layers[batch] = np.where(inside, near, -1).max(axis=1, initial=-1)
    return list(map(int, layers))


def shades_at(fills: Sequence[Fill], points: Sequence[Point]) -> list[float]:
    return [PAPER if layer < 0 else fills[layer].shade for layer in topmost(fills, points)]


def luminance(red: int, green: int, blue: int, alpha: int) -> float:
    """The shade of a colour on white paper; each channel runs to 255."""
    light = (0.299 * red + 0.587 * green + 0.114 * blue) / 255
    return PAPER - (PAPER - light) * alpha / 255
