"""A coupling matrix from a Touchstone file."""

import numpy as np

from beamwright.antenna.frequency_notices import frequency_notices
from beamwright.antenna.matrices import s_matrix_coupling
from beamwright.core.coupling.network import Network, inverse
from beamwright.core.errors import located
from beamwright.core.types import Complexes
from beamwright.core.units import field_to_db
from beamwright.core.work import checkpoint, declare_cost
from beamwright.formats.frequencies import choose_band, choose_block
from beamwright.formats.numbers import LARGEST
from beamwright.formats.text import Text, fault, read_text
from beamwright.formats.touchstone import (
    Record,
    Touchstone,
    read_matrix,
    read_port_impedances,
    read_touchstone,
)
from beamwright.operations.imports.encodings import code_page_notices
from beamwright_schemas.base import Notice
from beamwright_schemas.imports import DetectedNetwork, NetworkImportOptions, NetworkImportResult
from beamwright_schemas.warning_codes import WarningCode


def import_network(data: bytes, options: NetworkImportOptions) -> NetworkImportResult:
    """Read one frequency of a Touchstone 1 or 2 file, or all of them, as scattering matrices.

    The body is the file's bytes: S, Y or Z parameters. Port impedances in HFSS's comments are
    used. Choose among several frequencies with `frequency_hz`, or take `frequencies=all`.
    """
    text = read_text(data, options.encoding)
    return network_result(text, read_touchstone(text.lines, options.filename), options)


def network_result(
    text: Text, file: Touchstone, options: NetworkImportOptions
) -> NetworkImportResult:
    count = file.port_count
    records, notices = _chosen_records(file, options)
    declare_cost(
        work_s=len(records) * (1e-3 + 6e-6 * count**2 + 3e-9 * count**3),
        memory_bytes=(400 + 100 * len(records)) * count**2,
        remedy="export fewer ports" + " or frequencies" * (len(records) > 1),
        location="body",
    )
    matrices, generators, found = zip(
        *(_record_scattering(file, record, options.reference_ohm) for record in records),
        strict=True,
    )
    notices += {notice.code: notice for each in found for notice in each}.values()
    names = [file.port_names[port] for port in range(1, count + 1) if port in file.port_names]
    coupling = s_matrix_coupling(
        matrices,
        [record.frequency_hz for record in records],
        generators,
        design_hz=options.frequency_hz,
    )
    level_db = field_to_db(np.abs(matrices).max(axis=0))
    return NetworkImportResult(
        coupling=coupling,
        detected=DetectedNetwork(
            format="touchstone_1" if file.version == 1 else "touchstone_2",
            parameter=file.parameter,
            port_count=count,
            port_names=names if len(names) == count else None,
            frequencies_hz=[record.frequency_hz for record in file.records],
            peak_reflection_db=float(level_db.diagonal().max()),
            peak_coupling_db=max(level_db[~np.eye(count, dtype=bool)].tolist(), default=None),
        ),
        warnings=[*frequency_notices(options, coupling), *notices, *code_page_notices(text, names)],
    )


def _chosen_records(
    file: Touchstone, options: NetworkImportOptions
) -> tuple[list[Record], list[Notice]]:
    frequencies_hz = [record.frequency_hz for record in file.records]
    first_lines = [record.lines[0].number for record in file.records]
    if options.frequencies == "all":
        band, notices = choose_band(
            frequencies_hz, first_lines, options.frequency_hz, options.block
        )
        return [file.records[index] for index in band], notices
    index, notices = choose_block(frequencies_hz, first_lines, options.frequency_hz, options.block)
    if frequencies_hz[index] < 1:
        raise fault(first_lines[index], "nothing radiates at 0 Hz; choose another", "frequency_hz")
    return [file.records[index]], notices


def _record_scattering(
    file: Touchstone, record: Record, reference_ohm: float | None
) -> tuple[Complexes, Complexes, list[Notice]]:
    """S, and the impedances of the generators that it refers to."""
    count, line, notices = file.port_count, record.lines[0], []
    stated = np.broadcast_to(np.array(file.reference_ohm, dtype=complex), count)
    commented = read_port_impedances(file, record)
    reference = stated if commented is None else commented
    if np.abs(reference).min() < 1e-6 or (file.waves != "traveling" and reference.real.min() <= 0):
        raise fault(line, "a port impedance is zero; export the data renormalized")
    # A mode below cut-off has an imaginary impedance, through which no generator drives power.
    drivable = (reference.real > np.maximum(1e-3 * np.abs(reference), 1e-6)).all()
    generators = reference if drivable else stated
    if reference_ohm:
        generators = np.full(count, complex(reference_ohm))
    if commented is not None:
        notices.append(_impedance_notice(generators is reference, float(generators[0].real)))
    scattering = _scattering(file, read_matrix(file, record), reference, generators)
    if not np.abs(scattering).max() <= LARGEST:
        raise fault(line, "the matrix has entries beyond 1e15; check the option line")
    checkpoint()
    if not Network(scattering, generators, radiates_current=False).is_passive:
        message = "the network returns more power than it is sent; check the file's option line"
        notices.append(WarningCode.not_passive.notice(message))
    checkpoint()
    return scattering, generators, notices


def _impedance_notice(kept: bool, resistance_ohm: float) -> Notice:
    if kept:
        message = (
            "the generators have the port impedances in the file's comments; reference_ohm=50 "
            "would renormalize to 50 ohms"
        )
        return WarningCode.port_impedances_from_comments.notice(message)
    message = (
        "the matrix was renormalized from the port impedances in the file's comments to "
        f"generators of {resistance_ohm:g} ohms; reference_ohm chooses another value"
    )
    return WarningCode.renormalized.notice(message)


def _scattering(
    file: Touchstone, matrix: Complexes, reference: Complexes, generators: Complexes
) -> Complexes:
    """Power-wave S (Kurokawa, IEEE Trans. MTT-13, 1965), from port voltages and currents."""
    if file.parameter == "s" and (generators == reference).all() and not reference.imag.any():
        return matrix
    voltage, current = _voltages_and_currents(file, matrix, reference[:, None])
    generator = generators[:, None]
    root = np.sqrt(generator.real)
    checkpoint()
    with located("reference_ohm"):
        incident = inverse(
            (voltage + generator * current) / root,
            "the network has no scattering matrix for these generators; choose another value",
        )
    checkpoint()
    return np.asarray((voltage - generator.conj() * current) / root @ incident)


def _voltages_and_currents(
    file: Touchstone, matrix: Complexes, reference: Complexes
) -> tuple[Complexes, Complexes]:
    """A column for each of as many independent excitations as there are ports."""
    unit = np.eye(len(matrix), dtype=complex)
    root = np.sqrt(reference)
    if file.parameter != "s":
        # Version 1 divides impedances by the reference; version 2 gives ohms and siemens.
        scale = root if file.version == 1 else 1.0
        voltage, current = (matrix, unit) if file.parameter == "z" else (unit, matrix)
        return np.asarray(voltage * scale), np.asarray(current / scale)
    if file.waves == "traveling":
        return (unit + matrix) * root, (unit - matrix) / root
    real_root = np.sqrt(reference.real)
    if file.waves == "power":
        voltage = reference.conj() * unit + reference * matrix
        return voltage / real_root, (unit - matrix) / real_root
    scale = np.abs(reference) / real_root
    return (unit + matrix) * scale, (unit - matrix) * scale / reference
