"""A retest is entered like first results: with a draft, the Excel form or an upload. All figures are illustrative."""

import io
import json
import re

import openpyxl
import pytest

from comparison.workflow.results.revisions import Receipt
from tests.comparison.workflow.follow_up.test_standings import a_round, bundle, opened, paper, retested, standing
from tests.support.audits import REFERENCE, open_audit, submitted
from tests.support.browsing import Reader
from tests.support.site import submission

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def test_a_retest_has_its_own_draft_and_then_a_page_a_report_and_a_receipt(site, tmp_path):
    home = site.comparison("open", reference="0", reference_U="0.75")
    site.third.post(home + "/submissions", submission("4.0", "1.0"))
    site.third.put(home + "/saved-draft", {"content": submission("7.77", "1.0")})
    for step in ("/close", "/evaluations", "/draft", "/publish"):
        site.pilot.post(home + step)
    retest, lab = opened(site, home, site.third), Reader(site, site.third)
    site.third.get(retest + "/saved-draft", status=404)
    assert "4.0" not in json.dumps(lab.fields(retest + "/entry", retest + "/entry"))

    typed = lab.fields(retest + "/entry?start=first", retest + "/entry")
    lab.send(retest + "/entry", typed | {"results.0.value": "0.5", "conditions": "20.4 °C", "action": "draft"})
    resumed = lab.fields(retest + "/entry", retest + "/entry")
    assert resumed["results.0.value"] == ["0.5"]
    assert list(lab.problems(retest + "/entry", resumed | {"measured_on": "2020-01-01"})) == ["measured_on"]
    page = lab.send(retest + "/entry", resumed | {"action": "submit"}).headers["HX-Redirect"]
    assert lab.send(retest + "/entry", resumed | {"action": "submit"}).headers["HX-Redirect"] == page

    assert all(
        words in Reader(site, site.reviewer).text(page) for words in ("retest 1", "20.4 °C", "Budget at", "0.40")
    )
    assert all(words in paper(site.third, page + "/document") for words in ("Retest 1", "20.4 °C"))
    assert lab.get(page + "/budgets/0.html").is_success
    assert Reader(site, site.alder).get(page).status_code == 404
    site.alder.get(page + "/document", status=404)
    receipt = Receipt(**lab.get(page + "/receipt.json").json())
    assert bundle(site, home, tmp_path).differences([receipt]) == ""
    assert "another submission" in bundle(site, home, tmp_path).differences(
        [receipt.model_copy(update={"sha256": "0"})]
    )


def test_a_retest_comes_on_its_excel_form(site):
    home, lab = a_round(site, budget_required=False), site.third
    retest = opened(site, home, lab)
    book = openpyxl.load_workbook(io.BytesIO(lab.get(retest + "/entry-form")))
    row = next(row for row in book.worksheets[0].iter_rows() if row[0].value == "15 kg")
    row[2].value, row[3].value, row[4].value = 0.5, 1, 2
    book.save(filled := io.BytesIO())
    files = {"file": ("retest.xlsx", filled.getvalue())}
    preview = lab.post(retest + "/uploads/preview", files=files)
    assert preview["problems"] == []
    for _retry in range(2):
        scored = lab.post(retest + "/uploads", files=files, data={"confirmation": preview["confirmation"]})
    assert (scored["results"][0]["En"], len(lab.items(home + "/attachments"))) == (pytest.approx(0.4), 1)


def test_a_pasted_retest_shows_an_old_date_before_it_is_confirmed(site):
    home, lab = a_round(site, budget_required=False), Reader(site, site.third)
    upload = opened(site, home, site.third) + "/entry/upload"
    assert "submit once only" in lab.text(upload)
    assert "a new measurement" in lab.send(upload, {"text": "point,value,U,k,date\n15 kg,0.5,1,2,2020-01-01"}).text
    pasted = {"text": "point,value,U,k\n15 kg,0.5,1,2"}
    confirmation = site.third.post(upload.replace("entry/upload", "uploads/preview"), data=pasted)["confirmation"]
    assert confirmation in lab.send(upload, pasted).text
    lab.send(upload, pasted | {"action": "submit", "confirmation": confirmation})
    assert standing(site.pilot, home, site.third)["outcome"] == "passed"


def test_the_pilot_types_in_a_retest(site):
    home, pilot = a_round(site), Reader(site, site.pilot)
    form = f"{opened(site, home, site.third)}/labs/{site.member(home, site.third).rpartition('/')[2]}/entry"
    assert form in pilot.get(home + "/retests").text
    typed = pilot.fields(form + "?start=first", form) | {"results.0.value": "0.5"}
    assert site.third.name in pilot.send(form, typed).text
    pilot.send(form, typed | {"action": "submit"})
    (retest,) = site.third.items(home + "/retests")
    assert (retest["entered_by_pilot"], retest["status"]) == (True, "satisfactory")


def test_a_retests_page_and_papers_tell_no_withheld_value(site):
    home = open_audit(site, references=[REFERENCE | {"value": "-3.71"}])
    site.pilot.post(submitted(site, home, site.alder, "1.5") + "/issue")
    page = f"{home}/submissions/{retested(site, home, site.alder, '1.5')['id']}"

    def seen(caller):
        pages = [Reader(site, caller).get(page + part).text for part in ("", "/sealed.json", "/receipt.json")]
        answers = [caller.items(home + "/standings"), paper(caller, page + "/document")]
        return re.sub(r"T\d\d:[\d:.]+|<style.*?</style>", "", json.dumps([pages, answers]))

    # The reference value, and En = 5.21/1.25 in full or rounded.
    telling = ("3.71", "4.168", "= 4.17")
    assert [figure for figure in telling if figure in seen(site.pilot)] == list(telling)
    assert [figure for figure in telling if figure in seen(site.alder)] == []
