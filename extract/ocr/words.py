"""Turns read spots into the words of the layout model, with place, size and weight."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tariffbook.extract.marks import is_power
from tariffbook.extract.model import Word
from tariffbook.extract.ocr.phrases import Phrase
from tariffbook.extract.ocr.raised import INKED, MARK, MARK_SIZE, Parted
from tariffbook.extract.ocr.raster import Patch
from tariffbook.extract.ocr.shapes import bars, objection, stroke_width
from tariffbook.extract.ocr.spots import Spot, chunks
from tariffbook.extract.ocr.survey import Survey
from tariffbook.extract.ocr.verdict import decide

CAP_HEIGHT = 0.73
"""A capital's share of the font size, and likewise a small letter's share of a capital."""
BEARING = 0.04
"""The room that a font leaves on each side of a letter, as a share of its size."""
SAME_SIZE = 0.07
STROKE_GROWTH = 0.6
"""Strokes look thicker with size, but less than in proportion, since blur widens all alike."""
BOLD = 1.2
"""How much thicker than the page's regular strokes bold ones are, at least."""
_STROKES = re.compile(r"1|(?!\d+$)[Il|1]{1,3}")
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


def to_words(found: Survey, lines: Sequence[ReadLine]) -> list[Word]:
    """The words of a page, line by line."""
    caps = _common_sizes(
        [_cap(line) for line in lines], [len(line.phrase.glyphs) for line in lines]
    )
    weights = [
        [stroke_width(spot.strip) / cap**STROKE_GROWTH for spot in line.spots]
        for line, cap in zip(lines, caps, strict=True)
    ]
    regular = float(np.percentile([weight for line in weights for weight in line] or [0], 30))
    words = []
    for line, cap, weight in zip(lines, caps, weights, strict=True):
        setter = _Setter(found, line, cap)
        own = [*setter.signs(), *setter.marks()]
        for spot, bold in zip(line.spots, _bold(line.spots, weight, regular), strict=True):
            own += [replace(word, bold=bold) for word in setter.words(spot)]
        words += _settle_raised(sorted(own, key=lambda word: word.box or ()))
    return words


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
        if _is_speck(spot) and not text:
            return
        columns = self.line.parted.columns
        for part, left, right in _parts(spot, text):
            start, end = int(columns[left]), int(columns[right - 1]) + 1
            # A stop after a mark was read with the word before the mark.
            end = min([end, *(p.left for p in self.line.parted.pieces if start < p.left < end)])
            ink = spot.line.part(max(0, left - 2), right + 2)
            reason = doubt or objection(ink, part, self.found.zoom)
            # Roman numerals are read as any mixture of upright strokes.
            if _STROKES.fullmatch(part):
                part = "I" * bars(ink) or part
            yield replace(self._word(part, start, end), readings=tuple(spot.readings), doubt=reason)

    def _word(self, text: str, left: int, right: int, *, mark: bool = False) -> Word:
        phrase = self.line.phrase
        size = self.cap / CAP_HEIGHT * (MARK_SIZE if mark else 1)
        baseline = phrase.patch.top + phrase.strip.baseline - (0.45 * self.cap if mark else 0)
        x0, x1 = (
            phrase.patch.left + left - BEARING * size,
            phrase.patch.left + right + BEARING * size,
        )
        box = self.found.box(x0, baseline - 0.78 * size, x1, baseline + 0.22 * size)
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
    widths = np.array([(spot.right - spot.left) / spot.line.cap for spot in spots])
    ratios = np.array(weights) / max(regular, 1e-6)
    plain_to_see = (np.abs(ratios - BOLD) > 0.09) & (widths > 1.5)
    return [
        bool(ratio > BOLD)
        for ratio in np.where(plain_to_see, ratios, np.average(ratios, weights=widths))
    ]


def _is_speck(spot: Spot) -> bool:
    rows = np.flatnonzero((spot.strip.ink > INKED).any(axis=1))
    return len(rows) < 0.45 * spot.line.cap


def _parts(spot: Spot, text: str) -> list[tuple[str, int, int]]:
    """A text that has spaces, divided at the widest gaps of its ink."""
    parts = re.sub(r"(?<=\d[.,]) (?=-$)", "", text).split()
    stretches = chunks(spot.line.part(spot.left, spot.right), gap=0.1)
    gaps = sorted(range(1, len(stretches)), key=lambda i: stretches[i - 1][1] - stretches[i][0])
    if not 1 < len(parts) <= len(stretches):
        return [("".join(parts), spot.left, spot.right)]
    starts = [0, *sorted(gaps[: len(parts) - 1])]
    return [
        (part, spot.left + stretches[start][0], spot.left + stretches[end - 1][1])
        for part, start, end in zip(parts, starts, [*starts[1:], len(stretches)], strict=True)
    ]


def _settle_raised(line: Sequence[Word]) -> list[Word]:
    """Deals with raised figures that are no marks, or may not be: cubic metres, and cents."""
    words: list[Word] = []
    for word in line:
        before = words[-1] if words and word.mark and not words[-1].mark else None
        if (
            before
            and (metres := re.fullmatch(r"(.*m)(/\w+|[.,)]*)", before.text))
            and is_power(metres[1], word.text)
        ):
            words[-1] = replace(before, text=metres[1] + "²³"[word.text == "3"] + metres[2])
            continue
        if (
            before
            and re.fullmatch(r"[€£$]?\d+[.,]?", before.text)
            and re.fullmatch(r"\d\d", word.text)
        ):
            doubt = f'the raised "{word.text}" may be its decimals or a footnote mark'
            words[-1] = replace(before, doubt=before.doubt or doubt)
        words.append(word)
    return words
