"""The manual's job from the bench to a beam table runs, and gives what the page says."""

import numpy as np
import pytest

from tools.manual import ROOT, run_script
from tools.pictures import bench as job

TEXT = (ROOT / "docs/bench-to-table.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def page():
    return run_script(TEXT)


def test_the_calibration_finds_the_simulated_board(page):
    found = page["calibration"]
    assert (found.failed, found.warnings) == ([], [])
    assert found.insertion.gain_db == pytest.approx(job.GAIN_DB, abs=0.15)
    assert found.insertion.phase_deg == pytest.approx(job.PHASE_DEG, abs=1)
    assert b"beam_table_bank0_words[" in page["files"]["beam_table.h"]


def test_the_figures(page):
    patterns = job.patterns_db(page)
    for name, level_db in patterns.items():
        padded = np.pad(level_db, 1, constant_values=-np.inf)
        lobes_db = np.sort(level_db[(level_db >= padded[:-2]) & (level_db >= padded[2:])])
        row = f"| {name} | {lobes_db[-2]:.1f} | {job.THETA_DEG[level_db.argmax()]:.1f} |"
        assert row.replace("-", "\N{MINUS SIGN}") in TEXT
