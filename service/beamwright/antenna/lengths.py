"""An antenna's length unit and frequencies, and its per-channel lists."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from beamwright.core.band import Bracket, bracket
from beamwright.core.errors import InputError
from beamwright.core.types import Floats
from beamwright.core.units import SPEED_OF_LIGHT_M_S
from beamwright_schemas.antenna.antenna import Antenna

_UNITS_PER_M = {"m": 1.0, "mm": 1000.0}


class _HasLengths(Protocol):
    @property
    def length_unit(self) -> str: ...
    @property
    def frequency_hz(self) -> float | None: ...


def wavelength_of(antenna: _HasLengths) -> float:
    """The design wavelength in the antenna's length unit."""
    if antenna.length_unit == "wavelength":
        return 1.0
    if antenna.frequency_hz is None:
        raise InputError(
            f"lengths in {antenna.length_unit} need the design frequency; give frequency_hz, "
            "or use the length_unit wavelength",
            "frequency_hz",
        )
    return SPEED_OF_LIGHT_M_S / antenna.frequency_hz * _UNITS_PER_M[antenna.length_unit]


def in_wavelengths(
    size: float, wavelength: float, limits: tuple[float, float], location: str
) -> float:
    """A size in the length unit, as wavelengths that must lie within `limits`."""
    wavelengths = size / wavelength
    if not limits[0] <= wavelengths <= limits[1]:
        raise InputError(
            f"this is {wavelengths:.4g} wavelengths; keep it from {limits[0]:g} to {limits[1]:g}, "
            "and check length_unit",
            location,
        )
    return wavelengths


def frequency_ratio_of(antenna: Antenna) -> float:
    """Operating over design frequency."""
    if antenna.operating_frequency_hz is None:
        return 1.0
    if antenna.frequency_hz is None:
        raise InputError(
            "an operating frequency needs the design frequency; give frequency_hz too",
            "frequency_hz",
        )
    return antenna.operating_frequency_hz / antenna.frequency_hz


def band_frequencies_hz(antenna: Antenna) -> list[float]:
    """Those of every table and matrix that holds several, in ascending order."""
    element = antenna.element
    parts = *getattr(element, "patterns", [element]), antenna.coupling
    bands_hz = (getattr(part, "frequencies_hz", ()) for part in parts)
    return sorted({hz for band_hz in bands_hz if len(band_hz) > 1 for hz in band_hz})


def used_frequency_hz(antenna: Antenna, ratio: float) -> float | None:
    """At `ratio` times the design frequency, which data at several frequencies cannot lack."""
    if antenna.frequency_hz is not None:
        return antenna.frequency_hz * ratio
    if held_hz := band_frequencies_hz(antenna):
        raise InputError(
            f"the element or the coupling holds data from {held_hz[0]:.6g} to "
            f"{held_hz[-1]:.6g} Hz; give the design frequency, to choose among them",
            "frequency_hz",
        )
    return None


def band_place(band_hz: Sequence[float], frequency_hz: float | None) -> Bracket:
    """Data at one frequency, or at none that is stated, serve every frequency."""
    return bracket(band_hz, frequency_hz) if len(band_hz) > 1 and frequency_hz else Bracket(0, 0)


def per_channel(values: Sequence[float], count: int, location: str) -> Floats:
    if len(values) != count:
        raise InputError(
            f"there are {len(values)} values for {count} channels; give exactly {count}", location
        )
    return np.array(values, dtype=float)
