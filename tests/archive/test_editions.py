import itertools
from dataclasses import replace
from decimal import Decimal

import pytest

from tariffbook.archive.errors import Conflict, NotFound, Undated
from tariffbook.archive.model import Query
from tariffbook.archive.store import Store
from tariffbook.extract.model import Box, PageInfo
from tariffbook.normalise.model import Allowance, Band, Hints, Hours, Place, Plan, Unplaced
from tariffbook.sources.errors import InputError, UsageError
from tests.archive.sheets import day, ingest, listed, price, sheet, source

SPRING = sheet("2024-03-01", price("Calls", "0.10"), price("Paper bill", "2.00"))
AUTUMN = sheet("2024-09-01", price("Calls", "0.12"))


def test_an_edition_ends_the_one_before_in_its_own_series_alone(store):
    ingest(store, SPRING)
    ingest(store, sheet("2024-01-01", price("Line", "20"), series="Fixed"))
    ingest(store, sheet("2024-01-01", price("Other", "1"), operator="Osprey"))
    ingest(store, AUTUMN)
    assert listed(store, "2024-02-29") == ["Line 20", "Other 1"]
    assert listed(store, "2024-08-31") == ["Line 20", "Calls 0.10", "Paper bill 2.00", "Other 1"]
    assert listed(store, "2024-09-01") == ["Line 20", "Calls 0.12", "Other 1"]


def test_any_order_gives_the_same_records_ids_and_keys(new_location):
    labels = ("Replacement card", "Replacement SIM card", "Replacement SIM card by post")
    editions = [sheet(f"202{n}-01-01", price(label, "9")) for n, label in enumerate(labels)]
    results = []
    for order in itertools.permutations(editions):
        with Store(new_location(), create=True) as store:
            for edition in order:
                ingest(store, edition)
            results.append([replace(record, recorded_at=None) for record in store.prices()])
    assert all(result == results[0] for result in results)
    assert [r.valid_to for r in results[0]] == [day("2020-12-31"), day("2021-12-31"), None]
    assert len({record.key for record in results[0]}) == 1


def test_offers_and_editions_end_on_their_printed_days(store):
    offer = price("Offer", "1", offer=True, starts=day("2024-04-01"), ends=day("2024-04-30"))
    ingest(store, sheet("2023-01-01", price("Old", "7")))
    ingest(store, sheet("2024-03-01", price("List", "5"), offer, until="2024-12-31"))
    assert listed(store, "2024-03-31") == listed(store, "2024-05-01") == ["List 5"]
    assert listed(store, "2024-04-01") == listed(store, "2024-04-30") == ["List 5", "Offer 1"]
    assert listed(store, "2025-01-01") == []
    record = store.prices(Query(search="offer"))[0]
    assert (record.valid_from, record.valid_to) == (offer.starts, offer.ends)


def test_known_at_answers_as_the_archive_stood(store):
    ingest(store, SPRING)
    then = store.last_recorded()
    before = store.prices()
    ingest(store, AUTUMN)
    assert store.prices(Query(known_at=then)) == before
    assert listed(store, "2024-10-01", known_at=then) == ["Calls 0.10", "Paper bill 2.00"]
    assert listed(store, known_at=then - then.resolution) == []


def test_a_sheet_comes_back_exactly_as_it_went_in(store):
    rich = price(
        "Anruf \0 \udc80 ins Ausland",
        "123456789012.000000123400",
        "Flex",
        bbox=Box(1.5, 2, 3, 4),
        destination=Place(countries=("FR",), line="mobile"),
        band=Band(name="Day", hours=(Hours(days=(1, 2), start=0, end=600),)),
        from_second=0,
    )
    read = sheet(
        "2024-01-01",
        rich,
        price("Free", "0.00"),
        price("See elsewhere", None),
        text_prices=(price("In a sentence", "3"),),
        plans=(Plan(name="Flex", preset=True),),
        allowances=(Allowance(label="Flat", quantity=None, unit="MB", services=("data",)),),
        unplaced=(Unplaced(raw="7,-", reason="no label", amount=Decimal(7)),),
        pages=(PageInfo(number=1, width=595, height=842),),
    )
    stored = store.edition(ingest(store, read))
    assert stored.sheet == read
    assert [str(r.price.amount) for r in stored.records[:2]] == [
        "123456789012.000000123400",
        "0.00",
    ]


def test_the_same_file_twice_changes_nothing(store):
    file, hints = source(b"spring"), Hints(operator="Kestrel")
    assert not store.held(file.sha256)
    assert store.add(file, SPRING, hints=hints)[0].result == "stored"
    assert store.held(file.sha256) == store.held(file.sha256, hints) == store.sheets()
    assert not store.held(file.sha256, Hints(operator="Osprey"))
    again = store.add(replace(file, name="copy.txt"), SPRING, replace=True)
    assert [outcome.result for outcome in again] == ["unchanged"]
    assert len(store.log()) == 1


