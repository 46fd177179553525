"""Columns of a layout that give places on the Earth, or turn the elements."""

import numpy as np

from beamwright.core.geometry.directions import from_theta_phi, tangents
from beamwright.core.geometry.earth import earth_centred
from beamwright.core.geometry.frames import meridian_frames
from beamwright.core.types import Floats
from beamwright.formats.cells import Column, angles_deg
from beamwright.formats.text import Line, fault, listed, quoted

METRES_PER_UNIT = {
    "km": 1e3,
    "m": 1.0,
    "cm": 1e-2,
    "mm": 1e-3,
    "um": 1e-6,
    "ft": 0.3048,
    "in": 0.0254,
    "mil": 2.54e-5,
}


def geodetic_positions(roles: dict[str, Column], header: Line | None) -> Floats:
    """Earth-centred, in metres. Heights are in metres unless their heading says otherwise."""
    angles = []
    for role, limit_deg in (("latitude", 90), ("longitude", 360)):
        angles.append(angles_deg(roles[role], "deg", header))
        if np.abs(angles[-1]).max() > limit_deg:
            raise fault(
                roles[role].line_numbers[int(np.abs(angles[-1]).argmax())],
                f"{roles[role].label} must be a {role} in decimal degrees, within ±{limit_deg}",
            )
    height_m: Floats = np.zeros(len(angles[0]))
    if height := roles.get("z"):
        if (metres := METRES_PER_UNIT.get(height.unit or "m")) is None:
            raise fault(
                header or height.line_numbers[0],
                f"{height.label} is in {quoted(height.unit or '')}; give heights in one of "
                f"{', '.join(METRES_PER_UNIT)}, or leave them out with columns=z=",
            )
        height_m = metres * height.numbers()
    return earth_centred(angles[0], angles[1], height_m)


def turns(
    roles: dict[str, Column], angle_unit: str | None, header: Line | None
) -> tuple[Floats | None, Floats | None]:
    """Each element's normal, and its roll from the meridian in degrees.

    Angles turn an element by Rz(phi) Ry(theta) Rz(roll), so phi also turns one that faces +z.
    """
    normals = _normals(roles)
    names = ("normal_theta", "normal_phi", "roll")
    given = {name: roles[name] for name in names if name in roles}
    if not given:
        return normals, None
    # One column that is plainly in degrees settles the others.
    if angle_unit is None and any(np.abs(c.numbers()).max() > 7 for c in given.values()):
        angle_unit = "deg"
    angles = {name: angles_deg(column, angle_unit, header) for name, column in given.items()}
    zeros = np.zeros(len(next(iter(angles.values()))))
    theta_deg, phi_deg, roll_deg = (angles.get(name, zeros) for name in names)
    if theta_deg.any() or phi_deg.any():
        if normals is not None:
            raise fault(
                header or roles[next(iter(given))].line_numbers[0],
                "the normals are given both as vectors and as angles; leave one out, as in "
                "columns=normal_theta=,normal_phi=",
                "columns",
            )
        normals = from_theta_phi(theta_deg, phi_deg) + 0.0
        x_axes = tangents(theta_deg, phi_deg)[0]
        x, y = np.einsum("ni,nij->jn", x_axes, meridian_frames(normals)[:, :, :2])
        roll_deg = roll_deg + np.degrees(np.arctan2(y, x)).round(9)
        normals = normals if theta_deg.any() else None
    return normals, roll_deg if roll_deg.any() else None


def vectors(columns: list[Column | None]) -> Floats:
    """An axis without a column is 0."""
    count = len(next(filter(None, columns)).cells)
    return np.stack([np.zeros(count) if c is None else c.numbers() for c in columns], axis=-1)


def _normals(roles: dict[str, Column]) -> Floats | None:
    columns = [roles.get(f"normal_{axis}") for axis in "xyz"]
    given = [column for column in columns if column]
    if not given:
        return None
    normals = vectors(columns)
    length = np.linalg.norm(normals, axis=-1)
    # Columns named nx and ny alone are more likely lattice indices.
    if length.min() < 1e-9 or (len(given) < 3 and np.abs(length - 1).max() > 0.01):
        row = int(length.argmin() if length.min() < 1e-9 else np.abs(length - 1).argmax())
        raise fault(
            given[0].line_numbers[row],
            f"{listed([column.label for column in given])} give no normal here; give all three "
            "components, or leave them out with columns=normal_x=,normal_y=,normal_z=",
            "columns",
        )
    return normals
