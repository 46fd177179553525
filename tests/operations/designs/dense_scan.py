"""A designed antenna at any scan, from the contract's rounding rule and plain sums."""

import numpy as np
from scipy import ndimage

from tests.brute_force import BruteForce

_AROUND = np.linspace(-1, 1, 9)


def sector_scans(azimuth_deg, low_deg, high_deg, counts):
    azimuth, elevation = np.meshgrid(
        np.radians(np.linspace(-azimuth_deg, azimuth_deg, counts[0])),
        np.radians(np.linspace(low_deg, high_deg, counts[1])),
    )
    return np.c_[(np.cos(elevation) * np.sin(azimuth)).ravel(), np.sin(elevation).ravel()]


def requirement(design, name):
    return next(each for each in design["requirements"] if each["name"] == name)


def worst_scan(design, name):
    return [requirement(design, name)["direction"][axis] for axis in "uv"]


class Aperture:
    """Cosine elements behind even phase states, which each channel may have offset."""

    def __init__(self, post, antenna):
        given = post("/v1/excitations", {"antenna": antenna})
        per_unit = {"wavelength": 1, "mm": (antenna["frequency_hz"] or 0) / 299_792_458e3}
        self.x, self.y = (np.array(given[a]) * per_unit[antenna["length_unit"]] for a in "xy")
        self.amplitude = np.array(given["realized"]["amplitude"])
        self.rest_turns = np.array(given["realized"]["phase_deg"]) / 360
        self.wanted_turns = np.round(2 * self.rest_turns) / 2
        self.states = 2 ** antenna["hardware"]["phase_shifter"]["bits"]
        self.exponent = antenna["element"]["power_exponent"]
        self._columns, self._rows = (
            np.unique(each.round(9), return_inverse=True) for each in (self.x, self.y)
        )

    def weights(self, scan):
        wanted = self.wanted_turns - self.x * scan[0] - self.y * scan[1] - self.rest_turns
        turns = self.rest_turns + np.floor(wanted * self.states + 0.5 + 1e-9) / self.states
        return self.amplitude * np.exp(2j * np.pi * turns)

    def power(self, weights, u, v, ratio):
        (x, column), (y, row) = self._columns, self._rows
        cells = np.zeros((len(y), len(x)), dtype=complex)
        cells[row, column] = weights
        along, across = (np.exp(2j * np.pi * ratio * np.outer(*p)) for p in ((x, u), (v, y)))
        height = np.maximum(1 - u**2 - v[:, None] ** 2, 0)
        return np.abs(across @ cells @ along) ** 2 * height ** (self.exponent / 2)

    def directivity_dbi(self, scan):
        positions = np.c_[self.x, self.y, 0 * self.x]
        brute = BruteForce(positions, self.weights(scan), self.exponent)
        return 10 * np.log10(_tops([self], scan, 1, 1)[0] / brute.mean_power())


def lobe_db(apertures, scan, ratio=1, beams=1):
    """The highest maximum after the first `beams`, of the product of the apertures' patterns."""
    tops = _tops(apertures, scan, ratio, beams + 5)
    return 10 * np.log10(tops[beams] / tops[0])


def _tops(apertures, scan, ratio, count):
    weights = [each.weights(scan) for each in apertures]

    def power(u, v):
        pairs = zip(apertures, weights, strict=True)
        return np.prod([each.power(own, u, v, ratio) for each, own in pairs], axis=0)

    size = max(np.ptp(apertures[0].x), np.ptp(apertures[0].y)) + 1
    axis = np.linspace(-1, 1, int(14 * size * len(apertures)))
    mesh = power(axis, axis)
    rows, columns = np.nonzero((mesh == ndimage.maximum_filter(mesh, 3)) & (mesh > 0))
    tops = []
    for index in np.argsort(-mesh[rows, columns])[:count]:
        u, v = axis[columns[index]], axis[rows[index]]
        for step in (axis[1] - axis[0]) * np.array([1, 0.25]):
            near = power(u + step * _AROUND, v + step * _AROUND)
            row, column = np.unravel_index(near.argmax(), near.shape)
            u, v = u + step * _AROUND[column], v + step * _AROUND[row]
        tops.append(near.max())
    return sorted(tops, reverse=True)
