"""Gives a sheet's prices the meaning that rating needs, and finds its allowances and zones."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tariffbook.extract.model import Document
from tariffbook.normalise.model import Finding, Price, Sheet
from tariffbook.normalise.placed import Placed
from tariffbook.normalise.telephony import layering, precedence
from tariffbook.normalise.telephony.allowances import Allowances
from tariffbook.normalise.telephony.atlas import Atlas, Spot
from tariffbook.normalise.telephony.bands import Timetable
from tariffbook.normalise.telephony.clauses import with_clauses
from tariffbook.normalise.telephony.conditions import with_condition
from tariffbook.normalise.telephony.coverage import scope_of
from tariffbook.normalise.telephony.extents import part_of, sizes_of
from tariffbook.normalise.telephony.precedence import Routed
from tariffbook.normalise.telephony.reader import Reader, Setting
from tariffbook.normalise.telephony.references import with_targets
from tariffbook.normalise.telephony.routes import Route, lie_of, route_of
from tariffbook.normalise.telephony.tokens import Scanner
from tariffbook.normalise.telephony.words import text_of
from tariffbook.normalise.telephony.zones import find_definitions

_FOR_USAGE = ("usage", "setup", "surcharge", "cap", "day_fee")
_CALLS = ("voice", "video", "fax")


def interpret(sheet: Sheet, placed: Sequence[Placed], document: Document) -> Sheet:
    """`sheet.prices` are the prices of `placed`, in the same order."""
    prices = iter(sheet.prices)
    placed = [replace(value, price=next(prices)) if value.price else value for value in placed]
    scanner = Scanner(sheet.sheet, sheet.plans)
    definitions = find_definitions(document, scanner)
    if coined := [zone.name for zone in definitions if zone.coined]:
        scanner = Scanner(sheet.sheet, sheet.plans, coined)
    reader = Reader(scanner, Timetable(document, scanner.words))
    atlas = Atlas(definitions, placed, document, reader)

    plans, placed = layering.with_alternatives(sheet.plans, placed, document, reader)
    plans = layering.with_presets(plans, placed, document, reader)
    plans = layering.with_bases(plans, placed, document, reader)
    routed = precedence.bound_the_rest(list(_routed(placed, reader, atlas)), atlas)
    routed = [(_with_undefined_zones(price, route), route) for price, route in routed]
    interpreted = _with_further_minutes(
        with_targets(
            precedence.tie_surcharges(precedence.give_way(precedence.beside_local_calls(routed))),
            reader,
        )
    )
    allowances = list(Allowances(placed, document, reader, atlas))
    allowances = with_clauses(allowances, interpreted, document, reader, atlas)
    return replace(
        sheet,
        prices=tuple(interpreted),
        plans=tuple(plans),
        allowances=tuple(allowances),
        zones=atlas.zones(),
    )


def _routed(placed: Sequence[Placed], reader: Reader, atlas: Atlas) -> Iterator[Routed]:
    priced = [
        (v, v.price, reader.setting(v) if _is_for_usage(v.price) else None)
        for v in placed
        if v.price
    ]
    tables = defaultdict(list)
    for value, price, setting in priced:
        if setting:
            tables[value.table].append((setting, price.service))
    lies = {table: lie_of(settings) for table, settings in tables.items()}
    for value, price, setting in priced:
        spot = Spot(
            value.block,
            value.table,
            frozenset(note.mark for note in value.notes),
            price.service,
            price.plans,
        )
        if price.kind == "minimum_spend":
            texts = [*map(text_of, value.labels), *(note.text for note in value.notes)]
            price = replace(price, counts=scope_of(texts, spot, reader, atlas))
        if setting is None:
            yield price, Route()
            continue
        route = route_of(setting, lies[value.table], spot, atlas, reader.scanner.dialling)
        route = with_condition(route, setting, price.service)
        price = replace(
            price,
            direction=route.direction,
            visited=route.visited,
            destination=route.destination,
            condition=price.condition or route.condition,
        )
        yield _with_extent(price, value, setting, reader), route


def _is_for_usage(price: Price) -> bool:
    return price.service is not None and (price.kind in _FOR_USAGE or price.reference is not None)


def _with_extent(price: Price, value: Placed, setting: Setting, reader: Reader) -> Price:
    """Adds the times, sizes and parts of a call for which a price holds."""
    own = [] if price.reference else [text_of(value.value)]
    texts = own + [wording.text for wording in setting.cells + setting.sections]
    price = replace(price, band=reader.timetable.band_of(texts, value.notes, value.block))
    if price.service == "mms" and (sizes := sizes_of(texts, reader.words)):
        price = replace(price, over_bytes=sizes.over, up_to_bytes=sizes.up_to)
    if price.service in _CALLS and price.kind == "usage" and (part := part_of(texts, reader.words)):
        price = replace(
            price, from_second=-1 if part.start is None else part.start, to_second=part.end
        )
    return price


def _with_further_minutes(prices: list[Price]) -> list[Price]:
    """Further minutes start where the first ones end. With no first ones, they are all."""
    ends = {
        (p.table, p.plans, p.visited, p.destination): p.to_second for p in prices if p.to_second
    }
    return [
        replace(p, from_second=ends.get((p.table, p.plans, p.visited, p.destination)))
        if p.from_second == -1
        else p
        for p in prices
    ]


def _with_undefined_zones(price: Price, route: Route) -> Price:
    if not route.undefined or price.condition:
        return price
    names = ", ".join(route.undefined)
    message = f'the sheet does not list the countries of "{names}", so this price rates nothing'
    finding = Finding(check="undefined_zone", severity="warning", message=message, page=price.page)
    return replace(price, condition=names, findings=(*price.findings, finding))
