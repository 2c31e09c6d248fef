"""A CSV, XLSX or Parquet file as batches of named but still unparsed columns."""

import io
from collections.abc import Iterator, Sequence
from itertools import chain, groupby
from pathlib import Path
from typing import BinaryIO

import polars as pl

from tariffbook.rating.usage import chunks, switches
from tariffbook.rating.usage.form import UsageFormat
from tariffbook.rating.usage.headers import USAGE, Heading
from tariffbook.sources import limits
from tariffbook.sources.delimited import DELIMITERS, declared_delimiter
from tariffbook.sources.errors import InputError
from tariffbook.sources.source import kind_of, opened, source_from_bytes
from tariffbook.sources.workbook import worksheets

BATCH_ROWS = 250_000
_START_BYTES = 8192
_LINES_ABOVE_HEADER = 50

Record = tuple[int, list[str]]


def raw_batches(path: str | Path, heading: Heading, form: UsageFormat) -> Iterator[pl.DataFrame]:
    """Each batch has `line`, `fault`, and those of the heading's columns that the file has."""
    name = str(path)
    with opened(path) as file:
        start = file.read(_START_BYTES)
        match kind_of(name, start):
            case "text":
                yield from _csv(
                    name, chunks.utf8_chunks(name, file, start, form.encoding), heading, form
                )
            case "xlsx":
                yield _workbook(name, start + file.read(limits.MAX_FILE_BYTES), heading)
            case "parquet":
                yield from _parquet(name, _parquet_source(path, start, file), heading)
            case kind:
                cause = (
                    f"it is {'a PDF' if kind == 'pdf' else 'an image'}, not a {heading.topic} file"
                )
                raise InputError(name, cause, "give CSV, XLSX or Parquet")


def _csv(
    name: str, blocks: Iterator[bytes], heading: Heading, form: UsageFormat
) -> Iterator[pl.DataFrame]:
    first = next(blocks, b"")
    *top, _ = first.split(b"\n", _LINES_ABOVE_HEADER)
    lines = [line.decode(errors="replace") for line in top]
    limits.check_columns(name, 1, max((line.count(d) for line in lines for d in ",;"), default=0))
    declared = declared_delimiter("\n".join([*lines[:1], ""]))
    readings = {
        delimiter: list(chunks.split_records(lines, 1, delimiter, 0))
        for delimiter in ((declared,) if declared else DELIMITERS)
    }
    delimiter = max(readings, key=lambda d: _header(readings[d], heading)[0])
    titles, (line, header) = _header(readings[delimiter], heading)
    if heading is USAGE and form.layout != "csv" and (form.layout or titles < 2):
        for delimiter, records in readings.items():
            if switch := switches.recognise(name, records, form):
                body = _after(first, switch.first_line - 1, blocks)
                frames = _frames(name, body, switch.first_line, delimiter, switch.width)
                yield from switches.calls(frames, switch)
                return
        switches.refuse_if_expected(name, form)
    positions = _positions(name, header, heading)
    for frame in _frames(name, _after(first, line, blocks), line + 1, delimiter, len(header)):
        yield _named(frame, positions)


def _after(first: bytes, lines: int, blocks: Iterator[bytes]) -> Iterator[bytes]:
    return chain([first.split(b"\n", lines)[-1]], blocks)


def _frames(
    name: str, blocks: Iterator[bytes], line: int, delimiter: str, width: int
) -> Iterator[pl.DataFrame]:
    for block in blocks:
        frame, lines = chunks.text_frame(name, block, line, delimiter, width)
        line += lines
        yield _without_empty_rows(frame)


def _without_empty_rows(frame: pl.DataFrame) -> pl.DataFrame:
    """An empty row is no record, so it is the one kind of row that gives no row."""
    empty = pl.col("fault").is_null()
    for column in sorted(frame.columns[:-2], key=lambda column: frame[column].null_count()):
        empty &= pl.col(column).str.strip_chars().fill_null("") == ""
        if not frame.select(empty.any()).item():
            return frame
    return frame.filter(~empty)


