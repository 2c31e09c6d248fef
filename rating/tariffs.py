"""The prices and allowances of one contract on one day, in layers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import IntEnum
from typing import NamedTuple

from tariffbook.archive.model import Edition
from tariffbook.normalise.keys import name_key
from tariffbook.normalise.model import Allowance, Plan, Price
from tariffbook.rating.catalogue import Contract, Series
from tariffbook.rating.home import Home


class Layer(IntEnum):
    """A higher layer's price holds before a lower one's. Plans beneath a plan count down."""

    TERMS = 0
    PLAN = 100
    PACKAGE = 101
    PRESET = 102
    OPTION = 103


class Holding(NamedTuple):
    """A plan or option that a subscriber has."""

    plan: Plan
    layer: int
    booked: str
    """The key of the name in the subscription by which it came."""


@dataclass(frozen=True, slots=True)
class Origin:
    """Where a price or allowance stands, and by what right it holds."""

    id: str
    edition: Edition = field(repr=False)
    holding: Holding
    named: int
    """The layer of the highest plan that it names; 0 if it holds for the whole series."""
    vat_rate: Decimal | None

    def source(self, part: Price | Allowance) -> str:
        if part.line is not None:
            return f"{self.edition.file} line {part.line}"
        return self.edition.file + (f" p. {part.page}" if part.page else "")


@dataclass(frozen=True, slots=True, eq=False)
class Item:
    """A price that holds for a contract."""

    price: Price
    origin: Origin

    @property
    def currency(self) -> str | None:
        return self.price.currency or self.origin.edition.sheet.sheet.currency


@dataclass(frozen=True, slots=True, eq=False)
class Tariff:
    contract: Contract
    home: Home
    items: tuple[Item, ...] = ()
    allowances: tuple[tuple[Allowance, Origin], ...] = ()
    increment: str | None = None
    """For calls whose price gives none."""
    currency: str | None = None
    refusal: str | None = None
    """Why nothing can be rated on this day."""


def tariff_on(day: date, contract: Contract, series: Sequence[Series], home: Home) -> Tariff:
    editions = {line: e for line in series if (e := _edition(line, day, contract.keeps))}
    offers = {key: plan for line, e in editions.items() for key, plan in line.offers(e).items()}
    for name in (contract.plan, *contract.options):
        if name_key(name) not in offers:
            return Tariff(contract, home, refusal=_not_offered(name, day, contract.keeps, series))
    held = _holdings(contract, offers, series)
    items, allowances = [], []
    for line, edition in editions.items():
        origins = _Origins(
            edition, line.offers(edition), held, home.vat_rate(edition.sheet.sheet, day)
        )
        for record in edition.records:
            origin = origins.of(record.id, record.price)
            if (
                origin
                and _lasts(record.price, day)
                and _still_offered(record.price, origin, contract)
            ):
                items.append(Item(record.price, origin))
        ids = edition.allowance_ids or [""] * len(edition.sheet.allowances)
        for id, allowance in zip(ids, edition.sheet.allowances, strict=True):
            if (origin := origins.of(id, allowance)) and _lasts(allowance, day):
                allowances.append((allowance, origin))
    by_layer = sorted(held.values(), key=lambda holding: -holding.layer)
    increment = next((h.plan.increment for h in by_layer if h.plan.increment), None)
    currency = next((item.currency for item in items if item.currency), None)
    return Tariff(contract, home, tuple(items), tuple(allowances), increment, currency)


def _edition(series: Series, day: date, keeps: date | None) -> Edition | None:
    if keeps is None or day <= keeps:
        return series.in_force(day)
    # A series that began later, such as a new option's, has no old prices to keep.
    return series.in_force(keeps if series.editions[0].valid_from <= keeps else day)


def _not_offered(name: str, day: date, keeps: date | None, series: Sequence[Series]) -> str:
    key, day = name_key(name), min(day, keeps or day)
    editions = [e for line in series for e in line.editions if key in line.offers(e)]
    ends = [e.valid_to for e in editions if e.valid_to and e.valid_to < day]
    if not ends:
        first = min(edition.valid_from for edition in editions)
        return f"before the first edition with {name} ({first}); ingest the sheet of that time"
    return (
        f"the prices of {name} ended on {max(ends)}; ingest a later sheet, "
        "or name the edition that is kept in a subscriptions file"
    )


def _holdings(
    contract: Contract, offers: dict[str, Plan], series: Sequence[Series]
) -> dict[str, Holding]:
    base = name_key(contract.plan)
    held = {base: Holding(offers[base], _layer(offers[base]), base)}
    titles = {name_key(line.name) for line in series}
    for key in map(name_key, contract.options):
        layer = _layer(offers[key])
        if offers[key].kind == "plan":
            # Beside a package this is its base tariff. Beside a plan it is one more layer: above
            # it, unless it is a sheet of general terms, which goes by the name of its series.
            beside_plan = Layer.TERMS if key in titles else Layer.PACKAGE
            layer = beside_plan if offers[base].kind == "plan" else Layer.PLAN
        held[key] = Holding(offers[key], layer, key)
    for holding in list(held.values()):
        held = dict(_beneath(holding, offers)) | held
    for key, option in offers.items():
        goes_with = not option.plans or held.keys() & map(name_key, option.plans)
        if option.preset and goes_with and not held.keys() & map(name_key, option.replaced_by):
            held.setdefault(key, Holding(option, Layer.PRESET, base))
    return held


def _layer(plan: Plan) -> int:
    return {"plan": Layer.PLAN, "package": Layer.PACKAGE, "option": Layer.OPTION}[plan.kind]


def _beneath(top: Holding, offers: dict[str, Plan]) -> Iterator[tuple[str, Holding]]:
    plan, layer, seen = top.plan, top.layer, {name_key(top.plan.name)}
    while plan.based_on and (key := name_key(plan.based_on)) in offers and key not in seen:
        seen.add(key)
        plan, layer = offers[key], min(layer - 1, Layer.PLAN)
        yield key, Holding(plan, layer, top.booked)


class _Origins:
    """Which of an edition's prices and allowances a subscriber has, and in which layer."""

    def __init__(
        self,
        edition: Edition,
        offers: dict[str, Plan],
        held: dict[str, Holding],
        vat_rate: Decimal | None,
    ) -> None:
        self._edition, self._held, self._vat_rate = edition, held, vat_rate
        # Prices for the whole series lie with its lowest plan. An option borrowed from a sheet
        # of other plans does not bring those plans' general prices along.
        own = [held[key] for key in offers if key in held]
        if any(plan.kind != "option" for plan in offers.values()):
            own = [holding for holding in own if holding.plan.kind != "option"]
        self._general = min(own, key=lambda holding: holding.layer, default=None)

    def of(self, id: str, part: Price | Allowance) -> Origin | None:
        plans = [self._held[key] for key in map(name_key, part.plans) if key in self._held]
        if part.plans and not plans:
            return None
        plan = max(plans, key=lambda holding: holding.layer, default=None)
        holding = self._held.get(name_key(part.option)) if part.option else plan or self._general
        if holding is None:
            return None
        return Origin(id, self._edition, holding, plan.layer if plan else 0, self._vat_rate)


def _lasts(part: Price | Allowance, day: date) -> bool:
    return (part.starts or day) <= day <= (part.ends or day)


def _still_offered(price: Price, origin: Origin, contract: Contract) -> bool:
    months = price.offer_months
    return months is None or (origin.holding.booked, months) in contract.introductory
