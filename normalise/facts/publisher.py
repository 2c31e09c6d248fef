"""Who published a sheet, and for which country."""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from rapidfuzz import fuzz

from tariffbook.extract.model import Document, Paragraph
from tariffbook.normalise.conventions import passages_of
from tariffbook.normalise.folding import squash
from tariffbook.normalise.model import Hints
from tariffbook.normalise.telephony.countries import country_codes
from tariffbook.normalise.vocabulary import Lexicon
from tariffbook.sources import profiles
from tariffbook.sources.model import Operator

_DOMAIN = re.compile(r"(?:www\.|@|//)[\w.-]+\.([a-z]{2})\b(?![\w-]|\.\w)")
_TAX_OR_BANK = re.compile(r"\b(AT)U\d{8}\b|\b(CH)E-\d{3}\.|\b([A-Z]{2}) ?\d{2}[\d .]{7,}\d\b")
_COUNTRY_OF_CURRENCY = {"GBP": "GB", "CHF": "CH", "AUD": "AU", "CAD": "CA", "NZD": "NZ"}
# Domains that are sold to anyone, whatever their country.
_OPEN_DOMAINS = frozenset({"IO", "TV", "CO", "ME", "AI", "FM", "TO"})
_NAME_WORD = r"(?:[A-ZÄÖÜÉ\d][\w&.'’-]*|&|und|and|et|y)"
_NAME_BEFORE = re.compile(rf"(?:{_NAME_WORD},? ){{0,5}}[\w&'’-]+,? $")
_COPYRIGHT = re.compile(r"© ?(?:\d{4}(?:-\d{4})? )?([A-Z][\w&-]+(?: [A-Z][\w&-]+){0,2})")
# English is left out, since firms of any country publish in it.
_SPOKEN_IN = {"de": ("DE", "AT", "CH"), "fr": ("FR", "BE", "CH"), "es": ("ES",)}
_LETTERHEAD_TEXTS = 8
_LOGO_LETTERS, _LOGO_LIKENESS = 8, 88
# Legal forms that are other words when they are written in lower case.
_ORDINARY_WORDS = frozenset({"inc", "limited", "corporation", "kg", "se", "sa", "ag", "eg", "sl"})
_NAME_AFTER = re.compile(r"(?: (?:Bad|St\.))? [A-ZÄÖÜ][\w-]+")


class Publisher(NamedTuple):
    operator: str | None
    country: str | None


def publisher_of(
    document: Document, words: Lexicon, currency: str | None, hints: Hints, likely: str | None
) -> Publisher:
    """`likely` is the country to take if nothing on the sheet names one."""
    everything = list(dict.fromkeys(passage.text for passage in passages_of(document)))
    # Tables name other operators' networks, so only the text around them shows the publisher.
    prose = [block.text for block in document.blocks if isinstance(block, Paragraph)]
    country = hints.country or _country(everything, words, currency)
    if hints.operator:
        known = profiles.operator(hints.operator, country)
        return Publisher(hints.operator, country or (known.country if known else likely))
    companies = Counter(name for text in prose for name in _companies(text, words))
    cells = (text for text in everything[:_LETTERHEAD_TEXTS] if not companies)
    companies += Counter(name for text in cells for name in _companies(text, words))
    others = {name for name in companies if any(_is_other_party(name, t, words) for t in prose)}
    company = max(companies, key=lambda name: (companies[name], name not in others), default=None)
    text = "\n".join(prose)
    if known := _known_operator(text, company, country):
        return Publisher(known.name, country or known.country)
    owner = _COPYRIGHT.search(text)
    named = [code for word in (company or "").split()[1:-1] for code in country_codes(word)]
    country = country or (named[0] if len(named) == 1 else likely)
    return Publisher(company or (owner[1] if owner else None), country)


def is_letterhead(text: str, operator: str | None) -> bool:
    """Whether a line is the operator's name or part of it. OCR garbles the letters of a logo."""
    line, name = squash(text), squash(operator or "")
    if len(line) < _LOGO_LETTERS or len(line) > len(name):
        # A logo has the town in capitals. Later words, such as "STROM", may head a table.
        town = [squash(word) for word in (operator or "").split()[1:2]]
        return bool(line) and (name.startswith(line) or (text.isupper() and line in town))
    return fuzz.partial_ratio(line, name) >= _LOGO_LIKENESS


