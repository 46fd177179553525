"""Beam tables as a controller's words. tests/system compiles the C header."""

import json

import numpy as np
import pytest

from beamwright.cli import main
from tests.control_words import BANK_NAME, BOARD, NAME, assert_same_patterns, read_binary, read_csv
from tests.reference import load_cases

PATH = "/v1/beam-tables"
BANK = BOARD["wiring"]["banks"][0]


def wired(**changes):
    return BOARD | {"wiring": BOARD["wiring"] | changes}


def codes_of(table):
    return [notice["code"] for notice in table["warnings"]]


@pytest.mark.parametrize("byte_order", ["little", "big"])
@pytest.mark.parametrize("word_bits", [None, 16, 24, 32])
def test_the_binary_gives_the_pattern(client, post, byte_order, word_bits):
    reply = client.post(f"{PATH}/bin", json=wired(byte_order=byte_order, word_bits=word_bits))
    description, words = read_binary(reply.content)
    assert reply.content[6] * 8 == (word_bits or 8)
    assert reply.headers["content-disposition"] == 'attachment; filename="beam-tables.bin"'
    assert (description["name"], description["banks"][0]["name"]) == (NAME, BANK_NAME)
    assert description["banks"][0]["sources"] == [6, 5, 3, 4, 1, 2, -1, 0]
    assert codes_of(description) == ["grating_lobe"]
    assert_same_patterns(post, words)


def test_the_csv_and_the_json_give_the_pattern(client, post):
    headings, warnings, words = read_csv(client.post(f"{PATH}/csv", json=BOARD).text)
    assert headings[4] == f"'{BANK_NAME}_chip2_channel1_word1"
    assert warnings.startswith("grating_lobe: ")
    assert_same_patterns(post, words)
    assert [beam["words"] for beam in post(PATH, BOARD)["beams"]] == words.tolist()


@pytest.mark.parametrize("form", ["csv", "h", "bin"])
def test_the_command_line_writes_the_file(client, tmp_path, form):
    (tmp_path / "in.json").write_text(json.dumps(BOARD))
    assert not main(
        ["run", f"beam-tables/{form}", str(tmp_path / "in.json"), "-o", str(tmp_path / "out")]
    )
    assert (tmp_path / "out").read_bytes() == client.post(f"{PATH}/{form}", json=BOARD).content


def test_a_pair_of_codes_selects_one_row(post):
    rows = [[1000 * attenuator + phase] for attenuator in range(8) for phase in range(16)]
    table = post(PATH, wired(banks=[{"tables": [{"code": "attenuator_and_phase", "words": rows}]}]))
    for beam in table["beams"]:
        codes = beam["codes"]
        assert beam["words"] == (1000 * np.array(codes["attenuator"]) + codes["phase"]).tolist()
    assert "channel_left_on" in codes_of(table)


def test_ports_and_delays_have_their_own_banks(client, post):
    delayed = {"subarray_steering": "delay", "hardware": {"delay_unit": {"bits": 9, "range": 4}}}
    antenna = {
        "array": {"type": "linear", "count": 8},
        "hardware": {"phase_shifter": {"bits": 5}},
        "subarrays": {"size_x": 2} | delayed,
    }
    body = {"antenna": antenna, "beams": [{"theta_deg": 50}]}
    ports = {"level": "ports", "chip": [1, 1, 0, 0], "channel": [1, 0, 1, 0]}
    table = post(PATH, body | {"wiring": {"banks": [ports, {"channels_per_chip": 4}]}})
    beam = table["beams"][0]
    assert beam["words"] == beam["port_codes"]["delay"][::-1] + beam["codes"]["phase"]
    assert [bank["first_word"] for bank in table["banks"]] == [0, 4]
    assert not table["warnings"]
    assert codes_of(post(PATH, body | {"wiring": {"banks": [ports]}})) == ["part_left_out"]
    plain = read_binary(client.post(f"{PATH}/bin", json=body).content)[1]
    assert plain.tolist() == [beam["codes"]["phase"] + beam["port_codes"]["delay"]]


