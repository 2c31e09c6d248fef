"""What every route works with, and how a page is rendered."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote, unquote, urlencode

import jinja2
from fastapi import Depends, Request
from fastapi.responses import HTMLResponse, RedirectResponse

from tariffbook.archive.store import Store
from tariffbook.book import Book
from tariffbook.web import wording
from tariffbook.web.jobs import Jobs

AUTHOR_COOKIE = "tariffbook_author"

_templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    finalize=lambda value: "" if value is None else value,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters |= wording.FILTERS


@dataclass(frozen=True, slots=True)
class Parts:
    book: Book
    store: Store
    jobs: Jobs
    token: str | None


def open_site(location: str, token: str | None) -> Parts:
    return Parts(Book(location), Store(location, create=True), Jobs(location), token)


def _site(request: Request) -> Parts:
    site: Parts = request.app.state.site
    return site


Site = Annotated[Parts, Depends(_site)]


def render(request: Request, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    def here(path: str = "", **changes: object) -> str:
        """This page's address, or another's, with some of this page's parameters changed."""
        asked = dict(request.query_params) | changes
        return link(path or request.url.path, **asked)

    page = _templates.get_template(f"{template}.html").render(
        path=request.url.path, here=here, link=link, author=author_of(request), **values
    )
    return HTMLResponse(page, status, {"Cache-Control": "no-store"})


def link(path: str, **parameters: object) -> str:
    query = urlencode({name: value for name, value in parameters.items() if value})
    return f"{path}?{query}" if query else path


def go_to(address: str, *, author: str = "") -> RedirectResponse:
    """Answer a form, and remember who signed it."""
    response = RedirectResponse(address, 303)
    if author:
        response.set_cookie(AUTHOR_COOKIE, quote(author), max_age=365 * 86400, samesite="strict")
    return response


def author_of(request: Request) -> str:
    return unquote(request.cookies.get(AUTHOR_COOKIE, ""))


def attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
