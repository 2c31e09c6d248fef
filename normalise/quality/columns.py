"""Whether an amount fits its column: in size, and in the way that it is printed."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_DOWN, Decimal
from functools import cached_property

from tariffbook.normalise.model import Finding, Price
from tariffbook.normalise.quality.printed import Medium, Printed, printed, rounded
from tariffbook.normalise.quality.wording import money, quote

LOST_COMMA, ODD_DECIMALS, OUTLIER = "lost_comma", "odd_decimals", "column_outlier"

_FEWEST = 4
"""Amounts that a column needs, the doubted one included, before it shows what is usual."""
_MOST = Decimal("0.75")
"""The share of a column that makes printing decimals a convention."""
_FEWEST_DIGITS = 3
"""Shorter whole amounts, such as "20p" beside "7.0p", are usual."""
_GAP = 20
"""A lost comma makes an amount 100 times too large. True prices, such as satellite calls in a
rate deck, stand up to about 10 times above the next."""
_FEW_PER = 20
"""Up to one amount in so many can stand apart; more are a level or a style of their own."""


@dataclass(frozen=True)
class _Column:
    """The amounts that a price is compared with, its own among them."""

    amounts: list[Decimal]
    """Ascending, without signs."""
    forms: list[Printed]

    @cached_property
    def top(self) -> Decimal:
        """The largest amount below those few, if any, that stand far above the rest."""
        few = max(1, len(self.amounts) // _FEW_PER)
        for at in range(len(self.amounts) - 1 - few, len(self.amounts) - 1):
            if self.amounts[at + 1] >= self.amounts[at] * _GAP:
                return self.amounts[at]
        return self.amounts[-1]

    @cached_property
    def decimals(self) -> int | None:
        """The commonest number of decimals, if most amounts have any."""
        counts = Counter(form.decimals for form in self.forms if form.decimals)
        if len(self.forms) < _FEWEST or counts.total() < len(self.forms) * _MOST:
            return None
        return counts.most_common(1)[0][0]

    @cached_property
    def uniform(self) -> bool:
        """Whether all but a few have those decimals. Some publishers drop trailing zeros."""
        odd = sum(form.decimals not in (0, self.decimals) for form in self.forms)
        return odd <= max(1, len(self.forms) // _FEW_PER)

    @cached_property
    def scales(self) -> set[int]:
        return {form.scale for form in self.forms if form.decimals}

    @cached_property
    def pads(self) -> bool:
        """Whether even whole amounts are printed with decimals, as in "5,00"."""
        return any(f.decimals and not f.digits[-f.decimals :].strip("0") for f in self.forms)


def misfits(
    prices: Sequence[Price], media: Sequence[Medium], marks: Collection[str]
) -> Iterator[tuple[int, Finding]]:
    """Each price that does not fit, by index. `marks` are the sheet's footnote marks."""
    forms = [printed(price) for price in prices]
    columns = _Columns(prices, forms)
    for index, (price, form) in enumerate(zip(prices, forms, strict=True)):
        if not price.amount:
            continue
        amount, medium = price.amount, media[index]
        peers, wider = columns.around(price)
        finding = None
        if form and not form.decimals:
            finding = _lost_comma(amount, form, peers, wider, medium)
        elif form and peers:
            finding = _odd_decimals(amount, form, peers, medium, marks)
        # No slip of a comma prints "1.020,00".
        if finding is None and peers and not (form and len(form.text) - len(form.digits) > 1):
            finding = _outlier(amount, peers, medium)
        if finding:
            yield index, finding


