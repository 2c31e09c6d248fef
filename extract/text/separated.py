"""Tables whose cells are parted by a character: CSV files, tabs and Markdown's bars."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from tariffbook.extract.text.grid import Grid, Piece, Row, TextLine, holds_values, row_of
from tariffbook.extract.text.values import is_value
from tariffbook.sources.delimited import declared_delimiter

_SAMPLE_LINES = 300
_SAMPLE_CHARACTERS = 100_000
# The rest may be titles, section rows and notes.
_CSV_SHARE_OF_VALUE_ROWS = 0.3
# An amount follows a space or a dot leader. One that opens its line needs two decimals, since
# "4930,5" is more often a prefix and its price.
_DECIMAL_COMMA = re.compile(
    r"(?:(?<![\w,.\"])|(?<=\.\.))(?!^\d+,\d\b)((?:\d{1,3}\.)?\d{1,5}),(?=\d{1,6}(?![\d.])|[-–—])"
)
_BAR = re.compile(r"(?<!\\)[|│║┃]")
RULE = re.compile(r"(?=[-=_\s|+:─-╿]*$)[\s|+:─-╿]*?(?:[-=_─━═]{3}|:-|-:|--\|)[-=_\s|+:─-╿]*")


def csv_delimiter(text: str) -> str | None:
    """The delimiter of a file that is CSV throughout; None for any other text."""
    if declared := declared_delimiter(text):
        return declared
    lines = list(islice(filter(str.strip, text[:_SAMPLE_CHARACTERS].splitlines()), _SAMPLE_LINES))
    # Unquoted, a tab table is read with the text around it; and "Calls 0,19" is no two fields.
    quoted = any('\t"' in line or line.startswith('"') for line in lines)
    samples = {
        "\t": lines if quoted and 2 * sum("\t" in line for line in lines) > len(lines) else [],
        ";": lines,
        ",": [_DECIMAL_COMMA.sub(r"\1.", line) for line in lines if "\t" not in line],
    }
    for delimiter, sample in samples.items():
        rows = [f for f in csv.reader(sample, delimiter=delimiter) if len(f) > 1]
        valued = sum(any(is_value(field.strip()) for field in row) for row in rows)
        if len(rows) > 1 and valued >= _CSV_SHARE_OF_VALUE_ROWS * len(lines):
            return delimiter
    return None


def find_tab_tables(lines: Sequence[TextLine]) -> Iterator[Piece]:
    for start, end in _runs(lines, [("\t" in line.text) for line in lines], "\t"):
        split = [(line.number, line.text.split("\t")) for line in lines[start:end] if line.text]
        if any(len(row_of(*line)) > 1 for line in split) and not _is_indented_list(split):
            yield _tab_grid(split)
        else:
            yield from lines[start:end]


def find_bar_tables(lines: Sequence[TextLine]) -> Iterator[Piece]:
    barred = [bool(_BAR.search(line.text) or _is_border(line.text)) for line in lines]
    for start, end in _runs(lines, barred, "|"):
        run = [line for line in lines[start:end] if line.text.strip()]
        body = [line for line in run if not RULE.fullmatch(line.text)]
        # OCR leaves a stray bar here and there, so a table has to show them in most lines.
        with_bars = sum(bool(_BAR.search(line.text)) for line in body)
        rows = [_bar_row(line) for line in body]
        ruled = len(body) < len(run) or all(_BAR.match(line.text.strip()) for line in body)
        if with_bars > 1 and 2 * with_bars > len(body) and (ruled or _is_even(body, rows)):
            yield Grid([row for row in rows if row])
        else:
            yield from lines[start:end]


def _is_even(lines: list[TextLine], rows: list[Row]) -> bool:
    counts = {len(_BAR.findall(line.text)) for line in lines} - {0}
    return len(counts) == 1 and any(map(holds_values, rows))


def _is_border(text: str) -> bool:
    return bool(re.search("[+┼┬┴╪]", text) and RULE.fullmatch(text))


def _runs(lines: Sequence[TextLine], parted: list[bool], mark: str) -> Iterator[tuple[int, int]]:
    """The lines in stretches: those of one table together, any other alone."""
    start = 0
    while start < len(lines):
        end = start + 1
        while parted[start] and (step := _step(lines, parted, end, mark)):
            end += step
        yield start, end
        start = end


def _step(lines: Sequence[TextLine], parted: list[bool], at: int, mark: str) -> int:
    """How many lines from `at` on still belong to the table before it."""
    following = next((i for i in range(at, min(at + 3, len(lines))) if parted[i]), None)
    if following is None:
        return 0
    between = [line.text.strip() for line in lines[at:following]]
    if not between:
        return 1
    if any(between) and not all(between):
        return 0
    text = lines[following].text
    same_columns = text.count(mark) == lines[at - 1].text.count(mark)
    # Past empty rows or a bare section row, the table goes on unless a new header comes.
    cells = text.strip("|").split(mark)
    return following - at + 1 if same_columns and holds_values(row_of(0, ["-", *cells[1:]])) else 0


def _is_indented_list(split: list[tuple[int, list[str]]]) -> bool:
    """Word processors put a tab after a bullet or a footnote's mark."""
    rows = [row for line in split if (row := row_of(*line))]
    return all(
        len(row) <= 2 and re.fullmatch(r"\W{1,3}|\w{1,2}\)|\d+\.[\d.]*|[⁰-⁾¹²³]+", row[0].text)
        for row in rows
    ) and not any(is_value(row[-1].text) for row in rows)


def _tab_grid(split: list[tuple[int, list[str]]]) -> Grid:
    rows = [row for line in split if (row := row_of(*line))]
    counts = [len(fields) for line, fields in split if len(row_of(line, fields)) > 1]
    if len(set(counts)) == 1:
        return Grid(rows)
    if len(set(counts[1:])) == 1 and counts[0] == counts[1] - 1 and _lacks_corner(rows):
        return Grid([_shifted(rows[0]), *rows[1:]])
    filled = {len(row) for row in rows if len(row) > 1 and row[0].col == 0}
    if len(filled) == 1 and (width := filled.pop()) < max(counts):
        # Typed by hand, with as many tabs as it took to reach the column.
        return Grid([_closed_up(row, width) for row in rows])
    # A spreadsheet drops the tabs after a row's last value, but a converter drops any.
    return Grid(rows, columns_known=any(row[-1].col >= len(row) for row in rows))


def _lacks_corner(rows: list[Row]) -> bool:
    return rows[0][0].col == 0 and len(rows[0]) > 1 and not is_value(rows[0][-1].text)


def _shifted(row: Row) -> Row:
    return [field._replace(col=field.col + 1) for field in row]


def _closed_up(row: Row, width: int) -> Row:
    first = max(0, width - len(row)) if row[0].col else 0
    return [field._replace(col=col) for col, field in enumerate(row, first)]


def _bar_row(line: TextLine) -> Row:
    cells = _BAR.split(line.text.strip())
    return row_of(line.number, cells if cells[0] else cells[1:])
