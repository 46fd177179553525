"""Measured states, as analysers and spreadsheets write them."""

import numpy as np
import pytest

from tests.antennas import codes, line
from tests.operations.imports.exports import zipped
from tests.operations.imports.results import example
from tests.operations.imports.writers import workbook

SHIFTER_DEG = [0, -21, -45.5, -66, -91, -113.5, -134, -159, -178, -203.5, -224, -248, -271.5, -291]
SHIFTER_DEG += [-316, -338]
PHASES = -21.0 * np.arange(16)


def wrapped(phase_deg):
    return (phase_deg + 180) % 360 - 180


def two_port(gain_db, phase_deg, delay_ns=0.0, gigahertz=(2.0,)):
    rows = (
        f"{f} -20 0 {gain_db} {wrapped(phase_deg - 360 * f * delay_ns)} -50 7 -20 0\n"
        for f in gigahertz
    )
    return "# GHz S DB R 50\n" + "".join(rows)


def table(header, rows):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def test_the_example_zip(upload, rejected, post):
    data = example("shifter_states.zip")
    result = upload("states", data, frequency_hz=2.4e9)
    shifter = result["hardware"]["phase_shifter"]
    assert shifter["states_deg"] == pytest.approx(SHIFTER_DEG)
    assert np.take(shifter["states_gain_db"], [1, 2, 3, 15]) == pytest.approx(
        [-0.1, -0.3, -0.2, -0.8]
    )
    assert (result["holds"], result["warnings"]) == ("states", [])
    antenna = line(4, hardware=result["hardware"], steer={"theta_deg": 20})
    assert post("/v1/excitations", {"antenna": antenna})["codes"]["phase"] == [12, 15, 1, 4]
    higher = upload("states", data, frequency_hz=2.5e9)["hardware"]["phase_shifter"]["states_deg"]
    assert higher == pytest.approx(np.multiply(SHIFTER_DEG, 25 / 24), abs=1e-3)
    assert rejected("states", data).startswith("frequency_hz")


def test_the_example_table_and_its_workbook(upload):
    text = example("attenuator_states.csv").decode()
    header, *rows = (row.split(",") for row in text.split())
    for content in (text, workbook([header, *([float(cell) for cell in row] for row in rows)])):
        attenuator = upload("states", content)["hardware"]["attenuator"]
        assert attenuator["states_db"] == [0, 2.1, 3.9, 6.2, 7.9, 10.1, 12, 14.4]
        assert attenuator["states_phase_deg"] == [0, 1, 2.5, 4, 5, 7.5, 9, 12]


@pytest.mark.parametrize(
    "name",
    ["s{}", "run 2/PS_{:04b}", "0x{:02X}", "state_{:X}", "pe44820_state{:02}_2.4GHz", "{}_25C"],
)
def test_codes_in_file_names(upload, name):
    files = {f"{name.format(c)}.S2P": two_port(-3, 150 + PHASES[c]) for c in range(16)}
    found = upload("states", zipped(files))["hardware"]["phase_shifter"]["states_deg"]
    assert found == pytest.approx(PHASES)


@pytest.mark.parametrize(
    ("header", "code", "sign"),
    [
        ("State,S21 (dB),S21 (deg)", "{}", 1),
        ('Code (hex),"dB(S(2,1))","ang_deg(S(2,1))"', "{:X}", 1),
        ("Control word,S21 Log Mag,S21 Phase", "{:04b}", 1),
        ("phase_code,Gain [dB],Phase lag [°]", "0x{:02x}", -1),
        ("PhaseState,MagnitudeDb,Measured phase shift in degrees", "{:b}", 1),
    ],
)
def test_codes_and_headings_in_tables(upload, header, code, sign):
    order = np.random.default_rng(0).permutation(16)
    rows = [(code.format(c), -3 - c / 20, sign * wrapped(40 + PHASES[c])) for c in order]
    result = upload("states", table(header, rows))
    assert result["hardware"]["phase_shifter"]["states_deg"] == pytest.approx(PHASES)
    assert result["hardware"]["phase_shifter"]["states_gain_db"][15] == -0.75
    assert result["warnings"] == []


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        ("code,S21_dB\n0,-1\n1,-5", False),
        ("code,loss_db\n0,1\n1,5", False),
        ("code,attenuation_db\n0,-1\n1,-5", True),
        ("state,loss_db\n1,1\n2,5", True),
        (
            "code,binary code,f (MHz),att (dB)\n0,00,900,1\n0,00,2000,1\n1,01,900,3\n1,01,2000,5",
            False,
        ),
        ("code,loss_db 900 MHz,loss_db 2 GHz\n0,1,1\n1,3,5", False),
    ],
)
def test_an_attenuator_in_any_sign(upload, text, warned):
    result = upload("states", text, frequency_hz=2e9)
    assert result["hardware"]["attenuator"]["states_db"] == [0, 4]
    assert bool(result["warnings"]) == warned


