"""One price list in every text layout gives one table."""

import pytest

from tests.extract.text.shapes import cell, doubted, grid, grids, notes, paragraphs, read, tables

LIST = [
    ["Leistung", "Funk S", "Funk M"],
    ["Grundgebühr", "4,80", "11,30"],
    ["Festnetz", "0,17", "0,08"],
]
LAYOUTS = {
    "tabs": "Leistung\tFunk S\tFunk M\nGrundgebühr\t4,80\t11,30\nFestnetz\t0,17\t0,08",
    "typed tabs": "Leistung\t\tFunk S\tFunk M\nGrundgebühr\t4,80\t11,30\nFestnetz\t\t0,17\t\t0,08",
    "tabs and empty rows": "Leistung\tFunk S\tFunk M\n\nGrundgebühr\t4,80\t11,30\n\t\t\n"
    "Festnetz\t0,17\t0,08",
    "quoted tabs": '"Leistung"\t"Funk S"\t"Funk M"\n"Grundgebühr"\t4,80\t11,30\n'
    '"Festnetz"\t0,17\t0,08',
    "semicolons": "sep=;\nLeistung;Funk S;Funk M\n;;\nGrundgebühr;4,80;11,30\nFestnetz;0,17;0,08",
    "commas": 'Preise,,\n\nLeistung,Funk S,Funk M\nGrundgebühr,"4,80","11,30"\n'
    'Festnetz,"0,17","0,08"',
    "markdown": """
        | Leistung | **Funk S** | Funk M |
        |:--|--:|--:|
        | Grundgebühr | 4,80 | 11,30 |
        | Festnetz | 0,17 | 0,08 |""",
    "markdown without edges": "Leistung | Funk S | Funk M\n--- | --- | ---\n"
    "Grundgebühr | 4,80 | 11,30\nFestnetz | 0,17 | 0,08",
    "drawn box": """
        ┌─────────────┬────────┬────────┐
        │ Leistung    │ Funk S │ Funk M │
        ├─────────────┼────────┼────────┤
        │ Grundgebühr │   4,80 │  11,30 │
        │ Festnetz    │   0,17 │   0,08 │
        └─────────────┴────────┴────────┘""",
    "aligned": """
        Leistung        Funk S    Funk M
        -------------   ------    ------
        Grundgebühr       4,80     11,30

        Festnetz          0,17      0,08""",
    "aligned and crowded": """
        Leistung    Funk S  Funk M
        Grundgebühr 4,80    11,30
        Festnetz    0,17    0,08""",
    "wide gaps out of line": """
        Leistung  Funk S  Funk M
        Grundgebühr            4,80    11,30
        Festnetz  0,17  0,08""",
    "leaders": """
        Leistung              Funk S     Funk M
        Grundgebühr ........... 4,80 .... 11,30
        Festnetz . . . . . . .  0,17 ..... 0,08""",
    "ocr": "Leistung Funk S Funk M\nGrundgebühr 4,80 11,30\n\nFestnetz 0,17 | 0,08",
    "html": "<table><tr><th>Leistung<th>Funk S<th>Funk&nbsp;M<tr><td>Grundgeb&uuml;hr<td>4,80"
    "<td><span class=x>11,30</span></tr>\n<tr><td>Festnetz</td><td>0,17</td><td>0,08</table>",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_cells(layout):
    document = read(LAYOUTS[layout])
    assert [grid(table) for table in tables(document)] == [LIST]
    assert doubted(document) == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_and_line_ends_make_no_difference(encoding, end):
    assert read(LAYOUTS["tabs"].replace("\n", end).encode(encoding)) == read(LAYOUTS["tabs"])


def test_only_formats_that_keep_merged_cells_claim_to():
    known = {name for name, text in LAYOUTS.items() if tables(read(text))[0].spans_known}
    assert known == {"html"}


def test_decimal_commas_do_not_make_a_file_csv():
    assert grids("Festnetz 0,17\nMobilfunk 0,27\nSMS 0,08") == [
        [["Festnetz", "0,17"], ["Mobilfunk", "0,27"], ["SMS", "0,08"]]
    ]


@pytest.mark.parametrize(
    ("gap", "amounts"),
    [("......", ["13,70", "0,16"]), ("      ", ["2,7", "18,0"]), ("      ", ["6,–", "11,–"])],
)
def test_decimal_commas_of_any_kind_stay_in_their_amounts(gap, amounts):
    rows = [["Paket", amounts[0]], ["Karte", amounts[1]]]
    assert grids("\n".join(map(gap.join, rows))) == [rows]


def test_leaders_that_end_anywhere_make_one_column_of_prices():
    rows = [["Ersatzkarte", "12,00"], ["Mahnung", "11,50"], ["Kopie", "4,20"], ["Sperre", "10,00"]]
    leaders = ["." * length for length in (14, 18, 44, 19)]
    assert grids("\n".join(map(str.join, leaders, rows))) == [rows]


def test_whole_prices_after_prefixes_are_csv():
    assert grids("Prefix,Cents\n4930,5\n4940,7")[0][1:] == [["4930", "5"], ["4940", "7"]]


def test_a_mark_on_a_line_of_its_own_goes_with_the_words_below_it():
    document = read("""
        Leistung              Funk S      Funk M
        Grundgebühr             4,80       11,30
                       2)
        Mindestumsatz           3,00        6,00

        2)
           Gilt nur im Inland.""")
    assert grid(tables(document)[0])[1:] == [LIST[1], ["Mindestumsatz", "3,00", "6,00"]]
    assert cell(document, "Mindestumsatz").marks == ("2",)
    assert notes(document) == {"2": "Gilt nur im Inland."}


def test_narrow_headers_share_out_the_prices_after_two_label_columns():
    document = read("""
                   Verbrauch                Arbeit                  Grund
        Stufe      kWh             netto        brutto      netto      brutto
        Klein      bis 4.000       12,00         14,28      50,00       59,50
        Groß       über 4.000      10,00         11,90     130,00      154,70""")
    heads = [cell(document, text) for text in ("Arbeit", "Grund")]
    assert [(head.col, head.col_span) for head in heads] == [(2, 2), (4, 2)]


def test_values_on_lines_of_their_own_are_no_csv_and_keep_their_labels():
    assert grids("Grundgebühr\n9,80 €\nAnschluss\n1.020,00\nSMS\n0,07") == [
        [["Grundgebühr", "9,80 €"], ["Anschluss", "1.020,00"], ["SMS", "0,07"]]
    ]


def test_a_dash_before_the_only_price_is_no_cell():
    document = read("Landlines: 12p per minute\nMobiles - 15p per minute")
    assert grid(tables(document)[0])[1] == ["Mobiles", "15p per minute"]
    assert doubted(document) == []


def test_html_spans_place_later_cells():
    document = read(
        "<html><head><style>td{}</style></head><body><h2>Calls</h2><table>"
        "<tr><td rowspan=2>Landline<td>Peak<td>0.12<tr><td>Evening<td><s>0.07</s> 0.04"
        "<tr><td colspan=2>Texts<td>0.06<td style='display:none'>9.99</table></body></html>"
    )
    assert grid(tables(document)[0]) == [
        ["Landline", "Peak", "0.12"],
        ["", "Evening", "0.07 0.04"],
        ["Texts", "", "0.06"],
    ]
    assert (cell(document, "Landline").row_span, cell(document, "Texts").col_span) == (2, 2)
    assert [word.struck for word in cell(document, "0.07 0.04").words] == [True, False]
    assert [(h.text, h.level) for h in paragraphs(document, "heading")] == [("Calls", 2)]


def test_html_lists_and_nested_tables():
    assert grids(
        "<html><table><tr><td><h1>Fees</h1><table><tr><td>Card<td>£3.00</table></table>"
        "<dl><dt>Porting</dt><dd>£7.00</dd><dt>Bill copy</dt><dd>£1.20</dd></dl>"
        "<h2>Calls</h2><ul><li>Landlines 4p/min</li><li>Mobiles 11p/min</li></ul></html>"
    ) == [
        [["Card", "£3.00"]],
        [["Porting", "£7.00"], ["Bill copy", "£1.20"]],
        [["• Landlines", "4p/min"], ["• Mobiles", "11p/min"]],
    ]


def test_aligned_values_keep_their_column_beside_empty_cells():
    assert grids("""
                            Lite      Plus      Max
        Calls at home
          to landlines      0.11      0.06
          to mobiles                  0.13      0.09
        Calls to numbers    0.31                0.22
        outside Europe
        """) == [
        [
            ["", "Lite", "Plus", "Max"],
            ["Calls at home", "", "", ""],
            ["to landlines", "0.11", "0.06", ""],
            ["to mobiles", "", "0.13", "0.09"],
            ["Calls to numbers outside Europe", "0.31", "", "0.22"],
        ]
    ]


def test_an_aligned_header_over_two_columns_spans_them():
    document = read("""
                      Arbeitspreis ct/kWh     Grundpreis €/Monat
                      netto      brutto       netto      brutto
        Eintarif      27,10      32,25        9,10       10,83
        """)
    header = cell(document, "Grundpreis €/Monat")
    assert (header.col, header.col_span) == (3, 2)
    assert grid(tables(document)[0])[2] == ["Eintarif", "27,10", "32,25", "9,10", "10,83"]


def test_a_new_header_after_a_gap_starts_a_new_table():
    found = grids("""
        Fees           Price
        New card        6.00

        Calls      Peak   Evening
        Local      0.09      0.03
        """)
    assert [len(rows[0]) for rows in found] == [2, 3]


def test_running_text_is_no_table():
    assert (
        grids("""
        Bei  diesen  Verbindungen  berechnen  wir ein Entgelt in der Höhe von 2,40
        Euro je  angefangener Minute, sofern der Vertrag nichts anderes bestimmt und
        der Kunde vorab zugestimmt hat. Für jede weitere Mahnung entsteht dem Kunden
        ein Entgelt von 3,10 €

        Die Hotline ist erreichbar von 8.00 - 18.00
        """)
        == []
    )


def test_ocr_labels_that_wrap_are_joined_and_sections_are_not():
    assert grids("""
        3.1 Einmalige Entgelte

        Leistung Entgelt
        Ersatzkarte (bei Verlust oder € 8,00
        Diebstahl)
        Nachweis der Verbindungen in € 2,00
        Papierform
        Sperre bis zu € 45,00
        Umzug kostenlos

        Ausland
        Freischaltung 1,70 € pro Monat
        """) == [
        [
            ["Leistung Entgelt", ""],
            ["Ersatzkarte (bei Verlust oder Diebstahl)", "€ 8,00"],
            ["Nachweis der Verbindungen in Papierform", "€ 2,00"],
            ["Sperre", "bis zu € 45,00"],
            ["Umzug", "kostenlos"],
            ["Ausland", ""],
            ["Freischaltung", "1,70 € pro Monat"],
        ]
    ]


def test_ocr_values_whose_column_is_a_guess_are_doubted():
    document = read("Preise im Ausland abgehend ankommend\nZone 1 0,31 0,11\nZone 2 0,91")
    assert not tables(document)[0].columns_known
    assert doubted(document) == ["0,31", "0,11", "0,91"]
    assert doubted(read("Land abgehend ankommend\nZone 1 0,31 0,11\nZone 2 0,91")) == ["0,91"]


def test_an_ocr_amount_that_lost_its_comma_is_kept_and_doubted():
    assert doubted(read("Ersatzkarte 8,00\nMahnung 350\nSperre 12,00")) == ["350"]


def test_pages_end_at_form_feeds_and_share_their_margins():
    document = read(
        "Nordfunk Preisliste\nZiel\tPreis\nChile\t1,10\nSeite 1\n\f"
        "Nordfunk Preisliste\nPeru\t1,20\nSeite 2\n\f"
    )
    assert [(t.page, t.continues) for t in tables(document)] == [(1, False), (2, True)]
    assert [p.text for p in paragraphs(document, "margin") if p.page == 2] == [
        "Nordfunk Preisliste",
        "Seite 2",
    ]
    assert cell(document, "1,20").lines[0].number == 6


def test_aligned_cells_that_are_set_at_half_height():
    assert grids("""
                                              Preis je
        Ziel                      Größe       Einheit
        Zone 1: Chile, Peru,
                                  60/60         1,10
        Uruguay
                                  bis 30 kB     0,30
        Bildnachricht             bis 90 kB     0,50
                                  darüber       0,70
        Ansage        3)
                                  60/1          0,20
        """) == [
        [
            ["Ziel", "Größe", "Preis je Einheit"],
            ["Zone 1: Chile, Peru, Uruguay", "60/60", "1,10"],
            ["Bildnachricht", "bis 30 kB", "0,30"],
            ["", "bis 90 kB", "0,50"],
            ["", "darüber", "0,70"],
            ["Ansage", "60/1", "0,20"],
        ]
    ]


def test_an_aligned_value_between_two_columns_is_doubted():
    document = read("""
        Leistung       Funk S            Funk M
        Grundpreis       4,80             11,30
        Anschluss                19,00
        """)
    assert doubted(document) == ["19,00"] and cell(document, "19,00").col_span == 2


def test_narrow_and_crowded_headers_find_their_columns():
    document = read("""
        Tarif      < 2.500 kWh                             Gewerbe
                   Preis netto Preis brutto        Preis netto Preis brutto
        Tag           27,10       32,25               25,00       29,75
        """)
    assert grid(tables(document)[0])[:2] == [
        ["", "< 2.500 kWh", "", "Gewerbe", ""],
        ["Tarif", *["Preis netto", "Preis brutto"] * 2],
    ]


def test_tables_side_by_side_are_parted():
    assert grids("""
        Leistung       Preis        Vorgang          Preis
        Ersatzkarte     8,00
                                    Mahnung           3,50
        Sperre         12,00        Kopie             2,00
        """) == [
        [["Leistung", "Preis"], ["Ersatzkarte", "8,00"], ["Sperre", "12,00"]],
        [["Vorgang", "Preis"], ["Mahnung", "3,50"], ["Kopie", "2,00"]],
    ]


def test_text_in_two_columns_is_read_one_after_the_other():
    document = read("""
        1) Der Preis gilt für alle Anrufe in das     2) Das Guthaben verfällt am Ende
        Festnetz, wenn der Kunde sich zu dieser      des Monats und wird auch auf Wunsch
        Zeit im Inland aufhält und nicht mehr.       des Kunden nicht an ihn ausgezahlt.
        """)
    found = paragraphs(document, "footnote")
    assert [(note.mark, note.text.split()[-1]) for note in found] == [
        ("1", "mehr."),
        ("2", "ausgezahlt."),
    ]


def test_an_amount_amid_the_words_of_an_ocr_line_is_doubted():
    document = read("Karte 8,00\nAbgaben nach $ 7 des Gesetzes\nSteuer 2,10")
    assert doubted(document) == ["Abgaben nach $ 7 des Gesetzes"]


def test_ocr_values_that_came_apart_from_their_labels_are_doubted():
    assert doubted(read("Karte 8,00\nSperre\nMahnung 4,00\n3,50")) == ["4,00", "3,50"]


def test_ocr_damage_among_sound_prices_keeps_its_column_and_is_doubted():
    document = read("Tarif Tag Abend Nacht\nEins 0,31 021 0,11\nZwei 0,32 0,22 c/kWh 0,12")
    assert grid(tables(document)[0])[1] == ["Eins", "0,31", "021", "0,11"]
    assert doubted(document) == ["021", "0,22 c/kWh"]


def test_single_prices_under_a_heading_do_not_join_the_wide_table_above():
    found = grids("""
        Netz       Leistung      Arbeit      Zähler
        Nord          52,37        5,35       18,92
        Süd           51,99        6,42       18,92

        Gebühren
        Mahnung                                7,50
        Sperre                                40,00""")
    assert found[1] == [["Mahnung", "7,50"], ["Sperre", "40,00"]]
