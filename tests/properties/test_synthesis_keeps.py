"""A synthesis keeps what it was not asked to change, or says that it did not."""

import numpy as np
import pytest

from beamwright_schemas import Antenna
from tests.antennas import codes, excitation, line, panel
from tests.matrix.options import OPTIONS, antenna_with
from tests.matrix.routes import TARGETS
from tests.operations.synthesis.helpers import levels_db, mismatch_db, unit_field

DRAWS = 2
_STEER = {"theta_deg": 12}
_LINE, _PANEL = line(12, steer=_STEER), panel(4, steer=_STEER, element={"type": "cosine"})
# Behind subarrays, a narrower panel has too few ports for a beam and a null.
_WIDE = _PANEL | panel(8, 4)
_RING = {"array": {"type": "ring", "count": 12, "radius": 0.6}, "steer": {"theta_deg": 90}}
# Midway between the beam and its image for ports a wavelength apart, or a null would move both.
_NULL = {"theta_deg": -17}
_SECTOR = {"shape": {"type": "flat_top", "theta_min_deg": -3, "theta_max_deg": 27}}
ROUTES = {
    "adaptive": (_WIDE, {"interferers": [_NULL | {"inr_db": 100}]}),
    "codes": (_PANEL | {"hardware": {"phase_shifter": {"bits": 4}}}, {"effort": 0.02}),
    "convolution": (_PANEL, {"nulls": [_NULL]}),
    "elliott": (_LINE, {"left_db": [-30], "right_db": [-20]}),
    "failures": (_PANEL, {"failed": [5]}),
    "fourier": (_LINE, _SECTOR),
    "leaky-wave": (_LINE, {"load_fraction": 0.1}),
    "mask": (_PANEL, {"main_beam": {"radius_uv": 0.5}, "effort": 0.05}),
    "max-directivity": (_PANEL, {}),
    "nulls": (_WIDE, {"nulls": [_NULL]}),
    "orchard": (_LINE, {"sidelobe_db": -25}),
    "phase-modes": (_RING, {}),
    "schelkunoff": (_LINE, {"nulls": [_NULL]}),
    "series-feed": (_LINE, {"load_fraction": 0.1}),
    "thinning": (_PANEL, {"active_count": 12, "effort": 0.01}),
    "woodward-lawson": (_LINE, _SECTOR),
}
# What a method that sets weights replaces.
_ILLUMINATION = {"taper", "taper_mapping", "active_sector", "truncation", "weights"}
_POLARIZATIONS = ["element=patch", "element=crossed_dipole", "steer_polarization"]
_POOL = [
    *_POLARIZATIONS,
    *("orientation:sequential", "orientation:rolls", "orientation:roll", "element=embedded"),
    *("taper=taylor", "taper=hamming", "truncation=circular", "active_sector:following"),
    *("hardware:bits", "hardware:switched_line", "hardware:delay", "hardware:codes"),
    *("hardware:random_insertion", "subarrays:tiles", "coupling=s_matrix", "off_frequency"),
    "weights:explicit",
]


def _one_off(antenna, count):
    return antenna | {"weights": {"amplitude": [float(n != 2) for n in range(count)]}}


def _no_gain_control(antenna, count):
    insertion = {"gain_db": np.resize([0, -2.5, 1], count).tolist(), "correct_gain": False}
    return antenna | {"hardware": antenna.get("hardware", {}) | {"insertion": insertion}}


def _turned_patches(antenna, count):
    turned = {"element": {"type": "patch"}, "orientation": {"sequential_rotation": {}}}
    return antenna | turned


def drawn_antenna(base, rng):
    """Two or three options, of which one may come from outside the option matrix."""
    names = []
    while len(names) < 2:
        name = str(rng.choice(_POOL))
        if not any(OPTIONS[name].keys() & OPTIONS[other].keys() for other in names):
            names.append(name)
    antenna = antenna_with(base, names) | {"steer": base["steer"]}
    array = antenna["array"]
    count = array.get("count") or array["count_x"] * array["count_y"]
    extra = [None, _one_off, _no_gain_control, _turned_patches][rng.integers(4)]
    return extra(antenna, count) if extra else antenna


