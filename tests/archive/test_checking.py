from tariffbook.archive.store import Store
from tariffbook.normalise.quality import suite
from tests.archive.sheets import doubted, ingest, price, sheet

CHEAP = sheet("2023-01-01", price("Card", "4.90", per="once"))
DEAR = sheet("2024-01-01", price("Card", "98.00", per="once"))


def checked_in(store, read):
    """Store a sheet as ingest does: checked against whatever comes before it at that time."""
    previous = store.previous(read.sheet)
    read, report = suite.run_suite(read, previous and previous.sheet)
    return ingest(store, read, reports=[report])


def across_editions(report):
    return [remark for r in report.results if r.scope == "edition" for remark in r.remarks]


def test_the_report_is_the_same_in_any_order_and_follows_withdrawals(new_location):
    reports = []
    for order in (CHEAP, DEAR), (DEAR, CHEAP):
        with Store(new_location(), create=True) as store:
            ids = {read: checked_in(store, read) for read in order}
            reports.append(store.report(ids[DEAR]))
            assert store.review() == []
            store.withdraw(ids[CHEAP], reason="not ours")
            assert across_editions(store.report(ids[DEAR])) == []
    assert reports[0] == reports[1]
    assert [remark.label for remark in across_editions(reports[0])] == ["Card"]


def test_a_report_that_is_up_to_date_is_read_and_not_run(store, monkeypatch):
    checked_in(store, CHEAP)
    dear = checked_in(store, DEAR)
    monkeypatch.delattr(suite, "run_suite")
    monkeypatch.delattr(suite, "compare_editions")
    assert store.report(dear).previous == CHEAP.sheet.valid_from


def test_the_report_follows_corrections_on_either_side(store):
    old = checked_in(store, sheet("2023-01-01", doubted("Card", "98.00", per="once")))
    new, then = checked_in(store, DEAR), store.last_recorded()
    assert across_editions(store.report(new)) == []
    store.correct(f"{old}-1", "amend", {"amount": "4.90"}, reason="misread")
    assert across_editions(store.report(new))
    assert "review" not in {result.outcome for result in store.report(old).results}
    assert "review" in {result.outcome for result in store.report(old, known_at=then).results}
