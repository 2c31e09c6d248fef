from datetime import date
from decimal import Decimal

from tests.normalise.prices.drafts import fields, sheet_of

PLANS = " | Fink 10 | Fink 20\nMonatlicher Grundpreis | 5,00 | 9,00\n"


def test_a_merged_cell_is_one_record_for_plans_but_one_each_for_zones():
    sheet = sheet_of(f"{PLANS}SMS | 0,19 | <\n\n | Zone 1 | Zone 2\nAnrufe pro Minute | 0,50 | <")
    assert fields(sheet, "plans")[2] == (("Fink 10", "Fink 20"),)
    assert [price.context[0] for price in sheet.prices[3:]] == ["Zone 1", "Zone 2"]


def test_plans_with_different_increments_do_not_share_a_record():
    sheet = sheet_of(f"{PLANS}Taktung | 60/1 | 10/10\nAnrufe pro Minute | 0,20 | <")
    assert fields(sheet, "plans", "increment")[2:] == [
        (("Fink 10",), "60/1"),
        (("Fink 20",), "10/10"),
    ]


def test_a_footnote_gives_each_plan_its_increment():
    note = "[1] Im Tarif Fink 10 gilt der 60/1-Takt, im Tarif Fink 20 der 10-Sekunden-Takt."
    sheet = sheet_of(f"{PLANS}Anrufe pro Minute^1 | 0,20 | 0,10\n{note}")
    assert [(plan.name, plan.increment) for plan in sheet.plans] == [
        ("Fink 10", "60/1"),
        ("Fink 20", "10/10"),
    ]
    assert fields(sheet, "increment", "footnotes")[2:] == [("60/1", ("1",)), ("10/10", ("1",))]


def test_a_section_of_plans_narrows_the_list_above_it():
    sheet = sheet_of(
        "In den Tarifen: | Fink 10, Fink 20\nGespräche pro Minute: |\n"
        "Fink 10 |\nins Festnetz | 0,30\nFink 20 |\nins Festnetz | 0,20"
    )
    assert fields(sheet, "amount", "plans", "per") == [
        ("0.30", ("Fink 10",), "minute"),
        ("0.20", ("Fink 20",), "minute"),
    ]


def test_a_section_ends_with_its_bulleted_rows():
    sheet = sheet_of(
        "Preise pro Minute: |\nEuropa |\n▪ tags | 0,90\n▪ nachts | 0,60\nÜbrige Welt | 1,90"
    )
    assert sheet.prices[1].context == ("Europa", "Preise pro Minute")
    assert sheet.prices[2].context == ("Preise pro Minute",)


def test_a_header_in_the_middle_replaces_the_first():
    sheet = sheet_of(
        " | netto | brutto\nMahnung | 1,00 | 1,19\n | ct/kWh | €/Jahr\nNetz | 8,10 | 60,00"
    )
    assert fields(sheet, "amount", "per", "vat")[2:] == [
        ("0.0810", "kWh", None),
        ("60.00", "year", None),
    ]


def test_a_table_keeps_its_header_and_number_on_the_next_page():
    sheet = sheet_of(
        "Country | Pence per minute | SMS (£)\nPeru | 12.5 | 0.20\n===\nTogo | 31 | 0.25"
    )
    assert fields(sheet, "amount", "per", "page", "table")[2:] == [
        ("0.31", "minute", 2, 1),
        ("0.25", "message", 2, 1),
    ]


def test_stacked_values_pair_with_stacked_labels():
    sheet = sheet_of("Dienst | pro Minute\nHotlines // - 01801 // - 01805 | 0,04 // 0,14")
    assert fields(sheet, "amount", "label") == [
        ("0.04", "Hotlines, 01801"),
        ("0.14", "Hotlines, 01805"),
    ]


def test_a_stack_that_pairs_with_nothing_goes_to_review():
    sheet = sheet_of("Dienst | pro Minute\nHotline | 0,04 // 0,14 // 0,20")
    assert {(price.status, price.findings[0].check) for price in sheet.prices} == {
        ("review", "uncertain_place")
    }


