"""The HTTP API and its guards, against a real server."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor

import jsonschema
import pytest

from tariffbook.web.guard import MAX_JSON_BYTES, MAX_UPLOAD_BYTES
from tests.support import EDITIONS, rows_of, run
from tests.web.server import serving

TOKEN = "a secret, with; signs"
CALL = {"id": 7, "start": "2025-05-12T16:40:00", "number": "+33123456789", "seconds": 130}


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return tmp_path_factory.mktemp("api") / "tariffbook.db"


@pytest.fixture(scope="module")
def client(archive):
    with serving(archive) as connected:
        for sheet in EDITIONS:
            (row,) = ask(
                connected, "POST", "ingest", files={"file": (sheet.name, sheet.read_bytes())}
            )
            assert (row["result"], row["prices"]) == ("stored", 17)
        yield connected


def ask(client, method, route, **request):
    """A route's answer, which must be what /openapi.json promises."""
    answer = client.request(method, f"/api/v1/{route}", **request)
    assert answer.status_code == 200, answer.text
    spec = client.get("/openapi.json").json()
    promised = spec["paths"][f"/api/v1/{route}"][method.lower()]["responses"]["200"]
    schema = promised["content"]["application/json"]["schema"]
    jsonschema.validate(answer.json(), schema | {"components": spec["components"]})
    return answer.json()


@pytest.mark.parametrize(
    ("route", "query"),
    [
        ("prices", {"on": "2025-05-01", "plan": "talk 100", "search": "landlines"}),
        ("history", {"search": "monthly"}),
        ("diff", {"from": "2024-06-01", "to": "2025-06-01"}),
        ("sheets", {}),
    ],
)
def test_a_route_answers_as_its_command_does(client, archive, route, query):
    flags = [word for name, value in query.items() for word in (f"--{name}", value)]
    answer = ask(client, "GET", route, params=query)
    assert answer
    assert answer == rows_of(route, *flags, "--archive", archive)


def test_the_feed_goes_on_from_its_cursor(client):
    first = ask(client, "GET", "changes", params={"limit": 5})
    rest = ask(client, "GET", "changes", params={"since": first["cursor"]})
    assert (first["more"], rest["more"]) == (True, False)
    assert first["changes"] + rest["changes"] == ask(client, "GET", "changes")["changes"]


def test_calls_are_rated_and_a_bad_one_is_not(client):
    usage = [CALL, CALL | {"id": 8, "start": "some day"}]
    good, bad = ask(client, "POST", "rate", json={"plan": "Talk 100", "usage": usage})
    assert (good["id"], good["charge"], good["currency"]) == ("7", "0.5700", "GBP")
    assert (bad["status"], bad["charge"]) == ("unrated", None)
    assert "some day" in bad["reason"]


@pytest.mark.parametrize(
    ("method", "route", "request_", "status", "cause"),
    [
        ("GET", "prices?on=tomorrow", {}, 400, "not a date"),
        ("GET", "prices?plan=Talk 10", {}, 400, "did you mean"),
        ("GET", "prices?plna=Talk 100", {}, 422, "plna"),
        ("GET", "diff?from=2024-01-01", {}, 422, "to"),
        ("GET", "changes?since=elsewhere", {}, 400, "cursor"),
        ("GET", "nothing", {}, 404, "Not Found"),
        ("POST", "rate", {"json": {"plan": "Talk 100"}}, 422, "usage"),
        ("POST", "rate", {"content": "{"}, 422, "body"),
        ("POST", "ingest", {"files": {"file": ("a.pdf", b"")}}, 422, "a.pdf"),
        (
            "POST",
            "ingest",
            {"files": {"file": ("a.pdf", b"x")}, "data": {"country": "Mars"}},
            400,
            "country",
        ),
    ],
)
def test_an_error_is_a_4xx_with_its_cause(client, method, route, request_, status, cause):
    answer = client.request(method, f"/api/v1/{route}", **request_)
    assert answer.status_code == status
    assert cause in answer.json()["error"]


def test_a_second_file_for_a_date_is_a_conflict(client):
    file = {"file": ("other.pdf", EDITIONS[1].read_bytes() + b"\n")}
    answer = client.post("/api/v1/ingest", files=file)
    assert answer.status_code == 409


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://elsewhere.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Host": "rebound.example", "Origin": "http://rebound.example"},
    ],
)
def test_another_site_cannot_write(client, headers):
    (price, *_) = before = client.get("/api/v1/prices").json()
    answer = client.post(f"/records/{price['id']}", data={"action": "reject"}, headers=headers)
    assert answer.status_code == 403
    assert client.get("/api/v1/prices").json() == before


def test_a_foreign_host_name_cannot_read(client):
    assert client.get("/api/v1/prices", headers={"Host": "rebound.example"}).status_code == 403
    assert client.get("/api/v1/prices", headers={"Host": "localhost:80"}).status_code == 200


def test_an_oversized_upload_is_refused_before_it_is_sent(client):
    head = (
        "POST /api/v1/ingest HTTP/1.1\r\nHost: localhost\r\n"
        "Content-Type: multipart/form-data; boundary=x\r\n"
        f"Content-Length: {MAX_UPLOAD_BYTES + 1}\r\n\r\n"
    )
    with socket.create_connection((client.base_url.host, client.base_url.port), 60) as connection:
        connection.sendall(head.encode())
        assert connection.recv(4096).startswith(b"HTTP/1.1 413")


def test_a_body_that_states_no_length_is_counted(client):
    chunks = iter([b" " * MAX_JSON_BYTES, b"{}"])
    answer = client.post(
        "/api/v1/rate", content=chunks, headers={"Content-Type": "application/json"}
    )
    assert answer.status_code == 413
    assert "10 MB" in answer.json()["error"]


def test_queries_are_answered_while_an_ingest_runs(example_archive):
    sheet = {"sheet": {"series": "Fees", "valid_from": "2024-01-01", "currency": "GBP"}}
    sheet["prices"] = [{"amount": "1.00", "label": "Copy of a bill"}]
    with serving(example_archive) as client, ThreadPoolExecutor(1) as background:
        file = {"file": ("fees.json", json.dumps(sheet))}
        ingest = background.submit(client.post, "/api/v1/ingest", files=file)
        while 'data-state="busy"' not in client.get("/").text:
            assert not ingest.done()
        assert len(client.get("/api/v1/sheets").json()) == 2
        assert not ingest.done()
        assert ingest.result().status_code == 200


def test_an_address_beyond_loopback_needs_a_token(tmp_path):
    done = run("serve", "--host", "0.0.0.0", cwd=tmp_path, timeout=120)
    assert done.returncode == 2
    assert "--token" in done.stderr


def test_with_a_token_nothing_is_shown_without_it(example_archive):
    with serving(example_archive, "--token", TOKEN) as client:
        assert client.get("/api/v1/prices").status_code == 401
        assert (
            client.get("/api/v1/prices", headers={"Authorization": "Bearer no"}).status_code == 401
        )
        assert client.get("/api/v1/prices", headers={"Authorization": f"Bearer {TOKEN}"}).json()
        assert client.get("/prices").headers["Location"] == "/login"
        assert client.post("/login", data={"token": "guess"}).status_code == 401
        client.post("/login", data={"token": TOKEN})
        assert "Monthly charge" in client.get("/prices").text
