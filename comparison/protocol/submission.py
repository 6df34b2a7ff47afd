"""What a lab sends: its results, each with its budget, and the circumstances of the measurement."""

from datetime import date

from pydantic import Field

from comparison.protocol.definition import MAX_POINTS
from comparison.quantities.validation import Lenient, Line, Name, Number, Positive, Prose, Unit
from comparison.uncertainty.fields import Dof
from comparison.weighing.budgets import Budget

__all__ = ["Circumstances", "Result", "Submission"]


class Result(Lenient):
    """The result at one point. What the lab states is what is scored; what it leaves out comes from its budget."""

    point: Name = Field(examples=["15 kg"])
    value: Number | None = Field(None, examples=["-1.0"], description="If absent, computed from the budget.")
    unit: Unit | None = Field(None, examples=["g"], description="If absent, the point's.")
    U: Positive | None = Field(None, examples=["1.3"], description="If absent, computed from the budget.")
    k: Positive | None = Field(None, examples=[2], description="If absent beside a stated U, 2, with a finding.")
    U_unit: Name | None = Field(None, description="If absent, that of the value.")
    dof: Dof | None = Field(None, description="Effective degrees of freedom: a number, or “inf”.")
    claimed_U: Positive | None = Field(
        None, description="The U (k = 2) of the lab's CMC or its standard's certificate, in the unit of U. Not scored."
    )
    budget: Budget | None = None
    artifact: Name | None = Field(None, description="If absent, the submission's.")
    loop: Name | None = Field(None, description="If absent, the submission's. A linking lab reports in several.")


class Circumstances(Lenient):
    measured_on: date | None = None
    conditions: Prose = Field("", description="Temperature, humidity and the like.")
    standards: Prose = Field("", description="The standards used, and their traceability.")
    certificate_number: Line = Field("", description="Of the certificate of the lab's measurement standard.")
    certificate_expires: date | None = Field(None, description="The last day on which that certificate is valid.")
    contact: Prose = Field("", description="The contact person, telephone and address, for the lab's report.")
    notes: Prose = ""
    artifact: Name | None = Field(None, description="Which artifact was measured, where there are several.")
    loop: Name | None = Field(None, description="Which loop the lab was in, where there are several.")


# Which of them a form reads as dates.
DATES = ("measured_on", "certificate_expires")


class Submission(Circumstances):
    """A lab may leave out a point."""

    results: list[Result] = Field(min_length=1, max_length=MAX_POINTS)

    @property
    def cites_attachment(self) -> bool:
        """Whether a document comes with the results. Only a submission that is lodged can cite one."""
        return False
