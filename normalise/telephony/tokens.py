"""Marks each word of a text with what it means for telephony."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tariffbook.normalise.folding import squash
from tariffbook.normalise.model import Plan, SheetInfo
from tariffbook.normalise.telephony.countries import Territory, find_adjectives, find_countries
from tariffbook.normalise.telephony.numbers import between, dialling, find_numbers
from tariffbook.normalise.telephony.schedules import find_schedules
from tariffbook.normalise.telephony.words import Span, blank, brackets, vocabulary
from tariffbook.normalise.wording import starting_at
from tariffbook.sources import profiles

_ZONE_ID = r"(?:\d{1,2}[a-z]?|[IVX]{1,4}|[A-Z])(?![\w]|[.,]\d)"
_FIRST_ID = re.compile(rf"[\s:-]*({_ZONE_ID})")
_NEXT_ID = re.compile(rf"\s*(?P<joint>[/,&+–-]|[^\W\d]{{1,4}}(?=\s))\s*(?P<id>{_ZONE_ID})")
_LETTERS = re.compile(r"[^\W\d_]")
_WORD = re.compile(r"[^\W\d_]{2,}|(?<![\w.,/])[1-9]\d?(?![\w/%]|[.,]\d)")
_SEPARATOR = re.compile(r"[:;•▪■●◦·►]|(?:^|(?<=\s))[-–](?=\s)")
_FIGURES = re.compile(
    r"\d{1,2}\.\s?\d{1,2}\.\s?\d{2,4}|\d{4}-\d\d-\d\d|\d{1,2}/\d{1,2}/\d{2,4}"
    r"|(?<![\d,.])\d{1,3}[.,]\d{1,2}(?![\d.,])|[€$£]\s?[\d.,]+|[\d.,]+\s?[€$£%]"
)
_QUANTITY_BEFORE = re.compile(
    r"(?<![\d ]\d )(?<![\d.,])(?:0(?![\d ])|[1-9])[\d.,]{0,5}(?:\s?[-–/]\s?\d+)?[\s-]*$"
)


@dataclass(frozen=True, slots=True)
class Token:
    """A stretch of text with a meaning. `kind` is mostly a name from the vocabulary's `place`."""

    start: int
    end: int
    kind: str
    values: tuple[str, ...] = ()
    """Country codes, numbers, a network's name, or the keys under which a zone is looked up."""


class Marked(NamedTuple):
    tokens: tuple[Token, ...]
    unknown: tuple[Span, ...]
    """The words that mean nothing here. Those in brackets only explain, and are left out."""


