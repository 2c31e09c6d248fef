"""The two moves that let a decision be made once for each distinct case, not for each record."""

import polars as pl


def distinct(frame: pl.DataFrame, *names: str) -> tuple[pl.Series, pl.DataFrame]:
    """The distinct rows of some columns in order of appearance, and each row's place in them."""
    index = pl.int_range(pl.len(), dtype=pl.UInt32)
    marks = frame.select(names).with_columns(_row=index)
    marks = marks.with_columns(_first=pl.col("_row").first().over(names))
    leads = pl.col("_first") == pl.col("_row")
    codes = marks.select((leads.cum_sum() - 1).gather(pl.col("_first"))).to_series()
    return codes, marks.filter(leads).select(names)


def look_up(frame: pl.DataFrame, by: str, table: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Add columns of `table`, taken from the row whose number stands in the column `by`."""
    return frame.with_columns(table.select(names or table.columns)[frame[by]])
