"""The words around a picture."""

import math
from collections.abc import Iterable

from beamwright.antenna.directions import unit_vector
from beamwright.core.geometry.directions import to_theta_phi
from beamwright.plots.page import number
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Notice


def describe(antenna: Antenna, *, steering: bool = True, frequency: bool = True) -> str:
    """One line that tells this antenna from its neighbours in a review."""
    array, taper, hardware = antenna.array, antenna.taper, antenna.hardware
    counts = [value for name, value in array if name.startswith("count") and isinstance(value, int)]
    size = " × ".join(map(str, counts))
    level_db = getattr(taper, "sidelobe_db", None)
    parts = [
        f"{size}{' element' * (len(counts) == 1)} {array.type} array".strip(),
        f"{antenna.element.type} element",
    ]
    if taper.type != "uniform" or antenna.weights is None:
        parts.append(f"{taper.type} taper" + (f" {level_db:g} dB" if level_db else ""))
    if antenna.weights is not None:
        parts.append("explicit weights")
    if antenna.subarrays is not None:
        parts.append("subarrays")
    if antenna.coupling is not None:
        parts.append("coupling")
    if steering and antenna.steer is not None:
        parts.append(f"steered to {angles(*map(float, to_theta_phi(unit_vector(antenna.steer))))}")
    if hardware is not None:
        for name in ("phase_shifter", "attenuator", "delay_unit"):
            if part := getattr(hardware, name):
                parts.append(f"{part.bits} bit {name}" if part.bits else f"measured {name}")
        if hardware.joint_states:
            parts.append("measured gain and phase states")
        if hardware.stuck_bits:
            parts.append("stuck bits")
    if frequency and (frequency_hz := antenna.operating_frequency_hz or antenna.frequency_hz):
        parts.append(frequency_text(frequency_hz))
    return "  ·  ".join(parts).replace("_", " ").replace("-", "−")


def angles(theta_deg: float, phi_deg: float) -> str:
    return f"θ {number(theta_deg, '°', 1)}, φ {number(phi_deg, '°', 1)}"


def frequency_unit(frequency_hz: float) -> tuple[float, str]:
    power = min(int(math.log10(frequency_hz)) // 3, 4)
    return 1000.0**power, ("Hz", "kHz", "MHz", "GHz", "THz")[power]


def frequency_text(frequency_hz: float) -> str:
    scale, unit = frequency_unit(frequency_hz)
    return f"{frequency_hz / scale:.6g} {unit}"


def messages(warnings: Iterable[Notice]) -> list[str]:
    return list(dict.fromkeys(notice.message for notice in warnings))


def floor_below(sidelobe_db: float | None) -> float:
    """A round level that leaves room for the sidelobes to be seen."""
    return -60.0 if sidelobe_db is None else max(10 * math.floor(sidelobe_db / 10 - 2.7), -200)
