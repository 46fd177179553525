"""Troughs: directions and frequencies spread about each null (Mailloux, eqs 3.160-3.166)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.changes import retuning_s
from beamwright.core.geometry.directions import from_uv, normalized
from beamwright.core.synthesis.weights.nulling import virtual_offsets
from beamwright.core.types import Floats, Ints
from beamwright.core.work import declare_cost
from beamwright.measure.depths import NO_FIELD_DB, Levels
from beamwright_schemas.synthesis.weights.nulls import Trough, TroughDepth

# Between two nulls the pattern is sampled this often, which finds its top within 0.2 dB.
_OVERSAMPLING = 8


@dataclass(frozen=True, eq=False)
class Spread:
    directions: Floats
    scales: Floats
    """Multiples of the operating frequency."""
    owner: Ints
    """The null to which each belongs."""


@dataclass(frozen=True, eq=False)
class Troughs:
    built: BuiltAntenna
    centers: Floats
    scales: Floats
    model: Trough

    @property
    def widths(self) -> tuple[float, float, float]:
        return self.model.width_u, self.model.width_v, self.model.fractional_bandwidth

    @property
    def ratios(self) -> list[float]:
        """The lowest and the highest frequency of each trough, over the design frequency."""
        edges = 1 + np.array([-0.5, 0.5]) * self.model.fractional_bandwidth
        return list(self.built.frequency_ratio * np.outer(self.scales, edges).ravel())

    def beamwidths(self) -> Floats:
        """Each trough's extent along u, v and frequency, in cycles across the aperture."""
        positions = self.built.radiation.layout.positions
        sites, ratio = self.built.sites, self.built.frequency_ratio
        size = np.maximum(
            np.ptp(positions, axis=0), [sites.width_x * ratio, sites.width_y * ratio, 0]
        )
        rates = np.abs(self._squints()) @ size
        # Elements at different heights see w change too as u and v do.
        tilt = size[2] * np.abs(self.centers[:, :2]) / np.maximum(np.abs(self.centers[:, 2:]), 0.2)
        return np.asarray(
            np.column_stack([size[:2] + tilt, rates]) * self.widths * self.scales[:, None]
        )

    def spread(self, counts: Ints) -> Spread:
        """`counts` (nulls, 3) samples along u, v and frequency, ends included."""
        # Measuring the depths takes many more, and a refusal should not wait for the weights.
        dense = self._dense(counts).astype(float)
        total = float(dense.prod(axis=1).sum())
        tunings = len(np.unique(self.scales)) * (dense[:, 2].max(initial=1) - 1)
        declare_cost(
            work_s=1e-6 * total + tunings * retuning_s(self.built),
            memory_bytes=400 * total,
            remedy="narrow the trough, or give it a smaller count",
            location="trough",
        )
        return self._sampled(counts)

    def _dense(self, counts: Ints) -> Ints:
        needed = np.maximum(counts, np.ceil(self.beamwidths()).astype(int) + 1)
        # One count for all keeps the number of distinct frequencies small.
        return np.where(counts > 1, _OVERSAMPLING * (needed.max(axis=0) - 1) + 1, 1)

    def _sampled(self, counts: Ints) -> Spread:
        grids = [
            np.stack(np.meshgrid(*map(virtual_offsets, self.widths, row)), axis=-1).reshape(-1, 3)
            for row in counts.tolist()
        ]
        owner = np.repeat(np.arange(len(grids)), [len(grid) for grid in grids])
        offsets, centers = np.concatenate(grids), self.centers[owner]
        directions = normalized(from_uv(*(centers[:, :2] + offsets[:, :2]).T))
        directions[:, 2] *= np.where(centers[:, 2] < 0, -1, 1)
        return Spread(directions, self.scales[owner] * (1 + offsets[:, 2]), owner)

    def counts(self, automatic: Ints) -> Ints:
        """The model's count or else `automatic`, and 1 where the trough has no extent."""
        return np.where(self.beamwidths() > 1e-9, self.model.count or automatic, 1)

    def depths(
        self,
        counts: Ints,
        before: Levels,
        after: Levels,
        estimates_db: Sequence[float | None] | None = None,
    ) -> list[TroughDepth]:
        spread = self._sampled(self._dense(counts))
        starts = np.searchsorted(spread.owner, np.arange(len(counts)))
        before_db, after_db = (
            np.maximum.reduceat(levels.db(spread.directions, spread.scales), starts).tolist()
            for levels in (before, after)
        )
        return [
            TroughDepth(
                count=int(counts[index].prod()),
                level_db=level_db,
                cancellation_db=level_db - was_db if was_db > NO_FIELD_DB else None,
                estimated_cancellation_db=estimates_db[index] if estimates_db else None,
                fractional_bandwidth=self._bandwidth(squint),
            )
            for index, (was_db, level_db, squint) in enumerate(
                zip(before_db, after_db, self._squints(), strict=True)
            )
        ]

    def _squints(self) -> Floats:
        """How fast the pattern slides past each centre with frequency; delays hold the beam."""
        built, supply = self.built, self.built.feed.supply
        moving = 0.0 if supply is None else supply.tilt * supply.slowness(built.frequency_ratio)
        return np.asarray(self.centers - built.feed.delayed * built.steering_vector - moving)

    def _bandwidth(self, squint: Floats) -> float | None:
        """Eqs 3.160-3.161."""
        extended = np.ptp(self.built.layout.positions, axis=0) > 1e-9
        band = min(
            (
                width / abs(rate)
                for width, rate, counts in zip(
                    (*self.widths[:2], 0), squint.tolist(), extended, strict=True
                )
                if counts and abs(rate) > 1e-9
            ),
            default=math.inf,
        )
        return None if band == math.inf else max(band, self.model.fractional_bandwidth)
