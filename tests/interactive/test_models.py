"""Models built from Python's and NumPy's values, changed, and shown."""

import numpy as np
import pytest
from pydantic import ValidationError

import beamwright as bw
import beamwright_schemas as m

LINE = m.Antenna(array=m.LinearArray(count=4))


@pytest.mark.parametrize(
    "x",
    [
        np.arange(3),
        np.arange(3, dtype=np.float32),
        np.ma.masked_invalid([0, 1, 2]),
        (0, np.uint8(1), np.array(2.0)),
        range(3),
    ],
)
def test_sequences_become_plain_lists(x):
    assert m.CustomArray(x=x).model_dump_json() == (
        m.CustomArray(type="custom", x=[0.0, 1.0, 2.0]).model_dump_json()
    )


def test_numbers_stand_for_small_models():
    weights = LINE.replace(weights=np.array([2j, -1, -0.0, 3])).weights
    assert (weights.amplitude, weights.phase_deg) == ([2, 1, 0, 3], [90, 180, 0, 0])
    field = np.array([[1 + 2j, 3], [4j, 5]])
    element = m.TableElement(theta_deg=(0, 90), phi_deg=(0, 180), e_theta=field, e_phi=0 * field)
    assert element.e_theta == m.ComplexMatrix(real=[[1, 3], [0, 5]], imag=[[2, 0], [4, 0]])
    (port,) = m.InducedEmfCoupling(port_impedances=np.array([73 - 42j])).port_impedances
    assert (port.resistance_ohm, port.reactance_ohm) == (73, -42)
    axis = m.CutGrid(theta_deg=np.linspace(-90, 90, 1000, dtype=np.float32)).theta_deg
    assert axis == m.Axis(start=-90, stop=90, count=1000)


def test_arrays_inside_dicts_are_read_and_left_alone():
    array = {"type": "Custom", "x": (x := np.arange(2))}
    assert m.Antenna(array=array).array == m.CustomArray(x=[0, 1])
    assert array["type"] == "Custom" and array["x"] is x
    assert m.Codes(phase=np.array([1.0, 2.0])).phase == [1, 2]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: m.CustomArray(x=np.array([0, np.nan])), r"x\.1\n.*finite"),
        (lambda: m.CustomArray(x=np.ma.masked_equal([0, 1], 1)), "masked values; pass"),
        (lambda: m.CustomArray(x=[0, np.complex128(1j)]), r"x\.1\n  is complex"),
        (lambda: m.CustomArray(x=np.ones((2, 2))), "2-D array; pass a 1-D"),
        (lambda: m.Codes(phase=np.array([True])), "is boolean"),
        (lambda: m.Codes(phase=np.array([1.5])), "integer"),
        (lambda: m.LinearArray(count=True), "integer"),
        (lambda: m.LinearArray(count=4, type="ring"), "'linear'"),
        (lambda: m.CutGrid(theta_deg=np.array([0, 1, 3])), "evenly spaced"),
        (lambda: LINE.replace(frequency_hz=np.ma.masked), "masked"),
        (lambda: LINE.replace(frequency_hz=-1), "greater than"),
        (lambda: LINE.replace(weights=np.ones((2, 2))), "2-D array; pass a 1-D"),
        (lambda: LINE.replace(weights=np.array([1j, np.inf])), r"weights\.1\n.*finite"),
        (lambda: LINE.replace(weights=np.array([])), "is empty"),
        (lambda: LINE.replace(stear={}), "did you mean steer"),
        (lambda: LINE.replace(array={"type": "linear", "cont": 2}), "did you mean count"),
        (lambda: LINE.replace(steer=20), r"pass Direction\(...\), or a dict .* theta_deg"),
        (lambda: LINE.replace(taper="taylor"), "a dict whose type is one of: .*taylor"),
        (lambda: LINE.replace(array=LINE), r"pass its \.array"),
    ],
)
def test_a_wrong_value_says_what_to_pass(build, message):
    with pytest.raises(ValidationError, match=message):
        build()


def test_replace_keeps_the_rest_and_the_original():
    steered = LINE.replace(steer={"theta_deg": np.int64(20)})
    assert (steered.array, steered.steer.theta_deg, LINE.steer) == (LINE.array, 20, None)
    assert steered.replace(steer=None) == LINE


def test_only_a_call_of_the_class_is_lenient(refused):
    assert m.LinearArray.model_json_schema()["required"] == ["type", "count"]
    for values in ({"x": [0]}, {"type": "custom", "x": (0,)}):
        with pytest.raises(ValidationError):
            m.CustomArray.model_validate(values)
    antenna = {"array": {"type": "linear", "count": 2}, "weights": [1, 1]}
    assert refused("/v1/analysis", {"antenna": antenna})[0]["location"] == "antenna.weights"


def test_a_repr_is_short():
    assert repr(LINE) == "Antenna(array=LinearArray(type='linear', count=4))"
    assert str(m.CustomArray(x=range(5000))) == "CustomArray(type='custom', x=<5,000 values>)"
    sweep = bw.sweep_antenna(antenna=LINE, directions=[{"theta_deg": t} for t in range(3)])
    assert len(repr(sweep)) < 610


def test_a_table_holds_the_figures_and_escapes_text():
    page = bw.analyse(antenna=LINE)._repr_html_()
    assert ">directivity_dbi</td>" in page and f">{10 * np.log10(4):.6g}</td>" in page
    layout = bw.import_layout(b"x,y,<script>\n0,0,a\n1,0,b\n", length_unit="wavelength")
    page = layout.replace(warnings=[{"code": "a", "message": "<script>"}])._repr_html_()
    assert "<script" not in page and page.count("&lt;script&gt;") == 2
