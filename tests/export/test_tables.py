import csv
import io
import json
from dataclasses import replace
from datetime import date
from decimal import Decimal

import openpyxl
import polars as pl
import pytest

from tariffbook.archive.model import Query
from tariffbook.archive.rows import record_row
from tariffbook.export.feeds import export_prices, write_prices
from tariffbook.export.model import Target
from tariffbook.normalise.codec import to_plain
from tariffbook.sources.errors import InputError
from tests.export.books import archive_of, first_edition
from tests.quality.sheets import fee

FORMULAS = ["=1+1", "+8816", "-Bonus", "@SUM(A1)", "{=A1}", "<r>x</r>", "http://example.org/"]


def written(store, target, **filters):
    stream = io.BytesIO()
    exported = write_prices(store, Query(**filters), target, stream)
    return io.BytesIO(stream.getvalue()), exported


def sheet_rows(stream):
    header, *rows = openpyxl.load_workbook(stream).active.iter_rows()
    return [dict(zip([cell.value for cell in header], row, strict=True)) for row in rows]


@pytest.fixture
def holding(tmp_path):
    def holding(*prices):
        stores.append(archive_of(tmp_path / "own.db", replace(first_edition(), prices=prices)))
        return stores[-1]

    stores = []
    yield holding
    for store in stores:
        store.close()


def test_json_and_json_lines_hold_what_prices_prints(store):
    rows = to_plain([record_row(record) for record in store.prices(Query(plan="Fels"))])
    assert json.load(written(store, Target.json, plan="Fels")[0]) == rows
    assert [json.loads(line) for line in written(store, Target.jsonl, plan="Fels")[0]] == rows


def test_csv_keeps_amounts_as_printed_and_says_what_awaits_review(store):
    stream, exported = written(store, Target.csv, on=date(2023, 4, 1))
    rows = {row["label"]: row for row in csv.DictReader(io.TextIOWrapper(stream, "utf-8"))}
    assert (rows["Grundpreis"]["amount"], rows["Behörden"]["amount"]) == ("8.40", "")
    assert (rows["Welt"]["plans"], rows["Japan"]["status"]) == ("Kiesel; Fels", "review")
    assert (exported.written, exported.in_review) == (len(rows), 1)


def test_parquet_has_decimals_and_the_same_columns_when_empty(store):
    table = pl.read_parquet(written(store, Target.parquet)[0])
    assert table.schema["amount"] == pl.Decimal(38, 12)
    assert table["amount"].to_list() == [record.price.amount for record in store.prices()]
    assert table.row(0, named=True)["valid_to"] == date(2023, 9, 30)
    assert table["plans"][0].to_list() == ["Kiesel"]
    assert pl.read_parquet(written(store, Target.parquet, search="zzz")[0]).schema == table.schema


def test_xlsx_has_numbers_and_dates(store):
    row = sheet_rows(written(store, Target.xlsx, search="Grundpreis")[0])[0]
    assert (str(row["amount"].value), row["amount"].data_type) == ("8.4", "n")
    assert row["valid_from"].value.date() == date(2023, 3, 1)


def test_sheet_text_stays_text_in_a_spreadsheet(holding):
    store = holding(*(fee(label, "-2,50") for label in FORMULAS))
    cells = [row["label"] for row in sheet_rows(written(store, Target.xlsx)[0])]
    assert [cell.value.strip() for cell in cells] == FORMULAS
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}
    rows = list(csv.DictReader(io.TextIOWrapper(written(store, Target.csv)[0], "utf-8")))
    assert [row["label"] for row in rows[:4]] == [f"'{label}" for label in FORMULAS[:4]]
    assert (rows[0]["amount"], rows[0]["raw"]) == ("-2.50", "'-2,50")


def test_an_amount_too_fine_for_its_target_is_listed_and_never_rounded(holding):
    store = holding(fee("Fein", "0,1234567890123456"), fee("Grob", "1,00"))
    stream, exported = written(store, Target.parquet)
    assert pl.read_parquet(stream)["amount"].to_list() == [Decimal(1)]
    assert [(o.label, o.effect) for o in exported.omissions] == [("Fein", "left out")]
    stream, exported = written(store, Target.xlsx)
    assert sheet_rows(stream)[0]["amount"].value == "0.1234567890123456"
    assert [(o.label, o.effect) for o in exported.omissions] == [("Fein", "in part")]


def test_a_failed_export_leaves_the_earlier_files_as_they_were(store, tmp_path):
    (tmp_path / "Destinations.csv").write_text("earlier")
    (tmp_path / "Rates.csv").mkdir()
    with pytest.raises(InputError, match="cannot be written"):
        export_prices(store, Query(service="data"), Target.cgrates, tmp_path)
    assert (tmp_path / "Destinations.csv").read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["Destinations.csv", "Rates.csv"]
