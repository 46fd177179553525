"""MSI / Planet files: a gain, and the loss below it in a horizontal and a vertical cut.

Horizontal angles run clockwise seen from above, and vertical angles downwards from the horizon.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import cosdg

from beamwright.core.geometry.directions import (
    from_azimuth_elevation,
    from_theta_phi,
    to_azimuth_elevation,
)
from beamwright.core.types import Floats
from beamwright.formats.far_field.samples import Block, FarField, power_from_db
from beamwright.formats.numbers import (
    NUMBER,
    check_row_count,
    number_rows,
    to_count,
    to_frequency_hz,
    to_number,
)
from beamwright.formats.text import Line, fault, paced, quoted
from beamwright_schemas.base import Notice
from beamwright_schemas.imports import MsiBoresight
from beamwright_schemas.warning_codes import WarningCode

DIPOLE_GAIN_DBI = 2.15
MAX_LOSS_DB = 99.99
# Rows: right, up and ahead, seen from behind the antenna.
_FRAMES = {
    "z": np.array([[-1.0, 0, 0], [0, 1, 0], [0, 0, 1]]),
    "x": np.array([[0.0, -1, 0], [0, 0, 1], [1, 0, 0]]),
}
_KEYWORD = re.compile(r'[\s"]*+([a-z_]++)[\s,;:="]*+(.*)', re.IGNORECASE)
_GAIN = re.compile(rf"({NUMBER})[\s,;(\[]*+(db[id]?)?[)\]]?", re.IGNORECASE)
_CUT = re.compile(r'[\s"]*+(horizontal|vertical)(?:[\s,;"]++([0-9.]*+))?[\s,;"]*+', re.IGNORECASE)


@dataclass(frozen=True)
class Cut:
    angle_deg: Floats
    loss_db: Floats

    def at(self, angle_deg: ArrayLike) -> Floats:
        return np.asarray(
            np.interp(np.asarray(angle_deg), self.angle_deg, self.loss_db, period=360)
        )


def directions_of(
    horizontal_deg: ArrayLike, vertical_deg: ArrayLike, ahead: MsiBoresight
) -> Floats:
    seen_from_behind = from_azimuth_elevation(horizontal_deg, np.negative(vertical_deg))
    return np.asarray(seen_from_behind @ _FRAMES[ahead])


def angles_of(directions: Floats, ahead: MsiBoresight) -> tuple[Floats, Floats]:
    """The horizontal angle within ±180 degrees, and the vertical one within ±90."""
    horizontal_deg, up_deg = to_azimuth_elevation(directions @ _FRAMES[ahead].T)
    return horizontal_deg, -up_deg


def is_msi(lines: Sequence[Line]) -> bool:
    return any(_CUT.fullmatch(line.text) for line in lines[:100])


def read_msi(lines: Sequence[Line], ahead: MsiBoresight) -> list[Block]:
    keywords: dict[str, Line] = {}
    blocks: dict[str, tuple[Line, str, list[Line]]] = {}
    rows: list[Line] | None = None
    for line in paced(lines):
        if cut := _CUT.fullmatch(line.text):
            if cut[1].lower() in blocks:
                raise fault(line, f"a second {cut[1]} block; keep one antenna to a file")
            rows = []
            blocks[cut[1].lower()] = line, cut[2] or "360", rows
        elif keyword := _KEYWORD.match(line.text):
            keywords[keyword[1].lower()] = Line(line.number, keyword[2].strip(' \t,;"'))
        elif rows is not None:
            rows.append(line)
    cuts = {name: _cut(*block) for name, block in blocks.items()}
    if len(cuts) < 2:
        raise fault(lines[-1], "a HORIZONTAL and a VERTICAL block are needed; the file is cut off")
    frequency_hz, notices = _frequency(keywords.get("frequency"))
    read = partial(
        _pattern, cuts["horizontal"], cuts["vertical"], keywords.get("gain"), ahead, notices
    )
    return [Block(frequency_hz, lines[0].number, read)]


def _cut(heading: Line, count: str, rows: list[Line]) -> Cut:
    check_row_count(rows, to_count(to_number(count), heading, "the count"), heading)
    angle_deg, loss_db = number_rows(rows, 2, "an angle and a loss").T
    if loss_db.min() < -1:
        raise fault(
            rows[int(loss_db.argmin())],
            f"a loss of {loss_db.min():g} dB lies above GAIN; write losses as positive decibels",
        )
    around_deg = np.sort(angle_deg % 360)
    if np.diff(around_deg, append=around_deg[0] + 360).max() > 90:
        raise fault(heading, "the angles leave a gap of over 90 degrees; cover the whole turn")
    return Cut(angle_deg, loss_db)


def _frequency(line: Line | None) -> tuple[float | None, list[Notice]]:
    """Catalogues often give a band here."""
    if line is None or not line.text:
        return None, []
    if to_number(line.text) != 0 and re.fullmatch(rf"{NUMBER}\s*+([kmg]?hz)?", line.text.lower()):
        return to_frequency_hz(line.text, line, "mhz"), []
    message = f"FREQUENCY {quoted(line.text)} is not one frequency; frequency_hz can give it"
    return None, [WarningCode.frequency_unread.notice(message)]


def _gain_dbi(line: Line) -> tuple[float, str, list[Notice]]:
    parts = _GAIN.fullmatch(line.text)
    if parts is None or (gain := to_number(parts[1])) is None or abs(gain) > 150:
        raise fault(line, f"{quoted(line.text)} is not a gain; write one such as 17.5 dBi")
    unit = (parts[2] or "").lower()
    if unit == "dbi":
        return gain, "dBi", []
    message = "GAIN names neither dBi nor dBd, and was read as dBd, the format's default"
    return (
        gain + DIPOLE_GAIN_DBI,
        "dBd",
        [] if unit == "dbd" else [WarningCode.unit_assumed.notice(message)],
    )


def _pattern(
    horizontal: Cut, vertical: Cut, gain: Line | None, ahead: MsiBoresight, notices: list[Notice]
) -> FarField:
    gain_dbi, unit, assumed = _gain_dbi(gain) if gain else (0.0, None, [])
    step_deg = 0.5 if max(len(horizontal.loss_db), len(vertical.loss_db)) > 400 else 1.0
    theta_deg, phi_deg = np.arange(0, 180 + step_deg, step_deg), np.arange(0, 360, step_deg)
    directions = from_theta_phi(theta_deg[:, None], phi_deg)
    loss_db = _between_cuts(horizontal, vertical, *angles_of(directions, ahead))
    values = np.sqrt(power_from_db(gain_dbi - loss_db))[..., None] + 0j
    message = (
        "the file holds two cuts only, so the 3-D pattern between them, and any directivity "
        "from it, is approximate"
    )
    notices = [WarningCode.approximate_pattern.notice(message), *notices, *assumed]
    return FarField(theta_deg, phi_deg, values, "gain" if gain else "field", unit, notices)


def _between_cuts(horizontal: Cut, vertical: Cut, across_deg: Floats, down_deg: Floats) -> Floats:
    """The sum of both cuts' losses, each taken as passing through the peak.

    The horizontal share fades towards the poles, where it has no meaning, and the rear half of
    the vertical cut takes over behind the antenna, so that both cuts are met all the way round.
    """
    around_db = horizontal.at(across_deg) - horizontal.loss_db.min()
    main, rear = vertical.at(down_deg), vertical.at(180 - down_deg)
    # An antenna that faces backwards has its beam in the rear half of the vertical cut.
    peak_deg = _least_loss(horizontal, 180)
    tilt_deg = _least_loss(vertical, 90)
    if abs(peak_deg) > 90 and horizontal.at(0) - horizontal.loss_db.min() > 3:
        mirrored = Cut(180 - vertical.angle_deg, vertical.loss_db)
        if mirrored.at(rear_tilt_deg := _least_loss(mirrored, 90)) <= vertical.at(tilt_deg):
            main, rear, tilt_deg = rear, main, rear_tilt_deg
    elif horizontal.at(0) - horizontal.loss_db.min() < 1:
        peak_deg = 0
    fade = np.minimum(cosdg(down_deg) / max(float(cosdg(tilt_deg)), 1e-9), 1)
    summed_db = fade * around_db + main - vertical.loss_db.min()
    from_rear_deg = np.abs((across_deg - peak_deg) % 360 - 180)
    from_tilt_deg = np.abs(down_deg - tilt_deg)
    share = np.maximum(cosdg(from_rear_deg), 0) * from_tilt_deg
    share /= np.maximum(from_tilt_deg + from_rear_deg, 1e-6)
    return np.asarray((1 - share) * summed_db + share * (rear - vertical.loss_db.min()))


def _least_loss(cut: Cut, within_deg: float) -> float:
    """The angle of the least loss within ±within_deg; among equals, the one nearest 0."""
    angle_deg = np.append((cut.angle_deg + 180) % 360 - 180, 0)
    angle_deg = angle_deg[np.abs(angle_deg) <= within_deg]
    return float(angle_deg[np.lexsort((np.abs(angle_deg), cut.at(angle_deg)))[0]])


def write_msi(
    name: str,
    frequency_hz: float | None,
    gain_dbi: float,
    comment: str,
    horizontal: Cut,
    vertical: Cut,
) -> bytes:
    """`name` must be one line."""
    lines = [f"NAME {name}"]
    if frequency_hz is not None:
        lines.append(f"FREQUENCY {frequency_hz / 1e6:.12g}")
    lines += [f"GAIN {gain_dbi:.2f} dBi", f"COMMENT {comment}"]
    for heading, cut in (("HORIZONTAL", horizontal), ("VERTICAL", vertical)):
        lines.append(f"{heading} {len(cut.angle_deg)}")
        loss_db = np.clip(cut.loss_db, 0, MAX_LOSS_DB) + 0.0
        lines += map("{:g} {:.2f}".format, cut.angle_deg, loss_db)
    return "".join(f"{line}\r\n" for line in lines).encode()
