import itertools

import pytest

from tariffbook.archive.store import Store
from tests.postgres import new_database


@pytest.fixture(params=["sqlite", "postgresql"])
def new_location(request, tmp_path):
    """Gives places for archives. A test that uses it runs on both databases."""
    if request.param == "sqlite":
        numbers = itertools.count()
        return lambda: str(tmp_path / f"{next(numbers)}.db")
    server = request.getfixturevalue("postgres_server")
    return lambda: new_database(server)


@pytest.fixture
def location(new_location):
    return new_location()


@pytest.fixture
def store(location):
    with Store(location, create=True) as opened:
        yield opened
