"""Lists of countries in a text, and the names that stand before them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tariffbook.normalise.telephony.tokens import Scanner, Token
from tariffbook.normalise.telephony.words import blank, brackets, one_line

PLACES = ("country", "part", "home", "rest")
ZONES = ("zone", "region")
PREPOSITIONS = ("to", "from", "at", "within")
WORDS_IN_A_NAME = 5
"""A longer text before a colon is a sentence, unless it holds the word for a zone."""
COUNTRIES_IN_A_LIST = 3
"""Fewer may be mentioned in passing."""

_NAME_START = re.compile(r"(?<=[^\W\d]{4})\.\s+|\)\.\s+|[;•▪■]\s*")
_PAUSE = re.compile(r"[,.]\s|\n")
_ITEM = re.compile(r"[^,;]+")
_FULL_STOP = re.compile(r"\.(?:\s+|$)")
# Enough for "the", or for a first name that is no country's.
_WORDS_BEFORE_A_LIST = 2
# What may stand between a zone and its first country: "Zone 1 - countries covered are".
_LINKS = {"pause", "comprises", "covered"}


class Members(NamedTuple):
    countries: tuple[str, ...] = ()
    prefixes: tuple[str, ...] = ()
    rest_of_world: bool = False
    unresolved: tuple[str, ...] = ()

    def __or__(self, other: "Members") -> "Members":
        return Members(
            tuple(dict.fromkeys(self.countries + other.countries)),
            tuple(dict.fromkeys(self.prefixes + other.prefixes)),
            self.rest_of_world or other.rest_of_world,
            tuple(dict.fromkeys(self.unresolved + other.unresolved)),
        )


def members_of(text: str, scanner: Scanner) -> Members | None:
    """The countries of a text that is a list of them."""
    text = _first_sentence(text, scanner)
    tokens, unknown = scanner.scan(text)
    places = _listed(text, tokens)
    if not places:
        return None
    items = [match.span() for match in _ITEM.finditer(blank(text, brackets(text)))]
    strange = [
        one_line(text[start:end])
        for start, end in items
        if any(start <= word < end for word, _ in unknown)
        and not any(start <= token.start < end for token in tokens if token.kind in PLACES)
    ]
    lead = text[: places[0].start].split(",")[-1].split()
    led = any(t.kind in PREPOSITIONS + ZONES and t.start < places[0].start for t in tokens)
    in_passing = led and len(places) < COUNTRIES_IN_A_LIST
    if len(strange) > len(places) or len(lead) > _WORDS_BEFORE_A_LIST or in_passing:
        return None
    return Members() | Members(
        tuple(code for t in places if t.kind in ("country", "home") for code in t.values),
        tuple(prefix for t in places if t.kind == "part" for prefix in t.values),
        any(token.kind == "rest" for token in places),
        tuple(strange),
    )


def named_lists(text: str, scanner: Scanner) -> Iterator[tuple[str, Members]]:
    """Each "name: list" of a text, in which a list ends where the next name starts."""
    if not any(token.kind in PLACES for token in scanner.scan(text).tokens):
        return
    name, *pieces = _with_colons(text, scanner).split(":")
    for number, piece in enumerate(pieces, 1):
        cut = len(piece) if number == len(pieces) else _name_start(piece, scanner)
        if members := members_of(piece[:cut], scanner):
            yield name[_name_start(name, scanner) :], members
            name = piece[cut:]
        else:
            # As in "Zone: Europe: France, Spain" and "Zone 1: EU: France, Spain".
            name = f"{name} {piece}" if len(piece.split()) <= WORDS_IN_A_NAME else piece


def _first_sentence(text: str, scanner: Scanner) -> str:
    """A full stop within a name or before one is an abbreviation's."""
    places = [token for token in scanner.scan(text).tokens if token.kind in PLACES]
    for stop in _FULL_STOP.finditer(blank(text, brackets(text))):
        after_a_place = any(token.end <= stop.start() for token in places)
        goes_on = any(token.start <= stop.end() < token.end for token in places)
        if after_a_place and not goes_on and not _goes_on_listing(text, stop.end(), places):
            return text[: stop.start()]
    return text


def _goes_on_listing(text: str, start: int, places: list[Token]) -> bool:
    """Whether the rest of an unknown name is all that stands before the next comma and country."""
    following = next((token for token in places if token.start >= start), None)
    gap = text[start : following.start] if following else ""
    return gap.strip().endswith(",") and len(gap.split()) <= _WORDS_BEFORE_A_LIST


def _listed(text: str, tokens: tuple[Token, ...]) -> list[Token]:
    """The places of a list, less those after an "except"."""
    places, excepted_to = [], 0
    for token in tokens:
        named = token.kind in PLACES and (token.kind != "home" or token.values)
        if token.kind == "except":
            around = [end for start, end in brackets(text) if start < token.start < end]
            excepted_to = around[0] if around else len(text)
        elif named and token.start >= excepted_to:
            places.append(token)
    return places


def _with_colons(text: str, scanner: Scanner) -> str:
    """Puts a colon where a list follows its zone after a bracket, a dash, a verb or nothing."""
    tokens = [token for token in scanner.scan(text).tokens if token.kind != "idle"]
    for index, zone in reversed(list(enumerate(tokens))):
        if zone.kind not in ZONES or len(zone.values) > 1:
            continue
        links = _LINKS | ({"including"} if zone.kind == "zone" else set())
        first = next((token for token in tokens[index + 1 :] if token.kind not in links), None)
        if first is None or first.kind not in ("country", "part", "rest"):
            continue
        gap = text[zone.end : first.start]
        if ":" not in gap and "," not in gap:
            closing = ")" * (gap.count(")") > gap.count("("))
            text = f"{text[: zone.end]}{closing}: {text[first.start :]}"
    return text


def _name_start(piece: str, scanner: Scanner) -> int:
    """Where, in the text before a colon, the name starts."""
    plain = blank(piece, brackets(piece))
    start = max((match.end() for match in _NAME_START.finditer(plain.rstrip(". "))), default=0)
    terms = [t for t in scanner.words.find(piece) if t.name == "zone" or t.group == "region"]
    first = next((t.start for t in terms if t.start >= start and plain[t.start] != "|"), len(piece))
    return max((pause.end() for pause in _PAUSE.finditer(plain, start, first)), default=start)
