"""What a lab is told, and what it is kept from: dates to come, units that changed, shipments and backups."""

from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import select

from comparison.store.tables import Handover, Recheck, Revision
from comparison.workflow.accounts import backups
from comparison.workflow.actors import CONSOLE
from tests.api.pages.test_entry import PLAIN, OpenForm
from tests.support.audits import REFERENCE, busy_audit
from tests.support.browsing import Reader
from tests.support.entry import SCALE, published
from tests.support.site import submission

TO_COME = f"{datetime.now(UTC).year + 10}-03-05"


def revise(site, home, **changes):
    site.pilot.put(
        home + "/protocol", {"protocol": site.pilot.get(home + "/protocol")["protocol"] | changes, "reason": "Unit"}
    )


def test_a_date_of_measurement_that_is_yet_to_come_is_refused_on_every_way_in(site):
    home = site.comparison("open", budget_required=False)
    sent = submission("-1.0", "1.0", measured_on=TO_COME)
    for caller, path in [(site.alder, home), (site.pilot, site.member(home, site.birch))]:
        assert "yet to come" in str(caller.post(path + "/submissions", sent, 422))
    for action in ("review", "submit"):
        assert "yet to come" in OpenForm(site, home).problems(PLAIN | {"measured_on": TO_COME}, action)["measured_on"]
    table = {"text": f"lab,point,value,U,k,date\nLab Alder,15 kg,-1.0,1.0,2,{TO_COME}\n"}
    for caller, path in [(site.alder, "/entry/upload"), (site.pilot, "/entry/import")]:
        preview = Reader(site, caller).send(home + path, table).text
        assert "yet to come" in preview and 'value="submit"' not in preview
    site.alder.post(home + "/submissions", submission("-1.0", "1.0"))
    site.pilot.post(home + "/close")
    request = {"kind": "change", "reason": "Date", "submission": sent}
    assert "yet to come" in str(site.alder.post(home + "/change-requests", request, 422))


def test_bare_numbers_do_not_pass_into_a_point_whose_unit_has_changed(site):
    points = [{"name": "15 kg", "unit": "g"}, {"name": "5 kg", "unit": "g"}]
    home = site.comparison("open", budget_required=False, points=points)
    typed, stale = PLAIN | {"results.1.value": "0.5", "results.1.U": "0.4"}, OpenForm(site, home)
    site.birch.put(home + "/saved-draft", {"content": {"results": [{"point": "15 kg", "value": "-1.0", "U": "1.0"}]}})
    revise(site, home, points=[points[0] | {"unit": "kg"}, points[1]])
    stale.send("submit", typed, 409)
    stale.send("draft", typed)
    form = OpenForm(site, home)
    assert [form.fields.get(f"results.{row}.value", "") for row in (0, 1)] == ["", "0.5"]
    assert "“15 kg / g” is no longer in this form. You had typed: -1.0 · 1.0" in form.page.text_content()
    assert float(OpenForm(site, home, site.birch).fields["results.0.value"]) == -0.001


def test_a_scales_readings_stay_while_its_own_unit_does_and_are_set_apart_with_it(site):
    home = site.comparison("open", **SCALE)
    OpenForm(site, home).send("draft", published())
    artifact = site.pilot.get(home + "/protocol")["protocol"]["artifact"]
    revise(
        site,
        home,
        artifact=artifact | {"unit": "g"},
        points=[each | {"unit": "kg", "load": "15"} for each in SCALE["points"]],
    )
    assert OpenForm(site, home).fields["repeats.0.indication"] == "7500"
    revise(site, home, artifact=artifact | {"unit": "kg"})
    form = OpenForm(site, home)
    assert not form.fields.get("repeats.0.indication") and not form.fields.get("results.1.indication")
    assert "7500 · 3.0" in form.page.text_content()


def test_the_receiver_sees_the_shipment_and_not_the_senders_remarks(site):
    home = site.comparison("open", circulation="ring")
    stays = [
        {"lab": lab.name, "arrives": f"2026-03-0{day}", "leaves": f"2026-03-0{day}"}
        for day, lab in enumerate(site.labs, 1)
    ]
    site.pilot.put(home + "/schedule", {"stays": stays})
    site.alder.post(
        home + "/handovers", {"action": "sent", "on": "2026-03-01", "condition": "damaged", "note": "It read 15001"}
    )
    text = Reader(site, site.birch).text(home + "/circulation")
    assert "Lab Alder sent you the transfer standard on 2026-03-01 Damaged" in text and "15001" not in text
    assert "Lab Alder" not in Reader(site, site.third).text(home + "/circulation")


def test_records_keep_their_order_when_the_clock_is_set_back(site):
    home = site.comparison("submitted")
    for lab in site.labs:
        lab.post(home + "/handovers", {"action": "received"})
        site.pilot.post(site.member(home, lab) + "/rechecks", {})
    names = [lab.name for lab in site.labs]
    with site.database.writing() as session:
        for table in (Revision, Handover, Recheck):
            for row in session.scalars(select(table)):
                row.created_at -= timedelta(hours=names.index(row.lab))
    for path in ("/submissions", "/handovers", "/rechecks"):
        assert [each["lab"] for each in site.pilot.items(home + path)] == names
    assert site.pilot.get(home + "/progress")["artifact"]["lab"] == names[-1]


def test_a_lab_sees_that_a_backup_was_downloaded(site):
    home, reader = site.comparison("open"), Reader(site, site.alder)
    assert "Backups downloaded" not in reader.text(home + "/members/team")
    with site.database.writing() as session:
        backups.record_download(session, CONSOLE, "backup.zip")
    assert f"during this comparison Administrator · {CONSOLE.login}" in reader.text(home + "/members/team")


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_the_address_of_an_audits_results_leads_to_its_notice(site):
    home = busy_audit(site)
    assert Reader(site, site.alder).get(home + "/results").headers["Location"] == home


def test_a_lab_that_has_had_its_notice_is_audited_again(site):
    first, pilot = busy_audit(site), Reader(site, site.pilot)
    case = site.member(first, site.alder).replace("/members/", "/cases/")
    (link,) = pilot.read(case).xpath("//a[.='Audit this laboratory again']/@href")
    made = pilot.send("/comparisons", pilot.fields(link, "/comparisons")).headers["HX-Redirect"]
    second = made.removesuffix("/references")
    assert [each["name"] for each in site.pilot.items(second + "/members") if each["code"]] == ["Lab Alder"]
    alder = site.member(second, site.alder)
    site.pilot.post(alder + "/references", {"references": [REFERENCE | {"value": "1.25"}]})
    site.pilot.post(second + "/open")
    site.alder.post(second + "/submissions", submission("1.0", "1.0"))
    assert site.pilot.post(alder + "/issue")["outcome"] == "satisfactory"
