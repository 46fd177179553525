"""Which column of a layout table plays which role."""

import re
from dataclasses import replace

import numpy as np

from beamwright.core.errors import InputError
from beamwright.formats.cells import Column, cell_number, key_of, name_and_unit
from beamwright.formats.delimited import Table
from beamwright.formats.text import fault, listed, quoted
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

COLUMNS_EXAMPLE = "columns=x=2,y=3"

_PLACE = "(?:pos|position|coord|coordinate|loc|location|offset|element|antenna|centre|center)"
_FRAME = "(?:etrs|ecef|itrf|local)"
_EXCITATION = "(?:weight|excitation|feed)"
_CALIBRATION = "(?:insertion|cal|calibration)"


def _position(names: str) -> str:
    return f"{_FRAME}?{_PLACE}{{0,2}}(?:{names}){_PLACE}?{_FRAME}?"


# For each role, the headings that mean it, from the surest to the least sure.
_HEADINGS = {
    "x": (_position("x"), _position("east|easting")),
    "y": (_position("y"), _position("north|northing")),
    "z": (_position("z"), _position("up|height|altitude|alt")),
    **{f"normal_{axis}": (f"(?:normal|norm){axis}|{axis}normal|n{axis}",) for axis in "xyz"},
    "latitude": ("(?:gps|wgs84)?(?:latitude|lat)(?:dd|wgs84)?",),
    "longitude": ("(?:gps|wgs84)?(?:longitude|long|lon|lng)(?:dd|wgs84)?",),
    "normal_theta": ("normaltheta|thetanormal",),
    "normal_phi": ("normalphi|phinormal",),
    "roll": ("(?:element|orientation)?roll(?:angle)?",),
    "amplitude": (
        "realizedamplitude",
        f"{_EXCITATION}?(?:amplitude|amp|magnitude|mag)",
        "weights?|taper",
    ),
    "phase": ("realizedphase", f"{_EXCITATION}?phase"),
    "real": ("(?:weight|w)?(?:re|real)",),
    "imag": ("(?:weight|w)?(?:im|imag|imaginary)",),
    "group": ("subarray(?:id|index|name|no|number)?", "(?:group|grp)(?:id|index|name|no|number)?"),
    "on": ("on|onoff|ready|enabled?|active|used|inuse", "status"),
    "off": ("off|disabled|failed|flagged|dead",),
    "insertion_gain": (f"{_CALIBRATION}(?:gain|amplitude|amp)|gain(?:error|cal)",),
    "insertion_phase": (f"{_CALIBRATION}phase|phase(?:error|cal)",),
}
_PATTERNS = {role: [re.compile(name) for name in names] for role, names in _HEADINGS.items()}
_QUANTITY_WORDS = re.compile("amp|mag|att|loss|power|gain|phase|weight|delay|length|down|offset")
# Even a turn that all elements share changes the antenna.
_TURN_WORDS = re.compile(
    "rot|(?<!cont)roll|tilt|angle|theta|phi|elev|azim|orient|slant|yaw|pitch|bearing|heading"
    "|^(?:alpha|beta|gamma|psi|az|el|θ|φ)$"
)
# These matter where they differ between rows, as words too.
_STATE_WORDS = re.compile("^pol|flag|fail|fault|broken|facing|^dir|hand|mirror|flip|invert|^sign$")
_GEODETIC = ("longitude", "latitude")
_HEIGHT = re.compile("h|hgt|elev|elevation|(?:ellipsoid|ellipsoidal)height")
# The last three columns of CST's array table.
_EULER_ANGLES = {"normal_phi": "phi", "normal_theta": "theta", "roll": "gamma"}
# Our own excitations table repeats its realized weights as ideal ones and as settings.
_OWN_SETTINGS = re.compile(r"ideal.*|.*(?:code|delay)")
_EAST_NORTH_UP = {"x": "e", "y": "n", "z": "u"}


def is_position(heading: str) -> bool:
    key = key_of(name_and_unit(heading)[0])
    return key == "e" or any(_means(role, key) for role in (*"xyz", *_GEODETIC))


def _means(role: str, key: str) -> bool:
    return any(name.fullmatch(key) for name in _PATTERNS[role])


