"""People's verdicts on entries: accept, amend, reject and add."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tariffbook.archive.draft import Draft
from tariffbook.archive.fields import checked_fields
from tariffbook.archive.model import Entry, Verdict
from tariffbook.archive.snapshot import entry
from tariffbook.archive.stored import Correction, Head, Item, Value, entry_id, load, revive, sparse
from tariffbook.archive.succession import settle
from tariffbook.normalise.codec import to_plain
from tariffbook.normalise.keys import identity
from tariffbook.normalise.model import Allowance, Finding, Price, Sheet, Unplaced
from tariffbook.normalise.quality.report import CORRECTED
from tariffbook.sources.errors import UsageError

_DONE = {"accept": "accepted", "amend": "amended", "reject": "rejected", "add": "added"}
_WHERE = ("page", "line", "bbox", "raw")


def correct(draft: Draft, id: str, verdict: Verdict, fields: Mapping[str, object]) -> Entry:
    if verdict not in _DONE:
        raise UsageError(f"{verdict}: no such verdict; choose from {', '.join(_DONE)}")
    if fields and verdict in ("accept", "reject"):
        raise UsageError(f"{id}: to {verdict} is to change no field; amend it instead")
    if verdict == "amend" and not fields:
        raise UsageError(f"{id}: nothing to amend; give --amount or --set FIELD=VALUE")
    note = f"{_DONE[verdict]} by {draft.author}: {draft.reason}"
    head, held = _target(draft, id, verdict)
    frame = load(Sheet, draft.snapshot.reading(head)["sheet"])
    if verdict == "add":
        item = _added(head, frame, held, fields, note)
        if held and held.part == "unplaced":
            draft.put_items(head.id, [_rejected(held, note)])
        held = None
    else:
        assert held
        item = _rejected(held, note) if verdict == "reject" else _vouched(id, held, fields, note)
    if not draft.put_items(head.id, [item]):
        return entry(head, item)
    if _identity(held) != _identity(item):
        draft.reworded.add(head.id)
    draft.recount(head.id, frame.plans)
    settle(draft)
    before, after = _facts(held), _facts(item)
    differing = [name for name in before | after if before.get(name) != after.get(name)]
    draft.record(
        verdict,
        entry_id(head.id, item.number),
        {name: before.get(name) for name in differing if held},
        {name: after.get(name) for name in differing},
    )
    return entry(head, item)


def corrected(value: Value, correction: Correction) -> Value:
    """A value as read, with a person's fields in it and the doubts that they saw cleared."""
    if isinstance(value, Unplaced):
        return value
    amended = revive(type(value), sparse(value) | correction.fields)
    assert not isinstance(amended, Unplaced)
    # A later release may doubt something that nobody has looked at yet.
    kept = [f for f in value.findings if not _doubts(f) or f.check not in correction.settled]
    note = Finding(check=CORRECTED, severity="warning", message=correction.note)
    if correction.rejected:
        return replace(amended, findings=(*value.findings, note))
    status: Any = "review" if any(map(_doubts, kept)) else "accepted"
    return replace(amended, status=status, findings=(*kept, note))


def vouched_for(price: Price) -> bool:
    return price.status == "accepted" and any(f.check == CORRECTED for f in price.findings)


def _target(draft: Draft, id: str, verdict: Verdict) -> tuple[Head, Item | None]:
    if head := draft.snapshot.find_head(id):
        if verdict != "add":
            raise UsageError(f"{id}: that is an edition; give a record's id, like {id}-1")
        item = None
    else:
        head, item, _ = draft.snapshot.item(id)
    if head.status != "current":
        raise UsageError(f"{id}: its edition is {head.status}; correct the one that is current")
    if item and not item.live and (not item.correction or item.part == "unplaced"):
        raise UsageError(f"{id}: it is no longer on its sheet; `tariffbook log {id}` tells why")
    return head, item


def _vouched(id: str, item: Item, fields: Mapping[str, object], note: str) -> Item:
    value = item.value
    if isinstance(value, Unplaced):
        raise UsageError(f"{id}: it is no price yet; add it with a label, or reject it")
    earlier = _correction(item)
    # The figure that a person saw stays, whatever a later reading makes of it.
    figure = "amount" if isinstance(value, Price) else "quantity"
    pinned = earlier.fields | {figure: to_plain(getattr(value, figure))}
    seen = (finding.check for finding in value.findings if _doubts(finding))
    correction = Correction(
        as_read=earlier.as_read,
        fields=pinned | checked_fields(value, fields),
        settled=tuple(sorted({*earlier.settled, *seen})),
        note=note,
    )
    value = corrected(_without_note(value), correction)
    if isinstance(value, Price) and value.amount is None and value.reference is None:
        raise UsageError(f"{id}: it has no amount; give --amount, or reject it")
    return replace(item, value=value, live=True, correction=correction)


def _rejected(item: Item, note: str) -> Item:
    correction = replace(_correction(item), rejected=True, note=note)
    value = corrected(_without_note(item.value), correction)
    return replace(item, value=value, live=False, correction=correction)


def _added(
    head: Head, frame: Sheet, source: Item | None, fields: Mapping[str, object], note: str
) -> Item:
    price = Price(amount=None, currency=frame.sheet.currency, vat=frame.sheet.vat)
    origin = source and source.value
    if isinstance(origin, Allowance):
        raise UsageError("only a price can be added; name an edition, price or unplaced amount")
    if isinstance(origin, Unplaced):
        price = replace(price, amount=origin.amount, **{f: getattr(origin, f) for f in _WHERE})
    elif origin:
        # A copy stands nowhere, or a later reading could not tell it from what it copies.
        price = replace(origin, findings=(), line=None, bbox=None, raw="", row=None, column=None)
    given = checked_fields(price, fields)
    correction = Correction(as_read=None, fields={"amount": to_plain(price.amount)} | given)
    correction = replace(correction, note=note)
    value = corrected(price, correction)
    assert isinstance(value, Price)
    if not value.label or (value.amount is None and value.reference is None):
        raise UsageError("a new price needs a label and an amount; give --label and --amount")
    number = head.last_number + 1
    return Item(number=number, part="price", position=number, value=value, correction=correction)


def _correction(item: Item) -> Correction:
    return item.correction or Correction(as_read=sparse(item.value))


def _without_note(value: Value) -> Value:
    if isinstance(value, Unplaced):
        return value
    return replace(value, findings=tuple(f for f in value.findings if f.check != CORRECTED))


def _doubts(finding: Finding) -> bool:
    return finding.severity == "review"


def _identity(item: Item | None) -> object:
    if item and item.live and isinstance(item.value, Price):
        return identity(item.value), item.value.plans, item.value.label
    return None


def _facts(item: Item | None) -> dict[str, Any]:
    """What the audit trail compares."""
    if item is None:
        return {}
    facts = {name: value for name, value in sparse(item.value).items() if name != "findings"}
    return facts if item.live else facts | {"status": "rejected"}
