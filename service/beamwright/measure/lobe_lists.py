"""What an analysis gives on request: lists of sidelobes and nulls, and widths at any level."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.directions import lobe_of
from beamwright.core.errors import located
from beamwright.core.metrics.cut_levels import cut_nulls, widths_at_level_deg
from beamwright.core.metrics.lobe_list import highest_lobes
from beamwright.core.metrics.lobes import LobeFinder, Peak
from beamwright.core.metrics.widths import AimedBeam
from beamwright.measure.beam_lobes import BeamLobes
from beamwright.measure.main_beam import region_of
from beamwright_schemas.analysis import BeamwidthAtLevel, PrincipalNull, PrincipalNulls
from beamwright_schemas.directions import Lobe
from beamwright_schemas.main_beam import MainBeamRegion


def sidelobe_list(
    built: BuiltAntenna, lobes: BeamLobes, main_beam: MainBeamRegion | None, count: int
) -> list[Lobe]:
    """Among equal lobes, the peak sidelobe of `lobes` comes first."""
    finder, first = LobeFinder(built.pattern, built.commanded), lobes.sidelobe
    finder.peak = lobes.peak
    known = [*lobes.beams, *lobes.grating_lobes]
    region = region_of(main_beam, built).contains if main_beam else None
    with located("sidelobe_count"):
        found = highest_lobes(finder, count, known, finder.sidelobe_test(known, region), first)
    return [lobe_of(lobe, lobes.peak) for lobe in found]


def principal_nulls(built: BuiltAntenna, peak: Peak, count: int) -> PrincipalNulls:
    with located("null_count"):
        cuts = cut_nulls(_aimed(built, peak), count)
    scan, cross = (
        [
            PrincipalNull(offset_deg=float(np.degrees(offset)), **dict(lobe_of(place, peak)))
            for offset, place in cut
        ]
        for cut in cuts
    )
    return PrincipalNulls(scan_plane=scan, cross_plane=cross)


def beamwidth_at_level(built: BuiltAntenna, peak: Peak, level_db: float) -> BeamwidthAtLevel:
    with located("width_level_db"):
        scan, cross = widths_at_level_deg(_aimed(built, peak), 10 ** (-abs(level_db) / 10))
    return BeamwidthAtLevel(scan_plane_deg=scan, cross_plane_deg=cross)


def _aimed(built: BuiltAntenna, peak: Peak) -> AimedBeam:
    return AimedBeam(built.pattern, peak, built.commanded, built.commanded_phi_deg)
