"""Decides for a price where the phone is, which way the call goes, and to whom."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from tariffbook.normalise.model import Place
from tariffbook.normalise.telephony.atlas import Atlas, Spelt, Spot
from tariffbook.normalise.telephony.destinations import (
    dialled,
    domestic,
    from_calling_codes,
    geographic,
    line_of,
    union,
)
from tariffbook.normalise.telephony.numbers import Dialling, calling_code
from tariffbook.normalise.telephony.reader import Setting
from tariffbook.normalise.telephony.wording import Reach, Role, Wording

Direction = Literal["out", "in"]
Axis = Literal["row", "column", "section", "title"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Route:
    direction: Direction | None = None
    visited: Place | None = None
    destination: Place | None = None
    condition: str | None = None
    undefined: tuple[str, ...] = ()
    """Zones that it depends on, and that the sheet never spells out."""
    loose: bool = False
    """Its words say more than was understood, so it gives way to a price that is plainer."""


class Lie(NamedTuple):
    """What a whole table shows, and a single price does not."""

    visited_axis: Axis | None = None
    """Where it prints the countries of incoming calls and data, which can only be visited ones."""
    foreign: bool = False
    """Some of its rows or columns name foreign places."""
    calling_codes: bool = False
    """It gives international prefixes without a plus."""


class _Layer(NamedTuple):
    axis: Axis
    wording: Wording
    role: Role | None
    """The role that a heading such as "Calling from" gives to its places."""


def direction_of(setting: Setting) -> Direction | None:
    for wording in setting.all:
        if len(ways := wording.kinds & {"incoming", "outgoing"}) == 1:
            return "in" if "incoming" in ways else "out"
        if ways and wording in setting.labels:
            return "out"
    return None


def lie_of(prices: Sequence[tuple[Setting, str | None]]) -> Lie:
    """From the setting and service of each price in a table."""
    axes = set()
    for setting, service in prices:
        if service == "data" or direction_of(setting) == "in":
            axes.add(
                tuple(
                    {layer.axis for layer in _layers(setting) if layer.wording.foreign} - {"title"}
                )
            )
    single = {found[0] for found in axes if len(found) == 1}
    rows = {id(setting.labels[0]): setting.labels for setting, _ in prices if setting.labels}
    coded = [_has_calling_code(labels) for labels in rows.values() if _bare_codes(labels)]
    return Lie(
        visited_axis=single.pop() if len(single) == 1 else None,
        foreign=any(wording.foreign for setting, _ in prices for wording in setting.cells),
        calling_codes=2 * sum(coded) > len(coded),
    )


def route_of(setting: Setting, lie: Lie, spot: Spot, atlas: Atlas, home: Dialling) -> Route:
    direction = None if spot.service == "data" else direction_of(setting)
    has_destination = spot.service != "data" and direction != "in"
    layers = _layers(setting)
    spot = spot._replace(roaming=_is_roaming(setting, layers, lie, has_destination))
    stay = _stay(layers, lie, has_destination) if spot.roaming else []
    route = Route(direction=direction)
    if spot.roaming:
        route = _with_visited(route, stay, setting, lie, spot, atlas)
    if has_destination:
        targets = [(layer, _targets(layer, stay, spot.roaming)) for layer in layers]
        coded = _coded(setting, lie, home)
        route = (
            replace(route, destination=coded)
            if coded
            else _with_destination(route, targets, spot, atlas)
        )
    return _with_doubts(route, setting, has_destination)


def _layers(setting: Setting) -> list[_Layer]:
    corner = [role for wording in setting.corner for role in wording.axes]
    above = [role for wording in setting.headers for role in wording.axes]
    each = [next(iter(wording.axes), None) for wording in setting.corner]
    if len(each) != len(setting.labels):
        # A corner such as "From \ To" names the rows first.
        each, above = [next(iter(corner), None)] * len(setting.labels), above or corner[1:]
    return [
        *(_Layer("row", wording, role) for wording, role in zip(setting.labels, each, strict=True)),
        *(_Layer("column", wording, next(iter(above), None)) for wording in setting.headers),
        *(_Layer("section", wording, None) for wording in setting.sections),
        *(_Layer("title", wording, None) for wording in setting.corner + setting.titles),
    ]


def _is_roaming(setting: Setting, layers: list[_Layer], lie: Lie, has_destination: bool) -> bool:
    for layer in layers:
        wording = layer.wording
        named = wording.foreign and layer.axis != "title"
        leaves = any(r.foreign and (r.role or layer.role) == "from" for r in wording.reaches)
        if wording.at_home and not wording.roaming:
            return False
        if (named and (leaves or layer.role == "at")) or (
            not has_destination and (named or wording.international)
        ):
            return True
        # A heading such as "International calls and roaming" tells nothing.
        if wording.roaming and not (
            layer.axis == "title" and "and" in wording.kinds and wording.international
        ):
            return True
        if layer.axis in ("section", "title") and wording.international and not wording.roaming:
            return False
    within = any(reach.foreign and reach.role == "at" for w in setting.all for reach in w.reaches)
    foreign = any(wording.foreign for wording in setting.table)
    return (within and not any(w.international for w in setting.cells)) or (
        foreign and lie.visited_axis is not None
    )


def _stay(layers: list[_Layer], lie: Lie, has_destination: bool) -> list[Reach]:
    """The reaches that say where the phone is: those of the axis with the best claim."""
    claims = []
    for distance, layer in enumerate(layers):
        for reach in layer.wording.reaches:
            role = reach.role if reach.sure or layer.role is None else layer.role
            if not reach.foreign or (role == "to" and has_destination):
                continue
            outright = reach.sure or layer.role is not None or role == "from"
            on_axis = layer.axis == lie.visited_axis
            # "Germany | Zone 1" is a row for Germany alone.
            claim = outright, on_axis, role == "at", layer.axis != "title", layer.axis != "column"
            claims.append(((*claim, not reach.zones, -distance), reach))
    if not claims:
        return []
    titles_first = [c for c in claims if c[0][3]] if len(claims) > 1 and not has_destination else []
    return [max(titles_first or claims, key=lambda claim: claim[0])[1]]


def _with_visited(
    route: Route, stay: list[Reach], setting: Setting, lie: Lie, spot: Spot, atlas: Atlas
) -> Route:
    if stay:
        place, undefined = atlas.spell(stay[0], spot)
        place = replace(place, prefixes=())
        condition = None if place.countries or place.rest_of_world or undefined else _words(setting)
        return replace(route, visited=place, undefined=undefined, condition=condition)
    if listed := atlas.listed_for(spot):
        return replace(route, visited=listed)
    unclear = lie.foreign or any(wording.unknown for wording in setting.cells)
    return replace(
        route, visited=Place(rest_of_world=True), condition=_words(setting) if unclear else None
    )


def _targets(layer: _Layer, stay: list[Reach], roaming: bool) -> list[Reach]:
    """The reaches of a layer that may say where the call goes."""
    if layer.role in ("at", "from") and roaming:
        return [reach for reach in layer.wording.reaches if reach.role == "to"]
    found = []
    holds_stay = any(reach is other for reach in layer.wording.reaches for other in stay)
    for reach in layer.wording.reaches:
        if any(reach is other for other in stay) or (reach.role == "from" and not reach.dialled):
            continue
        if (
            roaming
            and reach.role == "at"
            and not reach.dialled
            and (holds_stay or layer.axis == "title" or not reach.foreign)
        ):
            continue
        if layer.role == "to" and reach.role is None:
            reach = replace(reach, role="to")
        if layer.axis == "title" and reach.role != "to":
            # A title's "Mobile" or "Fixed" mostly names the product, and its figures are no numbers.
            if roaming or not (reach.foreign or reach.flags & {"abroad", "home", "special"}):
                continue
            reach = replace(reach, lines=[], networks=[], numbers=[], flags=reach.flags - {"own"})
        found.append(reach)
    return found


def _with_destination(
    route: Route, targets: list[tuple[_Layer, list[Reach]]], spot: Spot, atlas: Atlas
) -> Route:
    for layer, reaches in targets:
        beside_a_country = any(r.countries and r.lines for r in reaches)
        if layer.axis != "title" and not beside_a_country and (place := dialled(reaches)):
            return replace(route, destination=place)
    visited_axes = {
        layer.axis for layer, reaches in targets if layer.wording.foreign and not reaches
    }
    targets = [
        (
            layer,
            [
                r
                for r in reaches
                if r.role == "to" or not r.foreign or layer.axis not in visited_axes
            ],
        )
        for layer, reaches in targets
    ]
    place, undefined = _ordinary(targets, spot, atlas)
    if place is None and (listed := None if spot.roaming else atlas.listed_for(spot)):
        place = listed
    return replace(route, destination=place, undefined=route.undefined + undefined)


def _ordinary(
    targets: list[tuple[_Layer, list[Reach]]], spot: Spot, atlas: Atlas
) -> tuple[Place | None, tuple[str, ...]]:
    """The destination in terms of countries, lines and networks."""
    kinds = next((named for layer, reaches in targets if (named := _kinds(layer, reaches))), [])
    vague: list[Reach] = []
    for layer, reaches in targets:
        local = any(r.flags & {"local", "nearby"} for r in reaches) and spot.roaming
        if local or any(reach.foreign for reach in reaches):
            return _spelt(geographic(reaches, kinds, atlas, spot))
        abroad = any(
            "abroad" in r.flags and (r.role == "to" or not spot.roaming or layer.axis == "column")
            for r in reaches
        )
        home = [
            reach
            for reach in reaches
            if "home" in reach.flags
            or "own" in reach.flags
            or reach.networks
            or "mailbox" in reach.lines
        ]
        if abroad and not (home and layer.axis == "title"):
            vague = vague or reaches
        elif (
            home
            and not vague
            and (
                spot.roaming or any(r.role == "to" or r.kinds for r in home) or layer.axis != "row"
            )
        ):
            if spot.roaming and not kinds:
                return _spelt(geographic([replace(home[0], role="to")], [], atlas, spot))
            break
    if vague:
        return _spelt(geographic(vague, kinds, atlas, spot))
    if spot.roaming and not any(
        r.flags & {"home", "own"} or r.networks or "mailbox" in r.lines for r in kinds
    ):
        return None, ()
    return (domestic(kinds) if kinds else None), ()


def _spelt(spelt: Spelt) -> tuple[Place | None, tuple[str, ...]]:
    return spelt.place, spelt.undefined


def _kinds(layer: _Layer, reaches: list[Reach]) -> list[Reach]:
    """An operator's name with no preposition is mostly a brand: "Acme service numbers"."""
    branded = bool(layer.wording.unknown) or layer.axis != "row"
    return [
        reach
        for reach in reaches
        if reach.lines or (reach.kinds and (reach.role or reach.networks or not branded))
    ]