def test_off_words_switch_a_moving_sector(post):
    antenna = {
        "array": {"type": "ring", "count": 8, "facing": "outward"},
        "element": {"type": "cosine"},
        "active_sector": {"width_deg": 100},
        "hardware": {"phase_shifter": {"bits": 4}},
    }
    beams = [{"theta_deg": 90, "phi_deg": phi_deg} for phi_deg in (0, 90)]
    table = post(
        PATH, {"antenna": antenna, "beams": beams, "wiring": {"banks": [{"off_words": [99]}]}}
    )
    on = [np.flatnonzero(np.array(beam["words"]) != 99).tolist() for beam in table["beams"]]
    assert on == [[0, 1, 7], [1, 2, 3]]
    assert "part_left_out" not in codes_of(table)


@pytest.mark.parametrize(
    ("changes", "location"),
    [
        ({"channel": [3, 0, 1, 2, 3, 1, 2]}, ".channel.6"),
        ({"chip": [0], "channel": [0]}, ".chip"),
        ({"channel": None}, ""),
        ({"channels_per_chip": 3}, ".channel.0"),
        ({"channel": [3, 0, 1, 2, 3, 1, 2**31 - 1]}, ".channel"),
        ({"off_words": None, "unused_words": None}, ".unused_words"),
        ({"off_words": [0]}, ".off_words"),
        ({"level": "ports"}, ".level"),
        ({"tables": [{"code": "delay"}]}, ".tables.0.code"),
        ({"tables": [{"code": "phase", "words": [[0], [1]]}]}, ".tables.0.words"),
    ],
)
def test_a_wrong_bank_is_refused(refused, changes, location):
    body = wired(banks=[BANK | changes])
    assert refused(f"{PATH}/h", body)[0]["location"] == f"wiring.banks.0{location}"


def test_a_word_is_never_cut_short(refused):
    body = wired(word_bits=8, banks=[BANK | {"off_words": [0, 0, 256]}])
    assert refused(f"{PATH}/bin", body)[0]["location"] == "wiring.word_bits"


@pytest.mark.parametrize("case", load_cases("states", "controller"))
def test_the_reference_element_and_the_phase_sign_reach_the_words(post, case):
    given, expect = case["given"], case["expect"]
    chip, channel = np.transpose(given["chip_and_channel"]).tolist()
    table = {"code": "phase", "words": [[4 * code + 1] for code in range(64)]}

    def words(sign):
        hardware = {"phase_shifter": {"bits": 6, "phase_sign": sign}, "reference_element": 0}
        body = {
            "antenna": {
                "array": {"type": "linear", "count": 4, "spacing": 2},
                "hardware": hardware,
            },
            "beams": [{"theta_deg": given["theta_deg"]}],
            "wiring": {"banks": [{"chip": chip, "channel": channel, "tables": [table]}]},
        }
        return post(PATH, body)["beams"][0]["words"]

    assert words("leading") == np.ravel(expect["leading_words_by_chip"]).tolist()
    assert words("lagging") == [4 * expect["lagging_codes"][n] + 1 for n in (2, 3, 1, 0)]


@pytest.mark.parametrize("search", [None, {"method": "quick"}])
def test_the_words_of_a_measured_joint_part_give_the_weights(post, search):
    rng = np.random.default_rng(1)
    gain_db = -2.0 * np.arange(5)[:, None] + rng.uniform(-0.5, 0.5, (5, 8))
    phase_deg = 45.0 * np.arange(8) + rng.uniform(-9, 9, (5, 8))
    states = {"gain_db": gain_db.tolist(), "phase_deg": phase_deg.tolist(), "phase_sign": "lagging"}
    stuck = [{"channel": 3, "bit": 0, "value": 1}]
    antenna = {
        "array": {"type": "linear", "count": 16},
        "taper": {"type": "taylor", "sidelobe_db": -25},
        "hardware": {"joint_states": states, "reference_element": 2, "stuck_bits": stuck},
    }
    body = {"antenna": antenna, "beams": [{"u": 0.31}, {"u": -0.6}], "code_search": search}
    wiring = {"banks": [{"tables": [{"code": "attenuator_and_phase"}]}]}
    gains = (10 ** (gain_db / 20) * np.exp(-1j * np.radians(phase_deg))).ravel()
    for beam in post(PATH, body | {"wiring": wiring, "include_weights": True})["beams"]:
        loaded, weights = gains[beam["words"]], beam["weights"]
        assert beam["words"][3] % 2 == 1
        expected = weights["amplitude"] * np.exp(1j * np.radians(weights["phase_deg"]))
        np.testing.assert_allclose(loaded / np.abs(loaded).max(), expected, atol=1e-9)
