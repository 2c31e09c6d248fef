"""The Master.csv of Asterisk and FreeSWITCH, which has no header, as usage columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from tariffbook.rating.usage.form import Layout, UsageFormat
from tariffbook.sources.errors import InputError

_STAMP = re.compile(r"\d+[-/.]\d+[-/.]\d+[ T]\d+:\d\d")
_UNANSWERED = ["NO ANSWER", "BUSY", "FAILED", "CONGESTION", "CANCEL"]
# The 17th field is the unique id or else the user's own text, and only its shape tells which.
_ASTERISK_ID = r"^(\S+-)?\d{9,}\.\d+$|^[0-9a-f-]{36}$"


@dataclass(frozen=True, slots=True, kw_only=True)
class Switch:
    """Where a switch writes each field, counted from 0. Answer and end follow the start."""

    layout: Layout
    widths: range
    account: int
    caller: int
    called: int
    start: int
    billsec: int
    id: int
    disposition: int | None = None
    first_line: int = 1

    @property
    def width(self) -> int:
        return self.widths[-1]


_SWITCHES = (
    Switch(
        layout="asterisk",
        widths=range(16, 22),
        account=0,
        caller=1,
        called=2,
        start=9,
        billsec=13,
        disposition=14,
        id=16,
    ),
    Switch(
        layout="freeswitch",
        widths=range(13, 16),
        account=12,
        caller=1,
        called=2,
        start=4,
        billsec=8,
        id=10,
    ),
)


def recognise(
    name: str, records: Sequence[tuple[int, list[str]]], form: UsageFormat
) -> Switch | None:
    """The switch that wrote these first records, with the line of its first."""
    for switch in (s for s in _SWITCHES if form.layout in (None, s.layout)):
        for line, fields in records:
            stamps = fields[switch.start : switch.start + 3 : 2]
            if len(fields) in switch.widths and all(_STAMP.match(s.strip()) for s in stamps):
                if form.timezone is None:
                    raise InputError(
                        name,
                        f"{switch.layout.title()} call records do not say their time zone",
                        "give the server's with --timezone (UTC if it logs in GMT)",
                    )
                # A damaged record above this one has to be reported, whereas a title is none.
                first = next(
                    n for n, above in records if n == line or _STAMP.search(" ".join(above))
                )
                return replace(switch, first_line=first)
    return None


def refuse_if_expected(name: str, form: UsageFormat) -> None:
    if form.layout:
        cause = f"its first lines are no {form.layout.title()} call records"
        raise InputError(name, cause, "check --layout, or leave it out")


def calls(frames: Iterator[pl.DataFrame], switch: Switch) -> Iterator[pl.DataFrame]:
    """Billed seconds from the answer time; a call that was not answered has none."""
    answer = _field(switch.start + 1)
    answered = answer.is_not_null()
    if switch.disposition is not None:
        answered &= ~_field(switch.disposition).is_in(_UNANSWERED).fill_null(False)
    billsec = _field(switch.billsec)
    unique = _field(switch.id)
    if switch.layout == "asterisk":
        unique = pl.when(unique.str.contains(_ASTERISK_ID)).then(unique)
    legs = None
    for frame in frames:
        batch = frame.select(
            "line",
            "fault",
            id=unique,
            subscriber=pl.coalesce(_field(switch.account), _field(switch.caller)),
            start=pl.when(answered).then(answer).otherwise(_field(switch.start)),
            service=pl.lit("voice"),
            number=_field(switch.called),
            seconds=pl.when(answered | billsec.is_null()).then(billsec).otherwise(pl.lit("0")),
        )
        if switch.layout == "asterisk":
            batch, legs = _number_legs(batch, legs)
        yield batch


def _field(index: int) -> pl.Expr:
    text = pl.col(str(index)).str.strip_chars()
    return pl.when(text != "").then(text)


def _number_legs(
    batch: pl.DataFrame, before: pl.DataFrame | None
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Asterisk gives each leg of a forked or transferred call the same id: "id/2" is its second.

    A record that is repeated exactly keeps its id, and is charged once. Legs are written together,
    so those of the batch before are all that has to be kept.
    """
    key = ["id", "start", "number", "seconds"]
    own = batch.select(key).drop_nulls("id")
    legs = own if before is None else pl.concat([before, own])
    repeats = (
        legs.filter(pl.col("id").is_duplicated())
        .unique(maintain_order=True)
        .with_columns(leg=pl.int_range(1, pl.len() + 1).over("id"))
        .filter(pl.col("leg") > 1)
    )
    batch = batch.join(repeats, on=key, how="left", nulls_equal=True, maintain_order="left")
    numbered = pl.coalesce(pl.format("{}/{}", "id", "leg"), "id")
    return batch.with_columns(id=numbered).drop("leg"), own
