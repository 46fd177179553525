"""Several beams of one antenna: where they point, where they cross, and how they overlap."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from beamwright.antenna.build import BORESIGHT, BuiltAntenna
from beamwright.antenna.directions import lobe_of
from beamwright.antenna.orientation import rotation_feed_turns
from beamwright.core.beamformers import beam_sets
from beamwright.core.beamformers.fixed_phases import factor_peak_turns
from beamwright.core.design_rules.beams import UNIFORM_WIDTH
from beamwright.core.engine.power_matrix import integrated_matrix, shared_element_matrix
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import from_uv, normalized
from beamwright.core.metrics.lobes import LobeFinder, Peak, follow
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import field_to_db, phasor, squared_magnitude
from beamwright.core.work import checkpoint, declare_cost
from beamwright.measure.beam import declare_searches
from beamwright.measure.beam_lobes import beam_lobes, has_difference_taper
from beamwright.measure.broadside import broadside_widths_u
from beamwright_schemas.beamformers.beam_sets import BeamCrossover, CoverageGap
from beamwright_schemas.directions import Lobe

_MAX_MATRIX_ELEMENTS = 2048
_REFINED_GAPS = 4
_BEAMS_AT_GAP = 8
# Of the power with every element in phase. Sequential rotation keeps half, and a sidelobe a tenth.
_FOCUSED = 0.25
# From an aim this far below the beam, in a null or behind the array, a climb can end on any lobe.
_NULL = 1e-6


class SteeredBeams:
    """The patterns of several rows of weights, each with the beam that its aim gives."""

    def __init__(self, built: BuiltAntenna, weights: Complexes, aims: Floats) -> None:
        self.built = built
        self.patterns, self.peaks, astray = [], [], []
        for row, aim in zip(weights, aims, strict=True):
            checkpoint()
            with located("antenna"):
                pattern = built.radiation.pattern(row)
                peak = follow(pattern, aim)
            power = float(pattern.power(aim[None])[0])
            self.patterns.append(pattern)
            self.peaks.append(peak)
            if power < _NULL * peak.power or not self._is_beam(row, peak):
                astray.append(len(self.peaks) - 1)
        silent = [n for n, peak in enumerate(self.peaks) if not peak.power > 1e-200]
        if silent:
            raise InputError("the antenna radiates nothing this way; move it", f"beams.{silent[0]}")
        if astray:
            declare_searches(built, len(astray))
        for n in astray:
            with located("antenna"):
                self.peaks[n] = LobeFinder(self.patterns[n], aims[n]).peak
        directions = np.array([peak.direction for peak in self.peaks])
        self.is_flat = built.layout.span.horizontal and bool((directions[:, 2] >= 0).all())
        self.is_flat &= built.radiation.layout.frames is None and built.layout.span.rank > 0
        self.places = directions[:, :2] if self.is_flat else directions
        """In u and v, where a flat array's beams keep their shape; otherwise unit vectors."""
        positions = built.layout.positions[:, : self.places.shape[1]]
        self._metric = beam_sets.beamwidth_metric(positions, weights)

    def _is_beam(self, weights: Complexes, peak: Peak) -> bool:
        """Squint or coarse steering can move a beam so far that its aim lies in a sidelobe."""
        checkpoint()
        fields = self.built.radiation.responses(peak.direction[None])[0]
        return bool(peak.power > _FOCUSED * (np.abs(weights) @ np.linalg.norm(fields, axis=1)) ** 2)

    def _directions(self, places: Floats) -> Floats:
        return from_uv(*places.T) if self.is_flat else normalized(places)

    def _best(self, beams: Iterable[int], places: Floats) -> Floats:
        checkpoint()
        directions = self._directions(places)
        levels = [self.patterns[n].power(directions) / self.peaks[n].power for n in beams]
        return np.asarray(np.max(levels, axis=0))

    def _lobe(self, place: Floats, level: float) -> Lobe:
        direction = self._directions(place[None])[0]
        return lobe_of(Peak(direction, level), Peak(direction, 1.0))

    def crossover(self, first: int, second: int) -> BeamCrossover:
        pair = [first, second]
        lowest = beam_sets.lowest_on_segment(lambda at: self._best(pair, at), *self.places[pair])
        return BeamCrossover(**dict(self._lobe(*lowest)), beams=pair)

    def crossovers(self) -> list[BeamCrossover]:
        # No one arc joins opposite directions.
        return [
            self.crossover(first, second)
            for first, second in beam_sets.neighbours(self.places @ self._metric).tolist()
            if self.is_flat or self.places[first] @ self.places[second] > -1 + 1e-9
        ]

    def deepest_gap(self) -> CoverageGap | None:
        if not self.is_flat or self.built.layout.span.rank < 2 or len(self.places) < 3:
            return None
        to_uv = np.linalg.inv(self._metric)
        triangles, centres = (part @ to_uv for part in beam_sets.gaps(self.places @ self._metric))
        if not len(centres):
            return None
        levels = self._best(range(len(self.peaks)), centres)
        found = {n: self._gap(triangles[n], centres[n]) for n in levels.argsort()[:_REFINED_GAPS]}
        deepest = min(found, key=lambda n: found[n][1])
        offset = max(triangles[deepest] - centres[deepest], key=lambda arm: float(arm @ arm))
        widths_u = np.array(broadside_widths_u(self.built)) / self.built.frequency_ratio
        return CoverageGap(
            **dict(self._lobe(*found[deepest])),
            distance_uv=float(np.linalg.norm(offset)),
            estimate_db=float(
                field_to_db(np.sinc(UNIFORM_WIDTH * np.linalg.norm(offset / widths_u)))
            ),
        )

    def _gap(self, corners: Floats, centre: Floats) -> tuple[Floats, float]:
        apart = np.linalg.norm((self.places - centre) @ self._metric, axis=1)
        near = apart.argsort()[:_BEAMS_AT_GAP]
        return beam_sets.lowest_in_triangle(lambda at: self._best(near, at), corners, centre)

    def radiated_gram(self, weights: Complexes) -> Complexes:
        """Mailloux, eq. 8.34, with the element pattern."""
        radiation, count = self.built.radiation, self.built.layout.count
        if radiation.plain and count <= _MAX_MATRIX_ELEMENTS:
            declare_cost(work_s=2e-7 * count**2, memory_bytes=64 * count**2, remedy="use feed")
            mutual = shared_element_matrix(radiation.layout, radiation.element)
            return np.asarray(weights.conj() @ mutual @ weights.T)
        diameter = radiation.layout.span.diameter + self.patterns[0].element_extent
        cost = len(weights) * self.patterns[0].work_s(10_000) / 10_000
        return integrated_matrix(
            lambda at: np.stack([pattern.field(at) for pattern in self.patterns], axis=-1),
            (max(len(weights), round(cost / 3e-7)), len(weights)),
            diameter,
        )


