"""The linear conditions on a beam: its field, pointing, null and polarization."""

import numpy as np

from beamwright.core.synthesis.masks.goal import Found, Goal
from beamwright.core.synthesis.masks.polarization import held_samples
from beamwright.core.synthesis.masks.views import View
from beamwright.core.types import Complexes, Floats

# Fields this share of a lobe either side of the centre give its slope to a millionth.
_SLOPE_STEP = 1e-3


class BeamRows:
    def __init__(self, goal: Goal) -> None:
        self.goal, lead = goal, goal.views[0]
        self._aim = _along(lead, goal.beam, goal.matched)
        self.fixed = self._shape()
        """Rows whose real parts are 0. The first takes up the weights' common phase."""
        self.cross: Complexes = np.empty((0, len(self._aim)), dtype=complex)
        self.drifts: Floats = np.empty(0)
        """The greatest field of each row of `cross`."""
        if (held := goal.mask.polarization) is not None:
            tight, loose = goal.held_directions
            directions, numbers = np.r_[tight, loose], np.arange(len(tight) + len(loose))
            samples = held_samples(held, directions, numbers[: len(tight)], numbers[len(tight) :])
            self.cross = np.einsum("ckn,ck->kn", lead.rows(directions), samples.across)
            self.drifts = samples.drift
        self._shares = np.array([float(view.beam is None) for view in goal.views])
        self._shares /= self._shares.sum()

    @property
    def keeps_norm(self) -> bool:
        """The elements' weights have the norm of the ports', as they do unless ports overlap."""
        return bool(self.goal.views[0].spread.count_nonzero(axis=1).max() <= 1)

    def pins(self, start: Found) -> bool:
        """Whether every view must peak at its centre, with the same field."""
        goal, lead = self.goal, self.goal.views[0]
        if not goal.mask.holds_pointing or goal.difference is not None:
            return False
        if not goal.steered:
            # A grating lobe can be stronger than the beam.
            reading = start.readings[0]
            inside = goal.mask.main_beam.contains(reading.peak[None])[0]
            return bool(inside or abs(self._aim @ start.weights) > 1 - 1e-6)
        beams = [view for view in goal.views if view.beam is None]
        flat = all(view.radiator.plain and view.radiator.element.flat for view in beams)
        rows = [_along(view, view.mask.chart.centre, goal.matched) for view in beams]
        one_each = lead.spread.nnz == lead.spread.shape[1]
        return flat and one_each and np.allclose(rows, self._aim, atol=1e-9 * abs(self._aim).max())

    def equalities(
        self, found: Found, pressure: Floats, *, pinned: bool
    ) -> tuple[Complexes, Floats, Floats]:
        """Rows and the values of their real parts, and each view's peak field on that plane.

        The field that is fixed is a mean over the views' peaks. At the optimum each counts as much
        as the limits of its view press, which `pressure` gives.
        """
        views, row, peaks = self.goal.views, self._aim, np.ones(len(pressure))
        if not pinned:
            beams = [
                number if view.beam is None else view.beam for number, view in enumerate(views)
            ]
            if pressure.any():
                shares = np.bincount(beams, pressure, len(views))
                self._shares = (self._shares + shares / shares.sum()) / 2
            weights = found.weights * np.exp(-1j * np.angle(self._aim @ found.weights))
            tops = np.array(
                [
                    self._top(view, each.peak, weights)
                    for view, each in zip(views, found.readings, strict=True)
                ]
            )
            fields = (tops @ weights).real
            row = (self._shares * fields[0] / np.maximum(fields, 1e-300)) @ tops
            peaks = found.peaks / fields[0]
        size = np.linalg.norm(row)
        values = np.r_[1 / size, np.zeros(len(self.fixed))]
        return np.concatenate([row[None] / size, self.fixed]), values, peaks

    def _top(self, view: View, peak: Floats, weights: Complexes) -> Complexes:
        if view.mask.main_beam.contains(peak[None])[0]:
            return _along(view, peak, weights)
        # The peak is a grating lobe, or the mask leaves no beam.
        return (
            self._aim
            if view is self.goal.views[0]
            else _along(view, view.mask.chart.centre, weights)
        )

    def _shape(self) -> Complexes:
        goal, lead = self.goal, self.goal.views[0]
        chart, pairs = goal.mask.chart, goal.pairs(_SLOPE_STEP)
        sides = [_along(lead, side, goal.matched) for side in pairs] * goal.pair_scale(pairs)[
            :, None
        ]
        across = (
            (sides[::2] - sides[1::2]).reshape(-1, len(self._aim))
            if len(pairs)
            else np.empty((0, len(self._aim)))
        )
        if goal.difference is None:
            rows = [1j * self._aim[None], across / _SLOPE_STEP]
        else:
            zeros = [across, lead.rows(chart.centre[None])[:, 0]]
            if chart.span.rank > 1:
                # The null runs straight on, so that an offset along it gives no signal.
                normal = chart.span.axes[2] if chart.span.rank == 2 else chart.centre
                step = np.cross(normal, goal.difference) * _SLOPE_STEP / (chart.extent + 2)
                beside = lead.rows(goal.astride(step))
                zeros.append((beside[:, 0] - beside[:, 1]) / _SLOPE_STEP)
            rows = [1j * self._aim[None], *zeros, *(1j * part for part in zeros)]
        return np.ascontiguousarray(np.concatenate(rows) / np.linalg.norm(self._aim))


def _along(view: View, direction: Floats, weights: Complexes) -> Complexes:
    """The row for the field in `direction`, with the phase and polarization that `weights` give."""
    rows = view.rows(direction[None])[:, 0]
    field = rows @ weights
    return np.asarray(field.conj() @ rows / (np.linalg.norm(field) + 1e-300))
