"""The quality suite: what Great Expectations finds, as findings on the sheet and as a report."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tariffbook.normalise.model import Finding, Price, Sheet
from tariffbook.normalise.quality import engine, own
from tariffbook.normalise.quality.editions import EDITION_CHECKS
from tariffbook.normalise.quality.findings import attach, renewed
from tariffbook.normalise.quality.measures import Check, Editions, Measurement, Subject
from tariffbook.normalise.quality.records import RECORD_CHECKS, check_records
from tariffbook.normalise.quality.report import (
    CORRECTED,
    CheckResult,
    Remark,
    Report,
    Scope,
    Severity,
    kept,
)
from tariffbook.normalise.quality.sheetwide import SHEET_CHECKS

_SUITE_CHECKS = {own.CHECK, *(check.name for check in SHEET_CHECKS)}


@dataclass(frozen=True, slots=True)
class _Run:
    """A result with all its remarks, before they are cut down for the report."""

    result: CheckResult
    remarks: list[Remark]

    def reported(self) -> CheckResult:
        return replace(self.result, failed=len(self.remarks), remarks=kept(self.remarks))


def warm_up() -> None:
    """Load Great Expectations now, which takes seconds: worth a thread beside extraction."""
    with engine.loaded():
        return


def run_suite(
    sheet: Sheet, previous: Sheet | None = None, expectations: Path | None = None
) -> tuple[Sheet, Report]:
    """Check a sheet, and report on it. `previous` bears on the report alone, never on the sheet."""
    sheet = check_records(sheet)
    runs = _measured(SHEET_CHECKS, sheet, sheet, "sheet")
    if expectations is not None:
        runs += _own(sheet, expectations)
    report = Report(results=tuple(run.reported() for run in (*_recorded(sheet), *runs)))
    return _with_findings(sheet, runs), compare_editions(report, sheet, previous)


def compare_editions(report: Report, sheet: Sheet, previous: Sheet | None) -> Report:
    """A sheet's report with the checks against `previous`, in place of any against another."""
    results = tuple(result for result in report.results if result.scope != "edition")
    if previous is None:
        return Report(results=results)
    runs = _measured(EDITION_CHECKS, Editions(previous, sheet), sheet, "edition")
    compared = tuple(run.reported() for run in runs)
    return Report(results=results + compared, previous=previous.sheet.valid_from)


def _measured(
    checks: Sequence[Check[Subject]], subject: Subject, sheet: Sheet, scope: Scope
) -> list[_Run]:
    """Take each check's measurements and have Great Expectations hold them to its limit."""
    taken = {check.name: list(check.measure(subject)) for check in checks}
    with engine.loaded() as gx:
        between = gx.expectations.ExpectColumnValuesToBeBetween
        expectations = [between(column=check.name, max_value=check.limit) for check in checks]
    values = {name: [m.value for m in measurements] for name, measurements in taken.items()}
    runs = []
    for check, verdict in zip(checks, engine.validate(values, expectations), strict=True):
        if verdict.error:
            raise RuntimeError(f"the check {check.name} could not be run: {verdict.error}")
        measurements = taken[check.name]
        result = CheckResult(
            check=check.name, title=check.title, scope=scope, examined=len(measurements)
        )
        failures = [measurements[row] for row in verdict.rows]
        runs.append(_Run(result, _remarks(failures, check.severity, sheet)))
    return runs


def _own(sheet: Sheet, path: Path) -> Iterator[_Run]:
    for outcome in own.run_own(sheet, path):
        result = CheckResult(
            check=own.CHECK, title=outcome.title, scope="own", examined=outcome.examined
        )
        yield _Run(result, _remarks(outcome.failures, outcome.severity, sheet))


def _recorded(sheet: Sheet) -> Iterator[_Run]:
    """What the record checks and the readers have already found, by the name of their check."""
    remarks: dict[str, list[Remark]] = {name: [] for name in RECORD_CHECKS}
    for finding, remark in _standing(sheet):
        if finding.check not in _SUITE_CHECKS and finding.check != CORRECTED:
            remarks.setdefault(finding.check, []).append(remark)
    for name, found in remarks.items():
        title = RECORD_CHECKS.get(name, f"No doubt arose in reading: {name.replace('_', ' ')}")
        examined = max(len(sheet.prices) + len(sheet.text_prices), len(found))
        yield _Run(CheckResult(check=name, title=title, scope="record", examined=examined), found)


def _standing(sheet: Sheet) -> Iterator[tuple[Finding, Remark]]:
    def remark(finding: Finding) -> Remark:
        return Remark(
            severity=finding.severity,
            message=finding.message,
            suggestion=finding.suggestion,
            page=finding.page,
        )

    for index, price in enumerate(sheet.prices):
        yield from ((f, _about(remark(f), price, index)) for f in price.findings)
    for price in sheet.text_prices:
        yield from ((f, _about(remark(f), price)) for f in price.findings)
    for allowance in sheet.allowances:
        for f in allowance.findings:
            label, page, line = allowance.label, allowance.page, allowance.line
            yield f, replace(remark(f), label=label, page=page, line=line)
    yield from ((f, remark(f)) for f in sheet.findings)


def _remarks(failures: Sequence[Measurement], severity: Severity, sheet: Sheet) -> list[Remark]:
    remarks = []
    for failure in failures:
        remark = Remark(
            severity=severity,
            message=failure.message,
            suggestion=failure.suggestion,
            page=failure.page,
            line=failure.line,
        )
        if failure.prices:
            remarks += [_about(remark, sheet.prices[index], index) for index in failure.prices]
        else:
            remarks.append(_about(remark, failure.about) if failure.about else remark)
    # A price that several plans share is measured once for each.
    return list(dict.fromkeys(remarks))


def _about(remark: Remark, price: Price, index: int | None = None) -> Remark:
    return replace(
        remark,
        label=price.label,
        amount=price.amount,
        page=price.page,
        line=price.line,
        price=index,
    )


def _with_findings(sheet: Sheet, runs: Sequence[_Run]) -> Sheet:
    on_prices: dict[int, list[Finding]] = defaultdict(list)
    on_sheet = []
    for run in runs:
        for remark in run.remarks:
            finding = Finding(
                check=run.result.check,
                severity=remark.severity,
                message=remark.message,
                suggestion=remark.suggestion,
            )
            if remark.price is None:
                on_sheet.append(replace(finding, page=remark.page))
            else:
                on_prices[remark.price].append(finding)
    return replace(
        sheet,
        prices=attach(sheet.prices, on_prices, _SUITE_CHECKS),
        findings=renewed(sheet.findings, tuple(on_sheet), _SUITE_CHECKS),
    )
