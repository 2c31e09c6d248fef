"""The vocabulary of telephony, and text made ready for it."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from tariffbook.extract.model import Document, Paragraph, Passage, Table, Word
from tariffbook.normalise.model import Finding
from tariffbook.normalise.vocabulary import Lexicon, lexicon

Span = tuple[int, int]
_T = TypeVar("_T")

_VOCABULARIES = Path(__file__).with_name("vocabularies")
_RAISED = re.compile(r"[⁰¹²³⁴-⁹]+⁾?|\u00ad")
# A word that a line's end broke in two, unlike "Fest- und Mobilnetz" and "mid- to late".
_BROKEN = re.compile(r"(?<=[^\W\d_]{3})-\s+(?!(?:und|oder|bzw|sowie|and|or|to)\b)(?=[a-zäöü]{3})")
_STATEMENT_END = re.compile(r"(?<=[^\W\d]{5}|...[A-Z]{2}|....[)\d])\.\s+(?=[A-ZÄÖÜÉÁ])")


def vocabulary(language: str | None) -> Lexicon:
    return lexicon(language, _VOCABULARIES)


@lru_cache(maxsize=32768)
def tidy(text: str) -> str:
    """Text without raised marks, ligatures and broken words."""
    return _BROKEN.sub("", unicodedata.normalize("NFKC", _RAISED.sub("", text))).strip()


def text_of(passage: Passage) -> str:
    """A passage with its line breaks, which may part two telephone numbers."""
    return tidy("\n".join(line.text for line in passage.lines if line.text))


def statements(text: str) -> list[str]:
    """Splits at full stops, but not after short words: most of those are abbreviations."""
    return _STATEMENT_END.split(text)


def running_text(document: Document) -> Iterator[tuple[int, str]]:
    """Each statement outside tables, with the index of its block."""
    for index, block in enumerate(document.blocks):
        if isinstance(block, Paragraph):
            yield from ((index, one_line(statement)) for statement in statements(text_of(block)))


def blank(text: str, spans: Iterable[Span], filler: str = "|") -> str:
    """The text with those stretches struck out. All offsets stay as they were."""
    letters = list(text)
    for start, end in spans:
        letters[start:end] = filler * (end - start)
    return "".join(letters)


def unique(items: Iterable[_T]) -> tuple[_T, ...]:
    return tuple(dict.fromkeys(items))


def one_line(text: str) -> str:
    return " ".join(text.split())


def brackets(text: str) -> list[Span]:
    """The outermost pairs of brackets. One that OCR left open is no bracket."""
    opened: list[int] = []
    pairs: list[Span] = []
    for match in re.finditer(r"[()]", text):
        if match[0] == "(":
            opened.append(match.start())
        elif opened:
            start = opened.pop()
            pairs = [*(pair for pair in pairs if pair[0] < start), (start, match.end())]
    return pairs


def doubted_figures(passage: Passage) -> tuple[Word, ...]:
    """Its words with digits that OCR was not sure of."""
    return tuple(w for w in passage.words if w.doubt and not w.mark and re.search(r"\d", w.text))


def misread(what: str, doubted: Sequence[Word], page: int) -> tuple[Finding, ...]:
    """The finding for figures that OCR was not sure of, if there are any."""
    if not doubted:
        return ()
    readings = tuple(f"{r.engine}: {r.text}" for word in doubted for r in word.readings)
    message = f"the {what} is in doubt: {doubted[0].doubt}"
    return (
        Finding(
            check=f"doubtful_{what}",
            severity="review",
            message=message,
            readings=readings,
            page=page,
        ),
    )


def first_block(document: Document, index: int) -> int:
    """The block with which a table starts, if it runs over pages; else the block itself."""
    for earlier in range(index - 1, -1, -1):
        block = document.blocks[index]
        if not (isinstance(block, Table) and block.continues):
            break
        if isinstance(document.blocks[earlier], Table):
            index = earlier
    return index
