"""Which words of a vocabulary a printed word stands for, despite compounds and OCR damage."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from tariffbook.normalise.folding import squash

ANY = "_"
NUMBER = "#"
# Shorter words are too often one letter away from a word that means something else.
NEAR_MISS_LETTERS = 8
_DAMAGED_UMLAUT_LETTERS = 6
# What OCR without German data makes of an umlaut.
_DAMAGED_UMLAUTS = {"ü": ("ii", "li", "il", "ti", "l", "i", "t"), "ä": ("e", "d"), "ö": ("e", "d")}


class _Stem(NamedTuple):
    key: str
    form: str
    open_left: bool
    open_right: bool

    def fits(self, word: str) -> bool:
        if self.open_left and self.open_right:
            return self.key in word
        return word.endswith(self.key) if self.open_left else word.startswith(self.key)

    def nearly_fits(self, word: str) -> bool:
        """Whether one letter is changed, missing or added."""
        size, half = len(self.key), len(self.key) // 2
        if self.key[:half] not in word and self.key[half:] not in word:
            return False
        return any(
            Levenshtein.distance(self.key, word[start:end], score_cutoff=1) <= 1
            for start in (range(len(word) - size + 2) if self.open_left else (0,))
            for end in (range(start + size - 1, start + size + 2) if self.open_right else (None,))
        )


def word_key(word: str) -> str:
    """A word as it is compared. A sign stays as it is."""
    return squash(word) or word


class Spellings:
    """An index of the word forms in a vocabulary: `word`, `word*`, `*word` and `*word*`."""

    def __init__(self, forms: Iterable[str]) -> None:
        self._whole: dict[str, set[str]] = defaultdict(set)
        self._parts: list[_Stem] = []
        self._long: list[_Stem] = []
        for form in sorted(forms):
            keys = [word_key(spelling) for spelling in _spellings(form.strip("*"))]
            stems = [_Stem(key, form, form.startswith("*"), form.endswith("*")) for key in keys]
            if "*" in form:
                self._parts += stems
            else:
                for key in keys:
                    self._whole[key].add(form)
            if len(keys[0]) >= NEAR_MISS_LETTERS:
                self._long.append(stems[0])
        self.forms_of = lru_cache(maxsize=65536)(self._forms_of)

    def _forms_of(self, key: str) -> frozenset[str]:
        forms = {ANY} if key in (ANY, NUMBER) else {ANY, *self._whole.get(key, ())}
        if key[0].isdigit():
            return frozenset({*forms, NUMBER})
        forms.update(stem.form for stem in self._parts if stem.key in key and stem.fits(key))
        if len(forms) == 1 and len(key) >= NEAR_MISS_LETTERS - 1:
            forms.update(stem.form for stem in self._long if stem.nearly_fits(key))
        return frozenset(forms)


def _spellings(word: str) -> list[str]:
    """The word first, then its forms with a damaged umlaut."""
    long = len(word) >= _DAMAGED_UMLAUT_LETTERS
    return [word] + [
        word.replace(umlaut, damage)
        for umlaut, damages in _DAMAGED_UMLAUTS.items()
        if umlaut in word
        for damage in damages
        if long or len(damage) > 1
    ]
