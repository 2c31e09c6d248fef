"""Rates the records of some subscribers in columns: a pure function that can run anywhere."""

from dataclasses import dataclass

import polars as pl

from tariffbook.rating.accounts import Accounts
from tariffbook.rating.allowances import Holders, draw
from tariffbook.rating.cases import QuoteTable, quote_records
from tariffbook.rating.columns import distinct, look_up
from tariffbook.rating.pieces import cut
from tariffbook.rating.pricer import Pricer
from tariffbook.rating.timeline import DAY, Timeline
from tariffbook.rating.verdicts import Run, Story, Verdict, refusal, verdict

INPUT = (
    *("row", "subscriber", "start", "service", "direction"),
    *("number", "network", "visited", "seconds", "bytes"),
)
_MICROSECONDS = 1_000_000


@dataclass(frozen=True, slots=True)
class Charges:
    """`rows` has the input's `row`, the local `day`, `billed` and `included` quantities, the
    `charge` in ten-thousandths, and the place of its `verdict` in the list."""

    rows: pl.DataFrame
    verdicts: list[Verdict]


def rate_partition(records: pl.DataFrame, accounts: Accounts, pricer: Pricer) -> Charges:
    """Rate sound records with the `INPUT` columns. A subscriber's must all be among them."""
    records, timeline = _on_timeline(records, pricer)
    records, stints = accounts.assign(records)
    records, table = quote_records(records, stints, timeline.moments, pricer)
    records = _with_quantity(records, table)
    holders = Holders(records, stints, pricer.terms.periods_from)
    pieces = _pieces(records, table, timeline, holders, whole_call=pricer.terms.whole_call)
    records, stories = _summed(records, _priced(pieces, records, table), table)
    outcomes = [(refusal(story) is None, story.owes_setup) for story in stories]
    outcome = pl.DataFrame(outcomes, ["rated", "setup_owed"], orient="row")
    records = _charged(look_up(records, "story", outcome), table)
    code, endings = distinct(records, "story", "capped", "day_fee_owed")
    verdicts = [verdict(stories[n], capped=cap, day_fee=fee) for n, cap, fee in endings.iter_rows()]
    amounts = pl.when("rated").then(pl.col("charge", "billed", "included"))
    return Charges(records.select("row", "day", amounts, verdict=code), verdicts)