class Scanner:
    """Reads the texts of one sheet, knowing its country, operator, plans and zones by name."""

    def __init__(self, info: SheetInfo, plans: Sequence[Plan], zones: Iterable[str] = ()) -> None:
        self.info = info
        self.words = vocabulary(info.language)
        self.dialling = dialling(info.country)
        names = [plan.name for plan in plans if not self._is_description(plan)]
        self._names = {squash(name): ("plan", name) for name in names}
        self._names |= {squash(name): meaning for name, meaning in _networks(info)}
        self._names |= {squash(name): ("zone", squash(name)) for name in zones}
        self._name = _any_of([*names, *(name for name, _ in _networks(info)), *zones])
        self._plans = {squash(plan.name): plan.name for plan in plans}
        self._plan = _any_of([plan.name for plan in plans])
        self._marked: dict[str, Marked] = {}

    def _is_description(self, plan: Plan) -> bool:
        """A name such as "Calls to 0700" says what it is for, so its words keep their sense."""
        said = self.words.names(plan.name, "place")
        placed = bool(said) if plan.kind == "option" else not {"to", "at"}.isdisjoint(said)
        return placed or any(word.startswith("0") for word in plan.name.split())

    def plans_in(self, text: str) -> list[str]:
        """The plans and options that a text names."""
        names = (self._plans.get(squash(match[0])) for match in self._plan.finditer(text))
        return [name for name in names if name]

    def scan(self, text: str) -> Marked:
        if text not in self._marked:
            self._marked[text] = self._scan(text)
        return self._marked[text]

    def _scan(self, text: str) -> Marked:
        if not _LETTERS.search(text):
            return Marked(tuple(self._numbers(text, [])), ())
        known = [(term.start, term.end) for term in self.words.find(text)]
        tokens = _longest_first([*self._phrases(text), *self._proper_names(text, known)])
        tokens = _without_asides(text, tokens)
        tokens += self._numbers(text, tokens)
        tokens += [Token(*match.span(), "pause") for match in _SEPARATOR.finditer(text)]
        tokens = _longest_first(tokens)
        return Marked(tuple(tokens), tuple(self._unknown(text, tokens)))

    def _phrases(self, text: str) -> Iterator[Token]:
        for schedule in find_schedules(text, self.words):
            yield Token(schedule.start, schedule.end, "schedule")
        for term in self.words.find(text, "part"):
            yield Token(term.start, term.end, "idle")
        for term in self.words.find(text, "region"):
            yield Token(term.start, term.end, "region", (term.name,))
        for term in self.words.find(text, "place"):
            if term.name == "zone":
                yield from self._zones(text, term.start, term.end)
            elif term.name == "at" and starting_at(
                self.words.find(text, "grammar"), text, term.end, " \n"
            ):
                yield Token(term.start, term.end, "to")
            else:
                yield Token(term.start, term.end, term.name)

    def _proper_names(self, text: str, known: Sequence[Span]) -> Iterator[Token]:
        for match in self._name.finditer(text):
            kind, value = self._names.get(squash(match[0]), ("plan", ""))
            known = [*known, match.span()]
            # A plan or option may be called "International" or "Weekend", which keep their sense.
            if kind != "plan" or not (match[0].isalpha() and self.words.find(match[0])):
                yield Token(*match.span(), kind, (value,))
        for start, end, territory in find_countries(text, self.info.language, known):
            yield self._territory(start, end, territory)
        for start, end, territory in find_adjectives(text):
            token = self._territory(start, end, territory)
            if token.kind == "home" or self._is_before_a_line(text, end):
                yield token

    def _territory(self, start: int, end: int, territory: Territory) -> Token:
        if territory.countries == (self.info.country,):
            return Token(start, end, "home", territory.countries)
        if territory.countries:
            return Token(start, end, "country", territory.countries)
        return Token(start, end, "part", territory.prefixes)

    def _is_before_a_line(self, text: str, end: int) -> bool:
        terms = self.words.find(text, "place")
        return any(t.start == end + 1 and t.name in ("fixed", "mobile") for t in terms)

    def _zones(self, text: str, start: int, end: int) -> Iterator[Token]:
        """One token for "Eurozone", "Zone 2", or all of "Zones 1, 2 and 4" or "Zone 1 to 3"."""
        if not (match := _FIRST_ID.match(text, end)):
            if len(self.words.find(text[start:end])) == 1:
                yield Token(start, end, "region", (squash(text[start:end]),))
            return
        family, ids, end = squash(text[start:end]).rstrip("ns"), [match[1]], match.end()
        while match := _NEXT_ID.match(text, end):
            joint, last = match["joint"], match["id"]
            if joint in "–-" or self.words.has(joint, "place", "through"):
                both = ids[-1].isdecimal() and last.isdecimal()
                ids += map(str, range(int(ids[-1]) + 1, int(last))) if both else ()
            elif joint.isalpha() and not self.words.has(joint, "place", "and"):
                break
            ids, end = [*ids, last], match.end()
        yield Token(start, end, "zone", tuple(f"{family} {each.lower()}" for each in ids))

    def _numbers(self, text: str, tokens: list[Token]) -> list[Token]:
        if not any(map(str.isdigit, text)):
            return []
        spans = [(t.start, t.end) for t in tokens if text[t.start : t.end] not in "+/"]
        spans += [match.span() for match in _FIGURES.finditer(text)]
        spans += self._quantities(text)
        starts = any(token.kind == "starting" for token in tokens)
        nouns = {t.start - 1 for t in tokens if t.kind == "numbers"}
        found = find_numbers(blank(text, spans), self.dialling, prefixes=starts)
        starts = any(number.end in nouns for number in found)
        numbers: dict[Span, Token] = {}
        for start, end, digits, prefix in found:
            before = numbers.get((start, end), Token(start, end, ""))
            kind = "prefix" if prefix or starts else "number"
            numbers[start, end] = Token(start, end, kind, (*before.values, digits))
        return self._with_ranges(text, list(numbers.values()))

    def _quantities(self, text: str) -> Iterator[Span]:
        """Figures with a unit, such as the 160 of "160 characters"."""
        for term in self.words.find(text, "measure"):
            if match := _QUANTITY_BEFORE.search(text, max(0, term.start - 16), term.start):
                yield match.start(), term.end

    def _with_ranges(self, text: str, numbers: list[Token]) -> list[Token]:
        """Makes one token of "0871 to 0873", with the numbers between."""
        joined: list[Token] = []
        for token in numbers:
            gap = text[joined[-1].end : token.start].strip() if joined else ""
            through = gap in ("-", "–") or (
                gap.isalpha() and self.words.has(gap, "place", "through")
            )
            if through and (values := between(joined[-1].values[-1], token.values[0])):
                joined[-1] = Token(joined[-1].start, token.end, token.kind, tuple(values))
            else:
                joined.append(token)
        return joined

    def _unknown(self, text: str, tokens: list[Token]) -> Iterator[Span]:
        terms = self.words.find(text)
        # A part of a country with no numbers of its own cannot be told from the rest of it.
        spans = [(t.start, t.end) for t in tokens if t.kind != "part" or t.values]
        spans += [
            (t.start, t.end)
            for t in terms
            if t.group in ("plain", "grammar", "measure", "size", "case")
        ]
        spans += [match.span() for match in self._name.finditer(text)]
        spans += [*brackets(text), *self._quantities(text)]
        return (match.span() for match in _WORD.finditer(blank(text, spans)))


