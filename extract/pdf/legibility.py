"""Whether a page's own text can be trusted, or the page must be read from its picture."""

import re
from collections.abc import Sequence

from tariffbook.extract.layout.geometry import area
from tariffbook.extract.model import Page, Word
from tariffbook.extract.pdf.paths import Drawing

_FEW_WORDS = 40
"""A stamp, a page number or a fax header on a scanned page stays below this."""
_SCAN_SHARE = 0.5
_PICTURE_SHARE = 0.08
"""On a page with no text of its own, a picture this large may be a pasted price table."""
_MANY_SHAPES = 150
"""More letter-like shapes than logos have."""
_GARBLED_SHARE = 0.2
_UNMAPPED = re.compile(r"[\ufffd\ue000-\uf8ff]|\(cid:\d+\)")
_WELL_FORMED = re.compile(
    r"""[^\w\s]{0,2}(?:
        [^\W\d_]+(?:[-/'’.&@_:+]+\w+)*      # a word, a compound, an address
        | [^\W\d_]{0,5}\d[\d\W]*\w{0,12}(?:[-/.]\w+)*   # a number with its code or unit
        | /?\w+
    )?[^\w\s]{0,4} | (\W)\1+""",
    re.VERBOSE,
)
_LATIN_WORD = re.compile(r"[A-Za-z]{5,}")
_VOWEL = re.compile(r"[aeiouy]", re.IGNORECASE)
_ODD_CASE = re.compile(r"[a-z][A-Z]{2}|[a-z][A-Z][a-z]*[A-Z]")
_ODD_LETTERS = re.compile(r"[\u00c0-\u024f]{4}|\d[A-Z]{6}")


def needs_ocr(page: Page, hidden: Sequence[Word], drawing: Drawing) -> bool:
    """True for scans, with or without a hidden text layer, outlines and garbled fonts."""
    words = page.words
    pictured = sum(map(area, drawing.pictures)) / (page.info.width * page.info.height or 1.0)
    letters = sum(len(word.text) for word in words)
    return (
        (len(hidden) > len(words) and bool(drawing.pictures or drawing.letter_shapes))
        or (len(words) < _FEW_WORDS and pictured > _SCAN_SHARE and not _has_figures(words))
        or (len(words) < _FEW_WORDS / 4 and pictured > _PICTURE_SHARE and not _has_figures(words))
        or drawing.letter_shapes > max(_MANY_SHAPES if words else 10, letters)
        or is_garbled(words)
    )


def _has_figures(words: Sequence[Word]) -> bool:
    """Amounts set in type over a background picture are the page's content."""
    return sum(bool(re.fullmatch(r"\D?\d+[.,]\d\d\D?", word.text)) for word in words) >= 2


def is_garbled(words: Sequence[Word]) -> bool:
    """Whether the fonts map to no letters, or to the wrong ones."""
    texts = [word.text for word in words if len(word.text) > 1]
    nonsense = sum(len(text) for text in texts if not text.isdigit() and _is_nonsense(text))
    unmapped_signs = sum(word.doubt is not None and len(word.text) == 1 for word in words)
    return nonsense + unmapped_signs > _GARBLED_SHARE * sum(map(len, texts)) > 0


def _is_nonsense(text: str) -> bool:
    if _UNMAPPED.search(text) or _ODD_LETTERS.search(text):
        return True
    if _LATIN_WORD.fullmatch(text):
        return not _VOWEL.search(text) or bool(_ODD_CASE.search(text))
    return len(text) < 60 and " " not in text and not _WELL_FORMED.fullmatch(text)
