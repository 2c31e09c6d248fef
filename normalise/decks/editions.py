"""A deck's rows by their effective dates, as one whole list of prices for each date."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from tariffbook.normalise.model import Place, Price
from tariffbook.sources.errors import InputError
from tariffbook.sources.limits import MAX_DECK_PRICES

NAME = "the rate deck"


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    """What one row says about one prefix. It has no prices if it withdraws the prefix."""

    place: Place
    effective: date | None
    prices: tuple[Price, ...]


def editions(
    entries: Sequence[Entry], valid_from: date | None
) -> Iterator[tuple[date | None, tuple[Price, ...]]]:
    """Oldest first. A row stays in force until a later one is given for its prefix.

    Undated rows, and those in force by `valid_from`, make up an edition of that date.
    """
    by_date: dict[date | None, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_date[entry.effective].append(entry)
    dates = sorted(by_date, key=lambda day: day or date.min)
    starts = [valid_from if day is None else max(day, valid_from or day) for day in dates]
    _check_size(len(set(starts)), sum(len(entry.prices) for entry in entries))
    in_force: dict[tuple[object, ...], list[Price]] = {}
    for index, day in enumerate(dates):
        in_force |= _by_subject(by_date[day])
        for entry in by_date[day]:
            if not entry.prices:
                for direction in ("out", "in"):
                    in_force.pop((entry.place, direction), None)
        if index + 1 == len(dates) or starts[index + 1] != starts[index]:
            yield starts[index], tuple(price for prices in in_force.values() for price in prices)


def _by_subject(entries: list[Entry]) -> dict[tuple[object, ...], list[Price]]:
    """Two rows of one date for one prefix both stay, so that the quality checks see them."""
    found: dict[tuple[object, ...], list[Price]] = defaultdict(list)
    for entry in entries:
        for price in entry.prices:
            found[entry.place, price.direction].append(price)
    return found


def _check_size(dates: int, prices: int) -> None:
    if dates * prices > MAX_DECK_PRICES:
        raise InputError(
            NAME,
            f"{prices:,} prices on {dates:,} effective dates are past the limit of "
            f"{MAX_DECK_PRICES:,} in all",
            "give --valid-from, which makes one edition of all dates up to it, or split the deck",
        )
