"""A fixed fee that follows a consumer price index, with a tolerance band and a moving base."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from tariffbook.rating.money import round_half_up
from tariffbook.sources.errors import UsageError

TOLERANCE = Decimal("0.01")
_ADJUSTED_IN = 4
"""The month of the following year from whose first day a year's index counts."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Adjustment:
    """What one year's index does to the fee."""

    year: int
    index: Decimal
    base: Decimal
    """The index that it is measured against: the last one that left the band."""
    change_percent: Decimal
    action: Literal["none", "raise", "waived", "lower"]
    effective: date | None
    """A reduction is due on this day; a rise may be made from it until the year's end."""
    fee: Decimal
    credit: Decimal
    """Waived rises that have not yet been set against a reduction."""


def index_fee(
    fee: Decimal,
    index: Mapping[int, Decimal],
    *,
    start_year: int | None = None,
    tolerance: Decimal = TOLERANCE,
    waived: Collection[int] = (),
) -> list[Adjustment]:
    """The fee through the years of a contract that began in `start_year`.

    The first base is the index of the year before. `waived` are the index years whose rise the
    operator does not make.
    """
    if fee < 0 or tolerance < 0:
        raise UsageError("the fee and the band must not be negative; give them as 19.90 and 1")
    years = _years(index, start_year)
    adjustments = list(_adjustments(fee, index, years, Fraction(tolerance), waived))
    if idle := sorted(set(waived) - {a.year for a in adjustments if a.action == "waived"}):
        raise UsageError(f"the index of {idle[0]} allows no rise to waive; name the index's year")
    return adjustments


def _years(index: Mapping[int, Decimal], start_year: int | None) -> range:
    if len(index) < 2:
        raise UsageError("an index series needs two years or more; give each as 2018=112.0")
    start = min(index) + 1 if start_year is None else start_year
    if not date.min.year < start <= max(index) < date.max.year:
        raise UsageError(f"the series does not reach {start}; add that year's index")
    for year in range(start - 1, max(index) + 1):
        if index.get(year, 0) <= 0:
            raise UsageError(f"the series has no index above 0 for {year}; add it")
    return range(start, max(index) + 1)


def _adjustments(
    fee: Decimal,
    index: Mapping[int, Decimal],
    years: range,
    tolerance: Fraction,
    waived: Collection[int],
) -> Iterator[Adjustment]:
    base, credit = index[years[0] - 1], Decimal("0.00")
    for year in years:
        change = Fraction(index[year]) / Fraction(base) - 1
        step = round_half_up(Fraction(fee) * (1 + change)) - fee
        action: Literal["none", "raise", "waived", "lower"]
        if not change or abs(change) < tolerance:
            action = "none"
        elif change < 0:
            set_off = min(credit, -step)
            action, fee, credit = "lower", fee + step + set_off, credit - set_off
        elif year in waived:
            action, credit = "waived", credit + step
        else:
            action, fee = "raise", fee + step
        yield Adjustment(
            year=year,
            index=index[year],
            base=base,
            change_percent=round_half_up(change * 100),
            action=action,
            effective=date(year + 1, _ADJUSTED_IN, 1) if action in ("raise", "lower") else None,
            fee=fee,
            credit=credit,
        )
        base = base if action == "none" else index[year]
