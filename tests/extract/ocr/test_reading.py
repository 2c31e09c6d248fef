"""What is read from a page, and what is doubted."""

import pytest
from PIL import ImageDraw

from benchmarks.printing import LADDER, scanned
from tariffbook.extract.ocr.page import read_page
from tariffbook.extract.ocr.pictures import Picture
from tariffbook.extract.ocr.survey import survey
from tariffbook.normalise.keys import sheet_keys
from tariffbook.normalise.model import Hints
from tariffbook.normalise.sheet import normalise
from tests.extract.ocr import pages
from tests.extract.ocr.pages import (
    COLUMNS,
    HEIGHT,
    ROWS,
    baseline_of,
    cells,
    doubts,
    grid,
    printed,
    read,
    sheet,
    stored,
    words,
    write,
)
from tests.support import needs_tesseract

pytestmark = needs_tesseract

QUALITY = {quality.name: quality for quality in LADDER}
MARKED = (
    ("Leistung", "Kiesel 40^17)", "Kiesel 90^a)"),
    ("Grundpreis für den Monat^3)", "12,90^1", "21,45^24),6)"),
    ("Gespräche ins Festnetz pro Minute", "0,27", "0,18"),
)


def office_scan(pdf):
    return read(stored(scanned(pdf, 1, QUALITY["office"])))


def test_every_number_has_a_reading_by_each_engine():
    document = office_scan(sheet())
    numbers = [word for word in words(document) if any(map(str.isdigit, word.text))]
    assert len(numbers) == 8
    for word in numbers:
        agreeing = {reading.engine for reading in word.readings if word.text in reading.text}
        assert (agreeing, word.doubt) == ({"tesseract", "rapidocr"}, None)


def test_size_and_weight_are_measured():
    found = {word.text: word for word in words(office_scan(sheet()))}
    assert [found[text].bold for text in ("Leistung", "Grundpreis", "12,90")] == [
        True,
        False,
        False,
    ]
    assert found["Grundpreis"].size == found["12,90"].size == pytest.approx(10, rel=0.1)
    assert found["Moorfunk"].size == pytest.approx(14, rel=0.1)


def test_footnote_marks_are_split_from_names_and_amounts():
    document = office_scan(sheet(MARKED))
    found = cells(document)
    assert [(found[key].text, found[key].marks) for key in sorted(found)][1:6] == [
        ("Kiesel 40", ("17",)),
        ("Kiesel 90", ("a",)),
        ("Grundpreis für den Monat", ("3",)),
        ("12,90", ("1",)),
        ("21,45", ("24", "6")),
    ]
    assert doubts(document) == {}


def test_a_scan_and_its_pdf_give_the_same_keys_and_amounts():
    pdf = sheet(MARKED, extra=lambda c: write(c, 30, 170, "Alle Preise in € inkl. Mehrwertsteuer."))
    digital, scan = (
        normalise(document, Hints()).prices for document in (read(pdf), office_scan(pdf))
    )
    assert len(digital) == 4
    assert sheet_keys(scan) == sheet_keys(digital)
    assert [(p.amount, p.status) for p in scan] == [(p.amount, "accepted") for p in digital]


def test_raised_cents_are_doubted_and_cubic_metres_are_no_mark():
    document = office_scan(sheet((*ROWS[:2], ("Wasser je m^3", "9^95", "4,10"))))
    label = cells(document)[2, 0]
    assert (label.text, label.marks) == ("Wasser je m³", ())
    assert "decimals" in doubts(document)["9"]


@pytest.mark.parametrize(
    "shades",
    [
        [(0.1, 1), (1, 0), (0.85, 0), (1, 0.5)],
        [(0.55, 1), (0.76, 0), (0.9, 0), (0.25, 1)],
    ],
)
def test_white_on_dark_shaded_rows_and_grey_print(shades):
    document = office_scan(sheet(shades=shades, ruled=False))
    assert (grid(document), doubts(document)) == (ROWS, {})
    assert [cells(document)[row, 1].shaded for row in range(4)] == [g < 1 for g, _ in shades]


def test_italic_amounts_are_accepted():
    document = office_scan(sheet(font="italic"))
    assert (grid(document), doubts(document)) == (ROWS, {})


def test_a_digit_before_a_descender_is_no_mark():
    rows = (
        ("Service", "Peak", "Evening"),
        ("Calls to landlines", "7p", "11p"),
        ("Texts", "1p", "9,-"),
    )
    document = office_scan(sheet(rows, title="Prices for calls and texts"))
    assert (grid(document), doubts(document)) == (rows, {})


def test_dashes_bullets_and_leaders():
    def leaders(canvas):
        write(canvas, 30, 200, "Ersatzkarte " + "." * 60 + " 14,70")

    document = office_scan(sheet((*ROWS[:2], ("• Mailbox", "-", "0,08")), extra=leaders))
    texts = [word.text for word in words(document)]
    assert {"•", "Mailbox", "-", "Ersatzkarte", "14,70"} <= set(texts)
    assert doubts(document) == {}


@pytest.mark.parametrize("slope", [0, 4])
def test_a_struck_price_is_never_taken_as_a_plain_one(slope):
    def strike(canvas):
        middle = HEIGHT - baseline_of(1) + 3.5
        canvas.setLineWidth(0.7)
        canvas.line(COLUMNS[1] + 4, middle - slope, COLUMNS[1] + 35, middle + slope)

    found = cells(office_scan(sheet(extra=strike)))
    assert found[1, 1].words
    assert all(word.doubt if slope else word.struck for word in found[1, 1].words)
    assert not any(word.struck or word.doubt for word in found[1, 2].words)


