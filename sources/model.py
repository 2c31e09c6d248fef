"""A file that has been recognised, and the facts known about countries and operators."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal

Kind = Literal["pdf", "image", "text", "xlsx", "parquet", "json"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Source:
    """A file's bytes, with its kind as told by its content and never by its name."""

    name: str
    kind: Kind
    data: bytes = field(repr=False)
    sha256: str
    encoding: str | None = None
    """The codec of a `text` or `json` source."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Network:
    """A mobile network, under every name that sheets and usage files give it."""

    name: str
    aliases: tuple[str, ...] = ()
    prefixes: tuple[str, ...] = ()
    """Ranges as first allotted, in international form: "+49171"."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Country:
    """What a sheet takes for granted about its country."""

    code: str
    currency: str | None = None
    timezone: str | None = None
    vat_rates: tuple[tuple[date, Decimal], ...] = ()
    """The standard rate from each date on, oldest first: 0.19 for 19 %."""
    networks: tuple[Network, ...] = ()

    def vat_on(self, day: date) -> Decimal | None:
        """The standard VAT rate on a day, or None where it is not on record."""
        return next((rate for since, rate in reversed(self.vat_rates) if since <= day), None)


@dataclass(frozen=True, slots=True, kw_only=True)
class Operator:
    """A publisher of sheets."""

    name: str
    country: str
    aliases: tuple[str, ...] = ()
    """Names and web domains by which its sheets are recognised."""
    networks: tuple[str, ...] = ()
    """Names of its own networks among its country's: calls to these are on-net."""
    mailbox: tuple[str, ...] = ()
    """Numbers, as dialled, that reach a subscriber's own mailbox."""
