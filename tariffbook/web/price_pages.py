"""Prices: the search, one price over time, and two editions side by side."""

import io
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from tariffbook.archive import model
from tariffbook.book import make_query
from tariffbook.export.feeds import write_prices
from tariffbook.export.model import Target
from tariffbook.extract.model import PageInfo
from tariffbook.sources.errors import UsageError
from tariffbook.web.chart import step_chart
from tariffbook.web.forms import Filtered
from tariffbook.web.site import Site, attachment, render

PAGE_SIZE = 50
PAGES_COMPARED = 4

router = APIRouter()


class Search(Filtered):
    on: str = ""
    page: int = Field(1, ge=1, le=1_000_000)

    def query(self) -> model.Query:
        return make_query(self.on, **self.filters())


@router.get("/prices")
def prices(request: Request, site: Site, search: Annotated[Search, Query()]) -> Response:
    found, error = model.Page(records=(), total=0), None
    try:
        offset = (search.page - 1) * PAGE_SIZE
        found = site.store.page(search.query(), offset=offset, limit=PAGE_SIZE)
    except UsageError as fault:
        error = str(fault)
    return render(
        request,
        "prices",
        400 if error else 200,
        search=search,
        found=found,
        error=error,
        count=-(-found.total // PAGE_SIZE),
        plans=site.store.plans(),
        operators=site.store.operators(),
    )


@router.get("/prices.{suffix}")
def download(
    site: Site, suffix: Literal["csv", "xlsx"], search: Annotated[Search, Query()]
) -> Response:
    target, content = Target(suffix), io.BytesIO()
    write_prices(site.store, search.query(), target, content)
    headers = attachment(f"prices{target.suffix}")
    return Response(content.getvalue(), media_type=target.media_type, headers=headers)


@router.get("/records/{id}/history")
def history(request: Request, site: Site, id: str) -> Response:
    record = site.store.record(id)
    query = model.Query(key=record.key, operator=record.operator, series=record.series)
    charts = [(history, step_chart(history)) for history in site.store.history(query)]
    return render(request, "history", record=record, charts=charts)


@router.get("/compare")
def compare(request: Request, site: Site, old: str = "", new: str = "") -> Response:
    editions = site.store.sheets()
    by_series: dict[object, list[model.EditionInfo]] = {}
    for edition in editions:
        by_series.setdefault((edition.operator, edition.series), []).append(edition)
    lines = [line for line in by_series.values() if len(line) > 1]
    line = next((own for own in lines if new in (e.id for e in own)), lines[0] if lines else [])
    if not line:
        return render(request, "compare", lines=[], old=None, new=None, differences=[])
    later = next((e for e in line if e.id == new), line[-1])
    before = line[line.index(later) - 1] if later != line[0] else line[1]
    earlier = next((e for e in line if e.id == old and e != later), before)
    differences = site.store.diff(earlier.id, later.id)
    sides = (
        _marked_pages(site.store.edition(earlier.id), [d.old for d in differences if d.old]),
        _marked_pages(site.store.edition(later.id), [d.new for d in differences if d.new]),
    )
    return render(
        request,
        "compare",
        lines=lines,
        line=line,
        old=earlier,
        new=later,
        differences=differences,
        sides=sides,
    )


def _marked_pages(
    edition: model.Edition, changed: list[model.Record]
) -> list[tuple[PageInfo, list[model.Record]]]:
    """The first pages on which something changed, each with what changed on it."""
    pages = (
        (page, [r for r in changed if r.price.page == page.number and r.price.bbox])
        for page in edition.sheet.pages
    )
    return [(page, records) for page, records in pages if records][:PAGES_COMPARED]
