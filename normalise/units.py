"""What a text says a price is for: its unit, its service and its currency."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, cast

from tariffbook.normalise.amounts import Denomination, currency_terms
from tariffbook.normalise.model import Service
from tariffbook.normalise.vocabulary import Lexicon, Term
from tariffbook.normalise.wording import count_words, ending_at, other_words, terms

PERIODS = frozenset({"day", "week", "4 weeks", "30 days", "month", "quarter", "year"})
DATA_UNITS = ("kB", "MB", "GB")
_COUNTED = re.compile(r"(?P<words>[^\d,;:()]*?)(?:(?P<count>[0-9]{1,4})[ -]*)?")
# "je angefangene weitere Minute" has two words between the preposition and the unit.
_MOST_WORDS_BETWEEN = 2


class Per(NamedTuple):
    unit: str
    start: int
    end: int


class Priced(NamedTuple):
    """A currency that heads amounts, with the unit that is printed with it, as in "ct/kWh"."""

    denomination: Denomination
    per: str | None
    announced: bool
    """Printed as "in Cent" or "(Cent)", so that even a distant text may be taken at its word."""
    last: bool
    """It ends its text, as the unit of a label does."""


@dataclass(frozen=True, slots=True)
class Mentions:
    pers: tuple[str, ...]
    implied_per: str | None
    services: tuple[Service, ...]
    """The first that is named, and those listed together with it."""
    other_services: tuple[Service, ...]
    currencies: tuple[Priced, ...]


@lru_cache(maxsize=32768)
def mentions(text: str, words: Lexicon) -> Mentions:
    pers = find_pers(text, words)
    implied = terms(words, text, "implied_per")
    named = terms(words, text, "service")
    listed = _listed_with_first(named, text, words)
    currencies = _currencies(text, pers, words)
    # In "Prix mensuel (c€/kWh)" the unit that is written with the currency is the price's.
    signed = [currency.per for currency in currencies if currency.per]
    return Mentions(
        pers=tuple(dict.fromkeys(signed or [per.unit for per in pers])),
        implied_per=implied[0].name if implied else None,
        services=_services(listed),
        other_services=_services(named[len(listed) :]),
        currencies=currencies,
    )


def find_pers(text: str, words: Lexicon) -> list[Per]:
    """Units as in "pro Minute", "€/kWh" and "monthly", the likeliest first."""
    found = [Per(term.name, term.start, term.end) for term in terms(words, text, "per")]
    hidden = [term for term in words.find(text, "per") if term.name == "none"]
    leads = terms(words, text, "per_word")
    units = terms(words, text, "unit")
    for unit in units:
        lead = next((term for term in reversed(leads) if term.end <= unit.start), None)
        if not lead or any(t.start <= unit.start < t.end for t in hidden):
            continue
        if any(per.start == lead.start for per in found):
            continue
        if lead.name == "slash" and _slash_lists(text, lead, found, words):
            continue
        if name := _unit_after(lead, unit, text):
            found.append(Per(name, lead.start, unit.end))
    if not found and words.has(text, "charge"):
        found += _bracketed_periods(text, units)
    if not found and len(units) == 1 and _is_bare_unit(text, units[0], words):
        found.append(Per(units[0].name, units[0].start, units[0].end))
    # In "Jahresgrundpreis, monatlicher Anteil" a word of its own beats part of a compound.
    compounds = {
        term.start for term in words.find(text, "price") if term.start in {p.start for p in found}
    }
    return sorted(found, key=lambda per: (per.start in compounds and per.unit == "year", per.start))


def lone_period(text: str, words: Lexicon) -> str | None:
    """The unit that "30 days" or "4 Wochen" makes. Months are a contract's term instead."""
    whole = (per for per in _bracketed_periods(text, terms(words, text, "unit")) if not per.start)
    return next((per.unit for per in whole if per.end == len(text)), None)


