"""Submissions that wait for one comparison."""

import asyncio
from contextlib import closing

import httpx2
from sqlalchemy import event

from api.routes import queues
from comparison.store.database import Database
from tests.support import crowd
from tests.support.databases import locked
from tests.support.site import submission


def at_once(site, requests):
    """The answers to (path, lab, body), all sent on one event loop as a server's worker takes them."""

    async def send():
        async with httpx2.AsyncClient(
            transport=httpx2.ASGITransport(site.client.app), base_url="http://test"
        ) as client:
            return await asyncio.gather(
                *(
                    client.post(
                        f"/api/v1{path}/submissions", json=body, headers={"Authorization": f"Bearer {lab.token}"}
                    )
                    for path, lab, body in requests
                )
            )

    return asyncio.run(send())


def test_batches_are_bounded_and_each_answer_goes_to_its_sender(site, monkeypatch):
    labs, commits = crowd.add_labs(site, 12), []
    homes = [site.comparison("open", participants=[lab.name for lab in labs]) for _each in range(2)]
    requests = [(home, lab) for lab in labs for home in homes]
    monkeypatch.setattr(queues, "BATCH_RESULTS", 5)
    event.listen(site.database.engine, "commit", commits.append)
    answers = at_once(site, [(*each, submission(f"{number}.5", "1.0")) for number, each in enumerate(requests)])
    assert [
        ("/comparisons/" + body["receipt"]["comparison"], body["receipt"]["lab"], body["results"][0]["value"])
        for body in (answer.json() for answer in answers)
    ] == [(home, lab.name, f"{number}.5") for number, (home, lab) in enumerate(requests)]
    # Twelve for each comparison, five at a time; the first may go before the others have come.
    assert 6 <= len(commits) <= 8
    assert not queues._queues


def test_all_who_wait_hear_of_an_outage_at_once(site, database_url, monkeypatch, caplog):
    home = site.comparison("open")
    requests = [(home, lab, submission("1.0", "1.0")) for lab in site.labs]
    monkeypatch.setattr(queues, "BATCH_RESULTS", 1)
    with closing(Database(database_url, patience=0.5)) as site.client.app.state.database:
        with locked(database_url):
            assert [answer.status_code for answer in at_once(site, requests)] == [503] * 3
        assert caplog.text.count("database unavailable") == 1
        assert [answer.json()["revision"] for answer in at_once(site, requests)] == [1] * 3
