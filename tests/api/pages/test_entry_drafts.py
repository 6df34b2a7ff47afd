"""No way of sending loses a draft that its sender did not hold, and none stores a retry twice."""

import io
import json

import openpyxl
import pytest
from lxml import html

from tests.api.pages.test_entry import BUDGETED, PLAIN, OpenForm
from tests.reports.reading import text_of
from tests.support.browsing import Reader
from tests.support.entry import SCALE
from tests.support.site import submission

TABLE = "lab,point,value,U,k\nLab Alder,15 kg,-1.0,1.0,2\n"


def confirmed(reader, path, fields, action="submit", status=None, **options):
    """Preview an upload, and give the function that confirms it."""
    preview = html.fromstring(reader.send(path, fields, **options).text)
    hidden = {each.name: each.value for each in preview.xpath("//input[@type='hidden']")}
    return lambda: reader.send(path, fields | hidden | {"action": action}, status, **options)


def by_form(site, home):
    form = OpenForm(site, home)

    def send():
        (key,) = html.fromstring(form.send("review", PLAIN).text).xpath("//input[@name='key']/@value")
        form.submit(PLAIN | {"key": key})

    return send


def by_upload(site, home):
    return lambda: confirmed(Reader(site, site.alder), home + "/entry/upload", {"text": TABLE})()


def by_api(site, home):
    return lambda: site.alder.post(home + "/submissions", submission("-1.0", "1.0"))


def by_pilot(site, home):
    return lambda: site.pilot.post(site.member(home, site.alder) + "/submissions", submission("-1.0", "1.0"))


def by_import(site, home):
    return lambda: confirmed(Reader(site, site.pilot), home + "/entry/import", {"text": TABLE})()


@pytest.mark.parametrize("way", [by_form, by_upload, by_api, by_pilot, by_import])
def test_a_colleagues_draft_outlasts_a_submission_and_a_retry_adds_nothing(site, way):
    home = site.comparison("open", budget_required=False)
    send = way(site, home)
    OpenForm(site, home).send("draft", {"results.0.value": "7.25"})
    send()
    send()
    assert [each["revision"] for each in site.alder.items(home + "/submissions")] == [1]
    form = OpenForm(site, home)
    assert form.fields["results.0.value"] == "7.25"
    assert "Revision 1 was submitted after this draft was saved" in form.page.text_content()


def test_a_submission_ends_only_the_draft_that_its_form_holds(site):
    home = site.comparison("open")
    form = OpenForm(site, home)
    form.send("draft", PLAIN)
    # The answer to the first save may never have come.
    form.send("draft", BUDGETED)
    OpenForm(site, home, query="?start=blank").submit(BUDGETED | {"notes": "another"})
    site.alder.get(home + "/saved-draft")
    OpenForm(site, home).submit()
    site.alder.get(home + "/saved-draft", status=404)
    form.send("draft", PLAIN)
    form.submit(BUDGETED)
    site.alder.get(home + "/saved-draft", status=404)


def test_an_older_page_neither_discards_nor_replaces_a_newer_draft(site):
    home, reader = site.comparison("open"), Reader(site, site.alder)
    OpenForm(site, home).send("draft", PLAIN)
    older, discarding = OpenForm(site, home), reader.fields(home + "/entry", home + "/entry/draft/removal")
    replace = confirmed(reader, home + "/entry/upload", {"text": TABLE}, "edit", 409)
    OpenForm(site, home).send("draft", {"notes": "newer"})
    older.send("draft", status=409)
    reader.send(home + "/entry/draft/removal", discarding, 409)
    replace()
    assert OpenForm(site, home).fields["notes"] == "newer"


@pytest.mark.parametrize("edited", [False, True])
def test_an_accepted_request_ends_its_own_draft_alone(site, edited):
    home = site.comparison("closed")
    OpenForm(site, home, query="?start=blank").send("request", BUDGETED | {"reason": "A slip"})
    if edited:
        OpenForm(site, home).send("draft", {"notes": "newer"})
    (request,) = site.pilot.items(home + "/change-requests")
    site.pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "accepted"})
    site.alder.get(home + "/saved-draft", status=200 if edited else 404)


def revise_points(site, home, change):
    protocol = site.pilot.get(home + "/protocol")["protocol"]
    revised = protocol | {"points": change(protocol["points"])}
    site.pilot.put(home + "/protocol", {"protocol": revised, "reason": "Clearer names"})


def test_the_same_results_under_a_revised_protocol_are_a_revision(site):
    home = site.comparison("open")
    by_api(site, home)()
    revise_points(site, home, lambda points: [*points, {"name": "Max", "unit": "g"}])
    assert by_api(site, home)()["revision"] == 2


