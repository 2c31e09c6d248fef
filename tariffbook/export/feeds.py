"""The way into exporting: the prices that a query finds, to a stream, a file or a folder."""

import io
import zipfile
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import fields, replace
from pathlib import Path
from typing import BinaryIO

from tariffbook.archive.model import Edition, Query, Record
from tariffbook.archive.store import Store
from tariffbook.export import tables
from tariffbook.export.model import Exported, Omission, Target, allowances_left_out
from tariffbook.export.tmf620 import write_tmf620
from tariffbook.export.whole import whole_file
from tariffbook.normalise.codec import to_plain
from tariffbook.sources.errors import InputError, UsageError

_TABLE_WRITERS = {
    Target.csv: tables.write_csv,
    Target.json: tables.write_json,
    Target.jsonl: tables.write_json_lines,
    Target.parquet: tables.write_parquet,
    Target.xlsx: tables.write_xlsx,
}


def write_prices(store: Store, query: Query, target: Target, stream: BinaryIO) -> Exported:
    """Write prices to a stream. The CGRateS files go into one zip."""
    if target.bills and query.running_text:
        raise UsageError(f"prices in running text are never billed, so {target} cannot take them")
    # The archive is read more than once, and a sheet may arrive in between.
    query = replace(query, known_at=query.known_at or store.last_recorded())
    records = store.prices(query)
    if target.bills:
        omissions = _write_for_billing(store, query, records, target, stream)
    else:
        omissions = _TABLE_WRITERS[target](records, stream)
    in_review = sum(record.price.status == "review" for record in records)
    left_out = {omission.id for omission in omissions if omission.effect == "left out"}
    written = sum(record.id not in left_out for record in records)
    return Exported(len(records), written, in_review, tuple(omissions))


def export_prices(store: Store, query: Query, target: Target, path: str | Path) -> Exported:
    """Write prices to a file; for CGRateS to a folder, unless the path ends in .zip."""
    path, buffer = Path(path), io.BytesIO()
    exported = write_prices(store, query, target, buffer)
    if target is Target.cgrates and path.suffix != ".zip":
        with zipfile.ZipFile(buffer) as files:
            _put({path / name: files.read(name) for name in files.namelist()}, path)
    else:
        _put({path: buffer.getvalue()}, path)
    return exported


def save_omissions(omissions: Sequence[Omission], path: Path) -> None:
    buffer = io.BytesIO()
    tables.write_rows([f.name for f in fields(Omission)], map(to_plain, omissions), buffer)
    _put({path: buffer.getvalue()}, path)


def _write_for_billing(
    store: Store, query: Query, records: Sequence[Record], target: Target, stream: BinaryIO
) -> list[Omission]:
    ids = dict.fromkeys(record.edition for record in records)
    editions = [store.edition(id, query.known_at) for id in ids]
    if target is Target.tmf620:
        omissions = write_tmf620(records, editions, stream)
    else:
        from tariffbook.export.cgrates.tariff_plan import write_cgrates

        omissions = write_cgrates(
            records, _with_neighbours(store, editions, query), query.plan, stream
        )
    return [*omissions, *allowances_left_out(editions, query.plan)]


def _with_neighbours(store: Store, editions: list[Edition], query: Query) -> list[Edition]:
    """All current editions of the same operators, since a plan may rest on another sheet."""
    operators = dict.fromkeys(edition.sheet.sheet.operator for edition in editions)
    found = (
        e for name in operators for e in store.editions(operator=name, known_at=query.known_at)
    )
    return list({edition.id: edition for edition in found}.values())


def _put(files: dict[Path, bytes], output: Path) -> None:
    """Write all files before any takes the place of an earlier export."""
    try:
        with ExitStack() as drafts:
            for path, content in files.items():
                path.parent.mkdir(parents=True, exist_ok=True)
                draft = drafts.enter_context(whole_file(path))
                draft.write(content)
                draft.flush()
    except OSError as error:
        cause = f"it cannot be written ({error.strerror})"
        remedy = "check the path, its permissions and the free space"
        raise InputError(str(output), cause, remedy) from None