def likely_country(
    language: str | None, currency: str | None, vat_rate: Decimal | None
) -> str | None:
    """The only country that has this language, this currency and, if printed, this rate of VAT."""
    fitting = [
        profile.code
        for profile in map(profiles.country, _SPOKEN_IN.get(language or "", ()))
        if profile.currency == currency
        if vat_rate is None or any(rate == vat_rate for _, rate in profile.vat_rates)
    ]
    return fitting[0] if len(fitting) == 1 else None


def _country(texts: list[str], words: Lexicon, currency: str | None) -> str | None:
    votes = Counter[str]()
    for text in texts:
        votes.update(words.names(text, "country"))
        votes.update(_seat(text, words))
        votes.update({code.upper().replace("UK", "GB") for code in _DOMAIN.findall(text)})
        votes.update({"".join(codes) for codes in _TAX_OR_BANK.findall(text)})
    if currency in _COUNTRY_OF_CURRENCY:
        votes[_COUNTRY_OF_CURRENCY[currency]] += 2
    real = profiles.country_codes() - _OPEN_DOMAINS
    ranked = [(code, count) for code, count in votes.most_common() if code in real]
    tied = len(ranked) > 1 and ranked[0][1] == ranked[1][1]
    return ranked[0][0] if ranked and not tied else None


def _seat(text: str, words: Lexicon) -> tuple[str, ...]:
    """The country that ends a company's address."""
    for term in words.find(text, "company"):
        address = re.match(r"\.?((?:, [^,.]{2,40}){1,4})", text[term.end :])
        codes = country_codes(address[1].rpartition(", ")[2]) if address else ()
        if len(codes) == 1:
            return codes
    return ()


def _known_operator(prose: str, company: str | None, country: str | None) -> Operator | None:
    """The profile that the sheet names most. A reseller's own company beats its host network."""
    if company and (named := profiles.operator(company, country)):
        return named
    counts = {
        operator: sum(
            len(re.findall(rf"(?<![\w-]){re.escape(alias)}(?![\w-])", prose)) * len(alias)
            for alias in (operator.name, *operator.aliases)
            if alias in prose
            and (not company or alias.split()[0].split(".")[0].lower() in company.lower())
        )
        for operator in profiles.operators()
        if country in (None, operator.country)
    }
    ranked = sorted(counts, key=counts.__getitem__, reverse=True)
    if not ranked or not counts[ranked[0]]:
        return None
    return None if len(ranked) > 1 and counts[ranked[0]] == counts[ranked[1]] else ranked[0]


def _companies(text: str, words: Lexicon) -> Iterator[str]:
    """Names that end in a legal form, or that start as a municipal utility's do."""
    found = words.find(text, "company")
    for term in found:
        if term.name == "prefix" and not any(t.name == "suffix" for t in found):
            if after := _NAME_AFTER.match(text, term.end):
                declined = [p for p in words.phrases("company", "prefix") if p in term.text.lower()]
                yield (max(declined, key=len, default=term.text) + after[0]).title()
        elif term.name == "suffix" and term.text not in _ORDINARY_WORDS:
            before = _NAME_BEFORE.search(text[max(0, term.start - 80) : term.start])
            name = _without_lead_in(before[0], words) if before else ""
            # A brand may be in lower case; a word that the language knows may not.
            ordinary = name.islower() and (term.text.islower() or words.find(name))
            if name and not ordinary and (len(term.text) > 2 or not term.text.istitle()):
                yield f"{name}{term.text}"


def _is_other_party(name: str, text: str, words: Lexicon) -> bool:
    """A supplier's sheet names the operator of the grid too."""
    return any(text[t.end :].lstrip(" :").startswith(name) for t in words.find(text, "other_party"))


def _without_lead_in(name: str, words: Lexicon) -> str:
    """Drops the capitalised words before a name: the end of a sentence, an article, a title."""
    name = re.split(r"(?:[.,:]|\.\d{4}) (?=.)", name)[-1]
    starts = [t.start for t in words.find(name, "company") if t.name == "prefix"]
    ends = [t.end for t in words.find(name) if t.group in ("title", "month") or t.name == "opener"]
    return re.sub(
        r"^(?:\d{4} )", "", name[starts[0] if starts else max(ends, default=0) :].lstrip()
    )
