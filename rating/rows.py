"""Rated records as the rows that users see."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

import polars as pl

from tariffbook.rating.batches import Batch
from tariffbook.rating.money import CHARGE_PLACES
from tariffbook.rating.verdicts import Verdict

SCHEMA: dict[str, Any] = {
    "id": pl.String,
    "line": pl.Int64,
    "subscriber": pl.String,
    "start": pl.Datetime("us", "UTC"),
    "service": pl.String,
    "number": pl.String,
    "charge": pl.Decimal(38, CHARGE_PLACES),
    "billed": pl.Int64,
    "included": pl.Int64,
    "status": pl.String,
    "unit": pl.String,
    "currency": pl.String,
    "vat": pl.String,
    "increment": pl.String,
    "band": pl.String,
    "allowance": pl.String,
    "prices": pl.List(pl.String),
    "source": pl.String,
    "explanation": pl.String,
    "reason": pl.String,
}
RECORD_COLUMNS = tuple(SCHEMA)[: tuple(SCHEMA).index("status")]
VERDICT_COLUMNS = tuple(SCHEMA)[len(RECORD_COLUMNS) :]


def verdict_row(verdict: Verdict) -> dict[str, Any]:
    status = "rated" if verdict.reason is None else "unrated"
    fields = verdict._asdict() | {"status": status, "prices": list(verdict.prices)}
    return {name: fields[name] for name in VERDICT_COLUMNS}


def record_columns(batch: Batch) -> pl.DataFrame:
    """The columns that differ from record to record, with the start in the sheet's zone."""
    unit = Decimal(1).scaleb(-CHARGE_PLACES)
    return batch.rows.with_columns(
        pl.col("start").dt.convert_time_zone(batch.zone),
        pl.col("service").cast(pl.String),
        pl.col("charge").cast(pl.Decimal(38, 0)) * pl.lit(unit),
    ).select(RECORD_COLUMNS)


def frames(batches: Iterable[Batch]) -> Iterator[pl.DataFrame]:
    """Each batch with the columns of `SCHEMA`."""
    verdicts = None
    for batch in batches:
        if verdicts is None:
            schema = {name: SCHEMA[name] for name in VERDICT_COLUMNS}
            verdicts = pl.DataFrame([verdict_row(v) for v in batch.verdicts], schema=schema)
        rows = record_columns(batch).hstack(verdicts[batch.rows["verdict"]])
        yield rows.with_columns(reason=pl.coalesce(batch.rows["fault"], "reason"))