def test_a_surcharge_takes_its_unit_from_its_half_of_the_label():
    sheet = sheet_of(
        "Dienst | pro Minute\nAuskunft 11899 Zuschlag pro Verbindung | Servicepreis + 0,70"
    )
    assert fields(sheet, "amount", "per", "kind") == [
        ("None", "minute", "usage"),
        ("0.70", "call", "surcharge"),
    ]
    assert sheet.prices[0].reference.text == "Servicepreis"


def test_an_added_amount_that_nothing_explains_goes_to_review():
    sheet = sheet_of("Dienst | pro Minute\nAuskunft 11899 | 0,50 + 0,70")
    assert fields(sheet, "status") == [("accepted",), ("review",)]


def test_a_dated_offer_ends_and_heads_the_rows_below():
    sheet = sheet_of(
        "Versand je MMS |\nklein | 0,80\nEmpfang je MMS | bis 30.06.2026: 0,30 €\nklein | 0,60"
    )
    assert fields(sheet, "offer", "ends")[1] == (True, date(2026, 6, 30))
    assert sheet.prices[2].context == ("Empfang je MMS",)


def test_one_amount_may_price_calls_and_messages():
    assert fields(sheet_of("0901 pro Anruf oder SMS | 0,50"), "per", "service", "also") == [
        ("call", "voice", ("sms",))
    ]


def test_an_option_is_named_in_the_row_above_its_price():
    sheet = sheet_of(
        f"{PLANS}Diese Optionen sind buchbar: | < | <\n"
        "Nachtfalter^2 Gespräche ins Festnetz von 20 bis 8 Uhr | - | unbegrenzt\n"
        "Monatlicher Aufpreis | - | 3,00"
    )
    assert fields(sheet, "option", "plans", "kind")[2] == ("Nachtfalter", ("Fink 20",), "recurring")
    assert [(p.name, p.plans) for p in sheet.plans if p.kind == "option"] == [
        ("Nachtfalter", ("Fink 20",))
    ]


def test_a_blank_beside_a_value_is_a_guess_only_where_merged_cells_were_lost():
    draft = f"{PLANS}SMS | 0,19 |"
    assert fields(sheet_of(draft), "plans", "status")[2:] == [(("Fink 10",), "accepted")]
    assert fields(sheet_of(draft, spans_known=False), "plans", "status")[2:] == [
        (("Fink 10",), "accepted"),
        (("Fink 20",), "review"),
    ]


def test_a_row_that_has_slipped_goes_to_review():
    sheet = sheet_of(f"{PLANS}Festnetz | tags | 0,40 | 0,20", spans_known=False)
    assert fields(sheet, "amount", "plans", "status")[2:] == [
        ("0.40", ("Fink 10",), "review"),
        ("0.20", ("Fink 20",), "review"),
    ]


def test_rows_that_nothing_names_go_to_review():
    assert {
        price.status for price in sheet_of("netto | brutto\n1,00 | 1,19\n2,00 | 2,38").prices
    } == {"review"}


def test_a_separator_that_the_sheet_does_not_explain_goes_to_review():
    assert sheet_of("Anschluss für das Haus | 1.250 €").prices[0].status == "review"
    assert fields(sheet_of("Anschluss | 1.250 €\nMahnung | 2,50 €"), "amount", "status")[0] == (
        "1250",
        "accepted",
    )


def test_no_amount_in_a_table_vanishes():
    sheet = sheet_of(
        "Leistung | Preis\nVersand bei einem Warenwert unter 50 € | 4,90\nPorto | O,85"
    )
    assert fields(sheet, "amount") == [("4.90",)]
    assert [(entry.amount, entry.raw[-4:]) for entry in sheet.unplaced] == [
        (Decimal(50), "50 €"),
        (None, "O,85"),
    ]


def test_prices_in_running_text_are_kept_apart():
    sheet = sheet_of("Mahnung | 2,50 €\n[1] Gespräche kosten dann 0,41 bzw. 0,60 €/Minute.")
    assert fields(sheet, "amount") == [("2.50",)]
    assert [(str(p.amount), p.per) for p in sheet.text_prices] == [
        ("0.41", "minute"),
        ("0.60", "minute"),
    ]


