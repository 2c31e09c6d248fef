"""Columns, headings, footnotes, running lines, and tables that go on over pages."""

import pytest
from reportlab.lib import colors
from reportlab.platypus import PageBreak

from tariffbook.extract.model import Table
from tests.extract.layout.printing import (
    ALL,
    PROSE,
    beside,
    flowed,
    grid,
    grids,
    heading,
    paragraphs,
    read,
    tables,
    tabular,
    text,
)

FEES = grid("Leistung|Preis\nSperre|5,50 €\nUmzug|22,00 €\nMahnung|2,40 €\nKopie|1,20 €")
CALLS = grid("Ziel|Minute\nChile|0,55 €\nPeru|0,65 €\nKuba|1,15 €")
STYLES = {
    "ruled": [("GRID", *ALL, 0.5, colors.black)],
    "lined": [("LINEBELOW", *ALL, 0.5, colors.black)],
    "bare": [],
}


def outline(document):
    return ["table" if isinstance(b, Table) else b.text.split()[0] for b in document.blocks]


@pytest.mark.parametrize("style", STYLES)
def test_tables_side_by_side_follow_their_own_headings(style):
    left = [heading("Gebühren"), tabular(FEES, (140, 60), STYLES[style])]
    right = [heading("Ausland"), tabular(CALLS, (140, 60), STYLES[style])]
    document = read(flowed(heading("Preise", 18), beside(left, right), text(PROSE)))
    assert grids(document) == [FEES, CALLS]
    assert outline(document) == ["Preise", "Gebühren", "table", "Ausland", "table", "All"]


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("table_first", [False, True])
def test_prose_beside_a_table_is_none_of_its_columns(style, table_first):
    sides = [text(PROSE * 2, align=4), tabular(FEES, (140, 60), STYLES[style])]
    document = read(flowed(beside(*(reversed(sides) if table_first else sides))))
    assert grids(document) == [FEES]
    assert [paragraph.text for paragraph in paragraphs(document)] == [PROSE * 2]


@pytest.mark.parametrize("style", STYLES)
def test_a_list_that_wraps_into_a_second_set_of_columns(style):
    second = grid("Ziel|Minute\nLaos|0,75 €\nMali|0,85 €\nOman|0,95 €")
    rows = [a + b for a, b in zip(CALLS, second, strict=True)]
    assert grids(read(flowed(tabular(rows, (90, 70) * 2, STYLES[style])))) == [CALLS, second]


def test_two_columns_of_text_are_read_one_after_the_other():
    left, right = ([text(f"{word} {PROSE}", align=4) for word in pair] for pair in ("AB", "CD"))
    document = read(flowed(beside(left, right)))
    assert [block.text for block in document.blocks] == [f"{word} {PROSE}" for word in "ABCD"]


def test_a_frame_around_the_page_is_no_cell():
    def frame(canvas, _):
        canvas.rect(30, 30, 535, 780)
        canvas.line(30, 70, 565, 70)

    story = [heading("Preise"), tabular(FEES, (140, 60), STYLES["ruled"]), text(PROSE)]
    document = read(flowed(*story, tabular(CALLS, (140, 60)), on_page=frame))
    assert outline(document) == ["Preise", "table", "All", "table"]
    assert grids(document) == [FEES, CALLS]


def test_headings_are_ranked_by_size():
    story = [heading("Preisliste", 20), heading("Inland", 13), text(PROSE), heading("Hinweis", 9)]
    document = read(flowed(*story, text(PROSE), heading("Ausland", 13)))
    assert [(block.text, block.level) for block in paragraphs(document, "heading")] == [
        ("Preisliste", 1),
        ("Inland", 2),
        ("Hinweis", 3),
        ("Ausland", 2),
    ]


def notes(document):
    return {note.mark: note.text for note in paragraphs(document, "footnote")}


def test_footnotes_in_two_columns():
    body = text("Anrufe<super>1)</super> und Daten<super>2),12)</super> im Inland<super>a)</super>")
    left = [text(f"1) {PROSE}", 7), text("2) Je angefangenes Megabyte.", 7)]
    right = [text(f"12) {PROSE}", 7), text("a) Ohne Sonderrufnummern.", 7)]
    document = read(flowed(body, beside(left, right)))
    assert document.blocks[0].text == "Anrufe und Daten im Inland"
    assert document.blocks[0].marks == ("1", "2", "12", "a")
    assert notes(document) == {
        "1": PROSE,
        "2": "Je angefangenes Megabyte.",
        "12": PROSE,
        "a": "Ohne Sonderrufnummern.",
    }


