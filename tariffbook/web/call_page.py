"""Try a call: one usage record in, its charge and working out."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from tariffbook.sources.errors import TariffbookError
from tariffbook.web.forms import Strict
from tariffbook.web.site import Site, render

router = APIRouter()


class Call(Strict):
    plan: str = ""
    operator: str = ""
    options: str = ""
    service: str = "voice"
    direction: str = "out"
    number: str = ""
    start: str = ""
    seconds: str = "60"
    bytes: str = ""
    visited: str = ""
    network: str = ""
    net: bool = False


@router.get("/call")
def call(request: Request, site: Site, call: Annotated[Call, Query()]) -> Response:
    call.start = call.start or f"{datetime.now():%Y-%m-%dT%H:%M}"
    rated, error = None, None
    if call.plan:
        usage = call.model_dump(exclude={"plan", "operator", "options", "net"})
        options = filter(None, map(str.strip, call.options.split(";")))
        try:
            (rated,) = site.book.rate(
                [usage],
                plan=call.plan,
                operator=call.operator or None,
                options=options,
                net=call.net,
            )
        except TariffbookError as fault:
            error = str(fault)
    return render(
        request,
        "call",
        400 if error else 200,
        call=call,
        rated=rated,
        used=[site.store.record(id) for id in rated["prices"] or ()] if rated else [],
        error=error,
        plans=site.store.plans(),
        operators=site.store.operators(),
    )
