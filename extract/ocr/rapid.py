"""RapidOCR's recognition model, run on cut-outs of single lines.

The model file is run directly: RapidOCR's own wrapper pads each cut-out to the width of twenty
letters, which would treble the cost of an amount, and tells only a line's mean confidence.
"""

import threading
import unicodedata
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import onnxruntime

from tariffbook.extract.ocr.engine import EngineError, Strip, Token
from tariffbook.extract.ocr.raster import Raster

NAME = "rapidocr"
HEIGHT = 48
CAP = 25.0
"""The height of a capital within the model's 48 rows, as in the lines that it was trained on."""
SIGNS = "€£¥¢§°×±–—•…„“”‘’«»¿¡®©™µ†‡≤≥‰⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾"
_LOADING = threading.Lock()


@dataclass(frozen=True, slots=True)
class _Model:
    session: onnxruntime.InferenceSession
    alphabet: list[str]
    """What may be read; the first is the blank between two letters."""
    classes: Raster
    """The model's outputs that stand for those, in the same order. A letter may have several."""
    firsts: Raster
    """Where each letter's outputs start among them."""

    @property
    def separators(self) -> list[int]:
        return [self.alphabet.index(sign) for sign in ",."]


def read(strip: Strip, *, zoom: float = 1.0, stretch: float = 1.0) -> list[Token]:
    """One token for each letter and space, at the column where the model saw it."""
    with _LOADING:
        model = _model()
    cap = CAP * zoom
    across = cap / strip.cap * stretch
    image = strip.drawn(cap, stretch, HEIGHT, margin=6)
    pixels = np.repeat(image[None, None].astype(np.float32) / 127.5 - 1, 3, axis=1)
    try:
        output = model.session.run(None, {model.session.get_inputs()[0].name: pixels})[0][0]
    except Exception as error:  # The errors of onnxruntime have no parent of their own.
        raise EngineError(f"RapidOCR failed ({type(error).__name__})") from error
    # A matrix product would wake BLAS, whose idle threads then spin on every other core.
    odds = np.add.reduceat(output[:, model.classes], model.firsts, axis=1)
    best = odds.argmax(axis=1)
    pitch = image.shape[1] / len(best)
    starts = np.flatnonzero(np.diff(best, prepend=-1)).tolist()
    tokens = []
    for start, end in zip(starts, [*starts[1:], len(best)], strict=True):
        if best[start]:
            middle = ((start + end) / 2 * pitch - 6) / across
            # That there is a separator matters more than which, and its shape tells that.
            same = model.separators if best[start] in model.separators else [best[start]]
            sure = float(odds[start:end, same].sum(axis=1).max())
            tokens.append(Token(model.alphabet[best[start]], middle, middle, sure))
    return tokens


@cache
def _model() -> _Model:
    package = find_spec("rapidocr")
    folders = package.submodule_search_locations if package else None
    paths = [path for folder in folders or () for path in Path(folder).glob("models/*rec*.onnx")]
    if not paths:
        raise EngineError("RapidOCR's recognition model is missing")
    options = onnxruntime.SessionOptions()
    # Pages already run side by side.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False
    options.log_severity_level = 3
    # Models that other programs have downloaded lie in the same folder, and came later.
    shipped = min(paths, key=lambda path: path.stat().st_mtime)
    session = onnxruntime.InferenceSession(shipped, options, providers=["CPUExecutionProvider"])
    listed = session.get_modelmeta().custom_metadata_map["character"].splitlines()
    latin = [(_latin(text), index) for index, text in enumerate([*listed, " "], 1) if _latin(text)]
    letters, classes = zip(("", 0), *sorted(latin), strict=True)
    alphabet = sorted(set(letters))
    firsts = [letters.index(letter) for letter in alphabet]
    return _Model(session, alphabet, np.array(classes), np.array(firsts))


def _latin(text: str) -> str:
    """The letter as a European sheet prints it, or nothing if it is of another script."""
    if "\uff01" <= text <= "\uff5e":
        return unicodedata.normalize("NFKC", text)
    usual = " " <= text <= "~" or ("À" <= text <= "ž" and text.isalpha()) or text in SIGNS
    return text if usual and len(text) == 1 else ""
