"""Usage of any size through the engine: split by subscriber, rated, and put back in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import polars as pl

from tariffbook.rating.accounts import Accounts
from tariffbook.rating.engine import INPUT, Charges, rate_partition
from tariffbook.rating.pricer import Pricer
from tariffbook.rating.repeats import Repeats
from tariffbook.rating.spool import Spool
from tariffbook.rating.verdicts import Verdict

ROWS_PER_PARTITION = 400_000
"""The engine needs about 500 bytes for each row that it holds."""
_ROWS_IN_MEMORY = 4_400_000
"""A record is two rows while it waits: what is rated of it, and what is printed again."""
_THREADS = 2
"""Each holds a partition, so more would break the promise of 2 GB."""
_PARTITIONS_IN_FLIGHT = 8
"""Enough to keep a few workers busy. Each is held in the client's memory until it is rated."""

_ECHOED = ("line", "id", "subscriber", "start", "service", "number")
_RECURRING = ("service", "direction", "network", "visited")
_CHARGES = {
    "day": pl.Int32,
    "charge": pl.Int128,
    "billed": pl.Int64,
    "included": pl.Int64,
    "verdict": pl.UInt32,
}
_FAULTY = Verdict("the row cannot be read; `tariffbook rate` gives each row's fault")


@dataclass(frozen=True, slots=True)
class Batch:
    """Rated records in input order.

    `rows` has some of the input's columns and those of `Charges`. `fault` says why a row never
    reached the engine, and `repeated` whether that was for its id.
    """

    rows: pl.DataFrame
    verdicts: list[Verdict]
    """The same list for every batch of a run."""
    zone: str


def rate_batches(
    usage: Iterable[pl.DataFrame],
    accounts: Accounts,
    pricer: Pricer,
    partitions: int | None,
    executor: Executor | None,
) -> Iterator[Batch]:
    """Nothing is handed out until all usage is read, as the last row may be the earliest.

    With no number of `partitions`, each frame is rated on its own, whoever its records belong to.
    """
    with closing(Spool(_ROWS_IN_MEMORY)) as spool:
        run = _Run(spool, partitions)
        for frame in usage:
            run.add(frame)
        repeats = run.repeats()
        jobs = (
            partial(rate_partition, records, _accounts_of(records, accounts), pricer)
            for records in run.partitions(repeats)
        )
        # Polars releases the interpreter's lock, so threads are enough on one machine.
        with ThreadPoolExecutor(_THREADS) as threads:
            at_once = _PARTITIONS_IN_FLIGHT if executor else _THREADS
            for charges in _results(jobs, executor or threads, at_once):
                run.keep(charges)
        verdicts = run.verdicts()
        for rows in run.merged(repeats):
            yield Batch(rows, verdicts, pricer.zone)


def _accounts_of(records: pl.DataFrame, accounts: Accounts) -> Accounts:
    return accounts.only(records["subscriber"].unique()) if accounts.stints else accounts


def _results(
    jobs: Iterable[Callable[[], Charges]], executor: Executor, at_once: int
) -> Iterator[Charges]:
    running: deque[Future[Charges]] = deque()
    for job in jobs:
        running.append(executor.submit(job))
        if len(running) >= at_once:
            yield running.popleft().result()
    while running:
        yield running.popleft().result()


