"""Subarrays steered by time delay, for a band in which phase steering would move the beam."""

import math

import numpy as np

from beamwright.antenna.lengths import wavelength_of
from beamwright.core.types import Bools
from beamwright.core.units import db_to_field
from beamwright.operations.designs.specification import half_band_of, volume_of, widths_deg_of
from beamwright_schemas.antenna import arrays
from beamwright_schemas.antenna.hardware import DelayUnit, Hardware
from beamwright_schemas.antenna.subarrays import Subarrays
from beamwright_schemas.designs import DesignRequest, Tile

# Of the sidelobe limit's field, the share left to the subarrays' lobes, and to the delay's steps.
_LOBE_SHARE, _STEP_SHARE = 0.6, 0.2
_SIDES = (16, 12, 8, 6, 4, 3, 2)
# So many subarrays along an axis leave a quarter of the squint, or less.
_LEAST_PORTS = 4


def phase_squint(request: DesignRequest) -> float:
    """In beamwidths, of the widest beam allowed; a narrower one moves by more."""
    half_band = half_band_of(request)
    widths_uv = 2 * np.sin(np.radians(widths_deg_of(request)) / 2) * (1 - half_band)
    return float(np.linalg.norm(volume_of(request).rim(8) / widths_uv, axis=1).max()) * half_band


def subarray_sizes(request: DesignRequest) -> list[tuple[int, int] | None]:
    """The largest whose lobes are likely to keep the limit, then a delay for each element.

    A subarray of length L squints by d = L u df/f of its own beam, which raises a lobe of
    d/(1 - d) (after Mailloux, eq. 8.123).
    """
    tile, scans = request.tile or Tile(), volume_of(request).radii
    lobe = _LOBE_SHARE * float(db_to_field(request.sidelobe_db))
    sides = []
    for scan, block, width_deg in zip(
        scans, (tile.size_x, tile.size_y), widths_deg_of(request), strict=True
    ):
        spacing = 1 / (1 + scan)
        most = lobe / (1 + lobe) / max(half_band_of(request) * scan * spacing, 1e-9)
        most = min(most, 1 / math.radians(width_deg) / spacing / _LEAST_PORTS)
        fitting = (n for n in _SIDES if n <= most and 0 in (n % block, block % n))
        sides.append(next(fitting, 1))
    largest = sides[0], sides[1] if request.shape == "planar" else 1
    return list(dict.fromkeys([largest, (1, 1)]))


def delayed_subarrays(
    request: DesignRequest, array: arrays.Array, sites: Bools, size: tuple[int, int]
) -> Subarrays:
    """`sites` are the rows and columns of the array. Its phase shifters take up the remainder."""
    unit = wavelength_of(request)
    rows, columns = sites.shape
    subarrays = Subarrays(size_x=size[0], size_y=size[1])
    if isinstance(array, arrays.CustomArray):
        row, column = np.nonzero(sites)
        ports = np.unique(row // size[1] * columns + column // size[0], return_inverse=True)[1]
        subarrays = Subarrays(groups=ports.tolist())
        extents = [float(np.ptp(array.x)), float(np.ptp(array.y or [0]))]
    elif isinstance(array, arrays.LinearArray):
        extents = [columns * (array.spacing or 0), 0]
    else:
        assert isinstance(array, arrays.RectangularArray | arrays.TriangularArray)
        extents = [columns * (array.spacing_x or 0), rows * (array.spacing_y or 0)]
    paths = np.abs(volume_of(request).rim(72)) * extents
    round_outline = getattr(array, "outline", None) is not None
    longest = 1.01 * float(np.linalg.norm(paths, ord=2 if round_outline else 1, axis=1).max())
    # A step of s wavelengths leaves a periodic phase error, and a lobe, of s df/f.
    step = min(_STEP_SHARE * float(db_to_field(request.sidelobe_db)) / half_band_of(request), 0.5)
    bits = min(math.ceil(math.log2(longest / unit / step + 2)), 24)
    hardware = Hardware(delay_unit=DelayUnit(bits=bits, range=float(f"{longest:.4g}")))
    return subarrays.model_copy(update={"subarray_steering": "delay", "hardware": hardware})
