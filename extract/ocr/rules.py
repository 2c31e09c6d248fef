"""Finds the ruled lines of a page and takes them out of its ink."""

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
    opened,
    patches,
)

FAINTEST = 14
"""The least ink that a rule has all along it."""
SHORTEST_ACROSS = 2.0
"""Letters. A dash is shorter, and the line through a struck-out "9,95" is longer."""
SHORTEST_DOWN = 1.25
FREE_DOWN = 3.5
"""A shorter upright line may be the stem of a letter, unless it runs from edge to edge."""
THICKEST = 0.8
GAP = 0.5
"""Letters. A fax breaks thin lines; pieces this close are one rule."""


@dataclass(frozen=True, slots=True)
class Ruling:
    across: list[Patch]
    down: list[Patch]
    text: Raster
    """The ink without the rules."""


def find_rules(ink: Raster, fills: list[Patch], letter: float) -> Ruling:
    across = [
        line
        for line in _lines(ink, SHORTEST_ACROSS * letter, letter)
        if not _is_bar_of_letter(line, ink, letter)
    ]
    text = ink.copy()
    for line in across:
        _erase(text, line)
    edges = np.zeros(ink.shape, np.uint8)
    for line in across:
        line.grown(0.3 * letter, 0).of(edges)[:] = 1
    for fill in fills:
        for row in (fill.top, fill.bottom):
            Patch(fill.left, row, fill.right, row).grown(0.3 * letter, 2).of(edges)[:] = 1
    down = [
        line
        for line in map(
            Patch.transposed, _lines(cv2.transpose(ink), SHORTEST_DOWN * letter, letter)
        )
        if _is_upright_rule(line, edges, letter)
    ]
    for line in down:
        _erase(text.T, line.transposed())
    for line in _ragged_uprights(text, edges, letter):
        line.grown(1, 0).of(text)[:] = 0
        down.append(line)
    return Ruling(across, down, text)


def _lines(ink: Raster, length: float, letter: float) -> list[Patch]:
    """Thin, even strokes that run across the image."""
    # Thickening lets a line wander by a pixel, as it does after straightening.
    thick = cv2.blur(dilated(ink, 1, 3), (3, 1))
    least = opened(thick, length, 1)
    ridge = cv2.subtract(least, opened(least, 1, THICKEST * letter + 2))
    # The feet of blurred letters also run together, but with far more ink in places than in others.
    even = cv2.addWeighted(least, 1.0, cv2.blur(thick, (int(length), 1)), -0.55, 0) > 0
    core = cv2.addWeighted(ridge, 1.0, dilated(ridge, 1, 5), -0.6, 0) > 0
    mask = opened(as_mask((ridge >= FAINTEST) & even & core), 0.7 * length, 1)
    labels, boxes = blobs(closed(mask, GAP * letter, 1))
    lines = []
    for number, (left, top, right, bottom, area) in enumerate(boxes.tolist(), 1):
        line = Patch(left, top, right, bottom)
        if line.width < 0.9 * length or area > (THICKEST * letter + 2) * line.width:
            continue
        levels = np.where(line.of(labels) == number, line.of(thick), 0).max(axis=0)
        if _is_drawn(line, levels, ink, letter):
            lines.append(_prolonged(line, thick, letter))
    return lines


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
    return bool(
        low > 0.7 * usual
        and low - gaps > 0.42 * max(usual, np.percentile(beside, 95))
        and gaps < 0.15 * low + 5
    )


def _prolonged(line: Patch, ink: Raster, letter: float) -> Patch:
    """A line with the fainter ends that the test for evenness cuts off at a crossing."""
    level = 0.5 * np.median(line.of(ink).max(axis=0))
    inked = ink[line.top : line.bottom].max(axis=0) > level
    left, right = line.left, line.right
    while left > max(0, line.left - 0.3 * letter) and inked[left - 1]:
        left -= 1
    while right < min(len(inked), line.right + 0.3 * letter) and inked[right]:
        right += 1
    return Patch(left, line.top, right, line.bottom)


def _is_bar_of_letter(line: Patch, ink: Raster, letter: float) -> bool:
    """Whether a short line belongs to large type, as the top of a headline's T does."""
    if line.width > 10 * letter:
        return False
    around = line.grown(4 * letter, 7 * letter)
    labels, boxes = blobs(as_mask(around.of(ink) > 0.5 * line.of(ink).max()))
    touched = line.moved(-max(around.left, 0), -max(around.top, 0)).of(labels)
    shape = Patch(*boxes[np.bincount(touched[touched > 0]).argmax() - 1, :4].tolist())
    thickness = np.median((touched > 0).sum(axis=0))
    crosses_word = line.width > 0.85 * shape.width > 1.5 * shape.height
    height = shape.height
    return bool(letter < height < 7 * letter and thickness > 0.07 * height and not crosses_word)


def _is_upright_rule(line: Patch, edges: Raster, letter: float) -> bool:
    if line.height >= FREE_DOWN * letter:
        return line.height > 10 * line.width or line.width < 0.4 * letter
    return _runs_between(line, edges, 0.15 * letter)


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


def _erase(text: Raster, line: Patch) -> None:
    """Takes out a line that runs across, but leaves the strokes of letters that cross it."""
    strip = line.grown(2, 2)
    if strip.top < 1 or strip.bottom >= len(text):
        strip.of(text)[:] = 0
        return
    rows = strip.of(text)
    level = np.median(rows, axis=1, keepdims=True).astype(np.int16)
    above, below = (
        Patch(strip.left, row, strip.right, row + 1).of(text)
        for row in (strip.top - 1, strip.bottom)
    )
    # Ink on one side only is a letter that touches the line: it keeps what the line lacks.
    touching = np.minimum(np.maximum(rows - level, 0), np.maximum(above, below))
    rows[:] = np.maximum(np.minimum(rows, np.minimum(above, below)), touching)