def test_readings_follow_points_that_are_renamed_and_reordered(site):
    home = site.comparison("open", **SCALE)
    tab = OpenForm(site, home)
    for prefix in ("A", "B"):
        revise_points(site, home, lambda points, prefix=prefix: [p | {"name": prefix + p["name"]} for p in points])
    revise_points(site, home, lambda points: [p | {"name": f"P{n}"} for n, p in enumerate(points[1:] + points[:1])])
    tab.send("draft", {f"results.{n}.added": f"{n}.5" for n in range(3)})
    form = OpenForm(site, home)
    assert [form.fields[f"results.{n}.added"] for n in range(3)] == ["1.5", "2.5", "0.5"]
    assert "“15 kg” is now called “P0”" in form.page.text_content()


def test_readings_pass_to_no_other_point_and_are_still_shown(site):
    points = [{"name": name, "unit": "g"} for name in ("Low", "10 g", "High")]
    home = site.comparison("open", points=points)
    results = [{"point": point["name"], "value": f"{n}.125", "U": "1"} for n, point in enumerate(points)]
    site.alder.put(home + "/saved-draft", {"content": {"results": results[:1]}})
    tab = OpenForm(site, home)
    revise_points(site, home, lambda _points: [{"name": name, "unit": "g"} for name in ("Min", "20 g", "High")])
    assert OpenForm(site, home).fields["results.0.value"] == "0.125"
    tab.send("draft", {f"results.{n}.value": each["value"] for n, each in enumerate(results)})
    form = OpenForm(site, home)
    assert [form.fields[f"results.{n}.value"] for n in range(3)] == ["0.125", "", "2.125"]
    assert "“10 g” is no longer in this form. You had typed: 1.125" in form.page.text_content()


def excel_form(site, home, lab, **cells):
    """A lab's own form with a result, and with further cells beside their labels."""
    book = openpyxl.load_workbook(io.BytesIO(Reader(site, lab).get(home + "/entry/workbook").content))
    rows = {row[0].value: row for row in book.worksheets[0]}
    rows["15 kg"][2].value, rows["15 kg"][3].value, rows["15 kg"][4].value = -31 / 30, 2 / 3**0.5, 2
    for label, text in cells.items():
        next(row for name, row in rows.items() if str(name).startswith(label))[1].value = text
    book.save(content := io.BytesIO())
    return {"file": ("form.xlsx", content.getvalue())}


def test_another_labs_excel_form_is_refused(site):
    home = site.comparison("open", budget_required=False)
    read = site.alder.post(home + "/uploads/preview", files=excel_form(site, home, site.birch))
    assert read["confirmation"] is None and "bears the name “Lab Birch”" in read["problems"][0]
    for name in ("lab  ALDER", None):
        assert site.alder.post(home + "/uploads/preview", files=excel_form(site, home, site.birch, Lab=name))[
            "confirmation"
        ]


def test_the_report_has_the_forms_contact_and_rounds_a_formulas_result(site):
    home, reader = site.comparison("open", budget_required=False), Reader(site, site.alder)
    files = excel_form(site, home, site.alder, Contact="Mass section, 010-1234")
    stored = confirmed(reader, home + "/entry/upload", {}, files=files)().headers["HX-Redirect"]
    assert site.alder.get(stored)["results"][0]["value"].startswith("-1.0333333333333")
    text = text_of(site.alder.request("GET", stored + "/document?format=docx&lang=en").content, "docx")
    assert "010-1234" in text and "−1.01.22" in text
    assert "3333333" not in text and "1.1547005" not in text


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ({"record": {"points": [{"point": "15 kg", "indicaton": "</textarea>15000"}]}}, "record"),
        ({"results": [{"point": "15 kg", "value": "-1,"}]}, "results[0].value"),
        ({"notes": "电话 12345"}, "results"),
    ],
)
def test_a_programs_draft_that_no_form_can_open_is_shown_and_kept(site, content, fault):
    def shown(form):
        return [json.loads(each.text) for each in form.page.xpath("//*[@id='unopened']/textarea")]

    home = site.comparison("open", budget_required=False)
    site.alder.put(home + "/saved-draft", {"content": content})
    form = OpenForm(site, home)
    assert shown(form) == [content] and fault in form.page.get_element_by_id("unopened").text_content()
    assert shown(OpenForm(site, home, site.birch)) == []
    for _again in range(2):
        form.send("draft", {"results.0.value": "0.25", "results.0.U": "1.0"})
    form = OpenForm(site, home)
    assert (shown(form), form.fields["results.0.value"]) == ([content], "0.25")
    form.submit()
    assert site.alder.get(home + "/saved-draft")["content"]["unopened"] == content
