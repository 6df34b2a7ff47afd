"""What the documents say so that a verdict is not taken for more than it is."""

import pytest

from comparison.dossier.round import Dossier
from comparison.evaluation import AUTO_EXPLAINED
from reports.content.notices.result_notice import notice
from reports.content.parts import plots, recalculation
from reports.content.protocol.plan import protocol_document
from reports.content.summary.report import summary
from tests.reports.dossiers import CHECKS, FIVE, LOOPS, case, frame, from_table, scale_comparison
from tests.reports.reading import lines
from tests.reports.test_content import said, with_protocol
from tests.reports.test_departures import Report
from tests.support.site import submission

BLUNDER = "point,lab,value,u\nP,A,1.0,0.1\nP,B,1.1,0.1\nP,C,0.9,0.1\nP,D,1.0,0.1\nP,E,9.0,0.1"
AGREEING = "\nQ,A,1.0,0.1\nQ,B,1.1,0.1\nQ,C,0.9,0.1\nQ,D,1.0,0.1\nQ,E,1.0,0.1"
SPLIT = "\nR,A,1,0.1\nR,B,2,0.1\nR,C,3,0.1\nR,D,4,0.1\nR,E,5,0.1"
PULLED = "Discrepant results have pulled the reference value."
ACTION, CAVEAT = "should find the cause", "is no ground for corrective action"
GIVEN = {
    "reference-lab": {"reference_lab": "B"},
    "outside-value": {"reference": "10.01", "reference_U": "0.02"},
    "linked": {"links": [{"lab": "A", "d": "0.02", "U_d": "0.123"}]},
}


def noticed(dossier, lab):
    return "\n".join(lines(notice(dossier, dossier.evaluation, lab)))


def as_released(csv, **options):
    """A record of the first formulas, without the keys that came later."""
    record = from_table(csv, formula_version=1, **options).evaluation
    later = {"formula_version", "chance", "beyond_chance", "chi2_e", "p_e", "scatter", "u_scatter", "weak"}

    def stripped(part):
        if isinstance(part, dict):
            return {key: stripped(value) for key, value in part.items() if key not in later}
        return [stripped(each) for each in part] if isinstance(part, list) else part

    record = stripped(record)
    for point in record["points"]:
        point["formulas"].pop("loops", None)
        for loop in point.get("loops", ()):
            del loop["value"], loop["U"]
    return Dossier(evaluation=record)


def test_auto_is_explained_with_the_steps_that_were_used_and_where():
    text = said(from_table(BLUNDER + AGREEING, method="auto"))
    assert str(AUTO_EXPLAINED) in text
    assert "At point P:\nThe reference value is the weighted mean of the largest subset" in text
    assert "At point Q:\nThe reference value is the mean of the results, weighted" in text
    assert "MAD" not in text
    assert text.count("| Subset only") == text.count("| Yes") == 1
    assert "At point P the results do not all agree" in text


def test_a_protocol_gives_all_three_steps_of_auto():
    protocol = with_protocol(Dossier(), method="auto").protocol
    text = "\n".join(lines(protocol_document(Dossier(), protocol)))
    assert text.count(str(AUTO_EXPLAINED)) == 1
    assert all(words in text for words in ("Step 1", "largest subset", '"MAD"', "version 3"))


def test_no_consensus_and_weak_tests_are_reservations():
    dossier = from_table(BLUNDER + SPLIT, method="auto")
    for text in (said(dossier).split("\nConclusions\n")[1], noticed(dossier, "C")):
        assert "At point R no single majority of the results agrees" in text
        assert "inconclusive result at point R" in text and "no majority of the results agrees" in text
    by_median = from_table(BLUNDER + SPLIT, method="median")
    for text in (said(by_median).split("\nConclusions\n")[1], noticed(by_median, "C")):
        assert "Some passes do not confirm the uncertainty claimed" in text


def test_a_pulled_reference_comes_first_and_excuses_only_the_labs_that_it_wrongs():
    dossier = from_table(BLUNDER, method="weighted-mean")
    text = said(dossier)
    assert f"Overview\n{PULLED}" in text
    assert f"Conclusions\n{PULLED}" in text
    assert "from pulling it: A, B, C, D (point P). The remedy is" in text
    assert ACTION in text
    assert CAVEAT in text
    honest, wrong = noticed(dossier, "A"), noticed(dossier, "E")
    assert [words in honest for words in (PULLED, CAVEAT, ACTION)] == [True, True, False]
    assert [words in wrong for words in (PULLED, CAVEAT, ACTION)] == [False, False, True]


def test_no_paper_argues_with_its_verdicts():
    dossier = with_protocol(from_table(BLUNDER + AGREEING, method="auto"))
    assert dossier.evaluation["chance"]["failed"] == 1
    assert dossier.evaluation["beyond_chance"]
    assert "chance" not in (said(dossier) + noticed(dossier, "E")).lower()


def with_blunder(site, **fields):
    """The third lab's slip fails the other two under the weighted mean."""
    home = site.comparison("open", **{"method": "weighted-mean"} | fields)
    for lab, value in zip(site.labs, ("1.0", "1.1", "90"), strict=True):
        lab.post(home + "/submissions", submission(value, "1.0"))
    site.pilot.post(home + "/close")
    site.pilot.post(home + "/evaluations")
    site.pilot.post(home + "/draft", None if "method" in fields else {"reason": "To be discussed"})
    return home