def _on_timeline(records: pl.DataFrame, pricer: Pricer) -> tuple[pl.DataFrame, Timeline]:
    start = pl.col("start").dt.epoch("us")
    records = records.with_row_index("record").with_columns(start, second=start // _MICROSECONDS)
    first = pl.col("second") // DAY
    last = (pl.col("second") + pl.col("seconds").fill_null(0)) // DAY
    longer = records.select(first=first, last=last).filter(pl.col("last") > pl.col("first"))
    days = set(records.select(first.unique()).to_series())
    days.update(day for a, b in longer.unique().iter_rows() for day in range(a, b + 1))
    timeline = pricer.clock.timeline(days)
    records = records.with_columns(stretch=timeline.locate(pl.col("second")))
    return look_up(records, "stretch", timeline.stretches, "day", "slot"), timeline


def _with_quantity(records: pl.DataFrame, table: QuoteTable) -> pl.DataFrame:
    measure = pl.col("measure")
    quantity = (
        pl.when(measure == "second")
        .then("seconds")
        .when(measure == "byte")
        .then("bytes")
        .otherwise(1)
    )
    return look_up(records, "quote", table.rows, "measure").select(
        *("row", "record", "account", "stint", "start", "second", "stretch", "day", "quote"),
        quantity=quantity.fill_null(0),
        measured=quantity.is_not_null(),
    )


def _pieces(
    records: pl.DataFrame,
    table: QuoteTable,
    timeline: Timeline,
    holders: Holders,
    *,
    whole_call: bool,
) -> pl.DataFrame:
    """A record is rounded once: by its allowance's increment if it gets any, else its price's."""
    records = records.select("record", "quote", "second", "stretch", "quantity")
    included = table.rows.select(first="included_first", step="included_step")
    pieces = cut(look_up(records, "quote", included), table, timeline, whole_call=whole_call)
    pieces = draw(pieces, table, holders)
    differs = pl.Series([q.increment != q.included_increment for q in table.quotes])
    if not differs.any():
        return pieces
    again = differs.gather(records["quote"]).scatter(
        pieces.filter(pl.col("included") > 0)["record"], False
    )
    records = look_up(records.filter(again), "quote", table.rows, "first", "step")
    recut = cut(records, table, timeline, whole_call=whole_call)
    nothing = pl.lit(0, pl.Int64)
    kept = pieces.filter(~again.gather(pieces["record"]))
    return pl.concat([kept, recut.with_columns(included=nothing, drawn=nothing)])


def _priced(pieces: pl.DataFrame, records: pl.DataFrame, table: QuoteTable) -> pl.DataFrame:
    left = pl.col("size") - pl.col("included")
    pieces = pieces.with_columns(left=left)
    if any(quote.stops for quote in table.quotes):
        # The last block of an allowance that stops may be a short one.
        stops = pl.Series([quote.stops for quote in table.quotes]).gather(pieces["quote"])
        fits = stops & (pieces["included"] >= records["quantity"].gather(pieces["record"]))
        pieces = pieces.with_columns(left=left * ~fits, size=pl.col("size") - left * fits)
    return look_up(pieces, "quote", table.rows, "rate").select(
        *("record", "several", "quote", "drawn", "included"),
        billed="size",
        paid=pl.col("left") > 0,
        owed=pl.col("rate") * pl.col("left"),
    )


def _summed(
    records: pl.DataFrame, pieces: pl.DataFrame, table: QuoteTable
) -> tuple[pl.DataFrame, list[Story]]:
    """Each record with the sums of its pieces, and its place in a list of distinct stories."""
    code, kinds = distinct(pieces, "quote", "drawn", "paid")
    pieces = pieces.with_columns(plot=code).drop("quote", "drawn")
    plots: list[list[int]] = [[number] for number in range(kinds.height)]
    if pieces["several"].any():
        sums = pl.col("included", "billed", "owed").sum()
        joined = pieces.filter("several").group_by("record", maintain_order=True)
        calls = joined.agg(sums, pl.col("several", "paid").any(), pl.col("plot"))
        code, longer = distinct(
            calls.select(pl.col("plot").cast(pl.List(pl.String)).list.join(" ")), "plot"
        )
        calls = calls.with_columns(plot=code + len(plots))
        plots += [list(map(int, plot.split())) for plot in longer["plot"]]
        pieces = pl.concat([pieces.filter(~pl.col("several")), calls.select(pieces.columns)])
    places = pl.zeros(pieces.height, pl.UInt32, eager=True)
    places = places.scatter(
        pieces["record"], pl.int_range(pieces.height, dtype=pl.UInt32, eager=True)
    )
    records = records.with_columns(pieces.drop("record")[places], used=pl.col("quantity") > 0)
    story, distinct_stories = distinct(records, "plot", "measured", "used")
    runs = [_run(table, *kind) for kind in kinds.iter_rows()]
    shortlists = [table.shortlists[quote] for quote in kinds["quote"]]
    stories = [
        Story(shortlists[plots[plot][0]], [runs[n] for n in plots[plot]], measured, used)
        for plot, measured, used in distinct_stories.iter_rows()
    ]
    return records.with_columns(story=story), stories


def _run(table: QuoteTable, row: int, drawn: int, paid: bool) -> Run:
    quote = table.quotes[row]
    return Run(quote, tuple(b for place, b in enumerate(quote.bundles) if drawn >> place & 1), paid)


def _charged(records: pl.DataFrame, table: QuoteTable) -> pl.DataFrame:
    """Add the fees, apply the cap, and round: once, half up."""
    records = records.with_columns(day_fee_owed=_owes_day_fee(records, table))
    # A fee that no quote has is not worth a pass over all records.
    fees = {"flat": "paid", "setup": "setup_owed", "day_fee": "day_fee_owed"}
    due = [name for name in fees if (table.rows[name] != 0).any()]
    records = look_up(records, "quote", table.rows, "cap", "denominator", *due)
    owed = {name: pl.when(fees[name]).then(name).otherwise(0) for name in due}
    day_fee = owed.pop("day_fee", 0)
    records = records.with_columns(owed=sum(owed.values(), pl.col("owed")))
    capped = (pl.col("owed") > pl.col("cap")).fill_null(False)
    records = records.with_columns(
        capped=capped, owed=pl.when(capped).then("cap").otherwise("owed") + day_fee
    )
    total, denominator = pl.col("owed"), pl.col("denominator")
    # A discount can make a charge negative; its half rounds away from zero as well.
    doubled = total * 2 + denominator - (total < 0)
    return records.with_columns(charge=doubled // (denominator * 2))


def _owes_day_fee(records: pl.DataFrame, table: QuoteTable) -> pl.Series:
    """The first rated record of a day carries the fee, at home and abroad apart."""
    kinds: dict[tuple[object, ...], int] = {}
    of_quote = [
        kinds.setdefault((shortlist.scope == "roaming", fee.service, fee.amount), len(kinds))
        if (fee := next((p.item.price for p in quote.parts if p.role == "day_fee"), None))
        else None
        for quote, shortlist in zip(table.quotes, table.shortlists, strict=True)
    ]
    owes = pl.repeat(False, records.height, eager=True)
    if not kinds:
        return owes
    liable = records.select(
        *("record", "account", "day", "start"),
        fee=pl.when(pl.col("rated") & pl.col("used")).then(
            pl.Series(of_quote, dtype=pl.UInt32).gather(records["quote"])
        ),
    ).drop_nulls("fee")
    firsts = liable.sort("start", "record").unique(["account", "day", "fee"], keep="first")
    return owes.scatter(firsts["record"], True)