def fixed_shift_uv(built: BuiltAntenna) -> Floats:
    """How far the antenna's own phases move each beam in u and v, at the design frequency.

    They are those of its weights, its taper and its turned or embedded elements. A difference
    beam points with its null, so its change of sign moves nothing.
    """
    radiation, sites, weights = built.radiation, built.sites, built.weights
    counts = np.array([sites.count_x, sites.count_y])
    given_deg = built.model.weights and built.model.weights.phase_deg
    if has_difference_taper(built.model):
        turns = np.array(given_deg or 0.0) / 360
        weights = np.abs(weights) * phasor(
            turns + rotation_feed_turns(built.model.orientation, sites)
        )
    elif given_deg:
        # An array that is too sparse for a lobe search still has the peak of its array factor.
        with suppress(InputError):
            if difference := beam_lobes(built).difference:
                null_uv = difference.null.direction[:2] * (counts > 1)
                return np.asarray(null_uv * built.frequency_ratio)
    fields = weights[:, None]
    if radiation.layout.frames is not None or radiation.embedded is not None:
        own = radiation.element_fields(BORESIGHT)
        # Elements with a null there, such as upright wires, have no phase to go by.
        if squared_magnitude(own).max() > 1e-12 * radiation.element_mean_power:
            fields = fields * own
    spacings = np.array([sites.width_x or 1, sites.width_y or 1]) / counts
    rows = fields[np.argsort(sites.cells)].reshape(*counts[::-1], -1)
    return np.asarray(factor_peak_turns(rows) / spacings)


def strongest_replica(built: BuiltAntenna, uv: Floats) -> Floats:
    """A moved beam (u, v at the operating frequency), or its replica nearest to broadside if that
    is the stronger."""
    sites = built.sites
    spacings = np.array([sites.width_x / sites.count_x, sites.width_y / sites.count_y])
    spacings *= built.frequency_ratio
    orders = np.rint(uv * spacings * (1 - 1e-9))
    nearest = uv - np.divide(orders, spacings, out=np.zeros(2), where=orders != 0)
    if uv @ uv > 1 or not orders.any():
        return np.asarray(nearest)
    own, other = built.radiation.element.power(from_uv(*np.stack([uv, nearest]).T))
    return np.asarray(nearest if other > own * (1 + 1e-9) else uv)
