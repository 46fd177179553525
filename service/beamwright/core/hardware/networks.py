"""How subarray ports reach the elements."""

from dataclasses import dataclass

import numpy as np

from beamwright.core.types import Complexes, Floats, Ints


@dataclass(frozen=True, eq=False)
class Groups:
    """Each channel hangs on exactly one port."""

    port: Ints

    def distribute(self, values: Complexes) -> Complexes:
        return values[..., self.port]

    def centres(self, positions: Floats) -> Floats:
        sums = [np.bincount(self.port, coordinate) for coordinate in positions.T]
        return np.asarray(np.stack(sums, axis=1) / np.bincount(self.port)[:, None])


@dataclass(frozen=True, eq=False)
class Overlap:
    """Every port of a grid feeds many elements, through one matrix (elements, ports) per axis."""

    along_x: Floats
    along_y: Floats

    def distribute(self, values: Complexes) -> Complexes:
        ports = values.reshape(*values.shape[:-1], self.along_y.shape[1], self.along_x.shape[1])
        return np.asarray(self.along_y @ ports @ self.along_x.T).reshape(*values.shape[:-1], -1)

    def strongest_ports(self) -> Ints:
        """For each element, the port that lights it most."""
        column, row = (np.abs(links).argmax(axis=1) for links in (self.along_x, self.along_y))
        return np.asarray(row[:, None] * self.along_x.shape[1] + column).ravel()


def transform_overlap(elements: int, ports: int) -> Floats:
    """A small Butler matrix feeding the central beams of a large one (Mailloux, eq. 8.70)."""
    element, port = (np.arange(count) - (count - 1) / 2 for count in (elements, ports))
    # The offset stays below 1, where the periodic sinc has its only 0/0 at zero.
    offset = element[:, None] / elements - port / ports
    return np.asarray(np.sqrt(ports / elements) * np.sinc(ports * offset) / np.sinc(offset))


def illumination_overlap(elements: int, ports: int, illumination: Floats) -> Floats:
    """One illumination centred on every subarray, cut off at the ends of the array."""
    size = elements // ports
    index = np.arange(elements)[:, None] - size * np.arange(ports) + (len(illumination) - size) // 2
    inside = (index >= 0) & (index < len(illumination))
    return np.where(inside, illumination[index.clip(0, len(illumination) - 1)], 0.0)
