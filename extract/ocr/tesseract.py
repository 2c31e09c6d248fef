"""Tesseract, given many cut-outs of single lines in one run."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pytesseract
from PIL import Image

from tariffbook.extract.ocr.engine import EngineError, Strip, Token

NAME = "tesseract"
CAP = 23.0
OPTIONS = "--psm 7 -c tessedit_do_invert=0"
"""Each image is one line, and dark on light."""
LONG = 7
NARROW = 0.85
"""Its cost grows with width, and it reads a line of over `LONG` capitals as well narrowed."""
MARGIN = 12
WIDEST = 30_000
"""Tesseract refuses an image of more than 32,767 columns."""
TIME_LIMIT = 300.0
"""Seconds for one page, a hundred times the usual, since a busy machine is no fault."""


def installed_languages() -> frozenset[str]:
    """Tesseract's names of the languages that it has data for; none if it is not installed."""
    try:
        return frozenset(pytesseract.get_languages()) - {"osd"}
    except pytesseract.TesseractNotFoundError:
        return frozenset()


def read(
    strips: Sequence[Strip], language: str, *, zoom: float = 1.0, stretch: float = 1.0
) -> list[list[Token]]:
    """The words of each strip."""
    if not strips:
        return []
    cap = CAP * zoom
    stretches = [stretch * (NARROW if s.ink.shape[1] > LONG * s.cap else 1) for s in strips]
    images = [
        Image.fromarray(strip.drawn(cap, wide, round(2.4 * cap), MARGIN)[:, :WIDEST])
        for strip, wide in zip(strips, stretches, strict=True)
    ]
    words: list[list[Token]] = [[] for _ in strips]
    for row in _run(images, language).splitlines()[1:]:
        _, page, _, _, _, _, left, _, width, _, confidence, text = row.split("\t")
        if text.strip():
            index = int(page) - 1
            across = cap / strips[index].cap * stretches[index]
            start = (int(left) - MARGIN) / across
            end = start + int(width) / across
            words[index].append(Token(text.strip(), start, end, float(confidence) / 100))
    return words


def _run(lines: Sequence[Image.Image], language: str) -> str:
    """Tesseract's table of words, with each line as a page of its own."""
    # Its threads only wait for each other when pages already run side by side.
    os.environ.setdefault("OMP_THREAD_LIMIT", "1")
    try:
        with tempfile.TemporaryDirectory(prefix="tariffbook-") as folder:
            path = str(Path(folder, "lines.tif"))
            lines[0].save(path, save_all=True, append_images=lines[1:], dpi=(300, 300))
            table = str(pytesseract.image_to_data(path, language, OPTIONS, timeout=TIME_LIMIT))
    except pytesseract.TesseractError as error:
        raise EngineError(f"Tesseract crashed (status {error.status})") from error
    except RuntimeError as error:
        raise EngineError(f"Tesseract did not finish within {TIME_LIMIT:g} seconds") from error
    except OSError as error:
        raise EngineError(f"Tesseract gave no result ({error.strerror})") from error
    if not table.strip():
        raise EngineError("Tesseract gave no result")
    return table
