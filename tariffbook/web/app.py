"""The application: its routes behind the guard, and errors as answers that name the cause."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

from fastapi import FastAPI, Form, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from tariffbook.archive.errors import Conflict, NotFound
from tariffbook.sources.errors import ArchiveError, InputError, TariffbookError
from tariffbook.web import api, call_page, price_pages, review_pages, sheet_pages, upload_pages
from tariffbook.web.guard import TOKEN_COOKIE, Guard, is_token, wants_json
from tariffbook.web.site import Site, go_to, open_site, render

_STATUS = ((NotFound, 404), (Conflict, 409), (InputError, 422), (ArchiveError, 503))


def create_app(location: str, token: str | None = None) -> FastAPI:
    site = open_site(location, token)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        with site.book, site.store:
            yield
            site.jobs.close()

    app = FastAPI(
        title="tariffbook",
        version=version("tariffbook"),
        description="Amounts are decimal strings. An error is a 4xx with its cause in `error`.",
        docs_url=None,  # both would load scripts from elsewhere
        redoc_url=None,
        lifespan=lifespan,
    )
    app.state.site = site
    app.add_middleware(Guard, token=token)
    for kind in (TariffbookError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _explain)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    app.include_router(api.router)
    for pages in (upload_pages, sheet_pages, review_pages, price_pages, call_page):
        app.include_router(pages.router, include_in_schema=False)
    app.get("/login", include_in_schema=False)(_login_form)
    app.post("/login", include_in_schema=False)(_log_in)
    return app


def _explain(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        status, message = error.status_code, error.detail
    elif isinstance(error, RequestValidationError):
        faults = (f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors()[:3])
        status, message = 422, "; ".join(faults)
    else:
        status = next((code for kind, code in _STATUS if isinstance(error, kind)), 400)
        message = str(error)
    if wants_json(request):
        return JSONResponse({"error": message}, status)
    return render(request, "error", status, message=message)


def _login_form(request: Request) -> Response:
    return render(request, "login", wrong=False)


def _log_in(request: Request, site: Site, token: Annotated[str, Form()] = "") -> Response:
    if site.token and not is_token(token, site.token):
        return render(request, "login", 401, wrong=True)
    response = go_to("/")
    secure = request.url.scheme == "https"
    response.set_cookie(
        TOKEN_COOKIE, quote(token, safe=""), httponly=True, samesite="strict", secure=secure
    )
    return response
