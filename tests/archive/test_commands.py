import csv
import json
import shlex
from dataclasses import replace
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from tariffbook.archive.store import Store
from tariffbook.cli.main import app
from tariffbook.normalise.model import Unplaced
from tariffbook.sources.errors import InputError, UsageError
from tests.archive.sheets import doubted, ingest, price, sheet, source

CALLS = price("Calls", "0.10", "Flex", per="minute", service="voice", increment="60/1", page=1)
OLD = sheet("2023-01-01", CALLS, price("=Fee\x1b[2J", "10.00", "Flex", "Max", per="month"))
NEW = sheet(
    "2024-01-01",
    replace(CALLS, amount=Decimal("0.12")),
    doubted("Card", "490"),
    unplaced=(Unplaced(raw="7,50", reason="no label", amount=Decimal("7.50")),),
)


@pytest.fixture
def ids(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Store("tariffbook.db", create=True) as store:
        return ingest(store, OLD), ingest(store, NEW)


def run(line):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def rows(line, *fields):
    found = json.loads(run(f"{line} --format json").stdout)
    return [tuple(row[field] for field in fields) for row in found]


def table(line):
    return [" ".join(text.split()) for text in run(line).stdout.splitlines() if "──" not in text]


def test_prices_as_json_csv_and_table(ids):
    asked = "prices --plan flex --on 2023-05-01 --search calls"
    fields = ("id", "amount", "valid_from", "valid_to", "plans")
    assert rows(asked, *fields) == [(f"{ids[0]}-1", "0.10", "2023-01-01", "2023-12-31", ["Flex"])]
    assert table(asked) == [
        "Kestrel: Mobile, 2023-01-01 to 2023-12-31 (sheet.txt)",
        "id label amount unit increment page",
        f"{ids[0]}-1 Calls 0.10 EUR/minute 60/1 1",
    ]
    lines = list(csv.DictReader(run("prices --on any --format csv").stdout.splitlines()))
    assert [line["amount"] for line in lines] == ["0.10", "10.00", "0.12", "490"]
    assert lines[1]["label"].startswith("'=")
    assert "\x1b" not in run("prices --on any").stdout


def test_prices_are_those_of_today_and_point_to_other_days(ids):
    assert rows("prices", "amount") == [("0.12",), ("490",)]
    assert "IN REVIEW" in table("prices --status review")[-1]
    assert "--on any" in run("prices --search fee").stderr
    assert "--on any" not in run("prices --search nothing").stderr


def test_rows_with_one_label_are_told_apart_by_their_headings(ids):
    settings = [(kind, time, "Power") for kind in ("Low", "High") for time in ("Day", "Night")]
    rates = [price("Rate", "1", context=context, line=4) for context in settings]
    meter = price("Meter", "2", context=("Price",), line=5)
    with Store("tariffbook.db") as store:
        ingest(store, sheet("2024-01-01", *rates, meter, series="Power"))
    _, columns, *lines = table("prices --series Power")
    assert columns == "id label amount unit line"
    assert [line.split(" ", 1)[1] for line in lines] == [
        *(f"Rate · {kind} · {time} 1 EUR 4" for kind, time, _ in settings),
        "Meter 2 EUR 5",
    ]


def test_history_and_diff(ids):
    assert rows("history --search calls", "amount", "valid_to") == [
        ("0.10", "2023-12-31"),
        ("0.12", None),
    ]
    assert (
        table("history --search calls")[-1] == f"2024-01-01 0.12 EUR/minute 60/1 +20.0% {ids[1]}-1"
    )
    expected = [("changed", "0.10", "0.12"), ("added", None, "490"), ("removed", "10.00", None)]
    for start, end in ("2023-06-01", "2024-06-01"), ids:
        assert rows(f"diff --from {start} --to {end}", "change", "old", "new") == expected
    assert table("diff --from 2023-06-01 --to today")[2] == (
        "changed Calls Flex 0.10 0.12 +20.0% EUR/minute"
    )


def test_review_correct_and_log(ids):
    card, loose = f"{ids[1]}-2", f"{ids[1]}-3"
    assert rows("review", "id", "reason", "suggestion") == [(card, "far above its column", "4.90")]
    assert "--unplaced" in run("review").stderr
    assert table("review --unplaced")[-1] == f"{loose} 7.50 unplaced no label"
    [(before,)] = rows(f"log {ids[1]}", "recorded_at")
    run(f"correct {card} --amount 4,90 --set per=once --by ana --reason 'comma lost'")
    run(f"correct {loose} --add --label Postage --why 'row cut off'")
    run(f"correct {ids[1]}-1 --reject --reason 'an example'")
    assert rows("prices", "label", "amount", "per") == [
        ("Card", "4.90", "once"),
        ("Postage", "7.50", None),
    ]
    assert rows(f"prices --known-at {before}", "amount") == [("0.12",), ("490",)]
    assert rows("review --unplaced", "id") == []
    assert "ana amend" in table(f"log {card}")[-1]
    assert "amount 490 to 4.90" in table(f"log {card}")[-1]
    for words in ("", "--accept --reject", "--set per"):
        with pytest.raises(UsageError):
            run(f"correct {card} {words} --reason trying")


def test_several_records_are_corrected_at_once_and_a_wrong_id_stops_no_other(ids):
    words = ["correct", f"{ids[1]}-1", "typo-1", f"{ids[1]}-2", "--reject", "--reason", "examples"]
    result = CliRunner().invoke(app, words)
    assert result.exit_code == 3
    assert "typo-1: no such record" in result.stderr
    assert rows("prices", "id") == []


def test_changes_are_paged_by_cursor(ids):
    first = run("changes --limit 2 --format json")
    cursor = json.loads(first.stdout)[-1]["cursor"]
    assert f"--since {cursor}" in first.stderr
    rest = rows(f"changes --since {cursor}", "cursor", "op")
    assert [op for _, op in rest] == ["upsert"] * 4
    assert len(table(f"changes --since {cursor}")) == 1 + len(rest)
    assert rows(f"changes --since {rest[-1][0]}", "op") == []


def test_withdraw_end_original_and_copy(ids, tmp_path):
    run(f"withdraw {ids[1]} --reason draft")
    run("end Mobile --on 2025-06-30 --reason discontinued")
    run("copy backup.db")
    held = rows("sheets --all --archive backup.db", "status", "valid_to")
    assert held == [("current", "2025-06-30"), ("withdrawn", None)]
    assert "withdrawn" in table("sheets --all")[-1]
    run(f"end {ids[0]} --reopen --reason 'sold after all'")
    assert rows("sheets", "valid_to") == [(None,)]
    run(f"original {ids[1]}")
    assert (tmp_path / "sheet.txt").read_bytes() == source(NEW).data
    with pytest.raises(InputError, match="exists already"):
        run(f"original {ids[0]}")
    assert run(f"original {ids[0]} --output -").stdout_bytes == source(OLD).data


def test_check_shows_failures_and_writes_html(ids, tmp_path):
    assert (f"{ids[1]}-2", "review") in rows("check --html reports", "id", "outcome")
    assert "far above its column" in (tmp_path / "reports" / f"{ids[1]}.html").read_text("utf-8")
    assert any("far above its column" in line for line in table(f"check {ids[1]}"))


def test_the_sample_editions_differ_in_three_amounts(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = shlex.quote(str(shared / "sheets" / "typeset"))
    run(f"ingest {folder}/de-2006.pdf {folder}/de-2005.pdf")
    assert rows("diff --from 2005-10-01 --to 2006-05-01", "change", "old", "new") == [
        ("changed", "0.60", "0.55"),
        ("changed", "29.95", "24.95"),
        ("changed", "1.89", "1.99"),
    ]
    assert rows("prices --on 2005-10-01", "key") == rows("prices --on 2006-05-01", "key")
