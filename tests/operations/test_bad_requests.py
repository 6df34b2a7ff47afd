"""Schemathesis against our own OpenAPI description: no 500, and no answer that the description does not allow.

Each operation is called by someone who may call it, in a phase that allows it, with the ids of real rows.
"""

import os
from contextlib import closing

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, assume, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from comparison.store.database import Database
from tests.support import lifetime
from tests.support.audits import busy_audit
from tests.support.databases import contents, copy_database, empty_database, engine_of
from tests.support.designs import DESIGN
from tests.support.sealed import scan, upload
from tests.support.server import FULL
from tests.support.site import submission

EXAMPLES = int(os.environ.get("BIDUI_TEST_EXAMPLES", "12" if FULL else "1"))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
TABLES = {
    "action_id": "corrective_actions",
    "attachment_id": "attachments",
    "check_id": "stability_checks",
    "comment_id": "comments",
    "appeal_id": "comments",
    "entry_id": "outside_comparisons",
    "evaluation_id": "evaluations",
    "handover_id": "handovers",
    "member_id": "members",
    "paper_id": "sealed_papers",
    "recheck_id": "rechecks",
    "request_id": "change_requests",
    "sheet_id": "saved_sheets",
    "submission_id": "revisions",
}
PLACES = {"version": [1], "paper": ["report", "protocol"], "index": [0]}
# Names that chance would never find, and without which an action stops at its first check.
NAMES = {"point": "15 kg", "unit": "g", "lab": "Lab Birch", "counterpart": "Lab Birch", "organisation": "Office"}
NAMES |= {"deadline": "2150-01-01T08:00", "time_zone": "Asia/Shanghai"}


def comparisons_by_phase(site):
    homes = {phase: site.comparison(phase) for phase in ("planning", "draft")}
    homes |= {"closed": site.comparison("evaluated"), "final": lifetime.busy_comparison(site)}
    homes["open"] = lifetime.busy_comparison(site, "submitted")
    site.birch.post(homes["open"] + "/change-requests", {"reason": "A slip", "submission": submission("1.0", "2.0")})
    site.pilot.post(site.member(homes["open"], site.alder) + "/rechecks")
    site.alder.post(homes["open"] + "/attachments", files={"file": lifetime.RAW_RECORD})
    homes["cancelled"] = site.comparison("submitted")
    site.pilot.post(homes["cancelled"] + "/cancel", {"reason": "A broken scale"})
    site.third.post(homes["final"] + "/appeals", {"text": "A doubt"})
    site.pilot.post(site.member(homes["final"], site.third) + "/retests", {"reason": "New weights"})
    site.pilot.post(homes["final"] + "/sealed-report", **upload(scan()))
    site.pilot.post(
        "/me/outside-comparisons", {"title": "Weights", "pilot": "A", "on": "2026-03-05", "outcome": "passed"}
    )
    homes["audit"] = busy_audit(site)
    site.pilot.post("/sheets", DESIGN)
    site.pilot.post("/me/tokens", {"name": "spare"})
    return {phase: home.rpartition("/")[2] for phase, home in homes.items()}


class Stage:
    """Who calls an operation, and on what."""

    def __init__(self, site, database_url):
        self.site, self.admin = site, site.add_user("Office", admin=True, organizer=True)
        self.comparisons = comparisons_by_phase(site)
        self.rows = contents(database_url)

    def casts(self, definition):
        """Pairs of a caller and a comparison's id."""
        site = self.site
        callers = {"pilot": [site.pilot], "reviewer": [site.reviewer], "participant": [site.alder, site.third]}
        of_audits = definition["tags"][0].startswith("measurement-audits")
        return [
            (caller, self.comparisons["audit" if of_audits else phase])
            for role, phases in definition.get("x-phases", {}).items()
            for caller in callers[role]
            for phase in phases
        ] or [(self.admin, None), (site.pilot, None)]

    def ids(self, name, comparison_id):
        if name == "comparison_id":
            return [comparison_id]
        if name in PLACES:
            return PLACES[name]
        rows = self.rows[TABLES.get(name) or name.removesuffix("_id") + "s"]
        rows = [row for row in rows if row.get("comparison_id") == comparison_id and row.get("name") != "test"]
        return [row["id"] for row in sorted(rows, key=lambda row: (row["created_at"], row.get("name")))]


def with_real_names(body):
    if isinstance(body, dict):
        return {key: NAMES.get(key) or with_real_names(value) for key, value in body.items()}
    return [with_real_names(item) for item in body] if isinstance(body, list) else body


def send(site, caller, case):
    request = case.as_transport_kwargs(base_url=str(site.client.base_url))
    request["headers"]["Authorization"] = f"Bearer {caller.token}"
    prepared = requests.Request(**request).prepare()
    assume(len(prepared.url) < 65_000)  # The client sends no longer one.
    headers = {name: value.encode("latin-1") for name, value in prepared.headers.items()}
    return site.client.request(prepared.method, prepared.url, content=prepared.body, headers=headers)


def fuzz(stage, operation):
    """Returns the statuses that came back."""
    modes = [operation.as_strategy(mode) for mode in schemathesis.GenerationMode]
    statuses = set()

    @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(st.one_of(modes), st.sampled_from(stage.casts(operation.definition.raw)), st.integers(0, 7))
    def call(case, cast, variety):
        caller, comparison_id = cast
        for name in case.path_parameters or ():
            if variety < 7 and (ids := stage.ids(name, comparison_id)):
                case.path_parameters[name] = ids[variety % len(ids)]
        if variety % 2 == 0:
            case.body = with_real_names(case.body)
        answer = send(stage.site, caller, case)
        statuses.add(answer.status_code)
        case.validate_response(answer, checks=CHECKS)

    call()
    return statuses


@pytest.mark.long
def test_no_request_breaks_the_server_or_its_description(site, database_url, tmp_path):
    stage, app = Stage(site, database_url), site.client.app
    site.database.close()
    operations = [found.ok() for found in schemathesis.openapi.from_dict(app.openapi()).get_all_operations()]
    statuses = {}
    with empty_database(engine_of(database_url), tmp_path) as copy:
        for operation in operations:
            # One operation must not close the comparison on the next.
            copy_database(database_url, copy)
            with closing(Database(copy)) as app.state.database:
                statuses[operation.label] = fuzz(stage, operation)
    served = [label for label, found in statuses.items() if min(found) < 300]
    # Chance gives no real file, and seldom a whole submission.
    assert len(served) > len(operations) * (2 / 3 if FULL else 0.5), statuses
