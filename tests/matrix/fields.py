"""A change of every field of the antenna, to see whether a route notices it.

Arrays, elements and tapers are changed as wholes, since only `build_antenna` looks inside them.
"""

import json
from functools import cache

import numpy as np

from beamwright.antenna.build import build_antenna
from beamwright_schemas.antenna.antenna import Antenna
from tests.antennas import packed
from tests.matrix.routes import TARGETS

COUNT = 8
_LINE = {"type": "linear", "count": COUNT}
_PANEL = {"type": "rectangular", "count_x": 4, "count_y": 2}
_RAMP, _UNEVEN = np.linspace(1, 0.3, COUNT).tolist(), [0, 3, 1, 7, 2, 5, 6, 1]
_DEGREES = [11.0 * value for value in _UNEVEN]
_TAPERED = {"taper": {"type": "hamming"}}
_PATCH = {"element": {"type": "patch"}}
_BAND = {"operating_frequency_hz": 1.1e10}
_SERIES = _BAND | {"feed": {"type": "series", "line_length": 0.6}}
_SPACE = _BAND | {"feed": {"type": "space", "x": 1.5, "z": -2, "power_exponent": 4}}
_ARC = {
    "array": {"type": "ring", "count": COUNT, "radius": 1.3, "arc_deg": 170, "facing": "outward"},
    "steer": {"theta_deg": 80, "phi_deg": 20},
}
_BOWED = {
    "array": {
        "type": "custom",
        "x": (np.arange(COUNT) / 2).tolist(),
        "normal_x": np.linspace(-0.4, 0.4, COUNT).tolist(),
        "normal_y": [0.2] * COUNT,
        "normal_z": [1] * COUNT,
    }
}
_SHIFTER, _ATTENUATOR = {"bits": 3}, {"bits": 3, "range_db": 14}
_DELAY, _STATES = {"bits": 3, "range": 4}, {"states_deg": [0, 85, 183, 268]}
_STEPS = {"states_db": [0, 2, 4.2, 9]}
_TILES = {"size_x": 2}
_TIERS = _TILES | {"subarray_steering": "delay", "element_steering": "none"}
_BANDED = (0.1 * np.eye(COUNT) + 0.2 * (np.eye(COUNT, k=1) + np.eye(COUNT, k=-1))).tolist()
_MATRIX = {"coupling": {"type": "s_matrix", "real": _BANDED}}
_PACKED = {
    "coupling": {
        "type": "packed_matrix",
        "parameter": "s",
        "packed": packed(np.array(_BANDED) + 0j),
    }
}
_WIRES = {
    "element": {"type": "dipole", "length": 0.45, "height": 0.25},
    "coupling": {"type": "induced_emf", "wire_radius": 0.005},
}


def _hardware(**parts):
    return {"weights": {"amplitude": _RAMP}, "hardware": parts}


_BOTH = _hardware(phase_shifter=_SHIFTER, attenuator=_ATTENUATOR)
_SKEWED = {"states_deg": [0, 60, 150, 250]}
_JOINT = _hardware(
    joint_states={"gain_db": [[0] * 4, [-5] * 4], "phase_deg": [_SKEWED["states_deg"]] * 2}
)
_DRAWN = _hardware(phase_shifter=_SHIFTER, insertion={"phase_rms_deg": 30})
_ROTATED = _PATCH | {"orientation": {"sequential_rotation": {}}}

