"""Turning the whole antenna, with its command, changes no level, width or gain.

Routes whose request is tied to the axes, by a u-v region or a scan volume, have no turned twin.
"""

import re
from contextlib import suppress

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from beamwright.antenna.build import build_antenna
from beamwright.core.errors import InputError
from beamwright_schemas.antenna.antenna import Antenna
from tests.brute_force import direction
from tests.matrix.options import OPTIONS, antenna_with
from tests.properties.draws import assert_same, drawn_options, figures

BASE = {
    "array": {"type": "rectangular", "count_x": 5, "count_y": 4},
    "element": {"type": "cosine"},
    "frequency_hz": 1e10,
    "steer": {"theta_deg": 33, "phi_deg": 17},
}
# A square grid has no principal axes to be found by, and this one has a grating lobe.
WIDE = {"type": "rectangular", "count_x": 4, "count_y": 4, "spacing_x": 0.8, "spacing_y": 0.8}
# Embedded patterns are tied to the axes.
ALLOWED = [name for name in OPTIONS if name != "element=embedded"]
KEPT = ("element", "coupling", "length_unit", "frequency_hz", "operating_frequency_hz")
LEVEL = r"(?!.*estimate).*(_dbi|_dbw|sidelobe\.level_db|lobes#\d+\.level_db|product_db)"
WIDTH = r".*beamwidth\.\w+"
ONE_POINT = {"type": "cut", "theta_deg": {"start": 0, "stop": 0, "count": 1}}
REQUESTS = {
    "/v1/analysis": lambda antenna: {"antenna": antenna},
    "/v1/patterns": lambda antenna: {"antenna": antenna, "grid": ONE_POINT},
    "/v1/two-way": lambda antenna: {"transmit": antenna, "receive": antenna},
    "/v1/sweeps": lambda antenna: {"antenna": antenna, "directions": [antenna["steer"]]},
    "/v1/beamformers/beam-set": lambda antenna: {
        "antenna": antenna,
        "beams": [antenna["steer"]] * 2,
    },
    "/v1/budgets/antenna": lambda antenna: {"antenna": antenna, "power_w": 1},
    "/v1/budgets/radar": lambda antenna: {
        "transmit": {"antenna": antenna, "power_w": 1},
        "range_m": 1e4,
        "rcs_m2": 1,
    },
}


def angles_deg(vectors):
    x, y, z = np.transpose(vectors)
    return np.degrees(np.arctan2(np.hypot(x, y), z)), np.degrees(np.arctan2(y, x))


def turned(antenna, rotation):
    """The antenna element by element, turned. Subarrays leave only the weights they realize."""
    built = build_antenna(Antenna.model_validate(antenna))
    layout, elements = built.layout, built.feed.stages[-1]
    frames = rotation @ (
        np.tile(np.eye(3), (layout.count, 1, 1)) if layout.frames is None else layout.frames
    )
    positions, normals = layout.positions @ rotation.T * built.wavelength, frames[:, :, 2]
    theta_deg, phi_deg = angles_deg(normals)
    meridian, parallel = direction(theta_deg + 90, phi_deg), direction(90, phi_deg + 90)
    roll = np.arctan2(*(np.sum(frames[:, :, 0] * axis, axis=1) for axis in (parallel, meridian)))
    amplitude, turns, kept = elements.amplitude, elements.phase_turns, (*KEPT, "hardware")
    if "subarrays" in antenna:
        amplitude, kept = np.abs(built.weights), KEPT
        turns = np.angle(built.weights) / (2 * np.pi) + layout.positions @ built.commanded
    array = dict(zip("xyz", positions.T.tolist(), strict=True))
    array |= {f"normal_{axis}": v for axis, v in zip("xyz", normals.T.tolist(), strict=True)}
    steer = map(float, angles_deg(rotation @ built.commanded))
    return {name: antenna[name] for name in kept if name in antenna} | {
        "array": {"type": "custom", **array},
        "orientation": {"roll_deg": np.degrees(roll).tolist()},
        "weights": {
            "amplitude": amplitude.tolist(),
            "phase_deg": (360 * turns + 0 * amplitude).tolist(),
        },
        "steer": dict(zip(("theta_deg", "phi_deg"), steer, strict=True)),
    }


def has_own_normal(antenna):
    """The planes of other arrays' widths are tied to +z."""
    rank = build_antenna(Antenna.model_validate(antenna)).pattern.span.rank
    return rank == 2 or (rank == 1 and antenna["element"]["type"] != "isotropic")


def drawn_rotation(rng):
    """Any turn at all, or a very slight one."""
    rotation = Rotation.random(rng=rng)
    return (rotation if rng.random() < 0.75 else rotation**1e-4).as_matrix()


def check(client, path, seed):
    """On the first draw that the route accepts."""
    rng = np.random.default_rng([seed, *path.encode()])
    for _ in range(50):
        names = drawn_options(rng, ALLOWED)
        antenna = antenna_with(BASE | {"array": WIDE} if seed % 3 == 0 else BASE, names)
        with suppress(InputError):
            given = client.post(path, json=REQUESTS[path](turned(antenna, np.eye(3))))
            if given.status_code == 200:
                break
    other = client.post(path, json=REQUESTS[path](turned(antenna, drawn_rotation(rng))))
    assert other.status_code == given.status_code == 200, (names, other.text)
    wanted = f"{LEVEL}|{WIDTH}" if has_own_normal(antenna) else LEVEL
    first, second = (
        figures(reply.json(), re.compile(wanted).fullmatch) for reply in (given, other)
    )
    assert first
    assert_same(first, second, 0.01, names)


@pytest.mark.parametrize("path", REQUESTS)
@pytest.mark.parametrize("seed", range(4))
def test_turning_changes_no_figure(client, path, seed):
    check(client, path, seed)


def test_a_beam_steered_behind_a_turned_array_is_found_and_warned_of(client, post):
    check(client, "/v1/beamformers/beam-set", 515)
    rotation = Rotation.from_euler("y", -100, degrees=True).as_matrix()
    for theta_deg in (30, 150):
        antenna = turned(BASE | {"steer": {"theta_deg": theta_deg}}, rotation)
        warnings = post("/v1/analysis", {"antenna": antenna})["warnings"]
        assert any(each["code"] == "steered_behind" for each in warnings) == (theta_deg > 90)
