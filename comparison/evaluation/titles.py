"""What reports, pages and the command call the rules and the outcomes."""

from comparison.evaluation.record.shapes import Cause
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

# Each completes "The result is inconclusive: …".
CAUSES: dict[Cause, Message] = {
    "unsteady-artifact": _("the artifact was too unsteady to test the uncertainty claimed"),
    "no-consensus": _("no majority of the results agrees, so the reference value is in doubt"),
    "pair-disagrees": _("the two results disagree, and the data cannot tell which is wrong"),
    "uncertainty-implausible": _("the uncertainty claimed is too large for a pass to show anything"),
}
CAUSE_TITLES = {
    "unsteady-artifact": _("Unsteady artifact"),
    "no-consensus": _("No consensus"),
    "pair-disagrees": _("The two labs disagree"),
    "uncertainty-implausible": _("U is too large"),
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
