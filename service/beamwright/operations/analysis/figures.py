"""The figures of an antenna, measured on its pattern."""

from typing import Any

from beamwright.antenna.build import build_antenna
from beamwright.measure.analysis import analysis_with_lobes
from beamwright.measure.finite_range import at_range, declare_analysis, range_figures
from beamwright.measure.lobe_lists import beamwidth_at_level, principal_nulls, sidelobe_list
from beamwright_schemas.analysis import Analysis, AnalysisRequest


def analyse(request: AnalysisRequest) -> Analysis:
    """Exact directivity, the refined peak and sidelobe, and root-found beamwidths.

    A difference beam also gets its two lobes, null and slope, and a main-beam region its ripple.
    On request it lists sidelobes and nulls, gives the widths at any level, and measures at a range.
    """
    built = at_range(build_antenna(request.antenna), request.range)
    if request.range is not None:
        declare_analysis(built)
    analysis, lobes = analysis_with_lobes(built, request.main_beam, request.beam_type)
    asked: dict[str, Any] = {}
    if request.sidelobe_count:
        listed = sidelobe_list(built, lobes, request.main_beam, request.sidelobe_count)
        asked |= {"sidelobes": listed, "peak_sidelobe": listed[0] if listed else None}
    if request.null_count:
        asked["nulls"] = principal_nulls(built, lobes.peak, request.null_count)
    if request.width_level_db is not None:
        asked["beamwidth_at_level"] = beamwidth_at_level(built, lobes.peak, request.width_level_db)
    if request.range is not None:
        asked["finite_range"] = range_figures(built)
    return analysis.model_copy(update=asked) if asked else analysis
