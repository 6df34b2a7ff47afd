"""What documents and pages call the fields of a protocol and of its parts, and the choices in them."""

from collections.abc import Mapping
from datetime import datetime
from typing import get_args

from comparison import evaluation
from comparison.language import Message, translator
from comparison.protocol import Protocol
from comparison.protocol.demands import ATTACHMENT_TITLES
from comparison.protocol.presentation import OptionalSection
from comparison.uncertainty.distributions import Distribution
from comparison.weighing.terms import DISTRIBUTIONS

_ = translator("reports")

FIELD_TITLES = evaluation.FIELD_TITLES | {
    "title": _("Title"),
    "number": _("Document number"),
    "organiser": _("Organiser"),
    "purpose": _("Purpose"),
    "artifact": _("Artifact"),
    "measurand": _("Measurand"),
    "sign": _("Quantity reported"),
    "regulation": _("Governing regulation"),
    "procedure": _("Measurement method"),
    "chapters": _("The pilot's chapters and annexes"),
    "points": _("Points of the comparison"),
    "preset": _("Kind of instrument"),
    "in_service": _("In-service error limits"),
    "budget_required": _("Budget required"),
    "sheet": _("Record sheet"),
    "budget_attachable": _("Budget accepted as an attached document"),
    "required_components": _("Required components"),
    "required_attachments": _("Required attachments"),
    "U_ranges": _("Range of U"),
    "low": _("Lower limit"),
    "high": _("Upper limit"),
    "round_upward": _("Uncertainties rounded upward"),
    "circulation": _("Circulation"),
    "venue": _("Venue"),
    "deadline": _("Deadline"),
    "time_zone": _("Time zone"),
    "disclosure": _("Disclosure of names"),
    "illustrative": _("Illustrative data"),
    "loops": _("Loops"),
    "artifacts": _("Artifacts"),
    "abandoned_points": _("Abandoned points"),
    "max": _("Maximum capacity Max"),
    "ranges": _("Lower partial ranges"),
    "name": _("Name"),
    "maker": _("Manufacturer"),
    "model": _("Model"),
    "serial": _("Serial number"),
    "description": _("Description"),
    "class": _("Accuracy class"),
    "unit": _("Unit"),
    "load": _("Nominal value"),
    "direction": _("Direction"),
    "mpe": _("MPE"),
    "lab": _("Laboratory"),
    "labs": _("Laboratory"),
    "point": _("Point"),
    "reason": _("Reason"),
}
CHOICE_TITLES: dict[str, Mapping[str, Message]] = {
    **evaluation.CHOICE_TITLES,
    "sign": {
        "error": _("The error of indication: the indication minus the true value."),
        "correction": _("The correction: the true value minus the indication."),
        "value": _("The measured value of the quantity."),
    },
    "circulation": {
        "fixed-site": _("Fixed site: the artifact stays in one place, and the laboratories come to it."),
        "ring": _("Ring: the artifact passes from one laboratory to the next, and then returns to the pilot."),
        "star": _("Star: the artifact returns to the pilot after each laboratory."),
        "petal": _("Petal: the artifact travels in several loops, and returns to the pilot after each."),
    },
    "direction": {
        "loading": _("Loading"),
        "unloading": _("Unloading"),
        "rising": _("Rising"),
        "falling": _("Falling"),
        "forward": _("Forward"),
        "reverse": _("Reverse"),
    },
    "required_attachments": ATTACHMENT_TITLES,
    "disclosure": {"codes": _("Under codes"), "names": _("Under names")},
}
TEST_TITLES = {
    "stability": _("Stability test"),
    "homogeneity": _("Homogeneity test"),
    "repeatability": _("Repeatability test"),
    "transport": _("Transport test"),
}
SIGNATORY_TITLES = {"prepared": _("Prepared by"), "reviewed": _("Reviewed by"), "approved": _("Approved by")}
SECTION_TITLES: dict[OptionalSection, Message] = {
    "equipment": _("The laboratories' standards and conditions"),
    "circulation": _("Schedule and handovers"),
    "interpretation": _("Advice on interpreting the verdicts"),
    "charts": _("Charts of the results"),
    "statistics": _("Appendix: formulas and tests of consistency"),
    "pairs": _("Appendix: agreement between pairs of laboratories"),
    "methods": _("Appendix: dependence on the method"),
    "budget-checks": _("Appendix: checks of the uncertainty budgets"),
    "budgets": _("Appendix: components of every budget"),
    "causes": _("Appendix: precision and pairs of points"),
}
SHEET_TITLES = {
    "inputs": _("Input quantities"),
    "symbol": _("Symbol"),
    "unit": _("Unit"),
    "by": _("Given by"),
    "each": _("How often"),
    "count": _("Readings in a series"),
    "model": _("Measurement model"),
    "result_unit": _("Unit of the result"),
    "nominal": _("Input that is the nominal value"),
    "runs": _("Number of runs"),
    "limit": _("Error limit"),
    "step": _("Step of the readings"),
    "repeatability": _("Repeatability"),
    "method": _("Method"),
    "of": _("The result is"),
    "larger_of": _("Larger-of group"),
    "components": _("Uncertainty components"),
    "input": _("Acts on"),
    "way": _("Stated as"),
    "size": _("Size"),
    "distribution": _("Distribution"),
    "k": _("Factor k"),
    "p": _("Probability p"),
    "beta": _("Trapezoid's β"),
    "dof": _("Degrees of freedom"),
    "value": _("Estimate"),
    "relative": _("Relative size"),
    "type": _("Type of evaluation"),
    "sensitivity": _("Sensitivity coefficient"),
    "stated_u": _("Stated standard uncertainty"),
    "description": _("Description"),
}
SHEET_CHOICES: dict[str, Mapping[str, Message]] = {
    "by": {"lab": _("Each laboratory"), "pilot": _("The pilot")},
    "each": {"run": _("Each run"), "point": _("Each point"), "record": _("Once in the record")},
    "way": {
        "half_width": _("Half-width a"),
        "U": _("Expanded uncertainty U"),
        "u": _("Standard uncertainty u"),
        "readings": _("Series of readings"),
    },
    "distribution": {name: DISTRIBUTIONS[name] for name in get_args(Distribution)},
    "method": {"bessel": _("Bessel's formula"), "range": _("Range method")},
    "of": {"mean": _("The mean of the readings"), "single": _("A single reading")}
    | {str(number): _("A mean of {number} readings", number=number) for number in range(2, 11)},
    "relative": {"True": _("Yes")},
}


def nominal_title(protocol: Protocol | None) -> Message:
    """What a point's nominal value is called: a scale's is its load."""
    return _("Load") if protocol and protocol.is_scale else FIELD_TITLES["load"]


BEIJING_TIME = _("Beijing time")
_BEIJING_ZONES = ("Asia/Shanghai", "Asia/Chongqing", "Asia/Chungking", "Asia/Harbin", "PRC")


def zone_title(protocol: Protocol, moment: datetime) -> Message | str:
    """The protocol's time zone, as a paper names it at that moment."""
    if protocol.time_zone in _BEIJING_ZONES:
        return BEIJING_TIME
    return f"{protocol.time_zone}, UTC{protocol.local(moment).isoformat()[-6:]}"
