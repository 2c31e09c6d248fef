"""What one label, header or title says: who calls from where and whom, and on what terms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from tariffbook.normalise.telephony.reaches import LINES, ROLES, Reach, Role, fold_reaches
from tariffbook.normalise.telephony.tokens import Scanner, Token
from tariffbook.normalise.telephony.words import Span, brackets, one_line
from tariffbook.normalise.vocabulary import Term

_WORDS_IN_A_TITLE = 8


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
    """`bands` are where it names time bands, whose words the scanner does not know."""
    tokens, unknown = scanner.scan(text)
    reaches = fold_reaches(text, tokens)
    named = [reach for reach in reaches if reach]
    for first, second in pairwise(named):
        if first.role is None and second.role == "to" and _may_be_origin(first):
            first.role = "from"
    # A heading may be a bare preposition, or end with one: "To", "Calls from:".
    last = next((token for token in reversed(tokens) if token.kind != "pause"), None)
    open_ended = last and last.kind in ROLES and last.end >= len(text.rstrip(": "))
    bare = open_ended and not named and not unknown
    return Wording(
        text=one_line(text),
        reaches=tuple(named),
        axes=tuple(r.role for r in reaches if r.role and not r and (r.sure or bare)),
        kinds=frozenset(_kinds(tokens)),
        unknown=tuple(text[s:e] for s, e in unknown if not any(a <= s < b for a, b in bands)),
        case=any(_is_binding(term, text, tokens) for term in scanner.words.find(text, "case")),
    )


def _kinds(tokens: tuple[Token, ...]) -> Iterator[str]:
    """In "to roaming partners" the phone is not abroad."""
    for before, token in pairwise((None, *tokens)):
        if token and not (token.kind == "roaming" and before and before.kind == "to"):
            yield token.kind


def _may_be_origin(reach: Reach) -> bool:
    """As "Mobile" is in "Mobile to landline", but not "International" in the same place."""
    return not (reach.joined or reach.dialled or reach.flags & {"abroad", "world", "special"})


def _is_binding(case: Term, text: str, tokens: tuple[Token, ...]) -> bool:
    """Not if the case is excepted, or only one of several things that are priced."""
    before = [token.kind for token in tokens if token.end <= case.start]
    bracketed = any(start < case.start < end for start, end in brackets(text))
    if bracketed and ("except" in before or case.name == "fair_use"):
        return False
    if any(token.kind == "idle" and token.start < case.start < token.end for token in tokens):
        return False
    for index, (previous, kind) in enumerate(pairwise(("", *before))):
        if kind in LINES or (kind == "own" and ROLES.get(previous) in ("to", "at")):
            return {"and", "pause"}.isdisjoint(before[index:])
    return True