# By dotted field: what else the antenna needs for it to matter, and the value that it then takes.
CHANGES = {
    "length_unit": ({"frequency_hz": 3.3e8, "array": _LINE | {"spacing": 0.45}}, "m"),
    "frequency_hz": (_BAND, 1.2e10),
    "operating_frequency_hz": ({}, 1.1e10),
    "array": ({}, {"type": "triangular", "count_x": 4, "count_y": 2}),
    "element": ({}, {"type": "dipole", "axis": "y", "length": 0.4, "height": 0.2}),
    "taper": ({}, {"type": "cosine"}),
    "taper_mapping": (_ARC | _TAPERED, "surface"),
    "steer": ({}, {"theta_deg": 33}),
    "steer_polarization": (_ROTATED, "left"),
    "focus_range": ({}, 1.2),
    "feed.line_length": (_SERIES, 1.1),
    "feed.velocity_factor": (_SERIES, 0.8),
    "feed.cutoff_hz": (_SERIES, 6e9),
    "feed.x": (_SPACE, 0.7),
    "feed.y": (_SPACE, 0.7),
    "feed.z": (_SPACE, -0.9),
    "feed.power_exponent": (_SPACE, 90),
    "orientation.roll_deg": (_PATCH, _DEGREES),
    "orientation.reference": (_BOWED | _PATCH, "x"),
    "orientation.sequential_rotation.hand": (
        _ROTATED | {"element": {"type": "crossed_dipole"}},
        "left",
    ),
    "orientation.sequential_rotation.count": (_ROTATED, 3),
    "active_sector.width_deg": (_ARC, 100),
    "active_sector.center": (
        _ARC | {"active_sector.width_deg": 100},
        {"theta_deg": 90, "phi_deg": -30},
    ),
    "truncation.floor_db": (
        {"taper": {"type": "cosine"}, "truncation": {"type": "level", "floor_db": -60}},
        -6,
    ),
    "truncation.radius": ({"truncation": {"type": "circular"}}, 0.8),
    "weights.amplitude": ({}, _RAMP),
    "weights.phase_deg": ({}, _DEGREES),
    "hardware.phase_shifter.bits": (_BOTH, 2),
    "hardware.phase_shifter.states_deg": (_hardware(phase_shifter=_STATES), [0, 110, 170, 290]),
    "hardware.phase_shifter.states_gain_db": (_hardware(phase_shifter=_STATES), [0, -2, -1, -3]),
    "hardware.phase_shifter.mode": (_BOTH | _BAND, "switched_line"),
    "hardware.phase_shifter.rounding": (_BOTH, "added_offset"),
    "hardware.phase_shifter.seed": (_BOTH | {"hardware.phase_shifter.rounding": "added_offset"}, 5),
    "hardware.attenuator.bits": (_BOTH, 2),
    "hardware.attenuator.range_db": (_BOTH, 8),
    "hardware.attenuator.states_db": (_hardware(attenuator=_STEPS), [0, 3, 12, 20]),
    "hardware.attenuator.states_phase_deg": (
        _BOTH | {"hardware.attenuator": _STEPS},
        [0, 9, 30, 60],
    ),
    "hardware.delay_unit.bits": (_hardware(delay_unit=_DELAY), 2),
    "hardware.delay_unit.range": (_hardware(delay_unit=_DELAY), 2),
    "hardware.insertion.gain_db": (_BOTH, _UNEVEN),
    "hardware.insertion.phase_deg": (_BOTH, _DEGREES),
    "hardware.insertion.gain_rms_db": (_BOTH, 3),
    "hardware.insertion.phase_rms_deg": (_BOTH, 30),
    "hardware.insertion.seed": (_DRAWN, 5),
    "hardware.insertion.correct_gain": (_BOTH | {"hardware.insertion.gain_db": _UNEVEN}, False),
    "hardware.insertion.path": (_BOTH | _BAND, _UNEVEN),
    "hardware.phase_shifter.channel_states_deg": (
        _hardware(phase_shifter={"channel_states_deg": [[0, 85, 183, 268]] * COUNT}),
        [[offset, 110, 170 + offset, 290] for offset in _DEGREES],
    ),
    "hardware.phase_shifter.phase_sign": (_hardware(phase_shifter=_SKEWED), "lagging"),
    "hardware.delay_unit.states": (_hardware(delay_unit=_DELAY), [0, 0.2, 0.9, 1.3, 2, 3, 3.3, 4]),
    "hardware.delay_unit.states_gain_db": (_hardware(delay_unit=_DELAY), _UNEVEN),
    "hardware.joint_states.gain_db": (_JOINT, [[0, -3, 0, -3], [-9, -12, -9, -12]]),
    "hardware.joint_states.phase_deg": (_JOINT, [[0, 110, 170, 290], [40, 150, 200, 330]]),
    "hardware.joint_states.phase_sign": (_JOINT, "lagging"),
    "hardware.selection": (
        _BOTH | {"hardware.phase_shifter": _STATES | {"states_gain_db": [0, -4, -1, -5]}},
        "joint",
    ),
    "hardware.reference_element": (_BOTH | {"weights.phase_deg": _DEGREES}, 1),
    "hardware.stuck_bits": (
        _BOTH,
        [{"channel": channel, "bit": 1, "value": channel % 2} for channel in range(4)],
    ),
    "hardware.codes.phase": (_BOTH, _UNEVEN),
    "hardware.codes.attenuator": (_BOTH, _UNEVEN),
    "hardware.codes.delay": (_hardware(delay_unit=_DELAY), _UNEVEN),
    "subarrays.size_x": ({"subarrays": _TIERS}, 4),
    "subarrays.size_y": (
        {"subarrays": _TILES | _TAPERED, "array": _PANEL | {"count_x": 2, "count_y": 4}},
        2,
    ),
    "subarrays.groups": (
        {"subarrays": {"groups": [0, 0, 1, 1, 2, 2, 3, 3], "element_steering": "none"}},
        [0, 0, 0, 1, 1, 2, 2, 2],
    ),
    "subarrays.overlap": ({"subarrays": _TIERS}, {"type": "illumination", "x": [0.4, 1, 1, 0.4]}),
    "subarrays.element_steering": ({"subarrays": {"size_x": 4}}, "none"),
    "subarrays.subarray_steering": ({"subarrays": _TILES} | _BAND, "delay"),
    "subarrays.taper": (
        {"subarrays": {"size_x": 1, "hardware": {"attenuator": _ATTENUATOR}}},
        {"type": "hamming"},
    ),
    "subarrays.weights": ({"subarrays": _TILES}, {"amplitude": [1, 0.3, 0.8, 0.6]}),
    "subarrays.hardware": ({"subarrays": _TILES}, {"phase_shifter": {"bits": 2}}),
    "subarrays.delay_tiers": (
        {"subarrays": {"size_x": 1}} | _BAND,
        [{"size_x": 2, "delay_unit": _DELAY}],
    ),
    "coupling.real": (_MATRIX, (1.5 * np.array(_BANDED)).tolist()),
    "coupling.imag": (_MATRIX, _BANDED),
    "coupling.port_elements": (_MATRIX, [0, 3, 1, 7, 2, 5, 6, 4]),
    "coupling.radiates": (_MATRIX | {"coupling.radiates": "voltage"}, "current"),
    "coupling.frequency_hz": (_MATRIX, 2e10),
    "coupling.other_frequencies": (
        _MATRIX | {"frequency_hz": 1e10, "coupling.frequency_hz": 0.9e10},
        [{"frequency_hz": 1.2e10, "real": (-np.array(_BANDED)).tolist(), "imag": _BANDED}],
    ),
    "coupling.parameter": (_PACKED, "z"),
    "coupling.packed": (_PACKED, packed(1j * np.array(_BANDED))),
    "coupling.wire_radius": (_WIRES, 0.02),
    "coupling.port_impedances": (_WIRES, [{"resistance_ohm": 120}]),
}
# The codes by which a reply says that it did not use a part as it was given.
_SAID = {"part_left_out", "codes_replaced", "coupling_matrix_frequency"}
_PROBES = np.array([[0.36, 0.48, 0.8], [-0.6, 0, 0.8], [0.8, -0.36, 0.48]])


