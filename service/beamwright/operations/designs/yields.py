"""The yield of a designed array at its worst scan."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.studies.statistics import yield_interval
from beamwright.core.types import Floats
from beamwright.core.units import power_to_db
from beamwright.core.work import checkpoint
from beamwright.measure.beam_lobes import beam_lobes
from beamwright.measure.build_errors import error_model
from beamwright.measure.scan_search import Effort, ScanSearch
from beamwright.measure.trials import Trials
from beamwright.operations.designs.specification import errors_of
from beamwright.operations.studies.tolerances import yield_of
from beamwright_schemas.specifications import DesignSpecification
from beamwright_schemas.studies.tolerances import YieldEstimate

_CONFIDENCE = 0.95
_WIDEST_NORMAL_DB = 4.0


class WorstYield(NamedTuple):
    estimate: YieldEstimate
    level_db: float
    """The limit that the array would just meet with the wanted yield."""
    antenna: BuiltAntenna


def trial_count(request: DesignSpecification, *, line: bool) -> int:
    """Enough that the interval takes up a small part of the allowed failures."""
    least = 4000 if line else 1000
    return max(least, math.ceil(least / 100 / (1 - request.min_yield)))


def worst_yield(search: ScanSearch, request: DesignSpecification, effort: Effort) -> WorstYield:
    """Short runs choose among the worst scans. A fresh, long run then measures the one chosen."""
    build_errors = errors_of(request, search.built)
    assert build_errors is not None
    linear = search.space.volume.line is not None
    count = trial_count(request, line=linear)
    kind = search.beam_type
    short = 400 if linear else 100
    passes = _needed_passes(count, request.min_yield)

    def levels_db(scan: int, trials: range) -> Floats:
        built = search.antenna_at(scan)
        errors = error_model(build_errors, built, redraw=False)
        study = Trials(built, beam_lobes(built, beam_type=kind), errors, request.seed, None, kind)
        levels = []
        for part in study.chunks(len(trials), study.batched_s()):
            checkpoint()
            own = trials[part.start : part.stop]
            if search.lobes.mostly_sampled and not any(errors.position_rms):
                levels.append(_sampled_levels(search, request, scan, study, own))
            else:
                levels.append(study(own).sidelobe_level)
        return power_to_db(np.concatenate(levels))

    order = np.argsort(-search.values)
    # Many fairly high lobes can fail more often than one very high one, and the edge of the
    # volume, where the elements are weakest, has the highest floor.
    spread = np.geomspace(1, len(order) / 2 + 1, 16 if linear else 6).astype(int) - 1
    edge = np.linalg.norm(search.scans, axis=1).argmax()
    chosen = np.unique([*order[spread], edge]) if effort == Effort.THOROUGH else order[:1]
    pilots = [levels_db(scan, range(count, count + short)) for scan in chosen]
    fitted_db = [quantile_db(levels, passes / (count + 1)) for levels in pilots]
    worst = int(np.argmax(fitted_db))
    levels, level_db = pilots[worst], fitted_db[worst]
    if effort == Effort.THOROUGH:
        levels = levels_db(chosen[worst], range(count))
        level_db = float(np.sort(levels)[passes - 1])
    estimate = yield_of(levels, request.sidelobe_db, _CONFIDENCE)
    return WorstYield(estimate, level_db, search.antenna_at(chosen[worst]))


def quantile_db(levels_db: Floats, share: float) -> float:
    """From a short run. A normal fit is steadier, unless some copies have hardly any sidelobe."""
    if levels_db.std() > _WIDEST_NORMAL_DB:
        return float(np.quantile(levels_db, share, method="higher"))
    return float(levels_db.mean() + ndtri(share) * levels_db.std())


def _sampled_levels(
    search: ScanSearch, request: DesignSpecification, scan: int, study: Trials, trials: range
) -> Floats:
    """Of a small aperture. A copy is searched if the grid cannot tell whether it passes."""
    levels = search.lobes.sampled_levels(int(search.where[scan]), study.draw(trials)[0])
    limit = 10 ** (request.sidelobe_db / 10)
    doubtful = levels * search.lobes.shortfall > limit
    if search.space.volume.line is not None:
        # A line's maxima are all real, but a very high one may be the survivors' grating lobe.
        doubtful &= (levels < limit * search.lobes.shortfall) | (levels > 0.3)
    for index in np.flatnonzero(doubtful):
        checkpoint()
        levels[index] = study(trials[index : index + 1]).sidelobe_level[0]
    return levels


def _needed_passes(count: int, min_yield: float) -> int:
    return next(
        passes
        for passes in range(int(count * min_yield), count + 1)
        if yield_interval(passes, count, _CONFIDENCE)[0] >= min_yield
    )
