"""Names of countries, as sheets print them, to ISO codes."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from tariffbook.normalise.folding import squash

Span = tuple[int, int]

_LANGUAGES = ("de", "en", "es", "fr")
# Codes of the locale data that are no countries, or that telephone numbering counts to another.
_NO_COUNTRY = frozenset({"CP", "CQ", "DG", "EA", "EU", "EZ", "IC", "QO", "UN", "ZZ"})
_WORD = re.compile(r"[^\W\d_](?:[^\W\d_]|[\u0300-\u036f\u00ad])*")
_INSIDE_A_NAME = re.compile(r"[\s.&'’`´(),\-‐‑–]*")
_INSIDE_A_MISSPELT_NAME = re.compile(r"[\s.&'’`´\-‐‑–]*")
_ISLANDS = re.compile(r"(?<=...)inseln?$")
_LONGEST_NAME = 9
# Letters that a name must have for one, two and three of them to be wrong. Below five, names are
# one letter apart from each other: Iran and Irak, Mali and Bali.
_LETTERS_FOR_SLIPS = (5, 10, 16)


class Territory(NamedTuple):
    """What a name stands for: countries, or only the numbers of a part of one."""

    countries: tuple[str, ...] = ()
    prefixes: tuple[str, ...] = ()


class Named(NamedTuple):
    """A name in a text."""

    start: int
    end: int
    territory: Territory


class _Word(NamedTuple):
    start: int
    end: int
    text: str
    key: str


def country_codes(name: str, language: str | None = None) -> tuple[str, ...]:
    """The ISO codes of the countries that a text names; empty if it names none."""
    found = find_countries(name.title() if name.islower() else name, language)
    return tuple(dict.fromkeys(code for named in found for code in named.territory.countries))


def find_countries(
    text: str, language: str | None = None, known: Sequence[Span] = ()
) -> list[Named]:
    """The names in a text. Words within `known` mean something else and are never misspellings."""
    words = [_Word(*m.span(), m[0], _word_key(m[0])) for m in _WORD.finditer(text)]
    taken = {index for start, end in known for index in range(start, end)}
    names = _names(language if language not in _LANGUAGES else None)
    found, at = [], 0
    while at < len(words):
        run = _run(text, words, at, _INSIDE_A_NAME)
        size, territory = _exact(run, names)
        unknown = _unknown_words(_run(text, words, at, _INSIDE_A_MISSPELT_NAME), taken)
        # Two short names in a row may be within a few letters of the first alone.
        followed = size and any(_exact(unknown[i:], names)[0] for i in range(size, len(unknown)))
        if len(unknown) > size and not followed and (near := _nearest(_key(unknown), language)):
            size, territory = len(unknown), near
        if territory is not None:
            found.append(Named(words[at].start, words[at + size - 1].end, territory))
        at += max(size, 1)
    return found


def find_adjectives(text: str) -> Iterator[Named]:
    """Adjectives of countries, which are names only before a word such as "network"."""
    for match in _WORD.finditer(text):
        if code := _adjective(squash(match[0])):
            yield Named(*match.span(), Territory((code,)))


def members(union: str, day: date | None) -> tuple[str, ...]:
    """The countries of the `eu` or the `eea` on a day; today's if the day is not known."""
    unions, day = _facts()["unions"], day or date.max
    terms = unions["eu"] | unions[union]
    return tuple(
        code
        for codes, (first, *after) in terms.items()
        if first <= day and not (after and after[0] <= day)
        for code in codes.split()
    )


def continent(name: str) -> tuple[tuple[str, ...], tuple[str, ...]] | None:
    """The countries that every operator counts to a continent, and those that only some do."""
    facts = _facts()["continents"].get(name)
    return (tuple(facts["surely"].split()), tuple(facts["perhaps"].split())) if facts else None


def _run(text: str, words: list[_Word], at: int, inside: re.Pattern[str]) -> list[_Word]:
    """The words from one on that may belong to a single name."""
    run = [words[at]]
    for word in words[at + 1 : at + _LONGEST_NAME]:
        if not inside.fullmatch(text, run[-1].end, word.start):
            break
        run.append(word)
    return run


