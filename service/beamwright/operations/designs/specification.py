"""What a specification means in sines and wavelengths."""

import math

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.lengths import wavelength_of
from beamwright.core.studies.scans import ScanVolume, Sector
from beamwright_schemas.specifications import DesignSpecification
from beamwright_schemas.studies.tolerances import BuildErrors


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


def length_scale(wanted: DesignSpecification, built: BuiltAntenna) -> float:
    """The specification's unit of length in that of an antenna which operates at its frequency."""
    return built.wavelength / (built.frequency_ratio * wavelength_of(wanted))


def errors_of(wanted: DesignSpecification, built: BuiltAntenna) -> BuildErrors | None:
    """In the antenna's unit of length, which need not be the specification's."""
    return wanted.errors and scaled_errors(wanted.errors, length_scale(wanted, built))


def scaled_errors(errors: BuildErrors, scale: float) -> BuildErrors:
    lengths = {name: getattr(errors, name) for name in ("position_rms", "height_rms")}
    return errors.model_copy(update={name: x * scale for name, x in lengths.items() if x})


def transmits(wanted: DesignSpecification) -> bool:
    return wanted.two_way_sidelobe_db is not None or wanted.min_eirp_dbw is not None
