"""The plans and options that some editions offer, and the contract that a user names."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from functools import cached_property

from tariffbook.archive.model import Edition
from tariffbook.normalise.keys import name_key
from tariffbook.normalise.model import Allowance, Plan, Price
from tariffbook.sources import profiles
from tariffbook.sources.errors import UsageError

_MOST_NAMES_LISTED = 12


@dataclass(frozen=True, slots=True)
class Contract:
    """All that decides which prices a subscriber pays. Names are spelt as their sheet has them."""

    operator: str | None
    plan: str
    options: tuple[str, ...] = ()
    keeps: date | None = None
    """The subscriber keeps the editions that were in force on this day."""
    introductory: frozenset[tuple[str, int]] = frozenset()
    """The key of a plan or option, with each number of first months that it is still within."""


@dataclass(frozen=True, eq=False)
class Series:
    """The editions that replace each other, oldest first."""

    operator: str | None
    name: str
    editions: tuple[Edition, ...]

    def in_force(self, day: date) -> Edition | None:
        begun = (e for e in reversed(self.editions) if e.valid_from <= day)
        edition = next(begun, None)
        return edition if edition and day <= (edition.valid_to or day) else None

    def offers(self, edition: Edition) -> dict[str, Plan]:
        """What can be booked from an edition, by its key."""
        return self._offers[edition.id]

    @cached_property
    def names(self) -> dict[str, Plan]:
        """What can be booked from any edition."""
        return {key: plan for offers in self._offers.values() for key, plan in offers.items()}

    @cached_property
    def _offers(self) -> dict[str, dict[str, Plan]]:
        """An edition that names no plan holds for those of its series, and goes by its name."""
        named = {edition.id: _bookable(edition) for edition in self.editions}
        plans = {k: p for offers in named.values() for k, p in offers.items() if p.kind != "option"}
        unnamed = {name_key(self.name): Plan(name=self.name)} | plans
        return {
            id: unnamed | offers if all(p.kind == "option" for p in offers.values()) else offers
            for id, offers in named.items()
        }


class Catalogue:
    """The series of one or more operators."""

    def __init__(self, editions: Iterable[Edition]) -> None:
        lines = defaultdict(list)
        spelling: dict[str, str | None] = {}
        for edition in sorted(editions, key=lambda edition: (edition.valid_from, edition.id)):
            info = edition.sheet.sheet
            operator = spelling.setdefault(name_key(info.operator or ""), info.operator)
            lines[operator, name_key(_series_name(edition))].append(edition)
        self.series = [
            Series(operator, _series_name(line[-1]), tuple(line))
            for (operator, _), line in lines.items()
        ]

    def contract(
        self, plan: str, options: Sequence[str] = (), operator: str | None = None
    ) -> Contract:
        """Check a user's names and spell them as the sheets do."""
        plan = _in_full(plan, self.series)
        holders = self.holders(plan, operator)
        operators = sorted({line.operator or "(unnamed)" for line in holders})
        if len(operators) > 1:
            raise UsageError(
                f"{plan} is a plan of {' and '.join(operators)}; choose one with --operator"
            )
        own = [line for line in self.series if line.operator == holders[0].operator]
        base = holders[0].names[name_key(plan)]
        if base.kind == "option":
            raise UsageError(f"{base.name} is an option; give it with --option beside a --plan")
        names = (_option(_in_full(name, own), base, own) for name in options)
        booked = {name_key(name): name for name in names}
        booked.pop(name_key(plan), None)
        return Contract(holders[0].operator, base.name, tuple(sorted(booked.values())))

    def holders(self, plan: str, operator: str | None = None) -> list[Series]:
        """The series that name a plan. It is an error if there is none."""
        series = self.series if operator is None else self._of_operator(operator)
        holders = [line for line in series if name_key(plan) in line.names]
        if not holders:
            raise _unknown("plan", plan, series)
        return holders

    def series_of(self, contract: Contract) -> list[Series]:
        """The series that name the contract's plan, a plan beneath that, or one of its options."""
        own = [line for line in self.series if line.operator == contract.operator]
        wanted = {name_key(name) for name in (contract.plan, *contract.options)}
        while bases := _bases(wanted, own) - wanted:
            wanted |= bases
        return [line for line in own if wanted & line.names.keys()]

    def _of_operator(self, name: str) -> list[Series]:
        def known_as(line: Series) -> set[str]:
            profile = profiles.operator(line.operator or "", line.editions[-1].sheet.sheet.country)
            return set(map(name_key, (profile.name, *profile.aliases) if profile else ()))

        wanted = name_key(name)
        named = [line for line in self.series if wanted == name_key(line.operator or "")]
        named = named or [line for line in self.series if wanted in known_as(line)]
        named = named or [line for line in self.series if wanted in name_key(line.operator or "")]
        if not named:
            raise UsageError(f"no sheet is from {name}; `tariffbook sheets` lists the operators")
        return named


def _series_name(edition: Edition) -> str:
    return edition.sheet.sheet.series or edition.sheet.sheet.title or edition.file


def _bookable(edition: Edition) -> dict[str, Plan]:
    sheet = edition.sheet
    parts: tuple[Price | Allowance, ...] = (*sheet.prices, *sheet.allowances)
    plans = dict.fromkeys(name for part in parts for name in part.plans)
    options = dict.fromkeys(part.option for part in parts if part.option)
    named = [
        *(Plan(name=name) for name in plans),
        *(Plan(name=name, kind="option") for name in options),
        *sheet.plans,
    ]
    return {name_key(plan.name): plan for plan in named}


def _in_full(name: str, series: list[Series]) -> str:
    """A series has a long name, so a part that only one of them has will do."""
    key = name_key(name)
    if any(key in line.names for line in series):
        return name
    titles = [line.name for line in series if name_key(line.name) in line.names]
    fitting = [title for title in titles if key in name_key(title)]
    return fitting[0] if len(fitting) == 1 else name


def _bases(wanted: set[str], series: list[Series]) -> set[str]:
    offers = (line.offers(edition) for line in series for edition in line.editions)
    plans = (offered[key] for offered in offers for key in wanted & offered.keys())
    return {name_key(plan.based_on) for plan in plans if plan.based_on}


def _option(name: str, plan: Plan, series: list[Series]) -> str:
    offers = (line.offers(edition) for line in series for edition in line.editions)
    found = [offered[name_key(name)] for offered in offers if name_key(name) in offered]
    if not found:
        raise _unknown("option", name, series)
    held = {name_key(plan.name), name_key(plan.based_on or plan.name)}
    if not any(not option.plans or held & set(map(name_key, option.plans)) for option in found):
        allowed = ", ".join(found[-1].plans)
        raise UsageError(f"{found[-1].name} does not go with {plan.name}; it goes with {allowed}")
    return found[-1].name


def _unknown(what: str, name: str, series: list[Series]) -> UsageError:
    if not series:
        return UsageError("the archive holds no sheet; add one with `tariffbook ingest`")
    offered = {key: plan for line in series for key, plan in line.names.items()}
    if near := get_close_matches(name_key(name), offered, n=3):
        hint = f"did you mean {' or '.join(repr(offered[key].name) for key in near)}?"
    else:
        kinds = ("plan", "package") if what == "plan" else ("option", "package")
        names = [repr(plan.name) for plan in offered.values() if plan.kind in kinds]
        more = ", ..." if len(names) > _MOST_NAMES_LISTED else ""
        hint = f"the sheets have {', '.join(names[:_MOST_NAMES_LISTED]) or 'none'}{more}"
    return UsageError(f"there is no {what} {name}; {hint}")
