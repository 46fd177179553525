"""A steered beam as the frequency changes (Mailloux, eqs 1.79-1.110)."""

import math

import numpy as np
from scipy.optimize import brentq

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.changes import at_ratio
from beamwright.core.design_rules.beams import squint_loss_db
from beamwright.core.design_rules.lattices import lobe_offsets_uv
from beamwright.core.elements.scalar import Isotropic
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import from_uv, normalized
from beamwright.core.metrics.lobes import climb
from beamwright.core.types import Complexes
from beamwright.core.units import asin_deg, field_to_db, phasor
from beamwright.core.work import checkpoint
from beamwright.measure.beam import Beam
from beamwright.measure.broadside import broadside_widths_u
from beamwright_schemas.design_rules.bandwidth import BandwidthRuleRequest, SquintPoint
from beamwright_schemas.design_rules.figures import RuleFigure


class SquintedBeam:
    """The commanded beam as the frequency changes."""

    def __init__(self, built: BuiltAntenna, request: BandwidthRuleRequest) -> None:
        self.built = built
        self.is_line = built.layout.span.rank == 1
        self.uv = built.commanded[:2] * (1, not self.is_line)
        self.sine = min(float(np.hypot(*self.uv)), 1.0)
        self.path = built.layout.positions @ built.steering_vector
        held = built.feed.has_delays and built.feed.delayed[:2][np.abs(self.uv) > 1e-12].all()
        # The share of the steering that is left to phase shifters, and so squints.
        self.phased = 0.0 if held else 1 / request.delay_positions
        self._positions = request.delay_positions
        widths_u = broadside_widths_u(built, request.beam_broadening)
        self.beamwidths = float(np.linalg.norm(self.uv[: len(widths_u)] / widths_u))
        """How many broadside beamwidths the beam is scanned."""
        self._centre = self._field(1.0)
        share = self._centre / np.abs(built.drive.weights).sum()
        factor = SharedElementPattern(built.layout, built.weights, Isotropic())
        if share < 1e-3 or (share**2 < 0.5 and not Beam(built, factor).covers(built.commanded)):
            raise InputError(
                "the antenna has no beam in the commanded direction; use a sum taper, and steer "
                "by steer rather than by weights",
                "antenna.steer",
            )

    def _weights(self, ratio: float) -> Complexes:
        weights = self.built.feed.drive(self.built.steering_vector, ratio).weights
        if self._positions > 1:
            weights = weights * phasor(self.path * (1 - ratio) * (1 - self.phased))
        return np.asarray(weights)

    def _field(self, ratio: float) -> float:
        checkpoint()
        return float(abs(self._weights(ratio) @ phasor(self.path * ratio)))

    def loss_db(self, ratio: float) -> float:
        return 0.0 - float(field_to_db(self._field(ratio) / self._centre))

    def at(self, ratio: float) -> BuiltAntenna:
        """The whole antenna at this multiple of the design frequency, with the beam's weights."""
        moved = self.built if ratio == 1 else at_ratio(self.built, ratio)
        weights = self._weights(ratio)
        with located("antenna"):
            return moved.as_built(weights, moved.radiation.pattern(weights))

    def half_power_offset(self, side: int) -> float | None:
        """The nearest frequency on one side, as a share of the design's, with half the power."""

        def excess(offset: float) -> float:
            return self._field(1 + side * offset) - self._centre * math.sqrt(0.5)

        # Within the first step no phase moves by more than a tenth of a turn.
        drifts = [np.ptp(stage.channels.drift_turns(0)) for stage in self.built.feed.stages]
        low, high = 0.0, 0.1 / max(float(np.ptp(self.path) + sum(drifts)), 0.1)
        while low < 1:
            if excess(high) < 0:
                return float(brentq(excess, low, high, xtol=1e-12 * high))
            low, high = high, min(1.25 * high, 1.0)
        return None

    def holds(self, offset: float) -> bool:
        """Whether the beam keeps half its power up to this offset on both sides."""
        return all((self.half_power_offset(side) or math.inf) >= offset for side in (-1, 1))

    def radiated_loss_db(self, ratio: float) -> float:
        """With the elements and their coupling, which may change with frequency too."""
        with located("antenna"):
            here, centre = (
                at_ratio(self.built, each).radiation.responses(self.built.commanded[None])[0].T
                @ self._weights(each)
                for each in (ratio, 1.0)
            )
        if np.linalg.norm(centre) < 1e-9 * self._centre:
            return self.loss_db(ratio)
        return 0.0 - float(field_to_db(np.linalg.norm(here) / np.linalg.norm(centre)))

    def peak_sine(self, ratio: float) -> float:
        """Eq. 1.79, for the share that is steered by phase."""
        return self.sine * (1 - self.phased + self.phased / ratio)

    def point(self, ratio: float, loss_db: float) -> SquintPoint:
        sine, commanded_deg = self.peak_sine(ratio), asin_deg(self.sine)
        estimate_deg = asin_deg(sine) if sine <= 1 else None
        heading = self.uv / self.sine if self.sine else np.zeros(2)
        starts = heading[None] * min(sine, 1)
        if self.built.feed.has_delays:
            # Phased ports above the delays, or too short a delay, let either axis squint after all.
            starts = starts / np.array([[1, 1], [ratio, 1], [1, ratio], [ratio, ratio]])
        pattern = self.at(ratio).pattern
        with located("antenna"):
            u, v, _ = climb(pattern, normalized(from_uv(*starts.T))).direction
        measured_deg = asin_deg(abs(u) if self.is_line else math.hypot(u, v))
        return SquintPoint(
            frequency_ratio=ratio,
            sin_theta=sine,
            theta_deg=RuleFigure(estimate=estimate_deg, measured=measured_deg),
            squint_deg=RuleFigure(
                estimate=None if estimate_deg is None else estimate_deg - commanded_deg,
                measured=measured_deg - commanded_deg,
            ),
            gain_loss_db=RuleFigure(
                estimate=squint_loss_db((ratio - 1) * self.phased * self.beamwidths),
                measured=loss_db,
            ),
        )

    def grating_ratio(self) -> float | None:
        """The least r at which |r u0 (1 - phased) + u0 phased + G| = r, for lobe offsets G."""
        periods = self.built.pattern.periods
        if not len(periods):
            return None
        drift = self.uv * (1 - self.phased)
        fixed = self.uv * self.phased + lobe_offsets_uv(periods)
        along, squared = fixed @ drift, np.square(fixed).sum(axis=1)
        root = np.sqrt(np.maximum(along**2 + (1 - drift @ drift) * squared, 0))
        return float((squared / np.maximum(root - along, 1e-300)).min())
