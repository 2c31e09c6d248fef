"""Groups the ink of a page into phrases: stretches of one line with no wide gap or rule in them.

Both engines read these same cut-outs, so neither can pass over ink without it being noticed.
"""

from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from tariffbook.extract.ocr.engine import EngineError, Strip
from tariffbook.extract.ocr.raster import Patch, Raster, as_mask, blobs, dilated, labelled, runs
from tariffbook.extract.ocr.rules import Ruling

FAINTEST = 45
"""The least ink that the darkest spot of a letter has. Print from the back shows less."""
FAINTEST_STROKE = 75
"""Likewise for a lone dash or upright stroke."""
SMALL = 0.42
"""Letters. Lower shapes are stops, commas, dashes and accents, which start no phrase."""
LEAST_DOT = 0.008
"""The area, in square letters, below which a shape is dust."""
TALLEST = 6.0
REACH = 0.62
"""How far a shape reaches to each side for a neighbour, in its own heights."""
MOST_PHRASES = 5000
"""A table of 100 rows and 20 columns has 2,000. Reading a page of noise would take minutes."""
LEADER_DOTS = 6
"""An ellipsis and a comma make four; this many dots in a row lead to a price."""


@dataclass(frozen=True, slots=True)
class Phrase:
    patch: Patch
    """Where the strip lies on the page, margin included."""
    strip: Strip
    """Its own ink alone, at full contrast."""
    glyphs: tuple[Patch, ...]
    """Its shapes from left to right, measured within the strip."""
    sign: str = ""
    """The text, where the shape says it all: a lone dash or bullet, a row of dots."""


def find_phrases(ruling: Ruling, letter: float) -> list[Phrase]:
    """The phrases of a page, from the top down."""
    mask = _inked(ruling.text, letter)
    labels, boxes, groups = _group(mask, ruling.down, letter)
    if _part_lines(mask, boxes, groups, letter):
        labels, boxes, groups = _group(mask, ruling.down, letter)
    loose = np.setdiff1d(np.flatnonzero(_is_dot(boxes, letter)), np.concatenate([[], *groups]))
    leaders = _leaders(boxes, loose, letter)
    loose = np.setdiff1d(loose, np.concatenate([[], *leaders]))
    groups, loose = _attach(boxes, groups, loose, letter)
    signs = [(group, "•" if _is_bullet(boxes[group], letter) else "") for group in groups]
    signs += [(group, "." * len(group)) for group in leaders]
    signs += [(loose[i : i + 1], "-") for i in np.flatnonzero(_is_dash(boxes[loose], letter))]
    phrases = [
        _cut_out(ruling.text, labels, boxes, group, letter, sign)
        for group, sign in signs
        if not _is_sliver(_bounds(boxes[group]), ruling.text, sign)
    ]
    return sorted(phrases, key=lambda phrase: (phrase.patch.top, phrase.patch.left))


def _inked(text: Raster, letter: float) -> Raster:
    """Pixels with at least about half of the ink near them, so that grey print counts too."""
    peak = dilated(text, 1.5 * letter, 0.8 * letter)
    # On a page that is pale all over, the limit falls, though never into the grain.
    grain, fullest = np.percentile(text[::5, ::5], (80, 99.7))
    faintest = min(FAINTEST, max(0.3 * fullest, 14 + 4 * grain))
    return as_mask((peak >= faintest) & (cv2.addWeighted(text, 1.0, peak, -0.45, 0) > 0))


def _is_dot(boxes: Raster, letter: float) -> Raster:
    low: Raster = boxes[:, 3] - boxes[:, 1] < SMALL * letter
    return low & (boxes[:, 4] >= LEAST_DOT * letter**2)


def _is_dash(boxes: Raster, letter: float) -> Raster:
    width, height = boxes[:, 2] - boxes[:, 0], boxes[:, 3] - boxes[:, 1]
    flat: Raster = width >= 1.6 * height
    return flat & (width >= 0.28 * letter) & (height >= 0.08 * letter)


def _is_bullet(shapes: Raster, letter: float) -> bool:
    left, top, right, bottom, area = shapes[0].tolist()
    width, height = right - left, bottom - top
    solid = area > 0.7 * width * height and 0.75 < width / height < 1.33
    return bool(len(shapes) == 1 and solid and height < 0.7 * letter)


def _is_sliver(shape: Patch, text: Raster, sign: str) -> bool:
    """The shadow of the paper's edge, or a scrap of a rule that was too faint to be found."""
    upright = shape.height > 3 * shape.width
    at_rim = shape.grown(3, 3).within(text) != shape.grown(3, 3)
    return (upright and at_rim) or (
        (upright or sign == "-") and shape.of(text).max() < FAINTEST_STROKE
    )


