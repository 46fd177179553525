"""What import-linter cannot see: one name for a subject, and one list of warning codes."""

import re

from beamwright_schemas.warning_codes import WarningCode
from tests.servers import ROOT

SERVICE = ROOT / "service" / "beamwright"


def names_in(folder):
    """Of its modules, and of its folders that hold any."""
    names = {path.relative_to(folder).with_suffix("").parts[0] for path in folder.rglob("*.py")}
    return names - {"__init__"}


def test_a_subject_has_one_name_in_every_tree():
    subjects = names_in(SERVICE / "operations")
    assert names_in(SERVICE / "api" / "routes") - {"workbench"} == subjects
    assert subjects - names_in(ROOT / "schemas" / "beamwright_schemas") == set()
    assert subjects - names_in(ROOT / "tests" / "operations") == set()
    assert subjects - {page.stem.replace("-", "_") for page in ROOT.glob("docs/*.md")} == set()


def test_the_source_uses_every_listed_warning_code_and_no_other():
    source = " ".join(path.read_text(encoding="utf-8") for path in SERVICE.rglob("*.py"))
    assert set(re.findall(r"WarningCode\.(\w+)", source)) == {code.name for code in WarningCode}
    assert re.findall(r"""Notice\(\s*code=f?["'].*""", source) == []
