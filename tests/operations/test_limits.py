"""The limits that docs/operator.md states. A stranger who passes one costs the database nothing."""

from contextlib import closing

import pytest
from fastapi.testclient import TestClient

from api.app import create_app
from api.server import limits
from api.settings import Settings
from tests.support.queries import counting
from tests.support.site import submission

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
JSON = {"Content-Type": "application/json"}


@pytest.mark.parametrize(
    ("path", "media_type", "megabytes"),
    [("/submissions", "application/json", 8), ("/attachments", "multipart/form-data; boundary=x", 48)],
)
def test_a_body_that_is_declared_too_large_is_refused_unread(site, path, media_type, megabytes):
    home, headers = site.comparison("open"), {"Content-Type": media_type, "Content-Length": str(megabytes * 2**20 + 1)}
    with counting(site.database) as queries:
        assert f"{megabytes} MB" in site.alder.post(home + path, headers=headers, content=b"", status=413)["detail"]
    assert queries == []


def test_a_body_of_no_declared_length_is_counted(site):
    chunks = (b" " * 2**20 for _megabyte in range(9))
    site.alder.post(site.comparison("open") + "/submissions", headers=JSON, content=chunks, status=413)


def test_a_strangers_large_body_is_not_read(site):
    path, read = "/api/v1" + site.comparison("open"), []

    def chunks():
        read.append(True)
        yield b"{}"

    assert site.client.post(path + "/submissions", headers=JSON, content=chunks()).status_code == 401
    assert read == []
    assert site.client.post("/api/v1/invitations/acceptance", json={"name": "x" * 2**18}).status_code == 413


def test_a_number_that_is_not_valid_unicode_is_refused(site):
    body = r'{"results": [{"point": "15 kg", "value": "\ud800"}]}'
    answer = site.alder.post(site.comparison("open") + "/submissions", headers=JSON, content=body, status=422)
    assert answer["errors"][0]["path"] == "results[0].value"


@pytest.mark.parametrize(("levels", "status"), [(32, 200), (33, 422), (50_000, 422)])
def test_nesting(site, levels, status):
    body = '{"content": {"a": ' + "[" * (levels - 2) + "]" * (levels - 2) + "}}"
    answer = site.alder.put(site.comparison("open") + "/saved-draft", headers=JSON, content=body, status=status)
    assert status == 200 or "the limit is 32 levels" in answer["detail"]


@pytest.mark.parametrize(
    ("number", "cause"),
    [
        ("1" * 100_000, "at most 64 characters"),
        ("0." + "1" * 63, "at most 64 characters"),
        ("1e61", "outside the range 1e-60 to 1e60"),
        ("1e-61", "outside the range"),
        ("1e999999999", "not a finite number"),
        ("NaN", "not a finite number"),
    ],
    ids=lambda text: text[:12],
)
def test_the_length_and_exponent_of_a_number(site, number, cause):
    path = site.comparison("open") + "/submissions"
    bare = f'{{"results": [{{"point": "15 kg", "value": {number}, "U": 1}}]}}'
    for sent in ({"body": submission(number, "1")}, {"content": bare, "headers": JSON}):
        (problem,) = site.alder.post(path, status=422, **sent)["errors"]
        assert problem["path"] == "results[0].value"
        assert cause in problem["message"]


def test_a_number_must_be_in_range_once_converted_too(site):
    check = {"point": "15 kg", "on": "2026-03-01", "value": "1e60", "unit": "kg"}
    answer = site.pilot.post(site.comparison("open") + "/stability-checks", check, status=422)
    assert "outside the range" in answer["detail"]


def test_the_request_rate_is_counted_for_each_address_and_minute(database_url, monkeypatch):
    app = create_app(Settings(database_url=database_url, requests_per_minute=3))
    eager, other = (TestClient(app, client=(address, 1)) for address in ("127.0.0.2", "127.0.0.3"))
    with closing(app.state.database):
        assert [eager.get("/healthz").status_code for _request in range(4)] == [200, 200, 200, 429]
        with counting(app.state.database) as queries:
            answer = eager.get("/api/v1/me", headers={"Accept-Language": "zh"})
        assert (queries, answer.headers["retry-after"]) == ([], "60")
        assert "超过 3 次" in answer.json()["detail"]
        assert "<html" in eager.get("/").text
        assert other.get("/healthz").status_code == 200
        monkeypatch.setattr(limits, "monotonic", lambda real=limits.monotonic: real() + 60)
        assert eager.get("/healthz").status_code == 200
