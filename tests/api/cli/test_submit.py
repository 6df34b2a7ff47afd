"""`bidui submit` and `bidui result`, against a real server."""

import io
import json
import shlex

import openpyxl
import pytest
from click.testing import CliRunner

from api.app import create_app
from api.cli import bidui
from api.settings import Settings
from comparison.errors import Refusal
from comparison.evidence.verification import verify_bundle
from comparison.workflow.results.revisions import Receipt
from tests.api.pages.test_entry import OpenForm
from tests.api.test_records import RECORD
from tests.reports.reading import text_of
from tests.support.browsing import Reader
from tests.support.clients import client_of
from tests.support.entry import CERTIFICATE
from tests.support.server import Server
from tests.support.sheets import gauge
from tests.support.site import Site, submission


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("submit")
    with Server(f"sqlite:///{folder / 'bidui.db'}", folder) as server:
        # The test itself calls a second application over the same database, whose pages it can read.
        app = create_app(Settings(database_url=server.database_url))
        yield server, Site(client_of(app), app.state.database)
        app.state.database.close()


@pytest.fixture
def run(served, tmp_path, monkeypatch):
    """What a lab's command prints, with any refusal after it."""
    server, site = served
    monkeypatch.chdir(tmp_path)

    def invoke(home, *arguments, typed=None, lab=site.alder, **settings):
        env = {"BIDUI_URL": server.url, "BIDUI_TOKEN": lab.token, "BIDUI_COMPARISON": home.rpartition("/")[2]}
        ran = CliRunner().invoke(bidui, [*arguments, "--lang", "en"], typed, env | {"no_proxy": "*"} | settings)
        if isinstance(ran.exception, Refusal):
            return f"{ran.output}REFUSED {ran.exception}"
        assert ran.exit_code == 0, (ran.output, ran.exception)
        return ran.output

    return invoke


def test_a_table_is_shown_asked_about_and_stored_once(served, run, tmp_path):
    _server, site = served
    home = site.comparison("open", budget_required=False)
    (tmp_path / "我们的.csv").write_text("测量点,测量结果/kg,U/g\n15 kg,0.000125,1.0\n", "gbk")
    declined = run(home, "submit", "我们的.csv", typed="n\n")
    assert "测量结果/kg" in declined and "0.125" in declined and "k = 2" in declined and "REFUSED" in declined
    assert site.alder.items(home + "/submissions") == []
    assert "Stored. Revision 1" in run(home, "submit", "我们的.csv", typed="y\n")
    assert "nothing was added" in run(home, "submit", "我们的.csv", "--yes")
    (stored,) = site.alder.items(home + "/submissions")
    (receipt,) = tmp_path.glob("我们的-receipt-*.json")
    assert json.loads(receipt.read_text("utf-8")) == stored["receipt"]


def test_going_back_to_an_earlier_file_makes_it_count_again(served, run, tmp_path):
    _server, site = served
    home = site.comparison("open")
    for value in ("1.0", "2.0", "1.0"):
        # As PowerShell saves it.
        (tmp_path / "ours.json").write_text(json.dumps(submission(value, "1.0")), "utf-16")
        run(home, "submit", "ours.json", "--yes")
    assert site.alder.get(home + "/my-result")["results"][0]["value"] == "1.0"


def test_a_filled_excel_form_is_sent(served, run, tmp_path):
    _server, site = served
    home = site.comparison("open", budget_required=False)
    book = openpyxl.load_workbook(io.BytesIO(site.alder.get(home + "/entry-form")))
    rows = list(book.worksheets[0].iter_rows())
    at = next(index for index, row in enumerate(rows) if row[0].value == "15 kg")
    for heading, cell in zip(rows[at - 1], rows[at], strict=True):
        if heading.value and "rror" in heading.value:
            cell.value = "0.5"
        elif heading.value and heading.value.split()[-1] == "U":
            cell.value = "1.2"
    book.save(tmp_path / "form.xlsx")
    assert "Stored." in run(home, "submit", "form.xlsx", "--yes")
    (result,) = site.alder.get(home + "/my-result")["results"]
    assert (result["value"], result["U"]) == ("0.5", "1.2")


