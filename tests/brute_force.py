"""Antenna figures from their definitions, sharing no code with the service."""

import numpy as np
from scipy import ndimage, optimize


def direction(theta_deg, phi_deg):
    theta, phi = np.broadcast_arrays(np.radians(theta_deg), np.radians(phi_deg))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


class BruteForce:
    """`exponent` is that of a cosine element, 0 for the half space, None for isotropic."""

    def __init__(self, positions, weights, exponent=None):
        self.positions, self.weights, self.exponent = positions, weights, exponent
        self.size = np.linalg.norm(np.ptp(positions, axis=0)) + 1

    @classmethod
    def from_excitations(cls, excitations, exponent=None):
        realized = excitations["realized"]
        weights = np.array(realized["amplitude"]) * np.exp(1j * np.radians(realized["phase_deg"]))
        return cls(np.array([excitations[axis] for axis in "xyz"]).T, weights, exponent)

    def field(self, directions):
        factor = np.exp(2j * np.pi * (directions @ self.positions.T)) @ self.weights
        if self.exponent is None:
            return factor
        w = directions[..., 2]
        return factor * np.maximum(w, 0) ** (self.exponent / 2) * (w > -1e-12)

    def power(self, directions):
        return np.abs(self.field(directions)) ** 2

    def mean_power(self):
        # w = t² smooths the cosine element's root at the horizon.
        t, rule = np.polynomial.legendre.leggauss(int(5 * self.size) + 40)
        t = (t + 1) / 2
        theta_deg = np.degrees(np.arccos(np.r_[t**2, -(t**2)]))
        phi_deg = np.linspace(0, 360, int(7 * self.size) + 40, endpoint=False)
        rings = self.power(direction(theta_deg[:, None], phi_deg)).mean(axis=1)
        return rings @ np.tile(rule * t, 2) / 2

    def maxima(self, count=12):
        """(power, direction) of the highest local maxima; a flat array's in front only."""
        front = self.exponent is not None or np.ptp(self.positions[:, 2]) == 0
        top_deg = 90 if front else 180
        steps = int(10 * self.size) + 30
        step_deg = 90 / steps
        theta_deg = np.linspace(0, top_deg, steps * top_deg // 90 + 1)
        phi_deg = np.arange(4 * steps) * step_deg
        power = np.array([self.power(direction(theta, phi_deg)) for theta in theta_deg])
        is_top = power >= ndimage.maximum_filter(power, 3, mode=("nearest", "wrap"))
        is_top[0, 1:] = False
        rows, columns = np.nonzero(is_top & (power > 1e-14 * power.max()))
        found = []
        for k in np.argsort(-power[rows, columns])[: 4 * count]:
            level, place = self.climb(theta_deg[rows[k]], phi_deg[columns[k]], step_deg, front)
            if all(np.linalg.norm(place - other) > 2e-3 for _, other in found):
                found.append((level, place))
            if len(found) == count:
                break
        return sorted(found, key=lambda maximum: -maximum[0])

    def climb(self, theta_deg, phi_deg, step_deg, front):
        start = direction(theta_deg, phi_deg)
        across = np.array([direction(theta_deg + 90, phi_deg), direction(90, phi_deg + 90)])

        def place(offset):
            moved = start + offset @ across
            moved[2] = abs(moved[2]) if front else moved[2]
            return moved / np.linalg.norm(moved)

        best = optimize.minimize(
            lambda offset: -np.log(self.power(place(offset)) + 1e-300),
            [0, 0],
            method="Nelder-Mead",
            options={
                "xatol": 1e-8,
                "fatol": 1e-12,
                "initial_simplex": np.radians(step_deg) / 2 * np.array([[0, 0], [1, 0], [0, 1]]),
            },
        )
        return np.exp(-best.fun), place(best.x)

    def width_deg(self, peak, tangent):
        """Full half-power width on a great circle; None if a side meets the horizon first."""
        stops = self.exponent is not None or np.ptp(self.positions[:, 2]) == 0
        angles = np.linspace(0, np.pi, 4001)
        total = 0
        for side in (tangent, -tangent):

            def excess(angle, side=side):
                angle = np.asarray(angle)[..., None]
                power = self.power(peak * np.cos(angle) + side * np.sin(angle))
                return power / self.power(peak) - 0.5

            below = np.flatnonzero(excess(angles) < 0)
            if not below.size:
                return None
            root = optimize.brentq(excess, angles[below[0] - 1], angles[below[0]], xtol=1e-13)
            if stops and peak[2] * np.cos(root) + side[2] * np.sin(root) < 1e-9:
                return None
            total += root
        return np.degrees(total)


class BruteForceAtRange(BruteForce):
    """Spherical waves, added at the points `radius` from the origin. `mean_power` is their own."""

    def __init__(self, positions, weights, exponent, radius, normals=(0, 0, 1)):
        super().__init__(positions, weights, exponent)
        self.radius, self.normals = radius, np.array(normals)

    def field(self, directions):
        rays = self.radius * directions[..., None, :] - self.positions
        distance = np.linalg.norm(rays, axis=-1)
        waves = self.radius / distance * np.exp(-2j * np.pi * (distance - self.radius))
        if self.exponent is not None:
            cosine = (rays * self.normals).sum(axis=-1) / distance
            waves *= np.maximum(cosine, 0) ** (self.exponent / 2) * (cosine > -1e-12)
        return waves @ self.weights
