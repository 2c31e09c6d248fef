"""The cells of an XLSX workbook as text, with numbers written out exactly."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

from tariffbook.sources import limits
from tariffbook.sources.errors import InputError, TariffbookError
from tariffbook.sources.model import Source

_MERGED = re.compile(rb"<(?:\w+:)?mergeCell [^>]{0,20}ref=.([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})")
_CELL = re.compile(rb"<(?:\w+:)?c[ >]")
_UNCALCULATED = re.compile(
    rb'r="([A-Z]+\d+)"(?: s="\d+")?><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_CURRENCY = re.compile(r'\[\$([^\]-]+)|"([^"]*\w[^"]*)"|(?<!\[)([€$£])')
# A spreadsheet keeps 15 digits; what a double holds beyond them was never typed.
_SIGNIFICANT_DIGITS = 15
# More decimals than these come from a formula, whose price is the rounded one that it shows.
_TYPED_DECIMALS = 8
_GAPS_PER_CELL = 10


class SheetCell(NamedTuple):
    """Rows and columns count from 1."""

    row: int
    col: int
    text: str
    bold: bool = False
    struck: bool = False
    shaded: bool = False


@dataclass(frozen=True, slots=True)
class Worksheet:
    title: str
    cells: list[SheetCell]
    spans: dict[tuple[int, int], tuple[int, int]]
    """For the first cell of each merged range, the rows and columns that it covers."""
    hidden: bool


def worksheets(source: Source) -> list[Worksheet]:
    """Raised characters come as <sup>, and struck runs as <s>."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that are not read
            return list(_read(source))
    except TariffbookError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        cause = f"the workbook is damaged ({type(error).__name__})"
        raise InputError(source.name, cause, "open it and save it again as XLSX") from None


def _read(source: Source) -> Iterator[Worksheet]:
    from openpyxl.reader.excel import ExcelReader

    package = zipfile.ZipFile(io.BytesIO(source.data))
    parts = (package.read(name) for name in package.namelist() if name.endswith(".xml"))
    limits.check_cells(source.name, sum(_count_elements(part) for part in parts))
    reader = ExcelReader(io.BytesIO(source.data), read_only=True, data_only=True, rich_text=True)
    reader.read()
    paths = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    for sheet in reader.wb.worksheets:
        if sheet.sheet_state != "visible":
            yield Worksheet(sheet.title, [], {}, hidden=True)
            continue
        xml = package.read(paths[sheet.title])
        if formula := _UNCALCULATED.search(xml):
            raise InputError(
                source.name,
                f"the formula in {sheet.title}!{formula[1].decode()} has no stored result",
                "open the workbook in a spreadsheet and save it",
            )
        yield Worksheet(sheet.title, list(_cells(source.name, sheet)), _spans(xml), hidden=False)


def _count_elements(xml: bytes) -> int:
    """Cells, or whatever else a part has so many of that parsing it would take as long."""
    return max(sum(1 for _ in _CELL.finditer(xml)), xml.count(b"<") // 8)


def _spans(xml: bytes) -> dict[tuple[int, int], tuple[int, int]]:
    from openpyxl.utils.cell import range_boundaries

    ranges = (range_boundaries(reference.decode()) for reference in _MERGED.findall(xml))
    return {
        (top, left): (bottom - top + 1, min(right - left + 1, limits.MAX_COLUMNS))
        for left, top, right, bottom in ranges
    }


def _cells(name: str, sheet: Any) -> Iterator[SheetCell]:
    sheet.reset_dimensions()  # the stated ones are often wrong
    styles: dict[int, tuple[str, bool, bool, bool]] = {}
    passed = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        # Gaps are quick to pass, but a few styled cells can span billions of them.
        passed += len(row) + 1
        limits.check_cells(name, passed // _GAPS_PER_CELL)
        for cell in row:
            if cell.value is None:
                continue
            style = styles.get(id(cell.style_array)) or _style(cell)
            styles[id(cell.style_array)] = style
            if text := _text(cell.value, style[0]).strip():
                limits.check_columns(name, number, cell.column)
                limits.check_cell_length(name, number, len(text))
                yield SheetCell(cell.row, cell.column, text, *style[1:])


def _style(cell: Any) -> tuple[str, bool, bool, bool]:
    shaded = (
        getattr(cell.fill, "fill_type", None) == "solid" and cell.fill.fgColor.rgb != "FFFFFFFF"
    )
    return cell.number_format, bool(cell.font.b), bool(cell.font.strike), shaded


def _text(value: object, number_format: str) -> str:
    match value:
        case bool() | str():
            return str(value)
        case int() | float():
            return _number(Decimal(f"{value:.{_SIGNIFICANT_DIGITS}g}"), number_format.split(";")[0])
        case datetime() if value.time() == time() and "h" not in number_format.lower():
            return value.date().isoformat()
        case datetime():
            return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
        case date() | time():
            return value.isoformat()
        case timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        case list():
            return "".join(map(_run, value))
    return str(value)


def _run(run: Any) -> str:
    """One stretch of a cell that mixes type styles."""
    if isinstance(run, str):
        return run
    tag = "sup" if run.font.vertAlign == "superscript" else "s" if run.font.strike else None
    return f"<{tag}>{run.text}</{tag}>" if tag else str(run.text)


def _number(value: Decimal, number_format: str) -> str:
    digits = re.sub(r'"[^"]*"|\[[^\]]*\]', "", number_format)
    if "%" in digits:
        return f"{(value * 100).normalize():f} %"
    shown = len(found[1]) if (found := re.search(r"0\.(0+)", digits)) else 0
    decimals = len(f"{value:f}".partition(".")[2])
    if decimals > _TYPED_DECIMALS and shown:
        value, decimals = value.quantize(Decimal(10) ** -shown, ROUND_HALF_UP), shown
    decimals = max(decimals, shown)
    # Three decimals could be read as a thousands group.
    text = f"{value:.{decimals + (decimals == 3)}f}"
    if re.fullmatch("0+", digits):
        text = text.zfill(len(digits))
    unit = _CURRENCY.search(number_format)
    return f"{text} {unit[unit.lastindex or 0].strip()}" if unit else text
