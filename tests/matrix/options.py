"""A small sample of every antenna option. Each is a patch on an antenna's top-level fields.

A value that depends on the number of elements is a function of it.
"""

import numpy as np

from beamwright.antenna.build import build_antenna
from beamwright_schemas.antenna.antenna import Antenna
from tests.antennas import packed

_SQUARE = {"type": "rectangular", "count_x": 4, "count_y": 4}
_LEVEL = {"sidelobe_db": -25}
_DELAY = {"bits": 5, "range": 8}
_THETA_DEG, _PHI_DEG = np.arange(0.0, 181, 30), np.arange(0.0, 360, 45)
_GRID = {"type": "table", "theta_deg": _THETA_DEG.tolist(), "phi_deg": _PHI_DEG.tolist()}
_CARDIOID = 1 + np.cos(np.radians(_THETA_DEG))
_HUYGENS = _GRID | {
    "e_theta": {"real": np.outer(_CARDIOID, np.cos(np.radians(_PHI_DEG))).tolist()},
    "e_phi": {"real": np.outer(_CARDIOID, -np.sin(np.radians(_PHI_DEG))).tolist()},
}


def _tagged(field, **samples):
    return {f"{field}={tag}": {field: {"type": tag, **rest}} for tag, rest in samples.items()}


def _named(field, **samples):
    return {f"{field}:{name}": {field: value} for name, value in samples.items()}


def _ramp(start, stop):
    return lambda count: np.linspace(start, stop, count).tolist()


def _banded(diagonal, beside):
    return lambda n: (diagonal * np.eye(n) + beside * (np.eye(n, k=1) + np.eye(n, k=-1))).tolist()


def _packed_huygens(turn_deg, tilt):
    """Behind a line of this phase, and leaning towards +x."""
    fields = np.stack([_HUYGENS[name]["real"] for name in ("e_theta", "e_phi")], axis=-1)
    lean = 1 + tilt * np.outer(np.sin(np.radians(_THETA_DEG)), np.cos(np.radians(_PHI_DEG)))
    return {"packed_fields": packed(fields * lean[..., None] * np.exp(1j * np.radians(turn_deg)))}


def _packed_banded(diagonal, beside):
    return lambda count: packed(np.array(_banded(diagonal, beside)(count), dtype=complex))


