"""The names of time bands: usual ones such as "off-peak", and those that a sheet coins."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from tariffbook.normalise.folding import squash
from tariffbook.normalise.model import Band
from tariffbook.normalise.telephony.schedules import find_schedules
from tariffbook.normalise.vocabulary import Lexicon, Term

LONGEST_NAME = 3
"""In words."""

_WORD = re.compile(r"[^\W\d_]+|\d+")
_CLAUSE_END = re.compile(r"[;•▪■]|[.,)]\s|\n(?=\W*[A-ZÄÖÜ])")
# Words that any band's name may have, such as "time" and "rate".
_AFFIXES = ("suffix", "lead")


class Name(NamedTuple):
    """A band's name in a text, and the key by which its spellings find each other."""

    start: int
    end: int
    key: str


def find_names(text: str, words: Lexicon, coined: Container[str]) -> list[Name]:
    """The usual names in a text, and those whose keys the sheet has defined."""
    names: list[Name] = []
    usual = [Name(term.start, term.end, term.name) for term in _usual(text, words)]
    for name in (*usual, *_coined(text, words, coined)):
        if not any(name.start < other.end and other.start < name.end for other in names):
            names.append(name)
    return sorted(names)


def find_definitions(text: str, words: Lexicon) -> Iterator[tuple[str, Band]]:
    """The key and hours of each band that a text defines: "Peak: Monday to Friday 8am to 6pm"."""
    start = 0
    for schedule in find_schedules(text, words):
        before, after = text[start : schedule.start], text[schedule.end :]
        follows = _key_after(after, words)
        # "Weekend" before a colon is the name of the next schedule.
        if after.lstrip().startswith(":") and not follows and not before.endswith("("):
            continue
        start = schedule.end
        if schedule.band and (key := _key_before(before, words) or follows):
            yield key, schedule.band


def _usual(text: str, words: Lexicon) -> list[Term]:
    return [term for term in words.find(text, "band") if term.name not in _AFFIXES]


def _coined(text: str, words: Lexicon, keys: Container[str]) -> Iterator[Name]:
    """A word joined to a suffix, as in "Lerchen-Zeit", names a band even if none defines it."""
    found = list(_WORD.finditer(text))
    suffixes = {term.start: term for term in words.find(text, "band") if term.name == "suffix"}
    for size in range(LONGEST_NAME, 0, -1):
        for first, last in zip(found, found[size - 1 :], strict=False):
            printed, suffix = text[first.start() : last.end()], suffixes.get(last.end() + 1)
            joined = size == 1 and suffix and text[last.end()] == "-" and _key(printed, words)
            if joined or squash(printed) in keys:
                yield Name(first.start(), suffix.end if suffix else last.end(), squash(printed))


def _key_after(text: str, words: Lexicon) -> str | None:
    """As in "at all other times the off-peak rate applies"."""
    clause = _CLAUSE_END.split(text.lstrip(" )"))[0]
    usual = _usual(clause, words)
    near = usual and len(_WORD.findall(clause[: usual[0].start])) <= LONGEST_NAME
    return usual[0].name if near and ":" not in clause[usual[0].end :] else None


def _key_before(text: str, words: Lexicon) -> str | None:
    """The key of the name with which a text ends, but for words that link it to its hours."""
    end = len(text)
    for term in reversed(words.find(text, "time")):
        if term.name in ("silent", "between") and not _WORD.search(text, term.end, end):
            end = term.start
    lead = text[:end].rstrip(" :=(\n-–")
    clause = _CLAUSE_END.split(lead)[-1].split(":")[-1]
    usual = _usual(clause, words)
    if usual and len(_WORD.findall(clause[usual[-1].end :])) < LONGEST_NAME:
        return usual[0].name if len(usual) == 1 else None
    suffix = next((term for term in words.find(clause, "band") if term.name == "suffix"), None)
    name = clause[: suffix.end] if suffix else clause
    marked = suffix or not {":", "="}.isdisjoint(text[len(lead) :])
    is_place = words.has(name, "place") or words.has(name, "region")
    short = len(_WORD.findall(name)) <= LONGEST_NAME
    return _key(name, words) if marked and short and not is_place else None


def _key(name: str, words: Lexicon) -> str | None:
    """A name without its affixes; None if all its words have another meaning."""
    affixes = {squash(term.text) for term in words.find(name, "band") if term.name in _AFFIXES}
    parts = [squash(word) for word in _WORD.findall(name)]
    # A compound such as "Lerchenzeit" is found as a suffix, and is the whole name.
    own = [part for part in parts if part not in affixes] or [
        p for p in parts if _is_compound(p, words)
    ]
    meant = all(
        any(words.has(part, group) for group in ("plain", "time", "bundle")) for part in own
    )
    return None if meant else "".join(own)


def _is_compound(word: str, words: Lexicon) -> bool:
    return word not in words.phrases("band", "suffix") + words.phrases("band", "lead")
