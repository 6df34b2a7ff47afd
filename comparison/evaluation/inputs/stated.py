"""What a table states itself: its reference value with its U, or the lab or method that gives it, and `sigma_pt`."""

from decimal import Decimal

from comparison.errors import InputError
from comparison.evaluation.inputs.cells import Cells, Tabular
from comparison.evaluation.inputs.table import point_names
from comparison.evaluation.methods import METHODS
from comparison.evaluation.rules import GIVEN, ONLY_POINT, Rules
from comparison.language import translator
from comparison.quantities.decimals import plain, to_decimal

_ = translator("evaluation")

_COLUMNS = ("reference", "reference_U", "sigma_pt")


def with_stated_figures(table: Tabular, rules: Rules) -> Rules:
    """The rules with the table's figures, which are in their points' units. What the rules say themselves stands."""
    cells = Cells(table)
    if not cells.height or not any(name in cells for name in (*_COLUMNS, "reference_lab", "reference_method")):
        return rules
    reference, expanded, sigma = (_by_point(cells, name) for name in _COLUMNS)
    cells.raise_problems()
    changes: dict[str, object] = {}
    if sigma and not isinstance(rules.sigma_pt, Decimal):
        changes["sigma_pt"] = sigma | (rules.sigma_pt or {})
    if reference and not (rules.reference_lab or rules.links or isinstance(rules.reference, Decimal)):
        own = rules.reference or {}
        own_U = dict.fromkeys(own, rules.reference_U) if isinstance(rules.reference_U, Decimal) else rules.reference_U
        changes["reference"] = reference | own
        changes["reference_U"] = _uncertainties(cells, reference.keys() - own.keys(), expanded) | (own_U or {})
    elif "reference_lab" in cells and rules.basis not in GIVEN:
        changes["reference_lab"] = next(filter(None, cells.parsed("reference_lab")), None)
    elif "reference_method" in cells and "method" not in rules.model_fields_set:
        changes["method"] = _method(cells)
    return rules.model_copy(update=changes)


def _method(cells: Cells) -> str:
    named = set(filter(None, cells.parsed("reference_method"))) or {"auto"}
    if len(named) > 1 or not named <= METHODS.keys():
        raise InputError(_("must name one method for the whole table"), "reference_method")
    return str(named.pop())


def _by_point(cells: Cells, name: str) -> dict[str, Decimal]:
    if name not in cells:
        return {}
    signed = name == "reference"
    texts = cells.parsed(name, lambda text: text and plain(to_decimal(text))) if signed else cells.numbers(name).text
    figures: dict[str, Decimal] = {}
    for row, (point, text) in enumerate(zip(point_names(cells, ONLY_POINT), texts, strict=True)):
        if text and figures.setdefault(point, Decimal(text)) != Decimal(text):
            cells.refuse([row], name, _("differs from an earlier row's at this point"))
    return figures


def _uncertainties(cells: Cells, points: set[str], stated: dict[str, Decimal]) -> dict[str, Decimal]:
    """A z score needs no uncertainty of the reference value. An En without it could fail a lab that should pass."""
    if (missing := sorted(points - stated.keys())) and ("u" in cells or "U" in cells):
        cause = _(
            "the table states a reference value but not its uncertainty, at {points}: "
            "add that to the table, give both as an outside value, or mark the reference value as not read",
            points=missing[:20],
        )
        raise InputError(cause)
    return {point: stated.get(point, Decimal(0)) for point in sorted(points)}
