"""A form tried against the protocol. A fault in one result does not keep the others from showing their figures."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from api.pages.entry.forms.typed import Form, TypedForm
from comparison.errors import InputError, Path
from comparison.intake.cells.dates import read_date
from comparison.language import translator
from comparison.protocol.records.cells import Data, Entry, given
from comparison.protocol.submission import Circumstances, Submission
from comparison.quantities.validation import validate
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.results.submissions import CheckedResult, Trial

_ = translator("pages")

Attempt = Callable[[Submission], Trial]
CIRCUMSTANCES = tuple(Circumstances.model_fields)


@dataclass
class FormTrial:
    """The results that could be checked. With no error on the sheet there is a `lodgement` as well."""

    checked: list[tuple[Entry, CheckedResult]] = field(default_factory=list)
    lodgement: Lodgement | None = None

    @property
    def results(self) -> list[CheckedResult]:
        return [result for entry, result in self.checked if not entry.provisional]

    def notes(self) -> dict[str, str]:
        """Findings about a single field, by its name."""
        return {
            entry.field_at(_path_of(place)): finding.message
            for entry, result in self.checked
            for finding in result.findings
            if (place := getattr(finding, "field", "budget")) != "budget" and not entry.provisional
        }


def _path_of(place: str) -> Path:
    return tuple(int(step) if step.isdecimal() else step for step in re.findall(r"[^.\[\]]+", place))


def ticked_attachments(sheet: TypedForm) -> list[str]:
    return [
        name.removeprefix("attachments.") for name in sheet.fields if name.startswith("attachments.") and sheet[name]
    ]


def _circumstances(sheet: TypedForm) -> Data:
    details: Data = {key: sheet[key].replace("\r\n", "\n") for key in CIRCUMSTANCES if key != "measured_on"}
    with sheet.reading("measured_on"):
        details["measured_on"] = read_date(sheet["measured_on"])
    return given(details | {"attachments": ticked_attachments(sheet)})


def _read(form: Form, sheet: TypedForm) -> tuple[Data, list[Entry]]:
    """The circumstances, and the results that could be read, in the order of their points."""
    details, protocol = _circumstances(sheet), form.protocol
    order = {point.name: index for index, point in enumerate(protocol.points)}
    entries = sorted(form.read(sheet), key=lambda entry: order[entry.point])
    if not (entries or sheet.errors):
        sheet.refuse("results", _("Enter a result for at least one point."))
    for key, known in (("loop", protocol.loops), ("artifact", protocol.artifacts)):
        if known and key not in details and not all(key in entry.data for entry in entries):
            sheet.refuse(key, _("Choose one."))
            # Only so that the figures show: the error keeps them from being sent.
            details[key] = known[0]
    return details, entries


def _lodgement(details: Data, entries: list[Entry]) -> Lodgement:
    return validate(Lodgement, details | {"results": [entry.result for entry in entries]})


def read_sheet(form: Form, sheet: TypedForm) -> Lodgement | None:
    """The form as a submission, with no budget computed; None if it has a fault, which `try_sheet` then places."""
    details, entries = _read(form, sheet)
    with suppress(InputError):
        return None if sheet.errors else _lodgement(details, entries)
    return None


def try_sheet(form: Form, sheet: TypedForm, attempt: Attempt) -> FormTrial:
    """Check every result that has no fault, and leave each fault on the sheet beside its field."""
    details, entries = _read(form, sheet)
    while entries:
        try:
            lodgement = _lodgement(details, entries)
            checked = list(zip(entries, attempt(lodgement).results, strict=True))
            return FormTrial(checked, None if sheet.errors else lodgement)
        except InputError as error:
            entries = _without_faults(sheet, entries, details, error)
    return FormTrial()


def _without_faults(sheet: TypedForm, entries: list[Entry], details: Data, error: InputError) -> list[Entry]:
    faulty: set[int] = set()
    for problem in error.problems:
        match problem.path:
            case ("results", int(index), "value") if "value" not in entries[index].data:
                sheet.refuse(entries[index].field_at(("value",)), problem.message)
                entries[index].data["value"], entries[index].provisional = "0", True
            case ("results", int(index), *path):
                sheet.refuse(entries[index].field_at(tuple(path)), problem.message)
                faulty.add(index)
            case (str(key), *_rest) if key in details:
                sheet.refuse(key, problem.message)
                del details[key]
                return entries
            case _:
                sheet.refuse("results", problem.message)
                return []
    return [entry for index, entry in enumerate(entries) if index not in faulty]
