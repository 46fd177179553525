"""The antenna that was given, with some of its parts changed."""

from dataclasses import replace
from typing import Any

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.channels import joint_table_of
from beamwright.antenna.elements import tables_of
from beamwright.core.errors import InputError
from beamwright.core.hardware.channels import Channels
from beamwright.core.hardware.feed import Feed
from beamwright.core.types import Floats
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.hardware import Attenuator, Codes, Hardware, PhaseShifter
from beamwright_schemas.base import Model, Notice
from beamwright_schemas.warning_codes import WarningCode

# For an antenna given in wavelengths alone, where only ratios of frequency matter.
NOMINAL_HZ = 1e9

# The most that the hardware models take.
MAX_BITS = 24
_CODES_OF = {"phase_shifter": "phase", "attenuator": "attenuator", "delay_unit": "delay"}


def rebuilt(built: BuiltAntenna, **changes: Any) -> BuiltAntenna:
    """The antenna with some of its fields replaced."""
    return build_antenna(built.model.model_copy(update=changes), built.location)


def separated(hardware: Hardware) -> Hardware:
    """With separate rounding, and the nearest separate parts in place of `joint_states`."""
    changes: dict[str, Any] = {"selection": "separate", "joint_states": None}
    if hardware.joint_states is not None:
        attenuator, shifter = joint_table_of(hardware.joint_states).parts()
        assert attenuator.table_db is not None and attenuator.table_turns is not None
        assert shifter.table_turns is not None and shifter.table_gain_db is not None
        changes["phase_shifter"] = PhaseShifter(
            states_deg=(360 * shifter.table_turns).tolist(),
            states_gain_db=shifter.table_gain_db.tolist(),
        )
        changes["attenuator"] = Attenuator(
            states_db=attenuator.table_db.clip(max=200).tolist(),
            states_phase_deg=(360 * attenuator.table_turns).tolist(),
        )
    return hardware.model_copy(update=changes)


def replaced_parts(hardware: Hardware, **parts: Model | None) -> Hardware:
    """With other parts, and without the explicit codes and stuck bits of the old ones."""
    stale = {_CODES_OF[name]: None for name in parts if name in _CODES_OF}
    if stale.keys() - {"delay"}:
        hardware = separated(hardware)
    codes = hardware.codes and hardware.codes.model_copy(update=stale)
    stuck = [fault for fault in hardware.stuck_bits or () if fault.part not in stale]
    kept = {"codes": None if codes == Codes() else codes, "stuck_bits": stuck or None}
    return hardware.model_copy(update=parts | kept)


def with_parts(built: BuiltAntenna, **parts: Model | None) -> BuiltAntenna:
    """The antenna with `replaced_parts` at its elements."""
    hardware = replaced_parts(built.model.hardware or Hardware(), **parts)
    changed = None if hardware == Hardware() else hardware
    return built if changed == built.model.hardware else rebuilt(built, hardware=changed)


def ideal_twin(built: BuiltAntenna) -> BuiltAntenna:
    stages = (replace(stage, channels=Channels(), delay_unit=None) for stage in built.feed.stages)
    return replace(built, feed=Feed(tuple(stages)))


def with_elements(
    built: BuiltAntenna, *, amplitude: Floats | None = None, channels: Channels | None = None
) -> BuiltAntenna:
    """With other wanted amplitudes or other hardware at the elements."""
    *above, stage = built.feed.stages
    amplitude = stage.amplitude if amplitude is None else amplitude
    stage = replace(stage, amplitude=amplitude, channels=channels or stage.channels)
    return replace(built, feed=Feed((*above, stage)))


def at_centre(built: BuiltAntenna) -> BuiltAntenna:
    """The antenna at its design frequency, which is a nominal one if it has none."""
    model = built.model
    if model.frequency_hz is not None and model.operating_frequency_hz is None:
        return built
    return rebuilt(
        built, frequency_hz=model.frequency_hz or NOMINAL_HZ, operating_frequency_hz=None
    )


def retuning_s(built: BuiltAntenna) -> float:
    """About what `operated_at` takes: tables are splined and a network is solved anew."""
    tables = tables_of(built.model.element)
    samples = sum(len(table.theta_deg) * len(table.phi_deg) for table in tables)
    per_sample_s = 2.5e-6 if tables and tables[0].other_frequencies else 1.3e-6
    ports = 0 if built.radiation.ports is None else built.layout.count
    return 2e-3 * len(tables) + per_sample_s * samples + 4e-10 * ports**3 + 4e-7 * ports**2


def at_ratio(centre: BuiltAntenna, ratio: float) -> BuiltAntenna:
    """The result of `at_centre`, at `ratio` times its design frequency."""
    assert centre.model.frequency_hz is not None
    return centre.operated_at(ratio * centre.model.frequency_hz)


def require_free_steering(antenna: Antenna, location: str = "antenna") -> None:
    """Explicit phase or delay codes would give the same beam for every direction."""
    ports = antenna.subarrays and antenna.subarrays.hardware
    for name, hardware in (("hardware", antenna.hardware), ("subarrays.hardware", ports)):
        if hardware and hardware.codes and (hardware.codes.phase or hardware.codes.delay):
            raise InputError(
                "explicit phase or delay codes hold the beam still; leave them out to steer it",
                f"{location}.{name}.codes",
            )


def replacement_notices(given: BuiltAntenna, name: str) -> list[Notice]:
    """What a rule that chooses the part `name` afresh does not keep of the given one."""
    hardware, notices = given.model.hardware or Hardware(), []
    part = getattr(hardware, name)
    if part is not None and part.bits is None:
        message = (
            f"the measured states of hardware.{name} are replaced by even, ideal steps, so the "
            "bits allow nothing for their errors; check the measured part with /v1/sweeps"
        )
        notices.append(WarningCode.part_left_out.notice(message))
    if hardware.joint_states is not None:
        message = (
            f"hardware.joint_states is split into a separate phase shifter and attenuator, and the "
            f"{name} is replaced by even, ideal steps; check the measured part with /v1/sweeps"
        )
        notices.append(WarningCode.part_left_out.notice(message))
    elif hardware.selection == "joint":
        message = (
            "the bits are found for separate rounding, so hardware.selection is left out; set it "
            "in the returned antenna and check that with /v1/sweeps"
        )
        notices.append(WarningCode.part_left_out.notice(message))
    if any(fault.part == _CODES_OF[name] for fault in hardware.stuck_bits or ()):
        message = f"the hardware.stuck_bits of the {name} are left out with the part that had them"
        notices.append(WarningCode.part_left_out.notice(message))
    if getattr(hardware.codes, _CODES_OF[name], None) is not None:
        message = (
            f"hardware.codes.{_CODES_OF[name]} belongs to the part that is replaced, so the "
            "weights are rounded afresh; to keep what the codes set, send their realized weights "
            "from /v1/excitations as weights"
        )
        notices.append(WarningCode.codes_replaced.notice(message))
    return notices


def retuned(built: BuiltAntenna, scale: float) -> BuiltAntenna:
    """The antenna at `scale` times its operating frequency, with the same settings."""
    if scale == 1:
        return built
    design_hz = built.model.frequency_hz or NOMINAL_HZ
    tunable = replace(built, model=built.model.model_copy(update={"frequency_hz": design_hz}))
    return tunable.operated_at(design_hz * built.frequency_ratio * scale)
