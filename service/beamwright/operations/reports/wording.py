"""Figures, places and models in a report's words."""

from collections.abc import Iterator, Sequence

from beamwright.antenna.directions import bearing_of
from beamwright.formats.report.page import Cell
from beamwright.formats.report.request import summary_of
from beamwright.operations.plots.captions import frequency_text
from beamwright.operations.reports.study import Case, Study
from beamwright.plots.page import number
from beamwright_schemas.base import Model
from beamwright_schemas.directions import Bearing

NOT_APPLICABLE = Cell("does not apply", tone="absent")
_UNITS = {
    "_db_per_k": " dB/K",
    "_deg": "°",
    "_db": " dB",
    "_dbi": " dBi",
    "_dbw": " dBW",
    "_ohm": " Ω",
    "_k": " K",
    "_w": " W",
}


def names(studies: Sequence[Study]) -> list[Cell]:
    return [Cell(study.name, place=place) for place, study in enumerate(studies)]


def place_text(direction: Bearing | None, frequency_hz: float | None = None) -> str:
    """Lines may break only at the commas."""
    parts = [frequency_text(frequency_hz)] if frequency_hz else []
    if direction:
        theta, phi = (number(x, "°") for x in (direction.theta_deg, direction.phi_deg))
        parts = [f"θ {theta}", f"φ {phi}", *parts]
    return ", ".join(part.replace(" ", "\u00a0") for part in parts)


def case_text(case: Case) -> str:
    built = case.built
    return place_text(bearing_of(built.commanded, built.commanded_phi_deg), built.operating_hz)


def percent(share: float) -> str:
    return number(100 * share, " %", 1)


def unit_text(length_unit: str) -> str:
    return "λ" if length_unit == "wavelength" else length_unit


def field_text(name: str, value: object) -> tuple[str, str]:
    """Any field of a request, as words and a value with the unit that its name carries."""
    if name.endswith("_hz") and isinstance(value, int | float) and value >= 1:
        return name.removesuffix("_hz").replace("_", " "), frequency_text(value)
    suffix = next((suffix for suffix in _UNITS if name.endswith(suffix)), "")
    unit = "" if summary_of(value) or not suffix else _UNITS[suffix]
    return name.removesuffix(suffix).replace("_", " "), value_text(value) + unit


def value_text(value: object) -> str:
    if summary := summary_of(value):
        return summary
    if isinstance(value, Model):
        return ", ".join(_phrases(value)) or "default"
    if isinstance(value, list):
        if value and isinstance(value[0], Model):
            return f"{len(value)} given" if len(value) > 1 else f"({value_text(value[0])})"
        return " / ".join(map(value_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return (f"{value:.6g}" if isinstance(value, float) else str(value)).replace("-", "−")
    return str(value).replace("_", " ")


def chosen(model: Model) -> dict[str, object]:
    """The fields that differ from their defaults, which some clients send and others leave out."""
    fields = type(model).model_fields
    return {
        name: value
        for name, value in model
        if value is not None and value != fields[name].get_default(call_default_factory=True)
    }


def _phrases(model: Model) -> Iterator[str]:
    """What was chosen, and the defaults that are numbers other than 0."""
    given = chosen(model)
    for name, value in sorted(model, key=lambda field: field[0] != "type"):
        tells = isinstance(value, int | float) and not isinstance(value, bool) and value != 0
        if name == "type":
            yield value_text(value)
        elif tells or name in given:
            words, text = field_text(name, value)
            if name == "bits":
                yield f"{text}\u00a0bits"
            else:
                yield f"{words} ({text})" if isinstance(value, Model) else f"{words}\u00a0{text}"
