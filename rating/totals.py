"""Rated usage added up for each subscriber, as far as a bill needs it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import polars as pl

from tariffbook.rating.batches import Batch
from tariffbook.rating.money import CHARGE_PLACES
from tariffbook.rating.timeline import day_number
from tariffbook.rating.verdicts import Verdict

_BATCHES_PER_SUM = 8
_SUMS = ("records", "charge", "billed", "included")
_REPEATED = "repeated"


class Heading(NamedTuple):
    """What the records on one line of a bill share."""

    kind: str | None
    unit: str | None
    currency: str | None
    vat: str | None
    vat_rate: Decimal | None
    reason: str | None


class Total(NamedTuple):
    heading: Heading
    records: int
    charge: int
    """In ten-thousandths."""
    billed: int
    included: int
    line: int
    """Of the first such record in the usage file."""


@dataclass(slots=True)
class Usage:
    """One subscriber's usage within the days of a bill."""

    totals: list[Total] = field(default_factory=list)
    repeated: int = 0


@dataclass(frozen=True, slots=True)
class Totals:
    subscribers: dict[str, Usage]
    headings: list[Heading]
    counted: pl.DataFrame
    """The `charge` that counts towards a minimum spend, by `subscriber`, `day` and `heading`."""


def add_up(batches: Iterable[Batch], first: date, last: date) -> Totals:
    """A row whose time cannot be read may belong to the bill, so it is counted as unrated."""
    sums = _Sum(("subscriber", "heading", "within"), pl.col(_SUMS).sum(), pl.col("line").min())
    counted = _Sum(("subscriber", "day", "heading"), pl.col("charge").sum())
    headings: dict[Heading, int] = {}
    table = None
    for batch in batches:
        table = _verdict_table(batch.verdicts, headings) if table is None else table
        rows = _labelled(batch, table, headings[_faulty(_REPEATED)], first, last)
        sums.add(rows)
        counted.add(rows.filter(pl.col("within") & pl.col("counts") & (pl.col("charge") != 0)))
    listed = list(headings)
    subscribers: dict[str, Usage] = defaultdict(Usage)
    for name, heading, within, records, *rest in sums.total().iter_rows():
        usage = subscribers[name]
        if within and listed[heading].reason == _REPEATED:
            usage.repeated = records
        elif within:
            usage.totals.append(Total(listed[heading], records, *rest))
    return Totals(dict(subscribers), listed, counted.total())


def exact(ten_thousandths: int) -> Fraction:
    return Fraction(ten_thousandths, 10**CHARGE_PLACES)


def _faulty(reason: str) -> Heading:
    return Heading(None, None, None, None, None, reason)


def _verdict_table(verdicts: list[Verdict], headings: dict[Heading, int]) -> pl.DataFrame:
    own = [Heading(v.kind, v.unit, v.currency, v.vat, v.vat_rate, v.reason) for v in verdicts]
    numbers = [headings.setdefault(heading, len(headings)) for heading in own]
    headings[_faulty(_REPEATED)] = len(headings)
    return pl.DataFrame({"heading": numbers, "counts": [verdict.counts for verdict in verdicts]})


def _labelled(
    batch: Batch, table: pl.DataFrame, repeated: int, first: date, last: date
) -> pl.DataFrame:
    rows, day = batch.rows, pl.col("day")
    if rows["day"].has_nulls():
        local = pl.col("start").dt.convert_time_zone(batch.zone).dt.date().cast(pl.Int32)
        rows = rows.with_columns(day.fill_null(local))
    return rows.hstack(table[rows["verdict"]]).with_columns(
        heading=pl.when("repeated").then(repeated).otherwise("heading"),
        within=day.is_between(day_number(first), day_number(last)).fill_null(True),
        records=pl.lit(1, pl.Int64),
    )


class _Sum:
    """A grouped sum that is folded now and then, so that it grows with its groups alone."""

    def __init__(self, keys: tuple[str, ...], *sums: pl.Expr) -> None:
        self._keys, self._sums = keys, sums
        self._parts: list[pl.DataFrame] = []

    def add(self, rows: pl.DataFrame) -> None:
        self._parts.append(rows.group_by(self._keys).agg(self._sums))
        if len(self._parts) > _BATCHES_PER_SUM:
            self._parts = [self.total()]

    def total(self) -> pl.DataFrame:
        if not self._parts:
            return pl.DataFrame()
        return pl.concat(self._parts).group_by(self._keys).agg(self._sums)
