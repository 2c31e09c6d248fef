"""Finds the phrases of a vocabulary in text, with spaCy's tokenizer and matcher.

A vocabulary is a folder of TOML files: one for each language, and `common.toml` for what all
share. Each maps a group and a name to phrases, such as `[service] voice = ["*gespräch*"]`.

    word     that word, whatever its case, accents or spelling of umlauts
    word*    any word that starts so; `*word` ends so; `*word*` holds it, as compounds do
    a|b      either word
    word?    the word, or none
    #        any number
    _        any one word, number or sign

Hyphens, full stops and quotes count as spaces, in phrases and texts alike.
"""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from tariffbook.normalise.spelling import ANY, Spellings, word_key

VOCABULARIES = Path(__file__).with_name("vocabularies")
LANGUAGES = tuple(sorted(file.stem for file in VOCABULARIES.glob("??.toml")))
_TOKEN = re.compile(r"\d+(?:[.,]\d+)*|[^\w\s\u0300-\u036f\u00ad]|_")
_SILENT = re.compile(r"[-‐‑–—.'’\"„“”*\s]+")
_TEXTS_KEPT = 32768


class Term(NamedTuple):
    """A phrase that was found. `start` and `end` are offsets into the text."""

    group: str
    name: str
    start: int
    end: int
    text: str


class _Slot(NamedTuple):
    forms: frozenset[str]
    optional: bool


class _Phrase:
    def __init__(self, group: str, name: str, source: str) -> None:
        self.group, self.name = group, name
        words = re.split(r"[\s.'-]+", source.strip(" ."))
        self.slots = [_Slot(frozenset(w.rstrip("?").split("|")), w.endswith("?")) for w in words]
        self.needed = [slot.forms for slot in self.slots if not slot.optional]

    @cached_property
    def matcher(self) -> Any:
        from spacy.matcher import Matcher

        matcher = Matcher(_tokenizer().vocab, validate=False)
        pattern = [
            {"_": {"forms": {"INTERSECTS": sorted(forms)}}, "OP": "?" if optional else "1"}
            for forms, optional in self.slots
        ]
        matcher.add(self.name, [pattern])
        return matcher


