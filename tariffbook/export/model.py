"""Where prices can be exported to, and what an export says of those that it cannot carry."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, Self

from tariffbook.archive.model import Edition, Record
from tariffbook.normalise.keys import name_key
from tariffbook.normalise.model import Price

Effect = Literal["left out", "in part"]


class Target(StrEnum):
    csv = "csv"
    json = "json"
    jsonl = "jsonl"
    parquet = "parquet"
    xlsx = "xlsx"
    tmf620 = "tmf620"
    cgrates = "cgrates"

    @property
    def suffix(self) -> str:
        return {"tmf620": ".json", "cgrates": ".zip"}.get(self, f".{self}")

    @property
    def media_type(self) -> str:
        return _MEDIA_TYPES[self.suffix]

    @property
    def bills(self) -> bool:
        """Whether a system charges by it unseen, so that it may hold no doubtful price."""
        return self in (Target.tmf620, Target.cgrates)


_MEDIA_TYPES = {
    ".csv": "text/csv; charset=utf-8",
    ".json": "application/json",
    ".jsonl": "application/jsonl",
    ".parquet": "application/vnd.apache.parquet",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Omission:
    """Something that the target cannot express."""

    id: str
    """Of the record or allowance; of the edition for what concerns all its prices."""
    label: str
    plans: tuple[str, ...] = ()
    effect: Effect
    reason: str
    """Worded alike for all omissions of one kind."""
    detail: str = ""

    @classmethod
    def of(cls, record: Record, effect: Effect, reason: str, detail: str = "") -> Self:
        label, plans = record.price.label, record.price.plans
        return cls(
            id=record.id, label=label, plans=plans, effect=effect, reason=reason, detail=detail
        )


@dataclass(frozen=True, slots=True)
class Exported:
    selected: int
    """The records that the filters found."""
    written: int
    in_review: int
    omissions: tuple[Omission, ...]


def never_billed(price: Price) -> str | None:
    """Why no billing target gets a price, if there is a reason."""
    if price.status == "review":
        return "it awaits review"
    if price.bound != "exact" and price.kind not in ("cap", "minimum_spend"):
        return f"the sheet prints only a {'ceiling' if price.bound == 'max' else 'lowest price'}"
    return None


def allowances_left_out(editions: Iterable[Edition], plan: str | None) -> Iterator[Omission]:
    """Neither billing target has a place for included units."""
    for edition in editions:
        for id, allowance in zip(edition.allowance_ids, edition.sheet.allowances, strict=True):
            if not (plan and allowance.plans) or name_key(plan) in map(name_key, allowance.plans):
                yield Omission(
                    id=id,
                    label=allowance.label,
                    plans=allowance.plans,
                    effect="left out",
                    reason="it is an allowance; set it up as a balance in the billing system",
                )
