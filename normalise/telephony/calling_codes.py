"""Lists that give each country with its codes, often without a plus: "Albania | 355, 35542"."""

import re
from collections.abc import Iterable, Sequence

from tariffbook.normalise.model import Place
from tariffbook.normalise.telephony.destinations import line_of
from tariffbook.normalise.telephony.numbers import (
    Dialling,
    as_dialled,
    between,
    calling_code,
    countries_of,
)
from tariffbook.normalise.telephony.reader import Setting
from tariffbook.normalise.telephony.wording import Wording

_BARE_CODES = re.compile(r"[1-9][0-9,;/\s–-]*")
_CODE = re.compile(r"(\d+)(?:\s*[–-]\s*(\d+))?")


def has_bare_codes(settings: Iterable[Setting]) -> bool:
    """Whether most of a table's cells of figures start with the code of the country beside them."""
    fits = [
        any(codes[0].startswith(calling_code(country) or "+") for country in _countries(s.labels))
        for s in settings
        if (codes := _bare_codes(s.labels))
    ]
    return 2 * sum(fits) > len(fits)


def coded_place(setting: Setting, bare: bool, home: Dialling) -> Place | None:
    """The place of a row with international codes; None if it has none that need this reading."""
    reaches = [reach for wording in setting.cells for reach in wording.reaches]
    countries, line = _countries(setting.cells), line_of(reaches)
    printed = [prefix for reach in reaches for prefix in reach.prefixes if prefix[0] == "+"]
    if line and not countries:
        countries = [country for prefix in printed for country in countries_of(prefix)]
    codes = _bare_codes(setting.labels) if bare else []
    codes = codes or [prefix[1:] for prefix in printed if countries]
    if not codes:
        return None
    # A country's own code says less than its name, which tells lines apart, and +1 from +1.
    is_whole = set(codes) <= set(map(calling_code, countries))
    if is_whole and (line or max(map(len, codes)) == 1):
        return Place(countries=tuple(dict.fromkeys(countries)), line=line)
    return Place(prefixes=tuple(dict.fromkeys(as_dialled(f"+{code}", home) for code in codes)))


def _bare_codes(labels: Sequence[Wording]) -> list[str]:
    """The figures of a label cell that holds nothing else."""
    cell = next((wording.text for wording in labels if _BARE_CODES.fullmatch(wording.text)), "")
    ranges = _CODE.findall(cell)
    return [code for first, last in ranges for code in between(first, last) or [first + last]]


def _countries(wordings: Sequence[Wording]) -> list[str]:
    return [code for wording in wordings for reach in wording.reaches for code in reach.countries]
