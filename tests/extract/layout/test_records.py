"""Which lines make one row, and which headers belong to a table."""

import pytest
from reportlab.lib import colors

from tariffbook.normalise.model import Hints
from tariffbook.normalise.sheet import read_prices
from tests.extract.layout.printing import ALL, flowed, grid, grids, printed, read, tabular, text

RULED = [("GRID", *ALL, 0.5, colors.black)]
LINED = [("LINEBELOW", *ALL, 0.5, colors.black)]


def is_read_back(rows, widths, style, **options):
    return grids(read(flowed(tabular(rows, widths, style, **options)))) == [printed(rows)]


def test_small_amounts_in_brackets_stay_with_the_prices_above_them():
    small = "<br/><font size=6>{}</font>".format
    cells = [f"1{n},09{small(f'(1{n},00)')}" for n in range(3)]
    rows = [["", "Amsel", "Drossel", "Fink"], [f"Grundpreis{small('€/Monat')}", *cells]]
    assert is_read_back([*rows, ["Zähler", "1,00", "2,00", "3,00"]], (120, 70, 70, 70), LINED)


def test_a_bold_name_and_its_plain_line_are_one_cell():
    rows = grid("""
        | Arbeitspreis | Grundpreis
        <b>Stufe S</b><br/>Bis 4.000 kWh | 14,90<br/>12,52 | 5,95<br/>5,00
        <b>Stufe M</b><br/>Ab 4.001 kWh | 12,90<br/>10,84 | 12,61<br/>10,60
    """)
    assert is_read_back(rows, (160, 90, 90), RULED)


def test_values_centred_in_row_after_row_hold_for_all_columns():
    rows = grid("""
        | Amsel | Drossel | Fink
        Grundpreis | 7,49 | 12,49 | 17,49
        SMS | 0,09 | < | <
        MMS | 0,39 | < | <
        Fax | 0,29 | < | <
    """)
    assert is_read_back(rows, (120, 70, 70, 70), [], align=1)


def test_outdented_lines_are_section_rows_even_under_an_empty_corner():
    rows = grid("""
        | netto | brutto
        Eintarif | |
        Arbeit | 30,80 | 36,65
        Zähler | 10,00 | 11,90
        Zweitarif | |
        Nacht | 25,90 | 30,82
    """)
    tight = [("TOPPADDING", *ALL, 0), ("BOTTOMPADDING", *ALL, 0)]
    indents = [("LEFTPADDING", (0, row), (0, row), 18) for row in (2, 3, 5)]
    assert is_read_back(rows, (120, 70, 70), tight + indents, header=0)


def test_one_ruled_row_keeps_all_lines_of_its_cells():
    rows = [["Entgelt", "Monat 1 bis 6: 14,49 €<br/>danach 24,49 €<br/>mit Gerät 34,49 €"]]
    assert is_read_back(rows, (120, 200), [*RULED, ("VALIGN", *ALL, "BOTTOM")], header=0)


def test_a_header_in_tiles_of_its_own_heads_the_rows_below():
    rows = grid("""
        Netz | Verteilung (ct/kWh) | < | Zähler (€/Jahr)
        ^ | Tag | Nacht | ^
        Nord | 10,87 | 6,66 | 19,49
        Süd | 13,63 | 8,21 | 17,92
    """)
    head = [("BOX", (0, 0), (0, 1)), ("BOX", (3, 0), (3, 1)), ("BOX", (1, 0), (2, 0))]
    style = [(*box, 0.5, colors.black) for box in (*head, ("BOX", (1, 1), (2, 1)))]
    assert is_read_back(rows, (90, 70, 70, 90), style, header=2, align=1)


def test_headers_are_not_lent_to_rows_that_name_other_units():
    above = grid("| Grundpreis €/Monat | Arbeitspreis ct/kWh\nKlein | 6,50 | 38,12")
    below = grid("Netz pro Jahr | 110,40 € | 120,40 €\nZähler pro Jahr | 12,00 € | 14,00 €")
    widths = (150, 110, 110)
    story = tabular(above, widths, RULED), text("Darin:"), tabular(below, widths, RULED, header=0)
    sheet, _ = read_prices(read(flowed(*story)), Hints())
    assert [price.per for price in sheet.prices] == ["month", "kWh", *["year"] * 4]


def test_a_lone_header_is_found_above_the_first_section_row():
    rows = grid("""
        | Cent/kWh
        Steuern |
        Stromsteuer | 2,050
        Abgabe | 1,320
    """)
    assert is_read_back(rows, (160, 70), [], header=0)


def test_a_dark_band_of_staggered_headers_belongs_to_its_grid():
    rows = grid("""
        Leistung<br/>in<br/>kVA | Abo<br/>pro<br/>Monat | < | Preis<br/>je kWh | <
        ^ | netto | brutto | netto | brutto
        3 | 8,45 | 10,06 | 13,43 | 15,98
        6 | 11,07 | 13,17 | 13,43 | 15,98
    """)
    band = ((0, 0), (-1, 1))
    style = [("GRID", (0, 2), (-1, -1), 0.5, colors.black), ("BACKGROUND", *band, colors.black)]
    style += [("VALIGN", *band, "MIDDLE")]
    assert is_read_back(rows, (60,) * 5, style, header=2, align=1, ink=colors.white)


@pytest.mark.parametrize(("names", "style"), [(("Near", "Far"), LINED), (("Zone 1", "Zone 2"), [])])
def test_two_rows_of_zones_are_a_table(names, style):
    lists = ("Austria, France, Germany, Italy", "Australia, Canada, India")
    assert is_read_back(list(map(list, zip(names, lists, strict=True))), (90, 260), style, header=0)


@pytest.mark.parametrize("style", [[], [("LINEBELOW", (0, 0), (-1, 0), 0.5, colors.black)]])
def test_a_label_centred_beside_two_rows_stands_for_both(style):
    rows = grid("""
        Zähler | Zeit | netto
        Arbeitspreis | HT | 31,93
        ^ | NT | 26,05
        Grundpreis | Jahr | 151,26
    """)
    assert is_read_back(rows, (110, 60, 60), [*style, ("VALIGN", *ALL, "MIDDLE")])


def test_a_unit_of_two_lines_keeps_a_column_beside_its_centred_price():
    rows = grid("""
        Preis | Einheit | Ohne Steuern<br/>und Abgaben | netto
        Arbeit | Cent pro<br/>kWh | 25,123 | 31,090
        Zähler | Euro pro<br/>Jahr | 121,01 | 122,01
    """)
    assert is_read_back(rows, (70, 60, 90, 60), [*LINED, ("VALIGN", *ALL, "MIDDLE")])


def test_a_heading_under_a_tables_last_rule_is_no_header_of_the_next():
    above = tabular(grid("Leistung|Preis\nSperre|20,00\nUmzug|11,90"), (160, 80), RULED)
    rows = grid("Zähler|netto\nEintarif|10,80\nZweitarif|16,81")
    story = above, text("<b>Messung</b>"), tabular(rows, (160, 80), LINED)
    assert grids(read(flowed(*story)))[1] == rows


def test_a_table_headed_by_tiers_does_not_join_the_one_above():
    above = grid("Produit | Prix | Unité\nTransport | 2,74 | c€/kWh\nRappel | 7,50 | €")
    below = grid("Accise | 0-20 MWh | 20-50 MWh\nPar MWh | 47,48 | 45,46")
    story = (tabular(rows, (90, 70, 70), RULED) for rows in (above, below))
    assert grids(read(flowed(*story))) == [above, below]
