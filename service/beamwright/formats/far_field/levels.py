"""The scale of a pattern whose file holds volts."""

from dataclasses import replace

import numpy as np

from beamwright.core.errors import InputError
from beamwright.formats.far_field.samples import GAIN_PER_SQUARE_VOLT, FarField
from beamwright_schemas.antenna.elements import TableQuantity
from beamwright_schemas.warning_codes import WarningCode


def at_level(
    pattern: FarField, quantity: TableQuantity | None, incident_power_w: float | None
) -> FarField:
    """The pattern as realized gain for a known power, or in the file's own volts as a `field`.

    A solver's gain refers to the power of its own run, so only the volts keep the levels between
    ports. Realized gain is 4π |r·E|² / (2 η P) (Balanis, Antenna Theory, secs 2.4 and 2.9).
    """
    if incident_power_w is not None:
        if not pattern.per_volt:
            raise InputError(
                "the file holds no field in volts to refer to a power; leave incident_power_w out, "
                "and set quantity if its levels are gains already",
                "incident_power_w",
            )
        if (pattern.unit or "").endswith("/m"):
            message = f"fields in {pattern.unit} were taken as peak values at a distance of 1 m"
            pattern = pattern.with_notices(WarningCode.unit_assumed.notice(message))
        scale = np.sqrt(GAIN_PER_SQUARE_VOLT / incident_power_w) / (pattern.per_volt or 1)
        return replace(pattern.times(scale), quantity=quantity or "realized_gain")
    if pattern.per_volt and quantity == "field" != pattern.quantity:
        return replace(pattern.times(1 / pattern.per_volt), quantity="field", unit="V")
    if pattern.per_volt and pattern.quantity == "field" and quantity in ("gain", "realized_gain"):
        message = (
            f"quantity={quantity} takes the square of the file's volts as the gain, unscaled; if "
            "they are r times E, give the power at the port with incident_power_w, which is 1 "
            "for a usual HFSS export"
        )
        pattern = pattern.with_notices(WarningCode.volts_taken_as_gain.notice(message))
    return replace(pattern, quantity=quantity or pattern.quantity)
