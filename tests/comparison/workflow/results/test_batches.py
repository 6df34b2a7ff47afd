"""Submissions that share a commit are answered as if each had come alone."""

from contextlib import contextmanager

from sqlalchemy import event

from comparison.errors import Conflict, Forbidden, InputError, NotFound, Unauthenticated
from comparison.workflow.results.batches import Arrival, submit_together
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.results.submissions import Acknowledgement
from tests.support import crowd
from tests.support.databases import engine_of, execute
from tests.support.leaky import NO_ID
from tests.support.queries import counting
from tests.support.site import DEFINITION, result, submission


def arrival(caller, body, key=None, language="en"):
    return Arrival(caller.token, language, Lodgement.model_validate(body), key)


def together(site, home, *arrivals):
    return submit_together(site.database, home.rpartition("/")[2], arrivals)


def stored(site, home):
    rows = site.pilot.items(home + "/submissions")
    return [(row["lab"], row["revision"], row["results"][0]["value"]) for row in rows]


def before_the_lock(site, monkeypatch, step):
    """Runs `step` once, after the budgets have been checked."""
    writing = site.database.writing

    @contextmanager
    def interrupted():
        monkeypatch.undo()
        step()
        with writing() as session:
            yield session

    monkeypatch.setattr(site.database, "writing", interrupted)


def test_each_sender_gets_its_own_answer_in_its_own_language(site):
    home, stranger, body = site.comparison("open"), site.add_user("Lab Elsewhere"), submission("1.0", "1.0")
    no_k = {"results": [result("2.0", "1.0", k=None)]}
    answers = together(
        site,
        home,
        Arrival("bd_unknown", "en", Lodgement.model_validate(body)),
        arrival(site.alder, no_k),
        arrival(stranger, body),
        arrival(site.reviewer, body),
        arrival(site.birch, {"results": [result("3.0", "1.0", point="16 kg")]}),
        arrival(site.third, no_k, language="zh"),
    )
    kinds = [Unauthenticated, Acknowledgement, NotFound, Forbidden, InputError, Acknowledgement]
    assert [type(answer) for answer in answers] == kinds
    assert (answers[1].receipt.lab, answers[5].receipt.lab) == (site.alder.name, site.third.name)
    assert "coverage factor" in answers[1].findings[0].message
    assert "包含因子" in answers[5].findings[0].message
    assert stored(site, home) == [(site.alder.name, 1, "2.0"), (site.third.name, 1, "2.0")]


def test_a_lab_that_comes_twice_revises_and_a_repeated_key_does_not(site):
    home, first, second = site.comparison("open"), submission("1.0", "1.0"), submission("2.0", "1.0")
    sent = [(first, "a"), (first, "a"), (second, None), (second, "b")]
    answers = together(site, home, *(arrival(site.alder, *each) for each in sent))
    assert answers[0] == answers[1]
    assert stored(site, home) == [(site.alder.name, 1, "1.0"), (site.alder.name, 2, "2.0")]
    events = [answer.receipt.event for answer in answers[1:]]
    assert events == [events[0], events[0] + 1, events[0] + 1]


def test_revisions_settle_their_own_labs_open_matters(site):
    home = site.comparison("submitted")
    for lab in (site.birch, site.third):
        site.pilot.post(site.member(home, lab) + "/rechecks")
    site.birch.post(home + "/change-requests", {"kind": "withdrawal", "reason": "A doubt"})
    body = submission("1.0", "1.0")
    answers = together(site, home, *(arrival(lab, body, "key") for lab in (site.alder, site.birch, site.birch)))
    assert [answer.revision for answer in answers] == [2, 2, 2]
    assert [recheck["outcome"] for recheck in site.pilot.items(home + "/rechecks")] == ["revised", None]
    assert [request["status"] for request in site.pilot.items(home + "/change-requests")] == ["superseded"]