def roles_of(table: Table, named: dict[str, str]) -> tuple[dict[str, Column], list[Notice]]:
    """`named` holds the user's choices; an empty name leaves a role out."""
    if unknown := [role for role in named if role not in _HEADINGS]:
        raise InputError(
            f"{quoted(unknown[0])} is no role; choose from {', '.join(_HEADINGS)}", "columns"
        )
    roles = {role: table.find(name, "columns") for role, name in named.items() if name}
    if table.header is None:
        placed = roles.keys() & {*"xyz", *_GEODETIC}
        return (_on_earth(roles, table), []) if placed else _by_position(table, roles)

    taken = {column.position for column in roles.values()}
    free = [(key_of(c.name), c) for c in table.columns if c.position not in taken]
    compass = {"e", "n"} <= {key for key, _ in free}
    for role, names in _PATTERNS.items():
        # Coordinates go before latitude and longitude, unless those are asked for.
        if role in named or (role in _GEODETIC and "x" in roles and not _in_degrees(roles["x"])):
            continue
        if role in "xy" and any(named.get(angle) for angle in _GEODETIC):
            continue
        if compass and role in _EAST_NORTH_UP:
            names = [*names, re.compile(_EAST_NORTH_UP[role])]
        for name in names:
            found = [column for key, column in free if name.fullmatch(key)]
            if len(found) > 1:
                raise fault(
                    table.header,
                    f"{found[0].label} and {found[1].label} could both be {role}; choose one, as "
                    f"in columns={role}={found[0].position}",
                    "columns",
                )
            if found:
                roles[role] = found[0]
                break
    roles = _on_earth(roles, table)
    heights = [column for key, column in free if _HEIGHT.fullmatch(key)]
    if heights and "latitude" in roles and "z" not in {*roles, *named}:
        roles["z"] = heights[0]
    if not roles.keys() & {"x", "latitude"} and not named.keys() & set("yz"):
        raise fault(
            table.header,
            f"no x position was found among {table.headings()}; name the columns, as in "
            f"{COLUMNS_EXAMPLE}",
            "columns",
        )
    gain = next((column for key, column in free if key == "gain"), None)
    if gain and not named.keys() & {"amplitude", "insertion_gain"}:
        raise fault(
            table.header,
            f"{gain.label} could be a weight or a channel's measured gain; set "
            f"columns=amplitude={gain.position}, or columns=insertion_gain={gain.position}",
            "columns",
        )
    angles = _euler_angles(dict(free), roles, named)
    roles |= angles
    notices = [*_sign_notices(roles, named), *_turn_notices(angles)]
    return roles, [*notices, *_passed_over(table, roles, named)]


def _in_degrees(column: Column) -> bool:
    return any(_means(role, key_of(column.name)) for role in _GEODETIC)


def _on_earth(roles: dict[str, Column], table: Table) -> dict[str, Column]:
    """Latitude and longitude are no lengths, even if they are named as x and y."""
    roles = dict(roles)
    for axis in "xy":
        for role in _GEODETIC:
            if axis in roles and _means(role, key_of(roles[axis].name)):
                roles[role] = roles.pop(axis)
    if (angles := roles.keys() & set(_GEODETIC)) and (len(angles) < 2 or roles.keys() & set("xy")):
        raise fault(
            table.header or table.line_numbers[0],
            "give either x and y, or both latitude and longitude; name them, as in "
            "columns=latitude=2,longitude=3",
            "columns",
        )
    return roles


def _euler_angles(
    free: dict[str, Column], roles: dict[str, Column], named: dict[str, str]
) -> dict[str, Column]:
    turned = any(role.startswith("normal") or role == "roll" for role in roles)
    if turned or not free.keys() >= set(_EULER_ANGLES.values()):
        return {}
    return {
        role: replace(free[key], unit=free[key].unit or "deg")
        for role, key in _EULER_ANGLES.items()
        if role not in named
    }


def _turn_notices(angles: dict[str, Column]) -> list[Notice]:
    turning = [c.label for c in angles.values() if any(map(cell_number, set(c.cells)))]
    message = (
        f"{listed(turning)}: read as right-handed turns by Phi about z, then Theta about the new "
        "y, then Gamma about the new z, though the file does not state their order or sense; "
        "check the normals and the orientation, or leave the turns out with "
        "columns=normal_phi=,normal_theta=,roll="
    )
    return [WarningCode.angles_assumed.notice(message)] if turning else []


