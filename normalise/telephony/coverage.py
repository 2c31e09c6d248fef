"""What usage a text says is covered by an allowance, or counts towards a minimum spend."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from tariffbook.normalise.model import Place, Scope, Service
from tariffbook.normalise.telephony.atlas import Atlas, Spot
from tariffbook.normalise.telephony.destinations import ANY_LINE, domestic, geographic, union
from tariffbook.normalise.telephony.reaches import Reach
from tariffbook.normalise.telephony.reader import Reader
from tariffbook.normalise.telephony.words import statements, tidy
from tariffbook.normalise.vocabulary import Lexicon, Term

SERVICES: tuple[Service, ...] = ("voice", "sms", "mms", "data")
_ORDINARY = Place(domestic=(*ANY_LINE, "mailbox"))
_WORDS_TO_A_DENIAL = 4


class Coverage(NamedTuple):
    destination: Place | None = None
    visited: Place | None = None
    at_home: bool = False
    """The text names the sheet's own country."""
    doubt: str | None = None
    """Words that tie it to something which cannot be told from usage records."""


def services_in(text: str, words: Lexicon) -> tuple[Service, ...]:
    """The services that a text names, up to any "except"."""
    end = next((t.start for t in words.find(text, "place") if t.name == "except"), len(text))
    terms = [term for term in words.find(text, "bundle") if term.start < end]
    # A compound such as "Datenverbindungen" has the words of both calls and data.
    others = {term.start for term in terms if term.name in SERVICES[1:]}
    named = {t.name for t in terms if t.name != "voice" or t.start not in others}
    return tuple(service for service in SERVICES if service in named)


def coverage_of(text: str, spot: Spot, reader: Reader, atlas: Atlas) -> Coverage:
    wording = reader.read(text)
    is_data = spot.service == "data"
    reaches = [reach for reach in wording.reaches if reach.role != "from" or reach.foreign]
    away = ("at", "from", None) if wording.roaming else ("at", "from")
    stays = [reach for reach in reaches if reach.foreign and (is_data or reach.role in away)]
    targets = [] if is_data else [r for r in reaches if not any(r is stay for stay in stays)]
    spelt = [atlas.spell(reach, spot._replace(roaming=True)) for reach in stays]
    undefined = [name for each in spelt for name in each.undefined]
    destination = None
    if any(reach.foreign or ("abroad" in reach.flags and reach.role != "at") for reach in targets):
        destination, unknown = geographic(targets, [], atlas, spot)
        undefined += unknown
    elif any(reach.kinds for reach in targets):
        destination = _domestic(targets)
    unclear = wording.case or (wording.roaming and not stays and not wording.at_home)
    return Coverage(
        destination,
        union([each.place for each in spelt]) if spelt else None,
        at_home=any("home" in reach.flags for reach in wording.reaches),
        doubt=wording.text if unclear else next(iter(undefined), None),
    )


def counting(texts: Iterable[str], words: Lexicon, denied: bool = False) -> Iterator[str]:
    """The statements that say what counts or, with `denied`, what does not."""
    for statement in (each for text in texts for each in statements(tidy(text))):
        terms = words.find(statement, "bundle")
        verb = next((term for term in terms if term.name == "counts"), None)
        denials = [term for term in terms if term.name == "denied"]
        if verb and denied == any(_are_close(statement, verb, denial) for denial in denials):
            yield statement


def scope_of(texts: Sequence[str], spot: Spot, reader: Reader, atlas: Atlas) -> Scope | None:
    """What counts towards a minimum spend; None if the sheet does not limit it."""
    for statement in counting(texts, reader.words):
        services = services_in(statement, reader.words)
        coverage = coverage_of(statement, spot, reader, atlas)
        if services or coverage.destination:
            at_home = _ORDINARY if coverage.at_home else None
            return Scope(services=services, destination=coverage.destination or at_home)
    for statement in counting(texts, reader.words, denied=True):
        said, places = (
            reader.words.names(statement, "bundle"),
            reader.words.names(statement, "place"),
        )
        services = tuple(
            service for service in SERVICES if service == "voice" or service not in said
        )
        limited = "special" in places or "abroad" in places
        ordinary = replace(_ORDINARY, rest_of_world="abroad" not in places)
        return Scope(services=services, destination=ordinary if limited else None)
    return None


def _are_close(text: str, first: Term, second: Term) -> bool:
    """Whether a denial belongs to a verb, and not to a later part of the sentence."""
    gap = text[min(first.end, second.end) : max(first.start, second.start)]
    return len(gap.split()) <= _WORDS_TO_A_DENIAL and "," not in gap


def _domestic(reaches: list[Reach]) -> Place:
    """With the number ranges that are listed beside ordinary lines."""
    prefixes = tuple(prefix for reach in reaches for prefix in reach.prefixes)
    lines = domestic(reaches)
    described = "mobile" in lines.domestic and all(len(prefix) <= 2 for prefix in prefixes)
    return replace(lines, prefixes=() if described else prefixes)
