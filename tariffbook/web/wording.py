"""Values in the words that the pages show."""

from collections.abc import Callable
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from tariffbook.archive.model import Entry
from tariffbook.export.cells import cell_text
from tariffbook.normalise.keys import headings
from tariffbook.normalise.model import Allowance, Price, Unplaced

_BOUNDS = {"exact": "", "max": "max. ", "min": "from "}


def figure(value: Price | Allowance | Unplaced) -> str:
    if isinstance(value, Allowance):
        return "unlimited" if value.quantity is None else f"{value.quantity:f}"
    if isinstance(value, Unplaced) or value.amount is None:
        return value.raw or "?"
    return f"{_BOUNDS[value.bound]}{value.amount:f}"


def unit(value: Price | Allowance | Unplaced) -> str:
    if isinstance(value, Allowance):
        return f"{value.unit} / {value.period}"
    if isinstance(value, Unplaced) or value.amount is None:
        return ""
    per = "once" if value.per == "once" else value.per and f"/ {value.per}"
    return " ".join(filter(None, (value.currency, per)))


def tags(price: Price) -> list[str]:
    """What else a reader must know to take the amount rightly."""
    notes = (
        price.increment,
        price.vat == "excluded" and "net",
        price.kind == "surcharge" and "surcharge",
        price.option and f"with {price.option}",
        price.offer and "offer",
        price.struck and "struck out",
        price.ends and f"until {price.ends}",
    )
    return [note for note in notes if note]


def standing(entry: Entry) -> str:
    if entry.rejected:
        return "rejected"
    return "unplaced" if isinstance(entry.value, Unplaced) else entry.value.status


def percent(old: Decimal | None, new: Decimal | None) -> str:
    return f"{(new - old) / abs(old):+.1%}" if old and new is not None and new != old else ""


FILTERS: dict[str, Callable[..., Any]] = {
    "figure": figure,
    "unit": unit,
    "tags": tags,
    "standing": standing,
    "percent": percent,
    "headings": lambda price: list(headings(price)),
    "plain": cell_text,
    "exact": lambda amount: f"{amount:f}",
    "basename": lambda path: PurePath(path).name,
}
