"""What reaches a price from further away, and what must not."""

from datetime import date

from tests.normalise.prices.drafts import fields, sheet_of


def test_a_bare_dollar_is_the_one_that_its_header_names():
    sheet = sheet_of(
        "Calls to | USD per minute\nFiji | $0.41\nSamoa | $1.20 USD\n## From Sydney\n"
        "Calls to | Rate per minute (AUD)\nFiji | $0.612"
    )
    assert [price.currency for price in sheet.prices] == ["USD", "USD", "AUD"]


def test_a_sentence_may_give_all_prices_their_unit_alone():
    sheet = sheet_of("Calls to | USD\nAustria | 0.023\nAll rates are per minute.")
    assert fields(sheet, "per", "service") == [("minute", "voice")]


def test_german_levies_do_not_take_the_vat_of_the_prices():
    sheet = sheet_of(
        "Alle Preise inkl. MwSt.\nArbeitspreis | 35,96 ct/kWh\nStromsteuer | 2,05 ct/kWh"
    )
    assert fields(sheet, "vat") == [("included",), (None,)]


def test_a_note_on_vat_holds_only_for_the_prices_that_it_marks():
    sheet = sheet_of("Zähler^1 | 11,90 €\nSperre | 40,00 €\n[1] inkl. 19 % Umsatzsteuer")
    assert fields(sheet, "vat") == [("included",), (None,)]


def test_a_corner_and_a_unit_section_end_at_their_peers():
    sheet = sheet_of(
        "Eintarifzähler | netto\nArbeitspreis (Cent/kWh) | 30,21\n**Zweitarifzähler** | <\n"
        "Arbeitspreis (Cent/kWh) | <\nHT | 31,00\nGrundpreis (Euro/Monat) | 12,18"
    )
    assert sheet.prices[-1].context == ("netto", "Zweitarifzähler")


def test_a_date_may_open_a_line_of_several_parts():
    sheet = sheet_of("# Carte tarifaire\nJanvier 2026 – prix TVAC\nAbonnement | 4,50 €/mois")
    assert sheet.sheet.valid_from == date(2026, 1, 1)


def test_a_bare_figure_with_no_unit_waits_on_a_sheet_that_prices_in_cents():
    sheet = sheet_of(
        "Arbeitspreis | 31,20 ct/kWh\nZähler | 9 €\n## Entgelte\nNordnetz | 10,87\nSüdnetz | 9,15"
    )
    assert fields(sheet, "amount", "status")[2:] == [("10.87", "review"), ("9.15", "review")]


def test_a_later_header_stays_under_the_groups_that_it_does_not_tell_apart():
    sheet = sheet_of(
        " | Eintarif | < | Zweitarif | <\nGrundpreis pro Jahr | 130,90 € | | 166,60 € |\n"
        "Enthalten sind | €/Jahr | ct/kWh | €/Jahr | ct/kWh\nNetz | 54,75 | 8,10 | 60,00 | 7,90"
    )
    assert [price.context[:2] for price in sheet.prices[-2:]] == [
        ("€/Jahr", "Zweitarif"),
        ("ct/kWh", "Zweitarif"),
    ]


def test_a_sentence_under_a_table_gives_its_currency_and_unit():
    sheet = sheet_of(
        "Ziel | Tag\nFestnetz | 2,90\nMobilfunk | 19,00\nAlle Preise in Cent pro Minute."
    )
    assert fields(sheet, "amount", "per") == [("0.0290", "minute"), ("0.1900", "minute")]


def test_a_label_and_a_header_that_name_different_periods_send_the_price_to_review():
    rows = "Grundpreis | 96,00\nZähler pro Monat | 2,00\nMonatliche Abrechnung | 12,00"
    assert fields(sheet_of(f"Leistung | €/Jahr\n{rows}"), "status") == [
        ("accepted",),
        ("review",),
        ("accepted",),
    ]
