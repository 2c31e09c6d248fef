"""What the checks found in one edition. It is stored, and read without Great Expectations."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any, Literal

Severity = Literal["review", "warning"]
Scope = Literal["record", "sheet", "edition", "own"]

CORRECTED = "corrected"
"""Names the note that a person's correction leaves on a record. It is no fault."""
MAX_REMARKS = 200
"""Kept for each check, so that one fault all through a large deck leaves the report light."""
_MOST_ALIKE = 4
"""Remarks with the same message that are listed one by one."""
REPORT_COLUMNS = ("check", "outcome", "page", "line", "label", "amount", "message", "suggestion")


@dataclass(frozen=True, slots=True, kw_only=True)
class Remark:
    """One thing that failed a check."""

    severity: Severity
    message: str
    label: str = ""
    amount: Decimal | None = None
    suggestion: Decimal | None = None
    page: int | None = None
    line: int | None = None
    price: int | None = None
    """Its index in the sheet's prices, if it is about one of them."""


@dataclass(frozen=True, slots=True, kw_only=True)
class CheckResult:
    """How one expectation fared."""

    check: str
    title: str
    """What is expected, as a sentence."""
    scope: Scope
    examined: int
    failed: int = 0
    remarks: tuple[Remark, ...] = ()
    """Those for review come first. `failed` also counts the ones that are not kept."""

    @property
    def outcome(self) -> Literal["passed", "warning", "review"]:
        return self.remarks[0].severity if self.remarks else "passed"


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    results: tuple[CheckResult, ...] = ()
    previous: date | None = None
    """The first day of the edition that this one was compared with."""


def kept(remarks: list[Remark]) -> tuple[Remark, ...]:
    """The remarks that a result holds."""
    alike: dict[str, list[Remark]] = {}
    for remark in sorted(remarks, key=lambda remark: remark.severity != "review"):
        alike.setdefault(remark.message, []).append(remark)
    shown = []
    for first, *more in alike.values():
        if len(more) < _MOST_ALIKE:
            shown += [first, *more]
        else:
            shown.append(replace(first, message=f"{first.message} (and {len(more)} more like it)"))
    return tuple(shown[:MAX_REMARKS])


def report_rows(report: Report) -> list[dict[str, Any]]:
    """A flat row for each remark, and one for each check that passed."""
    rows = []
    for result in report.results:
        for remark in result.remarks or (None,):
            rows.append(
                {
                    "check": result.check,
                    "scope": result.scope,
                    "outcome": remark.severity if remark else "passed",
                    "examined": result.examined,
                    "failed": result.failed,
                    "page": remark.page if remark else None,
                    "line": remark.line if remark else None,
                    "label": remark.label if remark else None,
                    "amount": remark.amount if remark else None,
                    "message": remark.message if remark else result.title,
                    "suggestion": remark.suggestion if remark else None,
                }
            )
    return rows
