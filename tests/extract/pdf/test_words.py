"""From glyphs to the words that a reader sees."""

import io
from pathlib import Path

import pypdfium2
import pytest
import reportlab
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.pdfdoc import PDFArray, PDFDictionary, PDFName, PDFString
from reportlab.pdfbase.ttfonts import TTFont

from tests.extract.layout.printing import drawn, flowed, grid, grids, read, text, words

ROWS = grid("Ziel|Minute\nChile|0,55\nPeru|0,65\nKuba|1,15")
pdfmetrics.registerFont(TTFont("Vera", Path(reportlab.__file__).parent / "fonts" / "Vera.ttf"))


def price_list(canvas, x=60, y=400):
    for index, (label, price) in enumerate(ROWS):
        canvas.drawString(x, y - 16 * index, label)
        canvas.drawString(x + 120, y - 16 * index, price)


def only_line(data):
    (block,) = read(data).blocks
    (line,) = block.lines
    return line


@pytest.mark.parametrize(
    ("markup", "plain", "marks"),
    [
        ("0,19<super>43)</super>", "0,19", ("43",)),
        ("Amsel 50<super>54</super>", "Amsel 50", ("54",)),
        ("Minute<super>a), 13)</super>: 0,20", "Minute: 0,20", ("a", "13")),
        ("Preis <super>(7)</super> netto*", "Preis netto", ("7", "*")),
        ("Netz O<sub>2</sub>, CO<sub>2</sub>-Preis", "Netz O2, CO2-Preis", ()),
        ("1,20 € je m<super>3</super>", "1,20 € je m³", ()),
        ("le 1<super>er</super> mai", "le 1er mai", ()),
        ("19,<super>95</super> €", "19,95 €", ()),
    ],
)
def test_raised_and_lowered_type(markup, plain, marks):
    line = only_line(flowed(text(markup)))
    assert (line.text, line.marks) == (plain, marks)
    assert not any(word.doubt for word in line.words)


def test_raised_cents_without_a_comma_are_doubted():
    line = only_line(flowed(text("19<super>95</super> €")))
    assert line.text == "19,95 €"
    assert "footnote" in line.words[0].doubt


@pytest.mark.parametrize("by_letter", [False, True])
def test_false_bold_is_read_once(by_letter):
    def draw(canvas):
        x = 60
        for part in "Allnet 11,00" if by_letter else ["Allnet 11,00"]:
            for shift in (0, 0.3):
                canvas.drawString(x + shift, 400, part)
            x += canvas.stringWidth(part)

    assert only_line(drawn(draw)).text == "Allnet 11,00"


def test_a_space_that_takes_no_room_splits_no_word():
    def draw(canvas):
        line = canvas.beginText(60, 400)
        line.setWordSpace(-canvas.stringWidth(" "))
        line.textOut("m ax.")
        line.setWordSpace(0)
        line.textOut(" 1,80")
        canvas.drawText(line)

    assert only_line(drawn(draw)).text == "max. 1,80"


def test_a_word_drawn_out_of_order_is_whole():
    def draw(canvas):
        canvas.drawString(60 + canvas.stringWidth("12,"), 400, "50")
        canvas.drawString(60, 300, "Ende")
        canvas.drawString(60, 400, "12,")

    assert [block.text for block in read(drawn(draw)).blocks] == ["12,50", "Ende"]


def test_letter_spaced_words():
    line = only_line(drawn(lambda canvas: canvas.drawString(60, 400, "TARIFE 2031", charSpace=2.5)))
    assert [word.text for word in line.words] == ["TARIFE", "2031"]


def test_ligatures_and_soft_hyphens():
    def draw(canvas):
        canvas.setFont("Vera", 10)
        canvas.drawString(60, 400, "Tari\ufb01nfo Daten\ufb02at Grund\u00adpreis")

    assert only_line(drawn(draw)).text == "Tarifinfo Datenflat Grundpreis"


def test_struck_out_words_are_marked_and_underlined_ones_are_not():
    line = only_line(flowed(text("<strike>24,90 €</strike> <u>14,90 €</u> im Monat")))
    assert [word.text for word in line.words if word.struck] == ["24,90", "€"]


