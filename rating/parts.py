"""The prices of a quote as exact amounts, all in one currency and on one side of VAT."""

from fractions import Fraction
from typing import Literal, NamedTuple

from tariffbook.normalise.model import Vat
from tariffbook.rating.choice import Unrated, cite
from tariffbook.rating.money import with_vat, without_vat
from tariffbook.rating.tariffs import Item
from tariffbook.rating.units import Measure, parse_unit

Role = Literal["rate", "flat", "setup", "cap", "day_fee", "pointer"]
"""A `rate` is for each second, byte or message and a `flat` price for a call of any length;
allowances cover both. A `pointer` is a reference, and adds nothing itself."""

EACH_TIME = (None, "call", "once")


class Part(NamedTuple):
    item: Item
    role: Role
    amount: Fraction


def part_of(item: Item, measure: Measure, each_time: Role) -> Part:
    """A price by what its unit makes of it: a rate, or an amount owed once."""
    price = item.price
    if price.amount is None:
        raise Unrated(f"{cite(item)} has no amount; enter it with `tariffbook correct`")
    amount, unit = Fraction(price.amount), parse_unit(price.per)
    if price.kind in ("setup", "cap", "day_fee"):
        return Part(item, price.kind, amount)
    if unit and unit.measure == measure:
        return Part(item, "rate", amount / unit.size)
    # "Per minute or SMS" and "per call or SMS" print one amount for both.
    shared = price.per in EACH_TIME or (price.also and price.per == "minute")
    if not amount or (measure == "message" and shared):
        return Part(item, "rate", amount)
    if price.per == "call" or (price.per == "message" and price.also):
        return Part(item, each_time, amount)
    raise Unrated(
        f"the price {cite(item)} has no unit that fits this usage; "
        "set `per` with `tariffbook correct`"
    )


def as_printed(part: Part, measure: Measure) -> Part:
    """A part before any VAT was put on or taken off."""
    if part.role == "pointer":
        return part
    return part._replace(amount=part_of(part.item, measure, part.role).amount)


def on_one_side_of_vat(
    parts: tuple[Part, ...], *, net: bool
) -> tuple[Vat | None, tuple[Part, ...]]:
    """The net side if that is asked for, else the gross side unless all are net."""
    priced = [part for part in parts if part.role != "pointer"]
    sides = {part.item.price.vat for part in [p for p in priced if p.amount] or priced}
    if not sides or None in sides:
        return None, parts
    side: Vat = "excluded" if net or sides == {"excluded"} else "included"
    return side, tuple(_moved(part, side) for part in parts)


def _moved(part: Part, side: Vat) -> Part:
    if not part.amount or part.item.price.vat == side:
        return part
    if (rate := part.item.origin.vat_rate) is None:
        raise Unrated(
            "the VAT rate of this date is not on record; add it to the country's profile, "
            "or ingest the sheet with --country"
        )
    return part._replace(
        amount=(without_vat if side == "excluded" else with_vat)(part.amount, rate)
    )


def currency_of(parts: tuple[Part, ...]) -> str | None:
    currencies = {part.item.currency for part in parts if part.amount}
    if len(currencies) > 1:
        raise Unrated(
            "its prices are in different currencies; amend them with `tariffbook correct`"
        )
    return next(iter(currencies), None)
