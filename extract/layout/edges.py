"""The lines that a reader sees on a page: its rules, and the borders between shades."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from tariffbook.extract.layout.geometry import centre, unite
from tariffbook.extract.layout.shading import VISIBLE, shades_at
from tariffbook.extract.model import Box, Fill, Page

_JOIN = 3.0
"""Points. Rules are drawn cell by cell, dashed, or broken by a scanner."""
_SAME_LINE = 0.8
_SHORTEST = 5.0
_PROBE = 0.25
"""How far to each side of a fill's border the shade is compared: less than any gap in tiles."""

_AT = attrgetter("at")


class Edge(NamedTuple):
    """A straight line: its place on one axis and its extent on the other."""

    at: float
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Ruling:
    """Edges, each list in the order of `at`."""

    across: list[Edge]
    down: list[Edge]

    def across_between(self, top: float, bottom: float) -> list[Edge]:
        return _between(self.across, top, bottom)

    def down_between(self, left: float, right: float) -> list[Edge]:
        return _between(self.down, left, right)

    def parts_sideways(self, left: float, right: float, y: float) -> bool:
        return any(edge.start <= y <= edge.end for edge in self.down_between(left, right))

    def parts_downward(self, top: float, bottom: float, x: float) -> bool:
        return any(edge.start <= x <= edge.end for edge in self.across_between(top, bottom))

    def ruled_share(self, top: float, bottom: float, left: float, right: float) -> float:
        """How much of a width is ruled off somewhere between two heights."""
        return coverage(self.across_between(top, bottom), left, right)

    def around(self, box: Box, margin: float) -> "Ruling":
        """The edges that pass through a box or within a margin of it."""
        across = self.across_between(box.top - margin, box.bottom + margin)
        down = self.down_between(box.x0 - margin, box.x1 + margin)
        return Ruling(
            [edge for edge in across if edge.start < box.x1 and edge.end > box.x0],
            [edge for edge in down if edge.start < box.bottom and edge.end > box.top],
        )


def coverage(edges: Iterable[Edge], start: float, end: float) -> float:
    """The share of an interval along which at least one of the edges runs."""
    parts = [
        (max(e.start, start), min(e.end, end)) for e in edges if e.start < end and e.end > start
    ]
    return sum(b - a for a, b in unite(parts)) / (end - start) if parts and end > start else 0.0


def find_ruling(page: Page) -> Ruling:
    across: list[Edge] = []
    down: list[Edge] = []
    for x0, top, x1, bottom in (*page.rules, *_borders(page.fills)):
        if x1 - x0 >= bottom - top:
            across.append(Edge((top + bottom) / 2, x0, x1))
        else:
            down.append(Edge((x0 + x1) / 2, top, bottom))
    return Ruling(_join(across), _join(down))


def _between(edges: list[Edge], low: float, high: float) -> list[Edge]:
    return edges[bisect_left(edges, low, key=_AT) : bisect_right(edges, high, key=_AT)]


def _borders(fills: Sequence[Fill]) -> Iterator[Box]:
    """The sides of fills at which the shade changes."""
    sides: list[Box] = []
    probes: list[tuple[float, float]] = []
    for fill in fills:
        (x0, top, x1, bottom), (x, y) = fill.box, centre(fill.box)
        for level in (top, bottom):
            sides.append(Box(x0, level, x1, level))
            probes += [(x, level - _PROBE), (x, level + _PROBE)]
        for place in (x0, x1):
            sides.append(Box(place, top, place, bottom))
            probes += [(place - _PROBE, y), (place + _PROBE, y)]
    shades = shades_at(fills, probes)
    for side, one, other in zip(sides, shades[::2], shades[1::2], strict=True):
        if abs(one - other) > VISIBLE:
            yield side


def _join(edges: list[Edge]) -> list[Edge]:
    lines: defaultdict[float, list[tuple[float, float]]] = defaultdict(list)
    level = float("-inf")
    for at, start, end in sorted(edges):
        if at - level > _SAME_LINE:
            level = at
        lines[level].append((start, end))
    return [
        Edge(at, start, end)
        for at, parts in lines.items()
        for start, end in unite(parts, _JOIN)
        if end - start >= _SHORTEST
    ]
