"""Whether a page's own text can be trusted, or the page must be read from its picture."""

import re
import unicodedata
from collections.abc import Sequence

from tariffbook.extract.layout import cues
from tariffbook.extract.layout.geometry import area
from tariffbook.extract.model import Page, Word
from tariffbook.extract.pdf.paths import Drawing

_FEW_WORDS = 40
"""A stamp, a page number or a fax header on a scanned page stays below this."""

_SCAN_SHARE = 0.6
"""Of the page, covered by pictures: scanners may cut a page into strips."""
_LOGO_SHAPES = 150
"""More letter-like shapes than logos have."""
_WORD_SHAPES = 10

_UNMAPPED = re.compile(r"[\ufffd\ue000-\uf8ff]|\(cid:\d+\)")
_UNMAPPED_WORDS = 3
"""So many, and a whole font lacks its character map: it may be the font of the prices."""
_LONG_WORD = re.compile(r"[^\W\d_]{4,}")
_LATIN = re.compile(r"[A-Za-z]")
_VOWEL = re.compile(r"[aeiouy]", re.IGNORECASE)
_ACCENTED = re.compile(r"[\u00a1-\u024f]")
_SIGN = re.compile(r"[!-,/:-@\[-^`{-~]")
_SAMPLE = 60
"""Letters, below which their shares say nothing."""
_LEAST_VOWELS = 0.26
"""Languages in Latin script have a third or more; letters mapped at random have a fifth."""
_MOST_ACCENTED = 0.4
_MOST_SIGNS = 0.42


def needs_ocr(page: Page, hidden: Sequence[Word], drawing: Drawing) -> bool:
    """True for scans, with or without a hidden text layer, outlines and garbled fonts."""
    words = page.words
    pictured = sum(map(area, drawing.pictures)) > _SCAN_SHARE * page.info.width * page.info.height
    outlined = drawing.letter_shapes > (_LOGO_SHAPES if words else _WORD_SHAPES)
    stamped = len(words) < _FEW_WORDS and sum(cues.is_amount(word.text) for word in words) < 2
    return (
        (not words and bool(drawing.pictures))
        or (pictured and stamped)
        or (len(hidden) > len(words) and (pictured or outlined))
        or (outlined and drawing.letter_shapes > sum(len(word.text) for word in words))
        or is_garbled([word.text for word in words])
    )


def is_garbled(texts: Sequence[str]) -> bool:
    """Whether the fonts map their glyphs to no letters, or to the wrong ones."""
    whole = " ".join(texts)
    if _UNMAPPED.search(whole):
        lost = sum(len(_UNMAPPED.sub("", text)) <= len(text) / 2 for text in texts if text)
        if lost >= min(_UNMAPPED_WORDS, len(texts)):
            return True
    if len(whole) < _SAMPLE:
        return False
    letters = unicodedata.normalize("NFD", "".join(set(_LONG_WORD.findall(whole))))
    latin = len(_LATIN.findall(letters))
    return (
        (latin >= _SAMPLE and len(_VOWEL.findall(letters)) < _LEAST_VOWELS * latin)
        or len(_ACCENTED.findall(whole)) > _MOST_ACCENTED * len(whole)
        or len(_SIGN.findall(whole)) > _MOST_SIGNS * len(whole)
    )
