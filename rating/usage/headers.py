"""Finding a file's header, and which of its columns is which."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from tariffbook.normalise.folding import squash
from tariffbook.sources.errors import InputError

_TYPO_LIKENESS = 0.8


@cache
def spellings(topic: str) -> dict[str, tuple[str, ...]]:
    """The squashed words for each term of a section of words.toml, best first."""
    words = tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))
    return {term: tuple(map(squash, names)) for term, names in words[topic].items()}


@dataclass(frozen=True, slots=True)
class Heading:
    """The columns of one kind of file."""

    topic: str
    needed: tuple[tuple[str, ...], ...]
    """A header has one column of each of these groups."""
    example: str

    def positions(self, header: Sequence[str]) -> dict[str, int]:
        keys = [squash(title) for title in header]
        return {
            column: keys.index(name)
            for column, names in spellings(self.topic).items()
            if (name := next((name for name in names if name in keys), None))
        }

    def lacking(self, header: Sequence[str]) -> list[str]:
        found = self.positions(header)
        return [group[0] for group in self.needed if not found.keys() & set(group)]

    def checked_positions(self, name: str, header: Sequence[str]) -> dict[str, int]:
        """Refuses a header with which a column would be silently passed over."""
        found, keys = self.positions(header), [squash(title) for title in header]
        for index in found.values():
            if keys.count(keys[index]) > 1:
                raise InputError(name, f"two columns are named {header[index]!r}", "rename one")
        absent = [column for column in spellings(self.topic) if column not in found]
        known = {name for names in spellings(self.topic).values() for name in names}
        for title, key in zip(header, keys, strict=True):
            if key not in known and (meant := get_close_matches(key, absent, 1, _TYPO_LIKENESS)):
                raise InputError(
                    name,
                    f"the column {title!r} is unknown",
                    f"name it {meant[0]!r}, or something unlike that to have it ignored",
                )
        if lacking := self.lacking(header):
            cause = f"there is no column {lacking[0]!r}"
            raise InputError(name, cause, f"give it a header such as {self.example}")
        return found


USAGE = Heading(
    "usage",
    (("start", "date", "time"), ("service", "seconds", "bytes")),
    "id,subscriber,start,service,number,seconds",
)
SUBSCRIPTIONS = Heading("subscriptions", (("subscriber",), ("plan",)), "subscriber,plan,start,end")