def _bounds(boxes: Raster) -> Patch:
    return Patch(*boxes[:, :2].min(axis=0).tolist(), *boxes[:, 2:4].max(axis=0).tolist())


def _group(mask: Raster, walls: list[Patch], letter: float) -> tuple[Raster, Raster, list[Raster]]:
    """All shapes, and the indices of those letter-sized ones that stand in a row."""
    labels, boxes = blobs(mask)
    heights = boxes[:, 3] - boxes[:, 1]
    letters = np.flatnonzero((heights >= SMALL * letter) & (heights <= TALLEST * letter))
    smear = np.zeros(mask.shape, np.uint8)
    for left, top, right, bottom in boxes[letters, :4].tolist():
        height = bottom - top
        reach = REACH * min(max(height, 0.9 * letter), 2.5 * letter)
        Patch(left, top, right, bottom).grown(reach, -0.16 * height).of(smear)[:] = 1
    for wall in walls:
        middle = (wall.left + wall.right) // 2
        smear[wall.top : wall.bottom, middle : middle + 1] = 0
    rows = labelled(smear)
    centres = (boxes[letters, :2] + boxes[letters, 2:4]) // 2
    owners = rows[centres[:, 1], centres[:, 0]]
    if len(np.unique(owners)) > MOST_PHRASES:
        raise EngineError(
            f"it has more than {MOST_PHRASES:,} separate marks, so it is noise, not print"
        )
    groups = [letters[owners == owner] for owner in np.unique(owners) if owner]
    return labels, boxes, _absorb_strays(boxes, groups, letter)


def _absorb_strays(boxes: Raster, groups: list[Raster], letter: float) -> list[Raster]:
    """Gives a phrase the commas, dots and subscripts that are large enough to pass for letters."""
    bounds = np.array([_bounds(boxes[group]) for group in groups]).reshape(-1, 4)
    heights = bounds[:, 3] - bounds[:, 1]
    hosts = dict(enumerate(groups))
    for stray in np.argsort(heights).tolist():
        left, top, right, bottom = bounds[stray]
        if right - left > 2 * heights[stray] and len(groups[stray]) > 2:
            continue
        aside = np.maximum(bounds[:, 0] - right, left - bounds[:, 2])
        shared = np.minimum(bounds[:, 3], bottom) - np.maximum(bounds[:, 1], top)
        near = (aside < 0.3 * letter) & (shared > 0) & (heights > 1.25 * heights[stray])
        if near.any():
            host = int(np.argmax(np.where(near, shared, -1)))
            hosts[host] = np.append(hosts[host], hosts.pop(stray))
    return list(hosts.values())


def _part_lines(mask: Raster, boxes: Raster, groups: list[Raster], letter: float) -> bool:
    """Cuts where a descender touches the line below. Tells whether anything was cut."""
    cut = False
    for group in groups:
        bounds = _bounds(boxes[group])
        usual = np.median(boxes[group, 3] - boxes[group, 1])
        if len(group) < 4 or bounds.height < 2.2 * usual:
            continue
        rows = bounds.of(mask)
        profile = rows.sum(axis=1)
        lines = [
            run for run in runs(profile > 0.15 * profile.max()) if run[1] - run[0] > 0.4 * letter
        ]
        for (_, start), (end, _) in pairwise(lines):
            rows[start + int(np.argmin(profile[start:end]))] = 0
            cut = True
    return cut


def _leaders(boxes: Raster, dots: Raster, letter: float) -> list[Raster]:
    """Long, even rows of dots."""
    chains: list[list[int]] = []
    ends: dict[int, list[int]] = {}
    pitch = max(1, round(0.15 * letter))
    for index in dots[np.argsort(boxes[dots, 0])].astype(int).tolist():
        left, _, _, bottom = boxes[index, :4].tolist()
        row = bottom // pitch
        near = (ends[key] for key in (row, row - 1, row + 1) if key in ends)
        chain = next((c for c in near if left - boxes[c[-1], 2] < 0.8 * letter), None)
        if chain is None:
            chains.append(chain := [])
        chain.append(index)
        ends[row] = chain
    found = []
    for chain in (chain for chain in chains if len(chain) >= LEADER_DOTS):
        steps = np.diff(boxes[chain, 0])
        if np.percentile(steps, 80) < 1.5 * np.percentile(steps, 20):
            found.append(np.array(chain))
    return found


