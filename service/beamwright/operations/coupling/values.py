"""Port quantities as they appear in replies. NaN means that one does not exist."""

import math

from beamwright.core.types import Floats
from beamwright_schemas.antenna.complex_values import Impedance


def or_null(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value + 0.0 for value in values.tolist()]


def impedance_of(value: complex) -> Impedance | None:
    # Beyond this it is an open circuit up to rounding. abs() of a complex NaN can overflow.
    if not math.hypot(value.real, value.imag) < 1e15:
        return None
    return Impedance(resistance_ohm=value.real + 0.0, reactance_ohm=value.imag + 0.0)
