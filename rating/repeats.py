"""Finds records whose id has come before, without holding all ids in memory."""

from collections.abc import Callable, Iterable

import polars as pl

_SUSPECTS_PER_ROUND = 1_000_000


class Repeats:
    """Keeps a hash of each id, and compares the ids themselves only where hashes meet."""

    def __init__(self) -> None:
        self._hashes: list[pl.Series] = []

    def note(self, ids: pl.Series) -> None:
        self._hashes.append(ids.drop_nulls().hash())

    def find(self, records: Callable[[], Iterable[pl.DataFrame]]) -> pl.DataFrame:
        """Each repeat's `row` with the `first_line` of its id, by row.

        `records` gives the noted ids again, in order, as frames with `row`, `line` and `id`.
        """
        found = [pl.DataFrame(schema={"row": pl.Int64, "first_line": pl.Int64})]
        suspects = self._suspects()
        for start in range(0, len(suspects), _SUSPECTS_PER_ROUND):
            these = pl.col("id").hash().is_in(suspects.slice(start, _SUSPECTS_PER_ROUND).implode())
            alike = pl.concat(frame.filter(these).drop_nulls("id") for frame in records())
            alike = alike.with_columns(first_line=pl.col("line").first().over("id"))
            found.append(
                alike.filter(~pl.col("id").is_first_distinct()).select("row", "first_line")
            )
        return pl.concat(found).sort("row")

    def _suspects(self) -> pl.Series:
        hashes = pl.concat([pl.Series(dtype=pl.UInt64), *self._hashes]).sort()
        self._hashes = []
        return hashes.filter(hashes == hashes.shift()).unique()
