"""The operators, series and plans that a user's words mean."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sqlalchemy import select

from tariffbook.archive.schema import editions, series_plans, standing
from tariffbook.archive.snapshot import Snapshot
from tariffbook.archive.stored import Head, lookup_key
from tariffbook.normalise.keys import name_key
from tariffbook.sources.errors import UsageError

_NEAR_ENOUGH = 70  # out of 100: a slip or two, or a part of the name
_MISPRINT = 92  # out of 100: a few letters of a title
_SUGGESTIONS = 3
_LISTED = 8


class PlanName(NamedTuple):
    name: str
    series_key: str
    operator: str | None
    is_option: bool


def operator_keys(snapshot: Snapshot, wanted: str) -> set[str]:
    """The operator of that name, or else of that alias, or else all whose names contain it."""
    named = select(editions.c.id).where(editions.c.operator_key == lookup_key(wanted)).limit(1)
    if snapshot.connection.scalar(named):
        return {lookup_key(wanted)}
    from tariffbook.sources.profiles import operator

    held = set(snapshot.connection.scalars(select(editions.c.operator).distinct())) - {None}
    profile = operator(wanted)
    found = [profile.name] if profile and profile.name in held else _containing(wanted, held)
    if not found:
        raise _unknown("operator", wanted, held)
    return set(map(lookup_key, found))


def series_names(snapshot: Snapshot, wanted: str) -> list[str]:
    """The series of that name, or else all whose names contain it."""
    held = set(snapshot.connection.scalars(select(editions.c.series).distinct()))
    found = [name for name in held if name_key(name) == name_key(wanted)]
    if found := found or _containing(wanted, held):
        return found
    raise _unknown("series", wanted, held)


def plan_holders(snapshot: Snapshot, wanted: str, operators: set[str] | None) -> list[PlanName]:
    """The series that name a plan. It is no error if they did so only at another time."""
    named = series_plans.c.plan_key == lookup_key(wanted)
    query = select(*(series_plans.c[field] for field in PlanName._fields))
    rows = snapshot.connection.execute(
        query.where(named, series_plans.c.live, standing(series_plans, snapshot.change))
    )
    found = _of(operators, (PlanName(*row) for row in rows))
    if not found:
        ever = _of(operators, (PlanName(*row) for row in snapshot.connection.execute(query)))
        if all(name_key(plan.name) != name_key(wanted) for plan in ever):
            raise _unknown("plan", wanted, {plan.name for plan in ever})
    rivals = {lookup_key(plan.operator): plan.operator for plan in found if plan.operator}
    if len(rivals) > 1:
        raise UsageError(
            f'plan "{wanted}": more than one operator has it ({_listed(sorted(rivals.values()))}); '
            "choose with --operator"
        )
    return found


def look_alike(snapshot: Snapshot, head: Head) -> Head | None:
    """An edition of another series that a new one may have been meant to follow."""
    from rapidfuzz import fuzz

    current = editions.c.status == "current"
    if len(snapshot.heads(current, editions.c.series_key == head.series_key)) > 1:
        return None
    others = snapshot.heads(
        current,
        editions.c.operator_key == lookup_key(head.operator),
        editions.c.series_key != head.series_key,
        editions.c.valid_to.is_(None),
    )
    plans = set(map(name_key, head.plans))
    for other in others:
        same_plans = plans.intersection(map(name_key, other.plans)) or not (plans or other.plans)
        if same_plans and fuzz.ratio(head.series, other.series, processor=name_key) >= _MISPRINT:
            return other
    return None


def _of(operators: set[str] | None, plans: Iterable[PlanName]) -> list[PlanName]:
    return [p for p in plans if operators is None or lookup_key(p.operator) in operators]


def _containing(wanted: str, names: Iterable[str]) -> list[str]:
    return [name for name in names if name_key(wanted) in name_key(name)]


def _unknown(kind: str, wanted: str, held: set[str]) -> UsageError:
    from rapidfuzz import fuzz, process

    names = sorted(held)
    near = process.extract(
        wanted,
        names,
        scorer=fuzz.WRatio,
        processor=name_key,
        score_cutoff=_NEAR_ENOUGH,
        limit=_SUGGESTIONS,
    )
    if near:
        remedy = "did you mean " + " or ".join(f'"{name}"' for name, _, _ in near) + "?"
    elif names:
        remedy = f"it has {_listed(names)}"
    else:
        remedy = f"no sheet names any {kind}, which `ingest --{kind}` can supply"
    return UsageError(f'{kind} "{wanted}": not in the archive; {remedy}')


def _listed(names: Sequence[str]) -> str:
    rest = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + rest
