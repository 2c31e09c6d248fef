"""Spans, stacks, leaders and boxes, and the things that only look like tables."""

import pytest
from reportlab.lib import colors

from tests.extract.layout.printing import (
    ALL,
    PROSE,
    drawn,
    flowed,
    grid,
    grids,
    heading,
    paragraphs,
    printed,
    read,
    tables,
    tabular,
    text,
)

RULED = [("GRID", *ALL, 0.5, colors.black)]


def test_prices_merged_across_columns_and_rows():
    rows = grid("""
        Ziel | Amsel | Drossel | Fink
        Festnetz | 0,41 | < | 0,24
        Andere Netze | 0,62 | 0,52 | ^
        SMS | 0,18 | < | <
    """)
    assert grids(read(flowed(tabular(rows, (150, 70, 70, 70), RULED, align=1)))) == [rows]


def test_a_rule_that_stops_short_makes_a_row_span():
    rows = grid("""
        Nachricht | Größe | Entgelt
        SMS | 160 Zeichen | 0,25
        MMS je nach Größe | 0-30 kB | 0,45
        ^ | 31-70 kB | 0,65
        ^ | 71-300 kB | 0,95
    """)
    style = [("LINEBELOW", *ALL, 0.5, colors.grey), ("VALIGN", *ALL, "MIDDLE")]
    assert grids(read(flowed(tabular(rows, (220, 90, 70), style, align=2)))) == [rows]


def test_a_value_written_across_unruled_columns_holds_for_all():
    rows = grid("""
        Tarif | Amsel | Drossel | Fink
        Grundpreis | 8,99 € | 17,99 € | 36,99 €
        Anschluss | 29,99 € einmalig in jedem dieser Tarife | < | <
        Mindestumsatz | 5,00 € | 2,00 € | 0,00 €
    """)
    assert grids(read(flowed(tabular(rows, (150, 70, 70, 70), align=2)))) == [rows]


@pytest.mark.parametrize("align", [0, 1, 2], ids=["flush left", "centred", "flush right"])
def test_a_value_centred_between_two_columns_holds_for_both(align):
    rows = grid("""
        Call | Day | Evening | Weekend
        Landlines | 12p | 6p | 3p
        Speaking clock | 50p | < | 20p
        Mobiles | 22p | 16p | 13p
    """)
    style = [("LINEBELOW", *ALL, 0.5, colors.grey)]
    assert grids(read(flowed(tabular(rows, (130, 90, 90, 90), style, align=align)))) == [rows]


def test_a_remark_across_the_columns_does_not_end_the_table():
    rows = grid("""
        Tarif | netto | brutto
        Eintarif | 28,00 | 33,32
        Für Kunden, die einen großen Teil ihres Verbrauchs in die Nacht verlegen | < | <
        Hochtarif | 29,00 | 34,51
        Niedertarif | 22,00 | 26,18
    """)
    assert grids(read(flowed(tabular(rows, (190, 70, 70))))) == [printed(rows)]


def test_a_header_and_blocks_of_rows_in_boxes_of_their_own():
    rows = grid("Leistung|netto|brutto\nMahnung|2,00|2,38\nSperre|40,00|47,60\nUmzug|20,00|23,80")
    parts = ((rows[:1], 1), (rows[1:3], 0), (rows[3:], 0))
    story = [tabular(part, (190, 70, 70), RULED, header=header) for part, header in parts]
    assert grids(read(flowed(*story))) == [rows]


def test_a_spreadsheet_printed_with_its_empty_cells():
    rows = grid("Leistung|Preis\nSperre|5,50\nUmzug|22,00")
    padded = [[*row, "", "", ""] for row in rows] + [[""] * 5] * 6
    assert grids(read(flowed(tabular(padded, (90,) * 5, RULED)))) == [rows]


def test_two_columns_of_amounts_of_which_each_row_fills_one():
    rows = grid("Alta|12,10 €|\nCuota||6,05 €\nDuplicado|7,26 €|\nBono||4,00 €")
    assert grids(read(flowed(tabular(rows, (120, 90, 90), header=0)))) == [rows]


def test_stacked_values_stay_level_with_their_stacked_labels():
    rows = grid("""
        Rufnummer | Preis
        Auskunft | 1,79
        Gruppe 1<br/>Gruppe 2<br/>Gruppe 3 | 1,09<br/>0,89<br/>1,59
        Hotline | 0,42
        Weckruf | 0,65
    """)
    (table,) = tables(read(flowed(tabular(rows, (150, 70), RULED))))
    labels, values = (cell.lines for cell in table.cells if cell.row == 2)
    assert [
        (a.text, b.text) for a, b in zip(labels, values, strict=True) if a.box.top == b.box.top
    ] == [
        ("Gruppe 1", "1,09"),
        ("Gruppe 2", "0,89"),
        ("Gruppe 3", "1,59"),
    ]


