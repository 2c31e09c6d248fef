"""Brings a page's lines level and its letters to a size that the later steps expect."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from tariffbook.extract.ocr.raster import Raster, as_mask, blobs, closed, dilated, scaled

LETTER_PIXELS = (20.0, 28.0)
"""Smaller letters are enlarged so that marks and commas have a shape; larger only cost time."""
MOST_PIXELS = 24_000_000
MAX_SKEW = 15.0
LEAST_SKEW = 0.03
"""Degrees. Below this a line drifts by one pixel across the page, and turning would only blur."""
FEWEST_LETTERS = 3


@dataclass(frozen=True, slots=True)
class Level:
    """A page whose lines run across. It may still be upside down."""

    grey: Raster
    letter: float
    """The height of a capital of the body text, in pixels."""
    zoom: float
    """Pixels here to one pixel of the picture."""
    turn: int
    skew: float


def straighten(grey: Raster) -> Level | None:
    """The page level and at working size, or None if nothing on it looks like a letter."""
    grey = _descreened(grey)
    mask, boxes = _letters(grey)
    if len(boxes) < FEWEST_LETTERS:
        return None
    sideways = _runs_down(mask, boxes)
    if sideways:
        grey, mask = (cv2.rotate(image, cv2.ROTATE_90_CLOCKWISE) for image in (grey, mask))
    extents = boxes[:, 2] - boxes[:, 0] if sideways else boxes[:, 3] - boxes[:, 1]
    # Capitals, digits and letters with ascenders are the taller third or more of any text.
    letter = float(np.percentile(extents, 72))
    skew = _skew(grey, mask)
    zoom = min(max(letter, LETTER_PIXELS[0]), LETTER_PIXELS[1]) / letter
    zoom = min(zoom, math.sqrt(MOST_PIXELS / grey.size))
    level = _rotated(scaled(grey, zoom, zoom), skew)
    return Level(level, letter * zoom, zoom, 90 * sideways, skew)


def _descreened(grey: Raster) -> Raster:
    """Turns the dots by which a fax shows shading back into grey, and rounds its letters."""
    sample = grey[::4, ::4]
    if np.mean((sample > 40) & (sample < 215)) > 0.25 * np.mean(sample <= 40):
        return grey
    dots = np.zeros(grey.shape, np.uint8)
    for mask in (grey < 128, grey >= 128):
        boxes = blobs(as_mask(mask))[1]
        tiny = boxes[boxes[:, 4] <= 6]
        dots[tiny[:, 1], tiny[:, 0]] = 255
    screened = dilated(as_mask(cv2.blur(dots, (31, 31)) >= 3), 15, 15)
    smooth = cv2.GaussianBlur(grey, (0, 0), 0.6)
    if not screened.any():
        return smooth
    return np.where(screened, cv2.GaussianBlur(grey, (0, 0), 1.4), smooth)


def _letters(grey: Raster) -> tuple[Raster, Raster]:
    """A rough mask of dark letters, and their boxes."""
    window = max(15, min(grey.shape) // 60) | 1
    smooth = cv2.blur(grey, (2, 2))
    depth = cv2.subtract(closed(smooth, window, window), smooth)
    threshold, _ = cv2.threshold(depth, 0, 1, cv2.THRESH_OTSU)
    mask = as_mask(depth > max(threshold, 30))
    labels, boxes = blobs(mask)
    width, height = boxes[:, 2] - boxes[:, 0], boxes[:, 3] - boxes[:, 1]
    long, short = np.maximum(width, height), np.minimum(width, height)
    keep = (long >= 6) & (short >= 2) & (long < 12 * short) & (long < max(grey.shape) / 4)
    if keep.any():
        # Weighing by size keeps a cloud of specks from passing for the body text.
        usual = np.median(np.repeat(short[keep], np.minimum(short[keep], 20)))
        keep &= (long > 0.6 * usual) & (short < 4 * usual)
    inked = np.flatnonzero(mask.view(bool))
    mask.flat[inked] = keep[labels.flat[inked] - 1]
    return mask, boxes[keep]


def _runs_down(mask: Raster, boxes: Raster) -> bool:
    """Whether the lines run down the page: letters stand closer along a line than across it."""
    size = np.median(np.minimum(boxes[:, 2] - boxes[:, 0], boxes[:, 3] - boxes[:, 1]))
    small = np.ascontiguousarray(mask[::2, ::2])
    reach = max(3.0, 0.6 * float(size))
    lengths = []
    for image in (small, np.ascontiguousarray(small.T)):
        words = blobs(dilated(image, reach, 1))[1]
        lengths.append(np.mean((words[:, 2] - words[:, 0]) / (words[:, 3] - words[:, 1] + 2)))
    return bool(lengths[1] > lengths[0])


def _skew(grey: Raster, letters: Raster) -> float:
    """The clockwise turn at which the ink falls into the sharpest rows."""
    rough = _sharpest(letters, np.arange(-MAX_SKEW, MAX_SKEW, 0.3))
    # Rules and the edges of bands are surer than columns of words whose lines need not match.
    # The rim is left out, since a scanner's own edge is level however the paper lay.
    rim = min(grey.shape) // 40
    smooth = cv2.blur(grey, (5, 1))[rim : len(grey) - rim]
    tops = as_mask(cv2.subtract(smooth[:-2], smooth[2:]) > 36)
    edges = tops if tops.any() else letters
    near = _sharpest(edges, rough + np.arange(-0.9, 0.91, 0.1))
    best = _sharpest(edges, near + np.arange(-0.1, 0.11, 0.02))
    return round(best, 2) if abs(best) >= LEAST_SKEW else 0.0


def _sharpest(mask: Raster, angles: Raster) -> float:
    points = cv2.findNonZero(mask).reshape(-1, 2)
    chance = np.random.default_rng(0)
    xs, ys = points[chance.integers(len(points), size=40_000)].astype(np.float32).T
    # Without this jitter the pixel grid itself would favour an angle of 0.
    ys = ys + chance.random(len(ys), np.float32)

    def sharpness(degrees: float) -> float:
        rows = ys + xs * math.tan(math.radians(degrees))
        return float(np.square(np.bincount((rows - rows.min()).astype(np.int32))).sum())

    return float(max(angles.tolist(), key=sharpness))


def _rotated(grey: Raster, degrees: float) -> Raster:
    if not degrees:
        return grey
    height, width = grey.shape
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), -degrees, 1)
    paper = float(np.percentile(grey[::16, ::16], 90))
    return cv2.warpAffine(grey, matrix, (width, height), flags=cv2.INTER_CUBIC, borderValue=paper)
