"""Requests for pictures. Each is the request of the route that is drawn, with a few options."""

import unicodedata
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from beamwright_schemas.analysis import BeamType
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Model, SidelobeDb
from beamwright_schemas.design_rules.figures import ScanLimitDeg
from beamwright_schemas.excitations import ExcitationsRequest
from beamwright_schemas.main_beam import MainBeamRegion
from beamwright_schemas.patterns.samples import PatternRequest
from beamwright_schemas.radar.monopulse import MonopulseRequest
from beamwright_schemas.radar.pulses import PulseResponseRequest
from beamwright_schemas.studies.sweeps import SweepRequest
from beamwright_schemas.studies.tolerances import ToleranceRequest
from beamwright_schemas.two_way import TwoWayRequest


def _one_line(title: str) -> str:
    line = " ".join(title.split())
    if any(unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" for c in line):
        raise ValueError("this holds a control character; use printable text")
    return line


class _Titled(Model):
    title: Annotated[str, Field(max_length=200), AfterValidator(_one_line)] | None = None
    """Heading of the picture, drawn as plain text on one line."""


class _Levels(_Titled):
    floor_db: SidelobeDb | None = None
    """The lowest level drawn, in dB; 60 and -60 mean the same. By default, well below the peak
    sidelobe."""


class _Cuts(_Levels):
    projection: Literal["cartesian", "polar"] = "cartesian"
    """How a `cut` or the `principal` cuts are drawn."""


class PatternPlotRequest(_Cuts, PatternRequest):
    """A pattern to draw: cuts as curves, and two-dimensional grids as maps."""

    main_beam: MainBeamRegion | None = None
    """For a shaped beam: maxima in this region are not marked as sidelobes."""
    beam_type: BeamType = "auto"
    """As in an analysis."""


class TwoWayPlotRequest(_Cuts, TwoWayRequest):
    """A two-way pattern to draw; without a `grid`, on its principal cuts."""


class LayoutPlotRequest(_Titled, ExcitationsRequest):
    """An antenna whose elements are drawn."""

    color_by: Literal["amplitude", "phase"] = "amplitude"
    """The part of each weight that gives the element its colour."""
    excitation: Literal["realized", "ideal"] = "realized"
    """`ideal` leaves the hardware out."""


class GratingLobePlotRequest(_Titled):
    """A lattice and a scan volume, to draw in the u-v plane."""

    antenna: Antenna
    """A lattice: a line along x, or an aperture in the x-y plane."""
    max_scan_deg: ScanLimitDeg = 60.0
    """Half angle in degrees of the scan cone."""
    max_scan_y_deg: ScanLimitDeg | None = None
    """Scan limit in degrees along y, if it differs. The volume is then an ellipse in u and v."""


class SweepPlotRequest(_Titled, SweepRequest):
    """A sweep whose figures are drawn against direction or frequency."""


class TolerancePlotRequest(_Levels, ToleranceRequest):
    """A Monte Carlo study to draw; without an `envelope`, in the commanded plane."""


class MonopulsePlotRequest(_Titled, MonopulseRequest):
    """A monopulse curve to draw; without `offsets_deg`, across its usable range."""


class PulseResponsePlotRequest(_Titled, PulseResponseRequest):
    """A pulse to draw, as it arrives and after the matched filter."""
