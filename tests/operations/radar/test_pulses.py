"""Pulses, against closed forms, sums over pairs and a filtered spectrum."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

from beamwright.antenna.build import build_antenna
from beamwright.core.radar.pulses import ChirpCopies, Copies
from beamwright_schemas.antenna.antenna import Antenna
from tests.matrix.options import antenna_with
from tests.operations.radar.antennas import KINDS, PANEL, codes, line
from tests.reference import assert_case, load_cases

PATH = "/v1/pulse-response"
CHIRP = {"type": "chirp", "duration_s": 2e-9, "bandwidth_hz": 3e9}
BURST = {"type": "rectangular", "duration_s": 3e-10}
_DELAYED = {"size_x": 2, "subarray_steering": "delay"}
FEEDS = {
    "switched lines": antenna_with(PANEL, ["hardware:switched_line", "off_frequency"]),
    "rounded delays": PANEL | {"hardware": {"delay_unit": {"bits": 3, "range": 2.5}}},
    "cables": PANEL | {"hardware": {"insertion": {"path": np.linspace(0, 3, 32).tolist()}}},
    "transform": PANEL | {"subarrays": _DELAYED | {"overlap": {"type": "transform"}}},
    "illumination": PANEL
    | {"operating_frequency_hz": 1.1e10}
    | {"subarrays": _DELAYED | {"overlap": {"type": "illumination", "x": [-0.2, 1, 1, 0.4]}}},
    "overlap without delays": antenna_with(PANEL, ["subarrays:illumination"]),
}


def losses(result):
    return result["energy_loss_db"], result["peak_loss_db"]


@pytest.mark.parametrize("case", load_cases("monopulse-pulses", "pulse_response"))
def test_reference(post, case):
    given = case["given"]
    antenna = line(given["count"], given["steer_deg"])
    result = post(PATH, {"antenna": antenna, "pulse": given["pulse"]})
    assert_case(case, result)
    assert losses(result["estimate"]) == pytest.approx(losses(result), abs=0.005)
    assert result["fill_time_s"] == pytest.approx(100 * np.sin(np.pi / 3) / 1e10)
    assert result["delay_spread_s"] == pytest.approx(99.5 * np.sin(np.pi / 3) / 1e10, rel=1e-6)


def test_delayed_subarrays_leave_the_loss_of_one(post):
    pulse = {"type": "chirp", "duration_s": 1e-5, "bandwidth_hz": 1e9}
    tiled = line(200, 60, subarrays={"size_x": 20, "subarray_steering": "delay"})
    whole, one, plain = (
        post(PATH, {"antenna": each, "pulse": pulse})
        for each in (tiled, line(20, 60), line(200, 60))
    )
    assert losses(whole) == pytest.approx(losses(one), abs=1e-5)
    assert losses(whole) == pytest.approx((0.849, 0.887), abs=0.003)
    assert losses(plain) == pytest.approx((9.48, 18.05), abs=0.01)
    for result in (whole, plain):
        assert losses(result["estimate"]) == pytest.approx(losses(result), abs=0.01)


@pytest.mark.parametrize("pulse", [CHIRP, BURST])
def test_ideal_delays_lose_nothing_at_any_carrier(post, pulse):
    subarrays = {"size_x": 4, "subarray_steering": "delay", "element_steering": "delay"}
    antenna = line(64, 50, subarrays=subarrays, operating_frequency_hz=1.2e10)
    result = post(PATH, {"antenna": antenna, "pulse": pulse})
    assert (*losses(result), *losses(result["estimate"])) == pytest.approx([0] * 4, abs=1e-5)


def test_a_long_pulse_loses_what_the_squint_does(post):
    antenna = line(32, 45, operating_frequency_hz=1.04e10)
    result = post(PATH, {"antenna": antenna, "pulse": BURST | {"duration_s": 1e-3}})
    half_step = np.pi / 2 * 0.04 * np.sin(np.pi / 4)
    loss_db = -20 * np.log10(np.sin(32 * half_step) / (32 * np.sin(half_step)))
    assert losses(result) == pytest.approx((loss_db, loss_db), abs=1e-4)


def test_without_steer_the_axis_is_the_peak_at_the_design_frequency(post):
    steered = line(16, 30, operating_frequency_hz=1.05e10)
    phased = steered | {"steer": None, "weights": {"phase_deg": [-90 * n for n in range(16)]}}
    first, second = (post(PATH, {"antenna": each, "pulse": CHIRP}) for each in (steered, phased))
    assert second["axis"]["u"] == pytest.approx(0.5, abs=1e-6)
    assert losses(second) == pytest.approx(losses(first), abs=1e-4)


def filtered(antenna, pulse, count=1 << 12):
    """Losses from the pulse's spectrum times the antenna's, with no notion of a path or a delay."""
    built = build_antenna(Antenna.model_validate(antenna))
    axis, ratio = built.commanded, built.frequency_ratio
    step_s = pulse["duration_s"] / (count // 4)
    times_s = (np.arange(count // 4) + 0.5) * step_s - pulse["duration_s"] / 2
    rate = pulse.get("bandwidth_hz", 0) / pulse["duration_s"]
    spectrum = np.abs(np.fft.fft(np.exp(1j * np.pi * rate * times_s**2), count)) ** 2
    ratios = np.append(ratio + np.fft.fftfreq(count, step_s) / 1e10, 1)[:, None]
    weights = replace(built, frequency_ratio=ratios).drive.weights
    paths = np.exp(2j * np.pi * (ratios - ratio) * (built.layout.positions @ axis))
    response = (weights * paths) @ built.radiation.responses(axis[None])[0]
    response = response[:-1] / np.linalg.norm(response[-1])
    energy = spectrum @ np.linalg.norm(response, axis=1) ** 2 / spectrum.sum()
    output = np.linalg.norm(np.fft.ifft(spectrum[:, None] * response, axis=0), axis=1)
    return -10 * np.log10(energy), -20 * np.log10(output.max() / spectrum.mean())


@pytest.mark.parametrize("name", KINDS | FEEDS)
@pytest.mark.parametrize("pulse", [CHIRP, BURST], ids=["chirp", "burst"])
def test_every_kind_of_antenna_agrees_with_its_spectrum(post, name, pulse):
    antenna = (KINDS | FEEDS)[name]
    result = post(PATH, {"antenna": antenna, "pulse": pulse})
    # The sampled spectrum lacks the pulse's far tails, which are worth this much.
    assert losses(result) == pytest.approx(filtered(antenna, pulse), abs=0.004)
    assert "outside_validity" not in codes(result)
    assert ("part_left_out" in codes(result)) == (name == "coupled")


@pytest.mark.parametrize(
    ("sweep", "spread"), [(0, 0.3), (0, 4), (1e-3, 2), (3, 0.5), (20, 3), (5000, 0.004)]
)
def test_copies_agree_with_sums_over_pairs(sweep, spread):
    rng = np.random.default_rng(int(sweep))
    fields = (rng.normal(size=(40, 3)) + 1j * rng.normal(size=(40, 3)) + 0.3) / 20
    delays = 7 + spread * rng.random(40)
    copies = ChirpCopies(fields, delays, sweep) if sweep else Copies(fields, delays)

    def output(times):
        lags = np.subtract.outer(times, delays)
        overlap = np.maximum(1 - np.abs(lags), 0)
        return overlap * np.sinc(sweep * lags * overlap) @ fields

    assert copies.energy() == pytest.approx(np.vdot(fields, output(delays)).real, rel=1e-5)
    times = np.linspace(delays.min() - copies.reach, delays.max() + copies.reach, 4001)
    levels = np.linalg.norm(output(times), axis=1)
    assert copies.compressed(times) == pytest.approx(levels, abs=1e-5)
    top = optimize.minimize_scalar(
        lambda shift: -np.linalg.norm(output(times[levels.argmax()] + shift)),
        bounds=(times[0] - times[1], times[1] - times[0]),
        options={"xatol": 1e-12},
    )
    assert copies.peak()[1] == pytest.approx(top.fun**2, rel=2e-5)
    times = 7 + np.concatenate([np.linspace(-0.1, 1.1, 100) * spread + end for end in (-0.5, 0.5)])
    lags = np.subtract.outer(times, delays)
    arrived = (np.exp(1j * np.pi * sweep * lags**2) * (np.abs(lags) <= 0.5)) @ fields
    assert copies.envelope(times) == pytest.approx(np.linalg.norm(arrived, axis=1), abs=1e-5)


def test_the_envelope_rises_as_the_elements_arrive(post):
    """The element nearest to the target is heard first, here 3/8 of a period early."""
    antenna = line(4, 30, weights={"amplitude": [1, 2, 3, 4]})
    times_s = [1e-10 * (-5 + periods) for periods in (-0.5, -0.25, 0, 0.25, 0.5)]
    body = {"antenna": antenna, "pulse": BURST | {"duration_s": 1e-9}, "times_s": times_s}
    assert post(PATH, body)["envelope"]["amplitude"] == pytest.approx([0, 0.4, 0.7, 0.9, 1])


def test_an_axis_beside_the_beam_draws_a_warning(post):
    antenna = line(16, weights={"phase_deg": [40 * n for n in range(16)]})
    assert codes(post(PATH, {"antenna": antenna, "pulse": CHIRP})) == ["axis_off_beam"]


def test_weights_that_the_delays_do_not_explain_draw_a_warning(post):
    """Delays of 1e11 wavelengths are beyond what the group delay can be read from."""
    hardware = {"delay_unit": {"bits": 2, "range": 1e12}, "codes": {"delay": [0, 1, 2, 3]}}
    body = {"antenna": line(4, 30, hardware=hardware), "pulse": BURST}
    assert "outside_validity" in codes(post(PATH, body))


_HUGE_OVERLAP = PANEL | {
    "array": {"type": "rectangular", "count_x": 256, "count_y": 256},
    "subarrays": _DELAYED | {"size_y": 2, "overlap": {"type": "transform"}},
}


@pytest.mark.parametrize(
    ("antenna", "pulse", "location"),
    [
        (line(8, frequency_hz=None), CHIRP, "antenna.frequency_hz"),
        (line(8, frequency_hz=10), BURST, "antenna.frequency_hz"),
        (line(8), BURST | {"duration_s": 1e-11}, "pulse.duration_s"),
        (line(8), CHIRP | {"bandwidth_hz": 2e10}, "pulse.bandwidth_hz"),
        (line(8, 20, taper={"type": "bayliss", "sidelobe_db": -25}), CHIRP, "antenna.steer"),
        (line(8, 150, element={"type": "cosine"}), CHIRP, "antenna.steer"),
        (_HUGE_OVERLAP, CHIRP, "antenna.subarrays.overlap"),
    ],
)
def test_refusals(refused, antenna, pulse, location):
    assert refused(PATH, {"antenna": antenna, "pulse": pulse})[0]["location"] == location


@pytest.mark.parametrize("pulse", [CHIRP, BURST])
def test_a_band_that_reaches_a_guides_cut_off_is_refused(refused, pulse):
    antenna = line(8, 20, feed={"type": "series", "line_length": 0.6, "cutoff_hz": 9e9})
    [error] = refused(PATH, {"antenna": antenna, "pulse": pulse})
    assert error["location"] == "antenna.feed.cutoff_hz"
    assert "below cut-off" in error["message"]


def test_a_feed_behind_overlapped_ports_keeps_their_delays(post):
    """A source so far away supplies every element alike."""
    overlap = {"type": "illumination", "x": [0.3, 0.7, 1, 1, 1, 1, 0.7, 0.3]}
    antenna = line(32, 50, subarrays=_DELAYED | {"size_x": 4, "overlap": overlap})
    plain, fed = (
        post(PATH, {"antenna": antenna | {"feed": feed}, "pulse": CHIRP})
        for feed in (None, {"type": "space", "z": -1e5, "power_exponent": 1})
    )
    assert losses(fed) == pytest.approx(losses(plain), abs=1e-4)
    between_ends_s = 1.5 * np.sin(np.radians(50)) / 1e10
    assert fed["estimate"]["fill_time_s"] == pytest.approx(between_ends_s, rel=1e-3, abs=0)
