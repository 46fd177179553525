"""Warnings about hardware that cannot do what the weights ask."""

import numpy as np

from beamwright.core.hardware.feed import Drive
from beamwright_schemas.base import Notice


def drive_notices(drive: Drive, wavelength: float) -> list[Notice]:
    notices = []
    names = ["element", "port", *["delay tier"] * len(drive.stages)]
    for name, stage, own in zip(names, drive.feed.stages[::-1], drive.stages[::-1], strict=False):
        attenuator, unit, setting = stage.channels.attenuator, stage.delay_unit, own.setting
        if attenuator is None and (spread_db := np.ptp(stage.channels.corrected_gain_db)):
            hardware = "hardware" if name == "element" else "subarrays.hardware"
            message = (
                f"the {name} insertion gains differ by {spread_db:.3g} dB and there is no "
                "attenuator, so an ideal gain control is assumed to take them out; for a board "
                f"without one set {hardware}.insertion.correct_gain to false, or else give "
                f"{hardware}.attenuator"
            )
            notices.append(Notice(code="ideal_gain_control_assumed", message=message))
        if attenuator is not None and setting.clipped_count:
            message = (
                f"{setting.clipped_count} {name} attenuators are at the end of their "
                f"{attenuator.range_db:g} dB range; "
                f"the weights need {setting.needed_range_db:.2f} dB"
            )
            notices.append(Notice(code="attenuator_clipped", message=message))
        if unit is not None and own.needed_delay_range > unit.range + unit.step / 2:
            message = (
                f"the {name} delay units have a range of {unit.range * wavelength:g}; "
                f"this scan needs {own.needed_delay_range * wavelength:.5g}"
            )
            notices.append(Notice(code="delay_clipped", message=message))
    return notices
