"""How to measure: the model, and steps drafted from the protocol's preset or record sheet.

The draft is made when it is printed, so it follows each change of the plate or the points. It claims no clause of a
regulation. Numbered steps of the pilot's own take its place.
"""

from collections.abc import Iterator
from decimal import Decimal

from comparison.language import LANGUAGES, translator
from comparison.protocol import Protocol
from comparison.protocol.manuscript import TextLine, read_blocks
from comparison.protocol.records.sheet import SheetRecord
from comparison.sheets.definition import SheetInput
from comparison.weighing.instrument import Instrument
from comparison.weighing.presets import CHANGEOVER_STEP, PRESETS, Preset, usual_loads
from comparison.weighing.weights import spell_mass
from reports.content.budgets import models
from reports.content.budgets.sheets import as_printed
from reports.content.parts import front
from reports.content.parts.chapters import manuscript
from reports.content.parts.reading import some
from reports.document import Paragraph, Part, Section
from reports.text import Joined, Words, listed, plain_text, sentences

_ = translator("reports")

_CONDITIONS = _(
    "Let the artifact and the standards reach the temperature of the room. Measure under the conditions"
    " that the regulation sets, and record the temperature and relative humidity at the start and at "
    "the end."
)
_UNTOUCHED = _("Check the artifact's appearance and seals. Do not adjust or open it; report any fault to the pilot.")
_AS_READ = _(
    "Write each reading in the raw record as it is taken. Strike a mistake through so that it stays "
    "legible, and sign beside it."
)


def _preset(protocol: Protocol) -> Preset | None:
    """The kind of scale, unless a sheet takes its record's place. One of no particular kind is taken as digital."""
    return PRESETS[protocol.preset or "digital-scale"] if protocol.is_scale and not protocol.sheet else None


def measurement(protocol: Protocol) -> list[Part]:
    """The parts of the protocol's section on the method."""
    facts, *points = front.measurement(protocol.model_copy(update={"procedure": ""}))
    own = manuscript(protocol.procedure)
    headed = [part for part in own if isinstance(part, Section)]
    has_steps = any(isinstance(block, TextLine) and block.kind == "step" for block in read_blocks(protocol.procedure))
    steps = (
        []
        if has_steps
        else [Paragraph(words, "step", f"{number}.") for number, words in enumerate(_steps(protocol), 1)]
    )
    precedence = Paragraph(_("The usual steps follow. Where the pilot's text differs from them, its text holds."))
    return [
        facts,
        Section(_("Measurement model"), list(_model(protocol))),
        Section(_("Points of the comparison"), [*points, _caution(protocol)]),
        Section(
            _("Conditions and steps"), [*own[: len(own) - len(headed)], precedence if own and steps else None, *steps]
        ),
        *headed,
    ]


def drafted_steps(protocol: Protocol) -> dict[str, str]:
    """The steps as a text that the pilot can edit, in each language. Empty where there are none."""
    steps = list(enumerate(_steps(protocol), 1))
    return {
        language: "\n".join(f"{number}. {plain_text(words, language)}" for number, words in steps).replace(
            "\u00a0", " "
        )
        for language in (LANGUAGES if steps else ())
    }


def _caution(protocol: Protocol) -> Paragraph | None:
    """Say whose limits the table gives, where another regulation has come to govern the instrument."""
    preset = _preset(protocol)
    if preset and preset.successor and protocol.artifact.instrument and not all(point.mpe for point in protocol.points):
        return Paragraph(preset.successor, "note")
    return None


def _model(protocol: Protocol) -> Iterator[Part]:
    if protocol.sheet:
        sheet = protocol.sheet.definition
        yield Paragraph(_("The model gives the result of each run, and the value is their mean."))
        yield from (Paragraph(as_printed(line), "item") for line in sheet.model)
        used = sheet.lines[-1].whole.symbols
        yield Paragraph(
            _("The symbols are: {symbols}.", symbols=listed(_named(x) for x in sheet.inputs if x.symbol in used))
        )
    elif preset := _preset(protocol):
        if preset.kind == "totalizing":
            yield from models.totalizing()
        else:
            yield from models.weighing(changeover=preset.changeover, zero=preset.changeover)