def test_a_ruled_body_without_rules_between_its_rows_is_split():
    rows = grid("""
        Tarif | netto | brutto
        Arbeitspreis<br/>Grundpreis | 30,00<br/>100,00 | 35,70<br/>119,00
    """)
    assert grids(read(flowed(tabular(rows, (150, 70, 70), RULED)))) == [
        grid("Tarif|netto|brutto\nArbeitspreis|30,00|35,70\nGrundpreis|100,00|119,00")
    ]


def test_an_empty_ruled_column_keeps_its_place():
    rows = grid("Steuer | | 2,05\nUmlage | | 0,28\nAbgabe | | 1,59")
    assert grids(read(flowed(tabular(rows, (150, 70, 70), RULED, header=0)))) == [rows]


def test_labels_and_headers_outside_the_rules_belong_to_the_grid():
    rows = grid("Ziel | Minute | SMS\nChile | 0,55 | 0,21\nPeru | 0,65 | 0,31\nKuba | 1,15 | 0,41")
    values_alone = [("GRID", (1, 1), (-1, -1), 0.5, colors.black)]
    assert grids(read(flowed(tabular(rows, (120, 70, 70), values_alone)))) == [rows]


def test_labels_outside_the_rules_that_read_like_a_sentence():
    rows = grid("""
        Preis | netto | brutto
        bei einem Verbrauch bis zur ersten Stufe | 12,00 | 14,28
        bei einem Verbrauch bis zur zweiten Stufe | 11,00 | 13,09
        bei einem Verbrauch über der zweiten Stufe | 10,00 | 11,90
    """)
    style = [("GRID", (1, 0), (-1, -1), 0.5, colors.black), ("TOPPADDING", *ALL, 0)]
    assert grids(read(flowed(tabular(rows, (220, 70, 70), style)))) == [rows]


def test_values_stay_apart_where_the_rule_between_them_is_missing():
    rows = grid("Ziel|Minute|SMS\nChile|---|0,21\nPeru|0,65|0,31\nKuba|1,15|0,41")
    style = [("GRID", (x, 0), (x, -1), 0.5, colors.black) for x in (0, 2)]
    style += [("BOX", *ALL, 0.5, colors.black), ("LINEBELOW", (0, 0), (-1, 0), 0.5, colors.black)]
    assert grids(read(flowed(tabular(rows, (120, 70, 70), style)))) == [rows]


def test_numbered_rows_with_prices_on_the_last_line():
    rows = grid("""
        Nr. | Leistung | netto | brutto
        1.1 | Bereitstellung, einmalig | 58,78 | 69,95
        1.2 | Überlassung eines Anschlusses mit einer Rate bis zu 50 MBit/s | 33,57 | 39,95
        1.3 | Umzug | 42,02 | 50,00
    """)
    low = [("VALIGN", (2, 0), (-1, -1), "BOTTOM")]
    assert grids(read(flowed(tabular(rows, (40, 200, 60, 60), low)))) == [rows]


@pytest.mark.parametrize("dot", [".", ". ", "_"])
def test_dot_leaders(dot):
    rows = grid("Festnetz pro Minute | 0,08 €\nSatellit | 6,49 €\nMailbox | kostenlos")

    def draw(canvas):
        for index, (label, price) in enumerate(rows):
            room = 300 - canvas.stringWidth(label + price)
            dots = dot * int(room / canvas.stringWidth(dot))
            canvas.drawString(60, 700 - 14 * index, label + " " * (dot != ".") + dots + price)

    assert grids(read(drawn(draw))) == [rows]


def test_one_label_with_its_price_at_the_margin():
    def draw(canvas):
        canvas.drawString(60, 700, "Einmaliger Anschlusspreis")
        canvas.drawRightString(530, 700, "34,90 €")

    assert grids(read(drawn(draw))) == [[["Einmaliger Anschlusspreis", "34,90 €"]]]


def test_currency_signs_at_the_far_side_of_their_cells():
    def draw(canvas):
        for y, label, amount in (
            (700, "Set-up", "25.00"),
            (685, "Text", "0.10"),
            (670, "Bar", "5.00"),
        ):
            canvas.drawString(60, y, label)
            canvas.drawString(200, y, "$")
            canvas.drawRightString(270, y, amount)

    assert grids(read(drawn(draw))) == [grid("Set-up|$ 25.00\nText|$ 0.10\nBar|$ 5.00")]


