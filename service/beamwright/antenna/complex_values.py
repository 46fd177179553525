"""Complex arrays as the models hold them."""

import numpy as np

from beamwright.core.types import Complexes
from beamwright.core.work import blocks
from beamwright_schemas.antenna.complex_values import ComplexMatrix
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
