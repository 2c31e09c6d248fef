"""What is and is not an archive, and that what is stored today stays readable."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import create_engine, inspect
from sqlalchemy.exc import DBAPIError

from tariffbook.archive import schema
from tariffbook.archive.store import Store
from tariffbook.sources.errors import ArchiveError, TariffbookError
from tests.archive import formats
from tests.archive.sheets import ingest, listed, price, sheet
from tests.postgres import PASSWORD


@contextmanager
def sql(location):
    url = location.replace("postgresql", "postgresql+psycopg", 1)
    engine = create_engine(url if "://" in location else f"sqlite:///{location}")
    try:
        with engine.begin() as connection:
            yield connection
    finally:
        engine.dispose()


def test_the_migrations_build_the_schema_that_the_code_expects(store, location):
    with sql(location) as connection:
        context = MigrationContext.configure(
            connection, opts={"version_table": schema.VERSION_TABLE}
        )
        assert context.get_current_revision() == str(schema.FORMAT_VERSION)
        assert compare_metadata(context, schema.metadata) == []


def test_the_database_itself_refuses_to_alter_the_past(store, location):
    ingest(store, sheet("2024-01-01", price("Fee", "5")))
    for statement in ("UPDATE entries SET body = '{}'", "DELETE FROM changes"):
        with pytest.raises(DBAPIError, match="append-only"), sql(location) as connection:
            connection.exec_driver_sql(statement)


def test_a_newer_format_is_refused(store, location):
    with sql(location) as connection:
        connection.exec_driver_sql(f"UPDATE {schema.VERSION_TABLE} SET version_num = '99'")
    for create in (False, True):
        with pytest.raises(ArchiveError, match=r"format 99 is newer.*upgrade tariffbook"):
            Store(location, create=create)


def test_a_database_of_something_else_gets_no_tables(location):
    with sql(location) as connection:
        connection.exec_driver_sql("CREATE TABLE customers (name TEXT)")
    with pytest.raises(ArchiveError, match="not a tariffbook archive"):
        Store(location, create=True)
    with sql(location) as connection:
        assert inspect(connection).get_table_names() == ["customers"]


@pytest.mark.parametrize("content", [b"\n", b"notes", b"%PDF-1.7" + bytes(5000)])
def test_a_file_that_is_no_archive_is_refused_untouched(tmp_path, content):
    path = tmp_path / "file"
    path.write_bytes(content)
    with pytest.raises(ArchiveError, match="not a tariffbook archive"):
        Store(path, create=True)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [content]


def test_a_query_creates_no_archive(location, tmp_path):
    with pytest.raises(ArchiveError, match="ingest"):
        Store(location)
    assert list(tmp_path.iterdir()) == []


def test_odd_paths_work_and_wrong_ones_are_explained(tmp_path):
    odd = tmp_path / "50% off? #1 ü.db"
    odd.touch()
    Store(odd, create=True).close()
    Store(f"sqlite:///{tmp_path}/by-url.db", create=True).close()
    assert sorted(file.name for file in tmp_path.iterdir()) == [odd.name, "by-url.db"]
    with pytest.raises(ArchiveError, match="folder"):
        Store(tmp_path, create=True)
    with pytest.raises(ArchiveError, match="No such file"):
        Store(tmp_path / "missing" / "a.db", create=True)
    odd.write_bytes(odd.read_bytes()[:5000])
    with pytest.raises(ArchiveError, match="damaged"):
        Store(odd)


def test_no_error_shows_a_password(postgres_url, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Store(postgres_url, create=True) as store:
        assert store.name == postgres_url.replace(PASSWORD, "***")
    for location in (
        postgres_url.replace(PASSWORD, "sesame"),
        postgres_url.replace(PASSWORD, "open@sesame"),
        postgres_url.replace(PASSWORD, "open@sesame/x"),
        postgres_url.replace(f":{PASSWORD}", "") + "?password=sesame",
        postgres_url.replace(PASSWORD, "sesame").replace("://", ":/"),
        postgres_url.replace(PASSWORD, "sesame").replace("postgresql", "oracle"),
        "dbname=tariffs password=sesame",
    ):
        with pytest.raises(TariffbookError) as refusal:
            Store(location, create=True)
        assert "sesame" not in str(refusal.value)
        assert "\n" not in str(refusal.value)


def test_a_damaged_original_is_not_handed_out(tmp_path):
    with Store(tmp_path / "a.db", create=True) as store:
        edition = ingest(store, sheet("2024-01-01", price("Fee", "5")))
        with closing(sqlite3.connect(tmp_path / "a.db")) as connection:
            connection.executescript(
                "DROP TRIGGER originals_no_update; UPDATE originals SET data = x'00'"
            )
        with pytest.raises(ArchiveError, match="damaged"):
            store.original(edition)


def test_opening_an_archive_does_not_load_alembic(tmp_path):
    Store(tmp_path / "a.db", create=True).close()
    code = (
        "import sys; from tariffbook.archive.store import Store; Store(sys.argv[1]).prices(); "
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code, tmp_path / "a.db"], text=True)
    assert {"sqlalchemy", "alembic", "great_expectations"} & set(loaded.split()) == {"sqlalchemy"}


@pytest.mark.parametrize("version", range(1, schema.FORMAT_VERSION + 1))
def test_an_archive_of_each_released_format_answers_as_it_did(version, tmp_path):
    archive, answers = formats.files(version)
    with Store(shutil.copy(archive, tmp_path)) as store:
        # Later releases may add fields, but may not alter those that were there.
        assert formats.includes(formats.answers(store), json.loads(answers.read_text("utf-8")))
        ingest(store, sheet("2030-01-01", price("Grundgebühr", "12", "Flex+", per="month")))
        assert listed(store, "2030-01-01", series="Mobile") == ["Grundgebühr 12"]
        assert len({r.key for r in store.prices() if r.price.label == "Grundgebühr"}) == 1
