"""The real variables that an iteration moves, and the weights that they stand for."""

from abc import ABC, abstractmethod

import numpy as np

from beamwright.core.types import Complexes, Floats


class Controls(ABC):
    """Scaled about `start`, so that a unit step in any variable moves the weights about equally."""

    start: Floats

    @abstractmethod
    def weights(self, x: Floats) -> Complexes: ...

    @abstractmethod
    def pull_back(self, x: Floats, weights: Complexes, gradient: Complexes) -> Floats:
        """The gradient by `x`, from that by the weights' real and imaginary parts."""


class FreeControls(Controls):
    def __init__(self, weights: Complexes, unit: float) -> None:
        self._unit = unit
        self.start = (weights / unit).view(float)

    def weights(self, x: Floats) -> Complexes:
        return np.asarray(np.ascontiguousarray(x).view(complex) * self._unit)

    def pull_back(self, x: Floats, weights: Complexes, gradient: Complexes) -> Floats:
        return (gradient * self._unit).view(float)


class PolarControls(Controls):
    """A common scale, the phases and, unless `floor` is None, amplitudes from `floor` to 1.

    An amplitude is the sine of its variable, so it needs no constraint. `gain` multiplies it.
    """

    def __init__(
        self, weights: Complexes, unit: float, floor: float | None, gain: Floats | float
    ) -> None:
        self._gain, amplitude = gain, np.abs(weights) / gain
        self._count, self._top = len(weights), float(amplitude.max())
        self._middle: Floats | float = amplitude / self._top
        self._swing = 0.0
        parts: list[Floats] = [np.zeros(1), np.angle(weights)]
        units: list[Floats] = [
            np.full(1, unit / np.linalg.norm(weights)),
            unit / np.maximum(amplitude, 0.05 * self._top),
        ]
        if floor is not None and floor < 1:
            self._middle, self._swing = (1 + floor) / 2, (1 - floor) / 2
            # Exactly at a limit the sine has no slope, and the amplitude would stay there.
            sine = np.clip((amplitude / self._top - self._middle) / self._swing, -0.9999, 0.9999)
            parts.append(np.arcsin(sine))
            units.append(np.full(len(weights), unit / self._top / max(self._swing, 0.05)))
        elif floor is not None:
            self._middle = 1.0
        self._units = np.concatenate(units)
        self.start = np.concatenate(parts) / self._units

    def weights(self, x: Floats) -> Complexes:
        scale, phase, angle = np.split(x * self._units, [1, self._count + 1])
        amplitude = self._middle + self._swing * np.sin(angle) if self._swing else self._middle
        return np.asarray(
            self._top * self._gain * amplitude * np.exp(scale.clip(-20, 20) + 1j * phase)
        )

    def pull_back(self, x: Floats, weights: Complexes, gradient: Complexes) -> Floats:
        product = gradient * weights.conj()
        parts = [product.real.sum(keepdims=True), product.imag]
        if self._swing:
            angle = (x * self._units)[self._count + 1 :]
            amplitude = self._middle + self._swing * np.sin(angle)
            parts.append(product.real / amplitude * self._swing * np.cos(angle))
        return np.asarray(np.concatenate(parts) * self._units)
