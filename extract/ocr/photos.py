"""Squares up a sheet that was photographed at an angle against a darker surface."""

import cv2
import numpy as np
from PIL import Image

from tariffbook.extract.ocr.raster import Raster

PREVIEW = 800
"""Pixels along the longer side in which the paper is looked for."""
LEAST_COVER = 0.3
LEAST_TAPER = 0.01
"""How much two opposite edges must differ. A true rectangle may be a white box on a dark page."""
TRIM = 0.006
"""The share of the paper's rim that is left off, since it is blurred into the surface."""


def squared(photo: Image.Image) -> Image.Image:
    """The paper alone as a rectangle, or the picture unchanged if it shows no such paper."""
    corners = _corners(photo)
    if corners is None:
        return photo
    top, right, bottom, left = np.linalg.norm(corners - np.roll(corners, -1, axis=0), axis=1)
    if max(abs(top / bottom - 1), abs(left / right - 1)) < LEAST_TAPER:
        return photo
    width, height = round(max(top, bottom)), round(max(left, right))
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * (1 + 2 * TRIM) - TRIM
    matrix = cv2.getPerspectiveTransform(corners, (square * (width, height)).astype(np.float32))
    flat = cv2.warpPerspective(np.asarray(photo), matrix, (width, height), flags=cv2.INTER_CUBIC)
    return Image.fromarray(flat)


def _corners(photo: Image.Image) -> Raster | None:
    """The paper's corners, clockwise from the top left, if all four are in the picture."""
    step = max(photo.size) // PREVIEW + 1
    grey = np.asarray(photo.reduce(step).convert("L"))
    _, bright = cv2.threshold(grey, 0, 1, cv2.THRESH_OTSU)
    rim = np.concatenate([bright[0], bright[-1], bright[:, 0], bright[:, -1]])
    outlines, _ = cv2.findContours(bright, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    if rim.mean() > 0.1 or not outlines:
        return None
    paper = max(outlines, key=cv2.contourArea)
    shape = cv2.approxPolyDP(paper, 0.02 * cv2.arcLength(paper, True), True).reshape(-1, 2)
    area = cv2.contourArea(paper)
    if len(shape) != 4 or area < max(LEAST_COVER * grey.size, 0.95 * cv2.contourArea(shape)):
        return None
    x, y = (shape - shape.mean(axis=0)).T
    return np.asarray((shape[np.argsort(np.arctan2(y, x))] + 0.5) * step, np.float32)
