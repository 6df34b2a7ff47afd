"""Accounts that a pilot's link opened."""

from tests.support.site import DEFINITION, Caller

ACCEPTANCE, PASSWORD = "/invitations/acceptance", "correct horse battery"


def define(pilot, *labs, **fields):
    plan = DEFINITION | {"participants": list(labs), "reviewers": []} | fields
    return f"/comparisons/{pilot.post('/comparisons', plan)['id']}"


def link(pilot, home, name="Lab Elm", role="participant"):
    issued = pilot.post(home + "/invitations", {"organisation": name, "role": role})["link"]
    return issued and issued["path"].rpartition("/")[2]


def open_account(site, secret, login="elm", name="Lab Elm"):
    body = {"invitation": secret, "login": login, "password": PASSWORD, "email": f"{login}@lab.example"}
    return Caller(site.client, Caller(site.client, "", "", "").post(ACCEPTANCE, body)["token"], login, name)


def rivals_account(site, admin, login, name):
    """An account in an organisation, which another pilot has opened for itself. It came there by a merge if need be."""
    rival, annex = site.add_user("Other Provider", organizer=True), f"Annex {login}"
    held = open_account(site, link(rival, home := define(rival), annex), login, name)
    rival.delete(home)
    organisation = "/organisations/" + held.get("/me")["organisation"]["id"]
    if name in [each["name"] for each in admin.items("/organisations")]:
        admin.post(organisation + "/merge", {"organisation": name, "reason": "One body"})
    else:
        admin.patch(organisation, {"name": name})
    return held
