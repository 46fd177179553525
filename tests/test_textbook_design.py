"""The steps of the worked design in docs/design-rules.md are about one antenna."""

import json
import re

import pytest

from tests.servers import ROOT


def test_the_later_steps_use_the_antenna_of_the_first(post):
    text = (ROOT / "docs/design-rules.md").read_text(encoding="utf-8").split("\n## ")[1]
    (path, body), *later = re.findall(r"```json POST (\S+)\n(.*?)```", text, re.DOTALL)
    designed = post(path, json.loads(body))["antenna"]
    assert len(later) >= 6
    for _, body in later:
        antenna = json.loads(body)["antenna"]
        assert antenna["taper"] == designed["taper"]
        assert antenna["array"] == pytest.approx(designed["array"], abs=5e-4)
