"""Lines that belong to words and not to tables: strike-throughs and underlines."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

from tariffbook.extract.layout.geometry import enclose, shared_width
from tariffbook.extract.model import Box, Page, Word

# Heights are shares of a word's box, from its top.
_THROUGH = (0.3, 0.68)
_UNDER = (0.74, 1.06)
_STRIKE_OVERHANG = 0.8
_UNDERLINE_OVERHANG = 0.12
"""Ems by which a line may pass the end of its words. A table's rule passes them by more."""
_TALLEST_WORD = 60.0


def read_strokes(page: Page, slashes: Sequence[Box] = ()) -> Page:
    """The page with struck-out words marked, and without the lines that strike or underline."""
    placed = sorted(
        ((word.box, word) for word in page.words if word.box), key=lambda pair: pair[0].top
    )
    tops = [box.top for box, _ in placed]
    tallest = min(max((box.bottom - box.top for box, _ in placed), default=0.0), _TALLEST_WORD)

    def words_at(line: Box, band: tuple[float, float], overhang: float) -> list[Word]:
        y = (line.top + line.bottom) / 2
        near = placed[bisect_left(tops, y - band[1] * tallest) : bisect_right(tops, y)]
        hit = [
            (box, word)
            for box, word in near
            if band[0] * (box.bottom - box.top) <= y - box.top <= band[1] * (box.bottom - box.top)
            and shared_width(box, line) > 0.5 * (box.x1 - box.x0)
        ]
        if not hit:
            return []
        text, size = enclose(box for box, _ in hit), hit[0][1].size
        inked = sum(box.x1 - box.x0 for box, _ in hit) > 0.6 * (line.x1 - line.x0)
        fits = max(text.x0 - line.x0, line.x1 - text.x1) <= overhang * size
        flat = line.bottom - line.top < 2 * size
        return [word for _, word in hit] if inked and fits and flat else []

    struck = {id(word) for line in slashes for word in words_at(line, _THROUGH, _STRIKE_OVERHANG)}
    rules = []
    for rule in page.rules:
        if rule.x1 - rule.x0 > 2 * (rule.bottom - rule.top):
            if through := words_at(rule, _THROUGH, _STRIKE_OVERHANG):
                struck.update(map(id, through))
                continue
            if words_at(rule, _UNDER, _UNDERLINE_OVERHANG):
                continue
        rules.append(rule)
    words = tuple(replace(w, struck=True) if id(w) in struck else w for w in page.words)
    return replace(page, words=words, rules=tuple(rules))
