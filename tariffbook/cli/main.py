"""The `tariffbook` command: registers the subcommands and turns errors into one line each."""

import gc
import io
import sys
from typing import Annotated

import typer

from tariffbook.cli import (
    calculators,
    charging,
    correcting,
    exporting,
    keeping,
    querying,
    reading,
    serving,
)
from tariffbook.cli.output import say
from tariffbook.sources.errors import TariffbookError

_OBJECTS_BETWEEN_COLLECTIONS = 200_000

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

for _module in (reading, querying, correcting, charging, calculators, exporting, keeping, serving):
    for _command in _module.COMMANDS:
        app.command()(_command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tariffbook {version('tariffbook')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Read tariff sheets, keep their history, and rate usage by them.

    Exit codes: 0 done, 1 failed, 2 wrong call, 3 done in part.
    """


def main() -> None:
    # A long sheet is millions of small objects with no cycles, which the collector would walk
    # again and again at its usual pace.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # JSON and CSV must not depend on the locale
    try:
        app(prog_name="tariffbook")
    except TariffbookError as error:
        say(str(error))
        sys.exit(error.exit_code)
    except OSError as error:
        say(f"{error.filename or 'tariffbook'}: {error.strerror or error}")
        sys.exit(1)
