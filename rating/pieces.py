"""Usage rounded to its increments, and calls cut where their price changes.

A piece is a run of increments under one quote. Most records are a single piece.
"""

import polars as pl

from tariffbook.rating.cases import QuoteTable
from tariffbook.rating.columns import look_up
from tariffbook.rating.timeline import Timeline

_FIRST, _STEP = pl.col("first"), pl.col("step")


def rounded_up(quantity: pl.Expr) -> pl.Expr:
    """To the end of the increment that is running, by the columns `first` and `step`."""
    beyond = (quantity - _FIRST).clip(lower_bound=0)
    return (_FIRST + (beyond + _STEP - 1) // _STEP * _STEP) * (quantity > 0)


def cut(
    records: pl.DataFrame, table: QuoteTable, timeline: Timeline, *, whole_call: bool
) -> pl.DataFrame:
    """The pieces of records, each with its `record`, `quote` and `size`; a record's in order.

    The records need `record`, `quote`, `second`, `stretch`, `quantity`, `first` and `step`.
    """
    records = look_up(records, "quote", table.rows, "tiers", "stride", "measure")
    records = look_up(records, "stretch", timeline.stretches, "ends")
    quantity = pl.col("quantity")
    crosses = (pl.col("stride") > 0) & (pl.col("second") + quantity > pl.col("ends"))
    crosses &= not whole_call
    several = (crosses | (pl.col("tiers") > 1)) & (pl.col("measure") == "second") & (quantity > 0)
    records = records.with_columns(several=several, crosses=crosses)
    single = records.select("record", "quote", "several", size=rounded_up(quantity))
    if not records["several"].any():
        return single
    parts = _by_tier(_by_stretch(records.filter("several"), table, timeline), table)
    return pl.concat([single.filter(~pl.col("several")), parts.select(single.columns)])


def _by_stretch(calls: pl.DataFrame, table: QuoteTable, timeline: Timeline) -> pl.DataFrame:
    """An increment belongs to the stretch in which it starts."""
    second, stretch, quantity = pl.col("second"), pl.col("stretch"), pl.col("quantity")
    last = pl.when("crosses").then(timeline.locate(second + quantity - 1)).otherwise(stretch)
    calls = look_up(calls, "quote", table.rows, "base")
    calls = calls.with_columns(stretch=pl.int_ranges(stretch, last + 1, dtype=pl.UInt32))
    calls = look_up(
        calls.explode("stretch"), "stretch", timeline.stretches, "begins", "ends", "slot"
    )
    until = pl.when("crosses").then(pl.min_horizontal(quantity, pl.col("ends") - second))
    return calls.with_columns(
        quote=pl.col("base") + pl.col("stride") * pl.col("slot"),
        low=rounded_up(pl.col("begins") - second),
        high=rounded_up(until.otherwise(quantity)),
    )


def _by_tier(parts: pl.DataFrame, table: QuoteTable) -> pl.DataFrame:
    """Likewise to the part of the call in which it starts, such as the first minute."""
    quote = pl.col("quote")
    parts = parts.with_columns(pl.int_ranges(quote, quote + pl.col("tiers"), dtype=pl.UInt32))
    parts = look_up(parts.explode("quote"), "quote", table.rows, "from", "to")
    low = pl.max_horizontal("low", rounded_up(pl.col("from")))
    high = pl.min_horizontal("high", rounded_up(pl.col("to")))
    return parts.with_columns(size=high - low).filter(pl.col("size") > 0)
