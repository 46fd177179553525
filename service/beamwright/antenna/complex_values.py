"""Complex arrays as the models hold them."""

from beamwright.core.types import Complexes
from beamwright_schemas.antenna.complex_values import ComplexMatrix


def matrix_of(values: Complexes) -> ComplexMatrix:
    return ComplexMatrix(real=(values.real + 0.0).tolist(), imag=(values.imag + 0.0).tolist())
