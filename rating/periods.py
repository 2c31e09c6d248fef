"""Billing periods, which run from a subscription's start."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import date, timedelta

import polars as pl

DAYS_IN = {"day": 1, "week": 7, "2 weeks": 14, "4 weeks": 28, "28 days": 28, "30 days": 30}
MONTHS_IN = {"month": 1, "quarter": 3, "3 months": 3, "6 months": 6, "year": 12}

_ONE_DAY = timedelta(days=1)
_NEW_YEAR = date(1970, 1, 1)


def months_after(start: date, months: int) -> date:
    """The same day of a later month, or that month's last day if it is too short."""
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    return date(year, month + 1, min(start.day, monthrange(year, month + 1)[1]))


def periods(
    kind: str, start: date | None, first: date, last: date, default_start: date
) -> Iterator[tuple[date, date]]:
    """The first and last day of each period that touches the days from `first` to `last`."""

    def begins(number: int) -> date:
        if kind in DAYS_IN:
            return (start or default_start) + timedelta(days=number * DAYS_IN[kind])
        return months_after(start or _NEW_YEAR, number * MONTHS_IN[kind])

    if kind in DAYS_IN:
        number = (first - begins(0)).days // DAYS_IN[kind]
    else:
        anchor = begins(0)
        number = ((first.year - anchor.year) * 12 + first.month - anchor.month) // MONTHS_IN[kind]
        number -= begins(number) > first
    while begins(number) <= last:
        yield begins(number), begins(number + 1) - _ONE_DAY
        number += 1


def period_number(kind: str, day: pl.Expr, start: pl.Expr, default_start: pl.Expr) -> pl.Expr:
    """The period in which each day falls. All three are days since 1970; `start` may be null."""
    if kind in DAYS_IN:
        return (day - start.fill_null(default_start)) // DAYS_IN[kind]
    day, start = day.cast(pl.Date), start.fill_null(0).cast(pl.Date)
    months = (day.dt.year() - start.dt.year()) * 12 + day.dt.month() - start.dt.month()
    early = (day.dt.day() < start.dt.day()) & (day != day.dt.month_end())
    return (months - early.cast(pl.Int32)) // MONTHS_IN[kind]
