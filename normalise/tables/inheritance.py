"""The unit, service, currency and increment that a value takes from the words around it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from tariffbook.extract.model import Passage
from tariffbook.normalise.amounts import Denomination
from tariffbook.normalise.conventions import Conventions
from tariffbook.normalise.increments import data_size, find_increments
from tariffbook.normalise.model import Footnote, Service
from tariffbook.normalise.roster import Roster
from tariffbook.normalise.tables.slots import Slot
from tariffbook.normalise.tables.surroundings import Situated
from tariffbook.normalise.units import DATA_UNITS, PERIODS, find_pers, fits, lone_period, mentions
from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.normalise.wording import count_words, says, terms

_TIMED = ("minute", "second")
# A fee is named at the start of its label; later on, such a word describes something else.
_FEE_WORDS = 4
_WHOLE, _CENTS = Denomination(None, hundredths=False), Denomination(None, hundredths=True)


@dataclass(frozen=True, slots=True, kw_only=True)
class Layers:
    """The texts that govern a value, each group nearest first."""

    own: tuple[str, ...]
    labels: tuple[str, ...]
    headers: tuple[str, ...]
    outer: tuple[str, ...]
    """Remarks, section rows and the headers of the label columns."""
    titles: tuple[str, ...]
    notes: tuple[str, ...]
    row: tuple[str, ...]
    """The quantities that stand in its row."""

    @classmethod
    def of(cls, slot: Slot, table: Situated, notes: Iterable[Footnote], roster: Roster) -> "Layers":
        def texts(passages: Iterable[Passage]) -> tuple[str, ...]:
            return tuple(text for p in passages if (text := _without_names(p.text, roster)))

        own = (slot.entry.own,) if slot.entry.own else ()
        return cls(
            own=(*own, *texts(slot.units)),
            labels=texts(slot.labels),
            headers=texts(slot.headers),
            outer=texts((*slot.remarks, *slot.sections, *slot.corner)),
            titles=(*texts(table.titles), *table.standing),
            notes=tuple(note.text for note in notes),
            row=texts(slot.quantities),
        )

    @property
    def near(self) -> tuple[str, ...]:
        return (*self.own, *self.headers, *self.labels)

    @property
    def far(self) -> tuple[str, ...]:
        return (*self.outer, *self.titles)


class Measure(NamedTuple):
    per: str | None
    service: Service | None = None
    also: tuple[Service, ...] = ()


def measure_of(layers: Layers, conventions: Conventions, *, timed: bool, free: bool) -> Measure:
    """`timed` says that the value's row has an increment in seconds."""
    words = conventions.words
    per, source = _near_per(layers, words) or _far_per(layers, conventions) or (None, "")
    if per == "once" and source in layers.headers and is_call_setup(layers, words):
        per = "call"
    if per == "block":
        sizes = (data_size(text, words) for text in layers.row)
        return Measure(next(filter(None, sizes), None), "data")
    if per is None:
        per = _default_per(layers, conventions, timed=timed, free=free)
    if per is None:
        return Measure(None, next(iter(_named((*layers.near, *layers.outer), words)), None))
    service, listed = _service(per, layers, conventions)
    also = [other for other in listed if other != service and fits(per, other)]
    if service == "voice" and _or_message(source, words):
        also.append("sms")
    return Measure(per, service, tuple(dict.fromkeys(also)))


def is_call_setup(layers: Layers, words: Lexicon) -> bool:
    """A "set-up fee" that heads a column of a table of calls is due for each call."""
    if any(words.has(text, "charge", "setup") for text in layers.near):
        return True
    opening = any(words.has(text, "charge", "activation") for text in layers.headers[:1])
    return opening and _named((*layers.labels, *layers.outer), words) == ("voice",)


def denomination_of(
    layers: Layers, per: str | None, conventions: Conventions
) -> list[Denomination]:
    """The currencies that the nearest words give a value of this unit: several if in doubt."""
    words = conventions.words
    passed_over: list[Denomination] = []
    periodic = per in PERIODS or per == "once"
    for text in (*layers.near, *layers.far, *layers.notes):
        printed = mentions(text, words).currencies
        if text in layers.titles or text in layers.notes:
            short = count_words(text) <= _FEE_WORDS
            printed = tuple(sign for sign in printed if sign.announced or short)
        elif text not in layers.headers and count_words(text) > _FEE_WORDS:
            printed = tuple(sign for sign in printed if sign.announced or sign.per or sign.last)
        exact = [sign.denomination for sign in printed if sign.per == per]
        loose = [sign.denomination for sign in printed if sign.per is None]
        if found := list(dict.fromkeys(exact or loose)):
            return found
        if printed and text in layers.own:
            return [printed[0].denomination]
        passed_over += [sign.denomination for sign in printed if sign.denomination.hundredths]
    if passed_over and not periodic:
        # "In pence per minute" may or may not hold for the texts in the same table.
        return [passed_over[0], _WHOLE]
    if per == "kWh":
        return [_CENTS, _WHOLE]  # energy is as often priced in cents
    # A figure with neither unit nor currency may have lost the header that gave it both.
    return [_WHOLE, _CENTS] if per is None and conventions.in_cents else []


