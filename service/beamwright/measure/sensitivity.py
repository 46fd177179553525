"""How strongly an antenna answers to independent errors in its elements."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.design_rules.error_response import STENCIL, ErrorResponse, peak_wander
from beamwright.core.engine.transforms import BLOCK
from beamwright.core.geometry.directions import normalized, tangents, to_theta_phi
from beamwright.core.geometry.surfaces import sphere_normals
from beamwright.core.types import Floats
from beamwright.core.units import squared_magnitude
from beamwright.core.work import blocks, declare_cost
from beamwright.measure.beam import Beam

# The elements' patterns added in power have no fine lobes, and the more of them differ, the
# smoother is their sum. So directions times elements is bounded, within these counts.
_SAMPLE_CELLS, _SAMPLE_COUNTS = 1e6, (100, 2000)
_ZOOMS = 8
# Of a lobe's width: small enough for derivatives, and far above rounding noise.
_DIFFERENCE_STEP = 1e-3


def error_response(beam: Beam, *, pointing: bool = False) -> ErrorResponse:
    built, peak = beam.built, beam.peak
    declare_cost(
        work_s=response_s(built),
        memory_bytes=(1500 if pointing else 200) * built.layout.count,
        remedy="use fewer elements",
        location=built.location,
    )
    count = _sample_count(built)
    directions = np.concatenate([peak.direction[None], sphere_normals(count, 180)])
    power = _scattered_power(built, directions)
    top, step = directions[power.argmax()], np.sqrt(4 * np.pi / count)
    for _ in range(_ZOOMS):
        step /= 2
        around = _around(top, step)
        nearby = _scattered_power(built, around)
        top = around[nearby.argmax()]
    radiation, radiated = built.radiation, float(power[1:].mean())
    if radiation.network is None and radiation.embedded is None:
        radiated = radiation.element_mean_power * float(squared_magnitude(built.weights).sum())
    wander = None
    if pointing:
        span = beam.pattern.span
        step = _DIFFERENCE_STEP / (1 + span.diameter)
        fields = radiation.responses(_around(peak.direction, step)) * built.weights[:, None]
        wander = peak_wander(fields, step, line=span.rank == 1)
    return ErrorResponse(
        float(power[0] / peak.power),
        float(nearby.max() / peak.power),
        radiated / beam.mean_power,
        wander,
    )


def response_s(built: BuiltAntenna) -> float:
    """Estimated time of `error_response`, once the beam is known."""
    count = built.layout.count
    each_s = 0.0 if _are_alike(built) else count * 4e-7
    if built.radiation.network is not None:
        each_s += 1e-9 * count**2
    return 3e-3 + 1e-6 * count + each_s * (_sample_count(built) + _ZOOMS * len(STENCIL))


def _sample_count(built: BuiltAntenna) -> int:
    differing = 1 if _are_alike(built) else built.layout.count
    return int(np.clip(_SAMPLE_CELLS / differing, *_SAMPLE_COUNTS))


def _are_alike(built: BuiltAntenna) -> bool:
    radiation = built.radiation
    return all(
        part is None for part in (radiation.layout.frames, radiation.embedded, radiation.network)
    )


def _scattered_power(built: BuiltAntenna, directions: Floats) -> Floats:
    """The elements' fields added in power."""
    radiation, drive = built.radiation, squared_magnitude(built.weights)
    if _are_alike(built):
        return np.asarray(radiation.element.power(directions) * drive.sum())
    return np.concatenate(
        [
            squared_magnitude(radiation.responses(directions[part])).sum(axis=2) @ drive
            for part in blocks(len(directions), BLOCK // len(drive))
        ]
    )


def _around(direction: Floats, step_rad: float) -> Floats:
    return normalized(direction + step_rad * STENCIL @ np.stack(tangents(*to_theta_phi(direction))))
