"""Ingest, rate and bill on a real Dask scheduler with two worker processes."""

import contextlib
import json
import os
import random
import signal
import subprocess
import sys
import time

import pytest

from tariffbook import Book
from tests.postgres import new_database
from tests.support import COMMAND, EDITIONS, run

distributed = pytest.importorskip("distributed", reason="Dask distributed is not installed")

PATIENCE = 300
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
NUMBERS = "02079460123", "07400123456", "+33123456789", "+81312345678", "09098790123"


class Cluster:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        self._start("scheduler", "--port", "0")
        file = str(folder / "scheduler.json")
        self._client = stack.enter_context(
            distributed.Client(scheduler_file=file, timeout=PATIENCE)
        )
        self.address = self._client.scheduler.address
        self._workers = {}

    def _start(self, *words):
        command = [sys.executable, "-m", "dask", *words, *LOOPBACK]
        command += ["--scheduler-file", "scheduler.json"]
        process = subprocess.Popen(command, cwd=self._folder, stderr=subprocess.DEVNULL)
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return process

    def fill_up(self):
        while len(self._workers) < 2:
            process = self._start("worker", "--no-nanny", "--nthreads", "1")
            self._workers[process.pid] = process
        self._client.wait_for_workers(2, timeout=PATIENCE)

    def run_and_kill_a_worker(self, *words):
        """Run a command, and kill a worker while the scheduler counts on it for a task."""
        self.fill_up()
        pids = self._client.run(os.getpid)
        # Both stand still until one holds a task, so the kill can come neither early nor late.
        for process in self._workers.values():
            process.send_signal(signal.SIGSTOP)
        command = [*COMMAND, *map(str, words), "--scheduler", self.address]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as running:
            deadline = time.monotonic() + PATIENCE
            while not (busy := [w for w, tasks in self._client.processing().items() if tasks]):
                assert running.poll() is None, "the command gave the cluster no work"
                assert time.monotonic() < deadline
                time.sleep(0.05)
            victim = self._workers.pop(pids[busy[0]])
            victim.kill()
            for process in self._workers.values():
                process.send_signal(signal.SIGCONT)
            return running.communicate(timeout=PATIENCE)[0]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with contextlib.ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("dask"), stack)


@pytest.fixture(scope="module")
def usage(tmp_path_factory):
    dice = random.Random(8)
    lines = ["id,subscriber,start,service,number,seconds"]
    for index in range(20_000):
        start = f"2025-05-{dice.randint(1, 31):02} {dice.randrange(24):02}:{dice.randrange(60):02}"
        who, number = dice.randrange(200), dice.choice(NUMBERS)
        lines.append(f"{index % 19_990},s{who},{start},voice,{number},{dice.randrange(900)}")
    path = tmp_path_factory.mktemp("usage") / "usage.csv"
    path.write_text("\n".join(lines))
    return path


def content(archive):
    with Book(archive) as book:
        return [row | {"recorded_at": None} for row in book.prices("any")]


def test_ingest_survives_a_killed_worker(cluster, postgres_url, example_archive, tmp_path):
    broken = tmp_path / "broken.pdf"
    broken.write_bytes(b"%PDF-1.4\nnothing of a document\n%%EOF\n")
    words = "ingest", *EDITIONS, broken, "--archive", postgres_url, "--format", "json"
    receipts = json.loads(cluster.run_and_kill_a_worker(*words))
    assert [row["result"] for row in receipts] == ["stored", "stored", "refused"]
    assert content(postgres_url) == content(example_archive)


@pytest.mark.parametrize(
    "command", [["rate"], ["bill", "--from", "2025-05-01", "--to", "2025-05-31"]]
)
def test_charges_equal_the_local_ones(command, cluster, usage, example_archive, postgres_server):
    url = new_database(postgres_server)
    assert run("copy", url, "--archive", example_archive).returncode == 0
    words = *command, usage, "--plan", "Talk 100", "--format", "csv", "--archive", url
    local = run(*words).stdout
    assert local.count("\n") > 200
    assert cluster.run_and_kill_a_worker(*words) == local


def test_a_malformed_address_is_named(tmp_path):
    done = run("ingest", EDITIONS[0], "--scheduler", "nonsense://127.0.0.1", cwd=tmp_path)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "dask scheduler" in done.stderr
