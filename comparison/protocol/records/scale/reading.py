"""The cells of a scale's record, from a page or a workbook, as a budget for each point that was weighed."""

from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal

from pydantic import TypeAdapter

from comparison.errors import InputError, Path
from comparison.language import translator
from comparison.protocol.definition import Protocol
from comparison.protocol.raw_record import submission_data
from comparison.protocol.records.cells import Cells, Data, Entry, given, places_of
from comparison.protocol.records.description import Further
from comparison.quantities.decimals import plain
from comparison.quantities.units import compatible, convert
from comparison.quantities.validation import validate
from comparison.weighing.instrument import Instrument
from comparison.weighing.presets import CHANGEOVER_STEP, PRESETS
from comparison.weighing.readings import Changeover, Reading, observe
from comparison.weighing.weights import grams, weights_in

_ = translator("intake")

SETTINGS = ("resolution_step", "indication_rule")
CERTIFIED = ("correction", "U", "k", "drift", "mpe")
TOO_FEW_READINGS = _("Give at least two readings.")
_READING: TypeAdapter[Decimal | Changeover] = TypeAdapter(Reading)


def _is_by_changeover(cells: Cells) -> bool:
    """A page asks how the scale was read. In a workbook any added load shows it."""
    if cells["read_by"]:
        return cells["read_by"] != "direct"
    return any(name.endswith(".added") for name in cells.fields)


