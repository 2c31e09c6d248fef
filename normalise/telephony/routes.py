"""Decides for a price where the phone is, which way the call goes, and to whom."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from tariffbook.normalise.model import Place
from tariffbook.normalise.telephony.atlas import Atlas, Spot
from tariffbook.normalise.telephony.destinations import (
    ANY_LINE,
    dialled,
    domestic,
    from_calling_codes,
    geographic,
    line_of,
)
from tariffbook.normalise.telephony.numbers import Dialling, calling_code, countries_of
from tariffbook.normalise.telephony.reader import Setting
from tariffbook.normalise.telephony.wording import Reach, Role, Wording

Direction = Literal["out", "in"]
Axis = Literal["row", "column", "section", "title"]
_Found = tuple[Place | None, tuple[str, ...]]


@dataclass(frozen=True, slots=True, kw_only=True)
class Route:
    direction: Direction | None = None
    visited: Place | None = None
    destination: Place | None = None
    condition: str | None = None
    undefined: tuple[str, ...] = ()
    """Zones that it depends on, and that the sheet never spells out."""
    remainder: bool = False
    """Any rest of the world in it is what other zones leave, and not simply "abroad"."""
    aimed: bool = False
    """A word such as "to" leaves no doubt that its place is the destination."""
    nearby: bool = False
    """It is for local calls, which the called number alone does not show."""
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


class _Stay(NamedTuple):
    layer: _Layer
    reach: Reach


class _Targets(NamedTuple):
    layer: _Layer
    reaches: list[Reach]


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
        foreign=any(
            reach.foreign and reach.role != "to"
            for setting, _ in prices
            for wording in setting.cells
            for reach in wording.reaches
        ),
        calling_codes=2 * sum(coded) > len(coded),
    )


def route_of(setting: Setting, lie: Lie, spot: Spot, atlas: Atlas, home: Dialling) -> Route:
    direction = None if spot.service == "data" else direction_of(setting)
    has_destination = spot.service != "data" and direction != "in"
    layers = _layers(setting)
    spot = spot._replace(roaming=_is_roaming(setting, layers, lie, has_destination))
    stay = _stay(layers, lie, has_destination) if spot.roaming else None
    remainder = any("rest" in w.kinds or "zone" in w.kinds for w in setting.table)
    route = Route(direction=direction, remainder=remainder)
    if spot.roaming:
        route = _with_visited(route, stay, setting, lie, spot, atlas)
    if has_destination and (coded := _coded(setting, lie, home)):
        route = replace(route, destination=coded)
    elif has_destination:
        targets = [_Targets(layer, _targets(layer, stay, spot.roaming)) for layer in layers]
        place, undefined = _destination(targets, spot, atlas)
        route = replace(route, destination=place, undefined=route.undefined + undefined)
    return route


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


def _stay(layers: list[_Layer], lie: Lie, has_destination: bool) -> _Stay | None:
    """The reach with the best claim to say where the phone is."""
    claims = []
    for distance, layer in enumerate(layers):
        for reach in layer.wording.reaches:
            role = reach.role if reach.sure or layer.role is None else layer.role
            aside = layer.axis == "title" and layer.wording.is_sentence and role != "at"
            if not reach.foreign or aside or (role == "to" and has_destination):
                continue
            in_table = layer.axis != "title"
            claim = (
                in_table and not has_destination,
                reach.sure or layer.role is not None or role == "from",
                layer.axis == lie.visited_axis,
                role == "at" and in_table,
                in_table,
                layer.axis == "section",
                layer.axis == "row",
                not reach.zones,  # "Germany | Zone 1" is a row for Germany alone
                -distance,
            )
            claims.append((claim, _Stay(layer, reach)))
    return max(claims, key=lambda claim: claim[0])[1] if claims else None


def _with_visited(
    route: Route, stay: _Stay | None, setting: Setting, lie: Lie, spot: Spot, atlas: Atlas
) -> Route:
    words = next((wording.text for wording in setting.all), "abroad")
    if stay:
        place, undefined = atlas.spell(stay.reach, spot)
        known = place.countries or place.rest_of_world or undefined
        place = replace(place, prefixes=())
        return replace(
            route, visited=place, undefined=undefined, condition=None if known else words
        )
    if listed := atlas.listed_for(spot):
        return replace(route, visited=listed)
    unclear = lie.foreign or any(
        wording.unknown and not wording.reaches for wording in setting.labels
    )
    return replace(route, visited=Place(rest_of_world=True), condition=words if unclear else None)


def _targets(layer: _Layer, stay: _Stay | None, roaming: bool) -> list[Reach]:
    """The reaches of a layer that may say where the call goes."""
    found = []
    for reach in layer.wording.reaches:
        role = reach.role or layer.role
        if stay and stay.layer is layer and stay.reach is reach:
            found += [replace(reach, role="to")] if reach.within and layer.axis != "title" else []
            continue
        if role == "from" and not reach.dialled:
            continue
        if roaming and role != "to" and not reach.dialled:
            # Other places on the axis of the visited ones only say the same again.
            beside = stay is not None and stay.layer.axis == layer.axis and reach.foreign
            if beside or layer.axis == "title" or layer.role == "at":
                continue
            if role == "at" and not reach.foreign and not reach.kinds:
                continue
        if (
            layer.axis == "title"
            and layer.wording.is_sentence
            and not (role == "to" and layer.wording.text.endswith(":"))
        ):
            continue
        if layer.axis == "title" and role != "to":
            # A title's "Mobile" or "Fixed" mostly names the product.
            reach = replace(reach, lines=[], networks=[], flags=reach.flags - {"own"})
        if layer.axis != "title" or not roaming or reach.foreign:
            found.append(replace(reach, role=role))
    return found


def _destination(targets: list[_Targets], spot: Spot, atlas: Atlas) -> _Found:
    for layer, reaches in targets:
        beside_a_country = any(reach.countries and reach.lines for reach in reaches)
        if layer.axis != "title" and not beside_a_country and (place := dialled(reaches)):
            return place, ()
    kinds = next(filter(None, map(_kinds, targets)), [])
    vague: list[Reach] = []
    for layer, reaches in targets:
        local = spot.roaming and any(reach.flags & {"local", "nearby"} for reach in reaches)
        if local or any(reach.foreign for reach in reaches):
            return geographic(reaches, kinds, atlas, spot)
        home = [reach for reach in reaches if _is_at_home(reach)]
        abroad = [reach for reach in reaches if "abroad" in reach.flags]
        if abroad and not (home and layer.axis == "title"):
            vague = vague or reaches
        elif spot.roaming and any(
            r.foreign for later in targets for r in later.reaches if later.layer.axis == "column"
        ):
            continue
        elif home and not vague and spot.roaming:
            return domestic(kinds) if kinds else Place(domestic=ANY_LINE), ()
        elif not vague and any(r.role == "to" or r.kinds or layer.axis != "row" for r in home):
            break
    if vague:
        return geographic(vague, kinds, atlas, spot)
    if spot.roaming:
        return None, ()
    return domestic(kinds) if kinds else atlas.listed_for(spot), ()


def _is_at_home(reach: Reach) -> bool:
    return bool(reach.flags & {"home", "own"} or reach.networks or "mailbox" in reach.lines)


def _kinds(targets: _Targets) -> list[Reach]:
    """An operator's name with no preposition is mostly a brand: "Acme service numbers"."""
    branded = bool(targets.layer.wording.unknown) or targets.layer.axis != "row"
    return [
        reach
        for reach in targets.reaches
        if reach.lines
        or "nearby" in reach.flags
        or (reach.kinds and (reach.role or reach.networks or not branded))
    ]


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
    foreign = [prefix for reach in reaches for prefix in reach.prefixes if prefix[0] == "+"]
    if not named.countries and line_of([named]):
        named.countries += [country for prefix in foreign for country in countries_of(prefix)]
    codes = codes or (foreign if named.countries else [])
    if not codes:
        return None
    whole = Place(countries=tuple(dict.fromkeys(named.countries)), line=line_of([named]))
    return from_calling_codes(codes, named, home) or whole
