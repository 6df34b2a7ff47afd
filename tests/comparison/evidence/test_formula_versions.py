"""What the first formulas computed keeps its figures. tests/fixtures/formats/make_first_formulas.py made the files."""

import json
import zipfile
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from fastapi.testclient import TestClient

from api.cli import verify
from api.settings import Settings, open_database
from comparison.errors import InputError
from comparison.evidence import today
from comparison.evidence.verification import verify_bundle
from tests.comparison.evidence.test_verification import Bundle
from tests.fixtures.formats.make_first_formulas import GAUGE, RELATIVE
from tests.support.browsing import Reader
from tests.support.site import Caller

FOLDER = Path(__file__).parents[2] / "fixtures/formats/first-formulas"
OUTDATED = "uncertainty-outdated"


def notes_of(path):
    outcome = verify_bundle(path)
    assert outcome.differences == []
    return [note.text() for note in outcome.notes]


def outdated(view):
    return {finding["point"]: finding["message"] for finding in view["findings"] if finding["code"] == OUTDATED}


@pytest.fixture
def released(shared_app, tmp_path):
    """The released database under today's code."""
    with zipfile.ZipFile(FOLDER / "database.zip") as archive:
        archive.extractall(tmp_path)
    places = json.loads((FOLDER / "places.json").read_bytes())
    with closing(open_database(Settings(database_url=f"sqlite:///{tmp_path}/bidui.db"))) as shared_app.state.database:
        client = TestClient(shared_app)
        pilot, lab = (
            Caller(client, places["tokens"][role], login, "") for role, login in (("pilot", "user1"), ("lab", "user3"))
        )
        yield SimpleNamespace(client=client, database=shared_app.state.database, pilot=pilot, lab=lab, **places)


@pytest.mark.parametrize("name", ["gauge", "loops", "drift"])
def test_a_released_bundle_verifies_and_its_notes_put_the_verdicts_first(name):
    answer = CliRunner().invoke(verify.command, [str(FOLDER / f"{name}.zip"), "--lang", "en"])
    assert answer.exit_code == 0
    heading, *lines = answer.output.split("Verified: ")[1].splitlines()[1:]
    assert heading.startswith("Note: today's formulas (version 3) would change evaluation 1.")
    count = int(heading.rpartition(" ")[2])
    assert count > 0
    assert [": verdict " in line for line in lines] == [index < count for index in range(len(lines))]


def test_the_notes_follow_a_changed_uncertainty_to_its_verdict():
    """With U = 0.0059 beside two of 0.002, the weighted mean is 0.00069 and Lab Alder's En is 0.58."""
    notes = "\n".join(notes_of(FOLDER / "gauge.zip"))
    assert "10 MPa, Lab Alder: verdict unsatisfactory → satisfactory" in notes
    assert "En 1.87 → 0.58" in notes
    assert "revision 1, 10 MPa: U was computed as 0.00123 MPa, and today its budget gives 0.00590 MPa." in notes
    assert "revision 1, unloaded: Today its budget would be refused: “standard” is relative" in notes


def test_a_bundle_that_today_would_not_change_has_no_note():
    assert notes_of(FOLDER.parent / "0.1.0/evidence.zip") == []


def test_figures_beyond_the_limit_are_counted(monkeypatch):
    monkeypatch.setattr(today, "MAX_FIGURES", 1)
    assert "- further lines that change no verdict: 1" in notes_of(FOLDER / "gauge.zip")


def test_inputs_that_today_refuses_are_a_note(monkeypatch):
    def refuse(_inputs):
        raise InputError(today._("none"), "checks")

    monkeypatch.setattr(today, "recomputed", refuse)
    assert notes_of(FOLDER / "drift.zip") == ["Note: today's formulas refuse the inputs of evaluation 1: checks: none"]


@pytest.mark.parametrize(
    ("under", "key", "version", "words"),
    [
        ("submissions", b'"entered_by_pilot"', b"4", "names version 4 of the formulas"),
        ("evaluations", b'"checks":[]', b"4", "names version 4 of the formulas"),
        ("submissions", b'"entered_by_pilot"', b"2", "no nominal value"),
        ("evaluations", b'"checks":[]', b"2", "formula_version is 1, but should be 2"),
    ],
)
def test_a_record_is_held_to_the_version_that_it_names(under, key, version, words, tmp_path):
    bundle = Bundle((FOLDER / "gauge.zip").read_bytes(), tmp_path / "evidence.zip")
    bundle.replace(key, b'"formula_version":' + version + b"," + key, under)
    bundle.rehash()
    assert words in bundle.differences()


def test_a_released_submission_is_computed_again_where_it_can_be(released):
    pilot, home = released.pilot, released.running
    alder, *others = pilot.items(home + "/submissions")
    assert (alder["formula_version"], [result["U"] for result in alder["results"]]) == (1, ["0.00590292", "0.00122928"])
    assert list(outdated(alder)) == ["unloaded"]
    assert "would be refused" in outdated(alder)["unloaded"]
    assert [outdated(view) for view in others] == [{}, {}]
    assert pilot.get(home + "/budgets")["labs"]["items"][0]["findings"][0]["code"] == "figures-recomputed"
    page = f"{home}/submissions/{alder['id']}"
    assert "today its budget gives 0.00590 MPa" in Reader(released, pilot).text(page)
    lab = Reader(released, released.lab)
    assert lab.get(page + "/budgets/1.docx").content.startswith(b"PK")
    assert lab.fields(home + "/entry")["results.0.value"] == ["0.004"]


def test_a_new_revision_clears_the_finding_and_both_versions_verify_together(released, tmp_path):
    pilot, home = released.pilot, released.running
    released.lab.post(home + "/submissions", {"results": [{"point": "10 MPa", "value": "0.004", "budget": RELATIVE}]})
    views = [view for view in pilot.items(home + "/submissions") if view["lab"] == "Lab Alder"]
    assert [(view["formula_version"], outdated(view)) for view in views] == [(1, {}), (3, {})]
    for step in ("/close", "/evaluations"):
        pilot.post(home + step)
    (tmp_path / "evidence.zip").write_bytes(pilot.get(home + "/evidence"))
    assert notes_of(tmp_path / "evidence.zip") == []


def test_a_request_made_before_shows_the_uncertainty_that_is_scored(released):
    pilot, home = released.pilot, released.closed
    (request,) = pilot.items(home + "/change-requests")
    decided = pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "accepted"})
    scored = pilot.items(home + "/submissions")[-1]["results"][0]["U"]
    assert float(scored) == pytest.approx(0.005903, abs=1e-6)
    assert request["differences"][0]["new"]["U"] == decided["differences"][0]["new"]["U"] == scored


def test_the_nominal_value_behind_a_stored_U_cannot_be_revised(site):
    home = site.comparison("open", points=GAUGE)
    site.alder.post(home + "/submissions", {"results": [{"point": "10 MPa", "value": "0.004", "budget": RELATIVE}]})
    protocol = site.pilot.get(home + "/protocol")["protocol"]
    protocol["points"][0]["load"] = "100"
    site.pilot.put(home + "/protocol", {"protocol": protocol, "reason": "A zero was missing"}, 422)
    assert outdated(site.pilot.items(home + "/submissions")[0]) == {}
