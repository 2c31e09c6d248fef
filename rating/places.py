"""Where a record goes, and how closely the place of a price names it."""

from enum import IntEnum
from typing import Literal, NamedTuple

from tariffbook.normalise.model import Place
from tariffbook.rating.home import Home
from tariffbook.rating.numbering import WHOLE, Dialled

Kind = Literal["fixed", "mobile", "mailbox", "service"]

_SIDES = ("on_net", "off_net")
"""What the network column may say instead of a network's name."""


class Destination(NamedTuple):
    """One reading of a dialled number."""

    stem: str = ""
    country: str | None = None
    parent: str | None = None
    kind: Kind = "service"
    on_net: bool = False
    network: str | None = None


class Fit(IntEnum):
    """How specific a match is. A price for one kind of line adds 1, a prefix 2 for each digit."""

    NONE = 0
    ANYWHERE = 2
    REST_OF_WORLD = 4
    PARENT_ZONE = 6
    PARENT_COUNTRY = 8
    ZONE = 10
    COUNTRY = 12
    LINE = 14
    OWN_OR_OTHER_NETWORK = 16
    NETWORK = 18
    MAILBOX = 20
    PREFIX = 22
    NUMBER = 1000


def readings(
    dialled: Dialled, network: str | None, home: Home, operator: str | None
) -> list[Destination]:
    """What a number may be. With several readings it is rated only if all cost the same."""
    stem, country, parent, line = dialled
    if stem in home.mailboxes(operator):
        own = min(home.own_networks(operator), default=None)
        return [Destination(stem, home.code, None, "mailbox", True, own)]
    if stem == WHOLE and network and home.code:
        return _by_network_alone(network, home, operator)
    if country is None:
        return [Destination(stem)]
    if country != home.code:
        kinds: list[Kind] = [line] if line == "fixed" or line == "mobile" else ["fixed", "mobile"]
        return [Destination(stem, country, parent, kind) for kind in kinds]
    allotted = next(filter(None, map(home.ranges.get, starts(stem))), None)
    if line == "unknown" and not allotted:
        return [Destination(stem, country)]
    fixed = [Destination(stem, country, None, "fixed")]
    if line == "fixed":
        return fixed
    mobile = [
        Destination(stem, country, None, "mobile", on_net, name)
        for name, on_net in _networks(network, allotted, home, operator)
    ]
    return fixed + mobile if line == "either" and not network else mobile


def _by_network_alone(network: str, home: Home, operator: str | None) -> list[Destination]:
    """A record whose number was withheld may still name the network that it went to."""
    if network in ("fixed", "mailbox"):
        return members(Place(domestic=("fixed" if network == "fixed" else "mailbox",)), home)
    if home.network(network) not in (*home.networks.values(), *map(home.network, _SIDES)):
        return [Destination()]
    networks = _networks(network, None, home, operator)
    return [Destination("", home.code, None, "mobile", on_net, name) for name, on_net in networks]


def _networks(
    given: str | None, allotted: str | None, home: Home, operator: str | None
) -> list[tuple[str | None, bool]]:
    """The networks that a mobile number may be in, each with whether it is the operator's own."""
    own, name = home.own_networks(operator), home.network(given) if given else allotted
    if name == home.network("on_net") or (operator and given and name == home.network(operator)):
        return [(min(own, default=name), True)]
    known = sorted(set(home.networks.values()))
    if given and known and name not in known:
        others: list[tuple[str | None, bool]] = [(other, other in own) for other in known]
        return [n for n in others if not n[1]] if name == home.network("off_net") else others
    if own or given:
        return [(name, name in own)]
    return [(name, False), (name, True)]


def starts(stem: str) -> list[str]:
    """All starts of a stem, the longest first."""
    return [stem[:length] for length in range(len(stem), 0, -1)]


def number_keys(place: Place, home: Home) -> dict[str, int]:
    """The stems that a place names, each with its fit. A wildcard fits less than a digit."""
    keys: dict[str, int] = {}
    for pattern in place.prefixes:
        vague = "x" in pattern.lower().rstrip("x ")
        keys |= {key: Fit.PREFIX + 2 * len(key) - vague for key in home.dial_plan.keys(pattern)}
    for pattern in place.numbers:
        for key in home.dial_plan.keys(pattern, whole=True):
            exact = key.endswith(WHOLE)
            keys[key] = Fit.NUMBER - ("x" in pattern) if exact else Fit.PREFIX + 2 * len(key)
    return keys


