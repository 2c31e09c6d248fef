"""What requests carry: filters, hints about a sheet, and usage to rate."""

from typing import Annotated, Literal

from fastapi import Depends, Form, UploadFile
from pydantic import BaseModel, ConfigDict, Field

from tariffbook.book import Filters
from tariffbook.hints import make_hints
from tariffbook.ingesting import Order

Text = Annotated[str, Form()]


class Strict(BaseModel):
    """A mistyped name is refused, since dropping it would give an answer that looks right."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


class Filtered(Strict):
    known_at: str = Field("", description="Answer as the archive stood at this ISO time.")
    operator: str = ""
    series: str = ""
    plan: str = ""
    service: str = ""
    search: str = Field("", description="Text in the label.")
    under: str = Field("", description="Text in the headings above it.")

    def filters(self) -> Filters:
        return Filters(
            known_at=self.known_at,
            operator=self.operator,
            series=self.series,
            plan=self.plan,
            service=self.service,
            search=self.search,
            under=self.under,
        )


class UsageRecord(Strict):
    id: str | None = None
    subscriber: str | None = None
    start: str = Field(description="ISO; in the sheet's time zone unless it has an offset.")
    service: str = "voice"
    direction: str | None = None
    number: str | None = None
    network: str | None = None
    visited: str | None = None
    seconds: str | int | None = None
    bytes: str | int | None = None


class RateRequest(Strict):
    plan: str
    usage: list[UsageRecord]
    options: list[str] = []
    operator: str | None = None
    known_at: str | None = None
    net: bool = False
    whole_call: bool = False
    timezone: str | None = None
    sheet_timezone: str | None = None
    clock_change: Literal["earlier", "later"] | None = None


def _order(
    operator: Text = "",
    series: Text = "",
    plan: Text = "",
    country: Text = "",
    currency: Text = "",
    valid_from: Text = "",
    valid_to: Text = "",
    language: Text = "",
    encoding: Text = "",
    date_order: Text = "",
    replace: Annotated[bool, Form()] = False,
    author: Text = "",
    reason: Text = "",
) -> Order:
    hints = make_hints(
        operator=operator,
        series=series,
        plan=plan,
        country=country,
        currency=currency,
        valid_from=valid_from,
        valid_to=valid_to,
        language=language,
        encoding=encoding,
        date_order=date_order,
    )
    return Order(hints=hints, replace=replace, author=author or None, reason=reason or None)


OrderForm = Annotated[Order, Depends(_order)]


def file_name(upload: UploadFile) -> str:
    """The name alone: some browsers send the whole path. It is shown, never opened."""
    return (upload.filename or "").replace("\\", "/").rpartition("/")[2] or "upload"