_ROUTES = (
    "analysis beam-tables beamformers budgets coupling design-rules/lattice design-rules/transmit "
    "monopulse patterns plots/grating-lobes plots/layout plots/pattern pulse-response sweeps "
    "two-way"
)
# A PNG is drawn by the same code as its SVG twin, and a C header holds what the binary does.
CHECKED = {
    target.path: target
    for target in TARGETS
    if target.path.removeprefix("/v1/").startswith(tuple(_ROUTES.split()))
    and target.call.route.media_type not in ("image/png", "text/x-c")
}


def without_bearing(target):
    """The fields that need not change this route's reply."""
    fields = set()
    if target.path.endswith(
        ("beam-set", "sweeps", "scan-impedance", "blind-angles")
    ) or target.path.startswith(("/v1/beam-tables", "/v1/sweeps/two-way")):
        # The request's own directions take its place.
        fields.add("steer")
    if target.path.endswith(("csv", "ffd", "msi")):
        # It only draws a warning, for which these formats have no place.
        fields.add("coupling.frequency_hz")
    if "pulse-response" in target.path:
        # The pattern that all elements share cancels from a loss.
        fields.add("element")
    if "layout" in target.path:
        # It shows the positions and the weights, and not how they radiate.
        radiating = ("frequency_hz", "coupling.", "orientation.roll_deg", "orientation.reference")
        fields.update(field for field in CHANGES if field.startswith(radiating))
    if "grating-lobes" in target.path:
        # The lobes' places depend on the lattice and the beam's direction alone.
        levels = ("coupling.", "hardware.", "subarrays.", "truncation.", "weights.amplitude")
        levels += ("focus_range",)
        fields.update(field for field in CHANGES if field.startswith(levels))
    return fields