class TestScans:
    HEAD = "Ziel | Takt | pro Minute\nFestnetz | 60/60 | 0,10\n"

    def finding(self, row):
        first, second = sheet_of(self.HEAD + row, ocr=True).prices
        assert (first.status, second.status) == ("accepted", "review")
        return second.findings[0]

    def test_a_doubted_amount_shows_both_readings(self):
        finding = self.finding("Mobil | 60/60 | 0,45?0,43")
        assert (finding.check, finding.readings) == (
            "doubtful_amount",
            ("tesseract: 0,45", "rapidocr: 0,43"),
        )

    def test_a_doubted_increment(self):
        assert self.finding("Mobil | 30/1?60/1 | 0,45").check == "doubtful_increment"

    def test_an_increment_that_is_no_longer_one(self):
        assert self.finding("Mobil | 3071?30/1 | 0,45").check.startswith("doubtful")

    def test_a_doubted_prefix(self):
        assert self.finding("Dienst 0180?0190 | 60/60 | 0,45").check == "doubtful_number"

    def test_ink_with_no_reading(self):
        assert self.finding("Mobil | 60/60 | ?").check == "unread_value"

    def test_an_amount_that_lost_its_comma_and_shape(self):
        assert self.finding("Mobil | 60/60 | 045?0,45").readings == (
            "tesseract: 045",
            "rapidocr: 0,45",
        )

    def test_damaged_plan_names_are_mended_from_the_rest_of_the_sheet(self):
        listed = "In den Tarifen: | Fink 10, Zaunkönig Plus\nSMS | 0,19\n\n"
        plans = " | Fink 1054 | Zaunkonlg Plus\nGrundpreis mtl. | 5,00 | 9,00\n\n"
        draft = f"{plans}{listed}[54] Mit Lastschrift."
        assert [plan.name for plan in sheet_of(draft, ocr=True).plans] == [
            "Fink 10",
            "Zaunkönig Plus",
        ]
        assert len(sheet_of(draft).plans) == 4

    def test_sizes_are_not_mended_into_each_other(self):
        plans = " | Zaunkönig M | Zaunkönig L\nGrundpreis mtl. | 5,00 | 9,00\n\n"
        draft = f"{plans}Im Tarif: | Zaunkönig M\nSMS | 0,19"
        assert [plan.name for plan in sheet_of(draft, ocr=True).plans] == [
            "Zaunkönig M",
            "Zaunkönig L",
        ]


def test_a_period_in_brackets_is_the_unit_but_a_term_is_not():
    sheet = sheet_of("Paketpreis (4 Wochen) | 7,99 €\nMonatspreis (24 Monate) | 9,99 €")
    assert fields(sheet, "per") == [("4 weeks",), ("month",)]


def test_a_unit_that_stands_alone_above_a_table_holds_for_it():
    assert fields(sheet_of("Cent/kWh\nEnergiesteuer | 0,550"), "amount", "per") == [
        ("0.00550", "kWh")
    ]


def test_a_price_on_a_line_of_its_own_takes_the_line_above_as_its_label():
    sheet = sheet_of("Grundpreis // 9,99 € pro Monat\nZählermiete\n12,00 €/Jahr")
    assert fields(sheet, "label", "per") == [("Grundpreis", "month"), ("Zählermiete", "year")]


def test_columns_of_plans_need_no_labels():
    sheet = sheet_of(
        "Wren 100 | Wren 500\n£25 a month | £32 a month\n£9 set-up fee | £5 set-up fee"
    )
    assert fields(sheet, "plans", "kind", "status")[1:3] == [
        (("Wren 500",), "recurring", "accepted"),
        (("Wren 100",), "activation", "accepted"),
    ]


def test_a_row_that_a_page_break_cuts_is_one_row():
    head = "Country | Codes | Rate per minute\n"
    sheet = sheet_of(
        f"{head}Peru | 511, 512, | $0.10\n===\n{head} | 513, 514 |\nTogo | 228 | $0.40"
    )
    assert fields(sheet, "label") == [("Peru, 511, 512, 513, 514",), ("Togo, 228",)]
    assert sheet.prices[1].context == sheet.prices[0].context


def test_a_column_of_references_is_no_label():
    sheet = sheet_of("País | Llamadas a España | SMS\nItalia | Según tarifa nacional | 0,10 €")
    assert fields(sheet, "amount", "label") == [("None", "Italia"), ("0.10", "Italia")]


