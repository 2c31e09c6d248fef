"""Prices followed through editions: their histories, and what differs between two dates.

Both go plan by plan, since one edition may print in one cell what the next prints in two.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, Literal, TypeVar

from tariffbook.archive.model import Difference, History, Query, Record, Step
from tariffbook.archive.selection import Selection
from tariffbook.archive.snapshot import Snapshot
from tariffbook.normalise.keys import EVERY_PLAN, name_key, plan_keys
from tariffbook.normalise.model import Place, Price

Thread = tuple[str, str, str]
"""One price for one plan: the keys of its series, its subject and the plan."""
Threads = dict[Thread, list[Record]]
R = TypeVar("R", Record, Record | None)
_UNFILTERED: dict[str, Any] = dict.fromkeys(("service", "search", "under", "status", "key"))


def histories(snapshot: Snapshot, query: Query) -> list[History]:
    """The whole history of each price that the query finds in any edition."""
    selection = Selection(snapshot, query)
    wanted = _threads(selection)
    whole = replace(query, on=None, edition=None, **_UNFILTERED)
    threads = wanted
    if whole != query:
        threads = _threads(selection.widened(whole, {subject for _, subject, _ in wanted}))
    timelines = {t: sorted(threads.get(t, ()), key=lambda r: r.valid_from) for t in wanted}
    found = []
    for plans, records in _shared(timelines, query.plan):
        if steps := _steps(records):
            last = steps[-1].records[-1]
            found.append(History(key=last.key, label=last.price.label, plans=plans, steps=steps))
    return found


def differences(
    snapshot: Snapshot, start: date | str, end: date | str, query: Query
) -> list[Difference]:
    """What was added, removed and changed between two dates, or two editions given by id."""
    sides = [
        replace(query, on=side) if isinstance(side, date) else replace(query, on=None, edition=side)
        for side in (start, end)
    ]
    selections = [Selection(snapshot, side) for side in sides]
    old, new = found = [_threads(selection) for selection in selections]
    wanted = list(new | old)
    if any(getattr(query, name) for name in _UNFILTERED):
        # A label that matches on one side only was reworded, not added or removed.
        subjects = {subject for threads in found for _, subject, _ in threads}
        old, new = (
            _threads(s.widened(replace(s.query, **_UNFILTERED), subjects)) for s in selections
        )
    pairs = {t: [side[t][0] if t in side else None for side in (old, new)] for t in wanted}
    rows = []
    for plans, (before, after) in _shared(pairs, query.plan):
        if not before or not after:
            change: Literal["added", "removed"] = "added" if after else "removed"
            rows.append(Difference(change=change, plans=plans, old=before, new=after))
        elif _differ(before.price, after.price):
            details = tuple(_details(before.price, after.price))
            rows.append(
                Difference(change="changed", plans=plans, old=before, new=after, details=details)
            )
    return rows


def _threads(selection: Selection) -> Threads:
    threads: Threads = defaultdict(list)
    for head, item, change in selection.prices():
        record, series = selection.snapshot.record(head, item, change), head.series_key
        for plan in plan_keys(item.price):
            threads[series, item.subject, plan].append(record)
    return threads


def _shared(
    threads: Mapping[Thread, Sequence[R]], only: str | None
) -> Iterator[tuple[tuple[str, ...], Sequence[R]]]:
    """Join the plans that have the very same records, and name them."""
    groups: defaultdict[tuple[str | None, ...], list[Thread]] = defaultdict(list)
    for thread, records in threads.items():
        groups[tuple(record.id if record else None for record in records)].append(thread)
    for group in groups.values():
        records, keys = threads[group[0]], {plan for _, _, plan in group}
        prices = [record.price for record in records if record]
        options = {name_key(price.option) for price in prices if price.option}
        if prices and (only is None or {name_key(only), EVERY_PLAN} & (keys | options)):
            yield tuple(name for name in prices[-1].plans if name_key(name) in keys), records


def _steps(records: Iterable[Record]) -> tuple[Step, ...]:
    steps: list[Step] = []
    for record in records:
        if record.valid_to and record.valid_to < record.valid_from:
            continue  # an offer that lies wholly outside its edition
        step = Step(valid_from=record.valid_from, valid_to=record.valid_to, records=(record,))
        if steps and _goes_on(steps[-1], record):
            last = steps.pop()
            step = replace(last, valid_to=record.valid_to, records=(*last.records, record))
        steps.append(step)
    return tuple(steps)


def _goes_on(step: Step, record: Record) -> bool:
    last = step.records[-1].price
    unbroken = step.valid_to is not None and (record.valid_from - step.valid_to).days == 1
    return unbroken and last.status == record.price.status and not _differ(last, record.price)


def _differ(old: Price, new: Price) -> bool:
    return old.amount != new.amount or any(_details(old, new))


def _details(old: Price, new: Price) -> Iterator[str]:
    """Changes that alter a bill though the amount stays. What one sheet leaves unsaid is none."""
    for name in ("bound", "increment"):
        before, after = getattr(old, name), getattr(new, name)
        if before and after and before != after:
            yield f"{name} {before} to {after}"
    hours = [set(price.band.hours) for price in (old, new) if price.band and price.band.hours]
    if new.band and len(hours) == 2 and hours[0] != hours[1]:
        yield f"hours of {new.band.name}"
    for places in (old.destination, new.destination), (old.visited, new.visited):
        before, after = map(_members, places)
        for verb, members in ("now also", after - before), ("no longer", before - after):
            if before and after and members:
                yield f"{verb} {', '.join(sorted(members))}"


def _members(place: Place | None) -> set[str]:
    if place is None:
        return set()
    return {*place.countries, *place.networks, *place.prefixes, *place.numbers}
