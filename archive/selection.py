"""The editions and records that a query finds."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import get_args

from sqlalchemy import or_, select, tuple_

from tariffbook.archive import names
from tariffbook.archive.model import Entry, Page, Query, Record
from tariffbook.archive.schema import editions, entries, entry_plans
from tariffbook.archive.snapshot import Condition, Snapshot, entry, shelf_order
from tariffbook.archive.stored import PARTS, Head, Item, lookup_key, search_forms, storable
from tariffbook.normalise.keys import EVERY_PLAN, name_key
from tariffbook.normalise.model import Service, Status
from tariffbook.sources.errors import UsageError

# Editions named in one statement; far below either database's limit on parameters.
_BATCH = 400

Found = tuple[Head, Item, int]


class Selection:
    def __init__(self, snapshot: Snapshot, query: Query, *, everything: bool = False) -> None:
        _check_choice("--service", query.service, get_args(Service))
        _check_choice("--status", query.status, get_args(Status))
        self.snapshot, self.query = snapshot, query
        self._plan_is_option = False
        self._subjects: set[str] | None = None
        self.heads = self._heads(everything)

    def widened(self, query: Query, subjects: set[str]) -> "Selection":
        """Another query's selection, cut down to these series and, if few, to some subjects."""
        series = {head.series_key for head in self.heads}
        wider = Selection(self.snapshot, query)
        wider.heads = [head for head in wider.heads if head.series_key in series]
        wider._subjects = subjects if len(subjects) <= _BATCH else None
        return wider

    def records(self) -> list[Record]:
        return [self.snapshot.record(*found) for found in self.prices()]

    def prices(self) -> Iterator[Found]:
        return self._found(self.heads, self._price_conditions())

    def page(self, offset: int, limit: int) -> Page:
        """Count in the database, then load only the editions that the page touches."""
        if offset < 0 or limit < 0:
            raise UsageError("a page's offset and limit cannot be negative")
        where = self._price_conditions()
        counts: dict[str, int] = {}
        for batch in _batches(self.heads):
            counts |= self.snapshot.count(self._within(batch), *where)
        records: list[Record] = []
        for head in self.heads:
            count = counts.get(head.id, 0)
            if offset < count and len(records) < limit:
                window = slice(offset, min(count, offset + limit - len(records)))
                items = self.snapshot.items(self._within([head]), *where, window=window)
                records += (self.snapshot.record(head, item, change) for _, item, change in items)
            offset = max(0, offset - count)
        return Page(records=tuple(records), total=sum(counts.values()))

    def waiting(self, *, unplaced: bool) -> list[Entry]:
        """What a person should look at. Running text is never billed, so it does not wait."""
        doubted = (entries.c.status == "review") & entries.c.part.in_(("price", "allowance"))
        wanted = doubted | (entries.c.part == "unplaced") if unplaced else doubted
        heads = [head for head in self.heads if head.review or head.unplaced]
        found = self._found(heads, [wanted, *self._conditions()])
        in_order = sorted(found, key=lambda f: (shelf_order(f[0]), list(PARTS).index(f[1].part)))
        return [entry(head, item) for head, item, _ in in_order]

    def _found(self, heads: Sequence[Head], where: list[Condition]) -> Iterator[Found]:
        for batch in _batches(heads):
            found = defaultdict(list)
            for edition, item, change in self.snapshot.items(self._within(batch), *where):
                found[edition].append((item, change))
            for head in batch:
                yield from ((head, item, change) for item, change in found[head.id])

    def _heads(self, everything: bool) -> list[Head]:
        query, where = self.query, []
        if query.edition is not None:
            where.append(editions.c.id == self.snapshot.head(query.edition).id)
        elif not everything:
            where.append(editions.c.status == "current")
        if query.on:
            ends = editions.c.valid_to
            where += [editions.c.valid_from <= query.on, or_(ends.is_(None), ends >= query.on)]
        if query.series is not None:
            where.append(editions.c.series.in_(names.series_names(self.snapshot, query.series)))
        operators = None
        if query.operator is not None:
            operators = names.operator_keys(self.snapshot, query.operator)
        if query.plan is None:
            if operators:
                where.append(editions.c.operator_key.in_(operators))
            return self.snapshot.heads(*where)
        if query.edition is not None:
            return self.snapshot.heads(*where)
        holders = names.plan_holders(self.snapshot, query.plan, operators)
        self._plan_is_option = all(plan.is_option for plan in holders)
        where.append(editions.c.series_key.in_({plan.series_key for plan in holders}))
        return self.snapshot.heads(*where)

    def _within(self, heads: Sequence[Head]) -> Condition:
        """True for the entries of these editions that hold for the plan."""
        ids = [head.id for head in heads]
        if self.query.plan is None:
            return entries.c.edition.in_(ids)
        edition, key = entry_plans.c.edition, entry_plans.c.plan_key
        selling = [head.id for head in heads if self._sells(head, self.query.plan)]
        index = select(edition, entry_plans.c.number, entry_plans.c.change).where(
            edition.in_(ids),
            key.in_((lookup_key(self.query.plan), EVERY_PLAN)),
            or_(key != EVERY_PLAN, edition.in_(selling)),
        )
        return tuple_(entries.c.edition, entries.c.number, entries.c.change).in_(index)

    def _sells(self, head: Head, plan: str) -> bool:
        """An edition that names plans and leaves one out has dropped it, general prices too."""
        if head.plans:
            return name_key(plan) in map(name_key, head.plans)
        return not self._plan_is_option

    def _price_conditions(self) -> list[Condition]:
        query = self.query
        where = [entries.c.part == ("text" if query.running_text else "price"), *self._conditions()]
        if self._subjects is not None:
            where.append(entries.c.subject.in_(self._subjects))
        if query.status:
            where.append(entries.c.status == query.status)
        if query.on:
            where.append(or_(entries.c.starts.is_(None), entries.c.starts <= query.on))
            where.append(or_(entries.c.ends.is_(None), entries.c.ends >= query.on))
        return where

    def _conditions(self) -> list[Condition]:
        query = self.query
        where: list[Condition] = [entries.c.live]
        if query.service:
            where.append(entries.c.services.contains(query.service))
        if query.key:
            where.append(entries.c.key == storable(query.key))
        for column, text in ("label_text", query.search), ("context_text", query.under):
            if text:
                forms = filter(None, search_forms(text))
                matches = (entries.c[column].contains(form, autoescape=True) for form in forms)
                where.append(or_(False, *matches))
        return where


def _batches(heads: Sequence[Head]) -> Iterator[Sequence[Head]]:
    return (heads[start : start + _BATCH] for start in range(0, len(heads), _BATCH))


def _check_choice(flag: str, value: str | None, choices: tuple[str, ...]) -> None:
    if value and value not in choices:
        raise UsageError(f"{flag} {value}: unknown; choose from {', '.join(choices)}")
