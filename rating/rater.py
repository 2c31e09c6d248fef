"""The way into rating: editions and terms in, charges and bills out."""

import os
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from tariffbook.archive.model import Edition
from tariffbook.rating.accounts import Accounts, cut_at_offers, stints_of
from tariffbook.rating.batches import ROWS_PER_PARTITION, Batch, rate_batches
from tariffbook.rating.bills import Bill, make_bills
from tariffbook.rating.catalogue import Catalogue, Contract
from tariffbook.rating.home import Home
from tariffbook.rating.pricer import Pricer
from tariffbook.rating.rows import frames
from tariffbook.rating.terms import Terms
from tariffbook.rating.usage.form import UsageFormat
from tariffbook.rating.usage.reader import read_usage, usage_from_rows
from tariffbook.sources.errors import UsageError

if TYPE_CHECKING:
    from tariffbook.archive.store import Store

Usage = str | Path | Iterable[Mapping[str, object]]
"""A usage file, or rows with its columns."""

_YEARS = range(1971, 2100)
"""Those in which usage can start."""
_BYTES_PER_ROW = 64
_PIPE_PARTITIONS = 64
"""For usage of unknown size: 20 million records still fit."""


class Rater:
    """Rates usage by some editions. It holds no connection and remembers what it has looked up."""

    def __init__(self, editions: Iterable[Edition], terms: Terms) -> None:
        if terms.plan is None and not terms.subscriptions:
            raise UsageError("no plan is named; give --plan, or --subscriptions with a file")
        if terms.plan is None and terms.options:
            raise UsageError("--option goes with --plan; a subscriptions file has its own column")
        catalogue = Catalogue(editions)
        default = None
        if terms.plan is not None:
            default = catalogue.contract(terms.plan, terms.options, terms.operator)
        stints = stints_of(terms, catalogue)
        held = {stint.contract for own in stints.values() for stint in own} | {default}
        contracts = {Contract(c.operator, c.plan, c.options) for c in held if c}
        series = {contract: catalogue.series_of(contract) for contract in contracts}
        home = _home([e for lines in series.values() for s in lines for e in s.editions], terms)
        self.pricer = Pricer(series, home, replace(terms, subscriptions=()))
        if months := self.pricer.offer_months:
            stints = {name: list(cut_at_offers(own, months)) for name, own in stints.items()}
        self.accounts = Accounts(stints, default)

    def rate_rows(
        self, rows: Iterable[Mapping[str, object]], form: UsageFormat | None = None
    ) -> list[dict[str, Any]]:
        """A rated row for each row of usage, in the same order."""
        return [row for frame in frames(self.batches(rows, form)) for row in frame.to_dicts()]

    def rate_file(
        self, path: str | Path, form: UsageFormat | None = None, executor: Executor | None = None
    ) -> Iterator[pl.DataFrame]:
        """The rated rows of a file of any size, in its order."""
        return frames(self.batches(path, form, executor))

    def bill(
        self,
        usage: Usage,
        first: date,
        last: date,
        form: UsageFormat | None = None,
        executor: Executor | None = None,
    ) -> list[Bill]:
        """A bill for each subscriber. Both days count."""
        if last < first:
            raise UsageError(f"--to {last} is before --from {first}; swap them")
        if first.year not in _YEARS or last.year not in _YEARS:
            raise UsageError(
                f"a bill lies within {_YEARS[0]} to {_YEARS[-1]}; check --from and --to"
            )
        pricer = self.pricer.with_periods_from(self.pricer.terms.periods_from or first)
        batches = self._batches(usage, form, executor, pricer)
        return make_bills(batches, self.accounts, pricer, first, last)

    def batches(
        self, usage: Usage, form: UsageFormat | None = None, executor: Executor | None = None
    ) -> Iterator[Batch]:
        """Rated usage in its compact form, for writers."""
        return self._batches(usage, form, executor, self.pricer)

    def _batches(
        self, usage: Usage, form: UsageFormat | None, executor: Executor | None, pricer: Pricer
    ) -> Iterator[Batch]:
        partitions = None
        if pricer.remembers:
            partitions = _partitions(usage) if isinstance(usage, str | Path) else 1
        records = read(usage, pricer.zone, form)
        return rate_batches(records, self.accounts, pricer, partitions, executor)


def read(usage: Usage, zone: str, form: UsageFormat | None) -> Iterable[pl.DataFrame]:
    if isinstance(usage, str | Path):
        return read_usage(usage, zone, form or UsageFormat())
    return [usage_from_rows(usage, zone, form or UsageFormat())]


def open_rater(store: "Store", terms: Terms, known_at: datetime | None = None) -> Rater:
    """A rater from the editions that the terms need, as the archive stood at one time."""
    # The archive is read more than once, and a sheet may arrive in between.
    known_at = known_at or store.last_recorded()
    rows = terms.subscriptions
    names = {(name, r.operator or terms.operator) for r in rows for name in (r.plan, *r.options)}
    names |= {(name, terms.operator) for name in (terms.plan, *terms.options) if name}
    editions = _naming(store, names, known_at)
    if editions is None:
        operator = None if any(row.operator for row in rows) else terms.operator
        editions = store.editions(operator=operator, known_at=known_at)
    return Rater(editions, terms)


def _naming(
    store: "Store", names: set[tuple[str, str | None]], known_at: datetime | None
) -> list[Edition] | None:
    """The few editions that name some plans and options, or None if others may bear on them."""
    found: dict[str, Edition] = {}
    for name, operator in names:
        try:
            editions = store.editions(operator=operator, plan=name, known_at=known_at)
        except UsageError:  # it may be the name of a series, which the catalogue can tell
            return None
        if not editions:
            return None
        found |= {edition.id: edition for edition in editions}
    plans = [plan for edition in found.values() for plan in edition.sheet.plans]
    bases = {plan.based_on for plan in plans if plan.based_on}
    return list(found.values()) if bases <= {plan.name for plan in plans} else None


def _home(editions: list[Edition], terms: Terms) -> Home:
    UsageFormat(timezone=terms.timezone)  # refuses a zone that does not exist
    sheets = [edition.sheet.sheet for edition in editions]
    countries = sorted({sheet.country for sheet in sheets if sheet.country})
    if len(countries) > 1:
        raise UsageError(
            f"the plans are of different countries ({', '.join(countries)}); "
            "rate each country's subscribers in a run of their own"
        )
    return Home.of(next(iter(countries), None), {s.operator for s in sheets}, terms.timezone)


def _partitions(path: str | Path) -> int:
    """How many parts a file is split into, so that each fits in memory."""
    if not os.path.isfile(path):
        return _PIPE_PARTITIONS
    try:
        rows: int = pl.scan_parquet(path, glob=False).select(pl.len()).collect().item()
    except (pl.exceptions.PolarsError, OSError):
        rows = os.path.getsize(path) // _BYTES_PER_ROW
    return rows // ROWS_PER_PARTITION + 1
