"""The lobes that tiles cause, estimated and measured (Mailloux, sections 7.3.4-7.3.6)."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.design_rules import subarrays as rules
from beamwright.core.design_rules.subarrays import highest_power_near
from beamwright.core.errors import located
from beamwright.core.geometry.directions import from_uv, normalized
from beamwright.core.metrics.lobes import climb
from beamwright.core.units import field_to_db, phasor, power_to_db
from beamwright.measure.beam import Beam
from beamwright.measure.tiling import Tiling
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.design_rules.subarrays import SubarrayLobe, SubarrayPoint

_MAX_ORDER = 8
_NO_SLIP = 1e-12


class SteeredTiles:
    """Where the ports put the beam, and where the tiles' own pattern points."""

    def __init__(self, built: BuiltAntenna, tilings: list[Tiling]) -> None:
        self.built, self.tilings, self.ratio = built, tilings, built.frequency_ratio
        steerings = [stage.steering for stage in built.feed.stages]
        commanded = built.commanded[:2]
        aims = {"none": np.zeros(2), "phase": commanded / self.ratio, "delay": commanded}
        self.beam_uv = self.tile_uv = aims[steerings[-1]]
        if set(steerings) != {"none"}:
            self.beam_uv = commanded / built.feed.squint(self.ratio)[:2]
        self.ports_alone = steerings[-1] == "none"
        subarrays = built.model.subarrays
        self.has_estimates = (
            bool(tilings)
            and subarrays is not None
            and subarrays.overlap is None
            and not built.sites.staggered
            and (not subarrays.delay_tiers or subarrays.subarray_steering == "delay")
        )

    def slip(self, tiling: Tiling) -> float:
        return float(tiling.pitch * self.ratio * (self.beam_uv - self.tile_uv)[tiling.axis])

    def point(self) -> SubarrayPoint:
        built = self.built
        direction = normalized(from_uv(*self.beam_uv))
        paths = built.radiation.layout.positions[:, :2] @ self.beam_uv
        kept = abs(built.weights @ phasor(paths)) / np.abs(built.weights).sum()
        estimate = np.prod([rules.periodic_sinc(t.size, self.slip(t)) for t in self.tilings])
        with located("antenna"):
            beam_power = max(climb(built.pattern, direction[None]).power, 1e-200)
        return SubarrayPoint(
            frequency_ratio=self.ratio,
            gain_loss_db=RuleFigure(
                estimate=0.0 - float(field_to_db(estimate)) if self.has_estimates else None,
                measured=max(0.0, -float(field_to_db(kept))),
            ),
            lobes=[
                lobe
                for tiling in self.tilings
                for order in range(-_MAX_ORDER, _MAX_ORDER + 1)
                # A multiple of the size is the beam, or an ordinary grating lobe.
                if order % tiling.size and tiling.ports > 1
                if (lobe := self._lobe(tiling, order, beam_power))
            ],
            peak_sidelobe=Beam(built).sidelobe,
        )

    def _lobe(self, tiling: Tiling, order: int, beam_power: float) -> SubarrayLobe | None:
        period = np.eye(2)[tiling.axis] / (tiling.spacing * self.ratio)
        uv = self.beam_uv + order * period
        if uv @ uv > 1:
            return None
        taper = steering = 0.0
        if self.has_estimates:
            element = self.built.radiation.element.power(
                normalized(from_uv(*np.stack([uv, self.beam_uv]).T))
            )
            scale = float(np.sqrt(element[0] / max(element[1], 1e-20)))
            if tiling.has_port_taper:
                lobe = rules.taper_lobe_field(tiling.size, tiling.ports, tiling.broadening, order)
                taper = scale * lobe
            if abs(self.slip(tiling)) > _NO_SLIP:
                steering = scale * rules.steering_lobe_field(tiling.size, self.slip(tiling), order)
        reach = period * min(tiling.broadening / tiling.ports, 0.4)
        measured = highest_power_near(self.built.pattern, uv, reach) / beam_power
        return SubarrayLobe(
            axis=tiling.name,
            order=order,
            u=float(uv[0]),
            v=float(uv[1]),
            port_taper_db=_level_db(taper),
            port_phase_db=_level_db(steering) if self.ports_alone else None,
            port_delay_db=None if self.ports_alone else _level_db(steering),
            level_db=RuleFigure(
                estimate=_level_db(taper + steering), measured=float(power_to_db(measured))
            ),
        )


def _level_db(field: float) -> float | None:
    return float(field_to_db(field)) if field else None
