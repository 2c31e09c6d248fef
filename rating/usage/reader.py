"""Usage as typed columns. Every record gives a row; a bad one has the reason in `fault`."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta
from decimal import Decimal
from pathlib import Path

import polars as pl

from tariffbook.rating.usage import fields
from tariffbook.rating.usage.files import raw_batches
from tariffbook.rating.usage.form import UsageFormat
from tariffbook.rating.usage.headers import USAGE
from tariffbook.rating.usage.moments import MOMENT, StartReader
from tariffbook.sources import limits

__all__ = ["SCHEMA", "UsageFormat", "read_usage", "usage_from_rows"]

SCHEMA = pl.Schema(
    {
        "line": pl.Int64(),
        "id": pl.String(),
        "subscriber": pl.String(),
        "start": MOMENT,
        "service": pl.String(),
        "direction": pl.String(),
        "number": pl.String(),
        "network": pl.String(),
        "visited": pl.String(),
        "seconds": pl.Int64(),
        "bytes": pl.Int64(),
        "fault": pl.String(),
    }
)
_TIMED = ["voice", "fax", "video"]
_ROWS = "the usage"


def read_usage(path: str | Path, zone: str, form: UsageFormat) -> Iterator[pl.DataFrame]:
    """Batches of bounded size, at least one. `zone` is for times that have no offset."""

    def whole_column() -> Iterator[pl.Series]:
        # A pipe cannot be read again.
        return map(_start, raw_batches(path, USAGE, form)) if Path(path).is_file() else iter(())

    starts = StartReader(str(path), zone, form, whole_column)
    for raw in raw_batches(path, USAGE, form):
        yield _typed(raw, starts, form)


def usage_from_rows(
    rows: Iterable[Mapping[str, object]], zone: str, form: UsageFormat
) -> pl.DataFrame:
    """The same from mappings with the columns of a usage file. Lines count the rows from 1."""
    records = list(rows)
    if not records:
        return SCHEMA.to_frame()
    header = list(dict.fromkeys(key for record in records for key in record))
    raw = pl.DataFrame(
        pl.Series(column, [_text(record.get(header[index])) for record in records], pl.String)
        for column, index in USAGE.checked_positions(_ROWS, header).items()
    ).with_columns(line=pl.int_range(1, pl.len() + 1), fault=pl.lit(None, pl.String))
    return _typed(raw, StartReader(_ROWS, zone, form, lambda: iter(())), form)


def _text(value: object) -> str | None:
    if value is None:
        return None
    if isinstance(value, timedelta):
        value = value.total_seconds()
    # A fourth decimal keeps 1.234 from being taken for thousands.
    text = str(value)
    if isinstance(value, float | Decimal) and len(text.partition(".")[2]) == 3:
        text += "0"
    limits.check_cell_length(_ROWS, 1, len(text))
    return text.encode(errors="replace").decode() or None


def _column(raw: pl.DataFrame, name: str) -> pl.Series:
    if name in raw.columns:
        return raw[name]
    return pl.Series(name, dtype=pl.String).extend_constant(None, raw.height)


def _start(raw: pl.DataFrame) -> pl.Series:
    """One column, or a date and a time of day that stand apart."""
    names = [name for name in ("date", "start", "time") if name in raw.columns]
    if "start" in names:
        first = next(iter(raw["start"].head(100).drop_nulls()), "")
        only_time = isinstance(first, str) and ":" in first[:4]
        names = ["date", "start"] if only_time and "date" in names else ["start"]
    if len(names) == 1:
        return raw[names[0]]
    return raw.select(pl.concat_str(names, separator=" ", ignore_nulls=True)).to_series()


def _typed(raw: pl.DataFrame, starts: StartReader, form: UsageFormat) -> pl.DataFrame:
    parsed = {
        "start": starts.read(_start(raw), raw["line"]),
        "service": fields.services(_column(raw, "service")),
        "direction": fields.directions(_column(raw, "direction")),
        "network": fields.networks(_column(raw, "network")),
        "visited": fields.countries(_column(raw, "visited")),
        "seconds": fields.seconds(_column(raw, "seconds"), form),
        "bytes": fields.byte_counts(_column(raw, "bytes"), form),
        "number": fields.numbers(_column(raw, "number"), form),
    }
    ids = fields.trimmed(_column(raw, "id"))
    # A bare line number could equal another record's id, and would count as a repeat of it.
    stand_in = "line {}" if "id" in raw.columns else "{}"
    frame = pl.DataFrame({name: column.values for name, column in parsed.items()}).with_columns(
        line=raw["line"],
        id=pl.coalesce(ids, pl.format(stand_in, raw["line"])) if ids.has_nulls() else ids,
        subscriber=fields.trimmed(_column(raw, "subscriber")).fill_null(""),
        direction=pl.col("direction").fill_null("out"),
    )
    if frame["service"].has_nulls():
        frame = frame.with_columns(pl.col("service").fill_null(_evident_service()))
    unusable = parsed.pop("number").faults
    faults = [raw["fault"], *(c.faults for c in parsed.values() if c.faults is not None)]
    return frame.with_columns(fault=pl.coalesce(*faults, _lack(unusable))).select(SCHEMA.names())


def _evident_service() -> pl.Expr:
    timed, sized = pl.col("seconds").is_not_null(), pl.col("bytes") > 0
    dialled = pl.col("number").is_not_null()
    call = timed & ~sized.fill_null(False)
    return pl.when(call).then(pl.lit("voice")).when(sized & ~dialled).then(pl.lit("data"))


def _lack(unusable_number: pl.Series | None) -> pl.Expr:
    """What a row lacks for its service. The number matters only where it decides the price."""
    service = pl.col("service")
    unconnected = (pl.col("seconds") == 0).fill_null(False) & service.is_in(_TIMED)
    undialled = (pl.col("direction") == "out") & (service != "data") & pl.col("number").is_null()
    missing = pl.when(pl.col("network").is_null()).then(pl.lit("number is missing"))
    return (
        pl.when(service.is_null())
        .then(pl.lit("service is missing"))
        .when(pl.col("seconds").is_null() & service.is_in(_TIMED))
        .then(pl.lit("seconds is missing"))
        .when(pl.col("bytes").is_null() & (service == "data"))
        .then(pl.lit("bytes is missing"))
        .when(undialled & ~unconnected)
        .then(pl.coalesce(pl.lit(unusable_number), missing))
    )
