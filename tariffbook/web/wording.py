"""Values in the words that the pages show."""

from calendar import day_abbr
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from tariffbook.archive.model import Entry
from tariffbook.captions import amount_text, caveats, percent, unit_text
from tariffbook.export.cells import cell_text
from tariffbook.normalise.keys import headings
from tariffbook.normalise.model import Allowance, Band, Place, Price, Unplaced


def figure(value: Price | Allowance | Unplaced) -> str:
    if isinstance(value, Allowance):
        return "unlimited" if value.quantity is None else f"{value.quantity:f}"
    return amount_text(value) if isinstance(value, Price) else value.raw or "?"


def unit(value: Price | Allowance | Unplaced) -> str:
    if isinstance(value, Allowance):
        return f"{value.unit}/{value.period}"
    return unit_text(value) if isinstance(value, Price) and not value.reference else ""


def tags(price: Price) -> list[str]:
    return [price.increment, *caveats(price)] if price.increment else caveats(price)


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