# The design frequency lies between the two.
_BAND_TABLE = _GRID | {
    **_packed_huygens(0, 0),
    "frequency_hz": 0.8e10,
    "other_frequencies": [{"frequency_hz": 1.3e10, **_packed_huygens(-100, 0.2)}],
}
_BANDS = {
    "element:band": {"element": _BAND_TABLE},
    "element:embedded_band": {
        "element": {
            "type": "embedded",
            "patterns": lambda count: [_BAND_TABLE] * count,
            "phase_origin": "element",
        }
    },
    "coupling:packed_band": {
        "coupling": {
            "type": "packed_matrix",
            "parameter": "s",
            "packed": _packed_banded(0.1, 0.15),
            "frequency_hz": 0.8e10,
            "other_frequencies": [{"frequency_hz": 1.3e10, "packed": _packed_banded(0.2j, 0.1)}],
        }
    },
}
_USUAL_ARRAYS = _tagged(
    "array",
    linear={"count": 8},
    rectangular={"count_x": 4, "count_y": 3},
    cylinder={"count_around": 4, "count_z": 2, "arc_deg": 120},
    triangular={"count_x": 4, "count_y": 4},
    custom={"x": [0, 0.51, 1.13, 0.2, 0.77, 1.4], "y": [0, 0.07, -0.1, 0.62, 0.55, 0.71]},
    concentric_rings={"radii": [0.5, 0.9], "counts": [4, 7], "center_element": True},
)
_ODD_ARRAYS = _named(
    "array",
    volume={"type": "custom", "x": [0, 0.5, 0, 0], "y": [0, 0, 0.5, 0], "z": [0, 0, 0, 0.4]},
    **{
        shape: _SQUARE | {"outline": {"type": shape}}
        for shape in ("circular", "elliptical", "hexagonal")
    },
    single={"type": "linear", "count": 1},
    column={"type": "rectangular", "count_x": 1, "count_y": 6},
    tilted={
        "type": "custom",
        "x": [-0.75, -0.25, 0.25, 0.75],
        "normal_x": [-0.3, -0.1, 0.1, 0.3],
        "normal_y": [0, 0, 0, 0],
        "normal_z": [1, 1, 1, 1],
    },
)
_CURVED_ARRAYS = _tagged(
    "array",
    ring={"count": 8},
    cone={"radius": 0.6, "half_angle_deg": 60, "ring_count": 2, "count_around": 4},
    sphere={"count": 8, "theta_max_deg": 70},
)
# Options share requests in this order, which keeps slow elements off most curved arrays.
_ARRAYS = _USUAL_ARRAYS | _ODD_ARRAYS | _CURVED_ARRAYS
_ELEMENTS = _tagged(
    "element",
    isotropic={},
    half_space={},
    cosine={"power_exponent": 1.5},
    polarized_cosine={"h_plane_power_exponent": 2},
    short_dipole={"axis": "z"},
    dipole={"height": 0.25},
    crossed_dipole={},
    slot={},
    patch={},
    table=_HUYGENS,
    monopole={},
    tr38901={},
    embedded={"patterns": lambda count: [_HUYGENS] * count, "phase_origin": "element"},
) | _named("element", power_table=_GRID | {"power_db": [[-row * 4.0] * 8 for row in range(7)]})
_TAPERS = _tagged(
    "taper",
    uniform={},
    taylor=_LEVEL,
    taylor_edge_null=_LEVEL,
    taylor_one_parameter=_LEVEL,
    taylor_asymmetric={"left": _LEVEL, "right": {"sidelobe_db": -20}},
    bayliss=_LEVEL,
    chebyshev=_LEVEL,
    villeneuve=_LEVEL,
    binomial={},
    hamming={},
    hann={},
    blackman={},
    kaiser={"beta": 2},
    triangular={},
    cosine={},
    parabolic={"edge_db": -10},
    gaussian={"edge_db": -10},
    separable={"x": {"type": "hamming"}},
    taylor_circular=_LEVEL,
    bayliss_circular=_LEVEL,
    hansen=_LEVEL,
    parabolic_circular={},
    gaussian_circular={"edge_db": -10},
    chebyshev_planar=_LEVEL,
)
_JOINT = {
    "gain_db": [[-2.0 * row - 0.6 * (code % 2) for code in range(8)] for row in range(8)],
    "phase_deg": [[3.0 * row + 45 * code for code in range(8)] for row in range(8)],
}


def _channel_states(count):
    return [[45.0 * code + (code * channel) % 5 for code in range(8)] for channel in range(count)]


