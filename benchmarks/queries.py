"""`prices` for one plan and date among 10,000 records and among 1 million.

The small archive is ingested: 10 series of 10 editions of 100 prices. Ingesting the large one
would take minutes, so it is the small one multiplied in SQL, to 100 series of 100 editions. The
plan asked for thus has ten times the past, among ten times the series.
"""

import shutil
import sqlite3
import statistics
import tempfile
import time
from collections.abc import Mapping
from contextlib import closing
from datetime import date
from decimal import Decimal
from hashlib import sha256
from pathlib import Path

from tariffbook.archive.model import Query
from tariffbook.archive.schema import metadata
from tariffbook.archive.store import Store
from tariffbook.normalise.model import Place, Price, Sheet, SheetInfo
from tariffbook.sources.model import Source

SERIES, EDITIONS, PLANS, ROWS = 10, 10, 4, 25
GROWTH = 10
"""Of the series and of the editions in each."""
ROUNDS = 101
QUERY = Query(plan="Plan 5-2", on=date(2025, 6, 1))


def measure(growth: int = GROWTH) -> tuple[float, float]:
    """Median seconds to open the archive and answer the query: the small one, then the large."""
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.db"), Path(folder, "large.db")
        _ingest(small)
        _multiply(shutil.copy(small, large), growth)
        with Store(small) as few, Store(large) as many:
            records = SERIES * EDITIONS * PLANS * ROWS
            assert few.page(limit=0).total == records
            assert many.page(limit=0).total == records * growth**2
            assert few.prices(QUERY) == many.prices(QUERY)
            assert len(few.prices(QUERY)) == ROWS
        # In turns, so that other work on the machine slows both alike.
        rounds = [(_time(small), _time(large)) for _ in range(ROUNDS)]
    among_few, among_many = map(statistics.median, zip(*rounds, strict=True))
    return among_few, among_many


def _time(archive: Path) -> float:
    started = time.perf_counter()
    with Store(archive) as store:
        store.prices(QUERY)
    return time.perf_counter() - started


def _ingest(archive: Path) -> None:
    with Store(archive, create=True) as store:
        for series in range(SERIES):
            for edition in range(EDITIONS):
                name = f"{series}-{edition}.txt"
                data = name.encode()
                source = Source(name=name, kind="text", data=data, sha256=sha256(data).hexdigest())
                store.add(source, _sheet(series, edition))


def _sheet(series: int, edition: int) -> Sheet:
    prices = tuple(
        Price(
            amount=Decimal(10 + row + plan + edition) / 100,
            currency="EUR",
            per="minute",
            service="voice",
            kind="usage",
            increment="60/1",
            plans=(f"Plan {series}-{plan}",),
            label=f"Calls to 018{row}",
            context=("Service numbers",),
            destination=Place(prefixes=(f"018{row}",)),
            page=1,
        )
        for row in range(ROWS)
        for plan in range(PLANS)
    )
    start = date(2020 + edition, 1, 1)
    info = SheetInfo(operator="Kestrel", series=f"Series {series}", valid_from=start)
    return Sheet(sheet=info, prices=prices)


def _multiply(archive: Path, growth: int) -> None:
    with closing(sqlite3.connect(archive)) as database:
        database.execute("PRAGMA synchronous = OFF")
        database.execute("PRAGMA cache_size = -500000")
        earlier = f"'-' || (copy * {EDITIONS}) || ' years'"
        pasts = {
            "valid_from": f"date(valid_from, {earlier})",
            "valid_to": f"date(coalesce(valid_to, '{2019 + EDITIONS}-12-31'), {earlier})",
        }
        _copy_editions(database, growth, "p", pasts)
        others = {
            "series_key": "series_key || copy",
            "series": "series || ' ' || copy",
            "plan_key": "plan_key || copy",
        }
        _copy_editions(database, growth, "s", others)
        _copy(database, "series_plans", growth, others)
        database.commit()


def _copy_editions(
    database: sqlite3.Connection, growth: int, mark: str, altered: Mapping[str, str]
) -> None:
    ids = {name: f"{name} || '{mark}' || copy" for name in ("id", "edition", "follows")}
    for table in ("editions", "readings", "entries", "entry_plans"):
        _copy(database, table, growth, {**ids, **altered})


def _copy(
    database: sqlite3.Connection, table: str, growth: int, altered: Mapping[str, str]
) -> None:
    names = [column.name for column in metadata.tables[table].columns]
    copies = ", ".join(f"({number})" for number in range(1, growth))
    database.execute(
        f"WITH copies(copy) AS (VALUES {copies}) INSERT INTO {table} ({', '.join(names)}) "
        f"SELECT {', '.join(altered.get(name, name) for name in names)} FROM {table}, copies"
    )


if __name__ == "__main__":
    small_time, large_time = measure()
    print(f"10,000 records: {small_time * 1000:.1f} ms; 1 million: {large_time * 1000:.1f} ms")
    print(f"ratio {large_time / small_time:.2f}")
