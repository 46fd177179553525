"""Every route that takes an antenna, with a small request that works."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from beamwright.api.calls import Call, discover
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Model
from tests.matrix.options import antenna_with, element_count
from tests.operations.calibration.bench import scan_of

_SQUARE = {"array": {"type": "rectangular", "count_x": 4, "count_y": 4}, "frequency_hz": 1e10}
_LINE = _SQUARE | {"array": {"type": "linear", "count": 8}}
_TAPERED = _LINE | {"taper": {"type": "hamming"}}
_DIPOLES = _SQUARE | {"element": {"type": "dipole", "length": 0.45, "height": 0.25}}
_COUPLED = _DIPOLES | {"coupling": {"type": "induced_emf", "wire_radius": 0.02}}
_CUT = {"type": "cut", "theta_deg": {"start": -90, "stop": 90, "count": 19}}
_SPHERE = {
    "type": "theta_phi",
    "theta_deg": {"start": 0, "stop": 180, "count": 7},
    "phi_deg": {"start": 0, "stop": 360, "count": 9},
}
_ONE_BEAM = [{"theta_deg": 20, "phi_deg": 45}]
_SWEEPS = {"phases_deg": [0, 90, 180, 270], "power_db": [[18.062, 16.99, 15.563, 16.99]] * 8}

# By the start of the path: the antenna that options are put on, and changes to the example.
_SMALL = {
    "patterns": (_SQUARE, {"grid": _CUT}),
    "patterns/ffd": (_SQUARE, {"grid": _SPHERE}),
    "patterns/msi": (_SQUARE, {}),
    "coupling": (_COUPLED, {"directions": _ONE_BEAM}),
    "coupling/compensation": (_COUPLED, {}),
    "coupling/blind-angles": (_DIPOLES, {}),
    "design-rules/attenuator": (_TAPERED, {"range_db": None}),
    "design-rules/phase-shifter": (_TAPERED, {"trials": 2, "mean_sidelobe_db": -30}),
    "design-rules/transmit": (_TAPERED, {"sidelobe_db": -20}),
    "design-rules/errors": (_LINE, {"trials": 2, "sidelobe_limit_db": -10}),
    "design-rules/lattice": (_SQUARE, {"length_x": None}),
    "design-rules/subarrays": (_LINE | {"subarrays": {"size_x": 2}}, {"max_scan_deg": 30}),
    "synthesis": (_LINE, {}),
    "synthesis/phase-modes": ({"array": {"type": "ring", "count": 12, "radius": 0.6}}, {}),
    "synthesis/codes": (_LINE | {"hardware": {"phase_shifter": {"bits": 3}}}, {"effort": 0.01}),
    "synthesis/mask": (_LINE, {"effort": 0.01, "main_beam": {"radius_uv": 0.4}, "bounds": []}),
    "synthesis/thinning": (_LINE, {"effort": 0.01, "active_count": 4, "symmetric": False}),
    "synthesis/tiling": (_SQUARE, {"effort": 0.01, "scans": _ONE_BEAM}),
    "synthesis/elliott": (_LINE, {"left_db": [-30], "right_db": [-20]}),
    "synthesis/convolution": ({"array": {"type": "rectangular", "count_x": 3, "count_y": 3}}, {}),
    "synthesis/failures": (_TAPERED, {"failed": [1]}),
    "beamformers": (_LINE, {}),
    "calibration/power": (_LINE, _SWEEPS),
    "calibration/fields": (_LINE, scan_of(np.arange(8) / 2 - 1.75)),
    "sweeps": (_SQUARE, {"directions": _ONE_BEAM, "frequencies_hz": None}),
    "plots/sweeps": (_SQUARE, {"directions": _ONE_BEAM}),
    "beam-tables": (_SQUARE | {"hardware": {"phase_shifter": {"bits": 3}}}, {"beams": _ONE_BEAM}),
    "monopulse": (_SQUARE, {"errors": {"phase_rms_deg": 2, "position_rms": 0.01}, "trials": 2}),
    "reports": (_SQUARE, {"max_scan_deg": 0}),
    "tolerances": (_SQUARE, {"trials": 2}),
    "plots/tolerances": (_SQUARE, {"trials": 2}),
}


@dataclass(frozen=True)
class Target:
    call: Call
    slots: list[tuple[str, ...]]
    """Where the request takes antennas."""

    @property
    def path(self):
        return self.call.route.path

    def request(self, names):
        """The small request, with these options on each of its antennas."""
        return self.request_for(antenna_with(self.base, names))

    @property
    def base(self):
        """The antenna of the small request."""
        return self._small[0]

    @property
    def _small(self):
        starts = [start for start in _SMALL if self.path.startswith(f"/v1/{start}")]
        return _SMALL[max(starts, key=len)] if starts else (_SQUARE, {})

    def request_for(self, antenna):
        body = {**self.call.route.example, **self._small[1]}
        if "antennas" in body:
            return body | {"antennas": [{"name": "Sample", "antenna": antenna}]}
        for slot in self.slots:
            if slot[-1] != "difference":
                body = _put(body, slot, antenna)
            elif len(slot) == 1:
                # A budget's is optional, and to give it would hide every antenna with no null.
                body = _put(body, slot, _as_difference(antenna))
        return body


def _as_difference(antenna):
    """With the first half of the elements reversed in sign."""
    count = element_count(antenna)
    weights = antenna.get("weights") or {}
    phases_deg = weights.get("phase_deg") or [0] * count
    reversed_deg = [phase + 180 * (n < count / 2) for n, phase in enumerate(phases_deg)]
    return antenna | {"weights": weights | {"phase_deg": reversed_deg}}


def _put(body, slot, antenna):
    first, *rest = slot
    if rest:
        # Whatever holds an antenna needs no stated directivity in its place.
        holder = body.get(first) or body["transmit"]
        holder = {key: value for key, value in holder.items() if key != "directivity_dbi"}
        return body | {first: _put(holder, rest, antenna)}
    return body | {first: antenna}


def models_in(annotation):
    """The models that a field's type names, through aliases, unions and lists."""
    annotation = getattr(annotation, "__value__", annotation)
    if isinstance(annotation, type) and issubclass(annotation, Model):
        return [annotation]
    return [model for part in get_args(annotation) for model in models_in(part)]


def _slots(model):
    if model is Antenna:
        return [()]
    return [
        (name, *rest)
        for name, field in model.model_fields.items()
        for inner in models_in(field.annotation)
        for rest in _slots(inner)
    ]


TARGETS = [Target(call, slots) for call in discover() if (slots := _slots(call.request))]
