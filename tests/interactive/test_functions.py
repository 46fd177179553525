"""The operations as `beamwright` exports them."""

import gzip
import inspect
import pickle
import sys

import numpy as np
import pytest
from pydantic import ValidationError

import beamwright as bw
import beamwright_schemas as m
from beamwright.api.calls import discover
from beamwright.core.work import Supervisor, supervised
from beamwright.interactive import progress
from beamwright.interactive.arguments import arguments_of
from beamwright.interactive.functions import public_function
from beamwright.interactive.inline import shown_inline
from tests.api.probe import probe

LINE = m.Antenna(array=m.LinearArray(count=4))


def test_every_form_of_a_call_gives_the_same():
    request = m.AnalysisRequest(antenna=LINE)
    expected = bw.analyse(request)
    assert expected.directivity_dbi == pytest.approx(10 * np.log10(4))
    assert bw.analyse(request=request) == bw.analyse(antenna=LINE) == expected
    assert bw.analyse({"antenna": {"array": {"type": "Linear", "count": np.int8(4)}}}) == expected
    other = request.replace(antenna={"array": m.LinearArray(count=9)})
    assert bw.analyse(other, antenna=LINE) == expected


def test_every_operation_reads_keywords_as_its_route_reads_json():
    for call in discover():
        function = getattr(bw, call.name)
        assert call.request.model_fields.keys() < inspect.signature(function).parameters.keys()
        assert pickle.loads(pickle.dumps(function)) is function
        with pytest.raises(TypeError, match="pass"):
            function(3)
        if not call.is_upload:
            (request,) = arguments_of("f", ["request"], call.request, (), dict(call.route.example))
            assert request == call.request.model_validate(call.route.example)
            assert request.replace() == request


def test_help_explains_the_fields():
    assert "antenna: Antenna (required)\n    The antenna." in bw.analyse.__doc__
    assert "beam_type='auto'" in str(inspect.signature(bw.analyse))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: bw.analyse(LINE), TypeError, "pass it as antenna="),
        (lambda: bw.analyse(m.PatternRequest(antenna=LINE)), TypeError, r"pass its \.antenna"),
        (lambda: bw.analyse({}, {}), TypeError, r"keywords \(antenna=\.\.\.\), one dict"),
        (lambda: bw.analyse(), ValidationError, "antenna\n  this field is required"),
        (lambda: bw.analyse(antena=LINE), ValidationError, "did you mean antenna"),
        (lambda: bw.analyse(antenna=LINE.replace(weights=[1, 1])), bw.InputError, "weights"),
        (
            lambda: bw.analyse(antenna=LINE.model_copy(update={"steer": {"theta_deg": 20}})),
            TypeError,
            r"replace\(steer=",
        ),
        (lambda: bw.import_layout("x,y\n0,0"), TypeError, r"text\.encode\(\)"),
        (lambda: bw.import_layout("absent.csv"), FileNotFoundError, "absent.csv"),
        (lambda: bw.import_layout(b"", unit="m"), ValidationError, "length_unit"),
        (lambda: bw.arrays({}), TypeError, "pass a result"),
        (lambda: bw.arrays(m.CustomArray(x=[0]))["y"], KeyError, "the arrays are: x"),
        (lambda: m.Direction(20), TypeError, "keywords only: theta_deg"),
    ],
)
def test_a_wrong_argument_says_what_to_pass(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_an_import_takes_a_path(tmp_path):
    data = b"# GHz S RI R 50\n10 0.1 0 0.2 0 0.2 0 0.1 0\n"
    expected = bw.import_network(data=data, options=m.NetworkImportOptions(filename="a.s2p"))
    assert bw.arrays(expected)["coupling"].tolist() == [[0.1, 0.2], [0.2, 0.1]]
    (path := tmp_path / "a.s2p").write_bytes(data)
    (packed := tmp_path / "a.s2p.gz").write_bytes(gzip.compress(data))
    with path.open() as file:
        for source in (path, str(path), packed, file):
            assert bw.import_network(source) == expected
    with pytest.raises(bw.InputError):
        bw.import_network(path, filename="a.s3p")


def test_a_pattern_as_arrays():
    grid = m.UvGrid(u=np.linspace(-1, 1, 21), v=[0, 0.5])
    found = bw.arrays(bw.compute_pattern(antenna=LINE, grid=grid, include_field=True))
    u, v = np.meshgrid(found["u"], found["v"], indexing="ij")
    field = np.where(
        u**2 + v**2 > 1, np.nan, 2 * np.cos(np.pi * u / 2) + 2 * np.cos(1.5 * np.pi * u)
    )
    np.testing.assert_allclose(found["field"], field, atol=1e-9)
    assert found["power_db"].dtype == float
    assert (np.isnan(found["power_db"]) == np.isnan(field)).all()


def test_lists_of_objects_as_arrays():
    wide = m.Antenna(array=m.LinearArray(count=8, spacing=0.75))
    found = bw.arrays(
        bw.sweep_antenna(antenna=wide, directions=[{"theta_deg": t} for t in (0, 45)])
    )
    np.testing.assert_allclose(found["points.direction.theta_deg"], [0, 45])
    lobes = found["points.analysis.grating_lobes.u"]
    np.testing.assert_allclose(lobes, [[np.nan], [0.5**0.5 - 1 / 0.75]], atol=1e-6)
    assert found["points.analysis.element_count"].dtype == int
    weights = np.array([1, 2j, -3, 0])
    np.testing.assert_allclose(bw.arrays(LINE.replace(weights=weights))["weights"], weights)


def test_files_are_bytes_that_a_notebook_shows():
    kinds = {"image/png": "_repr_png_", "image/svg+xml": "_repr_svg_", "text/html": "_repr_html_"}
    for call in discover():
        if method := kinds.get(call.route.media_type):
            shown = shown_inline(call.name, b'<a b="c">')
            assert isinstance(shown, bytes) and pickle.loads(pickle.dumps(shown)) == b'<a b="c">'
            assert getattr(shown, method)() and repr(shown).endswith(", 9 bytes>")
    assert (
        'srcdoc="&lt;a b=&quot;c&quot;&gt;"' in shown_inline("x_html", b'<a b="c">')._repr_html_()
    )


def test_only_long_work_on_a_terminal_shows_progress(monkeypatch, capsys):
    def shown():
        public_function(probe)(steps=2)
        return capsys.readouterr().err

    monkeypatch.setattr(progress, "_enabled", True)
    monkeypatch.setattr(progress, "_LONG_S", 0)
    assert shown() == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "] 50%" in (text := shown()) and text.endswith("\r\x1b[K")
    with supervised(Supervisor()):
        assert shown() == ""
    bw.show_progress(False)
    assert shown() == ""
    bw.show_progress(True)
    monkeypatch.setattr(progress, "_LONG_S", 1000)
    assert shown() == ""
