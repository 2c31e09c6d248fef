"""A stored report as Great Expectations' HTML page, in one file that loads nothing."""

from html import escape
from importlib.resources import files
from typing import Any

from tariffbook.normalise.quality import engine
from tariffbook.normalise.quality.report import CheckResult, Remark, Report
from tariffbook.normalise.quality.wording import money, quote

_SECTIONS = {
    "record": "Each record",
    "sheet": "The whole sheet",
    "edition": "Against the edition before",
    "own": "Your own expectations",
}


def report_html(report: Report, title: str) -> str:
    with engine.loaded():
        from great_expectations.render.renderer import ValidationResultsPageRenderer
        from great_expectations.render.view import DefaultJinjaPageView

        document = ValidationResultsPageRenderer().render(_validation(report)).to_json_dict()
        # Its overview links to a site of further pages; ours keeps the statistics alone.
        overview = document["sections"][0]
        overview["content_blocks"] = overview["content_blocks"][1:2]
        # Its own frame fetches scripts and styles from the web.
        frame = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
        page: str = DefaultJinjaPageView().env.from_string(frame).render(document, title=title)
    return page


def _validation(report: Report) -> Any:
    from great_expectations.core import ExpectationSuiteValidationResult
    from great_expectations.validator.validator import calc_validation_statistics

    results = [_result(result) for result in report.results]
    statistics = calc_validation_statistics(results)
    return ExpectationSuiteValidationResult(
        success=statistics.success,
        results=results,
        suite_name="tariffbook",
        statistics=statistics._asdict(),
        meta={"great_expectations_version": ""},
    )


def _result(result: CheckResult) -> Any:
    """The renderer takes descriptions and values for HTML, so the sheet's words are escaped."""
    from great_expectations.core import ExpectationValidationResult
    from great_expectations.expectations import ExpectColumnValuesToBeBetween

    expectation = ExpectColumnValuesToBeBetween(
        max_value=0,
        column=_SECTIONS[result.scope],
        description=escape(result.title).replace("$", "&#36;"),
    )
    examined = max(result.examined, result.failed)
    return ExpectationValidationResult(
        success=not result.failed,
        expectation_config=expectation.configuration,
        result={
            "observed_value": f"{result.outcome}: {result.failed} of {examined}"
            if result.failed
            else f"passed: {examined} examined",
            "element_count": examined,
            "unexpected_count": result.failed,
            "unexpected_percent": 100 * result.failed / max(examined, 1),
            "partial_unexpected_list": [escape(_sentence(remark)) for remark in result.remarks],
        },
    )


def _sentence(remark: Remark) -> str:
    where = (
        remark.page and f"page {remark.page}",
        remark.line and f"line {remark.line}",
        remark.label and quote(remark.label),
        remark.amount is not None and money(remark.amount),
    )
    lead = ", ".join(
        part for part in (remark.severity.capitalize(), *where) if isinstance(part, str) and part
    )
    return f"{lead}: {remark.message}"
