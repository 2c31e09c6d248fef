"""Kills, full disks and crowds."""

import itertools
import multiprocessing
import random
import resource
import signal
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import create_engine

from tariffbook.archive.errors import Conflict
from tariffbook.archive.store import Store
from tariffbook.sources.errors import ArchiveError
from tests.archive.sheets import by_id, follow, ingest, listed, price, sheet, source

# Forked, since the imports are done and cost far more than what is tested.
FORK = multiprocessing.get_context("fork")
SIZE = 40
pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def edition(number, series="Mobile"):
    fees = (price(f"Fee {row}", str(number), "Flex") for row in range(SIZE))
    return sheet(f"{2000 + number}-01-01", *fees, series=series)


def ingest_all(location, sheets, progress=None):
    with Store(location, create=True) as store:
        for read in sheets:
            if not store.held(source(read).sha256):
                if progress:
                    progress.send_bytes(b"about to write")
                ingest(store, read)


def whole(store):
    """The editions held, after checking that each is whole and that their dates join up."""
    editions = store.editions()
    for held in editions:
        assert len(held.records) == SIZE
        assert store.original(held.id) == source(held.sheet)
    for held, following in itertools.pairwise(editions):
        assert (following.valid_from - held.valid_to).days == 1
    assert len(store.log()) == len(editions)
    return editions


def test_fifty_kills_leave_each_sheet_whole_or_absent_and_a_rerun_finishes(new_location):
    chance, cut_short = random.Random(5), 0
    sheets = [edition(number) for number in (3, 1, 6, 4, 2, 5)]
    ingest_all(new_location(), sheets[:2])  # fills the caches that the children inherit
    with Store(new_location(), create=True) as store:
        started = time.perf_counter()
        for read in sheets[:2]:
            ingest(store, read)
        two_writes = time.perf_counter() - started
    kills = 0
    while kills < 50:
        location, held = new_location(), 0
        while held < len(sheets) - 2 and kills < 50:
            listening, telling = FORK.Pipe(duplex=False)
            child = FORK.Process(target=ingest_all, args=(location, sheets, telling))
            child.start()
            assert listening.poll(120)
            time.sleep(chance.uniform(0, two_writes))
            child.kill()
            child.join()
            assert child.exitcode in (0, -signal.SIGKILL)
            kills += child.exitcode != 0
            with Store(location) as store:
                before, held = held, len(whole(store))
            cut_short += held == before
        ingest_all(location, sheets)
        with Store(location) as store:
            assert len(whole(store)) == len(sheets)
    assert cut_short, "no kill fell inside a write"


def test_a_kill_while_the_archive_is_created_leaves_none_or_a_sound_one(tmp_path):
    started = time.perf_counter()
    Store(tmp_path / "timed.db", create=True).close()
    Store(tmp_path / "again.db", create=True).close()
    span = min(time.perf_counter() - started, 0.2)
    for tenth in range(10):
        path = tmp_path / f"{tenth}.db"
        child = FORK.Process(target=ingest_all, args=(path, [edition(1)]))
        child.start()
        time.sleep(span * tenth / 10)
        child.kill()
        child.join()
        with Store(path, create=not path.exists()) as store:
            assert len(whole(store)) <= 1


def _write_with_little_room(path, room, telling):
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    try:
        with Store(path, create=True) as store:
            store.add(source(bytes(500_000)), edition(2))
        telling.send("stored")
    except ArchiveError as error:
        telling.send(str(error))


def _on_a_small_disk(path, room):
    listening, telling = FORK.Pipe(duplex=False)
    child = FORK.Process(target=_write_with_little_room, args=(path, room, telling))
    child.start()
    child.join()
    assert child.exitcode == 0
    return listening.recv()


def test_a_file_that_cannot_grow_gives_a_clear_error_and_loses_nothing(tmp_path):
    path = tmp_path / "archive.db"
    assert "the space in it" in _on_a_small_disk(path, 1000)
    assert list(tmp_path.iterdir()) == []
    ingest_all(path, [edition(1)])
    for room in (1000, path.stat().st_size + 20_000):
        assert "is full; nothing of this change was stored" in _on_a_small_disk(path, room)
        with Store(path) as store:
            assert len(whole(store)) == 1
    ingest_all(path, [edition(2)])
    with Store(path) as store:
        assert len(whole(store)) == 2


