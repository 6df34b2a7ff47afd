from datetime import timedelta

import pytest
from sqlalchemy import select, update

from comparison.errors import Conflict, InputError, NotFound, Throttled, Unauthenticated
from comparison.store.tables import Base, Token, now
from comparison.workflow.accounts import logins, tokens
from tests.support.site import Caller

PASSWORD = "correct horse"


def secret_of(link):
    return link["path"].rpartition("/")[2]


def accept(site, invitation, login="cedar"):
    body = {"invitation": secret_of(invitation["link"]), "login": login, "password": PASSWORD}
    return site.client.post("/api/v1/invitations/acceptance", json=body)


def test_no_secret_is_stored_as_it_was_given(site):
    invitation = site.pilot.post(site.comparison() + "/invitations", {"organisation": "Lab Cedar"})
    unspent = site.pilot.post(site.comparison() + "/invitations", {"organisation": "Lab Dogwood"})
    token = accept(site, invitation).json()["token"]
    with site.database.reading() as session:
        everything = str([session.execute(select(table)).all() for table in Base.metadata.sorted_tables])
    assert "$argon2id$" in everything
    assert not any(secret in everything for secret in (token, PASSWORD, site.pilot.token, secret_of(unspent["link"])))


def test_an_invitation_works_once(site):
    home = site.comparison()
    invitation = site.pilot.post(home + "/invitations", {"organisation": "Lab Cedar"})
    assert accept(site, invitation, site.alder.login).status_code == 422
    cedar = Caller(site.client, accept(site, invitation).json()["token"], "cedar", "Lab Cedar")
    assert cedar.get(home)["role"] == "participant"
    assert accept(site, invitation, "again").status_code == 404


def test_an_invitation_expires(site):
    invitation = site.pilot.post(site.comparison() + "/invitations", {"organisation": "Lab Cedar"})
    with site.database.writing() as session:
        session.execute(update(Token).filter_by(kind="invitation").values(expires_at=now() - timedelta(seconds=1)))
    assert accept(site, invitation).status_code == 404


def test_a_pilot_cannot_invite_itself_into_another_organisation(site):
    home = site.comparison()
    assert site.pilot.post(home + "/invitations", {"organisation": "Lab Alder"})["link"] is None
    invitation = site.pilot.post(home + "/invitations", {"organisation": "Lab Cedar"})
    site.add_user("Lab Cedar")
    assert accept(site, invitation).status_code == 409


def test_a_link_is_no_api_token(site):
    admin = site.add_user("IT Office", admin=True)
    link = admin.post(f"/users/{site.alder.get('/me')['id']}/password-link")
    Caller(site.client, secret_of(link), "", "").get("/me", status=401)


def test_a_deactivated_user_loses_its_tokens_for_good_and_the_last_administrator_stays(site):
    admin = site.add_user("IT Office", admin=True)
    user = f"/users/{site.alder.get('/me')['id']}"
    admin.patch(user, {"active": False})
    admin.patch(user, {"active": True})
    site.alder.get("/me", status=401)
    admin.patch(f"/users/{admin.get('/me')['id']}", {"admin": False}, 409)
    assert [event["action"] for event in admin.items("/audit")[-2:]] == ["user-changed"] * 2


def test_a_user_cannot_promote_itself_or_revoke_anothers_token(site):
    site.alder.patch("/me", {"admin": True}, 422)
    site.alder.delete(f"/me/tokens/{site.birch.items('/me/tokens')[0]['id']}", status=404)


def test_a_renamed_organisation_keeps_its_place_and_its_old_name_in_a_comparison(site):
    home, admin = site.comparison("submitted"), site.add_user("IT Office", admin=True)
    organisation = f"/organisations/{site.alder.get('/me')['organisation']['id']}"
    admin.patch(organisation, {"name": "Lab Birch"}, 422)
    admin.patch(organisation, {"name": "Alder Institute"})
    assert site.alder.items(home + "/submissions")[0]["lab"] == "Lab Alder"
    assert admin.items("/organisations?search=%25") == []


def with_password(site, caller):
    user_id = caller.get("/me")["id"]
    with site.database.writing() as session:
        secret = tokens.issue_link(session, "password", user_id=user_id).path.rpartition("/")[2]
        login = logins.set_password(session, secret, logins.NewPassword(password=PASSWORD))
        with pytest.raises(NotFound):
            logins.set_password(session, secret, logins.NewPassword(password=PASSWORD))
    return login


def test_a_password_change_ends_every_login(site):
    first = with_password(site, site.alder)
    second = logins.log_in(site.database, site.alder.login.upper(), "ｃｏｒｒｅｃｔ horse", "127.0.0.1")
    with site.database.reading() as session:
        actor = tokens.authenticate(session, first, "login")
    with pytest.raises(InputError):
        logins.change_password(
            site.database, actor, logins.PasswordChange(current="wrong", password="a new password"), ""
        )
    third = logins.change_password(
        site.database, actor, logins.PasswordChange(current=PASSWORD, password="a new password"), ""
    )
    with site.database.reading() as session:
        assert tokens.authenticate(session, third, "login").id == actor.id
        for ended in (first, second):
            with pytest.raises(Unauthenticated):
                tokens.authenticate(session, ended, "login")


def test_guessing_is_throttled_without_locking_the_user_out_elsewhere(site):
    with_password(site, site.alder)
    for _ in range(5):
        with pytest.raises(Unauthenticated):
            logins.log_in(site.database, site.alder.login, "guess", "127.0.0.2")
    with pytest.raises(Throttled):
        logins.log_in(site.database, site.alder.login, PASSWORD, "127.0.0.2")
    assert logins.log_in(site.database, site.alder.login, PASSWORD, "127.0.0.3")


def test_a_user_with_no_password_cannot_log_in_with_an_empty_one(site):
    with pytest.raises(Unauthenticated):
        logins.log_in(site.database, site.alder.login, "", "127.0.0.1")


def test_the_setup_link_is_void_once_there_are_users(site):
    first = logins.FirstAdministrator(login="root", password=PASSWORD, organisation="IT Office")
    with site.database.writing() as session:
        assert logins.issue_setup_link(session) is None
        with pytest.raises(Conflict):
            logins.create_first_administrator(session, tokens.issue(session, "setup")[1], first)
