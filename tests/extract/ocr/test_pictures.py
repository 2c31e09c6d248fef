"""Files and page geometry: whatever way a page arrives, the same table comes out."""

import struct
import zlib

import cv2
import numpy as np
import pytest
from PIL import Image, ImageChops

from benchmarks.printing import Quality, scanned
from tariffbook.extract.ocr import phrases
from tariffbook.extract.ocr.pictures import ImagePages
from tariffbook.extract.render import page_image
from tariffbook.sources import limits
from tariffbook.sources.errors import InputError
from tariffbook.sources.source import source_from_bytes
from tests.extract.ocr import pages
from tests.extract.ocr.pages import ROWS, doubts, grid, printed, read, sheet, stored
from tests.support import needs_tesseract

ORIENTATION = 0x0112


def picture(data, number=1):
    return ImagePages(source_from_bytes("sheet", data)).picture(number)


@needs_tesseract
@pytest.mark.parametrize(
    ("turn", "skew", "dpi"), [(0, 1.3, 150), (90, -2.0, 600), (180, 7.0, 200), (270, -0.6, 300)]
)
def test_a_turned_and_skewed_page_is_read_upright(turn, skew, dpi):
    image = scanned(sheet(), 1, Quality("", dpi, skew, blur=0.15, noise=5, jpeg=70))
    data = stored(image.rotate(turn, expand=True), dpi=dpi)
    document = read(data)
    (info,) = document.pages
    assert (grid(document), doubts(document)) == (ROWS, {})
    assert (info.turn, info.ocr) == (turn, True)
    assert info.skew == pytest.approx(skew, abs=0.1)
    assert (info.width, info.height) == pytest.approx((pages.WIDTH, pages.HEIGHT), abs=1)

    box = pages.cells(document)[1, 1].lines[0].box
    assert box.x0 == pytest.approx(pages.COLUMNS[1] + 5, abs=2)
    assert box.top < pages.baseline_of(1) < box.bottom
    shown = page_image(source_from_bytes("sheet", data), info, 144).convert("L")
    spot = [round(2 * edge) for edge in box]
    ink, original = (np.ravel(page.crop(spot)) for page in (shown, printed(sheet(), 144)))
    assert np.corrcoef(ink, original)[0, 1] > 0.5


@pytest.mark.parametrize("form", ["JPEG", "PNG", "TIFF"])
@pytest.mark.parametrize(
    ("tag", "stored_as"),
    [
        (2, Image.Transpose.FLIP_LEFT_RIGHT),
        (3, Image.Transpose.ROTATE_180),
        (5, Image.Transpose.TRANSPOSE),
        (6, Image.Transpose.ROTATE_90),
        (8, Image.Transpose.ROTATE_270),
    ],
)
def test_the_orientation_tag_is_applied(form, tag, stored_as):
    upright = printed(sheet(), 100)
    exif = Image.Exif()
    exif[ORIENTATION] = tag
    shown = picture(stored(upright.transpose(stored_as), form, dpi=100, exif=exif)).image
    assert shown.size == upright.size
    assert np.mean(ImageChops.difference(shown, upright)) < 1.5


@needs_tesseract
def test_a_phone_photo_with_a_shadow_and_a_meaningless_resolution():
    levels = np.asarray(printed(sheet(), 300), np.float32)
    shadow = 0.75 + 0.2 * np.tanh(np.linspace(-9, 9, levels.shape[1]))
    desk = np.pad(levels * shadow, 90, constant_values=55)
    photo = Image.fromarray(np.dstack([desk, desk * 0.95, desk * 0.85]).astype(np.uint8))
    exif = Image.Exif()
    exif[ORIENTATION] = 6
    document = read(stored(photo.rotate(90, expand=True), "JPEG", dpi=72, exif=exif))
    assert (grid(document), doubts(document)) == (ROWS, {})
    assert document.pages[0].turn == 0


def seen_at_an_angle(surface):
    page = np.asarray(printed(sheet(), 250))
    height, width = page.shape
    flat = np.float32([(0, 0), (width, 0), (width, height), (0, height)])
    askew = flat + np.float32([(60, 30), (-50, 150), (-40, -110), (30, -20)])
    matrix = cv2.getPerspectiveTransform(flat, askew)
    photo = cv2.warpPerspective(page, matrix, (width, height), borderValue=surface)
    return stored(Image.fromarray(photo), "JPEG", dpi=72)


@needs_tesseract
def test_a_photo_taken_at_an_angle_is_squared_by_the_edges_of_the_paper():
    document = read(seen_at_an_angle(surface=60))
    assert (grid(document), doubts(document)) == (ROWS, {})


@needs_tesseract
def test_without_edges_to_square_it_by_no_number_of_such_a_photo_is_trusted():
    numbers = [w for w in pages.words(read(seen_at_an_angle(surface=255))) if "," in w.text]
    assert len(numbers) == 6
    assert all(word.doubt for word in numbers)


