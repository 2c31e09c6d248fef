"""What the prices of one table show about each other."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.facts.vat import net_and_gross
from tariffbook.normalise.model import Finding, Price
from tariffbook.normalise.wording import says


def compared(prices: list[Price], conventions: Conventions) -> list[Price]:
    """The same prices in the same order, completed or put in doubt by their neighbours."""
    prices = _with_tax_shares(_with_unit_of_column(prices))
    return _with_units_checked(_with_twins_taxed(prices, conventions), conventions.vat_rates)


def _with_tax_shares(prices: list[Price]) -> list[Price]:
    """The amount between a net and a gross one that is their difference is the VAT itself."""
    result = list(prices)
    for index in range(1, len(prices) - 1):
        net, share, gross = prices[index - 1 : index + 2]
        taxed = (net.vat, gross.vat) == ("excluded", "included") and share.per == net.per
        if taxed and net.amount and share.amount and gross.amount and share.amount < net.amount:
            last_digit = Decimal(1).scaleb(int(gross.amount.as_tuple().exponent))
            is_share = abs(net.amount + share.amount - gross.amount) <= last_digit
            result[index] = replace(share, vat=None, kind="other") if is_share else share
    return result


def _with_unit_of_column(prices: list[Price]) -> list[Price]:
    """A levy of some cents with no unit, among levies per kWh, is one too."""
    units: dict[int | None, list[str | None]] = defaultdict(list)
    for price in prices:
        units[price.column].append(price.per)
    metered = {
        column
        for column, pers in units.items()
        if set(pers) == {None, "kWh"} and pers.count("kWh") > 2 * pers.count(None)
    }
    return [
        replace(price, per="kWh", kind="usage")
        if price.column in metered and price.per is None and price.amount and price.amount < 1
        else price
        for price in prices
    ]


def _with_twins_taxed(prices: list[Price], conventions: Conventions) -> list[Price]:
    """Two amounts under the same words that differ by VAT are net and gross."""
    twins: dict[object, list[int]] = defaultdict(list)
    for index, price in enumerate(prices):
        # What its header says of VAT beats a ratio, which two tariffs may have by chance.
        if not any(says(conventions.words, text, "vat") for text in price.context[:1]):
            twins[price.label, price.context, price.plans, price.per].append(index)
    result = list(prices)
    for indexes in (indexes for indexes in twins.values() if len(indexes) == 2):
        first, second = (prices[index] for index in indexes)
        settled = {first.vat, second.vat} == {"included", "excluded"}
        if first.amount and second.amount and not (first.offer or second.offer or settled):
            vats = net_and_gross(first.amount, second.amount, rates=conventions.vat_rates)
            for index, vat in zip(indexes, vats or (), strict=False):
                result[index] = replace(prices[index], vat=vat)
    return result


def _with_units_checked(prices: list[Price], rates: Sequence[Decimal]) -> list[Price]:
    """A gross amount with another unit than its net one stands under the wrong header."""
    result = prices[:1]
    for left, price in pairwise(prices):
        paired = left.row == price.row and (left.vat, price.vat) == ("excluded", "included")
        if paired and left.amount and price.amount and left.per != price.per:
            scales = (price.amount.scaleb(shift) for shift in (-2, 0, 2))
            if any(net_and_gross(left.amount, gross, rates=rates) for gross in scales):
                message = "it is the gross of the amount on its left, but has another unit"
                finding = Finding(
                    check="uncertain_place", severity="review", message=message, page=price.page
                )
                price = replace(price, status="review", findings=(*price.findings, finding))
        result.append(price)
    return result
