"""What the user says about a usage or subscriptions file that the file does not say itself."""

from dataclasses import dataclass
from typing import Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tariffbook.sources.dates import DateOrder
from tariffbook.sources.errors import UsageError

Layout = Literal["csv", "asterisk", "freeswitch"]

_CHOICES = {
    "date_order": ("dmy", "mdy"),
    "layout": ("csv", "asterisk", "freeswitch"),
    "clock_change": ("earlier", "later"),
    "decimal": ("comma", "point"),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class UsageFormat:
    """Each field is the flag of the same name, and settles one ambiguity."""

    encoding: str | None = None
    date_order: DateOrder | None = None
    timezone: str | None = None
    """The zone of times that have no offset, where it is not the sheet's."""
    layout: Layout | None = None
    clock_change: Literal["earlier", "later"] | None = None
    """Which moment a local time means when summer time skips or repeats it."""
    decimal: Literal["comma", "point"] | None = None
    rounded_numbers: bool = False
    """Rate 4.93E+11 as an international number that goes on with zeros."""

    def __post_init__(self) -> None:
        for field, choices in _CHOICES.items():
            if (value := getattr(self, field)) not in (None, *choices):
                flag = field.replace("_", "-")
                raise UsageError(f"--{flag} {value}: no such choice; give {' or '.join(choices)}")
        if self.timezone is not None:
            try:
                ZoneInfo(self.timezone)
            except (ZoneInfoNotFoundError, ValueError, OSError):
                raise UsageError(
                    f"--timezone {self.timezone}: no such time zone; "
                    "give a name such as Europe/Berlin or UTC"
                ) from None
