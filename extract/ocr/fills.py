"""Finds the shaded rectangles in the ground of a page."""

import cv2
import numpy as np

from tariffbook.extract.ocr.raster import (
    Patch,
    Raster,
    as_mask,
    blobs,
    closed,
    dilated,
    eroded,
    opened,
    runs,
)

FAINTEST = 250
FAINTEST_WHOLE = 245
"""A paler fill is found only in parts, which mislead more than none."""
FAINTEST_SMALL = 235
EDGE = 4
"""The least step in grey between two fills."""
SAME_SHADE = 0.06
STEP = 2
"""Every second pixel is enough for shapes this large."""


def find_fills(ground: Raster, letter: float) -> list[tuple[Patch, float]]:
    """Shaded rectangles with their shade, from 0 for black to 1 for white."""
    coarse = np.ascontiguousarray(ground[::STEP, ::STEP])
    side = letter / STEP
    labels, boxes = blobs(opened(as_mask((coarse < FAINTEST) & (_edges(coarse, side) == 0)), 3, 3))
    fills = []
    for number, row in enumerate(boxes[:, :4].tolist(), 1):
        zone = Patch(*row)
        # A blurred word darkens the ground too, but no more than its own small patch.
        if zone.width < 2 * side or zone.height < (1.5 if zone.width < 6 * side else 0.8) * side:
            continue
        for part in _rectangles(as_mask(zone.of(labels) == number), side):
            patch = part.moved(zone.left, zone.top)
            shade = float(np.median(patch.of(coarse)))
            # Grain and blur leave small, faint patches.
            if shade < (
                FAINTEST_WHOLE if patch.width * patch.height > 20 * side**2 else FAINTEST_SMALL
            ):
                fills.append((Patch(*(edge * STEP for edge in patch.grown(1, 1))), shade / 255))
    return [fill for fill in _without_seams(fills, ground, letter) if _is_printed(ground, fill[0])]


def _without_seams(
    fills: list[tuple[Patch, float]], ground: Raster, letter: float
) -> list[tuple[Patch, float]]:
    """Joins parts of one band that only the grain of the scan had parted."""
    whole: list[tuple[Patch, float]] = []
    for patch, shade in sorted(fills):
        for index, (last, last_shade) in enumerate(whole):
            level = abs(last.top - patch.top) + abs(last.bottom - patch.bottom) < 0.6 * letter
            if not (
                level
                and patch.left - last.right < 0.6 * letter
                and abs(shade - last_shade) < SAME_SHADE
            ):
                continue
            seam = Patch(min(last.right, patch.left) - 3, patch.top, patch.left + 3, patch.bottom)
            if np.median(seam.of(ground), axis=0).max() <= 255 * max(shade, last_shade) + EDGE:
                whole[index] = (last._replace(right=max(last.right, patch.right)), last_shade)
                break
        else:
            whole.append((patch, shade))
    return whole


def _edges(ground: Raster, side: float) -> Raster:
    """Long steps in the ground. Where ink was taken out it is rough, but only over short runs."""
    found = np.zeros(ground.shape, np.uint8)
    for along, across in (((2 * side, 1.0), (1, 3)), ((1.0, 1.3 * side), (3, 1))):
        smooth = cv2.blur(ground, (5, 1) if along[0] > 1 else (1, 5))
        steps = cv2.subtract(dilated(smooth, *across), eroded(smooth, *across))
        long = opened(as_mask(steps > EDGE), *along)
        # Edges fade where they cross.
        found |= closed(long, *(min(length, side) for length in along))
    return found


def _rectangles(inside: Raster, side: float) -> list[Patch]:
    """A zone as rectangles: a header row with a shaded first column is two, a logo none."""
    height, width = inside.shape
    margin = round(2 * side)
    inside = closed(np.pad(inside, margin), margin, margin)[margin:-margin, margin:-margin]
    if inside.mean() > 0.88:
        return [Patch(0, 0, width, height)]
    changes = np.abs(np.diff(inside.astype(np.int8), axis=0, prepend=0)).sum(axis=1)
    return [
        Patch(left, top, right, bottom)
        for top, bottom in runs(changes < 0.5 * side)
        for left, right in runs(inside[top:bottom].mean(axis=0) > 0.9)
        if right - left >= 2 * side and bottom - top >= side
    ]


def _is_printed(ground: Raster, patch: Patch) -> bool:
    """Whether the shade ends in steps, as a printed fill does and no shadow."""
    steps = 0
    for image, side in ((ground, patch), (ground.T, patch.transposed())):
        for row in (side.top, side.bottom):
            rim = Patch(side.left, row - 5, side.right, row + 5).of(image)[:, ::4]
            if len(rim) > 3 and rim.size:
                levels = np.median(rim, axis=1)
                steps += np.abs(levels[3:] - levels[:-3]).max() > EDGE
    # One side of a small fill may go on as another, but a large one may be a page in shadow.
    return steps >= (3 if patch.width * patch.height < 0.15 * ground.size else 4)
