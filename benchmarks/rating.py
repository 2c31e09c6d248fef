"""`rate` from CSV to CSV beside Polars reading and writing the same file.

python -m benchmarks.rating [RECORDS ...]
"""

import hashlib
import os
import sys
import tempfile
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from benchmarks.timing import REPEATS, Run, run_python

RECORDS = 2_000_000
RECORDS_PER_SUBSCRIBER = 100
PLAN = "Kestrel 100"

_CHUNK = 500_000
_MAY = 1_714_521_600
_EUROPE = ("AT", "BE", "CH", "DK", "ES", "FR", "GB", "IT", "NL", "PL")
_COPY = (
    "import polars, sys; polars.read_csv(sys.argv[1], infer_schema=False).write_csv(sys.argv[2])"
)
# Each start of a number, with its share of the calls and messages. Seven digits follow.
_NUMBERS = {
    "030": 14,
    "040": 8,
    "089": 8,
    "0221": 6,
    "0711": 5,
    "0171": 12,
    "0172": 10,
    "01761": 10,
    "0177": 6,
    "01511": 6,
    "+431": 2,
    "+3314": 2,
    "+3361": 1,
    "+3906": 1,
    "+44207": 1,
    "+1212": 1,
    "+8135": 1,
    "0049175": 2,
    "0800": 2,
    "0180": 2,
}


def measure(records: int = RECORDS) -> dict[str, float]:
    """Each side's best of some runs as a whole process, and their ratios."""
    with tempfile.TemporaryDirectory(prefix="tariffbook-bench-") as folder:
        usage, out, archive = (str(Path(folder, n)) for n in ("usage.csv", "out.csv", "book.db"))
        run_python(
            "-c", f"from benchmarks.rating import prepare; prepare{(usage, archive, records)}"
        )
        rate = ["-m", "tariffbook", "rate", usage, "--plan", PLAN, "--archive", archive]
        copies, ratings = [], []
        for _ in range(REPEATS):
            copies.append(run_python("-c", _COPY, usage, out))
            os.remove(out)
            ratings.append(run_python(*rate, "--output", out))
            os.remove(out)
    copy, rating = (Run(*map(min, zip(*runs, strict=True))) for runs in (copies, ratings))
    return {
        "records": records,
        "polars_seconds": copy.wall,
        "rate_seconds": rating.wall,
        "ratio": rating.wall / copy.wall,
        "polars_cpu_seconds": copy.cpu,
        "rate_cpu_seconds": rating.cpu,
        "cpu_ratio": rating.cpu / copy.cpu,
        "rate_megabytes": max(run.megabytes for run in ratings),
        "records_per_second": records / rating.wall,
    }


