"""The commands for doubts and their settling: check, review, correct and log."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tariffbook.archive.model import EditionInfo, Verdict
from tariffbook.archive.times import parse_moment
from tariffbook.cli.options import (
    DEFAULT_ARCHIVE,
    DONE_IN_PART,
    ArchiveOption,
    Format,
    FormatOption,
    KnownAtOption,
    OperatorOption,
    text_option,
)
from tariffbook.cli.output import print_rows, say
from tariffbook.cli.querying import PlanOption, SearchOption, SeriesOption, open_store, query_from
from tariffbook.sources.errors import UsageError

if TYPE_CHECKING:
    from tariffbook.normalise.quality.report import Report

ReasonOption = Annotated[str, text_option("Why, for the audit trail.", "TEXT", "--reason", "--why")]
AuthorOption = Annotated[
    str | None, text_option("Who decides; by default the login name.", "NAME", "--author", "--by")
]
_Edition = Annotated[
    str | None, typer.Argument(metavar="[EDITION]", help="An edition's id; by default all.")
]


def check(
    edition: _Edition = None,
    known_at: KnownAtOption = None,
    operator: OperatorOption = None,
    series: SeriesOption = None,
    plan: PlanOption = None,
    expectations: Annotated[
        Path | None, text_option("Also run these expectations of your own.", "FILE")
    ] = None,
    html: Annotated[
        Path | None,
        text_option("Write the HTML report to a file, or to a folder for several.", "PATH"),
    ] = None,
    form: FormatOption = Format.table,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """Show the quality report of each edition. It changes nothing.

    Example: tariffbook check 3fa9c2d1 --html report.html
    """
    from tariffbook.archive.rows import check_rows
    from tariffbook.cli.display import show_reports
    from tariffbook.normalise.quality.report import REPORT_COLUMNS

    query = query_from(None, known_at, operator=operator, series=series, plan=plan, edition=edition)
    with open_store(archive) as store:
        # Pinned, since a remark finds its record by position and others may be correcting.
        latest = store.last_recorded()
        query = replace(query, known_at=min(filter(None, (query.known_at, latest)), default=None))
        editions = store.sheets(query)
        reports = [
            store.report(held.id, known_at=query.known_at, expectations=expectations)
            for held in editions
        ]
        rows = [
            check_rows(store.edition(held.id, query.known_at), report)
            for held, report in zip(editions, reports, strict=True)
        ]
    if form is Format.table:
        show_reports(editions, reports, rows)
    else:
        columns = ("edition", "file", "id", *REPORT_COLUMNS)
        print_rows([row for group in rows for row in group], form, columns)
    if html:
        _write_html(html, list(zip(editions, reports, strict=True)))


def review(
    edition: _Edition = None,
    known_at: KnownAtOption = None,
    operator: OperatorOption = None,
    series: SeriesOption = None,
    plan: PlanOption = None,
    search: SearchOption = None,
    unplaced: Annotated[
        bool, typer.Option("--unplaced", help="Also the amounts that became no price.")
    ] = False,
    form: FormatOption = Format.table,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """List the prices and allowances that wait for a person, with reason and suggestion.

    Example: tariffbook review --unplaced
    """
    from tariffbook.archive.rows import entry_row
    from tariffbook.cli.display import show_entries

    query = query_from(
        None, known_at, operator=operator, series=series, plan=plan, search=search, edition=edition
    )
    with open_store(archive) as store:
        waiting = store.review(query)
    shown = [entry for entry in waiting if unplaced or entry.part != "unplaced"]
    if form is not Format.table:
        columns = ("id", "label", "amount", "reason", "suggestion")
        print_rows([entry_row(entry) for entry in shown], form, columns)
    elif shown:
        show_entries(shown)
        say("Settle each with: tariffbook correct ID --accept|--amount X|--reject --reason TEXT")
    else:
        say("No record waits for review.")
    if len(shown) < len(waiting):
        say(f"Amounts that became no price: {len(waiting) - len(shown)}; --unplaced lists them.")


def correct(
    ids: Annotated[
        list[str], typer.Argument(metavar="ID...", help="Ids from `review` or `prices`.")
    ],
    reason: ReasonOption,
    accept: Annotated[bool, typer.Option("--accept", help="It is right as it is.")] = False,
    reject: Annotated[bool, typer.Option("--reject", help="It is no price.")] = False,
    add: Annotated[
        bool,
        typer.Option(
            "--add", help="Add a price. ID is an edition, an unplaced amount or a price to copy."
        ),
    ] = False,
    amount: Annotated[str | None, text_option("The right amount.", "AMOUNT")] = None,
    label: Annotated[str | None, text_option("The right label.")] = None,
    assignments: Annotated[
        list[str] | None,
        text_option('Any other field: per=month, plans="A; B", or JSON.', "FIELD=VALUE", "--set"),
    ] = None,
    author: AuthorOption = None,
    form: FormatOption = Format.table,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """Accept, amend, reject or add records. The earlier state stays visible through --known-at.

    Example: tariffbook correct 3fa9c2d1-17 --amount 4.90 --reason "comma lost in the scan"
    """
    from tariffbook.archive.rows import entry_row
    from tariffbook.cli.display import show_entries

    named = {"amount": amount, "label": label}
    fields = _fields(assignments or []) | {k: v for k, v in named.items() if v is not None}
    verdict = _verdict({"accept": accept, "reject": reject, "add": add}, amending=bool(fields))
    done, refusals = [], []
    with open_store(archive) as store:
        for id in dict.fromkeys(ids):
            try:
                done.append(store.correct(id, verdict, fields, reason=reason, author=author))
            except UsageError as refusal:
                refusals.append(str(refusal))
    if not done:
        raise UsageError("\n".join(dict.fromkeys(refusals)))
    if form is Format.table:
        show_entries(done)
    else:
        print_rows([entry_row(entry) for entry in done], form, ())
    if refusals:
        say("\n".join(refusals))
        raise typer.Exit(DONE_IN_PART)


def log(
    id: Annotated[
        str | None, typer.Argument(metavar="[ID]", help="An edition or a record; by default all.")
    ] = None,
    known_at: KnownAtOption = None,
    form: FormatOption = Format.table,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """Show the audit trail: who changed what, when and why.

    Example: tariffbook log 3fa9c2d1-17
    """
    from tariffbook.archive.rows import event_row
    from tariffbook.cli.display import show_events

    with open_store(archive) as store:
        events = store.log(id, parse_moment(known_at))
    if form is Format.table:
        show_events(events)
    else:
        columns = ("number", "recorded_at", "action", "target", "author", "reason")
        print_rows([event_row(event) for event in events], form, columns)


def _fields(assignments: list[str]) -> dict[str, str]:
    for assignment in assignments:
        if "=" not in assignment:
            raise UsageError(f"--set {assignment}: no value; write it like per=month")
    parts = (assignment.partition("=") for assignment in assignments)
    return {name.strip(): value for name, _, value in parts}


def _verdict(flags: dict[Verdict, bool], *, amending: bool) -> Verdict:
    chosen = [verdict for verdict, given in flags.items() if given]
    if len(chosen) > 1 or not (chosen or amending):
        raise UsageError(
            "give one of --accept, --reject and --add, or amend with --amount or --set"
        )
    return "amend" if amending and chosen in ([], ["accept"]) else chosen[0]


def _write_html(path: Path, reports: list[tuple[EditionInfo, "Report"]]) -> None:
    from tariffbook.normalise.quality.page import report_html

    to_folder = len(reports) > 1 or path.is_dir()
    if to_folder and path.suffix.startswith(".htm"):
        raise UsageError(f"--html {path}: {len(reports)} editions; name one, or give a folder")
    for edition, report in reports:
        file = path / f"{edition.id}.html" if to_folder else path
        file.parent.mkdir(parents=True, exist_ok=True)
        title = f"{edition.series}, from {edition.valid_from}"
        file.write_text(report_html(report, title), encoding="utf-8")
        say(f"Wrote {file}")


COMMANDS = (check, review, correct, log)
