"""How large an input may be. Each limit lies well above what a real sheet or call needs."""

from tariffbook.sources.errors import InputError

MEGABYTE = 1024 * 1024

MAX_FILE_BYTES = 200 * MEGABYTE
"""A sheet is held in memory whole. Usage files are streamed and have no such limit."""
MAX_TEXT_BYTES = 20 * MEGABYTE
"""Text grows many times over once it is split into cells."""
MAX_PAGES = 2000
MAX_PIXELS = 120_000_000
"""For one page. A3 at 600 dpi has 70 million, and a phone's largest photo 108 million."""
MAX_UNPACKED_BYTES = 100 * MEGABYTE
MAX_CELLS = 1_500_000
"""In one text file or workbook: a rate deck of 200,000 rows and seven columns fits."""
MAX_COLUMNS = 1000
MAX_CELL_CHARACTERS = 32_767
"""The most that Excel lets a cell hold."""
MAX_DECK_PRICES = 500_000
"""A rate deck's prices times its effective dates, since each date makes a whole edition."""
MAX_CALL_SECONDS = 7 * 24 * 3600
MAX_RECORD_BYTES = 10**13
"""Ten terabytes in one data record."""


def check_size(name: str, size: int, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise InputError(
            name,
            f"the file is larger than the limit of {limit // MEGABYTE} MB",
            "split it into smaller files",
        )


def check_pages(name: str, pages: int) -> None:
    if pages > MAX_PAGES:
        raise InputError(
            name, f"it has {pages:,} pages, past the limit of {MAX_PAGES:,}", "split it into parts"
        )


def check_pixels(name: str, width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise InputError(
            name,
            f"a page has {width:,} x {height:,} pixels, past the limit of {MAX_PIXELS:,}",
            "scan it again at 600 dpi or less",
        )


def check_unpacked(name: str, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            name,
            f"it unpacks to {size // MEGABYTE:,} MB, "
            f"past the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB",
            "save the sheet that holds the prices as CSV",
        )


def check_cells(name: str, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            name, f"it has more than the limit of {MAX_CELLS:,} cells", "split it into parts"
        )


def check_columns(name: str, line: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            name,
            f"line {line} has more than the limit of {MAX_COLUMNS:,} columns",
            "check that the file has its line ends",
        )


def check_cell_length(name: str, line: int, length: int) -> None:
    if length > MAX_CELL_CHARACTERS:
        raise InputError(
            name,
            f"line {line} has a cell longer than the limit of {MAX_CELL_CHARACTERS:,} characters",
            "shorten it, or look for a quote that is never closed",
        )
