"""Commands that read sheets: extract, tables, ingest and reread."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from tariffbook.cli.options import Format, text_option
from tariffbook.cli.output import print_json, print_rows, say
from tariffbook.cli.progress import page_bar
from tariffbook.hints import make_hints
from tariffbook.normalise.codec import to_plain
from tariffbook.reading import NOTICE, read_sheets, read_tables
from tariffbook.sources.source import open_source

File = Annotated[Path, typer.Argument(help="A PDF, image, text file or spreadsheet.")]
JsonFirst = Annotated[Format, typer.Option("--format", help="How the result is printed.")]
Operator = Annotated[str | None, text_option("Who published the sheet.", "NAME")]
Series = Annotated[str | None, text_option("The line of editions that it belongs to.", "NAME")]
Plan = Annotated[str | None, text_option("The plan of prices that name none.", "NAME")]
Country = Annotated[str | None, text_option("The operator's country, such as DE.", "ISO")]
Currency = Annotated[str | None, text_option("The currency, such as EUR.", "ISO")]
ValidFrom = Annotated[str | None, text_option("The first day on which it holds.", "DATE")]
ValidTo = Annotated[str | None, text_option("The last day on which it holds.", "DATE")]
Language = Annotated[str | None, text_option("de, en, es or fr; otherwise detected.", "ISO")]
Encoding = Annotated[str | None, text_option("A text file's encoding, such as cp1252.", "NAME")]
DateOrder = Annotated[str | None, text_option("How to read 03/04/2006.", "dmy|mdy")]


def extract(
    file: File,
    operator: Operator = None,
    series: Series = None,
    plan: Plan = None,
    country: Country = None,
    currency: Currency = None,
    valid_from: ValidFrom = None,
    valid_to: ValidTo = None,
    language: Language = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    form: JsonFirst = Format.json,
) -> None:
    """Print what a sheet says, and store nothing.

    The JSON can be edited and ingested. Example: tariffbook extract prices.pdf --format table
    """
    hints = make_hints(
        operator=operator,
        series=series,
        plan=plan,
        country=country,
        currency=currency,
        valid_from=valid_from,
        valid_to=valid_to,
        language=language,
        encoding=encoding,
        date_order=date_order,
    )
    source = open_source(file, encoding=hints.encoding)
    with page_bar() as bar:
        *earlier, sheet = read_sheets(source, hints, partial(bar, source.name))
    if earlier:
        say(f"{source.name}: the last of {len(earlier) + 1} effective dates; ingest stores all")
    for finding in sheet.findings:
        if finding.check == NOTICE:
            say(f"{source.name}: {finding.message}")
    if form is Format.json:
        print_json(sheet)
    else:
        columns = "page plans label context amount currency per increment vat status".split()
        print_rows(to_plain(sheet.prices), form, columns)


def tables(file: File, language: Language = None, form: JsonFirst = Format.json) -> None:
    """Print the cells of every table in a file, priced or not.

    Example: tariffbook tables report.pdf
    """
    source = open_source(file)
    with page_bar() as bar:
        found = read_tables(source, language, partial(bar, source.name))
    fields = ("row", "col", "row_span", "col_span", "text")
    cells = [[{name: getattr(c, name) for name in fields} for c in t.cells] for t in found]
    if form is Format.json:
        pairs = zip(found, cells, strict=True)
        print_json({"tables": [{"page": table.page, "cells": own} for table, own in pairs]})
    else:
        rows = [
            {"table": index + 1, "page": found[index].page} | cell
            for index, own in enumerate(cells)
            for cell in own
        ]
        print_rows(rows, form, ("table", "page", *fields))


COMMANDS = (extract, tables)
