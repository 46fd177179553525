"""Scan impedance and blind angles of a lattice taken to be infinite."""

import numpy as np

from beamwright.antenna.complex_values import impedance_of, or_null
from beamwright.antenna.directions import bearing_of, unit_vectors
from beamwright.antenna.frequency_notices import antenna_frequency_notices
from beamwright.antenna.lengths import frequency_ratio_of, in_wavelengths, wavelength_of
from beamwright.antenna.radiation_notices import wire_notices
from beamwright.antenna.unit_cell import (
    current_axis,
    dipole_lattice,
    own_beam,
    slot_lattice,
    unit_cell,
)
from beamwright.core.coupling import surface_waves as slab
from beamwright.core.coupling.infinite import (
    current_sheet_resistance,
    dipole_scan_impedance,
    harmonic_reach,
)
from beamwright.core.coupling.network import vswr
from beamwright.core.elements.polarized import Dipole, X, Y
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.units import power_to_db
from beamwright.core.work import checkpoint, declare_cost
from beamwright_schemas import coupling as models
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.elements import SlotElement
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

_THICKNESS = 1e-6, 1.0
_MAX_BLIND_ANGLES = 10_000
_CELL_FIELDS = (
    "array",
    "length_unit",
    "frequency_hz",
    "operating_frequency_hz",
    "element",
    "orientation",
    "steer",
    "coupling",
)


def compute_scan_impedance(request: models.ScanImpedanceRequest) -> models.ScanImpedanceResult:
    """Impedance, reflection and element gain of an infinite dipole or slot array against scan."""
    antenna = request.antenna
    steers = request.directions or [own_beam(antenna)]
    directions = unit_vectors(steers)
    if directions[:, 2].min() < -1e-12:
        location = "directions" if request.directions else "antenna.steer"
        raise InputError("keep theta within ±90°", location)
    slot = antenna.element if isinstance(antenna.element, SlotElement) else None
    with located("antenna"):
        if slot is None:
            cell, dipole, radius, generator = dipole_lattice(antenna)
        else:
            # By Babinet's principle, the slots' admittance varies as these dipoles' impedance.
            dipole = Dipole(Y if slot.polarization == "x" else X, 0.0, None)
            cell, radius, generator = slot_lattice(antenna, slot), 0.0, None
    terms = 4 * harmonic_reach(radius) ** 2 * cell.area if dipole.length else 0.0
    declare_cost(
        work_s=(3e-4 + 5e-8 * terms) * (len(directions) + 1),
        memory_bytes=2e7 + 12 * terms,
        remedy="use fewer directions or a larger coupling.wire_radius",
        location="directions",
    )

    def impedance(u: float, v: float) -> complex | None:
        checkpoint()
        if dipole.length:
            return dipole_scan_impedance(cell, u, v, dipole.length, radius, dipole.height)
        return current_sheet_resistance(cell, u, v, dipole.height)

    broadside = impedance(0, 0)
    if broadside is None or not broadside.real > 1e-9:
        raise InputError(
            "the array radiates nothing at broadside, or a grating lobe grazes it there; move the "
            "height off a multiple of half a wavelength, and the spacings off whole wavelengths",
            "antenna",
        )
    generator = generator or broadside.conjugate()
    points = []
    for steer, direction in zip(steers, directions, strict=True):
        u, v = direction[:2][:: 1 - 2 * dipole.axis]
        load = impedance(u, v)
        reflection = 1 + 0j if load is None else (load - generator.conjugate()) / (load + generator)
        magnitude = min(abs(reflection), 1.0)
        ratio, conductance_ratio = None if load is None else load.real / broadside.real, None
        if slot:
            conductance_ratio, reflection = ratio, -reflection
            ratio = 1 / ratio if ratio else None
        # Mailloux, eq. 6.32. Without a ground plane half of the power goes backwards.
        sides = 1 if dipole.height or slot else 2
        gain = 4 / sides * np.pi * cell.area * direction[2] * (1 - magnitude**2)
        points.append(
            models.ScanImpedancePoint(
                direction=bearing_of(direction, steer.phi_deg or 0.0),
                impedance=impedance_of(load) if load is not None and dipole.length else None,
                resistance_ratio=ratio,
                conductance_ratio=conductance_ratio,
                magnitude=magnitude,
                phase_deg=None if load is None else float(np.angle(reflection + 0.0, deg=True)),
                vswr=or_null(vswr(np.array([magnitude])))[0],
                element_gain_dbi=None if cell.has_grating_lobe(u, v) else float(power_to_db(gain)),
            )
        )
    lobed = sum(point.element_gain_dbi is None for point in points)
    message = f"a grating lobe is visible at {lobed} of the directions; reduce the spacing or scan"
    return models.ScanImpedanceResult(
        broadside_impedance=impedance_of(broadside) if dipole.length else None,
        points=points,
        warnings=[
            *antenna_frequency_notices(antenna),
            *(wire_notices(dipole.length, radius) if dipole.length else []),
            *([WarningCode.grating_lobe.notice(message)] if lobed else []),
            *_left_out_notices(antenna),
        ],
    )