def _with_doubts(route: Route, setting: Setting, has_destination: bool) -> Route:
    """Keeps a price whose words were not understood from pricing calls that are not its own."""
    to = route.destination
    if case := next((wording.text for wording in _governing(setting) if wording.case), None):
        if not (to and (to.prefixes or to.numbers) and not route.visited):
            return replace(route, condition=case)
    if route.condition or (to and (to.prefixes or to.numbers) and not to.countries):
        return route
    nearest = setting.table + setting.titles[:1]
    plain = to is not None and any(wording.reaches for wording in setting.labels)
    for wording in setting.cells if plain else nearest:
        flags = {flag for reach in wording.reaches for flag in reach.flags}
        ordinary = any(reach.kinds or reach.foreign for reach in wording.reaches) and any(
            r.joined or r.listed for r in wording.reaches
        )
        nearby = "nearby" in flags and not route.visited and not ("home" in flags or ordinary)
        if has_destination and (("special" in flags and not ordinary) or nearby):
            return replace(route, condition=wording.text)
    unknown = [wording for wording in setting.cells if _is_unclear(wording)]
    general = to is None or (to.rest_of_world and not any(w.foreign for w in setting.cells))
    labelled = any(wording in setting.labels for wording in unknown)
    if (
        labelled
        and general
        and route.visited is None
        and (has_destination or route.direction == "in")
    ):
        return replace(route, condition=unknown[0].text)
    unsure_section = (
        to is None and route.visited is None and any(w.unknown for w in setting.sections[:1])
    )
    return replace(route, loose=bool(unknown) or unsure_section)


