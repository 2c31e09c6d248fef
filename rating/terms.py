"""What the user says about how usage is to be rated."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tariffbook.rating.usage.subscriptions import Subscription


@dataclass(frozen=True, slots=True, kw_only=True)
class Terms:
    """Who has which plan, and the switches that change a charge."""

    plan: str | None = None
    """The plan of every subscriber whom `subscriptions` does not list."""
    options: tuple[str, ...] = ()
    """Options and packages on top of `plan`, or a series of general terms beneath it."""
    operator: str | None = None
    subscriptions: "tuple[Subscription, ...]" = ()
    net: bool = False
    whole_call: bool = False
    """Price a whole call by the time band in which it starts."""
    periods_from: date | None = None
    """Where periods counted in days or weeks begin, for a subscriber with no start date."""
    timezone: str | None = None
    """The zone of the sheet's days and time bands, instead of its country's."""
    on: date | None = None
    """Use the prices of this day, whenever the usage took place."""
