"""The fees that a contract owes for some days, whatever its usage."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from tariffbook.normalise.folding import squash
from tariffbook.normalise.keys import name_key
from tariffbook.rating.accounts import Stint
from tariffbook.rating.choice import Unrated, cite, preferred, settled
from tariffbook.rating.money import without_vat
from tariffbook.rating.periods import DAYS_IN, MONTHS_IN, periods
from tariffbook.rating.pricer import Pricer
from tariffbook.rating.tariffs import Item, Tariff

FeeKind = Literal["recurring", "activation", "minimum_spend"]

_KINDS: tuple[FeeKind, ...] = ("activation", "recurring", "minimum_spend")
_CENT = Fraction(1, 100)


@dataclass(frozen=True, slots=True)
class Fee:
    """A fee for the days from `first` to `last`, all of one period; or why it is not known."""

    kind: FeeKind
    text: str
    first: date
    last: date
    period: tuple[date, date] | None = None
    amount: Fraction | None = None
    currency: str | None = None
    vat: str | None = None
    vat_rate: Decimal | None = None
    prices: tuple[str, ...] = ()
    source: str | None = None
    reason: str | None = None


class _Due(NamedTuple):
    item: Item
    doubt: str | None = None


class Fees:
    """Works out the fees between two days. Most subscribers share theirs with many others."""

    def __init__(self, pricer: Pricer, first: date, last: date) -> None:
        self._pricer, self._first, self._last = pricer, first, last
        self._of_stint: dict[Stint, list[Fee]] = {}
        self._of_tariff: dict[Tariff, list[_Due]] = {}

    def of(self, stints: list[Stint]) -> list[Fee]:
        fees: list[Fee] = []
        for stint in stints:
            first, last = max(stint.first, self._first), min(stint.last, self._last)
            stint = replace(stint, subscriber="", first=first, last=last)
            if first <= last and stint not in self._of_stint:
                self._of_stint[stint] = list(self._fees(stint))
            fees += self._of_stint.get(stint, ())
        return _joined(fees)

    def _fees(self, stint: Stint) -> Iterator[Fee]:
        for epoch, first, last in self._pricer.epochs_within(stint.first, stint.last):
            tariff = self._pricer.tariff(stint.contract, epoch)
            if tariff.refusal:
                yield Fee("recurring", stint.contract.plan, first, last, reason=tariff.refusal)
            if tariff not in self._of_tariff:
                self._of_tariff[tariff] = _dues(tariff, net=self._pricer.terms.net)
            for due in self._of_tariff[tariff]:
                yield from self._instalments(due, stint, first, last)

    def _instalments(self, due: _Due, stint: Stint, first: date, last: date) -> Iterator[Fee]:
        price, terms = due.item.price, self._pricer.terms
        start = stint.start_of(due.item.origin.holding.booked)
        fee = _fee(due, first, last, net=terms.net)
        if fee.kind == "activation":
            if start and first <= start <= last:
                yield replace(fee, first=start, last=start)
        elif fee.amount is None:
            yield fee
        elif price.per in DAYS_IN or price.per in MONTHS_IN:
            for begins, ends in periods(price.per, start, first, last, terms.periods_from or first):
                low, high = max(begins, first), min(ends, last)
                share = Fraction((high - low).days + 1, (ends - begins).days + 1)
                yield replace(
                    fee, first=low, last=high, period=(begins, ends), amount=fee.amount * share
                )
        elif fee.amount:
            reason = f"{cite(due.item)} has no period; set `per` with `tariffbook correct`"
            yield replace(fee, amount=None, reason=reason)


def _fee(due: _Due, first: date, last: date, *, net: bool) -> Fee:
    """The fee for a whole period."""
    price, origin = due.item.price, due.item.origin
    kind = next(kind for kind in _KINDS if kind == price.kind)
    text = f"{origin.holding.plan.name}: {' '.join(price.label.split()) or kind}"
    fee = Fee(kind, text, first, last, prices=(origin.id,), source=origin.source(price))
    if due.doubt or price.amount is None:
        unknown = f"{cite(due.item)} has no amount; enter it with `tariffbook correct`"
        return replace(fee, reason=due.doubt or unknown)
    amount, vat = Fraction(price.amount), price.vat
    if net and vat == "included" and origin.vat_rate is not None:
        amount, vat = without_vat(amount, origin.vat_rate), "excluded"
    return replace(
        fee, amount=amount, currency=due.item.currency, vat=vat, vat_rate=origin.vat_rate
    )


def _dues(tariff: Tariff, *, net: bool) -> list[_Due]:
    """One price for each fee. A plan's fees of a kind replace those of the plan beneath it."""
    groups: dict[tuple[str, str], list[Item]] = defaultdict(list)
    for item in tariff.items:
        if item.price.kind in _KINDS and not item.price.condition:
            groups[item.price.kind, name_key(item.origin.holding.plan.name)].append(item)
    replaced = {
        (kind, name_key(item.origin.holding.plan.based_on or ""))
        for (kind, _), items in groups.items()
        for item in items
        if item.origin.named
    }
    dues = [
        due
        for key, items in sorted(groups.items(), key=lambda group: group[1][0].origin.holding.layer)
        if key not in replaced
        for due in _one_each(_one_side(items, net=net), net=net)
    ]
    return sorted(dues, key=lambda due: _KINDS.index(due.item.price.kind))


