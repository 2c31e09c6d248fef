"""The checks that need the whole sheet."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import combinations

from tariffbook.normalise.folding import squash
from tariffbook.normalise.keys import identity, plan_keys
from tariffbook.normalise.model import Price, Sheet
from tariffbook.normalise.quality import bands, running_text
from tariffbook.normalise.quality.measures import Check, Measurement
from tariffbook.normalise.quality.wording import listing, money, quote, spot


def amounts_for_one_key(sheet: Sheet) -> Iterator[Measurement]:
    by_key: dict[Hashable, list[int]] = defaultdict(list)
    for index, price in enumerate(sheet.prices):
        if price.amount is not None:
            wording = identity(price).wording
            for plan in plan_keys(price):
                by_key[wording, plan, price.bound, price.struck].append(index)
    for indices in by_key.values():
        twins = [sheet.prices[index] for index in indices]
        amounts = {twin.amount: twin for twin in reversed(twins)}
        printed = (f"{money(twin.amount)}{spot(twin)}" for twin in reversed(amounts.values()))
        message = (
            f"the same price has {len(amounts)} amounts ({listing(printed)}) and nothing tells "
            "them apart; amend or reject those that do not hold"
        )
        yield Measurement(len(amounts), message, tuple(indices))


def countries_in_two_zones(sheet: Sheet) -> Iterator[Measurement]:
    for one, other in combinations(sheet.zones, 2):
        if one.name != other.name and set(one.tables) & set(other.tables):
            both = sorted(set(one.countries) & set(other.countries))
            message = (
                f"{quote(one.name)} and {quote(other.name)} of one table both hold "
                f"{listing(both)}; usage there stays unrated wherever their prices differ"
            )
            yield Measurement(len(both), message, page=other.page)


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
