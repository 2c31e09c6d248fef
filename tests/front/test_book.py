"""The public Python surface, which every later release must keep."""

import inspect
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

import tariffbook
from tariffbook import Book, TariffbookError, read_sheet
from tariffbook.normalise.codec import to_plain
from tests.support import CALLS, EDITIONS, ROOT, rows_of

CHARGES = ["0", "0.3", "0.1017", "0.5542", "0.12", "0.57", "0", "1.4"]
"""Worked out from the 2025 example: the first call leaves one of 100 included minutes."""


@pytest.fixture
def book(example_archive):
    with Book(example_archive) as opened:
        yield opened


def test_the_public_names_are_few_and_all_documented():
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    methods = [name for name, _ in inspect.getmembers(Book) if not name.startswith("_")]
    assert tariffbook.__all__ == ["Book", "TariffbookError", "read_sheet"]
    assert [name for name in (*tariffbook.__all__, *methods) if f"`{name}" not in manual] == []


def test_a_sheet_is_read_with_exact_amounts_and_real_dates():
    sheet = read_sheet(EDITIONS[0], operator="Someone Else")
    assert sheet["sheet"]["valid_from"] == date(2024, 3, 1)
    assert sheet["sheet"]["operator"] == "Someone Else"
    assert repr(sheet["prices"][0]["amount"]) == "Decimal('8.00')"


def test_rows_are_those_of_the_commands(book, example_archive):
    printed = rows_of("prices", "--on", "2025-05-01", "--archive", example_archive)
    assert printed
    assert to_plain(book.prices(date(2025, 5, 1))) == printed


def test_history_and_diff_follow_the_editions(book):
    steps = book.history(plan="Talk 100", search="monthly charge")
    assert [(step["amount"], step["valid_to"]) for step in steps] == [
        (Decimal("8.00"), date(2025, 3, 31)),
        (Decimal("9.50"), None),
    ]
    changed = {row["label"]: row["new"] for row in book.diff("2024-06-01", "2025-06-01")}
    assert changed == {
        "Monthly charge": Decimal("9.50"),
        "To mobiles": Decimal("0.35"),
        "Rest of the world": Decimal("1.40"),
    }


def test_the_example_calls_are_rated_and_billed(book):
    rated = book.rate(CALLS, plan="Talk 100")
    assert [row["charge"] for row in rated] == list(map(Decimal, CHARGES))
    (bill,) = book.bill(CALLS, "2025-05-01", "2025-05-31", plan="Talk 100")
    assert bill["total"] == Decimal("12.55")


def test_a_correction_changes_the_next_charge_but_not_what_was_known(book):
    call = [{"start": "2025-05-12 16:40", "service": "sms", "number": "07400123456"}]
    assert book.rate(call, plan="Talk 100")[0]["charge"] == Decimal("0.12")
    before, cursor = datetime.now(UTC), book.changes()["cursor"]
    (price,) = book.prices("2025-05-12", plan="Talk 100", service="sms")
    book.correct(price["id"], "amend", amount="0.14", reason="misprint", author="analyst")
    assert book.rate(call, plan="Talk 100")[0]["charge"] == Decimal("0.14")
    assert book.rate(call, plan="Talk 100", known_at=before)[0]["charge"] == Decimal("0.12")
    assert [row["amount"] for row in book.changes(cursor)["changes"]] == [Decimal("0.14")]


def test_a_mistyped_keyword_is_refused(book):
    with pytest.raises(TypeError, match="plann"):
        book.prices(plann="Talk 100")
    with pytest.raises(TypeError, match="nett"):
        book.rate(CALLS, plan="Talk 100", nett=True)
    with pytest.raises(TypeError, match="valid_since"):
        book.ingest(EDITIONS[0], valid_since="2024-01-01")


@pytest.mark.parametrize(
    ("hint", "flag"),
    [
        ({"valid_from": "1.3.2024"}, "--valid-from"),
        ({"valid_from": "2024-03-01", "valid_to": "2024-02-01"}, "--valid-to"),
        ({"country": "UK"}, "--country"),
        ({"currency": "£"}, "--currency"),
        ({"date_order": "ymd"}, "--date-order"),
    ],
)
def test_a_malformed_hint_is_named(hint, flag):
    with pytest.raises(TariffbookError, match=flag):
        read_sheet(EDITIONS[0], **hint)


def test_a_query_creates_no_archive(tmp_path):
    with pytest.raises(TariffbookError, match=r"mistyped\.db"):
        Book(tmp_path / "mistyped.db").prices()
    assert list(tmp_path.iterdir()) == []
