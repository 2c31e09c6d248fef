"""Users' own expectations: a Great Expectations suite as JSON, run on a table of the prices."""

import json
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from tariffbook.normalise.model import Sheet
from tariffbook.normalise.quality import engine
from tariffbook.normalise.quality.measures import Measurement
from tariffbook.normalise.quality.report import Severity
from tariffbook.sources.errors import InputError
from tariffbook.sources.source import opened

CHECK = "own_expectation"

_PRICE_COLUMNS = (
    *("currency", "bound", "per", "service", "increment", "vat", "label", "status", "page"),
    *("raw", "kind", "direction", "option", "offer"),
)
_SHEET_COLUMNS = ("operator", "series", "country", "valid_from")
_REMEDY = 'write {"expectations": [{"type": ..., "kwargs": {...}}]}, as in docs/quality.md'


@dataclass(frozen=True, slots=True)
class Outcome:
    """One of the user's expectations, and what broke it."""

    title: str
    severity: Severity
    examined: int
    failures: list[Measurement]


def _as_written(compare: Callable[[Any, Any], bool]) -> Callable[[Decimal, Any], bool]:
    def method(amount: Decimal, other: Any) -> bool:
        return compare(Decimal(amount), Decimal(str(other)) if isinstance(other, float) else other)

    return method


class _Amount(Decimal):
    """An amount that compares exactly with a limit as the user wrote it.

    Great Expectations turns every limit into a float, and the float 0.3 is less than 0.30.
    """

    __lt__, __le__ = _as_written(operator.lt), _as_written(operator.le)
    __gt__, __ge__ = _as_written(operator.gt), _as_written(operator.ge)
    __eq__, __ne__ = _as_written(operator.eq), _as_written(operator.ne)

    def __hash__(self) -> int:
        # Equal things must hash alike, or a set of allowed amounts would hold none of them.
        return hash(float(self))


def run_own(sheet: Sheet, path: Path) -> Iterator[Outcome]:
    expectations = read_expectations(path)
    columns = _price_table(sheet)
    verdicts = engine.validate(columns, expectations) if expectations and sheet.prices else []
    for number, (expectation, verdict) in enumerate(zip(expectations, verdicts, strict=False), 1):
        if verdict.error:
            cause = f"expectation {number} cannot be run ({verdict.error.splitlines()[0]})"
            raise InputError(str(path), cause, f"its columns may be {', '.join(columns)}")
        title = expectation.description or _describe(expectation)
        yield Outcome(
            title=title,
            severity="review" if expectation.severity == "critical" and verdict.rows else "warning",
            examined=verdict.examined,
            failures=[] if verdict.success else _failures(title, verdict),
        )


def read_expectations(path: Path) -> list[Any]:
    """The expectations of a suite file. Raises InputError for one that is faulty."""
    try:
        with opened(path) as file:
            entries = json.load(file)["expectations"]
        numbered = list(enumerate(entries, 1))
    except (ValueError, KeyError, TypeError):
        raise InputError(str(path), "it is no expectation suite", _REMEDY) from None
    return [_expectation(entry, number, path) for number, entry in numbered]


def _expectation(entry: Any, number: int, path: Path) -> Any:
    with engine.loaded() as gx:
        from great_expectations.expectations.expectation_configuration import (
            ExpectationConfiguration,
        )

        try:
            return ExpectationConfiguration(**entry).to_domain_obj()
        except (gx.exceptions.GreatExpectationsError, ValueError, TypeError) as error:
            cause = f"expectation {number} is faulty ({' '.join(str(error).split())})"
            raise InputError(str(path), cause, _REMEDY) from None


def _price_table(sheet: Sheet) -> dict[str, Sequence[object]]:
    prices = sheet.prices
    return {
        "amount": [float("nan") if p.amount is None else _Amount(p.amount) for p in prices],
        "plans": ["; ".join(price.plans) or None for price in prices],
        "context": ["; ".join(price.context) or None for price in prices],
        "band": [price.band.name if price.band else None for price in prices],
        **{name: [getattr(price, name) for price in prices] for name in _PRICE_COLUMNS},
        **{name: [getattr(sheet.sheet, name)] * len(prices) for name in _SHEET_COLUMNS},
    }


def _describe(expectation: Any) -> str:
    settings = ", ".join(
        f"{name} {getattr(expectation, name)!r}"
        for name in expectation.configuration.kwargs
        if name != "condition_parser"
    )
    return f"{expectation.expectation_type.replace('_', ' ')} ({settings})"


def _failures(title: str, verdict: engine.Verdict) -> list[Measurement]:
    message = f"it breaks your expectation: {title}"
    if verdict.rows:
        return [Measurement(1, message, (row,)) for row in verdict.rows]
    return [Measurement(1, f"the sheet breaks your expectation: {title}; found {verdict.observed}")]
