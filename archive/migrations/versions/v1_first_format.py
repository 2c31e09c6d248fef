"""Create the tables, and triggers that keep them append-only."""

from typing import Any

from alembic import op
from sqlalchemy import Boolean, Column, Date, DateTime, Integer, LargeBinary, Text

revision = "1"
down_revision = None

_REFUSAL = "a tariffbook archive is append-only"


def upgrade() -> None:
    _create(
        "changes",
        identity={"change": Integer},
        required={"recorded_at": DateTime, **_texts("action target author before after")},
        optional=_texts("reason"),
    )
    _create(
        "originals",
        identity=_texts("sha256"),
        required={"change": Integer, "data": LargeBinary},
        optional={},
    )
    _create(
        "readings",
        identity={"edition": Text, "change": Integer},
        required=_texts("source_kind hints release sheet"),
        optional=_texts("encoding report"),
    )
    _create(
        "editions",
        identity={"id": Text, "change": Integer},
        required={
            **_texts("operator_key series_key series file sha256 status plans"),
            **_integers("filing claimed reading last_number prices review unplaced"),
            "valid_from": Date,
        },
        optional={"valid_to": Date, "printed_to": Date, **_texts("operator title follows")},
    )
    _create(
        "entries",
        identity={"edition": Text, **_integers("number change")},
        required={
            "position": Integer,
            "live": Boolean,
            **_texts("part key subject services label_text context_text body"),
        },
        optional={"starts": Date, "ends": Date, **_texts("status correction")},
    )
    _create(
        "entry_plans",
        identity={**_texts("edition plan_key"), **_integers("number change")},
        required={},
        optional={},
    )
    _create(
        "series_plans",
        identity={**_texts("plan_key series_key"), "change": Integer},
        required={"live": Boolean, "name": Text, "is_option": Boolean},
        optional=_texts("operator"),
    )
    _create(
        "endings",
        identity={"series_key": Text, "change": Integer},
        required=_texts("last_days"),
        optional={},
    )
    op.create_index("changes_by_time", "changes", ["recorded_at"])
    op.create_index("editions_by_series", "editions", ["series_key", "valid_from", "valid_to"])
    op.create_index("editions_by_operator", "editions", ["operator_key"])
    op.create_index("editions_by_file", "editions", ["sha256"])
    op.create_index("editions_by_change", "editions", ["change"])
    op.create_index("series_plans_by_series", "series_plans", ["series_key"])


def _texts(names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), Text)


def _integers(names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), Integer)


def _create(
    table: str, *, identity: dict[str, Any], required: dict[str, Any], optional: dict[str, Any]
) -> None:
    op.create_table(
        table,
        *(Column(*column, primary_key=True, autoincrement=False) for column in identity.items()),
        *(Column(*column, nullable=False) for column in required.items()),
        *(Column(*column) for column in optional.items()),
        sqlite_with_rowid=bool(required),
    )
    _keep_append_only(table)


def _keep_append_only(table: str) -> None:
    if op.get_bind().dialect.name == "sqlite":
        for verb in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} "
                f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
            )
        return
    op.execute(
        "CREATE OR REPLACE FUNCTION tariffbook_refuse() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$"
    )
    op.execute(
        f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
        "EXECUTE FUNCTION tariffbook_refuse()"
    )
