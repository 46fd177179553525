"""What a specification means in sines and wavelengths."""

import math

import numpy as np

from beamwright.antenna.lengths import wavelength_of
from beamwright.core.studies.scans import ScanVolume, Sector
from beamwright_schemas.specifications import DesignSpecification


def half_band_of(wanted: DesignSpecification) -> float:
    return (wanted.bandwidth_hz or 0) / (wanted.frequency_hz or 1) / 2


def volume_of(wanted: DesignSpecification) -> ScanVolume:
    if sector := wanted.sector:
        limits_deg = sector.max_azimuth_deg, sector.min_elevation_deg, sector.max_elevation_deg
        return Sector.between(*limits_deg)
    return ScanVolume(np.full(2, math.sin(math.radians(wanted.max_scan_deg or 0))))


def widths_deg_of(wanted: DesignSpecification) -> tuple[float, float]:
    """In the x-z and y-z planes."""
    return wanted.beamwidth_deg, wanted.beamwidth_y_deg or wanted.beamwidth_deg


def in_wavelengths(wanted: DesignSpecification, length: float | None, absent: float) -> float:
    return absent if length is None else length / wavelength_of(wanted)


def transmits(wanted: DesignSpecification) -> bool:
    return wanted.two_way_sidelobe_db is not None or wanted.min_eirp_dbw is not None
