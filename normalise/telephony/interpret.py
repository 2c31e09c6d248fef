"""Gives a sheet's prices the meaning that rating needs, and finds its allowances and zones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from tariffbook.extract.model import Document
from tariffbook.normalise.model import Price, Sheet
from tariffbook.normalise.placed import Placed
from tariffbook.normalise.telephony import layering
from tariffbook.normalise.telephony.allowances import Allowances
from tariffbook.normalise.telephony.atlas import Atlas, Spot
from tariffbook.normalise.telephony.bands import Timetable
from tariffbook.normalise.telephony.banners import free_calls
from tariffbook.normalise.telephony.clauses import with_clauses
from tariffbook.normalise.telephony.conditions import with_condition
from tariffbook.normalise.telephony.coverage import scope_of
from tariffbook.normalise.telephony.extents import part_of, sizes_of
from tariffbook.normalise.telephony.precedence import Routed, settle
from tariffbook.normalise.telephony.reader import Reader
from tariffbook.normalise.telephony.references import with_targets
from tariffbook.normalise.telephony.routes import Route, Router
from tariffbook.normalise.telephony.tokens import Scanner
from tariffbook.normalise.telephony.words import misread, text_of
from tariffbook.normalise.telephony.zones import find_definitions

_FOR_USAGE = ("usage", "setup", "surcharge", "cap", "day_fee")
_CALLS = ("voice", "video", "fax")


def interpret(sheet: Sheet, placed: Sequence[Placed], document: Document) -> Sheet:
    """`sheet.prices` are the prices of `placed`, in the same order."""
    latest = iter(sheet.prices)
    placed = [replace(value, price=next(latest)) if value.price else value for value in placed]
    scanner = Scanner(sheet.sheet, sheet.plans)
    definitions = find_definitions(document, scanner)
    if coined := [zone.name for zone in definitions if zone.coined]:
        scanner = Scanner(sheet.sheet, sheet.plans, coined)
    reader = Reader(scanner, Timetable(document, scanner.words))
    atlas = Atlas(definitions, placed, document, reader)

    plans, placed = layering.with_alternatives(sheet.plans, placed, document, reader)
    plans = layering.with_presets(plans, placed, document, reader)
    plans = layering.with_bases(plans, placed, document, reader)
    prices = with_targets(settle(list(_routed(placed, reader, atlas)), atlas), reader)
    allowances = list(Allowances(placed, document, reader, atlas))
    allowances = with_clauses(allowances, prices, document, reader, atlas)
    allowances += free_calls(placed, document, reader)
    return replace(
        sheet,
        prices=tuple(prices),
        plans=tuple(plans),
        allowances=tuple(allowances),
        zones=atlas.zones(),
    )


def _routed(placed: Sequence[Placed], reader: Reader, atlas: Atlas) -> Iterator[Routed]:
    """Each price by itself, with what only its whole table shows."""
    for _, group in groupby(placed, lambda value: value.table):
        priced = [(value, value.price) for value in group if value.price]
        settings = [
            reader.setting(value) if _is_for_usage(price) else None for value, price in priced
        ]
        used = [(s, price.service) for (_, price), s in zip(priced, settings, strict=True) if s]
        router = Router(used, atlas, reader.scanner.dialling)
        ends: dict[object, set[int]] = {}
        for (value, price), setting in zip(priced, settings, strict=True):
            spot = Spot.of(value, price.service)
            if setting is None:
                yield _with_scope(price, value, spot, reader, atlas), Route()
                continue
            route = with_condition(router.route(setting, spot), setting, price.service)
            price = replace(
                price,
                direction=route.direction,
                visited=route.visited,
                destination=route.destination,
                condition=price.condition or route.condition,
            )
            texts = [] if price.reference else [text_of(value.value)]
            texts += [wording.text for wording in setting.cells + setting.sections]
            yield (
                _with_extent(_with_band(price, texts, value, reader), texts, ends, reader),
                route,
            )


def _is_for_usage(price: Price) -> bool:
    return price.service is not None and (price.kind in _FOR_USAGE or price.reference is not None)


def _with_scope(price: Price, value: Placed, spot: Spot, reader: Reader, atlas: Atlas) -> Price:
    if price.kind != "minimum_spend":
        return price
    texts = [*map(text_of, value.labels), *(note.text for note in value.notes)]
    return replace(price, counts=scope_of(texts, spot, reader, atlas))


def _with_band(price: Price, texts: list[str], value: Placed, reader: Reader) -> Price:
    band = reader.timetable.band_of(texts, value.notes, value.block)
    if band is None:
        return price
    findings = misread("band", reader.timetable.doubted(band), value.page)
    return replace(
        price,
        band=band,
        findings=price.findings + findings,
        status="review" if findings else price.status,
    )


def _with_extent(
    price: Price, texts: list[str], ends: dict[object, set[int]], reader: Reader
) -> Price:
    """Adds a size band or a part of a call. `ends` keeps where those before it in the table end."""
    earlier = ends.setdefault(
        (price.plans, price.direction, price.visited, price.destination, price.service), set()
    )
    if price.service == "mms" and (sizes := sizes_of(texts, reader.words)):
        # After "up to 30 kB", "up to 300 kB" starts at 30.
        smaller = [end for end in earlier if sizes.up_to and end < sizes.up_to]
        earlier.update(filter(None, [sizes.up_to]))
        return replace(
            price, over_bytes=sizes.over or max(smaller, default=None), up_to_bytes=sizes.up_to
        )
    is_call = price.service in _CALLS and price.kind == "usage"
    if not is_call or (part := part_of(texts, reader.words)) is None:
        return price
    # With no first minute priced apart, "each further minute" is each beyond the allowance.
    start = max(earlier, default=None) if part.start is None else part.start
    earlier.update(filter(None, [part.end]))
    return replace(price, from_second=start, to_second=part.end)
