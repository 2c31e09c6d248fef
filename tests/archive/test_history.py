from tariffbook.archive import lineage
from tariffbook.archive.model import Query
from tariffbook.archive.rows import difference_row, history_rows
from tariffbook.normalise.model import Place
from tests.archive.sheets import day, ingest, price, sheet

START, END = day("2023-06-01"), day("2024-06-01")


def steps(store, **filters):
    rows = history_rows(store.history(Query(**filters)))
    return [(*row["plans"], str(row["amount"]), str(row["valid_from"].year)) for row in rows]


def changes(store, start=START, end=END, **filters):
    rows = map(difference_row, store.diff(start, end, Query(**filters)))
    return [f"{r['change']} {r['label']} {list(r['plans'])} {r['old']} {r['new']}" for r in rows]


def test_history_joins_equal_amounts_and_shows_gaps(store):
    for year, amount in enumerate(("5", "5.00", "6", None, "6"), start=2020):
        ingest(store, sheet(f"{year}-01-01", price("Fee" if amount else "Other", amount or "1")))
    [history] = store.history(Query(search="fee"))
    spans = [
        (str(step.valid_from), str(step.valid_to), len(step.records)) for step in history.steps
    ]
    assert spans == [
        ("2020-01-01", "2021-12-31", 2),
        ("2022-01-01", "2022-12-31", 1),
        ("2024-01-01", "None", 1),
    ]


def test_a_reworded_price_is_followed_from_either_wording(store):
    ingest(store, sheet("2023-01-01", price("Replacement card", "9"), price("Reminder", "2")))
    ingest(store, sheet("2024-01-01", price("Reminder", "2"), price("Replacement SIM card", "11")))
    whole = [("9", "2023"), ("11", "2024")]
    assert steps(store, search="SIM") == steps(store, search="card", on=START) == whole
    assert (
        changes(store) == changes(store, search="SIM") == ["changed Replacement SIM card [] 9 11"]
    )


def test_cells_that_split_or_merge_change_only_the_plans_whose_amount_changed(store):
    ingest(store, sheet("2023-01-01", price("Calls", "0.60", "S", "M", "L")))
    ingest(store, sheet("2024-01-01", price("Calls", "0.60", "S"), price("Calls", "0.5", "M", "L")))
    ingest(store, sheet("2025-01-01", price("Calls", "0.50", "S", "M", "L", "XL")))
    assert changes(store) == changes(store, plan="M") == ["changed Calls ['M', 'L'] 0.60 0.5"]
    assert changes(store, plan="S") == []
    assert steps(store, plan="S") == [("S", "0.60", "2023"), ("S", "0.50", "2025")]
    assert changes(store, END, day("2025-06-01")) == [
        "changed Calls ['S'] 0.60 0.50",
        "added Calls ['XL'] None 0.50",
    ]


def test_diff_tells_added_and_removed_between_dates_or_editions(store):
    old = ingest(store, sheet("2023-01-01", price("Fax", "1"), price("Calls", "2")))
    new = ingest(store, sheet("2024-01-01", price("Calls", "2"), price("Data", "3")))
    expected = ["added Data [] None 3", "removed Fax [] 1 None"]
    assert changes(store) == changes(store, old, new) == expected
    assert changes(store, START, START) == []


def test_diff_tells_of_dearer_increments_and_moved_countries(store):
    for start, increment, countries in ("2023", "60/1", ("FR", "GB")), ("2024", "60/60", ("FR",)):
        zone = Place(zones=("Zone 1",), countries=countries)
        call = price("Zone 1", "1", service="voice", increment=increment, destination=zone)
        ingest(store, sheet(f"{start}-01-01", call))
    [difference] = store.diff(START, END)
    assert difference.details == ("increment 60/1 to 60/60", "no longer GB")


def test_a_release_that_computes_keys_otherwise_carries_on_stored_histories(store, monkeypatch):
    ingest(store, sheet("2023-01-01", price("Fee", "5")))
    monkeypatch.setattr(lineage, "subjects", lambda prices: [p.label.upper() for p in prices])
    ingest(store, sheet("2024-01-01", price("Fee", "6"), price("New", "1")))
    assert steps(store) == [("5", "2023"), ("6", "2024"), ("1", "2024")]
    assert len({record.key for record in store.prices(Query(search="fee"))}) == 1
