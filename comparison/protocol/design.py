"""A record sheet with its points, apart from any comparison: what a template proposes, and what is saved for reuse."""

from typing import Self

from pydantic import Field, model_validator

from comparison.language import Language
from comparison.protocol.definition import MAX_POINTS, Point, Protocol
from comparison.quantities.validation import Line, Model, Name, validate
from comparison.sheets.library import template
from comparison.sheets.plan import SheetPlan, proposed_plan
from comparison.uncertainty.setting import Sign


class Design(Model):
    """The parts of a protocol that belong with its record sheet."""

    title: Name = Field(description="Usually the kind of instrument.")
    measurand: Line = ""
    sign: Sign = "error"
    regulation: Line = ""
    points: list[Point] = Field(min_length=1, max_length=MAX_POINTS)
    sheet: SheetPlan

    @model_validator(mode="after")
    def _makes_a_protocol(self) -> Self:
        self.protocol()
        return self

    def protocol(self) -> Protocol:
        return validate(Protocol, dict(self) | {"artifact": {"name": self.title}})


def template_design(name: str, language: Language) -> Design:
    chosen = template(name, language)
    plan, points = proposed_plan(name, language)
    return Design(
        title=str(chosen.title),
        measurand=str(chosen.measurand),
        sign=chosen.sign,
        regulation=chosen.regulation,
        points=[
            validate(Point, point._asdict() | {"direction": proposed.direction})
            for point, proposed in zip(points, chosen.points, strict=True)
        ],
        sheet=plan,
    )
