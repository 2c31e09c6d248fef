"""How an amount was printed, and how far its reading can be trusted."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from tariffbook.normalise.model import Price, Sheet

Medium = Literal["scan", "text", "digital"]
"""`text` may be what earlier OCR left; `digital` holds the very characters that were published."""

_NUMBER = re.compile(r"(\d+(?:[.,'’]\d+)*)([.,][-–—])?")
_SEPARATOR = re.compile(r"\D")


@dataclass(frozen=True, slots=True)
class Printed:
    """The number in a price's printed text."""

    text: str
    digits: str
    decimals: int
    scale: int
    """The power of ten that makes the amount of it: -2 for cents."""

    @property
    def unit(self) -> Decimal:
        """What its last digit is worth in whole currency units: 0.0001 for "35,44 ct"."""
        return Decimal(1).scaleb(self.scale - self.decimals)


def printed(price: Price) -> Printed | None:
    """None for a word, a zero, "9,-" or "1.000", none of which can have lost or gained a digit."""
    if not price.amount:
        return None
    wanted = _SEPARATOR.sub("", f"{price.amount:f}").strip("0")
    for number, dash in _NUMBER.findall(price.raw):
        groups = _SEPARATOR.split(number)
        digits = "".join(groups)
        if digits.strip("0") != wanted:
            continue
        decimals = len(groups[-1]) if len(groups) > 1 else 0
        grouped = decimals == 3 and Decimal(digits) == abs(price.amount)
        scale = price.amount.adjusted() - Decimal(digits).adjusted() + decimals
        # At any other scale a person has moved the comma, and the print no longer counts.
        return (
            None
            if dash or grouped or scale not in (0, -2)
            else Printed(number, digits, decimals, scale)
        )
    return None


def rounded(amount: Decimal, unit: Decimal, rounding: str) -> Decimal:
    """To a multiple of `unit`. Unlike `quantize`, it takes an amount of any length."""
    return (amount / unit).to_integral_value(rounding) * unit


def media(sheet: Sheet) -> list[Medium]:
    """The medium of each price."""
    scanned = {page.number for page in sheet.pages if page.ocr}
    return [
        "scan"
        if price.page in scanned
        else "text"
        if price.line is not None and price.bbox is None
        else "digital"
        for price in sheet.prices
    ]
