"""Exact amounts: rounding, and VAT put on or taken off."""

from decimal import Decimal
from fractions import Fraction

CHARGE_PLACES = 4
CENT_PLACES = 2


def round_half_up(amount: Fraction | Decimal, places: int = CENT_PLACES) -> Decimal:
    """Round exactly, halves away from zero, however many digits the amount has."""
    numerator, denominator = amount.as_integer_ratio()
    units = (2 * abs(numerator) * 10**places + denominator) // (2 * denominator)
    return Decimal(f"{-units if numerator < 0 else units}e-{places}")


def without_vat(gross: Fraction | Decimal, rate: Decimal) -> Fraction:
    return Fraction(gross) / (1 + Fraction(rate))


def with_vat(net: Fraction | Decimal, rate: Decimal) -> Fraction:
    return Fraction(net) * (1 + Fraction(rate))


def percent(rate: Decimal) -> str:
    """0.16 as "16 %"."""
    return f"{(rate * 100).normalize():f} %"
