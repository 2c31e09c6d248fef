"""Whose price a value is: its plans, and the option that it needs."""

import re

from tariffbook.extract.model import Passage
from tariffbook.normalise.names import MOST_WORDS, is_name, leading_name
from tariffbook.normalise.passages import is_bulleted, tidy
from tariffbook.normalise.roster import Roster
from tariffbook.normalise.tables.naming import is_about_options
from tariffbook.normalise.tables.slots import Slot
from tariffbook.normalise.tables.surroundings import Situated
from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import other_words

_SHORT_NAME = 3
_NUMBERING = re.compile(r"^(?:[A-Z]|[\d.]+)[.)] ")


def plans_of(slot: Slot, table: Situated, roster: Roster) -> tuple[str, ...]:
    """The plans that a value's row, column and section have in common, else the nearest named."""
    own = (slot.entry.own, *(label.text for label in slot.labels or (slot.content.cell,)))
    inside = [
        *(roster.heading(head.text) for head in slot.headers),
        *(roster.label(text) for text in own),
        *(roster.heading(passage.text) for passage in (*slot.sections, *slot.corner)),
    ]
    outside = (
        *(roster.heading(passage.text) for passage in (*slot.earlier_headers, *table.captions)),
        *(roster.anywhere(heading.text) for heading in table.headings[:2]),
    )
    plans = next(filter(None, (*inside, *outside)), ())
    for named in inside:
        plans = tuple(plan for plan in plans if plan in named) or plans
    return plans


class OptionReader:
    """Follows the rows of a table that describe an option and then price it."""

    def __init__(self, roster: Roster, words: Lexicon) -> None:
        self._roster, self._words = roster, words
        self._name: str | None = None
        self._description: Passage | None = None

    def option_of(self, slot: Slot, table: Situated) -> tuple[str | None, Passage | None]:
        """The option, and its description if that stands in a row above."""
        words = self._words
        if name := next(
            filter(None, map(self._roster.option, (*slot.headers, *slot.labels))), None
        ):
            return name, None
        if not slot.labels or any(words.has(h.text, "plan", "no_option") for h in slot.headers):
            return None, None
        label = slot.labels[0]
        if own := self._self_named(slot.labels):
            return own, None
        scope = self._scope(slot, table)
        if scope is None or words.has(label.text, "charge", "base", "activation"):
            self._name = self._description = None
            return None, None
        unnamed = leading_name(scope, words) or tidy(scope.text).split(":")[0]
        if self._only_names_charge(label.text) and not slot.labels[1:]:
            sections = (leading_name(p, words) for p in slot.sections[:1] if p is not scope)
            return self._name or next(sections, None) or unnamed, self._description
        if named_above := self._heading_name(scope):
            return named_above, None
        inner = [p for p in (*reversed(slot.labels), *slot.sections) if p is not scope]
        named = (leading_name(p, words) for p in inner if not is_bulleted(p.text))
        name = next(filter(None, named), None)
        listed = scope in slot.corner and slot.entry.is_price
        short = (
            slot.entry.is_price
            and len(label.text.split()) <= _SHORT_NAME
            and not is_bulleted(label.text)
        )
        if not name and (listed or short or words.has(label.text, "attribute", "other")):
            name = " ".join(tidy(slot.labels[-1 if listed else 0].text).split()[:MOST_WORDS])
        if name:
            self._name, self._description = name, slot.labels[-1 if listed else 0]
        return self._name or unnamed, None

    def _heading_name(self, scope: Passage) -> str | None:
        """The name in "Globetrotter: an option for roaming", which heads one option's prices."""
        name, colon, rest = _NUMBERING.sub("", scope.text).partition(":")
        return (
            name
            if colon and is_about_options(rest, self._words) and is_name(name, self._words)
            else None
        )

    def _self_named(self, labels: tuple[Passage, ...]) -> str | None:
        """A name such as "Europe Option", which needs no heading to tell what it is."""
        for name in filter(None, (leading_name(label, self._words) for label in labels)):
            word = next((t for t in self._words.find(name, "plan") if t.name == "option"), None)
            if word and len(name.split()) > 1 and len(word.text) <= len("Option"):
                return name
        return None

    def _scope(self, slot: Slot, table: Situated) -> Passage | None:
        """The words above a row which say that options follow."""
        captions = [caption for caption in table.captions if caption.text.endswith(":")]
        around = (*slot.labels[1:], *slot.sections, *slot.corner, *captions, *table.headings[:1])
        return next((p for p in around if is_about_options(p.text, self._words)), None)

    def _only_names_charge(self, text: str) -> bool:
        groups = ("charge", "per", "price", "per_word", "unit", "attribute", "plan")
        return not other_words(text, [t for t in self._words.find(text) if t.group in groups])
