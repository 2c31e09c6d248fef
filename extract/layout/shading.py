"""How dark the page is at a point, once all its fills are painted."""

from collections.abc import Sequence

import numpy as np

from tariffbook.extract.model import Fill

PAPER = 1.0
VISIBLE = 0.012
"""The least difference in shade that a reader sees; the palest zebra rows differ by 0.02."""
_BATCH = 512
"""Points tested against all fills at once, which bounds memory on pages of artwork."""


def shades_at(fills: Sequence[Fill], points: Sequence[tuple[float, float]]) -> list[float]:
    """The shade of the last fill painted over each point."""
    if not fills or not points:
        return [PAPER] * len(points)
    x0, top, x1, bottom = np.array([tuple(fill.box) for fill in reversed(fills)]).T
    shade = np.array([fill.shade for fill in reversed(fills)])
    shades: list[float] = []
    for start in range(0, len(points), _BATCH):
        x, y = np.array(points[start : start + _BATCH]).T[:, :, None]
        inside = (x0 <= x) & (x <= x1) & (top <= y) & (y <= bottom)
        shades += np.where(inside.any(axis=1), shade[inside.argmax(axis=1)], PAPER).tolist()
    return shades