class Lexicon:
    """The phrases of one or more languages. Get one from `lexicon`."""

    def __init__(self, files: list[Path]) -> None:
        self._sources: dict[tuple[str, str], list[str]] = defaultdict(list)
        for file in files:
            for group, names in tomllib.loads(file.read_text(encoding="utf-8")).items():
                for name, phrases in names.items():
                    self._sources[group, name] += phrases
        # One matcher over all phrases would test each on every token, so a phrase is tried only
        # on texts that hold its words.
        self._by_form: dict[str, list[_Phrase]] = defaultdict(list)
        forms: set[str] = set()
        for (group, name), sources in self._sources.items():
            for phrase in (_Phrase(group, name, source) for source in dict.fromkeys(sources)):
                forms.update(*(slot.forms for slot in phrase.slots))
                for form in max(phrase.needed, key=lambda slot: min(map(len, slot))):
                    self._by_form[form].append(phrase)
        self._spellings = Spellings(forms)
        self._terms = lru_cache(maxsize=_TEXTS_KEPT)(self._match)

    def find(self, text: str, group: str | None = None) -> tuple[Term, ...]:
        """The phrases in a text, from left to right. Within a group the longest hides the rest."""
        return self._terms(text).get(group, ())

    def names(self, text: str, group: str) -> tuple[str, ...]:
        """The different names of a group that a text holds, from left to right."""
        return tuple(dict.fromkeys(term.name for term in self.find(text, group)))

    def first(self, text: str, group: str) -> str | None:
        return next((term.name for term in self.find(text, group)), None)

    def has(self, text: str, group: str, *names: str) -> bool:
        """Whether a text holds a phrase of the group: of one of these names, if any are given."""
        found = self.find(text, group)
        return any(term.name in names for term in found) if names and found else bool(found)

    def phrases(self, group: str, name: str) -> tuple[str, ...]:
        """The phrases as the files give them."""
        return tuple(self._sources.get((group, name), ()))

    def _match(self, text: str) -> dict[str | None, tuple[Term, ...]]:
        """The terms of each group, and under None those of all."""
        tokens = [token for token in _tokenizer()(text) if not _SILENT.fullmatch(token.text)]
        forms = [self._spellings.forms_of(word_key(token.text)) for token in tokens]
        spans = sorted(self._spans(forms), key=lambda span: (span[1] - span[2], span[1]))
        taken: dict[tuple[str, int], tuple[int, int]] = {}
        terms = set()
        for phrase, start, end in spans:
            places = [(phrase.group, index) for index in range(start, end)]
            if all(taken.get(place, (start, end)) == (start, end) for place in places):
                taken.update(dict.fromkeys(places, (start, end)))
                left, right = tokens[start].idx, tokens[end - 1].idx + len(tokens[end - 1])
                terms.add(Term(phrase.group, phrase.name, left, right, text[left:right]))
        grouped: dict[str | None, list[Term]] = defaultdict(list)
        for term in sorted(terms, key=lambda term: (term.start, term.group, term.name)):
            if term.name != "none" and term._replace(name="none") in terms:
                continue  # "Grundpreistarif" is no "*grundpreis*"
            grouped[None].append(term)
            grouped[term.group].append(term)
        return {group: tuple(found) for group, found in grouped.items()}

    def _spans(self, forms: list[frozenset[str]]) -> Iterator[tuple[_Phrase, int, int]]:
        places: dict[str, list[int]] = defaultdict(list)
        for index, own in enumerate(forms):
            for form in own:
                places[form].append(index)
        doc = None
        for phrase in dict.fromkeys(p for f in sorted(places) for p in self._by_form.get(f, ())):
            if len(phrase.slots) == 1:
                hits = {index for form in phrase.needed[0] for index in places.get(form, ())}
                yield from ((phrase, index, index + 1) for index in hits)
            elif all(not slot.isdisjoint(places) for slot in phrase.needed):
                doc = _doc_of(forms) if doc is None else doc
                for first, last in _windows(phrase, places, len(forms)):
                    for _, start, end in phrase.matcher(doc[first:last]):
                        yield phrase, first + start, first + end


@cache
def lexicon(language: str | None, folder: Path = VOCABULARIES) -> Lexicon:
    """The vocabulary of a language, or of all languages if this one is None or has no file."""
    own = folder / f"{language}.toml"
    files = [folder / "common.toml", own] if own.exists() else sorted(folder.glob("*.toml"))
    return Lexicon([file for file in files if file.exists()])


def _windows(phrase: _Phrase, places: dict[str, list[int]], size: int) -> list[tuple[int, int]]:
    """The stretches of a text that are near enough to a phrase's rarest word to hold it."""
    anchors = min(([i for f in slot for i in places.get(f, ())] for slot in phrase.needed), key=len)
    reach = len(phrase.slots)
    return [(max(0, index - reach + 1), min(size, index + reach)) for index in anchors]


def _doc_of(forms: list[frozenset[str]]) -> Any:
    from spacy.tokens import Doc

    return Doc(_tokenizer().vocab, words=[ANY] * len(forms), user_data={"forms": forms})


@cache
def _tokenizer() -> Any:
    """Splits at spaces, around each sign, and between letters and numbers. It needs no model."""
    from spacy.tokenizer import Tokenizer
    from spacy.tokens import Token
    from spacy.vocab import Vocab

    Token.set_extension(
        "forms", getter=lambda token: list(token.doc.user_data["forms"][token.i]), force=True
    )
    return Tokenizer(Vocab(), prefix_search=_TOKEN.match, infix_finditer=_TOKEN.finditer)
