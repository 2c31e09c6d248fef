"""Times of the week as sheets print them: "Mo. bis Fr. 20.00 bis 8.00 Uhr und an Feiertagen"."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from tariffbook.normalise.model import Band, Hours
from tariffbook.normalise.telephony.words import Span, blank, one_line
from tariffbook.normalise.vocabulary import Lexicon, Term

DAY = 1440
WEEK = 7 * DAY
EVERY_DAY = (1, 2, 3, 4, 5, 6, 7)
_NOON = 720
_FIGURE = re.compile(r"(?<![\d.,:/])(\d{1,2})(?:([:.]|\s?h\s?)([0-5]\d))?(?![\d,%]\d|\d|[.:/]\d)")
_DASH = re.compile(r"[-‐‑–—]")
_GAP = re.compile(r"[\s.,:=()\-‐‑–—]*")

# A schedule is read as a string with one letter for each of its parts.
_LETTERS = {
    **dict.fromkeys("1234567", "D"),
    "weekend": "W",
    "weekdays": "K",
    "working_days": "K",
    "daily": "K",
    "holidays": "H",
    "all_day": "G",
    "otherwise": "O",
    "to": "-",
    "between": "B",
    "after": ">",
    "before": "<",
    "and": "&",
    "except": "X",
    "midnight": "T",
    "noon": "T",
}
_AFTER_A_FIGURE = ("clock", "morning", "afternoon", "noon", "midnight")
_BAND_NAME = re.compile(r"W(?=G?T?D)")
_DAYS = {
    "weekend": (6, 7),
    "weekdays": EVERY_DAY[:5],
    "working_days": EVERY_DAY[:5],
    "daily": EVERY_DAY,
}
_ITEM = re.compile(
    r"(?P<stretch>B?DT[-&]DT(?!-T)|B?TD-TD)|(?P<days>D-D|[DWK])|(?P<times>>?T-T|BT&T|[-<>]T|G)"
    r"|(?P<not_holidays>XH)|(?P<holidays>H)|(?P<otherwise>O)|(?P<joint>&)|(?P<stray>[TX])"
)


class Schedule(NamedTuple):
    """Times in a text. `band` is None for "at any time", and has no hours if they are unclear."""

    start: int
    end: int
    band: Band | None


class _Part(NamedTuple):
    start: int
    end: int
    letter: str
    name: str = ""
    minute: int = 0
    sure: bool = False
    """Whether it can be nothing but a time, unlike "8.00", "So" and "to"."""


@dataclass
class _Clause:
    """Days, and the times that hold on them, in either order."""

    days: list[int] = field(default_factory=list)
    times: list[tuple[int, int]] = field(default_factory=list)
    holidays: bool = False

    @property
    def has_days(self) -> bool:
        return bool(self.days) or self.holidays

    @property
    def all_day(self) -> bool:
        return all(times == (0, DAY) for times in self.times)


@lru_cache(maxsize=16384)
def find_schedules(text: str, words: Lexicon) -> tuple[Schedule, ...]:
    """Each run of days and times in a text."""
    terms = words.find(text, "time")
    if not terms and ":" not in text:
        return ()
    spoken = blank(text, [(term.start, term.end) for term in terms if term.name == "silent"], " ")
    found = []
    for run in _runs(spoken, _parts(text, terms)):
        for parts in filter(_is_schedule, map(_trimmed, _without_names(run))):
            start, end = parts[0].start, parts[-1].end
            found.append(Schedule(start, end, _band(one_line(text[start:end]), parts)))
    return tuple(found)


def hours_of(week: int) -> tuple[Hours, ...]:
    """The fewest stretches that hold a week's minutes. Bit 0 is Monday 00:00."""
    days_of: dict[Span, list[int]] = {}
    for day in EVERY_DAY:
        bits = f"{(week >> (day - 1) * DAY) & _span(0, DAY):b}"[::-1]
        for stretch in re.finditer("1+", bits):
            days_of.setdefault(stretch.span(), []).append(day)
    return tuple(Hours(days=tuple(days), start=s, end=e) for (s, e), days in days_of.items())


