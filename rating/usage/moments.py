"""The start column as moments in UTC, whatever way its dates and times are written."""

import re
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import polars as pl

from tariffbook.rating.usage.fields import BLANKS, Parsed, shown
from tariffbook.rating.usage.form import UsageFormat
from tariffbook.sources.dates import (
    DateOrder,
    ambiguous_date,
    evident_order,
    needs_order,
    parse_date,
)

MOMENT = pl.Datetime("us", "UTC")

_ISO = r"\d{4}-\d\d-\d\d"
_USUAL_FORMATS = {
    rf"{_ISO} \d\d:\d\d:\d\d": "%Y-%m-%d %H:%M:%S",
    rf"{_ISO} \d\d:\d\d": "%Y-%m-%d %H:%M",
    r"\d\d\.\d\d\.\d{4} \d\d:\d\d": "%d.%m.%Y %H:%M",
    rf"{_ISO}T\d\d:\d\d:\d\d": "%Y-%m-%dT%H:%M:%S",
    rf"{_ISO}T\d\d:\d\d:\d\dZ": "%Y-%m-%dT%H:%M:%SZ",
    rf"{_ISO}T\d\d:\d\d:\d\d[+-]\d\d:\d\d": "%Y-%m-%dT%H:%M:%S%:z",
    r"\d\d\.\d\d\.\d{4} \d\d:\d\d:\d\d": "%d.%m.%Y %H:%M:%S",
}
_PARTS = (
    r"(?i)^(?P<date>.*?[0-9])(?:T|,?\s+)"
    r"(?P<hour>[0-9]{1,2})[:.h](?P<minute>[0-5][0-9])"
    r"(?:[:.](?P<second>[0-5][0-9])(?:[.,](?P<fraction>[0-9]{1,9}))?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?|Uhr)?\s*(?P<zone>[a-z]{1,4}|(?:UTC|GMT)?[+-][0-9:]{1,5})?$"
)
_COMPACT = r"^([12][0-9]{7})T?([0-9]{2})([0-9]{2})([0-9]{2})"
_NAMED_OFFSETS = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 60, "MEZ": 60, "CEST": 120, "MESZ": 120}
# Outside these lie typing errors, and dates that a spreadsheet made of an empty cell.
_EARLIEST, _LATEST = datetime(1971, 1, 1), datetime(2100, 1, 1)
_LONGER_THAN_A_CLOCK_CHANGE = pl.duration(hours=3)


class StartReader:
    """Reads the batches of one file, whose dates all have the same order.

    `whole_column` gives the file's starts anew. It is asked only when a batch has dates that could
    be either way round and none that settles it.
    """

    def __init__(
        self,
        name: str,
        zone: str,
        form: UsageFormat,
        whole_column: Callable[[], Iterator[pl.Series]],
    ) -> None:
        self._name, self._form, self._whole_column = name, form, whole_column
        self._zone = form.timezone or zone
        self._order: DateOrder | None = form.date_order

    def read(self, column: pl.Series, lines: pl.Series) -> Parsed:
        stamps = self._stamps(column, lines)
        local = stamps["local"]
        moments = _in_utc(local, self._zone).fill_null(stamps["utc"])
        if not moments.has_nulls():
            return Parsed(moments)
        changing = moments.is_null() & local.is_not_null()
        if self._form.clock_change:
            moments = moments.fill_null(self._across_change(local))
        text = pl.lit(column).cast(pl.String).str.strip_chars()
        fault = (
            pl.when(moments.is_not_null())
            .then(None)
            .when(text.is_null() | text.is_in(BLANKS))
            .then(pl.lit("start is missing"))
            .when(changing)
            .then(pl.format(self._clock_change_fault, shown(column)))
            .otherwise(pl.format("start {} is no date with a time of day", shown(column)))
        )
        return Parsed(moments, pl.select(fault).to_series())

    @property
    def _clock_change_fault(self) -> str:
        return (
            f"start {{}} is skipped or repeated by summer time in {self._zone}; "
            "give --clock-change earlier or --clock-change later"
        )

    def _across_change(self, local: pl.Series) -> pl.Series:
        """Read a time with the offsets from before and after the change, and take one."""
        shift = _LONGER_THAN_A_CLOCK_CHANGE
        readings = [
            _in_utc(pl.select(pl.lit(local) + step).to_series(), self._zone) - step
            for step in (shift, -shift)
        ]
        pick = pl.min_horizontal if self._form.clock_change == "earlier" else pl.max_horizontal
        return pl.select(pick(readings)).to_series()

    def _stamps(self, column: pl.Series, lines: pl.Series) -> pl.DataFrame:
        """Each start in `local` if it has no offset, in `utc` if it has, or in neither."""
        if isinstance(column.dtype, pl.Datetime):
            return _split(column.dt.cast_time_unit("us"))
        stamps = _split(_by_usual_format(column))
        odd = stamps["local"].is_null() & stamps["utc"].is_null() & column.is_not_null()
        if not odd.any():
            return stamps
        rows = odd.arg_true()
        mended = self._by_parts(column.gather(rows), lines.gather(rows))
        return pl.DataFrame([part.scatter(rows, mended[part.name]) for part in stamps])

    def _by_parts(self, column: pl.Series, lines: pl.Series) -> pl.DataFrame:
        parts = _parts(column)
        dates = parts["date"].unique(maintain_order=True).drop_nulls().to_list()
        if self._order is None and (unsure := next(filter(needs_order, dates), None)):
            self._order = evident_order(dates) or self._order_of_file()
            if self._order is None:
                raise ambiguous_date(self._name, lines.filter(parts["date"] == unsure)[0], unsure)
        days = pl.Series([parse_date(text, self._order) for text in dates], dtype=pl.Date)
        zones = parts["zone"].unique().drop_nulls().to_list()
        offsets = pl.Series([_offset_minutes(zone) for zone in zones], dtype=pl.Int64)
        day = pl.col("date").replace_strict(pl.Series(dates, dtype=pl.String), days, default=None)
        offset = pl.col("zone").replace_strict(
            pl.Series(zones, dtype=pl.String), offsets, default=None
        )
        written = day.cast(pl.Datetime("us")) + _time_of_day()
        utc = pl.coalesce(written - pl.duration(minutes=offset), _since_1970(column))
        return parts.select(
            local=_plausible(pl.when(pl.col("zone").is_null()).then(written)),
            utc=_plausible(utc).dt.replace_time_zone("UTC"),
        )

    def _order_of_file(self) -> DateOrder | None:
        batches = (_parts(batch)["date"].unique().drop_nulls() for batch in self._whole_column())
        return evident_order({text for dates in batches for text in dates})