def is_excepted(place: Place | None, to: Destination, home: Home) -> bool:
    patterns = place.except_prefixes if place else ()
    return any(to.stem.startswith(key) for p in patterns for key in home.dial_plan.keys(p))


def class_fit(place: Place | None, to: Destination, visited: str | None, home: Home) -> int:
    """How a place fits a number by its country, line and network, whatever its digits."""
    if to.country is None:
        return Fit.NONE
    domestic = to.country == home.code
    if domestic and to.kind == "service":
        return Fit.NONE
    if place is None:
        return Fit.ANYWHERE if domestic or visited else Fit.NONE
    if domestic and (fit := _domestic_fit(place, to, home)):
        return fit
    if (domestic and not visited) or place.line not in (None, _line_of(to)):
        return Fit.NONE
    narrow = place.line is not None
    if to.country in place.countries:
        return (Fit.ZONE if place.zones else Fit.COUNTRY) + narrow
    if place.local and to.country == visited:
        return Fit.COUNTRY + narrow
    if to.parent in place.countries:
        return (Fit.PARENT_ZONE if place.zones else Fit.PARENT_COUNTRY) + narrow
    rest = not domestic and _is_the_rest(place, to.country) and _is_the_rest(place, to.parent)
    return Fit.REST_OF_WORLD + narrow if rest else Fit.NONE


def _is_the_rest(place: Place, country: str | None) -> bool:
    return place.rest_of_world and country not in place.except_countries


def _line_of(to: Destination) -> Kind:
    return "mobile" if to.kind == "mailbox" else to.kind


def _domestic_fit(place: Place, to: Destination, home: Home) -> int:
    """The mailbox is a number in the operator's own network, unless it has a price of its own."""
    if to.kind == "mailbox" and "mailbox" in place.domestic:
        return Fit.MAILBOX
    if to.kind == "fixed":
        return Fit.LINE if "fixed" in place.domestic else Fit.NONE
    if to.network and to.network in map(home.network, place.networks):
        return Fit.NETWORK
    if ("on_net" if to.on_net else "off_net") in place.domestic:
        return Fit.OWN_OR_OTHER_NETWORK
    return Fit.LINE if "mobile" in place.domestic else Fit.NONE


def place_fit(place: Place | None, to: Destination, visited: str | None, home: Home) -> int:
    """How a place fits a number in any way."""
    if is_excepted(place, to, home):
        return Fit.NONE
    keys = number_keys(place, home) if place else {}
    by_number = max((keys.get(start, 0) for start in starts(to.stem)), default=0)
    return by_number or class_fit(place, to, visited, home)


def visited_fit(place: Place | None, visited: str | None) -> int:
    """How the place where a price holds fits the country that the phone is in."""
    if place is None or visited is None:
        return Fit.ANYWHERE if place is None and visited is None else Fit.NONE
    if visited in place.countries:
        return Fit.ZONE if place.zones else Fit.COUNTRY
    return Fit.REST_OF_WORLD if _is_the_rest(place, visited) else Fit.NONE


def as_at_home(to: Destination, home: Home) -> Destination:
    """The domestic number that a foreign one counts as under "roam like at home"."""
    return to if to.country == home.code else Destination("", home.code, None, to.kind)


def members(place: Place, home: Home) -> list[Destination]:
    """A number from each part of a place."""
    here, lines = home.code, [place.line] if place.line else ["fixed", "mobile"]
    domestic = {
        "fixed": [Destination("", here, None, "fixed")],
        "mobile": [Destination("", here, None, "mobile", on_net) for on_net in (False, True)],
        "on_net": [Destination("", here, None, "mobile", True)],
        "off_net": [Destination("", here, None, "mobile")],
        "mailbox": [Destination("", here, None, "mailbox", True)],
    }
    found = [member for part in place.domestic for member in domestic[part]]
    found += [Destination("", here, None, "mobile", False, home.network(n)) for n in place.networks]
    found += [Destination(key) for key in number_keys(place, home)]
    found += [
        Destination("", country, None, kind)
        for country in place.countries
        for kind in ("fixed", "mobile")
        if kind in lines
    ]
    return found
