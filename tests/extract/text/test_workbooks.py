"""XLSX workbooks as ordinary tables."""

import io
from datetime import date

import pytest
import xlsxwriter
from openpyxl import Workbook

from tariffbook.sources.errors import InputError
from tests.extract.text.shapes import cell, grid, notes, paragraphs, read, tables


def workbook(fill):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        fill(book, book.add_worksheet())
    return out.getvalue()


def test_a_price_sheet_keeps_its_title_spans_marks_and_notes():
    def fill(book, sheet):
        bold, raised = book.add_format({"bold": True}), book.add_format({"font_script": 1})
        euros = book.add_format({"num_format": "#,##0.00 [$€-407]"})
        sheet.merge_range("B1:E1", "Preisliste Nordfunk", bold)
        sheet.write_row("B3", ["Leistung", None, "Funk S", "Funk M"], bold)
        sheet.write_rich_string("B4", "Grundgebühr", raised, "1)")
        sheet.write_row("D4", [4.8, 11], euros)
        sheet.write("B5", "Anschluss")
        sheet.merge_range("D5:E5", 9.9, euros)
        sheet.write("B7", "1) Im Voraus.")
        book.add_worksheet("Entwurf").hide()

    document = read(workbook(fill))
    assert [grid(table) for table in tables(document)] == [
        [
            ["Leistung", "Funk S", "Funk M"],
            ["Grundgebühr", "4.80 €", "11.00 €"],
            ["Anschluss", "9.90 €", ""],
        ]
    ]
    assert (cell(document, "9.90 €").col_span, cell(document, "Grundgebühr").marks) == (2, ("1",))
    assert [heading.text for heading in paragraphs(document, "heading")] == ["Preisliste Nordfunk"]
    assert notes(document) == {"1": "Im Voraus."}
    assert document.notices == ("the hidden worksheet 'Entwurf' was not read",)


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (0.1 + 0.2, "General", "0.3"),
        (0.00005, "General", "0.00005"),
        (1.311, "General", "1.3110"),
        (0.1175, "0.00", "0.1175"),
        (0.49 / 1.19, "0.0000", "0.4118"),
        (493023125123, "General", "493023125123"),
        (800, "0000", "0800"),
        (0.19, "0%", "19 %"),
        (date(2024, 4, 3), "mm/dd/yy", "2024-04-03"),
    ],
)
def test_numbers_come_out_as_they_were_typed(value, number_format, text):
    def fill(book, sheet):
        sheet.write_row("A1", ["Value", value], book.add_format({"num_format": number_format}))

    assert grid(tables(read(workbook(fill)))[0]) == [["Value", text]]


def test_a_far_cell_and_a_huge_merge_cost_nothing():
    def fill(book, sheet):
        sheet.write_row("A1", ["Call", 0.17])
        sheet.write_blank("XFD900", None, book.add_format({"bold": True}))
        sheet.merge.append([1, 0, 1_000_000, 16_000])

    assert grid(tables(read(workbook(fill)))[0]) == [["Call", "0.17"]]


def test_a_formula_without_a_result_is_refused():
    book, out = Workbook(), io.BytesIO()
    book.active.append(["Call", 0.1, "=B1*1.2"])
    book.save(out)
    with pytest.raises(InputError, match="Sheet!C1 has no stored result"):
        read(out.getvalue())
