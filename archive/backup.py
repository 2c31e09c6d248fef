"""A whole archive copied into an empty one, of either kind, while others write to it."""

from sqlalchemy import Connection, Table, select, tuple_

from tariffbook.archive.database import Database
from tariffbook.archive.schema import metadata, originals
from tariffbook.archive.snapshot import Snapshot
from tariffbook.sources.errors import ArchiveError

_ROWS_AT_ONCE = 5000


def copy_archive(source: Database, target: Database) -> int:
    """Copy all changes up to the latest, in one transaction, and return their number."""
    with source.reading() as connection:
        last = Snapshot.at(connection).change
    with target.writing() as writer:
        if Snapshot.at(writer).change:
            raise ArchiveError(f"{target.name}: it already holds an archive; copy to a new one")
        for table in metadata.sorted_tables:
            _copy_table(source, writer, table, last)
    return last


def _copy_table(source: Database, writer: Connection, table: Table, last: int) -> None:
    """In short reads, which keep no writer waiting. Later changes are left out by number."""
    identity = list(table.primary_key.columns)
    size = 1 if table is originals else _ROWS_AT_ONCE
    first = query = select(table).where(table.c.change <= last).order_by(*identity).limit(size)
    while True:
        with source.reading() as reader:
            rows = [dict(row) for row in reader.execute(query).mappings()]
        if not rows:
            return
        writer.execute(table.insert(), rows)
        query = first.where(tuple_(*identity) > tuple(rows[-1][c.name] for c in identity))
