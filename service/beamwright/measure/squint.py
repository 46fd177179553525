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
from beamwright.core.types import Complexes, Floats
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
        self.supply = supply = built.feed.supply
        self.rate = self.phased * self.beamwidths
        """By how many of them it moves as the frequency doubles, at its first slope."""
        if supply is not None:
            slope = supply.tilt[:2] * supply.slowness(1.0) - self.phased * self.uv
            self.rate = float(np.linalg.norm(slope[: len(widths_u)] / widths_u))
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
        if self.supply is not None:
            drifts.append(np.ptp(self.supply.path) * self.supply.slowness(1.0))
        reach = self.reach(side)
        low, high = 0.0, min(0.1 / max(float(np.ptp(self.path) + sum(drifts)), 0.1), reach)
        while low < reach:
            if excess(high) < 0:
                return float(brentq(excess, low, high, xtol=1e-12 * high))
            low, high = high, min(1.25 * high, reach)
        return reach if reach < 1 else None

    def reach(self, side: int) -> float:
        """The furthest offset to try. A guide's cut-off ends the band, if squint has not."""
        cutoff = self.supply.cutoff_ratio if self.supply and side < 0 else 0.0
        return max(1 - cutoff * (1 + 1e-9), 0.0)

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

    def peak_uv(self, ratio: float) -> Floats:
        """Eq. 1.79, for the share that is steered by phase, and eq. 5.45 for a feed."""
        uv = self.uv * (1 - self.phased + self.phased / ratio)
        if (supply := self.supply) is not None:
            lag = supply.wavenumber(ratio) - supply.wavenumber(1.0)
            uv = uv + supply.tilt[:2] * (lag / ratio)
        return uv

    def _sine_of(self, uv: Floats) -> float:
        """Negative where a feed has taken the beam through broadside, or from there to -x."""
        heading = self.uv if self.sine else np.array([1.0, 0.0])
        sine = float(np.hypot(*uv * (1, not self.is_line)))
        return -sine if self.supply is not None and uv @ heading < 0 else sine

    def point(self, ratio: float, loss_db: float) -> SquintPoint:
        uv, commanded_deg = self.peak_uv(ratio), asin_deg(self.sine)
        sine = self.sine * (1 - self.phased + self.phased / ratio)
        if self.supply is not None:
            sine = self._sine_of(uv)
        estimate_deg = asin_deg(sine) if abs(sine) <= 1 else None
        starts = uv[None] / max(abs(sine), 1)
        if self.built.feed.has_delays:
            # Phased ports above the delays, or too short a delay, let either axis squint after all.
            starts = starts / np.array([[1, 1], [ratio, 1], [1, ratio], [ratio, ratio]])
        pattern = self.at(ratio).pattern
        with located("antenna"):
            peak = climb(pattern, normalized(from_uv(*starts.T))).direction
        measured_deg = asin_deg(self._sine_of(peak[:2]))
        return SquintPoint(
            frequency_ratio=ratio,
            sin_theta=sine,
            theta_deg=RuleFigure(estimate=estimate_deg, measured=measured_deg),
            squint_deg=RuleFigure(
                estimate=None if estimate_deg is None else estimate_deg - commanded_deg,
                measured=measured_deg - commanded_deg,
            ),
            gain_loss_db=RuleFigure(
                estimate=squint_loss_db((ratio - 1) * self.rate),
                measured=loss_db,
            ),
        )

    def grating_ratio(self) -> float | None:
        """The least r at which |r u0 (1 - phased) + u0 phased + G| = r, for lobe offsets G."""
        periods = self.built.pattern.periods
        if not len(periods):
            return None
        if self.supply is not None:
            return self._fed_grating_ratio()
        drift = self.uv * (1 - self.phased)
        fixed = self.uv * self.phased + lobe_offsets_uv(periods)
        along, squared = fixed @ drift, np.square(fixed).sum(axis=1)
        root = np.sqrt(np.maximum(along**2 + (1 - drift @ drift) * squared, 0))
        return float((squared / np.maximum(root - along, 1e-300)).min())

    def clearance(self, ratio: float) -> float:
        """How far beyond the horizon the nearest grating lobe lies, in u and v."""
        periods = self.built.pattern.periods
        if not len(periods):
            return math.inf
        lobes = self.peak_uv(ratio) + lobe_offsets_uv(periods) / ratio
        return float(np.linalg.norm(lobes, axis=1).min()) - 1

    def _fed_grating_ratio(self) -> float | None:
        """The crossing nearest the design frequency: above it, unless a lobe shows there."""
        side = 1 if self.clearance(1.0) > 0 else -1
        near = 1.0
        for offset in np.geomspace(1e-6, 1e3 if side > 0 else 0.999 * self.reach(-1) + 1e-12, 400):
            far = 1 + side * float(offset)
            if side * self.clearance(far) <= 0:
                return float(brentq(self.clearance, near, far, xtol=1e-13))
            near = far
        return None if side > 0 else near
