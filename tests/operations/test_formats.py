"""What each released version wrote still opens whole. tests/fixtures/formats/make.py makes the files."""

import json
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from api.settings import Settings, open_database
from comparison.evidence.verification import verify_bundle
from comparison.store.backup import restore_backup
from comparison.store.database import Database
from comparison.workflow.accounts import logins
from comparison.workflow.results.revisions import Receipt
from comparison.workflow.trail import digest
from tests.support.databases import contents
from tests.support.lifetime import RAW_RECORD
from tests.support.site import Caller, submission

RELEASES = sorted(path.parent for path in (Path(__file__).parents[1] / "fixtures/formats").glob("*/facts.json"))
# Two labs have the same result. `auto` leaves the third out, so theirs is the reference value.
SCORES = {"weighted-mean": [-0.7547, -0.7547, 2.3865], "auto": [0, 0, 2.3865]}
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def facts_of(release):
    return json.loads((release / "facts.json").read_bytes())


def assert_verifies(bundle, facts):
    outcome = verify_bundle(bundle, [Receipt(**receipt) for receipt in facts["receipts"]], facts["evidence_hash"])
    assert outcome.differences == []
    assert [outcome.checked[kind] for kind in ("submissions", "attachments", "evaluations")] == [3, 3, 1]


def assert_whole(app, url, facts, folder):
    with closing(open_database(Settings(database_url=url))) as app.state.database:
        tables = contents(url)
        # The standings hold all that the table `scores` repeated.
        rows = {name: count for name, count in facts["rows"].items() if name != "scores"}
        assert {name: len(tables[name]) for name in rows} == rows
        assert logins.log_in(app.state.database, facts["login"], facts["password"], "127.0.0.1")
        pilot, lab = (Caller(TestClient(app), facts["tokens"][role], "", "") for role in ("pilot", "lab"))
        final, running = facts["final"], facts["running"]

        outcome = pilot.get(final + "/outcome")
        scores = sorted(result["En"] for result in outcome["points"][0]["results"])
        assert scores == pytest.approx(SCORES[outcome["rules"]["method"]], abs=5e-5)
        assert digest(pilot.get(final + "/report?format=xlsx&lang=zh")) == facts["report_sha256"]
        assert lab.get(f"{final}/attachments/{lab.items(final + '/attachments')[0]['id']}") == RAW_RECORD[1]
        (folder / "evidence.zip").write_bytes(pilot.get(final + "/evidence"))
        assert_verifies(folder / "evidence.zip", facts)

        assert lab.get(running + "/saved-draft")["content"]["value"] == "-1.10"
        assert lab.post(running + "/submissions", submission("-1.0", "1.0"))["revision"] == 2
        for step in ("/close", "/evaluations", "/draft", "/publish"):
            pilot.post(running + step)


def test_the_database_opens(release, shared_app, tmp_path):
    with zipfile.ZipFile(release / "database.zip") as archive:
        archive.extractall(tmp_path)
    assert_whole(shared_app, f"sqlite:///{tmp_path}/bidui.db", facts_of(release), tmp_path)


def test_the_backup_restores(release, shared_app, database_url, tmp_path):
    with closing(Database(database_url)) as database, (release / "backup.zip").open("rb") as backup:
        restore_backup(database, backup)
    assert_whole(shared_app, database_url, facts_of(release), tmp_path)


def test_the_evidence_verifies(release):
    assert_verifies(release / "evidence.zip", facts_of(release))
