"""An installation that has been used for everything, so that every table has rows. All of it is illustrative."""

from contextlib import suppress

from comparison.errors import Unauthenticated
from comparison.workflow.accounts import deliveries, logins
from comparison.workflow.actors import ABSENT
from tests.support.audits import busy_audit
from tests.support.designs import DESIGN
from tests.support.invited import link, open_account
from tests.support.pictures import LOGO
from tests.support.sealed import scan, upload
from tests.support.site import RESULTS, submission

RAW_RECORD = "原始记录.bin", bytes(range(256))


def _circulate(site, home):
    stays = [
        {"lab": lab.name, "arrives": f"2026-03-0{day}", "leaves": f"2026-03-0{day}"}
        for day, lab in enumerate(site.labs, 1)
    ]
    site.pilot.put(home + "/schedule", {"stays": stays})
    site.pilot.post(home + "/handovers", {"action": "sent", "on": "2026-03-01", "counterpart": site.alder.name})
    site.alder.post(
        home + "/handovers", {"action": "received", "on": "2026-03-01", "condition": "damaged", "note": "A dent"}
    )
    site.pilot.post(home + "/stability-checks", {"point": "15 kg", "on": "2026-02-27", "value": "-0.50"})
    site.birch.post(home + "/comments", {"text": "可以使用 F2 等级砝码吗？"})


def _submit(site, home):
    for lab in site.labs:
        attachment = lab.post(home + "/attachments", files={"file": RAW_RECORD})
        lab.post(home + "/submissions", submission(*RESULTS[lab.name], attachments=[attachment["id"]]))
    site.pilot.post(site.member(home, site.third) + "/rechecks")
    site.alder.put(home + "/saved-draft", {"content": {"value": "-1.10", "serial": 10**30}})


def _report(site, home):
    site.pilot.post(home + "/close")
    request = site.birch.post(home + "/change-requests", {"kind": "withdrawal", "reason": "A doubt"})
    site.pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "returned", "reasons": "No cause"})
    for step in ("/evaluations", "/draft", "/publish"):
        site.pilot.post(home + step)
    site.reviewer.post(home + "/reviews", {"outcome": "accepted"})


STAGES = {"circulating": _circulate, "submitted": _submit, "final": _report}


def busy_comparison(site, until="final"):
    home = site.comparison("open", illustrative=True, circulation="ring", deadline="2100-03-31T17:00")
    for name, stage in STAGES.items():
        stage(site, home)
        if name == until:
            break
    return home


def _use_the_rare_things(site, home):
    site.pilot.post("/sheets", DESIGN)
    site.pilot.put(home + "/team", {"team": [site.pilot.login]})
    retest = site.pilot.post(site.member(home, site.third) + "/retests", {"reason": "New weights"})
    site.third.post(f"{home}/retests/{retest['id']}/submissions", submission("0.0", "2.0"))
    stated = {"title": "Weights", "pilot": "Provider", "on": "2026-03-05", "outcome": "passed"}
    added = site.alder.post("/me/outside-comparisons", stated)
    site.alder.put(f"/me/outside-comparisons/{added['id']}/notice", files={"file": RAW_RECORD})
    site.pilot.post(home + "/sealed-report", **upload(scan()))
    site.alder.get(home + "/notice?format=html")
    office = site.add_user("Office", admin=True)
    site.pilot.post(home + "/members", {"organisation": office.name, "role": "reviewer"})
    office.post(home + "/reviews", {"outcome": "accepted"})
    site.pilot.delete(site.member(home, office))
    office.patch(f"/organisations/{office.get('/me')['organisation']['id']}", {"name": "IT Office"})


def _prepare_another(site):
    home = site.comparison("open", illustrative=True, required_attachments=["raw-record"])
    site.pilot.post(home + "/roster", {"labs": [{"name": "Lab Cedar", "phone": "0000"}]})
    open_account(site, link(site.pilot, home))
    site.pilot.put(home + "/presentation", {"contact": "1 Example Road"})
    site.pilot.put(home + "/presentation/logo", files={"logo": ("logo.png", LOGO)})
    site.pilot.put(home + "/chapters/report", {"chapters": [{"title": "Photographs"}]})
    enclosures = site.member(home, site.alder) + "/enclosures"
    site.alder.post(enclosures, data={"item": "raw-record"}, files={"file": RAW_RECORD})


def use_everything(site):
    """Returns the path of a finished comparison."""
    site.alder.patch("/me", {"email": "alder@example.org"})
    with suppress(Unauthenticated):
        logins.log_in(site.database, "nobody", "a wrong password", "127.0.0.1")
    with site.database.writing() as session:
        deliveries.record_failure(session, "alder@example.org", ABSENT, given_up=True)
    home = busy_comparison(site)
    _use_the_rare_things(site, home)
    _prepare_another(site)
    busy_audit(site)
    return home