@pytest.mark.parametrize(
    "blot", [(0, -9, 23, 1), (0, -14, 30, 5), (10, -6, 16, 1)], ids=["all", "wide", "digit"]
)
def test_a_blot_on_an_amount_is_a_doubt(blot):
    image = printed(sheet())
    x, y = COLUMNS[1] + 5, baseline_of(2)
    corners = (x + blot[0], y + blot[1], x + blot[2], y + blot[3])
    ImageDraw.Draw(image).ellipse([edge * 200 / 72 for edge in corners], fill=20)
    found = cells(read(stored(image)))
    assert [key for key in found if any(word.doubt for word in found[key].words)] == [(2, 1)]


@pytest.mark.parametrize("left", [-1, 15], ids=["whole", "last digit"])
def test_a_blacked_out_amount_is_a_doubt_and_no_empty_cell(left):
    image = printed(sheet())
    x, y = COLUMNS[1] + 5, baseline_of(2)
    ImageDraw.Draw(image).rectangle([e * 200 / 72 for e in (x + left, y - 10, x + 40, y + 3)], 0)
    found = cells(read(stored(image)))[2, 1]
    assert found.words
    assert all(word.doubt for word in found.words)


def test_letters_in_a_tight_row_are_not_taken_for_rules():
    def frame(canvas):
        write(canvas, 34, 200, "Tarif II mit 1 Minute für 11,11", "bold", 13)
        canvas.rect(30, HEIGHT - 203, 300, 15.5)

    texts = " ".join(word.text for word in words(office_scan(sheet(extra=frame))))
    assert "Tarif II mit 1 Minute für 11,11" in texts


def test_a_one_in_a_merged_cell_is_not_taken_for_the_rule_above_and_below_it():
    def table(canvas):
        for y in (180, 210, 226, 256):
            canvas.line(30, HEIGHT - y, 390, HEIGHT - y)
        for y in (180, 226):
            canvas.line(230, HEIGHT - y, 230, HEIGHT - y - 30)
        write(canvas, 225.3, 222.7, "14,50", "bold", 13)

    assert "14,50" in [word.text for word in words(office_scan(sheet(extra=table)))]


def test_the_feet_of_ones_are_no_rule_and_a_faint_hairline_is_one():
    def hairline(canvas):
        canvas.setStrokeGray(0.6)
        canvas.setLineWidth(0.4)
        canvas.line(30, HEIGHT - 220, 390, HEIGHT - 220)

    rows = (ROWS[0], ("Auskunft", "1,11", "11,19"))
    image = scanned(sheet(rows, ruled=False, extra=hairline), 1, QUALITY["poor"])
    page = read_page(survey(Picture(1, image, 72 / 150)), "deu")
    assert {"1,11", "11,19"} <= {word.text for word in page.words}
    assert all(rule.top == pytest.approx(220, abs=1.5) for rule in page.rules)
    assert sum(rule.x1 - rule.x0 for rule in page.rules) > 320


def test_a_comma_that_the_scanner_dropped_is_not_accepted_or_put_back():
    image = printed(sheet((*ROWS[:2], ("Mahnung", "4,90", "6,20"), ROWS[3])))
    x, y = COLUMNS[1] + 5, baseline_of(2)
    ImageDraw.Draw(image).rectangle([e * 200 / 72 for e in (x + 6.6, y - 1.6, x + 9.2, y + 2)], 255)
    prices = normalise(read(stored(image)), Hints(currency="EUR")).prices
    accepted = {str(price.amount) for price in prices if price.status == "accepted"}
    assert accepted == {"12.90", "21.45", "6.20", "0.13", "0.06"}


def test_review_grows_as_quality_falls_and_no_wrong_number_is_trusted():
    rows = (ROWS[0], *(("Auskunft", f"{n}8,6{n}", f"1,{n}68") for n in range(3, 9)))
    printed_numbers = {word for row in rows for text in row for word in text.split()}
    trusted = []
    for name in ("good", "poor", "ruined"):
        quality = QUALITY[name]
        document = read(stored(scanned(sheet(rows), 1, quality), dpi=quality.dpi))
        sure = [w.text for w in words(document) if w.text[:1].isdigit() and not (w.doubt or w.mark)]
        assert set(sure) <= printed_numbers
        trusted.append(len(sure))
    assert 14 == trusted[0] >= trusted[1] > trusted[2]


def test_a_hidden_text_layer_is_one_more_reading_and_not_the_truth():
    layer = [
        (x + 5, baseline_of(number), text.replace("12,90", "72,90"))
        for number, row in enumerate(ROWS)
        for x, text in zip(COLUMNS, row, strict=False)
    ]
    document = read(pages.scan_pdf(printed(sheet()), layer))
    assert grid(document) == ROWS
    (word,) = cells(document)[1, 1].words
    assert ("text layer", "72,90") in [(reading.engine, reading.text) for reading in word.readings]
    assert len(word.readings) == 5, "a dissenting layer has both engines read again"


def test_a_pdf_that_mixes_digital_and_scanned_pages():
    other = (ROWS[0], ("Wechsel der Rufnummer", "7,40", "3,15"))
    document = read(pages.joined(sheet(), pages.scan_pdf(printed(sheet(other)))))
    assert [info.ocr for info in document.pages] == [False, True]
    assert (grid(document, 1), grid(document, 2)) == (ROWS, other)