CHANNELS = np.array([[10, 95, 192, 281], [-30, 64, 148, 243], [170, 262, 349, 436]])
_LONG = [(n, c, wrapped(CHANNELS[n, c])) for c in range(4) for n in range(3)]


@pytest.mark.parametrize(
    "content",
    [
        table("channel,code,phase_deg", _LONG),
        table("state,CH1,CH2,CH3", [(c, *row) for c, row in enumerate(CHANNELS.T)]),
        table("code,phase_0_deg,phase_1_deg,phase_2_deg", np.c_[0:4, CHANNELS.T]),
        table("Element,0,1,2,3", [(f"el{n}", *row) for n, row in enumerate(CHANNELS, 1)]),
        zipped({f"ch{n + 1}/state_{c}.s2p": two_port(-3, phase) for n, c, phase in _LONG}),
        zipped({f"ch{n}_{c:02b}.s2p": two_port(-3, phase) for n, c, phase in _LONG}),
    ],
    ids=range(6),
)
def test_a_table_for_each_channel_keeps_their_differences(upload, post, content):
    hardware = upload("states", content)["hardware"] | {"codes": {"phase": [1, 3, 2]}}
    phase_deg = post("/v1/excitations", {"antenna": line(3, hardware=hardware)})["realized"]
    left = wrapped(phase_deg["phase_deg"] - CHANNELS[[0, 1, 2], [1, 3, 2]])
    assert left == pytest.approx([-10] * 3)


_PAIRS = [(a, p, -2 - 3 * a - p / 10, 20 + 88 * p + 4 * a) for p in range(4) for a in range(2)]


@pytest.mark.parametrize(
    "content",
    [
        table("att_code,phase_code,gain_db,phase_deg", _PAIRS),
        zipped({f"ph{p}_att{a}.s2p": two_port(gain, phase) for a, p, gain, phase in _PAIRS}),
    ],
    ids=["table", "zip"],
)
def test_joint_states(upload, content):
    joint = upload("states", content)["hardware"]["joint_states"]
    assert np.allclose(joint["gain_db"], [[0, -0.1, -0.2, -0.3], [-3, -3.1, -3.2, -3.3]])
    assert np.allclose(joint["phase_deg"], [[0, 88, 176, 264], [4, 92, 180, 268]])


def test_delay_states(upload):
    delays_ns, band = np.array([0, 0.41, 0.79, 1.23]), np.arange(19, 22) / 10
    text = table("code,delay (ns),loss_db", [(c, 2 + t, 1 + c) for c, t in enumerate(delays_ns)])
    files = {f"{c}.s2p": two_port(-1 - c, 30, 2 + t, band) for c, t in enumerate(delays_ns)}
    result = upload("states", text, length_unit="mm")
    assert result["hardware"]["delay_unit"]["states"] == pytest.approx(delays_ns * 299.792458)
    result = upload("states", zipped(files), part="delay_unit", frequency_hz=2e9)
    unit = result["hardware"]["delay_unit"]
    assert unit["states"] == pytest.approx(2 * delays_ns)
    assert (unit["bits"], result["length_unit"]) == (2, "wavelength")
    assert unit["states_gain_db"] == pytest.approx([0, -1, -2, -3])


@pytest.mark.parametrize(
    ("header", "options", "sign", "warned"),
    [
        ("gain_error_db,phase_error_deg", {}, 1, False),
        ("insertion_gain_db,insertion_phase_deg", {}, 1, False),
        ("Gain correction (dB),Phase correction (deg)", {}, -1, False),
        ("cal_gain_db,cal_phase", {}, 1, True),
        ("gain_db,phase_deg", {}, 1, True),
        ("gain_db,phase_corr", {}, -1, True),
        ("cal_gain_db,cal_phase", {"holds": "corrections"}, -1, False),
    ],
)
def test_errors_and_corrections(upload, header, options, sign, warned):
    result = upload("states", f"channel,{header}\n2,-0.5,-20\n1,1,35\n", **options)
    insertion = result["hardware"]["insertion"]
    assert insertion["gain_db"] == [sign, -0.5 * sign]
    assert insertion["phase_deg"] == [35 * sign, -20 * sign]
    assert result["holds"] == "errors"
    assert result["detected"]["holds"] == ("errors" if sign > 0 else "corrections")
    assert ("calibration_sign_assumed" in codes(result)) == warned


