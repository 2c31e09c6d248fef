"""Finds the ruled lines of a page and takes them out of its ink."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from tariffbook.extract.ocr.raster import (
    Patch,
    Raster,
    as_mask,
    blobs,
    closed,
    dilated,
    opened,
    patches,
)

FAINTEST = 14
"""The least ink that a rule has all along it."""
PALE = 70
SHORTEST_ACROSS = 2.0
"""Letters. A dash is shorter, and the line through a struck-out "9,95" is longer."""
SHORTEST_DOWN = 1.25
FREE_DOWN = 3.5
"""A shorter upright line may be the stem of a letter, unless it runs from edge to edge."""
THICKEST = 0.8
GAP = 0.5
"""Letters. A fax breaks thin lines; pieces this close are one rule."""
STRETCH = 8
"""Letters. A line may drift over a page, but hardly within this length."""


@dataclass(frozen=True, slots=True)
class Ruling:
    across: list[Patch]
    down: list[Patch]
    text: Raster
    """The ink without the rules."""


class _Line(NamedTuple):
    bounds: Patch
    stretches: list[Patch]


def find_rules(ink: Raster, fills: list[Patch], letter: float) -> Ruling:
    text = ink.copy()
    across = []
    for line in _lines(
        ink, _hairlines(ink, letter), SHORTEST_ACROSS * letter, GAP * letter, letter
    ):
        if not _is_bar_of_letter(line.bounds, ink, letter):
            across.append(line.bounds)
            _erase(text, line)
    edges = _edges(ink.shape, across, fills, letter)
    down = []
    hairlines = _hairlines(cv2.transpose(text), letter)
    pale = hairlines * (dilated(hairlines, letter, 7) < PALE)
    hairlines = np.maximum(hairlines, closed(pale, GAP * letter, 1))
    # Only pale gaps are bridged, or a 1 in a merged cell would become part of the rule above it.
    for line in _lines(cv2.transpose(ink), hairlines, SHORTEST_DOWN * letter, 1, letter):
        if _is_upright_rule(line, edges, letter):
            down.append(line.bounds.transposed())
            _erase(text.T, line)
    for ragged in _ragged_uprights(text, edges, letter):
        down.append(ragged)
        ragged.grown(1, 0).of(text)[:] = 0
    return Ruling(across, down, text)


def _edges(
    shape: tuple[int, ...], across: list[Patch], fills: list[Patch], letter: float
) -> Raster:
    """A mask of what an upright rule may end at."""
    edges = np.zeros(shape, np.uint8)
    for line in across:
        line.grown(0.3 * letter, 0).of(edges)[:] = 1
    for fill in fills:
        for row in (fill.top, fill.bottom):
            Patch(fill.left, row, fill.right, row).grown(0.3 * letter, 2).of(edges)[:] = 1
    return edges


def _lines(ink: Raster, hairlines: Raster, length: float, gap: float, letter: float) -> list[_Line]:
    """Thin, even strokes that run across the image."""
    # Thickening lets a line wander by a pixel, as it does after straightening.
    thick = np.maximum(cv2.blur(dilated(ink, 1, 3), (3, 1)), hairlines)
    least = opened(thick, length, 1)
    ridge = cv2.subtract(least, opened(least, 1, THICKEST * letter + 2))
    # The feet of blurred letters also run together, but with far more ink in places than in others.
    even = cv2.addWeighted(least, 1.0, cv2.blur(thick, (int(length), 1)), -0.55, 0) > 0
    core = cv2.addWeighted(ridge, 1.0, dilated(ridge, 1, 5), -0.6, 0) > 0
    mask = opened(as_mask((ridge >= FAINTEST) & even & core), 0.7 * length, 1)
    labels, boxes = blobs(closed(mask, gap, 1))
    lines = []
    for number, (left, top, right, bottom, area) in enumerate(boxes.tolist(), 1):
        bounds = Patch(left, top, right, bottom)
        if bounds.width < 0.9 * length or area > (THICKEST * letter + 2) * bounds.width:
            continue
        inside = bounds.of(labels) == number
        levels = np.where(inside, bounds.of(thick), 0).max(axis=0)
        if _is_drawn(bounds, levels, ink, letter):
            lines.append(_traced(bounds, inside, thick, letter))
    return lines


def _hairlines(ink: Raster, letter: float) -> Raster:
    """Ink averaged along the rows where it has clear ground on both sides: grain breaks it up."""
    mean = cv2.blur(ink, (round(0.9 * letter), 1))
    # The feet and comma of "1,1" average to a line too, but stems as dark stand on them.
    away = round(0.25 * letter)
    darkest = np.pad(dilated(cv2.blur(ink, (3, 3)), 0.9 * letter, 1), ((away, away), (0, 0)))
    beside = np.maximum(darkest[: -2 * away], darkest[2 * away :])
    return dilated(mean * (mean - mean // 4 > beside), 1, 3)


def _is_drawn(line: Patch, levels: Raster, ink: Raster, letter: float) -> bool:
    """Whether a stroke, with this much ink along it, is more than blurred letters run together."""
    low, usual = np.percentile(levels, (12, 60))
    away = max(3, round(0.16 * letter))
    rows = [row for row in (line.top - away, line.bottom - 1 + away) if 0 <= row < len(ink)]
    beside = ink[rows, line.left : line.right]
    if not rows or (beside > max(0.45 * usual, 45)).mean(axis=1).max() < 0.25:
        return bool(line.width > 8 * letter or low > 0.6 * usual)
    # Among letters, it must stay dark where the gaps between them are clear.
    gaps = np.percentile(beside, 12, axis=1).max()
    darkest = max(usual, np.percentile(beside, 95))
    return bool(low > 0.7 * usual and low - gaps > 0.42 * darkest and gaps < 0.15 * low + 5)


def _traced(bounds: Patch, inside: Raster, ink: Raster, letter: float) -> _Line:
    """A line's course, with the fainter ends that the test for evenness cuts off at a crossing."""
    stretches = []
    for columns in np.array_split(
        np.arange(bounds.width), 1 + int(bounds.width / STRETCH / letter)
    ):
        start, end = int(columns[0]), int(columns[-1]) + 1
        rows = np.flatnonzero(inside[:, start:end].any(axis=1)).tolist()
        stretches.append(Patch(start, rows[0], end, rows[-1] + 1).moved(bounds.left, bounds.top))
    inked = ink[bounds.top : bounds.bottom].max(axis=0) > 0.5 * np.median(
        bounds.of(ink).max(axis=0)
    )
    left, right = bounds.left, bounds.right
    while left > max(0, bounds.left - 0.3 * letter) and inked[left - 1]:
        left -= 1
    while right < min(len(inked), bounds.right + 0.3 * letter) and inked[right]:
        right += 1
    stretches[0] = stretches[0]._replace(left=left)
    stretches[-1] = stretches[-1]._replace(right=right)
    return _Line(bounds._replace(left=left, right=right), stretches)


