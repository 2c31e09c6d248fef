"""A Dask cluster as a plain executor, so that the stages need not know where they run."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from tariffbook.sources.errors import TariffbookError

CONNECT_SECONDS = 10
WORKER_WAIT_SECONDS = 30


@contextmanager
def executor(address: str | None) -> Iterator[Executor | None]:
    """Connect to a scheduler, if one is named.

    It runs a lost worker's tasks again, so tasks must be repeatable.
    """
    if not address:
        yield None
        return
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise TariffbookError(
            "--scheduler needs Dask, which is not installed; install tariffbook's `cluster` extra"
        ) from None
    try:
        get_address_host_port(address)  # a client given nonsense leaves a task that logs at exit
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise TariffbookError(
            f"{address}: no Dask scheduler answers there; check the address, or start one with "
            "`dask scheduler`"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
        except TimeoutError:
            raise TariffbookError(
                f"{address}: the scheduler has no workers; start one with `dask worker {address}`"
            ) from None
        yield client.get_executor(pure=False)
