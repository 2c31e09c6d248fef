"""The checks that need the whole sheet."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import combinations

from tariffbook.normalise.folding import squash
from tariffbook.normalise.keys import identity, plan_keys
from tariffbook.normalise.model import Place, Price, Sheet
from tariffbook.normalise.quality import bands, running_text
from tariffbook.normalise.quality.measures import Check, Measurement
from tariffbook.normalise.quality.wording import listing, money, quote, spot


def amounts_for_one_key(sheet: Sheet) -> Iterator[Measurement]:
    by_key: dict[Hashable, list[int]] = defaultdict(list)
    conversions = _conversion_rows(sheet)
    for index, price in enumerate(sheet.prices):
        if price.amount is not None and (price.table, price.row) not in conversions:
            wording = identity(price).wording
            for plan in plan_keys(price):
                by_key[wording, plan, price.bound, price.struck].append(index)
    for indices in by_key.values():
        twins = [sheet.prices[index] for index in indices]
        amounts = {twin.amount: twin for twin in reversed(twins)}
        apart = len(set(map(spot, twins))) > 1
        printed = (money(t.amount) + (spot(t) if apart else "") for t in reversed(amounts.values()))
        message = (
            f"the same price has {len(amounts)} amounts ({listing(printed)}) and nothing tells "
            "them apart; accept them if a heading on the page does, else reject the wrong ones"
        )
        yield Measurement(len(amounts), message, tuple(indices))


def _conversion_rows(sheet: Sheet) -> set[tuple[int | None, int | None]]:
    """Rows with no words of their own that only set a net amount beside its gross."""
    bare = [price for price in sheet.prices if price.context[:1] == (price.label,)]
    net, gross = ({(p.table, p.row) for p in bare if p.vat == v} for v in ("excluded", "included"))
    return net & gross


def countries_in_two_zones(sheet: Sheet) -> Iterator[Measurement]:
    """Only zones that compete count: those where the phone is, or those that are called."""
    zonings: dict[Hashable, dict[Place, Price]] = defaultdict(dict)
    for price in sheet.prices:
        for role, place in (("visited", price.visited), ("called", price.destination)):
            if place and (place.zones or len(place.countries) > 1):
                # A row that lists its countries is a zone too, and holds before a named one.
                rank = (price.table, price.service, price.option, role, bool(place.zones))
                zone = Place(countries=place.countries, zones=place.zones or (price.label,))
                zonings[rank].setdefault(zone, price)
    pairs = {pair: zones[pair[1]] for zones in zonings.values() for pair in combinations(zones, 2)}
    for (one, other), price in pairs.items():
        if set(one.zones).isdisjoint(other.zones) and one.countries != other.countries:
            both = sorted(set(one.countries) & set(other.countries) - {sheet.sheet.country})
            message = (
                f"{quote(listing(one.zones))} and {quote(listing(other.zones))} of one table both "
                f"hold {listing(both)}; usage there stays unrated wherever their prices differ"
            )
            yield Measurement(len(both), message, page=price.page, line=price.line)


def unknown_countries(sheet: Sheet) -> Iterator[Measurement]:
    for zone in sheet.zones:
        message = (
            f"{quote(zone.name)} names {listing(map(quote, zone.unresolved))}, for which no "
            "country is known; usage there does not get this zone's prices"
        )
        yield Measurement(len(zone.unresolved), message, page=zone.page)


def marks_without_notes(sheet: Sheet) -> Iterator[Measurement]:
    noted = {note.mark for note in sheet.footnotes}
    marked: dict[str, list[Price]] = defaultdict(list)
    for price in sheet.prices:
        for mark in price.footnotes:
            marked[mark].append(price)
    for mark, (first, *more) in marked.items():
        bearers = f"this price and {len(more)} more" if more else "this price"
        message = f"footnote {mark} is marked on {bearers}, but the sheet has no such note"
        yield Measurement(int(mark not in noted), message, about=first)


def loose_references(sheet: Sheet) -> Iterator[Measurement]:
    labels = {squash(price.label) for price in sheet.prices}
    for index, price in enumerate(sheet.prices):
        if (reference := price.reference) is None:
            continue
        lost = reference.to == "label" and squash(reference.label or "") not in labels
        message = f"{quote(reference.text)} points to a price that this sheet does not give"
        if price.service:
            message += ", so the usage stays unrated"
        yield Measurement(int(lost or reference.to == "outside"), message, (index,))


def unplaced_amounts(sheet: Sheet) -> Iterator[Measurement]:
    yield from (Measurement(0) for _ in sheet.prices)
    for stray in sheet.unplaced:
        what = quote(stray.raw) if stray.raw.strip() else "ink in a table"
        message = f"{what} did not become a price: {stray.reason}"
        yield Measurement(1, message, page=stray.page, line=stray.line)


SHEET_CHECKS: tuple[Check[Sheet], ...] = (
    Check(
        name="two_amounts",
        title="Each price has one amount",
        measure=amounts_for_one_key,
        limit=1,
        severity="review",
    ),
    Check(
        name="zone_overlap",
        title="No country is in two zones of a table",
        measure=countries_in_two_zones,
    ),
    Check(
        name="band_gap",
        title="The time bands of a destination cover the whole week",
        measure=bands.unpriced_minutes,
    ),
    Check(
        name="band_conflict",
        title="No two time bands of equal rank price the same minute differently",
        measure=bands.contested_minutes,
        severity="review",
    ),
    Check(
        name="unresolved_footnote",
        title="Each footnote mark has its note",
        measure=marks_without_notes,
    ),
    Check(
        name="unresolved_reference",
        title="Each reference leads to a price",
        measure=loose_references,
    ),
    Check(
        name="unresolved_country",
        title="Each name in a zone is a known country",
        measure=unknown_countries,
    ),
    Check(
        name="unplaced_amount",
        title="Each amount in a table became a price",
        measure=unplaced_amounts,
    ),
    Check(
        name="text_contradicts_table",
        title="Prices in running text agree with the tables",
        measure=running_text.contradictions,
    ),
)
