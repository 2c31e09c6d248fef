"""One price out of those that match, or the reason why none can be billed."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from tariffbook.normalise.model import Band, Price
from tariffbook.rating.bands import Claim, Moment, claim, heeds_holidays, is_defined, lies_within
from tariffbook.rating.home import Home
from tariffbook.rating.shortlists import Match
from tariffbook.rating.tariffs import Item
from tariffbook.rating.timeline import national_holidays

_LONGEST_LABEL = 60
_ANY_YEAR = 2020


class Unrated(Exception):
    """Carries the reason out of a chain of references. It never leaves the rating stage."""


class Occasion(NamedTuple):
    moment: Moment
    position: int
    """Seconds into the call."""
    net: bool


def choose(matches: Sequence[Match], occasion: Occasion, home: Home) -> Match | None:
    """The most specific price that holds on this occasion. Raises Unrated if that is in doubt."""
    holding = [match for match in matches if _holds(match.item.price, occasion)]
    if not holding:
        return None
    best = _highest(holding, lambda match: (match.rank, _band_rank(match.item.price, occasion)))
    bands = [match.item.price.band for match in best]
    best = [m for m in best if not any(lies_within(band, m.item.price.band) for band in bands)]
    best = _highest(best, lambda match: _standing(match.item.price))
    for match in matches:
        if match.rank >= best[0].rank:
            check_band(match.item.price.band, home)
    wanted = preferred([match.item for match in best], net=occasion.net)
    item = settled(wanted)
    return next(match for match in best if match.item is item)


def preferred(items: list[Item], *, net: bool) -> list[Item]:
    """Of a price that is printed both with and without VAT, the one that was asked for."""
    if not {"included", "excluded"} <= {item.price.vat for item in items}:
        return items
    return [item for item in items if item.price.vat != ("included" if net else "excluded")]


def settled(items: list[Item]) -> Item:
    """The one price that equally specific records agree on, fit to be billed."""
    first = min(items, key=lambda i: (i.price.status != "accepted", i.price.increment is None))
    other = next((item for item in items if not _agree(first, item)), None)
    for item in filter(None, (first, other)):
        if item.price.status != "accepted":
            raise Unrated(
                f"the price {cite(item)} awaits review; settle it with `tariffbook correct`"
            )
    if first.price.bound != "exact" and first.price.kind not in ("cap", "minimum_spend"):
        limit = "ceiling" if first.price.bound == "max" else "lowest price"
        raise Unrated(
            f"the sheet prints only a {limit}, {cite(first)}; "
            "enter the real price with `tariffbook correct`"
        )
    if other is not None:
        raise Unrated(_tie(first, other))
    return first


def check_band(band: Band | None, home: Home) -> None:
    if band is None:
        return
    if not is_defined(band):
        raise Unrated(
            f'the sheet does not say when "{band.name}" is; add its hours with `tariffbook correct`'
        )
    if home.zone is None:
        raise Unrated("its time band is in an unknown time zone; give --sheet-timezone")
    if heeds_holidays(band) and national_holidays(home.code, _ANY_YEAR) is None:
        raise Unrated("the price depends on the holidays of an unknown country; ingest --country")


def describe(item: Item) -> str:
    """A price in the sheet's own words: "0.49 per minute (to fixed lines, Peak)"."""
    price = item.price
    amount = price.reference.text if price.amount is None and price.reference else price.amount
    per = f" per {price.per}" if price.per and price.per != "once" and price.amount else ""
    return f"{amount if amount is not None else price.raw}{per}" + _bracketed(price)


def cite(item: Item) -> str:
    return f"{describe(item)} [{item.origin.id}]"


def short(label: str) -> str:
    label = " ".join(label.split())
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 3]}..."


def _bracketed(price: Price) -> str:
    words = [short(price.label)] if price.label else []
    if price.band and price.context and price.label == price.band.name:
        words.insert(0, short(price.context[0]))
    if price.band and price.band.name not in "".join(words):
        words.append(price.band.name)
    return f" ({', '.join(words)})" if words else ""


def _highest(matches: list[Match], rank: Callable[[Match], tuple[object, ...]]) -> list[Match]:
    top = max(map(rank, matches))
    return [match for match in matches if rank(match) == top]


def _holds(price: Price, occasion: Occasion) -> bool:
    position = occasion.position
    within = (price.from_second or 0) <= position < (price.to_second or position + 1)
    return within and claim(price.band, occasion.moment) != Claim.NONE


def _band_rank(price: Price, occasion: Occasion) -> tuple[bool, Claim]:
    """An offer or a first minute that names no band is meant for all bands."""
    across_bands = price.band is None and (price.offer or _is_partial(price))
    return across_bands, claim(price.band, occasion.moment)


def _standing(price: Price) -> tuple[bool, ...]:
    return price.offer, _is_partial(price), not price.struck, price.kind == "usage"


def _is_partial(price: Price) -> bool:
    return bool(price.from_second or price.to_second)


def _agree(one: Item, other: Item) -> bool:
    a, b = one.price, other.price
    if a.kind == b.kind == "surcharge" and a.reference and a.reference == b.reference:
        return a.per != b.per or a.amount == b.amount
    free = a.amount == b.amount == 0
    return (
        (a.amount, a.bound, a.reference) == (b.amount, b.bound, b.reference)
        and (free or (a.per, one.currency) == (b.per, other.currency))
        and (free or b.increment in (None, a.increment))
    )


def _tie(one: Item, other: Item) -> str:
    sizes = {(item.price.over_bytes, item.price.up_to_bytes) for item in (one, other)}
    remedy = "amend or reject one with `tariffbook correct`"
    if len(sizes) > 1:
        remedy = "they differ by size, so give the size in the bytes column"
    elif one.origin.edition is not other.origin.edition:
        remedy = "if one sheet replaced the other, close its series with `tariffbook end`"
    return f"two prices fit equally well, {cite(one)} and {cite(other)}; {remedy}"
