"""Tables in raw OCR text, where one space is all that is left between the cells."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from tariffbook.extract.text.grid import Field, Grid, Piece, Row, TextLine
from tariffbook.extract.text.prose import (
    LIST_ITEM,
    is_numbered_heading,
    starts_note,
    text_width,
    wraps,
)
from tariffbook.extract.text.values import has_amount, is_damaged, is_price, peel_values

_SENTENCE_WORDS = 7
_FULL_LINE = 0.75
_MOST_LINES_BETWEEN_ROWS = 4
_LONGEST_HEADER_WORDS = 14
# Below this a table's longest label says nothing about the width of its column.
_NARROWEST_WRAPPING_COLUMN = 25
_STRAY_RULE = re.compile(r"^[|\[](?![^\[]*\])|\|")
_NAME_SUFFIX = re.compile(r"\d+\+?|[A-Z]|X+[SL]|\(.*\)|[€$£].*|in|en|EUR|Euro|CHF|ct/\w+")
_COLUMNS_LOST = "the text has lost its columns, so the header above this value is a guess"
_ROWS_LOST = "the text has lost its rows, so the label of this value is a guess"
_AMID_WORDS = "it stands amid the words of a line, in no column"
_UNIT_LOST = "its currency or unit is unreadable"
_SEPARATOR_LOST = "it stands where a price belongs, but has no decimal separator"


class _Entry(NamedTuple):
    position: int
    number: int
    label: str
    values: list[str]
    after_blank: bool
    doubt: str | None = None


def find_ragged_tables(lines: Sequence[TextLine]) -> Iterator[Piece]:
    entries = _entries(lines)
    done = 0
    for table in _tables(entries, text_width(lines)):
        yield from lines[done : table[0].position]
        yield _grid(table)
        done = table[-1].position + 1
    yield from lines[done:]


def _entries(lines: Sequence[TextLine]) -> list[_Entry]:
    width = text_width(lines)
    texts = ["", *(" ".join(_STRAY_RULE.sub(" ", line.text).split()) for line in lines), ""]
    peeled = [peel_values(text) for text in texts]
    openings = Counter(label.split()[0] for label, values in peeled if label and not values)
    entries = []
    for index, line in enumerate(lines, 1):
        label, values = peeled[index]
        above, below = texts[index - 1], texts[index + 1]
        alone = not peeled[index - 1][1] and not peeled[index + 1][1]
        doubt = None
        if values and (_is_note(label) or (alone and _is_prose(above, texts[index], below, width))):
            label, values = texts[index], []
        elif not values and any(map(is_price, peeled[index - 1][1])):
            bare = re.fullmatch(r"(.*[^\d ]) ([1-9]\d{2,4})", label)
            if bare and openings[label.split()[0]] == 1 and not peeled[index + 1][1][1:]:
                label, values, doubt = bare[1], [bare[2]], _SEPARATOR_LOST
        if texts[index]:
            entries.append(_Entry(index - 1, line.number, label, values, not above, doubt))
    return entries


def _is_note(label: str) -> bool:
    return label.startswith("#") or (starts_note(label) and len(label.split()) > 4)


def _is_prose(above: str, text: str, below: str, width: int) -> bool:
    """Whether a line that ends in a value is just running text that was broken there."""
    if _is_sentence(above, width) and not above.endswith((".", ":", "!")):
        return True
    if text[0].islower() and above and len(below.split()) > 2:
        return True
    if text.endswith(".") and len(text.split()) >= _SENTENCE_WORDS:
        return True
    return _is_sentence(text, width) and bool(below)


def _is_sentence(text: str, width: int) -> bool:
    return len(text.split()) >= _SENTENCE_WORDS and len(text) >= _FULL_LINE * width


def _tables(entries: list[_Entry], width: int) -> Iterator[list[_Entry]]:
    rows = [index for index, entry in enumerate(entries) if entry.values]
    start = done = 0
    for place, index in enumerate(rows):
        following = rows[place + 1] if place + 1 < len(rows) else None
        first = rows[start]
        if following and _goes_on(entries, first, index, following, width):
            continue
        first, end = _top(entries, first, done), _bottom(entries, index)
        table = entries[first:end]
        values = [value for entry in table for value in entry.values]
        digits = sum(any(char.isdigit() for char in value) for value in values)
        if any(map(is_price, values)) or digits > 2:
            yield table
            done = end
        start = place + 1


def _goes_on(entries: list[_Entry], first: int, last: int, following: int, width: int) -> bool:
    """Whether the next row with values belongs to the same table."""
    between = entries[last + 1 : following]
    if len(between) > _MOST_LINES_BETWEEN_ROWS:
        return False
    for entry in between:
        if _is_note(entry.label) or is_numbered_heading(entry.label):
            return False
        if entry.label.endswith(".") and _is_sentence(entry.label, width):
            return False
    head = entries[first - 1] if first and not entries[first - 1].values else None
    if head and any(_heads_like(head.label, entry.label) for entry in between):
        return False
    if not between or not between[-1].after_blank or entries[following].after_blank:
        return True
    # A line set off above a row heads a section if the columns go on, and else a new table.
    before, after = ([*map(_is_amount, entries[index].values)] for index in (first, following))
    return before == after and not _headers(between[-1].label, len(after))[1]


def _heads_like(header: str, text: str) -> bool:
    """Tables in a row tend to end their headers alike, as with "Price"."""
    return header.split()[-1:] == text.split()[-1:]


def _top(entries: list[_Entry], first: int, floor: int) -> int:
    """Where a table starts: at its header, or at the start of a label that its value follows."""
    columns = len(entries[first].values)
    while first > floor and _opens_label(entries[first - 1], entries[first], entries, first):
        first -= 1
    if first == floor:
        return first
    above = entries[first - 1].label
    if is_numbered_heading(above) or _is_note(above) or above.endswith((".", ":", "!")):
        return first
    if len(above.split()) > _LONGEST_HEADER_WORDS:
        return first
    return first - 1 if columns > 1 or not entries[first].after_blank else first


def _opens_label(above: _Entry, entry: _Entry, entries: list[_Entry], index: int) -> bool:
    if above.values or is_numbered_heading(above.label):
        return False
    if not entry.label:
        return True
    return not entry.values and not entry.after_blank and wraps(above.label, entry.label)


def _bottom(entries: list[_Entry], last: int) -> int:
    end = last + 1
    while end < len(entries) and not entries[end].after_blank and not entries[end].values:
        if starts_note(entries[end].label) or not wraps(entries[end - 1].label, entries[end].label):
            break
        end += 1
    return end


def _grid(table: list[_Entry]) -> Grid:
    entries = _without_lead_dashes(_unwrapped(table))
    columns = max(len(entry.values) for entry in entries)
    # With one price to a row at most, the price has the last column whatever else is missing.
    plain = not any(_is_amount(value) for entry in entries for value in entry.values[:-1])
    rows: list[Row] = []
    sure = False
    if not entries[0].values:
        head = entries.pop(0)
        names, sure = _headers(head.label, columns)
        span = columns + 1 if len(names) == 1 else 1
        rows.append([Field(name, head.number, col, span) for col, name in enumerate(names) if name])
    for entry, below in zip_longest(entries, entries[1:]):
        doubt = entry.doubt
        # A price amid the label may be another table's, where two stood side by side.
        crowded = any(map(is_price, re.findall(r"(?:[€$£] ?)?\S+", entry.label)))
        if crowded or (not plain and not (sure and len(entry.values) == columns)):
            doubt = _COLUMNS_LOST
        elif not entry.label or (below and not below.label):
            # OCR read the labels first and then the values, so the two no longer pair up.
            doubt = _ROWS_LOST
        priced = entry.doubt or any(map(_is_amount, entry.values[-1:]))
        rows.append(
            _row(entry, columns - len(entry.values) + 1 if priced or not plain else 1, doubt)
        )
    return Grid(rows, columns_known=plain)


def _without_lead_dashes(entries: list[_Entry]) -> list[_Entry]:
    """In "Calls - 0.15" the dash is an empty cell only if other rows have two prices."""
    if any(sum(map(is_price, entry.values)) > 1 for entry in entries):
        return entries
    return [
        entry._replace(values=entry.values[1:])
        if len(entry.values) == 2 and entry.values[0] in "-–—"
        else entry
        for entry in entries
    ]


def _row(entry: _Entry, first: int, doubt: str | None) -> Row:
    stray = _AMID_WORDS if not entry.values and has_amount(entry.label) else None
    row = [Field(entry.label, entry.number, 0, doubt=stray)] if entry.label else []
    for index, value in enumerate(entry.values):
        own = doubt if _is_amount(value) or entry.doubt else None
        if is_damaged(value):
            own = _UNIT_LOST
        elif value.isdecimal() and any(map(is_price, entry.values[:index])):
            own = _SEPARATOR_LOST
        row.append(Field(value, entry.number, first + index, doubt=own))
    return row


def _is_amount(value: str) -> bool:
    """A price in figures or words, or the dash that stands for none."""
    return is_price(value) or is_damaged(value) or not any(char.isdigit() for char in value)


def _unwrapped(table: list[_Entry]) -> list[_Entry]:
    """One entry for each row, with the lines of a wrapped label put together."""
    wrapping = any(
        not entry.values and not entry.after_blank and wraps(above.label, entry.label)
        for above, entry in pairwise(table)
    )
    column = max((len(entry.label) for entry in table if entry.values), default=0)
    column = column if wrapping and column >= _NARROWEST_WRAPPING_COLUMN else 0
    rows = [table[0]]
    for index, entry in enumerate(table[1:], 2):
        above = rows[-1]
        below_is_bare = any(not below.label for below in table[index : index + 2])
        if not entry.label and not above.values:
            rows[-1] = entry._replace(label=above.label)
        elif entry.values and not above.values and above.label.endswith((",", "-")):
            rows[-1] = entry._replace(label=f"{above.label}\v{entry.label}")
        elif not entry.values and _carries_on(above, entry, 0 if below_is_bare else column):
            rows[-1] = above._replace(label=f"{above.label}\n{entry.label}")
        elif _is_overlong(entry, column) and not below_is_bare:
            rows.append(_with_words_as_value(entry, column))
        else:
            rows.append(entry)
    return rows


def _carries_on(above: _Entry, entry: _Entry, column: int) -> bool:
    last = above.label.rsplit("\n", 1)[-1]
    if wraps(above.label, entry.label):
        return True
    if entry.after_blank or not column or len(entry.label) > column or entry.label.endswith(":"):
        return False
    # Its first word would not have fitted on the line above, or that line was itself run over.
    return len(f"{last} {entry.label.split()[0]}") > column or (
        last[:1].islower() and "\n" in above.label and " " not in entry.label
    )


def _is_overlong(entry: _Entry, column: int) -> bool:
    inside = not entry.values and not entry.after_blank and not entry.label.endswith((",", ":"))
    return inside and 0 < column < len(entry.label)


def _with_words_as_value(entry: _Entry, column: int) -> _Entry:
    """A line too long for the label column holds a value in words, as "on request" is."""
    words = entry.label.split()
    cut = max(
        (n for n in range(1, len(words) - 1) if len(" ".join(words[:n])) <= column), default=None
    )
    if cut is None:
        return entry
    return entry._replace(label=" ".join(words[:cut]), values=[" ".join(words[cut:])])


def _headers(text: str, columns: int) -> tuple[list[str], bool]:
    """A header line as its corner and one name for each column, and whether that is certain."""
    if columns == 1 or LIST_ITEM.match(text):
        return [text], False
    words = text.split()
    for word, count in Counter(words).items():
        if count == columns and word[0].isupper() and not _NAME_SUFFIX.fullmatch(word):
            starts = [index for index, other in enumerate(words) if other == word]
            if len(words) > starts[-1] + 1:
                cuts = zip([0, *starts], [*starts, len(words)], strict=True)
                return [" ".join(words[start:end]) for start, end in cuts], True
    names: list[str] = []
    for word in words:
        if names and _NAME_SUFFIX.fullmatch(word):
            names[-1] += f" {word}"
        else:
            names.append(word)
    if len(names) < columns or any(name[0].isdigit() for name in names[-columns:]):
        return [text], False
    alike = len({name[0].isupper() for name in names[-columns:]}) == 1
    sure = alike and len(names) <= columns + 1 and "," not in text
    return [" ".join(names[:-columns]), *names[-columns:]], sure