class ScaleReader:
    """Reads the shared tests, then each point. A test with a fault is left out, so that the points still show."""

    def __init__(
        self, cells: Cells, protocol: Protocol, plate: Instrument | None, loads: Mapping[str, Decimal]
    ) -> None:
        self.cells, self.protocol, self.plate, self.loads = cells, protocol, plate, loads
        self.unit = cells.unit or protocol.artifact_unit
        self.by_changeover = _is_by_changeover(cells)
        self.is_digital = bool(protocol.preset) and PRESETS[protocol.preset or ""].changeover
        self.keys = ("indication", "stated", "added") if self.by_changeover else ("indication", "stated")
        self.shown_in = cells["shown_in"] if compatible(cells["shown_in"], "g") else self.unit
        cells.captions["shown_in"] = self.shown_in
        self.places: dict[Path, str] = {(key,): key for key in (*SETTINGS, "weight_class", "unit")}
        self.shared = given({"unit": cells.unit} | {key: cells[key] for key in ("weight_class", "indication_rule")})
        parts: dict[str, Callable[[], object]] = {
            "zero": self._zero,
            "repeatability": self._repeatability,
            "eccentricity": self._eccentricity,
            "resolution_step": self._step,
        }
        for key, read in parts.items():
            faults = cells.faults
            if (part := read()) and cells.faults == faults:
                self.shared[key] = part
        self.certificates = self._certificates()

    def _reading(self, row: str, load: Decimal | str | None, places: dict[Path, str], *path: str | int) -> object:
        """I with ΔL; or else the lab's own P, or an I that was read directly."""
        cells, faults = self.cells, self.cells.faults
        places |= places_of(row, path, *self.keys)
        only_P = cells.filled(row, "stated") and not cells.filled(row, "added")
        shown = cells.number(f"{row}.indication", self.shown_in, required=not only_P)
        indication = shown and plain(convert(Decimal(shown), self.shown_in, self.unit))
        stated = cells.number(f"{row}.stated", self.unit)
        reading: object = stated or indication
        if self.by_changeover and not only_P:
            added = cells.number(f"{row}.added", self.unit, required=True)
            reading = given({"indication": indication, "added": added, "stated": stated})
        if cells.faults == faults and self.plate:
            with cells.reading(f"{row}.added" if self.by_changeover else f"{row}.indication"):
                at = None if load is None else Decimal(load)
                seen = observe(self.plate, "load", [validate(_READING, reading)], at)[0].record()
                cells.computed |= {f"{row}.P": seen["P"], f"{row}.E": seen["E"]}
        return reading

    def _step(self) -> str | None:
        """The finest step that the lab states. That of the changeover method does not outlast the method."""
        step = self.cells.number("resolution_step")
        left_over = step and self.is_digital and not self.by_changeover and Decimal(step) == CHANGEOVER_STEP
        return None if left_over else step

    def _load(self, test: str, *, required: bool = False) -> str | None:
        self.places |= dict.fromkeys([(test,), (test, "load")], f"{test}.load")
        return self.cells.number(f"{test}.load", self.unit, required=required)

    def _zero(self) -> Data:
        if not self.cells.filled("zero", *self.keys):
            return {}
        load = self._load("zero", required=True)
        return {"load": load, "reading": self._reading("zero", load, self.places, "zero", "reading")}

    def _repeatability(self) -> Data:
        if not (rows := self.cells.filled_rows("repeats", *self.keys)):
            return {}
        load = self._load("repeatability")
        self.places |= {("repeatability", "method"): "repeatability.method", ("repeatability", "readings"): "repeats"}
        if len(rows) < 2:
            self.cells.refuse("repeats", TOO_FEW_READINGS)
        readings = [self._reading(row, load, self.places, "repeatability", "readings", n) for n, row in enumerate(rows)]
        return given({"load": load, "method": self.cells["repeatability.method"], "readings": readings})

    def _eccentricity(self) -> Data:
        cells, name = self.cells, "eccentricity.half_width"
        rows = cells.filled_rows("positions", *self.keys)
        self.places |= {("eccentricity",): name, ("eccentricity", "positions"): "positions"}
        if rows and cells[name]:
            cells.refuse(name, _("Give either the readings or a half-width."))
        if not rows:
            return given({"half_width": cells.number(name, self.unit, uncertainty=True)})
        load, others = self._load("eccentricity", required=True), [row for row in rows if row != "positions.0"]
        if not others:
            cells.refuse("positions", _("Give the readings off centre as well."))
        path = ("eccentricity", "positions")
        return {
            "load": load,
            "centre": self._reading("positions.0", load, self.places, "eccentricity", "centre"),
            "positions": [self._reading(row, load, self.places, *path, n) for n, row in enumerate(others)],
        }

    def _certificates(self) -> dict[Decimal, tuple[str, Data]]:
        """By nominal mass: the row, and what it says of every weight of that mass."""
        cells = self.cells
        found: dict[Decimal, tuple[str, Data]] = {}
        for row in cells.filled_rows("certificates", *CERTIFIED):
            units = dict.fromkeys(CERTIFIED, self.unit) | {"k": ""}
            figures = {key: cells.number(f"{row}.{key}", units[key], uncertainty=key != "correction") for key in units}
            if nominal := cells.number(f"{row}.nominal", self.unit, required=True):
                if (mass := convert(Decimal(nominal), self.unit, "g")) in found:
                    cells.refuse(f"{row}.nominal", _("This nominal mass is listed twice."))
                found[mass] = row, given(figures)
        return found

    def _weights(self, entry: Entry) -> list[Data]:
        weights = weights_in(self.cells[f"{entry.row}.weights"])
        for index, weight in enumerate(weights):
            nominal = str(weight["nominal"]).strip()
            mass = grams(f"{nominal} {self.unit}" if nominal[-1] in "0123456789." else nominal)
            if mass in self.certificates:
                row, figures = self.certificates[mass]
                weight |= figures
                entry.places |= places_of(row, ("weights", index), "nominal", *CERTIFIED)
        return weights

    def entries(self, further: Further) -> Iterator[Entry]:
        cells = self.cells
        for row in cells.filled_rows("results", *self.keys, "value", "U"):
            faults, entry = cells.faults, Entry(row, cells[f"{row}.point"])
            entry.places = self.places | places_of(row, (), "indication", "weights", "value", "U", "k")
            record = self.shared | further(entry, self.unit)
            entry.data["reading"] = self._reading(row, self.loads.get(entry.point), entry.places, "reading")
            if self.by_changeover and not cells.filled(row, "added"):
                # The lab's own P may fall on a step of the display, and would pass for a direct reading.
                record.setdefault("resolution_step", plain(CHANGEOVER_STEP))
            with cells.reading(f"{row}.weights"):
                entry.data["weights"] = self._weights(entry)
            if cells.faults > faults:
                continue
            try:
                (result,) = submission_data(self.protocol, record | {"points": [entry.result]})["results"]
            except InputError as error:
                entry.refuse(cells, error, ("points", 0))
            else:
                entry.budget = result.pop("budget")
                entry.data = result
                yield entry
