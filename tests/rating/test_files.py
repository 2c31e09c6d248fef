"""Whole files: partitions, the spool, other processes, and what is written."""

import csv
import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from decimal import Decimal
from random import Random

import polars as pl
import pytest
from typer.testing import CliRunner

from tariffbook.archive.store import Store
from tariffbook.cli.main import app
from tariffbook.export.rated import write_rated
from tariffbook.rating import batches, repeats
from tariffbook.rating import rater as raters
from tariffbook.rating.rows import SCHEMA
from tariffbook.rating.usage import chunks
from tariffbook.sources.errors import TariffbookError, UsageError
from tests.archive.sheets import ingest
from tests.rating import drawn
from tests.rating.tariffs import TOKYO, call, edition, fee, price, rate, rater, sheet

SHEET = edition(price("0.60", increment="1/1", label='=HYPERLINK("x"), all day'))


def usage_file(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def test_a_repeated_id_is_charged_once_and_a_bad_row_does_not_claim_its_id():
    usage = call("x", id="1"), call(id="1"), call(id="2"), call(id="1", subscriber="other")
    rows = rate(SHEET, *usage)
    assert [row["status"] for row in rows] == ["unrated", "rated", "rated", "unrated"]
    assert "line 2" in rows[3]["reason"]


def test_no_rows_and_only_bad_rows():
    assert rate(SHEET) == []
    assert [row["line"] for row in rate(SHEET, call("x"), call(start="never"))] == [1, 2]


@pytest.fixture
def mixed(tmp_path):
    random = Random(3)
    editions, records = drawn.editions(random), drawn.records(random, 600)
    rows = [drawn.row(r) | {"id": random.randrange(3000)} for r in records]
    rows[7]["start"] = "yesterday"
    return rater(editions), usage_file(tmp_path / "usage.csv", rows)


def in_small_parts(monkeypatch):
    monkeypatch.setattr(raters, "ROWS_PER_PARTITION", 100)
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 4096)
    monkeypatch.setattr(batches, "_ROWS_IN_MEMORY", 250)
    monkeypatch.setattr(repeats, "_SUSPECTS_PER_ROUND", 20)


def test_partitions_on_disk_give_the_same_bytes_and_bills(mixed, tmp_path, monkeypatch):
    rater, usage = mixed
    days = date(2024, 4, 1), date(2024, 4, 30)
    write_rated(rater.batches(usage), tmp_path / "whole.csv")
    bills = rater.bill(usage, *days)
    in_small_parts(monkeypatch)
    assert len(list(rater.batches(usage))) > 5
    write_rated(rater.batches(usage), tmp_path / "parts.csv")
    assert (tmp_path / "parts.csv").read_bytes() == (tmp_path / "whole.csv").read_bytes()
    assert rater.bill(usage, *days) == bills
    assert sum(bill.repeated for bill in bills) > 5


def test_usage_that_needs_no_allowance_is_rated_in_any_parts(tmp_path, monkeypatch):
    usage = usage_file(tmp_path / "usage.csv", [call(n, id=n % 250) for n in range(300)])
    in_small_parts(monkeypatch)
    parts = list(rater(SHEET).rate_file(usage))
    assert len(parts) > 1
    assert (
        pl.concat(parts)["charge"].to_list() == [Decimal(n) / 100 for n in range(250)] + [None] * 50
    )


def test_another_process_gives_the_same_rows(mixed, monkeypatch):
    rater, usage = mixed
    local = pl.concat(rater.rate_file(usage))
    in_small_parts(monkeypatch)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert pl.concat(rater.rate_file(usage, executor=executor)).equals(local)


def test_every_format_holds_the_same_rows(mixed, tmp_path):
    rater, usage = mixed
    for suffix in "csv", "json", "jsonl", "parquet":
        write_rated(rater.batches(usage), tmp_path / f"rated.{suffix}")
    typed = pl.read_parquet(tmp_path / "rated.parquet").to_dicts()
    listed = json.loads((tmp_path / "rated.json").read_text())
    assert listed == list(map(json.loads, (tmp_path / "rated.jsonl").read_text().splitlines()))
    with (tmp_path / "rated.csv").open(newline="") as file:
        table = list(csv.DictReader(file))
    assert len(typed) == 600
    for exact, plain, text in zip(typed, listed, table, strict=True):
        charge, start = exact["charge"], exact["start"]
        as_text = {
            "charge": None if charge is None else str(charge),
            "start": start and start.isoformat(),
        }
        assert plain == exact | as_text
        plain["prices"] = "; ".join(plain["prices"])
        assert text == {name: "" if value is None else str(value) for name, value in plain.items()}


