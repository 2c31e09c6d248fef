"""Whose price a value is: its plans, and the option that it needs."""

from tariffbook.extract.model import Passage
from tariffbook.normalise.names import MOST_WORDS, leading_name
from tariffbook.normalise.passages import tidy
from tariffbook.normalise.roster import Roster, is_about_options
from tariffbook.normalise.tables.slots import Slot
from tariffbook.normalise.tables.surroundings import Situated
from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import other_words


def plans_of(slot: Slot, table: Situated, roster: Roster) -> tuple[str, ...]:
    """The nearest plans. A row that names some of its column's plans holds for those alone."""
    own = (slot.entry.own, *(label.text for label in slot.labels))
    headings = (*slot.headers, *slot.sections, *slot.corner, *slot.earlier_headers)
    found = [
        *(roster.label(text) for text in own),
        *(roster.heading(passage.text) for passage in (*headings, *table.captions)),
        *(roster.anywhere(heading.text) for heading in table.headings[:2]),
    ]
    plans = next(filter(None, found), ())
    in_column = next(filter(None, (roster.heading(head.text) for head in slot.headers)), ())
    by_label = any(found[: len(own)])
    return (
        tuple(p for p in plans if p in in_column) or in_column if by_label and in_column else plans
    )


class OptionReader:
    """Follows the rows of a table that describe an option and then price it."""

    def __init__(self, roster: Roster, words: Lexicon) -> None:
        self._roster, self._words = roster, words
        self._name: str | None = None
        self._description: Passage | None = None

    def option_of(self, slot: Slot, table: Situated) -> tuple[str | None, Passage | None]:
        """The option, and its description if that stands in a row above."""
        words = self._words
        for passage in (*slot.headers, *slot.labels):
            if name := self._roster.option(passage):
                return name, None
        if any(words.has(head.text, "plan", "no_option") for head in slot.headers):
            return None, None
        around = (
            *slot.labels[1:],
            *slot.sections,
            *slot.corner,
            *table.titles[: len(table.captions) + 1],
        )
        scope = next((p for p in around if is_about_options(p.text, words)), None)
        label = slot.labels[0] if slot.labels else None
        own = label and leading_name(label, words)
        if own and is_about_options(own, words) and len(own.split()) > 1:
            return own, None
        if label is None or scope is None or words.has(label.text, "charge", "base"):
            self._name = self._description = None
            return None, None
        if self._only_names_charge(label.text) and not slot.labels[1:]:
            fallback = tidy(scope.text).split(":")[0]
            return self._name or leading_name(scope, words) or fallback, self._description
        inner = [p for p in (*slot.labels, *slot.sections) if p is not scope]
        named = (leading_name(p, words) for p in inner if not words.has(p.text, "band") or p.marks)
        name = next(filter(None, named), None)
        if name or not slot.entry.is_price:
            self._name = name or " ".join(tidy(label.text).split()[:MOST_WORDS])
            self._description = label
        return self._name or leading_name(scope, words) or tidy(scope.text).split(":")[0], None

    def _only_names_charge(self, text: str) -> bool:
        groups = ("charge", "per", "price", "per_word", "unit", "attribute", "plan")
        return not other_words(text, [t for t in self._words.find(text) if t.group in groups])
