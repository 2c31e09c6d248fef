"""A small archive of each format version, with what it answered when it was written.

`python -m tests.archive.formats` writes the pair for the current version. Run it once, when a new
format is released; the files of released formats are never written again.
"""

import json
from decimal import Decimal
from pathlib import Path

from tariffbook.archive.model import Query
from tariffbook.archive.schema import FORMAT_VERSION
from tariffbook.archive.store import Store
from tariffbook.extract.model import Box, PageInfo
from tariffbook.normalise import model
from tariffbook.normalise.codec import to_plain
from tariffbook.normalise.quality.report import CheckResult, Remark, Report
from tests.archive.sheets import day, doubted, ingest, price, sheet, source

ZONE = model.Place(countries=("FR", "IT"), zones=("Zone 1",), line="mobile")
NIGHT = model.Band(name="Nacht", hours=(model.Hours(days=(1, 2), start=1200),), holidays=True)
FULL = sheet(
    "2023-01-01",
    doubted("Grundgebühr", "990", "Flex+", per="month", page=1, bbox=Box(1, 2, 3.5, 4), raw="990"),
    price("Zone 1", "0.0190", service="voice", kind="usage", destination=ZONE, band=NIGHT),
    price("Dienste", None, context=("Sonderrufnummern",), reference=model.Reference(text="extra")),
    price("Aktion", "5", "Flex+", offer=True, ends=day("2023-03-31"), vat="included"),
    price("Umsatz", "5", kind="minimum_spend", counts=model.Scope(services=("voice",))),
    price("Seite", "2"),
    text_prices=(price("Im Text", "1.20", line=7),),
    plans=(model.Plan(name="Flex+", increment="60/1"), model.Plan(name="Reise", kind="option")),
    allowances=(
        model.Allowance(label="Daten", quantity=Decimal(5), unit="GB", services=("data",)),
    ),
    zones=(model.Zone(name="Zone 1", countries=("FR", "IT"), tables=(1,)),),
    footnotes=(model.Footnote(mark="1", text="Außer Sonderrufnummern."),),
    unplaced=(model.Unplaced(raw="7,50", reason="no label", amount=Decimal("7.50")),),
    pages=(PageInfo(number=1, width=595, height=842, ocr=True),),
)
REMARK = Remark(severity="review", message="far above its column", amount=Decimal(990), price=0)
REPORT = Report(
    results=(
        CheckResult(
            check="outlier", title="Fits", scope="record", examined=6, failed=1, remarks=(REMARK,)
        ),
    )
)


def files(version):
    folder = Path(__file__).with_name("fixtures")
    return folder / f"format-{version}.sqlite", folder / f"format-{version}.json"


def fill(store):
    by = {"author": "fixture", "reason": "to have one of each"}
    hints = model.Hints(operator="Kestrel", valid_from=day("2023-01-01"))
    first = store.add(source(b"first"), FULL, hints=hints, reports=[REPORT], **by)[0].edition.id
    store.correct(f"{first}-1", "amend", {"amount": "9.90"}, **by)
    store.correct(f"{first}-6", "reject", **by)
    store.correct(store.edition(first).unplaced_ids[0], "add", {"label": "Porto"}, **by)
    for amount in ("10", "11"):
        read = sheet("2024-01-01", price("Grundgebühr", amount, "Flex+", per="month"))
        second = ingest(store, read, replace=True, **by)
    store.revise(second, sheet("2024-01-01", *read.prices, price("Mahnung", "2")), **by)
    store.withdraw(ingest(store, sheet("2025-01-01", price("Entwurf", "1")), **by), **by)
    store.end(second, day("2026-12-31"), **by)


def answers(store):
    log = store.log()
    found = Query(operator="KESTREL", plan="flex+", search="gebuehr", on=day("2023-06-01"))
    return to_plain(
        {
            "log": log,
            "sheets": store.sheets(everything=True),
            "editions": store.editions(),
            "filings": store.filings(),
            "found": [record.id for record in store.prices(found)],
            "under": [record.id for record in store.prices(Query(under="sonderruf"))],
            "first_known": store.prices(Query(known_at=log[0].recorded_at, search="grund")),
            "first_report": store.report(log[0].target, known_at=log[0].recorded_at),
            "feed": [(change.cursor, change.op) for change in store.changes().changes],
        }
    )


def includes(now, then):
    if isinstance(then, dict):
        return all(name in now and includes(now[name], value) for name, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(includes, now, then))
    return now == then


if __name__ == "__main__":
    archive, expected = files(FORMAT_VERSION)
    if archive.exists():
        raise SystemExit(f"{archive} exists already")
    archive.parent.mkdir(exist_ok=True)
    with Store(archive, create=True) as new:
        fill(new)
        expected.write_text(json.dumps(answers(new), ensure_ascii=False) + "\n", "utf-8")