def _named(each: SheetInput) -> Words:
    return Joined((each.name, each.symbol), " ")


def _steps(protocol: Protocol) -> list[Words]:
    if protocol.sheet:
        tests = list(_sheet_steps(SheetRecord(protocol)))
    elif preset := _preset(protocol):
        tests = list(_totalizing_steps(preset) if preset.kind == "totalizing" else _scale_steps(protocol, preset))
    else:
        return []
    return [_UNTOUCHED, _CONDITIONS, *tests, _AS_READ]


def _in_order(protocol: Protocol) -> Words:
    return some([point.name for point in protocol.points if point.name not in protocol.abandoned_points], 20)


def _scale_steps(protocol: Protocol, preset: Preset) -> Iterator[Words]:
    plate, unit = protocol.artifact.instrument, protocol.artifact_unit
    zero: Words = _("10 $e$")
    half: Words = _("about half of Max")
    third: Words = _("about a third of Max")
    if plate:
        usual = usual_loads(plate, changeover=True)
        zero, half, third = (
            spell_mass(Decimal(load or 0), unit) for load in (usual.zero, usual.repeatability, usual.eccentricity)
        )
    yield _(
        "Use weights of class {name} or better, with valid certificates. Record which weights make up each load.",
        name=preset.weight_class,
    )
    yield sentences(
        _("See that the scale stands level and firm."),
        _("Let it warm up as its manual says.") if preset.changeover else None,
        _("Load it once to Max, unload it and set it to zero."),
    )
    if preset.changeover:
        yield _(
            "Take every reading at the changeover point: note the indication $I$, add small weights of {step} "
            "one by one until the display steps up, and note their sum $'Δ'L$.",
            step=_small_weights(plate, unit),
        )
        yield _("Zero: put on {load} to get clear of zero tracking, and find the error $E_0$.", load=zero)
    else:
        yield _(
            "Read the indication directly, estimating to {step} of the interval $d$.", step=str(preset.resolution_step)
        )
    yield _(
        "Weighing test: load and unload step by step, in this order, without returning to zero: {points}.",
        points=_in_order(protocol),
    )
    yield _(
        "Repeatability test: weigh {load} {count} times, unloading the scale in between.",
        load=half,
        count=preset.repeats,
    )
    yield _(
        "Eccentricity test: weigh {load} at the centre of the load receptor, then at positions 1 to "
        "{count}, the middles of its quarters, clockwise from the front left.",
        load=third,
        count=preset.positions,
    )


def _small_weights(plate: Instrument | None, unit: str) -> Words:
    if plate is None or plate.ranges:
        return _("0.1 $e$")
    return spell_mass(CHANGEOVER_STEP * plate.e, unit)


def _totalizing_steps(preset: Preset) -> Iterator[Words]:
    yield _("Use a control instrument with a valid certificate, and record its maximum permissible error.")
    yield _(
        "Set the scale to zero, pass material over it as in normal work, and note the total $I$. Weigh the "
        "same material on the control instrument, losing none, and note that total $C$."
    )
    yield _("Make {count} such runs.", count=preset.repeats)


def _sheet_steps(record: SheetRecord) -> Iterator[Words]:
    def to_note(each: str) -> Words:
        return listed(_asked(x) for x in record.inputs(each, "lab"))

    yield _("Use standards with valid certificates, and record their numbers.")
    if record.inputs("record", "lab"):
        yield _("Record once, for all points: {inputs}.", inputs=to_note("record"))
    yield _("Measure the points in this order: {points}.", points=_in_order(record.protocol))
    if any(point.returning for point in record.points):
        yield _("Approach each point from the direction given for it, without overshooting.")
    if record.inputs("point", "lab"):
        yield _("At each point, record: {inputs}.", inputs=to_note("point"))
    if record.inputs("run", "lab"):
        runs = listed(str(count) for count in sorted({record.runs_at(point) for point in record.points}))
        yield _("Make {runs} runs at each point. In each, record: {inputs}.", runs=runs, inputs=to_note("run"))


def _asked(each: SheetInput) -> Words:
    return _("{name} ({count} readings)", name=_named(each), count=each.count) if each.count else _named(each)
