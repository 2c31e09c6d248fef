"""What the archive hands out."""

from dataclasses import dataclass
from datetime import date, datetime

from tariffbook.normalise.model import Price, Sheet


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
