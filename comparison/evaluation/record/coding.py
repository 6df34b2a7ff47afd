"""A record as participants may read it: labs under codes, and nothing else that tells who is who.

Only the keys of the `Public…` shapes are copied, so what is added to the record elsewhere stays secret.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar, cast

from comparison.evaluation.record import shapes
from comparison.evaluation.record.printed import Printer, is_entangled
from comparison.evaluation.record.shapes import (
    ArtifactRecord,
    Bilateral,
    EvaluationRecord,
    LabTally,
    MethodScore,
    PointRecord,
    ResultRecord,
    Sensitivity,
    claim_in,
)
from comparison.evaluation.rules import PUBLIC_FIELDS, REQUEST_FIELDS, Rules, named_labs, rules_of
from comparison.findings import FindingRecord, PublicPlace
from comparison.language.names import STARS, name_replacer
from comparison.quantities.validation import MAX_REASON

UNKNOWN = "?"  # A lab that the rules name but that has no code.
_RULES = ("method", "reference", "reference_U", *PUBLIC_FIELDS, *sorted(REQUEST_FIELDS))
Part = TypeVar("Part", bound=Mapping[str, object])
OfLab = TypeVar("OfLab", LabTally, MethodScore, ResultRecord)


def coded(
    record: EvaluationRecord,
    codes: Mapping[str, str],
    *,
    reader: str | None = None,
    other_names: Iterable[str] = (),
    round_upward: bool = False,
) -> EvaluationRecord:
    """`record` with each lab's name replaced by its code. The lab named `reader` keeps its adjustment and its claim.

    `other_names` are masked in reasons as the labs' names are. `round_upward` is how the report rounds uncertainties.
    """
    rules = rules_of(record)
    names = {*codes, *other_names, *(lab["lab"] for lab in record["labs"]), *(lab for _path, lab in named_labs(rules))}
    coder = _Coder(codes, reader, frozenset(names), Printer(round_upward))
    shown = _only(record, shapes.PublicHead)
    shown["coded"] = True
    shown["rules"] = coder.rules(rules)
    shown["labs"] = coder.under_codes(_only(lab, LabTally) for lab in record["labs"])
    shown["findings"] = coder.findings(record["findings"])
    shown["points"] = [coder.point(point) for point in record["points"]]
    if "method_dependent" in record:
        shown["method_dependent"] = coder.labs(record["method_dependent"])
    return shown


def _only(part: Part, shape: type, *more: str) -> Part:
    """A copy of `part` with only the keys of that shape, and any `more`."""
    keys = {*shape.__annotations__, *more}
    kept = ((key, value) for key, value in part.items() if key in keys)
    return cast(Part, {key: deepcopy(value) if isinstance(value, dict | list) else value for key, value in kept})


def _in_order(code: str) -> list[tuple[int, str]]:
    """A key that sorts L2 before L10."""
    return [(len(part) if part.isdigit() else 0, part) for part in re.split(r"([0-9]+)", code)]


@dataclass(frozen=True)
class _Coder:
    codes: Mapping[str, str]
    reader: str | None
    names: frozenset[str]
    printer: Printer

    def lab(self, name: str) -> str:
        return self.codes.get(name, UNKNOWN)

    def labs(self, names: Iterable[str]) -> list[str]:
        return sorted(map(self.lab, names), key=_in_order)

    def under_codes(self, copies: Iterable[OfLab]) -> list[OfLab]:
        """Give each entry its lab's code, and sort by it: any other order could tell who is who."""
        entries = list(copies)
        for entry in entries:
            entry["lab"] = self.lab(entry["lab"])
        return sorted(entries, key=lambda entry: _in_order(entry["lab"]))

    @cached_property
    def masked(self) -> Callable[[str], str]:
        """Masks the names in the pilot's words. A code in their place would tell the story of the lab behind it."""
        return name_replacer(dict.fromkeys(self.names, STARS))

    def rules(self, rules: Rules) -> dict[str, object]:
        # Stars can be longer than a name, and these must still be valid rules.
        exclusions = [
            {"lab": self.lab(entry.lab), "point": entry.point, "reason": self.masked(entry.reason)[:MAX_REASON]}
            for entry in sorted(rules.exclusions, key=lambda entry: _in_order(self.lab(entry.lab)))
        ]
        return rules.model_dump(mode="json", include=set(_RULES)) | {
            "reference_lab": rules.reference_lab and self.lab(rules.reference_lab),
            "exclusions": exclusions,
            # Earlier results are published under names, and who shares a parent standard is common knowledge.
            "links": [],
            "link_U": None,
            "correlations": [],
            **({"method": "linked", "bootstrap": 0} if rules.links else {}),
        }

    def findings(self, findings: Iterable[FindingRecord]) -> list[FindingRecord]:
        shown = [_only(finding, PublicPlace, "code", "message") for finding in findings if not finding.get("private")]
        for finding in shown:
            if "lab" in finding:
                finding["lab"] = self.lab(finding["lab"])
            if "labs" in finding:
                finding["labs"] = self.labs(finding["labs"])
        return sorted(shown, key=lambda finding: (finding["code"], _in_order(finding.get("lab", ""))))

    def point(self, point: PointRecord) -> PointRecord:
        shown, entangled = _only(point, shapes.PublicPoint), is_entangled(point)
        reference = shown["reference"] = _only(point["reference"], shapes.ReferenceRecord)
        reference["lab"] = reference["lab"] and self.lab(reference["lab"])
        shown["results"] = self.under_codes(self.result(result, entangled) for result in point["results"])
        shown["findings"] = self.findings(point["findings"])
        if "loops" in point:
            loops = enumerate(point["loops"], 1)
            shown["loops"] = [{**_only(loop, shapes.PublicLoop), "group": str(number)} for number, loop in loops]
        if "artifact" in shown:
            _number_artifacts(shown["artifact"])
        if entangled:
            shown.pop("bilateral", None)
        elif "bilateral" in point:
            shown["bilateral"] = self.bilateral(point["bilateral"])
        if "sensitivity" in point:
            shown["sensitivity"] = self.sensitivity(point["sensitivity"])
        if entangled:
            self.printer.round_point(shown, self.codes.get(self.reader or ""))
        return shown

    def result(self, result: ResultRecord, entangled: bool) -> ResultRecord:
        shown = _only(result, shapes.PublicResult)
        shown["reason"] = result["reason"] and self.masked(result["reason"])
        # The U that would have passed invites a lab to fit its budget to the answer.
        shown["U_pass"] = None
        if result["lab"] == self.reader:
            return cast(ResultRecord, {**shown, **claim_in(result)})
        if entangled:
            shown["weight"] = None
        if adjusted := shown.get("correction"):
            # The size of an adjustment gives away the date or the loop, and the schedule then gives the name.
            shown["value"], shown["u"], shown["U"] = adjusted["value"], adjusted["u"], adjusted["U"]
            adjusted["shift"] = None
        return shown

    def bilateral(self, pairs: Bilateral) -> Bilateral:
        codes = [self.lab(name) for name in pairs["labs"]]
        order = sorted(range(len(codes)), key=lambda i: _in_order(codes[i]))
        d, U, En = ([[matrix[i][j] for j in order] for i in order] for matrix in (pairs["d"], pairs["U"], pairs["En"]))
        return {"labs": [codes[i] for i in order], "d": d, "U": U, "En": En}

    def sensitivity(self, sensitivity: Sensitivity) -> Sensitivity:
        shown = _only(sensitivity, shapes.PublicSensitivity)
        for method in shown["methods"]:
            method["results"] = self.under_codes(_only(result, MethodScore) for result in method["results"])
        shown["changed"] = self.labs(sensitivity["changed"])
        return shown


def _number_artifacts(artifact: ArtifactRecord) -> None:
    """Replace each artifact's label by a number: it may be the name of the lab that received it."""
    labels = dict.fromkeys(check["artifact"] for check in artifact["checks"])
    numbers = {label: label and str(number) for number, label in enumerate(labels, 1)}
    for check in artifact["checks"]:
        check["artifact"] = numbers[check["artifact"]]
    for drift in artifact["drift"]:
        drift["artifact"] = numbers[drift["artifact"]]
