import csv
import inspect
import json

import pytest
from typer.testing import CliRunner

from tariffbook.cli.exporting import export
from tariffbook.cli.main import app
from tariffbook.cli.querying import prices
from tariffbook.sources.errors import UsageError


@pytest.fixture
def run(store, book_path):
    def run(*words):
        words = [*map(str, words), "--archive", str(book_path)]
        return CliRunner().invoke(app, words, catch_exceptions=False)

    return run


def test_it_takes_every_filter_of_prices_and_finds_the_same(run):
    assert set(inspect.signature(prices).parameters) - {"form"} <= set(
        inspect.signature(export).parameters
    )
    filters = ("--on", "2023-11-01", "--plan", "Kiesel", "--search", "Tag", "--format", "json")
    rows = json.loads(run("export", *filters).stdout)
    assert [row["amount"] for row in rows] == ["0.29"]
    assert rows == json.loads(run("prices", *filters).stdout)


def test_the_format_follows_the_file_name(run, tmp_path):
    done = run("export", "--on", "any", "--output", tmp_path / "prices.parquet")
    assert (tmp_path / "prices.parquet").read_bytes().startswith(b"PAR1")
    assert "2 of them await review" in done.stderr


def test_omissions_are_summed_up_and_listed(run, tmp_path):
    listed = tmp_path / "omissions.csv"
    done = run("export", "--on", "2023-11-01", "--format", "tmf620", "--omissions", listed)
    assert (done.exit_code, len(json.loads(done.stdout))) == (0, 22)
    assert "1 left out: it awaits review" in done.stderr
    with listed.open(encoding="utf-8") as file:
        reasons = {row["label"]: row["reason"] for row in csv.DictReader(file)}
    assert reasons["Japan"] == "it awaits review"


def test_an_empty_result_points_to_other_days(run):
    assert "--on any" in run("export", "--on", "2001-01-01").stderr


@pytest.mark.parametrize(
    ("words", "remedy"), [(("--format", "xlsx"), "--output"), (("-o", "prices.txt"), "--format")]
)
def test_a_wrong_call_names_the_missing_option(run, words, remedy):
    with pytest.raises(UsageError, match=remedy):
        run("export", *words)
