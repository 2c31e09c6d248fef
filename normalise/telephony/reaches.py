"""Folds a text's tokens into reaches: the places that each of its prepositions governs."""

import re
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from tariffbook.normalise.model import Domestic
from tariffbook.normalise.telephony.tokens import Token
from tariffbook.normalise.telephony.words import brackets, one_line

Role = Literal["to", "at", "from"]

ROLES: dict[str, Role] = {
    "to": "to",
    "target": "to",
    "at": "at",
    "within": "at",
    "stay": "at",
    "from": "from",
}
LINES: dict[str, tuple[Domestic, ...]] = {
    "fixed": ("fixed",),
    "mobile": ("mobile",),
    "any_line": ("fixed", "mobile"),
    "on_net": ("on_net",),
    "off_net": ("off_net",),
    "other_networks": ("off_net",),
    "mailbox": ("mailbox",),
}
_FULL_STOP = re.compile(r"\w{5}\.\s+(?![a-z])")
_NETWORKS = ("network", "own", "on_net", "off_net", "other_networks")
_FLAGS = frozenset({"home", "abroad", "world", "rest", "local", "nearby", "special", "own"})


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
    """Names from the vocabulary's `place`; `homeland` if the own country is given by name."""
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


def fold_reaches(text: str, tokens: tuple[Token, ...]) -> list[Reach]:
    """From left to right. A preposition that governs no place gives an empty one."""
    folder, last = _Folder(text), 0
    closings = [end for _, end in brackets(text)]
    for token in tokens:
        gap = text[last : token.start]
        closed = any(last < end <= token.start for end in closings)
        folder.take(
            token, after_comma="," in gap, after_break=closed or bool(_FULL_STOP.search(gap))
        )
        last = token.end
    return folder.reaches


class _Folder:
    def __init__(self, text: str) -> None:
        self.reaches = [Reach()]
        self._text = text
        self._excepting = self._including = False
        self._last: str | None = None

    def take(self, token: Token, after_comma: bool, after_break: bool) -> None:
        reach, kind = self.reaches[-1], token.kind
        reach.joined |= bool(reach) and (after_comma or kind == "and")
        self._excepting = kind == "except" or (
            self._excepting and not after_break and kind != "pause"
        )
        self._including |= kind == "including"
        if self._excepting:
            self._leave_out(reach, token)
        elif kind in ROLES:
            self._turn(reach, ROLES[kind], sure=kind in ("target", "stay"))
            self.reaches[-1].within = kind == "within"
        elif kind != "pause":
            self._add(reach, token)
        # "Zone 2: France, Spain" and "Landlines - France" are each one place.
        elif reach and not (self._text[token.start] in ":-–" and reach.role in (None, "to")):
            self.reaches.append(Reach())

    def _leave_out(self, reach: Reach, token: Token) -> None:
        if reach.left_out is None:
            reach.left_out = Reach()
        # "Outside the EU", with nothing before it to be narrowed, is all other countries.
        narrows = reach.foreign or reach.kinds or "home" in reach.flags
        if token.kind in ("zone", "region") and not narrows:
            reach.flags.add("world")
        self._add(reach if token.kind == "abroad" and reach.foreign else reach.left_out, token)

    def _turn(self, reach: Reach, role: Role, sure: bool) -> None:
        if reach.sure and not reach and not sure:
            return
        # In "to landlines in Italy", Italy is where the landlines are.
        if role == "at" and not sure and not (reach.foreign or reach.flags & {"home", "abroad"}):
            if reach.lines and reach.role is None:
                reach.role = "to"
            if reach.role == "to" or (reach.role == "from" and reach.kinds):
                return
        self.reaches.append(Reach(role, sure))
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
        elif kind in LINES:
            # German "in Festnetze" and English "in mobile networks" are where the call goes.
            if reach.role == "at" and not reach.sure and not reach:
                reach.role = "to"
            reach.lines += LINES[kind]
        elif kind in _FLAGS:
            reach.flags |= {kind, "homeland"} if kind == "home" and token.values else {kind}
        elif kind == "everywhere":
            reach.flags |= {"home", "abroad", "everywhere"}
        elif kind == "zone" or (kind == "region" and not (self._including and reach.zones)):
            reach.zones += [ZoneName(key, text, " " in key) for key in token.values]
        else:
            return
        reach.listed |= reach.joined
        reach.joined = False
