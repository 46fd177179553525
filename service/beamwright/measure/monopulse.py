"""The ratio of a difference beam to a sum beam, on a great circle through their axis.

Both fields are divided by the norm of their weights, which gives the channels the same noise. The
ratio's gradient at the axis gives the plane, the slope and the channels' fixed phase. A walk to
each side, with many steps a lobe, then brackets the top of the sum, the zero of the ratio and the
ends of the usable range, and each is refined on the patterns themselves.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import great_circle, normalized, tangents, to_theta_phi
from beamwright.core.metrics.beam_planes import horizon_angles_rad, scan_tangents
from beamwright.core.metrics.lobes import Peak
from beamwright.core.metrics.widths import half_angles_rad
from beamwright.core.radar.ratios import NODES, nulls_of, ratio_of
from beamwright.core.types import Bools, Complexes, Floats, Ints
from beamwright.core.units import phasor, squared_magnitude
from beamwright.core.work import blocks, declare_cost
from beamwright.measure.axis import axis_of
from beamwright_schemas.radar.monopulse import MonopulsePlane

_SIDES = np.array([-1.0, 1.0])
_STEPS_PER_LOBE, _FIRST_STEPS = 16, 40
# Each round narrows a bracket sixteenfold, to 2e-5 of a lobe in the end.
_ZOOM, _ROUNDS = np.linspace(0, 1, 33), 3
# In lobes: the two steps of central differences. Only at a jump or a cusp do they disagree.
_PROBES, _DISAGREEMENT = np.array([1e-4, 4e-4]), 0.01
# A ratio that changes by less than this in a lobe does not change.
_FLAT = 1e-6
# Below this share of the elements' incoherent power (-200 dB), the sum is rounding noise.
_NO_FIELD = 1e-20


class _Walk(NamedTuple):
    """A row for each side, outwards from the axis."""

    offsets: Floats
    power: Floats
    rise: Floats
    """The ratio, with the sign that makes it grow outwards."""


class MonopulseCut:
    """Offsets are in radians from `axis` towards `heading`."""

    def __init__(
        self, total: BuiltAntenna, difference: BuiltAntenna, plane: MonopulsePlane = "auto"
    ) -> None:
        _check_pair(total, difference)
        self.total, self.difference = total, difference
        self.axis, self.axis_notices = axis_of(total)
        self._floor = _NO_FIELD * total.pattern.incoherent_power / _noise(total) ** 2
        self._turn = 1 + 0j
        across = np.stack(tangents(*to_theta_phi(self.axis)))
        self.axis_peak, gradients = self._gradients(across)
        self.heading = self._heading(plane, across, gradients[0])
        slope, check = gradients @ (across @ self.heading)
        if not abs(slope) > _FLAT * self._rate(self.heading):
            if plane != "auto" and np.abs(gradients).max() > _FLAT * self._rate(self.heading):
                raise InputError("the ratio does not change in this plane; use auto", "plane")
            raise InputError(
                "the ratio to the sum does not change at the axis; give an odd taper such as "
                "bayliss, or weights of 0 and 180° on two halves, and steer off the array's end",
                difference.location,
            )
        if abs(check - slope) > _DISAGREEMENT * abs(slope):
            raise InputError(
                "the ratio has no slope at the axis, where the pattern of a driven element ends; "
                "steer beside it, or use an active_sector narrower than 180°",
                f"{total.location}.steer",
            )
        self.slope_per_rad, self._turn = float(abs(slope)), complex(abs(slope) / slope)

    def directions(self, offsets: Floats) -> Floats:
        return great_circle(self.axis, self.heading, offsets)

    def scales(self) -> tuple[float, complex]:
        """For the fields of the two `weights`: equal noise, and a ratio that rises."""
        return 1 / _noise(self.total), self._turn / _noise(self.difference)

    def ratio(self, offsets: Floats) -> Complexes:
        """NaN where the sum has no field."""
        return ratio_of(*self._fields(self.directions(offsets)), self._floor)

    def centring(self, directions: Floats) -> Complexes:
        """Moves the origin of phase to the middle of the elements."""
        return phasor(-directions @ self._middle)

    @cached_property
    def top(self) -> Peak:
        """Of the sum's lobe that holds the axis, on the cut."""
        offsets, power, _ = self._walk
        inside = np.arange(power.shape[1]) <= _first(_dips(power))[:, None]
        at = int(_joined(np.where(inside, power, -1)).argmax())
        offsets, power = _joined(offsets), _joined(power)
        offset = offsets[at]
        if 0 < at < len(power) - 1:
            before, after = offsets[[at - 1, at + 1]] - offset
            drop_before, drop_after = power[at] - power[[at - 1, at + 1]]
            if bend := drop_before * after - drop_after * before:
                offset += (drop_before * after**2 - drop_after * before**2) / (2 * bend)
        direction = self.directions(offset)
        return Peak(direction, float(self.total.pattern.power(direction[None])[0]))

    @cached_property
    def width_rad(self) -> float | None:
        total, top = self.total, self.top
        along = np.cross(np.cross(self.axis, self.heading), top.direction)
        with located(total.location):
            sides, _ = half_angles_rad(total.pattern, top, np.outer(_SIDES, along), total.commanded)
        return None if np.isnan(sides).any() else float(sides.sum())

    @property
    def normalized_slope(self) -> float | None:
        """Barton's km (Mailloux, eq. 1.40)."""
        return self.width_rad and self.width_rad * self.slope_per_rad

    @cached_property
    def usable_rad(self) -> Floats:
        """Each side ends where the ratio stops rising, the sum has a minimum, or the cut ends."""
        walk, rows = self._walk, np.arange(2)
        for remaining in range(_ROUNDS, -1, -1):
            at = _first(_dips(walk.power) | _stops(walk.rise))
            if remaining:
                low = walk.offsets[rows, np.maximum(at - 1, 0)]
                high = walk.offsets[rows, np.minimum(at + 1, walk.offsets.shape[1] - 1)]
                walk = self._sampled(low[:, None] + (high - low)[:, None] * _ZOOM)
        return np.asarray(walk.offsets[rows, at] + 0.0)

    @cached_property
    def null(self) -> tuple[float, float] | None:
        """Within the usable range: the offset of the ratio's zero, and the least power there."""
        offsets, ratio = _joined(self._walk.offsets), _joined(self._walk.rise * _SIDES[:, None])
        low, high = self.usable_rad
        rises = (ratio[:-1] <= 0) & (ratio[1:] > 0) & (offsets[1:] > low) & (offsets[:-1] < high)
        if not rises.any():
            return None
        at = int(np.where(rises, np.abs(offsets[:-1]), np.inf).argmin())
        middle, step = offsets[at : at + 2].mean(), offsets[at + 1] - offsets[at]
        half = max(min(2 * step, middle - low, high - middle), 0.51 * step)
        directions = self.directions(middle + half * NODES)
        centring = self.centring(directions)[None, :, None]
        (place,), (depth,) = nulls_of(*(each * centring for each in self._fields(directions)))
        offset = float(middle + half * place)
        return (offset, float(depth)) if low <= offset <= high else None

    def lobe_rad(self, offset: float) -> float:
        """No lobe near this offset is narrower."""
        return 1 / self._rate(self.directions(np.array(offset + math.pi / 2)))

    def _fields(self, directions: Floats) -> tuple[Complexes, Complexes]:
        flat, fields = directions.reshape(-1, 3), []
        for built, scale in zip((self.total, self.difference), self.scales(), strict=True):
            pattern = built.pattern
            if len(flat) > 1000:
                remedy = "give fewer offsets, or use fewer elements"
                declare_cost(work_s=pattern.work_s(len(flat)), memory_bytes=0, remedy=remedy)
            with located(built.location):
                parts = [pattern.field(flat[part]) for part in blocks(len(flat), 1 << 14)]
            fields.append(scale * np.concatenate(parts).reshape(*directions.shape[:-1], -1))
        return fields[0], fields[1]

    @cached_property
    def _middle(self) -> Floats:
        return _centre(self.total)

    @cached_property
    def _apart(self) -> Floats:
        return _centre(self.difference) - self._middle

    def _rate(self, heading: Floats) -> float:
        """A bound on the lobes in a radian, of both channels together."""
        patterns = self.total.pattern, self.difference.pattern
        extent = max(float(p.span.extent_along(heading)) + p.element_extent for p in patterns)
        return extent + 2 * abs(float(self._apart @ heading)) + 3

    def _gradients(self, across: Floats) -> tuple[Peak, Complexes]:
        """The sum at the axis, and the ratio's slopes: a row for each of two step sizes."""
        steps = np.outer(_PROBES, [1 / self._rate(heading) for heading in across])
        probes = great_circle(self.axis, across, _SIDES[:, None, None] * steps).reshape(-1, 3)
        sums, differences = self._fields(np.concatenate([self.axis[None], probes]))
        ratio = ratio_of(sums, differences, self._floor)
        if np.isnan(ratio).any():
            raise InputError(
                "the sum has no field at its axis, or just beside it; give the sum beam here, "
                "and steer it where the elements radiate",
                self.total.location,
            )
        behind, ahead = ratio[1:].reshape(2, *steps.shape)
        power = float(squared_magnitude(sums[0]).sum()) * _noise(self.total) ** 2
        return Peak(self.axis, power), (ahead - behind) / (2 * steps)

    def _heading(self, plane: MonopulsePlane, across: Floats, gradient: Complexes) -> Floats:
        total = self.total
        if plane == "auto":
            heading = np.linalg.eigh(np.outer(gradient, gradient.conj()).real)[1][:, 1] @ across
        elif plane in ("x", "y"):
            heading = across[:, "xy".index(plane)] @ across
            if np.linalg.norm(heading) < 1e-6:
                raise InputError(f"the axis lies along {plane}; use scan, cross or auto", "plane")
        else:
            command = total.commanded, total.commanded_phi_deg
            heading = scan_tangents(total.pattern, self.axis_peak, *command)[int(plane == "cross")]
        heading = normalized(heading)
        x, y, z = heading
        # The margins keep rounding from deciding on a diagonal, or on a cut along z.
        leading = z if max(abs(x), abs(y)) < 1e-6 else y if abs(y) > abs(x) + 1e-6 else x
        return np.asarray(heading * np.sign(leading))

    def _sampled(self, offsets: Floats) -> _Walk:
        sums, differences = self._fields(self.directions(offsets))
        rise = ratio_of(sums, differences, self._floor).real * _SIDES[:, None]
        return _Walk(offsets, squared_magnitude(sums).sum(axis=-1), rise)

    @cached_property
    def _walk(self) -> _Walk:
        """To the sum's first minimum on each side, or to the end of the cut."""
        total, headings = self.total, np.outer(_SIDES, self.heading)
        ends = horizon_angles_rad(total.pattern, self.axis_peak, headings, total.commanded)
        # As the cut turns, the aperture's depth comes into view and the lobes narrow.
        rate, bend, count = self._rate(self.heading), self._rate(self.axis), _FIRST_STEPS
        while True:
            lobes = np.arange(count) / _STEPS_PER_LOBE
            reach = 2 * lobes / (rate + np.sqrt(rate**2 + 2 * bend * lobes))
            walk = self._sampled(_SIDES[:, None] * np.minimum(reach, ends[:, None]))
            if (_dips(walk.power).any(axis=1) | (reach[-1] >= ends)).all():
                return walk
            count *= 3


