"""The user's wiring, checked against the antenna, and a table's codes as its control words."""

from dataclasses import dataclass

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.excitations import stage_codes
from beamwright.core.errors import InputError, located
from beamwright.core.geometry import directions as frames
from beamwright.core.hardware.feed import Stage
from beamwright.core.types import Bools, Ints
from beamwright.core.work import blocks, declare_cost
from beamwright.formats.control_words import WordFile
from beamwright.operations.studies.beam_lines import Lines
from beamwright_schemas.base import Notice
from beamwright_schemas.studies.beam_grids import GridFigures
from beamwright_schemas.studies.wiring import BankLayout, ChipBank, Wiring, WordTable
from beamwright_schemas.warning_codes import WarningCode


@dataclass(frozen=True, eq=False)
class _Lookup:
    counts: dict[str, int]
    """The parts whose codes select the row, the slowest first, and their numbers of states."""
    rows: Ints | None
    """Without them the word is the row's number."""

    @property
    def width(self) -> int:
        return 1 if self.rows is None else self.rows.shape[1]

    @property
    def largest(self) -> int:
        return int(np.prod([*self.counts.values()]) - 1 if self.rows is None else self.rows.max())

    def words(self, codes: dict[str, Ints]) -> Ints:
        row = np.ravel_multi_index([codes[name] for name in self.counts], [*self.counts.values()])
        return row[..., None] if self.rows is None else self.rows[row]


@dataclass(frozen=True, eq=False)
class _Bank:
    model: ChipBank
    level: int
    """From the elements up."""
    lookups: list[_Lookup]
    slots: Ints
    """Each channel's place, counted by chip and channel."""
    layout: BankLayout

    @property
    def size(self) -> int:
        return len(self.layout.sources) * self.layout.words_per_channel

    def words(self, codes: dict[str, Ints], on: Bools) -> Ints:
        model = self.model
        own = np.concatenate([lookup.words(codes) for lookup in self.lookups], axis=-1)
        if model.off_words:
            own[~on] = model.off_words
        words = np.empty((len(on), len(self.layout.sources), own.shape[-1]), dtype=own.dtype)
        words[:] = model.unused_words or model.off_words or 0
        words[:, self.slots] = own
        return words.reshape(len(on), -1)


