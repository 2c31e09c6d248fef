"""Prices as a table: CSV, JSON, JSON Lines, Parquet and XLSX, all with the fields of `prices`."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any, BinaryIO

from tariffbook.archive.model import Record
from tariffbook.archive.rows import record_row
from tariffbook.export.cells import cell_text, kept_as_text
from tariffbook.export.model import Omission
from tariffbook.normalise.codec import to_plain
from tariffbook.normalise.model import Price

_BLANK = Record(
    id="",
    key="",
    edition="",
    operator=None,
    series="",
    valid_from=date.min,
    valid_to=None,
    recorded_at=datetime.min,
    price=Price(amount=None),
)
COLUMNS = tuple(record_row(_BLANK))

_DATES = ("valid_from", "valid_to", "starts", "ends")
_FLAGS = ("offer", "struck")
_WORD_LISTS = ("plans", "context", "also", "footnotes")
_COUNTS = (
    *("page", "line", "table", "row", "column", "over_bytes", "up_to_bytes"),
    *("from_second", "to_second", "offer_months"),
)
_PARQUET_DIGITS, _PARQUET_DECIMALS = 38, 12
"""The same in every file, so that the exports of different days can be read as one table."""
_XLSX_DIGITS, _XLSX_CHARACTERS, _XLSX_ROWS = 15, 32_767, 1_048_575
_XLSX_FIRST = (
    *("operator", "series", "plans", "label", "context", "amount", "currency", "per"),
    *("increment", "vat", "valid_from", "valid_to", "status"),
)
_XLSX_WIDTHS = {"operator": 22, "series": 28, "plans": 24, "label": 44, "context": 44}


def write_csv(records: Sequence[Record], stream: BinaryIO) -> list[Omission]:
    write_rows(COLUMNS, _plain_rows(records), stream)
    return []


def write_rows(columns: Sequence[str], rows: Iterable[dict[str, Any]], stream: BinaryIO) -> None:
    """Plain rows as CSV, in which only an amount may begin with a sign."""
    text = io.TextIOWrapper(stream, encoding="utf-8", newline="")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        writer.writerow(
            value if name == "amount" else kept_as_text(cell_text(value))
            for name, value in row.items()
        )
    text.detach()


def write_json(records: Sequence[Record], stream: BinaryIO) -> list[Omission]:
    stream.write(b"[\n" + b",\n".join(_json_rows(records)) + b"\n]\n")
    return []


def write_json_lines(records: Sequence[Record], stream: BinaryIO) -> list[Omission]:
    stream.writelines(row + b"\n" for row in _json_rows(records))
    return []


def write_parquet(records: Sequence[Record], stream: BinaryIO) -> list[Omission]:
    import polars as pl

    types: dict[str, Any] = {
        "amount": pl.Decimal(_PARQUET_DIGITS, _PARQUET_DECIMALS),
        "recorded_at": pl.Datetime("us", "UTC"),
        **dict.fromkeys(_DATES, pl.Date),
        **dict.fromkeys(_FLAGS, pl.Boolean),
        **dict.fromkeys(_COUNTS, pl.Int64),
        **dict.fromkeys(_WORD_LISTS, pl.List(pl.String)),
    }
    columns: dict[str, list[object]] = {name: [] for name in COLUMNS}
    omissions = []
    for record in records:
        if not _fits_parquet(record.price.amount):
            reason = f"Parquet holds amounts to {_PARQUET_DECIMALS} decimals, and none is rounded"
            omissions.append(Omission.of(record, "left out", reason))
            continue
        for name, value in record_row(record).items():
            typed = name in types or value is None
            columns[name].append(value if typed else cell_text(to_plain(value)))
    schema = {name: types.get(name, pl.String) for name in COLUMNS}
    pl.DataFrame(columns, schema=schema).write_parquet(stream)
    return omissions


def write_xlsx(records: Sequence[Record], stream: BinaryIO) -> list[Omission]:
    from xlsxwriter import Workbook

    names = (*_XLSX_FIRST, *(name for name in COLUMNS if name not in _XLSX_FIRST))
    omissions = []
    with Workbook(stream, {"constant_memory": True}) as book:
        cells = _Cells(book)
        for start in range(0, len(records) or 1, _XLSX_ROWS):
            part = records[start : start + _XLSX_ROWS]
            sheet = book.add_worksheet(f"Prices from {start + 1}" if start else "Prices")
            for column, name in enumerate(names):
                sheet.set_column(column, column, _XLSX_WIDTHS.get(name, 13))
            sheet.write_row(0, 0, names, book.add_format({"bold": True}))
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(part), len(names) - 1)
            for line, record in enumerate(part, 1):
                row = record_row(record)
                for column, name in enumerate(names):
                    if loss := cells.write(sheet, line, column, row[name]):
                        omissions.append(Omission.of(record, "in part", f"its {name} {loss}"))
    return omissions


class _Cells:
    """Writes each value by its type, so that no text is ever taken for a formula or a link."""

    def __init__(self, book: Any) -> None:
        self._day = book.add_format({"num_format": "yyyy-mm-dd"})
        self._moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        self._amount = book.add_format({"num_format": "0.00##########"})

    def write(self, sheet: Any, row: int, column: int, value: object) -> str | None:
        """Says what was lost, if anything."""
        if isinstance(value, Decimal) and len(value.as_tuple().digits) > _XLSX_DIGITS:
            sheet.write_string(row, column, f"{value:f}")
            return f"is text, as a spreadsheet keeps only {_XLSX_DIGITS} digits of a number"
        if isinstance(value, Decimal):
            sheet.write_number(row, column, value, self._amount)
        elif isinstance(value, datetime):
            in_utc = value.astimezone(UTC).replace(tzinfo=None)
            sheet.write_datetime(row, column, in_utc, self._moment)
        elif isinstance(value, date):
            sheet.write_datetime(row, column, value, self._day)
        elif isinstance(value, int):
            sheet.write(row, column, value)
        elif text := cell_text(to_plain(value)):
            # XlsxWriter takes a string within these tags for markup of its own making.
            text = f" {text}" if text.startswith("<r>") else text
            sheet.write_string(row, column, text[:_XLSX_CHARACTERS])
            if len(text) > _XLSX_CHARACTERS:
                return f"is cut to the {_XLSX_CHARACTERS} characters that a cell holds"
        return None


def _fits_parquet(amount: Decimal | None) -> bool:
    whole, _, decimals = f"{abs(amount or Decimal(0)):f}".partition(".")
    room = _PARQUET_DIGITS - _PARQUET_DECIMALS
    return len(whole) <= room and len(decimals.rstrip("0")) <= _PARQUET_DECIMALS


def _plain_rows(records: Sequence[Record]) -> Iterator[dict[str, Any]]:
    return (to_plain(record_row(record)) for record in records)


def _json_rows(records: Sequence[Record]) -> Iterator[bytes]:
    return (json.dumps(row, ensure_ascii=False).encode() for row in _plain_rows(records))
