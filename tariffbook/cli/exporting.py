"""The command that hands prices to other systems: export."""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from tariffbook.cli import querying
from tariffbook.cli.options import DEFAULT_ARCHIVE, ArchiveOption, KnownAtOption, OperatorOption
from tariffbook.cli.output import say
from tariffbook.export.model import Exported, Target
from tariffbook.sources.errors import UsageError

_MOST_REASONS_SHOWN = 12


def export(
    target: Annotated[
        Target | None,
        typer.Option(
            "--format", help="By default what --output ends in, or csv.", show_default=False
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="PATH", help="A file; a folder or .zip for cgrates."
        ),
    ] = None,
    omissions: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="List as CSV all that the format cannot express."),
    ] = None,
    on: querying.OnOption = None,
    known_at: KnownAtOption = None,
    operator: OperatorOption = None,
    series: querying.SeriesOption = None,
    plan: querying.PlanOption = None,
    service: querying.ServiceOption = None,
    search: querying.SearchOption = None,
    under: querying.UnderOption = None,
    status: querying.StatusOption = None,
    edition: querying.EditionOption = None,
    running_text: querying.RunningTextOption = False,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """Write the prices in force on a day, by default today, for a spreadsheet or a billing system.

    Example: tariffbook export --plan "Flex S" --on any --format cgrates --output flex/
    """
    from tariffbook.export.feeds import export_prices, save_omissions, write_prices

    target = target or _target_of(output)
    if output is None and target in (Target.parquet, Target.xlsx, Target.cgrates):
        raise UsageError(f"{target} is not text; say where it goes with --output")
    query = querying.query_from(
        on or (querying.ANY_DATE if edition else "today"),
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
    with querying.open_store(archive) as store:
        if output is None:
            exported = write_prices(store, query, target, sys.stdout.buffer)
        else:
            exported = export_prices(store, query, target, output)
    if omissions:
        save_omissions(exported.omissions, omissions)
    _sum_up(exported, target, listed=omissions is not None)
    if not exported.selected and query.on:
        say(f"Nothing is in force on {query.on}; --on {querying.ANY_DATE} takes every edition.")


def _target_of(output: Path | None) -> Target:
    if output is None:
        return Target.csv
    try:
        return Target(output.suffix[1:].lower())
    except ValueError:
        raise UsageError(
            f"{output} does not show a format; give --format {'|'.join(Target)}"
        ) from None


def _sum_up(exported: Exported, target: Target, *, listed: bool) -> None:
    say(f"{exported.written} of {exported.selected} prices written as {target}.")
    if exported.in_review and not target.bills:
        say(f"{exported.in_review} of them await review; --status accepted leaves those out.")
    reasons = Counter((omission.effect, omission.reason) for omission in exported.omissions)
    for (effect, reason), count in reasons.most_common(_MOST_REASONS_SHOWN):
        say(f"  {count} {effect}: {reason}")
    if len(reasons) > _MOST_REASONS_SHOWN:
        say(f"  and {len(reasons) - _MOST_REASONS_SHOWN} more reasons")
    if reasons and not listed:
        say("--omissions FILE lists each one.")


COMMANDS = (export,)
