"""Rows to stdout as a table, JSON or CSV; everything else to stderr."""

import csv
import json
import re
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from tariffbook.cli.options import Format
from tariffbook.export.cells import cell_text, spreadsheet_safe
from tariffbook.normalise.codec import to_plain

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
# Piped output is never wrapped, so that one row stays one line for grep.
_PIPE_WIDTH = 10_000


def say(message: str) -> None:
    """Print progress or a warning."""
    print(_CONTROL.sub(" ", message), file=sys.stderr)


def print_json(value: object) -> None:
    print(json.dumps(to_plain(value), ensure_ascii=False, indent=1))


def print_rows(rows: Sequence[Mapping[str, Any]], form: Format, columns: Sequence[str]) -> None:
    """Print rows. A table shows only `columns`; JSON and CSV hold every field."""
    plain = to_plain([dict(row) for row in rows])
    if form is Format.json:
        print_json(plain)
    elif form is Format.csv:
        names = list(dict.fromkeys(name for row in plain for name in row) or columns)
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(names)
        writer.writerows([spreadsheet_safe(cell_text(row.get(n))) for n in names] for row in plain)
    elif plain:
        _print_table(plain, columns)
    else:
        say("No rows.")


def _print_table(rows: list[dict[str, Any]], columns: Sequence[str]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    texts = {n: [_CONTROL.sub(" ", cell_text(row.get(n))) for row in rows] for n in columns}
    shown = {name: cells for name, cells in texts.items() if any(cells)}
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for name, cells in shown.items():
        numeric = all(_NUMBER.fullmatch(cell) for cell in cells if cell)
        # An amount, date or id must never be broken over two lines or cut short.
        whole = not any(" " in cell for cell in cells)
        table.add_column(
            name.replace("_", " "),
            justify="right" if numeric else "left",
            overflow="fold",
            min_width=max(map(len, cells)) if whole else None,
        )
    for line in zip(*shown.values(), strict=True):
        table.add_row(*map(Text, line))
    if sys.stdout.isatty():
        Console().print(table, crop=False)
    else:
        console = Console(width=_PIPE_WIDTH)
        with console.capture() as captured:
            console.print(table)
        print(*(line.rstrip() for line in captured.get().splitlines()), sep="\n")