def _attach(
    boxes: Raster, groups: list[Raster], dots: Raster, letter: float
) -> tuple[list[Raster], Raster]:
    """Gives each dot to the phrase that it stands in or beside; returns those left over too."""
    if not groups:
        return groups, dots
    members = [group.tolist() for group in groups]
    bounds = np.array([_bounds(boxes[group]) for group in groups], np.float32)
    middles = (bounds[:, 1] + bounds[:, 3]) / 2
    halves = (bounds[:, 3] - bounds[:, 1]) / 2
    loose, dotted = [], set()
    for index in dots[np.argsort(boxes[dots, 0])].astype(int).tolist():
        left, top, right, bottom = boxes[index, :4].tolist()
        aside = np.maximum(np.maximum(bounds[:, 0] - right, left - bounds[:, 2]), 0)
        astray = np.abs((top + bottom) / 2 - middles) - halves
        near = (aside < 0.95 * letter) & (astray < np.where(aside > 0, 0.15, 0.35) * letter)
        if not near.any():
            loose.append(index)
            continue
        # Between two phrases it goes to the first, which is then joined to the second.
        distance = aside + 3 * np.maximum(astray, 0) + 0.5 * letter * (bounds[:, 0] > left)
        owner = int(np.argmin(np.where(near, distance, np.inf)))
        members[owner].append(index)
        if right > bounds[owner, 2]:
            bounds[owner, 2] = right
            dotted.add(owner)
    return _rejoin(members, bounds, dotted, letter), np.array(loose, int)


def _rejoin(
    members: list[list[int]], bounds: Raster, dotted: set[int], letter: float
) -> list[Raster]:
    """Joins phrases that only a comma or a dash held apart, so that no number is cut in two."""
    for first in np.argsort(-bounds[:, 0]).tolist():
        if first not in dotted:
            continue
        _, top, right, bottom = bounds[first]
        gap = bounds[:, 0] - right
        shared = np.minimum(bounds[:, 3], bottom) - np.maximum(bounds[:, 1], top)
        level = shared > 0.6 * np.maximum(bounds[:, 3] - bounds[:, 1], bottom - top)
        for second in np.flatnonzero(level & (gap > -0.2 * letter) & (gap < 0.6 * letter)):
            if second != first and members[second]:
                members[first] += members[second]
                members[second] = []
    return [np.array(group) for group in members if group]


def _cut_out(
    text: Raster, labels: Raster, boxes: Raster, group: Raster, letter: float, sign: str
) -> Phrase:
    group = group[np.argsort(boxes[group, 0])]
    patch = _bounds(boxes[group]).grown(0.2 * letter, 0.2 * letter).within(text)
    numbers = patch.of(labels)
    own = np.zeros(len(boxes) + 1, bool)
    own[group + 1] = True
    # Shapes too small to be attached stay, since the dot of a small i is no larger.
    other = np.append(False, boxes[:, 4] >= LEAST_DOT * letter**2) & ~own
    foreign = dilated(as_mask(other)[numbers], 5, 5) > dilated(as_mask(own)[numbers], 3, 3)
    ink = np.where(foreign, 0, patch.of(text)).astype(np.uint8)
    # A grey amount may stand beside a black unit.
    levels = dilated(ink.max(axis=0, keepdims=True), 2 * letter, 1).astype(np.float32)
    levels = np.maximum(cv2.blur(levels, (int(letter), 1)), 0.4 * float(ink.max()) + 1)
    ink = np.clip((ink / levels - 0.08) * 290, 0, 255).astype(np.uint8)
    shapes = boxes[group, :4] - np.array([patch.left, patch.top] * 2)
    if sign:
        baseline = float(shapes[:, 3].mean()) + {"-": 0.3, "•": 0.2}.get(sign, 0) * letter
        cap = letter
    else:
        baseline, cap = _baseline(shapes)
    return Phrase(patch, Strip(ink, baseline, cap), tuple(map(Patch._make, shapes.tolist())), sign)


def _baseline(shapes: Raster) -> tuple[float, float]:
    """The row that the letters stand on, and the height of the tall ones among them."""
    tall = np.percentile(shapes[:, 3] - shapes[:, 1], 90)
    left, top, right, foot = shapes[shapes[:, 3] - shapes[:, 1] >= 0.55 * tall].T
    height = foot - top
    # Each foot is tried as the baseline. It must account for the other shapes as descenders or as
    # marks, which tells the 1 of "1p" from a mark before a p.
    drop = foot[None, :] - np.unique(foot)[:, None]
    level = np.abs(drop) <= max(1.0, 0.08 * tall)
    hangs = ~level & (drop > 0) & (drop < 0.4 * height)
    floats = ~level & (drop < 0) & (height < 0.9 * (level * height).max(axis=1, keepdims=True))
    support = (level + 0.7 * hangs + 0.6 * floats) @ (np.sqrt(right - left) * height**1.5)
    standing = level[int(support.argmax())]
    baseline = float(np.median(foot[standing]))
    rises = baseline - top[standing]
    return baseline, float(np.median(rises[rises >= 0.91 * np.percentile(rises, 98)]))
