"""A band about the design frequency."""

from beamwright.core.errors import InputError
from beamwright.operations.antenna.build import BuiltAntenna
from beamwright.operations.rules.variants import rebuilt
from beamwright.operations.scan_space import NOMINAL_HZ
from beamwright_schemas.rules.bandwidth import BandwidthRuleRequest
from beamwright_schemas.rules.subarrays import SubarrayRuleRequest

# The bounds of fractional_bandwidth.
_NARROWEST, _WIDEST = 1e-9, 1.9


def fractional_band(
    request: BandwidthRuleRequest | SubarrayRuleRequest, design_hz: float | None
) -> float | None:
    """The width asked for, over the design frequency."""
    if request.bandwidth_hz is None:
        return request.fractional_bandwidth
    if design_hz is None:
        raise InputError("bandwidth_hz needs the design frequency; give it", "antenna.frequency_hz")
    if not _NARROWEST <= request.bandwidth_hz / design_hz <= _WIDEST:
        raise InputError(
            f"the band is centred on the design frequency; use {_NARROWEST * design_hz:.3g} to "
            f"{_WIDEST * design_hz:.4g} Hz",
            "bandwidth_hz",
        )
    return request.bandwidth_hz / design_hz


def at_centre(built: BuiltAntenna) -> BuiltAntenna:
    """The antenna at its design frequency, which is a nominal one if it has none."""
    model = built.model
    if model.frequency_hz is not None and model.operating_frequency_hz is None:
        return built
    return rebuilt(
        built, frequency_hz=model.frequency_hz or NOMINAL_HZ, operating_frequency_hz=None
    )


def at_ratio(centre: BuiltAntenna, ratio: float) -> BuiltAntenna:
    """The result of `at_centre`, at `ratio` times its design frequency."""
    assert centre.model.frequency_hz is not None
    return centre.operated_at(ratio * centre.model.frequency_hz)
