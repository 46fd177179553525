"""From an array model to positions, and to the sites on which a taper is sampled."""

from dataclasses import replace

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.geometry import outlines
from beamwright.core.geometry.directions import normalized
from beamwright.core.geometry.frames import meridian_frames
from beamwright.core.geometry.lattice import Lattice
from beamwright.core.geometry.layout import Layout, lattice_layout, layout_of
from beamwright.core.tapers.sites import Sites
from beamwright.core.types import Bools, Floats
from beamwright.core.work import declare_cost, limits
from beamwright_schemas.antenna import arrays as models

# In wavelengths. Phase refers to the origin, and here it is still good to 0.0001°.
_MAX_OFFSET = 1e9


def place_elements(
    array: models.LinearArray
    | models.RectangularArray
    | models.TriangularArray
    | models.CustomArray,
    wavelength: float,
) -> tuple[Layout, Sites]:
    """In design wavelengths; `wavelength` is in the array's length unit."""

    def pitch(spacing: float | None) -> float:
        return 0.5 if spacing is None else spacing / wavelength

    if isinstance(array, models.CustomArray):
        check_element_count(len(array.x))
        positions = np.zeros((3, len(array.x)))
        for coordinate, values in zip(positions, (array.x, array.y, array.z), strict=True):
            coordinate[:] = 0 if values is None else values
        positions /= wavelength
        check_aperture(float(np.linalg.norm(np.ptp(positions, axis=1))))
        layout = layout_of(positions.T, _custom_frames(array))
        return layout, sites_of(layout)
    if isinstance(array, models.LinearArray):
        sites = grid_sites((array.count, 1), (pitch(array.spacing), 0.5))
        return _layout_on(sites, (pitch(array.spacing), 0.5)), sites
    spacings = pitch(array.spacing_x), pitch(array.spacing_y)
    staggered = isinstance(array, models.TriangularArray) and array.count_y > 1
    sites = grid_sites((array.count_x, array.count_y), spacings, staggered=staggered)
    if array.outline is not None:
        sites = _cut_to_outline(sites, array.outline, wavelength)
    return _layout_on(sites, spacings), sites


def _custom_frames(array: models.CustomArray) -> Floats | None:
    given = array.normal_x, array.normal_y, array.normal_z
    if not any(given):
        return None
    normals = np.stack([values or np.zeros(len(array.x)) for values in given], axis=1)
    sizes = np.abs(normals).max(axis=1, keepdims=True)
    if not sizes.all():
        raise InputError(
            f"the normal of element {sizes.argmin()} is zero; give the direction that it faces",
            "normal_z",
        )
    return (
        meridian_frames(normalized(normals / sizes))
        if normals[:, :2].any() or normals.min() < 0
        else None
    )


def check_element_count(count: int) -> None:
    allowed = limits().max_element_count
    if count > allowed:
        raise InputError(f"{count:,} elements are too many; use at most {allowed:,}")
    declare_cost(work_s=3e-7 * count, memory_bytes=250 * count, remedy="use fewer elements")


def check_aperture(size: float) -> None:
    allowed = limits().max_aperture_wavelengths
    if size > allowed:
        raise InputError(
            f"the array is {size:.4g} wavelengths across; keep it within {allowed:,.0f}, and "
            "check the length unit and the frequencies"
        )


def check_offset(position: Floats) -> None:
    """Of any one element, in wavelengths."""
    distance = float(np.linalg.norm(position))
    if distance > _MAX_OFFSET:
        raise InputError(
            f"the array is {distance:.4g} wavelengths from the origin, where its phases are lost "
            f"to rounding; keep it within {_MAX_OFFSET:,.0f}, and check the length unit"
        )


def grid_sites(
    counts: tuple[int, int], spacings: tuple[float, float], *, staggered: bool = False
) -> Sites:
    (count_x, count_y), (spacing_x, spacing_y) = counts, spacings
    check_element_count(count_x * count_y)
    check_aperture(float(np.hypot((count_x - 1) * spacing_x, (count_y - 1) * spacing_y)))
    column, row = np.tile(np.arange(count_x), count_y), np.repeat(np.arange(count_y), count_x)
    x = column - (count_x - 1) / 2
    if staggered:
        x += (row & 1) / 2 - 0.25
    return Sites(
        x=x * spacing_x,
        y=(row - (count_y - 1) / 2) * spacing_y,
        width_x=count_x * spacing_x if count_x > 1 or staggered else 0.0,
        width_y=count_y * spacing_y if count_y > 1 else 0.0,
        column=column,
        row=row,
        count_x=count_x,
        count_y=count_y,
        staggered=staggered,
    )