def _without(fields, names):
    return fields and {name: value for name, value in fields.items() if name not in names}


def _kept_fields(model):
    subarrays = _without(model["subarrays"], _ILLUMINATION)
    return _without(model, _ILLUMINATION) | {
        "hardware": _without(model["hardware"], {"codes"}),
        "subarrays": subarrays
        and subarrays | {"hardware": _without(subarrays["hardware"], {"codes"})},
    }


def check(post, route, antenna, result):
    sent = Antenna.model_validate(antenna).model_dump(mode="json")
    new, warned, analysis = result["antenna"], codes(result), result["analysis"]
    assert _kept_fields(new) == _kept_fields(sent)
    hardware = sent["hardware"] or {}
    if hardware.get("codes") and new["hardware"]["codes"] != hardware["codes"]:
        assert "codes_replaced" in warned

    untapered = _without(antenna, {"taper"})
    before, after = excitation(post, untapered)[1], excitation(post, new)[1]
    assert not after[before == 0].any() or "elements_switched_on" in warned
    assert not after[ROUTES[route][1].get("failed", [])].any()
    again = post("/v1/analysis", {"antenna": new})
    assert again["directivity_dbi"] == pytest.approx(analysis["directivity_dbi"], abs=1e-9)

    if not (hardware.get("phase_shifter") or hardware.get("delay_unit") or sent["subarrays"]):
        assert all(null["level_db"] < -90 for null in result.get("nulls", []))
        assert all(source["level_db"] < -90 for source in result.get("interferers", []))
    # These codes steer nowhere, and a shaped beam peaks anywhere.
    if hardware.get("codes") or "shape" in ROUTES[route][1]:
        return
    if route == "phase-modes":
        # It shapes the steered cone only, and the peak may lie off that.
        cone = [{"theta_deg": 90, "phi_deg": phi_deg} for phi_deg in range(0, 360, 30)]
        assert levels_db(post, new, cone).argmax() == 0
        return
    old = post("/v1/analysis", {"antenna": antenna})
    # Sequential rotation of elements without polarization cancels the beam that there is to keep.
    if route != "convolution" and old["pointing_error_deg"] < 10:
        allowed_deg = old["pointing_error_deg"] + old["beamwidth"]["scan_plane_deg"] / 4
        assert analysis["pointing_error_deg"] < allowed_deg
    if old["polarization"]:
        fields = (unit_field(post, each, antenna["steer"]) for each in (antenna, new))
        assert mismatch_db(*fields) < -15
        assert analysis["polarization"]["co_polar"] == old["polarization"]["co_polar"]


def run(client, post, route, seed, draws):
    rng, (base, body), done = np.random.default_rng([seed, *route.encode()]), ROUTES[route], 0
    for _ in range(10 * draws):
        antenna = drawn_antenna(base, rng)
        response = client.post(f"/v1/synthesis/{route}", json={"antenna": antenna, **body})
        if response.status_code == 422:
            continue
        assert response.status_code == 200, antenna
        try:
            check(post, route, antenna, response.json())
        except AssertionError as error:
            error.add_note(str(antenna)[:2000])
            raise
        if (done := done + 1) == draws:
            return
    pytest.fail(f"only {done} draws were accepted")


def test_every_synthesis_route_is_listed():
    paths = {target.path for target in TARGETS if target.path.startswith("/v1/synthesis/")}
    # A tiling replaces the feed itself, and has tests of its own for what it keeps.
    assert paths == {f"/v1/synthesis/{route}" for route in [*ROUTES, "tiling"]}


@pytest.mark.parametrize("route", ROUTES)
def test_a_synthesis_keeps_what_it_was_not_asked_to_change(route, client, post):
    run(client, post, route, seed=0, draws=DRAWS)
