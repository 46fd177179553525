"""The banks of channels whose codes can be searched: the elements' and the ports'."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.ports import ports_of
from beamwright.core.errors import InputError
from beamwright.core.hardware.feed import Drive, Feed
from beamwright.core.synthesis.codes.port_map import PortMap
from beamwright.core.synthesis.field_map import FieldMap
from beamwright.core.types import Complexes, Floats, Ints
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.hardware import Codes, Hardware
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# Places among the feed's stages.
ELEMENTS, PORTS = -1, -2


def _hardware(model: Antenna, level: int) -> Hardware:
    ports = model.subarrays.hardware if model.subarrays else None
    return (model.hardware if level == ELEMENTS else ports) or Hardware()


def _with_codes(model: Antenna, level: int, codes: Codes) -> Antenna:
    changed = {"hardware": _hardware(model, level).model_copy(update={"codes": codes})}
    if level == ELEMENTS:
        return model.model_copy(update=changed)
    assert model.subarrays is not None
    return model.model_copy(update={"subarrays": model.subarrays.model_copy(update=changed)})


def _has_codes(hardware: Hardware) -> bool:
    return bool(hardware.codes and (hardware.codes.phase or hardware.codes.attenuator))


def searched_levels(model: Antenna) -> list[int]:
    """In the order of the search. Explicit codes of the ports stay if the elements are searched."""
    banks = {level: _hardware(model, level) for level in (PORTS, ELEMENTS)}
    levels = [
        n for n, own in banks.items() if own.phase_shifter or own.attenuator or own.joint_states
    ]
    return [ELEMENTS] if ELEMENTS in levels and _has_codes(banks[PORTS]) else levels


def without_codes(model: Antenna) -> tuple[Antenna, list[Notice]]:
    if not (levels := searched_levels(model)):
        whose = "elements or the subarrays" if model.subarrays else "elements"
        raise InputError(
            f"give the {whose} a phase_shifter or an attenuator to search", "antenna.hardware"
        )
    hardware = _hardware(model, levels[-1])
    if hardware.codes is None or not _has_codes(hardware):
        return model, []
    message = "the search starts from rounding; the codes in the request were not used"
    notice = WarningCode.codes_replaced.notice(message)
    return _with_codes(model, levels[-1], Codes(delay=hardware.codes.delay)), [notice]


def _codes(built: BuiltAntenna, level: int) -> tuple[Ints | None, Ints | None, Ints | None]:
    drive = built.drive.stages[level]
    return drive.setting.phase_codes, drive.setting.attenuator_codes, drive.delay_codes


def with_codes_of(searched: BuiltAntenna) -> Antenna:
    """Its model, with the codes of every searched bank made explicit."""
    model = searched.model
    for level in searched_levels(model):
        phase, gain, delay = (None if c is None else c.tolist() for c in _codes(searched, level))
        model = _with_codes(model, level, Codes(phase=phase, attenuator=gain, delay=delay))
    return model


def changed_count(rounded: BuiltAntenna, searched: BuiltAntenna) -> int:
    count = 0
    for level in searched_levels(rounded.model):
        changed = np.zeros(len(rounded.feed.stages[level].amplitude), dtype=bool)
        for old, new in zip(_codes(rounded, level), _codes(searched, level), strict=True):
            changed |= old != new
        count += int(changed.sum())
    return count


@dataclass(frozen=True, eq=False)
class Bank:
    """One level of `built`, with the others as they are. A port's weight is scaled so that its
    square is the power that its elements get."""

    built: BuiltAntenna
    level: int
    weights: Complexes
    ideal: Complexes
    spread: sparse.csr_array | None = None
    """From the ports' weights to the elements'."""

    def field_map(self, elements: FieldMap) -> FieldMap:
        return elements if self.spread is None else PortMap(elements, self.spread)

    def fields(self, elements: Complexes) -> Complexes:
        """The channels' fields, from the elements' along the first axis."""
        if self.spread is None:
            return elements
        flat = self.spread.T @ elements.reshape(len(elements), -1)
        return np.ascontiguousarray(flat).reshape(-1, *elements.shape[1:])

    def phases(self, turns: Floats) -> Floats:
        """The channels' means of the elements' phases (K, N)."""
        return turns if self.spread is None else np.asarray(turns @ abs(self.spread).power(2))

    def with_codes(self, phase: Ints | None, attenuator: Ints | None) -> BuiltAntenna:
        stages = list(self.built.feed.stages)
        stage = stages[self.level]
        channels = replace(stage.channels, phase_codes=phase, attenuator_codes=attenuator)
        stages[self.level] = replace(stage, channels=channels)
        return replace(self.built, feed=Feed(tuple(stages)))


def bank_of(built: BuiltAntenna, level: int, rounded: BuiltAntenna) -> Bank:
    """On the scale of the weights of `rounded`, from which `built` differs in codes alone."""
    scale = 1 / np.abs(rounded.drive.weights).max()
    if level == ELEMENTS:
        return Bank(built, level, built.drive.weights * scale, built.ideal_weights)
    ports = ports_of(built)
    placed = sparse.eye_array(ports.total, format="csr")[ports.numbers]

    def signal(drive: Drive) -> Complexes:
        above = Feed(built.feed.stages[:-1]).combine([own.weights for own in drive.stages[:-1]])
        return np.asarray(above * (ports.norms @ placed) * scale)

    spread = (ports.spread @ placed).tocsr()
    return Bank(built, level, signal(built.drive), signal(built.ideal_drive), spread)
