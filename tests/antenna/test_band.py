"""Tables and networks at several frequencies, against the closed forms that they sample."""

import numpy as np
import pytest

from beamwright.antenna.build import build_antenna
from beamwright.antenna.tables import table_element
from beamwright.core.geometry.directions import from_theta_phi
from beamwright_schemas.antenna.antenna import Antenna
from tests.antennas import codes, line

THETA_DEG, PHI_DEG = np.arange(0.0, 91, 6), np.arange(0.0, 360, 10)
DESIGN_HZ, BAND_HZ = 10e9, [11e9, 9e9, 10e9]
PROBES_DEG = np.array([[0.0, 0], [24, 0], [48, 130], [36, 250]])


def source(frequency_hz, delay_s=0.0, centre=(0, 0, 0), exponent=2.0, angles=None):
    """An x-polarized cosⁿ field behind a line. Its centre is in design wavelengths."""
    theta_deg, phi_deg = angles or (THETA_DEG[:, None], PHI_DEG)
    path = from_theta_phi(theta_deg, phi_deg) @ centre * frequency_hz / DESIGN_HZ
    phase = np.exp(2j * np.pi * (path - frequency_hz * delay_s))
    field, phi = np.abs(np.cos(np.radians(theta_deg))) ** exponent * phase, np.radians(phi_deg)
    return np.stack([field * np.cos(phi), -field * np.sin(phi)], axis=-1)


def table(fields, band_hz=BAND_HZ, quantity="field", **options):
    model = table_element(THETA_DEG, PHI_DEG, fields, band_hz, quantity, **options)
    return model.model_dump(mode="json")


def built_at(frequency_hz, count=1, **parts):
    antenna = line(count, frequency_hz=DESIGN_HZ, operating_frequency_hz=frequency_hz, **parts)
    return build_antenna(Antenna.model_validate(antenna))


def co_polar(built):
    """Each port's field along theta at the probes, over cos phi."""
    theta, phi = np.radians(PROBES_DEG.T)
    along = np.stack([np.cos(theta) * np.cos(phi), np.cos(theta) * np.sin(phi), -np.sin(theta)], 1)
    fields = built.radiation.responses(from_theta_phi(*PROBES_DEG.T))
    return np.einsum("mnc,mc->mn", fields, along)


@pytest.mark.parametrize("frequency_hz", [9e9, 9.5e9, 10.2e9])
@pytest.mark.parametrize(
    ("delay_s", "centre"), [(0.45e-9, (0, 0, 0)), (0.0, (3, -2, 1.5)), (-0.3e-9, (0, 4, 2))]
)
def test_a_delay_and_a_phase_centre_are_followed_exactly(frequency_hz, delay_s, centre):
    built = built_at(frequency_hz, element=table([source(f, delay_s, centre) for f in BAND_HZ]))
    expected = source(frequency_hz, delay_s, centre, angles=tuple(PROBES_DEG.T))[:, 0]
    assert co_polar(built)[:, 0] == pytest.approx(expected, abs=1e-6)
    assert built.warnings == []


@pytest.mark.parametrize("origin", ["element", "array"])
def test_embedded_patterns_keep_their_phases_where_their_lines_differ(origin):
    # From one frequency to the next the ports turn by 140 to 210 degrees, across the half turn.
    delays_s, x = np.array([140, 165, 190, 210]) / 360e9, np.arange(4) / 2 - 0.75
    centres = np.outer(x, [1, 0, 0])
    patterns = [
        table([source(f, delay_s, centre * (origin == "array")) for f in BAND_HZ], design_hz=first)
        for delay_s, centre, first in zip(delays_s, centres, [9e9, 10e9, 11e9, 9e9], strict=True)
    ]
    element = {"type": "embedded", "patterns": patterns, "phase_origin": origin}
    built = built_at(10.4e9, 4, element=element)
    expected = np.stack(
        [
            source(10.4e9, *each, angles=tuple(PROBES_DEG.T))[:, 0]
            for each in zip(delays_s, centres, strict=True)
        ],
        axis=1,
    )
    fields = co_polar(built)
    assert fields / fields[0, 0] == pytest.approx(expected / expected[0, 0], abs=1e-6)
    assert built.warnings == []


