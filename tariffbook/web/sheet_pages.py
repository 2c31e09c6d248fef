"""One edition: its pages beside its records, its quality report and its audit trail."""

from pathlib import PurePath
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import HTMLResponse

from tariffbook.archive.model import Edition, Entry, Part
from tariffbook.normalise.model import Allowance, Price, Unplaced
from tariffbook.web import pictures
from tariffbook.web.forms import OrderForm, Text
from tariffbook.web.site import Site, attachment, go_to, render

ENTRIES_SHOWN = 300
"""A text file or deck is all one page; it is shown in stretches of this many records."""
_LINES_AROUND = 12

router = APIRouter(prefix="/sheets/{id}")


@router.get("")
def sheet(
    request: Request, site: Site, id: str, page: Annotated[int, Query(ge=0)] = 0, pick: str = ""
) -> Response:
    edition = site.store.edition(id)
    views = _views(edition)
    picked = (n for n, (_, own) in enumerate(views, 1) if any(e.id == pick for e in own))
    filled = (n for n, (_, own) in enumerate(views, 1) if own)
    shown = min(page or next(picked, 0) or next(filled, 1), len(views))
    number, entries = views[shown - 1]
    info = pictures.page_info(edition.sheet, number)
    lines = []
    if not info and (numbers := [e.value.line for e in entries if e.value.line]):
        first, last = min(numbers) - _LINES_AROUND, max(numbers) + _LINES_AROUND
        lines = pictures.text_lines(site.store.original(id), first, last)
    return render(
        request,
        "sheet",
        edition=edition,
        entries=entries,
        info=info,
        lines=lines,
        shown=shown,
        count=len(views),
        pick=pick,
    )


@router.get("/pages/{number}.jpg")
def page_picture(site: Site, id: str, number: int) -> Response:
    picture = pictures.page_picture(site.store.original(id), site.store.edition(id).sheet, number)
    return Response(picture, media_type="image/jpeg")


@router.get("/quality")
def quality(request: Request, site: Site, id: str) -> Response:
    results = site.store.report(id).results
    return render(request, "quality", edition=site.store.edition(id), results=results)


@router.get("/report.html")
def full_report(site: Site, id: str) -> Response:
    from tariffbook.normalise.quality.page import report_html

    page = report_html(site.store.report(id), site.store.edition(id).file)
    return HTMLResponse(page, headers=attachment(f"quality-{id}.html"))


@router.get("/details")
def details(request: Request, site: Site, id: str) -> Response:
    return render(request, "details", edition=site.store.edition(id), events=site.store.log(id))


@router.get("/original")
def original(site: Site, id: str) -> Response:
    source = site.store.original(id)
    # Always a download: an HTML sheet shown from this origin could act as the user.
    headers = attachment(PurePath(source.name).name)
    return Response(source.data, media_type="application/octet-stream", headers=headers)


@router.post("/reread")
def reread(site: Site, id: str, order: OrderForm) -> Response:
    site.jobs.reread(id, site.store.edition(id).file, order)
    return go_to("/", author=order.author or "")


@router.post("/withdraw")
def withdraw(site: Site, id: str, reason: Text = "", author: Text = "") -> Response:
    site.store.withdraw(id, reason=reason, author=author or None)
    return go_to("/", author=author)


def _views(edition: Edition) -> list[tuple[int, list[Entry]]]:
    """What is shown at a time: a page's number, and its entries with the unplaced ones first."""
    sheet = edition.sheet
    parts: list[tuple[Part, str, Price | Allowance | Unplaced]] = []
    parts += (("unplaced", i, v) for i, v in zip(edition.unplaced_ids, sheet.unplaced, strict=True))
    parts += (("price", record.id, record.price) for record in edition.records)
    parts += (
        ("allowance", i, v) for i, v in zip(edition.allowance_ids, sheet.allowances, strict=True)
    )
    pages: dict[int, list[Entry]] = {page.number: [] for page in sheet.pages} or {1: []}
    for part, id, value in parts:
        entry = Entry(id=id, edition=edition.id, file=edition.file, part=part, value=value)
        pages.setdefault(value.page or 1, []).append(entry)
    for entries in pages.values():
        entries.sort(key=lambda entry: entry.value.line or 0)
    return [
        (number, entries[start : start + ENTRIES_SHOWN])
        for number, entries in sorted(pages.items())
        for start in range(0, max(1, len(entries)), ENTRIES_SHOWN)
    ]