def test_a_certificates_result_is_given_its_point(served, run):
    _server, site = served
    home = site.comparison("open", budget_required=False)
    send = ("submit", str(CERTIFICATE), "--yes", "--receipt", "receipt.json")
    assert "--point" in run(home, *send)
    for faulty, cause in (
        ("15 kg", "--point"),
        ("x=15 kg", "--point"),
        ("99=15 kg", "no such result"),
        ("3=1 kg", "1 kg"),
    ):
        assert cause in run(home, *send, "--point", faulty).partition("REFUSED")[2]
    assert "--point" in run(home, *send, "--point", "3=1 kg", "--point", "3=15 kg").partition("REFUSED")[2]
    assert site.alder.items(home + "/submissions") == []
    assert "Stored. Revision 1" in run(home, *send, "--point", "3=15 kg")
    assert "nothing was added" in run(home, *send, "--point", "3=15 kg")
    (result,) = site.alder.get(home + "/my-result")["results"]
    assert (result["point"], result["value"], result["U"]) == ("15 kg", "-1.0", "1.3")


def test_each_fault_is_named_and_nothing_is_sent(served, run, tmp_path):
    server, site = served
    home = site.comparison("open")
    (tmp_path / "ours.json").write_text(json.dumps(submission("1", "1")))
    (tmp_path / "cut.json").write_text('{"results": [')
    (tmp_path / "other.csv").write_text("point,value,U,k\n16 kg,1,1,2\n")
    for words, arguments, settings in [
        ("line 1", ["cut.json"], {}),
        ("16 kg", ["other.csv"], {}),
        ("cannot read", ["absent.json"], {}),
        ("overwrite", ["ours.json", "--receipt", "ours.json"], {}),
        ("--receipt", ["ours.json", "--receipt", "absent/receipt.json"], {}),
        ("BIDUI_TOKEN", ["ours.json"], {"BIDUI_TOKEN": "令牌"}),
        ("token", ["ours.json"], {"BIDUI_TOKEN": "bd_revoked"}),
        ("BIDUI_URL", ["ours.json"], {"BIDUI_URL": ""}),
        ("does not answer as bidui", ["ours.json"], {"BIDUI_URL": server.url + "/login?"}),
        ("--comparison", ["ours.json"], {"BIDUI_COMPARISON": "a/b"}),
    ]:
        assert words in run(home, "submit", *arguments, "--yes", **settings).partition("REFUSED")[2]
    assert site.alder.items(home + "/submissions") == []


def test_a_record_reopens_prints_and_verifies_and_its_retest_follows(served, run, tmp_path):
    _server, site = served
    home = site.comparison("open", **gauge(), reference="0.29", reference_U="0.05")
    (tmp_path / "ours.json").write_text(json.dumps({"record": RECORD}))
    for lab in (site.birch, site.alder):
        run(home, "submit", "ours.json", "--yes", "--receipt", "receipt.json", lab=lab)
    receipt = Receipt.model_validate_json((tmp_path / "receipt.json").read_bytes())
    fields = OpenForm(site, home).fields
    assert (fields["form"], fields["values.Us"], fields["results.1.runs.1.values.p"]) == ("sheet", "0.08", "2.05")
    paper = site.alder.get(f"{home}/submissions/{receipt.submission}/document?format=docx")
    assert "2.05" in text_of(paper, "docx")
    assert "no verdict yet" in run(home, "result")
    for step in ("close", "evaluations", "draft", "publish"):
        site.pilot.post(f"{home}/{step}")
    # En = (0.03 − 0.29) / √(0.12² + 0.05²)
    shown = run(home, "result")
    assert "-2.00" in shown and "Deviates from the normal range" in shown
    retest = site.pilot.post(site.member(home, site.alder) + "/retests", {"reason": "A new standard"})["id"]
    assert f"--retest {retest}" in run(home, "submit", "ours.json", "--yes").partition("REFUSED")[2]
    run(home, "submit", "ours.json", "--yes", "--retest", retest, "--receipt", "retest.json")
    assert json.loads(run(home, "result", "--json"))["after_retest"]
    again = Receipt.model_validate_json((tmp_path / "retest.json").read_bytes())
    (tmp_path / "evidence.zip").write_bytes(site.pilot.get(home + "/evidence"))
    assert verify_bundle(tmp_path / "evidence.zip", [receipt, again]).differences == []


@pytest.mark.parametrize("scheme", [{}, {"scheme": "audit"}])
def test_a_labs_page_shows_a_command_that_works(served, run, scheme):
    server, site = served
    home = site.comparison("open", **scheme)
    shown = Reader(site, site.alder).read(home).xpath("//details[@data-program]//code/text()")
    command = shlex.split(shown[1].replace("http://testserver", server.url))
    assert "no result" in run("", *command[1:], BIDUI_URL="")
    assert shown[2] == f"http://testserver/api/v1{home}/form"
    assert not Reader(site, site.pilot).read(home).xpath("//details[@data-program]")
