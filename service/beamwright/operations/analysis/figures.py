"""The figures of an antenna, measured on its pattern."""

from beamwright.antenna.build import build_antenna
from beamwright.measure.analysis import analysis_of
from beamwright_schemas.analysis import Analysis, AnalysisRequest


def analyse(request: AnalysisRequest) -> Analysis:
    """Exact directivity, the refined peak and sidelobe, and root-found beamwidths.

    A difference beam also gets its two lobes, null and slope, and a main-beam region its ripple.
    """
    return analysis_of(build_antenna(request.antenna), request.main_beam, request.beam_type)