def test_an_index_beside_the_prices_is_reported_and_is_no_price():
    sheet = sheet_of("Compteur | ENDEX | Prix\nSimple | 71,30 | 11,20 c€/kWh")
    assert fields(sheet, "amount", "label") == [("0.1120", "Simple")]
    assert [entry.raw for entry in sheet.unplaced] == ["71,30"]


def test_statistics_are_no_prices():
    sheet = sheet_of(
        "Mahnung | 2,50 €\n## Unser Mix\n | Wir | Bund\nKohle | 21,4 | 30,2\nWind | 78,6 | 69,8"
    )
    assert fields(sheet, "amount") == [("2.50",)]
    assert len(sheet.unplaced) == 4


def test_hours_and_percentages_beside_prices_are_no_prices():
    sheet = sheet_of("Nachtstrom | 22.00 - 6.00 | 0,25 €\nUmsatzsteuer | 19,00 | %")
    assert fields(sheet, "amount") == [("0.25",)]


def test_an_amount_in_millions_goes_to_review():
    assert fields(sheet_of("Liability cap | $1.5M"), "status") == [("review",)]


def test_years_over_columns_are_no_amounts():
    sheet = sheet_of(" | 2024 // ct/kWh | 2025 // ct/kWh\nUmlage | 0,275 | 0,277")
    assert fields(sheet, "amount", "per") == [("0.00275", "kWh"), ("0.00277", "kWh")]
    assert len(sheet_of("Arbeitspreis in ct/kWh | 2024 | 2025\nTag | 31,20 | 29,80").prices) == 2


def test_a_unit_written_with_the_currency_beats_an_adjective():
    assert fields(sheet_of("Prix mensuel (c€/kWh) | 11,284"), "amount", "per") == [
        ("0.11284", "kWh")
    ]


def test_a_bare_price_per_kwh_may_be_in_cents():
    price = sheet_of("Leistung | Cont\nStromsteuer je kWh | 2,050").prices[0]
    assert (price.status, price.findings[0].check) == ("review", "uncertain_currency")


def test_a_word_before_a_bracket_belongs_to_the_amount_before():
    sheet = sheet_of("Arbeitspreis | 39,27 ct/kWh // brutto (netto 33,00 ct/kWh)")
    assert fields(sheet, "amount", "vat") == [("0.3927", "included"), ("0.3300", "excluded")]


def test_a_date_before_a_colon_belongs_to_the_amount_after():
    sheet = sheet_of("Video pro Minute | 0,85 bis 30.06.2026: 0,00")
    assert fields(sheet, "offer", "ends") == [(False, None), (True, date(2026, 6, 30))]


def test_ditto_marks_repeat_the_unit_above():
    sheet = sheet_of(
        "Pos. | Art | Einheit | Preis\n1 | klein | €/Monat | 7,80\n2 | groß | ″ | 9,60"
    )
    assert fields(sheet, "label", "per") == [("klein", "month"), ("groß", "month")]


def test_a_footnote_gives_vat_or_exempts_from_it():
    sheet = sheet_of(
        "Alle Preise zzgl. MwSt.\nZähler^1 | 11,90 €\nMahnung^2 | 2,50 €\nPorto | 1,00 €\n"
        "[1] einschließlich aller Steuern, Abgaben und Umlagen sowie 19 % Mehrwertsteuer\n"
        "[2] nicht umsatzsteuerpflichtig"
    )
    assert fields(sheet, "vat") == [("included",), (None,), ("excluded",)]


def test_a_lone_value_in_the_middle_may_be_every_plans():
    sheet = sheet_of(" | Fink 1 | Fink 2 | Fink 3\nGrundpreis | 5,00 | 6,00 | 7,00\nSMS | | 0,19 |")
    assert fields(sheet, "plans", "status")[3:] == [
        (("Fink 2",), "accepted"),
        (("Fink 1", "Fink 3"), "review"),
    ]


def test_the_months_of_a_product_sheet_are_monthly_prices():
    head = "Entgelt für das Komplettprodukt | ohne Router\n"
    sheet = sheet_of(f"{head}Monat 1 bis 9 | 19,99 €\nab Monat 10 | 49,99 €", plan="Kabel")
    assert fields(sheet, "per", "kind", "offer_months") == [
        ("month", "recurring", 9),
        ("month", "recurring", None),
    ]


