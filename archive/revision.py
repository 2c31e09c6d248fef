"""A new reading of a sheet laid over the old: ids stay, and so does what people decided."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from tariffbook.archive.corrections import corrected
from tariffbook.archive.model import Part
from tariffbook.archive.stored import PARTS, Item, Value, revive, sparse
from tariffbook.normalise.keys import name_key
from tariffbook.normalise.model import Sheet
from tariffbook.normalise.pairing import pair_prices


def revised_items(held: Mapping[int, Item], sheet: Sheet) -> Iterator[Item]:
    """The entries of an edition once `sheet` is its reading."""
    number = max(held, default=0)
    for part, (field, _) in PARTS.items():
        values: Sequence[Value] = getattr(sheet, field)
        old = [i for i in held.values() if i.part == part and (i.live or i.correction)]
        old.sort(key=lambda item: (item.position, item.number))
        pairs = _pair(part, list(map(_as_read, old)), values)
        for position, value in enumerate(values):
            if position in pairs:
                yield _reread(old[pairs[position]], value, position)
            else:
                number += 1
                yield Item(number=number, part=part, position=position, value=value)
        kept = set(pairs.values())
        for index, item in enumerate(old):
            if index not in kept and not item.correction:
                yield replace(item, live=False)


def _as_read(item: Item) -> Value:
    if item.correction and item.correction.as_read is not None:
        return revive(type(item.value), item.correction.as_read)
    return item.value


def _reread(item: Item, value: Value, position: int) -> Item:
    if not item.correction:
        return replace(item, value=value, position=position)
    correction = replace(item.correction, as_read=sparse(value))
    value = corrected(value, correction)
    return replace(item, value=value, position=position, correction=correction)


def _pair(part: Part, old: Sequence[Any], new: Sequence[Any]) -> dict[int, int]:
    """For each index in `new`, the index in `old` of the same printed thing."""
    pairs: dict[int, int] = {}

    def left() -> tuple[list[int], list[int]]:
        taken = set(pairs.values())
        free = [index for index in range(len(old)) if index not in taken]
        return free, [index for index in range(len(new)) if index not in pairs]

    def pair_equal(trait: Callable[[Any], Hashable]) -> None:
        free, unpaired = left()
        waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for index in free:
            waiting[trait(old[index])].append(index)
        for index in unpaired if free else ():
            if holders := waiting.get(trait(new[index])):
                pairs[index] = holders.popleft()

    pair_equal(_as_printed)
    taken: set[int] = set()
    for _, new_index, old_index in sorted(_same_spots(old, new, *left())):
        if new_index not in pairs and old_index not in taken:
            pairs[new_index] = old_index
            taken.add(old_index)
    if part in ("price", "text"):
        free, unpaired = left()
        by_words = pair_prices([old[i] for i in free], [new[i] for i in unpaired])
        heirs = {before: after for after, before in reversed(by_words.items())}
        pairs |= {
            unpaired[after]: free[before]
            for before, after in heirs.items()
            if not _apart(old[free[before]], new[unpaired[after]])
        }
    else:
        pair_equal(lambda value: (value.page, value.raw, getattr(value, "plans", None)))
    return pairs


def _as_printed(value: Any) -> Hashable:
    corners = value.bbox and tuple(round(edge, 2) for edge in value.bbox)
    words = (getattr(value, name, None) for name in ("label", "context", "plans", "amount", "vat"))
    return value.page, value.line, corners, value.raw, *words


def _same_spots(
    old: Sequence[Any], new: Sequence[Any], free: list[int], unpaired: list[int]
) -> Iterator[tuple[tuple[bool, ...], int, int]]:
    """Pairs that stand in one place, ranked for when a cell or a line holds several values."""
    places = defaultdict(list)
    for index in free:
        if old[index].bbox or old[index].line:
            places[old[index].page, old[index].line].append(index)
    for after in unpaired:
        for before in places.get((new[after].page, new[after].line), ()):
            a, b = old[before], new[after]
            if _overlap(a, b) if a.bbox and b.bbox else a.line and a.raw == b.raw:
                unlike = (_trait(a, name) != _trait(b, name) for name in ("plans", "raw", "label"))
                yield tuple(unlike), after, before


def _trait(value: Any, name: str) -> str:
    return name_key(str(getattr(value, name, "")))


def _overlap(a: Any, b: Any) -> bool:
    """Whether either box holds the other's middle: one reader boxes the word, another the cell."""
    return any(
        outer.x0 <= (inner.x0 + inner.x1) / 2 <= outer.x1
        and outer.top <= (inner.top + inner.bottom) / 2 <= outer.bottom
        for outer, inner in ((a.bbox, b.bbox), (b.bbox, a.bbox))
    )


def _apart(a: Any, b: Any) -> bool:
    """A correction must not pass to a like-named price that stands on another page or line."""
    return len({a.page, b.page} - {None}) > 1 or len({a.line, b.line} - {None}) > 1
