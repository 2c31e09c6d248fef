"""`tariffbook serve` in a process of its own, on a free port of loopback."""

import re
import subprocess
from contextlib import contextmanager

import httpx

from tests.support import COMMAND

PATIENCE = 300


@contextmanager
def serving(archive, *words):
    command = [*COMMAND, "serve", "--port", "0", "--archive", str(archive), *words]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            greeting = server.stderr.readline()
            address = re.search(r"http://\S+", greeting)
            assert address, greeting + server.stderr.read()
            with httpx.Client(base_url=address[0], timeout=PATIENCE, trust_env=False) as client:
                yield client
        finally:
            server.terminate()
        assert "Traceback" not in server.stderr.read()
