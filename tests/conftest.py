import os
import shutil

import pytest

import tariffbook
from tests.postgres import postgres_server, postgres_url  # noqa: F401 (fixtures)
from tests.support import EDITIONS, SHARED


@pytest.fixture(scope="session")
def shared():
    """The folder of sample sheets beside the checkout."""
    if not (SHARED / "sheets").is_dir():
        pytest.skip("../shared, with the sample sheets, is not beside this checkout")
    return SHARED


@pytest.fixture(autouse=True)
def _no_default_archive(monkeypatch):
    monkeypatch.delenv("TARIFFBOOK_ARCHIVE", raising=False)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """CI installs every real part, so there a skip means that something went untested."""
    report = yield
    if report.skipped and os.environ.get("TARIFFBOOK_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"no test may skip in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def _example_archive(tmp_path_factory):
    path = tmp_path_factory.mktemp("examples") / "tariffbook.db"
    with tariffbook.Book(path) as book:
        assert [row["result"] for row in book.ingest(*EDITIONS)] == ["stored", "stored"]
    return path


@pytest.fixture
def example_archive(_example_archive, tmp_path):
    """An archive of this test's own that holds the two digital example editions."""
    return shutil.copy(_example_archive, tmp_path)
