"""Turns read spots into the words of the layout model, with place, size and weight."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tariffbook.extract.model import Word
from tariffbook.extract.ocr.phrases import Phrase
from tariffbook.extract.ocr.raised import INKED, MARK, MARK_SIZE, Parted
from tariffbook.extract.ocr.raster import Patch
from tariffbook.extract.ocr.shapes import contradiction, stroke_width
from tariffbook.extract.ocr.spots import Spot, chunks
from tariffbook.extract.ocr.survey import Survey
from tariffbook.extract.ocr.verdict import decide

CAP_HEIGHT = 0.73
"""A capital's share of the font size, and likewise a small letter's share of a capital."""
SAME_SIZE = 0.07
STROKE_GROWTH = 0.6
"""Strokes look thicker with size, but less than in proportion, since blur widens all alike."""
BOLD = 1.2
"""How much thicker than the page's regular strokes bold ones are, at least."""
_TALL = re.compile(r"[A-ZÀ-Þ\dbdfhklß€£$%/()]")


@dataclass(slots=True)
class ReadLine:
    """A phrase with the spots of its ordinary text and those of its marks."""

    phrase: Phrase
    parted: Parted
    spots: list[Spot] = field(default_factory=list)
    marks: list[Spot] = field(default_factory=list)

    def place(self, left: int, right: int) -> Patch:
        """Where on the page some columns of the ordinary text stand."""
        columns, patch = self.parted.columns, self.phrase.patch
        start, end = int(columns[left]), int(columns[right - 1]) + 1
        return Patch(patch.left + start, patch.top, patch.left + end, patch.bottom)


def to_words(found: Survey, lines: Sequence[ReadLine]) -> tuple[list[Word], set[Patch]]:
    """The words of a page, and the rules that turned out to strike some of them out."""
    caps = _common_sizes(
        [_cap(line) for line in lines], [len(line.phrase.glyphs) for line in lines]
    )
    weights = [
        [stroke_width(spot.strip) / cap**STROKE_GROWTH for spot in line.spots]
        for line, cap in zip(lines, caps, strict=True)
    ]
    regular = float(np.percentile([w for line in weights for w in line] or [0], 30))
    words, strikes = [], set()
    for line, cap, weight in zip(lines, caps, weights, strict=True):
        setter = _Setter(found, line, cap)
        own = list(setter.signs())
        for spot, bold in zip(line.spots, _bold(line.spots, weight, regular), strict=True):
            through = setter.rules_through(spot)
            strikes.update(through)
            own += [replace(word, bold=bold, struck=bool(through)) for word in setter.words(spot)]
        words += _guard_raised_cents(sorted([*own, *setter.marks()], key=lambda w: w.box or ()))
    return words, strikes


@dataclass(frozen=True, slots=True)
class _Setter:
    """Makes the words of one line, with boxes as a PDF's font would give them."""

    found: Survey
    line: ReadLine
    cap: float

    def signs(self) -> Iterator[Word]:
        glyphs = self.line.phrase.glyphs
        if self.line.phrase.sign:
            yield self._word(self.line.phrase.sign, glyphs[0].left, glyphs[-1].right)
        for piece in self.line.parted.pieces:
            if piece.strip is None:
                yield self._word("•", piece.left, piece.right)

    def marks(self) -> Iterator[Word]:
        pieces = (piece for piece in self.line.parted.pieces if piece.strip)
        for piece, spot in zip(pieces, self.line.marks, strict=True):
            text, doubt = decide(spot.readings)
            formed = (t for t in (text, *(r.text for r in spot.readings)) if MARK.fullmatch(t))
            word = self._word(
                next(formed, text).replace(" ", ""), piece.left, piece.right, mark=True
            )
            if word.text:
                yield replace(word, readings=tuple(spot.readings), doubt=doubt)

    def words(self, spot: Spot) -> Iterator[Word]:
        text, doubt = decide(spot.readings)
        if not text and _is_speck(spot):
            return
        doubt = doubt or contradiction(spot.strip, text, self.found.zoom)
        columns = self.line.parted.columns
        for part, left, right in _parts(spot, text):
            start, end = int(columns[left]), int(columns[right - 1]) + 1
            # A stop after a mark was read with the word before the mark.
            end = min([end, *(p.left for p in self.line.parted.pieces if start < p.left < end)])
            yield replace(self._word(part, start, end), readings=tuple(spot.readings), doubt=doubt)

    def rules_through(self, spot: Spot) -> list[Patch]:
        place, phrase = self.line.place(spot.left, spot.right), self.line.phrase
        baseline = phrase.patch.top + phrase.strip.baseline
        return [
            rule
            for rule in self.found.across
            if 0.2 < (baseline - (rule.top + rule.bottom) / 2) / self.cap < 0.7
            and min(rule.right, place.right) - max(rule.left, place.left) > 0.7 * place.width
        ]

    def _word(self, text: str, left: int, right: int, *, mark: bool = False) -> Word:
        phrase = self.line.phrase
        size = self.cap / CAP_HEIGHT * (MARK_SIZE if mark else 1)
        baseline = phrase.patch.top + phrase.strip.baseline - (0.45 * self.cap if mark else 0)
        x = phrase.patch.left
        box = self.found.box(x + left, baseline - 0.8 * size, x + right, baseline + 0.2 * size)
        return Word(
            text=text, box=box, size=round(size * self.found.points_per_pixel, 1), mark=mark
        )


