"""Warnings about tables, matrices and layouts that do not give all that is asked of them."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from beamwright.antenna.elements import tables_of
from beamwright.antenna.lengths import frequency_ratio_of
from beamwright.core.coupling.dipoles import LONGEST_ACCURATE, THICKEST_ACCURATE
from beamwright.core.coupling.network import Network
from beamwright.core.elements.sphere_grid import SphereGrid
from beamwright.core.geometry.layout import Layout
from beamwright.core.geometry.repeats import repeats
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import field_to_db, phasor
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.coupling import InducedEmfCoupling
from beamwright_schemas.antenna.curved_arrays import CurvedArray, CylinderArray
from beamwright_schemas.antenna.elements import EmbeddedElement
from beamwright_schemas.antenna.tapers import SeparableTaper
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

_SAME_FREQUENCY = 1e-3
_FREQUENCY_CODES = {
    "element table": WarningCode.element_table_frequency,
    "coupling matrix": WarningCode.coupling_matrix_frequency,
}
_DEFOCUSED_DB = -0.5
_CROWDED_WAVELENGTHS = 0.0499


def layout_notices(antenna: Antenna, layout: Layout, weights: Complexes) -> list[Notice]:
    """`layout` is in wavelengths at the operating frequency."""
    return [
        *_crowding_notices(layout),
        *_unsteered_notices(antenna, layout.positions, weights),
        *_port_taper_notices(antenna),
    ]


def coincidence_notices(antenna: Antenna, layout: Layout, weights: Complexes) -> list[Notice]:
    """Ports may share a place if they are turned differently, or each has a pattern of its own."""
    distinct = layout.lattice is not None or isinstance(antenna.array, CurvedArray)
    if distinct or isinstance(antenna.element, EmbeddedElement):
        return []
    on = np.flatnonzero(weights)
    driven = slice(None) if len(on) == len(weights) else on
    frames = None if layout.frames is None else layout.frames[driven]
    later, first = repeats(layout.positions[driven], frames)
    if not later.size:
        return []
    message = (
        f"{len(later):,} driven element(s) repeat another's position, as {on[first[0]]} and "
        f"{on[later[0]]} do, and each such group radiates as one element; check for a coordinate "
        "that was left out, such as y, or a position that is listed twice"
    )
    return [WarningCode.coincident_elements.notice(message)]


def wire_notices(length: float, radius: float) -> list[Notice]:
    """For a dipole whose impedance is computed. Both are in operating wavelengths."""
    sizes = ("length", length, LONGEST_ACCURATE), ("wire_radius", radius, THICKEST_ACCURATE)
    beyond = [
        f"{name} is {size:.3g} wavelengths, beyond about {limit:g}"
        for name, size, limit in sizes
        if size > limit * (1 + 1e-9)
    ]
    message = (
        f"the dipoles' {' and their '.join(beyond)}, where the current stops being the sinusoid "
        "that induced EMF assumes, so the impedances are rough; check length_unit, or give a "
        "solver's s_matrix or z_matrix"
    )
    return [WarningCode.outside_validity.notice(message)] if beyond else []


def _port_taper_notices(antenna: Antenna) -> list[Notice]:
    ports, array = antenna.subarrays, antenna.array
    if ports is None or antenna.active_sector is None:
        return []
    around = ports.taper.x if isinstance(ports.taper, SeparableTaper) else ports.taper
    whole_rows = isinstance(array, CylinderArray) and ports.size_x == array.count_around
    if around.type == "uniform" or whole_rows:
        return []
    message = (
        "the ports' taper spans the whole array and does not follow the active sector; taper "
        "round the array with the antenna's own taper"
    )
    return [WarningCode.port_taper_fixed.notice(message)]


def _crowding_notices(layout: Layout) -> list[Notice]:
    """Elements far closer than they could be built betray a forgotten unit."""
    # Consecutive elements are neighbours in rows and rings, but not in a spiral or a scatter.
    # Those are no further apart than if they covered the sphere around them.
    on_sphere = layout.span.diameter * (np.pi / layout.count) ** 0.5
    if layout.lattice and min(*layout.lattice.pitch.tolist(), on_sphere) >= _CROWDED_WAVELENGTHS:
        return []
    steps = np.linalg.norm(np.diff(layout.positions[:1001], axis=0), axis=1)
    if not steps.any():
        return []
    spacing = min(np.median(steps[steps > 0]), on_sphere)
    if spacing >= _CROWDED_WAVELENGTHS:
        return []
    message = (
        f"the elements stand about {spacing:.2g} wavelengths apart or less; check length_unit, "
        "which is wavelength by default, and that frequency_hz is in Hz"
    )
    return [WarningCode.elements_crowded.notice(message)]


def _unsteered_notices(antenna: Antenna, positions: Floats, weights: Complexes) -> list[Notice]:
    """Without `steer`, nothing makes up for the elements' heights or a space feed's paths."""
    phased = antenna.weights is not None and antenna.weights.phase_deg is not None
    if antenna.steer is not None or antenna.focus_range or phased:
        return []
    if antenna.feed is not None and antenna.feed.type == "space":
        message = (
            "no steering is set, so nothing takes out the phase of the space feed's wave; give "
            "steer, also for theta 0"
        )
        return [WarningCode.not_steered.notice(message)]
    if not np.ptp(positions[:, 2]):
        return []
    level_db = float(field_to_db(np.average(phasor(positions[:, 2]), weights=np.abs(weights))))
    if level_db > _DEFOCUSED_DB:
        return []
    message = (
        "the elements differ in z and no steering is set, so they add up to "
        f"{-level_db:.1f} dB less than they could along +z; give steer, also for theta 0"
    )
    return [WarningCode.not_steered.notice(message)]


def radiation_notices(
    antenna: Antenna, grids: Sequence[SphereGrid], ports: Network | None
) -> list[Notice]:
    found = {}
    for grid in grids:
        if grid.has_edges:
            found[WarningCode.table_incomplete] = (
                f"the table covers theta from {grid.theta_deg[0]:g}° to {grid.theta_deg[-1]:g}°"
                f"{' and part of phi' if grid.phi_holes.any() else ''}; there is taken to be no "
                "field elsewhere, which overstates directivity and leaves lobes at the edge "
                "in doubt"
            )
    tables = tables_of(antenna.element)
    # A coupling matrix tells each port's accepted power, and so restores the levels of gains.
    own_power = ("directivity", "gain") if ports is None else ("directivity",)
    if len(grids) > 1 and tables[0].polarized and tables[0].quantity in own_power:
        found[WarningCode.port_levels_lost] = (
            f"each embedded table of {tables[0].quantity} refers to its own port's power, which "
            "loses the levels between ports; import the files with quantity=field, or with "
            "incident_power_w, or export realized gain"
        )
    computed = isinstance(antenna.coupling, InducedEmfCoupling)
    if ports is not None and not computed and not ports.is_passive:
        found[WarningCode.coupling_not_passive] = (
            "some excitations of this matrix return more power than they bring; check its "
            "scale and its port impedances"
        )
    notices = [code.notice(message) for code, message in found.items()]
    return with_band_notices(notices, antenna, [frequency_ratio_of(antenna)])


def _beyond_band_notices(antenna: Antenna, ratios: Sequence[float]) -> list[Notice]:
    design_hz, found = antenna.frequency_hz, {}
    if design_hz is None or not len(ratios):
        return []
    stated = {"element table": [table.frequencies_hz for table in tables_of(antenna.element)]}
    if antenna.coupling is not None and not isinstance(antenna.coupling, InducedEmfCoupling):
        stated["coupling matrix"] = [antenna.coupling.frequencies_hz]
    for name, bands_hz in stated.items():
        for band_hz, ratio in product(bands_hz, (min(ratios), max(ratios))):
            if message := _outside(band_hz or [design_hz], ratio * design_hz):
                found[_FREQUENCY_CODES[name]] = f"the {name} {message}"
    return [code.notice(message) for code, message in found.items()]


def with_band_notices(
    warnings: Sequence[Notice], antenna: Antenna, ratios: Sequence[float]
) -> list[Notice]:
    """Also warn, once each, of a table or a matrix that is used outside its frequencies.

    `ratios` are the frequencies used, over the design frequency.
    """
    said = {notice.code for notice in warnings}
    return [*warnings, *(n for n in _beyond_band_notices(antenna, ratios) if n.code not in said)]


def _outside(band_hz: list[float], used_hz: float) -> str | None:
    lowest_hz, highest_hz = min(band_hz), max(band_hz)
    held_hz = min(max(used_hz, lowest_hz), highest_hz)
    if abs(used_hz / held_hz - 1) <= _SAME_FREQUENCY:
        return None
    held = f"holds at {held_hz:.6g} Hz and"
    if lowest_hz < highest_hz:
        held = f"holds from {lowest_hz:.6g} to {highest_hz:.6g} Hz, and that of {held_hz:.6g} Hz"
    return f"{held} is used unchanged at {used_hz:.6g} Hz; give the data for that frequency"
