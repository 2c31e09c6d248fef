"""Commands that read sheets: extract, tables, ingest and reread."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tariffbook.cli.options import (
    DEFAULT_ARCHIVE,
    DONE_IN_PART,
    ArchiveOption,
    Format,
    FormatOption,
    SchedulerOption,
    text_option,
)
from tariffbook.cli.output import print_json, print_rows, say
from tariffbook.cli.progress import page_bar
from tariffbook.cluster import executor
from tariffbook.hints import HintWords, make_hints
from tariffbook.normalise.codec import to_plain
from tariffbook.normalise.model import Hints
from tariffbook.reading import NOTICE, read_sheets, read_tables
from tariffbook.sources.errors import UsageError
from tariffbook.sources.source import open_source

if TYPE_CHECKING:
    from tariffbook.ingesting import Receipt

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
Replace = Annotated[
    bool, typer.Option("--replace", help="Take the place of the edition of that series and date.")
]
Expectations = Annotated[
    Path | None,
    typer.Option(
        envvar="TARIFFBOOK_EXPECTATIONS", metavar="FILE", help="Your own expectations, as JSON."
    ),
]
Author = Annotated[str | None, text_option("Who does it; otherwise your login name.", "NAME")]
Reason = Annotated[str | None, text_option("Why, for the audit trail.")]


def extract(
    context: typer.Context,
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
    hints = _hints(context)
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


def ingest(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(help="Sheets, or folders of them.")],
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
    replace: Replace = False,
    expectations: Expectations = None,
    author: Author = None,
    reason: Reason = None,
    scheduler: SchedulerOption = None,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
    form: FormatOption = Format.table,
) -> None:
    """Read sheets, check them and store them in the archive.

    Example: tariffbook ingest prices.pdf scans/ --valid-from 2024-03-01
    """
    from tariffbook.archive.store import Store
    from tariffbook.ingesting import Order, ingest_paths

    hints = _hints(context)
    order = Order(
        hints=hints, replace=replace, expectations=expectations, author=author, reason=reason
    )
    with (
        executor(scheduler) as cluster,
        Store(archive, create=True) as store,
        page_bar() as bar,
    ):
        receipts = _announced(ingest_paths(store, paths, order, executor=cluster, progress=bar))
    _sum_up(receipts, form)


def reread(
    context: typer.Context,
    edition: Annotated[str | None, typer.Argument(help="An edition's id; otherwise all.")] = None,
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
    replace: Replace = False,
    expectations: Expectations = None,
    author: Author = None,
    reason: Reason = None,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
    form: FormatOption = Format.table,
) -> None:
    """Read stored originals again, as a revision that keeps corrections.

    With an edition, it also sets right a wrong date, operator or series.
    Example: tariffbook reread 3f2a9c1e --valid-from 2024-04-01
    """
    from tariffbook import ingesting
    from tariffbook.archive.store import Store

    hints = _hints(context)
    if edition is None and hints != Hints():
        raise UsageError("these options would change every sheet; name one edition's id")
    order = ingesting.Order(
        hints=hints, replace=replace, expectations=expectations, author=author, reason=reason
    )
    with Store(archive) as store, page_bar() as bar:
        receipts = _announced(
            ingesting.reread(store, f, order, bar) for f in store.filings(edition)
        )
    _sum_up(receipts, form)


def _hints(context: typer.Context) -> Hints:
    """The hints among a command's options, which bear the same names."""
    return make_hints(**{name: context.params[name] for name in HintWords.__optional_keys__})


def _announced(receipts: Iterable["Receipt"]) -> list["Receipt"]:
    """Say what became of each file as soon as it is known."""
    done = []
    for receipt in receipts:
        done.append(receipt)
        if receipt.refusal:
            say(str(receipt.refusal))
        for outcome in receipt.outcomes:
            edition = outcome.edition
            amounts = edition.prices + edition.unplaced
            coverage = f"{edition.prices} of {amounts} amounts placed, {edition.review} to review"
            say(f"{receipt.file}: {outcome.result}; {coverage}")
        for note in filter(None, (*(o.note for o in receipt.outcomes), *receipt.notices)):
            say(f"{receipt.file}: {note}")
    return done


def _sum_up(receipts: list["Receipt"], form: Format) -> None:
    from tariffbook.ingesting import receipt_rows

    refused = sum(receipt.refusal is not None for receipt in receipts)
    shown = [r for r in receipts if form is not Format.table or not r.refusal]
    if rows := [row for receipt in shown for row in receipt_rows(receipt)]:
        print_rows(rows, form, "file result id series valid_from prices review unplaced".split())
    if refused:
        raise typer.Exit(1 if refused == len(receipts) else DONE_IN_PART)


COMMANDS = (ingest, extract, tables, reread)
