"""Options that several commands share."""

from enum import StrEnum
from typing import Annotated

import typer

DEFAULT_ARCHIVE = "tariffbook.db"
DONE_IN_PART = 3


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


def text_option(help: str, metavar: str = "TEXT", *names: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(
        *names, help=help, metavar=metavar, show_default=False
    )
    return option


ArchiveOption = Annotated[
    str,
    typer.Option(
        "--archive",
        envvar="TARIFFBOOK_ARCHIVE",
        metavar="PATH|URL",
        help="A SQLite file or a PostgreSQL URL.",
    ),
]
FormatOption = Annotated[Format, typer.Option("--format", help="How rows are printed.")]
KnownAtOption = Annotated[
    str | None, text_option("Answer as the archive stood at this time.", "TIME")
]
OperatorOption = Annotated[str | None, text_option("Only this operator's sheets.", "NAME")]
SchedulerOption = Annotated[
    str | None, text_option("Run on the Dask cluster at this address.", "ADDRESS")
]
