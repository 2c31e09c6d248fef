"""Reads the texts of one sheet, each only once."""

from collections.abc import Iterable
from typing import NamedTuple

from tariffbook.extract.model import Passage
from tariffbook.normalise.folding import squash
from tariffbook.normalise.placed import Placed
from tariffbook.normalise.telephony.bands import Timetable
from tariffbook.normalise.telephony.tokens import Scanner
from tariffbook.normalise.telephony.wording import Wording, read_wording
from tariffbook.normalise.telephony.words import text_of
from tariffbook.normalise.telephony.zones import with_zone_word


class Setting(NamedTuple):
    """The wordings around a value, each kind nearest first."""

    labels: tuple[Wording, ...]
    headers: tuple[Wording, ...]
    sections: tuple[Wording, ...]
    corner: tuple[Wording, ...]
    titles: tuple[Wording, ...]
    option: Wording | None = None

    @property
    def cells(self) -> tuple[Wording, ...]:
        """Those of the value's own row and column."""
        return self.labels + self.headers

    @property
    def table(self) -> tuple[Wording, ...]:
        return self.cells + self.sections + self.corner

    @property
    def all(self) -> tuple[Wording, ...]:
        return self.table + self.titles


class Reader:
    def __init__(self, scanner: Scanner, timetable: Timetable) -> None:
        self.timetable = timetable
        self.scanner, self.words, self.info = scanner, scanner.words, scanner.info
        self._wordings: dict[str, Wording] = {}

    def read(self, text: str) -> Wording:
        if text not in self._wordings:
            bands = [(name.start, name.end) for name in self.timetable.names(text)]
            self._wordings[text] = read_wording(text, self.scanner, bands)
        return self._wordings[text]

    def setting(self, value: Placed) -> Setting:
        corner = self._each(value.corner)
        beside = " ".join(wording.text for wording in corner[:1])
        above = " ".join(passage.text for passage in value.headers[1:2]) or beside
        names = {squash(name) for name in (*value.plans, value.option or "")}
        headers = [passage for passage in value.headers if squash(passage.text) not in names]
        return Setting(
            self._own(value) + self._each(value.labels, beside),
            self._each(headers, above),
            self._each(section for section in value.sections if self._bears_on(value, section)),
            corner,
            self._each(value.titles),
            self.read(value.option) if value.option else None,
        )

    def _own(self, value: Placed) -> tuple[Wording, ...]:
        """Words beside the amount that name its place: "0.09 to landlines"."""
        if value.price is None or value.price.reference or len(value.value.text.split()) <= 2:
            return ()
        wording = self.read(text_of(value.value))
        placed = [r for r in wording.reaches if r.role and (r.kinds or r.foreign) and not r.dialled]
        return (wording,) if placed else ()

    def _bears_on(self, value: Placed, section: Passage) -> bool:
        """A row about SMS that lost its own price is no heading for the MMS beneath it."""
        named = {"voice", "sms", "mms", "data"}.intersection(
            self.words.names(section.text, "bundle")
        )
        return not (value.price and value.price.service == "mms" and named == {"sms"})

    def _each(self, passages: Iterable[Passage], heading: str = "") -> tuple[Wording, ...]:
        texts = (with_zone_word(text_of(passage), heading, self.scanner) for passage in passages)
        return tuple(self.read(text) for text in texts if text)
