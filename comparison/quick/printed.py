"""Checking a finished table: which of our forms gives its own En, and which En or verdict none of them gives."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from comparison.errors import InputError
from comparison.evaluation import CHOICE_TITLES, METHOD_TITLES, Rules, evaluate
from comparison.evaluation.inputs.stated import with_stated_figures
from comparison.evaluation.rules import GIVEN, REQUEST_FIELDS
from comparison.findings import Finding
from comparison.intake.tables.arithmetic import Figure, figure_in
from comparison.language import Message, translator
from comparison.quantities.rounding import EN_LIMIT

_ = translator("quick")

# Each form is a whole evaluation.
MAX_CHECKED = 3000
_METHODS = ("weighted-mean", "mean", "median", "algorithm-a")
_FORMS = ("correlated", "independent", "iso13528")
_FAILED = re.compile(
    "不满意|不合格|[不未]通过|不符合|不一致|离群|unsatis|not |fail|unaccept|^[×✗否]|^no$", re.IGNORECASE
)
_PASSED = re.compile("满意|合格|通过|符合|一致|satis|pass|accept|^[√✓是]|^(?:ok|yes)$", re.IGNORECASE)
Place = tuple[str, str]  # A point and a lab.


class _Printed(NamedTuple):
    """What the table says of a result, and the `step` of its value, to which the reference value was likely rounded."""

    text: str
    En: Figure | None
    verdict: str
    step: float


class _Score(NamedTuple):
    En: float
    U_d: float


@dataclass(frozen=True)
class _Form:
    """The scores by one reference value and one form of En. Their `sign` is the table's, or 0 if it prints none."""

    title: Message
    scores: Mapping[Place, _Score]
    sign: int
    is_given: bool
    # It gives most of the En to their last digit, so no rounding excuses the others.
    is_exact: bool = False

    def gives(self, place: Place, printed: _Printed, *, exactly: bool = False) -> bool:
        """Whether it gives a printed En: `exactly`, or from a reference value and an uncertainty that were rounded."""
        if not printed.En or not (score := self.scores.get(place)):
            return False
        slack = (
            0 if exactly else 0.02 if self.is_exact else min(printed.step / 2 / score.U_d, 0.1) + 0.03 * abs(score.En)
        )
        stated = printed.En if self.sign else Figure(abs(printed.En.number), printed.En.step)
        return stated.equals(self.sign * score.En or abs(score.En), slack)

    def merit(self, printed: Mapping[Place, _Printed]) -> tuple[int, int]:
        loose, exact = (sum(self.gives(*each, exactly=e) for each in printed.items()) for e in (False, True))
        return loose, exact


def check_printed(frame: pd.DataFrame, rules: Rules, checks: pd.DataFrame | None = None) -> list[Finding]:
    """What there is to say of the En and the verdicts that a table prints. Nothing, if it prints no En."""
    if "printed_En" not in frame or not any(map(figure_in, frame["printed_En"])):
        return []
    if len(frame) > MAX_CHECKED:
        cause = _("The table's own En are checked only for up to {limit} results.", limit=MAX_CHECKED)
        return [Finding("printed-unchecked", cause)]
    printed, forms = _printed(frame), []
    for form in _forms(frame, rules, checks, printed):
        forms.append(form)
        if form.merit(printed)[1] == len(printed):
            break
    # Where the reference value is given, a computed one that fits too does so by chance.
    forms = [form for form in forms if form.is_given and 2 * form.merit(printed)[0] >= len(printed)] or forms
    if not forms:
        return [Finding("printed-unchecked", _("The table's own En cannot be checked, since no form gives any here."))]
    best = max(forms, key=lambda form: form.merit(printed))
    if 2 * best.merit(printed)[0] < len(printed):
        return [_none_gives(forms[0]), *_differences(dict.fromkeys(printed, forms[0]), printed)]
    best = replace(best, is_exact=3 * best.merit(printed)[1] >= 2 * len(printed))
    by_place = _by_place(printed, best, forms)
    return [*_agreements(by_place, printed), *_differences(by_place, printed)]


def _printed(frame: pd.DataFrame) -> dict[Place, _Printed]:
    """The printed En by result. Two labs side by side have one between them, which is the first's."""
    printed, seen = {}, set()
    pairs = frame["lab"].nunique() == 2
    for row in frame.to_dict("records"):
        en, value = figure_in(row["printed_En"]), figure_in(row["value"])
        if en and value and not (pairs and (row["row"], row["point"], en) in seen):
            printed[row["point"], row["lab"]] = _Printed(
                row["printed_En"], en, row.get("printed_verdict", ""), value.step
            )
            seen.add((row["row"], row["point"], en))
    return printed


