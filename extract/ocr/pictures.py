"""The pages of an image file or a PDF as pictures, the way a viewer shows them."""

import io
import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import pypdfium2
from PIL import (
    ExifTags,
    Image,
    ImageFile,
    ImageOps,
    JpegImagePlugin,
    PngImagePlugin,
    TiffImagePlugin,
)

from tariffbook.extract.ocr.photos import squared
from tariffbook.extract.pdfium import PDFIUM
from tariffbook.sources.errors import InputError
from tariffbook.sources.limits import MAX_PAGES, check_pages, check_pixels
from tariffbook.sources.model import Source

POINTS_PER_INCH = 72
A4_WIDTH = 595.0
PAPER_WIDTHS = (250.0, 900.0)
"""Points, from A6 to A3. A resolution tag that gives another width is a camera's default."""
OUTLINE_DPI = 300
"""For pages that hold no scan, whose letters are drawn."""
MOST_PIXELS = 18_000_000
"""A4 at 430 dpi or A3 at 300. Finer pictures read no better and are reduced."""
SCAN_COVER = 0.5
"""The share of a PDF page that an image must cover to set the page's resolution."""

_DECODERS = (
    PngImagePlugin.PngImageFile,
    JpegImagePlugin.JpegImageFile,
    TiffImagePlugin.TiffImageFile,
)
_DAMAGE = (OSError, SyntaxError, ValueError, EOFError, TypeError, IndexError, struct.error)


@dataclass(frozen=True, slots=True)
class Picture:
    """One page, in square pixels."""

    number: int
    image: Image.Image
    points_per_pixel: float


class ImagePages:
    """A PNG, a JPEG or the pages of a TIFF. Sizes are checked before anything is decoded."""

    def __init__(self, source: Source) -> None:
        self._name = source.name
        with self._decoding():
            self._file = _open_image(source.data)
            self.count = self._check_pages()

    def picture(self, number: int) -> Picture:
        with self._decoding():
            self._file.seek(number - 1)
            across, down = self._resolution()
            # Each copy of the largest picture allowed takes half a gigabyte.
            tagged = self._file.getexif().get(ExifTags.Base.Orientation, 1) != 1
            self._file.load()
            image = _on_white(ImageOps.exif_transpose(self._file) if tagged else self._file)
        # A fax has twice as many pixels to the inch across as down.
        finest = max(across, down)
        width, height = image.width * finest / across, image.height * finest / down
        paper = min(width, height) * POINTS_PER_INCH / finest
        if not PAPER_WIDTHS[0] <= paper <= PAPER_WIDTHS[1]:
            paper = A4_WIDTH
        shrink = min(1.0, math.sqrt(MOST_PIXELS / (width * height)))
        size = (max(1, round(width * shrink)), max(1, round(height * shrink)))
        image = squared(image.resize(size, Image.Resampling.BICUBIC))
        return Picture(number, image, paper / min(image.size))

    def _check_pages(self) -> int:
        count = 0
        while count <= MAX_PAGES:
            try:
                self._file.seek(count)
            except EOFError:
                break
            check_pixels(self._name, *self._file.size)
            count += 1
            if self._file.format != "TIFF":
                break
        if count > MAX_PAGES:
            check_pages(self._name, getattr(self._file, "n_frames", count))
        return count

    def _resolution(self) -> tuple[float, float]:
        """Pixels to the inch across and down, once the orientation tag is applied."""
        info = self._file.info
        across, down = (float(dots) for dots in info.get("dpi") or info.get("resolution") or (1, 1))
        if not (across > 0 and down > 0 and 0.2 < across / down < 5):
            return 1.0, 1.0
        on_its_side = self._file.getexif().get(ExifTags.Base.Orientation, 1) in (5, 6, 7, 8)
        return (down, across) if on_its_side else (across, down)

    @contextmanager
    def _decoding(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            raise InputError(
                self._name, "the image is damaged or cut short", "scan or export it again"
            ) from error


def _open_image(data: bytes) -> ImageFile.ImageFile:
    # Image.open would apply Pillow's own pixel limit, which is not the one that we state.
    for decoder in _DECODERS:
        try:
            return decoder(io.BytesIO(data))
        except SyntaxError:
            continue
    raise SyntaxError("neither PNG, JPEG nor TIFF")


def _on_white(image: Image.Image) -> Image.Image:
    """Eight-bit grey or colour, with paper behind whatever is transparent."""
    if image.mode.startswith("I"):
        return image.convert("I").point(lambda level: level / 257).convert("L")
    if image.has_transparency_data:
        paper = Image.new("RGBA", image.size, "white")
        return Image.alpha_composite(paper, image.convert("RGBA")).convert("RGB")
    if image.mode in ("L", "RGB"):
        return image
    return image.convert("L" if image.mode == "1" else "RGB")


def pdf_picture(
    source: Source, pdf: pypdfium2.PdfDocument, number: int, dpi: float | None = None
) -> Picture:
    """A PDF page, by default at the resolution of the scan that it holds."""
    with PDFIUM:
        try:
            page = pdf[number - 1]
            try:
                width, height = page.get_size()
                scan_scale = _scan_scale(source, page)
                scale = dpi / POINTS_PER_INCH if dpi else scan_scale
                scale = min(scale, math.sqrt(MOST_PIXELS / (width * height)))
                bitmap = page.render(scale=scale)
                image = bitmap.to_pil().copy()
                bitmap.close()
            finally:
                page.close()
        except pypdfium2.PdfiumError as error:
            raise InputError(
                source.name, f"page {number} is damaged", "download or export the file again"
            ) from error
    return Picture(number, image, width / image.width)


def _scan_scale(source: Source, page: pypdfium2.PdfPage) -> float:
    """Pixels to the point at which a page is best rendered."""
    area = math.prod(page.get_size())
    scales, drawn = [], 0
    for part in page.get_objects():
        if part.type != pypdfium2.raw.FPDF_PAGEOBJ_IMAGE:
            drawn += part.type == pypdfium2.raw.FPDF_PAGEOBJ_PATH
            continue
        width, height = part.get_px_size()
        check_pixels(source.name, width, height)
        left, bottom, right, top = part.get_bounds()
        covered = (right - left) * (top - bottom)
        if covered > SCAN_COVER * area:
            scales.append(math.sqrt(width * height / covered))
    # A coarse image may be no more than the backdrop of sharper things.
    if len(scales) == 1 and not drawn and scales[0] >= 1.5:
        return scales[0]
    return max([*scales, OUTLINE_DPI / POINTS_PER_INCH])
