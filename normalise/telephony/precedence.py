"""Keeps prices that were understood in part from standing in for those that were not."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from tariffbook.normalise.model import Band, Finding, Place, Price
from tariffbook.normalise.telephony.atlas import Atlas
from tariffbook.normalise.telephony.routes import Route

Routed = tuple[Price, Route]

_PARTS_OF = {
    "mobile": ("on_net", "off_net"),
    "fixed": ("fixed",),
    "on_net": ("on_net",),
    "off_net": ("off_net",),
    "mailbox": ("mailbox",),
}


def settle(routed: Sequence[Routed], atlas: Atlas) -> list[Price]:
    """The prices, each with any condition that follows from the others."""
    bounded = [
        (_with_undefined_zones(p, route), route) for p, route in _bound_the_rest(routed, atlas)
    ]
    return _tie_surcharges(_give_way(_beside_local_calls(bounded)))


def _with_undefined_zones(price: Price, route: Route) -> Price:
    if not route.undefined or price.condition:
        return price
    names = ", ".join(route.undefined)
    message = f'the sheet does not list the countries of "{names}", so this price rates nothing'
    finding = Finding(check="undefined_zone", severity="warning", message=message, page=price.page)
    return replace(price, condition=names, findings=(*price.findings, finding))


def _give_way(routed: Sequence[Routed]) -> list[Price]:
    """A loosely worded price gets a condition if plain ones price all that it would."""
    plain: dict[tuple[object, ...], set[Place | None]] = defaultdict(set)
    for price, route in routed:
        if not route.loose and not price.condition:
            for key in _usages(price, price.band):
                plain[key].add(price.destination)
    prices = []
    for price, route in routed:
        if route.loose and not (price.condition or price.offer or price.reference):
            keys = [key for band in (price.band, None) for key in _usages(price, band)]
            rivals = (plain[key] | plain[(None, *key[1:])] for key in keys)
            if any(_is_covered(price, route, places) for places in rivals):
                price = replace(price, condition=price.label or price.raw)
        prices.append(price)
    return prices


def _is_covered(price: Price, route: Route, places: set[Place | None]) -> bool:
    if route.aimed or price.destination in places:
        return price.destination in places
    priced, parts = set().union(*map(_parts, places)), _parts(price.destination)
    general = price.destination is None and price.visited is None
    return not parts.isdisjoint(priced) if general else parts <= priced


def _beside_local_calls(routed: Sequence[Routed]) -> list[Routed]:
    """Where local calls have a price of their own, the national one would overcharge them."""
    local = {
        (key, price.amount)
        for price, route in routed
        if route.nearby
        for key in _usages(price, price.band)
    }
    keys = {key for key, _ in local}
    guarded = []
    for price, route in routed:
        differs = local and any(
            key in keys and (key, price.amount) not in local for key in _usages(price, price.band)
        )
        if differs and not price.condition and "fixed" in _parts(price.destination):
            price = replace(price, condition=price.label)
        guarded.append((price, route))
    return guarded


def _tie_surcharges(prices: Sequence[Price]) -> list[Price]:
    """A row of surcharges alone adds to the row above it: to its condition, or to its numbers."""
    own = {(p.table, p.page, p.row) for p in prices if p.kind == "usage" or p.reference}
    above: dict[int | None, Price] = {}
    tied = []
    for price in prices:
        alone = price.kind == "surcharge" and (price.table, price.page, price.row) not in own
        if price.kind == "usage":
            above[price.table] = price
        elif alone and (usage := above.get(price.table)):
            to = usage.destination
            numbers = to if to and (to.numbers or to.prefixes) else None
            price = replace(
                price,
                condition=price.condition or usage.condition,
                destination=price.destination or numbers,
            )
        tied.append(price)
    return tied


def _bound_the_rest(routed: Sequence[Routed], atlas: Atlas) -> list[Routed]:
    """Narrows each table's "rest of the world" to what its other zones really leave.

    A listed country with no price stays out of it. Beside a zone that is never spelt out,
    nobody knows what the rest is.
    """
    undefined: dict[int | None, tuple[str, ...]] = {}
    priced: dict[tuple[object, ...], set[str]] = defaultdict(set)
    for price, route in routed:
        if route.undefined:
            undefined.setdefault(price.table, route.undefined)
        for side, place in _sides(price) if not price.condition else ():
            priced[_column(price, side)].update(place.countries)
    with_zones = {
        (p.table, side)
        for p, _ in routed
        for side, place in _sides(p)
        if place.zones and place.countries
    }
    bounded = []
    for price, route in routed:
        for side, place in _sides(price):
            if not place.rest_of_world or price.table is None:
                continue
            route = replace(route, undefined=route.undefined or undefined.get(price.table, ()))
            zoned = route.remainder and (price.table, side) in with_zones
            listed = atlas.listed_in(price.table) if zoned else set()
            unpriced = (listed | atlas.unsure_in(price.table)) - priced[_column(price, side)]
            place = replace(
                place, except_countries=tuple(sorted({*place.except_countries, *unpriced}))
            )
            price = (
                replace(price, visited=place)
                if side == "visited"
                else replace(price, destination=place)
            )
        bounded.append((price, route))
    return bounded


def _sides(price: Price) -> list[tuple[str, Place]]:
    sides = {"visited": price.visited, "destination": price.destination}
    return [(side, place) for side, place in sides.items() if place]


def _column(price: Price, side: str) -> tuple[object, ...]:
    """What the prices have in common that differ only in their countries."""
    return price.table, side, price.service, price.direction or "out", price.plans, price.option


def _usages(price: Price, band: Band | None) -> Iterable[tuple[object, ...]]:
    usage = (
        price.option,
        price.service,
        price.direction or "out",
        price.kind,
        price.visited,
        price.vat,
        band,
    )
    return [(plan, *usage) for plan in price.plans or (None,)]


def _parts(place: Place | None) -> set[object]:
    if place is None:
        return {"fixed", "on_net", "off_net"}
    parts: set[object] = {part for line in place.domestic for part in _PARTS_OF[line]}
    countries = [*place.countries, *([None] if place.rest_of_world else [])]
    parts |= {(country, place.line, bool(place.zones)) for country in countries}
    return parts | {*place.networks, *place.prefixes, *place.numbers}
