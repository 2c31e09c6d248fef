"""What the archive is asked and what it hands out."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Literal

from tariffbook.normalise.model import Allowance, Hints, Price, Sheet, Unplaced

Standing = Literal["current", "replaced", "withdrawn"]
"""A current edition is believed, whether or not its dates have passed."""
Verdict = Literal["accept", "amend", "reject", "add"]
Action = Literal["ingest", "replace", "revise", "withdraw", "end", "reopen"] | Verdict
Part = Literal["price", "text", "allowance", "unplaced"]
"""The lists of a sheet whose entries have ids. `text` is a price in running text."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Query:
    """Which prices are wanted. A field left at None does not narrow them."""

    on: date | None = None
    known_at: datetime | None = None
    operator: str | None = None
    series: str | None = None
    plan: str | None = None
    service: str | None = None
    search: str | None = None
    """Text in the label."""
    under: str | None = None
    """Text in the context."""
    status: str | None = None
    edition: str | None = None
    """One edition by its id, even if it is replaced or withdrawn."""
    key: str | None = None
    running_text: bool = False
    """The prices in running text instead of those in tables."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Record:
    """A stored price, as it was known at some time."""

    id: str
    """Names this price in this edition, through all corrections."""
    key: str
    """Names the same price through the editions of its series."""
    edition: str
    operator: str | None
    series: str
    valid_from: date
    valid_to: date | None
    """The last day on which it holds; None while nothing has ended it."""
    recorded_at: datetime
    price: Price
    file: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Edition:
    """A stored sheet with its corrections applied, as it was known at some time."""

    id: str
    file: str
    sha256: str
    valid_from: date
    valid_to: date | None
    """The last day on which it holds; None while nothing has ended it."""
    recorded_at: datetime
    sheet: Sheet
    records: tuple[Record, ...]
    """The prices of `sheet.prices`, in the same order."""
    allowance_ids: tuple[str, ...] = ()
    unplaced_ids: tuple[str, ...] = ()
    """The ids of `sheet.allowances` and of `sheet.unplaced`, in the same order."""


@dataclass(frozen=True, slots=True, kw_only=True)
class EditionInfo:
    """An edition without its content."""

    id: str
    operator: str | None
    series: str
    title: str | None
    valid_from: date
    valid_to: date | None
    status: Standing
    plans: tuple[str, ...]
    prices: int
    review: int
    """How many prices and allowances wait for a person."""
    unplaced: int
    file: str
    sha256: str
    recorded_at: datetime
    """When it was ingested or last revised."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Outcome:
    """What became of one sheet that was handed to the archive."""

    result: Literal["stored", "replaced", "revised", "unchanged"]
    edition: EditionInfo
    note: str | None = None
    """A line for the user, where the result alone might mislead."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Filing:
    """A file as it was ingested once. A rate deck with effective dates gives several editions."""

    file: str
    sha256: str
    hints: Hints
    editions: tuple[str, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Page:
    """Some of the records that a query finds."""

    records: tuple[Record, ...]
    total: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """A stretch of time in which a price stayed the same, with its record from each edition."""

    valid_from: date
    valid_to: date | None
    records: tuple[Record, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class History:
    """One price over time, for the plans that have shared it all along."""

    key: str
    label: str
    plans: tuple[str, ...]
    steps: tuple[Step, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Difference:
    """How a price differs between two dates or editions."""

    change: Literal["added", "removed", "changed"]
    plans: tuple[str, ...]
    old: Record | None
    new: Record | None
    details: tuple[str, ...] = ()
    """What changed besides the amount, as "increment 60/1 to 60/60"."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    """Anything on a sheet that a person can correct."""

    id: str
    edition: str
    file: str
    part: Part
    value: Price | Allowance | Unplaced
    rejected: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Event:
    """A line of the audit trail."""

    number: int
    recorded_at: datetime
    action: Action
    target: str
    """The id of the record, or those of the editions, acted on."""
    author: str
    reason: str | None
    before: dict[str, Any]
    after: dict[str, Any]
    """The fields that changed, as JSON values."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Change:
    """An instruction to a copy of the archive: put this record under its id, or delete it."""

    cursor: str
    op: Literal["upsert", "delete"]
    cause: Action
    changed_at: datetime
    record: Record


@dataclass(frozen=True, slots=True, kw_only=True)
class Feed:
    """Changes in the order in which to apply them."""

    changes: tuple[Change, ...]
    cursor: str
    """Where to go on from."""
    more: bool