def _governing(setting: Setting) -> tuple[Wording, ...]:
    """Far headings are left out: they may hold the names of everything in a chapter."""
    return setting.table + setting.titles[:1]


def _is_unclear(wording: Wording) -> bool:
    """Unknown words in a list of countries are names of countries, and no further terms."""
    countries = sum(len(reach.countries) for reach in wording.reaches)
    return bool(wording.unknown) and countries < 3


def _words(setting: Setting) -> str:
    return next((wording.text for wording in setting.all), "abroad")


def _bare_codes(labels: Sequence[Wording]) -> list[str]:
    """The figures of a label cell that holds nothing else."""
    cells = (wording.text.replace(",", " ").replace(";", " ").split() for wording in labels)
    return next(
        (
            codes
            for codes in cells
            if codes and all(map(str.isdecimal, codes)) and codes[0][0] != "0"
        ),
        [],
    )


def _has_calling_code(labels: Sequence[Wording]) -> bool:
    countries = [
        code for wording in labels for reach in wording.reaches for code in reach.countries
    ]
    return any(_bare_codes(labels)[0].startswith(calling_code(code) or "+") for code in countries)


def _coded(setting: Setting, lie: Lie, home: Dialling) -> Place | None:
    reaches = [reach for wording in setting.cells for reach in wording.reaches]
    codes = _bare_codes(setting.labels) if lie.calling_codes else []
    named = Reach(
        countries=[code for reach in reaches for code in reach.countries],
        lines=[line for reach in reaches for line in reach.lines],
    )
    codes = codes or [
        p for reach in reaches for p in reach.prefixes if named.countries and p[0] == "+"
    ]
    if not codes:
        return None
    whole = union([Place(countries=tuple(named.countries), line=line_of([named]))])
    return from_calling_codes(codes, named, home) or whole