def _cap(line: ReadLine) -> float:
    """The height of a capital, also where the line has none."""
    text = "".join(spot.readings[0].text for spot in line.spots)
    low = re.search("[a-z]", text) and not _TALL.search(text) and not re.search("[itj]", text)
    return line.phrase.strip.cap / (CAP_HEIGHT if low else 1)


def _common_sizes(caps: Sequence[float], letters: Sequence[int]) -> list[float]:
    """Sizes that differ only by a pixel's chance made equal, so that headings can be ranked."""
    sizes, weights = np.array(caps, float), np.array(letters, float)
    # A few letters are a poor measure: digits stand lower than the stems of b and d.
    tolerance = np.where(weights < 16, 1.6 * SAME_SIZE, SAME_SIZE)
    unsettled = np.ones(len(sizes), bool)
    while unsettled.any():
        values = np.unique(sizes[unsettled])
        centre = max(values, key=lambda v: weights[unsettled & (np.abs(sizes - v) <= 0.5)].sum())
        near = unsettled & (np.abs(sizes - centre) <= np.maximum(1.0, tolerance * centre))
        sizes[near] = centre
        unsettled &= ~near
    return [float(size) for size in sizes]


def _bold(spots: Sequence[Spot], weights: Sequence[float], regular: float) -> list[bool]:
    """Which words are bold. One that is nearly so, or too short to tell, follows its line."""
    if not spots:
        return []
    overall = np.average(weights, weights=[spot.right - spot.left for spot in spots]) / regular
    return [
        bool(
            (
                weight / regular
                if abs(weight / regular - BOLD) > 0.09
                and spot.right - spot.left > 1.5 * spot.line.cap
                else overall
            )
            > BOLD
        )
        for spot, weight in zip(spots, weights, strict=True)
    ]


def _is_speck(spot: Spot) -> bool:
    rows = np.flatnonzero((spot.strip.ink > INKED).any(axis=1))
    return len(rows) < 0.45 * spot.line.cap


def _parts(spot: Spot, text: str) -> list[tuple[str, int, int]]:
    """A text that has spaces, divided at the widest gaps of its ink."""
    parts = text.split()
    stretches = chunks(spot.line.part(spot.left, spot.right), gap=0.1)
    gaps = sorted(range(1, len(stretches)), key=lambda i: stretches[i - 1][1] - stretches[i][0])
    if not 1 < len(parts) <= len(stretches):
        return [("".join(parts), spot.left, spot.right)]
    starts = [0, *sorted(gaps[: len(parts) - 1])]
    return [
        (part, spot.left + stretches[start][0], spot.left + stretches[end - 1][1])
        for part, start, end in zip(parts, starts, [*starts[1:], len(stretches)], strict=True)
    ]


def _guard_raised_cents(words: list[Word]) -> list[Word]:
    """Doubts a whole number before two raised digits, which may be its cents and no mark."""
    for index, word in enumerate(words[1:]):
        before = words[index]
        whole = re.fullmatch(r"[€£$]?\d+[.,]?", before.text) and not before.mark
        if whole and word.mark and re.fullmatch(r"\d\d", word.text) and not before.doubt:
            doubt = f'the raised "{word.text}" may be its decimals or a footnote mark'
            words[index] = replace(before, doubt=doubt)
    return words
