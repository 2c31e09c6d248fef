"""Whether a net and a gross price agree at the VAT of the sheet's date."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from tariffbook.normalise.folding import squash
from tariffbook.normalise.model import Finding, Price, Sheet, SheetInfo
from tariffbook.normalise.quality.printed import Medium, printed, rounded
from tariffbook.normalise.quality.wording import money, percent
from tariffbook.sources.profiles import country

CHECK = "net_gross"

_RATES = tuple(Decimal(tenths).scaleb(-3) for tenths in range(20, 301))
"""Every VAT rate that a sheet may have used: 2 % to 30 %."""
_FEWEST_FOR_RATE = 2
"""Pairs that must agree at a rate before it is believed without being stated."""
_MOST_MISREAD_ALIKE = 3
"""A disagreement that repeats more often is the publisher's own."""
_SAMPLE = 200


@dataclass(frozen=True, slots=True)
class _Side:
    index: int
    amount: Decimal
    unit: Decimal
    """What its last printed digit is worth."""


@dataclass(frozen=True, slots=True)
class _Pair:
    net: _Side
    gross: _Side

    @property
    def amounts(self) -> tuple[Decimal, Decimal]:
        return self.net.amount, self.gross.amount

    def agrees(self, rate: Decimal) -> bool:
        # Each may have been rounded from a figure that is not printed.
        slack = (self.gross.unit + self.net.unit * (1 + rate)) / 2
        return abs(self.net.amount * (1 + rate) - self.gross.amount) <= slack


@dataclass(frozen=True, slots=True)
class VatCheck:
    findings: list[tuple[int, Finding]]
    """By the index of their price."""
    confirmed: frozenset[int]
    """The prices that their counterpart bears out."""
    wrong_rate: Finding | None


def check_vat(sheet: Sheet, media: Sequence[Medium]) -> VatCheck:
    # Equal amounts are a fee that is free of VAT.
    pairs = [pair for pair in _pairs(sheet.prices) if pair.net.amount != pair.gross.amount]
    if not pairs:
        return VatCheck([], frozenset(), None)
    rates, wrong_rate = _rates(sheet.sheet, pairs)
    findings: list[tuple[int, Finding]] = []
    confirmed: set[int] = set()
    repeats = Counter(pair.amounts for pair in pairs)
    for pair in pairs:
        if any(pair.agrees(rate) for rate in rates):
            confirmed |= {pair.net.index, pair.gross.index}
        elif rates:
            findings += _disagreement(pair, rates[0], media, repeats[pair.amounts])
    return VatCheck(findings, frozenset(confirmed), wrong_rate)


def _rates(info: SheetInfo, pairs: Sequence[_Pair]) -> tuple[list[Decimal], Finding | None]:
    """The rates at which a pair may agree, and a finding if the sheet uses an unexplained one."""
    legal = (
        country(info.country).vat_on(info.valid_from) if info.country and info.valid_from else None
    )
    known = [rate for rate in (info.vat_rate, legal) if rate is not None]
    # Small amounts agree at many rates, so a long list must not outvote its few large ones.
    sample = list({pair.amounts: pair for pair in pairs}.values())[:_SAMPLE]
    if 2 * sum(any(pair.agrees(rate) for rate in known) for pair in sample) >= len(sample):
        return known, None
    votes = Counter(rate for pair in sample for rate in _RATES if pair.agrees(rate))
    used = max(votes, key=lambda rate: (votes[rate], rate * 100 % 1 == 0), default=None)
    if used is None or votes[used] < _FEWEST_FOR_RATE or 2 * votes[used] <= len(sample):
        return known, None
    if not known:
        return [used], None
    stated = "the sheet states" if info.vat_rate is not None else f"VAT on {info.valid_from} was"
    message = (
        f"net and gross prices differ by {percent(used)}, but {stated} {percent(known[0])}; "
        "check the sheet's date, or whether a reduced rate applies"
    )
    return [used, *known], Finding(check=CHECK, severity="warning", message=message)


def _disagreement(
    pair: _Pair, rate: Decimal, media: Sequence[Medium], repeats: int
) -> Iterator[tuple[int, Finding]]:
    net, gross = pair.net, pair.gross
    due_gross = rounded(net.amount * (1 + rate), gross.unit, ROUND_HALF_UP)
    due_net = rounded(gross.amount / (1 + rate), net.unit, ROUND_HALF_UP)
    both = (
        f"net {money(net.amount)} and gross {money(gross.amount)} disagree at {percent(rate)} VAT"
    )
    for side, due, other in ((net, due_net, "gross"), (gross, due_gross, "net")):
        misread = media[side.index] == "scan" and repeats <= _MOST_MISREAD_ALIKE
        yield (
            side.index,
            Finding(
                check=CHECK,
                severity="review" if misread else "warning",
                message=f"{both}; if the {other} price is right, this one is {money(due)}",
                suggestion=due,
            ),
        )


def _pairs(prices: Sequence[Price]) -> Iterator[_Pair]:
    """Net and gross of one price: in one row, else under one label, else one above the other."""
    left = [i for i, price in enumerate(prices) if price.amount and price.vat]
    if len({prices[index].vat for index in left}) < 2:
        return
    for place in (_row, _label, _column):
        groups: dict[Hashable, list[int]] = defaultdict(list)
        for index in left:
            price = prices[index]
            groups[place(price), price.per, price.plans, price.currency].append(index)
        left = []
        for group in groups.values():
            matched = _match(prices, group, place)
            yield from (_Pair(_side(prices, n), _side(prices, g)) for n, g in matched)
            taken = {index for pair in matched for index in pair}
            left += [index for index in group if index not in taken]
        left.sort()


def _match(
    prices: Sequence[Price], group: list[int], place: Callable[[Price], Hashable]
) -> list[tuple[int, int]]:
    nets = [index for index in group if prices[index].vat == "excluded"]
    grosses = [index for index in group if prices[index].vat == "included"]
    if place is _column:
        # A sum in gross below its parts in net has only the last of them as its counterpart.
        above = {prices[index].row: index for index in nets}
        return [(above[row - 1], g) for g in grosses if (row := prices[g].row) and row - 1 in above]
    return list(zip(nets, grosses, strict=True)) if len(nets) == len(grosses) else []


def _row(price: Price) -> Hashable:
    return (price.table, price.page, price.row) if price.row is not None else price.label


def _label(price: Price) -> Hashable:
    return squash(price.label), price.column, price.service, price.band


def _column(price: Price) -> Hashable:
    return price.table, price.page, price.column


def _side(prices: Sequence[Price], index: int) -> _Side:
    price = prices[index]
    amount = price.amount or Decimal(0)
    form = printed(price)
    # "5" beside "5,95" is 5,00 and not anything from 4,50 up.
    unit = form.unit if form else Decimal(1).scaleb(int(amount.as_tuple().exponent))
    return _Side(index, amount, min(unit, Decimal("0.01")))
