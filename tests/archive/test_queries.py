import pytest

from tariffbook.archive.model import Query
from tariffbook.archive.times import parse_day, parse_moment
from tariffbook.normalise.model import Plan
from tariffbook.sources.errors import UsageError
from tests.archive.sheets import day, ingest, listed, price, sheet

LIST = sheet(
    "2024-01-01",
    price("Grundgebühr", "10", "Flex 50", context=("Übersicht", "Tarife")),
    price("Grundgebühr", "20", "Flex 50+"),
    price("Bruttoentgelt Straße", "1", service="voice", also=("sms",)),
    price("50 % Rabatt", "2", "Flex 50", option="Abroad"),
    text_prices=(price("In a sentence", "3"),),
    plans=(Plan(name="Abroad", kind="option"),),
)


def test_search_ignores_case_and_umlaut_spelling_and_has_no_wildcards(store):
    ingest(store, LIST)
    for words in ("GEBÜHR", "gebuehr", "Gebuhr", "grund-gebu\u0308hr"):
        assert listed(store, search=words) == ["Grundgebühr 10", "Grundgebühr 20"]
    for words in ("entgelt", "STRASSE"):
        assert listed(store, search=words) == ["Bruttoentgelt Straße 1"]
    assert listed(store, under="uebersicht") == ["Grundgebühr 10"]
    assert listed(store, search="%") == ["50 % Rabatt 2"]
    assert listed(store, search="_") == listed(store, search="Tarife") == []


def test_filters_by_plan_option_service_and_running_text(store):
    ingest(store, LIST)
    ingest(store, sheet("2024-01-01", price("Line", "30"), series="Fixed"))
    assert listed(store, plan="flex50+") == ["Grundgebühr 20", "Bruttoentgelt Straße 1"]
    assert listed(store, plan="Abroad") == ["50 % Rabatt 2"]
    assert listed(store, service="sms") == ["Bruttoentgelt Straße 1"]
    assert listed(store, running_text=True) == ["In a sentence 3"]
    assert listed(store, series="fix", operator="kest") == ["Line 30"]
    assert store.plans() == ["Flex 50", "Flex 50+"]
    with pytest.raises(UsageError, match="choose from voice"):
        listed(store, service="telex")


def test_a_price_with_no_plans_holds_for_the_plans_of_its_series(store):
    ingest(store, sheet("2022-01-01", price("Fee", "5", "Flex"), price("Card", "1")))
    ingest(store, sheet("2023-01-01", price("Card", "2")))
    ingest(store, sheet("2024-01-01", price("Fee", "9", "Max"), price("Card", "3")))
    assert listed(store, plan="Flex") == ["Fee 5", "Card 1", "Card 2"]
    assert [e.valid_from.year for e in store.editions(plan="Flex")] == [2022, 2023, 2024]


def test_a_misspelt_name_gets_a_suggestion(store):
    ingest(store, LIST)
    with pytest.raises(UsageError, match='did you mean "Flex 50"'):
        listed(store, plan="Felx 50")
    with pytest.raises(UsageError, match='did you mean "Kestrel"'):
        store.editions(operator="Kestral")
    with pytest.raises(UsageError, match="it has Mobile"):
        listed(store, series="Gas")


def test_a_plan_that_was_not_yet_known_gives_no_rows_and_no_error(store):
    ingest(store, LIST)
    assert listed(store, plan="Flex 50", known_at=parse_moment("2001-01-01")) == []


def test_a_plan_of_two_operators_asks_for_the_operator(store):
    ingest(store, LIST)
    rival = ingest(store, sheet("2024-01-01", price("Fee", "7", "FLEX 50"), operator="Osprey"))
    with pytest.raises(UsageError, match=r"Kestrel, Osprey.*--operator"):
        listed(store, plan="Flex 50")
    assert listed(store, plan="Flex 50", operator="osprey") == ["Fee 7"]
    store.withdraw(rival, reason="not ours")
    assert len(listed(store, plan="Flex 50")) == 3


def test_pages_add_up_to_the_whole_answer(store):
    for series in "ABC":
        fees = (price(f"Fee {n}", "1", "Flex" if n % 3 else "Max") for n in range(7))
        ingest(store, sheet("2024-01-01", *fees, series=series))
    for query in Query(), Query(plan="Flex", on=day("2024-05-01")):
        whole = store.prices(query)
        pages = [store.page(query, offset=offset, limit=5) for offset in range(0, 30, 5)]
        assert [record for page in pages for record in page.records] == whole
        assert {page.total for page in pages} == {len(whole)}


def test_times_are_utc_unless_they_say_otherwise():
    assert parse_moment("2024-03-31T14:00+02:00") == parse_moment("2024-03-31 12:00")
    assert parse_moment("2024-03-31").isoformat() == "2024-03-31T23:59:59.999999+00:00"
    for parse in parse_day, parse_moment:
        with pytest.raises(UsageError, match="like 2024-03-31"):
            parse("03/04/2024")
