"""Where each antenna of a report is measured: its broadside, its scans and its band."""

import math
from dataclasses import dataclass

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import require_free_steering
from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import to_theta_phi
from beamwright.core.studies.scans import ScanVolume
from beamwright.core.types import Floats
from beamwright.measure.scan_space import ScanSpace
from beamwright.operations.designs.specification import errors_of, volume_of
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.directions import Direction
from beamwright_schemas.reports import ReportAntenna, ReportRequest
from beamwright_schemas.studies.tolerances import BuildErrors

DEFAULT_SCAN_DEG = 60.0
_SCANS_IN_A_PLANE, _SCANS_ON_THE_EDGE, _FREQUENCIES = 13, 8, 7
# An element whose normal has less of +z than this looks sideways.
_SIDEWAYS = 0.1


@dataclass(frozen=True, eq=False)
class ScanPlane:
    name: str
    angles_deg: Floats
    directions: list[Direction]


class Plan:
    def __init__(self, request: ReportRequest, entry: ReportAntenna) -> None:
        self.request, self.entry, wanted = request, entry, request.specification
        self.built = build_antenna(self.tuned(entry.antenna))
        self.has_fixed_codes = has_fixed_codes(entry.antenna)
        self.held = self._why_held()
        """Why the beam is not scanned; empty if it is."""
        self.facing = self.built if self.held else _facing(self.built)
        scan_deg = DEFAULT_SCAN_DEG if request.max_scan_deg is None else request.max_scan_deg
        cone = ScanVolume(np.full(2, math.sin(math.radians(scan_deg))))
        self.space = ScanSpace(self.facing, volume_of(wanted) if wanted else cone)
        self.broadside = self._directions(np.zeros((1, 2)))[0]
        self.planes = [] if self.held else self._planes()
        self.edge = (
            self._directions(self.space.volume.rim(_SCANS_ON_THE_EDGE)) if self.planes else []
        )
        self.frequencies_hz = self._band()

    def tuned(self, antenna: Antenna) -> Antenna:
        """At the specification's frequency, as it is verified."""
        wanted = self.request.specification
        if not (wanted and wanted.frequency_hz):
            return antenna
        design_hz = antenna.frequency_hz or wanted.frequency_hz
        operating_hz = None if design_hz == wanted.frequency_hz else wanted.frequency_hz
        return antenna.model_copy(
            update={"frequency_hz": design_hz, "operating_frequency_hz": operating_hz}
        )

    @property
    def errors(self) -> BuildErrors | None:
        """In the antenna's unit of length, which need not be the specification's."""
        wanted = self.request.specification
        return self.request.errors or (errors_of(wanted, self.built) if wanted else None)

    def _why_held(self) -> str:
        region = self.entry.main_beam
        if self.has_fixed_codes:
            return "its fixed codes hold the beam still"
        if self.built.layout.span.rank == 0:
            return "a single element has no beam to steer"
        if region and not (region.radius_uv or region.radius_deg):
            return "the bounds of its shaped beam do not move with a scan"
        return ""

    def _planes(self) -> list[ScanPlane]:
        volume, wanted = self.space.volume, self.request.specification
        if volume.line is not None:
            most_deg = math.degrees(math.asin(np.linalg.norm(volume.rim(2)[0])))
            angles_deg = np.linspace(-most_deg, most_deg, _SCANS_IN_A_PLANE)
            name = "elevation" if abs(volume.line[1]) > abs(volume.line[0]) else "azimuth"
            scans = np.sin(np.radians(angles_deg))[:, None] * volume.line
            return [ScanPlane(name, angles_deg, self._directions(scans))] if most_deg else []
        wide_deg = high_deg = math.degrees(math.asin(volume.radius))
        low_deg = -high_deg
        if wanted and (sector := wanted.sector):
            wide_deg = sector.max_azimuth_deg
            low_deg, high_deg = sector.min_elevation_deg, sector.max_elevation_deg
        level_deg = float(np.clip(0, low_deg, high_deg))
        across = np.linspace(-wide_deg, wide_deg, _SCANS_IN_A_PLANE)
        upward = np.linspace(low_deg, high_deg, _SCANS_IN_A_PLANE)
        planes = []
        for name, angles_deg, azimuth, elevation in (
            ("azimuth", across, np.radians(across), np.radians(0 * across + level_deg)),
            ("elevation", upward, 0 * upward, np.radians(upward)),
        ):
            scans = np.stack([np.cos(elevation) * np.sin(azimuth), np.sin(elevation)], axis=1)
            if np.ptp(angles_deg):
                planes.append(ScanPlane(name, angles_deg, self._directions(scans)))
        return planes

    def _directions(self, scans: Floats) -> list[Direction]:
        """At +z only phi tells the scan plane, so it takes that of the last scan."""
        found = [_direction_of(each) for each in self.space.directions(scans)]
        upright = Direction(theta_deg=0, phi_deg=found[-1].phi_deg)
        return [each if each.theta_deg else upright for each in found]

    def _band(self) -> list[float]:
        bandwidth_hz = (self.request.specification or self.request).bandwidth_hz
        centre_hz = self.built.operating_hz
        if not (bandwidth_hz and centre_hz):
            return []
        if bandwidth_hz > centre_hz:
            raise InputError(f"use at most the frequency, {centre_hz:g} Hz", "bandwidth_hz")
        return [float(centre_hz + bandwidth_hz * x) for x in np.linspace(-0.5, 0.5, _FREQUENCIES)]


def has_fixed_codes(antenna: Antenna) -> bool:
    try:
        require_free_steering(antenna)
    except InputError:
        return True
    return False


def _facing(built: BuiltAntenna) -> BuiltAntenna:
    """A closed ring has no broadside but its `steer`; without one it takes an element's."""
    frames = built.layout.frames
    if built.model.steer or frames is None:
        return built
    normals = frames[:, :, 2]
    closed = np.linalg.norm(normals.mean(axis=0)) < _SIDEWAYS
    if closed and normals[:, 2].max() < _SIDEWAYS:
        return built.steered_to(_direction_of(normals[0]))
    return built


def _direction_of(vector: Floats) -> Direction:
    """Rounded, so that the page's 60° is the 60° that a user types."""
    theta_deg, phi_deg = (round(float(x), 9) + 0.0 for x in to_theta_phi(vector.round(14) + 0.0))
    return Direction(theta_deg=theta_deg, phi_deg=phi_deg)
