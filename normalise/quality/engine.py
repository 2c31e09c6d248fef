"""Great Expectations, loaded once and kept in memory: no project folder, analytics or network."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

# Great Expectations keeps its current project and batch in shared state.
_LOCK = threading.RLock()


@dataclass(frozen=True, slots=True)
class Verdict:
    """What became of one expectation."""

    success: bool
    rows: tuple[int, ...]
    """The rows that broke it; none if it is about a column or the table as a whole."""
    examined: int
    observed: object
    error: str | None


@contextmanager
def loaded() -> Iterator[Any]:
    """Great Expectations, for this thread alone."""
    with _LOCK:
        _batch_definition()
        import great_expectations

        yield great_expectations


def validate(columns: Mapping[str, Sequence[object]], expectations: Sequence[Any]) -> list[Verdict]:
    """Run expectations as one suite on a table. Short columns are filled up with nulls."""
    with loaded() as gx:
        import pandas as pd

        # Objects keep amounts as decimals; any other type would make floats of them.
        frame = pd.DataFrame({name: pd.Series(v, dtype=object) for name, v in columns.items()})
        # Results come back in another order, and equal expectations would be merged.
        numbered = [e.copy(update={"meta": {"at": at}}) for at, e in enumerate(expectations)]
        suite = gx.ExpectationSuite(name="tariffbook", expectations=numbered)
        batch = _batch_definition().get_batch({"dataframe": frame})
        results = batch.validate(suite, result_format="COMPLETE").results
    return [_verdict(r) for r in sorted(results, key=lambda r: r.expectation_config.meta["at"])]


def _verdict(result: Any) -> Verdict:
    facts = result.result
    # One failure is given as it is, several by the metric that raised each.
    raised = [result.exception_info, *result.exception_info.values()]
    errors = [
        e["exception_message"] for e in raised if hasattr(e, "get") and e.get("raised_exception")
    ]
    return Verdict(
        success=bool(result.success),
        rows=tuple(facts.get("unexpected_index_list") or ()),
        examined=facts.get("element_count", 1) - (facts.get("missing_count") or 0),
        observed=facts.get("observed_value"),
        error=errors[0] if errors else None,
    )


@cache
def _batch_definition() -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types.base import (
        DataContextConfig,
        InMemoryStoreBackendDefaults,
        ProgressBarsConfig,
    )

    settings = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=ProgressBarsConfig(globally=False),
    )
    context = gx.get_context(project_config=settings, mode="ephemeral")
    asset = context.data_sources.add_pandas("tariffbook").add_dataframe_asset("sheet")
    return asset.add_batch_definition_whole_dataframe("whole")
