"""The programs that docs/clients.md shows."""

import json
import re
import subprocess

from tests.servers import ROOT


def recipe(language, server):
    text = (ROOT / "docs/clients.md").read_text(encoding="utf-8")
    blocks = re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    (code,) = (block for block in blocks if "http://127.0.0.1:8000" in block)
    return code.replace("http://127.0.0.1:8000", server.url)


def output_of(*command, cwd):
    done = subprocess.run(command, cwd=cwd, text=True, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def check_recipe_output(output, client, post):
    antenna = post("/v1/design-rules/taylor", {"sidelobe_db": -35, "beamwidth_deg": 4})["antenna"]
    antenna |= {"steer": {"theta_deg": 20}, "hardware": {"phase_shifter": {"bits": 6}}}
    body = {"antenna": antenna}
    directivity_dbi, codes, size, error = output.splitlines()
    assert float(directivity_dbi) == post("/v1/analysis", body)["directivity_dbi"]
    assert json.loads(codes) == post("/v1/excitations", body)["codes"]["phase"]
    assert int(size) == len(client.post("/v1/patterns/npz", json=body).content)
    assert error.startswith("422 antenna")
