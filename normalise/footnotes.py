"""Which footnote a mark points to, where sheets use the same marks again and again."""

from collections import defaultdict
from collections.abc import Iterable

from tariffbook.extract.model import Document, Paragraph
from tariffbook.normalise.model import Footnote


class Footnotes:
    def __init__(self, document: Document) -> None:
        self._by_mark: dict[str, list[tuple[int, Footnote]]] = defaultdict(list)
        notes = []
        for index, block in enumerate(document.blocks):
            if isinstance(block, Paragraph) and block.mark:
                notes.append(Footnote(mark=block.mark, text=block.text, page=block.page))
                self._by_mark[block.mark].append((index, notes[-1]))
        self.all = tuple(dict.fromkeys(notes))

    def of(self, marks: Iterable[str], block: int, page: int) -> tuple[Footnote, ...]:
        """The next note with each mark, else the last before; one on the same page comes first."""
        notes = []
        for mark in dict.fromkeys(marks):
            ranked = [
                ((note.page != page, index < block, abs(index - block)), note)
                for index, note in self._by_mark.get(mark, ())
            ]
            if ranked:
                notes.append(min(ranked, key=lambda entry: entry[0])[1])
        return tuple(notes)
