"""Minimum-variance weights: fully adaptive, sidelobe canceller and beam space."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.radiation_notices import with_band_notices
from beamwright.core.errors import InputError
from beamwright.core.types import Complexes
from beamwright.core.units import power_to_db, squared_magnitude
from beamwright.measure.analysis import analysis_of
from beamwright.measure.depths import (
    gain_loss_notices,
    ideal_levels,
    null_depths,
    realized_levels,
    shallow_null_notices,
)
from beamwright.measure.kept import change_notices, held_polarization
from beamwright.operations.synthesis.weights.channels import adaptive_channels
from beamwright.operations.synthesis.weights.interference import Measured, Sources
from beamwright.operations.synthesis.weights.nulls import gain_loss_db
from beamwright_schemas.synthesis.weights.adaptive import (
    AdaptiveChannel,
    AdaptiveRequest,
    AdaptiveResult,
)


def synthesize_adaptive(request: AdaptiveRequest) -> AdaptiveResult:
    """Minimum-variance weights against interferers or a supplied covariance.

    The antenna's own weights are the quiescent ones. Every weight adapts, or only the auxiliaries
    of a sidelobe canceller, or a set of beams. Results are measured behind the hardware.
    """
    ports, channels, beams = adaptive_channels(build_antenna(request.antenna), request.architecture)
    scene: Sources | Measured
    if request.covariance is not None:
        scene = Measured(ports, request.covariance, request.trough)
    else:
        scene = Sources(ports, request.interferers or [], request.trough)
    before = realized_levels(ports.built)

    def weights_of(added: Complexes) -> Complexes:
        return ports.quiescent + (added if channels is None else channels @ added)

    added = ports.holding(
        held_polarization(ports.built, before.beam_direction),
        before.beam_direction,
        lambda cross: scene.channel_weights(channels, cross),
        weights_of,
        scene.output_power,
    )
    weights = weights_of(added)
    if np.linalg.norm(weights) < 1e-13 * np.linalg.norm(ports.quiescent):
        raise InputError(
            "the interference cancels the whole beam; lower its power or move it off the beam",
            "interferers" if request.interferers else "covariance",
        )

    built = build_antenna(ports.antenna(weights))
    analysis = analysis_of(built)
    realized = ports.realized(built, weights)
    signal = ports.unit_rows(before.beam_direction[None], "antenna")[0]

    def sinr_gain_db(antenna: BuiltAntenna, designed: Complexes) -> float:
        power = squared_magnitude(signal @ ports.realized(antenna, designed)).sum()
        return float(power_to_db(power / scene.output_power(designed, antenna)))

    loss_db = gain_loss_db(ports, realized, before.beam_direction)
    interferers, troughs, notices = [], [], gain_loss_notices(loss_db)
    if isinstance(scene, Sources):
        ideal = ideal_levels(ports, weights)
        nulls = null_depths(built, analysis, ideal, scene.centers, scene.scales)
        interferers = scene.cancellations(built, weights, before, nulls)
        notices += shallow_null_notices(interferers, exact=False)
        if scene.troughs is not None:
            after = realized_levels(built, analysis)
            troughs = scene.troughs.depths(scene.counts, before, after)
        notices += scene.notices(len(added) - (channels is None))
    relative = added / np.linalg.norm(ports.quiescent)
    notices += [*change_notices(ports.built, built, analysis), *analysis.warnings]
    ratios = scene.ratios if isinstance(scene, Sources) else []
    return AdaptiveResult(
        antenna=built.model,
        analysis=analysis,
        interferers=interferers,
        troughs=troughs,
        channels=[
            AdaptiveChannel(amplitude=float(abs(c)), phase_deg=float(np.angle(c, deg=True)), beam=b)
            for c, b in zip(relative[: len(beams)], beams, strict=True)
        ],
        sinr_gain_db=sinr_gain_db(built, weights),
        quiescent_sinr_gain_db=sinr_gain_db(ports.built, ports.quiescent),
        gain_loss_db=loss_db,
        warnings=with_band_notices(notices, built.model, ratios),
    )
