"""The JSON API. Each route calls what the command of the same name calls."""

import asyncio
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response, UploadFile
from fastapi.responses import JSONResponse
from pydantic import Field

from tariffbook.ingesting import receipt_rows
from tariffbook.normalise.codec import to_plain
from tariffbook.web import schemas
from tariffbook.web.forms import Filtered, OrderForm, RateRequest, Strict, file_name
from tariffbook.web.site import Site

MAX_CHANGES = 10_000

router = APIRouter(
    prefix="/api/v1",
    responses={"4XX": {"model": schemas.Error, "description": "The cause and the remedy."}},
    generate_unique_id_function=lambda route: route.name,
)


class PriceQuery(Filtered):
    on: str = Field("today", description='An ISO date, "today" or "any".')


class DiffQuery(Filtered):
    start: str = Field(alias="from", description="The earlier ISO date.")
    end: str = Field(alias="to", description="The later ISO date.")


class FeedQuery(Strict):
    since: str = Field("0", description="The cursor of the last answer; 0 for everything.")
    limit: int = Field(1000, ge=1, le=MAX_CHANGES)


@router.get("/prices", response_model=list[schemas.PriceRow])
def prices(site: Site, query: Annotated[PriceQuery, Query()]) -> Response:
    """The prices in force on a day. Bill only by those whose `status` is `accepted`."""
    return _json(site.book.prices(query.on or "today", **query.filters()))


@router.get("/history", response_model=list[schemas.PriceRow])
def history(site: Site, query: Annotated[Filtered, Query()]) -> Response:
    """A row for each stretch of time in which a price stayed the same."""
    return _json(site.book.history(**query.filters()))


@router.get("/diff", response_model=list[schemas.DifferenceRow])
def diff(site: Site, query: Annotated[DiffQuery, Query()]) -> Response:
    """The prices that were added, removed or changed between two days."""
    return _json(site.book.diff(query.start, query.end, **query.filters()))


@router.get("/changes", response_model=schemas.Feed)
def changes(site: Site, query: Annotated[FeedQuery, Query()]) -> Response:
    """What a copy of the prices must upsert and delete, in order, to catch up."""
    return _json(site.book.changes(query.since, limit=query.limit))


@router.get("/sheets", response_model=list[schemas.EditionInfo])
def sheets(site: Site, query: Annotated[Filtered, Query()]) -> Response:
    """The editions held."""
    return _json(site.book.sheets(**query.filters()))


@router.post("/ingest", response_model=list[schemas.ReceiptRow])
async def ingest(site: Site, file: UploadFile, order: OrderForm) -> Response:
    """Read, check and store one sheet. The answer comes when it is stored."""
    job = await asyncio.to_thread(site.jobs.upload, file_name(file), file.file, order)
    # A caller who hangs up must not cancel what was accepted.
    receipt = await asyncio.shield(asyncio.wrap_future(job.future))
    site.jobs.dismiss(job.number)
    if receipt.refusal:
        raise receipt.refusal
    return _json(receipt_rows(receipt))


@router.post("/rate", response_model=list[schemas.RatedRow])
def rate(site: Site, request: RateRequest) -> Response:
    """Rate usage records. Allowances count within one request, from a full period."""
    usage = [record.model_dump() for record in request.usage]
    return _json(site.book.rate(usage, **request.model_dump(exclude={"usage"})))


def _json(value: Any) -> Response:
    return JSONResponse(to_plain(value))