_HARDWARE = _named(
    "hardware",
    bits={"phase_shifter": {"bits": 4}, "attenuator": {"bits": 4, "range_db": 15}},
    measured={
        "phase_shifter": {"states_deg": [0, 85, 183, 268], "states_gain_db": [0, -0.3, -0.2, -0.5]},
        "attenuator": {"states_db": [0, 2, 4.2, 7], "states_phase_deg": [0, 2, 5, 7]},
    },
    switched_line={"phase_shifter": {"bits": 3, "mode": "switched_line"}},
    **{
        rounding: {"phase_shifter": {"bits": 3, "rounding": rounding}}
        for rounding in ("added_offset", "two_value", "three_value")
    },
    delay={"delay_unit": _DELAY},
    channel_states={
        "phase_shifter": {"channel_states_deg": _channel_states, "phase_sign": "lagging"},
        "reference_element": 1,
    },
    joint_states={"joint_states": _JOINT},
    joint_selection={
        "phase_shifter": {"channel_states_deg": _channel_states, "states_gain_db": [0, -1] * 4},
        "attenuator": {"bits": 4, "range_db": 15},
        "selection": "joint",
    },
    delay_states={
        "delay_unit": _DELAY
        | {
            "states": [8 * code / 31 + 0.03 * (code % 3) for code in range(32)],
            "states_gain_db": [-0.2 * code.bit_count() for code in range(32)],
        }
    },
    path={"insertion": {"path": _ramp(0, 1.3)}},
    stuck_bit={"phase_shifter": {"bits": 4}, "stuck_bits": [{"channel": 1, "bit": 1, "value": 1}]},
    random_insertion={
        "phase_shifter": {"bits": 5},
        "delay_unit": _DELAY,
        "insertion": {"gain_rms_db": 0.5, "phase_rms_deg": 20},
    },
    measured_insertion={"insertion": {"gain_db": _ramp(0, -1), "phase_deg": _ramp(0, 30)}},
    gain_left_in={"insertion": {"gain_db": _ramp(1, -2), "correct_gain": False}},
    codes={
        "phase_shifter": {"bits": 4},
        "attenuator": {"bits": 4, "range_db": 15},
        "delay_unit": _DELAY,
        "codes": dict.fromkeys(("phase", "attenuator", "delay"), lambda count: [1] * count),
    },
)
_SUBARRAYS = _named(
    "subarrays",
    tiles={"size_x": 2, "taper": {"type": "cosine"}, "hardware": {"phase_shifter": {"bits": 4}}},
    gain_left_in={
        "size_x": 2,
        "hardware": {"insertion": {"gain_rms_db": 1, "correct_gain": False}},
    },
    joint_states={"size_x": 2, "hardware": {"joint_states": _JOINT, "reference_element": 0}},
    groups={"groups": lambda count: [index // 2 for index in range(count)]},
    ports_only={"size_x": 2, "element_steering": "none", "subarray_steering": "delay"},
    tiers={
        "size_x": 2,
        "subarray_steering": "delay",
        "delay_tiers": [{"size_x": 2, "delay_unit": _DELAY}],
    },
    transform={"size_x": 2, "overlap": {"type": "transform"}, "element_steering": "none"},
    illumination={"size_x": 2, "overlap": {"type": "illumination", "x": [0.4, 1, 1, 0.4]}},
)
_COUPLING = _tagged(
    "coupling",
    s_matrix={"real": _banded(0.1, 0.15)},
    z_matrix={"real": _banded(60, 10), "port_impedances": [{"resistance_ohm": 75}]},
) | {
    "coupling=induced_emf": {
        "coupling": {"type": "induced_emf", "wire_radius": 0.02},
        "element": {"type": "dipole", "length": 0.45, "axis": "y"},
    }
}
_OTHERS = {
    **_tagged("truncation", level={"floor_db": -8}, circular={}),
    **_named(
        "orientation",
        roll={"roll_deg": [30], "reference": "x"},
        rolls={"roll_deg": _ramp(0, 40)},
        sequential={"sequential_rotation": {}},
    ),
    **_named(
        "weights",
        explicit={"amplitude": _ramp(1, 0.5), "phase_deg": _ramp(0, 50)},
        one_active={"amplitude": lambda count: np.eye(count)[count // 2].tolist()},
    ),
    **_named(
        "steer",
        oblique={"theta_deg": 25, "phi_deg": 20},
        endfire={"u": 1},
        behind={"azimuth_deg": 150},
    ),
    **_named("taper_mapping", projected="projected", surface="surface"),
    **_named("active_sector", following={"width_deg": 200}),
    "steer_polarization": {
        "steer_polarization": "right",
        "steer": {"theta_deg": 20},
        "element": {"type": "crossed_dipole", "height": 0.25},
    },
    **_tagged(
        "feed",
        series={"line_length": 0.7, "velocity_factor": 0.7},
        space={"x": 0.4, "y": -0.2, "z": -2.5, "power_exponent": 6},
    ),
    "feed:guide": {
        "feed": {"type": "series", "line_length": 1.25, "cutoff_hz": 0.6e10},
        "frequency_hz": 1e10,
    },
    "focus_range": {"focus_range": 12},
    "off_frequency": {"frequency_hz": 1e10, "operating_frequency_hz": 1.08e10},
    # At 300 MHz a metre is close to a wavelength, so the other samples keep their sizes.
    "metres": {"frequency_hz": 3e8, "length_unit": "m"},
}
OPTIONS = _ARRAYS | _ELEMENTS | _TAPERS | _HARDWARE | _SUBARRAYS | _COUPLING | _OTHERS
OPTIONS |= {name: option | {"frequency_hz": 1e10} for name, option in _BANDS.items()}


def antenna_with(base, names):
    """The antenna `base` with these options."""
    antenna = dict(base)
    for name in names:
        antenna |= OPTIONS[name]
    return _resolved(antenna, element_count(antenna))


def element_count(antenna):
    return build_antenna(Antenna.model_validate({"array": antenna["array"]})).layout.count


def _resolved(value, count):
    if isinstance(value, dict):
        return {key: _resolved(item, count) for key, item in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [_resolved(item, count) for item in value]
    return value(count) if callable(value) else value
