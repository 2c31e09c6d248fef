"""The commands that ask the archive: prices, history, diff, changes and sheets."""

from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from tariffbook.archive.model import Query
from tariffbook.archive.times import parse_day, parse_moment
from tariffbook.cli.options import (
    DEFAULT_ARCHIVE,
    ArchiveOption,
    Format,
    FormatOption,
    KnownAtOption,
    OperatorOption,
    text_option,
)
from tariffbook.cli.output import print_rows, say

if TYPE_CHECKING:
    from tariffbook.archive.store import Store

ANY_DATE = "any"

OnOption = Annotated[str | None, text_option('In force on this day, or "any".', "DATE")]
SeriesOption = Annotated[str | None, text_option("Only series with this in their name.", "NAME")]
PlanOption = Annotated[str | None, text_option("Only what holds for this plan.", "NAME")]
ServiceOption = Annotated[str | None, text_option("voice, sms, mms, data, fax or video.", "NAME")]
SearchOption = Annotated[str | None, text_option("Only prices with this text in their label.")]
UnderOption = Annotated[str | None, text_option("Only prices with this text in their headings.")]
StatusOption = Annotated[str | None, text_option("accepted or review.", "STATUS")]
EditionOption = Annotated[str | None, text_option("Only this edition, by its id.", "ID")]
RunningTextOption = Annotated[
    bool, typer.Option("--running-text", help="The prices in running text, not those in tables.")
]
_PRICE_COLUMNS = ("id", "valid_from", "valid_to", "amount", "currency", "per", "plans", "label")


def open_store(archive: str) -> "Store":
    from tariffbook.archive.store import Store

    return Store(archive)


def query_from(
    on: str | None = None,
    known_at: str | None = None,
    *,
    running_text: bool = False,
    **filters: str | None,
) -> Query:
    """A query from the words of the command line. `filters` are text fields of `Query`."""
    day = None if on == ANY_DATE else parse_day(on)
    return Query(on=day, known_at=parse_moment(known_at), running_text=running_text, **filters)


def prices(
    on: OnOption = None,
    known_at: KnownAtOption = None,
    operator: OperatorOption = None,
    series: SeriesOption = None,
    plan: PlanOption = None,
    service: ServiceOption = None,
    search: SearchOption = None,
    under: UnderOption = None,
    status: StatusOption = None,
    edition: EditionOption = None,
    running_text: RunningTextOption = False,
    form: FormatOption = Format.table,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """List the prices in force on a day, by default today.

    Example: tariffbook prices --plan "Flex S" --on 2024-05-01 --search roaming
    """
    from tariffbook.archive.rows import record_row
    from tariffbook.cli.display import show_records

    query = query_from(
        on or (ANY_DATE if edition else "today"),
        known_at,
        operator=operator,
        series=series,
        plan=plan,
        service=service,
        search=search,
        under=under,
        status=status,
        edition=edition,
        running_text=running_text,
    )
    with open_store(archive) as store:
        records = store.prices(query)
        if not records and query.on and store.page(replace(query, on=None), limit=0).total:
            say(f"Nothing is in force on {query.on}, but on other days: see --on {ANY_DATE}.")
    if form is Format.table:
        show_records(records, plan)
    else:
        print_rows([record_row(record) for record in records], form, _PRICE_COLUMNS)


def history(
    on: OnOption = None,
    known_at: KnownAtOption = None,
    operator: OperatorOption = None,
    series: SeriesOption = None,
    plan: PlanOption = None,
    service: ServiceOption = None,
    search: SearchOption = None,
    under: UnderOption = None,
    key: Annotated[str | None, text_option("Only the price with this key.", "KEY")] = None,
    running_text: RunningTextOption = False,
    form: FormatOption = Format.table,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """Show each price's amounts over time.

    Example: tariffbook history --plan "Flex S" --search "monthly fee"
    """
    from tariffbook.archive.rows import history_rows
    from tariffbook.cli.display import show_histories

    query = query_from(
        on,
        known_at,
        operator=operator,
        series=series,
        plan=plan,
        service=service,
        search=search,
        under=under,
        key=key,
        running_text=running_text,
    )
    with open_store(archive) as store:
        histories = store.history(query)
    if form is Format.table:
        show_histories(histories, plan)
    else:
        print_rows(history_rows(histories), form, _PRICE_COLUMNS)


def diff(
    start: Annotated[str, text_option("The earlier day, or an edition's id.", "DATE", "--from")],
    end: Annotated[str, text_option("The later day, or an edition's id.", "DATE", "--to")],
    known_at: KnownAtOption = None,
    operator: OperatorOption = None,
    series: SeriesOption = None,
    plan: PlanOption = None,
    service: ServiceOption = None,
    search: SearchOption = None,
    under: UnderOption = None,
    form: FormatOption = Format.table,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """Show the prices that were added, removed or changed between two days.

    Example: tariffbook diff --from 2024-01-01 --to 2025-01-01
    """
    from tariffbook.archive.rows import difference_row
    from tariffbook.cli.display import show_differences

    query = query_from(
        None,
        known_at,
        operator=operator,
        series=series,
        plan=plan,
        service=service,
        search=search,
        under=under,
    )
    with open_store(archive) as store:
        sides = _side(store, start, "--from"), _side(store, end, "--to")
        differences = store.diff(*sides, query)
    if form is Format.table:
        show_differences(differences, plan)
    else:
        columns = ("change", "label", "plans", "old", "new")
        print_rows([difference_row(difference) for difference in differences], form, columns)


def changes(
    since: Annotated[str, text_option("The last cursor applied; 0 for all.", "CURSOR")] = "0",
    limit: Annotated[int | None, typer.Option(metavar="N", help="At most this many rows.")] = None,
    form: FormatOption = Format.table,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """List what a billing system must upsert and delete to catch up with the archive.

    Apply the rows in order, keep the last row's cursor, and ask again until no rows come.

    Example: tariffbook changes --since 0 --limit 1000 --format json
    """
    from tariffbook.archive.rows import change_row
    from tariffbook.cli.display import show_changes

    with open_store(archive) as store:
        feed = store.changes(since, limit=limit)
    if form is Format.table:
        show_changes(feed.changes)
    else:
        rows = [change_row(change) for change in feed.changes]
        print_rows(rows, form, ("cursor", "op", *_PRICE_COLUMNS))
    if feed.more:
        say(f"There is more: go on with --since {feed.cursor}")


def sheets(
    on: OnOption = None,
    known_at: KnownAtOption = None,
    operator: OperatorOption = None,
    series: SeriesOption = None,
    plan: PlanOption = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Also editions that were replaced or withdrawn.")
    ] = False,
    form: FormatOption = Format.table,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """List the editions held, series by series.

    Example: tariffbook sheets --all
    """
    from tariffbook.archive.rows import edition_row
    from tariffbook.cli.display import show_editions

    query = query_from(on, known_at, operator=operator, series=series, plan=plan)
    with open_store(archive) as store:
        editions = store.sheets(query, everything=everything)
    if form is Format.table:
        show_editions(editions)
    else:
        columns = ("id", "operator", "series", "valid_from", "valid_to", "file")
        print_rows([edition_row(edition) for edition in editions], form, columns)


def _side(store: "Store", text: str, flag: str) -> date | str:
    if text.isalnum() and any(e.id == text for e in store.sheets(everything=True)):
        return text
    return parse_day(text, flag)


COMMANDS = (prices, history, diff, changes, sheets)