@pytest.mark.parametrize("filled", [False, True])
def test_boxes_with_a_label_above_a_price(filled):
    def draw(canvas):
        for x, name, price in ((60, "Feste Gebühr", "48,00 €"), (220, "Zuschlag", "2,75 €")):
            canvas.setFillGray(0.85)
            canvas.roundRect(x, 620, 145, 95, 8, stroke=not filled, fill=filled)
            canvas.setFillGray(0)
            canvas.setFont("Helvetica", 10)
            canvas.drawCentredString(x + 72, 695, name)
            canvas.drawCentredString(x + 72, 635, "pro Jahr")
            canvas.setFont("Helvetica-Bold", 20)
            canvas.drawCentredString(x + 72, 650, price)

    assert grids(read(drawn(draw))) == [
        [["Feste Gebühr", "48,00 € pro Jahr"]],
        [["Zuschlag", "2,75 € pro Jahr"]],
    ]


def test_typewriter_columns_with_a_rule_of_dashes():
    lines = [
        "Destination        Peak   Off-peak",
        "-----------------  -----  --------",
        "Local               3.50      1.20",
        "National            7.90      3.95",
        "Mobile, any band a 12.50     10.00",
    ]

    def draw(canvas):
        canvas.setFont("Courier", 10)
        for index, line in enumerate(lines):
            canvas.drawString(60, 700 - 12 * index, line)

    assert grids(read(drawn(draw))) == [
        grid("""
            Destination | Peak | Off-peak
            Local | 3.50 | 1.20
            National | 7.90 | 3.95
            Mobile, any band a | 12.50 | 10.00
        """)
    ]


def test_headers_that_nearly_touch_are_parted_at_the_gutter():
    def draw(canvas):
        canvas.drawString(60, 700, "Destino")
        canvas.drawRightString(260, 700, "Precio del primer minuto")
        canvas.drawString(265, 700, "Precio de los demás")
        for y, row in ((685, ("Chile", "0,51", "0,41")), (670, ("Perú", "0,62", "0,52"))):
            for x, cell in zip((60, 195, 300), row, strict=True):
                canvas.drawString(x, y, cell)

    assert grids(read(drawn(draw)))[0][0] == [
        "Destino",
        "Precio del primer minuto",
        "Precio de los demás",
    ]


def test_sideways_headers_keep_their_words_in_order():
    def draw(canvas):
        canvas.grid([60, 160, 200, 240], [720, 630, 610, 590])
        for y, row in ((616, ("Chile", "0,51", "0,21")), (596, ("Peru", "0,62", "0,32"))):
            for x, cell in zip((65, 168, 208), row, strict=True):
                canvas.drawString(x, y, cell)
        canvas.drawString(65, 670, "Land")
        canvas.rotate(90)
        canvas.drawString(636, -184, "Preis pro Minute")
        canvas.drawString(636, -224, "Preis je SMS")

    assert grids(read(drawn(draw)))[0][0] == ["Land", "Preis pro Minute", "Preis je SMS"]


def test_a_note_in_the_last_row_leaves_the_table():
    rows = grid("Dienst | Preis\nAnruf* | 0,11\nSMS | 0,07\n* Nur im Inland. | <")
    document = read(flowed(tabular(rows, (150, 70), RULED)))
    assert grids(document) == [grid("Dienst|Preis\nAnruf|0,11\nSMS|0,07")]
    assert [(note.mark, note.text) for note in paragraphs(document)] == [("*", "Nur im Inland.")]


def test_tables_that_follow_each_other_stay_apart():
    first = grid("Ziel|Minute|SMS\nChile|0,55|0,21\nPeru|0,65|0,31")
    second = grid("Leistung|Preis\nSperre|5,50\nUmzug|22,00")
    third = grid("Mahnung|2,40\nKopie|1,20")
    story = [tabular(first, (150, 70, 70)), tabular(second, (150, 70)), heading("Sonstiges")]
    document = read(flowed(*story, tabular(third, (150, 70), header=0)))
    assert grids(document) == [printed(first), second, third]


def test_prose_and_lists_are_no_tables():
    items = [
        text(f"{marker}&nbsp;&nbsp;&nbsp;&nbsp;&nbsp;Eine Sperre kostet {number},00 € je Vorgang.")
        for number, marker in enumerate(["1.", "2.", "3.", "•", "•", "•"], 4)
    ]
    boxed = tabular([[PROSE]], (300,), RULED, header=0)
    document = read(flowed(text(PROSE * 3, align=4), *items, boxed))
    assert tables(document) == []
    assert len(paragraphs(document)) == 8


