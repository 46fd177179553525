"""The beam that a code search must hold, measured on true patterns."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.changes import ideal_twin
from beamwright.antenna.directions import unit_vectors
from beamwright.core.geometry.directions import angle_between_deg
from beamwright.core.metrics.directivity import resolved_mean_power
from beamwright.core.metrics.lobes import Peak, climb
from beamwright.core.metrics.widths import measure_widths, scan_tangents
from beamwright.core.synthesis.chart import Chart
from beamwright.core.synthesis.codes.guards import Guards, beam_guards
from beamwright.core.synthesis.held_polarization import HELD_DRIFT
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import db_to_power, power_to_db, squared_magnitude
from beamwright.measure.beam_lobes import BeamLobes, aim_of, beam_lobes
from beamwright.measure.kept import held_polarization
from beamwright_schemas.synthesis.codes import CodeSearchRequest

# Symmetry can make a rounded null exact, which no move would keep. It is held to these levels.
_DEEPEST_NULL_DB = -70.0
_DEEPEST_DIFFERENCE_NULL_DB = -50.0
SLACK = 1 + 1e-9


@dataclass(frozen=True, eq=False)
class Figures:
    """Powers are relative to the peak."""

    lobe: Peak
    """The lobe where the ideal weights have their peak."""
    sidelobe: float
    directivity: float
    peak_power: float
    """On the hardware's own scale."""
    widths_deg: Floats
    pointing_deg: float
    nulls: Floats
    drift: float
    """From the polarization of the ideal weights, at `lobe`."""
    pointing: Floats
    """The realized peak; of a difference beam, its null."""


class HeldBeam:
    def __init__(self, request: CodeSearchRequest, rounded: BuiltAntenna, ideal: BeamLobes) -> None:
        self._request, self._rounded = request, rounded
        self.aim = climb(rounded.ideal_pattern, ideal.peak.direction[None]).direction
        self.lobes = np.array([lobe.direction for lobe in ideal.beams + ideal.grating_lobes])
        self._nulls = unit_vectors(request.nulls)
        deepest_db = [_DEEPEST_NULL_DB] * len(request.nulls)
        if ideal.difference:
            self._nulls = np.concatenate([self._nulls, ideal.difference.null.direction[None]])
            deepest_db.append(_DEEPEST_DIFFERENCE_NULL_DB)
        self._polarization = held_polarization(ideal_twin(rounded), self.aim)
        self._measured: WeakKeyDictionary[BuiltAntenna, Figures] = WeakKeyDictionary()
        self.start = start = self.measure(rounded)
        self._max_drift = max(HELD_DRIFT, start.drift)
        self.one_beam = ideal.sidelobe is None or ideal.sidelobe.power < ideal.peak.power / 2
        # Coarse phase can leave nothing of the beam that the ideal weights have.
        kept = rounded.pattern.power(self.aim[None])[0] > 1e-3 * start.lobe.power
        self.searchable = (
            kept and self.one_beam and start.sidelobe > 0 and rounded.pattern.span.rank > 0
        )

        goal = np.maximum(start.nulls, db_to_power(deepest_db))
        if request.null_depth_db is not None:
            goal[: len(request.nulls)] = db_to_power(request.null_depth_db)
        self._null_limits = np.maximum(goal, start.nulls)
        self.null_goals = [goal, self._null_limits] if (goal < start.nulls).any() else [goal]
        asked_deg = request.max_pointing_error_deg
        if asked_deg is None:
            asked_deg = 0.02 * float(np.nanmin([*start.widths_deg, 180]))
        self._max_pointing_deg = max(asked_deg, start.pointing_deg)

    def measure(self, built: BuiltAntenna) -> Figures:
        if built not in self._measured:
            self._measured[built] = self._figures(built)
        return self._measured[built]

    def _figures(self, built: BuiltAntenna) -> Figures:
        pattern, lobes = built.pattern, beam_lobes(built)
        lobe, peak_power = climb(pattern, self.aim[None]), lobes.peak.power
        widths = measure_widths(pattern, lobe, built.commanded, built.commanded_phi_deg)
        held, top = self._polarization, lobe.direction[None]
        return Figures(
            lobe,
            lobes.sidelobe.power / peak_power if lobes.sidelobe else 0.0,
            peak_power / resolved_mean_power(pattern),
            peak_power * float(np.abs(built.drive.weights).max() ** 2),
            np.array(widths.half_power_deg, dtype=float),
            float(angle_between_deg(lobe.direction, self.aim)),
            pattern.power(self._nulls) / peak_power if len(self._nulls) else np.empty(0),
            0.0 if held is None else held.drift(pattern.field(top), top),
            aim_of(lobes),
        )

    def gain_loss_db(self, figures: Figures) -> float:
        ratios = (
            self.start.directivity / figures.directivity,
            self.start.peak_power / figures.peak_power,
        )
        return float(power_to_db(max(ratios)))

    def holds(self, figures: Figures) -> bool:
        widest_deg = self.start.widths_deg * (1 + self._request.max_broadening) * SLACK
        return bool(
            self.gain_loss_db(figures) <= self._request.max_gain_loss_db
            and not (figures.widths_deg > widest_deg).any()
            and figures.pointing_deg <= self._max_pointing_deg * SLACK
            and (figures.nulls <= self._null_limits * SLACK).all()
            and figures.drift <= self._max_drift * SLACK
        )

    @property
    def tilts(self) -> Floats:
        """Phases (headings, N) in turns that move the beam about as far as it may go."""
        positions = self._rounded.radiation.layout.positions
        shifts = self._headings * np.radians(self._max_pointing_deg)
        return np.asarray(shifts @ (positions - positions.mean(axis=0)).T)

    @property
    def _headings(self) -> Floats:
        built, lobe = self._rounded, self.start.lobe
        if built.pattern.span.rank == 1:
            return Chart(built.pattern, self.aim).headings(lobe.direction)
        return scan_tangents(built.pattern, lobe, built.commanded, built.commanded_phi_deg)

    def guards(self, null_power: Floats) -> tuple[Guards, Complexes]:
        """With the elements' fields that they watch; see `Landscape.guard_fields`."""
        built, lobe = self._rounded, self.start.lobe
        guards = beam_guards(
            built.pattern,
            lobe,
            self.aim,
            self._headings,
            fed_power=float(squared_magnitude(built.weights).sum()),
            max_gain_loss_db=self._request.max_gain_loss_db,
            max_broadening=self._request.max_broadening,
            max_shift_rad=np.radians(self._max_pointing_deg),
            nulls=self._nulls,
            null_power=null_power,
        )
        fields = built.radiation.responses(guards.directions).transpose(1, 2, 0) / guards.beam_field
        if self._polarization is not None:
            cross = self._polarization.cross_row(self.aim) / guards.beam_field
            now = float(abs(cross @ built.weights))
            guards = guards.with_ceiling(now, max(HELD_DRIFT, now))
            fields = np.concatenate([fields, cross[:, None, None] * np.eye(3, 1)], axis=2)
        return guards, np.ascontiguousarray(fields)
