"""Text reduced for comparing, so that case, accents and spacing make no difference."""

import re
import unicodedata
from functools import lru_cache

_ACCENTS = re.compile(r"[\u0300-\u036f\u00ad]")
_SPELT_UMLAUT = re.compile(r"(?<=[aou])e")
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")


@lru_cache(maxsize=65536)
def fold(text: str) -> str:
    """Lower case without accents: "Übrige Länder" is "ubrige lander"."""
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold()))


@lru_cache(maxsize=65536)
def squash(text: str) -> str:
    """Letters and digits alone, with ü, ue and u alike: "Gebühr 2" and "GEBUEHR-2" are equal."""
    return _NOT_ALPHANUMERIC.sub("", _SPELT_UMLAUT.sub("", fold(text)))
