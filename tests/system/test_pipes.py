"""Real commands, joined by a pipe."""

import json
import os
import subprocess
import sys

from beamwright import cli

SPECIFICATION = {"shape": "linear", "beamwidth_deg": 12, "sidelobe_db": -20, "max_scan_deg": 20}


def test_a_design_goes_on_to_an_analysis_and_a_report(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(os.path.abspath, sys.path)))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "spec.json").write_text(json.dumps(SPECIFICATION))
    run = f"'{sys.executable}' -m beamwright run"
    line = f"{run} designs spec.json | tee design.json | {run} analysis -"
    done = subprocess.run(line, shell=True, capture_output=True, check=True)
    design = json.loads((tmp_path / "design.json").read_text())
    assert json.loads(done.stdout)["beamwidth"] == design["analysis"]["beamwidth"]
    assert done.stderr == b""

    for level_db, status in ((-20, 0), (-30, 3)):
        wanted = "specification=" + json.dumps(SPECIFICATION | {"sidelobe_db": level_db})
        options = ["--set", wanted, "--fail-unmet", "-o", "report.html"]
        assert cli.main(["run", "reports/html", "design.json", *options]) == status
