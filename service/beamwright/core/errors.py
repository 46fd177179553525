"""The refusal of a request."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A request that cannot be answered. The message says what would be accepted.

    `location` is the dotted path of the field at fault, such as `antenna.taper.nbar`.
    """

    def __init__(self, message: str, location: str = "") -> None:
        super().__init__(message, location)
        self.message = message
        self.location = location

    def __str__(self) -> str:
        return f"{self.location}: {self.message}" if self.location else self.message


class TooLargeError(InputError):
    """A step that would exceed the limits on work or memory."""


class PlacedError(InputError):
    """A refusal whose location is already whole, wherever it is raised."""


class UnavailableError(Exception):
    """Work that has nowhere to run at present, and may succeed later."""


@contextmanager
def located(field: str) -> Iterator[None]:
    """Put `field` in front of the location of any InputError raised inside."""
    try:
        yield
    except PlacedError:
        raise
    except InputError as error:
        error.location = ".".join(part for part in (field, error.location) if part)
        error.args = (error.message, error.location)
        raise


@contextmanager
def blamed_on(location: str) -> Iterator[None]:
    """Locate a refusal at the direction or frequency that the antenna cannot take."""
    try:
        yield
    except InputError as error:
        raise type(error)(str(error), location) from None
