"""A good request with one value at a time replaced by a hostile one. This reaches deeper than a random body does."""

import json
import random

import pytest

from api.routes import bodies
from tests.support.server import FULL

HOSTILE = [
    *("null", "true", '""', "[]", "{}", "[null]", "0", "-1", "1e60", "1e-60", "1e9999", "9" * 60, "NaN"),
    *(r'"\u0000"', r'"\ud800"', r'{"\ud800": 1}', r'["\u0000"]', '"😀"'),
    *('"0001-01-01"', '"9999-12-31T23:59:59-23:59"'),
]
RULES = {"method": "mean", "instability": "0.1", "exclusions": [{"lab": "Lab Birch", "reason": "A doubt"}]}
REQUESTS = {
    "definition": ("pilot", None, "/comparisons", bodies.DEFINITION),
    "check": ("pilot", "open", "/stability-checks", {"point": "15 kg", "on": "2026-03-01", "value": "1", "u": "1"}),
    "rules": ("pilot", "closed", "/evaluations/trial", RULES),
    **{name: ("alder", "open", "/submissions", example["value"]) for name, example in bodies.SUBMISSIONS.items()},
}
HOLE = "\N{OBJECT REPLACEMENT CHARACTER}"


def with_a_hole(content):
    """Each copy of `content` that has one of its parts replaced by HOLE."""
    yield HOLE
    if isinstance(content, dict):
        yield from (content | {key: part} for key in content for part in with_a_hole(content[key]))
    elif isinstance(content, list):
        yield from ([part, *content[1:]] for part in with_a_hole(content[0]))


@pytest.mark.parametrize("kind", REQUESTS)
def test_a_hostile_value_is_taken_or_refused(site, kind):
    role, phase, path, body = REQUESTS[kind]
    scale = {key: bodies.PROTOCOL[key] for key in ("artifact", "points")} if kind == "record" else {}
    caller, path = getattr(site, role), (site.comparison(phase, **scale) if phase else "") + path
    caller.post(path, body)
    texts = [json.dumps(copy).replace(json.dumps(HOLE), value) for copy in with_a_hole(body) for value in HOSTILE]
    for text in texts if FULL else random.Random(0).sample(texts, 30):
        answer = caller.request("POST", path, content=text, headers={"Content-Type": "application/json"})
        assert answer.status_code in (200, 201, 422), text
        assert answer.is_success or answer.json()["detail"], text