def test_a_refusal_under_the_lock_leaves_no_trace_and_costs_the_others_nothing(site):
    home = site.comparison("open")
    for number, lab in enumerate(site.labs, 1):
        lab.put(home + "/saved-draft", {"content": submission(f"{number}.0", "1.0")})
    private = site.birch.post(home + "/attachments", files={"file": ("record.txt", b"readings")})["id"]
    answers = together(
        site,
        home,
        arrival(site.alder, submission("1.0", "1.0")),
        arrival(site.birch, submission("2.0", "1.0", attachments=[private, NO_ID])),
        arrival(site.third, submission("3.0", "1.0")),
    )
    assert answers[1].problems[0].place == "attachments[1]"
    assert stored(site, home) == [(site.alder.name, 1, "1.0"), (site.third.name, 1, "3.0")]
    assert [row["receipt"] for row in site.pilot.items(home + "/submissions")] == [
        answer.receipt.model_dump() for answer in answers[::2]
    ]
    assert site.pilot.items(home + "/attachments") == []
    assert [lab.request("GET", home + "/saved-draft").status_code for lab in site.labs] == [404, 200, 404]


def test_a_row_that_the_database_rejects_costs_the_others_nothing(site, database_url):
    home = site.comparison("open")
    execute(
        database_url,
        "CREATE TRIGGER fault BEFORE INSERT ON revisions WHEN NEW.idempotency_key = 'x'"
        " BEGIN SELECT RAISE(ABORT, 'fault'); END"
        if engine_of(database_url) == "sqlite"
        else "ALTER TABLE revisions ADD CHECK (idempotency_key <> 'x')",
    )
    body = submission("1.0", "1.0")
    answers = together(site, home, *(arrival(lab, body, key) for lab, key in zip(site.labs, "wxy", strict=True)))
    assert [type(answer).__name__ for answer in answers] == ["Acknowledgement", "IntegrityError", "Acknowledgement"]
    assert stored(site, home) == [(site.alder.name, 1, "1.0"), (site.third.name, 1, "1.0")]


def test_a_closing_after_the_check_refuses_the_batch(site, monkeypatch):
    home = site.comparison("open")
    site.third.post(home + "/submissions", submission("3.0", "1.0"))
    before_the_lock(site, monkeypatch, lambda: site.pilot.post(home + "/close"))
    answers = together(site, home, *(arrival(lab, submission("1.0", "1.0")) for lab in site.labs))
    assert [type(answer) for answer in answers] == [Conflict] * 3
    assert stored(site, home) == [(site.third.name, 1, "3.0")]


def test_a_protocol_revised_after_the_check_is_the_one_that_counts(site, monkeypatch):
    home = site.comparison("open")
    protocol = {key: DEFINITION[key] for key in ("title", "artifact", "points")} | {"required_components": ["weights"]}
    change, body = {"protocol": protocol, "reason": "An omission"}, submission("1.0", "1.0")
    (early,) = together(site, home, arrival(site.alder, body))
    before_the_lock(site, monkeypatch, lambda: site.pilot.put(home + "/protocol", change))
    (late,) = together(site, home, arrival(site.birch, body))
    assert [[finding.code for finding in each.findings] for each in (early, late)] == [[], ["component-missing"]]


def test_first_submissions_share_their_queries_and_one_commit(site):
    labs, commits, counts = crowd.add_labs(site, 15), [], []
    home = crowd.open_comparison(site, labs, 2)
    event.listen(site.database.engine, "commit", commits.append)
    # The first batch reads the protocol as well.
    for batch in (labs[:1], labs[1:3], labs[3:]):
        with counting(site.database) as queries:
            answers = together(site, home, *(arrival(lab, crowd.lodgement(1, 2), "key") for lab in batch))
        assert [answer.receipt.lab for answer in answers] == [lab.name for lab in batch]
        counts.append(len(queries))
    assert (len(commits), counts[2]) == (3, counts[1])
