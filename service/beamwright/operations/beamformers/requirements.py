"""What the beamformers ask of their antenna."""

from contextlib import suppress

import numpy as np

from beamwright.antenna.build import BORESIGHT, BuiltAntenna
from beamwright.antenna.orientation import rotation_feed_turns
from beamwright.core.beamformers.fixed_phases import factor_peak_turns
from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import from_uv
from beamwright.core.types import Floats
from beamwright.core.units import phasor, squared_magnitude
from beamwright.core.work import declare_cost
from beamwright.measure.beam_lobes import beam_lobes, has_difference_taper
from beamwright_schemas.antenna.antenna import Antenna


def require_unsteered(antenna: Antenna, network: str) -> None:
    for name in ("steer", "subarrays", "hardware", "active_sector", "steer_polarization"):
        if getattr(antenna, name) is not None:
            raise InputError(f"{network} sets every phase; leave {name} out", f"antenna.{name}")


def fixed_shift_uv(built: BuiltAntenna) -> Floats:
    """How far the antenna's own phases move each beam in u and v, at the design frequency.

    They are those of its weights, its taper and its turned or embedded elements. A difference
    beam points with its null, so its change of sign moves nothing.
    """
    radiation, sites, weights = built.radiation, built.sites, built.weights
    counts = np.array([sites.count_x, sites.count_y])
    given_deg = built.model.weights and built.model.weights.phase_deg
    if has_difference_taper(built.model):
        turns = np.array(given_deg or 0.0) / 360
        weights = np.abs(weights) * phasor(
            turns + rotation_feed_turns(built.model.orientation, sites)
        )
    elif given_deg:
        # An array that is too sparse for a lobe search still has the peak of its array factor.
        with suppress(InputError):
            if difference := beam_lobes(built).difference:
                null_uv = difference.null.direction[:2] * (counts > 1)
                return np.asarray(null_uv * built.frequency_ratio)
    fields = weights[:, None]
    if radiation.layout.frames is not None or radiation.embedded is not None:
        own = radiation.element_fields(BORESIGHT)
        # Elements with a null there, such as upright wires, have no phase to go by.
        if squared_magnitude(own).max() > 1e-12 * radiation.element_mean_power:
            fields = fields * own
    spacings = np.array([sites.width_x or 1, sites.width_y or 1]) / counts
    return np.asarray(factor_peak_turns(fields.reshape(*counts[::-1], -1)) / spacings)


def strongest_replica(built: BuiltAntenna, uv: Floats) -> Floats:
    """A moved beam (u, v at the operating frequency), or its replica nearest to broadside if that
    is the stronger."""
    sites = built.sites
    spacings = np.array([sites.width_x / sites.count_x, sites.width_y / sites.count_y])
    spacings *= built.frequency_ratio
    orders = np.rint(uv * spacings * (1 - 1e-9))
    nearest = uv - np.divide(orders, spacings, out=np.zeros(2), where=orders != 0)
    if uv @ uv > 1 or not orders.any():
        return np.asarray(nearest)
    own, other = built.radiation.element.power(from_uv(*np.stack([uv, nearest]).T))
    return np.asarray(nearest if other > own * (1 + 1e-9) else uv)


def declare_beams(built: BuiltAntenna, count: int, numbers_per_beam: int) -> None:
    """Every beam's antenna repeats the tables and lists of the one that was given."""
    size = count * (len(built.model.model_dump_json()) + 20.0 * numbers_per_beam)
    declare_cost(
        work_s=2e-8 * size,
        memory_bytes=5 * size,
        remedy="every beam returns a whole antenna; use fewer beams, elements or table entries",
        location="antenna",
    )
