import json

import pytest

from tariffbook.normalise.quality.suite import run_suite
from tariffbook.sources.errors import InputError
from tests.quality.sheets import clean_sheet, noticed, waiting

CLEAN = clean_sheet()


def where(column, operator, parameter):
    condition = {"column": {"name": column}, "operator": operator, "parameter": parameter}
    return {"row_condition": {"type": "comparison", **condition}}


MINUTES = where("per", "==", "minute")


@pytest.fixture
def run(tmp_path):
    def run(*expectations, text=None):
        path = tmp_path / "own.json"
        path.write_text(text or json.dumps({"expectations": expectations}))
        return run_suite(CLEAN, expectations=path)

    return run


def between(**kwargs):
    return {"type": "expect_column_values_to_be_between", "kwargs": {"column": "amount", **kwargs}}


def test_an_expectation_sends_the_records_that_break_it_to_review(run):
    rule = between(max_value=1, **MINUTES) | {"description": "No minute costs over 1 euro"}
    sheet, report = run(rule)
    assert waiting(sheet) == ["Übersee"]
    result = report.results[-1]
    assert (result.scope, result.examined, result.failed) == ("own", 5, 1)
    assert "No minute costs over 1 euro" in result.remarks[0].message


def test_an_expectation_of_lower_severity_only_warns(run):
    sheet, _ = run(between(max_value=1, **MINUTES) | {"severity": "warning"})
    assert noticed(sheet) == [("Übersee", "own_expectation", "warning")]


def test_limits_are_compared_exactly_as_written(run):
    # As floats, 0.08 is above and 0.74 below the decimals that they stand for.
    allowed = {"column": "amount", "value_set": [0.08, 0.17, 0.32, 0.74, 1.36], **MINUTES}
    sheet, _ = run(
        between(min_value=0.08, max_value=0.74, **where("amount", "<", 1.36)),
        {"type": "expect_column_values_to_be_in_set", "kwargs": allowed},
    )
    assert noticed(sheet) == []
    sheet, _ = run(between(min_value=0.08, strict_min=True))
    assert waiting(sheet) == ["Festnetz Wochenende"]


def test_an_expectation_of_the_whole_table_warns_on_the_sheet(run):
    sheet, _ = run(
        {"type": "expect_table_row_count_to_be_between", "kwargs": {"min_value": 99}},
        {
            "type": "expect_column_max_to_be_between",
            "kwargs": {"column": "amount", "max_value": 40},
        },
    )
    assert waiting(sheet) == []
    assert [finding.message[-8:] for finding in sheet.findings] == ["found 17"]


def test_a_failure_within_the_allowed_share_marks_nothing(run):
    assert noticed(run(between(max_value=35, mostly=0.9))[0]) == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("expect nothing", "it is no expectation suite"),
        ('{"expectations": 3}', "it is no expectation suite"),
        ('{"expectations": ["x"]}', "expectation 1 is faulty"),
        ('{"expectations": [{"type": "expect_miracles", "kwargs": {}}]}', "expect_miracles"),
        (json.dumps({"expectations": [between(maximum=1)]}), "expectation 1 is faulty"),
        (json.dumps({"expectations": [between(column="cost", max_value=1)]}), "may be amount"),
    ],
)
def test_a_faulty_file_gets_one_line(run, text, cause):
    with pytest.raises(InputError, match=cause) as raised:
        run(text=text)
    assert "own.json" in str(raised.value)
    assert "\n" not in str(raised.value)