def _exact(run: list[_Word], names: dict[str, Territory]) -> tuple[int, Territory | None]:
    """The longest name that the run starts with, and how many words it has."""
    if not run[0].key and not run[0].text[0].isupper():
        return 0, None
    for size in range(len(run), 0, -1):
        words = run[:size]
        territory = names.get(_key(words))
        # A silent word ends a name only as a noun: "Cook Islands", but not "Spain and".
        whole = words[-1].key or (len(words[-1].text) > 2 and words[-1].text[0].isupper())
        if territory is not None and whole and _is_proper(words):
            return size, territory
    return 0, None


def _is_proper(words: list[_Word]) -> bool:
    """Whether words whose letters spell a country are written as one: not "us", nor "To go"."""
    spoken = [word.text for word in words if word.key]
    if _key(words) in _initials():
        return "".join(spoken).isupper()
    return len(_key(words)) > 4 or (len(spoken) == 1 and spoken[0][0].isupper())


def _unknown_words(run: list[_Word], taken: set[int]) -> list[_Word]:
    if not run[0].text[0].isupper():
        return []
    end = next((i for i, word in enumerate(run) if word.key and word.start in taken), len(run))
    while end and not run[end - 1].key and not run[end - 1].text[0].isupper():
        end -= 1
    return run[:end]


@lru_cache(maxsize=16384)
def _nearest(key: str, language: str | None) -> Territory | None:
    """The one territory whose name is nearest, if it is near enough."""
    slips = sum(len(key) >= letters for letters in _LETTERS_FOR_SLIPS)
    if not slips:
        return None
    names = _names(language if language not in _LANGUAGES else None)
    # OCR without German data reads ü as ii.
    key = key.replace("ii", "u")
    hits = process.extract(key, names.keys(), scorer=OSA.distance, score_cutoff=slips, limit=None)
    best = {names[name] for name, distance, _ in hits if distance == hits[0][1]}
    return best.pop() if len(best) == 1 else None


def _key(words: Sequence[_Word]) -> str:
    return "".join(word.key for word in words)


@lru_cache(maxsize=65536)
def _word_key(word: str) -> str:
    key = squash(word)
    return _stand_ins().get(key, _ISLANDS.sub("", key))


def _name_key(name: str) -> str:
    return "".join(_word_key(word) for word in _WORD.findall(name))


@cache
def _names(further_language: str | None) -> dict[str, Territory]:
    from babel import Locale, localedata

    extra = [further_language] if further_language and localedata.exists(further_language) else []
    names = {}
    for language in (*extra, *_LANGUAGES):
        for code, name in Locale.parse(language).territories.items():
            if code.isalpha() and code not in _NO_COUNTRY:
                # "Island" is silent in "Norfolk Island", but by itself it is Iceland.
                for spelling in (name, name.removesuffix(" Island")):
                    names[_name_key(spelling)] = Territory((code,))
    for codes, spellings in (*_facts()["names"].items(), *_facts()["initials"].items()):
        names |= dict.fromkeys(map(_name_key, spellings), Territory(tuple(codes.split())))
    for prefixes, spellings in _facts()["parts"].items():
        names |= dict.fromkeys(map(_name_key, spellings), Territory((), tuple(prefixes.split())))
    return names


@cache
def _stand_ins() -> dict[str, str]:
    same = {squash(word): key for key, words in _facts()["same"].items() for word in words}
    return same | dict.fromkeys(map(squash, _facts()["silent"]), "")


@cache
def _initials() -> frozenset[str]:
    return frozenset(_name_key(word) for words in _facts()["initials"].values() for word in words)


@lru_cache(maxsize=65536)
def _adjective(key: str) -> str | None:
    for code, stems in _facts()["adjectives"].items():
        if any(re.fullmatch(f"{squash(stem)}(isch)?(e[mnrs]?|s|as?)?", key) for stem in stems):
            return str(code)
    return None


@cache
def _facts() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("countries.toml").read_text(encoding="utf-8"))
