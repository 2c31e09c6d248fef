"""The review queue, and the card on which any record is accepted, amended or rejected."""

from typing import Annotated, Any, Literal, get_args

from fastapi import APIRouter, Depends, Form, Request, Response

from tariffbook.archive.model import Entry, Query, Verdict
from tariffbook.archive.rows import entry_row
from tariffbook.normalise.codec import to_plain
from tariffbook.normalise.model import Kind
from tariffbook.sources.errors import UsageError
from tariffbook.web import pictures
from tariffbook.web.forms import Text
from tariffbook.web.site import Site, go_to, link, render

QUEUE_SHOWN = 12
CHECKED = "checked against the sheet"
_FIELDS = ("amount", "quantity", "label", "plans", "per", "increment", "service", "kind", "vat")

router = APIRouter()


async def _typed(request: Request) -> dict[str, str]:
    form = await request.form()
    return {name: str(form[name]).strip() for name in _FIELDS if name in form}


@router.get("/review")
def queue(request: Request, site: Site, edition: str = "", at: str = "") -> Response:
    waiting = _waiting(site, edition)
    if not waiting:
        return render(request, "review_done", edition=edition)
    index = next((i for i, entry in enumerate(waiting) if entry.id == at), 0)
    return _card(request, site, waiting[index], waiting, edition)


@router.get("/records/{id}")
def record(request: Request, site: Site, id: str) -> Response:
    return _card(request, site, site.store.entry(id), [], "")


@router.get("/records/{id}/crop.jpg")
def crop(site: Site, id: str) -> Response:
    entry = site.store.entry(id)
    source, sheet = site.store.original(entry.edition), site.store.edition(entry.edition).sheet
    picture = pictures.crop_picture(source, sheet, entry.value.page, entry.value.bbox)
    return Response(picture, media_type="image/jpeg")


@router.get("/records/{id}/spot")
def spot(site: Site, id: str) -> Response:
    return go_to(link(f"/sheets/{site.store.entry(id).edition}", pick=id))


@router.post("/records/{id}")
def correct(
    request: Request,
    site: Site,
    id: str,
    action: Annotated[Literal["save", "suggestion", "reject"], Form()],
    typed: Annotated[dict[str, str], Depends(_typed)],
    reason: Text = "",
    author: Text = "",
    queued: Annotated[bool, Form()] = False,
    edition: Text = "",
) -> Response:
    entry = site.store.entry(id)
    waiting = _waiting(site, edition) if queued else []
    if action == "suggestion":
        typed["amount"] = _as_text(entry_row(entry)["suggestion"])
    shown = _form_values(entry)
    changed = {} if action == "reject" else {n: t for n, t in typed.items() if t != shown.get(n)}
    verdict = _verdict(entry, action, changed)
    try:
        done = site.store.correct(
            id, verdict, changed, reason=reason.strip() or CHECKED, author=author.strip() or None
        )
    except UsageError as error:
        return _card(request, site, entry, waiting, edition, typed, str(error))
    if queued:
        after = _neighbour(waiting, entry, 1)
        return go_to(link("/review", edition=edition, at=after), author=author)
    return go_to(link(f"/sheets/{entry.edition}", pick=done.id), author=author)


def _waiting(site: Site, edition: str) -> list[Entry]:
    return site.store.review(Query(edition=edition or None))


def _verdict(entry: Entry, action: str, changed: dict[str, str]) -> Verdict:
    if action == "reject":
        return "reject"
    if entry.part == "unplaced":
        return "add"
    return "amend" if changed else "accept"


def _neighbour(waiting: list[Entry], entry: Entry, step: int) -> str | None:
    ids = [other.id for other in waiting]
    return ids[(ids.index(entry.id) + step) % len(ids)] if entry.id in ids else None


def _form_values(entry: Entry) -> dict[str, str]:
    return {name: _as_text(getattr(entry.value, name, None)) for name in _FIELDS}


def _as_text(value: Any) -> str:
    plain = to_plain(value)
    return "; ".join(plain) if isinstance(plain, list) else " ".join((plain or "").split())


def _card(
    request: Request,
    site: Site,
    entry: Entry,
    waiting: list[Entry],
    scope: str,
    typed: dict[str, str] | None = None,
    error: str | None = None,
) -> Response:
    edition, value = site.store.edition(entry.edition), entry.value
    info = pictures.page_info(edition.sheet, value.page) if value.bbox else None
    lines = []
    if value.line:
        lines = pictures.text_excerpt(site.store.original(entry.edition), value.line)
    index = waiting.index(entry) if entry in waiting else 0
    return render(
        request,
        "card",
        400 if error else 200,
        entry=entry,
        row=entry_row(entry),
        edition=edition,
        info=info,
        lines=lines,
        values=_form_values(entry) | (typed or {}),
        error=error,
        events=site.store.log(entry.id),
        position=index + 1,
        waiting=len(waiting),
        upcoming=waiting[index + 1 : index + 1 + QUEUE_SHOWN],
        before=_neighbour(waiting, entry, -1),
        after=_neighbour(waiting, entry, 1),
        scope=scope,
        checked=CHECKED,
        kinds=get_args(Kind),
    )
