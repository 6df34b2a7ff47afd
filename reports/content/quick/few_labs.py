"""The report of a comparison among two or three labs, in a page or two."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from comparison.dossier.round import Dossier
from comparison.evaluation import AUTO_EXPLAINED
from comparison.evaluation.record.shapes import Cause, EvaluationRecord, Verdict
from comparison.evaluation.rules import rules_of
from comparison.evaluation.titles import CAUSE_TITLES, CAUSES, VERDICT_TITLES
from comparison.findings import FindingRecord
from comparison.language import Message, translator
from comparison.quick.outcome import Pair, QuickEvaluation, as_compared
from reports.charts.kinds import Result, Results
from reports.content.parts import cautions, conclusions, method, plots, recalculation
from reports.content.parts.allowances import floor_of_steps
from reports.content.parts.estimators import estimator
from reports.content.parts.figures import Rounding, brief, score
from reports.content.parts.front import LABORATORY, POINT, SIGNATURES, UNIT
from reports.content.parts.reading import (
    at_points,
    by_auto,
    finding_words,
    points_of,
    public,
    score_at,
    score_cell,
    tone_of,
    verdict_cell,
    verdict_of,
)
from reports.content.parts.usage import steps_used, used
from reports.document import Cell, Column, Document, Figure, Formula, Paragraph, Part, Row, Section, known, table
from reports.text import Joined, Symbol, Words, listed, sentences

_ = translator("reports")

CANNOT_TELL = _(
    "A comparison of two laboratories shows only whether they agree. Where they do not, it cannot tell which is "
    "wrong; where they do, an error common to both would go unseen."
)
_ADJUSTED = _(
    "There are several loops or artifacts. Each laboratory's results were adjusted for their offsets and joined, and "
    "the uncertainty of a difference allows for the covariance that this causes."
)
_ROUNDING = Rounding()
# The conclusions have these in their own words, or they concern a score that this report lacks.
_SAID = ("inconsistent", "no-consensus", "no-z", "weak-test", "reference-pulled")


def small_report(outcome: QuickEvaluation) -> Document:
    scored = outcome.scored
    dossier = Dossier(evaluation=scored)
    results = [*(_scored_results(dossier, scored) if scored else ()), _among_three(outcome)]
    results += _paired_results(outcome.pairs)
    if any(point["formulas"]["corrections"] for point in points_of(Dossier(evaluation=_all_points(outcome)))):
        results.append(Paragraph(_ADJUSTED, "note"))
    remarks = (Paragraph(finding_words(dossier, each, with_point=True), "item") for each in _findings(outcome))
    parts = [
        Section(_("Method of evaluation"), [*(_scoring(dossier, scored) if scored else ()), *_pairing(outcome)]),
        Section(_("Results"), [*results, *remarks]),
        Section(_("Conclusions"), [*_conclusions(dossier, outcome), SIGNATURES]),
    ]
    facts = known(
        (_("Participants"), listed(outcome.labs)),
        (_("Reference value"), method.reference_title(dossier) if scored else None),
    )
    worksheets = [recalculation.scores(dossier)] if scored else []
    worksheets += recalculation.pairs(Dossier(evaluation=_all_points(outcome)))
    return Document(_("Interlaboratory Comparison Report"), "", parts, facts, worksheets=worksheets)


def _all_points(outcome: QuickEvaluation) -> EvaluationRecord | None:
    if outcome.scored and outcome.paired:
        return {**outcome.scored, "points": outcome.scored["points"] + outcome.paired["points"]}
    return outcome.scored or outcome.paired


def pairs_chart(pairs: Sequence[Pair]) -> Results:
    """The En of the pair at each point. The results themselves have no reference value to be drawn against."""
    rows = tuple(Result(pair.point, pair.d or 0.0, pair.U_d, pair.En, True, pair.verdict) for pair in pairs)
    return Results("", 0.0, 0.0, rows, "En", panels=("scores",))


def _findings(outcome: QuickEvaluation) -> list[FindingRecord]:
    found: list[FindingRecord] = []
    if outcome.scored:
        found += outcome.scored["findings"]
        found += (finding for point in outcome.scored["points"] for finding in point["findings"])
    once: dict[str, FindingRecord] = {}
    for finding in public([*found, *outcome.pair_findings]):
        if finding["code"] in _SAID:
            continue
        # An assumed k is found at every point alike, and would fill the page.
        key = str((finding["message"], finding.get("lab"), finding.get("labs")))
        points = [each["point"] for each in (once.get(key), finding) if each and "point" in each]
        once[key] = {**finding, "point": " · ".join(points)}
    return list(once.values())


def _scoring(dossier: Dossier, record: EvaluationRecord) -> Iterator[Part]:
    rules, usages = rules_of(record), used(dossier)
    notation = method.notation(usages)
    yield replace(notation, words=sentences(AUTO_EXPLAINED if by_auto(dossier, rules) else None, notation.words))
    # The largest consistent subset has the weighted mean's formulas.
    ways = [("weighted-mean" if each.method == "lcs" else each.method, each.formulas) for each in usages]
    for name, uncertainty, covariance in dict.fromkeys((name, x["u_ref"], x["covariance"]) for name, x in ways):
        yield from estimator(name, uncertainty, covariance=covariance)
    yield from method.scoring(usages, rules)
    if any(score_at(point) == "z" for point in record["points"]):
        yield Paragraph(_("Where no uncertainties were reported, the $z$ score decides."))


def _pairing(outcome: QuickEvaluation) -> Iterator[Part]:
    if not outcome.pairs:
        return
    unsteady = any(pair.u_e for pair in outcome.pairs)
    explained = steps_used(outcome.scored["points"]) if outcome.scored else []
    steps = [step for step in steps_used(outcome.paired["points"] if outcome.paired else ()) if step not in explained]
    yield Paragraph(
        sentences(
            _(
                "Two laboratories are compared by the difference $d$ of their results, which are taken as independent. "
                "$u$ is a standard uncertainty, $U/k$. They are in agreement if $|En|≤1$."
            ),
            _("$u_'e'$ is the standard uncertainty that the artifact adds.") if unsteady else None,
            floor_of_steps(steps),
        )
    )
    variance = "u_1^2+u_2^2" + ('+u_"e"^2' if unsteady else "")
    yield Formula(rf'd=x_1-x_2;U(d)=2\sqrt{{{variance}}};E_"n"=\frac{{d}}{{U(d)}}')


def _symbols(*sources: str) -> list[Column]:
    return [Column(Symbol(source)) for source in sources]


def _scored_results(dossier: Dossier, record: EvaluationRecord) -> Iterator[Part]:
    points = record["points"]
    weighted = any(method.uses_weights(point["formulas"]) for point in points)
    rows: list[Row] = []
    for point in points:
        reference = _ROUNDING.result(point["reference"]["value"], point["reference"]["U"])
        of_point: Row = [point["point"], point["unit"], *reference, _instability(point["u_e"])]
        for result in map(as_compared, point["results"]):
            rows.append(
                [
                    *of_point,
                    Joined((result["lab"], " *" if result["exclusion"] else "")),
                    *_ROUNDING.result(result["value"], result["U"]),
                    brief(result["k"]),
                    brief(result["weight"], 2) if weighted and result["weight"] else None,
                    _ROUNDING.value(result["d"], result["U_d"] or point["reference"]["U"]),
                    _ROUNDING.uncertainty(result["U_d"]),
                    score_cell(result["En"], result["verdict"]),
                    score_cell(result["z"], result["z_verdict"]) if score_at(point) == "z" else None,
                    verdict_cell(point, result),
                ]
            )
    columns = [POINT, UNIT, *_symbols("x_'ref'", "U_'ref'", "u_'e'"), LABORATORY]
    columns += [*_symbols("x", "U", "k", "w", "d", "U(d)", "En", "z"), Column(_("Verdict"), "short")]
    excluded = any(result["exclusion"] for point in points for result in point["results"])
    note = _("* Scored, but not in the reference value.") if excluded else ""
    yield table(_("Results, reference values and scores"), columns, rows, note)
    if len(points) == 1 and score_at(points[0]) == "En":
        caption = _("Results with their expanded uncertainties, and $En$, at point {point}", point=points[0]["point"])
        yield Figure(plots.results(dossier, points[0]), caption)


def _instability(u_e: float) -> Words | None:
    return _ROUNDING.uncertainty(u_e) if u_e else None


def _by_labs(pairs: Sequence[Pair]) -> dict[tuple[str, str], list[Pair]]:
    groups = defaultdict(list)
    for pair in pairs:
        groups[pair.first["lab"], pair.second["lab"]].append(pair)
    return groups


def _among_three(outcome: QuickEvaluation) -> Part:
    """A table of the pairs at those points where two of them disagree."""
    pairs = outcome.pairs_among_three
    points = dict.fromkeys(pair.point for pair in pairs if pair.disagrees)
    cells: dict[tuple[str, str], dict[str, Cell | None]] = {}
    for labs, own in _by_labs(pairs).items():
        cells[labs] = {pair.point: score_cell(pair.En, "inconclusive" if pair.disagrees else None) for pair in own}
    rows = ([point, *(by_point.get(point) for by_point in cells.values())] for point in points)
    columns = [POINT, *(Column(f"{first} − {second}") for first, second in cells)]
    note = _("Each is the difference of two results over its expanded uncertainty, and needs no reference value.")
    return table(_("$En$ of each pair, at the points where a pair is not in agreement"), columns, rows, note)


def _pair_title(pair: Pair) -> Words:
    if pair.verdict is None:
        return _("Not scored")
    title = VERDICT_TITLES[pair.verdict]
    return _("{place}: {text}", place=title, text=CAUSE_TITLES[pair.cause]) if pair.cause else title


def _paired_results(pairs: Sequence[Pair]) -> Iterator[Part]:
    columns = [POINT, UNIT, *_symbols("x_1", "U_1", "k_1", "x_2", "U_2", "k_2", "u_'e'", "d", "U(d)", "En")]
    for (first, second), own in _by_labs(pairs).items():
        rows: list[Row] = [
            [
                pair.point,
                pair.unit,
                *_ROUNDING.result(pair.first["value"], pair.first["U"]),
                brief(pair.first["k"]),
                *_ROUNDING.result(pair.second["value"], pair.second["U"]),
                brief(pair.second["k"]),
                _instability(pair.u_e),
                _ROUNDING.value(pair.d, pair.U_d),
                _ROUNDING.uncertainty(pair.U_d),
                score_cell(pair.En, pair.verdict),
                Cell(_pair_title(pair), tone_of(pair.verdict)),
            ]
            for pair in own
        ]
        note = _("Laboratory 1 is {first}, and laboratory 2 is {second}.", first=first, second=second)
        yield table(_("Results of the pair, and their $En$"), [*columns, Column(_("Verdict"), "short")], rows, note)


def _conclusions(dossier: Dossier, outcome: QuickEvaluation) -> Iterator[Part]:
    if outcome.scored:
        yield cautions.pulled(dossier)
        warned = [Paragraph(words, "notice") for words in warnings(outcome)]
        yield from warned
        # The headline may call all results satisfactory, and knows nothing of the pairs.
        whole = not (warned or outcome.pairs)
        headline = conclusions.headline(dossier) if whole else _tally(outcome.scored)
        yield Paragraph(sentences(headline, *conclusions.of_table(dossier, whole=whole)))
    if outcome.pairs:
        yield from map(Paragraph, pair_conclusions(outcome.pairs))
        yield Paragraph(CANNOT_TELL)


def _tally(record: EvaluationRecord) -> Message:
    verdicts = [verdict for point in record["points"] for x in point["results"] if (verdict := verdict_of(point, x))]
    return _(
        "Of the {scored} results that were scored against a reference value, {passed} are satisfactory.",
        scored=len(verdicts),
        passed=verdicts.count("satisfactory"),
    )


def warnings(outcome: QuickEvaluation) -> Iterator[Words]:
    """Say where, among three labs, results pass although they disagree with each other."""
    apart = defaultdict(list)
    for pair in outcome.pairs_among_three:
        if pair.disagrees:
            apart[pair.point].append(pair)
    points = outcome.scored["points"] if outcome.scored else []
    passed = {point["point"] for point in points if any(x["verdict"] == "satisfactory" for x in point["results"])}
    if split := [name for name, own in apart.items() if len(own) == 3 and name in passed]:
        yield _(
            "At {points} no two of the three laboratories agree. A satisfactory verdict there does not show that a "
            "result is right.",
            points=at_points(split),
        )
    both_pass = [
        pair
        for name, own in apart.items()
        for pair in own
        if name not in split and pair.first["verdict"] == pair.second["verdict"] == "satisfactory"
    ]
    for (first, second), own in _by_labs(both_pass).items():
        yield _(
            "At {points} {first} and {second} each pass against the reference value, but disagree with each other.",
            points=at_points([pair.point for pair in own]),
            first=first,
            second=second,
        )


def pair_conclusions(pairs: Sequence[Pair]) -> Iterator[Words]:
    for (first, second), own in _by_labs(pairs).items():
        points: dict[tuple[Verdict | None, Cause | None], list[Words]] = defaultdict(list)
        for pair in own:
            with_score = _("{point} ({symbol} = {score})", point=pair.point, symbol=Symbol("En"), score=score(pair.En))
            points[pair.verdict, pair.cause].append(with_score if pair.disagrees else pair.point)
        said = [_about_pair(*outcome, first, second, at_points(names)) for outcome, names in points.items()]
        if any(pair.disagrees for pair in own):
            said.append(
                _(
                    "Both should review their measurement and their uncertainty budget. A third laboratory, or a "
                    "calibration of the artifact, can show where the fault lies."
                )
            )
        yield sentences(*said)


def _about_pair(verdict: Verdict | None, cause: Cause | None, first: str, second: str, points: Words) -> Message:
    values = {"first": first, "second": second, "points": points}
    if verdict is None:
        return _("At {points} an uncertainty is lacking, so {first} and {second} have no $En$.", **values)
    if cause is None:
        return _("{first} and {second} are in agreement at {points}.", **values)
    return _(
        "The results of {first} and {second} are inconclusive at {points}: {cause}.", cause=CAUSES[cause], **values
    )
