"""A sheet's form as a lab will see it, for a protocol that is not stored. `entry/sheet_preview.html` shows it."""

from collections.abc import Mapping

from api.pages.entry.forms.layout import laid_out, rows_in_order
from api.pages.entry.forms.trial import try_form
from api.pages.entry.showing import SHOWING, live_figures
from comparison.language import localized
from comparison.protocol import Protocol
from comparison.protocol.records.cells import Fields, within_row
from comparison.protocol.records.sheet import SheetRecord
from comparison.protocol.submission import Submission
from comparison.sheets.fields import Value
from comparison.workflow.results import revisions
from comparison.workflow.results.submissions import Trial


def sample_fields(protocol: Protocol, values: Mapping[str, Value]) -> Fields:
    """A lab's values by symbol, as the form's fields at the first point."""
    record = SheetRecord(protocol)
    first = record.row_cells(values) | {"point": protocol.points[0].name}
    return record.shared_cells(values) | within_row("results.0", first)


def form_context(protocol: Protocol, fields: Mapping[str, str], language: str) -> dict[str, object]:
    """The form of a protocol that has a sheet, with its figures, faults and budgets. Fields not its own are ignored."""

    def attempt(submission: Submission) -> Trial:
        checked = localized(revisions.checked_results(protocol, submission), language)
        return Trial.model_validate({"results": checked, "findings": []})

    own = {name: text for name, text in fields.items() if name.startswith(("values.", "results."))}
    form, typed = laid_out(protocol, own | {"form": SheetRecord.name}, language)
    trial = try_form(form, typed, attempt)
    return SHOWING | {
        "protocol": protocol,
        "record": form.record,
        "typed": typed,
        "rows": rows_in_order(protocol, typed),
        "previewed": {"figures": live_figures(typed, trial, language), "errors": typed.errors},
        "results": trial.results,
    }