def _zip(*names):
    return zipped({f"{name}.s2p": two_port(-3, 90 * n) for n, name in enumerate(names)})


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (_zip("s_0", "s_1", "s_3"), "code 2 is missing"),
        (_zip("s_1", "s_2", "s_3"), "code 0 is missing"),
        (_zip("s_0", "s_1", "s_01"), "code 1 was given already"),
        (_zip("s_0", "s_1", "thru"), "'thru.s2p' has no code"),
        (zipped({"states.csv": "code,phase\n0,0\n1,90"}), "no Touchstone"),
        ("code,phase\n0,0\n1,90\n1,92\n2,180", "line 4: code 1 was given already by line 3"),
        ("code,phase\n0,0\n22.5,20\n45,47", "'22.5' is no code"),
        ("code,phase\n0,0\n1,3.1", "angle_unit"),
        ("code,magnitude\n0,0.9\n1,0.5", "gain_scale"),
        ("code,phase_error_deg\n0,0\n1,8", "no column of measured phase"),
        ("code,phase_correction\n0,0\n1,80", "no corrections"),
        ("code,freq,phase\n0,2.4,0\n1,2.4,80", "no unit of frequency"),
        ("code,delay_ps\n0,0\n1,80", "length_unit"),
        ("code,phase,delay_ps\n0,0,0\n1,80,9", "part: "),
        ("ch,gain_error_db,phase_correction\n0,0,0\n1,1,80", "holds: "),
        ("ch,code,phase\n0,0,0\n0,1,90\n1,0,5", "channel 1, code 1 is missing"),
    ],
    ids=range(16),
)
def test_doubtful_files_are_refused(rejected, content, said):
    assert said in rejected("states", content)


@pytest.mark.parametrize(
    ("name", "warned"),
    [("{0}_{1:g}deg", False), ("state{0}_ph{1:.0f}deg", False), ("PS2_{1:g} deg", True)],
)
def test_a_setting_in_a_name_is_no_code(upload, name, warned):
    files = {f"{name.format(c, 22.5 * c)}.s2p": two_port(-3, PHASES[c]) for c in range(16)}
    result = upload("states", zipped(files))
    assert result["hardware"]["phase_shifter"]["states_deg"] == pytest.approx(PHASES)
    assert codes(result) == ["states_assumed"] * warned


@pytest.mark.parametrize("settings", [(0, 1, 10, 11), (0, 0.5, 1, 2, 4, 8, 16, 31.5)])
def test_the_major_states_are_not_the_whole_part(rejected, settings):
    files = {f"att_{each}dB.s2p": two_port(-1 - each, 0) for each in settings}
    assert "uneven steps" in rejected("states", zipped(files))


def test_two_counts_in_a_name_are_warned_of_if_they_disagree(upload):
    for runs, expected in [((2, 0, 3, 1), ["states_assumed"]), ((0, 1, 2, 3), [])]:
        files = {f"dut{c}_run{run}.s2p": two_port(-3, PHASES[c]) for c, run in enumerate(runs)}
        assert codes(upload("states", zipped(files))) == expected


def test_a_delay_in_degrees_lags(upload):
    result = upload("states", table("code,Delay (deg)", enumerate([0, 90, 180, 270])))
    assert result["hardware"]["phase_shifter"]["states_deg"] == [0, -90, -180, -270]


def test_a_negative_error_of_attenuation_is_a_gain(upload):
    result = upload("states", table("ch,atten_error_db", enumerate([0, -0.5, -1])))
    assert result["hardware"]["insertion"]["gain_db"] == [0, 0.5, 1]


def test_a_part_at_odds_with_the_name_of_its_codes_is_warned_of(upload):
    text = table("att_code,atten_db,phase_deg", [(c, c / 4, 3 * c) for c in range(4)])
    assert codes(upload("states", text)) == ["states_assumed"]
    assert codes(upload("states", text, part="attenuator")) == []
