"""What a sheet says: the records that are printed as JSON, stored and rated.

Every price is complete in itself. Its zones are spelt out as countries and its band as hours, so
nothing downstream has to know which table or footnote defined them.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, get_args

from tariffbook.extract.model import Box, PageInfo

Service = Literal["voice", "sms", "mms", "data", "fax", "video"]
Vat = Literal["included", "excluded"]
Status = Literal["accepted", "review"]
Domestic = Literal["fixed", "mobile", "on_net", "off_net", "mailbox"]
Period = Literal["day", "week", "4 weeks", "30 days", "month", "year"]
PERIODS: tuple[Period, ...] = get_args(Period)
Kind = Literal[
    "usage",  # for each minute, call, message, block or kWh
    "setup",  # for each call, beside its usage price
    "surcharge",  # for each minute, call or message, beside the usage price of the same place
    "cap",  # the most that one call costs
    "day_fee",  # once on each day of use
    "recurring",  # owed each period by whoever has the plan or option
    "minimum_spend",
    "activation",  # owed once, when the plan or option starts
    "fee",  # owed only when asked for or incurred: a new card, a reminder
    "other",
]


@dataclass(frozen=True, slots=True, kw_only=True)
class Finding:
    """What a check noticed. `review` keeps its record from being billed; `warning` does not."""

    check: str
    severity: Literal["review", "warning"]
    message: str
    suggestion: Decimal | None = None
    """The likely amount. It is never applied without a person."""
    readings: tuple[str, ...] = ()
    """What each OCR engine saw, as "engine: text"."""
    page: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Place:
    """Where a call goes, or where the phone is: the union of all that the fields name."""

    domestic: tuple[Domestic, ...] = ()
    """Ordinary numbers of the sheet's country; service numbers belong to none of these."""
    networks: tuple[str, ...] = ()
    """Domestic networks, by their name in the country's profile."""
    prefixes: tuple[str, ...] = ()
    """Starts of numbers as dialled at home ("0180", "118", "+8816"); x is any one digit."""
    numbers: tuple[str, ...] = ()
    """Whole numbers and short codes as dialled at home."""
    countries: tuple[str, ...] = ()
    """ISO codes. They were named one by one if `zones` is empty, which is more specific. The
    sheet's own country among them counts only for calls from abroad."""
    zones: tuple[str, ...] = ()
    """The printed names of the zones whose members `countries` holds."""
    rest_of_world: bool = False
    """Every foreign country that has no more specific price."""
    line: Literal["fixed", "mobile"] | None = None
    """Narrows `countries` and `rest_of_world` to one kind of number."""
    local: bool = False
    """Ordinary numbers of the country that the phone is in. As specific as a named country."""
    except_prefixes: tuple[str, ...] = ()
    """Starts of numbers that are left out, whatever the other fields say."""
    except_countries: tuple[str, ...] = ()
    """Countries that `rest_of_world` leaves out even if they have no price of their own."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Hours:
    """A stretch of the day in the sheet's time zone. It never passes midnight."""

    days: tuple[int, ...]
    """1 is Monday and 7 is Sunday."""
    start: int = 0
    end: int = 1440
    """Minutes after midnight; the end does not count."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Band:
    """A time band. One with a name alone was not defined by its sheet and cannot be rated."""

    name: str
    hours: tuple[Hours, ...] = ()
    holidays: bool = False
    """Also all day on national holidays."""
    not_on_holidays: bool = False
    otherwise: bool = False
    """Also at all times that no other band priced for the same place covers."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Reference:
    """A price given by pointing at another."""

    text: str
    to: Literal["label", "place", "domestic", "international", "outside"] = "outside"
    """`label`: the plan's price with that label. `place`: what a call from home to that place
    costs. `domestic`: what the same usage costs at home. `international`: what a call from home
    to the number's country costs. `outside`: something that no sheet at hand prices."""
    label: str | None = None
    place: Place | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Scope:
    """The usage that counts towards a minimum spend."""

    services: tuple[Service, ...] = ()
    destination: Place | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Price:
    """One printed price. docs/records.md describes each field."""

    amount: Decimal | None
    currency: str | None = None
    bound: Literal["exact", "max", "min"] = "exact"
    per: str | None = None
    service: Service | None = None
    increment: str | None = None
    vat: Vat | None = None
    plans: tuple[str, ...] = ()
    label: str = ""
    context: tuple[str, ...] = ()
    status: Status = "accepted"
    findings: tuple[Finding, ...] = ()

    page: int | None = None
    line: int | None = None
    bbox: Box | None = None
    raw: str = ""
    table: int | None = None
    """Its table's number in the sheet, the same on every page that the table runs over."""
    row: int | None = None
    column: int | None = None

    kind: Kind = "other"
    also: tuple[Service, ...] = ()
    """Further services at the same amount, as in "per call or SMS"."""
    direction: Literal["out", "in"] | None = None
    """None counts as `out`; data has no direction."""
    visited: Place | None = None
    """Where the phone is. None is at home."""
    destination: Place | None = None
    """None is any ordinary domestic number from home, and any ordinary number when roaming."""
    band: Band | None = None
    over_bytes: int | None = None
    up_to_bytes: int | None = None
    from_second: int | None = None
    to_second: int | None = None
    """The part of a call that it prices: a first minute is 0 to 60, the rest 60 to None."""
    option: str | None = None
    """It holds only with this option, and then before the plan's own price."""
    condition: str | None = None
    """The words that tie it to a case which usage records do not show. It is never rated."""
    reference: Reference | None = None
    counts: Scope | None = None
    offer: bool = False
    """While it lasts it holds before the list price."""
    offer_months: int | None = None
    """It lasts for a subscription's first months."""
    starts: date | None = None
    ends: date | None = None
    """Its own first and last day, where the sheet prints them."""
    struck: bool = False
    """A list price that is struck out in favour of an offer."""
    footnotes: tuple[str, ...] = ()
    """The marks that bear on it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    """Something that a subscriber has: a plan, a package on top of one, or an option."""

    name: str
    kind: Literal["plan", "package", "option"] = "plan"
    plans: tuple[str, ...] = ()
    """The plans that an option goes with; empty for all."""
    preset: bool = False
    """An option that its plans have unless one in `replaced_by` is booked."""
    replaced_by: tuple[str, ...] = ()
    based_on: str | None = None
    """The plan whose prices hold wherever this one has none."""
    increment: str | None = None
    """For calls whose price gives none."""
    minimum_term_months: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Allowance:
    """Usage that a plan or option includes each period."""

    label: str
    quantity: Decimal | None
    """None is unlimited."""
    unit: Literal["minute", "message", "unit", "kB", "MB", "GB"]
    """A `unit` is a minute or a message, from one pool."""
    services: tuple[Service, ...]
    period: Period = "month"
    plans: tuple[str, ...] = ()
    option: str | None = None
    destination: Place | None = None
    """None is any ordinary domestic number."""
    band: Band | None = None
    visited: Place | None = None
    """Where it can be used besides at home."""
    at_home: bool = True
    """False for one that holds only in `visited`, such as a roaming pass."""
    increment: str | None = None
    stops: bool = False
    """The service stops when it is used up."""
    extends: bool = False
    """It adds no quantity, but opens the plan's own allowance to `destination`."""
    starts: date | None = None
    ends: date | None = None
    status: Status = "accepted"
    findings: tuple[Finding, ...] = ()
    page: int | None = None
    line: int | None = None
    bbox: Box | None = None
    raw: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Zone:
    """A group of countries, as defined for some of the sheet's tables."""

    name: str
    countries: tuple[str, ...] = ()
    rest_of_world: bool = False
    unresolved: tuple[str, ...] = ()
    """Printed names that match no country."""
    tables: tuple[int, ...] = ()
    page: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Footnote:
    mark: str
    text: str
    page: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Unplaced:
    """An amount in a table, or ink where one may stand, that did not become a price."""

    raw: str
    reason: str
    amount: Decimal | None = None
    page: int | None = None
    line: int | None = None
    bbox: Box | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class SheetInfo:
    """Whose sheet it is and when it holds. What is not known is None."""

    operator: str | None = None
    title: str | None = None
    series: str | None = None
    country: str | None = None
    language: str | None = None
    currency: str | None = None
    vat: Vat | None = None
    vat_rate: Decimal | None = None
    """As printed: 0.19 for 19 %."""
    valid_from: date | None = None
    valid_to: date | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Hints:
    """What the user says about a sheet. It wins over what is read."""

    operator: str | None = None
    series: str | None = None
    plan: str | None = None
    country: str | None = None
    currency: str | None = None
    valid_from: date | None = None
    valid_to: date | None = None
    language: str | None = None
    encoding: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Sheet:
    """All that was read from one file."""

    sheet: SheetInfo
    prices: tuple[Price, ...] = ()
    text_prices: tuple[Price, ...] = ()
    """Prices in running text: kept and checked against the tables, but never rated."""
    plans: tuple[Plan, ...] = ()
    allowances: tuple[Allowance, ...] = ()
    zones: tuple[Zone, ...] = ()
    footnotes: tuple[Footnote, ...] = ()
    unplaced: tuple[Unplaced, ...] = ()
    findings: tuple[Finding, ...] = ()
    """Those about the sheet as a whole."""
    pages: tuple[PageInfo, ...] = ()
