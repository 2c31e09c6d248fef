"""Prints PDF pages to images of a chosen quality, as a scanner or a fax would."""

import io
from dataclasses import dataclass

import numpy as np
import pypdfium2
from PIL import Image, ImageFilter

MASTER_DPI = 400
"""Pages are drawn finer than they are scanned, so that no letter is fitted to the pixel grid."""


@dataclass(frozen=True, slots=True)
class Quality:
    name: str
    dpi: int
    skew: float = 0.0
    """Degrees."""
    blur: float = 0.0
    """The radius in points."""
    noise: float = 0.0
    """The standard deviation in grey levels."""
    jpeg: int = 95


LADDER = (
    Quality("fine", 600, skew=0.2, blur=0.05, noise=2, jpeg=90),
    Quality("good", 300, skew=0.6, blur=0.12, noise=4, jpeg=80),
    Quality("office", 200, skew=-1.5, blur=0.2, noise=6, jpeg=60),
    Quality("poor", 150, skew=2.5, blur=0.3, noise=9, jpeg=45),
    Quality("bad", 120, skew=-3.5, blur=0.42, noise=12, jpeg=30),
    Quality("ruined", 90, skew=4.0, blur=0.55, noise=14, jpeg=25),
)


def scanned(pdf: bytes, number: int, quality: Quality, seed: int = 0) -> Image.Image:
    """One page in grey: askew, blurred, unevenly lit, grainy and compressed."""
    dpi = max(MASTER_DPI, quality.dpi)
    with pypdfium2.PdfDocument(pdf) as document:
        page = document[number - 1].render(scale=dpi / 72, grayscale=True).to_pil().copy()
    page = page.rotate(quality.skew, Image.Resampling.BILINEAR, fillcolor=255)
    size = (round(page.width * quality.dpi / dpi), round(page.height * quality.dpi / dpi))
    page = page.resize(size, Image.Resampling.BOX)
    page = page.filter(ImageFilter.GaussianBlur(quality.blur * quality.dpi / 72))
    light = np.linspace(0.97, 0.88, page.width, dtype=np.float32)
    grain = np.random.default_rng(seed).standard_normal(size[::-1], np.float32) * quality.noise
    levels = np.clip(np.asarray(page) * light + grain, 0, 255).astype(np.uint8)
    stored = io.BytesIO()
    Image.fromarray(levels).save(stored, "JPEG", quality=quality.jpeg, dpi=(quality.dpi,) * 2)
    return Image.open(stored)
