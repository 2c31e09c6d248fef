"""Records to JSON and back, with amounts as decimal strings."""

import dataclasses
from datetime import date
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from pydantic import TypeAdapter

T = TypeVar("T")


def to_plain(value: Any) -> Any:
    """A record, or any nest of them, as the lists, dicts and strings that JSON holds."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, float):
        return round(value, 2)  # only geometry is ever a float
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, dict):
        return {key: to_plain(item) for key, item in value.items()}
    return {name: to_plain(getattr(value, name)) for name in _field_names(value.__class__)}


def to_python(value: Any) -> Any:
    """The shape of `to_plain`, with amounts left as Decimal and dates as dates."""
    if isinstance(value, tuple | list):
        return [to_python(item) for item in value]
    if isinstance(value, dict):
        return {key: to_python(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value):
        return {name: to_python(getattr(value, name)) for name in _field_names(value.__class__)}
    return value


def from_plain(kind: type[T], plain: object) -> T:
    """Build a record from parsed JSON. Raises ValueError with each faulty field's path."""
    from pydantic import ValidationError

    try:
        record: T = _adapter(kind).validate_python(plain, extra="forbid")  # type: ignore[arg-type]
    except ValidationError as error:
        faults = [f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors()[:3]]
        raise ValueError(", ".join(faults)) from None
    return record


@cache
def _field_names(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind))


@cache
def _adapter(kind: Any) -> "TypeAdapter[Any]":
    from pydantic import TypeAdapter

    return TypeAdapter(kind)
