import json
from datetime import date
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from tariffbook.cli.main import app
from tariffbook.rating.fair_use import data_limit
from tariffbook.rating.indexation import index_fee
from tariffbook.sources.errors import TariffbookError, UsageError


def series(*values):
    return {2020 + place: Decimal(value) for place, value in enumerate(values)}


def fees(*values, **terms):
    return [str(step.fee) for step in index_fee(Decimal("20.00"), series(*values), **terms)]


def test_small_changes_add_up_until_they_leave_the_band():
    steps = index_fee(Decimal("20.00"), series("100", "100.6", "101.5", "102.4", "100.4"))
    assert [(step.action, str(step.base), str(step.fee)) for step in steps] == [
        ("none", "100", "20.00"),
        ("raise", "100", "20.30"),
        ("none", "101.5", "20.30"),
        ("lower", "101.5", "20.08"),
    ]
    assert steps[1].effective == date(2023, 4, 1)


def test_exactly_one_percent_is_outside_the_band():
    assert fees("100", "101") + fees("100", "100.99") + fees("100", "99") == [
        "20.20",
        "20.00",
        "19.80",
    ]


def test_a_waived_rise_is_set_against_a_later_reduction():
    assert fees("100", "102", "96.9", waived=[2021]) == ["20.00", "19.40"]


def test_the_first_base_is_the_year_before_the_contract():
    assert fees("50", "100", "110", start_year=2022) == ["22.00"]


@pytest.mark.parametrize(
    ("index", "terms", "words"),
    [
        (series("100"), {}, "two years"),
        ({2020: Decimal(100), 2022: Decimal(104)}, {}, "2021"),
        (series("100", "104"), {"start_year": 2020}, "2019"),
        (series("100", "104"), {"start_year": 2030}, "2030"),
        (series("100", "100"), {"waived": [2021]}, "no rise"),
    ],
)
def test_a_series_that_cannot_answer_is_refused(index, terms, words):
    with pytest.raises(UsageError, match=words):
        index_fee(Decimal(20), index, **terms)


def test_the_fair_use_limit_is_twice_what_the_net_fee_buys():
    terms = Decimal("20.00"), Decimal("6.00"), Decimal("0.20")
    limit = data_limit(*terms)
    assert (limit.limit_gb, limit.limit_mb, limit.whole_allowance) == (Decimal("5.56"), 5689, False)
    assert data_limit(*terms, included_gb=Decimal(3)).limit_mb == 3072


def command(*words):
    done = CliRunner().invoke(app, [*map(str, words), "--format", "json"], catch_exceptions=False)
    return json.loads(done.stdout)


def test_the_commands_take_files_pairs_and_decimal_commas(tmp_path):
    index = tmp_path / "index.csv"
    index.write_text("Jahr;Index\n2020;100,0\n2021;102,5\n", encoding="utf-16")
    assert [row["fee"] for row in command("indexation", "--fee", "20,00", index, "2022=102.6")] == [
        "20.50"
    ] * 2
    (row,) = command("fair-use", "--fee", "18", "--wholesale", "6", "--country", "AT")
    assert row["limit_gb"] == "5.00"


@pytest.mark.parametrize(
    "words",
    [
        "fair-use --fee 18 --wholesale 6",
        "fair-use --fee 18 --wholesale 0 --vat 20",
        "indexation --fee NaN 2020=1 2021=2",
        "indexation --fee 1 2020=1 2020=2 2021=2",
    ],
)
def test_the_commands_refuse_what_they_would_have_to_guess(words):
    with pytest.raises(TariffbookError):
        command(*words.split())
