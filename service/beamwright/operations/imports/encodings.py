"""The warning about a file whose encoding was guessed."""

from collections.abc import Iterable

from beamwright.formats.text import Text
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode


def code_page_notices(text: Text, names: Iterable[str]) -> list[Notice]:
    """A guessed code page matters only to names that are handed back."""
    if not text.code_page_assumed or all(name.isascii() for name in names):
        return []
    message = "the file is not Unicode and its names were read as cp1252; set encoding otherwise"
    return [WarningCode.encoding_assumed.notice(message)]
