"""What reports, pages and the command call the rules and the outcomes."""

from comparison.evaluation.record.shapes import Capability, Cause
from comparison.evaluation.rules import RULES
from comparison.language import Message, translator

_ = translator("evaluation")

FIELD_TITLES = {name: rule.title for name, rule in RULES.items()}
CHOICE_TITLES = {name: dict(rule.choices) for name, rule in RULES.items() if rule.choices}

VERDICT_TITLES = {
    "satisfactory": _("Satisfactory"),
    "unsatisfactory": _("Unsatisfactory"),
    "inconclusive": _("Inconclusive"),
    "questionable": _("Questionable"),
}
# How pages and papers colour a verdict.
VERDICT_TONES = {"satisfactory": "good", "unsatisfactory": "bad", "inconclusive": "doubt", "questionable": "doubt"}

CLAIMED_U, CAPABILITY = _("Claimed U"), _("Claimed capability")
CAPABILITY_TITLES: dict[Capability, Message] = {
    "supported": _("Supported"),
    "contradicted": _("Contradicted"),
    "untested": _("Not tested"),
}
CAPABILITY_TONES = {"supported": "good", "contradicted": "bad", "untested": "doubt"}
CAPABILITY_EXPLAINED = _(
    "A claimed U (k = 2) is supported if it is no smaller than the U reported and covers the deviation. It is "
    "contradicted if it does not cover it, or if the result fails even with a larger U. Otherwise, and where a "
    "result is inconclusive or a weak test, it is not tested. It changes no verdict."
)

# Each completes "The result is inconclusive: …".
CAUSES: dict[Cause, Message] = {
    "unsteady-artifact": _("the artifact was too unsteady to test the uncertainty claimed"),
    "no-consensus": _("no majority of the results agrees, so the reference value is in doubt"),
    "pair-disagrees": _("the two results disagree, and the data cannot tell which is wrong"),
    "uncertainty-implausible": _("the uncertainty claimed is too large for a pass to show anything"),
    "reference-implausible": _("the result that it is compared with has too large an uncertainty to test it"),
}
CAUSE_TITLES = {
    "unsteady-artifact": _("Unsteady artifact"),
    "no-consensus": _("No consensus"),
    "pair-disagrees": _("The two labs disagree"),
    "uncertainty-implausible": _("U is too large"),
    "reference-implausible": _("The other result's U is too large"),
}

EXCLUSION_TITLES = {
    "pilot": _("Excluded by the pilot"),
    "grubbs": _("Excluded by Grubbs' test"),
    "lcs": _("Outside the largest consistent subset"),
}

TEST_TITLES = {
    "chi2": _("χ² test of consistency"),
    "grubbs": _("Grubbs' test for an outlier"),
    "shapiro": _("Shapiro-Wilk test of normality"),
    "weight": _("Largest share of the weight"),
}
