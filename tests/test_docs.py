"""The README and docs/ hold: requests run, links lead somewhere, and names and figures are true."""

import json
import re
import shlex

import pytest

from beamwright.api.calls import discover
from tests.servers import ROOT
from tools.manual import shown_pictures
from tools.pictures.gallery import PICTURES

PAGES = [*ROOT.glob("README.md"), *sorted((ROOT / "docs").rglob("*.md"))]
UPLOADS = {call.route.path: call.route.example for call in discover() if call.is_upload}
_FENCE = re.compile(r"^( *)```(.*)\n((?s:.*?))^\1```", re.MULTILINE)
_CURL = re.compile(r"""^\s*(?:\$ )?(curl (?:'[^']*'|"[^"]*"|\\\n|[^\n|>'"])*)""", re.MULTILINE)
_QUOTES = re.compile(r"^\| In the reply .*\n.*\n((?:\|.*\n)+)", re.MULTILINE)
_BODY_OPTIONS = ("-d", "--data", "--data-binary", "--data-raw", "--json")


def prose_of(page):
    return _FENCE.sub("", page.read_text(encoding="utf-8"))


def blocks():
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        for match in _FENCE.finditer(text):
            yield f"{page.name}:{text.count(chr(10), 0, match.start()) + 1}", match[2], match[3]


def from_curl(command):
    words = shlex.split(command.replace("\\\n", " "), comments=True)
    (path,) = re.findall(r"(?:localhost|127\.0\.0\.1):8000(\S*)", " ".join(words))
    body = next((words[n + 1] for n, word in enumerate(words) if word in _BODY_OPTIONS), None)
    if body and body.startswith("@"):
        # The reader's own file; the route's example stands in for it.
        body = UPLOADS[path.partition("?")[0]]
    return path, body


def quotes_after(where):
    """The rows of the tables "In the reply" between a block and the next."""
    name, line = where.split(":")
    (page,) = (page for page in PAGES if page.name == name)
    rest = "".join(page.read_text(encoding="utf-8").splitlines(keepends=True)[int(line) :])
    rows = "".join(_QUOTES.findall(rest.split("```")[1])).splitlines()
    return [[cell.strip(" `") for cell in row.split("|")[1:3]] for row in rows]


def requests():
    for where, info, code in blocks():
        if " POST " in info:
            yield pytest.param(
                lambda i=info, c=code: (i.split()[2], c), quotes_after(where), id=where
            )
        for command in _CURL.findall(code):
            yield pytest.param(lambda c=command: from_curl(c), [], id=where)


@pytest.mark.parametrize(("read", "quotes"), list(requests()))
def test_a_shown_request_runs_and_gives_the_values_quoted(client, read, quotes):
    path, body = read()
    response = client.request("GET" if body is None else "POST", path, content=body)
    assert response.status_code == 200, response.text
    if path.endswith("/stream"):
        assert json.loads(response.text.splitlines()[-1])["type"] == "result"
    for field, quoted in quotes:
        value = response.json()
        for key in field.split("."):
            value = value[int(key) if key.isdigit() else key]
        assert_rounds_to(value, json.loads(quoted, parse_float=str))


def test_every_picture_is_made_by_a_script():
    folder = ROOT.resolve() / "docs" / "pictures"
    drawn = {folder / f"{name}.png" for name in PICTURES}
    # A screenshot needs a browser, so it has a script of its own that names its file.
    scripts = " ".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tools/*.py"))
    taken = {folder / name for name in re.findall(r'"([\w-]+\.png)"', scripts)}
    assert set(shown_pictures()) == drawn | taken == set(folder.iterdir())
    assert [path.name for path in drawn if path.stat().st_size > 120_000] == []


@pytest.mark.parametrize(
    "code",
    [
        pytest.param(code, id=where)
        for where, info, code in blocks()
        if info == "python" and re.search(r"^(import|from) beamwright\b", code, re.MULTILINE)
    ],
)
def test_a_shown_snippet_runs(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(code, {})


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", prose_of(page))
    for name, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_quoted_names_exist():
    """A renamed field or warning must not live on in the manual."""
    sources = [path for root in ("service", "schemas") for path in (ROOT / root).rglob("*.py")]
    known = set(re.findall(r"\w+", " ".join(path.read_text(encoding="utf-8") for path in sources)))
    # These also quote the headings of users' files, Compose's keys and another library.
    foreign = {"imports.md", "deployment.md", "performance.md"}
    quoted = {
        name
        for page in PAGES
        if page.name not in foreign
        for path in re.findall(r"`([a-z][a-z0-9_.]*)`", prose_of(page))
        for name in path.split(".")
        if "_" in name and not name.startswith("beamwright_")
    }
    assert quoted - known == set()


def assert_rounds_to(value, quoted):
    if isinstance(quoted, dict):
        for key in quoted:
            assert_rounds_to(value[key], quoted[key])
    elif isinstance(quoted, str) and not isinstance(value, str):
        assert f"{value:.{len(quoted.partition('.')[2])}f}" == quoted
    else:
        assert value == quoted


def test_the_readme_quotes_its_reply(post):
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    path, body = from_curl(_CURL.search(text)[1])
    (reply,) = (match[3] for match in _FENCE.finditer(text) if match[2] == "json")
    assert_rounds_to(post(path, json.loads(body)), json.loads(reply, parse_float=str))


def test_the_table_of_tapers(post):
    text = (ROOT / "docs/apertures.md").read_text(encoding="utf-8").replace("\N{MINUS SIGN}", "-")
    fields = re.findall(r"`(\w+)`", re.search(r"^\| Shape .*", text, re.MULTILINE)[0])
    rows = re.findall(r"^\| (line|circle) \| `(\w+)`[^|]*\| (.*) \|$", text, re.MULTILINE)
    assert rows
    for shape, taper, figures in rows:
        level = {} if taper in ("uniform", "hamming") else {"sidelobe_db": -30}
        reply = post("/v1/apertures", {"shape": shape, "distribution": {"type": taper, **level}})
        assert_rounds_to(reply, dict(zip(fields, figures.split(" | "), strict=True)))