class Controller:
    """Without a wiring, each level that has codes is one chip, and its words are those codes."""

    def __init__(self, wiring: Wiring | None, built: BuiltAntenna) -> None:
        self._stages = built.feed.stages[::-1]
        self._parts = [list(stage_codes(stage)) for stage in built.drive.stages[::-1]]
        if not any(self._parts):
            raise InputError(
                "there are no codes to load; give a phase_shifter, an attenuator or a delay_unit",
                "antenna.hardware",
            )
        self._wiring = wiring or Wiring(
            banks=[_plain_bank(level) for level, parts in enumerate(self._parts) if parts]
        )
        self._banks: list[_Bank] = []
        self.words_per_beam = 0
        for number, model in enumerate(self._wiring.banks):
            with located(f"wiring.banks.{number}"):
                self._banks.append(self._bank(model))
            self.words_per_beam += self._banks[-1].size
        self.switches_elements = any(b.model.off_words for b in self._banks if b.level == 0)
        self._word_bits = self._checked_bits()

    def _bank(self, model: ChipBank) -> _Bank:
        level = {"elements": 0, "ports": 1, "delay_tier": 2 + (model.tier or 0)}[model.level]
        if level >= len(self._parts) or not self._parts[level]:
            coded = ", ".join(_level_name(n) for n, parts in enumerate(self._parts) if parts)
            raise InputError(
                f"the antenna has no codes at {_level_name(level)}; it has them at {coded}", "level"
            )
        name = model.name or f"bank{len(self._banks)}"
        if any(bank.layout.name == name for bank in self._banks):
            raise InputError("an earlier bank has this name; give each its own", "name")
        stage, parts = self._stages[level], self._parts[level]
        lookups = []
        for number, table in enumerate(
            model.tables or [WordTable.model_validate({"code": p}) for p in parts]
        ):
            with located(f"tables.{number}"):
                lookups.append(_lookup(table, stage, parts))
        width = sum(lookup.width for lookup in lookups)
        for field in ("off_words", "unused_words"):
            if len(getattr(model, field) or range(width)) != width:
                raise InputError(f"give {width} words, as many as the tables give a channel", field)
        chips, per_chip, slots = _slots(model, len(stage.positions), width, self.words_per_beam)
        sources = np.full(len(chips) * per_chip, -1)
        sources[slots] = np.arange(len(slots))
        if len(slots) < len(sources) and not (model.unused_words or model.off_words):
            chip, channel = divmod(int(sources.argmin()), per_chip)
            raise InputError(
                f"channel {channel} of chip {chips[chip]} is wired to nothing (channels count from "
                "0); give the words that such a channel is to get",
                "unused_words",
            )
        layout = BankLayout(
            name=name,
            first_word=self.words_per_beam,
            chips=chips.tolist(),
            channels_per_chip=per_chip,
            words_per_channel=width,
            sources=sources.tolist(),
        )
        return _Bank(model, level, lookups, slots, layout)

    def _checked_bits(self) -> int:
        largest = max(
            word
            for bank in self._banks
            for word in (
                *(lookup.largest for lookup in bank.lookups),
                *(bank.model.off_words or ()),
                *(bank.model.unused_words or ()),
            )
        )
        needed = 8 * -(-max(largest.bit_length(), 1) // 8)
        if needed > (self._wiring.word_bits or 32):
            raise InputError(
                f"the word {largest} needs {needed} bits; give that many, up to 32, or split it",
                "wiring.word_bits",
            )
        return self._wiring.word_bits or needed

    def word_file(self, lines: Lines, grid: GridFigures | None, warnings: list[Notice]) -> WordFile:
        words = np.empty((len(lines.commanded), self.words_per_beam), dtype=np.uint32)
        for part in blocks(len(words), (1 << 18) // self.words_per_beam):
            for bank in self._banks:
                codes = {name: own[part] for name, own in lines.codes[bank.level].items()}
                first = bank.layout.first_word
                words[part, first : first + bank.size] = bank.words(
                    codes, lines.on[bank.level][part]
                )
        theta_deg, phi_deg = frames.to_theta_phi(lines.commanded)
        error_deg = frames.angle_between_deg(lines.pointing, lines.commanded)
        figures = {"theta_deg": theta_deg, "phi_deg": phi_deg, "pointing_error_deg": error_deg}
        if not np.isnan(lines.sidelobe_db).all():
            figures["peak_sidelobe_db"] = lines.sidelobe_db
        wiring, layouts = self._wiring, [bank.layout for bank in self._banks]
        return WordFile(
            wiring.name, words, layouts, self._word_bits, wiring.byte_order, figures, grid, warnings
        )

    def notices(self, lines: Lines) -> list[Notice]:
        """What the model has, and loading the words would not give."""
        notices, missing = [], []
        for level, (stage, parts) in enumerate(zip(self._stages, self._parts, strict=True)):
            banks, name = [bank for bank in self._banks if bank.level == level], _level_name(level)
            loaded = {part for bank in banks for lookup in bank.lookups for part in lookup.counts}
            missing += [f"the {part} codes of {name}" for part in parts if part not in loaded]
            if (
                stage.steering != "none"
                and stage.steering not in parts
                and np.ptp(stage.positions, axis=0).any()
            ):
                missing.append(f"the ideal {stage.steering} steering of {name}, which has no codes")
            on = stage.amplitude[stage.amplitude > 0]
            if "attenuator" not in parts and not np.allclose(on, on.max(), rtol=1e-6, atol=0):
                missing.append(f"the taper of {name}, which have no attenuators")
            off = np.flatnonzero(~lines.on[level].all(axis=0))
            if off.size and not any(bank.model.off_words for bank in banks):
                message = (
                    f"{off.size} of {name}, first number {off[0]}, are off in the model but get "
                    "ordinary words, with the most attenuation if there is any; give off_words"
                )
                notices.append(WarningCode.channel_left_on.notice(message))
        if missing:
            message = (
                f"the control words do not hold {'; '.join(missing)}; the board must supply that "
                "in another way to give the pattern"
            )
            notices.append(WarningCode.part_left_out.notice(message))
        return notices


def _plain_bank(level: int) -> ChipBank:
    if level < 2:
        return ChipBank(level="ports" if level else "elements")
    return ChipBank(level="delay_tier", tier=level - 2)


def _level_name(level: int) -> str:
    return (
        ("the elements", "the ports")[level]
        if level < 2
        else f"the units of delay tier {level - 2}"
    )


def _state_count(stage: Stage, part: str) -> int:
    channels = stage.channels
    quantizer = {
        "phase": channels.phase_shifter,
        "attenuator": channels.attenuator,
        "delay": stage.delay_unit,
    }[part]
    assert quantizer is not None
    return quantizer.count


def _lookup(table: WordTable, stage: Stage, parts: list[str]) -> _Lookup:
    names = table.code.split("_and_")
    if not set(names) <= set(parts):
        raise InputError(f"this level has only these codes: {', '.join(parts)}", "code")
    counts = {name: _state_count(stage, name) for name in names}
    rows = int(np.prod([*counts.values()]))
    if table.words is not None and len(table.words) != rows:
        raise InputError(
            f"give {rows:,} rows, one for each {' and '.join(names)} code, not {len(table.words)}",
            "words",
        )
    return _Lookup(counts, None if table.words is None else np.array(table.words))


def _slots(model: ChipBank, count: int, width: int, earlier: int) -> tuple[Ints, int, Ints]:
    """The chips' numbers, the channels of each, and the place of each of `count` sources.

    A channel has `width` words, and the banks before this one have `earlier` words.
    """
    if model.chip is None or model.channel is None:
        chip, channel = np.divmod(np.arange(count), model.channels_per_chip or count)
    elif len(model.chip) == count:
        chip, channel = np.array(model.chip), np.array(model.channel)
    else:
        raise InputError(
            f"give {count:,} values, one for each channel of the level, not {len(model.chip):,}",
            "chip",
        )
    per_chip = model.channels_per_chip or int(channel.max()) + 1
    if channel.max() >= per_chip:
        raise InputError(
            f"a chip's channels are 0 to {per_chip - 1}; count from 0, or raise channels_per_chip",
            f"channel.{channel.argmax()}",
        )
    chips, place = np.unique(chip, return_inverse=True)
    words = earlier + len(chips) * per_chip * width
    remedy = "number each chip's channels from 0, and give no more channels_per_chip than it has"
    # The CSV's headings take the most.
    declare_cost(work_s=3e-6 * words, memory_bytes=600 * words, remedy=remedy, location="channel")
    slots = place * per_chip + channel
    order = np.argsort(slots, kind="stable")
    if (twice := np.flatnonzero(np.diff(slots[order]) == 0)).size:
        first, second = order[twice[0] : twice[0] + 2]
        raise InputError(
            f"numbers {first} and {second} are both on channel {channel[first]} of chip "
            f"{chip[first]}; give each its own",
            f"channel.{second}",
        )
    return chips, per_chip, slots
