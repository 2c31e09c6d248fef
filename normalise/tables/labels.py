"""The label and context of a price: the words by which it is known from edition to edition."""

from tariffbook.extract.model import Paragraph, Passage
from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.dates import without_dates
from tariffbook.normalise.passages import tidy
from tariffbook.normalise.roster import Roster
from tariffbook.normalise.tables.slots import Slot
from tariffbook.normalise.tables.surroundings import Situated
from tariffbook.normalise.units import PERIODS, find_pers
from tariffbook.normalise.vocabulary import Lexicon, Term
from tariffbook.normalise.wording import count_words, other_words, terms

MOST_CONTEXT = 8
_CAPTION_WORDS = 12
_BARE_STATEMENT_WORDS = 2


def label_of(slot: Slot, table: Situated) -> str:
    """The row's words, and those of the cell that tell this value from the cell's others."""
    words, entry = table.grid.conventions.words, slot.entry
    parts = [tidy(label.text) for label in reversed(slot.labels)]
    several = len(slot.content.entries) > 1
    known = terms(words, entry.own, "vat", "date", "link", "currency")
    known += [Term("per", per.unit, per.start, per.end, "") for per in find_pers(entry.own, words)]
    telling = other_words(entry.own, known if several else words.find(entry.own))
    if telling and not (parts and entry.link):
        parts.append(_less_units(entry.own, words) if parts else tidy(entry.own).strip("()/ "))
    if not parts and count_words(entry.own) and not slot.headers:
        parts = [tidy(entry.own).strip("()/ ")]
    if not parts:
        parts = [tidy(p.text) for p in (*slot.headers, *slot.sections, *table.titles)[:1]]
    return ", ".join(filter(None, parts))


def _less_units(text: str, words: Lexicon) -> str:
    periods = [per for per in find_pers(text, words) if per.unit in PERIODS]
    for per in reversed(periods):
        text = f"{text[: per.start]} {text[per.end :]}"
    return tidy(text).strip("()/.: ")


def context_of(
    slot: Slot, table: Situated, roster: Roster, title: Passage | None
) -> tuple[str, ...]:
    conventions = table.grid.conventions
    inside = [
        tidy(passage.text)
        for passage in (*slot.headers, *slot.sections, *slot.corner)
        if not _is_plan_list(passage.text, roster, conventions.words)
    ]
    captions = [tidy(p.text) for p in table.captions if _is_telling(p, conventions)]
    headings = [heading for heading in table.headings if heading is not title] or table.headings
    above = [
        without_dates(tidy(heading.text), conventions.words)
        for heading in headings
        if not _is_formal(heading.text, conventions.words)
    ]
    return tuple(filter(None, dict.fromkeys((*inside, *captions, *above))))[:MOST_CONTEXT]


def _is_telling(caption: Paragraph, conventions: Conventions) -> bool:
    """Whether a caption says what its table is about, and not just whose or when or how taxed."""
    words, text = conventions.words, caption.text
    if conventions.dates(text) or words.has(text, "company"):
        return False
    return text.endswith(":") or (
        count_words(text) <= _CAPTION_WORDS and not _is_formal(text, words)
    )


def _is_formal(text: str, words: Lexicon) -> bool:
    """Whether a text only says that all prices are in some currency, or with or without VAT."""
    stated = words.has(text, "price", "all") and (
        words.has(text, "tax") or words.has(text, "currency")
    )
    return (
        stated
        and len(other_words(text, words.find(text))) <= _BARE_STATEMENT_WORDS
        and not text.endswith(":")
    )


def _is_plan_list(text: str, roster: Roster, words: Lexicon) -> bool:
    """Plans have a field of their own, and a list of them changes from edition to edition."""
    plans = [term for term in roster.mentions(text) if term.name in roster.plans]
    openers = [term for term in words.find(text, "plan") if term.name == "list"]
    return bool(plans or openers) and not other_words(
        text, [*plans, *openers, *words.find(text, "link")]
    )
