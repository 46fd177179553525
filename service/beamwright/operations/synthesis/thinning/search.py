"""Thinning for the least peak sidelobe."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.changes import ideal_twin, with_elements
from beamwright.core.synthesis.chart import Chart
from beamwright.core.synthesis.field_map import MatrixMap, field_map, map_cost
from beamwright.core.synthesis.milestones import best_measured, milestones
from beamwright.core.synthesis.thinning import density
from beamwright.core.synthesis.thinning.search import (
    Switches,
    Thinning,
    distinct_directions,
    plan_thinning,
)
from beamwright.core.types import Bools, Floats
from beamwright.core.work import declare_cost, size_remedy
from beamwright.measure.beam_lobes import beam_lobes
from beamwright.measure.kept import held_polarization
from beamwright_schemas.synthesis.thinning import ThinningRequest

# The beam's cross-polar field counts as a sidelobe this many times as strong: beside sidelobes of
# -13 dB, it then stays 25 dB down.
_CROSS_WEIGHT = 4.0
_FEWEST_ROUNDS = 2


def declare_search(request: ThinningRequest, built: BuiltAntenna) -> None:
    radiation, count = built.radiation, built.layout.count
    switch_count = int(np.count_nonzero(built.ideal_weights)) // (2 if request.symmetric else 1)
    chart = Chart(built.ideal_pattern, built.commanded)
    samples = chart.size(_per_lobe(chart))
    map_s, map_bytes = map_cost(radiation, samples)
    plan = plan_thinning(switch_count, samples, map_s, line=chart.rank == 1)
    stops = milestones(plan.rounds, request.effort, _FEWEST_ROUNDS)
    work_s = stops[-1] * plan.round_s + (len(stops) + 12) * chart.search.cost()[0]
    memory_bytes = map_bytes + 400 * samples + 500 * count + 1e8
    remedy = size_remedy(count, work_s, memory_bytes, request.effort, dense=not radiation.plain)
    declare_cost(work_s=work_s, memory_bytes=memory_bytes, remedy=remedy, location="antenna.array")


def own_taper(built: BuiltAntenna) -> Floats:
    """The amplitudes that thinning replaces: the elements' own, without those of any ports."""
    if built.model.subarrays is None:
        return np.abs(built.ideal_weights)
    amplitude = built.feed.stages[-1].amplitude * (built.ideal_weights != 0)
    return np.asarray(amplitude / amplitude.max())


def search_sites(request: ThinningRequest, built: BuiltAntenna, switches: Switches) -> Bools:
    assert request.active_count is not None
    radiation, wanted = built.radiation, own_taper(built)
    usable = wanted > 0
    if np.ptp(np.abs(built.ideal_weights[usable])) < 1e-9:
        wanted = density.matched_density(built.layout, usable, request.active_count)
    chance, count, _ = switches.chances(wanted, request.active_count)
    rng = np.random.default_rng(request.seed)
    if count in (0, len(chance)):
        return switches.lit(density.draw_exactly(chance, count, rng))

    mean = switches.always_on.astype(float)
    mean[switches.sites] = np.maximum(chance, 1e-9)[:, None]
    expected = with_elements(ideal_twin(built), amplitude=mean)
    lobes = beam_lobes(expected)
    chart = Chart(expected.pattern, built.commanded if lobes.difference else lobes.peak.direction)
    known = np.array([lobe.direction for lobe in lobes.beams + lobes.grating_lobes])
    grids = [chart.grid(_per_lobe(chart))]
    if chart.rank == 2 and _per_lobe(chart) < 6:
        # The first sidelobes of a taper are narrow, and a coarse grid takes them for the beam.
        grids.append(chart.grid(9, reach=4))
    directions = np.concatenate([chart.sidelobes(expected.pattern, known, grid) for grid in grids])
    if not len(directions):
        return switches.lit(density.draw_exactly(chance, count, rng))
    unit = with_elements(built, amplitude=usable.astype(float)).weights
    directions = distinct_directions(radiation, unit, directions)
    map_s = map_cost(radiation, len(directions))[0]
    plan = plan_thinning(len(chance), len(directions), map_s, line=chart.rank == 1)
    beam = radiation.responses(lobes.peak.direction[None])[0] * unit[:, None]
    held, top = held_polarization(built, lobes.peak.direction), lobes.peak.direction[None]
    if held is None:
        sidelobes = field_map(radiation, directions)
    else:
        cross = _CROSS_WEIGHT * held.cross_row(top[0])
        sidelobes = MatrixMap(radiation, directions, cross[:, None, None] * np.eye(3, 1))
    rounds = Thinning(switches, unit, sidelobes, beam).rounds(chance, count, plan, rng)

    def measure(lit: Bools) -> float:
        thinned = with_elements(built, amplitude=lit.astype(float))
        found = beam_lobes(thinned)
        # A choice that leaves gaps in step makes grating lobes, which are no gain.
        rivals = [*filter(None, [found.sidelobe]), *found.grating_lobes[len(lobes.grating_lobes) :]]
        level = max((lobe.power / found.peak.power for lobe in rivals), default=0)
        drift = 0.0 if held is None else held.drift(thinned.pattern.field(top), top)
        return max(level, (_CROSS_WEIGHT * drift) ** 2)

    stops = milestones(plan.rounds, request.effort, _FEWEST_ROUNDS)
    return best_measured("swapping sites", rounds, stops, measure, plan.finalists)


def _per_lobe(chart: Chart) -> float:
    """A search learns to hide its peaks between coarse samples, so these are fairly fine."""
    return 8 if chart.rank == 1 else float(np.clip(np.sqrt(5000 / chart.size(1)), 4, 8))