def _header(records: Sequence[Record], heading: Heading) -> tuple[int, Record]:
    """The first of the records that names the most columns, and how many it names."""
    counted = ((len(heading.positions(record[1])), record) for record in records)
    return max(counted, key=lambda entry: entry[0], default=(0, (1, [])))


def _positions(name: str, header: Sequence[str], heading: Heading) -> dict[str, int]:
    if not heading.positions(header):
        cause = f"it has no header of a {heading.topic} file"
        raise InputError(name, cause, f"start it with a line such as {heading.example}")
    return heading.checked_positions(name, header)


def _named(frame: pl.DataFrame, positions: dict[str, int]) -> pl.DataFrame:
    return frame.select("line", "fault", **{c: pl.col(str(i)) for c, i in positions.items()})


def _workbook(name: str, data: bytes, heading: Heading) -> pl.DataFrame:
    sheets = [sheet for sheet in worksheets(source_from_bytes(name, data)) if sheet.cells]
    if len(sheets) != 1:
        cause = f"the workbook has {len(sheets)} worksheets with content"
        raise InputError(name, cause, f"save the {heading.topic} as a file of its own")
    records: list[Record] = []
    for row, cells in groupby(sheets[0].cells, key=lambda cell: cell.row):
        texts = {cell.col: cell.text for cell in cells}
        records.append((row, [texts.get(col, "") for col in range(1, max(texts) + 1)]))
    _, (line, header) = _header(records[:_LINES_ABOVE_HEADER], heading)
    positions = _positions(name, header, heading)
    body = [(row, fields[: len(header)]) for row, fields in records if row > line]
    return _named(chunks.frame_of(name, body, len(header)), positions)


def _parquet_source(path: str | Path, start: bytes, file: BinaryIO) -> Path | io.BytesIO:
    """Parquet is read from its end, so what comes through a pipe has to be held whole."""
    return Path(path).resolve() if file.seekable() else io.BytesIO(start + file.read())


def _parquet(name: str, source: Path | io.BytesIO, heading: Heading) -> Iterator[pl.DataFrame]:
    """Lines are row numbers, from 1."""
    try:
        scan = pl.scan_parquet(source, glob=False, hive_partitioning=False)
        header = scan.collect_schema().names()
        positions = _positions(name, header, heading)
        scan = scan.select(**{column: pl.nth(index) for column, index in positions.items()})
        rows = scan.select(pl.len()).collect().item()
        for first in range(0, max(rows, 1), BATCH_ROWS):
            batch = scan.slice(first, BATCH_ROWS).collect()
            yield as_raw(batch).with_columns(
                line=pl.int_range(first + 1, first + 1 + batch.height, dtype=pl.Int64),
                fault=pl.lit(None, pl.String),
            )
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        cause = f"the Parquet file is truncated or unreadable ({str(error).splitlines()[0][:80]})"
        raise InputError(name, cause, "export it again with plain columns") from None


def as_raw(frame: pl.DataFrame) -> pl.DataFrame:
    """Typed columns as the parsers take them: text, but for moments and whole quantities."""

    def raw(name: str, dtype: pl.DataType) -> pl.Expr:
        column = pl.col(name)
        if name == "start" and dtype == pl.Datetime:
            return column
        if name in ("seconds", "bytes") and dtype.is_integer():
            return column.cast(pl.String) if dtype.is_unsigned_integer() else column.cast(pl.Int64)
        if dtype == pl.Duration:
            return (column.dt.total_milliseconds() + 999) // 1000
        if name in ("seconds", "bytes") and (dtype.is_float() or dtype.is_decimal()):
            return column.cast(pl.Float64).fill_nan(None).ceil().cast(pl.String)
        return (column.fill_nan(None) if dtype.is_float() else column).cast(pl.String)

    return frame.select(raw(name, dtype) for name, dtype in frame.schema.items())
