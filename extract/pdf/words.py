"""Glyphs to words: gaps decide where a word ends, and size and baseline what is a mark."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from tariffbook.extract.layout.cues import has_currency
from tariffbook.extract.marks import is_mark, is_power
from tariffbook.extract.model import Word
from tariffbook.extract.pdf.frame import Matrix
from tariffbook.extract.pdf.glyphs import UNREADABLE, Glyph, Style

# Lengths are in ems.
_ASCENT, _DESCENT = 0.78, 0.22
_WORD_GAP = 0.15
"""Kerning stays below this, and the narrowest word space above."""
_FALSE_SPACE = 0.06
"""A space that moves the pen less than this only splits a word: "m ax."."""
_SAME_BASELINE = 0.1
_RAISED = 0.17
_SMALLER = 0.9
_MARK_REACH = 0.7
_OVERPRINT = 0.12
"""False bold draws a letter again within this distance; no letter is as narrow."""

_LEADER = re.compile(r"(\.{4,}|[…·_]{3,}|…{2,}\.*)")
_SPELT_OUT = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_PLAIN = _SPELT_OUT | dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u2060\ufeff"), "")
_PLAIN |= {0x2010: "-", 0x2011: "-"}
_ACCENTS = {"¨": "\u0308", "´": "\u0301", "`": "\u0300", "ˆ": "\u0302", "˜": "\u0303"}
_PRIVATE = re.compile(r"[\ue000-\uf8ff]")
_TO_UPRIGHT = {
    0: Matrix(1, 0, 0, -1),
    90: Matrix(0, 1, 1, 0),
    180: Matrix(-1, 0, 0, 1),
    270: Matrix(0, -1, -1, 0),
}
"""Each is its own inverse, so it also maps a line's coordinates back to user space."""


@dataclass(slots=True)
class _Run:
    """Glyphs of one size on one baseline, with no gap between them."""

    glyphs: list[Glyph]
    style: Style
    start: float
    end: float
    text: str = ""
    mark: bool = False
    doubt: str | None = None


def make_words(glyphs: Sequence[Glyph], matrix: Matrix, upright: int) -> list[Word]:
    """The words of a page that `matrix` maps, on which text of direction `upright` reads across."""
    by_direction: defaultdict[int, list[_Run]] = defaultdict(list)
    for run in _runs(glyphs):
        by_direction[run.style.direction].append(run)
    words: list[Word] = []
    for direction, runs in by_direction.items():
        place = _TO_UPRIGHT[direction].then(matrix)
        lines = [_mend(line) for line in _lines(runs)]
        spelt = _attach_small_print(
            [part for line in lines for run in line for part in _spell(run)]
        )
        if direction != upright:
            spelt = _join_sideways(spelt)
        words += [_word(run, place) for run in spelt]
    return words


def _runs(glyphs: Sequence[Glyph]) -> Iterator[_Run]:
    """Runs in the order of drawing, which keeps apart texts that overlap on the page."""
    run: _Run | None = None
    spaced = False
    for glyph in glyphs:
        letter, start, end, style = glyph
        if letter == " ":
            spaced = True
            continue
        if run and (style is run.style or _alike(style, run.style)):
            gap = (start - run.end) / style.size
            if gap < -_OVERPRINT and _overprints(glyph, run.glyphs[-1]):
                run.style = run.style._replace(bold=True)
                continue
            inside = gap > -0.5 or start >= run.glyphs[-1][1]
            if inside and gap < (_FALSE_SPACE if spaced else _WORD_GAP):
                run.glyphs.append(glyph)
                if end > run.end:
                    run.end = end
                spaced = False
                continue
        if run:
            yield run
        run, spaced = _Run([glyph], style, start, end), False
    if run:
        yield run


def _overprints(glyph: Glyph, last: Glyph) -> bool:
    # The letters of a ligature such as "ff" have one and the same box.
    shift = abs(glyph[1] - last[1])
    ligature = shift == 0 and glyph[3] is last[3]
    return glyph[0] == last[0] and shift < _OVERPRINT * glyph[3].size and not ligature


def _alike(a: Style, b: Style) -> bool:
    return (
        a.direction == b.direction
        and abs(a.baseline - b.baseline) < _SAME_BASELINE * a.size
        and _SMALLER < a.size / b.size < 1 / _SMALLER
    )


def _lines(runs: list[_Run]) -> Iterator[list[_Run]]:
    line: list[_Run] = []
    for run in sorted(runs, key=lambda run: run.style.baseline):
        if line and run.style.baseline - line[0].style.baseline > _SAME_BASELINE * run.style.size:
            yield line
            line = []
        line.append(run)
    yield line


def _mend(line: list[_Run]) -> list[_Run]:
    """Join the parts of words that were drawn out of order, and drop words drawn twice."""
    mended: list[_Run] = []
    for run in sorted(line, key=lambda run: run.start):
        last = mended[-1] if mended else None
        gap = (run.start - last.end) / run.style.size if last else 1.0
        if last is None or gap >= _FALSE_SPACE or not _alike(run.style, last.style):
            mended.append(run)
            continue
        fresh = [g for g in run.glyphs if not any(_overprints(g, old) for old in last.glyphs[-60:])]
        if len(fresh) < len(run.glyphs):
            last.style = last.style._replace(bold=True)
        elif gap < -_WORD_GAP:
            mended.append(run)
            continue
        last.glyphs += fresh
        last.end = max(last.end, run.end)
    return mended


