"""Parts the ink from the ground that it stands on: uneven paper, shaded cells, dark bands."""

from dataclasses import dataclass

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
    labelled,
    opened,
    patches,
)

STROKE = 1.05
"""Letters. Anything thicker both ways is ground, not ink."""
PAPER = 240
"""The level that paper is brought to, which leaves room for grain above it."""
SHADED = 190
"""White letters need a ground at least this dark."""
MOST_SHADES = 3
"""Of ground under light letters, within one connected area."""
RIM = 3
"""Pixels over which the edge of a band is blurred."""
DARK = 100
"""On a ground this dark, whatever is printed is light."""


@dataclass(frozen=True, slots=True)
class Layers:
    ink: Raster
    """0 is bare ground and 255 the fullest ink, whether it was printed dark or light."""
    ground: Raster
    """255 is paper, however it was lit."""
    blots: Raster
    """A mask of ink too thick for a letter and too small for a band."""


def separate(grey: Raster, letter: float) -> Layers:
    even = cv2.GaussianBlur(cv2.divide(grey, _paper(grey), scale=PAPER), (3, 3), 0.6)
    stroke = STROKE * letter
    ground = closed(even, stroke, stroke)
    ink = cv2.divide(cv2.subtract(ground, even), np.maximum(ground, DARK), scale=255)
    for band, inside in _reversed_bands(even, letter):
        levels = band.of(even)
        floor = opened(levels, stroke, stroke)
        room = np.maximum(PAPER - floor.astype(np.float32), 70)
        # Cells of one colour that abut leave faint seams, which are no rules.
        light = np.clip(((levels.astype(np.float32) - floor) / room - 0.12) * 290, 0, 255)
        # The band's own blurred rim is ink to neither side.
        rim = 2 * RIM + 1
        light *= eroded(inside, rim, rim)
        np.copyto(band.of(ink), light.astype(np.uint8), where=dilated(inside, rim, rim) > 0)
        np.copyto(band.of(ground), floor, where=inside > 0)
    blots = _take_blots(ground, ink, letter)
    # Grain makes bare paper look faintly inked.
    grain = int(np.median(ink[::8, ::8]))
    white = max(200.0, float(np.percentile(ground[::8, ::8], 80)))
    return Layers(
        np.maximum(ink, grain) - grain, cv2.convertScaleAbs(ground, alpha=255 / white), blots
    )


def _take_blots(ground: Raster, ink: Raster, letter: float) -> Raster:
    """Takes out of both layers the dark patches with no letters in them, which may hide a price."""
    blots = np.zeros(ground.shape, np.uint8)
    for coarse in patches(as_mask(ground[::3, ::3] < DARK)):
        patch = Patch(*(3 * edge for edge in coarse))
        if patch.width > 10 * letter or patch.height > 3.5 * letter:
            continue
        around = patch.grown(0.6 * letter, 0.6 * letter).within(ground)
        dark = as_mask(around.of(ground) < DARK)
        core = eroded(dark, 2 * RIM, 2 * RIM) > 0
        if core.any() and np.mean(around.of(ink)[core] > 128) < 0.02:
            around.of(blots)[:] |= dark
            np.copyto(around.of(ink), 0, where=dilated(dark, 2 * RIM, 2 * RIM) > 0)
            around.of(ground)[:] = np.percentile(around.of(ground), 90)
    return blots


def _paper(grey: Raster) -> Raster:
    """How bright bare paper is at each spot: a smooth surface laid over the brightest parts."""
    height, width = grey.shape
    coarse = cv2.resize(cv2.blur(grey, (3, 3)), (384, 384), interpolation=cv2.INTER_NEAREST)
    levels = np.percentile(coarse.reshape(32, 12, 32, 12), 85, axis=(1, 3)).ravel()
    y, x = (axis.ravel() for axis in np.mgrid[-1:1:32j, -1:1:32j])
    terms = np.stack([x**i * y**j for i in range(3) for j in range(3 - i)], axis=1)
    bare = levels > 0.6 * np.percentile(levels, 95)
    surface = levels
    for _ in range(6):
        surface = terms @ np.linalg.lstsq(terms[bare], levels[bare], rcond=None)[0]
        bare = levels > surface - 3
    lit = np.clip(surface, 60, 255).reshape(32, 32).astype(np.uint8)
    return np.asarray(cv2.resize(lit, (width, height), interpolation=cv2.INTER_LINEAR))


