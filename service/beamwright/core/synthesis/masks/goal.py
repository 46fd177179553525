"""What a mask synthesis is to reach, and how a set of weights ranks against it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import great_circle, normalized
from beamwright.core.synthesis.field_map import power_of
from beamwright.core.synthesis.held_polarization import HELD_DRIFT
from beamwright.core.synthesis.masks.limits import TOLERANCE, Reading
from beamwright.core.synthesis.masks.mask import Mask
from beamwright.core.synthesis.masks.polarization import flanks
from beamwright.core.synthesis.masks.problem import WeightRules
from beamwright.core.synthesis.masks.starts import matched_weights, within_rules
from beamwright.core.synthesis.masks.views import View, read
from beamwright.core.types import Complexes, Floats

# Two directions this share of a lobe either side of the centre show the pointing.
PAIR_STEP = 0.05
# A pair whose fields differ by this share has the peak within about 0.5 % of a beamwidth.
HELD_TILT = 1e-3
# An early round gains up to about five times its tilt in sidelobe field, so this cost outweighs
# that. It is finite so that a search of little effort still beats its start.
_TILT_COST = 20.0
# The lobes of a difference beam lie about this far from its null, over the aperture's rms width.
_LOBE_OFFSET = 0.22


@dataclass(frozen=True, eq=False)
class Found:
    weights: Complexes
    """For a peak field of 1 in the first view."""
    readings: list[Reading]
    drift: float = 0.0
    """From the polarization to keep, at the peak, and at the centre or on the floors."""
    tilt: float = 0.0
    """The greatest difference across a pair that holds the pointing, over the peak field."""

    @property
    def sidelobe(self) -> float:
        return max(reading.sidelobe for reading in self.readings)

    @property
    def violation(self) -> float:
        return max(reading.violation for reading in self.readings)

    @property
    def peaks(self) -> Floats:
        """Each view's peak field, for `weights`."""
        return np.array([each.peak_field / self.readings[0].peak_field for each in self.readings])

    def rank(self, allowed: float = 1.0) -> tuple[float, float, float]:
        violation = max(self.violation, allowed * TOLERANCE)
        cost = 1 + _TILT_COST * max(self.tilt - HELD_TILT, 0)
        return max(self.drift, HELD_DRIFT), violation, self.sidelobe * cost


@dataclass(frozen=True, eq=False)
class Goal:
    """Pointing, polarization, efficiency and a difference beam's null are held in the first view,
    and the other views follow."""

    views: Sequence[View]
    rules: WeightRules
    difference: Floats | None = None
    """The axis across a difference beam's null."""
    steered: bool = False
    """The feed moves the beam, so the weights leave the elements' pull on it as it is."""

    @property
    def mask(self) -> Mask:
        return self.views[0].mask

    @property
    def has_bounds(self) -> bool:
        return any(view.mask.bounds for view in self.views)

    @cached_property
    def positions(self) -> Floats:
        """Of the elements, or the centres of the ports."""
        power = abs(self.views[0].spread).power(2).T
        return np.asarray(
            power @ self.views[0].radiator.layout.positions / power.sum(axis=1)[:, None]
        )

    @cached_property
    def matched(self) -> Complexes:
        """The weights with the most field for the power fed, at 1 in the direction `beam`."""
        lead, centre, held = self.views[0], self.mask.chart.centre, self.mask.polarization
        cross = None if held is None else held.cross_row(centre) @ lead.spread
        weights = matched_weights(lead.rows(centre[None])[:, 0].T, cross)
        if self.difference is None:
            return weights
        along = self.positions @ (self.pairs()[0] - self.pairs()[1])
        along -= np.average(along, weights=np.abs(weights) ** 2)
        weights = weights * np.sin(np.pi * along)
        return np.asarray(weights / np.linalg.norm(lead.rows(self.beam[None])[:, 0] @ weights))

    @property
    def beam(self) -> Floats:
        """The centre of a pencil beam, or about the top of a difference beam's first lobe."""
        return self.mask.chart.centre if self.difference is None else np.asarray(self.pairs()[0])

    def pairs(self, share: float = PAIR_STEP) -> Floats:
        """Directions (2 K, 3), two by two, whose fields must be equal: `share` of a lobe either
        side of a beam whose pointing is held, or on the two lobes of a difference beam."""
        chart = self.mask.chart
        about: list[Floats] = [np.empty((0, 3))]
        if self.difference is not None:
            width = (self.positions @ self.difference).std()
            return self.astride(self.difference * _LOBE_OFFSET / max(width, 1e-9))
        held = self.mask.holds_pointing and not self.mask.shaped
        for heading in chart.headings(chart.centre) if held else []:
            step = share / (float(chart.span.extent_along(heading)) + 2)
            pair = great_circle(chart.centre, heading, np.array([step, -step]))
            if not chart.front_only or pair[:, 2].min() >= 0:
                about.append(pair)
        return np.concatenate(about)

    def astride(self, offset: Floats) -> Floats:
        """The centre plus and minus `offset`, in the array's own direction cosines."""
        chart = self.mask.chart
        pair = chart.centre + np.outer([1, -1], offset)
        if chart.span.rank == 3:
            return normalized(pair)
        local = pair @ chart.span.axes[: chart.span.rank].T
        if np.linalg.norm(local, axis=1).max() > 1:
            raise InputError(
                "a lobe of the difference beam would lie beyond the horizon; scan less, or choose "
                "an axis along which the array is longer"
            )
        return chart.strongest(chart.folded(self.mask.lifted(local)))

    def pair_scale(self, pairs: Floats) -> Floats:
        """What each field of `pairs` is multiplied by before it is compared."""
        if not len(pairs) or (self.difference is None and not self.steered):
            return np.ones(len(pairs))
        gain = np.linalg.norm(self.views[0].rows(np.r_[self.beam[None], pairs]), axis=(0, 2))
        return np.asarray(gain[0] / (gain[1:] + 1e-300))

    @cached_property
    def held_directions(self) -> tuple[Floats, Floats]:
        """Where the polarization is held tightly, and where loosely."""
        mask, none = self.mask, np.empty((0, 3))
        if mask.polarization is None:
            return none, none
        if mask.shaped:
            directions = mask.first_directions()
            return directions[mask.limits(directions).lower > 0], none
        if self.difference is not None:
            return self.pairs(), none
        return mask.chart.centre[None], flanks(mask.chart)

    def measured(self, weights: Complexes, rules: WeightRules, expected: float = 1.0) -> Found:
        """The true patterns of `weights`, once they are made to keep the rules."""
        weights, lead = within_rules(weights, rules), self.views[0]
        readings = read(self.views, [view.spread @ weights for view in self.views], expected)
        peak, drift, tilt = readings[0].peak_field, 0.0, 0.0
        if (held := self.mask.polarization) is not None:
            beam = np.concatenate([readings[0].peak[None], self.held_directions[0]])
            drift = held.drift(lead.radiator.pattern(lead.spread @ weights).field(beam), beam)
        if self._pair_rows.size:
            sides = np.sqrt(power_of(self._pair_rows @ weights))
            tilt = float(np.abs(sides[::2] - sides[1::2]).max() / peak)
        return Found(weights / peak, readings, drift, tilt)

    @cached_property
    def _pair_rows(self) -> Complexes:
        if not len(pairs := self.pairs()):
            return np.empty(0, dtype=complex)
        return np.asarray(self.views[0].rows(pairs) * self.pair_scale(pairs)[:, None])
