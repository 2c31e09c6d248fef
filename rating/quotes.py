"""What some usage costs at one time of day and one point of a call, as exact fractions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from tariffbook.normalise.model import Vat
from tariffbook.rating.bands import Claim, claim
from tariffbook.rating.bundles import Bundle
from tariffbook.rating.choice import Occasion, Unrated, check_band, choose, cite, describe
from tariffbook.rating.home import Home
from tariffbook.rating.parts import (
    EACH_TIME,
    Part,
    Role,
    as_printed,
    currency_of,
    on_one_side_of_vat,
    part_of,
)
from tariffbook.rating.price_index import is_usage
from tariffbook.rating.shortlists import CALLS, Match, Shortlist
from tariffbook.rating.tariffs import Item, Tariff
from tariffbook.rating.units import (
    EXACT,
    KB,
    WHOLE_MINUTES,
    Increment,
    Measure,
    Unit,
    parse_increment,
    parse_unit,
)

_MEASURES: dict[str, tuple[Measure, ...]] = {
    "sms": ("message",),
    "mms": ("message", "byte"),
    "data": ("byte", "second"),
}
_USED_UP = "the allowance is used up"
_NOTHING = Fraction()


@dataclass(frozen=True, slots=True, kw_only=True)
class Quote:
    measure: Measure = "second"
    increment: Increment = EXACT
    assumed: bool = False
    """The sheet gives no increment."""
    parts: tuple[Part, ...] = ()
    bundles: tuple[Bundle, ...] = ()
    included_increment: Increment = EXACT
    """Holds instead of `increment` for a record that draws on an allowance."""
    vat: Vat | None = None
    currency: str | None = None
    refusal: str | None = None
    unpriced: str | None = None
    """Why only what an allowance covers can be rated."""

    def total(self, role: Role) -> Fraction:
        amounts = [part.amount for part in self.parts if part.role == role]
        return sum(amounts[1:], amounts[0]) if amounts else _NOTHING

    @property
    def cap(self) -> Fraction | None:
        return min((part.amount for part in self.parts if part.role == "cap"), default=None)

    @property
    def amounts(self) -> tuple[Fraction | None, ...]:
        """The rate, flat price, set-up fee, cap and day fee."""
        total = self.total
        return total("rate"), total("flat"), total("setup"), self.cap, total("day_fee")

    @property
    def stops(self) -> bool:
        return any(bundle.allowance.stops for bundle in self.bundles)


def quote(shortlist: Shortlist, occasion: Occasion) -> Quote:
    if shortlist.refusal or shortlist.tariff is None:
        return Quote(refusal=shortlist.refusal)
    try:
        own = _quote(shortlist, shortlist.tariff, occasion)
    except Unrated as doubt:
        own = Quote(measure=_measures(shortlist.service)[0], refusal=str(doubt))
    rivals = [quote(rival, occasion) for rival in shortlist.rivals]
    if any(_terms(rival) != _terms(own) for rival in rivals):
        return Quote(measure=own.measure, refusal=shortlist.doubt)
    if any(_usage_price(rival) != _usage_price(own) for rival in rivals):
        return replace(_without_usage_price(own), unpriced=shortlist.doubt)
    return own


def positions(shortlist: Shortlist) -> list[int]:
    """The seconds into a call at which its price may change, beginning with 0."""
    prices = [match.item.price for each in _reach(shortlist) for match in each.matches]
    edges = {second for price in prices for second in (price.from_second, price.to_second)}
    return sorted({0, *filter(None, edges)})


def is_banded(shortlist: Shortlist) -> bool:
    return any(
        any(match.item.price.band for match in each.matches)
        or any(bundle.allowance.band for bundle in each.bundles)
        for each in _reach(shortlist)
    )


def _reach(shortlist: Shortlist) -> Iterator[Shortlist]:
    yield shortlist
    for other in (*shortlist.rivals, *(m.referred for m in shortlist.matches if m.referred)):
        yield from _reach(other)


def _quote(shortlist: Shortlist, tariff: Tariff, occasion: Occasion) -> Quote:
    service, home = shortlist.service, tariff.home
    winner, found = None, Quote(measure=_measures(service)[0])
    try:
        winner = choose([m for m in shortlist.matches if is_usage(m.item.price)], occasion, home)
        if winner:
            found = _usage_quote(winner, shortlist, occasion)
        elif not shortlist.free:
            raise Unrated(shortlist.missing)
    except Unrated as doubt:
        measures = (bundle.measure(service) for bundle in shortlist.bundles)
        found = Quote(measure=next(measures, found.measure), unpriced=str(doubt))
    if found.refusal:
        return found
    extras = _extras(shortlist, winner, found.measure, occasion, home)
    found = replace(found, parts=(*found.parts, *extras))
    own = [part for part in found.parts if part in extras or (winner and part.item is winner.item)]
    if found.bundles and any(part.role == "rate" and part.amount for part in own):
        raise Unrated(
            "the sheet does not say whether its surcharge is due on included units; "
            "enter the whole price with `tariffbook correct`"
        )
    if winner or not shortlist.free:
        found = _with_increment(found, winner, tariff, service)
    found = _with_bundles(found, shortlist, occasion, home)
    vat, parts = on_one_side_of_vat(found.parts, net=occasion.net)
    return replace(found, parts=parts, vat=vat, currency=currency_of(parts) or tariff.currency)


def _measures(service: str) -> tuple[Measure, ...]:
    return _MEASURES.get(service, ("second",))


def _usage_quote(winner: Match, shortlist: Shortlist, occasion: Occasion) -> Quote:
    item, price = winner.item, winner.item.price
    found = Quote(measure=_measures(shortlist.service)[0], assumed=True)
    if shortlist.service != "mms" and (price.over_bytes or price.up_to_bytes):
        raise Unrated(
            f"the price {cite(item)} holds for a range of volume, which only an MMS is rated by; "
            "amend it with `tariffbook correct`"
        )
    if price.reference or price.amount is None:
        if winner.referred is None:
            raise Unrated(
                f"the price {cite(item)} refers to one that no sheet at hand prints; "
                "enter the amount with `tariffbook correct`"
            )
        # VAT is settled once, by the outermost quote, from the amounts as printed.
        found = quote(winner.referred, occasion)
        printed = [as_printed(part, found.measure) for part in found.parts]
        found = replace(found, parts=(Part(item, "pointer", _NOTHING), *printed))
        if price.amount is None or price.kind == "surcharge":
            return found
    elif (unit := parse_unit(price.per)) and unit.measure in _measures(shortlist.service):
        found = replace(found, measure=unit.measure)
    part = part_of(item, found.measure, "flat")
    if part.role == "flat":
        _check_flat(item, shortlist)
    return replace(found, parts=(*found.parts, part))


def _check_flat(item: Item, shortlist: Shortlist) -> None:
    """A price for a whole call cannot share a call with prices by the minute."""
    prices = [match.item.price for match in shortlist.matches if match.item.price.kind == "usage"]
    mixed = item.price.band and any(price.band and price.per != "call" for price in prices)
    if mixed or item.price.from_second:
        raise Unrated(
            f"the price {cite(item)} is for a whole call but holds for only part of one; "
            "amend it with `tariffbook correct`"
        )


def _extras(
    shortlist: Shortlist, winner: Match | None, measure: Measure, occasion: Occasion, home: Home
) -> list[Part]:
    """The set-up fee, surcharges, cap and day fee that go with a usage price."""
    groups: dict[tuple[str, bool], list[Match]] = {}
    for match in shortlist.matches:
        price = match.item.price
        beside = match.place is None or winner is None or match.place == winner.place
        only_points = price.reference is not None and price.amount is None and is_usage(price)
        # "0.45 plus the service charge" is not 0.45.
        only_points = only_points and (price.kind != "surcharge" or match is winner)
        # A cap for a day or a month is not this record's.
        periodic = price.kind == "cap" and price.per not in EACH_TIME
        if price.kind not in ("usage", "other") and beside and not only_points and not periodic:
            groups.setdefault((price.kind, parse_unit(price.per) is None), []).append(match)
    chosen = filter(None, (choose(group, occasion, home) for group in groups.values()))
    return [part_of(match.item, measure, "setup") for match in chosen]


def _with_increment(found: Quote, winner: Match | None, tariff: Tariff, service: str) -> Quote:
    price = winner.item.price if winner else None
    metered = any(part.role == "rate" for part in found.parts)
    if found.measure == "message" or (not metered and not found.unpriced):
        return replace(found, increment=EXACT, assumed=False)
    if increment := parse_increment(price and price.increment, found.measure):
        return replace(found, increment=increment, assumed=False)
    if price and price.reference:
        return found
    if winner and price and price.increment and found.measure == "second":
        raise Unrated(
            f'the increment "{price.increment}" of {describe(winner.item)} is not understood; '
            "amend it with `tariffbook correct`"
        )
    unit = parse_unit(price and price.per)
    unit = unit if unit and unit.measure == found.measure else None
    if unit and price and price.per and price.per[0].isdigit():  # a block is its own increment
        return replace(found, increment=Increment(unit.size, unit.size), assumed=False)
    if service in CALLS and (increment := parse_increment(tariff.increment, "second")):
        return replace(found, increment=increment, assumed=False)
    return replace(found, increment=_default_increment(found.measure, unit), assumed=True)


def _default_increment(measure: Measure, unit: Unit | None) -> Increment:
    """60/60 for calls. Data goes by the kB: a started GB would be a wild guess."""
    if measure == "byte":
        return Increment(KB, KB)
    return EXACT if unit and unit.size == 1 else WHOLE_MINUTES


def _with_bundles(found: Quote, shortlist: Shortlist, occasion: Occasion, home: Home) -> Quote:
    bundles = [
        bundle
        for bundle in sorted({*shortlist.bundles, *found.bundles}, key=lambda b: b.pool)
        if bundle.measure(shortlist.service) == found.measure
        and _is_open(bundle, shortlist, occasion)
    ]
    found = replace(found, bundles=tuple(bundles), included_increment=found.increment)
    costs_nothing = not found.unpriced and not found.total("rate") and not found.total("flat")
    if not bundles or (costs_nothing and not found.stops):
        return replace(found, bundles=())
    for bundle in bundles:
        check_band(bundle.allowance.band, home)
        if bundle.doubt:
            raise Unrated(bundle.doubt)
    if own := parse_increment(bundles[0].allowance.increment, found.measure):
        found = replace(found, included_increment=own)
    if found.stops:
        stopped = (
            f"{_USED_UP} and the service stops, so this usage has no price; "
            "check the record, or name the option that was booked on top"
        )
        return replace(_without_usage_price(found), unpriced=stopped)
    if found.unpriced and not found.unpriced.startswith(_USED_UP):
        return replace(found, unpriced=f"{_USED_UP}, and {found.unpriced}")
    return found


def _is_open(bundle: Bundle, shortlist: Shortlist, occasion: Occasion) -> bool:
    """An allowance for "all other times" means those outside the bands that are priced."""
    held = claim(bundle.allowance.band, occasion.moment)
    if held != Claim.OTHER_TIMES:
        return held != Claim.NONE
    prices = [match.item.price for each in _reach(shortlist) for match in each.matches]
    others = [price.band for price in prices if price.band and price.band.hours]
    if not others:
        raise Unrated(
            f"the sheet does not say when the allowance {bundle.origin.id} holds; "
            "add its hours with `tariffbook correct`"
        )
    return all(claim(band, occasion.moment) <= held for band in others)


def _without_usage_price(found: Quote) -> Quote:
    return replace(found, parts=tuple(p for p in found.parts if p.role not in ("rate", "flat")))


def _terms(found: Quote) -> tuple[object, ...]:
    """All that decides a charge while an allowance covers the usage."""
    included = found.included_increment if found.bundles else None
    fees = (found.total("setup"), found.total("day_fee"))
    return found.refusal, found.measure, found.bundles, included, fees


def _usage_price(found: Quote) -> tuple[object, ...]:
    amounts = (found.total("rate"), found.total("flat"), found.cap)
    return bool(found.unpriced), found.increment, amounts, found.vat, found.currency
