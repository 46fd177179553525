"""How many elements a random array needs: the formula's count, then layouts until one holds."""

import math

import numpy as np

from beamwright.antenna.build import build_antenna
from beamwright.antenna.frequency_notices import frequency_notices
from beamwright.antenna.lengths import in_wavelengths, wavelength_of
from beamwright.core.design_rules import random_arrays as rules
from beamwright.core.errors import InputError
from beamwright.core.types import Floats
from beamwright.core.work import checkpoint, declare_cost, limits
from beamwright.measure.analysis import analysis_of
from beamwright.measure.beam import Beam
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.arrays import CustomArray
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.design_rules.random_arrays import RandomArrayRequest, RandomArrayResult
from beamwright_schemas.warning_codes import WarningCode

_SIZES = 1.0, 1e5
# After this many misses the count is the likelier cause than luck, and grows by 0.2 dB.
_DRAWS_A_COUNT, _GROWTH = 4, 1.05


def design_random_array(request: RandomArrayRequest) -> RandomArrayResult:
    """Estimate how many elements a random array needs, and draw a layout that is measured."""
    wavelength = wavelength_of(request)
    given = {"length": request.length, "length_y": request.length_y}
    sizes = [in_wavelengths(size, wavelength, _SIZES, name) for name, size in given.items() if size]
    spacing = 0.5 if request.min_spacing is None else request.min_spacing / wavelength
    ratio = rules.peak_over_mean(sizes, request.probability)
    count = estimate = max(math.ceil(ratio * 10 ** (-request.sidelobe_db / 10)), 2)
    most = int(min(rules.capacity(sizes, spacing), limits().max_element_count))
    warnings = frequency_notices(request)
    antenna = analysis = level_db = met = None
    draws = 0
    if not request.max_draws:
        message = "no layout was drawn, so the count is the formula's; raise max_draws"
        warnings.append(WarningCode.unverified.notice(message))
    elif estimate > most:
        raise InputError(
            f"this needs about {estimate:,} elements, and at most {most:,} can be placed at "
            "random; allow higher sidelobes, a larger aperture or a smaller min_spacing, or thin a "
            "lattice with /v1/synthesis/thinning. A max_draws of 0 gives the count alone",
            "sidelobe_db",
        )
    else:
        try:
            level_db, positions, draws = _search(request, sizes, spacing, estimate, most)
            count, antenna = len(positions), _antenna(positions * wavelength, request)
            analysis = analysis_of(build_antenna(antenna))
        except InputError as error:
            # The request has no antenna to point at.
            error.location = "length"
            raise
        met = level_db is None or level_db <= request.sidelobe_db
        if not met:
            message = (
                f"the best of {draws} layouts has {level_db:.2f} dB sidelobes; raise max_draws, "
                "lower min_spacing or max_scan_deg, or allow higher sidelobes"
            )
            warnings.append(WarningCode.target_not_reached.notice(message))
        warnings += [notice for notice in analysis.warnings if notice not in warnings]
    return RandomArrayResult(
        estimated_count=estimate,
        count=count,
        draws=draws,
        density_sidelobe_db=rules.density_sidelobe_db(request.sidelobe_db),
        mean_sidelobe_db=-10 * math.log10(count),
        sidelobe_db=RuleFigure(estimate=10 * math.log10(ratio / count), measured=level_db),
        met=met,
        antenna=antenna,
        analysis=analysis,
        warnings=warnings,
    )


def _search(
    request: RandomArrayRequest, sizes: list[float], spacing: float, estimate: int, most: int
) -> tuple[float | None, Floats, int]:
    """The level and the positions of the layout to return, and the number of draws."""
    # A scan brings direction cosines up to 1 + sin(scan) from the beam into view, in every plane.
    # The layout that is larger by that factor shows just those at broadside.
    reach = 1 + math.sin(math.radians(request.max_scan_deg))
    cells = math.prod(2 * reach * size + 1 for size in sizes)
    declare_cost(
        work_s=request.max_draws * (0.02 + 4e-6 * cells + 2e-5 * estimate),
        memory_bytes=2e7 + 1e3 * estimate,
        remedy="use a smaller aperture or fewer max_draws",
    )
    rng = np.random.default_rng(request.seed)
    density_db = rules.density_sidelobe_db(request.sidelobe_db)
    best_db = math.inf
    best: Floats = np.empty((0, len(sizes)))
    for draw in range(request.max_draws):
        checkpoint()
        count = math.ceil(min(estimate * _GROWTH ** (draw // _DRAWS_A_COUNT), most))
        positions = rules.draw_layout(rng, count, sizes, density_db, spacing)
        beam = Beam(build_antenna(_antenna(positions * reach)))
        level_db = 0.0 if beam.replicas else beam.sidelobe_db
        if level_db is None or level_db <= request.sidelobe_db:
            return level_db, positions, draw + 1
        if level_db < best_db:
            best_db, best = level_db, positions
    return best_db, best, request.max_draws


def _antenna(positions: Floats, request: RandomArrayRequest | None = None) -> Antenna:
    x, *y = positions.T.tolist()
    array = CustomArray(type="custom", x=x, y=y[0] if y else None)
    if request is None:
        return Antenna(array=array)
    return Antenna(array=array, length_unit=request.length_unit, frequency_hz=request.frequency_hz)
