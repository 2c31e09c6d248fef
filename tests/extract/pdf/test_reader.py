"""Files that cannot be read, and the choice between a page's own text and OCR."""

import io

import pypdfium2
import pytest
from PIL import Image
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.lib.utils import ImageReader

from tariffbook.extract.pdf.legibility import is_garbled
from tariffbook.extract.pdf.reader import ForOcr, read_page
from tariffbook.sources import limits
from tariffbook.sources.errors import InputError
from tests.extract.layout.printing import PROSE, drawn, grid, grids, read, words
from tests.support import needs_tesseract

ROWS = grid("Leistung|Preis\nSperre der Karte|5,50\nUmzug im Inland|22,00\nZweite Mahnung|2,40")


def price_list(canvas, mode=0):
    for index, row in enumerate(ROWS):
        for x, cell in zip((40, 200), row, strict=True):
            canvas.drawString(x, 160 - 20 * index, cell, mode=mode)


def small(*pages, **options):
    return drawn(*pages, size=(300, 200), **options)


def scan(canvas):
    picture = pypdfium2.PdfDocument(small(price_list))[0].render(scale=4).to_pil()
    canvas.drawImage(ImageReader(picture), 0, 0, 300, 200)


def first_page(data):
    return read_page(pypdfium2.PdfDocument(data), 1)


def test_a_password_is_named_as_the_cause():
    with pytest.raises(InputError, match=r"sheet\.pdf: the PDF is password-protected; save a copy"):
        read(small(price_list, encrypt="secret"))


def test_a_pdf_that_only_forbids_copying_is_read():
    locked = StandardEncryption("", ownerPassword="owner", canCopy=0)
    assert grids(read(small(price_list, encrypt=locked))) == [ROWS]


@pytest.mark.parametrize("ending", [b"", b"\n%%EOF\n"])
def test_a_truncated_pdf_is_refused(ending):
    with pytest.raises(InputError, match=r"^sheet\.pdf: .*(cut short|truncated|damaged)"):
        read(small(price_list)[:400] + ending)


def test_too_many_pages_are_refused_before_any_is_read():
    pdf, out, seen = pypdfium2.PdfDocument.new(), io.BytesIO(), []
    for _ in range(limits.MAX_PAGES + 1):
        pdf.new_page(100, 100)
    pdf.save(out)
    with pytest.raises(InputError, match="past the limit"):
        read(out.getvalue(), progress=lambda *counts: seen.append(counts))
    assert seen == []


def test_a_blank_page_is_counted_and_needs_no_ocr():
    seen = []
    document = read(small(lambda _: None, price_list), progress=lambda *counts: seen.append(counts))
    assert [page.ocr for page in document.pages] == [False, False]
    assert seen == [(1, 2), (2, 2)]


def test_a_scan_with_a_stamp_goes_to_ocr():
    def draw(canvas):
        scan(canvas)
        canvas.drawString(200, 10, "Received 3 May")

    assert first_page(small(draw)) == ForOcr([])


@pytest.mark.parametrize("under_the_picture", [False, True])
def test_a_hidden_text_layer_is_handed_on_as_one_more_reading(under_the_picture):
    def draw(canvas):
        if under_the_picture:
            price_list(canvas)
        scan(canvas)
        if not under_the_picture:
            price_list(canvas, mode=3)

    page = first_page(small(draw))
    assert isinstance(page, ForOcr)
    assert {"5,50", "22,00"} < {word.text for word in page.hidden}


def test_prices_set_in_type_over_a_picture_are_read_from_the_file():
    def draw(canvas):
        picture = pypdfium2.PdfDocument(small(lambda _: None))[0].render().to_pil()
        canvas.drawImage(ImageReader(picture), 0, 0, 300, 200)
        price_list(canvas)

    document = read(small(draw))
    assert not document.pages[0].ocr
    assert grids(document) == [ROWS]


def test_letters_turned_into_outlines_go_to_ocr():
    def draw(canvas):
        for x in range(40, 260, 8):
            letter = canvas.beginPath()
            letter.ellipse(x, 100, 6, 8)
            canvas.drawPath(letter, stroke=0, fill=1)

    assert isinstance(first_page(small(draw)), ForOcr)


@pytest.mark.parametrize(
    "garble",
    [
        lambda word: "".join(f"(cid:{ord(letter)})" for letter in word),
        lambda word: "\ufffd" * len(word),
        lambda word: "".join(chr(0xF000 + ord(letter)) for letter in word),
        lambda word: "".join(chr(max(ord(letter) - 29, 33)) for letter in word),
        lambda word: "".join(chr(33 + ord(letter) % 15) for letter in word),
        lambda word: "".join(chr(ord(letter) + 128) for letter in word),
    ],
    ids=["cid", "unmapped", "private use", "shifted", "signs", "accents"],
)
def test_text_of_a_font_without_its_map_is_garbled(garble):
    assert is_garbled([garble(word) for word in PROSE.split()])


def test_a_lost_font_for_the_prices_alone_is_garbled():
    assert is_garbled([*PROSE.split(), *["\ufffd\ufffd,\ufffd\ufffd"] * 3])


@pytest.mark.parametrize(
    "sound",
    [
        PROSE,
        "12,15 c€/kWh (€/kVA/an) 0,19€/Min. leur(s) *100# 0900-1-xxxxxx SMS/MMS HSDPA GPRS " * 3,
        "Połączenia międzynarodowe przychodzące szczegółowy wyciąg zwrot kosztów przesyłki "
        "wszystkich krajów strefy pierwszej abonament miesięczny",
        "Τιμοκατάλογος υπηρεσιών κινητής τηλεφωνίας 0,19 € ανά λεπτό προς όλα τα δίκτυα " * 2,
        "9370, 9372, 9375, 9376, $0.5106 " * 9,
    ],
)
def test_sound_text_is_not_garbled(sound):
    assert not is_garbled(sound.split())


def pasted(picture):
    def draw(canvas):
        canvas.drawString(60, 780, "Anschlusspreis")
        canvas.drawString(400, 780, "34,90 €")
        canvas.drawImage(ImageReader(picture), 60, 400, 330, 220)

    return drawn(draw)


def test_a_photograph_on_a_digital_page_needs_no_ocr():
    assert not isinstance(first_page(pasted(Image.radial_gradient("L"))), ForOcr)


@needs_tesseract
def test_a_table_pasted_as_a_picture_is_read_beside_the_exact_text():
    picture = pypdfium2.PdfDocument(small(price_list))[0].render(scale=4).to_pil()
    document = read(pasted(picture), language="de")
    assert grids(document) == [[["Anschlusspreis", "34,90 €"]], ROWS]
    scanned = {word.text: bool(word.readings) for word in words(document)}
    assert (scanned["34,90"], scanned["22,00"]) == (False, True)


@needs_tesseract
def test_a_pdf_that_mixes_digital_and_scanned_pages():
    seen = []
    document = read(
        small(scan, price_list), language="de", progress=lambda *counts: seen.append(counts)
    )
    assert [page.ocr for page in document.pages] == [True, False]
    assert grids(document) == [ROWS, ROWS]
    assert {bool(word.readings) for word in words(document) if word.text == "5,50"} == {True, False}
    assert seen[-1] == (2, 2)