def _networks(info: SheetInfo) -> Iterator[tuple[str, tuple[str, str]]]:
    """Every name of a network, with the kind and value of its token. Later ones win."""
    operator = profiles.operator(info.operator, info.country) if info.operator else None
    if info.operator:
        brand = info.operator.split()
        names = [" ".join(brand[:size]) for size in range(1, len(brand) + 1)]
        spoken = vocabulary(info.language)
        yield from ((name, ("own", "")) for name in names if not spoken.find(name.split()[0]))
    for name in operator.aliases if operator else ():
        yield name, ("own", "")
    for network in profiles.country(info.country).networks if info.country else ():
        own = operator is not None and operator.networks == (network.name,)
        for name in (network.name, *network.aliases):
            if not name.isdigit():
                yield name, ("own", "") if own else ("network", network.name)


def _any_of(names: Sequence[str]) -> re.Pattern[str]:
    """Matches the longest of the names, however its words are spaced or hyphenated."""
    pieces = [
        re.findall(r"[^\W\d_]+|\d+|[&+]", name) for name in sorted(names, key=len, reverse=True)
    ]
    patterns = [r"[\s.()/,:-]{0,3}".join(map(re.escape, words)) for words in pieces if words]
    # The first letter keeps its case: Three and Free are networks, three and free are not.
    either = "|".join(
        f"{pattern[0]}(?i:{pattern[1:]})" if pattern[0].isalpha() else pattern
        for pattern in patterns
    )
    return re.compile(rf"(?<!\w)(?:{either or '(?!)'})(?!\w)")


def _longest_first(tokens: Iterable[Token]) -> list[Token]:
    """Where tokens overlap the longest stays. One phrase may have several meanings."""
    owners: dict[int, Span] = {}
    kept = []
    for token in sorted(tokens, key=lambda token: token.start - token.end):
        span = token.start, token.end
        if all(owners.get(index, span) == span for index in range(*span)):
            owners |= dict.fromkeys(range(*span), span)
            kept.append(token)
    names = {t.start for t in kept if t.kind in ("zone", "own", "network", "plan", "country")}
    kept = [t for t in kept if t.start not in names or t.values]
    return sorted(dict.fromkeys(kept), key=lambda token: token.start)


def _without_asides(text: str, tokens: list[Token]) -> list[Token]:
    """Drops the names in "Hong Kong (China)", but not those in "France (incl. Monaco)"."""
    asides = []
    for start, end in brackets(text):
        before = [token for token in tokens if token.end <= start]
        inside = [token for token in tokens if start < token.start < end]
        if not before or not inside or inside[0].kind in ("including", "except"):
            continue
        head = before[-1]
        if head.kind == "country" and len(head.values) == 1 and not text[head.end : start].strip():
            asides += [t for t in inside if t.kind in ("country", "home", "own", "network")]
    return [Token(t.start, t.end, "idle") if t in asides else t for t in tokens]
