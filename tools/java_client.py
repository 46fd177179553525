"""Generate the Java client in build/sdk/java, with openapi-generator.

The generator's template for Java's own HTTP client takes every body and every text reply for
JSON, and its integers have 32 bits. So it gets a mended template and an adapted document.
"""

import json
import subprocess
import zipfile
from importlib.metadata import distribution
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

ROOT = Path(__file__).parent.parent

_TEMPLATE = "Java/libraries/native/api.mustache"
_JSON_BODY = "memberVarObjectMapper.writeValueAsBytes({{paramName}})"
_MENDS = {
    # An upload is the file's bytes, not its name in quotes.
    _JSON_BODY: "{{#isFile}}java.nio.file.Files.readAllBytes({{paramName}}.toPath()){{/isFile}}"
    "{{^isFile}}" + _JSON_BODY + "{{/isFile}}",
    # Replies are UTF-8, whatever the system's code page.
    ".readAllBytes());": ".readAllBytes(), java.nio.charset.StandardCharsets.UTF_8);",
}


def _mended(template: str) -> str:
    for fault, mend in _MENDS.items():
        if fault not in template:
            raise SystemExit(f"{_TEMPLATE} lacks `{fault}`; see whether it still needs mending")
        template = template.replace(fault, mend)
    return template


def _adapted(node: dict[str, Any]) -> dict[str, Any]:
    if node.get("type") == "integer" and node.get("maximum", 2**63) >= 2**31:
        node["format"] = "int64"
    if node.get("schema") == {"type": "string"} and "in" not in node:
        node["schema"]["format"] = "binary"  # CSV and streams arrive as files
    return node


def main() -> None:
    jar = str(
        distribution("openapi-generator-cli").locate_file(
            "openapi_generator_cli/openapi-generator.jar"
        )
    )
    with zipfile.ZipFile(jar) as archive:
        template = _mended(archive.read(_TEMPLATE).decode())
    document = json.loads((ROOT / "openapi/openapi.json").read_bytes(), object_hook=_adapted)
    with TemporaryDirectory() as folder:
        Path(folder, "api.mustache").write_text(template, encoding="utf-8")
        Path(folder, "openapi.json").write_text(json.dumps(document), encoding="utf-8")
        command = ["java", "-XX:TieredStopAtLevel=1", "-Dlog.level=error", "-jar", jar, "generate"]
        command += ["--config", "openapi/java.yaml", "--output", "build/sdk/java"]
        command += ["--template-dir", folder, "--input-spec", str(Path(folder, "openapi.json"))]
        subprocess.run(command, cwd=ROOT, check=True)


if __name__ == "__main__":
    main()
