"""The demo: a fixed-site comparison on an SC II100 price scale.

One participant's record is restated from its published account, with its misprinted P at 15 kg. The other labs, the
pilot, the dates and the serial number are illustrative.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from comparison.language import Message, translator

_ = translator("demo")

PILOT = _("Illustrative Pilot Institute")
REVIEWER = _("Illustrative Accreditation Body")
POINTS = (_("2.5 kg loading"), _("15 kg"), _("2.5 kg unloading"))
_LOADS = (2500, 15000, 2500)
_WEIGHTS = ("2 × 1 kg + 500 g", "2 × 5 kg + 5 × 1 kg", "2 × 1 kg + 500 g")
# The pilot's checks: the day of the comparison, and the error at each point in g.
CHECKS = ((0, "-0.5 -1.0 -0.5"), (5, "-0.5 -0.5 -0.5"), (10, "-0.5 -1.0 -0.5"))


@dataclass(frozen=True)
class Lab:
    """A lab and its raw record.

    Readings are the small weights ΔL, in g, added until the display stepped. Eccentricity begins at the centre.
    """

    name: Message
    weighing: str
    repeatability: str
    eccentricity: str
    conditions: str
    misprinted_P: str | None = None


def _invented(letter: str, *record: str) -> Lab:
    return Lab(_("Illustrative Lab {letter}", letter=letter), *record)


LABS = (
    Lab(_("Published participant"), "3.0 3.5 3.0", "3.0 " * 10, "2.5 3.0 2.5 3.0 3.0", "21.5 °C, 61.9 % RH", "14299.0"),
    _invented("A", "3.0 3.0 3.0", "3.0 3.0 2.5 3.0 3.0 3.0 2.5 3.0 3.0 3.0", "3.0 3.0 3.5 3.0 2.5", "21.2 °C, 58 % RH"),
    _invented("B", "3.0 4.0 3.5", "3.5 3.0 3.0 3.5 2.5 3.0 3.5 3.0 3.0 3.5", "3.0 3.5 3.0 3.0 3.5", "20.8 °C, 55 % RH"),
    _invented("C", "2.5 3.5 3.0", "2.5 3.0 3.0 2.5 3.5 3.0 2.5 3.0 3.0 2.5", "2.5 3.0 3.5 2.5 3.0", "21.9 °C, 60 % RH"),
    _invented("D", "3.0 3.5 3.0", "3.0 3.0 3.0 3.5 3.0 3.0 3.0 3.0 3.0 3.0", "3.0 2.5 3.0 3.0 3.0", "21.4 °C, 63 % RH"),
    _invented("E", "3.0 1.0 3.0", "2.0 2.0 2.5 2.0 2.0 2.0 2.5 2.5 2.0 2.0", "2.0 2.5 2.0 2.5 2.0", "22.1 °C, 57 % RH"),
    _invented("F", "3.5 4.0 3.0", "3.0 3.5 3.5 3.0 4.0 3.5 3.0 3.5 3.0 3.0", "3.0 3.5 4.0 3.0 3.5", "21.0 °C, 59 % RH"),
    _invented("G", "3.0 3.0 3.0", "3.0 2.5 3.0 3.0 3.0 3.5 3.0 3.0 3.0 3.0", "3.0 3.0 2.5 3.5 3.0", "21.6 °C, 62 % RH"),
)
FAILING_LAB = LABS[5]
NARRATIVE = {
    "analysis": _(
        "The one unsatisfactory result is at the maximum load, and the same laboratory agrees with the others at "
        "2.5 kg. An error that grows with the load points to the weights rather than to the reading."
    ),
    "advice": _("Illustrative Lab E should have its 5 kg weights recalibrated, then repeat the measurement at 15 kg."),
}


def definition() -> dict[str, object]:
    """The request that defines the comparison, with its messages not yet in one language."""
    directions = ("loading", "loading", "unloading")
    return {
        "title": _("Comparison of price-computing scale verification"),
        "number": "DEMO-1",
        "purpose": _(
            "To establish whether the laboratories obtain the same errors of indication on one price scale, within "
            "the uncertainties that they claim. The record of the published participant is real; "
            "all others are illustrative."
        ),
        "artifact": {
            "name": _("Price-computing scale"),
            "maker": _("Bizerba, Shanghai"),
            "model": "SC II100",
            "serial": "DEMO-0001",
            "class": "III",
            "max": 15000,
            "e": 5,
            "d": 5,
            "unit": "g",
        },
        "measurand": _("Error of indication"),
        "regulation": "JJG 539-2016",
        "procedure": _(
            "Each laboratory measures the scale in the pilot's laboratory with its own M1 weights, by the "
            "changeover method. Repeatability is tested with ten readings at 7.5 kg, and eccentricity at 5 kg."
        ),
        "points": [
            {"name": name, "unit": "g", "load": load, "direction": direction}
            for name, load, direction in zip(POINTS, _LOADS, directions, strict=True)
        ],
        "preset": "price-scale",
        "required_components": ["weights", "repeatability", "resolution", "eccentricity"],
        "illustrative": True,
        "participants": [lab.name for lab in LABS],
        "reviewers": [REVIEWER],
    }


def _readings(loads: Sequence[int], added: str) -> list[dict[str, object]]:
    return [{"indication": load, "added": weight} for load, weight in zip(loads, added.split(), strict=True)]


def raw_record(lab: Lab) -> dict[str, object]:
    """A lab's record as `comparison.protocol.raw_record` takes it, once its messages are in one language."""
    weighing = _readings(_LOADS, lab.weighing)
    if lab.misprinted_P:
        weighing[1]["stated"] = lab.misprinted_P
    centre, *corners = _readings([5000] * 5, lab.eccentricity)
    return {
        "weight_class": "M1",
        "repeatability": {"load": 7500, "readings": _readings([7500] * 10, lab.repeatability)},
        "eccentricity": {"load": 5000, "centre": centre, "positions": corners},
        "points": [
            {"point": point, "reading": reading, "weights": weights}
            for point, reading, weights in zip(POINTS, weighing, _WEIGHTS, strict=True)
        ],
        "conditions": lab.conditions,
        "standards": _("Class M1 weights, 500 g to 5 kg"),
    }