def find_blind_angles(request: models.BlindAnglesRequest) -> models.BlindAnglesResult:
    """The surface waves of a substrate, and the scan angles at which they can blind a lattice."""
    antenna, permittivity = request.antenna, request.substrate.relative_permittivity
    with located("antenna"):
        cell, unit = unit_cell(antenna), wavelength_of(antenna) / frequency_ratio_of(antenna)
        axis = current_axis(antenna)
    thickness = in_wavelengths(request.substrate.thickness, unit, _THICKNESS, "substrate.thickness")
    waves = slab.surface_waves(permittivity, thickness)
    declare_cost(
        work_s=1e-4 * len(waves) * len(request.phi_deg),
        memory_bytes=2e3 * _MAX_BLIND_ANGLES,
        remedy="use fewer planes",
        location="phi_deg",
    )
    angles: list[models.BlindAngle] = []
    for phi_deg in request.phi_deg:
        found: dict[tuple[float, str], list[slab.Resonance]] = {}
        for wave in waves:
            checkpoint()
            # Harmonics that mirror each other about the plane give one angle.
            for resonance in slab.resonances(cell, wave, phi_deg):
                found.setdefault((round(resonance.theta_deg, 7), wave.name), []).append(resonance)
            if len(angles) + len(found) > _MAX_BLIND_ANGLES:
                raise InputError(
                    f"there are over {_MAX_BLIND_ANGLES:,} angles; use fewer planes, a thinner "
                    "substrate or a smaller spacing",
                    "phi_deg",
                )
        angles += [
            models.BlindAngle(
                **dict(bearing_of(from_theta_phi(same[0].theta_deg, phi_deg), phi_deg)),
                mode=mode,
                excited=None if axis is None else any(r.is_excited_by(axis) for r in same),
            )
            for (_, mode), same in sorted(found.items())
        ]
    return models.BlindAnglesResult(
        surface_waves=[
            models.SurfaceWaveMode(
                mode=wave.name,
                relative_wavenumber=wave.index,
                cutoff_thickness=slab.cutoff_thickness(permittivity, wave.order) * unit,
            )
            for wave in waves
        ],
        blind_angles=angles,
        max_scan_deg=slab.clear_scan_deg(cell, waves),
        warnings=[
            *antenna_frequency_notices(antenna),
            *_left_out_notices(antenna, "coupling", "orientation"),
        ],
    )


def _left_out_notices(antenna: Antenna, *unused: str) -> list[Notice]:
    """Names what was given and is not known to be read, so that a new field is reported too."""
    names = [
        name
        for name, field in Antenna.model_fields.items()
        if (name not in _CELL_FIELDS or name in unused)
        and getattr(antenna, name) != field.get_default(call_default_factory=True)
    ]
    if getattr(antenna.array, "outline", None) is not None:
        names.append("array.outline")
    if not names:
        return []
    message = (
        f"the lattice is taken as infinite and evenly driven, without {', '.join(names)}; use "
        "/v1/coupling/active-reflection for the finite antenna"
    )
    return [WarningCode.part_left_out.notice(message)]
