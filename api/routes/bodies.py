"""Small request bodies, and the examples that the API's documentation shows. The examples are illustrative."""

from collections.abc import Mapping
from typing import Annotated

from fastapi import Header
from fastapi.openapi.models import Example

from comparison.quantities.validation import Model, Name, Prose, Reason

IdempotencyKey = Annotated[
    str | None,
    Header(pattern="^[ -~]{1,200}$", description="A retry with the same key gets the first answer, and adds nothing."),
]


class Text(Model):
    text: Reason


class WithReason(Model):
    reason: Reason


class WithOptionalReason(Model):
    reason: Prose = ""


class Named(Model):
    name: Name


def examples(**bodies: Mapping[str, object]) -> dict[str, Example]:
    return {name: Example(value=body) for name, body in bodies.items()}


PROTOCOL = {
    "title": "Price scale comparison",
    "artifact": {
        "name": "Price scale",
        "model": "SC II100",
        "serial": "0001",
        "class": "III",
        "max": 15000,
        "e": 5,
        "unit": "g",
    },
    "points": [{"name": "15 kg", "unit": "g", "load": 15000}],
    "method": "auto",
    "deadline": "2027-03-31T17:00",
}
DEFINITION = PROTOCOL | {"participants": ["Lab Alder", "Lab Birch"], "reviewers": ["Accreditor"]}
_GENERAL = {
    "kind": "general",
    "unit": "g",
    "components": [
        {"name": "weights", "half_width": "0.75", "distribution": "rectangular"},
        {"name": "resolution", "u": "0.144"},
        {"name": "eccentricity", "u": "0.433"},
    ],
}
_RAW = {
    "kind": "weighing",
    "unit": "g",
    "instrument": {"max": 15000, "e": 5, "class": "III"},
    "load": 15000,
    "reading": {"indication": 15000, "added": "3.5"},
    "weights": [{"nominal": "5 kg", "class": "M1", "count": 3}],
    "repeatability": {"method": "range", "readings": ["7499.5", "7499.5", "7500.0"]},
    "eccentricity": {"load": 5000, "centre": 5000, "positions": ["4999.5", "5000", "4999.5", "4999.5"]},
}
_RECORD = {
    "weight_class": "M1",
    "repeatability": _RAW["repeatability"],
    "eccentricity": _RAW["eccentricity"],
    "points": [{"point": "15 kg", "reading": _RAW["reading"], "weights": "3 × 5 kg"}],
}
SUBMISSIONS = examples(
    record={"record": _RECORD, "measured_on": "2026-03-05"},
    stated={"results": [{"point": "15 kg", "value": "-1.0", "unit": "g", "U": "1.3", "k": 2, "budget": _GENERAL}]},
    raw_readings={"results": [{"point": "15 kg", "budget": _RAW}], "measured_on": "2026-03-05"},
)