def test_failures_beyond_chance_are_for_the_pilot_and_the_reviewer_even_under_names(site):
    home = with_blunder(site, method="auto", disclosure="names")
    site.pilot.post(home + "/publish")
    for reader in (site.pilot, site.reviewer):
        assert reader.get(home + "/outcome")["beyond_chance"] == [{"lab": "丙计量所", "points": ["15 kg"]}]
    assert "beyond_chance" not in site.third.get(home + "/outcome")


def test_the_reason_for_a_pulled_draft_stays_beside_the_warning_and_is_no_amendment(site):
    home = with_blunder(site)
    site.pilot.post(home + "/redraft", {"reason": "丙计量所 stands by its result"})
    masked = "issuing this evaluation: *** stands by"
    for step in (None, "/publish"):
        if step:
            site.pilot.post(home + step)
        assert "issuing this evaluation: 丙计量所 stands by" in Report(site.reviewer, home + "/report")
        for path in ("/report", "/notice"):
            report = Report(site.alder, home + path)
            assert masked in report
            assert "丙计量所" not in report
            assert "replaces the one before" not in report


@pytest.mark.parametrize("basis", GIVEN)
@pytest.mark.parametrize("method", ["weighted-mean", "auto"])
def test_nobody_is_said_to_be_in_a_given_reference_value(basis, method):
    rules = GIVEN[basis] | {"method": method, "outliers": "grubbs", "exclusions": [{"lab": "C", "reason": "Dirt"}]}
    dossier = with_protocol(from_table(FIVE, **rules), "P", **rules)
    documents = [
        summary(dossier, dossier.evaluation),
        notice(dossier, dossier.evaluation, "C"),
        protocol_document(dossier, dossier.protocol),
    ]
    text = "\n".join(line for document in documents for line in lines(document))
    assert "left out of the test of consistency" in text
    claims = ("included", "Weighted mean", "utomatic", "in the reference value.", "out of the reference value", "w_i")
    assert [claim for claim in claims if claim in text.replace("no part in the reference value.", "")] == []
    assert len({each.included for each in plots.results(dossier, dossier.evaluation["points"][0]).results}) == 1
    assert "w" not in recalculation.scores(dossier).columns


def test_a_link_shows_the_published_uncertainty_that_it_was_given():
    assert "A | 0.02 | 0.12 | 1.000" in said(from_table(FIVE, **GIVEN["linked"]))


def test_the_linear_pool_and_the_advice_on_methods_are_not_cited():
    dossier = from_table(BLUNDER, method="auto", compare_methods=True)
    found = dossier.evaluation["points"][0]["sensitivity"]
    (pool,) = (each for each in found["methods"] if each["method"] == "linear-pool")
    assert pool["results"][-1]["verdict"] == "satisfactory"
    text = said(dossier)
    assert "No verdict depends on the method." in text
    assert "Linear pool" not in text
    found["recommendation"] = {"method": "linear-pool", "message": "Take this one"}
    assert said(dossier) == text


def test_no_document_depends_on_the_uncertainty_that_would_have_passed():
    dossier = scale_comparison()
    lab = dossier.labs[1].lab
    before = summary(dossier, dossier.evaluation), notice(dossier, dossier.evaluation, lab)
    removed = [result.pop("U_pass") for point in dossier.evaluation["points"] for result in point["results"]]
    assert any(removed)
    assert (summary(dossier, dossier.evaluation), notice(dossier, dossier.evaluation, lab)) == before


@pytest.mark.parametrize(("method", "words"), [("weighted-mean", "its residual"), ("median", "less these offsets")])
@pytest.mark.parametrize("en", ["correlated", "independent"])
def test_loops_have_their_own_values_and_a_plain_uncertainty_in_the_workbook(method, words, en):
    dossier = from_table(LOOPS, method=method, en=en)
    assert words in said(dossier)
    assert "first loop" not in said(dossier)
    assert {type(row["U_d"]) for row in recalculation.scores(dossier).rows} == {float}


def test_a_record_of_the_first_formulas_keeps_their_words():
    loops = said(as_released(LOOPS, compare_methods=True))
    assert all(words in loops for words in ("corrected to the first loop", "version 1", "Linear pool"))
    assert all(words not in loops for words in ("Chance", "its own reference value", "never an outlier"))
    assert "weighted mean date" in said(case("drift"))
    assert "weighted mean date" not in said(as_released(FIVE, stability="drift", checks=frame(CHECKS)))


def test_the_scatter_of_the_checks_is_named_only_where_it_counts():
    checks = frame("point,date,value\nP,2026-03-01,10.00\nP,2026-04-01,10.09\nP,2026-05-01,10.05")
    assert "The scatter s of the checks" in said(from_table(FIVE, stability="drift", checks=checks))
    assert "The scatter s of the checks" not in said(case("drift"))


def test_no_test_or_allowance_is_claimed_that_was_not_made():
    assert "Grubbs" not in said(from_table("lab,value,u\nA,1.0,0.1\nB,1.1,0.1"))
    assert "make no allowance for instability" in said(with_protocol(from_table(LOOPS), "1"))
    partly = with_protocol(from_table(BLUNDER + AGREEING, instability={"P": "0.05"}))
    assert "No allowance is made at point Q." in said(partly)