def _check_pair(total: BuiltAntenna, difference: BuiltAntenna) -> None:
    first, second = total.operating_hz, difference.operating_hz
    if first is None or second is None:
        first, second = total.frequency_ratio, difference.frequency_ratio
    if not math.isclose(first, second, rel_tol=1e-9):
        raise InputError(
            "the two channels hear one echo; give both the same frequencies",
            f"{difference.location}.operating_frequency_hz",
        )
    if total.radiation.element.polarized != difference.radiation.element.polarized:
        raise InputError(
            "only one of the channels is polarized; give both the same kind of element",
            f"{difference.location}.element",
        )


def _noise(built: BuiltAntenna) -> float:
    return math.sqrt(np.vdot(built.weights, built.weights).real)


def _centre(built: BuiltAntenna) -> Floats:
    driven = (built.weights != 0).astype(float)
    return np.asarray(driven @ built.radiation.layout.positions / driven.sum())


def _dips(power: Floats) -> Bools:
    """The minima along each row. A change within rounding is no fall."""
    dips = np.zeros(power.shape, dtype=bool)
    dips[:, 1:-1] = (power[:, 1:-1] < power[:, :-2] * (1 - 1e-13)) & (
        power[:, 2:] >= power[:, 1:-1]
    )
    return dips


def _stops(rise: Floats) -> Bools:
    """Where the next value is no higher, or does not exist."""
    return np.append(~(rise[:, 1:] > rise[:, :-1]), np.ones((2, 1), dtype=bool), axis=1)


def _first(marks: Bools) -> Ints:
    """The first that is set in each row, or else the last."""
    return np.asarray(np.where(marks.any(axis=1), marks.argmax(axis=1), marks.shape[1] - 1))


def _joined(sides: Floats) -> Floats:
    """Both sides of a walk as one ascending row."""
    return np.concatenate([sides[0, :0:-1], sides[1]])
