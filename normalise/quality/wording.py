"""Pieces of the sentences that the checks write."""

from collections.abc import Iterable
from decimal import Decimal

from tariffbook.normalise.model import Price

_LONGEST_QUOTE = 70
_MOST_LISTED = 6


def money(amount: Decimal | None, currency: str | None = None) -> str:
    if amount is None:
        return "no amount"
    return f"{amount:f} {currency}" if currency else f"{amount:f}"


def percent(rate: Decimal) -> str:
    return f"{(rate * 100).normalize():f} %"


def quote(text: str) -> str:
    words = " ".join(text.split())
    return f'"{words}"' if len(words) <= _LONGEST_QUOTE else f'"{words[:_LONGEST_QUOTE]}…"'


def listing(names: Iterable[str]) -> str:
    unique = list(dict.fromkeys(names))
    shown = ", ".join(unique[:_MOST_LISTED])
    return (
        shown if len(unique) <= _MOST_LISTED else f"{shown} and {len(unique) - _MOST_LISTED} more"
    )


def spot(price: Price) -> str:
    """Where a price stands, to follow a noun: " on page 3"."""
    if price.line is not None:
        return f" in line {price.line}"
    return "" if price.page is None else f" on page {price.page}"
