"""Complex and port quantities as the models hold them. NaN means that one does not exist."""

import math

import numpy as np

from beamwright.core.types import Complexes, Floats
from beamwright.core.work import blocks
from beamwright_schemas.antenna.complex_values import ComplexMatrix, Impedance
from beamwright_schemas.antenna.coupling import MatrixAtFrequency


def matrix_of(values: Complexes) -> ComplexMatrix:
    real, imag = [], []
    for rows in blocks(len(values), 256):
        real += (values[rows].real + 0.0).tolist()
        imag += (values[rows].imag + 0.0).tolist()
    return ComplexMatrix(real=real, imag=imag)


def complex_array(matrix: ComplexMatrix | MatrixAtFrequency) -> Complexes:
    values = np.array(matrix.real, dtype=complex)
    if matrix.imag is not None:
        values.imag = matrix.imag
    return values


def or_null(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value + 0.0 for value in values.tolist()]


def impedance_of(value: complex) -> Impedance | None:
    # Beyond this it is an open circuit up to rounding. abs() of a complex NaN can overflow.
    if not math.hypot(value.real, value.imag) < 1e15:
        return None
    return Impedance(resistance_ohm=value.real + 0.0, reactance_ohm=value.imag + 0.0)
