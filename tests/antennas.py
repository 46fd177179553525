"""Short ways to write antennas and to read results in tests."""

import base64

import numpy as np

HALF_SPACE = {"type": "half_space"}
# The warnings about likely slips, which no healthy request draws.
SLIPS = {
    "frequency_unit",
    "coincident_elements",
    "phase_out_of_reach",
    "delay_too_coarse",
    "attenuator_too_coarse",
    "ideal_gain_control_assumed",
    "calibration_sign_assumed",
    "grating_lobe_skirt",
}


def line(count, spacing=0.5, **fields):
    return {"array": {"type": "linear", "count": count, "spacing": spacing}, **fields}


def panel(
    count_x, count_y=None, spacing=0.5, spacing_y=None, kind="rectangular", outline=None, **fields
):
    array = {"type": kind, "count_x": count_x, "count_y": count_y or count_x, "outline": outline}
    return {"array": array | {"spacing_x": spacing, "spacing_y": spacing_y or spacing}, **fields}


def custom(positions, **fields):
    coordinates = np.asarray(positions, dtype=float).T.tolist()
    return {"array": {"type": "custom", **dict(zip("xyz", coordinates, strict=False))}, **fields}


def cosine(power_exponent):
    return {"type": "cosine", "power_exponent": power_exponent}


def complex_weights(excitation):
    return np.array(excitation["amplitude"]) * np.exp(1j * np.radians(excitation["phase_deg"]))


def excitation(post, antenna, kind="realized"):
    """Positions (N, 3) and complex weights, steering included."""
    result = post("/v1/excitations", {"antenna": antenna})
    return np.column_stack([result[axis] for axis in "xyz"]), complex_weights(result[kind])


def packed(values, number_type="float64", scale=1.0):
    """As the manual tells a client to write it."""
    values = np.asarray(values)
    parts = np.stack([values.real, values.imag], axis=-1) if np.iscomplexobj(values) else values
    stored = np.rint(parts / scale) if number_type == "int16" else parts / scale
    data = stored.astype(np.dtype(number_type).newbyteorder("<")).tobytes()
    return {"number_type": number_type, "scale": scale, "base64": base64.b64encode(data).decode()}


def codes(result):
    return [notice["code"] for notice in result["warnings"]]