def _sign_notices(roles: dict[str, Column], named: dict[str, str]) -> list[Notice]:
    """A calibration tool may store a channel's error, or the correction that cancels it."""
    unclear = [
        roles[role].label
        for role in ("insertion_gain", "insertion_phase")
        if role in roles and role not in named and "cal" in key_of(roles[role].name)
    ]
    message = (
        f"{listed(unclear)}: read as each channel's own insertion error, which the hardware takes "
        "out; if the file holds corrections, which are the negative of that, change their sign. A "
        "heading such as insertion_phase_deg or insertion_gain_db settles it"
    )
    return [WarningCode.calibration_sign_assumed.notice(message)] if unclear else []


def _passed_over(table: Table, roles: dict[str, Column], named: dict[str, str]) -> list[Notice]:
    """A heading such as `Z (yd)`, `y_meas` or `attenuation` must not be dropped quietly."""
    used = {column.position for column in roles.values()}
    left_out = [name for role in named if not named[role] for name in _PATTERNS[role]]
    left_out += [re.compile(key) for role, key in _EULER_ANGLES.items() if named.get(role) == ""]
    own = any(key_of(column.name) == "idealamplitude" for column in table.columns)
    placed = {*roles, *named, *("y" if "latitude" in roles else "")}
    notices, others = [], []
    for column in table.columns:
        key = key_of(column.name)
        if column.position in used or any(name.fullmatch(key) for name in left_out):
            continue
        parts = re.split(r"[\W_\d]+", column.heading[:200].casefold())
        if axis := next((a for a in "yz" if a in parts and a not in placed), None):
            message = (
                f"{column.label} was not read and {axis} is 0; columns={axis}={column.position} "
                "would use it"
            )
            notices.append(WarningCode.column_unused.notice(message))
        elif not (own and _OWN_SETTINGS.fullmatch(key)) and _holds_a_quantity(column):
            others.append(column.label)
    if others:
        message = (
            f"{listed(others)}: not read, and without effect on the antenna; columns=role=column "
            f"gives a column one of the roles {', '.join(_HEADINGS)}"
        )
        notices.append(WarningCode.column_unused.notice(message))
    return notices


def _holds_a_quantity(column: Column) -> bool:
    """Numbers that vary and are no serial numbers, any turn, or a state that varies."""
    key, distinct = key_of(column.name), list(dict.fromkeys(column.cells))
    values = {cell_number(cell) for cell in distinct[:: 1 + len(distinct) // 1000]}
    numbers = [value for value in values if value is not None]
    varies = len(values) > 1 or (not numbers and len(distinct) > 1)
    if _TURN_WORDS.search(key):
        return varies or any(numbers)
    if _STATE_WORDS.search(key) or (numbers and _QUANTITY_WORDS.search(key)):
        return varies
    if len(numbers) < max(2, len(values) - 1):
        return False
    # Serial numbers are whole, not negative, and do not go in steps of an angle.
    measured = any(value % 1 or value < 0 for value in numbers)
    return bool(column.unit or measured or not any(value % 15 for value in numbers))


def _by_position(table: Table, roles: dict[str, Column]) -> tuple[dict[str, Column], list[Notice]]:
    taken = {column.position for column in roles.values()}
    numeric = [
        column
        for column in table.columns
        if column.position not in taken
        and any(cell_number(cell) is not None for cell in column.cells[:50])
    ]
    sideways = [cell.casefold() for cell in table.columns[0].cells[:2]] == ["x", "y"]
    if sideways:
        raise fault(table.line_numbers[0], "x and y are rows; write one element to a row")
    if not 1 <= len(numeric) <= 3 or _starts_with_index(numeric):
        raise fault(
            table.line_numbers[0],
            f"the table has no header, and its {len(numeric)} columns of numbers are not plainly "
            f"x, y and z; name them by number, as in {COLUMNS_EXAMPLE}",
            "columns",
        )
    axes = dict(zip("xyz", numeric, strict=False))
    read = ", ".join(f"{column.label} as {axis}" for axis, column in axes.items())
    return roles | axes, [WarningCode.no_header.notice(f"the table has no header; read {read}")]


def _starts_with_index(columns: list[Column]) -> bool:
    first, *others = (column.numbers() for column in columns)
    counts = len(first) > 2 and first[0] in (0, 1) and (np.diff(first) == 1).all()
    return bool(counts and any(np.ptp(other) for other in others))
