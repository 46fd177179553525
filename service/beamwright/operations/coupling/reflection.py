"""What the ports of a coupled array send back."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.complex_values import impedance_of, matrix_of, or_null
from beamwright.antenna.directions import bearing_of
from beamwright.core.coupling.network import Network, vswr
from beamwright.core.errors import InputError
from beamwright.core.work import declare_cost, report_progress
from beamwright.measure.beam import mean_power_s
from beamwright.measure.gain import commanded_gains
from beamwright_schemas.coupling import (
    ActiveReflectionRequest,
    ActiveReflectionResult,
    PortReflections,
    ScanReflections,
)
from beamwright_schemas.warning_codes import WarningCode


def compute_active_reflection(request: ActiveReflectionRequest) -> ActiveReflectionResult:
    """Each port's reflection, VSWR and impedance with the whole array driven, also against scan."""
    built = build_antenna(request.antenna)
    network = built.radiation.ports
    if network is None:
        raise InputError(
            'give the coupling: an s_matrix, a z_matrix, or {"type": "induced_emf"} for dipoles',
            "antenna.coupling",
        )
    _declare_cost(request, built)
    own, scan = _reflections(built, network), []
    for done, direction in enumerate(request.directions):
        report_progress("directions", done, len(request.directions))
        steered = built.steered_to(direction)
        bearing = bearing_of(steered.commanded, steered.commanded_phi_deg)
        scan.append(ScanReflections(direction=bearing, **dict(_reflections(steered, network))))
    warnings = built.warnings
    held = (
        s.channels.phase_codes is not None or s.delay_codes is not None for s in built.feed.stages
    )
    if scan and any(held):
        message = "explicit phase or delay codes do not follow directions; leave them out to scan"
        warnings.append(WarningCode.not_steered.notice(message))
    worst = max([own, *scan], key=lambda ports: ports.worst_magnitude)
    if worst.worst_magnitude > 1 + 1e-9:
        message = (
            f"element {worst.worst_element} receives more from its neighbours than it is sent "
            f"(magnitude {worst.worst_magnitude:.3g}); its amplifier must absorb that"
        )
        warnings.append(WarningCode.reflection_above_one.notice(message))
    impedance = network.impedance() if request.include_matrices else None
    return ActiveReflectionResult(
        **dict(own),
        scan=scan,
        s_matrix=matrix_of(network.scattering) if request.include_matrices else None,
        z_matrix=None if impedance is None else matrix_of(impedance),
        warnings=warnings,
    )


def _declare_cost(request: ActiveReflectionRequest, built: BuiltAntenna) -> None:
    count, beams = built.layout.count, len(request.directions) + 1
    matrix_entries = 4 * count**2 * request.include_matrices
    beam_s = 2e-3 + 1e-5 * count + 1e-8 * count**2 + (mean_power_s(built) if beams > 1 else 0)
    declare_cost(
        work_s=beams * beam_s + 3e-7 * matrix_entries,
        memory_bytes=1000 * count * beams + 120 * matrix_entries,
        remedy="use fewer directions or elements, or leave include_matrices out",
        location="directions" if beams > 1 else "antenna",
    )


def _reflections(built: BuiltAntenna, network: Network) -> PortReflections:
    reflection = network.active_reflection(built.weights)
    magnitude, efficiency = np.abs(reflection), float(network.mismatch_efficiency(built.weights))
    worst = int(np.nanargmax(magnitude))
    gain_dbi = commanded_gains(built).realized_gain_dbi if efficiency > 1e-12 else None
    return PortReflections(
        magnitude=or_null(magnitude),
        phase_deg=or_null(np.angle(reflection + 0.0, deg=True)),
        vswr=or_null(vswr(magnitude)),
        impedance=list(map(impedance_of, network.active_impedance(reflection).tolist())),
        worst_element=worst,
        worst_magnitude=float(magnitude[worst]),
        total_active_reflection=float(np.sqrt(1 - efficiency)),
        mismatch_efficiency=efficiency,
        commanded_realized_gain_dbi=gain_dbi,
    )
