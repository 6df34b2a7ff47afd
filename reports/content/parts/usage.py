"""Which formulas an evaluation used at each point, or a protocol plans to use."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from comparison.dossier.round import Dossier
from comparison.evaluation import METHODS
from comparison.evaluation.record.shapes import Adjustment, Cause, Formulas, PointRecord, cause_of
from comparison.evaluation.rules import GIVEN, figure_at
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.terms import step_at
from reports.content.parts.figures import amount, brief
from reports.content.parts.reading import at_points, points_of
from reports.document import Paragraph
from reports.text import Words

_ = translator("reports")


@dataclass(frozen=True)
class Usage:
    """The formulas at one point, under the names that an evaluation's record gives them."""

    point: str
    method: str
    formulas: Formulas
    unsteady: bool
    tested: bool = True
    tau: bool = False
    batch: bool = False
    screened: bool = True
    steps: Sequence[Words] = ()  # Of the readings, where they set a floor on u_e.
    causes: Collection[Cause | None] = ()  # Of the inconclusive verdicts that there are, or in a protocol may be.

    @property
    def given(self) -> bool:
        return self.method in GIVEN

    @property
    def adjustments(self) -> list[Adjustment]:
        return self.formulas["corrections"]

    @property
    def joint(self) -> bool:
        return self.formulas.get("loops") == "joint"


def used(dossier: Dossier) -> list[Usage]:
    """The formulas that the evaluation used, point by point."""
    return [
        Usage(
            point["point"],
            point["reference"]["method"],
            point["formulas"],
            unsteady=bool(point["u_e"]),
            tested=point["consistency"]["chi2"] is not None,
            tau=any(result["En_tau"] is not None for result in point["results"]),
            batch="artifact" in point and bool(point["artifact"]["homogeneity"]),
            screened=sum(result["exclusion"] != "pilot" for result in point["results"]) >= 3,
            steps=steps_used([point]),
            causes={cause_of(result) for result in point["results"]},
        )
        for point in points_of(dossier)
    ]


def steps_used(points: Sequence[PointRecord]) -> list[Words]:
    return [amount(brief(point["q"]), point["unit"]) for point in points if "q" in point]


def steps_planned(protocol: Protocol) -> list[Words]:
    """The step at each point where the pilot states no instability."""
    unstated = [point for point in protocol.points if figure_at(protocol.instability, point.name) is None]
    return [amount(brief(float(step)), point.unit) for point in unstated if (step := step_at(protocol, point))]


def planned(protocol: Protocol) -> list[Usage]:
    """The formulas that a protocol's rules call for, as one usage for all points."""
    basis, drift = protocol.basis, protocol.stability == "drift"
    method = METHODS.get(basis)
    looped = len(protocol.loops) > 1 or (len(protocol.artifacts) > 1 and not protocol.homogeneity)
    correlated = bool(protocol.correlations or drift or looped) and (method is None or method.correlated)
    formulas: Formulas = {
        "u_ref": "spread" if basis == "mean" and protocol.mean_uncertainty == "spread" else "method",
        "en": protocol.en,
        "covariance": correlated or basis == "linked",
        "sigma": None,
        "u_e": None,
        "corrections": ["drift"] if drift else [],
        "U_pass": "recomputed",  # No document shows it.
        "scatter": drift,
    }
    if protocol.instability is not None:
        formulas["u_e"] = "given"
    elif protocol.stability == "range":
        formulas["u_e"] = "range"
    if looped:
        formulas["corrections"].append("loops")
        formulas["loops"] = "joint" if method and method.joint else "links"
    steps = steps_planned(protocol)
    unsteady = any((formulas["u_e"], protocol.homogeneity, drift, steps))
    causes: list[Cause] = ["uncertainty-implausible", "reference-implausible"]
    if basis == "auto":
        causes += ["no-consensus", "pair-disagrees"]
    return [Usage("", basis, formulas, unsteady, batch=protocol.homogeneity, steps=steps, causes=causes)]


def where(these: Sequence[Usage], usages: Sequence[Usage]) -> Paragraph | None:
    """Introduce what holds at only some of the points."""
    if len(these) == len(usages):
        return None
    return Paragraph(_("At {points}:", points=at_points([usage.point for usage in these])))
