"""Runs of glyphs to words, spelt as a reader would type them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from tariffbook.extract.model import Word
from tariffbook.extract.pdf.frame import Matrix
from tariffbook.extract.pdf.glyphs import UNREADABLE, Glyph
from tariffbook.extract.pdf.runs import Run, mend
from tariffbook.extract.pdf.small_print import settle_small_print

_SOFT_HYPHEN = "\u00ad"
_LEADER = re.compile(r"(\.{4,}|[…·_]{3,}|…{2,}\.*)")
_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_UNSEEN = dict.fromkeys(map(ord, _SOFT_HYPHEN + "\u200b\u200c\u200d\u2060\ufeff"), "")
_PLAIN = _LIGATURES | _UNSEEN | {0x2010: "-", 0x2011: "-"}
_ACCENTS = {"¨": "\u0308", "´": "\u0301", "`": "\u0300", "ˆ": "\u0302", "˜": "\u0303"}
_SYMBOL = re.compile(rf"[\ue000-\uf8ff{UNREADABLE}]")


def make_words(runs: Iterable[Run], matrix: Matrix, upright: int) -> list[Word]:
    """The words of a page that `matrix` maps, on which text of direction `upright` reads across."""
    by_direction: defaultdict[int, list[Run]] = defaultdict(list)
    for run in runs:
        by_direction[run.style.direction].append(run)
    words: list[Word] = []
    for direction, own in by_direction.items():
        spelt = settle_small_print([part for run in mend(own) for part in _spell(run)])
        words += [
            Word(
                text=run.text,
                box=matrix.box(*run.user_box()),
                size=run.style.size,
                bold=run.style.bold,
                mark=run.mark,
                doubt=run.doubt,
            )
            for run in (spelt if direction == upright else _join_sideways(spelt))
        ]
    return words


def _spell(run: Run) -> Iterator[Run]:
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
            yield Run(glyphs, run.style, glyphs[0][1], end, text=text, doubt=doubt)


def _plain(text: str, glyphs: Sequence[Glyph]) -> str:
    if _SYMBOL.fullmatch(text):
        return "•"  # A lone sign from a symbol font is a bullet or a tick.
    letters = list(text)
    for index, letter in enumerate(text):
        # TeX draws an accent as a glyph of its own, over the letter before or after it.
        if letter in _ACCENTS:
            middle = (glyphs[index][1] + glyphs[index][2]) / 2
            for base in (index + 1, index - 1):
                if 0 <= base < len(text) and glyphs[base][1] < middle < glyphs[base][2]:
                    letters[index], letters[base] = "", letters[base] + _ACCENTS[letter]
                    break
    if text.endswith(_SOFT_HYPHEN):
        letters[-1] = "-"
    return unicodedata.normalize("NFC", "".join(letters).translate(_PLAIN))


def _join_sideways(runs: list[Run]) -> list[Run]:
    """Keep each line of sideways text whole, since its words cannot be ordered across the page."""
    joined: list[Run] = []
    for _, line in groupby(runs, key=lambda run: round(run.style.baseline)):
        last = None
        for run in line:
            if last and not run.mark and run.start - last.end < run.style.size:
                last.text, last.end = f"{last.text} {run.text}", run.end
            else:
                joined.append(last := run)
    return joined
