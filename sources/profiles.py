"""Facts about countries and operators, from the bundled TOML files and the user's own."""

import os
import re
import tomllib
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal, InvalidOperation
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tariffbook.sources.errors import InputError, UsageError
from tariffbook.sources.model import Country, Network, Operator
from tariffbook.sources.source import opened

PROFILES_VARIABLE = "TARIFFBOOK_PROFILES"
"""TOML files, or folders of them, joined like PATH. They are read after the bundled ones."""

_BUNDLED = Path(__file__).with_name("facts")


class _Profiles(NamedTuple):
    countries: dict[str, Country]
    operators: tuple[Operator, ...]


def country(code: str) -> Country:
    """A country's profile. One without a profile has just its currency and its only time zone."""
    code = code.upper()
    return _profiles().countries.get(code) or _bare_country(code)


def country_codes() -> frozenset[str]:
    """The ISO 3166 codes in use, and Kosovo's."""
    return frozenset({*_time_zones(), "XK", "BV", "HM"})


def operators() -> tuple[Operator, ...]:
    return _profiles().operators


def operator(name: str, country: str | None = None) -> Operator | None:
    """The operator of that name or alias; None if there is none, or more than one."""
    wanted = _key(name)
    near = [o for o in operators() if country is None or o.country == country.upper()]
    found = [o for o in near if _key(o.name) == wanted] or [
        o for o in near if wanted in map(_key, o.aliases)
    ]
    return found[0] if len(found) == 1 else None


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _profiles() -> _Profiles:
    return _load(os.environ.get(PROFILES_VARIABLE, ""))


@cache
def _load(user_paths: str) -> _Profiles:
    countries: dict[str, Country] = {}
    publishers: dict[tuple[str, str], Operator] = {}
    for path in _files([_BUNDLED, *map(Path, filter(None, user_paths.split(os.pathsep)))]):
        try:
            with opened(path) as file:
                facts = tomllib.load(file, parse_float=Decimal)
            _check_fields(facts, country=dict, operator=list)
            for code, entry in facts.get("country", {}).items():
                # The bundled entries are whole, which spares every command the locale data.
                bare = Country(code=code) if path.parent == _BUNDLED else _bare_country(code)
                countries[code] = _country(entry, countries.get(code, bare))
            for publisher in map(_operator, facts.get("operator", [])):
                publishers[publisher.country, _key(publisher.name)] = publisher
        except (ValueError, TypeError, UsageError) as error:
            raise InputError(str(path), f"the profile is faulty ({error})", "correct it") from None
    return _Profiles(countries, tuple(publishers.values()))


def _files(paths: list[Path]) -> Iterator[Path]:
    for path in paths:
        yield from sorted(path.glob("*.toml")) if path.is_dir() else [path]


def _country(entry: dict[str, Any], known: Country) -> Country:
    """An entry laid over what is already known: its rates and networks join those before."""
    _check_fields(entry, currency=str, timezone=str, vat=dict, networks=list)
    rates = dict(known.vat_rates) | dict(map(_vat_rate, entry.get("vat", {}).items()))
    networks = {n.name: n for n in (*known.networks, *map(_network, entry.get("networks", [])))}
    return replace(
        known,
        currency=entry.get("currency", known.currency),
        timezone=_time_zone(entry["timezone"]) if "timezone" in entry else known.timezone,
        vat_rates=tuple(sorted(rates.items())),
        networks=tuple(networks.values()),
    )


def _vat_rate(entry: tuple[str, Any]) -> tuple[date, Decimal]:
    since, percent = entry
    try:
        return date.fromisoformat(since), Decimal(percent) / 100
    except InvalidOperation:
        raise ValueError(f"the VAT rate {percent!r} is no number") from None


def _time_zone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (ZoneInfoNotFoundError, OSError):
        raise ValueError(f"there is no time zone {name!r}") from None


def _network(entry: dict[str, Any]) -> Network:
    _check_fields(entry, name=str, aliases=list, prefixes=list)
    network = Network(**_with_tuples(entry))
    for prefix in network.prefixes:
        if not re.fullmatch(r"\+\d+", prefix):
            raise ValueError(f"the prefix {prefix!r} is not of the form +49171")
    return network


def _operator(entry: dict[str, Any]) -> Operator:
    _check_fields(entry, name=str, country=str, aliases=list, networks=list, mailbox=list)
    publisher = Operator(**_with_tuples(entry))
    return replace(publisher, country=publisher.country.upper())


def _with_tuples(entry: dict[str, Any]) -> dict[str, Any]:
    return {k: tuple(map(str, v)) if isinstance(v, list) else v for k, v in entry.items()}


def _check_fields(entry: object, **fields: type) -> None:
    if not isinstance(entry, dict):
        raise TypeError(f"{entry!r} should be a table")
    for key, value in entry.items():
        if key not in fields:
            raise ValueError(f"{key!r} is none of {', '.join(fields)}")
        if not isinstance(value, fields[key]):
            raise TypeError(f"{key!r} should be a {fields[key].__name__}")


@cache
def _bare_country(code: str) -> Country:
    from babel.numbers import get_territory_currencies

    if code not in country_codes():
        raise UsageError(f"{code} is no country code; give two ISO letters, such as DE or GB")
    currencies = get_territory_currencies(code)
    zones = _time_zones().get(code, [])
    return Country(
        code=code,
        currency=currencies[0] if currencies else None,
        timezone=zones[0] if len(zones) == 1 else None,
    )


@cache
def _time_zones() -> dict[str, list[str]]:
    table = resources.files("tzdata").joinpath("zoneinfo/zone.tab").read_text(encoding="utf-8")
    zones: dict[str, list[str]] = {}
    for line in table.splitlines():
        if not line.startswith("#"):
            code, _, zone, *_ = line.split("\t")
            zones.setdefault(code, []).append(zone)
    return zones
