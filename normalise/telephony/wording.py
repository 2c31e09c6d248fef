"""What one label, header or title says about places: who calls from where, and whom."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from tariffbook.normalise.model import Domestic
from tariffbook.normalise.telephony.tokens import Scanner, Token
from tariffbook.normalise.telephony.words import Span, brackets, one_line

Role = Literal["to", "at", "from"]

_ROLES: dict[str, Role] = {
    "to": "to",
    "target": "to",
    "at": "at",
    "within": "at",
    "stay": "at",
    "from": "from",
}
_LINES: dict[str, tuple[Domestic, ...]] = {
    "fixed": ("fixed",),
    "mobile": ("mobile",),
    "any_line": ("fixed", "mobile"),
    "on_net": ("on_net",),
    "off_net": ("off_net",),
    "other_networks": ("off_net",),
    "mailbox": ("mailbox",),
}
_NETWORKS = ("network", "own", "on_net", "off_net", "other_networks")
_FLAGS = frozenset({"home", "abroad", "world", "rest", "local", "nearby", "special", "own"})
_WORDS_IN_A_TITLE = 8


class ZoneName(NamedTuple):
    key: str
    text: str
    numbered: bool


@dataclass
class Reach:
    """The places that one preposition governs, or that stand with none."""

    role: Role | None = None
    sure: bool = False
    """The role was named outright ("country of stay"), and not by a word such as "in"."""
    within: bool = False
    """Both ends of the call are there."""
    flags: set[str] = field(default_factory=set)
    lines: list[Domestic] = field(default_factory=list)
    networks: list[str] = field(default_factory=list)
    prefixes: list[str] = field(default_factory=list)
    numbers: list[str] = field(default_factory=list)
    countries: list[str] = field(default_factory=list)
    parts: list[str] = field(default_factory=list)
    """The prefixes of parts of countries."""
    zones: list[ZoneName] = field(default_factory=list)
    joined: bool = False
    """An "and" leads on to the next."""
    listed: bool = False
    """It names several places with "and" or commas between them."""
    left_out: "Reach | None" = None

    @property
    def foreign(self) -> bool:
        """Whether it says which foreign countries are meant."""
        return bool(self.countries or self.parts or self.zones or self.flags & {"rest", "world"})

    @property
    def dialled(self) -> bool:
        return bool(self.prefixes or self.numbers)

    @property
    def kinds(self) -> bool:
        """Whether it names a kind of line or a network."""
        return bool(self.lines or self.networks or self.flags & {"own", "nearby"})

    def __bool__(self) -> bool:
        return bool(self.flags) or self.foreign or self.dialled or self.kinds


@dataclass(frozen=True, slots=True)
class Wording:
    text: str
    reaches: tuple[Reach, ...]
    axes: tuple[Role, ...]
    """Roles that it gives to the places in other cells, as "Calling from" does."""
    kinds: frozenset[str]
    """The kinds of all its tokens."""
    unknown: tuple[str, ...]
    case: bool
    """It ties a price to something that usage records do not show."""

    @property
    def foreign(self) -> bool:
        return any(reach.foreign for reach in self.reaches)

    @property
    def is_sentence(self) -> bool:
        """Among titles, such a text may mention anything."""
        return len(self.text.split()) > _WORDS_IN_A_TITLE

    @property
    def roaming(self) -> bool:
        """Whether it says that the phone is abroad."""
        return "roaming" in self.kinds or any(
            ("abroad" in reach.flags and reach.role in ("at", "from"))
            or (reach.foreign and reach.sure and reach.role == "at")
            for reach in self.reaches
            if "home" not in reach.flags
        )

    @property
    def at_home(self) -> bool:
        """Whether it says that the phone is at home."""
        return any("home" in reach.flags and reach.role in ("at", "from") for reach in self.reaches)

    @property
    def international(self) -> bool:
        """Whether it speaks of calls to other countries without saying which."""
        return any("abroad" in reach.flags and reach.role in ("to", None) for reach in self.reaches)


def read_wording(text: str, scanner: Scanner, bands: Sequence[Span]) -> Wording:
    tokens, unknown = scanner.scan(text)
    reaches = _Reader(text).read(tokens)
    named = [reach for reach in reaches if reach]
    for first, second in pairwise(named):
        if first.role is None and second.role == "to" and _may_be_origin(first):
            first.role = "from"
    spoken = [t for t in tokens if t.kind not in ("pause", "and", "idle")]
    axes = [
        r.role
        for r in reaches
        if r.role
        and not r
        and (
            r.sure
            or (
                not (named or unknown)
                and spoken[-1].kind in _ROLES
                and spoken[-1].end >= len(text) - 1
            )
        )
    ]
    return Wording(
        text=one_line(text),
        reaches=tuple(named),
        axes=tuple(axes),
        kinds=frozenset(_kinds(tokens)),
        unknown=tuple(text[s:e] for s, e in unknown if not any(a <= s < b for a, b in bands)),
        case=_has_case(text, tokens, scanner),
    )


def _kinds(tokens: tuple[Token, ...]) -> Iterator[str]:
    """In "to roaming partners" the phone is not abroad."""
    for before, token in pairwise((None, *tokens)):
        if token and not (token.kind == "roaming" and before and before.kind == "to"):
            yield token.kind


def _may_be_origin(reach: Reach) -> bool:
    """As "Mobile" is in "Mobile to landline", but not "International" in the same place."""
    return not (reach.joined or reach.dialled or reach.flags & {"abroad", "world", "special"})


def _has_case(text: str, tokens: tuple[Token, ...], scanner: Scanner) -> bool:
    """Not if the words follow "except", or name only one of several things that are priced."""
    for term in scanner.words.find(text, "case"):
        before = [token.kind for token in tokens if token.end <= term.start]
        ordinary = next((i for i, kind in enumerate(before) if kind in _LINES), None)
        if (
            ordinary is None
            and "own" in before[1:]
            and before[before.index("own") - 1] in ("to", "at", "within")
        ):
            ordinary = before.index("own")
        alternative = ordinary is not None and not {"and", "pause"}.isdisjoint(before[ordinary:])
        idle = any(t.kind == "idle" and t.start < term.start < t.end for t in tokens)
        excepted = "except" in before and any(a < term.start < b for a, b in brackets(text))
        aside = term.name == "fair_use" and any(a < term.start < b for a, b in brackets(text))
        if not (alternative or idle or excepted or aside):
            return True
    return False


class _Reader:
    """Folds tokens into reaches."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._reaches = [Reach()]
        self._excepting = False
        self._including = False
        self._last: str | None = None

    def read(self, tokens: tuple[Token, ...]) -> list[Reach]:
        ends = [end for _, end in brackets(self._text)]
        last = 0
        for token in tokens:
            gap = self._text[last : token.start]
            if (
                token.kind == "pause"
                or any(last < end <= token.start for end in ends)
                or ". " in gap[1:]
            ):
                self._excepting = False
            self._reaches[-1].joined |= "," in gap and bool(self._reaches[-1])
            self._take(token)
            last = token.end
        return self._reaches

    def _take(self, token: Token) -> None:
        reach = self._reaches[-1]
        if token.kind == "except":
            self._excepting = True
        elif self._excepting:
            if reach.left_out is None:
                reach.left_out = Reach()
            # "Outside the EU", with nothing before it to be narrowed, is all other countries.
            if token.kind in ("zone", "region") and not (
                reach.foreign or reach.kinds or "home" in reach.flags
            ):
                reach.flags.add("world")
            self._add(reach if token.kind == "abroad" and reach.foreign else reach.left_out, token)
        elif token.kind in _ROLES:
            self._turn(_ROLES[token.kind], sure=token.kind in ("target", "stay"))
            self._reaches[-1].within = token.kind == "within"
        elif token.kind == "pause":
            # "Zone 2: France, Spain" and "Landlines - France" are each one place.
            if reach and not (self._text[token.start] in ":-–" and reach.role in (None, "to")):
                self._reaches.append(Reach())
        elif token.kind == "and":
            reach.joined = bool(reach)
        elif token.kind == "including":
            self._including = True
        else:
            self._add(reach, token)

    def _turn(self, role: Role, sure: bool) -> None:
        reach = self._reaches[-1]
        if reach.sure and not reach and not sure:
            return
        # In "to landlines in Italy", Italy is where the landlines are.
        placed = reach.foreign or reach.flags & {"home", "abroad"}
        if (
            role == "at"
            and not sure
            and not placed
            and (reach.role == "to" or (reach.lines and not reach.role))
        ):
            reach.role = "to"
            return
        if role == "at" and not sure and not placed and reach.role == "from" and reach.kinds:
            return
        self._reaches.append(Reach(role, sure))
        self._including = False

    def _add(self, reach: Reach, token: Token) -> None:
        kind, text = token.kind, one_line(self._text[token.start : token.end])
        lists = {
            "network": reach.networks,
            "prefix": reach.prefixes,
            "number": reach.numbers,
            "country": reach.countries,
            "part": reach.parts,
        }
        # In "Acme mobiles" and "mobile network Acme" the word only says what the network is.
        follows = None if reach.joined or not reach else self._last
        self._last = kind
        if kind == "mobile" and follows in _NETWORKS:
            return
        if kind == "mailbox" and follows == "own":
            reach.flags.discard("own")
        if kind in _NETWORKS and follows == "mobile" and "mobile" in reach.lines:
            reach.lines.remove("mobile")
        if kind in lists:
            lists[kind] += token.values
        elif kind in _LINES:
            # German "in Festnetze" and English "in mobile networks" are where the call goes.
            if reach.role == "at" and not reach.sure and not reach:
                reach.role = "to"
            reach.lines += _LINES[kind]
        elif kind in _FLAGS:
            reach.flags.add(kind)
        elif kind == "everywhere":
            reach.flags |= {"home", "abroad", "everywhere"}
        elif kind == "zone" or (kind == "region" and not (self._including and reach.zones)):
            reach.zones += [ZoneName(key, text, " " in key) for key in token.values]
        else:
            return
        reach.listed |= reach.joined
        reach.joined = False