class _Columns:
    """A sheet's amounts by column and unit, by table and unit, by table, and all together."""

    def __init__(self, prices: Sequence[Price], forms: Sequence[Printed | None]) -> None:
        self._groups: dict[tuple[object, ...], _Column] = defaultdict(lambda: _Column([], []))
        for price, form in zip(prices, forms, strict=True):
            if not price.amount:
                continue
            for key in self._keys(price):
                self._groups[key].amounts.append(abs(price.amount))
                if form:
                    self._groups[key].forms.append(form)
        for column in self._groups.values():
            column.amounts.sort()

    def around(self, price: Price) -> tuple[_Column | None, _Column | None]:
        """The nearest group of like prices, and the nearest of any, that is large enough."""
        groups = [self._groups[key] for key in self._keys(price)]
        large = [group if len(group.amounts) >= _FEWEST else None for group in groups]
        return large[0] or large[1], next(filter(None, large), None)

    @staticmethod
    def _keys(price: Price) -> tuple[tuple[object, ...], ...]:
        unit = (price.per, price.currency)
        return (price.table, price.column, unit), (price.table, unit), (price.table,), ()


def _lost_comma(
    amount: Decimal, form: Printed, peers: _Column | None, wider: _Column | None, medium: Medium
) -> Finding | None:
    # Whole cents among euros have lost nothing, nor has "370" once a person has made it 3.70.
    if form.scale and not (wider and form.scale in wider.scales):
        return None
    decimals = wider.decimals if wider else None
    if form.digits.startswith("0") and medium != "digital":
        decimals, reason = len(form.digits) - 1, "starts with a zero"
    elif not wider or not decimals or len(form.digits) <= decimals:
        return None
    elif peers and abs(amount) > peers.top:
        reason = f"has no decimals and the amounts beside it reach only {money(peers.top)}"
    elif len(form.digits) >= _FEWEST_DIGITS and (
        medium == "scan" or (medium == "text" and wider.pads)
    ):
        reason = f"has no decimals where the amounts beside it have {decimals}"
    else:
        return None
    likely = amount.scaleb(-decimals)
    message = f"{quote(form.text)} {reason}; if its decimal comma was lost, it is {money(likely)}"
    return Finding(check=LOST_COMMA, severity="review", message=message, suggestion=likely)


def _odd_decimals(
    amount: Decimal, form: Printed, peers: _Column, medium: Medium, marks: Collection[str]
) -> Finding | None:
    usual = peers.decimals
    if medium == "digital" or not usual or not peers.uniform or form.decimals == usual:
        return None
    message = f"{quote(form.text)} does not have the {usual} decimals of the amounts beside it"
    if form.decimals < usual:
        message = f"{message}; a digit may be lost or the comma misplaced"
        lost = Finding(check=ODD_DECIMALS, severity="review", message=message)
        return lost if medium == "scan" else None
    extra = form.digits[usual - form.decimals :]
    likely = rounded(amount, form.unit.scaleb(len(extra)), ROUND_DOWN)
    # An amount far below its neighbours needs its further decimals.
    others = peers.amounts[1] if peers.amounts[0] == abs(amount) else peers.amounts[0]
    if abs(likely) * 2 < others or not extra.strip("0"):
        return None
    # A scan may have garbled the note's own mark too, so there any numbered note will do.
    if not (any(map(str.isdigit, marks)) if medium == "scan" else extra in marks):
        return None
    message = f"{message}; if {extra} is a footnote mark, it is {money(likely)}"
    return Finding(check=ODD_DECIMALS, severity="review", message=message, suggestion=likely)


def _outlier(amount: Decimal, peers: _Column, medium: Medium) -> Finding | None:
    if abs(amount) <= peers.top:
        return None
    # A comma that was lost, or taken for a thousands separator.
    shifted = (amount.scaleb(-places).normalize() for places in (2, 3))
    likely = next((each for each in shifted if peers.amounts[0] <= abs(each) <= peers.top), None)
    message = (
        f"{money(amount)} is {int(abs(amount) / peers.top)} times the largest of the other amounts "
        f"in its column, {money(peers.top)}"
    )
    if likely:
        message = f"{message}; {money(likely)} would fit"
    return Finding(
        check=OUTLIER,
        # What a publisher typed is the price until someone says otherwise; OCR gets no such credit.
        severity="review" if likely and medium == "scan" else "warning",
        message=message,
        suggestion=likely,
    )