def test_a_chart_is_no_table():
    def draw(canvas):
        canvas.grid(list(range(100, 401, 50)), list(range(500, 701, 40)))
        for step in range(6):
            canvas.drawRightString(95, 497 + 40 * step, f"{step * 0.25:.2f}")
            canvas.drawString(410, 497 + 40 * step, f"{step * 1.5:.2f}")
            canvas.drawString(110 + 50 * step, 485, f"Week {step}")
        canvas.drawString(210, 630, "Peak")

    assert tables(read(drawn(draw))) == []


@pytest.mark.parametrize(("absent", "merged"), [("-", "<"), ("", "")])
def test_a_value_in_the_middle_column_spans_only_where_blanks_mean_nothing_else(absent, merged):
    rows = grid(f"""
        Tarif | Amsel | Drossel | Fink
        Grundpreis | 3,95 | 8,95 | 27,95
        Mindestumsatz | 6,00 | {absent} | {absent}
        Anschluss | 22,95 | < | <
    """)
    read_back = grids(read(flowed(tabular(rows, (150, 80, 80, 80), align=1))))[0][-1]
    assert read_back == ["Anschluss", *(["22,95", "<", "<"] if merged else ["", "22,95", ""])]


def test_headers_above_an_empty_corner_start_a_table_and_take_no_label():
    upper = grid("Grundpreis pro Jahr|142,80|Euro\nArbeitspreis|39,98|Cent")
    lower = grid("|Stufe 100|Stufe 300\nSteuer||2,050\nMessung|11,20|\nSaldo|11,20|2,050")
    header = [f"<b>{cell}</b>" if cell else "" for cell in lower[0]]
    table = tabular([*upper, header, *lower[1:]], (190, 80, 80), header=0, align=2)
    assert grids(read(flowed(table))) == [upper, lower]


def test_centred_headers_of_one_line_and_of_two():
    rows = grid("""
        Where | Making a call<br/>(per min) | Sending a text | Data<br/>(per MB)
        Europe | Inclusive | Inclusive | Inclusive
        Canada | £1.00 | 35p | £2.50
        Elsewhere | £1.65 | 40p | £5.00
    """)
    style = [("LINEBELOW", *ALL, 0.5, colors.grey), ("VALIGN", *ALL, "MIDDLE")]
    assert grids(read(flowed(tabular(rows, (90,) * 4, style, align=1)))) == [printed(rows)]


def test_a_box_with_two_prices_has_its_title_as_header():
    lines = [("Amsel Strom", 13), ("Arbeitspreis", 9), ("31,50 ct/kWh", 16), ("(netto 26,47)", 7)]
    lines += [("Grundpreis", 9), ("11,90 €/Monat", 16)]

    def draw(canvas):
        canvas.rect(60, 600, 150, 120)
        for index, (line, size) in enumerate(lines):
            canvas.setFont("Helvetica", size)
            canvas.drawCentredString(135, (702, 684, 666, 655, 636, 618)[index], line)

    assert grids(read(drawn(draw))) == [
        grid("|Amsel Strom\nArbeitspreis|31,50 ct/kWh (netto 26,47)\nGrundpreis|11,90 €/Monat")
    ]


def test_groups_of_unequal_width_under_centred_headers_of_many_lines():
    rows = grid("""
        Tarif | Verbrauch<br/>in kWh | Arbeitspreis in ct/kWh | < | < | Grundpreis<br/>in €/Jahr | <
        ^ | ^ | netto<br/>ohne<br/>Steuer | netto<br/>mit<br/>Steuer | brutto | netto | brutto
        Klein | bis 3.000 | 12,00 | 12,55 | 14,93 | 30,00 | 35,70
        Mittel | bis 9.000 | 10,00 | 10,55 | 12,55 | 90,00 | 107,10
    """)
    style = [("VALIGN", *ALL, "MIDDLE")]
    table = tabular(rows, (70, 70, 60, 60, 60, 50, 50), style, header=2, align=1)
    assert grids(read(flowed(table))) == [printed(rows)]


def test_a_column_of_amounts_in_brackets_is_no_prose():
    rows = grid("""
        bis 4 m³/h | 50,00 € netto | (53,50 € brutto)
        bis 10 m³/h | 90,00 € netto | (96,30 € brutto)
        über 10 m³/h | 200,00 € netto | (214,00 € brutto)
    """)
    tight = [("TOPPADDING", *ALL, 1), ("BOTTOMPADDING", *ALL, 1)]
    assert grids(read(flowed(tabular(rows, (120,) * 3, tight, header=0)))) == [rows]


def test_a_small_amount_in_brackets_under_a_price_is_no_footnote_mark():
    rows = grid("Leistung|Preis\nSperre|20,00<br/><font size=6>(16,81)</font>\nUmzug|11,90")
    assert grids(read(flowed(tabular(rows, (120, 80), RULED)))) == [printed(rows)]