def fits(per: str, service: Service) -> bool:
    """Whether a service can be sold by a unit."""
    if per.endswith(DATA_UNITS):
        return service == "data"
    if per.startswith("message") or per.endswith("messages"):
        return service in ("sms", "mms")
    if per in ("minute", "second", "call") or per.endswith("seconds"):
        return service in ("voice", "video", "fax")
    return per.endswith("minutes") and service in ("data", "voice")


def _unit_after(lead: Term, unit: Term, text: str) -> str | None:
    between = _COUNTED.fullmatch(text[lead.end : unit.start])
    allowed = _MOST_WORDS_BETWEEN if lead.name == "each" else 0
    if not between or count_words(between["words"]) > allowed:
        return None
    count = int(between["count"] or 1)
    if lead.name == "every" and (not between["count"] or unit.name not in ("week", "day")):
        return None
    if count <= 1:
        return unit.name
    if (count, unit.name) in ((28, "day"), (60, "second"), (12, "month")):
        return {"day": "4 weeks", "second": "minute", "month": "year"}[unit.name]
    plural = "s" if unit.name.isalpha() and unit.name.islower() and len(unit.name) > 2 else ""
    return f"{count} {unit.name}{plural}"


def _bracketed_periods(text: str, units: list[Term]) -> Iterator[Per]:
    """As in "Paketpreis (4 Wochen)". Months in brackets are a contract's term instead."""
    for unit in units:
        count = re.search(r"[(,]? ?\b\d+ ?$", text[: unit.start])
        if count and unit.name in ("week", "day"):
            start = count.start() + count[0].startswith(("(", ","))
            lead = Term("per_word", "every", start, start, "")
            yield from (
                Per(name, start, unit.end) for name in [_unit_after(lead, unit, text)] if name
            )


def _slash_lists(text: str, slash: Term, pers: list[Per], words: Lexicon) -> bool:
    """Whether a slash joins a list, as in "Telefonie/SMS", or a rate, as in "kWh/Jahr"."""
    if text[slash.start - 1 : slash.start].isdigit() and re.match(
        r"\d+[ -]?[sS]", text[slash.end :]
    ):
        return True  # the increment 60/1
    before = ending_at(terms(words, text, "service", "unit"), text, slash.start)
    return bool(before) and not any(before and per.end == before.end for per in pers)


def _is_bare_unit(text: str, unit: Term, words: Lexicon) -> bool:
    """Whether the text is a unit with at most a currency or a word for price: "Preis kWh"."""
    beside = [*currency_terms(text, words), *terms(words, text, "price", "vat")]
    if re.search(r"\d", text) or other_words(text, [unit, *beside]):
        return False
    return bool(beside) and unit.name not in ("call", "message")


def _listed_with_first(named: list[Term], text: str, words: Lexicon) -> list[Term]:
    listed = named[:1]
    for term in named[1:]:
        between = text[listed[-1].end : term.start]
        links = [link for link in words.find(between, "link") if link.name == "and"]
        if not links or other_words(between, links):
            break
        listed.append(term)
    return listed


def _services(named: list[Term]) -> tuple[Service, ...]:
    return tuple(dict.fromkeys(cast(Service, term.name) for term in named))


def _currencies(text: str, pers: list[Per], words: Lexicon) -> tuple[Priced, ...]:
    found = []
    for term in currency_terms(text, words):
        before, after = text[: term.start].rstrip(), text[term.end :].lstrip()
        per = next((p.unit for p in pers if 0 <= p.start - term.end <= 1), None)
        numbered = re.search(r"(?:19|20)\d\d$", before) or (
            per and re.search(r"[^\d.,]\d$", before)
        )
        if (before[-1:].isdigit() and not numbered) or after[:1].isdigit():
            continue  # it belongs to an amount in the text
        lead = ending_at(words.find(text, "link"), text, term.start)
        announced = before.endswith(("(", "[")) or bool(lead and lead.name == "in")
        found.append(Priced(Denomination.of(term), per, announced, not after.strip(".:")))
    return tuple(dict.fromkeys(found))