@pytest.mark.parametrize(
    "small_print",
    [
        "<super>1</super> Pro Monat. <super>2</super> Nur online.",
        "1) Pro Monat. 2) Nur online.",
        "(1) Pro Monat.<br/>(2) Nur online.",
        "1 Pro Monat.<br/>2 Nur online.",
    ],
)
def test_ways_of_setting_footnotes(small_print):
    body = text(f"Preis<super>1</super> und Rabatt<super>2</super>. {PROSE}")
    document = read(flowed(body, text(small_print, 7)))
    assert notes(document) == {"1": "Pro Monat.", "2": "Nur online."}


def test_items_that_nothing_cites_are_no_footnotes():
    document = read(flowed(text(PROSE), text("a) per Lastschrift"), text("b) per Rechnung")))
    assert [block.role for block in document.blocks] == ["text"] * 3


def rates(count, fee=lambda index: "0.10"):
    names = [f"Land {chr(65 + index // 26)}{chr(97 + index % 26)}" for index in range(count)]
    body = [[name, fee(index), f"1.{index:02}"] for index, name in enumerate(names)]
    return [["Country", "Set-up", "Minute"], *body]


def running_lines(canvas, document):
    canvas.setFont("Helvetica", 8)
    canvas.drawString(56, 812, "Heron Telecom price guide")
    canvas.drawString(56, 62, "Prices include VAT.")
    canvas.drawString(290, 62, f"Page {document.page} of 3")


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("repeated", [0, 1])
def test_a_table_goes_on_over_pages_between_running_lines(style, repeated):
    rows = rates(95)
    table = tabular(rows, (150, 80, 80), STYLES[style], repeatRows=repeated)
    document = read(flowed(table, on_page=running_lines))
    assert [table.continues for table in tables(document)] == [False, True, True]
    first, *rest = grids(document)
    assert first + [row for part in rest for row in part[repeated:]] == rows
    assert [block.text for block in paragraphs(document, "margin") if block.page == 2] == [
        "Heron Telecom price guide",
        "Prices include VAT.",
        "Page 2 of 3",
    ]


def test_a_column_that_is_blank_on_the_next_page_keeps_its_place():
    rows = rates(55, fee=lambda index: "0.10" if index < 20 else "")
    document = read(flowed(tabular(rows, (150, 80, 80))))
    assert tables(document)[1].continues
    assert [row for part in grids(document) for row in part] == rows


@pytest.mark.parametrize(
    "second",
    [
        lambda: [heading("Without VAT"), tabular(CALLS, (140, 60))],
        lambda: [tabular(FEES, (140, 60))],
    ],
    ids=["under a heading", "with another header"],
)
def test_a_new_table_on_the_next_page_does_not_continue(second):
    document = read(flowed(tabular(CALLS, (140, 60)), PageBreak(), *second()))
    assert [table.continues for table in tables(document)] == [False, False]


def test_the_rest_of_a_grid_keeps_its_spans_without_the_header():
    rows = rates(45)
    rows[30:] = [[name, "2.50", "<"] for name, *_ in rows[30:]]
    document = read(flowed(tabular(rows, (150, 80, 180), STYLES["ruled"])))
    assert tables(document)[1].continues
    assert [row for part in grids(document) for row in part] == rows


def test_panels_in_rows_are_read_row_by_row():
    def panel(title, rows):
        return [heading(title), tabular(rows, (140, 60), STYLES["lined"])]

    upper = beside(panel("Eins", FEES), panel("Zwei", CALLS))
    lower = beside([heading("Drei"), text(PROSE)], panel("Vier", CALLS))
    assert outline(read(flowed(upper, lower))) == [
        *("Eins", "table", "Zwei", "table"),
        *("Drei", "All", "Vier", "table"),
    ]


def test_a_numbered_chapter_ends_the_table_above_it():
    fees = grid("Mahnung|2,40 €\nKopie|1,20 €")
    story = [heading("1. Ausland", 9), tabular(CALLS, (140, 60)), heading("2. Verzug", 9)]
    assert grids(read(flowed(*story, tabular(fees, (140, 60), header=0)))) == [CALLS, fees]


def test_a_table_of_the_full_width_under_two_side_by_side():
    wide = grid("Abgabe|Nord|Süd\nÖkostrom|1,166|3,095\nWärme|0,420|0,380")
    upper = beside(*(tabular(rows, (150, 70), STYLES["lined"]) for rows in (FEES, CALLS)))
    style = [*STYLES["lined"], ("BACKGROUND", (0, 0), (-1, 0), colors.lightgrey)]
    assert grids(read(flowed(upper, tabular(wide, (300, 80, 80), style)))) == [FEES, CALLS, wide]
