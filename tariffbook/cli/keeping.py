"""The commands that look after an archive: withdraw, end, original and copy."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from tariffbook.archive.times import parse_day
from tariffbook.cli.correcting import AuthorOption, ReasonOption
from tariffbook.cli.options import DEFAULT_ARCHIVE, ArchiveOption, OperatorOption, text_option
from tariffbook.cli.output import say
from tariffbook.cli.querying import open_store
from tariffbook.sources.errors import InputError, UsageError

_Edition = Annotated[str, typer.Argument(metavar="EDITION", help="An id from `sheets`.")]


def withdraw(
    edition: _Edition,
    reason: ReasonOption,
    author: AuthorOption = None,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """Take back an edition that was ingested by mistake. It stays on record.

    Example: tariffbook withdraw 3fa9c2d1 --reason "a draft, never published"
    """
    with open_store(archive) as store:
        held = store.withdraw(edition, reason=reason, author=author)
    say(f"{held.file}: edition {held.id} is withdrawn; ingesting the file again brings it back")


def end(
    series: Annotated[
        str, typer.Argument(metavar="SERIES", help="Its name, or the id of any of its editions.")
    ],
    reason: ReasonOption,
    on: Annotated[str | None, text_option("The last day on which it holds.", "DATE")] = None,
    reopen: Annotated[bool, typer.Option("--reopen", help="Undo its end.")] = False,
    operator: OperatorOption = None,
    author: AuthorOption = None,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """End a series that was discontinued. An edition from a later day starts it again.

    Example: tariffbook end 3fa9c2d1 --on 2025-12-31 --reason "no longer sold"
    """
    if reopen == (on is not None):
        raise UsageError("give either --on DATE or --reopen")
    with open_store(archive) as store:
        held = store.end(series, parse_day(on), operator=operator, reason=reason, author=author)
    ending = f"holds until {held.valid_to}" if held.valid_to else "has no end"
    say(f"{held.series}: edition {held.id} {ending}")


def original(
    edition: _Edition,
    output: Annotated[
        Path | None, text_option("A new file, a folder, or - for stdout.", "PATH")
    ] = None,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """Write out the file that an edition was read from, by default under its own name.

    Example: tariffbook original 3fa9c2d1 --output sheet.pdf
    """
    with open_store(archive) as store:
        source = store.original(edition)
    if str(output) == "-":
        sys.stdout.buffer.write(source.data)
        return
    target = output or Path()
    if target.is_dir():
        target /= source.name
    try:
        with target.open("xb") as file:
            file.write(source.data)
    except FileExistsError:
        raise InputError(str(target), "it exists already", "name another with --output") from None
    say(f"Wrote {target}")


def copy(
    target: Annotated[
        str, typer.Argument(metavar="PATH|URL", help="A new file or an empty PostgreSQL database.")
    ],
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """Copy the archive whole, with originals and history, even while it is in use.

    Example: tariffbook copy backup.db
    """
    from tariffbook.archive.location import hide_password

    with open_store(archive) as store:
        count = store.copy(target)
        say(f"Copied {store.name} to {hide_password(target)}, up to its change {count}")


COMMANDS = (withdraw, end, original, copy)
