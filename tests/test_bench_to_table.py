"""The manual's job from the bench to a beam table runs, and gives what the page says."""

import numpy as np
import pytest

from tools import bench_figure as job


@pytest.fixture(scope="module")
def page():
    return job.run_page()


def test_the_calibration_finds_the_simulated_board(page):
    found = page["calibration"]
    assert (found.failed, found.warnings) == ([], [])
    assert found.insertion.gain_db == pytest.approx(job.GAIN_DB, abs=0.15)
    assert found.insertion.phase_deg == pytest.approx(job.PHASE_DEG, abs=1)
    assert "beam_table_bank0_words[" in page["header"]


def test_the_figures_and_the_picture(page, tmp_path):
    text = (job.DOCS / "bench-to-table.md").read_text(encoding="utf-8")
    patterns = job.patterns_db(page)
    for name, level_db in patterns.items():
        padded = np.pad(level_db, 1, constant_values=-np.inf)
        lobes_db = np.sort(level_db[(level_db >= padded[:-2]) & (level_db >= padded[2:])])
        row = f"| {name} | {lobes_db[-2]:.1f} | {job.THETA_DEG[level_db.argmax()]:.1f} |"
        assert row.replace("-", "\N{MINUS SIGN}") in text
    job.draw(patterns, tmp_path / "figure.png")
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
