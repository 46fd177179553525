"""How long a search goes on."""

from typing import Annotated

from pydantic import Field

Effort = Annotated[float, Field(ge=0.01, le=100)]
