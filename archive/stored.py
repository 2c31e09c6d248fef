"""Editions and entries as they are stored, and their rows."""

import dataclasses
import json
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any, TypeVar

from sqlalchemy import RowMapping

from tariffbook.archive.model import Part, Standing
from tariffbook.extract.model import Box
from tariffbook.normalise.codec import from_plain, to_plain
from tariffbook.normalise.folding import fold, squash
from tariffbook.normalise.keys import digest, name_key
from tariffbook.normalise.model import Allowance, Price, Unplaced
from tariffbook.sources.errors import ArchiveError

T = TypeVar("T")
Value = Price | Allowance | Unplaced

PARTS: dict[Part, tuple[str, type[Value]]] = {
    "price": ("prices", Price),
    "text": ("text_prices", Price),
    "allowance": ("allowances", Allowance),
    "unplaced": ("unplaced", Unplaced),
}
"""For each part, its field of `Sheet` and the type of its values."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Head:
    """The state of an edition. Its numbers other than counts are those of changes."""

    id: str
    operator: str | None
    series: str
    title: str | None
    file: str
    sha256: str
    valid_from: date
    valid_to: date | None = None
    printed_to: date | None
    """The last day that the sheet or the user gave."""
    status: Standing = "current"
    filing: int
    """Shared by the editions that one ingest of a file gave."""
    claimed: int
    """When it took its date. Of several editions with one date, the last to claim it is current."""
    reading: int
    follows: str | None = None
    """The edition from which it took its keys."""
    plans: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    last_number: int = 0
    prices: int = 0
    review: int = 0
    unplaced: int = 0

    @property
    def series_key(self) -> str:
        return series_key(self.operator, self.series)


@dataclass(frozen=True, slots=True, kw_only=True)
class Correction:
    """What people decided about an entry, in a form that can be laid over a new reading."""

    as_read: dict[str, Any] | None
    """The entry as the extractor gave it; None for one that a person added."""
    fields: dict[str, Any] = field(default_factory=dict)
    settled: tuple[str, ...] = ()
    """The checks whose doubts were before the person."""
    rejected: bool = False
    note: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Item:
    """An entry of an edition."""

    number: int
    part: Part
    position: int
    value: Value
    live: bool = True
    """False once it is rejected, or gone from the latest reading."""
    key: str = ""
    subject: str = ""
    """What a price is for. With one plan it names a price through editions, however cells merge."""
    correction: Correction | None = None

    @property
    def price(self) -> Price:
        assert isinstance(self.value, Price)
        return self.value


# What these three return is stored for look-ups. A test pins it: a change needs a migration.
def lookup_key(name: str | None) -> str:
    return digest(name_key(name)) if name else ""


def series_key(operator: str | None, series: str) -> str:
    return digest(f"{lookup_key(operator)} {lookup_key(series)}")


def search_forms(text: str) -> tuple[str, str]:
    """Squashed, for any umlaut spelling; and only folded, for signs and parts of compounds."""
    return squash(text), fold(storable(text))


def entry_id(edition: str, number: int) -> str:
    return f"{edition}-{number}"


def storable(text: str) -> str:
    """Without what a database refuses: NUL, and the stand-ins for undecodable file names."""
    return text.replace("\0", "").encode(errors="replace").decode()


def dump(value: object) -> str:
    text = json.dumps(sparse(value), ensure_ascii=False, separators=(",", ":"))
    return text.encode(errors="backslashreplace").decode()


def sparse(value: Any) -> Any:
    """As `to_plain`, less empty fields. Other defaults are kept, since they may yet change."""
    if isinstance(value, Box):
        return [to_plain(float(edge)) for edge in value]  # 20 and 20.0 must be stored alike
    if isinstance(value, tuple):
        return [sparse(item) for item in value]
    if not dataclasses.is_dataclass(value):
        return to_plain(value)
    return {
        name: sparse(item)
        for name, empty in _empty_defaults(value.__class__)
        if (item := getattr(value, name)) is not empty and not item == empty == ()
    }


def load(kind: type[T], text: str) -> T:
    return revive(kind, json.loads(text))


def revive(kind: type[T], plain: object) -> T:
    try:
        return from_plain(kind, plain)
    except ValueError as fault:
        raise ArchiveError(
            f"the archive holds a record that this release cannot read ({fault}); "
            "upgrade tariffbook"
        ) from None


def head_row(head: Head) -> dict[str, Any]:
    row = dataclasses.asdict(head)
    row["plans"] = dump({"plans": row["plans"], "options": row.pop("options")})
    keys = {"operator_key": lookup_key(head.operator), "series_key": head.series_key}
    return row | keys


def head_from(row: RowMapping) -> Head:
    names = {kind: tuple(listed) for kind, listed in json.loads(row["plans"]).items()}
    fields = {name: row[name] for name in Head.__slots__ if name not in names}
    fields.update(names)
    return Head(**fields)


def item_row(edition: str, item: Item) -> dict[str, Any]:
    value = item.value
    return {
        "edition": edition,
        "number": item.number,
        "part": item.part,
        "position": item.position,
        "live": item.live,
        "key": item.key,
        "subject": item.subject,
        "status": getattr(value, "status", None),
        "services": " ".join(_services(value)),
        "starts": getattr(value, "starts", None),
        "ends": getattr(value, "ends", None),
        "label_text": _searchable(getattr(value, "label", "")),
        "context_text": "\n".join(map(_searchable, getattr(value, "context", ()))),
        "body": dump(value),
        "correction": item.correction and dump(item.correction),
    }


def item_from(row: RowMapping) -> Item:
    return Item(
        number=row["number"],
        part=row["part"],
        position=row["position"],
        value=load(PARTS[row["part"]][1], row["body"]),
        live=row["live"],
        key=row["key"],
        subject=row["subject"],
        correction=row["correction"] and load(Correction, row["correction"]),
    )


def _services(value: Value) -> tuple[str, ...]:
    if isinstance(value, Price):
        return (value.service, *value.also) if value.service else value.also
    return value.services if isinstance(value, Allowance) else ()


def _searchable(text: str) -> str:
    return "\n".join(search_forms(text))


@cache
def _empty_defaults(kind: Any) -> tuple[tuple[str, object], ...]:
    return tuple(
        (f.name, f.default if f.default is None or f.default is False or f.default == () else ...)
        for f in dataclasses.fields(kind)
    )
