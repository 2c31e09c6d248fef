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
NARROW = 0.85
"""Its cost grows with the width of a line, and it reads narrowed letters just as well."""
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
    strips: Sequence[Strip], language: str, *, zoom: float = 1.0, stretch: float = NARROW
) -> list[list[Token]]:
    """The words of each strip."""
    if not strips:
        return []
    # Its threads only wait for each other when pages already run side by side.
    os.environ.setdefault("OMP_THREAD_LIMIT", "1")
    cap = CAP * zoom
    images = [
        Image.fromarray(s.drawn(cap, stretch, round(2.4 * cap), MARGIN)[:, :WIDEST]) for s in strips
    ]
    with tempfile.TemporaryDirectory(prefix="tariffbook-") as folder:
        path = Path(folder, "lines.tif")
        images[0].save(path, save_all=True, append_images=images[1:], dpi=(300, 300))
        table = _run(path, language)
    words: list[list[Token]] = [[] for _ in strips]
    for row in table.splitlines()[1:]:
        _, page, _, _, _, _, left, _, width, _, confidence, text = row.split("\t")
        if text.strip():
            across = cap / strips[int(page) - 1].cap * stretch
            start = (int(left) - MARGIN) / across
            word = Token(text.strip(), start, start + int(width) / across, float(confidence) / 100)
            words[int(page) - 1].append(word)
    return words


def _run(path: Path, language: str) -> str:
    options = "--psm 7 -c tessedit_do_invert=0"
    try:
        return str(pytesseract.image_to_data(str(path), language, options, timeout=TIME_LIMIT))
    except pytesseract.TesseractError as error:
        raise EngineError(f"Tesseract crashed (status {error.status})") from error
    except RuntimeError as error:
        raise EngineError(f"Tesseract did not finish within {TIME_LIMIT:g} seconds") from error
    except OSError as error:
        raise EngineError("Tesseract gave no result") from error
