"""Which price of one edition is which price of the next."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence

from tariffbook.normalise.folding import fold
from tariffbook.normalise.keys import headings, identity, plan_keys, skeleton
from tariffbook.normalise.model import Place, Price

# Out of 100. Labels less alike are not worth comparing word by word.
_WORTH_COMPARING = 60
# Out of 100. Another ending or one misread letter in five passes; Iran for Iraq does not.
_LIKE_WORD = 80
_SHORTEST_STEM = 4
_PARTICLE = re.compile(r"\b[a-zà-ÿ]{1,3}\b")  # "to", "zum", "per"; not "SMS" or "Fax"
_ENUMERATION = re.compile(r"^\d+(\.\d+)*\.\s")
_WORD = re.compile(r"[^\W_]+")
_FIGURE = re.compile(r"[0-9]|[<>≤≥](?==?\s*\d)|(?<=\d)[.,](?=\d)(?!\d{3}\b)")
_SIGNS_ALIKE = str.maketrans("≤≥,", "<>.")
_YEAR_OR_DATE = re.compile(r"\b\d{1,2}[./]\d{1,2}[./]\d{2,4}\b|\b20\d\d\b(?!\s*[kKmMgG])")


def pair_prices(old: Sequence[Price], new: Sequence[Price]) -> dict[int, int]:
    """For each index in `new`, the index of the same price in `old`, where there is one.

    A price is paired plan by plan, so a merged cell that is split gives several successors.
    """
    if not old:
        return {}
    pairing = _Pairing(old, new)
    before, after = [identity(price) for price in old], [identity(price) for price in new]
    pairing.by_description([i.wording for i in before], [i.wording for i in after], unique=False)
    pairing.by_description([i.label for i in before], [i.label for i in after], unique=True)
    pairing.by_description([i.meaning for i in before], [i.meaning for i in after], unique=True)
    pairing.by_likeness()
    return pairing.pairs


class _Pairing:
    def __init__(self, old: Sequence[Price], new: Sequence[Price]) -> None:
        self.old, self.new = old, new
        self.pairs: dict[int, int] = {}
        self.free = [set(plan_keys(price)) for price in old]
        """For each old price, the plans for which it has no successor yet."""

    def by_description(self, before: list[str], after: list[str], *, unique: bool) -> None:
        """Pair prices described alike. Repeats pair in the order printed, or not at all."""
        holders: defaultdict[tuple[str, str], deque[int]] = defaultdict(deque)
        for index, price in enumerate(self.old):
            for plan in plan_keys(price):
                holders[before[index], plan].append(index)
        slots = [[(after[i], plan) for plan in plan_keys(p)] for i, p in enumerate(self.new)]
        claims = Counter(slot for group in slots for slot in group)
        for index, group in enumerate(slots):
            for slot in group:
                waiting = holders[slot]
                if unique and (claims[slot] > 1 or len(waiting) > 1):
                    continue
                while waiting and index not in self.pairs:
                    self._pair(index, waiting.popleft())

    def by_likeness(self) -> None:
        """Pair what is left by similar words, the most similar first."""
        for _, new_index, old_index in sorted(self._candidates()):
            if new_index not in self.pairs:
                self._pair(new_index, old_index)

    def _pair(self, new_index: int, old_index: int) -> None:
        shared = self.free[old_index].intersection(plan_keys(self.new[new_index]))
        if shared:
            self.pairs[new_index] = old_index
            self.free[old_index] -= shared

    def _candidates(self) -> Iterator[tuple[float, int, int]]:
        from rapidfuzz import fuzz, process

        labels: defaultdict[object, dict[int, str]] = defaultdict(dict)
        for index, price in enumerate(self.old):
            if self.free[index]:
                labels[_fixed_traits(price)][index] = _words([price.label])
        for index, price in enumerate(self.new):
            if index in self.pairs or not (rivals := labels.get(_fixed_traits(price))):
                continue
            label = _words([price.label])
            for other, score, old_index in process.extract(
                label,
                rivals,
                scorer=fuzz.token_set_ratio,
                score_cutoff=_WORTH_COMPARING,
                limit=None,
            ):
                before = self.old[old_index]
                if _reworded(other, label) and _same_setting(before, price):
                    setting = fuzz.ratio(_words(_setting(before)), _words(_setting(price)))
                    yield -(score + fuzz.ratio(label, other) + setting), index, old_index


def _fixed_traits(price: Price) -> object:
    """What rewording leaves alone. Numbers are among it: zone 2 is no rewording of zone 3."""
    return (
        _figures(_YEAR_OR_DATE.sub("", price.label)),
        _anchor(price.visited),
        _anchor(price.destination),
        price.direction == "in",
        price.offer,
        price.from_second,
    )


def _figures(text: str) -> str:
    return "".join(_FIGURE.findall(text)).translate(_SIGNS_ALIKE)


def _anchor(place: Place | None) -> object:
    if place is None:
        return None
    if place.zones:
        return _figures(" ".join(place.zones)), place.line
    members = (*place.domestic, *place.networks, *place.prefixes, *place.numbers, *place.countries)
    return min(members, default=None), place.line


def _same_setting(old: Price, new: Price) -> bool:
    """Whether unit and headings allow two prices with similar labels to be the same."""
    for name in ("per", "service", "vat", "currency"):
        if len({getattr(old, name), getattr(new, name)} - {None}) > 1:
            return False
    # Shared headings, such as the sheet's title, would drown out the one that differs.
    before, after = _setting(old), _setting(new)
    lost, gained = ([h for h in a if h not in b] for a, b in ((before, after), (after, before)))
    if not lost or not gained:
        return True
    figures = {_figures(" ".join(side)) for side in (lost, gained)} - {""}
    return len(figures) <= 1 and _reworded(_words(lost), _words(gained))


def _reworded(before: str, after: str) -> bool:
    """Words may be added, dropped, joined or inflected, but not exchanged for others."""
    old, new = before.split(), after.split()
    return any(
        all(any(_alike(word, other) for other in others) for word in words)
        for words, others in ((old, new), (new, old))
    )


def _alike(word: str, other: str) -> bool:
    from rapidfuzz import fuzz

    short, long = sorted((word, other), key=len)
    return (len(short) >= _SHORTEST_STEM and short in long) or fuzz.ratio(word, other) >= _LIKE_WORD


def _setting(price: Price) -> list[str]:
    texts = (*headings(price), price.band.name if price.band else None, price.option)
    return [_YEAR_OR_DATE.sub("", _ENUMERATION.sub("", text)).strip() for text in texts if text]


def _words(texts: Iterable[str]) -> str:
    text = _YEAR_OR_DATE.sub("", " ".join(texts))
    words = _WORD.findall(fold(_PARTICLE.sub("", text))) or _WORD.findall(fold(text))
    return " ".join(map(skeleton, words)) or "-"
