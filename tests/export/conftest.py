import pytest

from tests.export.books import archive_of, first_edition, second_edition


@pytest.fixture(scope="session")
def book_path(tmp_path_factory):
    return tmp_path_factory.mktemp("export") / "book.db"


@pytest.fixture(scope="session")
def store(book_path):
    with archive_of(book_path, first_edition(), second_edition()) as store:
        yield store
