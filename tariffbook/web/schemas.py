"""The shapes of the API's answers, for /openapi.json. A test holds them against real answers."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from tariffbook.archive.model import Action, EditionInfo
from tariffbook.normalise.model import Price, Status

__all__ = ["DifferenceRow", "EditionInfo", "Error", "Feed", "PriceRow", "RatedRow", "ReceiptRow"]


@dataclass(frozen=True, kw_only=True)
class Error:
    error: str


@dataclass(frozen=True, kw_only=True)
class PriceRow(Price):
    """A stored price. `id` names it in its edition, and `key` through all editions."""

    id: str
    key: str
    operator: str | None
    series: str
    valid_from: date
    valid_to: date | None
    edition: str
    file: str
    recorded_at: datetime


@dataclass(frozen=True, kw_only=True)
class DifferenceRow:
    change: Literal["added", "removed", "changed"]
    label: str
    plans: list[str]
    old: Decimal | None
    new: Decimal | None
    details: list[str]
    currency: str | None
    per: str | None
    status: Status
    key: str
    old_id: str | None
    new_id: str | None


@dataclass(frozen=True, kw_only=True)
class ChangeRow(PriceRow):
    """An instruction to a copy of the prices: put this one under its id, or delete it."""

    cursor: str
    op: Literal["upsert", "delete"]
    cause: Action
    changed_at: datetime


@dataclass(frozen=True, kw_only=True)
class Feed:
    changes: list[ChangeRow]
    cursor: str
    more: bool


@dataclass(frozen=True, kw_only=True)
class ReceiptRow(EditionInfo):
    """What became of a file, with the edition that it is."""

    result: Literal["stored", "replaced", "revised", "unchanged"]
    message: str | None


@dataclass(frozen=True, kw_only=True)
class RatedRow:
    """A charge with its working, or the reason why there is none."""

    id: str | None
    status: Literal["rated", "unrated"]
    charge: Decimal | None
    currency: str | None
    billed: int | None
    unit: str | None
    included: int | None
    band: str | None
    prices: list[str]
    source: str | None
    explanation: str | None
    reason: str | None
