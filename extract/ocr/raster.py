"""The few operations on grey images that every step of scan reading uses.

Lengths in this package are given in letters: the height of a capital in the page's body text.
"""

from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

Raster = NDArray[Any]
"""Eight-bit levels, or a mask of 0 and 1."""


class Patch(NamedTuple):
    """A rectangle of pixels; `right` and `bottom` lie just outside it."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    def of(self, image: Raster) -> Raster:
        return image[max(0, self.top) : max(0, self.bottom), max(0, self.left) : max(0, self.right)]

    def grown(self, across: float, down: float) -> "Patch":
        x, y = round(across), round(down)
        return Patch(self.left - x, self.top - y, self.right + x, self.bottom + y)

    def within(self, image: Raster) -> "Patch":
        height, width = image.shape
        return Patch(
            max(self.left, 0), max(self.top, 0), min(self.right, width), min(self.bottom, height)
        )

    def moved(self, across: int, down: int) -> "Patch":
        return Patch(self.left + across, self.top + down, self.right + across, self.bottom + down)

    def transposed(self) -> "Patch":
        return Patch(self.top, self.left, self.bottom, self.right)


def _kernel(width: float, height: float) -> Raster:
    # Odd sides have a centre, so that an opening or closing shifts nothing.
    return np.ones((int(height) | 1, int(width) | 1), np.uint8)


def dilated(image: Raster, width: float, height: float) -> Raster:
    return cv2.dilate(image, _kernel(width, height))


def eroded(image: Raster, width: float, height: float) -> Raster:
    return cv2.erode(image, _kernel(width, height))


def opened(image: Raster, width: float, height: float) -> Raster:
    """Without the bright shapes that a rectangle of this size does not fit into."""
    return dilated(eroded(image, width, height), width, height)


def closed(image: Raster, width: float, height: float) -> Raster:
    """Without the dark shapes that a rectangle of this size does not fit into."""
    return eroded(dilated(image, width, height), width, height)


def as_mask(truth: Raster) -> Raster:
    return truth.view(np.uint8) if truth.dtype == bool else truth.astype(np.uint8)


def scaled(image: Raster, across: float, down: float) -> Raster:
    size = (max(1, round(image.shape[1] * across)), max(1, round(image.shape[0] * down)))
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if down < 1 else cv2.INTER_CUBIC)


def labelled(mask: Raster) -> Raster:
    """For each pixel the number of its connected shape, from 1."""
    return cv2.connectedComponents(mask, connectivity=8)[1]


def blobs(mask: Raster) -> tuple[Raster, Raster]:
    """Connected shapes: each pixel's number (from 1), and left, top, right, bottom, area rows."""
    count, labels = cv2.connectedComponents(mask, connectivity=8)
    # OpenCV's own statistics visit every pixel and cost five times as much as these runs.
    padded = cv2.copyMakeBorder(mask, 0, 0, 1, 1, cv2.BORDER_CONSTANT).ravel()
    rows, columns = np.divmod(np.flatnonzero(padded[1:] != padded[:-1]), mask.shape[1] + 2)
    rows, starts, ends = rows[::2], columns[::2], columns[1::2]
    shapes: Raster = labels[rows, starts] - 1
    stats = np.zeros((5, count - 1), np.int64)
    stats[:2] = max(mask.shape)
    np.minimum.at(stats[0], shapes, starts)
    np.minimum.at(stats[1], shapes, rows)
    np.maximum.at(stats[2], shapes, ends)
    np.maximum.at(stats[3], shapes, rows + 1)
    np.add.at(stats[4], shapes, ends - starts)
    return labels, stats.T


def patches(mask: Raster) -> list[Patch]:
    """The bounds of each connected shape, in the order of their numbers."""
    return [Patch(*row) for row in blobs(mask)[1][:, :4].tolist()]


def columns_with(truth: Raster) -> Raster:
    """Which columns hold a true value."""
    return np.asarray(truth.any(axis=0))


def runs(truth: Raster) -> list[tuple[int, int]]:
    """Start and end of each stretch of true values."""
    padded = np.zeros(len(truth) + 2, bool)
    padded[1:-1] = truth
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
