"""Ingests that the server was asked for, run one by one in a process of their own.

In a thread, reading a sheet would hold the interpreter's lock against every query, and a file that
crashes a PDF or OCR library would take the server with it.
"""

import itertools
import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import MutableSequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from tariffbook.archive.errors import NotFound
from tariffbook.archive.store import Store
from tariffbook.ingesting import Order, Receipt, ingest_source, reread
from tariffbook.sources.errors import InputError, TariffbookError
from tariffbook.sources.source import source_from_bytes

FINISHED_JOBS_KEPT = 50

_pages: MutableSequence[int] = [0, 0]
"""In the worker: the pages done and in all, in memory that it shares with the server."""


@dataclass(slots=True, kw_only=True)
class Job:
    number: int
    name: str
    order: Order
    spool: Path | None = None
    """The uploaded bytes. A refused file is kept, so that a missing date is all it takes."""
    edition: str | None = None
    """The edition to read again, where nothing was uploaded."""
    future: Future[Receipt] = field(default_factory=Future)

    @property
    def receipt(self) -> Receipt | None:
        return self.future.result() if self.future.done() else None


class Jobs:
    def __init__(self, location: str) -> None:
        self._location = location
        self._context = multiprocessing.get_context("spawn")
        self.pages = self._context.RawArray("i", 2)
        """Of the running job: the pages done and in all."""
        self._folder = tempfile.TemporaryDirectory(prefix="tariffbook-")
        self._queue = ThreadPoolExecutor(1)
        self._worker: ProcessPoolExecutor | None = None
        self._jobs: dict[int, Job] = {}
        self._numbers = itertools.count(1)
        self._lock = threading.Lock()

    def upload(self, name: str, content: BinaryIO, order: Order) -> Job:
        number = next(self._numbers)
        spool = Path(self._folder.name, str(number))
        with spool.open("wb") as file:
            shutil.copyfileobj(content, file)
        return self._start(Job(number=number, name=name, order=order, spool=spool))

    def reread(self, edition: str, name: str, order: Order) -> Job:
        return self._start(Job(number=next(self._numbers), name=name, order=order, edition=edition))

    def retry(self, number: int, order: Order) -> Job:
        with self._lock:
            job = self._jobs.get(number)
        if not (job and job.receipt and job.receipt.refusal):
            raise NotFound("that upload is no longer held; drop the file again")
        job.order = order
        return self._start(job)

    def dismiss(self, number: int) -> None:
        with self._lock:
            job = self._jobs.get(number)
            if job and job.future.done():
                del self._jobs[number]
                if job.spool:
                    job.spool.unlink(missing_ok=True)

    def recent(self) -> list[Job]:
        with self._lock:
            return sorted(self._jobs.values(), key=lambda job: -job.number)

    def close(self) -> None:
        """Let the running job finish, and drop those that wait."""
        self._queue.shutdown(cancel_futures=True)
        if self._worker:
            self._worker.shutdown()
        self._folder.cleanup()

    def _start(self, job: Job) -> Job:
        for old in [j for j in self.recent() if j.future.done()][FINISHED_JOBS_KEPT:]:
            if old is not job:
                self.dismiss(old.number)
        job.future = self._queue.submit(self._run, job)
        with self._lock:
            self._jobs[job.number] = job
        return job

    def _run(self, job: Job) -> Receipt:
        self.pages[:] = [0, 0]
        self._worker = self._worker or ProcessPoolExecutor(
            1, self._context, _prepare_worker, (self.pages,)
        )
        task = (self._location, job.name, job.spool, job.edition, job.order)
        try:
            receipt = self._worker.submit(_work, *task).result()
        except BrokenProcessPool:
            self._worker = None
            died = InputError(job.name, "the reading stopped short", "try again, or split the file")
            return Receipt(file=job.name, refusal=died)
        if job.spool and not receipt.refusal:
            job.spool.unlink()
        return receipt


def _prepare_worker(pages: MutableSequence[int]) -> None:
    global _pages
    _pages = pages
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle
    threading.Thread(target=_end_with_server, daemon=True).start()


def _end_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)


def _count_pages(name: str, done: int, total: int) -> None:
    _pages[:] = [done, total]


def _work(
    location: str, name: str, spool: Path | None, edition: str | None, order: Order
) -> Receipt:
    try:
        with Store(location) as store:
            if spool is None:
                return reread(store, store.filings(edition)[0], order, _count_pages)
            source = source_from_bytes(name, spool.read_bytes(), encoding=order.hints.encoding)
            return ingest_source(store, source, order, _count_pages)
    except TariffbookError as refusal:
        return Receipt(file=name, refusal=refusal)
