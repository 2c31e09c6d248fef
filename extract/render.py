"""A page as a picture on which its boxes can be drawn."""

from PIL import Image

from tariffbook.extract.model import PageInfo
from tariffbook.extract.ocr.pictures import POINTS_PER_INCH, ImagePages, pdf_picture
from tariffbook.extract.pdfium import open_pdf
from tariffbook.sources.errors import InputError
from tariffbook.sources.model import Source


def page_image(source: Source, info: PageInfo, dpi: int) -> Image.Image:
    """The page turned upright and straightened, so that a point is `dpi / 72` pixels."""
    if source.kind == "pdf":
        with open_pdf(source) as pdf:
            picture = pdf_picture(source, pdf, info.number, dpi)
    elif source.kind == "image":
        picture = ImagePages(source).picture(info.number)
    else:
        raise InputError(source.name, "it has no pages to show", "open the original file instead")
    scale = picture.points_per_pixel * dpi / POINTS_PER_INCH
    size = (max(1, round(picture.image.width * scale)), max(1, round(picture.image.height * scale)))
    image = picture.image.convert("RGB").resize(size, Image.Resampling.LANCZOS)
    upright = image.rotate(-info.turn, expand=True)
    return upright.rotate(-info.skew, Image.Resampling.BICUBIC, fillcolor="white")
