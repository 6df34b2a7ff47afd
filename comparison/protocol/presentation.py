"""How the pilot shapes its papers: who signs them, what it declares, and which sections the report has."""

from typing import Literal

from pydantic import Field

from comparison.quantities.validation import Line, Model, Name, Prose

# Results, exclusions, changes, departures and conclusions are not among these: no report is without them.
OptionalSection = Literal[
    "equipment",
    "circulation",
    "interpretation",
    "charts",
    "statistics",
    "pairs",
    "methods",
    "budget-checks",
    "budgets",
    "causes",
]
USUAL_SECTIONS: tuple[OptionalSection, ...] = (
    "equipment",
    "circulation",
    "interpretation",
    "charts",
    "statistics",
    "budget-checks",
)


class Signatories(Model):
    """Each is a name, perhaps with a post. It is printed beside the line for the signature."""

    prepared: Line = Field("", max_length=60)
    reviewed: Line = Field("", max_length=60)
    approved: Line = Field("", max_length=60)


class AdvanceTests(Model):
    """What the tests of the artifact before the round showed (计量比对管理办法, article 10)."""

    stability: Prose = ""
    homogeneity: Prose = ""
    repeatability: Prose = ""
    transport: Prose = ""


class LabRemark(Model):
    """The pilot's words on one lab. Of the participants, only that lab reads them."""

    lab: Name
    problems: Prose = ""
    advice: Prose = ""


class Presentation(Model):
    contact: Prose = Field("", max_length=500, description="The pilot's address, telephone and contact person.")
    signatories: Signatories = Signatories()
    advance_tests: AdvanceTests = AdvanceTests()
    traceability: Prose = Field("", description="How the reference value is traceable.")
    outsourced: Prose = Field("", description="What others did for the pilot, such as transport or calibration.")
    remarks: list[LabRemark] = Field([], max_length=5000)
    sections: list[OptionalSection] = Field(list(USUAL_SECTIONS), description="The optional sections to print.")
