"""The example notebook runs in a real kernel, and shows what it says."""

import os
import sys

import nbformat
from nbclient import NotebookClient

from tests.servers import ROOT

_BAR = """
from beamwright.interactive import progress
progress._LONG_S = 0
_ = bw.simulate_tolerances(antenna=steered, errors={"phase_rms_deg": 3}, trials=10)
"""


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(os.path.abspath, sys.path)))
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):  # none of the user's kernels or settings
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.read(ROOT / "docs/notebook.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    notebook.cells.append(nbformat.v4.new_code_cell(_BAR))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    design, png, svg, estimate = (o.data for o in outputs if o.output_type == "execute_result")
    assert "requirements" in design["text/html"] and len(design["text/plain"]) < 610
    assert png["image/png"].startswith("iVBORw0KGgo") and "<svg" in svg["image/svg+xml"]
    assert ">estimate<" in estimate["text/html"]
    assert [o.text for o in outputs if o.output_type == "stream"] == ["peak at 30.0\n"]
    # The bar had an output of its own, and left it empty.
    assert [o.data for o in notebook.cells[-1].outputs] == [{"text/plain": ""}]