def prepare(usage: str, archive: str, records: int) -> None:
    _store_sheet(archive)
    with open(usage, "wb") as file:
        for first in range(0, records, _CHUNK):
            rows = _usage(first, min(_CHUNK, records - first), records // RECORDS_PER_SUBSCRIBER)
            rows.write_csv(file, include_header=not first, datetime_format="%Y-%m-%d %H:%M:%S")


def _usage(first: int, rows: int, subscribers: int) -> Any:
    """A month of calls, messages and data in no order, one in twenty of them abroad."""
    import numpy as np
    import polars as pl

    random = np.random.default_rng(first)

    def pick(shares: dict[Any, int]) -> pl.Series:
        odds = np.array(list(shares.values())) / sum(shares.values())
        return pl.Series(list(shares)).gather(random.choice(len(shares), rows, p=odds))

    service, start = pl.col("service"), pl.col("prefix")
    special = start.is_in(["0800", "0180"])
    return pl.DataFrame(
        {
            "id": np.arange(first, first + rows),
            "subscriber": random.integers(0, max(subscribers, 1), rows),
            "start": random.integers(_MAY, _MAY + 31 * 86_400, rows),
            "service": pick({"voice": 55, "sms": 24, "data": 19, "mms": 2}),
            "direction": pick({"out": 9, "in": 1}),
            "prefix": pick(_NUMBERS),
            "digits": random.integers(2_000_000, 4_999_999, rows),
            "network": pick({None: 97, "Vodafone": 2, "O2": 1}),
            "visited": pick({None: 95, "AT": 2, "IT": 1, "CH": 1, "US": 1}),
            "seconds": random.exponential(150, rows).astype(np.int64),
            "bytes": random.exponential(12_000_000, rows).astype(np.int64),
        }
    ).select(
        "id",
        pl.format("s{}", "subscriber").alias("subscriber"),
        pl.from_epoch("start"),
        pl.when(special).then(pl.lit("voice")).otherwise(service).alias("service"),
        pl.when(service == "voice").then("direction").otherwise(pl.lit("out")).alias("direction"),
        pl.when(special | (service != "data")).then(pl.concat_str(start, "digits")).alias("number"),
        "network",
        pl.when(~special).then("visited").alias("visited"),
        pl.when(special | (service == "voice")).then("seconds").alias("seconds"),
        pl.when(service == "data")
        .then("bytes")
        .when(service == "mms")
        .then(pl.col("bytes") % 300_000)
        .alias("bytes"),
    )


def _store_sheet(archive: str) -> None:
    from tariffbook.archive.store import Store
    from tariffbook.normalise.model import Allowance, Band, Hours, Place, Price, Sheet, SheetInfo
    from tariffbook.sources.model import Source

    def price(label: str, amount: str, service: Any = "voice", **fields: Any) -> Price:
        unit = {"voice": "minute", "data": "MB"}.get(service, "message")
        usual = {"kind": "usage", "per": unit, "vat": "included", "currency": "EUR", "page": 1}
        return Price(
            label=label, amount=Decimal(amount), service=service, plans=(PLAN,), **usual | fields
        )

    def included(quantity: int, unit: Any, service: Any) -> Allowance:
        return Allowance(
            label=f"{quantity} {unit} included",
            quantity=Decimal(quantity),
            unit=unit,
            services=(service,),
            plans=(PLAN,),
            page=1,
        )

    peak = Band(name="Peak", hours=(Hours(days=(1, 2, 3, 4, 5), start=420, end=1080),))
    evening = Band(name="Off-peak", otherwise=True)
    weekend = Band(name="Weekend", hours=(Hours(days=(6, 7)),), holidays=True)
    europe, world = Place(countries=_EUROPE, zones=("Europe",)), Place(rest_of_world=True)
    anywhere = Place(domestic=("fixed", "mobile"), rest_of_world=True)
    calls = [
        (
            "Fixed lines",
            Place(domestic=("fixed",)),
            {peak: "0.39", evening: "0.19", weekend: "0.09"},
        ),
        ("Own network", Place(domestic=("on_net",)), {peak: "0.29", evening: "0.15"}),
        ("Other networks", Place(domestic=("off_net",)), {peak: "0.69", evening: "0.39"}),
        ("Europe", europe, {peak: "0.89", evening: "0.59"}),
        ("Rest of the world", world, {None: "1.79"}),
        ("Freephone", Place(prefixes=("0800",)), {None: "0"}),
        ("Shared cost", Place(prefixes=("0180",)), {None: "0.42"}),
    ]
    prices = [
        price(label, amount, destination=place, band=band, increment="60/1")
        for label, place, amounts in calls
        for band, amount in amounts.items()
    ]
    for visited, amount in (None, "0.09"), (europe, "0.39"), (world, "0.99"):
        place = {"visited": visited, "destination": anywhere}
        prices += [
            price("SMS", amount, "sms", **place),
            price("Small MMS", "0.49", "mms", up_to_bytes=30_720, **place),
            price("Large MMS", "0.99", "mms", over_bytes=30_720, **place),
            price("Data", amount, "data", visited=visited, increment="100 kB"),
        ]
        if visited:
            prices += [
                price("Calls made abroad", "1.29", visited=visited, increment="60/60"),
                price("Calls received", amount, visited=visited, direction="in", increment="60/60"),
                price("Day of data", "0.49", "data", visited=visited, kind="day_fee", per="day"),
            ]
    info = SheetInfo(
        operator="congstar", series="Benchmark", country="DE", valid_from=date(2024, 1, 1)
    )
    allowances = included(100, "minute", "voice"), included(20, "message", "sms")
    sheet = Sheet(
        sheet=info, prices=tuple(prices), allowances=(*allowances, included(200, "MB", "data"))
    )
    text = repr(sheet).encode()
    source = Source(
        name="list.txt", kind="text", data=text, sha256=hashlib.sha256(text).hexdigest()
    )
    with Store(archive, create=True) as store:
        store.add(source, sheet)


if __name__ == "__main__":
    for size in map(int, sys.argv[1:] or [RECORDS]):
        figures = measure(size)
        print(", ".join(f"{name} {value:,.2f}" for name, value in figures.items()))
