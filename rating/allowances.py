"""Allowances used up in time order, for all subscribers at once."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import polars as pl

from tariffbook.rating.accounts import Stint
from tariffbook.rating.bundles import Pool
from tariffbook.rating.cases import QuoteTable
from tariffbook.rating.columns import look_up
from tariffbook.rating.periods import DAYS_IN, period_number
from tariffbook.rating.timeline import day_number

_MOST_QUANTITY = 1 << 62
# By account, time and input order. One key sorts in half the time of three.
_TURN = (
    pl.col("account").cast(pl.Int128) * (1 << 90)
    + pl.col("start").cast(pl.Int128) * (1 << 32)
    + pl.col("record")
)
_COVER = {"quantity": pl.Int64, "weight": pl.Int64, "bit": pl.Int64}


@dataclass(frozen=True, slots=True)
class Holders:
    """Whose records they are. `records` has `account`, `stint`, `day` and `start`."""

    records: pl.DataFrame
    stints: list[Stint]
    periods_from: date | None


def draw(pieces: pl.DataFrame, table: QuoteTable, holders: Holders) -> pl.DataFrame:
    """Add what is `included` of each piece, and in `drawn` a bit for each bundle that gave some."""
    included = pl.zeros(pieces.height, pl.Int64, eager=True)
    drawn = pl.zeros(pieces.height, pl.Int64, eager=True)
    covers = _covers(table)
    if covers:
        covered = pl.Series([bool(quote.bundles) for quote in table.quotes])
        queue = pieces.with_row_index("piece").filter(covered.gather(pieces["quote"]))
        queue = look_up(queue, "record", holders.records, "account", "stint", "day", "start")
        queue = queue.sort(_TURN, maintain_order=True)
    for pool, cover in covers:
        wants = queue.filter(cover["weight"].is_not_null().gather(queue["quote"]))
        wants = look_up(wants, "quote", cover).with_columns(had=included.gather(wants["piece"]))
        wants = wants.with_columns(need=(pl.col("size") - pl.col("had")) * pl.col("weight"))
        given = _given(wants, pool, holders) if pool.limited else wants["need"]
        piece = wants["piece"]
        included = included.scatter(piece, wants["had"] + given // wants["weight"])
        drawn = drawn.scatter(
            piece, drawn.gather(piece) + wants["bit"] * (given > 0).cast(pl.Int64)
        )
    return pieces.with_columns(included=included, drawn=drawn)


def _covers(table: QuoteTable) -> list[tuple[Pool, pl.DataFrame]]:
    """For each pool in order of use, its size under each quote; null where it gives nothing."""
    rows: dict[Pool, list[tuple[int | None, ...]]] = defaultdict(
        lambda: [(None, None, None)] * len(table.quotes)
    )
    for row, (quote, shortlist) in enumerate(zip(table.quotes, table.shortlists, strict=True)):
        for place, bundle in enumerate(quote.bundles):
            quantity = max(0, min(bundle.quantity or 0, _MOST_QUANTITY))
            rows[bundle.pool][row] = (quantity, bundle.weight(shortlist.service), 1 << place)
    return [(pool, pl.DataFrame(rows[pool], schema=_COVER, orient="row")) for pool in sorted(rows)]


def _given(wants: pl.DataFrame, pool: Pool, holders: Holders) -> pl.Series:
    """How much of its `need` each piece gets. The pieces are sorted by account and time."""
    wants = wants.select("need", "weight", "quantity", period=_periods(wants, pool, holders))
    if wants["quantity"].n_unique() == 1:
        return _served(wants)
    # An edition may change the quantity within a period. What was used before stays used.
    phase = pl.col("quantity").rle_id()
    phases = wants.select(phase - phase.min().over("period")).to_series()
    given = pl.zeros(wants.height, pl.Int64, eager=True)
    for number in phases.unique().sort():
        left = pl.col("quantity") - pl.col("given").sum().over("period")
        phased = wants.with_columns(given=given).with_columns(quantity=left)
        given += _served(phased.with_columns(pl.col("need") * (phases == number)))
    return given


def _served(wants: pl.DataFrame) -> pl.Series:
    """First come, first served, from the `quantity` of each period."""
    need, quantity = pl.col("need"), pl.col("quantity")
    asked = need.cast(pl.Int128).cum_sum().over("period")
    if (wants["weight"] > 1).any():
        # A message cannot take part of a unit. What it leaves is still there for calls.
        wants = wants.with_columns(need * ((pl.col("weight") == 1) | (asked <= quantity)))
    left = (quantity - asked + need).clip(lower_bound=0).cast(pl.Int64)
    return wants.select(pl.min_horizontal(need, left)).to_series()


def _periods(wants: pl.DataFrame, pool: Pool, holders: Holders) -> pl.Series:
    """A number that is the same for the pieces of one subscriber and period."""
    starts = [stint.start_of(pool.booked) for stint in holders.stints]
    since = pl.Series([day and day_number(day) for day in starts], dtype=pl.Int32)
    wants = wants.select("account", "day", since=since.gather(wants["stint"]))
    number = period_number(
        pool.period, pl.col("day"), pl.col("since"), _default_start(pool, holders)
    )
    marks = wants.with_columns(number=number).drop("day")
    changes = pl.any_horizontal(pl.all().ne_missing(pl.all().shift()))
    return marks.select(changes.cum_sum()).to_series().set_sorted()


def _default_start(pool: Pool, holders: Holders) -> pl.Expr:
    if holders.periods_from or pool.period not in DAYS_IN:
        return pl.lit(day_number(holders.periods_from or date.min))
    first_days = holders.records.group_by("account").agg(pl.col("day").min()).sort("account")
    return pl.lit(first_days["day"]).gather(pl.col("account"))
