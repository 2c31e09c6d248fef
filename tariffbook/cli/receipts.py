"""Rated usage, bills and comparisons as people read them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

import polars as pl

from tariffbook.cli.options import Format
from tariffbook.cli.output import print_rows, say
from tariffbook.rating.batches import Batch
from tariffbook.rating.bills import Bill, Line
from tariffbook.rating.compare import PlanCost
from tariffbook.rating.money import CHARGE_PLACES, percent, round_half_up
from tariffbook.rating.rows import frames
from tariffbook.rating.totals import exact
from tariffbook.rating.units import quantity_text

_MOST_TABLE_ROWS = 1000
"""A table is for reading, and laying out millions of rows would take an hour."""
_MOST_REASONS = 5
_SIDES = {"included": "with VAT", "excluded": "without VAT", "unknown": "as printed, VAT unknown"}


class Tally:
    """Counts what passes on its way to a writer."""

    def __init__(self) -> None:
        self.records = 0
        self._repeated = 0
        self._sums: dict[tuple[str | None, str | None], int] = defaultdict(int)
        self._reasons: Counter[str] = Counter()
        self._lines: dict[str, int] = {}

    @property
    def unrated(self) -> int:
        return self._reasons.total()

    def watch(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        for batch in batches:
            self.records += batch.rows.height
            sums = pl.len(), pl.col("charge").sum(), pl.col("line").min()
            for number, repeated, count, charge, line in (
                batch.rows.group_by("verdict", "repeated").agg(sums).sort("line").iter_rows()
            ):
                verdict = batch.verdicts[number]
                if (
                    reason := "the id has come before, and is charged once" * repeated
                    or verdict.reason
                ):
                    self._reasons[reason] += count
                    self._lines.setdefault(reason, line)
                elif charge:
                    self._sums[verdict.currency, verdict.vat] += charge
            yield batch

    def report(self, *, reasons: bool) -> None:
        sums = [
            " ".join(filter(None, (_amount(total), currency, _SIDES.get(vat or ""))))
            for (currency, vat), total in self._sums.items()
        ]
        rated = self.records - self.unrated
        say(f"{rated:,} of {_counted(self.records, 'record')} rated: {' + '.join(sums) or 0}")
        for reason, count in self._reasons.most_common(_MOST_REASONS if reasons else 0):
            say(f"{count:,} unrated, first on line {self._lines[reason]}: {reason}")


def show_rated(batches: Iterable[Batch]) -> None:
    rows: list[dict[str, Any]] = []
    total = 0
    for frame in frames(batches):
        rows += frame.head(_MOST_TABLE_ROWS - len(rows)).to_dicts()
        total += frame.height
    shown = [_rated_line(row) for row in rows]
    columns = list(shown[0]) if shown else []
    if len({row["subscriber"] for row in rows}) == 1:
        columns.remove("subscriber")
    print_rows(shown, Format.table, columns)
    if total > len(rows):
        say(f"The first {len(rows):,} rows are shown; --output FILE or --format csv gives all.")


def _rated_line(row: dict[str, Any]) -> dict[str, Any]:
    rated = row["status"] == "rated"
    return {
        "id": row["id"],
        "subscriber": row["subscriber"],
        "start": row["start"] and f"{row['start']:%Y-%m-%d\u00a0%H:%M}",
        "service": row["service"],
        "number": row["number"],
        "billed": _quantity(row["billed"], row["unit"]),
        "included": _quantity(row["included"] or None, row["unit"]),
        "charge": row["charge"],
        "explanation": (
            row["explanation"] + (f" [{row['source']}]" if row["source"] else "")
            if rated
            else f"UNRATED, line {row['line']}: {row['reason']}"
        ),
    }


def show_bills(bills: Sequence[Bill]) -> None:
    if not bills:
        say("No bills: nobody has a subscription or any usage.")
    for place, bill in enumerate(bills):
        who = " ".join(filter(None, ("Bill", bill.subscriber and f"for {bill.subscriber}")))
        plans = f" ({' + '.join(bill.plans)})" if bill.plans else ""
        heading = f"{who}{plans}, {bill.first} to {bill.last}"
        print("\n" * bool(place) + "".join(filter(str.isprintable, heading)))
        amount = bill.currency or "amount"
        rows = [
            {"item": item, "detail": detail, amount: sum_}
            for item, detail, sum_ in (*map(_bill_line, bill.lines), *_bill_foot(bill))
        ]
        print_rows(rows, Format.table, ("item", "detail", amount))


def _bill_line(line: Line) -> tuple[str, str, Decimal | None]:
    words = [_counted(line.records, "record") if line.records else None]
    if line.first:
        words.append(f"{line.first} to {line.last}" if line.last != line.first else str(line.first))
    if line.unit != "message":
        words.append(_quantity(line.billed or None, line.unit))
    if line.included:
        words.append(f"{_quantity(line.included, line.unit)} included")
    words.append("not reached by usage" if line.kind == "minimum_spend" else None)
    words.append("net" if line.vat == "excluded" else None)
    return line.text, ", ".join(filter(None, [*words, line.reason])), line.amount


def _bill_foot(bill: Bill) -> Iterator[tuple[str, str, Decimal | None]]:
    yield "", "", None
    if bill.net is not None:
        yield "Net", "", bill.net
    for tax in bill.taxes:
        yield f"VAT {percent(tax.rate)}", f"on {tax.net}", tax.vat
    notes = [
        "VAT is not known" if bill.vat is None else None,
        f"{_counted(bill.repeated, 'repeated id')} left out" if bill.repeated else None,
        None if bill.complete else "INCOMPLETE",
    ]
    yield "Total", ", ".join(filter(None, notes)), bill.total


def show_costs(costs: Sequence[PlanCost]) -> None:
    say(f"Usage and fees from {costs[0].first} to {costs[0].last}, at the prices of {costs[0].on}.")
    rows = [
        {
            "plan": cost.plan,
            "operator": cost.operator if len({c.operator for c in costs}) > 1 else None,
            "fees": cost.fees,
            "usage": cost.usage,
            "total": cost.total,
            "currency": cost.currency,
            "note": None if cost.complete else f"incomplete, {cost.unrated:,} unrated",
        }
        for cost in costs
    ]
    print_rows(rows, Format.table, list(rows[0]))
    for cost in [cost for cost in costs if cost.reason][:_MOST_REASONS]:
        say(f"Left out of the total of {cost.plan}: {cost.reason}")


def _quantity(quantity: int | None, unit: str | None) -> str | None:
    """With a space that a table does not break at."""
    if quantity is None or unit is None:
        return None
    return quantity_text(quantity, unit).replace(" ", "\u00a0")


def _amount(ten_thousandths: int) -> str:
    return str(round_half_up(exact(ten_thousandths), CHARGE_PLACES))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
