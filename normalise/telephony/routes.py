"""Decides for a price where the phone is, which way the call goes, and to whom."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from tariffbook.normalise.model import Place
from tariffbook.normalise.telephony.atlas import Atlas, Spot
from tariffbook.normalise.telephony.calling_codes import coded_place, has_bare_codes
from tariffbook.normalise.telephony.destinations import ANY_LINE, dialled, domestic, geographic
from tariffbook.normalise.telephony.layers import Axis, Direction, Layer, direction_of, layers_of
from tariffbook.normalise.telephony.numbers import Dialling
from tariffbook.normalise.telephony.reaches import Reach
from tariffbook.normalise.telephony.reader import Setting
from tariffbook.normalise.telephony.roaming import Stay, is_roaming, stay_of, visited_axis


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
    nearby: bool = False
    """It is for local calls, which the called number alone does not show."""
    loose: bool = False
    """Its words say more than was understood, so it gives way to a price that is plainer."""
    aimed: bool = False
    """A word such as "to" leaves no doubt that its place is the destination."""


class _Targets(NamedTuple):
    layer: Layer
    reaches: list[Reach]


class Router:
    """Routes the prices of one table, which shows more as a whole than any of them does."""

    def __init__(
        self, prices: Sequence[tuple[Setting, str | None]], atlas: Atlas, home: Dialling
    ) -> None:
        self._atlas, self._home = atlas, home
        self._axis: Axis | None = visited_axis(prices)
        self._bare_codes = has_bare_codes(setting for setting, _ in prices)
        reaches = (r for setting, _ in prices for wording in setting.cells for r in wording.reaches)
        self._names_countries = any(reach.foreign and reach.role != "to" for reach in reaches)

    def route(self, setting: Setting, spot: Spot) -> Route:
        direction = None if spot.service == "data" else direction_of(setting)
        has_destination = spot.service != "data" and direction != "in"
        layers = layers_of(setting)
        spot = spot._replace(roaming=is_roaming(layers, self._axis, has_destination))
        stay = stay_of(layers, self._axis, has_destination) if spot.roaming else None
        remainder = any(wording.kinds & {"rest", "zone"} for wording in setting.table)
        route = Route(direction=direction, remainder=remainder)
        if spot.roaming:
            route = self._with_visited(route, stay, setting, spot)
        if not has_destination:
            return route
        if coded := coded_place(setting, self._bare_codes, self._home):
            return replace(route, destination=coded)
        targets = [_Targets(layer, list(_targets(layer, stay, spot.roaming))) for layer in layers]
        place, undefined = self._destination(targets, spot)
        return replace(route, destination=place, undefined=route.undefined + undefined)

    def _with_visited(self, route: Route, stay: Stay | None, setting: Setting, spot: Spot) -> Route:
        """A price for use abroad that names no country holds in all, if its table names none."""
        if stay:
            place, undefined = self._atlas.spell(stay.reach, spot)
            route = replace(route, visited=replace(place, prefixes=()), undefined=undefined)
            unclear = not (place.countries or place.rest_of_world or undefined)
        elif listed := self._atlas.listed_for(spot):
            return replace(route, visited=listed)
        else:
            route = replace(route, visited=Place(rest_of_world=True))
            strange = any(label.unknown and not label.reaches for label in setting.labels)
            unclear = self._names_countries or strange
        return replace(route, condition=setting.all[0].text) if unclear else route

    def _destination(
        self, targets: list[_Targets], spot: Spot
    ) -> tuple[Place | None, tuple[str, ...]]:
        """Numbers come first, then the nearest territory, narrowed by the nearest kind of line."""
        for layer, reaches in targets:
            beside_a_country = any(reach.countries and reach.lines for reach in reaches)
            if layer.axis != "title" and not beside_a_country and (place := dialled(reaches)):
                return place, ()
        kinds = next(filter(None, map(_kinds, targets)), [])
        territory = _territory(targets, spot.roaming)
        if any(_is_abroad(reach, spot.roaming) or "abroad" in reach.flags for reach in territory):
            return geographic(territory, kinds, self._atlas, spot)
        if not spot.roaming:
            return domestic(kinds) if kinds else self._atlas.listed_for(spot), ()
        if territory:
            return domestic(kinds) if kinds else Place(domestic=ANY_LINE), ()
        return None, ()


def _targets(layer: Layer, stay: Stay | None, roaming: bool) -> Iterator[Reach]:
    """The reaches of a layer that may say where the call goes."""
    for reach in layer.wording.reaches:
        role = reach.role or layer.role
        if stay and stay.layer is layer and stay.reach is reach:
            if reach.within and layer.axis != "title":
                yield replace(reach, role="to")
        elif layer.axis == "title":
            yield from _in_title(layer, reach, roaming)
        elif layer.axis == "column" and reach.numbers and layer.wording.unknown and not reach.flags:
            # The figures of a header are mostly those of plans' names.
            continue
        elif reach.dialled or role == "to":
            yield replace(reach, role=role)
        elif role != "from" and not (roaming and _is_about_the_stay(layer, reach, stay)):
            yield reach


def _in_title(layer: Layer, reach: Reach, roaming: bool) -> Iterator[Reach]:
    leads_in = reach.role == "to" and layer.wording.text.endswith(":")
    if reach.role == "from" or (layer.wording.is_sentence and not leads_in):
        return
    if reach.role == "to" and (reach.foreign or not roaming):
        yield reach
    elif not roaming:
        # A title's "Mobile" or "Fixed" mostly names the product.
        yield replace(reach, lines=[], networks=[], flags=reach.flags - {"own", "nearby"})


def _is_about_the_stay(layer: Layer, reach: Reach, stay: Stay | None) -> bool:
    """Other places on the axis of the visited ones only say the same again."""
    beside = stay is not None and stay.layer.axis == layer.axis and reach.foreign
    return (
        beside or layer.role == "at" or (reach.role == "at" and not (reach.foreign or reach.kinds))
    )


def _territory(targets: list[_Targets], roaming: bool) -> list[Reach]:
    """The reaches that say in which country the call ends. A bare "abroad" holds failing others."""
    vague: list[Reach] = []
    zoned = any(r.foreign for layer, reaches in targets if layer.axis == "column" for r in reaches)
    for layer, reaches in targets:
        if any(_is_abroad(reach, roaming) for reach in reaches):
            return reaches
        home = [reach for reach in reaches if _is_at_home(reach)]
        # In a row, "national" alone may only say where the call starts.
        firm = any(reach.role == "to" or reach.kinds or layer.axis != "row" for reach in home)
        if any("abroad" in reach.flags for reach in reaches) and not (
            home and layer.axis == "title"
        ):
            vague = vague or reaches
        elif home and not vague and (firm or (roaming and not zoned)):
            return [replace(reach, flags=reach.flags - {"abroad"}) for reach in home]
    return vague


def _is_abroad(reach: Reach, roaming: bool) -> bool:
    return reach.foreign or (roaming and bool(reach.flags & {"local", "nearby"}))


def _is_at_home(reach: Reach) -> bool:
    return bool(reach.flags & {"home", "own"} or reach.networks or "mailbox" in reach.lines)


def _kinds(targets: _Targets) -> list[Reach]:
    """An operator's name with no preposition is mostly a brand: "Acme service numbers"."""
    branded = bool(targets.layer.wording.unknown) or targets.layer.axis != "row"
    return [
        reach
        for reach in targets.reaches
        if reach.kinds and not (branded and not reach.role and _is_only_own(reach))
    ]


def _is_only_own(reach: Reach) -> bool:
    return not (reach.lines or reach.networks or "nearby" in reach.flags)
