"""Warnings about a frequency that was probably typed in GHz or MHz."""

from collections.abc import Sequence

from beamwright.core.band import Bracket
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.elements import EmbeddedElement
from beamwright_schemas.base import Model, Notice
from beamwright_schemas.warning_codes import WarningCode

# The long-wave broadcast band starts here, and with it the lowest arrays in use. Any frequency up
# to 148 GHz falls below it when typed in MHz.
_LOWEST_HZ = 148.5e3
# A band typed in MHz is a millionth of what was meant, so at most this share of its centre.
_NARROWEST_SHARE = 2e-6
# The bands of arrays end here in MHz, and the channels of radios begin.
_WIDEST_BAND_MHZ = 1e4


def frequency_notices(*models: Model | None) -> list[Notice]:
    """One warning for the first frequency among the models' own fields that is far too low."""
    for model in filter(None, models):
        for name in type(model).model_fields:
            if name.endswith(("frequency_hz", "frequencies_hz")) and (
                given := getattr(model, name)
            ):
                lowest_hz = min(given) if isinstance(given, list) else given
                if lowest_hz < _LOWEST_HZ:
                    return [_notice(name, lowest_hz, "far below the bands in which arrays work")]
    return []


def antenna_frequency_notices(antenna: Antenna) -> list[Notice]:
    element = antenna.element
    patterns = element.patterns if isinstance(element, EmbeddedElement) else [element]
    parts = antenna.coupling, *patterns
    others = [other for part in parts[:2] for other in getattr(part, "other_frequencies", ()) or ()]
    return frequency_notices(antenna, *parts, *others)


def coarse_band_notices(name: str, band_hz: Sequence[float], place: Bracket) -> list[Notice]:
    message = (
        f"the {name} changes so much from {band_hz[place.lower]:.6g} to "
        f"{band_hz[place.upper]:.6g} Hz that what lies between is uncertain; give data at more "
        "frequencies"
    )
    return [WarningCode.band_coarse.notice(message)]


def band_notices(bandwidth_hz: float | None, design_hz: float | None) -> list[Notice]:
    """For the band over which an array must work. A receiver's noise band can be any width."""
    if not bandwidth_hz or bandwidth_hz >= min(
        _NARROWEST_SHARE * (design_hz or 0), _WIDEST_BAND_MHZ
    ):
        return []
    return [_notice("bandwidth_hz", bandwidth_hz, "too narrow a band to matter to an array")]


def _notice(name: str, value: float, why: str) -> Notice:
    meant = f"{value:g} MHz give {value:g}e6"
    if value < 1000:
        meant = f"{value:g} GHz give {value:g}e9, and for {meant}"
    message = f"{name} is read as {value:g} Hz, {why}; check its unit: for {meant}"
    return WarningCode.frequency_unit.notice(message)
