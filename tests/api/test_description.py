import json
import re

from api.routes.bodies import SUBMISSIONS
from api.routes.naming import with_plain_names
from comparison.findings import FindingRecord
from comparison.store.shapes import CheckRow
from comparison.uncertainty.shapes import BudgetRecord, CheckedRecord
from comparison.workflow.results.submissions import CheckedResult


def test_the_description_knows_every_key_of_a_checked_result(site):
    schemas = site.client.get("/openapi.json").json()["components"]["schemas"]
    for name, shape in (
        ("FindingView", FindingRecord),
        ("BudgetRecord", BudgetRecord),
        ("CheckedResult", CheckedRecord),
    ):
        assert schemas[name]["properties"].keys() == shape.__annotations__.keys()
    assert {"$ref": "#/components/schemas/BudgetRecord"} in schemas["CheckedResult"]["properties"]["budget"]["anyOf"]
    assert schemas["FindingRecord"]["properties"]["message"]["type"] == "string"
    assert schemas["ComponentRecord"]["properties"]["label"]["type"] == "string"

    trial = site.alder.post(site.comparison("open") + "/submissions/check", SUBMISSIONS["raw_readings"]["value"])
    (result,) = trial["results"]
    assert set(schemas["BudgetRecord"]["required"]) <= result["budget"].keys() <= BudgetRecord.__annotations__.keys()


def test_a_views_own_fields_are_required_and_its_records_optional_keys_are_not(site):
    schemas = site.client.get("/openapi.json").json()["components"]["schemas"]
    assert set(schemas["CheckRow"]["required"]) == CheckRow.__required_keys__
    assert "stage" in schemas["CheckRow"]["properties"].keys() - schemas["CheckRow"]["required"]
    assert {"needs_reason", "stops"} <= set(schemas["ReadinessItem"]["required"])  # Both have defaults.
    assert schemas["FindingView"]["required"] == ["code", "message"]


def test_a_stored_budget_is_passed_on_as_it_is():
    budget = {"since_dropped": 1, "k": 2, "kind": "general"}
    figures = {"point": "P", "unit": "g", "value": "1", "U": "1", "k": "2", "computed": False}
    view = CheckedResult.model_validate(figures | {"budget": budget, "findings": []})
    assert json.dumps(budget, separators=(",", ":")) in view.model_dump_json()


def test_every_name_is_plain_and_unique(site):
    description = site.client.get("/openapi.json").json()
    operations = [operation for path in description["paths"].values() for operation in path.values()]
    schemas = description["components"]["schemas"]
    for names in ([each["operationId"] for each in operations], [each["title"] for each in schemas.values()]):
        assert len({name.lower() for name in names}) == len(names) > 150
        assert [name for name in names if not re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name)] == []
    assert all(re.fullmatch("[a-z-]+", tag) for each in operations for tag in each["tags"])
    assert set(re.findall(r'"#/components/schemas/([^"]+)', json.dumps(description))) <= schemas.keys()


def test_names_that_clash_are_told_apart():
    def answer(schema):
        return {"operationId": "read", "tags": ["my-tag"], "schema": {"$ref": f"#/components/schemas/{schema}"}}

    generated = ["a__x__Link", "b__x__Link", "c__Link-Input", "Page_Link_", "PageLink"]
    paths = {name: {"get": answer(name)} for name in generated}
    named = with_plain_names({"paths": paths, "components": {"schemas": {name: {"was": name} for name in generated}}})
    assert [path["get"]["operationId"] for path in named["paths"].values()][:3] == [
        "read",
        "my_tag_read",
        "my_tag_read2",
    ]
    assert set(named["components"]["schemas"]) == {"AXLink", "BXLink", "LinkIn", "PageLink", "PageLink2"}
    for name, path in named["paths"].items():
        assert named["components"]["schemas"][path["get"]["schema"]["$ref"].rpartition("/")[2]]["was"] == name


def test_the_documentation_opens_on_a_labs_calls(site):
    paths = site.client.get("/docs/openapi.json").json()["paths"]
    assert [path.rpartition("/")[2] for path in paths] == [
        "comparisons",
        "form",
        "check",
        "submissions",
        "my-result",
        "protocol",
    ]
    assert sum(map(len, paths.values())) == 6