def _by_usual_format(column: pl.Series) -> pl.Series:
    """All starts that are written like the first one, if that is in one of the usual ways."""
    first = next(iter(column.head(100).drop_nulls()), "")
    usual = next((f for shape, f in _USUAL_FORMATS.items() if re.fullmatch(shape, first)), None)
    if usual is None:
        return pl.Series(dtype=pl.Datetime("us")).extend_constant(None, column.len())
    stamps = column.str.to_datetime(usual, time_unit="us", strict=False, cache=False)
    return stamps.dt.replace_time_zone("UTC") if usual.endswith("Z") else stamps


def _split(stamps: pl.Series) -> pl.DataFrame:
    frame = stamps.to_frame("stamp")
    if getattr(stamps.dtype, "time_zone", None) is None:
        return frame.select(local=_plausible(pl.col("stamp")), utc=pl.lit(None, MOMENT))
    utc = pl.col("stamp").dt.convert_time_zone("UTC")
    inside = utc.is_between(_EARLIEST.replace(tzinfo=UTC), _LATEST.replace(tzinfo=UTC))
    return frame.select(local=pl.lit(None, pl.Datetime("us")), utc=pl.when(inside).then(utc))


def _plausible(stamp: pl.Expr) -> pl.Expr:
    return pl.when(stamp.is_between(_EARLIEST, _LATEST)).then(stamp)


def _in_utc(local: pl.Series, zone: str) -> pl.Series:
    """Null where the clocks change."""
    first, last = local.min(), local.max()
    if isinstance(first, datetime) and isinstance(last, datetime):
        # Most batches lie within one season, and need no look-up for each row.
        days = range(-1, (last - first).days + 3)
        offsets = {ZoneInfo(zone).utcoffset(first + timedelta(days=day)) for day in days}
        if len(offsets) == 1:
            return (local - (offsets.pop() or timedelta())).dt.replace_time_zone("UTC")
    placed = local.dt.replace_time_zone(zone, ambiguous="null", non_existent="null")
    return placed.dt.convert_time_zone("UTC")


def _parts(column: pl.Series) -> pl.DataFrame:
    text = column.str.strip_chars().str.replace(_COMPACT, "$1 $2:$3:$4")
    return text.str.extract_groups(_PARTS).struct.unnest()


def _time_of_day() -> pl.Expr:
    hour, half = pl.col("hour").cast(pl.Int64), pl.col("half").str.to_lowercase()
    hours = (
        pl.when(half.is_null() & (hour < 24))
        .then(hour)
        .when(half.is_not_null() & (hour <= 12))
        .then(hour % 12 + 12 * (half == "p").cast(pl.Int64))
    )
    micros = pl.col("fraction").str.pad_end(6, "0").str.slice(0, 6).cast(pl.Int64)
    return pl.duration(
        hours=hours,
        minutes=pl.col("minute").cast(pl.Int64),
        seconds=pl.col("second").cast(pl.Int64).fill_null(0),
        microseconds=micros.fill_null(0),
    )


def _since_1970(column: pl.Series) -> pl.Expr:
    """Unix time in seconds or milliseconds. Ten digits that start with 2 may be a date and hour."""
    digits = pl.lit(column).str.extract(r"^\s*(1[0-9]{9}(?:[0-9]{3})?)\s*$")
    return digits.str.pad_end(16, "0").cast(pl.Int64).cast(pl.Datetime("us"))


def _offset_minutes(zone: str) -> int | None:
    found = re.fullmatch(r"(?:UTC|GMT)?([+-])(0?\d|1[0-4]):?([0-5]\d)?", zone.upper())
    if not found:
        return _NAMED_OFFSETS.get(zone.upper())
    return int(f"{found[1]}1") * (60 * int(found[2]) + int(found[3] or 0))
