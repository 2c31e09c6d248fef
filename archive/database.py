"""Connections, the write lock and the format version, for SQLite and PostgreSQL alike."""

import os
import sqlite3
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from sqlalchemy import Connection, Engine, NullPool, create_engine, func, inspect, select, text
from sqlalchemy.exc import DBAPIError

from tariffbook.archive.location import Location, hide_password, locate
from tariffbook.archive.schema import FORMAT_VERSION, VERSION_TABLE
from tariffbook.sources.errors import ArchiveError

# Long enough for a queue of writers behind the largest rate deck.
PATIENCE_SECONDS = 600
_CONNECT_SECONDS = 15
# 256 MB. Once SQLite writes a transaction's pages to the file, readers wait until the commit.
_PAGES_HELD_BACK = 65535
_WRITE_LOCK = int.from_bytes(b"tariffbk")
# Alembic keeps the running migration in module globals.
_MIGRATING = threading.Lock()

_NO_ARCHIVE = "not a tariffbook archive, and left as it is; name another with --archive"
_NO_ROOM = "nothing of this change was stored; free some space and run the command again"
_READ_ONLY = "it cannot be written; check the permissions of the archive and its folder"
_FAULTS = {
    "SQLITE_NOTADB": _NO_ARCHIVE,
    "SQLITE_FULL": f"the disk is full; {_NO_ROOM}",
    "SQLITE_IOERR": f"the disk failed or is full; {_NO_ROOM}",
    "SQLITE_CORRUPT": "the file is damaged; restore it from a backup",
    "SQLITE_BUSY": "another program keeps it locked; try again when that has finished",
    "SQLITE_READONLY": _READ_ONLY,
    "SQLITE_CANTOPEN": "it cannot be opened; check the path and its permissions",
    "53100": f"the server's disk is full; {_NO_ROOM}",
}


class Database:
    """An open archive of the current format."""

    def __init__(self, location: str | Path, *, create: bool) -> None:
        place = locate(location)
        self.name = place.name
        if place.path:
            _prepare_file(place.path, place.name, create=create)
        self._engine = _engine(place)
        try:
            self._check_format(create=create)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection. Readers need no isolation: rows up to a change number never alter."""
        try:
            with self._engine.connect() as connection:
                yield connection
        except DBAPIError as error:
            raise ArchiveError(f"{self.name}: {_explain(error)}") from None

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction. Writers take turns, so changes commit in the order of their numbers."""
        with self.reading() as connection:
            if connection.dialect.name == "sqlite":
                connection.exec_driver_sql(f"PRAGMA cache_spill = {_PAGES_HELD_BACK}")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.execute(select(func.pg_advisory_xact_lock(_WRITE_LOCK)))
            yield connection
            connection.commit()

    def _check_format(self, *, create: bool) -> None:
        with self.reading() as connection:
            version = self._version(connection)
        if version == 0 and not create:
            raise ArchiveError(f"{self.name}: it holds no archive; `ingest` creates one")
        if version < FORMAT_VERSION:
            with self.writing() as connection:
                _migrate(connection)

    def _version(self, connection: Connection) -> int:
        """The format version, which is 0 for an empty database."""
        tables = inspect(connection).get_table_names()
        if not tables:
            return 0
        version = VERSION_TABLE in tables and connection.scalar(
            text(f"SELECT version_num FROM {VERSION_TABLE}")
        )
        if not version or not version.isdecimal():
            raise ArchiveError(f"{self.name}: {_NO_ARCHIVE}")
        if int(version) > FORMAT_VERSION:
            raise ArchiveError(
                f"{self.name}: its format {version} is newer than this release's "
                f"{FORMAT_VERSION}, so it is left as it is; upgrade tariffbook"
            )
        return int(version)


def now(connection: Connection) -> datetime:
    """The time by the one clock that all writers of an archive share."""
    if connection.dialect.name == "sqlite":
        return datetime.now(UTC)
    moment: datetime = connection.execute(select(func.clock_timestamp())).scalar_one()
    return moment.astimezone(UTC)


def _engine(place: Location) -> Engine:
    if place.path:
        # A rollback journal, not WAL: the one file is always whole and opens on read-only media.
        uri = f"{place.path.as_uri()}?mode=rw"
        return create_engine(
            "sqlite://",
            creator=lambda: sqlite3.connect(
                uri, uri=True, timeout=PATIENCE_SECONDS, isolation_level=None
            ),
            poolclass=NullPool,
        )
    assert place.url
    try:
        return create_engine(
            place.url,
            # A writer must see what was committed while it waited for the lock.
            isolation_level="READ COMMITTED",
            pool_pre_ping=True,
            pool_timeout=PATIENCE_SECONDS,
            connect_args={
                "connect_timeout": place.url.query.get("connect_timeout", _CONNECT_SECONDS),
                "client_encoding": "utf8",
            },
        )
    except ImportError:
        raise ArchiveError(
            f"{place.name}: PostgreSQL needs a driver; run: pip install 'psycopg[binary]'"
        ) from None


def _prepare_file(path: Path, name: str, *, create: bool) -> None:
    try:
        if path.is_dir():
            raise ArchiveError(f"{name}: it is a folder; name a file with --archive")
        if path.exists():
            _refuse_stub(path, name)
        elif create:
            _create_file(path)
        else:
            raise ArchiveError(f"{name}: no such archive; check --archive, or `ingest` a sheet")
    except OSError as error:
        raise ArchiveError(
            f"{name}: {error.strerror}; check the archive's folder and the space in it"
        ) from None


def _refuse_stub(path: Path, name: str) -> None:
    # SQLite takes a file of one byte for an empty database, and would write over it.
    if path.stat().st_size == 1:
        raise ArchiveError(f"{name}: {_NO_ARCHIVE}")


def _create_file(path: Path) -> None:
    """Make the file appear whole, so that neither a kill nor a reader meets half an archive."""
    memory = sqlite3.connect(":memory:")
    engine = create_engine("sqlite://", creator=lambda: memory)
    with engine.begin() as connection:
        _migrate(connection)
    image = memory.serialize()
    engine.dispose()
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(image)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            os.link(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    if not path.exists():  # a file system without hard links: the empty file is migrated in place
        path.touch()


def _migrate(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    scripts = str(Path(__file__).with_name("migrations"))
    config.set_main_option("script_location", scripts.replace("%", "%%"))
    with _MIGRATING:
        command.upgrade(config, "head")


def _explain(error: DBAPIError) -> str:
    cause = error.orig
    sqlite_code = "_".join(getattr(cause, "sqlite_errorname", "").split("_")[:2])
    if known := _FAULTS.get(sqlite_code or getattr(cause, "sqlstate", None) or ""):
        return known
    first_line = hide_password(str(cause)).strip().partition("\n")[0]
    return f"{first_line}; check the database and run the command again"