class _Run:
    """One pass of usage through the spool."""

    def __init__(self, spool: Spool, partitions: int | None) -> None:
        self._spool, self._partitions = spool, partitions
        self._starts = [0]
        self._repeats = Repeats()
        self._verdicts = {_FAULTY: 0}

    def add(self, frame: pl.DataFrame) -> None:
        start = self._starts[-1]
        self._starts.append(start + frame.height)
        # Words that come again and again take a quarter of the room as categories.
        frame = frame.with_columns(pl.col(_RECURRING).cast(pl.Categorical))
        sound = frame["fault"].null_count() == frame.height
        self._spool.put(("echo", start), frame.select(_ECHOED if sound else (*_ECHOED, "fault")))
        frame = frame.with_columns(row=pl.int_range(start, start + frame.height, dtype=pl.Int64))
        # A row that cannot be read does not claim its id, so that a corrected copy is charged.
        if not sound:
            frame = frame.filter(pl.col("fault").is_null())
        self._repeats.note(frame["id"])
        if self._partitions is None or self._partitions == 1:
            partition = 0 if self._partitions else len(self._starts) - 1
            self._spool.put(("usage", partition), frame.select(INPUT))
            return
        frame = frame.select(*INPUT, partition=pl.col("subscriber").hash() % self._partitions)
        parts = frame.partition_by("partition", as_dict=True, include_key=False)
        for (partition,), part in parts.items():
            self._spool.put(("usage", partition), part)

    def repeats(self) -> pl.DataFrame:
        def ids() -> Iterator[pl.DataFrame]:
            for start in self._starts[:-1]:
                for echo in map(_with_fault, self._spool.get(("echo", start))):
                    rows = echo.with_columns(row=pl.int_range(pl.len(), dtype=pl.Int64) + start)
                    yield rows.filter(pl.col("fault").is_null()).select("row", "line", "id")

        return self._repeats.find(ids)

    def partitions(self, repeats: pl.DataFrame) -> Iterator[pl.DataFrame]:
        fresh = pl.repeat(True, self._starts[-1], eager=True).scatter(repeats["row"], False)
        for partition in range(self._partitions or len(self._starts)):
            if frames := self._spool.take(("usage", partition)):
                records = pl.concat(frames, rechunk=True)
                records = records.filter(fresh.gather(records["row"])) if len(repeats) else records
                if records.height:
                    yield records

    def keep(self, charges: Charges) -> None:
        numbers = [self._verdicts.setdefault(v, len(self._verdicts)) for v in charges.verdicts]
        verdict = pl.Series(numbers, dtype=pl.UInt32).gather(charges.rows["verdict"])
        rows = charges.rows.with_columns(verdict=verdict)
        for start, part in zip(self._starts, self._by_batch(rows), strict=False):
            if part.height:
                self._spool.put(("charges", start), part)

    def verdicts(self) -> list[Verdict]:
        return list(self._verdicts)

    def merged(self, repeats: pl.DataFrame) -> Iterator[pl.DataFrame]:
        blank = pl.DataFrame([{"row": None, "verdict": 0}], schema={"row": pl.Int64, **_CHARGES})
        for start, repeated in zip(self._starts, self._by_batch(repeats), strict=False):
            for echo in map(_with_fault, self._spool.take(("echo", start))):
                charges = pl.concat([blank, *self._spool.take(("charges", start))], rechunk=True)
                places = pl.zeros(echo.height, pl.UInt32, eager=True).scatter(
                    charges["row"][1:] - start, pl.int_range(1, charges.height, eager=True)
                )
                rows = echo.with_columns(charges.drop("row")[places])
                yield _with_repeats(rows, repeated.with_columns(pl.col("row") - start))

    def _by_batch(self, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
        cuts = rows["row"].search_sorted(pl.Series(self._starts), side="left")
        return (rows.slice(low, high - low) for low, high in pairwise(cuts))


def _with_fault(echo: pl.DataFrame) -> pl.DataFrame:
    return echo if "fault" in echo.columns else echo.with_columns(fault=pl.lit(None, pl.String))


def _with_repeats(rows: pl.DataFrame, repeats: pl.DataFrame) -> pl.DataFrame:
    if repeats.is_empty():
        return rows.with_columns(repeated=pl.lit(False))
    first_line = pl.repeat(None, rows.height, dtype=pl.Int64, eager=True)
    first_line = first_line.scatter(repeats["row"], repeats["first_line"])
    reason = pl.format("its id repeats that of line {}, and an id is charged once", first_line)
    return rows.with_columns(fault=pl.coalesce("fault", reason), repeated=first_line.is_not_null())
