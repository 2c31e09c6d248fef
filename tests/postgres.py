"""A real PostgreSQL for tests, started once on loopback and thrown away afterwards."""

import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from pathlib import Path

import pytest

PASSWORD = "only-for-tests"


def _binaries():
    on_path = shutil.which("initdb")
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not on_path and not installed:
        pytest.skip("PostgreSQL is not installed")
    return Path(on_path or installed[-1]).resolve().parent


def _owner():
    """PostgreSQL refuses to run as root."""
    if os.geteuid():
        return {}
    import pwd

    user = pwd.getpwnam("nobody")
    return {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture(scope="session")
def postgres_server():
    """The server's URL, without a database."""
    pytest.importorskip("psycopg", reason="psycopg is not installed")
    binaries, owner, port = _binaries(), _owner(), _free_port()
    # Not under pytest's own folder, which only the current user may enter.
    with tempfile.TemporaryDirectory(prefix="tariffbook-postgres-") as folder:
        Path(folder, "password").write_text(PASSWORD)
        if owner:
            for path in (folder, Path(folder, "password")):
                os.chown(path, owner["user"], owner["group"])

        def run(program, *words):
            done = subprocess.run(
                [binaries / program, "--pgdata=data", *words],
                cwd=folder,
                capture_output=True,
                text=True,
                **owner,
            )
            assert done.returncode == 0, done.stderr

        login = "--username=tester", "--pwfile=password", "--auth=password"
        run("initdb", *login, "--encoding=UTF8", "--no-locale", "--no-sync")
        settings = f"-h 127.0.0.1 -p {port} -k '' -c fsync=off"
        run("pg_ctl", "start", "--wait", "--timeout=300", "--log=log", f"--options={settings}")
        try:
            yield f"postgresql://tester:{PASSWORD}@127.0.0.1:{port}"
        finally:
            run("pg_ctl", "stop", "--mode=immediate")


def new_database(server):
    """The URL of a new, empty database."""
    import psycopg

    name = f"test_{uuid.uuid4().hex}"
    with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return f"{server}/{name}"


@pytest.fixture
def postgres_url(postgres_server):
    return new_database(postgres_server)