def test_a_file_with_no_records_gives_a_header(tmp_path):
    (tmp_path / "usage.csv").write_text("start,number,seconds\n")
    write_rated(rater(SHEET).batches(tmp_path / "usage.csv"), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == ",".join(SCHEMA) + "\n"


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    ids = ["=1+1", "@cmd", "+1+1", "-2+3", " =1", 'a,"b"\nc', "-5"]
    write_rated(
        rater(SHEET).batches([call(id=id, subscriber=id) for id in ids]), tmp_path / "out.csv"
    )
    with (tmp_path / "out.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    safe = ["'=1+1", "'@cmd", "'+1+1", "'-2+3", "'=1", 'a,"b"\nc', "-5"]
    assert [row["id"] for row in rows] == [row["subscriber"] for row in rows] == safe
    assert rows[0]["explanation"].startswith("0.60 per minute (=HYPERLINK")


@pytest.mark.parametrize("suffix", ["csv", "jsonl", "parquet"])
def test_a_failure_leaves_the_old_file_and_no_half_one(tmp_path, suffix):
    def failing():
        yield from rater(SHEET).batches([call()])
        raise OSError(28, "No space left on device")

    target = tmp_path / f"rated.{suffix}"
    target.write_text("old")
    with pytest.raises(TariffbookError, match="No space left"):
        write_rated(failing(), target)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(target.name, "old")]


@pytest.fixture
def command(tmp_path):
    archive = tmp_path / "book.db"
    with Store(archive, create=True) as store:
        ingest(store, sheet(price("0.60", increment="1/1"), fee("5"), fee("9", plans=("Plus",))))

    def run(name, rows, *words):
        usage = usage_file(tmp_path / "usage.csv", rows)
        words = [name, usage, "--archive", archive, *words]
        return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)

    return run


def test_rate_prints_rows_and_exits_with_3_if_some_are_unrated(command):
    done = command("rate", [call(30)], "--plan", "basic", "--format", "json")
    assert (done.exit_code, json.loads(done.stdout)[0]["charge"]) == (0, "0.3000")
    assert "0.3000 EUR with VAT" in done.stderr
    done = command("rate", [call(30), call(30, TOKYO)], "--plan", "Basic")
    assert done.exit_code == 3
    assert "UNRATED, line 3: Basic has no price for voice to JP" in done.stdout


def test_a_rerun_as_known_then_gives_the_same_bytes(command, tmp_path):
    words = "rate", [call(30)], "--plan", "Basic", "--format", "csv"
    before = command(*words).stdout_bytes
    with Store(tmp_path / "book.db") as store:
        then = store.last_recorded().isoformat()
        store.correct(store.prices()[0].id, "amend", {"amount": "0.80"}, reason="misprint")
    assert b"0.4000" in command(*words).stdout_bytes
    assert command(*words, "--known-at", then).stdout_bytes == before


def test_rate_refuses_an_output_that_it_should_not_write(command, tmp_path):
    for name, words in ("usage.csv", "replace the input"), ("rated.xls", "format is not known"):
        with pytest.raises(UsageError, match=words):
            command("rate", [call()], "--plan", "Basic", "--output", tmp_path / name)


def test_bill_in_each_format_from_a_subscriptions_file(command, tmp_path):
    listed = usage_file(tmp_path / "who.csv", [{"subscriber": "a", "plan": "Basic"}])
    words = "bill", [call(subscriber="a")], "--subscriptions", listed
    words += "--from", "2024-05-01", "--to", "2024-05-31", "--format"
    assert json.loads(command(*words, "json").stdout)[0]["total"] == "5.60"
    *_, total = csv.DictReader(command(*words, "csv").stdout.splitlines())
    assert (total["kind"], Decimal(total["amount"])) == ("total", Decimal("5.60"))
    assert command(*words, "table").stdout.splitlines()[-1].split() == ["Total", "5.60"]


def test_compare_lists_each_plan(command):
    lines = command("compare", [call()]).stdout.splitlines()[2:]
    assert [line.split()[:4] for line in lines] == [
        ["Basic", "5.00", "0.60", "5.60"],
        ["Plus", "9.00", "0.00", "9.00"],
    ]