def _sources(frame: pd.DataFrame, rules: Rules) -> Iterator[tuple[Message, dict[str, object]]]:
    """The ways to a reference value, that of the rules first. A lab with no En of its own may be the reference lab."""
    computed: dict[str, object] = {"reference": None, "reference_U": None, "reference_lab": None, "links": []}
    if rules.basis in GIVEN:
        yield METHOD_TITLES[rules.basis], {}
    elif frame["lab"].nunique() == 2:
        yield _("The other laboratory's result"), {"method": "weighted-mean"}
    scored = {row["lab"] for row in frame.to_dict("records") if (en := figure_in(row["printed_En"])) and en.number}
    for lab in [lab for lab in dict.fromkeys(frame["lab"]) if lab not in scored][:3]:
        yield _("The result of {lab}", lab=lab), computed | {"method": "auto", "reference_lab": lab}
    for method in dict.fromkeys(name for name in (rules.method, *_METHODS) if name not in ("auto", *GIVEN)):
        yield METHOD_TITLES[method], computed | {"method": method}
    spread = _("Arithmetic mean, with its uncertainty from the spread")
    yield spread, computed | {"method": "mean", "mean_uncertainty": "spread"}
    yield METHOD_TITLES["auto"], computed | {"method": "auto"}


def _forms(
    frame: pd.DataFrame, rules: Rules, checks: pd.DataFrame | None, printed: Mapping[Place, _Printed]
) -> Iterator[_Form]:
    plain = {name: Rules.model_fields[name].default for name in REQUEST_FIELDS}
    rules, results = (
        with_stated_figures(frame, rules),
        frame.drop(columns=["reference", "reference_lab"], errors="ignore"),
    )
    signed = any(each.En and each.En.number < 0 for each in printed.values())
    for source, options in _sources(frame, rules):
        is_given = "reference" not in options or options["reference_lab"]
        for en in dict.fromkeys((rules.en, *_FORMS)):
            with suppress(InputError):
                found = evaluate(results, rules.model_copy(update=plain | options | {"en": en}), checks=checks).results
                scores = {place: _Score(*row) for place, *row in found[["En", "U_d"]].dropna().itertuples()}
                # A value that no lab has a share in makes the first two forms one.
                form = "independent" if en == "correlated" and is_given else en
                title = _("reference value: {source}; En: {form}", source=source, form=CHOICE_TITLES["en"][form])
                # A table may subtract the other way round.
                ways = [_Form(title, scores, sign, not options) for sign in ((1, -1) if signed else (0,))]
                yield from [max(ways, key=lambda form: form.merit(printed))] if scores else []


def _by_place(printed: Mapping[Place, _Printed], best: _Form, forms: list[_Form]) -> dict[Place, _Form]:
    """The form for each result: the best one, unless another gives all of a point's En and that does not."""
    by_point: dict[str, dict[Place, _Printed]] = {}
    for place, own in printed.items():
        by_point.setdefault(place[0], {})[place] = own
    by_place: dict[Place, _Form] = {}
    for at in by_point.values():
        whole = (form for form in (best, *forms) if len(at) > 2 and form.merit(at)[0] == len(at))
        by_place |= dict.fromkeys(at, next(whole, best))
    return by_place


def _none_gives(first: _Form) -> Finding:
    cause = _("None of our forms reproduces the table's own En. They are compared with this: {form}.", form=first.title)
    return Finding("printed-not-reproduced", cause)


def _agreements(by_place: Mapping[Place, _Form], printed: Mapping[Place, _Printed]) -> Iterator[Finding]:
    for form in {id(form): form for form in by_place.values()}.values():
        own = {place: printed[place] for place in by_place if by_place[place] is form}
        cause = _(
            "{count} of the table's {total} own En are reproduced, within rounding, by this form: {form}.",
            count=form.merit(own)[0],
            total=len(printed),
            form=form.title,
        )
        yield Finding("printed-reproduced", cause, {"count": form.merit(own)[0]})


def _differences(by_place: Mapping[Place, _Form], printed: Mapping[Place, _Printed]) -> Iterator[Finding]:
    for place, own in printed.items():
        form, (point, lab) = by_place[place], place
        if not (own.En and (score := form.scores.get(place))):
            continue
        en, given = form.sign * score.En or abs(score.En), form.gives(place, own)
        if not given:
            cause = _("The table prints En = {printed}, but its figures give {en:.2f}.", printed=own.text, en=en)
            yield Finding(
                "printed-en-differs", cause, {"point": point, "lab": lab, "stated": own.text, "recomputed": en}
            )
        passed = False if _FAILED.search(own.verdict) else True if _PASSED.search(own.verdict) else None
        # Where rounding takes En across 1, either verdict may stand.
        fair = {abs(en) <= EN_LIMIT, abs(own.En.number if given else en) <= EN_LIMIT}
        if passed is not None and passed not in fair:
            cause = _(
                "The table's verdict is “{verdict}”, but its figures give En = {en:.2f}.", verdict=own.verdict, en=en
            )
            yield Finding("printed-verdict-differs", cause, {"point": point, "lab": lab, "stated": own.verdict})