def _one_side(items: list[Item], *, net: bool) -> list[Item]:
    """Leave out the twin of a fee that is printed with and without VAT, whatever its label."""
    wanted = preferred(items, net=net)
    return [item for item in items if item in wanted or not any(_twins(item, w) for w in wanted)]


def _twins(one: Item, other: Item) -> bool:
    gross, net = (one, other) if one.price.vat == "included" else (other, one)
    rate = gross.origin.vat_rate
    if gross.price.amount is None or net.price.amount is None or rate is None:
        return False
    return abs(without_vat(gross.price.amount, rate) - Fraction(net.price.amount)) <= _CENT


def _one_each(items: list[Item], *, net: bool) -> Iterator[_Due]:
    """Fees with different labels add up; of those with one label, an offer comes first."""
    labels: dict[str, list[Item]] = defaultdict(list)
    for item in items:
        labels[squash(item.price.label)].append(item)
    offers = [label for label, own in labels.items() if all(i.price.offer for i in own)]
    listed = [label for label in labels if label not in offers]
    struck = [label for label in listed if all(i.price.struck for i in labels[label])]
    doubt = None
    if offers and len(struck or listed) == 1:
        del labels[(struck or listed)[0]]
    elif offers and listed:
        doubt = "it is not clear which fee the offer replaces; give both one label with `correct`"
    for label, own in labels.items():
        best = max(map(_precedence, own))
        own = preferred([item for item in own if _precedence(item) == best], net=net)
        try:
            yield _Due(settled(own), doubt if label in offers else None)
        except Unrated as reason:
            yield _Due(own[0], str(reason))


def _precedence(item: Item) -> tuple[int, bool, bool]:
    return item.origin.named, item.price.offer, not item.price.struck


def _joined(fees: list[Fee]) -> list[Fee]:
    """A new edition or option that leaves a fee as it was does not split its line."""
    joined: list[Fee] = []
    latest: dict[tuple[object, ...], int] = {}
    for fee in fees:
        daily = fee.amount and fee.amount / ((fee.last - fee.first).days + 1)
        key = (fee.kind, fee.text, fee.period, daily, fee.vat, fee.vat_rate, fee.reason)
        before = joined[latest[key]] if key in latest else None
        if before and before.last + timedelta(days=1) == fee.first and fee.kind != "activation":
            amount = fee.amount and before.amount and fee.amount + before.amount
            prices = tuple(dict.fromkeys((*before.prices, *fee.prices)))
            joined[latest[key]] = replace(before, last=fee.last, amount=amount, prices=prices)
        else:
            latest[key] = len(joined)
            joined.append(fee)
    return joined
