"""A file through the reading stages, to the sheets that it holds. Nothing is stored here."""

import dataclasses
from collections.abc import Callable

from tariffbook.extract.model import Table
from tariffbook.normalise.model import Finding, Hints, Sheet
from tariffbook.sources.errors import InputError
from tariffbook.sources.model import Source

PageProgress = Callable[[int, int], None]
"""Called with the pages done and the pages in all."""

NOTICE = "reading"
"""The check name of a finding that tells how a file was read."""


def read_sheets(
    source: Source, hints: Hints, progress: PageProgress | None = None
) -> tuple[Sheet, ...]:
    """One sheet, or one for each effective date of a rate deck."""
    # The stages load here, so that a query never pays for them.
    if source.kind == "json":
        from tariffbook.normalise.handwritten import read_sheet_json
        from tariffbook.normalise.quality.records import check_records

        return (check_records(read_sheet_json(source, hints)),)

    from tariffbook.extract.read import read_document

    document = read_document(source, language=hints.language, progress=progress)
    if source.kind in ("text", "xlsx"):
        from tariffbook.normalise.decks.reader import read_deck

        try:
            if editions := read_deck(document, hints):
                return editions
        except InputError as fault:  # the stage knows no file, and so not its name
            raise InputError(source.name, fault.cause, fault.remedy) from None

    from tariffbook.normalise.sheet import normalise

    sheet = normalise(document, hints)
    notices = [Finding(check=NOTICE, severity="warning", message=n) for n in document.notices]
    return (dataclasses.replace(sheet, findings=(*notices, *sheet.findings)),)


def read_tables(
    source: Source, language: str | None = None, progress: PageProgress | None = None
) -> list[Table]:
    """Every table of a file, priced or not."""
    from tariffbook.extract.read import read_document

    document = read_document(source, language=language, progress=progress)
    return [block for block in document.blocks if isinstance(block, Table)]
