"""Bills: fees, usage by kind, the minimum spend, and VAT."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Literal

import polars as pl

from tariffbook.rating.accounts import Accounts, Stint
from tariffbook.rating.batches import Batch
from tariffbook.rating.fees import Fee, FeeKind, Fees
from tariffbook.rating.money import round_half_up, with_vat, without_vat
from tariffbook.rating.pricer import Pricer
from tariffbook.rating.timeline import day_number
from tariffbook.rating.totals import Heading, Total, Totals, Usage, add_up, exact

_ZERO = Decimal("0.00")


@dataclass(frozen=True, slots=True, kw_only=True)
class Line:
    """A line of a bill. One with no amount has a reason, and makes the bill incomplete."""

    kind: FeeKind | Literal["usage", "unrated"]
    text: str
    amount: Decimal | None = None
    currency: str | None = None
    vat: str | None = None
    """Whether the amount includes VAT: included, excluded or unknown."""
    vat_rate: Decimal | None = None
    first: date | None = None
    last: date | None = None
    records: int | None = None
    billed: int | None = None
    included: int | None = None
    unit: str | None = None
    prices: tuple[str, ...] = ()
    source: str | None = None
    reason: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Tax:
    rate: Decimal
    net: Decimal
    vat: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class Bill:
    subscriber: str
    plans: tuple[str, ...]
    first: date
    last: date
    lines: tuple[Line, ...]
    currency: str | None
    net: Decimal | None
    vat: Decimal | None
    """None, like `net`, where the VAT of some line is not known."""
    taxes: tuple[Tax, ...]
    total: Decimal
    complete: bool
    unrated: int
    """Records that the total leaves out for want of a price."""
    repeated: int
    """Records left out because their id had come before."""


def make_bills(
    batches: Iterable[Batch], accounts: Accounts, pricer: Pricer, first: date, last: date
) -> list[Bill]:
    """A bill for each subscriber who has a subscription or usage in these days."""
    totals = add_up(batches, first, last)
    calendar = Fees(pricer, first, last)
    stints = {
        name: [stint for stint in accounts.of(name) if stint.first <= last and first <= stint.last]
        for name in sorted({*accounts.stints, *totals.subscribers})
    }
    fees = {name: calendar.of(own) for name, own in stints.items()}
    fees = _less_counted_usage(fees, totals)
    usage = {name: totals.subscribers.get(name) or Usage() for name in stints}
    return [
        _bill(name, own, fees[name], usage[name], first, last)
        for name, own in stints.items()
        if own or usage[name].totals
    ]


def _less_counted_usage(fees: dict[str, list[Fee]], totals: Totals) -> dict[str, list[Fee]]:
    """Reduce each minimum spend to what the usage of its period leaves of it."""
    minimums = [
        (name, place, day_number(fee.first), day_number(fee.last))
        for name, own in fees.items()
        for place, fee in enumerate(own)
        if fee.kind == "minimum_spend" and fee.amount
    ]
    spent: dict[tuple[str, int], Fraction] = defaultdict(Fraction)
    if minimums and totals.counted.height:
        spans = pl.DataFrame(minimums, ["subscriber", "place", "first", "last"], orient="row")
        within = totals.counted.join(spans, "subscriber").filter(
            pl.col("day").is_between("first", "last")
        )
        sums = within.group_by("subscriber", "place", "heading").agg(pl.col("charge").sum())
        for name, place, heading, charge in sums.iter_rows():
            spent[name, place] += _as_for(
                fees[name][place], totals.headings[heading], exact(charge)
            )
    return {
        name: list(_shortfalls(own, [spent.get((name, n), Fraction()) for n in range(len(own))]))
        for name, own in fees.items()
    }


def _as_for(minimum: Fee, heading: Heading, charge: Fraction) -> Fraction:
    """A charge on the same side of VAT as the minimum spend."""
    if heading.vat_rate is None or {heading.vat, minimum.vat} != {"included", "excluded"}:
        return charge
    return (with_vat if minimum.vat == "included" else without_vat)(charge, heading.vat_rate)


def _shortfalls(fees: list[Fee], spent: list[Fraction]) -> Iterator[Fee]:
    """A minimum that changes within its period is still one minimum."""
    open_minimums: dict[tuple[object, ...], Fee] = {}
    for fee, counted in zip(fees, spent, strict=True):
        if fee.kind != "minimum_spend" or fee.amount is None:
            yield fee
            continue
        key = (fee.text, fee.period, fee.vat)
        before = open_minimums.get(key) or replace(fee, amount=Fraction())
        left = (before.amount or 0) + fee.amount - Fraction(round_half_up(counted))
        open_minimums[key] = replace(fee, first=before.first, amount=left)
    yield from (fee for fee in open_minimums.values() if fee.amount and fee.amount > 0)


def _bill(
    name: str, stints: list[Stint], fees: list[Fee], usage: Usage, first: date, last: date
) -> Bill:
    owed = [_fee_line(fee) for fee in fees]
    lines = _in_one_currency(
        [
            *(line for line in owed if line.kind != "minimum_spend"),
            *_usage_lines([total for total in usage.totals if total.heading.reason is None]),
            *(line for line in owed if line.kind == "minimum_spend"),
            *_unrated_lines([total for total in usage.totals if total.heading.reason]),
        ]
    )
    taxes, untaxed = _taxes(lines)
    net, vat = sum((t.net for t in taxes), _ZERO), sum((t.vat for t in taxes), _ZERO)
    # A net price whose VAT cannot be added leaves the total short.
    short = any(line.vat == "excluded" for line in untaxed)
    contracts = (stint.contract for stint in stints)
    return Bill(
        subscriber=name,
        plans=tuple(dict.fromkeys(n for c in contracts for n in (c.plan, *c.options))),
        first=first,
        last=last,
        lines=tuple(lines),
        currency=next((line.currency for line in lines if line.currency), None),
        net=None if untaxed else net,
        vat=None if untaxed else vat,
        taxes=taxes,
        total=net + vat + sum(line.amount or _ZERO for line in untaxed),
        complete=not short and all(line.amount is not None for line in lines),
        unrated=sum(line.records or 0 for line in lines if line.amount is None),
        repeated=usage.repeated,
    )


def _fee_line(fee: Fee) -> Line:
    known = fee.amount is not None
    return Line(
        kind=fee.kind,
        text=fee.text,
        amount=None if fee.amount is None else round_half_up(fee.amount),
        currency=fee.currency,
        vat=(fee.vat or "unknown") if known else None,
        vat_rate=fee.vat_rate if fee.vat else None,
        first=fee.first,
        last=fee.last,
        prices=fee.prices,
        source=fee.source,
        reason=fee.reason,
    )


def _usage_lines(totals: list[Total]) -> Iterator[Line]:
    """One line for each kind. What cost nothing has no side of VAT, and joins any line."""
    lines: dict[Heading, list[Total]] = {}
    for total in sorted(totals, key=lambda total: (not total.charge, total.line)):
        alike = (h for h in lines if not total.charge and h[:2] == total.heading[:2])
        lines.setdefault(next(alike, total.heading), []).append(total)
    for heading, own in sorted(lines.items(), key=lambda line: line[0].kind or ""):
        yield Line(
            kind="usage",
            text=heading.kind or "",
            amount=round_half_up(exact(sum(total.charge for total in own))),
            currency=heading.currency,
            vat=heading.vat,
            vat_rate=heading.vat_rate if heading.vat in ("included", "excluded") else None,
            records=sum(total.records for total in own),
            billed=sum(total.billed for total in own),
            included=sum(total.included for total in own),
            unit=heading.unit,
        )


def _unrated_lines(totals: list[Total]) -> Iterator[Line]:
    for total in sorted(totals, key=lambda total: total.line):
        text = f"unrated usage, {'first ' if total.records > 1 else ''}on line {total.line}"
        yield Line(kind="unrated", text=text, records=total.records, reason=total.heading.reason)


def _in_one_currency(lines: list[Line]) -> list[Line]:
    currency = next((line.currency for line in lines if line.amount and line.currency), None)
    return [
        replace(line, amount=None, reason=f"{line.amount} {line.currency} is not in {currency}")
        if line.amount and line.currency not in (None, currency)
        else line
        for line in lines
    ]


def _taxes(lines: list[Line]) -> tuple[tuple[Tax, ...], list[Line]]:
    """VAT is worked out once for each rate, and lines whose VAT is not known are set apart."""
    gross: dict[Decimal, Decimal] = defaultdict(lambda: _ZERO)
    net: dict[Decimal, Decimal] = defaultdict(lambda: _ZERO)
    untaxed = []
    for line in lines:
        if line.amount and line.vat_rate is not None:
            (gross if line.vat == "included" else net)[line.vat_rate] += line.amount
        elif line.amount:
            untaxed.append(line)
    taxes = []
    for rate in sorted({*gross, *net}):
        inside = round_half_up(without_vat(gross[rate], rate))
        vat = gross[rate] - inside + round_half_up(net[rate] * rate)
        taxes.append(Tax(rate=rate, net=inside + net[rate], vat=vat))
    return tuple(taxes), untaxed