@pytest.mark.parametrize("components", [1, 2])
def test_a_sweep_follows_the_gain_and_warns_beyond_the_band(post, components):
    def field(frequency_hz):
        exponent = frequency_hz / 2e9 - 3
        values = source(frequency_hz, 0.4e-9, exponent=exponent) * np.sqrt(4 * exponent + 2)
        return values if components == 2 else np.linalg.norm(values, axis=-1, keepdims=True)

    element = table([field(f) for f in BAND_HZ], quantity="realized_gain", form="float32")
    request = {"antenna": line(1, frequency_hz=DESIGN_HZ, element=element)}
    inside = post("/v1/sweeps", request | {"frequencies_hz": [9e9, 9.5e9, 11e9]})
    beyond = post("/v1/sweeps", request | {"frequencies_hz": [10e9, 12e9]})
    # The directivity of a field of cosⁿ is 4n + 2.
    points = inside["points"] + beyond["points"]
    gains_dbi = [point["analysis"]["realized_gain_dbi"] for point in points]
    assert gains_dbi == pytest.approx(10 * np.log10([8, 9, 12, 10, 12]), abs=0.02)
    assert "element_table_frequency" not in codes(inside)
    assert "element_table_frequency" in codes(beyond)


def test_a_sweep_over_scans_and_frequencies_keeps_its_order(post):
    request = {
        "antenna": line(4, frequency_hz=DESIGN_HZ),
        "directions": [{"u": 0.1}, {"u": 0.2}, {"u": 0.3}],
        "frequencies_hz": [11e9, 9e9],
    }
    peaks = [point["analysis"]["peak"]["u"] for point in post("/v1/sweeps", request)["points"]]
    assert peaks == pytest.approx(np.outer([0.1, 0.2, 0.3], [1 / 1.1, 1 / 0.9]).ravel(), abs=1e-6)


def test_the_bandwidth_ends_where_the_elements_gain_has_halved(post):
    fields = [level * source(f, 0.4e-9) for level, f in zip([1, 0.5, 2], BAND_HZ, strict=True)]
    antenna = line(4, 0.6, frequency_hz=DESIGN_HZ, element=table(fields, quantity="gain"))
    reply = post("/v1/design-rules/bandwidth", {"antenna": antenna, "fractional_bandwidth": 0.1})
    # From 2 at the centre, the field falls evenly to 0.5 and to 1 a tenth away.
    below, above = 0.1 * (2 - np.sqrt(2)) / np.array([1.5, 1])
    assert reply["fractional_bandwidth"]["measured"] == pytest.approx(below + above, rel=1e-4)
    losses_db = [point["gain_loss_db"]["measured"] for point in reply["points"]]
    assert losses_db == pytest.approx(20 * np.log10(2 / np.array([1.25, 1.5])), abs=1e-6)
    assert (reply["met"], reply["governed_by"]) == (False, "element")
    assert codes(reply) == ["target_not_reached"]


@pytest.mark.parametrize(
    ("route", "fields"),
    [
        ("design-rules/bandwidth", lambda band: {"fractional_bandwidth": band}),
        ("design-rules/subarrays", lambda band: {"fractional_bandwidth": band, "max_scan_deg": 9}),
        (
            "synthesis/nulls",
            lambda band: {"nulls": [{"u": 0.6}], "trough": {"fractional_bandwidth": band}},
        ),
        (
            "synthesis/adaptive",
            lambda band: {
                "interferers": [{"u": 0.6, "inr_db": 30, "frequency_hz": 1e10 * (1 + band / 2)}]
            },
        ),
    ],
)
def test_a_route_that_reaches_beyond_the_data_says_so(post, route, fields):
    coupling = network(lambda f: np.eye(8) * f / 1e11, BAND_HZ)
    antenna = line(8, frequency_hz=DESIGN_HZ, coupling=coupling)
    if "subarrays" in route:
        antenna["subarrays"] = {"size_x": 2}
    for band, warns in ((0.1, False), (0.3, True)):
        reply = post(f"/v1/{route}", {"antenna": antenna, **fields(band)})
        assert ("coupling_matrix_frequency" in codes(reply)) == warns


