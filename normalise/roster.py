"""The plans and options that a sheet names, and their mentions in any of its texts."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from rapidfuzz.distance import Levenshtein

from tariffbook.extract.model import Passage
from tariffbook.normalise.folding import squash
from tariffbook.normalise.tables.naming import name_lists, named_in
from tariffbook.normalise.tables.surroundings import Situated
from tariffbook.normalise.vocabulary import Lexicon, Term
from tariffbook.normalise.wording import ending_at, other_words

# A mention among more words than these is part of a sentence about something else.
_MOST_OTHER_WORDS = 3
_NEAR_MISS_LETTERS = 7


class Roster:
    def __init__(self, tables: Iterable[Situated], words: Lexicon, marks: set[str] | None) -> None:
        """`marks` are the footnote marks of a scan, which OCR may have run into names."""
        self._words = words
        plans, options = Counter[str](), Counter[str]()
        for table in tables:
            for name, is_option in named_in(table, words):
                (options if is_option else plans)[name] += 1
            # Lists are set in plain type and without marks, so OCR reads them better than headers.
            plans.update(name for names in name_lists(table, words) for name in names)
        self._spelling = _spellings(plans + options, marks)
        self.options = tuple(dict.fromkeys(self._spelling[name] for name in options))
        found = dict.fromkeys(self._spelling[name] for name in plans)
        self.plans = tuple(name for name in found if name not in self.options)
        printed = sorted(self._spelling, key=len, reverse=True)
        either = "|".join(f"({_loosely(name)})" for name in printed) or "(?!)"
        self._pattern = re.compile(rf"(?<![\w-])(?:{either})(?!\w|[.,]\d)")
        self._printed = printed
        self._find = lru_cache(maxsize=8192)(self._search)

    def heading(self, text: str) -> tuple[str, ...]:
        """The plans that a header or section is about, and does not just mention."""
        found = self.mentions(text)
        if not found:
            return ()
        known = [*found, *self._words.find(text, "plan"), *self._words.find(text, "link")]
        few = len(other_words(text, known)) <= (
            _MOST_OTHER_WORDS if self._is_telling(found[0]) else 0
        )
        leads = found[0].start == 0 and (
            self._is_telling(found[0]) or self._is_set_off(found[0], text)
        )
        return self._plans(found if few else self._run(found, text) if leads else ())

    def label(self, text: str) -> tuple[str, ...]:
        """The plans that a row's label opens with or is tied to, as in "bei Fink 10"."""
        found = self.mentions(text)
        ties = [t for t in self._words.find(text, "plan") if t.name in ("at", "list")]
        for index, term in enumerate(found):
            opens = not text[: term.start].strip(" ▪■•-")
            alone = opens and (self._is_telling(term) or self._is_set_off(term, text))
            if alone or ending_at(ties, text, term.start):
                return self._plans(self._run(found[index:], text))
        return ()

    def anywhere(self, text: str) -> tuple[str, ...]:
        found = [term for term in self.mentions(text) if self._is_telling(term)]
        return self._plans(found) or self.heading(text)

    def option(self, passage: Passage) -> str | None:
        found = self.mentions(passage.text)
        return found[0].name if found and found[0].name in self.options else None

    def mentions(self, text: str) -> tuple[Term, ...]:
        return self._find(text)

    def _search(self, text: str) -> tuple[Term, ...]:
        return tuple(
            Term("name", self._spelling[self._printed[(m.lastindex or 1) - 1]], *m.span(), m[0])
            for m in self._pattern.finditer(text)
        )

    def _plans(self, found: Iterable[Term]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(term.name for term in found if term.name in self.plans))

    def _run(self, found: tuple[Term, ...], text: str) -> list[Term]:
        """The first mention and those listed with it."""
        run = [found[0]]
        for term in found[1:]:
            between = text[run[-1].end : term.start]
            if other_words(between, self._words.find(between, "link")):
                break
            run.append(term)
        return run

    @staticmethod
    def _is_telling(term: Term) -> bool:
        """A name such as "Basic" is also an ordinary word; "Basic 10" and "BasicPlus" are not."""
        return not (term.text.isalpha() and (term.text.istitle() or len(term.text) <= 3))

    @staticmethod
    def _is_set_off(term: Term, text: str) -> bool:
        return not re.match(r"[ -][^\W\d]", text[term.end :])


def _loosely(name: str) -> str:
    """A pattern that allows a space more or less."""
    parts = re.findall(r"\d+|[A-ZÄÖÜ]?[^\W\dA-ZÄÖÜ]+|\S", name)
    return r"\s?".join(map(re.escape, parts))


def _spellings(printed: Counter[str], marks: set[str] | None) -> dict[str, str]:
    """Each printed name with the name that it stands for: its most frequent spelling."""
    names: dict[str, str] = {}
    for name in sorted(printed, key=lambda name: (-printed[name], len(name))):
        same = (known for known in names.values() if squash(known) == squash(name))
        damaged = (k for k in names.values() if marks is not None and _is_damaged(name, k, marks))
        rarer = (known for known in damaged if printed[known] > printed[name])
        names[name] = next(same, None) or next(rarer, name)
    return names


def _is_damaged(name: str, known: str, marks: set[str]) -> bool:
    ours, theirs = squash(name), squash(known)
    if ours.startswith(theirs) and ours.removeprefix(theirs) in marks:
        return len(ours) - len(theirs) > 1 or name.endswith(")")
    last_words = [text.split()[-1] for text in (name, known)]
    if re.findall(r"\d+", name) != re.findall(r"\d+", known) or min(map(len, last_words)) <= 3:
        return False  # sizes such as 50, M and XL differ by a letter on purpose
    return len(theirs) >= _NEAR_MISS_LETTERS and Levenshtein.distance(ours, theirs) <= 1