def _reversed_bands(even: Raster, letter: float) -> list[tuple[Patch, Raster]]:
    """The areas in which light ink stands on a darker ground, each with its mask."""
    shaded = as_mask(even < SHADED)
    # Even the tightest band has an unbroken strip above or below its letters.
    seeds = opened(shaded, 3 * letter, 0.25 * letter)
    bands = []
    for around in patches(dilated(seeds[::4, ::4], letter, letter)):
        area = Patch(*(4 * edge for edge in around))
        holes = _letter_holes(area.of(shaded), letter)
        labels, boxes = blobs(opened(area.of(shaded) | holes, 2 * letter, 1.2 * letter))
        for number, (left, top, right, bottom, size) in enumerate(boxes.tolist(), 1):
            width, height = right - left, bottom - top
            # The letters of a poster's headline are solid too, but neither long nor square.
            if width < 8 * letter and size < 0.95 * width * height:
                continue
            zone = Patch(left, top, right, bottom).grown(2 * RIM, 2 * RIM).within(labels)
            band = zone.moved(area.left, area.top)
            inside = _reversed_part(
                band.of(even), zone.of(labels) == number, zone.of(holes), letter
            )
            if inside.any():
                bands.append((band, inside))
    return bands


def _reversed_part(levels: Raster, solid: Raster, holes: Raster, letter: float) -> Raster:
    """The part of a shaded area that is dark, or that has light letters in it."""
    smooth = cv2.blur(levels, (3, 3))
    found = np.zeros_like(holes)
    # Tight lines of bold type run together too, but leave no flat ground.
    flat = (dilated(smooth, 3, 3) - eroded(smooth, 3, 3) < 16) & (levels < SHADED)
    if np.mean(flat[solid]) < 0.35:
        return found
    if np.median(smooth[solid]) <= DARK:
        dark = closed(as_mask(levels < DARK), letter, letter)
        found = dilated(opened(dark, 2 * letter, 1.2 * letter), 5, 5)
    lettering = dilated(holes & solid, 7, 7)
    # Grain makes holes too, in a shade that is close to the limit, but only faint ones.
    seeds = opened(holes & solid & (smooth > SHADED + 15), 1, 3) & (1 - found)
    for _ in range(MOST_SHADES):
        around = (dilated(seeds, letter, letter) > lettering) & solid
        if not around.any() or (shade := np.median(smooth[around])) > SHADED - 15:
            break
        if np.mean(np.abs(smooth[around] - shade) < 25) < 0.7:
            break
        alike = closed(as_mask(np.abs(smooth - shade) < 25) | lettering, 7, 7)
        labels = labelled(opened(alike, 2 * letter, 1.2 * letter))
        found |= dilated(as_mask(np.isin(labels, labels[seeds > 0]) & (labels > 0)), 3, 3)
        seeds &= 1 - found
    return as_mask(found & solid)


def _letter_holes(shaded: Raster, letter: float) -> Raster:
    """Light shapes that shading encloses and that are as thin as letters, unlike a white cell."""
    labels, boxes = blobs(1 - shaded)
    width, height = boxes[:, 2] - boxes[:, 0], boxes[:, 3] - boxes[:, 1]
    thin = np.append(False, (height < 5 * letter) & (width < 20 * letter))
    thin[labels[eroded(1 - shaded, 0.9 * letter, 0.9 * letter) > 0]] = False
    return np.take(as_mask(thin), labels)
