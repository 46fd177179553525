"""Flat arrays with seeded, crossed options, and their figures by a plain sum on a dense grid.

Only the positions and the weights come from the service.
"""

import numpy as np
from scipy import ndimage, special

from beamwright.antenna.build import build_antenna
from beamwright_schemas.antenna.antenna import Antenna
from tests.antennas import cosine, line


def _hardware(antenna, **parts):
    return {"hardware": antenna.get("hardware", {}) | parts}


def _shifter(antenna, **fields):
    own = antenna.get("hardware", {}).get("phase_shifter", {"bits": 9})
    return _hardware(antenna, phase_shifter=own | fields)


def _spaced(antenna, spacing):
    names = ["spacing"] if "count" in antenna["array"] else ["spacing_x", "spacing_y"]
    return {"array": antenna["array"] | dict.fromkeys(names, spacing)}


def _off_frequency(ratio):
    return {"frequency_hz": 1e10, "operating_frequency_hz": 1e10 * ratio}


OPTIONS = {
    "element": lambda rng, _: {"element": cosine(rng.uniform(1, 3))},
    "steer": lambda rng, _: {"steer": {"theta_deg": rng.uniform(10, 40)}},
    "spacing": lambda rng, antenna: _spaced(antenna, rng.uniform(0.35, 0.52)),
    "frequency": lambda rng, _: _off_frequency(rng.uniform(0.9, 1.05)),
    "rounding": lambda rng, antenna: _shifter(
        antenna, rounding=str(rng.choice(["added_offset", "two_value", "three_value"]))
    ),
    "switched_line": lambda rng, antenna: (
        _shifter(antenna, mode="switched_line") | _off_frequency(rng.uniform(1.001, 1.008))
    ),
    "insertion": lambda rng, antenna: _hardware(
        antenna, insertion={"phase_rms_deg": rng.choice([1.0, 60.0]), "gain_rms_db": 0.5}
    ),
    "subarrays": lambda rng, _: {
        "subarrays": {
            "size_x": 2,
            "hardware": {"phase_shifter": {"bits": int(rng.integers(8, 11))}},
        }
    },
}


def crossed(rng, antenna=None):
    """A tapered row, or `antenna`, with two or three of the options."""
    antenna = antenna or line(2 * int(rng.integers(10, 20)))
    antenna = antenna | {"taper": {"type": "taylor", "sidelobe_db": -42, "nbar": 6}}
    for name in rng.choice(list(OPTIONS), rng.integers(2, 4), replace=False):
        antenna |= OPTIONS[name](rng, antenna)
    return antenna


class Sampled:
    """Isotropic or cosine elements. Weights have a row for each copy or scan."""

    def __init__(self, antenna, per_lobe=12):
        self.built = built = build_antenna(Antenna.model_validate(antenna))
        self.weights = built.weights[None]
        self.positions = built.layout.positions[:, :2] * built.frequency_ratio
        self.exponent = (antenna.get("element") or {}).get("power_exponent")
        sizes = np.ptp(self.positions, axis=0)
        axes = [np.linspace(-1, 1, int(2 * per_lobe * size) | 1) * (size > 0) for size in sizes]
        self.uv = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        squared_height = 1 - (self.uv**2).sum(axis=-1)
        self.element = np.maximum(squared_height, 0) ** ((self.exponent or 0) / 2)
        self.element *= squared_height >= 0
        self.paths = np.exp(2j * np.pi * self.uv @ self.positions.T).astype(np.complex64)

    def scanned(self, u, v=0.0):
        directions = np.stack(np.broadcast_arrays(u, v, np.sqrt(1 - u**2 - v**2)), axis=-1)
        return self.built.feed.drive(directions, self.built.frequency_ratio).weights

    def copies(self, rng, count, phase_rms_deg=0, gain_rms_db=0, failure_probability=0):
        phase, gain = rng.standard_normal((2, count, self.weights.size))
        errors = np.exp(1j * np.radians(phase_rms_deg) * phase) * 10 ** (gain_rms_db * gain / 20)
        return self.weights * errors * (rng.random(phase.shape) >= failure_probability)

    def power(self, weights):
        field = np.tensordot(weights.astype(np.complex64), self.paths, (1, 2))
        return np.abs(field) ** 2 * self.element

    def sidelobe_db(self, weights):
        """The second highest maximum."""
        power = self.power(weights)
        tops = power * (power == ndimage.maximum_filter(power, (1, 3, 3), mode="nearest"))
        tops = tops.reshape(len(weights), -1)
        peak = tops.max(axis=1, keepdims=True)
        return 10 * np.log10((tops * (tops < 0.999 * peak)).max(axis=1) / peak[:, 0])

    def floor_db(self, weights):
        """The highest mean power of what the copies add to the mean pattern."""
        mean = weights.mean(axis=0, keepdims=True)
        scattered = np.mean(np.sum(np.abs(weights - mean) ** 2, axis=1))
        return 10 * np.log10(scattered * self.element.max() / self.power(mean).max())

    def directivity_db(self, weights):
        """Mean peak over mean radiated power, but for a constant. The kernel is Sonine's."""
        apart = np.linalg.norm(self.positions[:, None] - self.positions, axis=-1)
        kernel = special.hyp0f1(1.5 + (self.exponent or 0) / 2, -((np.pi * apart) ** 2))
        radiated = np.sum((weights @ kernel) * weights.conj()).real / len(weights)
        beam = np.unravel_index(self.power(self.weights).argmax(), self.element.shape)
        return 10 * np.log10(np.mean(np.abs(weights @ self.paths[beam]) ** 2) / radiated)

    def loss_db(self, weights):
        return self.directivity_db(self.weights) - self.directivity_db(weights)

    def pointing_rms_deg(self, weights):
        """Of a row, by a parabola through the top three samples."""
        power = np.log(self.power(np.concatenate([self.weights, weights]))[:, :, 0] + 1e-30)
        top, u = power.argmax(axis=1), self.uv[:, 0, 0]
        left, middle, right = (power[np.arange(len(top)), top + side] for side in (-1, 0, 1))
        shift = (left - right) / (2 * (left - 2 * middle + right))
        theta_deg = np.degrees(np.arcsin(u[top] + shift * (u[1] - u[0])))
        return np.sqrt(np.mean((theta_deg[1:] - theta_deg[0]) ** 2))
