from datetime import date

import pytest

from tariffbook.normalise.model import SheetInfo
from tests.normalise.prices.drafts import sheet_of

TABLE = "Mahnung | 2,50 €"


def facts(head, **hints):
    return sheet_of(f"{head}\n{TABLE}", **hints).sheet


def test_nothing_is_invented():
    assert sheet_of("Mahnung | 2,50").sheet == SheetInfo()


def test_hints_win():
    head = (
        "# Preisliste für den Tarif Fink 10\nFinkfunk GmbH, www.finkfunk.at, gültig ab 01.03.2024"
    )
    hints = {"operator": "Other", "country": "DE", "valid_from": date(2020, 1, 1), "plan": "Mine"}
    sheet = sheet_of(f"{head}\n{TABLE}", **hints)
    assert (facts(head).operator, facts(head).country) == ("Finkfunk GmbH", "AT")
    info = sheet.sheet
    assert (info.operator, info.country, info.valid_from) == ("Other", "DE", date(2020, 1, 1))
    assert (info.series, sheet.prices[0].plans) == ("Other: Mine", ("Mine",))


def test_editions_share_a_series_and_other_lists_do_not():
    titles = ["Preisliste Strom 2024", "Preisliste Strom, Stand Mai 2025", "Preisliste Gas 2024"]
    first, second, other = (facts(f"# {title}\nFinkfunk GmbH").series for title in titles)
    assert first == second == "Finkfunk GmbH: Preisliste Strom"
    assert other != first


@pytest.mark.parametrize(
    ("head", "start", "end"),
    [
        ("# Preisliste ab 31.12.2019\nStand 11/2019", date(2019, 12, 31), None),
        ("# Preisliste\nStand: September 2005", date(2005, 9, 1), None),
        ("# Preisliste\nGültig vom 01.01.2024 bis 30.06.2024", date(2024, 1, 1), date(2024, 6, 30)),
        ("# Preise\ngültig vom 1. Mai bis 30. Juni 2024", date(2024, 5, 1), date(2024, 6, 30)),
        ("Es tritt am 1.3.2025 in Kraft, ersetzt das vom 1.1.2024", date(2025, 3, 1), None),
        ("# Preisliste\nEs gilt die Verordnung vom 26. Oktober 2006.", None, None),
        ("# Preisliste\nFür Verträge, die nach dem 12.07.2005 begründet wurden.", None, None),
    ],
)
def test_validity(head, start, end):
    assert (facts(head).valid_from, facts(head).valid_to) == (start, end)


def test_a_date_that_reads_both_ways_needs_a_country_or_a_hint():
    head = "# Price list for the month\nValid from 03/04/2024"
    sheet = sheet_of(f"{head}\nFee | $2.50")
    assert (sheet.sheet.valid_from, sheet.findings[0].check) == (None, "ambiguous_date")
    assert sheet_of(f"{head}\nFee | $2.50", country="US").sheet.valid_from == date(2024, 3, 4)
    assert sheet_of(f"{head}\nFee | £2.50").sheet.valid_from == date(2024, 4, 3)


def test_a_dollar_is_that_of_the_sheets_country():
    assert sheet_of("Fee | $2.50", country="CA").prices[0].currency == "CAD"
    assert sheet_of("Fee | $2.50").prices[0].currency == "USD"


def test_a_reseller_is_not_its_host_network():
    assert facts("# Preisliste\nFinkfunk GmbH. Im Netz der Telekom.").operator == "Finkfunk GmbH"


def test_vat_is_stated_page_by_page():
    page = "## Tarifas\nSMS | 0,10 €\nPrecios {} IVA."
    sheet = sheet_of(f"{page.format('con')}\n===\n{page.format('sin')}")
    assert [price.vat for price in sheet.prices] == ["included", "excluded"]
    assert sheet.sheet.vat is None


@pytest.mark.parametrize(
    ("sentence", "vat"),
    [
        ("Alle Preise verstehen sich zzgl. der gesetzlichen MwSt.", "excluded"),
        ("Alle Preise sind Bruttopreise.", "included"),
        ("Die Bruttopreise enthalten die Umsatzsteuer.", None),
        ("Ein Ersatzgerät kostet 20,00 € inkl. MwSt.", None),
        ("Alle Preise inkl. gesetzl. MwSt.", "included"),
        ("Alle Preise zuzüglich Umlagen, Konzessionsabgabe und der Umsatzsteuer.", "excluded"),
        ("Die Preise enthalten keine Umsatzsteuer.", "excluded"),
        ("IVA no incluido", "excluded"),
        ("VAT not included", "excluded"),
        ("Prices do not include VAT.", "excluded"),
    ],
)
def test_only_a_sentence_about_all_prices_sets_the_sheets_vat(sentence, vat):
    assert facts(sentence).vat == vat


def test_the_country_may_end_the_publishers_address():
    assert facts("# Price list\nWren Telecom, Inc., 4 Elm Road, Canada.").country == "CA"


@pytest.mark.parametrize(("rate", "country"), [("19 %", "DE"), ("20 %", "AT"), ("", None)])
def test_language_currency_and_vat_rate_may_leave_one_country(rate, country):
    assert facts(f"Alle Preise inkl. {rate} MwSt.").country == country


def test_a_garbled_logo_is_no_title_plan_or_context():
    sheet = sheet_of(
        "# STADTV ERKE\n# WIESENAU\n## Preisblatt Strom\nStadtwerke Wiesenau GmbH, Am Markt 1\n"
        "Grundpreis pro Monat | 9,00 €"
    )
    (price,) = sheet.prices
    assert (sheet.sheet.title, price.plans) == ("Preisblatt Strom", ())
    assert "WIESENAU" not in price.context


def test_a_short_town_in_a_logo_is_no_title():
    sheet = sheet_of("# AUE\n## Preisblatt\nStadtwerke Aue GmbH\nGrundpreis pro Monat | 9,00 €")
    assert sheet.sheet.title == "Preisblatt"