def _spell(run: _Run) -> Iterator[_Run]:
    """The run with its text, cut in parts where a dot leader joins a label to its price."""
    letters = "".join([glyph[0] for glyph in run.glyphs])
    position = 0
    for part in _LEADER.split(letters):
        glyphs = run.glyphs[position : position + len(part)]
        position += len(part)
        text = part if part.isascii() and "`" not in part else _plain(part, glyphs)
        if text:
            doubt = "the font does not say which letter this is" if UNREADABLE in text else None
            end = run.end if position == len(letters) else glyphs[-1][2]
            yield _Run(glyphs, run.style, glyphs[0][1], end, text, doubt=doubt)


def _plain(text: str, glyphs: Sequence[Glyph]) -> str:
    if _PRIVATE.fullmatch(text) or text == UNREADABLE:
        return "•"  # A lone sign from a symbol font is a bullet or a tick.
    letters = list(text)
    for index, letter in enumerate(text):
        if letter in _ACCENTS:
            middle = (glyphs[index][1] + glyphs[index][2]) / 2
            for base in (index + 1, index - 1):
                if 0 <= base < len(text) and glyphs[base][1] < middle < glyphs[base][2]:
                    letters[index], letters[base] = "", letters[base] + _ACCENTS[letter]
                    break
    if text.endswith("\u00ad") and len(text) > 1:
        letters[-1] = "-"
    return unicodedata.normalize("NFC", "".join(letters).translate(_PLAIN))


def _attach_small_print(runs: list[_Run]) -> list[_Run]:
    """Make raised runs marks, and give subscripts, ordinals and cents back to their words."""
    bands: defaultdict[int, list[_Run]] = defaultdict(list)
    for run in runs:
        bands[int(run.style.baseline // 4)].append(run)
    largest = max((run.style.size for run in runs), default=0.0)
    absorbed: set[int] = set()
    for run in sorted(runs, key=lambda run: run.start):
        size, baseline = run.style.size, run.style.baseline
        if size > _SMALLER * largest or len(run.text) > 16 or id(run) in absorbed:
            continue
        reach = range(int((baseline - size / 2) // 4), int((baseline + 1.3 * size) // 4) + 1)
        near = [
            other
            for band in reach
            for other in bands.get(band, ())
            if other.style.size * _SMALLER >= size and id(other) not in absorbed
        ]
        if near:
            absorbed.update(map(id, _attach(run, near, bands[int(baseline // 4)])))
    return [run for run in runs if id(run) not in absorbed]


def _attach(run: _Run, larger: list[_Run], band: list[_Run]) -> list[_Run]:
    """Settle what a small run is beside its larger neighbours; returns the runs absorbed."""

    def rise(host: _Run) -> float:
        return (host.style.baseline - run.style.baseline) / host.style.size

    def beside(gap: float, host: _Run, reach: float) -> bool:
        return -0.3 < gap / host.style.size < reach and -0.4 < rise(host) < 0.75

    before = next((h for h in larger if beside(run.start - h.end, h, _MARK_REACH)), None)
    after = next((h for h in larger if beside(h.start - run.end, h, 2 * _MARK_REACH)), None)
    host = before or after
    if host is None:
        run.mark = is_mark(run.text) and any(
            other.mark and 0 <= run.start - other.end < run.style.size for other in band
        )
        return []
    touching = before is not None and run.start - before.end < _WORD_GAP * before.style.size
    if rise(host) > _RAISED:
        if before and _take_cents(before, run, after, band):
            return [run]
        if is_power(host.text, run.text) and touching:
            run.text = "²" if run.text == "2" else "³"
        elif is_mark(run.text) and not _continues_in_small_print(run, band):
            run.mark = True
            return []
    if not (before and touching):
        return []
    before.text, before.end = before.text + run.text, run.end
    if after and after.start - run.end < _WORD_GAP * after.style.size:
        before.text, before.end = before.text + after.text, after.end
        return [run, after]
    return [run]


def _continues_in_small_print(run: _Run, band: list[_Run]) -> bool:
    """A number that opens a smaller line beside a large word is text: "5 GB"."""
    return any(
        0 < other.start - run.end < run.style.size / 2
        and _alike(run.style, other.style)
        and not is_mark(other.text)
        for other in band
    )


def _take_cents(whole: _Run, raised: _Run, after: _Run | None, band: list[_Run]) -> bool:
    """Join raised cents to their amount, as price tags print them."""
    cents = re.fullmatch(r"[.,]?\d\d\D?", raised.text)
    if not cents or raised.text.endswith(")") or not re.fullmatch(r"\D?\d+[.,]?", whole.text):
        return False
    if not (whole.text[-1] in ".," or raised.text[0] in ".,"):
        signs = [o.text for o in band if 0 <= o.start - raised.end < whole.style.size]
        if not has_currency(
            "".join([whole.text, raised.text, *signs, after.text if after else ""])
        ):
            return False
        whole.text += "." if has_currency(whole.text) else ","
        whole.doubt = f"the raised {raised.text} is read as cents but may be a footnote mark"
    whole.text, whole.end = whole.text + raised.text, raised.end
    return True


def _join_sideways(runs: list[_Run]) -> list[_Run]:
    """Keep each line of sideways text whole, since its words cannot be ordered across the page."""
    joined: list[_Run] = []
    for _, line in groupby(runs, key=lambda run: round(run.style.baseline)):
        last = None
        for run in line:
            if last and not run.mark and run.start - last.end < run.style.size:
                last.text, last.end = f"{last.text} {run.text}", run.end
            else:
                joined.append(last := run)
    return joined


def _word(run: _Run, place: Matrix) -> Word:
    size, bold, _, _, baseline = run.style
    box = place.box(run.start, baseline - _ASCENT * size, run.end, baseline + _DESCENT * size)
    return Word(text=run.text, box=box, size=size, bold=bold, mark=run.mark, doubt=run.doubt)