def increment_of(
    slot: Slot,
    layers: Layers,
    measure: Measure,
    roster: Roster,
    names: Iterable[str],
    words: Lexicon,
) -> tuple[str, Passage | None] | None:
    """An increment with the cell that it stands in. `names` are the value's plans and option."""
    of_data = measure.service == "data" and (measure.per or "").endswith(DATA_UNITS)
    if not of_data and measure.per not in _TIMED:
        return None

    def printed(text: str) -> list[str]:
        return [step.value for step in find_increments(text, words) if step.of_data == of_data]

    cells = [(cell.text, cell) for cell in slot.increments]
    beside = [(text, cell) for text, cell in cells if not of_data or data_size(text, words)]
    in_row = [entry for entry in beside if _covers(entry[1], slot.row)]
    worded = [(text, None) for text in (*layers.near, *layers.outer)]
    for text, cell in (*in_row, *worded, *beside, *((text, None) for text in layers.titles)):
        if size := of_data and cell is not None and data_size(text, words):
            return size, cell
        if found := set(printed(text)):
            # "60/1 or 10/10, by plan" leaves it to the plan.
            return (found.pop(), cell) if len(found) == 1 else None
    for note in layers.notes:
        if step := increment_in_note(note, roster, names, words, of_data=of_data):
            return step, None
    return None


def increment_in_note(
    note: str, roster: Roster, names: Iterable[str], words: Lexicon, *, of_data: bool = False
) -> str | None:
    """A note's only increment, or the first that it gives to each of these names."""
    steps = [step for step in find_increments(note, words) if step.of_data == of_data]
    mentioned = roster.mentions(note)
    if not mentioned or not steps:
        values = {step.value for step in steps}
        return values.pop() if len(values) == 1 else None
    given: dict[str, str] = {}
    for term in mentioned:
        if following := next((step for step in steps if step.start >= term.end), None):
            given.setdefault(term.name, following.value)
    own = (
        {given.get(name) for name in names}
        if not of_data
        else {given.get(n) for n in names} - {None}
    )
    return own.pop() if len(own) == 1 else None


def _covers(cell: Passage, row: int) -> bool:
    first, span = getattr(cell, "row", -1), getattr(cell, "row_span", 1)
    return first <= row < first + span


def _without_names(text: str, roster: Roster) -> str:
    """A plan called "Calls 100" or "Data Plus" says nothing about the service of a price."""
    for term in reversed(roster.mentions(text)):
        if term.name in roster.plans:
            text = text[: term.start] + text[term.end :]
    return text.strip(" ,")


def _named(texts: Iterable[str], words: Lexicon) -> tuple[Service, ...]:
    return next((found for text in texts if (found := mentions(text, words).services)), ())


def _suits(per: str, services: tuple[Service, ...]) -> bool:
    return not services or any(fits(per, service) for service in services)


def _near_per(layers: Layers, words: Lexicon) -> tuple[str, str] | None:
    """The unit that the value's own cell, row or column gives it, with the text that does."""
    signed = [
        text for text in layers.headers if any(c.per for c in mentions(text, words).currencies)
    ]
    for text in (*layers.own, *signed, *layers.labels, *layers.headers):
        said = mentions(text, words)
        others = layers.own if text in layers.own else layers.near
        services = _named((other for other in others if other != text), words)
        pers = [
            per for per in said.pers if per in PERIODS or per == "once" or _suits(per, services)
        ]
        pers = pers or [per for per in said.pers if services == ("data",) or text in layers.own]
        if len(pers) > 1 and text in layers.headers:
            hinted = {mentions(label, words).implied_per for label in layers.labels}
            based = any(words.has(label, "charge", "base") for label in layers.labels)
            pers = [per for per in pers if per in hinted or (based and per in PERIODS)] or pers
        if pers and text in layers.headers and pers[0] not in PERIODS and _one_off(layers, words):
            return "once", text
        if pers:
            return pers[0], text
        if text in layers.own and said.implied_per:
            return said.implied_per, text
    for text in (*layers.headers, *layers.labels):
        implied = terms(words, text, "implied_per")
        dialled = text in layers.labels and re.search(r"\d{3}", text)
        number = dialled and any("minute" in mentions(far, words).pers for far in layers.far)
        if implied and count_words(text[: implied[0].start]) < _FEE_WORDS and not number:
            return implied[0].name, text
    return None


