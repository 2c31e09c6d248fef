"""Glyphs to runs. The gaps decide where one ends, since a file's own spaces cannot be trusted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from tariffbook.extract.model import Box
from tariffbook.extract.pdf.frame import Matrix
from tariffbook.extract.pdf.glyphs import Glyph, Style

# Lengths are in ems.
WORD_GAP = 0.15
"""Kerning stays below this, and a word space above."""
SMALLER = 0.9
"""The ratio of sizes below which type is visibly smaller."""
_BREAK_GAP = 0.1
"""Where a new text object starts, a space may have been squeezed down to this."""
_FALSE_SPACE = 0.06
"""A space that moves the pen less than this only splits a word: "m ax."."""
_WIDEST_TRACKING = 0.45
_SAME_BASELINE = 0.1
_ASCENT, _DESCENT = 0.78, 0.22
_OVERPRINT = 0.4
"""False bold draws a letter again, moved by less than this share of its width."""

_TO_USER_SPACE = {
    0: Matrix(1, 0, 0, -1),
    90: Matrix(0, 1, 1, 0),
    180: Matrix(-1, 0, 0, 1),
    270: Matrix(0, -1, -1, 0),
}


@dataclass(slots=True, eq=False)
class Run:
    """Glyphs of one size on one baseline, with no gap between them."""

    glyphs: list[Glyph]
    style: Style
    start: float
    end: float
    spaced: bool = False
    """Whether the file has a space before it."""
    text: str = ""
    mark: bool = False
    doubt: str | None = None

    def user_box(self) -> Box:
        """Its place in PDF user space, where `top` is the lower side."""
        size, baseline = self.style.size, self.style.baseline
        top, bottom = baseline - _ASCENT * size, baseline + _DESCENT * size
        return _TO_USER_SPACE[self.style.direction].box(self.start, top, self.end, bottom)


def find_runs(glyphs: Sequence[Glyph]) -> Iterator[Run]:
    """Runs in the order of drawing, which keeps apart texts that overlap on the page."""
    run: Run | None = None
    spaced = False
    for glyph in glyphs:
        letter, start, end, style = glyph
        if letter == " ":
            spaced = True
            continue
        if run and ((same := style is run.glyphs[-1][3]) or alike(style, run.style)):
            gap = (start - run.end) / style.size
            if gap < -_BREAK_GAP and _overprints(glyph, run.glyphs[-1]):
                run.style, run.end = run.style._replace(bold=True), max(run.end, end)
                continue
            limit = _FALSE_SPACE if spaced else WORD_GAP if same else _BREAK_GAP
            if gap < limit and (gap > -0.5 or start >= run.glyphs[-1][1]):
                run.glyphs.append(glyph)
                if end > run.end:
                    run.end = end
                spaced = False
                continue
        if run:
            yield run
        run, spaced = Run([glyph], style, start, end, spaced), False
    if run:
        yield run


def mend(runs: Sequence[Run]) -> list[Run]:
    """Runs of one direction, line by line, with each word whole and there only once."""
    return [run for line in _lines(runs) for run in _close_up(_merge(line))]


def alike(a: Style, b: Style) -> bool:
    return (
        a.direction == b.direction
        and abs(a.baseline - b.baseline) < _SAME_BASELINE * a.size
        and SMALLER < a.size / b.size < 1 / SMALLER
    )


def _overprints(glyph: Glyph, other: Glyph) -> bool:
    letter, start, end, style = glyph
    shift = abs(start - other[1])
    ligature = shift == 0 and style is other[3]  # The letters of "ff" share one box.
    return letter == other[0] and shift < _OVERPRINT * (end - start) and not ligature


def _lines(runs: Sequence[Run]) -> Iterator[list[Run]]:
    line: list[Run] = []
    for run in sorted(runs, key=lambda run: run.style.baseline):
        if line and run.style.baseline - line[0].style.baseline > _SAME_BASELINE * run.style.size:
            yield line
            line = []
        line.append(run)
    yield line


def _merge(line: list[Run]) -> list[Run]:
    """Join the parts of words that were drawn out of order, and drop words drawn twice."""
    merged: list[Run] = []
    for run in sorted(line, key=lambda run: run.start):
        last = merged[-1] if merged else None
        gap = (run.start - last.end) / run.style.size if last else 1.0
        if last is None or gap >= _FALSE_SPACE or not alike(run.style, last.style):
            merged.append(run)
            continue
        fresh = [g for g in run.glyphs if not any(_overprints(g, old) for old in last.glyphs[-60:])]
        repeats = len(fresh) < len(run.glyphs)
        if (fresh[0][1] - last.end if fresh else 0.0) < -WORD_GAP * run.style.size:
            merged.append(run)
            continue
        last.style = last.style._replace(bold=last.style.bold or repeats)
        last.glyphs += fresh
        last.end = max(last.end, run.end)
    return merged


def _close_up(line: list[Run]) -> list[Run]:
    """Join the letters of letter-spaced words, which come as evenly spaced runs of one glyph."""
    groups: list[list[Run]] = []
    for run in line:
        if groups and _is_next_letter(groups[-1], run):
            groups[-1].append(run)
        else:
            groups.append([run])
    closed: list[Run] = []
    for group in groups:
        if len(group) > 2:
            glyphs = [run.glyphs[0] for run in group]
            group = [Run(glyphs, group[0].style, group[0].start, group[-1].end)]
        closed += group
    return closed


def _is_next_letter(letters: list[Run], run: Run) -> bool:
    if len(run.glyphs) > 1 or len(letters[-1].glyphs) > 1 or run.spaced:
        return False
    gaps = [(b.start - a.end) / run.style.size for a, b in pairwise([*letters[-2:], run])]
    return gaps[-1] < _WIDEST_TRACKING and abs(gaps[-1] - gaps[0]) < WORD_GAP
