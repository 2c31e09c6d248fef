"""The tables of the current format. Rows are only ever inserted.

Each write is one row of `changes`, and every other row carries the number of the change that
wrote it. A row stands until a later one has the same identity, so the archive as of any change
is a filter on that number. To alter a table, add a migration and raise FORMAT_VERSION.
"""

from sqlalchemy import (
    Boolean,
    Column,
    ColumnElement,
    Date,
    DateTime,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    exists,
)

FORMAT_VERSION = 1
VERSION_TABLE = "tariffbook_format"

metadata = MetaData()


def _change() -> Column[int]:
    return Column("change", Integer, primary_key=True, autoincrement=False)


changes = Table(
    "changes",
    metadata,
    _change(),
    Column("recorded_at", DateTime, nullable=False),  # UTC, rising with `change`
    Column("action", Text, nullable=False),
    Column("target", Text, nullable=False),
    Column("author", Text, nullable=False),
    Column("reason", Text),
    Column("before", Text, nullable=False),
    Column("after", Text, nullable=False),
    Index("changes_by_time", "recorded_at"),
)

originals = Table(
    "originals",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("change", Integer, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

# One reading of an original: all of its sheet that is not in `entries`.
readings = Table(
    "readings",
    metadata,
    Column("edition", Text, primary_key=True),
    _change(),
    Column("source_kind", Text, nullable=False),
    Column("encoding", Text),
    Column("hints", Text, nullable=False),
    Column("release", Text, nullable=False),
    Column("sheet", Text, nullable=False),
    Column("report", Text),
)

editions = Table(
    "editions",
    metadata,
    Column("id", Text, primary_key=True),
    _change(),
    Column("operator_key", Text, nullable=False),
    Column("series_key", Text, nullable=False),
    Column("operator", Text),
    Column("series", Text, nullable=False),
    Column("title", Text),
    Column("file", Text, nullable=False),
    Column("sha256", Text, nullable=False),
    Column("valid_from", Date, nullable=False),
    Column("valid_to", Date),
    Column("printed_to", Date),
    Column("status", Text, nullable=False),
    Column("filing", Integer, nullable=False),
    Column("claimed", Integer, nullable=False),
    Column("reading", Integer, nullable=False),
    Column("follows", Text),
    Column("plans", Text, nullable=False),
    Column("last_number", Integer, nullable=False),
    Column("prices", Integer, nullable=False),
    Column("review", Integer, nullable=False),
    Column("unplaced", Integer, nullable=False),
    Index("editions_by_series", "series_key", "valid_from", "valid_to"),
    Index("editions_by_operator", "operator_key"),
    Index("editions_by_file", "sha256"),
    Index("editions_by_change", "change"),
)

# Prices, allowances and unplaced amounts. `body` is JSON, in which amounts are decimal strings.
entries = Table(
    "entries",
    metadata,
    Column("edition", Text, primary_key=True),
    Column("number", Integer, primary_key=True, autoincrement=False),
    _change(),
    Column("part", Text, nullable=False),
    Column("position", Integer, nullable=False),
    Column("live", Boolean, nullable=False),
    Column("key", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("status", Text),
    Column("services", Text, nullable=False),
    Column("starts", Date),
    Column("ends", Date),
    Column("label_text", Text, nullable=False),
    Column("context_text", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("correction", Text),
)

entry_plans = Table(
    "entry_plans",
    metadata,
    Column("edition", Text, primary_key=True),
    Column("plan_key", Text, primary_key=True),
    Column("number", Integer, primary_key=True, autoincrement=False),
    _change(),
    sqlite_with_rowid=False,
)

# The plans and options that the current editions of a series name.
series_plans = Table(
    "series_plans",
    metadata,
    Column("plan_key", Text, primary_key=True),
    Column("series_key", Text, primary_key=True),
    _change(),
    Column("live", Boolean, nullable=False),
    Column("name", Text, nullable=False),
    Column("is_option", Boolean, nullable=False),
    Column("operator", Text),
    Index("series_plans_by_series", "series_key"),
)

# The days after which a series was discontinued, as a JSON list.
endings = Table(
    "endings",
    metadata,
    Column("series_key", Text, primary_key=True),
    _change(),
    Column("last_days", Text, nullable=False),
)

_LATER = {name: table.alias("later") for name, table in metadata.tables.items()}


def standing(table: Table, change: int) -> ColumnElement[bool]:
    """True for the rows of a table that were the latest of their identity after a change."""
    later = _LATER[table.name]
    same = [later.c[column.name] == column for column in table.primary_key.columns[:-1]]
    superseded = exists().where(*same, later.c.change > table.c.change, later.c.change <= change)
    return (table.c.change <= change) & ~superseded