def sites_of(layout: Layout) -> Sites:
    """For any positions, seen along z. A line in any direction is sampled along itself."""
    span, lattice = layout.span, layout.lattice
    axes = span.axes if span.rank < 3 and not (span.rank == 2 and span.horizontal) else np.eye(3)
    if span.rank == 1 and abs(span.axes[0, 1]) > 1 - 1e-12:
        axes = np.eye(3)
    x, y = (values - (values.max() + values.min()) / 2 for values in axes[:2] @ layout.positions.T)
    extents = [float(np.ptp(values)) if np.ptp(values) > 1e-5 else 0.0 for values in (x, y)]
    if lattice is not None and _fills_rows_and_columns(lattice):
        along = np.abs(lattice.axes @ axes[:2].T)
        if along.max(axis=1).min() > 1 - 1e-12:
            first, second = (0, 1) if along[0, 0] > 0.5 else (1, 0)
            indices, widths = (lattice.column, lattice.row), lattice.pitch * lattice.shape
            return Sites(
                x=x,
                y=y,
                width_x=float(widths[first]) if extents[0] else 0.0,
                width_y=float(widths[second]) if extents[1] else 0.0,
                column=indices[first],
                row=indices[second],
                count_x=lattice.shape[first],
                count_y=lattice.shape[second],
            )
    if all(extents):
        # The pitch p of a full grid with these extents: (a/p + 1)(b/p + 1) = N.
        total, area, gaps = sum(extents), extents[0] * extents[1], layout.count - 1
        pitch = (total + np.sqrt(total**2 + 4 * area * gaps)) / (2 * gaps)
    else:
        pitch = max(extents) / max(layout.count - 1, 1)
    width_x, width_y = (extent + float(pitch) if extent else 0.0 for extent in extents)
    return Sites(x=x, y=y, width_x=width_x, width_y=width_y)


def _fills_rows_and_columns(lattice: Lattice) -> bool:
    """Uneven positions can lie on a fine grid by chance, but its indices mean nothing."""
    return len(lattice.column) > 0.55 * lattice.shape[0] * lattice.shape[1] and all(
        np.bincount(index).all() for index in (lattice.column, lattice.row)
    )


def _layout_on(sites: Sites, spacings: tuple[float, float]) -> Layout:
    assert sites.column is not None and sites.row is not None
    column, pitch_x = sites.column, spacings[0]
    if sites.staggered:
        column, pitch_x = 2 * column + (sites.row & 1), pitch_x / 2
    column, row = column - column.min(), sites.row - sites.row.min()
    last = np.array([column.max(), row.max()])
    steps = np.array([[pitch_x, 0, 0], [0, spacings[1], 0]])
    shape = int(last[0]) + 1, int(last[1]) + 1
    return lattice_layout(Lattice(column, row, shape, -last / 2 @ steps, steps))


def _cut_to_outline(sites: Sites, outline: models.Outline, wavelength: float) -> Sites:
    assert sites.column is not None and sites.row is not None
    x, y = sites.x, sites.y
    if sites.staggered and sites.count_y % 2:
        # Centred on the middle row, the outline is symmetric.
        x = x - x[sites.row == sites.count_y // 2].mean()
    keep, radii = _inside(outline, x, y, wavelength)
    if not keep.any():
        raise InputError(
            "no element lies within the outline; give a larger radius, as the nearest is "
            f"{np.hypot(x, y).min() * wavelength:g} from the centre",
            "outline",
        )
    # The taper spans the rows and columns that are left.
    column, row = sites.column[keep] - sites.column[keep].min(), sites.row[keep]
    first_row = int(row.min())
    count_x, count_y = int(column.max()) + 1, int(row.max()) + 1 - first_row
    spacing_x, spacing_y = sites.width_x / sites.count_x, sites.width_y / sites.count_y
    if sites.staggered:
        count_x = int(np.bincount(row).max())
    cut = replace(
        sites,
        x=x[keep],
        y=y[keep],
        width_x=count_x * spacing_x if np.ptp(x[keep]) else 0.0,
        width_y=count_y * spacing_y if count_y > 1 else 0.0,
        column=column,
        row=row - first_row,
        count_x=int(column.max()) + 1,
        count_y=count_y,
    )
    if sites.staggered and first_row % 2:
        # The first row left is a shifted one, so the other rows now count as shifted.
        assert cut.row is not None
        column = column - (cut.row & 1)
        cut = replace(cut, column=column - column.min(), count_x=int(np.ptp(column)) + 1)
    # A fitted outline runs through the outer elements, whose cells reach half a spacing further.
    if isinstance(outline, models.CircularOutline):
        rim = 0.0 if outline.radius else min(spacing_x, spacing_y)
        return replace(cut, diameter=2 * radii[0] + rim)
    if isinstance(outline, models.EllipticalOutline):
        rim_x, rim_y = 0 if outline.radius_x else spacing_x, 0 if outline.radius_y else spacing_y
        return replace(cut, ellipse=(2 * radii[0] + rim_x, 2 * radii[1] + rim_y))
    return cut


def _inside(
    outline: models.Outline, x: Floats, y: Floats, wavelength: float
) -> tuple[Bools, tuple[float, float]]:
    """The sites kept, and the outline's radii along x and y."""
    if isinstance(outline, models.EllipticalOutline):
        half_x, half_y = max(min(x.max(), -x.min()), 1e-12), max(y.max(), 1e-12)
        stretched = np.hypot(x / half_x, y / half_y)
        radius_x = half_x * float(stretched[np.abs(x) >= half_x * (1 - 1e-9)].min(initial=2))
        radius_y = half_y * float(stretched[np.abs(y) >= half_y * (1 - 1e-9)].min(initial=2))
        radius_x = outline.radius_x / wavelength if outline.radius_x else radius_x
        radius_y = outline.radius_y / wavelength if outline.radius_y else radius_y
        return outlines.in_ellipse(x, y, radius_x, radius_y), (radius_x, radius_y)
    circular = isinstance(outline, models.CircularOutline)
    if outline.radius is not None:
        radius = outline.radius / wavelength
    else:
        radius = outlines.fitted_radius(
            x, y, (np.hypot if circular else outlines.hexagon_radius)(x, y)
        )
    if circular:
        return outlines.in_ellipse(x, y, radius, radius), (radius, radius)
    return outlines.in_hexagon(x, y, radius), (radius, radius)
