"""Arithmetic on boxes and intervals."""

from collections.abc import Iterable

from tariffbook.extract.model import Box

Interval = tuple[float, float]


def enclose(boxes: Iterable[Box]) -> Box:
    x0, top, x1, bottom = zip(*boxes, strict=True)
    return Box(min(x0), min(top), max(x1), max(bottom))


def centre(box: Box) -> tuple[float, float]:
    return (box.x0 + box.x1) / 2, (box.top + box.bottom) / 2


def area(box: Box) -> float:
    return (box.x1 - box.x0) * (box.bottom - box.top)


def holds(box: Box, x: float, y: float) -> bool:
    return box.x0 <= x <= box.x1 and box.top <= y <= box.bottom


def shared_width(a: Box, b: Box) -> float:
    """Negative where the boxes stand apart: the gap between them."""
    return min(a.x1, b.x1) - max(a.x0, b.x0)


def shared_height(a: Box, b: Box) -> float:
    return min(a.bottom, b.bottom) - max(a.top, b.top)


def intersect(a: Box, b: Box) -> bool:
    return shared_width(a, b) > 0 and shared_height(a, b) > 0


def unite(intervals: Iterable[Interval], slack: float = 0.0) -> list[Interval]:
    """Intervals in order, those that come within `slack` of each other made one."""
    united: list[Interval] = []
    for start, end in sorted(intervals):
        if united and start <= united[-1][1] + slack:
            if end > united[-1][1]:
                united[-1] = (united[-1][0], end)
        else:
            united.append((start, end))
    return united
