"""The form's words, but for those of its raw record.

A filled form is read by them in either language, so forms in use depend on each of them.
"""

from collections.abc import Mapping
from functools import lru_cache

from comparison.intake.cells.words import squeezed
from comparison.intake.options import COLUMN_TITLES
from comparison.language import Message, translator
from comparison.weighing.terms import DISTRIBUTIONS

_ = translator("intake")

# A hidden worksheet of this name holds the form's version, the comparison's title and any record sheet's fingerprint.
MARKER, VERSION = "bidui", "form-1"

WORKSHEETS = {
    "results": _("Results"),
    "readings": _("Raw readings"),
    "budget": _("Uncertainty budget"),
    "claims": _("Claimed capability"),
}
DETAILS = {
    "lab": COLUMN_TITLES["lab"],
    "measured_on": COLUMN_TITLES["date"],
    "artifact": COLUMN_TITLES["artifact"],
    "loop": COLUMN_TITLES["loop"],
    "conditions": _("Conditions"),
    "standards": _("Standards used"),
    "contact": _("Contact details"),
    "notes": _("Notes"),
}
IN_EVERY_FORM = frozenset({"lab", "measured_on", "conditions", "standards", "notes"})
POINT = COLUMN_TITLES["point"]
SIGNS = {"error": COLUMN_TITLES["error"], "correction": COLUMN_TITLES["correction"], "value": COLUMN_TITLES["value"]}
RESULTS = {
    "unit": COLUMN_TITLES["unit"],
    "U": COLUMN_TITLES["U"],
    "k": COLUMN_TITLES["k"],
    "dof": COLUMN_TITLES["dof"],
}
CERTIFICATE = {
    "certificate_number": _("Standard's certificate number"),
    "certificate_expires": _("Certificate valid until"),
}
CLAIMS = {"point": POINT, "unit": RESULTS["unit"], "claimed_U": _("Claimed U (k = 2)")}

EVERY_POINT = _("All points")
COMPONENTS = {
    "point": POINT,
    "name": _("Source of uncertainty"),
    "type": _("Type (A or B)"),
    "u": COLUMN_TITLES["u"],
    "half_width": _("or half-width a"),
    "distribution": _("Distribution"),
    "U": _("or expanded uncertainty U"),
    "k": RESULTS["k"],
    "unit": _("Unit, if not the point's"),
    "sensitivity": _("Sensitivity coefficient"),
    "dof": RESULTS["dof"],
    "larger_of": _("Group where only the largest counts"),
    "reading": _("Base of sizes in %, if another"),
}
SHAPES = {name: DISTRIBUTIONS[name] for name in ("rectangular", "triangular", "arcsine", "normal", "two-point")}

WORKSHEET_UNIT = _("Unit of this sheet")


def _word(text: str) -> str:
    return squeezed(text[:100]).casefold()


@lru_cache(maxsize=256)
def _spellings(label: Message | str) -> set[str]:
    return {_word(label)} if isinstance(label, str) else set(map(_word, label.translations().values()))


def is_spelling(text: str, label: Message | str) -> bool:
    """Whether the text is the label in some language, whatever its case and spacing."""
    return _word(text) in _spellings(label)


def key_of(text: str, labels: Mapping[str, Message]) -> str | None:
    word = _word(text)
    return next((key for key, label in labels.items() if word in _spellings(label)), None)
