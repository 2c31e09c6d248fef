"""A check as Great Expectations runs it: something measured on a sheet, and its upper limit."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Generic, NamedTuple, TypeVar

from tariffbook.normalise.model import Price, Sheet
from tariffbook.normalise.quality.report import Severity


class Editions(NamedTuple):
    """A sheet and the one that it replaces."""

    old: Sheet
    new: Sheet


Subject = TypeVar("Subject", Sheet, Editions)


@dataclass(frozen=True, slots=True)
class Measurement:
    """One value of a measure, with what to say should it be over the limit."""

    value: int | Decimal
    message: str = ""
    prices: tuple[int, ...] = ()
    """The indices of the prices that it puts in doubt; none for the sheet as a whole."""
    about: Price | None = None
    """The price that a remark on the whole sheet is shown with."""
    page: int | None = None
    line: int | None = None
    suggestion: Decimal | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Check(Generic[Subject]):
    name: str
    title: str
    measure: Callable[[Subject], Iterable[Measurement]]
    limit: int = 0
    severity: Severity = "warning"
