"""Thinning an array, by search or by chance."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import ideal_twin, rebuilt
from beamwright.antenna.feeds import refuse_fields
from beamwright.antenna.reweight import realizing
from beamwright.core.errors import InputError, located
from beamwright.core.synthesis.thinning import density
from beamwright.core.synthesis.thinning.search import Switches
from beamwright.core.types import Bools, Floats
from beamwright.measure.analysis import analysis_of
from beamwright.measure.kept import change_notices
from beamwright.operations.synthesis.thinning.draw import draw_notices, draw_sites
from beamwright.operations.synthesis.thinning.search import declare_search, search_sites
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.feeds import SpaceFeed
from beamwright_schemas.antenna.tapers import UniformTaper
from beamwright_schemas.antenna.weights import Weights
from beamwright_schemas.synthesis.thinning import ThinningRequest, ThinningResult


def synthesize_thinning(request: ThinningRequest) -> ThinningResult:
    """Choose which elements stay on: for the least peak sidelobe, or by a statistical density taper
    with its predicted statistics."""
    built = sent = build_antenna(request.antenna)
    if isinstance(sent.model.feed, SpaceFeed):
        refuse_fields(sent.model, "thinning needs elements that are driven alike", "feed")
    if (hardware := sent.model.hardware) and hardware.codes:
        # The result is rounded afresh, and so must the candidates be.
        hardware = hardware.model_copy(update={"codes": None})
        built = build_antenna(sent.model.model_copy(update={"hardware": hardware}))
    usable = built.ideal_weights != 0
    if built.layout.active_span(usable).rank == 0:
        raise InputError("thinning needs two or more driven elements, set apart", "antenna.array")
    if (request.active_count or 0) > usable.sum():
        raise InputError(
            f"only {usable.sum()} elements can be on; ask for at most that many", "active_count"
        )
    if request.mode == "optimized" and request.active_count != usable.sum():
        declare_search(request, built)
    switches = _switches(request, built, usable)
    statistics = None
    with located("antenna"):
        if request.mode == "optimized":
            amplitude = search_sites(request, built, switches).astype(float)
        else:
            amplitude, statistics = draw_sites(request, built, switches)
    if not amplitude.any():
        raise InputError(
            "this draw left no element on; raise it, or give active_count", "thinning_constant"
        )
    antenna = _with_amplitudes(built, amplitude)
    thinned = build_antenna(antenna)
    analysis = analysis_of(thinned)
    return ThinningResult(
        antenna=antenna,
        analysis=analysis,
        active_count=int(np.count_nonzero(amplitude)),
        fill=float(np.count_nonzero(amplitude) / usable.sum()),
        statistics=statistics,
        warnings=[
            *(draw_notices(statistics) if statistics else []),
            *change_notices(sent, thinned, analysis),
            *analysis.warnings,
        ],
    )


def _switches(request: ThinningRequest, built: BuiltAntenna, usable: Bools) -> Switches:
    """With `active_count`, its parity settles whether a symmetric array's centre is on."""
    numbers, always_on = np.flatnonzero(usable), np.zeros(len(usable), dtype=bool)
    if not request.symmetric:
        return Switches(numbers[:, None], always_on)
    partner = density.partners(built.layout.positions, usable)
    if partner is None:
        raise InputError(
            "some element has no partner opposite it through the centre; set symmetric to false",
            "symmetric",
        )
    centre = numbers[partner[numbers] == numbers]
    if request.active_count is None:
        first = numbers[partner[numbers] >= numbers]
    else:
        first = numbers[partner[numbers] > numbers]
        always_on[centre] = request.active_count % 2
        if request.active_count % 2 and not len(centre):
            raise InputError(
                "with no element at the centre, a symmetric array has an even count; "
                f"use {request.active_count + 1}, or set symmetric to false",
                "active_count",
            )
    return Switches(np.stack([first, partner[first]], axis=1), always_on)


def _with_amplitudes(built: BuiltAntenna, amplitude: Floats) -> Antenna:
    """The amplitudes stay exact, and phases are given only if the antenna had some."""
    if built.model.subarrays is not None:
        return _behind_ports(built, amplitude)
    weights = amplitude * np.exp(1j * np.angle(built.ideal_weights))
    # Without its hardware, or switched lines and insertion gain would change what was searched.
    antenna = realizing(ideal_twin(built), weights)
    assert antenna.weights is not None and antenna.weights.phase_deg is not None
    phased = np.abs(antenna.weights.phase_deg).max() > 1e-6
    kept = Weights(
        amplitude=amplitude.tolist(), phase_deg=antenna.weights.phase_deg if phased else None
    )
    return antenna.model_copy(update={"weights": kept})


def _behind_ports(built: BuiltAntenna, amplitude: Floats) -> Antenna:
    """The ports stay as they are, and the elements keep the phases of their taper and weights."""
    plain = rebuilt(
        built,
        taper=UniformTaper(type="uniform"),
        weights=Weights(amplitude=amplitude.tolist()),
        **dict.fromkeys(("taper_mapping", "active_sector", "truncation")),
    )
    turns = built.feed.stages[-1].phase_turns - plain.feed.stages[-1].phase_turns + 0 * amplitude
    phase_deg = 360 * (turns - np.rint(turns))
    phased = np.abs(phase_deg).max() > 1e-6
    kept = Weights(amplitude=amplitude.tolist(), phase_deg=phase_deg.tolist() if phased else None)
    return plain.model.model_copy(update={"weights": kept})
