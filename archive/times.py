"""Days and moments as users write them."""

from datetime import UTC, date, datetime, time
from typing import overload

from tariffbook.sources.errors import UsageError


@overload
def parse_day(text: str, flag: str = ...) -> date: ...
@overload
def parse_day(text: None, flag: str = ...) -> None: ...
def parse_day(text: str | None, flag: str = "--on") -> date | None:
    if text is None:
        return None
    if text == "today":
        return date.today()
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise UsageError(f"{flag} {text}: not a date; write it like 2024-03-31") from None


def parse_moment(text: str | None, flag: str = "--known-at") -> datetime | None:
    """An ISO time, in UTC unless it has an offset. A date alone is the end of that day."""
    if text is None:
        return None
    try:
        return datetime.combine(date.fromisoformat(text), time.max, UTC)
    except ValueError:
        pass
    try:
        return in_utc(datetime.fromisoformat(text))
    except (ValueError, OverflowError):
        raise UsageError(
            f"{flag} {text}: not a time; write it like 2024-03-31T14:00:00+02:00"
        ) from None


def in_utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
