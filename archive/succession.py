"""What follows for a series from the editions that it has, whatever order they came in."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import zip_longest

from sqlalchemy import select

from tariffbook.archive.draft import Draft
from tariffbook.archive.lineage import with_keys
from tariffbook.archive.schema import series_plans, standing
from tariffbook.archive.snapshot import earliest
from tariffbook.archive.stored import Head, lookup_key

_DAY = timedelta(days=1)


def settle(draft: Draft) -> None:
    """Work out status, last day, keys and plans for every series that a change touches."""
    for key in sorted(draft.touched_series):
        heads = draft.series(key)
        current = list({h.valid_from: h for h in heads if h.status != "withdrawn"}.values())
        ids = {head.id for head in current}
        for head in heads:
            if head.id not in ids:
                _retire(draft, head)
        _chain(draft, key, current)
        _index_plans(draft, key, current)


def _retire(draft: Draft, head: Head) -> None:
    retired = replace(head, valid_to=head.printed_to, follows=None)
    if head.status != "withdrawn":
        retired = replace(retired, status="replaced")
    if retired != head:
        draft.put_head(retired)
    if head.id in draft.reworded:
        draft.put_items(head.id, with_keys(draft.items(head.id).values(), ()))


def _chain(draft: Draft, key: str, current: Sequence[Head]) -> None:
    endings = draft.endings(key)
    follows, stale = None, False
    for head, successor in zip_longest(current, current[1:]):
        valid_to = earliest(
            head.printed_to,
            successor.valid_from - _DAY if successor else None,
            *(day for day in endings if day >= head.valid_from),
        )
        settled = replace(head, status="current", valid_to=valid_to, follows=follows)
        if settled != head:
            draft.put_head(settled)
        reworded = head.id in draft.reworded
        if stale or reworded or head.follows != follows or head.status != "current":
            forerunners = draft.items(follows).values() if follows else ()
            keyed = with_keys(draft.items(head.id).values(), forerunners)
            stale = draft.put_items(head.id, keyed) or reworded
        follows = head.id


def _index_plans(draft: Draft, key: str, current: Sequence[Head]) -> None:
    wanted = {
        lookup_key(name): {"name": name, "is_option": is_option, "operator": head.operator}
        for is_option in (True, False)
        for head in current
        for name in (head.options if is_option else head.plans)
    }
    query = select(series_plans).where(
        series_plans.c.series_key == key,
        series_plans.c.live,
        standing(series_plans, draft.snapshot.change),
    )
    held = {
        row.plan_key: {"name": row.name, "is_option": row.is_option, "operator": row.operator}
        for row in draft.snapshot.connection.execute(query)
    }
    draft.append(
        series_plans,
        (
            {"plan_key": plan, "series_key": key, "live": plan in wanted, **facts}
            for plan, facts in (held | wanted).items()
            if held.get(plan) != wanted.get(plan)
        ),
    )
