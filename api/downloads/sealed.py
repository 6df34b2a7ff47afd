"""Sealed files on their way in and out. They are read with no transaction open, in a process that can be stopped."""

import atexit
import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence

from fastapi import Response

from api.callers import Visitor
from api.downloads import file_names, responses
from api.downloads.notices import stem_of
from comparison.errors import Conflict, InputError, Problem, TooLarge, Unavailable
from comparison.intake.limits import MAX_ARCHIVE_MEMBERS, MAX_FILE_BYTES, MAX_PROBLEMS, MAX_UNPACKED_BYTES
from comparison.language import LANGUAGES, Message, translator
from comparison.language.names import folded
from comparison.workflow.documents import notices, sealed
from comparison.workflow.documents.notices import Notice
from comparison.workflow.documents.screening import Screened, screen
from comparison.workflow.documents.sealed import Place, SealedPaperView
from comparison.workflow.results.attachments import file_name
from comparison.workflow.seats import Seat
from reports.worker import Worker

_ = translator("papers")

File = tuple[str, bytes]

_reader = Worker(timeout=60)
atexit.register(_reader.shutdown)


def _screened(place: Place, content: bytes, *, confirmed: bool) -> Screened:
    try:
        return _reader.run(screen, content, place.search, confirmed=confirmed)
    except Unavailable:
        raise TooLarge(_("the file could not be read within a minute")) from None


def _upload(visitor: Visitor, place: Place, content: bytes, *, confirmed: bool) -> SealedPaperView:
    try:
        screened = _screened(place, content, confirmed=confirmed)
    except InputError as refusal:
        raise type(refusal)(problem.at("file") for problem in refusal.problems) from None
    with visitor.writing() as seat:
        return sealed.store_sealed(seat, place, content, screened)


def upload_report(
    visitor: Visitor, file: File, edition_id: str | None, *, for_participants: bool, confirmed: bool
) -> SealedPaperView:
    name, content = file
    with visitor.reading() as seat:
        place = sealed.report_place(seat, edition_id, for_participants=for_participants)
    # The search would not see that a scan is of the named copy.
    if place.search and any(f"_{file_names.CONFIDENTIAL.text(each)}" in name for each in LANGUAGES):
        raise InputError(_("by its name, this is a confidential copy, and not the participants'"), "file")
    return _upload(visitor, place, content, confirmed=confirmed)


class _Names:
    """Knows the notices by the names of our own files, in either language, with anything added before or after."""

    def __init__(self, seat: Seat, every: Sequence[Notice]) -> None:
        self._by_stem: dict[str, set[Notice]] = defaultdict(set)
        for notice in every:
            for language in LANGUAGES:
                self._by_stem[folded(stem_of(seat, notice, language))].add(notice)

    def meant_by(self, name: str) -> set[Notice]:
        typed = folded(file_name(name))
        return {notice for stem, named in self._by_stem.items() if stem in typed for notice in named}


def upload_notice(
    visitor: Visitor, member_id: str, file: File, edition_id: str | None, *, confirmed: bool, event: int | None = None
) -> SealedPaperView:
    """Upload one lab's notice. `event` is that of the notice which the pilot had before it."""
    name, content = file
    with visitor.reading("seal-papers") as seat:
        notice = notices.find(seat, member_id, edition_id)
        if event not in (None, notice.event):
            raise Conflict(_("“{lab}” has a newer notice by now. Reload the page.", lab=notice.lab))
        meant = _Names(seat, notices.of_all_labs(seat, edition_id)).meant_by(name)
        if meant and notice not in meant:
            raise InputError(_("by its name, this is the notice of “{lab}”", lab=meant.pop().lab), "file")
        (place,) = sealed.notice_places(seat, [notice])
    return _upload(visitor, place, content, confirmed=confirmed)


def _name_in_zip(entry: zipfile.ZipInfo) -> str:
    """Unless it says otherwise, a zip from macOS has its names in UTF-8, and one from Chinese Windows in GBK."""
    if entry.flag_bits & 0x800 or entry.filename != entry.orig_filename:
        return entry.filename
    raw = entry.filename.encode("cp437")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("gb18030", errors="replace")


