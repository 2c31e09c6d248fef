"""What the shapes of the ink say about a word, whatever the engines made of it."""

import numpy as np

from tariffbook.extract.ocr.engine import Strip


def stroke_width(strip: Strip) -> float:
    """The mean thickness of the strokes: twice their area over their outline."""
    ink = strip.ink.astype(np.float32)
    if min(ink.shape) < 2:
        return 1.0
    outline = np.hypot(np.diff(ink, axis=0)[:, 1:], np.diff(ink, axis=1)[1:]).sum()
    return float(2 * ink.sum() / max(outline, 1))


def contradiction(strip: Strip, text: str, zoom: float) -> str | None:
    return None
