"""Random ingests, corrections, withdrawals and endings, held against a plain model."""

import copy
from dataclasses import dataclass, field
from datetime import date, timedelta

from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

from tariffbook.archive.errors import Conflict
from tariffbook.archive.model import Query
from tariffbook.archive.store import Store
from tests.archive.sheets import by_id, follow, price, sheet, source

STARTS = [date(2024, month, 1) for month in (1, 4, 7)]
DAYS = [start + timedelta(days) for start in STARTS for days in (-1, 0, 45)]
LABELS = ("Card", "Postage", "Reminder")

amounts = st.integers(1, 3).map(str)
contents = st.dictionaries(st.sampled_from(LABELS), amounts, min_size=1)
pick = st.integers(0, 20)
ingests = st.tuples(
    st.just("ingest"), st.sampled_from("AB"), st.sampled_from(STARTS), contents, st.booleans()
)
operations = st.one_of(
    ingests,
    ingests,
    st.tuples(st.just("again"), pick, st.booleans()),
    st.tuples(st.just("withdraw"), pick),
    st.tuples(st.just("correct"), pick, pick, st.none() | amounts),
    st.tuples(st.just("reread"), pick, contents),
    st.tuples(st.just("end"), pick),
)


@dataclass(eq=False)
class Held:
    series: str
    start: date
    read: dict
    file: bytes
    id: str = ""
    withdrawn: bool = False
    verdicts: dict = field(default_factory=dict)
    """A person's amount for a label, or None for a rejection."""

    def sheet(self):
        prices = (price(*item) for item in self.read.items())
        return sheet(str(self.start), *prices, series=self.series)

    def prices(self):
        return {label: amount for label, amount in (self.read | self.verdicts).items() if amount}


@dataclass
class Model:
    held: list = field(default_factory=list)
    """In the order in which they last claimed their date."""
    endings: set = field(default_factory=set)

    def current(self):
        return list({(h.series, h.start): h for h in self.held if not h.withdrawn}.values())

    def on(self, day):
        begun = sorted((h for h in self.current() if h.start <= day), key=lambda h: h.start)
        return sorted(
            (held.series, *item)
            for held in {h.series: h for h in begun}.values()
            if not any(s == held.series and held.start <= last < day for s, last in self.endings)
            for item in held.prices().items()
        )


class Run:
    """Does each operation to the archive and to the model."""

    def __init__(self, store):
        self.store, self.model = store, Model()

    def ingest(self, series, start, read, replace):
        self._add(Held(series, start, read, b"%d" % len(self.model.held)), replace)

    def again(self, index, replace):
        if held := _nth(self.model.held, index):
            self._add(held, replace)

    def _add(self, held, replace):
        slot = held.series, held.start
        rival = next((h for h in self.model.current() if (h.series, h.start) == slot), None)
        try:
            [outcome] = self.store.add(source(held.file), held.sheet(), replace=replace)
        except Conflict:
            assert rival not in (None, held) and not replace
            return
        assert outcome.result == {None: "stored", held: "unchanged"}.get(rival, "replaced")
        assert replace or outcome.result != "replaced"
        held.id, held.withdrawn = outcome.edition.id, False
        self.model.held = [h for h in self.model.held if h is not held] + [held]

    def withdraw(self, index):
        if held := _nth(self.model.held, index):
            self.store.withdraw(held.id, reason="test")
            held.withdrawn = True

    def correct(self, index, which, amount):
        held = _nth(self.model.current(), index)
        if record := held and _nth(self.store.prices(Query(edition=held.id)), which):
            verdict = ("amend", {"amount": amount}) if amount else ("reject",)
            self.store.correct(record.id, *verdict, reason="test")
            held.verdicts[record.price.label] = amount

    def reread(self, index, read):
        if held := _nth(self.model.held, index):
            held.read = read
            self.store.revise(held.id, held.sheet())

    def end(self, index):
        if held := _nth(self.model.current(), index):
            last = held.start + timedelta(20)
            self.store.end(held.id, last, reason="test")
            later = [h.start for h in self.model.current() if h.series == held.series]
            limit = min((start for start in later if start > last), default=date.max)
            self.model.endings = {
                (series, day)
                for series, day in self.model.endings
                if series != held.series or not held.start <= day < limit
            } | {(held.series, last)}


def _nth(items, index):
    return items[index % len(items)] if items else None


def _on(records, day):
    return sorted(
        (r.series, r.price.label, str(r.price.amount))
        for r in records
        if r.valid_from <= day <= (r.valid_to or date.max)
    )


@seed(20240331)
@settings(max_examples=15, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(script=st.lists(operations, min_size=12, max_size=20))
def test_the_archive_agrees_with_the_model_now_and_at_every_past_time(new_location, script):
    with Store(new_location(), create=True) as store:
        run, past, replica, cursor = Run(store), {}, {}, None
        for name, *arguments in script:
            getattr(run, name)(*arguments)
            past[store.last_recorded()] = copy.deepcopy(run.model)
            cursor = follow(store, replica, cursor)
            assert replica == by_id(store)
        past.pop(None, None)
        for moment, model in past.items():
            records = store.prices(Query(known_at=moment))
            assert [_on(records, day) for day in DAYS] == [model.on(day) for day in DAYS]
        for day in DAYS:
            assert _on(store.prices(Query(on=day)), day) == run.model.on(day)
            assert store.page(Query(on=day), limit=0).total == len(run.model.on(day))
        keys = {(r.series, r.price.label, r.key) for r in replica.values()}
        assert len(keys) == len({(series, label) for series, label, _ in keys})