def test_a_second_file_for_one_date_needs_replace_and_both_stay(store):
    first = ingest(store, SPRING)
    rival = sheet("2024-03-01", price("Calls", "0.11"), series="MOBILE")
    with pytest.raises(Conflict, match=f"{first}.*--replace"):
        ingest(store, rival)
    assert len(store.log()) == 1
    [outcome] = store.add(source(rival), rival, replace=True)
    assert outcome.result == "replaced"
    assert listed(store) == ["Calls 0.11"]
    assert [e.status for e in store.sheets(everything=True)] == ["replaced", "current"]
    assert listed(store, edition=first) == ["Calls 0.10", "Paper bill 2.00"]
    assert store.original(first) == source(SPRING)

    store.withdraw(outcome.edition.id, reason="a draft")
    assert listed(store) == ["Calls 0.10", "Paper bill 2.00"]


def test_a_withdrawn_edition_gives_way_and_can_be_ingested_again(store):
    ingest(store, SPRING)
    autumn = ingest(store, AUTUMN)
    assert store.withdraw(autumn, reason="wrong file", author="ana").status == "withdrawn"
    assert listed(store, "2025-01-01") == ["Calls 0.10", "Paper bill 2.00"]
    assert not store.held(source(AUTUMN).sha256)
    event = store.log(autumn)[-1]
    assert (event.action, event.author, event.reason) == ("withdraw", "ana", "wrong file")
    assert ingest(store, AUTUMN) == autumn
    assert listed(store, "2025-01-01") == ["Calls 0.12"]
    with pytest.raises(NotFound):
        store.withdraw("nothing", reason="typo")


def test_a_series_ends_starts_again_and_reopens(store):
    ingest(store, SPRING)
    store.end("mobile", day("2024-04-30"), reason="mistyped")
    assert store.end("mobile", day("2024-05-31"), reason="gone").valid_to == day("2024-05-31")
    autumn = ingest(store, AUTUMN)
    store.end(autumn, day("2024-12-31"), reason="gone again")
    assert [e.valid_to for e in store.sheets()] == [day("2024-05-31"), day("2024-12-31")]
    store.end(autumn, None, reason="sold after all")
    assert [e.valid_to for e in store.sheets()] == [day("2024-05-31"), None]
    with pytest.raises(UsageError, match="starts on 2024-03-01"):
        store.end(autumn, day("2020-01-01"), reason="too early")
    ingest(store, sheet("2024-01-01", price("Other", "1"), operator="Osprey"))
    with pytest.raises(UsageError, match="more than one"):
        store.end("Mobile", day("2025-01-01"), reason="whose?")


def test_a_sheet_without_sound_dates_is_refused(store):
    with pytest.raises(Undated, match="--valid-from"):
        ingest(store, sheet(None, price("Calls", "1")))
    with pytest.raises(InputError, match="before it starts"):
        ingest(store, sheet("2024-03-01", price("Calls", "1"), until="2024-01-01"))
    assert store.log() == []


def test_the_sheets_of_one_file_are_stored_together_or_not_at_all(store):
    rival = ingest(store, sheet("2024-09-01", price("Calls", "0.50")))
    deck = source(b"deck")
    with pytest.raises(Conflict):
        store.add(deck, [SPRING, AUTUMN])
    assert [edition.id for edition in store.sheets(everything=True)] == [rival]
    outcomes = store.add(deck, [SPRING, AUTUMN], replace=True)
    assert [outcome.result for outcome in outcomes] == ["stored", "replaced"]
    assert [filing.editions for filing in store.filings()] == [
        tuple(o.edition.id for o in outcomes)
    ]


def test_previous_is_the_edition_before_by_date(store):
    spring = ingest(store, SPRING)
    ingest(store, AUTUMN)
    assert store.previous(AUTUMN.sheet).id == store.previous(sheet("2024-05-01").sheet).id == spring
    assert store.previous(SPRING.sheet) is None
    assert store.previous(sheet("2025-01-01", series="Fixed").sheet) is None


def test_one_file_may_serve_two_series_and_says_so(store):
    file = source(b"general terms")
    store.add(file, SPRING, hints=Hints(series="Mobile"))
    other = sheet("2024-03-01", *SPRING.prices, series="Fixed")
    [outcome] = store.add(file, other, hints=Hints(series="Fixed"))
    assert outcome.result == "stored"
    assert "also held" in outcome.note
    assert [edition.series for edition in store.sheets()] == ["Fixed", "Mobile"]


def test_a_new_series_that_looks_like_a_misprint_of_another_is_pointed_out(store):
    def note(series, plan):
        read = sheet("2024-01-01", price("Fee", "1", plan), series=series)
        return store.add(source(read), read)[0].note

    assert note("Prices for mobile contracts", "Flex") is None
    assert note("Prices for mobile contracts B", "Business") is None
    assert '--series "Prices for mobile contracts"' in note("Prices for rnobile contracts", "Flex")
