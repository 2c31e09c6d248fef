"""How dark the page is at a point, once all its fills are painted."""

from collections.abc import Sequence

import numpy as np

from tariffbook.extract.model import Fill

PAPER = 1.0
VISIBLE = 0.012
"""The least difference in shade that a reader sees; the palest zebra rows differ by 0.02."""
_BATCH = 512
"""Points tested against all fills at once, which bounds memory on pages of artwork."""

Point = tuple[float, float]


def topmost(fills: Sequence[Fill], points: Sequence[Point]) -> list[int]:
    """The index of the last fill painted over each point, or -1 for bare paper."""
    if not fills:
        return [-1] * len(points)
    x0, top, x1, bottom = np.array([tuple(fill.box) for fill in reversed(fills)]).T
    layers: list[int] = []
    for start in range(0, len(points), _BATCH):
        x, y = np.array(points[start : start + _BATCH]).T[:, :, None]
        inside = (x0 <= x) & (x <= x1) & (top <= y) & (y <= bottom)
        layers += np.where(inside.any(axis=1), len(fills) - 1 - inside.argmax(axis=1), -1).tolist()
    return layers


def shades_at(fills: Sequence[Fill], points: Sequence[Point]) -> list[float]:
    return [PAPER if layer < 0 else fills[layer].shade for layer in topmost(fills, points)]


def luminance(red: int, green: int, blue: int, alpha: int) -> float:
    """The shade of a colour on white paper; each channel runs to 255."""
    light = (0.299 * red + 0.587 * green + 0.114 * blue) / 255
    return PAPER - (PAPER - light) * alpha / 255