@needs_tesseract
def test_a_fax_with_pixels_twice_as_tall_as_wide():
    fine = printed(sheet(), 408)
    coarse = fine.resize((fine.width // 2, round(fine.height * 98 / 408)), Image.Resampling.BOX)
    fax = coarse.point(lambda level: 255 * (level > 150)).convert("1")
    document = read(stored(fax, "TIFF", dpi=(204, 98), compression="group3"))
    (info,) = document.pages
    assert (info.width, info.height) == pytest.approx((pages.WIDTH, pages.HEIGHT), abs=2)
    assert [row[1:] for row in grid(document)[1:]] == [row[1:] for row in ROWS[1:]]


@needs_tesseract
def test_a_fax_that_shows_shading_as_dots():
    dotted = printed(sheet(shades=[(0.8, 0), (1, 0), (0.88, 0)])).convert("1")
    document = read(stored(dotted, "TIFF", compression="group4"))
    assert grid(document) == ROWS


@needs_tesseract
def test_the_pages_of_a_tiff_come_in_order_with_progress():
    tables = [(ROWS[0], ("Grundpreis für den Monat", f"{n},50", f"{n}7,25")) for n in (3, 4, 5)]
    images = [printed(sheet(rows)) for rows in tables]
    images.insert(2, Image.new("L", images[0].size, 250))
    reports = []
    data = stored(images[0], "TIFF", save_all=True, append_images=images[1:])
    document = read(data, progress=lambda done, total: reports.append((done, total)))
    assert [info.number for info in document.pages] == [1, 2, 3, 4]
    assert [grid(document, page) for page in (1, 2, 4)] == tables
    assert reports == [(done, 4) for done in range(5)]


@pytest.mark.parametrize("mode", ["RGBA", "I;16", "CMYK", "P"])
def test_other_colour_modes_give_the_same_picture(mode):
    plain = printed(sheet(), 100)
    if mode == "RGBA":
        image = Image.new("RGBA", plain.size)
        image.putalpha(ImageChops.invert(plain))
    elif mode == "I;16":
        image = Image.fromarray(np.asarray(plain).astype(np.uint16) * 257)
    else:
        image = plain.convert(mode)
    shown = picture(stored(image, "TIFF", dpi=100)).image.convert("L")
    assert np.max(ImageChops.difference(shown, plain)) <= 1


def test_too_many_pixels_are_refused_by_the_header_alone():
    data = bytearray(stored(Image.new("L", (8, 8))))
    data[16:24] = struct.pack(">II", 60_000, 60_000)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    with pytest.raises(InputError, match="60,000 x 60,000 pixels, past the limit"):
        read(bytes(data))


def test_too_many_pixels_in_a_later_page_or_in_a_pdf_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_PIXELS", 10_000)
    small, large = Image.new("L", (50, 50)), printed(sheet(), 100)
    for data in (
        stored(small, "TIFF", save_all=True, append_images=[large]),
        pages.scan_pdf(large),
    ):
        with pytest.raises(InputError, match="pixels, past the limit"):
            read(data)


def test_too_many_pages_are_refused():
    dot = Image.new("1", (1, 1))
    data = stored(dot, "TIFF", save_all=True, append_images=[dot] * limits.MAX_PAGES)
    with pytest.raises(InputError, match="pages, past the limit"):
        read(data)


@pytest.mark.parametrize("form", ["JPEG", "TIFF"])
def test_an_image_that_is_cut_short_is_refused(form):
    data = stored(printed(sheet()), form)
    with pytest.raises(InputError, match=r"sheet: .*(damaged|cut short)"):
        read(data[: len(data) // 2])


@pytest.mark.filterwarnings("ignore:Corrupt EXIF")
def test_a_tiff_that_has_lost_its_last_page_is_refused():
    page = printed(sheet(), 100).convert("1")
    data = stored(page, "TIFF", compression="group4", save_all=True, append_images=[page])
    with pytest.raises(InputError, match="damaged or cut short"):
        read(data[: len(data) * 3 // 4])


@pytest.mark.parametrize(("size", "level"), [((1, 1), 255), ((900, 3), 0), ((600, 800), 0)])
def test_a_picture_without_print_has_no_blocks(size, level):
    assert read(stored(Image.new("L", size, level))).blocks == ()


def test_a_page_with_too_many_marks_is_refused_before_it_is_read(monkeypatch):
    monkeypatch.setattr(phrases, "MOST_PHRASES", 10)
    with pytest.raises(InputError, match=r"page 1 .* more than 10 separate marks"):
        read(stored(printed(sheet())))


def test_a_pdf_page_is_shown_at_the_resolution_asked_for():
    source = source_from_bytes("sheet", sheet())
    image = page_image(source, read(sheet()).pages[0], 144)
    assert image.size == (2 * pages.WIDTH, 2 * pages.HEIGHT)
    assert np.mean(ImageChops.difference(image.convert("L"), printed(sheet(), 144))) < 2