def week_of(hours: Iterable[Hours]) -> int:
    """One bit for each minute of the week that some hours hold."""
    week = 0
    for stretch in hours:
        for day in stretch.days:
            week |= _span(stretch.start, stretch.end) << (day - 1) * DAY
    return week


def _span(start: int, end: int) -> int:
    return (1 << end) - (1 << start)


def _parts(text: str, terms: tuple[Term, ...]) -> list[_Part]:
    parts = list(_clocks(text, terms))
    seen = {index for clock in parts for index in range(clock.start, clock.end)}
    for term in terms:
        if term.start not in seen and (letter := _LETTERS.get(term.name)):
            seen.add(term.start)
            sure = letter in "WKHGOT" or (letter == "D" and len(term.text) > len("Mon"))
            minute = _NOON if term.name == "noon" else DAY
            parts.append(_Part(term.start, term.end, letter, term.name, minute, sure))
    return sorted(parts)


def _clocks(text: str, terms: tuple[Term, ...]) -> Iterator[_Part]:
    """Figures that may be times of day, each with the word after it that says so."""
    suffixes = {term.start: term for term in terms if term.name in _AFTER_A_FIGURE}
    phrases = [(term.start, term.end) for term in terms if term.name in ("all_day", "daily")]
    for match in _FIGURE.finditer(blank(text, phrases)):
        minute, end = int(match[1]) * 60 + int(match[3] or 0), match.end()
        if minute > DAY:
            continue
        suffix = suffixes.get(end + text[end : end + 1].isspace())
        if suffix is None:
            yield _Part(match.start(), end, "T", "", minute, match[2] not in (None, "."))
            continue
        if suffix.name in ("morning", "afternoon"):
            minute = minute % _NOON + (_NOON if suffix.name == "afternoon" else 0)
        minute = DAY if suffix.name == "midnight" else minute
        yield _Part(match.start(), suffix.end, "T", suffix.name, minute, sure=True)


def _runs(text: str, parts: list[_Part]) -> Iterator[list[_Part]]:
    """Parts with nothing but punctuation between them. A dash or comma may become a part."""
    run: list[_Part] = []
    for part in parts:
        gap = text[run[-1].end : part.start] if run else ""
        if not _GAP.fullmatch(gap) or (part.letter == "O" and "." in gap):
            yield run
            run = []
        elif _DASH.search(gap) and run[-1].letter in "DT" and part.letter in "DT":
            run.append(_Part(run[-1].end, part.start, "-"))
        elif "," in gap and part.letter in "WH":
            run.append(_Part(run[-1].end, part.start, "&"))
        run.append(part)
    yield run


def _without_names(run: list[_Part]) -> Iterator[list[_Part]]:
    """Splits a run at each "Weekend" that is only the name for the days after it."""
    start = 0
    for name in _BAND_NAME.finditer("".join(part.letter for part in run)):
        yield run[start : name.start()]
        start = name.end()
    yield run[start:]


def _trimmed(parts: list[_Part]) -> list[_Part]:
    """Without the small words and stray figures at its ends, which belong to other phrases."""
    if not any(part.letter in "DKW" or (part.letter == "T" and part.sure) for part in parts):
        parts = [part for part in parts if part.letter != "T"]
    letters = "".join(part.letter for part in parts)
    items = [m for m in _ITEM.finditer(letters) if m.lastgroup not in ("joint", "stray")]
    return parts[items[0].start() : items[-1].end()] if items else []


def _is_schedule(parts: list[_Part]) -> bool:
    days = sum(part.letter == "D" for part in parts)
    times = sum(part.letter == "T" for part in parts)
    return any(part.sure for part in parts) or days > 1 or (days == 1 and times > 1)


