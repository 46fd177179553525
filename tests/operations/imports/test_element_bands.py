"""`frequencies=all` gives, at each of a file's frequencies, what an import of that one gives."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.antennas import codes
from tests.operations.imports import writers
from tests.operations.imports.results import components

BAND_HZ = (3e9, 1e9, 2e9)


def by_column(frequencies_hz=BAND_HZ, convert=lambda number, power: power / number):
    return "Freq [Hz],theta,phi,gain_dBi\n" + "".join(
        writers.row(hz, t, p, writers.db(convert(n, writers.directivity(t, p))), separator=",")
        for t, p, _, _ in writers.phi_fastest()
        for n, hz in enumerate(frequencies_hz, start=1)
    )


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (writers.ffd(BAND_HZ), {"incident_power_w": 0.5}),
        (writers.grd(gigahertz=(3, 1, 2)), {}),
        (by_column(), {}),
    ],
    ids=["ffd", "grd", "table"],
)
def test_the_band_holds_each_frequency(upload, text, options):
    result = upload("element", text, frequencies="all", frequency_hz=2.9e9, **options)
    element = result["element"]
    others = element.pop("other_frequencies")
    assert result == upload("element", text, frequency_hz=3e9, **options)
    assert [other["frequency_hz"] for other in others] == [1e9, 2e9]
    for other in others:
        alone = upload("element", text, frequency_hz=other["frequency_hz"], **options)["element"]
        assert element | other == alone


def test_the_gain_between_two_frequencies_follows_the_file(upload, post):
    """Half way between fields of 1 and 2 volts, at the power for which 1 V is a gain of 0.1."""
    power_w = 10 * 2 * np.pi / 376.7303134
    result = upload("element", writers.ffd((1e9, 2e9)), frequencies="all", incident_power_w=power_w)
    array = {"type": "linear", "count": 1}
    antenna = {"array": array, "element": result["element"], "frequency_hz": 1.5e9}
    analysis = post("/v1/analysis", {"antenna": antenna})
    loss_db = analysis["realized_gain_dbi"] - analysis["directivity_dbi"]
    assert loss_db == pytest.approx(writers.db(0.1 * 1.5**2), abs=0.005)


def test_a_file_of_one_pattern_needs_no_frequency(upload):
    element = upload("element", writers.cut(conical=True), frequencies="all")["element"]
    expected = writers.field(writers.THETA_DEG[:, None], writers.PHI_DEG)
    assert_allclose(components(element), expected, atol=1e-7)


def test_a_doubt_at_another_frequency_is_told_with_it(upload):
    text = by_column(convert=lambda number, power: power * (5 if number == 1 else 1))
    (warning,) = upload("element", text, frequencies="all")["warnings"]
    assert (warning["code"], warning["message"][:12]) == ("level_mismatch", "at 3e+09 Hz,")
    outside = upload("element", by_column(), frequencies="all", frequency_hz=4e9)
    assert codes(outside) == ["other_frequency"]


LATER = writers.ffe(theta_deg=writers.THETA_DEG[::2]).replace("2.00000000E+009", "3E+009")


@pytest.mark.parametrize(
    ("text", "clue"),
    [
        (writers.cut() * 2, "does not state"),
        (writers.ffd((2e9, 2e9)), "also that of line"),
        (writers.ffe() + LATER, "angles or components differ"),
    ],
    ids=["unstated", "twice", "two grids"],
)
def test_blocks_that_make_no_band_can_be_taken_singly(upload, rejected, text, clue):
    assert clue in rejected("element", text, frequencies="all")
    assert upload("element", text, block=2)["detected"]["block_count"] == 2


def test_two_quantities_in_one_band_are_settled_by_the_option(upload, rejected):
    text = writers.ffe() + writers.ffe("Directivity").replace("2.00000000E+009", "3E+009")
    assert rejected("element", text, frequencies="all").startswith("quantity: ")
    element = upload("element", text, frequencies="all", quantity="field")["element"]
    assert_allclose(components(element["other_frequencies"][0]), components(element), atol=1e-9)
