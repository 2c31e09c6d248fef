"""The start page: the sheets held, and the files on their way in."""

from itertools import groupby

from fastapi import APIRouter, Request, Response, UploadFile

from tariffbook.sources.limits import MEGABYTE
from tariffbook.web.forms import OrderForm, file_name
from tariffbook.web.guard import MAX_UPLOAD_BYTES
from tariffbook.web.site import Site, go_to, render

router = APIRouter()


@router.get("/")
def sheets(request: Request, site: Site) -> Response:
    # The jobs come first: one that ends in between then shows as running, and is asked after.
    jobs = [(job, job.receipt) for job in site.jobs.recent()]
    editions = site.store.sheets()
    return render(
        request,
        "sheets",
        series=[list(own)[::-1] for _, own in groupby(editions, lambda e: (e.operator, e.series))],
        jobs=jobs,
        pages=list(site.jobs.pages),
        limit=MAX_UPLOAD_BYTES // MEGABYTE,
    )


@router.post("/uploads")
def upload(site: Site, files: list[UploadFile], order: OrderForm) -> Response:
    for file in files:
        site.jobs.upload(file_name(file), file.file, order)
    return go_to("/")


@router.post("/uploads/{number}")
def retry(site: Site, number: int, order: OrderForm) -> Response:
    site.jobs.retry(number, order)
    return go_to("/")


@router.post("/uploads/{number}/dismiss")
def dismiss(site: Site, number: int) -> Response:
    site.jobs.dismiss(number)
    return go_to("/")
