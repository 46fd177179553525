"""Between arrays and the models of a network's matrix, in any form and at any frequency."""

from collections.abc import Sequence

import numpy as np

from beamwright.antenna.complex_values import complex_array, matrix_of
from beamwright.antenna.frequency_notices import coarse_band_notices
from beamwright.antenna.lengths import band_place
from beamwright.antenna.packed import Form, form_for, packed, unpacked
from beamwright.core.band import middle_or_nearest
from beamwright.core.coupling.between import scattering_between
from beamwright.core.coupling.network import scattering_of
from beamwright.core.errors import InputError, located
from beamwright.core.types import Complexes
from beamwright.core.work import checkpoint, declare_cost
from beamwright_schemas.antenna import coupling as models
from beamwright_schemas.antenna.complex_values import Impedance
from beamwright_schemas.base import Notice

# No measurement is this far from passive; decibels, degrees or ohms would be.
_LARGEST_SCATTERING = 1.5
# A chord of this length lies 0.025 inside the circle of a resonance.
_COARSE_CHANGE = 0.3


def s_matrix_coupling(
    matrices: Sequence[Complexes],
    frequencies_hz: Sequence[float],
    port_impedances: Sequence[Complexes],
    *,
    design_hz: float | None = None,
    form: Form | None = None,
) -> models.SMatrixCoupling:
    """The model of one S matrix and one array of port impedances a frequency.

    The frequency nearest `design_hz`, or the band's middle, comes first and as lists. The others
    take `form`, by default that for their size.
    """
    form = form or form_for(2 * sum(matrix.size for matrix in matrices))
    first = middle_or_nearest(frequencies_hz, design_hz)
    others = []
    for number, (matrix, ports) in enumerate(zip(matrices, port_impedances, strict=True)):
        checkpoint()
        if number != first:
            values = (
                dict(matrix_of(matrix))
                if form == "lists"
                else {"packed": packed(matrix.astype(complex, copy=False), form)}
            )
            same = np.array_equal(ports, port_impedances[first])
            others.append(
                models.MatrixAtFrequency(
                    frequency_hz=float(frequencies_hz[number]),
                    port_impedances=None if same else _impedance_models(ports),
                    **values,
                )
            )
    return models.SMatrixCoupling(
        type="s_matrix",
        port_impedances=_impedance_models(port_impedances[first]),
        frequency_hz=float(frequencies_hz[first]),
        other_frequencies=others or None,
        **dict(matrix_of(matrices[first])),
    )


def _impedance_models(ports: Complexes) -> list[Impedance]:
    distinct = ports[:1] if (ports == ports[0]).all() else ports
    return [Impedance(resistance_ohm=z.real, reactance_ohm=z.imag) for z in distinct.tolist()]


def port_impedances_of(given: list[Impedance], count: int) -> Complexes:
    if len(given) not in (1, count):
        raise InputError(
            f"there are {len(given)} impedances for {count} ports; give 1 or {count}",
            "port_impedances",
        )
    return np.broadcast_to([complex(z.resistance_ohm, z.reactance_ohm) for z in given], count)


def scattering_at(
    model: models.MatrixCoupling, count: int, frequency_hz: float | None
) -> tuple[Complexes, Complexes, list[Notice]]:
    """S and the port impedances at this frequency, in the order of the ports."""
    if model.port_count != count:
        raise InputError(
            f"the matrix has {model.port_count} ports and the array has {count} elements; "
            "give one port an element",
            "packed" if isinstance(model, models.PackedMatrixCoupling) else "real",
        )
    place = band_place(model.frequencies_hz, frequency_hz)
    if place.lower == place.upper:
        return *_sample(model, place.lower), []
    declare_cost(
        work_s=1e-9 * count**3 + 1e-6 * count**2,
        memory_bytes=250 * count**2,
        remedy="use fewer ports, or a frequency that the network holds",
    )
    (lower, below), (upper, above) = _sample(model, place.lower), _sample(model, place.upper)
    witness = None if place.witness is None else _sample(model, place.witness)[0]
    matrix, change = scattering_between(lower, upper, witness, place)
    notices = coarse_band_notices("coupling matrix", model.frequencies_hz, place)
    return matrix, below + place.share * (above - below), notices * (change > _COARSE_CHANGE)


def _sample(model: models.MatrixCoupling, number: int) -> tuple[Complexes, Complexes]:
    """At the frequency of this place in `frequencies_hz`."""
    given = model.other_frequencies[number - 1] if number and model.other_frequencies else model
    count = model.port_count
    with located(f"other_frequencies.{number - 1}" if number else ""):
        ports = port_impedances_of(given.port_impedances or model.port_impedances, count)
        if isinstance(given, models.PackedMatrixCoupling) or (
            isinstance(given, models.MatrixAtFrequency) and given.packed
        ):
            assert given.packed is not None
            name, matrix = "packed", unpacked(given.packed, "packed").view(complex)
        else:
            name, matrix = "real", complex_array(given)
        matrix = matrix.reshape(count, count)
        if model.type == "z_matrix" or getattr(model, "parameter", None) == "z":
            return scattering_of(matrix, ports), ports
        if np.abs(matrix).max() > _LARGEST_SCATTERING:
            raise InputError(
                f"an entry has magnitude {np.abs(matrix).max():.4g}, and a passive array's are at "
                "most 1; give linear real and imaginary parts, or use z_matrix for ohms",
                name,
            )
    return matrix, ports
