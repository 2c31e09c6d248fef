"""Which contract each subscriber has on each day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from itertools import pairwise

import polars as pl

from tariffbook.normalise.keys import name_key
from tariffbook.rating.catalogue import Catalogue, Contract
from tariffbook.rating.columns import distinct
from tariffbook.rating.periods import months_after
from tariffbook.rating.terms import Terms
from tariffbook.rating.timeline import day_number
from tariffbook.sources.errors import UsageError

_ONE_DAY = timedelta(days=1)
_DAYS_PER_ACCOUNT = 1 << 24
"""More than lie between the first and the last date, so that account and day make one key."""


@dataclass(frozen=True, slots=True)
class Stint:
    """A stretch of days in which a subscriber's contract stays the same."""

    subscriber: str
    contract: Contract
    first: date = date.min
    last: date = date.max
    since: tuple[tuple[str, date], ...] = ()
    """The key of each plan and option whose start is known, with that start."""

    def start_of(self, booked: str) -> date | None:
        return next((day for key, day in self.since if key == booked), None)


def stints_of(terms: Terms, catalogue: Catalogue) -> dict[str, list[Stint]]:
    """Each listed subscriber's stints, in order of time."""
    contract_of = cache(catalogue.contract)
    stints: dict[str, list[Stint]] = defaultdict(list)
    for row in sorted(terms.subscriptions, key=lambda row: row.start or date.min):
        try:
            contract = contract_of(row.plan, tuple(row.options), row.operator or terms.operator)
        except UsageError as error:
            raise UsageError(f"subscriptions, line {row.line}: {error}") from None
        stint = Stint(
            row.subscriber,
            replace(contract, keeps=row.edition) if row.edition else contract,
            row.start or date.min,
            row.end or date.max,
        )
        earlier = stints[row.subscriber]
        if earlier and earlier[-1].last >= stint.first:
            raise UsageError(
                f"subscriptions, line {row.line}: {row.subscriber} has another subscription on "
                "the same days; end the earlier one the day before"
            )
        earlier.append(replace(stint, since=_since(stint, earlier[-1] if earlier else None)))
    return dict(stints)


def _since(stint: Stint, before: Stint | None) -> tuple[tuple[str, date], ...]:
    """What goes on from the row before keeps its start, and with it its periods and allowances."""
    starts: dict[str, date | None] = dict.fromkeys(
        _booked(stint.contract), stint.first if stint.first > date.min else None
    )
    if before and before.last + _ONE_DAY == stint.first:
        starts |= {key: before.start_of(key) for key in _booked(before.contract) if key in starts}
    return tuple((key, day) for key, day in starts.items() if day)


def _booked(contract: Contract) -> list[str]:
    return [name_key(name) for name in (contract.plan, *contract.options)]


def cut_at_offers(stints: Iterable[Stint], offer_months: Sequence[int]) -> Iterator[Stint]:
    """Cut stints where an offer for a subscription's first months runs out."""
    for stint in stints:
        expiry = {(key, n): months_after(day, n) for key, day in stint.since for n in offer_months}
        cuts = sorted({day for day in expiry.values() if stint.first < day <= stint.last})
        for first, following in pairwise([stint.first, *cuts, None]):
            assert first is not None
            running = frozenset(offer for offer, day in expiry.items() if first < day)
            last = following - _ONE_DAY if following else stint.last
            contract = replace(stint.contract, introductory=running)
            yield replace(stint, contract=contract, first=first, last=last)


@dataclass(frozen=True, slots=True)
class Accounts:
    """The stints of some subscribers, and the contract of all others."""

    stints: dict[str, list[Stint]]
    default: Contract | None

    def only(self, subscribers: Iterable[str]) -> "Accounts":
        return Accounts({s: self.stints[s] for s in subscribers if s in self.stints}, self.default)

    def of(self, subscriber: str) -> list[Stint]:
        default = [Stint(subscriber, self.default)] if self.default else []
        return self.stints.get(subscriber, default)

    def assign(self, records: pl.DataFrame) -> tuple[pl.DataFrame, list[Stint]]:
        """Number each record's `account`, and find its `stint` in the list; null if it has none."""
        account, subscribers = distinct(records, "subscriber")
        records = records.drop("subscriber").with_columns(account=account)
        if not self.stints and self.default:
            return records.with_columns(stint=pl.lit(0, pl.UInt32)), [Stint("", self.default)]
        stints, bounds = [], [(-1 << 62, -1 << 62)]
        for number, subscriber in enumerate(subscribers.to_series()):
            for stint in self.of(subscriber):
                base = number * _DAYS_PER_ACCOUNT
                stints.append(stint)
                bounds.append((base + day_number(stint.first), base + day_number(stint.last)))
        firsts, lasts = (
            pl.lit(pl.Series(side, dtype=pl.Int64)) for side in zip(*bounds, strict=True)
        )
        key = pl.col("account").cast(pl.Int64) * _DAYS_PER_ACCOUNT + pl.col("day")
        records = records.with_columns(stint=firsts.search_sorted(key, side="right") - 1)
        within = key <= lasts.gather(pl.col("stint"))
        return records.with_columns(stint=pl.when(within).then(pl.col("stint") - 1)), stints