def _one_off(layers: Layers, words: Lexicon) -> bool:
    """Whether a row is a fee that has been set among usage prices."""
    return any(
        term.name == "once"
        and count_words(text[: term.start]) < _FEE_WORDS
        and not re.search(r"\d{3}", text)
        for text in layers.labels[:1]
        for term in words.find(text, "implied_per")
    )


def _far_per(layers: Layers, conventions: Conventions) -> tuple[str, str] | None:
    """A section's or title's unit, unless nearer words name a service that is not sold by it."""
    words = conventions.words
    based = any(words.has(text, "charge", "base", "minimum_spend") for text in layers.near)
    for index, text in enumerate(layers.far):
        said = mentions(text, words)
        services = _named((*layers.near, *layers.far[:index]), words)
        pers = [per for per in said.pers if _suits(per, services) or _is_bundle(layers, words)]
        if services == ("data",) and "minute" in said.pers and text in layers.outer:
            pers = pers or ["minute"]
        if based or _is_bundle(layers, words):
            pers = [per for per in said.pers if per in PERIODS or (per == "once" and not based)]
        if len(pers) > 1 and not services and not _or_message(text, words):
            return None
        if pers:
            return pers[0], text
        if said.implied_per and not services and not based and count_words(text) <= _FEE_WORDS:
            return said.implied_per, text
    return None


def _is_bundle(layers: Layers, words: Lexicon) -> bool:
    """Whether the row sells a quantity, such as "100 SMS", at one price."""
    return any(
        unit.name in ("message", "minute", "MB", "GB")
        and re.search(r"(?:^|[^\d ] ?)(?:[1-9]\d{1,3}|[2-9]|1(?= ?G)) ?$", text[: unit.start])
        and count_words(text) <= _FEE_WORDS
        for text in layers.labels[:1]
        for unit in words.find(text, "unit")
    )


def _default_per(
    layers: Layers, conventions: Conventions, *, timed: bool, free: bool
) -> str | None:
    words = conventions.words
    if any(mentions(text, words).implied_per == "month" for text in layers.outer):
        return "month"
    if (
        any(words.has(t, "offer", "first_months", "later_months") for t in layers.near)
        and not timed
        and conventions.telephony
    ):
        return "month"
    if period := next(filter(None, (lone_period(text, words) for text in layers.row)), None):
        return period  # a bundle's price, beside the days that it lasts
    if any(words.has(text, "charge", "base", "minimum_spend") for text in layers.near):
        return "month" if conventions.telephony else None
    if _is_bundle(layers, words):
        return None
    services = _named((*layers.near, *layers.far[: len(layers.outer) + 1], *layers.titles), words)
    if services and {"sms", "mms"} >= set(services):
        return "message"
    calls = any(says(words, text, "calling") for text in (*layers.near, *layers.outer))
    calls = calls or (conventions.telephony and any(re.search(r"\d{3}", t) for t in layers.labels))
    named = _named((*layers.near, *layers.outer), words)
    if timed or (free and (named == ("voice",) or (calls and not named))):
        return "minute"
    return None


def _service(
    per: str, layers: Layers, conventions: Conventions
) -> tuple[Service | None, tuple[Service, ...]]:
    """The nearest service that is sold by this unit, and those listed with it."""
    words = conventions.words
    if per == "day":
        fee = any(words.has(text, "charge", "day_fee") for text in layers.near)
        named = _named((*layers.near, *(layers.far if fee else ())), words)
        return ("data" if "data" in named else next(iter(named), None)), ()
    near = _named(layers.near, words)
    if near == ("data",) and per.endswith(("minute", "minutes")):
        return "data", ()
    for text in (*layers.near, *layers.far):
        said = mentions(text, words)
        fitting = [service for service in said.services if fits(per, service)]
        if fitting:
            service = "voice" if "voice" in fitting else fitting[0]
            return service, () if text in layers.titles else said.services
        if others := [service for service in said.other_services if fits(per, service)]:
            return others[0], ()
    usual: tuple[Service, ...] = ("voice", "sms", "data") if conventions.telephony else ("data",)
    return next((service for service in usual if fits(per, service)), None), ()


def _or_message(text: str, words: Lexicon) -> bool:
    """Whether a unit goes on "or SMS", so that one amount prices calls and messages."""
    links = [
        term.end for term in words.find(text, "link") if term.name == "and" and term.text != ","
    ]
    messages = [term.start for term in words.find(text, "unit") if term.name == "message"]
    return any(
        0 <= link - per.end <= len(" oder") and 0 <= message - link <= 1
        for per in find_pers(text, words)
        if per.unit != "message"
        for link in links
        for message in messages
    )
