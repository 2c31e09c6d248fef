"""The section rows that are in force as a table is read downwards."""

from dataclasses import dataclass

from tariffbook.extract.model import Passage
from tariffbook.normalise.folding import fold
from tariffbook.normalise.passages import is_bulleted
from tariffbook.normalise.units import mentions
from tariffbook.normalise.vocabulary import Lexicon


@dataclass(slots=True)
class Section:
    passage: Passage
    of_plans: bool = False
    increment: Passage | None = None
    rows: int = 0
    """The data rows read directly under it."""
    bulleted_rows: int = 0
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
            self._count(bulleted=False, plain=False)
        self.open.append(section)

    def enter_row(self, label: Passage | None, names_plan: bool) -> None:
        """Ends the sections that a data row is no part of."""
        if label is None:
            return
        while self.open and self._ends(self.open[-1], label, names_plan):
            self.open.pop()
        self._count(bulleted=is_bulleted(label.text), plain=not _is_bold(label))
        if self.open:
            self.open[-1].rows += 1

    def _count(self, *, bulleted: bool, plain: bool) -> None:
        if self.open:
            self.open[-1].bulleted_rows += bulleted
            self.open[-1].plain_rows += plain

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
        if section.bulleted_rows == section.rows and not is_bulleted(label.text):
            return not section.of_plans
        if _is_bold(section.passage) and section.plain_rows and _is_bold(label):
            return not section.of_plans
        ours, theirs = (fold(passage.text).split()[:3] for passage in (label, section.passage))
        return (names_plan and not section.rank[2]) or (len(ours) == 3 and ours == theirs)


def _is_bold(passage: Passage) -> bool:
    return bool(passage.lines) and all(line.bold for line in passage.lines)
