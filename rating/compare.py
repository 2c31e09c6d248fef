"""What the same usage would cost on each plan."""

from calendar import monthrange
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

import polars as pl

from tariffbook.archive.model import Edition
from tariffbook.normalise.keys import name_key
from tariffbook.rating.bills import Bill
from tariffbook.rating.catalogue import Catalogue, Series
from tariffbook.rating.rater import Rater, Usage, read
from tariffbook.rating.terms import Terms
from tariffbook.rating.usage.form import UsageFormat
from tariffbook.sources import profiles
from tariffbook.sources.errors import UsageError

_ZERO = Decimal("0.00")


@dataclass(frozen=True, slots=True, kw_only=True)
class PlanCost:
    """The sum of all subscribers' bills on one plan."""

    plan: str
    operator: str | None
    on: date
    first: date
    last: date
    fees: Decimal
    """With what is left of a minimum spend."""
    usage: Decimal
    total: Decimal
    """With VAT, where the plan's prices are net."""
    currency: str | None
    complete: bool
    unrated: int
    reason: str | None
    """The first thing that the total leaves out."""


def compare(
    editions: Sequence[Edition],
    usage: Usage,
    *,
    on: date | None = None,
    first: date | None = None,
    last: date | None = None,
    plans: Sequence[str] = (),
    form: UsageFormat | None = None,
    whole_call: bool = False,
) -> list[PlanCost]:
    """Cheapest first, but a plan that cannot price all of the usage comes after those that can.
    Plans in different currencies are ranked apart.

    Fees run for the calendar months that the usage touches, unless `first` and `last` say
    otherwise, and the prices are those of the usage's last day, unless `on` does.
    """
    catalogue = Catalogue(editions)
    usage = usage if isinstance(usage, str | Path) else list(usage)
    if isinstance(usage, str | Path) and Path(usage).is_fifo():
        raise UsageError(f"{usage}: compare reads the usage once for each plan; save it as a file")
    for plan in plans:
        catalogue.holders(plan)
    if on is None or first is None or last is None:
        begins, ends = _days_of(read(usage, _zone(catalogue), form), _zone(catalogue))
        on, first = on or ends, first or begins.replace(day=1)
        last = last or ends.replace(day=monthrange(ends.year, ends.month)[1])
    costs = []
    for operator, plan in dict.fromkeys(_offered(catalogue.series, on)):
        if not plans or name_key(plan) in map(name_key, plans):
            own = [
                e for line in catalogue.series if line.operator == operator for e in line.editions
            ]
            rater = Rater(own, Terms(plan=plan, on=on, whole_call=whole_call))
            costs.append(
                _cost(plan, operator, rater.bill(usage, first, last, form), on, first, last)
            )
    if not costs:
        raise UsageError(f"no plan that rates usage is in force on {on}; choose a day with --on")
    costs.sort(key=lambda cost: (not cost.complete, cost.unrated, cost.total, cost.plan))
    currencies = [cost.currency for cost in costs]
    return sorted(costs, key=lambda cost: currencies.index(cost.currency))


def _zone(catalogue: Catalogue) -> str:
    codes = sorted({line.editions[-1].sheet.sheet.country or "" for line in catalogue.series})
    zones = {profiles.country(code).timezone for code in codes if code}
    return (zones.pop() if len(zones) == 1 else None) or "UTC"


def _days_of(records: Iterable[pl.DataFrame], zone: str) -> tuple[date, date]:
    start = pl.col("start")
    ends = (frame.select(start.min().append(start.max())) for frame in records)
    days = pl.concat(ends).select(start.dt.convert_time_zone(zone).dt.date()).drop_nulls()
    if days.is_empty():
        raise UsageError("the usage has no record with a start; there is nothing to compare")
    return min(days.to_series()), max(days.to_series())


def _offered(series: list[Series], on: date) -> Iterator[tuple[str | None, str]]:
    """The plans of sheets that price or include some telephony."""
    for line in series:
        edition = line.in_force(on)
        if edition and (edition.sheet.allowances or any(p.service for p in edition.sheet.prices)):
            plans = line.offers(edition).values()
            yield from ((line.operator, plan.name) for plan in plans if plan.kind != "option")


def _cost(
    plan: str, operator: str | None, bills: list[Bill], on: date, first: date, last: date
) -> PlanCost:
    lines = [line for bill in bills for line in bill.lines]
    return PlanCost(
        plan=plan,
        operator=operator,
        on=on,
        first=first,
        last=last,
        fees=sum((line.amount or _ZERO for line in lines if line.kind != "usage"), _ZERO),
        usage=sum((line.amount or _ZERO for line in lines if line.kind == "usage"), _ZERO),
        total=sum((bill.total for bill in bills), _ZERO),
        currency=next((bill.currency for bill in bills if bill.currency), None),
        complete=all(bill.complete for bill in bills),
        unrated=sum(bill.unrated for bill in bills),
        reason=next((line.reason for line in lines if line.reason), None),
    )
