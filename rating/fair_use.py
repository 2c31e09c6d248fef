"""The data that a plan must allow in the EU without a surcharge, by Regulation (EU) 2016/2286."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import ceil

from tariffbook.rating.money import CHARGE_PLACES, round_half_up, without_vat
from tariffbook.rating.units import KB
from tariffbook.sources.errors import UsageError

_FACTOR = 2


@dataclass(frozen=True, slots=True, kw_only=True)
class DataLimit:
    fee: Decimal
    net_fee: Decimal
    wholesale: Decimal
    """For one GB, without VAT."""
    limit_gb: Decimal
    limit_mb: int
    """Rounded up, because the limit is a minimum."""
    whole_allowance: bool
    """The plan includes less than the formula gives, so all of it can be used."""


def data_limit(
    fee: Decimal, wholesale: Decimal, vat_rate: Decimal, included_gb: Decimal | None = None
) -> DataLimit:
    """Twice what the monthly fee, less VAT, buys at the wholesale price. A net fee has rate 0."""
    if wholesale <= 0 or min(fee, vat_rate, included_gb or 0) < 0:
        raise UsageError("the wholesale price must be above 0, and no figure below it; check them")
    net = without_vat(fee, vat_rate)
    allowed = _FACTOR * net / Fraction(wholesale)
    limit = allowed if included_gb is None else min(allowed, Fraction(included_gb))
    return DataLimit(
        fee=fee,
        net_fee=round_half_up(net, CHARGE_PLACES),
        wholesale=wholesale,
        limit_gb=round_half_up(limit),
        limit_mb=ceil(limit * KB),
        whole_allowance=limit < allowed,
    )
