"""A price in the few words that both the terminal and the web app show."""

from decimal import Decimal

from tariffbook.normalise.model import Price

_BOUNDS = {"exact": "", "max": "max. ", "min": "from "}


def amount_text(price: Price) -> str:
    if price.amount is None:
        return price.reference.text if price.reference else price.raw or "?"
    return f"{_BOUNDS[price.bound]}{price.amount:f}"


def unit_text(price: Price) -> str:
    if price.per == "once":
        return f"{price.currency or ''} once".strip()
    return "/".join(filter(None, (price.currency, price.per)))


def caveats(price: Price) -> list[str]:
    """What else a reader must know to take the amount rightly."""
    notes = (
        price.vat == "excluded" and "net",
        price.kind == "surcharge" and "surcharge",
        price.option and f"with {price.option}",
        price.offer and "offer",
        price.struck and "struck out",
        price.starts and f"from {price.starts}",
        price.ends and f"until {price.ends}",
    )
    return [note for note in notes if note]


def percent(old: Decimal | None, new: Decimal | None) -> str:
    return f"{(new - old) / abs(old):+.1%}" if old and new is not None and new != old else ""