def test_tables_that_have_little_in_common_draw_a_warning():
    element = table([source(9e9, exponent=1), source(11e9, exponent=9)], [9e9, 11e9])
    assert [notice.code for notice in built_at(10e9, element=element).warnings] == ["band_coarse"]
    assert built_at(11e9, element=element).warnings == []


def network(law, band_hz, kind="s_matrix"):
    first, *others = (
        {"frequency_hz": f, "real": law(f).real.tolist(), "imag": law(f).imag.tolist()}
        for f in band_hz
    )
    return {"type": kind, **first, "other_frequencies": others}


@pytest.mark.parametrize("band_hz", [[9e9, 10e9], BAND_HZ])
def test_cables_of_unequal_length_do_not_dip_the_matrix(band_hz):
    bare = np.array([[0.3, 0.2j, -0.1], [0.2j, 0.25, 0.2j], [-0.1, 0.2j, 0.3]])

    def law(frequency_hz):
        cables = np.exp(-2j * np.pi * frequency_hz * np.array([0.11e-9, 0.04e-9, 0.08e-9]))
        return bare * np.outer(cables, cables)

    built = built_at(9.6e9, 3, coupling=network(law, band_hz))
    assert built.radiation.ports.scattering == pytest.approx(law(9.6e9), abs=1e-6)
    assert built.warnings == []


@pytest.mark.parametrize("kind", ["s_matrix", "z_matrix"])
def test_a_reflection_passes_through_its_resonance_and_not_round_it(kind):
    def law(frequency_hz):
        impedance = np.array([[50 + 10j * (frequency_hz - 9.5e9) / 1e9]])
        return impedance if kind == "z_matrix" else (impedance - 50) / (impedance + 50)

    ports = built_at(9.5e9, coupling=network(law, BAND_HZ, kind)).radiation.ports
    assert abs(ports.scattering[0, 0]) < 0.003  # 0.05 at both neighbours


def test_a_network_is_held_at_its_edge_with_a_warning():
    built = built_at(8e9, coupling=network(lambda f: np.array([[f / 1e11]]), BAND_HZ))
    assert built.radiation.ports.scattering[0, 0] == pytest.approx(0.09)
    assert [notice.code for notice in built.warnings] == ["coupling_matrix_frequency"]


def test_a_band_that_cannot_be_used_is_refused(refused):
    def refusal(count=1, **parts):
        (error,) = refused("/v1/analysis", {"antenna": line(count, **parts)})
        return f"{error['location']}: {error['message']}"

    element = table([source(f) for f in BAND_HZ])
    assert refusal(element=element).startswith("antenna.frequency_hz: ")
    assert "given twice" in refusal(element=element | {"frequency_hz": 9e9})
    assert "give the frequency_hz" in refusal(element=element | {"frequency_hz": None})
    power = {"frequency_hz": 9e9, "power_db": np.zeros((16, 36)).tolist()}
    assert "another kind" in refusal(element=element | {"other_frequencies": [power]})
    mixed = {"type": "embedded", "patterns": [element, element | {"other_frequencies": None}]}
    assert refusal(2, element=mixed, frequency_hz=1e10).startswith("antenna.element.patterns.1: ")
    grown = network(lambda f: np.zeros((1, 1) if f > 9e9 else (2, 2)), BAND_HZ)
    assert "has 2 ports" in refusal(coupling=grown, frequency_hz=1e10)
