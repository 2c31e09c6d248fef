"""Rated usage as CSV, JSON, JSON Lines or Parquet."""

import csv
import io
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import IO, Any

import polars as pl

from tariffbook.export.cells import cell_text, spreadsheet_safe
from tariffbook.export.whole import whole_file
from tariffbook.rating.batches import Batch
from tariffbook.rating.rows import SCHEMA, VERDICT_COLUMNS, frames, record_columns, verdict_row
from tariffbook.rating.verdicts import Verdict
from tariffbook.sources.errors import TariffbookError, UsageError

Writer = Callable[[Iterable[Batch], IO[bytes]], None]

_MICROSECONDS = 1_000_000
_QUARTER_HOUR = 900
"""Every zone's offset, and every change of it, is a whole number of these."""
_TYPED_BY_USERS = ("id", "subscriber", "number")
# Most text needs neither quotes nor an apostrophe, and is left alone by this one test.
_NEEDS_CARE = r'[",\r\n]|^[\s=@-]|^\+[0-9]*[^0-9]|^\+$'


def write_rated(batches: Iterable[Batch], path: str | Path) -> None:
    """Write the format that the name ends in. The file appears whole or not at all."""
    writer = writer_for(path)
    try:
        with whole_file(Path(path)) as file:
            writer(batches, file)
    except (OSError, pl.exceptions.ComputeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise TariffbookError(
            f"{path}: cannot be written ({cause}); choose another place"
        ) from None


def writer_for(path: str | Path) -> Writer:
    writers: dict[str, Writer] = {
        ".csv": write_csv,
        ".json": write_json,
        ".jsonl": write_json_lines,
        ".ndjson": write_json_lines,
        ".parquet": write_parquet,
    }
    if (writer := writers.get(Path(path).suffix.lower())) is None:
        raise UsageError(f"{path}: the format is not known; end the name in {', '.join(writers)}")
    return writer


def write_csv(batches: Iterable[Batch], file: IO[bytes]) -> None:
    """One batch is written while the next is made ready."""
    with ThreadPoolExecutor(1) as thread:
        writing = None
        for rows in _csv_frames(batches):
            if writing:
                writing.result()
            writing = thread.submit(_append_csv, rows, file, header=writing is None)
        if writing:
            writing.result()


def _csv_frames(batches: Iterable[Batch]) -> Iterator[pl.DataFrame]:
    """The explanation is quoted once for each verdict, not once for each of millions of rows."""
    tails = None
    for batch in batches:
        tails = pl.Series(map(_csv_tail, batch.verdicts)) if tails is None else tails
        tail, faults = tails.gather(batch.rows["verdict"]), batch.rows["fault"]
        if len(faulty := faults.is_not_null().arg_true()):
            tail = tail.scatter(faulty, _csv_tail(Verdict("")) + _csv_cells(faults.gather(faulty)))
        rows = _as_text(record_columns(batch))
        cells = (_csv_cells(rows[name]) for name in _TYPED_BY_USERS)
        yield rows.with_columns(*cells, tail.alias(_csv_line(VERDICT_COLUMNS)))


def _append_csv(rows: pl.DataFrame, file: IO[bytes], *, header: bool) -> None:
    if file.seekable():
        rows.write_csv(file, include_header=header, quote_style="never")
    else:  # Polars would report a reader that has gone, such as `head`, as a failure
        file.write(rows.write_csv(include_header=header, quote_style="never").encode())


def write_json_lines(batches: Iterable[Batch], file: IO[bytes]) -> None:
    for frame in frames(batches):
        _as_text(frame).with_columns(pl.col("charge").cast(pl.String)).write_ndjson(file)


def write_json(batches: Iterable[Batch], file: IO[bytes]) -> None:
    """One list, with a row on each line."""
    before = b"[\n"
    for frame in frames(batches):
        rows = _as_text(frame).with_columns(pl.col("charge").cast(pl.String))
        if lines := rows.write_ndjson().encode().rstrip():
            file.write(before + lines.replace(b"\n", b",\n"))
            before = b",\n"
    file.write(b"[]\n" if before == b"[\n" else b"\n]\n")


def write_parquet(batches: Iterable[Batch], file: IO[bytes]) -> None:
    # Polars cannot append to a Parquet file, but it can stream several into one.
    with tempfile.TemporaryDirectory(prefix="tariffbook-") as folder:
        parts = []
        for number, frame in enumerate(frames(batches)):
            parts.append(os.path.join(folder, f"{number}.parquet"))
            frame.write_parquet(parts[-1], compression="lz4")
        rows = pl.scan_parquet(parts, glob=False) if parts else pl.LazyFrame(schema=SCHEMA)
        rows.sink_parquet(file)


def _as_text(rows: pl.DataFrame) -> pl.DataFrame:
    """The start as local ISO time with its offset, put together from ready parts for speed."""
    start = rows["start"]
    second = start.dt.epoch("us") // _MICROSECONDS
    quarters = (second // _QUARTER_HOUR).drop_nulls().unique().sort()
    if quarters.is_empty():
        return rows.with_columns(pl.col("start").cast(pl.String))
    local = (quarters * (_QUARTER_HOUR * _MICROSECONDS)).cast(start.dtype)
    place = quarters.search_sorted(second // _QUARTER_HOUR)
    into_hour = (local.dt.minute().cast(pl.Int64) * 60).gather(place) + second % _QUARTER_HOUR
    text = pl.concat_str(
        local.dt.strftime("%Y-%m-%dT%H:").gather(place),
        _minutes_and_seconds().gather(into_hour % 3600),
        local.dt.strftime("%:z").gather(place),
    )
    return rows.with_columns(start=text)


@cache
def _minutes_and_seconds() -> pl.Series:
    return pl.Series([f"{minute:02}:{second:02}" for minute in range(60) for second in range(60)])


def _csv_tail(verdict: Verdict) -> str:
    return _csv_line(map(cell_text, verdict_row(verdict).values()))


def _csv_line(cells: Iterable[Any]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(spreadsheet_safe, cells))
    return line.getvalue().removesuffix("\r\n")


def _csv_cells(column: pl.Series) -> pl.Series:
    odd = column.str.contains(_NEEDS_CARE).arg_true()
    if odd.is_empty():
        return column
    texts = column.gather(odd)
    quoted = {text: _csv_line([text]) for text in texts.unique()}
    return column.clone().scatter(odd, texts.replace_strict(quoted))