def _unzipped(content: bytes, room: int) -> Iterator[File]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = archive.infolist()
        sizes = [entry.file_size for entry in entries]
        if len(entries) > MAX_ARCHIVE_MEMBERS or sum(sizes) > room or max(sizes, default=0) > MAX_FILE_BYTES:
            raise TooLarge(_("the zip holds too much; upload it in parts"), "files")
        for entry in entries:
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            name = _name_in_zip(entry).replace("\\", "/").rpartition("/")[2]
            # Folders, and what Windows, Word and macOS leave in them.
            if name and not name.lower().startswith((".", "~$", "thumbs.db", "desktop.ini")):
                yield name, archive.read(entry)


def _unpacked(files: Sequence[File]) -> list[File]:
    found: list[File] = []
    for name, content in files:
        if not name.lower().endswith(".zip"):
            found.append((name, content))
            continue
        try:
            found += _unzipped(content, MAX_UNPACKED_BYTES - sum(len(each) for _name, each in found))
        except TooLarge:
            raise
        except Exception:  # A damaged zip raises errors of many kinds.
            raise InputError(_about(name, _("the zip is damaged, or has a password")), "files") from None
    if not found:
        raise InputError(_("there is no file to upload"), "files")
    return found


def _about(name: str, cause: Message) -> Message:
    return _("{file}: {cause}", file=file_name(name), cause=cause)


def _refuse(causes: Sequence[Message]) -> None:
    if causes:
        raise InputError(Problem(cause, ("files",)) for cause in causes[:MAX_PROBLEMS])


def _matched(names: _Names, files: Sequence[File]) -> dict[Notice, File]:
    matched: dict[Notice, File] = {}
    causes = []
    for name, content in files:
        meant = names.meant_by(name)
        if not meant:
            causes.append(_about(name, _("no present notice has this name; keep the name that it was downloaded with")))
        elif len(meant) > 1:
            causes.append(_about(name, _("this name fits several laboratories; upload their notices one by one")))
        elif (notice := meant.pop()) in matched:
            causes.append(_about(name, _("this is a second file for “{lab}”", lab=notice.lab)))
        else:
            matched[notice] = name, content
    _refuse(causes)
    return matched


def upload_notices(
    visitor: Visitor, files: Sequence[File], edition_id: str | None, *, confirmed: bool
) -> list[SealedPaperView]:
    """Upload many notices, loose or in zips. Each goes to the lab that its name says. All are stored, or none."""
    with visitor.reading("seal-papers") as seat:
        names = _Names(seat, notices.of_all_labs(seat, edition_id))
    matched = _matched(names, _unpacked(files))
    with visitor.reading() as seat:
        places = sealed.notice_places(seat, list(matched))
    passed, causes = [], []
    for place, (name, content) in zip(places, matched.values(), strict=True):
        try:
            passed.append((place, content, _screened(place, content, confirmed=confirmed)))
        except InputError as refusal:
            causes.append(_about(name, refusal.problems[0].message))
            if isinstance(refusal, TooLarge):
                break  # Each further one could take as long.
    _refuse(causes)
    with visitor.writing() as seat:
        return [sealed.store_sealed(seat, *each) for each in passed]


def download(visitor: Visitor, paper_id: str) -> Response:
    with visitor.reading() as seat:
        paper, content = sealed.download_sealed(seat, paper_id)
        version = file_names.issue(paper.version, final=paper.final, in_audit=seat.is_audit, retest=paper.retest)
        parts: dict[str, list[Message | str]] = {
            "report": [_("summary report"), *version, _("sealed"), file_names.CONFIDENTIAL],
            "participants-report": [_("summary report"), *version, _("sealed"), _("for participants")],
            "notice": [_("result notice"), paper.lab or "", *version, file_names.CONFIDENTIAL, _("sealed")],
        }
        stem = file_names.stem(seat.protocol, seat.actor.language, *parts[paper.paper])
    return responses.named(stem, content, paper.format)