def pair_of(target, field):
    """The route's small antenna with eight elements, before and after the change."""
    needs, value = CHANGES[field]
    array = _LINE if target.base["array"]["type"] == "linear" else _PANEL
    before = target.base | {"array": array}
    if not target.path.endswith(("butler", "rotman")):
        before["steer"] = {"theta_deg": 23, "phi_deg": 25}
    if "beam-tables" in target.path:
        before = _with(before, "hardware.attenuator", _ATTENUATOR)
    for name, given in needs.items():
        before = _with(before, name, given)
    if field == "array" and array is _LINE:
        value = _LINE | {"spacing": 0.6}
    return before, _with(before, field, value)


def _with(holder, field, value):
    name, _, rest = field.partition(".")
    return holder | {name: _with(holder.get(name) or {}, rest, value) if rest else value}


def unnoticed_fields(client, target):
    """The fields whose change leaves the reply as it was, without a refusal or a warning."""

    @cache
    def reply(antenna):
        body = target.request_for(json.loads(antenna))
        if "layout" in target.path:
            # The figures beside the picture then tell of the amplitudes.
            body["color_by"] = "phase"
        response = client.post(target.path, json=body)
        assert response.status_code in (200, 422), response.text
        if response.status_code == 422:
            return None, True
        if target.call.route.media_type != "application/json":
            return response.content, False
        result = response.json()
        said = _SAID.intersection(notice["code"] for notice in result.pop("warnings"))
        return _figures(result, target.path.endswith(("butler", "rotman"))), bool(said)

    unnoticed = set()
    for field in CHANGES:
        before, after = map(json.dumps, pair_of(target, field))
        figures, excused = reply(after)
        if not excused and figures == reply(before)[0]:
            unnoticed.add(field)
    return unnoticed


def _figures(value, radiate):
    """An echoed antenna proves nothing. Where antennas are the result, their fields count."""
    if isinstance(value, dict):
        if "length_unit" not in value:
            return {name: _figures(item, radiate) for name, item in value.items()}
        if not radiate:
            return None
        fields = build_antenna(Antenna.model_validate(value)).pattern.field(_PROBES)
        return np.round(fields, 9).tolist()
    if isinstance(value, list):
        return [_figures(item, radiate) for item in value]
    return round(value, 9) if isinstance(value, float) else value
