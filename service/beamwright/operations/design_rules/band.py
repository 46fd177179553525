"""A band about the design frequency."""

from beamwright.core.errors import InputError
from beamwright_schemas.design_rules.bandwidth import BandwidthRuleRequest
from beamwright_schemas.design_rules.subarrays import SubarrayRuleRequest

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
