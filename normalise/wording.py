"""Questions about where a vocabulary's terms stand in a text."""

import re
from collections.abc import Iterable
from functools import lru_cache

from tariffbook.normalise.vocabulary import Lexicon, Term

_WORD = re.compile(r"[^\W\d_]{2,}")
_GAP = " \u00a0\u202f.-‐‑–"


def terms(words: Lexicon, text: str, *groups: str) -> list[Term]:
    """The terms of some groups, less those that are only there to hide others."""
    found = [term for group in groups for term in words.find(text, group) if term.name != "none"]
    return sorted(found, key=lambda term: term.start) if len(groups) > 1 else found


def says(words: Lexicon, text: str, *groups: str) -> bool:
    return any(term.name != "none" for group in groups for term in words.find(text, group))


def opens_phrase(text: str, words: Lexicon) -> bool:
    """Whether a text starts with an article or a preposition, as "ohne Handy" does."""
    return any(term.start == 0 and term.name == "opener" for term in words.find(text, "generic"))


def ending_at(found: Iterable[Term], text: str, position: int, gap: str = _GAP) -> Term | None:
    """The term that stands directly before a position."""
    edge = len(text[:position].rstrip(gap))
    return next((term for term in found if term.start < position and term.end >= edge), None)


def starting_at(found: Iterable[Term], text: str, position: int, gap: str = _GAP) -> Term | None:
    """The term that stands directly after a position."""
    edge = len(text) - len(text[position:].lstrip(gap))
    return next((term for term in found if position <= term.start <= edge), None)


@lru_cache(maxsize=32768)
def count_words(text: str) -> int:
    return len(_WORD.findall(text))


def other_words(text: str, known: Iterable[Term]) -> list[str]:
    """The words of a text that are part of none of these terms."""
    spans = [(term.start, term.end) for term in known]
    return [
        match[0]
        for match in _WORD.finditer(text)
        if not any(start <= match.start() < end for start, end in spans)
    ]


def sentences(text: str) -> list[str]:
    """Splits after a full stop, unless the word before it is short or ends as "gesetzl." does."""
    return re.split(
        r"(?:(?<=\w{4}[^\Wl][.!?])|(?<=[)%€]\.)|(?<=\d{4}\.)|(?<=\b(?:VAT|TTC|IVA)\.))\s+(?=[A-ZÄÖÜÉ])",
        text,
    )