def test_a_row_of_net_amounts_under_the_gross_ones():
    sheet = sheet_of("Tarif | ct/kWh\nKlein | 14,28\n^ | 12,00\nFett: mit 19 % MwSt.")
    assert fields(sheet, "vat") == [("included",), ("excluded",)]


def test_a_gross_amount_under_the_wrong_header_goes_to_review():
    sheet = sheet_of(" | ct/kWh | €/Jahr\n | netto | brutto\nKlein | 13,50 | 16,07\nMwSt. 19 %")
    assert fields(sheet, "status") == [("accepted",), ("review",)]


def test_a_column_of_notes_holds_no_prices_but_may_give_the_increment():
    sheet = sheet_of(
        "Service | Charge | Notes\nCalls | 35p/min | 1 minute minimum, then per second\n"
        "Data | 2p/MB | Capped at £40 a month"
    )
    assert fields(sheet, "amount", "increment") == [("0.35", "60/1"), ("0.02", None)]
    assert [entry.amount for entry in sheet.unplaced] == [40]


def test_an_index_with_a_unit_is_no_price_and_day_is_a_label():
    sheet = sheet_of("Compteur | < | Indice (€/MWh) | Prix\nDouble | jour | 72,14 | 10,06 c€/kWh")
    assert fields(sheet, "amount", "label") == [("0.1006", "Double, jour")]


def test_the_ends_of_a_tier_are_no_prices():
    sheet = sheet_of("Zone | von kW | bis kW | Preis €/kW\nA | 0,001 | 800,000 | 19,45")
    assert fields(sheet, "amount") == [("19.45",)]


def test_net_vat_and_gross_in_three_rows():
    sheet = sheet_of(
        "Wasser | netto | 2,00 €/m³\n^ | zzgl. 7 % MwSt. | 0,14 €/m³\n^ | brutto | 2,14 €/m³\n"
        "Zähler | 60,00 € netto | 64,20 € brutto"
    )
    assert fields(sheet, "vat", "kind")[:3] == [
        ("excluded", "usage"),
        (None, "other"),
        ("included", "usage"),
    ]


def test_a_figure_among_speeds_is_no_price():
    sheet = sheet_of(
        "Anrufe pro Minute | 0,09 €\n## Tempo\n | im Download\nMaximal | 50 Mbit/s\n"
        "Üblich | 35 Mbit/s\nMinimal | 15,5"
    )
    assert fields(sheet, "amount") == [("0.09",)]


def test_the_last_line_of_a_sentence_is_no_price_line():
    sheet = sheet_of("Enthalten sind Stromsteuer 2,05 ct/kWh und die KWKG- // Umlage 0,277 ct/kWh")
    assert not sheet.prices
    assert [str(price.amount) for price in sheet.text_prices] == ["0.0205", "0.00277"]


def test_a_unit_under_a_label_is_not_the_label_of_the_second_amount():
    sheet = sheet_of("Preise mit 19 % MwSt.\nArbeitspreis // ct/kWh | 38,68 // (32,50)")
    assert fields(sheet, "amount", "per", "vat", "status") == [
        ("0.3868", "kWh", "included", "accepted"),
        ("0.3250", "kWh", "excluded", "accepted"),
    ]


def test_labels_may_follow_the_only_column_of_prices():
    sheet = sheet_of("Preis | Leistung\n0,19 € | Gespräche pro Minute\n0,09 € | SMS")
    assert fields(sheet, "label", "status") == [
        ("Gespräche pro Minute", "accepted"),
        ("SMS", "accepted"),
    ]


def test_a_column_of_units_is_no_slip_where_another_row_has_its_price_in_it():
    draft = " | | netto | brutto\nArbeit | ct/kWh | 14,05 | 16,72\nSteuer | 0,55 ct/kWh | |"
    assert fields(sheet_of(draft, spans_known=False), "amount", "vat", "status")[:2] == [
        ("0.1405", "excluded", "accepted"),
        ("0.1672", "included", "accepted"),
    ]
