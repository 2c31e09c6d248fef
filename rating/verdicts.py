"""Whether a record is rated, and the words that explain its charge."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from tariffbook.rating.bundles import Bundle
from tariffbook.rating.choice import describe, short
from tariffbook.rating.money import percent
from tariffbook.rating.parts import Part
from tariffbook.rating.quotes import Quote
from tariffbook.rating.shortlists import Shortlist
from tariffbook.rating.units import increment_text

_COLUMNS = {"second": "seconds", "byte": "bytes"}


class Verdict(NamedTuple):
    """All of a rated row that records with the same prices share."""

    reason: str | None = None
    """Why the record is unrated; None if it is rated."""
    currency: str | None = None
    vat: str | None = None
    unit: str | None = None
    increment: str | None = None
    allowance: str | None = None
    band: str | None = None
    prices: tuple[str, ...] = ()
    source: str | None = None
    explanation: str | None = None
    kind: str | None = None
    """The line of a bill on which it stands."""
    counts: bool = False
    """Towards the minimum spend."""
    vat_rate: Decimal | None = None


class Run(NamedTuple):
    """A piece of a record: its quote, the bundles that gave to it, and whether any is left."""

    quote: Quote
    drawn: tuple[Bundle, ...]
    paid: bool


class Story(NamedTuple):
    """What happened to a record."""

    shortlist: Shortlist
    runs: Sequence[Run]
    measured: bool
    """It has the quantity that its price needs."""
    used: bool
    """That quantity is above zero."""

    @property
    def owes_setup(self) -> bool:
        """A call that starts within an allowance is included with its set-up."""
        return self.used and not self.runs[0].drawn


def refusal(story: Story) -> str | None:
    """Why a record cannot be rated, if it cannot."""
    opening = story.runs[0].quote
    if story.shortlist.refusal:
        return story.shortlist.refusal
    if not story.measured:
        column = _COLUMNS[opening.measure]
        return opening.refusal or f"its price needs a value in the {column} column; fill it in"
    if not story.used:
        return None
    for run in story.runs:
        if reason := run.quote.refusal or (run.quote.unpriced if run.paid else None):
            return reason
    priced = [run.quote for run in story.runs if any(part.amount for part in run.quote.parts)]
    if len({(quote.currency, quote.vat) for quote in priced}) > 1:
        return "its prices differ in currency or VAT; amend them with `tariffbook correct`"
    return None


def verdict(story: Story, *, capped: bool, day_fee: bool) -> Verdict:
    if reason := refusal(story):
        return Verdict(reason)
    shortlist, opening = story.shortlist, story.runs[0].quote
    assert shortlist.tariff is not None
    steps = [step for run in story.runs for step in _steps(run)] if story.used else []
    roles = {"setup": story.owes_setup, "cap": capped, "day_fee": day_fee}
    fees = [part for part in opening.parts if roles.get(part.role)]
    parts = [*(part for step in steps if isinstance(step, tuple) for part in step), *fees]
    bundles = [step for step in steps if isinstance(step, Bundle)]
    origins = [(part.item.origin, part.item.price) for part in parts]
    leading = next((run.quote for run in story.runs if run.quote.total("rate")), opening)
    increment = _increment(opening, bool(bundles)) if steps else None
    origin = origins[0][0] if origins else bundles[0].origin if bundles else None
    return Verdict(
        currency=leading.currency or shortlist.tariff.currency,
        vat=(leading.vat or "unknown") if parts else None,
        unit=opening.measure,
        increment=increment,
        allowance=_joined(short(bundle.allowance.label) for bundle in bundles),
        band=_joined(price.band.name for _, price in origins if price.band),
        prices=tuple(dict.fromkeys(origin.id for origin, _ in origins)),
        source=_joined(
            [origin.source(price) for origin, price in origins]
            + [bundle.origin.source(bundle.allowance) for bundle in bundles]
        ),
        explanation=_explanation(story, steps, fees, increment, _vat_note(leading, parts)),
        kind=f"{shortlist.service}, {shortlist.scope}",
        counts=shortlist.counts,
        vat_rate=origin.vat_rate if origin else None,
    )


_Step = Bundle | tuple[Part, ...]


def _steps(run: Run) -> list[_Step]:
    """The allowances that a piece used, then the prices of the rest."""
    parts = tuple(part for part in run.quote.parts if part.role in ("pointer", "rate", "flat"))
    return [*run.drawn, parts] if run.paid and parts else [*run.drawn]


def _increment(opening: Quote, included: bool) -> str | None:
    if opening.measure == "message" or all(p.role != "rate" for p in opening.parts) > included:
        return None
    increment = opening.included_increment if included else opening.increment
    own = included and opening.bundles and opening.bundles[0].allowance.increment
    text = increment_text(increment, opening.measure)
    return f"{text} (assumed)" if opening.assumed and not own else text


def _explanation(
    story: Story, steps: list[_Step], fees: list[Part], increment: str | None, vat: str | None
) -> str:
    if not story.used:
        return "nothing was used"
    if not steps:
        return "received at home"
    words = ", then ".join(dict.fromkeys(map(_step_text, steps)))
    for fee in fees:
        words += f"{', capped at ' if fee.role == 'cap' else ' + '}{describe(fee.item)}"
    return "; ".join(filter(None, (words, increment, vat)))


def _step_text(step: _Step) -> str:
    if isinstance(step, Bundle):
        return f"included ({short(step.allowance.label)})"
    pointers = [part.item for part in step if part.role == "pointer"]
    amounts = " + ".join(describe(part.item) for part in step if part.role != "pointer")
    references = [item.price.reference.text for item in pointers if item.price.reference]
    return f'as "{short(references[0])}": {amounts or "free"}' if references else amounts


def _vat_note(quote: Quote, parts: list[Part]) -> str | None:
    for part in parts:
        rate = part.item.origin.vat_rate
        if part.amount and quote.vat and part.item.price.vat != quote.vat and rate is not None:
            return f"{percent(rate)} VAT {'taken off' if quote.vat == 'excluded' else 'added'}"
    return None


def _joined(words: Iterable[str]) -> str | None:
    return "; ".join(dict.fromkeys(words)) or None
