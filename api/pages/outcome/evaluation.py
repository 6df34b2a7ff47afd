"""The pilot's workbench: other rules show their effect at once, and nothing is stored until it is saved."""

from contextlib import suppress
from functools import partial

from fastapi import APIRouter, Response

from api.pages.outcome import results
from api.pages.protocol import protocol_form
from api.pages.protocol.versions import lab_names
from api.pages.shell import Posted, Visit, charts, every
from api.pages.shell.navigation import COMPARISON
from api.routes.reporting import RuleChanges
from comparison.errors import Conflict, InputError
from comparison.evaluation import REQUEST_FIELDS
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.language import translator
from comparison.quantities.validation import validate
from comparison.workflow.definition import protocols
from comparison.workflow.documents import dossiers
from comparison.workflow.evaluating import evaluations
from comparison.workflow.seats import Seat

_ = translator("pages")
router = APIRouter(prefix=COMPARISON + "/evaluation")

# What a chart of the trial can do without, however slow.
_NO_EXTRAS = {"compare_methods": False, "leave_one_out": False, "bootstrap": 0}


@router.get("")
def evaluation_page(visit: Visit) -> Response:
    with visit.reading("evaluate") as seat:
        return visit.page(
            seat,
            "evaluation/workbench.html",
            tab="evaluation",
            labs=lab_names(seat),
            evaluations=every(partial(evaluations.list_evaluations, seat)),
            **protocol_form.shown(protocols.visible_protocol(seat)),
        )


def _in_force(seat: Seat) -> EvaluationRecord:
    """The evaluation by the protocol's rules: the saved one while it is current, else what they would give."""
    saved = seat.comparison.evaluation_id
    return evaluations.read_evaluation(seat, saved) if saved else evaluations.try_evaluation(seat, {})


def _trial(seat: Seat, form: Posted) -> dict[str, object]:
    changes = protocol_form.read_changes(form, protocols.visible_protocol(seat), trial=True)
    record = evaluations.try_evaluation(seat, changes) if changes else _in_force(seat)
    before = None
    if changes.keys() - REQUEST_FIELDS:
        # The protocol's own rules may fail on these results, which is one reason to try others.
        with suppress(InputError, Conflict):
            before = results.by_lab(_in_force(seat))
    shown = results.outcome(seat, record, dossiers.chart_dossier(seat, record), form.text("_point"))
    return shown | {"changes": changes, "before": before}


@router.post("/trial")
def try_rules(visit: Visit, form: Posted) -> Response:
    with visit.reading("evaluate") as seat:
        try:
            return visit.part(seat, "evaluation/trial.html", **_trial(seat, form))
        except (InputError, Conflict) as refusal:
            # In place of the last trial's figures, which would now mislead.
            return visit.part(seat, "evaluation/untried.html", problems=refusal.problems)


@router.post("/trial/charts")
def draw_trial(visit: Visit, form: Posted) -> Response:
    """Draw the trial's charts. They come apart from its figures, so that those need not wait."""
    with visit.reading("evaluate") as seat:
        try:
            changes = protocol_form.read_changes(form, protocols.visible_protocol(seat), trial=True)
            record = evaluations.try_evaluation(seat, changes | _NO_EXTRAS)
        except (InputError, Conflict):
            # The form has changed since, and the trial that follows says what is wrong with it.
            return Response(status_code=204)
        dossier = dossiers.chart_dossier(seat, record)
    point, language = results.point_named(record, form.text("_point"))["point"], visit.browser.language
    pictures = [
        (title, charts.embedded(charts.draw(dossier, chart, language, point)))
        for chart, title in charts.available(dossier, point).items()
    ]
    return visit.browser.page(seat.actor, "evaluation/pictures.html", pictures=pictures)


@router.post("")
def evaluate(visit: Visit, form: Posted) -> Response:
    with visit.reading("evaluate") as seat:
        changes = protocol_form.read_changes(form, protocols.visible_protocol(seat))
    reason = validate(RuleChanges, {"reason": form.text("reason")}).reason
    number = visit.evaluate(changes, reason, form.version() or 0).number
    return visit.done(_("Saved as evaluation {number}.", number=number))
