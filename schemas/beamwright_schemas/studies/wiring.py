"""From channels and their codes to a controller's chips and control words."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from beamwright_schemas.base import Indices, Model

_Name = Annotated[str, Field(min_length=1, max_length=100)]
# The word is as wide as 32 bits, which a signed integer of that width does not hold.
_Word = Annotated[int, Field(ge=0, le=2**32 - 1, json_schema_extra={"format": "int64"})]
_Words = Annotated[list[_Word], Field(min_length=1, max_length=64, fail_fast=True)]


class WordTable(Model):
    """The control words that stand for each code of a part."""

    code: Literal["phase", "attenuator", "delay", "attenuator_and_phase"]
    """What selects the row. A pair selects row attenuator code × phase states + phase code."""
    words: (
        Annotated[list[_Words], Field(min_length=2, max_length=1 << 20, fail_fast=True)] | None
    ) = None
    """A row for each code, all equally long. Without it the one word is the row's number."""

    @model_validator(mode="after")
    def _equal_rows(self) -> Self:
        if self.words is not None and len(set(map(len, self.words))) > 1:
            raise ValueError("give every code the same number of words")
        return self


class ChipBank(Model):
    """Chips of one kind, which take codes of one level of the feed."""

    name: _Name | None = None
    """Your own label; by default `bank0`, `bank1` and so on."""
    level: Literal["elements", "ports", "delay_tier"] = "elements"
    """Whose codes the chips take."""
    tier: int | None = Field(default=None, ge=0, le=63)
    """For `delay_tier`, which one: 0 is the finest, and the default."""
    chip: Indices | None = None
    """The number or address of the chip of each element, port or delay unit, in their order.
    Without `chip` and `channel` they fill the chips 0, 1, … in that order."""
    channel: Indices | None = None
    """The channel of each on its chip, from 0."""
    channels_per_chip: int | None = Field(default=None, ge=1, le=1 << 22)
    """By default just enough for the channels that are used."""
    tables: list[WordTable] | None = Field(default=None, min_length=1, max_length=16)
    """A channel's words are those of each table in turn. By default they are the codes themselves:
    phase, attenuator and delay, as far as the level has them."""
    off_words: _Words | None = None
    """All the words of a channel that is switched off."""
    unused_words: _Words | None = None
    """All the words of a chip's channel that is wired to nothing; by default `off_words`."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.chip or ()) != len(self.channel or ()):
            raise ValueError("give chip and channel together, and equally long")
        if self.tier is not None and self.level != "delay_tier":
            raise ValueError("tier needs the level delay_tier")
        return self


class Wiring(Model):
    """How a controller loads a beam. It changes the output only, never the pattern."""

    name: _Name = "beam_table"
    """Your own label. Its ASCII letters and digits also begin the C header's identifiers."""
    banks: list[ChipBank] = Field(min_length=1, max_length=64)
    """A beam's words run by bank, rising chip number, channel and word."""
    word_bits: int | None = Field(default=None, ge=8, le=32, multiple_of=8)
    """Width of a word: 8, 16, 24 or 32. By default the least that holds every table."""
    byte_order: Literal["little", "big"] = "little"
    """Of every number in the binary file."""


class BankLayout(Model):
    """Where a bank lies in a beam's words."""

    name: str
    """As in the request."""
    first_word: int
    """The place of its first word, from 0."""
    chips: list[int]
    """The chips' numbers, rising."""
    channels_per_chip: int
    """Unused ones included."""
    words_per_channel: int
    """Of all its tables together."""
    sources: list[int]
    """By chip and channel: the number of the element, port or delay unit there, or -1 for none."""
