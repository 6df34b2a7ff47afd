"""A real server's log, after secrets and results have passed through it by every way, and into faults."""

import re
import subprocess

import httpx2
import pytest

from comparison.workflow.accounts import administration, logins
from comparison.workflow.actors import CONSOLE
from tests.support.databases import engine_of, execute
from tests.support.server import BIDUI, ROOT, Server, environment, free_port, until
from tests.support.site import submission

VALUE, PASSWORD = "-7.31137", "correct-horse-battery"
# Faults whose messages quote the data: the database's own, and pydantic's on reading a record back.
SABOTAGE = {
    "sqlite": "CREATE TRIGGER fault BEFORE INSERT ON revisions BEGIN SELECT RAISE(ABORT, 'row holds {value}'); END",
    "postgresql": "ALTER TABLE revisions ADD CHECK (number < 2)",
}
UNREADABLE = f"""UPDATE revisions SET receipt = '{{"value": "{VALUE}"}}'"""


@pytest.mark.long
def test_the_log_holds_no_token_password_or_result(database_url, tmp_path):
    with Server(database_url, tmp_path) as server:
        setup = re.search(r"/setup/\S+", server.log)[0]
        announced = len(server.log)
        site = server.site()
        with site.database.writing() as session:
            link = administration.add_user(
                session, CONSOLE, administration.NewUser(login="new", organisation="Lab")
            ).password_link
        for path in (setup, link.path, link.path + "/", f"/{PASSWORD}", f"/healthz?token={site.alder.token}"):
            server.client.get(path)
            server.client.post(path, data={"login": PASSWORD, "password": PASSWORD})
        with site.database.writing() as session:
            login = logins.set_password(session, link.path.rpartition("/")[2], logins.NewPassword(password=PASSWORD))
        server.client.get("/", headers={"Cookie": f"session={login}"})
        server.client.post("/api/v1/invitations/acceptance", json={"invitation": login, "password": PASSWORD})

        path = site.comparison("open") + "/submissions"
        site.alder.post(path, submission(VALUE, "1.0"))
        site.alder.post(path, submission(VALUE, VALUE), status=422)
        site.alder.get(f"{path}/{VALUE}", status=404)
        execute(database_url, SABOTAGE[engine_of(database_url)].format(value=VALUE), UNREADABLE)
        faults = [site.alder.request("POST", path, submission(VALUE, "1.1")), site.alder.request("GET", path)]
        site.alder.get("/me")
        until(lambda: "GET /api/v1/me 200" in server.log)
        log = server.log[announced:]

    for answer in faults:
        assert (answer.status_code, answer.headers["content-type"]) == (500, "application/problem+json")
        assert VALUE not in answer.text
    for useful in (f"127.0.0.1 POST /api/v1{path} 201", "IntegrityError", "ValidationError", "submissions.py"):
        assert useful in log
    for secret in ("bd_", PASSWORD, VALUE.lstrip("-")):
        assert secret not in log


@pytest.mark.long
def test_no_request_waits_for_a_log_that_nobody_reads(tmp_path):
    """A full pipe blocks its writer, as a Windows console does while text in it is selected."""
    fcntl, port = pytest.importorskip("fcntl"), free_port()
    command, settings = [*BIDUI, "serve", "--port", str(port)], environment(f"sqlite:///{tmp_path}/bidui.db")
    with subprocess.Popen(command, env=settings, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as server:
        try:
            fcntl.fcntl(server.stderr, fcntl.F_SETPIPE_SZ, 4096)
            next(line for line in server.stderr if b"Uvicorn running" in line)
            with httpx2.Client(timeout=20, trust_env=False) as client:
                for _request in range(300):
                    assert client.get(f"http://127.0.0.1:{port}/healthz").is_success
            assert all(b"GET /healthz 200" in server.stderr.readline() for _request in range(300))
        finally:
            server.kill()
