"""The hardware among which a design chooses: any bits, stock parts, or the parts in hand."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.channels import with_hardware
from beamwright.core.errors import InputError
from beamwright.operations.designs.specification import volume_of
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.hardware import Attenuator, Hardware, Insertion, PhaseShifter
from beamwright_schemas.designs import DesignRequest, DesignRounding

_MOST_RANGE_DB = 190.0


@dataclass(frozen=True)
class Parts:
    """Any bits up to the request's limits, and an attenuator whose range fits the taper."""

    request: DesignRequest
    rounding: DesignRounding = "nearest"

    @cached_property
    def options(self) -> tuple[list[int], list[int]]:
        """The bits of the phase shifters and of the attenuators, ascending; 0 leaves a part out."""
        request = self.request
        phase, gain = self._bits()
        phase = [bits for bits in phase if bits <= request.max_phase_bits]
        gain = [bits for bits in gain if bits <= request.max_attenuator_bits]
        tapers = gain and (request.two_way_sidelobe_db or request.difference_sidelobe_db)
        return phase if volume_of(request).radius else [0], gain if tapers else [0, *gain]

    @property
    def finest(self) -> tuple[int, int]:
        return self.options[0][-1], self.options[1][-1]

    @property
    def fitted(self) -> bool:
        """The attenuator's range follows the taper, so that no taper is too deep for it."""
        return True

    @property
    def scrambled(self) -> bool:
        """The rounding errors do not gather into lobes."""
        return self.rounding != "nearest"

    def allowed(self, phase_bits: int, attenuator_bits: int) -> tuple[int, int] | None:
        """The finest parts with at most these bits."""
        phase, gain = (
            [bits for bits in options if bits <= most]
            for options, most in zip(self.options, (phase_bits, attenuator_bits), strict=True)
        )
        return (phase[-1], gain[-1]) if phase and gain else None

    def tapers(self, attenuator_bits: int) -> bool:
        return attenuator_bits > 0

    def ranges_db(self, bare: BuiltAntenna, bits: int, factors: tuple[float, ...]) -> list[float]:
        """Those worth trying on this taper."""
        return [self._needed_db(bare) * factor for factor in factors]

    def hardware(self, phase_bits: int, attenuator_bits: int, range_db: float) -> Hardware:
        range_db = math.ceil(range_db * 20 - 1e-9) / 20 if self.fitted else range_db
        attenuator = attenuator_bits and Attenuator(bits=attenuator_bits, range_db=range_db)
        shifter = PhaseShifter(bits=phase_bits) if phase_bits else None
        hardware = Hardware(phase_shifter=shifter, attenuator=attenuator or None)
        return rounded_by(hardware, self.rounding) if shifter else hardware

    def equipped(
        self, bare: BuiltAntenna, phase_bits: int, attenuator_bits: int, range_db: float
    ) -> BuiltAntenna:
        return _with_hardware(bare, self.hardware(phase_bits, attenuator_bits, range_db))

    def _bits(self) -> tuple[list[int], list[int]]:
        return list(range(1, 13)), list(range(1, 13))

    def _needed_db(self, bare: BuiltAntenna) -> float:
        """The other beams share the attenuators, and a difference taper falls to a null."""
        request, amplitude = self.request, bare.feed.stages[-1].amplitude
        needed_db = float(-20 * np.log10(amplitude[amplitude > 0].min()))
        others_db = request.difference_sidelobe_db or 0, (request.two_way_sidelobe_db or 0) / 3
        return min(max(needed_db, -min(others_db), 0.1), _MOST_RANGE_DB)


class Stock(Parts):
    """The listed bits, and the listed steps."""

    @property
    def fitted(self) -> bool:
        return False

    def ranges_db(self, bare: BuiltAntenna, bits: int, factors: tuple[float, ...]) -> list[float]:
        """The finest step that spans the taper, and the next finer, which clips its rim."""
        assert self.request.stock is not None
        if not bits:
            return [0.0]
        steps_db = sorted(set(self.request.stock.attenuator_steps_db))
        ranges_db = [round(step_db * (2**bits - 1), 9) for step_db in steps_db]
        ranges_db = [each for each in ranges_db if each <= 200]
        last = min(int(np.searchsorted(ranges_db, self._needed_db(bare))), len(ranges_db) - 1)
        return ranges_db[max(last - 1, 0) : last + 1][::-1]

    def _bits(self) -> tuple[list[int], list[int]]:
        stock = self.request.stock
        assert stock is not None
        step_db = min(stock.attenuator_steps_db)
        gain = {bits for bits in stock.attenuator_bits if step_db * (2**bits - 1) <= 200}
        if not gain:
            raise InputError(
                "every attenuator would span more than 200 dB; give finer steps or fewer bits",
                "stock.attenuator_steps_db",
            )
        return sorted(set(stock.phase_bits)), sorted(gain)


