"""Which point the phases of embedded patterns refer to."""

from pathlib import Path

import numpy as np
import pytest

from tests.antenna.test_band import source, table
from tests.antennas import codes, line

FILES = Path(__file__).parents[2] / "reference" / "files" / "element_origin"


def test_an_hfss_pattern_refers_to_its_own_element(upload, post):
    layout = upload("layout", (FILES / "elements.txt").read_bytes(), length_unit="m")
    pattern = upload("element", (FILES / "port.ffd").read_bytes())["element"]

    def analysis(origin, **fields):
        element = {"type": "embedded", "patterns": [pattern] * 8, "phase_origin": origin}
        antenna = {"array": layout["array"], "length_unit": "m", "frequency_hz": 1e10}
        return post("/v1/analysis", {"antenna": antenna | {"element": element} | fields})

    broadside, steered = analysis("element"), analysis("element", steer={"theta_deg": 20})
    assert broadside["directivity_dbi"] == pytest.approx(16.549, abs=0.005)
    assert steered["directivity_dbi"] == pytest.approx(16.529, abs=0.005)
    assert steered["peak"]["theta_deg"] == pytest.approx(19.14, abs=0.02)
    assert codes(broadside) == []
    (notice,) = (n for n in analysis("array")["warnings"] if n["code"].startswith("phase_origin"))
    assert notice["code"] == "phase_origin_contradicted"
    assert "set phase_origin to element" in notice["message"]


@pytest.mark.parametrize("count", [2, 12])
@pytest.mark.parametrize("origin", ["element", "array"])
def test_patterns_about_the_arrays_origin_contradict_the_other(post, count, origin):
    centres = np.outer(np.arange(count) / 2 - (count - 1) / 4, [1, 0, 0])
    patterns = [table([source(1e10, centre=centre)], [None], form="float32") for centre in centres]
    element = {"type": "embedded", "patterns": patterns, "phase_origin": origin}
    reply = post("/v1/excitations", {"antenna": line(count, element=element)})
    assert codes(reply) == ["phase_origin_contradicted"] * (origin == "element")
