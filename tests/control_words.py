"""An invented board, and readers of its beam tables written from the manual."""

import csv
import io
import json
import struct
import zlib

import numpy as np

# Each would break out of a formula, a comment, a string or an identifier.
NAME = '9 */ "??/\n#error é\\'
BANK_NAME = '=cmd|"a",\r\n*/ %s??)'
PHASE_WORDS = [[(37 * code + 5) % 256, 255 - 11 * code] for code in range(16)]
GAIN_WORDS = [[200 - 9 * code] for code in range(8)]
OFF, UNUSED = [0, 0, 1], [0, 0, 2]
CHIP, CHANNEL = [7, 7, 7, 2, 2, 2, 2], [3, 0, 1, 2, 3, 1, 0]
BOARD = {
    "antenna": {
        "array": {"type": "linear", "count": 7, "spacing": 0.7},
        "weights": {"amplitude": [0.4, 0.7, 0.9, 1, 0, 0.7, 0.4]},
        "hardware": {"phase_shifter": {"bits": 4}, "attenuator": {"bits": 3, "range_db": 14}},
    },
    "beams": [{"theta_deg": -13}, {"theta_deg": 41}],
    "wiring": {
        "name": NAME,
        "banks": [
            {
                "name": BANK_NAME,
                "chip": CHIP,
                "channel": CHANNEL,
                "tables": [
                    {"code": "phase", "words": PHASE_WORDS},
                    {"code": "attenuator", "words": GAIN_WORDS},
                ],
                "off_words": OFF,
                "unused_words": UNUSED,
            }
        ],
    },
}


def read_binary(data):
    """The description, and the words as (beams, words)."""
    order, name = {b"L": ("<", "little"), b"B": (">", "big")}[data[4:5]]
    version, size, warnings, beams, width, length, start = struct.unpack_from(
        f"{order}3B4I", data, 5
    )
    assert (data[:4], version, start % 8) == (b"BWBT", 1, 0)
    assert len(data) == start + beams * width * size + 4
    assert int.from_bytes(data[-4:], name) == zlib.crc32(data[:-4])
    description = json.loads(data[24 : 24 + length])
    assert len(description["warnings"]) == warnings
    words = [int.from_bytes(data[at : at + size], name) for at in range(start, len(data) - 4, size)]
    return description, np.reshape(words, (beams, width))


def read_csv(text):
    """The words' headings, the warnings, and the words."""
    headings, *rows = csv.reader(io.StringIO(text, newline=""))
    first = headings.index("warnings") + 1
    return headings[first:], rows[0][first - 1], np.array([row[first:] for row in rows], dtype=int)


def assert_same_patterns(post, words):
    """Loaded with these words, the board radiates what the service predicts for each beam."""
    theta_deg = np.linspace(-90, 90, 61)
    grid = {"type": "cut", "theta_deg": {"start": -90, "stop": 90, "count": 61}}
    for chips, steer in zip(np.reshape(words, (-1, 2, 4, 3)).tolist(), BOARD["beams"], strict=True):
        assert chips[1][2] == UNUSED
        loaded = [chips[chip == 7][channel] for chip, channel in zip(CHIP, CHANNEL, strict=True)]
        assert [own == OFF for own in loaded] == [n == 4 for n in range(7)]
        weights = [
            0
            if own == OFF
            else 10 ** (-GAIN_WORDS.index(own[2:]) / 10)
            * np.exp(1j * np.pi / 8 * PHASE_WORDS.index(own[:2]))
            for own in loaded
        ]
        paths = np.outer(np.sin(np.radians(theta_deg)), 0.7 * np.arange(7))
        field = np.abs(np.exp(2j * np.pi * paths) @ weights)
        body = {"antenna": BOARD["antenna"] | {"steer": steer}, "grid": grid}
        predicted = 10 ** (np.ravel(post("/v1/patterns", body)["power_db"]) / 20)
        # Samples are rounded to 1e-4 dB.
        np.testing.assert_allclose(field / field.max(), predicted / predicted.max(), atol=2e-5)