class InHand(Parts):
    """The request's `hardware`, whatever bits are asked of it."""

    @cached_property
    def options(self) -> tuple[list[int], list[int]]:
        phase_bits, attenuator_bits = _bits_in(self.hardware(0, 0, 0))
        return [phase_bits], [attenuator_bits]

    @property
    def fitted(self) -> bool:
        return False

    @property
    def scrambled(self) -> bool:
        given = self.hardware(0, 0, 0)
        randomised = given.phase_shifter and given.phase_shifter.rounding != "nearest"
        return bool(randomised or (given.insertion and given.insertion.phase_rms_deg))

    def tapers(self, attenuator_bits: int) -> bool:
        return True

    def ranges_db(self, bare: BuiltAntenna, bits: int, factors: tuple[float, ...]) -> list[float]:
        return [0.0]

    def hardware(self, phase_bits: int, attenuator_bits: int, range_db: float) -> Hardware:
        assert self.request.hardware is not None
        return self.request.hardware


def parts_of(request: DesignRequest) -> list[Parts]:
    """One for each rounding that may be used."""
    if request.hardware:
        _check_given(request, request.hardware)
        return [InHand(request)]
    if request.stock:
        each = [Stock(request, rounding) for rounding in dict.fromkeys(request.stock.roundings)]
        # A beam that does not scan has no phase shifter to round.
        return [*each] if volume_of(request).radius else [Stock(request)]
    return [Parts(request)]


def rounded_by(hardware: Hardware, rounding: DesignRounding) -> Hardware:
    if rounding == "insertion_spread":
        # Half a step rms already scatters the rounding errors evenly over a step.
        spread = {"phase_rms_deg": 360 / 2 ** _bits_in(hardware)[0]}
        insertion = (hardware.insertion or Insertion()).model_copy(update=spread)
        return hardware.model_copy(update={"insertion": insertion})
    assert hardware.phase_shifter is not None
    shifter = hardware.phase_shifter.model_copy(update={"rounding": rounding})
    return hardware.model_copy(update={"phase_shifter": shifter})


def _with_hardware(built: BuiltAntenna, hardware: Hardware | None) -> BuiltAntenna:
    """Other hardware at the elements, without resolving the rest of the model again."""
    model = built.model.model_copy(update={"hardware": hardware})
    if hardware and hardware.delay_unit:
        return build_antenna(model, built.location)
    *above, elements = built.feed.stages
    stages = (*above, with_hardware(elements, hardware, built.wavelength))
    return replace(built, model=model, feed=replace(built.feed, stages=stages))


def bits_of(antenna: Antenna) -> tuple[int, int]:
    """Of the phase shifter and the attenuator. A table has the bits that address its states."""
    return _bits_in(antenna.hardware or Hardware())


def _bits_in(hardware: Hardware) -> tuple[int, int]:
    shifter, attenuator = hardware.phase_shifter, hardware.attenuator
    phases = gains = 1
    if shifter:
        table = shifter.channel_states_deg[0] if shifter.channel_states_deg else shifter.states_deg
        phases = len(table or ()) or 2 ** (shifter.bits or 0)
    if attenuator:
        gains = len(attenuator.states_db or ()) or 2 ** (attenuator.bits or 0)
    if joint := hardware.joint_states:
        phases, gains = len(joint.gain_db[0]), len(joint.gain_db)
    return (phases - 1).bit_length(), (gains - 1).bit_length()


def _check_given(request: DesignRequest, hardware: Hardware) -> None:
    insertion, shifter = hardware.insertion or Insertion(), hardware.phase_shifter
    per_channel = {
        "codes": (hardware.codes, "leave it out"),
        "stuck_bits": (hardware.stuck_bits, "use errors.stuck_bit_probability"),
        # Every array has an element 0.
        "reference_element": (hardware.reference_element, "use 0, or leave it out"),
        "phase_shifter.channel_states_deg": (
            shifter and shifter.channel_states_deg,
            "give a typical channel's table as states_deg, and the scatter between the channels as "
            "errors.phase_rms_deg",
        ),
        "insertion.gain_db": (insertion.gain_db, "give the scatter as insertion.gain_rms_db"),
        "insertion.phase_deg": (insertion.phase_deg, "give the scatter as insertion.phase_rms_deg"),
        "insertion.path": (insertion.path, "leave it out"),
    }
    for name, (value, remedy) in per_channel.items():
        if value:
            raise InputError(
                f"this names single channels, which the design has yet to choose; {remedy}. Then "
                "add this to the designed antenna, and verify that with /v1/reports/html",
                f"hardware.{name}",
            )
    for name, bits in zip(
        ("max_phase_bits", "max_attenuator_bits"), _bits_in(hardware), strict=True
    ):
        if bits > (most := getattr(request, name)) and most < 12:
            raise InputError(f"hardware has {bits} bits and is used as given; leave this out", name)
