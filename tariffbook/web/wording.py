"""Values in the words that the pages show."""

from calendar import day_abbr
from collections.abc import Callable
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from tariffbook.archive.model import Entry
from tariffbook.export.cells import cell_text
from tariffbook.normalise.keys import headings
from tariffbook.normalise.model import Allowance, Band, Place, Price, Unplaced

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


def reach(value: Price | Allowance) -> list[tuple[str, str]]:
    """The usage that it was understood to hold for, so that a reviewer can see a misreading."""
    facts = {
        "Called": value.destination and _place(value.destination),
        "Visited": value.visited and _place(value.visited),
        "Time": value.band and _band(value.band),
        "Option": value.option,
        "Only if": isinstance(value, Price) and value.condition,
    }
    return [(name, words) for name, words in facts.items() if words]


def _place(place: Place) -> str:
    names = (
        *(kind.replace("_", "-") for kind in place.domestic),
        *place.networks,
        *place.numbers,
        *(f"{prefix}…" for prefix in place.prefixes),
        *place.countries,
        place.local and "the visited country",
        place.rest_of_world and "rest of the world",
        place.line and f"{place.line} only",
    )
    return ", ".join(name for name in names if name)


def _band(band: Band) -> str:
    times = [
        f"{', '.join(day_abbr[day - 1] for day in hours.days)} "
        f"{hours.start // 60}:{hours.start % 60:02}–{hours.end // 60}:{hours.end % 60:02}"
        for hours in band.hours
    ]
    times += ["holidays"] * band.holidays + ["all other times"] * band.otherwise
    return f"{band.name}: {'; '.join(times) or 'not defined'}"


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
    "reach": reach,
    "standing": standing,
    "percent": percent,
    "headings": lambda price: list(headings(price)),
    "plain": cell_text,
    "exact": lambda amount: f"{amount:f}",
    "basename": lambda path: PurePath(path).name,
}
