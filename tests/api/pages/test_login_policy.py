"""The settings for GB/T 22239."""

from contextlib import closing
from datetime import datetime, timedelta

import pytest
from argon2 import PasswordHasher
from sqlalchemy import select

from api.settings import Settings, open_database
from comparison.errors import InputError, Unauthenticated
from comparison.store.tables import LoginAttempt, Token, TrailEvent, User
from comparison.workflow.accounts import administration, logins, tokens
from comparison.workflow.accounts.policy import LoginPolicy
from tests.support.browsing import Reader

SIMPLE, COMPLEX, OTHER = "correct horse", "Correct horse", "Another horse 2"


@pytest.fixture
def rule(site, monkeypatch):
    """Sets rules on a site whose first lab has the simple password."""
    monkeypatch.setattr(logins, "_hasher", PasswordHasher(time_cost=1, memory_cost=8, parallelism=1))
    with site.database.writing() as session:
        administration.user_named(session, site.alder.login).password_hash = logins.hash_password(SIMPLE)

    def set_rules(**rules):
        for name, value in rules.items():
            monkeypatch.setattr(site.client.app.state.settings, name, value)

    return set_rules


def let_pass(site, **time):
    with site.database.writing() as session:
        for row in (row for table in (User, Token, LoginAttempt) for row in session.scalars(select(table)).all()):
            row.created_at -= timedelta(**time)
            if getattr(row, "expires_at", None):
                row.expires_at -= timedelta(**time)
        for event in session.scalars(select(TrailEvent)).all():
            event.at = (datetime.fromisoformat(event.at) - timedelta(**time)).isoformat()


def attempt(site, password, renewal=""):
    return {"login": site.alder.login, "password": password, "renewal": renewal, "_again": renewal}


def test_by_default_no_rule_applies(site, rule):
    let_pass(site, days=1000)
    reader = Reader(site)
    reader.send("/login", attempt(site, SIMPLE))
    let_pass(site, hours=11)
    assert "renewal" not in reader.get("/login").text and reader.get("/account").status_code == 200


def test_every_way_of_setting_a_password_asks_for_complexity(site, rule):
    rule(password_kinds=3)
    invitation = site.pilot.post(site.comparison() + "/invitations", {"organisation": "New"})["link"]["path"]
    with site.database.writing() as session:
        link = tokens.issue_link(session, "password", user_id=administration.user_named(session, site.birch.login).id)
    reader = Reader(site, site.alder)
    assert "at least 3 of these" in reader.text("/account")
    acceptance = {"login": "new", "password": SIMPLE, "invitation": invitation.rpartition("/")[2]}
    assert site.client.post("/api/v1/invitations/acceptance", json=acceptance).status_code == 422
    for path, more in (("/account/password", {"current": SIMPLE}), (link.path, {}), (invitation, {"login": "new"})):
        assert "at least 3" in reader.problems(path, {"password": SIMPLE, "_again": SIMPLE, **more})["password"]
        reader.send(path, {"password": COMPLEX, "_again": COMPLEX, **more})


def test_the_first_administrators_password_must_be_complex_too(tmp_path):
    first = logins.FirstAdministrator(login="admin", password=COMPLEX, organisation="Office")
    database = open_database(Settings(database_url=f"sqlite:///{tmp_path / 'new.db'}"))
    with closing(database), pytest.raises(InputError, match="at least 4"), database.writing() as session:
        secret = logins.issue_setup_link(session).path.rpartition("/")[2]
        logins.create_first_administrator(session, secret, first, LoginPolicy(password_kinds=4))


def test_an_expired_password_logs_in_only_with_a_new_one(site, rule):
    rule(password_days=90, login_failures=2)
    reader = Reader(site)
    let_pass(site, days=89)
    reader.send("/login", attempt(site, SIMPLE))
    let_pass(site, days=2)
    for renewal, words in (("", "has expired"), (SIMPLE, "must differ"), ("short", "10")):
        assert words in reader.problems("/login", attempt(site, SIMPLE, renewal))["renewal"]
        assert reader.get("/account").status_code == 303
    reader.send("/login", attempt(site, "a wrong guess", OTHER), status=401)
    reader.send("/login", attempt(site, SIMPLE, OTHER))
    assert reader.get("/account").status_code == 200 and site.alder.get("/me")
    reader.send("/login", attempt(site, SIMPLE), status=401)
    for days, status in ((89, 204), (2, 422)):
        let_pass(site, days=days)
        reader.send("/login", attempt(site, OTHER), status=status)


def test_failures_from_any_addresses_lock_a_login_for_15_minutes_from_the_last(site, rule):
    rule(login_failures=5)
    for number in range(5):
        let_pass(site, minutes=3)
        with pytest.raises(Unauthenticated, match="password is wrong"):
            logins.log_in(site.database, site.alder.login, "guess", f"192.0.2.{number}", LoginPolicy(login_failures=5))
    for minutes, status in ((14, 429), (2, 204)):
        let_pass(site, minutes=minutes)
        Reader(site).send("/login", attempt(site, SIMPLE), status=status)


def test_a_login_ends_when_idle_and_activity_puts_that_off(site, rule):
    rule(idle_minutes=15)
    reader, untouched = Reader(site), Reader(site)
    for each in (reader, untouched):
        each.send("/login", attempt(site, SIMPLE))
    for activity in (lambda: reader.read("/account"), lambda: reader.send("/login/activity")) * 2:
        let_pass(site, minutes=14)
        activity()
    untouched.send("/login/activity", status=401)
    reader.send("/login/activity", {"login": site.birch.login}, status=401)
    let_pass(site, minutes=16)
    for _again in range(2):
        assert reader.get("/account").status_code == 303
    assert site.alder.get("/me")


def test_activity_never_prolongs_a_login_beyond_12_hours(site, rule):
    rule(idle_minutes=600)
    reader = Reader(site, site.alder)
    for hours, status in ((0, 200), (9, 200), (4, 303)):
        let_pass(site, hours=hours)
        assert reader.get("/account").status_code == status
