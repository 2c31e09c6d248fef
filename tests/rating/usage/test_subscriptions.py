"""Subscription files."""

from datetime import date

import pytest

from tariffbook.rating.usage.form import UsageFormat
from tariffbook.rating.usage.subscriptions import Subscription, read_subscriptions
from tariffbook.sources.errors import InputError

HEADER = "subscriber,plan,options,start,end,edition\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **flags):
        (tmp_path / "people.csv").write_text(text, encoding=encoding)
        return read_subscriptions(tmp_path / "people.csv", UsageFormat(**flags))

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (
            "\n" + HEADER + 'Jörg,Funk S,"Nacht; Daten 1,5 GB",2024-01-15,2024-06-30,2023-12-01',
            "utf-8",
        ),
        (
            "Kunden\nTEILNEHMER;Tarif;Optionen;von;bis;Preisstand\n"
            " Jörg ;Funk S;Nacht, Daten 1,5 GB;15.01.2024 00:00;30.6.24;1. Dezember 2023\n;;;;;\n",
            "utf-16",
        ),
    ],
)
def test_each_field(read, text, encoding):
    assert read(text, encoding) == (
        Subscription(
            subscriber="Jörg",
            plan="Funk S",
            options=("Nacht", "Daten 1,5 GB"),
            start=date(2024, 1, 15),
            end=date(2024, 6, 30),
            edition=date(2023, 12, 1),
            line=3,
        ),
    )


def test_one_subscription_may_follow_another(read):
    found = read(HEADER + "a,Funk M,,03/04/2024\na,Funk S,,,02/04/2024\n", date_order="dmy")
    assert [(s.start, s.end) for s in found] == [(date(2024, 4, 3), None), (None, date(2024, 4, 2))]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a,,", "line 2: plan is missing"),
        ("a,Funk S,,soon", "line 2: start 'soon' is no date"),
        ("a,Funk S,,2024-02-01,2024-01-31", "before it starts"),
        ("a,Funk S,,03/04/2024", "--date-order"),
        ("a,Funk S,,,2024-02-01\nb,Funk S\na,Funk M,,2024-02-01", "lines 2 and 4 give a two"),
        ("a,Funk S,Nacht,Daten,,,2024-01-01", "7 fields"),
    ],
)
def test_a_bad_row_refuses_the_file(read, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(HEADER + rows)