def test_a_slanting_stroke_strikes_out():
    def draw(canvas):
        canvas.drawString(60, 400, "24,90 jetzt 14,90")
        canvas.line(58, 398, 87, 408)

    assert [word.text for word in words(read(drawn(draw))) if word.struck] == ["24,90"]


def test_text_that_the_page_does_not_show_is_not_read():
    def draw(canvas):
        for y, label, price in (
            (400, "Ziel", "Minute"),
            (384, "Chile", "0,55"),
            (368, "Peru", "9,99"),
        ):
            canvas.drawString(60, y, label)
            canvas.drawString(180, y, price)
        canvas.setFillGray(1)
        canvas.rect(175, 365, 40, 13, stroke=0, fill=1)
        canvas.drawString(260, 384, "0,462")
        canvas.setFillGray(0)
        canvas.drawString(180.5, 368, "0,65")
        canvas.drawString(60, 352, "Kuba")
        canvas.drawString(180, 352, "1,15")
        canvas.drawString(700, 352, "7,77")

    assert grids(read(drawn(draw))) == [ROWS]


def test_text_under_a_translucent_highlight_is_read():
    def draw(canvas):
        price_list(canvas)
        canvas.setFillColorRGB(1, 1, 0, alpha=0.3)
        canvas.rect(175, 381, 40, 13, stroke=0, fill=1)

    assert grids(read(drawn(draw))) == [ROWS]


def test_a_watermark_is_left_out():
    def draw(canvas):
        price_list(canvas)
        canvas.rotate(40)
        canvas.setFont("Helvetica", 60)
        canvas.drawString(250, 180, "ENTWURF")

    assert len(words(read(drawn(draw)))) == 8


def test_prices_typed_into_a_form_field_are_read():
    def draw(canvas):
        canvas.drawString(60, 400, "Anschlusspreis")
        canvas.acroForm.textfield(
            value="34,90 EUR", x=200, y=395, height=16, fontSize=10, borderWidth=0
        )

    assert grids(read(drawn(draw))) == [[["Anschlusspreis", "34,90 EUR"]]]


def test_a_strike_out_annotation_strikes_out():
    def draw(canvas):
        canvas.drawString(60, 400, "24,90 jetzt 14,90")
        annotation = {
            "Type": PDFName("Annot"),
            "Subtype": PDFName("StrikeOut"),
            "Rect": PDFArray([60, 398, 85, 408]),
            "QuadPoints": PDFArray([60, 408, 85, 408, 60, 398, 85, 398]),
            "Contents": PDFString(""),
        }
        canvas._addAnnotation(PDFDictionary(annotation))

    assert [word.text for word in words(read(drawn(draw))) if word.struck] == ["24,90"]


def test_a_replacement_text_that_is_left_open_hides_nothing():
    def draw(canvas):
        canvas.addLiteral(r"/Span <</ActualText (\t)>> BDC")
        price_list(canvas)
        canvas.addLiteral("EMC")

    assert grids(read(drawn(draw))) == [ROWS]


@pytest.mark.parametrize("page_turn", [0, 90, 180, 270])
@pytest.mark.parametrize("text_turn", [0, 90, 180, 270])
def test_rotated_pages_are_turned_upright(page_turn, text_turn):
    def draw(canvas):
        canvas.translate(300, 400)
        canvas.rotate(text_turn)
        price_list(canvas, 0, 0)
        canvas.grid([-5, 100, 170], [12, -4, -20, -36, -52])

    pdf, out = pypdfium2.PdfDocument(drawn(draw)), io.BytesIO()
    pdf[0].set_rotation(page_turn)
    pdf.save(out)
    document = read(out.getvalue())
    assert grids(document) == [ROWS]
    (page,) = document.pages
    assert page.turn == (text_turn - page_turn) % 360
    assert (page.width > page.height) == (text_turn % 180 == 90)


def test_boxes_count_from_the_top_left_of_the_cropped_page():
    def draw(canvas):
        canvas.setCropBox((50, 100, 450, 500))
        canvas.beginForm("inner")
        canvas.drawString(0, 0, "Preis")
        canvas.endForm()
        canvas.translate(60, 400)
        canvas.scale(2, 2)
        canvas.doForm("inner")

    (word,) = words(read(drawn(draw)))
    assert (word.box.x0, word.box.top, word.box.bottom) == pytest.approx((10, 81.3, 105.3), abs=0.1)
