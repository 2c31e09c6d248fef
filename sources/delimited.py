"""CSV as spreadsheets write it: whatever the delimiter, and with a title above the header."""

import csv
import io
import re
from collections.abc import Iterator

from tariffbook.sources import limits

DELIMITERS = (";", "\t", ",", "|")
_DECLARATION = re.compile(r'"?sep=(.)"?[ \t]*(?=\r|\n)', re.IGNORECASE)


def declared_delimiter(text: str) -> str | None:
    """What Excel's "sep=;" line names, where a file starts with one."""
    found = _DECLARATION.match(text)
    return found[1] if found else None


def records(name: str, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record's fields, with the number of the line that it starts on."""
    lines = io.StringIO(text, newline=None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    line, cells = 1, 0
    try:
        for fields in reader:
            cells += len(fields)
            limits.check_cells(name, cells)
            limits.check_columns(name, line, len(fields))
            limits.check_cell_length(name, line, max(map(len, fields), default=0))
            if line > 1 or not declared_delimiter(text):
                yield line, fields
            line = reader.line_num + 1
    except csv.Error:
        # With its line ends made uniform, the reader fails only on a field past its own limit.
        limits.check_cell_length(name, line, csv.field_size_limit())
        raise
