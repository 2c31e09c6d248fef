"""The section rows that are in force as a table is read downwards."""

from dataclasses import dataclass, field

from tariffbook.extract.model import Passage
from tariffbook.normalise.folding import fold
from tariffbook.normalise.passages import is_bulleted
from tariffbook.normalise.units import mentions
from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import says

# In points. Text that starts further in than an indent does is centred or in another column.
_LEAST_INDENT, _MOST_INDENT = 4, 30
_LEAST_SHARED_WORDS = 4


@dataclass(slots=True)
class Section:
    passage: Passage
    of_plans: bool = False
    increment: Passage | None = None
    rows: int = 0
    """The data rows read directly under it."""
    shapes: set[str | None] = field(default_factory=set)
    """How their labels start, if in a way that marks a row as subordinate."""
    plain_rows: int = 0

    @property
    def rank(self) -> tuple[bool, bool, bool]:
        """Greater for a row that is set to stand above others."""
        text = self.passage.text
        leads_on = not is_bulleted(text) and not text[:1].islower()
        return _is_bold(self.passage), leads_on, text.rstrip().endswith(":")


class Sections:
    def __init__(self, words: Lexicon) -> None:
        self._words = words
        self.open: list[Section] = []

    def start(self, section: Section) -> None:
        """Rows that follow each other nest. After data, a row ends its peers and all below them."""
        peers = [i for i, other in enumerate(self.open) if self._are_peers(section, other)]
        if peers and (section.of_plans or self._has_rows(peers[0])):
            del self.open[peers[0] :]
        elif self._has_rows(0):
            while self.open and self.open[-1].rank < section.rank and not self.open[-1].of_plans:
                self.open.pop()
            if self.open and self.open[-1].rank == section.rank and self.open[-1].rows:
                self.open.pop()
        self.open.append(section)

    def enter_row(self, label: Passage | None, names_plan: bool) -> None:
        """Ends the sections that a data row is no part of."""
        if label is None:
            return
        while self.open and self._ends(self.open[-1], label, names_plan):
            self.open.pop()
        if self.open:
            section = self.open[-1]
            section.rows += 1
            section.plain_rows += not _is_bold(label)
            section.shapes.add(self._shape(label, section))

    def _shape(self, label: Passage, section: Section) -> str | None:
        text = label.text
        if is_bulleted(text):
            return text[0]
        ours, theirs = label.lines[0].box, section.passage.lines[0].box
        if ours and theirs and _LEAST_INDENT < ours.x0 - theirs.x0 < _MOST_INDENT:
            return "indented"
        said = mentions(section.passage.text, self._words)
        if said.pers or said.services:
            return None  # such a section heads rows of all shapes
        return "number" if text[:1].isdigit() else "lower case" if text[:1].islower() else None

    def _has_rows(self, start: int) -> bool:
        return bool(self.open[start:]) and self.open[-1].rows > 0

    def _are_peers(self, new: Section, old: Section) -> bool:
        if new.of_plans or old.of_plans:
            return new.of_plans and old.of_plans
        ours, theirs = (mentions(s.passage.text, self._words) for s in (new, old))
        if ours.pers and theirs.pers:
            return True
        messages = bool({"sms", "mms", "data"} & set(ours.services))
        return messages and "minute" in theirs.pers

    def _ends(self, section: Section, label: Passage, names_plan: bool) -> bool:
        if not section.rows:
            return False
        units = [
            {sign.per for sign in mentions(p.text, self._words).currencies} - {None}
            for p in (label, section.passage)
        ]
        if all(units) and units[0].isdisjoint(units[1]) and says(self._words, label.text, "charge"):
            return True  # "Grundpreis (€/Monat)" is no part of "Arbeitspreis (ct/kWh)"
        # One row that starts with a digit or in lower case shows no pattern yet.
        sure = section.rows > 1 or not section.shapes & {"number", "lower case"}
        if (
            sure
            and len(section.shapes) == 1
            and not section.shapes & {None, self._shape(label, section)}
        ):
            return not section.of_plans
        if _is_bold(section.passage) and section.plain_rows and _is_bold(label):
            return not section.of_plans
        ours, theirs = (set(fold(passage.text).split()) for passage in (label, section.passage))
        worded_alike = len(ours & theirs) >= max(_LEAST_SHARED_WORDS, len(ours | theirs) / 2)
        return worded_alike or (names_plan and not section.passage.text.endswith(":"))


def _is_bold(passage: Passage) -> bool:
    return bool(passage.lines) and all(line.bold for line in passage.lines)
