"""Tells the name of a plan from the other words that head a column, a row or a sheet."""

import re

from tariffbook.extract.model import Passage
from tariffbook.normalise.dates import find_dates
from tariffbook.normalise.passages import tidy, word_spans
from tariffbook.normalise.telephony.countries import country_codes
from tariffbook.normalise.units import find_pers
from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import count_words, other_words, says, terms

MOST_WORDS = 5
# A name may end in a service, as "Extra SMS 100" does, but does not go on far after one.
_SHORT_WORD = 12
_NEVER_IN_A_NAME = ("price", "charge", "vat", "tax", "title", "company", "increment", "reference")
# A name may hold these ("Data 8", "Mobil Europa"), but needs something else as well.
_NOT_ENOUGH = (
    "generic", "service", "calling", "unit", "plan", "attribute", "currency", "link", "value",
    "implied_per", "quantity", "band", "measure", "language",
)  # fmt: skip


def is_name(text: str, words: Lexicon) -> bool:
    if not text or len(text.split()) > MOST_WORDS + 1 or re.search(r"[,:;€£$%?§]|\.$", text):
        return False
    first = text.split()[0]
    if re.match(r"0\d|\d{3}\b(?! ?[A-Z])", text):
        return False  # a telephone number
    if not first[0].isalnum() or (
        first.isalpha() and first.islower() and _opens_phrase(text, words)
    ):
        return False
    ends_in_plan = any(t.name == "one" for t in words.find(text, "plan"))
    if says(words, text, *_NEVER_IN_A_NAME) or words.has(text, "plan", "many", "list"):
        return False
    if find_pers(text, words) or find_dates(text, words) or re.fullmatch(r"[\d\W]+", text):
        return False
    joining = {term.start for term in words.find(text, "link") if term.name == "and"}
    if any(t.text.islower() and t.start not in joining for t in words.find(text, "language")):
        return False
    generic = terms(words, text, "generic", "calling")
    if any(term.start == 0 and term.name != "commodity" for term in generic):
        return False
    if other_words(text, terms(words, text, *_NOT_ENOUGH)):
        return not country_codes(text)
    sized = re.search(r"(?:^| )(?:\d+ ?\w{0,2}|[A-Z]|X+[SL]|I+)$", text)
    return bool(sized) and (ends_in_plan or all(t.name == "commodity" for t in generic))


def name_in(passage: Passage, words: Lexicon) -> str | None:
    """The name that a passage is, or that it opens with before a mark, a break or an aside."""
    whole = tidy(passage.text).rstrip(".")
    for candidate in (*_openings(passage), whole):
        name = tidy(candidate).rstrip(".")
        rest = whole.removeprefix(name).strip()
        aside = not rest or rest[0] in "(–-" or count_words(rest) > 2 or not is_name(whole, words)
        if aside and is_name(name, words) and (not rest or rest[0] == "(" or len(name) > 2):
            return name
    return None


def listed_names(text: str, words: Lexicon) -> list[str]:
    """The names of "A, B and C"; none unless some are names and all look like them."""
    links = [t for t in words.find(text, "link") if t.name == "and" and t.text not in "&/"]
    edges = [0, *(edge for link in links for edge in (link.start, link.end)), len(text)]
    items = [
        text[start:end].strip(" .:") for start, end in zip(edges[::2], edges[1::2], strict=True)
    ]
    names = [item for item in items if item]
    sure = [name for name in names if is_name(name, words)]
    alike = all(name[0].isupper() and len(name.split()) <= MOST_WORDS for name in names)
    return names if sure and (sure == names or alike) else []


def leading_name(passage: Passage, words: Lexicon) -> str | None:
    """The name with which a description opens: "Owl" in "Owl Calls to landlines"."""
    text = tidy(passage.text)
    described = count_words(text) > MOST_WORDS
    stop = next((t.start for t in terms(words, text, "service", "attribute") if t.start), None)
    first = [tidy(opening) for opening in _openings(passage)][:1] or [text.split(":")[0]]
    name = first[0]
    if described and stop and (len(name.split()) > MOST_WORDS or stop < len(name) - _SHORT_WORD):
        name = text[:stop].strip(" :–-")
    generic = terms(words, name, "generic", "attribute", "per", "price", "charge", "per_word")
    common = any(term.start == 0 and term.name != "commodity" for term in generic)
    return name if name and len(name.split()) <= MOST_WORDS and not common else None


def _openings(passage: Passage) -> list[str]:
    """Where a name may end inside a passage, by its print."""
    if not passage.lines:
        return []
    line = passage.lines[0]
    spans = list(word_spans(line))
    ends = [end for word, _, end in spans if word.mark][:1]
    bold = next((i for i, (word, _, _) in enumerate(spans) if not word.bold and not word.mark), 0)
    ends += [spans[bold - 1][2]] if bold else []
    openings = [line.text[:end] for end in ends]
    if len(passage.lines) > 1:
        second = passage.lines[1]
        set_apart = line.bold != second.bold or count_words(passage.text) > MOST_WORDS
        openings += [line.text] if set_apart or re.search(r"[€£$]", passage.text) else []
    aside = re.match(r"(.+?)\s(?:\(|[–-]\s)", passage.text)
    return [*openings, aside[1]] if aside else openings


def _opens_phrase(text: str, words: Lexicon) -> bool:
    """A brand may start in lower case; a word that the language knows may not."""
    return any(term.start == 0 for term in words.find(text)) or text.islower()
