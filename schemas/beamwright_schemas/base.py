"""What every model shares: strict validation, warnings and common field types."""

from contextvars import ContextVar
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

MAX_LIST_LENGTH = 4_000_000

# True while an operation runs: its own lists need no search for complex or masked values.
computing = ContextVar("computing", default=False)


class Model(BaseModel):
    """Frozen and strict: unknown fields, NaN, and `true` for a number are all refused."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        ser_json_inf_nan="constants",
        use_attribute_docstrings=True,
    )

    if not TYPE_CHECKING:
        # `wraps` also copies pydantic's mark of its own constructor, so validation never calls
        # this one: only a call of the class takes arrays and implies `type`.
        @wraps(BaseModel.__init__, assigned=())
        def __init__(self, /, *unnamed, **fields):
            """Takes arrays, tuples and NumPy scalars too. The class implies `type`."""
            if computing.get() and not unnamed:
                try:
                    self.__pydantic_validator__.validate_python(fields, self_instance=self)
                    return
                except ValidationError:
                    pass
            from beamwright_schemas.python_values import initialize

            initialize(self, unnamed, fields)

    def replace(self, /, **changes: Any) -> Self:
        """A validated copy in which each named field has a new value, as a whole."""
        kept = {name: value for name, value in self if name in self.model_fields_set}
        return type(self)(**kept | changes)

    def __repr__(self) -> str:
        from beamwright_schemas.display import short_repr

        return short_repr(self)

    __str__ = __repr__

    def _repr_html_(self) -> str:
        from beamwright_schemas.display import as_html

        return as_html(self)


class Notice(Model):
    """Something legal but probably unwanted."""

    code: str
    """Stable identifier, such as `grating_lobe`."""
    message: str
    """What happened and what would avoid it."""


class Result(Model):
    """Base of every JSON response."""

    warnings: list[Notice]
    """What is legal but probably unwanted."""


def _below_peak(level_db: float) -> float:
    if level_db == 0:
        raise ValueError("give a level below the peak, such as -30 (30 means the same)")
    return -abs(level_db)


# The bound keeps squares and sums far from overflow.
Number = Annotated[float, Field(ge=-1e15, le=1e15)]
Numbers = Annotated[list[Number], Field(min_length=1, max_length=MAX_LIST_LENGTH, fail_fast=True)]
Index = Annotated[int, Field(ge=0, le=2**31 - 1)]
Indices = Annotated[list[Index], Field(min_length=1, max_length=MAX_LIST_LENGTH, fail_fast=True)]
Count = Annotated[int, Field(ge=1, le=MAX_LIST_LENGTH)]
Length = Annotated[float, Field(ge=1e-9, le=1e12)]
FrequencyHz = Annotated[float, Field(ge=1, le=1e16)]
Seed = Annotated[int, Field(ge=0, le=2**53)]
Bits = Annotated[int, Field(ge=1, le=24)]
# Either sign is accepted; the validated value is negative.
SidelobeDb = Annotated[float, Field(ge=-150, le=150), AfterValidator(_below_peak)]
