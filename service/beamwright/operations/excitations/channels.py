"""Weights and hardware codes."""

from typing import Any

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.excitations import polar, stage_codes
from beamwright.core.geometry.frames import meridian_frames
from beamwright.core.hardware.feed import Stage, StageDrive
from beamwright.core.hardware.networks import Groups
from beamwright.core.types import Column, Complexes, Floats, Ints
from beamwright.core.work import declare_cost
from beamwright.formats.arrays import write_json
from beamwright.formats.tables import write_csv
from beamwright.measure.joint_gain import joint_gain_of_codes
from beamwright_schemas.antenna.hardware import Codes
from beamwright_schemas.excitations import Excitation, ExcitationsRequest, ExcitationsResult


def compute_excitations(request: ExcitationsRequest) -> ExcitationsResult:
    """The excitations as a model, for use in process."""
    return ExcitationsResult.model_validate_json(compute_excitations_json(request))


def compute_excitations_json(request: ExcitationsRequest) -> bytes:
    """Positions, ideal and realized weights, and the codes to load into the hardware."""
    built = _built(request)
    levels = [
        _level(built, stage, own, ideal.weights, own.weights)
        for stage, own, ideal in zip(
            built.feed.stages[:-1], built.drive.stages, built.ideal_drive.stages, strict=False
        )
    ][::-1]
    elements, warnings = built.feed.stages[-1], [*built.warnings, *joint_gain_of_codes(built)]
    return write_json(
        {
            "warnings": [notice.model_dump() for notice in warnings],
            **_level(built, elements, built.drive.stages[-1], built.ideal_weights, built.weights),
            "subarray": elements.network.port if isinstance(elements.network, Groups) else None,
            "ports": levels[0] if levels else None,
            "delay_tiers": levels[1:],
        }
    )


def compute_excitations_csv(request: ExcitationsRequest) -> bytes:
    """The excitations as a table with a line per element, which the layout import reads back.

    `amplitude` and `phase_deg` are the realized weight. Each line repeats the settings of the
    element's port and delay tiers. Overlapped subarrays have their ports in the JSON reply only.
    """
    built = _built(request)
    unit, count = built.model.length_unit, built.layout.count
    columns: dict[str, Column] = {"element": np.arange(count)}
    positions = built.layout.positions.T * built.wavelength
    columns |= {f"{name}_{unit}": values for name, values in zip("xyz", positions, strict=True)}
    if built.layout.frames is not None:
        normals = built.layout.frames[:, :, 2].T
        columns |= {f"normal_{name}": values for name, values in zip("xyz", normals, strict=True)}
        if built.model.orientation is not None:
            columns["roll_deg"] = _roll_deg(built.layout.frames)
    for prefix, weights in (("", built.weights), ("ideal_", built.ideal_weights)):
        columns[f"{prefix}amplitude"], columns[f"{prefix}phase_deg"] = polar(weights)
    channel: Ints = np.arange(count)
    for level, (stage, own) in enumerate(
        zip(built.feed.stages[::-1], built.drive.stages[::-1], strict=True)
    ):
        name = ("", "subarray")[level] if level < 2 else f"tier{level - 1}"
        prefix = name and f"{name}_"
        if name:
            columns[name] = channel
        for key, codes in stage_codes(own).items():
            columns[f"{prefix}{key}_code"] = codes[channel]
        if own.delay is not None:
            columns[f"{prefix}delay_{unit}"] = own.delay[channel] * built.wavelength
        if not isinstance(stage.network, Groups):
            break
        channel = stage.network.port[channel]
    return write_csv(columns)


def _roll_deg(frames: Floats) -> Floats:
    """From the meridian, as `orientation.roll_deg` counts it by default."""
    x, y = np.einsum("ni,nij->jn", frames[:, :, 0], meridian_frames(frames[:, :, 2])[:, :, :2])
    return np.asarray(np.degrees(np.arctan2(y, x)) + 0.0)


def _built(request: ExcitationsRequest) -> BuiltAntenna:
    built = build_antenna(request.antenna)
    count = sum(len(stage.amplitude) for stage in built.feed.stages)
    declare_cost(
        work_s=2e-6 * count,
        memory_bytes=600 * count,
        remedy="use fewer elements",
        location="antenna",
    )
    return built


def _level(
    built: BuiltAntenna, stage: Stage, own: StageDrive, ideal: Complexes, realized: Complexes
) -> dict[str, Any]:
    """The fields of `ChannelExcitations`."""
    if not np.isfinite(ideal.sum() + realized.sum()):
        raise FloatingPointError("the weights are not finite")
    frequency_hz, channels = built.model.frequency_hz, stage.channels
    offset_turns = channels.phase_shifter.offset_turns if channels.phase_shifter else 0.0
    return {
        **dict(zip("xyz", stage.positions.T * built.wavelength + 0.0, strict=True)),
        "ideal": dict(zip(Excitation.model_fields, polar(ideal), strict=True)),
        "realized": dict(zip(Excitation.model_fields, polar(realized), strict=True)),
        "codes": dict.fromkeys(Codes.model_fields) | stage_codes(own),
        "delay": _per_channel(own.delay, built.wavelength),
        "delay_ns": _per_channel(own.delay, 1e9 / frequency_hz) if frequency_hz else None,
        "built_in_phase_deg": _per_channel(channels.built_in_turns + offset_turns, 360),
        "built_in_gain_db": _per_channel(channels.insertion_gain_db, 1),
    }


def _per_channel(values: Floats | float | None, scale: float) -> Floats | None:
    return values * float(scale) if isinstance(values, np.ndarray) else None
