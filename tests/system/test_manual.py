"""The tutorial prints what its page shows, and pictures can be drawn from their examples."""

import io
import re

import numpy as np
import pytest
from PIL import Image

from tools.manual import ROOT, run_script, shown_pictures
from tools.pictures.drawing import small_png
from tools.pictures.gallery import PICTURES

# Each of these would repeat a search of seconds that another test runs.
SLOW = ("bench-to-table", "designs", "reports", "tutorial-")


def test_the_tutorial():
    text = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    names = run_script(text)
    assert names["printed"] == "".join(re.findall(r"```text\n(.*?)```", text, re.DOTALL))
    found = names["calibration"].insertion
    assert found.gain_db == pytest.approx(names["gain_db"], abs=0.1)
    assert found.phase_deg == pytest.approx(names["phase_deg"], abs=1)
    assert b"beam_table_bank0_words[" in names["files"]["beam_table.h"]
    report = names["files"]["report.html"].decode()
    assert "Meets the specification" in report
    assert "Does not meet" not in report


@pytest.mark.parametrize("name", [name for name in PICTURES if not name.startswith(SLOW)])
def test_a_picture_can_be_drawn(name):
    (example,) = (each for path, each in shown_pictures().items() if path.stem == name)
    image = Image.open(io.BytesIO(small_png(PICTURES[name](example))))
    assert np.ptp(np.asarray(image.convert("L"))) > 200
