"""Makes one place of what a row, its column and its headings each say of where a call goes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

from tariffbook.normalise.model import Domestic, Place
from tariffbook.normalise.telephony.atlas import Atlas, Spelt, Spot
from tariffbook.normalise.telephony.reaches import Reach
from tariffbook.normalise.telephony.words import unique

Line = Literal["fixed", "mobile"]

ANY_LINE: tuple[Domestic, ...] = ("fixed", "mobile")
# Beside the word for a kind of line, a prefix this short only describes it: "mobiles (07)".
_DESCRIBING_DIGITS = 3
_RANGE_DIGITS = 4


def union(places: Sequence[Place]) -> Place:
    """All that the places name. Foreign lines are narrowed only if all of them agree."""
    if len(places) == 1:
        return places[0]
    lines = {place.line for place in places if place.countries or place.rest_of_world}
    return Place(
        domestic=unique(line for place in places for line in place.domestic),
        networks=unique(name for place in places for name in place.networks),
        prefixes=unique(prefix for place in places for prefix in place.prefixes),
        numbers=unique(number for place in places for number in place.numbers),
        countries=unique(code for place in places for code in place.countries),
        zones=unique(name for place in places for name in place.zones),
        rest_of_world=any(place.rest_of_world for place in places),
        line=lines.pop() if len(lines) == 1 else None,
        local=any(place.local for place in places),
        except_prefixes=unique(prefix for place in places for prefix in place.except_prefixes),
        except_countries=unique(code for place in places for code in place.except_countries),
    )


def dialled(reaches: Sequence[Reach]) -> Place | None:
    """The numbers that some reaches name, with any kind of line that they only describe."""
    prefixes = [prefix for reach in reaches for prefix in reach.prefixes]
    numbers = [number for reach in reaches for number in reach.numbers]
    if not prefixes and not numbers:
        return None
    if prefixes and max(map(len, prefixes + numbers)) <= _RANGE_DIGITS:
        # In a list of ranges such as "084, 09, 118", the last is one too.
        prefixes, numbers = prefixes + numbers, []
    lines = [line for reach in reaches for line in reach.lines]
    special = any("special" in reach.flags for reach in reaches)
    describing = not (numbers or special) and max(map(len, prefixes)) <= _DESCRIBING_DIGITS
    if lines and describing and not any(prefix.startswith("+") for prefix in prefixes):
        # As a prefix, the mobile range would outrank the prices of single networks.
        return union(
            [domestic(reaches), Place(prefixes=tuple(prefixes) if "fixed" in lines else ())]
        )
    mailbox: tuple[Domestic, ...] = ("mailbox",) if "mailbox" in lines else ()
    return Place(
        domestic=mailbox,
        prefixes=unique(prefixes),
        numbers=unique(numbers),
        except_prefixes=_left_out(reaches),
    )


def domestic(reaches: Sequence[Reach]) -> Place:
    """The lines and networks that some reaches name, as those of the sheet's own country."""
    lines: list[Domestic] = []
    for reach in reaches:
        lines += reach.lines
        lines += ["fixed"] if "nearby" in reach.flags else []
        lines += ["on_net"] if "own" in reach.flags else []
    networks = unique(name for reach in reaches for name in reach.networks)
    return Place(domestic=unique(lines), networks=networks, except_prefixes=_left_out(reaches))


def line_of(reaches: Iterable[Reach]) -> Line | None:
    lines = {line for reach in reaches for line in reach.lines}
    if len(lines) != 1:
        return None
    return "fixed" if "fixed" in lines else "mobile" if lines <= {"mobile", "off_net"} else None


def geographic(reaches: Sequence[Reach], lines: Sequence[Reach], atlas: Atlas, spot: Spot) -> Spelt:
    """The places of one text that speaks of other countries, and maybe of its own too.

    `lines` are the reaches of other texts that narrow them to fixed or mobile numbers.
    """
    specific = any(reach.foreign for reach in reaches)
    places: list[Place] = []
    undefined: list[str] = []
    for reach in reaches:
        abroad = reach.foreign or ("abroad" in reach.flags and not specific)
        if abroad:
            spelt = (
                atlas.spell(reach, spot) if reach.foreign else Spelt(Place(rest_of_world=True), ())
            )
            bare = [other for other in reaches if other.lines and not _is_placed(other)]
            narrowing = [reach] if reach.lines else [] if _is_mixed(reaches) else bare or lines
            places.append(replace(spelt.place, line=line_of(narrowing)))
            undefined += spelt.undefined
        if "local" in reach.flags or ("nearby" in reach.flags and spot.roaming):
            places.append(Place(local=True))
        if _is_domestic(reach, reaches) or ("world" in reach.flags and spot.roaming):
            places.append(domestic([reach]) if reach.kinds else Place(domestic=ANY_LINE))
    return Spelt(union(places), tuple(undefined))


def _is_placed(reach: Reach) -> bool:
    return reach.foreign or bool(reach.flags & {"home", "abroad", "own"} or reach.networks)


def _is_mixed(reaches: Sequence[Reach]) -> bool:
    """Whether bare lines are places beside the foreign ones: "to mobiles and to Zone 1"."""
    return sum(reach.role == "to" for reach in reaches) > 1 and not any(
        "abroad" in reach.flags and not reach.lines and not reach.foreign for reach in reaches
    )


def _is_domestic(reach: Reach, reaches: Sequence[Reach]) -> bool:
    if "home" in reach.flags:
        return (
            reach.role == "to"
            or reach.joined
            or reach.listed
            or reach.kinds
            or "everywhere" in reach.flags
        )
    if reach.foreign or "abroad" in reach.flags:
        return False
    return reach.kinds and reach.role == "to" and (_is_placed(reach) or _is_mixed(reaches))


def _left_out(reaches: Sequence[Reach]) -> tuple[str, ...]:
    excepted = [reach.left_out for reach in reaches if reach.left_out]
    return unique(n for reach in excepted for n in (*reach.prefixes, *reach.numbers, *reach.parts))
