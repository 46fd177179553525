"""A beam table's header, as a C compiler reads it."""

import subprocess

import pytest

from tests.control_words import BANK_NAME, BOARD, NAME, assert_same_patterns

_STRICT = ["gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
_PRINTER = """
#include <stdio.h>
#include "table.h"
#include "table.h"

int main(void) {
    printf("%s%c%s%c%s%c", own_name, 0, own_bank0_name, 0, own_warnings[OWN_WARNING_COUNT - 1], 0);
    for (int beam = 0; beam < OWN_BEAM_COUNT; beam++)
        for (int chip = 0; chip < OWN_BANK0_CHIP_COUNT; chip++)
            for (int channel = 0; channel < OWN_BANK0_CHANNELS_PER_CHIP; channel++)
                for (int word = 0; word < OWN_BANK0_WORDS_PER_CHANNEL; word++)
                    printf("%lu ", (unsigned long) own_bank0_words[beam][chip][channel][word]);
    return own_bank0_chips[1] != 7 || own_bank0_sources[1][2] != -1 || own_theta_deg[1] < 40.99;
}
"""


@pytest.mark.parametrize(
    ("name", "prefix", "word_bits"),
    [(NAME, "beam_table_9_error", None), ("int", "int", 24), ("天线", "beam_table", 16)],
)
def test_the_compiled_words_give_the_pattern(client, post, tmp_path, name, prefix, word_bits):
    body = BOARD | {"wiring": BOARD["wiring"] | {"name": name, "word_bits": word_bits}}
    reply = client.post("/v1/beam-tables/h", json=body)
    assert reply.headers["content-disposition"] == 'attachment; filename="beam-tables.h"'
    (tmp_path / "table.h").write_bytes(reply.content)
    (tmp_path / "main.c").write_text(_PRINTER.replace("own", prefix).replace("OWN", prefix.upper()))
    # Alone, none of its constants is used.
    subprocess.run([*_STRICT, "-c", "-x", "c", "table.h"], cwd=tmp_path, check=True)
    subprocess.run([*_STRICT, "main.c", "-o", "main"], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "main"], capture_output=True, check=True).stdout
    *names, warning, words = printed.decode().split("\0")
    assert names == [name, BANK_NAME]
    assert warning.startswith("grating_lobe: ")
    assert_same_patterns(post, list(map(int, words.split())))