def test_sqlite_out_of_pages_gives_a_clear_error_and_loses_nothing(tmp_path, monkeypatch):
    path, connect = tmp_path / "archive.db", sqlite3.connect
    ingest_all(path, [edition(1)])

    def without_room(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA max_page_count = 1")  # raised by SQLite to the present size
        return connection

    monkeypatch.setattr(sqlite3, "connect", without_room)
    with Store(path) as store:
        with pytest.raises(ArchiveError, match="the disk is full"):
            ingest(store, edition(2))
        assert len(whole(store)) == 1


def test_a_server_that_reports_a_full_disk_midway_loses_nothing(postgres_url):
    ingest_all(postgres_url, [edition(1)])
    engine = create_engine(postgres_url.replace("postgresql", "postgresql+psycopg", 1))
    with engine.begin() as connection:
        connection.exec_driver_sql(
            "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql "
            "AS $$ BEGIN RAISE disk_full; END $$; "
            "CREATE TRIGGER no_room BEFORE INSERT ON changes EXECUTE FUNCTION no_room()"
        )
    engine.dispose()
    with Store(postgres_url) as store:
        with pytest.raises(ArchiveError, match="disk is full; nothing of this change was stored"):
            ingest(store, edition(2))
        assert len(whole(store)) == 1


def test_writers_readers_a_feed_consumer_and_a_backup_work_at_once(location, tmp_path):
    sheets = [edition(number) for number in range(1, 13)]
    # The shares overlap, and all writers race to create the archive.
    shares = [sheets[0::3], sheets[1::3][::-1], sheets[2::3], sheets[::-2]]
    writers = [FORK.Process(target=ingest_all, args=(location, share)) for share in shares]
    for writer in writers:
        writer.start()
    replica, cursor, backups = {}, None, []
    with Store(location, create=True) as store:
        while any(writer.is_alive() for writer in writers):
            cursor = follow(store, replica, cursor, limit=100)
            assert len(listed(store, "2030-01-01", search="fee")) in (0, SIZE)
            if replica and len(backups) < 2:
                backups.append(tmp_path / f"backup{len(backups)}.db")
                store.copy(backups[-1])
        follow(store, replica, cursor)
        assert [writer.exitcode for writer in writers] == [0] * len(writers)
        assert len(whole(store)) == len(sheets)
        assert replica == by_id(store)
        times = [event.recorded_at for event in store.log()]
        assert times == sorted(set(times))
        for backup in backups:
            with Store(backup) as copied:
                assert whole(copied) == store.editions(known_at=copied.last_recorded())


def test_of_threads_that_race_for_one_date_exactly_one_wins(store):
    def claim(number):
        try:
            return ingest(store, sheet("2024-01-01", price("Fee", str(number))))
        except Conflict:
            return None

    with ThreadPoolExecutor(6) as pool:
        winners = list(filter(None, pool.map(claim, range(1, 7))))
    assert winners == [held.id for held in store.sheets(everything=True)]
    assert len(winners) == 1


def test_a_copy_has_the_same_past_and_cursors_in_either_direction(store, tmp_path, postgres_url):
    first = ingest(store, edition(1))
    store.correct(f"{first}-1", "reject", reason="no price")
    store.withdraw(ingest(store, edition(2)), reason="a draft")
    for target in (tmp_path / "copy.db", postgres_url):
        assert store.copy(target) == 4
        with Store(target) as copied:
            assert copied.log() == store.log()
            assert copied.changes() == store.changes()
            assert copied.original(first) == store.original(first)
            ingest(copied, edition(3))
            assert len(listed(copied, plan="Flex")) == 2 * SIZE - 1
        with pytest.raises(ArchiveError, match="already holds"):
            store.copy(target)
    assert not list(tmp_path.glob("*-journal"))
