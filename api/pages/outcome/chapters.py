"""The editor of the pilot's chapters and annexes, for the report and for the protocol."""

from fastapi import APIRouter, Response

from api.pages.shell import Posted, Visit
from api.pages.shell.navigation import COMPARISON
from comparison.errors import InputError, Problem
from comparison.language import translator
from comparison.protocol.chapters import MAX_CHAPTERS, Paper
from comparison.protocol.manuscript import read_blocks
from comparison.quantities.validation import validate
from comparison.workflow.reporting import chapters

_ = translator("pages")
router = APIRouter(prefix=COMPARISON)


@router.get("/chapters/{paper}")
def chapters_page(visit: Visit, paper: Paper) -> Response:
    with visit.reading(chapters.ACTS[paper]) as seat:
        saved = chapters.read_chapters(seat, paper)
        blocks = [read_blocks(chapter.text) for chapter in saved.chapters]
        evaluated = seat.may("evaluate") and seat.comparison.evaluation_id
        return visit.page(
            seat, "papers/chapters.html", tab=paper, paper=paper, saved=saved, blocks=blocks, evaluated=evaluated
        )


def _typed(form: Posted, index: int) -> dict[str, object]:
    stem = f"chapters[{index}]."
    pictures = [
        {"id": each, "caption": form.text(f"caption.{each}"), "for_participants": form.text(f"shown.{each}") == "true"}
        for each in form.texts(stem + "pictures")
        if form.text(f"remove.{each}") != "true"
    ]
    typed = {name: form.prose(stem + name) for name in ("title", "place", "text")}
    return {**typed, "pictures": pictures}


def _is_filled(form: Posted, index: int) -> bool:
    stem = f"chapters[{index}]."
    return bool((form.text(stem + "title") + form.text(stem + "text")).strip() or form.files(stem + "file"))


@router.post("/chapters/{paper}")
def write_chapters(visit: Visit, paper: Paper, form: Posted) -> Response:
    """Save every card but the removed ones and the blank last one. A refusal names a card by its place on the page."""
    cards = [index for index in range(MAX_CHAPTERS + 1) if _is_filled(form, index) or form.text(f"saved.{index}")]
    kept = [index for index in cards if form.text(f"remove.{index}") != "true"]
    if (moved := form.version("_up")) in kept[1:]:
        place = kept.index(moved)
        kept[place - 1], kept[place] = kept[place], kept[place - 1]
    added = [
        chapters.NewPicture(place, content)
        for place, index in enumerate(kept)
        for _name, content in form.files(f"chapters[{index}].file")
    ]
    typed = {"chapters": [_typed(form, i) for i in kept], "version": form.version(), "reason": form.text("reason")}
    with visit.writing(chapters.ACTS[paper]) as seat:
        try:
            chapters.write_chapters(seat, paper, validate(chapters.ChaptersChange, typed), added)
        except InputError as refusal:
            raise InputError([_on_its_card(each, kept) for each in refusal.problems]) from None
    return visit.done(_("Saved."))


def _on_its_card(problem: Problem, cards: list[int]) -> Problem:
    match problem.path:
        case ("chapters", int(place), *rest):
            return Problem(problem.message, ("chapters", cards[place], *rest))
        case _:
            return problem


@router.get("/chapters/{paper}/pictures/{picture_id}")
def picture(visit: Visit, paper: Paper, picture_id: str) -> Response:
    with visit.reading(chapters.ACTS[paper]) as seat:
        name, content = chapters.read_picture(seat, paper, picture_id)
    media_type = "image/png" if name.endswith(".png") else "image/jpeg"
    return Response(content, media_type=media_type, headers={"Cache-Control": "no-store"})