def _is_bar_of_letter(line: Patch, ink: Raster, letter: float) -> bool:
    """Whether a short line belongs to large type, as the top of a headline's T does."""
    if line.width > 10 * letter:
        return False
    around = line.grown(4 * letter, 7 * letter).within(ink)
    labels, boxes = blobs(as_mask(around.of(ink) > 0.5 * line.of(ink).max()))
    touched = line.moved(-around.left, -around.top).of(labels)
    if not touched.any():
        return False
    shape = Patch(*boxes[np.bincount(touched[touched > 0]).argmax() - 1, :4].tolist())
    thickness = np.median((touched > 0).sum(axis=0))
    crosses_word = line.width > 0.85 * shape.width > 1.5 * shape.height
    height = shape.height
    return bool(letter < height < 7 * letter and thickness > 0.07 * height and not crosses_word)


def _is_upright_rule(line: _Line, edges: Raster, letter: float) -> bool:
    length = line.bounds.width
    if length >= FREE_DOWN * letter:
        return line.stretches[0].height < max(length / 10, 0.4 * letter)
    return _runs_between(line.bounds.transposed(), edges, 0.15 * letter)


def _ragged_uprights(text: Raster, edges: Raster, letter: float) -> list[Patch]:
    """Lone hairlines from edge to edge, which a fax has left too uneven to pass as lines."""
    inked = as_mask(text > 40)
    return [
        line
        for line in patches(closed(inked, 1, GAP * letter))
        if line.height >= 1.4 * letter
        and line.width <= 0.35 * letter
        and _runs_between(line, edges, 0.35 * letter)
        # An i in a tight row is as thin and nearly as long, but has neighbours.
        and line.grown(0.3 * letter, 0).of(inked).sum() < 1.2 * line.of(inked).sum()
    ]


def _runs_between(line: Patch, edges: Raster, reach: float) -> bool:
    ends = (Patch(line.left, row, line.right, row) for row in (line.top, line.bottom))
    return all(end.grown(0, reach).of(edges).any() for end in ends)


def _erase(text: Raster, line: _Line) -> None:
    """Takes out a line that runs across, but leaves the strokes of letters that cross it."""
    for stretch in line.stretches:
        strip = stretch.grown(2, 2).within(text)
        rows = strip.of(text)
        if strip.top < 1 or strip.bottom >= len(text):
            rows[:] = 0
            continue
        above, below = text[[strip.top - 1, strip.bottom], strip.left : strip.right]
        # Ink on one side only is a letter that touches the line: it keeps what the line lacks.
        level = np.median(rows, axis=1, keepdims=True).astype(np.int16)
        touching = np.minimum(np.maximum(rows - level, 0), np.maximum(above, below))
        rows[:] = np.maximum(np.minimum(rows, np.minimum(above, below)), touching)