def _band(name: str, parts: list[_Part]) -> Band | None:
    letters = "".join(part.letter for part in parts)
    items = [(str(m.lastgroup), parts[m.start() : m.end()]) for m in _ITEM.finditer(letters)]
    kinds = {kind for kind, _ in items}
    clauses = _clauses(items)
    part_of_holidays = any(c.holidays and not c.all_day for c in clauses)
    if "stray" in kinds or part_of_holidays:
        return Band(name=name)
    week = week_of(hours for clause in clauses for hours in _clause_hours(clause))
    for kind, item in items:
        week |= _stretch(item) if kind == "stretch" else 0
    holidays = any(clause.holidays for clause in clauses)
    not_holidays = "not_holidays" in kinds or any(part.name == "working_days" for part in parts)
    if week == _span(0, WEEK) and not not_holidays:
        # "At all other times, all day" leaves the other bands their hours.
        return Band(name=name, holidays=holidays, otherwise=True) if "otherwise" in kinds else None
    return Band(
        name=name,
        hours=hours_of(week),
        holidays=holidays,
        not_on_holidays=not_holidays and not holidays,
        otherwise="otherwise" in kinds,
    )


def _clauses(items: list[tuple[str, list[_Part]]]) -> list[_Clause]:
    clauses, last, joined = [_Clause()], "", False
    for kind, parts in items:
        if kind == "joint":
            joined = True
            continue
        if kind in ("stretch", "otherwise") or _starts_anew(clauses[-1], last, joined, kind, parts):
            clauses.append(_Clause())
        if kind == "times":
            clauses[-1].times.append(_times(parts))
        elif kind == "days":
            clauses[-1].days += _days(parts)
        elif kind == "holidays":
            clauses[-1].holidays = True
        last, joined = (last if kind == "not_holidays" else kind), False
    return clauses


def _starts_anew(clause: _Clause, last: str, joined: bool, kind: str, parts: list[_Part]) -> bool:
    is_times = kind == "times"
    if kind == "not_holidays" or not last:
        return False
    if is_times and last == "holidays" and not joined and _times(parts) == (0, DAY):
        return False
    if is_times != (last == "times"):
        return joined or (clause.has_days and bool(clause.times))
    if is_times:
        return parts[0].letter == "G" or (0, DAY) in clause.times
    # In "6pm to 8am on weekdays and at weekends" the hours are not the weekend's.
    return not clause.all_day and parts[0].letter in "WH"


def _days(parts: list[_Part]) -> Iterable[int]:
    if parts[0].name in _DAYS:
        return _DAYS[parts[0].name]
    first, last = int(parts[0].name), int(parts[-1].name)
    return [(first - 1 + step) % 7 + 1 for step in range((last - first) % 7 + 1)]


def _times(parts: list[_Part]) -> tuple[int, int]:
    clocks = [part for part in parts if part.letter == "T"]
    if not clocks:
        return 0, DAY
    if len(clocks) == 1:
        return (clocks[0].minute, DAY) if parts[0].letter == ">" else (0, _end(clocks[0]))
    start, end = clocks[0].minute % DAY, _end(clocks[1])
    # "6-9pm" starts in the afternoon too, but "8-6pm" does not.
    if not clocks[0].name and clocks[1].name == "afternoon" and start + _NOON < end:
        start += _NOON
    return start, end


def _end(clock: _Part) -> int:
    """Sheets that end a band at 17:59 mean all of that minute."""
    return clock.minute + 1 if clock.minute % 30 == 29 else clock.minute or DAY


def _clause_hours(clause: _Clause) -> Iterator[Hours]:
    days = clause.days or (EVERY_DAY if clause.times and not clause.holidays else ())
    for start, end in clause.times or [(0, DAY)]:
        # Hours over midnight are the morning and the evening of each named day.
        for first, last in [(start, end)] if start < end else [(0, end), (start, DAY)]:
            yield Hours(days=tuple(days), start=first, end=last)


def _stretch(parts: list[_Part]) -> int:
    """The minutes from a time on one day to a time on another."""
    first, last = (int(part.name) - 1 for part in parts if part.letter == "D")
    opens, closes = (part for part in parts if part.letter == "T")
    start = first * DAY + opens.minute
    end = last * DAY + (_end(closes) if closes.minute else 0)
    return _span(start, end) if start < end else _span(start, WEEK) | _span(0, end)
