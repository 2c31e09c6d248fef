"""Records grouped into cases, and the quotes of those cases laid out as a table of integers."""

from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Any

import polars as pl

from tariffbook.rating.accounts import Stint
from tariffbook.rating.bands import Moment
from tariffbook.rating.catalogue import Contract
from tariffbook.rating.columns import distinct
from tariffbook.rating.money import CHARGE_PLACES
from tariffbook.rating.pricer import Case, Pricer, Schedule
from tariffbook.rating.quotes import Quote
from tariffbook.rating.shortlists import Shortlist
from tariffbook.rating.timeline import day_number
from tariffbook.sources.limits import MAX_CALL_SECONDS, MAX_RECORD_BYTES

NEVER = 1 << 40
"""Seconds into a call that no call reaches."""

_MOST = {"second": MAX_CALL_SECONDS, "byte": MAX_RECORD_BYTES, "message": 1}
# Rounding doubles a numerator, and a bill adds up charges, all within 127 bits.
_MOST_NUMERATOR = 1 << 124
_MOST_CHARGE = 1 << 90
_NO_SUBSCRIPTION = (
    "the subscriber has no subscription on this day; add one to the subscriptions file, "
    "or give --plan for those who are not in it"
)
_TOO_LARGE = "its price has too many digits to be rated exactly; amend it with `tariffbook correct`"
_MONEY = ("rate", "flat", "setup", "cap", "day_fee", "denominator")
_SCHEMA: dict[str, Any] = {
    "measure": pl.Enum(list(_MOST)),
    **dict.fromkeys(("first", "step", "included_first", "included_step"), pl.Int64),
    **dict.fromkeys(("from", "to"), pl.Int64),
    **dict.fromkeys(("tiers", "stride", "base"), pl.UInt32),
    **dict.fromkeys(_MONEY, pl.Int128),
}


@dataclass(frozen=True, slots=True)
class QuoteTable:
    """A row for each quote. A schedule's rows run from `base`, by slot and then by tier.

    Amounts are in ten-thousandths, over a `denominator` that all rows of a schedule share.
    """

    rows: pl.DataFrame
    quotes: list[Quote]
    shortlists: list[Shortlist]


def quote_records(
    records: pl.DataFrame, stints: list[Stint], moments: list[Moment], pricer: Pricer
) -> tuple[pl.DataFrame, QuoteTable]:
    """Give each record the `quote` that holds when it starts."""
    contracts = list(dict.fromkeys(stint.contract for stint in stints))
    place = {contract: number for number, contract in enumerate(contracts)}
    of_stint = pl.Series([place[stint.contract] for stint in stints], dtype=pl.UInt32)
    keys = _case_columns(records, pricer).with_columns(contract=of_stint.gather(records["stint"]))
    case, cases = distinct(keys, "contract", *Case._fields[1:])
    schedules = [_schedule(row, contracts, pricer) for row in cases.iter_rows()]
    table, bases = _table(list(dict.fromkeys(schedules)), moments)
    base = pl.Series([bases[schedule] for schedule in schedules], dtype=pl.UInt32).gather(case)
    return records.with_columns(
        quote=base + table.rows["stride"].gather(base) * records["slot"]
    ), table


def _schedule(row: tuple[Any, ...], contracts: list[Contract], pricer: Pricer) -> Schedule:
    contract, epoch, service, direction, visited, number_class, network, size = row
    if contract is None:
        return pricer.refusing(_NO_SUBSCRIPTION)
    if size is not None:
        size = pricer.sizes[size] if size < len(pricer.sizes) else pricer.sizes[-1] + 1
    day = pricer.epochs[epoch]
    case = Case(contracts[contract], day, service, direction, visited, number_class, network, size)
    return pricer.schedule(case)


def _case_columns(records: pl.DataFrame, pricer: Pricer) -> pl.DataFrame:
    """What tells cases apart, with all that has no bearing on a record left null."""
    epochs = pl.Series([day_number(day) for day in pricer.epochs[1:]], dtype=pl.Int32)
    sizes = pl.Series(pricer.sizes, dtype=pl.Int64)
    service, size, visited = pl.col("service"), pl.col("bytes"), pl.col("visited")
    dials = (service != "data") & (pl.col("direction") == "out")
    sized = (service == "mms") & size.is_not_null() & bool(pricer.sizes)
    return records.select(
        service,
        day=pl.lit(epochs).search_sorted(pl.col("day"), side="right"),
        direction=pl.when(service == "data").then(pl.lit("out")).otherwise("direction"),
        visited=pl.when(visited.ne_missing(pl.lit(pricer.home.code, pl.String))).then(visited),
        number_class=pl.when(dials).then(pricer.numbers.classify(records["number"])),
        network=pl.when(dials).then("network"),
        size=pl.when(sized).then(pl.lit(sizes).search_sorted(size.fill_null(0), side="left")),
    )


def _table(
    schedules: list[Schedule], moments: list[Moment]
) -> tuple[QuoteTable, dict[Schedule, int]]:
    rows: list[tuple[object, ...]] = []
    quotes: list[Quote] = []
    shortlists: list[Shortlist] = []
    bases = {}
    for schedule in schedules:
        base = bases[schedule] = len(quotes)
        tiers = len(schedule.positions)
        spans = list(zip(schedule.positions, [*schedule.positions[1:], NEVER], strict=True))
        own = [q for m in moments[: None if schedule.banded else 1] for q in schedule.quotes(m)]
        own, amounts = _as_integers(own)
        for number, (quote, money) in enumerate(zip(own, amounts, strict=True)):
            increments = (*quote.increment, *quote.included_increment)
            layout = (tiers, tiers * schedule.banded, base)
            rows.append((quote.measure, *increments, *spans[number % tiers], *layout, *money))
        quotes += own
        shortlists += [schedule.shortlist] * len(own)
    frame = pl.DataFrame(rows, schema=_SCHEMA, orient="row")
    return QuoteTable(frame, quotes, shortlists), bases


def _as_integers(quotes: list[Quote]) -> tuple[list[Quote], list[tuple[int | None, ...]]]:
    """The amounts of a schedule over one denominator, or refusals if a charge could overflow."""
    amounts = [quote.amounts for quote in quotes]
    denominator = lcm(*(amount.denominator for row in amounts for amount in row if amount))
    scale = denominator * 10**CHARGE_PLACES
    rows = [tuple(_scaled(amount, scale) for amount in row) for row in amounts]
    for quote, (rate, *fees) in zip(quotes, rows, strict=True):
        longest = _MOST[quote.measure] + sum((*quote.increment, *quote.included_increment))
        most = abs(rate or 0) * longest + sum(abs(fee or 0) for fee in fees) + denominator
        if most > min(_MOST_NUMERATOR, _MOST_CHARGE * denominator):
            return [Quote(refusal=_TOO_LARGE)] * len(quotes), [(0, 0, 0, None, 0, 1)] * len(quotes)
    return quotes, [(*row, denominator) for row in rows]


def _scaled(amount: Fraction | None, scale: int) -> int | None:
    return None if amount is None else amount.numerator * (scale // amount.denominator)
