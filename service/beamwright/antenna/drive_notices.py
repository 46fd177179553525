"""Warnings about hardware that cannot do what the weights ask."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from beamwright.core.hardware.feed import Drive, Stage, StageDrive
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# Two turns in radians, read as degrees, span less than this.
_RADIANS_SPAN_DEG = 15.0
# A table misses a phase if it is further off than both of these. Even states are half a step off
# at most, and the measured states of a fine shifter scatter by several steps.
_MISSED_STEPS, _MISSED_DEG = 0.75, 30.0
# Delay steps longer than this, in wavelengths, steer worse than a phase shifter of one bit.
_COARSEST_DELAY = 0.5 * (1 + 1e-9)
# With this much more range than the aperture, a unit's two highest bits never switch.
_IDLE_RANGE = 4.0
# Less than these asks nothing of a part: a delay in wavelengths, and a taper in dB.
_SLIGHT_DELAY, _SLIGHT_TAPER_DB = 0.05, 1.0


def drive_notices(drive: Drive, wavelength: float) -> list[Notice]:
    notices: list[Notice] = []
    names = ["element", "port", *["delay tier"] * len(drive.stages)]
    steered_below = False
    for name, stage, own in zip(names, drive.feed.stages[::-1], drive.stages[::-1], strict=False):
        notices += _gain_notices(name, stage, own)
        notices += _phase_notices(name, stage, own)
        notices += _delay_notices(name, stage, own, wavelength, steered_below)
        steered_below |= stage.steering != "none"
    return notices


def _gain_notices(name: str, stage: Stage, own: StageDrive) -> Iterator[Notice]:
    attenuator, setting = stage.channels.attenuator, own.setting
    if attenuator is None:
        if spread_db := np.ptp(stage.channels.corrected_gain_db):
            hardware = "hardware" if name == "element" else "subarrays.hardware"
            message = (
                f"the {name} insertion gains differ by {spread_db:.3g} dB and there is no "
                "attenuator, so an ideal gain control is assumed to take them out; for a board "
                f"without one set {hardware}.insertion.correct_gain to false, or else give "
                f"{hardware}.attenuator"
            )
            yield WarningCode.ideal_gain_control_assumed.notice(message)
    elif setting.clipped_count:
        message = (
            f"{setting.clipped_count} {name} attenuators are at the end of their "
            f"{attenuator.range_db:g} dB range; "
            f"the weights need {setting.needed_range_db:.2f} dB"
        )
        yield WarningCode.attenuator_clipped.notice(message)
    elif setting.needed_range_db > _SLIGHT_TAPER_DB:
        least, most = attenuator.codes(np.array([0, setting.needed_range_db]))
        if least == most:
            message = (
                f"the weights need {setting.needed_range_db:.2f} dB, less than half the first step "
                f"of the {name} attenuators, so no taper is applied; give more bits or less range"
            )
            yield WarningCode.attenuator_too_coarse.notice(message)


def _phase_notices(name: str, stage: Stage, own: StageDrive) -> Iterator[Notice]:
    channels, shifter = stage.channels, stage.channels.phase_shifter
    if shifter is None or shifter.table_turns is None:
        return
    span_deg = 360 * (1 - shifter.widest_gap_turns)
    missed_deg = max(_MISSED_STEPS * 360 / shifter.count, _MISSED_DEG)
    spans = f"the states of the {name} phase shifters span {span_deg:.3g}°"
    table = "states_deg" if channels.joint_table is None else "joint_states.phase_deg"
    if shifter.per_channel:
        spans, table = f"{spans} in the worst channel", "channel_states_deg"
    if span_deg < _RADIANS_SPAN_DEG:
        message = (
            f"{spans}, so they cannot steer the beam; {table} is in degrees, so convert radians "
            "or turns"
        )
        yield WarningCode.phase_out_of_reach.notice(message)
    elif channels.phase_codes is None and (360 - span_deg) / 2 > missed_deg:
        # At the design frequency, where a switched line's growth is no error.
        sound = replace(channels, stuck_phase=None, stuck_attenuator=None)
        error = sound.set(stage.amplitude, own.wanted_turns).phase_turns - own.wanted_turns
        error_deg = (
            360 * (error - np.rint(error))[np.broadcast_to(stage.amplitude > 0, error.shape)]
        )
        worst_deg = np.abs(error_deg).max()
        # An error that all channels share does no harm.
        if min(worst_deg, np.ptp(error_deg)) > missed_deg:
            message = (
                f"{spans} and miss the wanted phases by up to {worst_deg:.0f}°; give {table} "
                "all round the circle, or reduce the scan"
            )
            yield WarningCode.phase_out_of_reach.notice(message)


def _delay_notices(
    name: str, stage: Stage, own: StageDrive, wavelength: float, steered_below: bool
) -> Iterator[Notice]:
    unit = stage.delay_unit
    if unit is None:
        return
    read_as = "range is a free-space path in length_unit (wavelengths by default), not a time"
    if own.needed_delay_range > unit.range + unit.step / 2:
        message = (
            f"the {name} delay units have a range of {unit.range * wavelength:g}; "
            f"this scan needs {own.needed_delay_range * wavelength:.5g}; {read_as}"
        )
        yield WarningCode.delay_clipped.notice(message)
    # The first channels are seldom all of the aperture, but they clear most hardware at no cost.
    for positions in (stage.positions[:2], stage.positions):
        longest = float(np.linalg.norm(np.ptp(positions, axis=0)))
        idle = unit.step > longest or (unit.step > 1 and unit.range > _IDLE_RANGE * longest)
        if not idle:
            break
    taken_up = steered_below or stage.channels.phase_shifter is not None
    if idle and longest:
        fault = f"and no scan needs a delay of more than {longest * wavelength:.4g}"
    elif not taken_up and unit.step > _COARSEST_DELAY and own.needed_delay_range > _SLIGHT_DELAY:
        fault = "over half a wavelength, and no phase shifter takes up the remainder"
    else:
        return
    message = (
        f"one step of the {name} delay units is {unit.step * wavelength:.4g}, {fault}; {read_as}, "
        "so convert picoseconds, or give more bits"
    )
    yield WarningCode.delay_too_coarse.notice(message)
