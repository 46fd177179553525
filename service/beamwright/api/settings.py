"""Everything that an operator can set, read from `BEAMWRIGHT_*` variables."""

import os
import re
from difflib import get_close_matches
from typing import Annotated, Literal

from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from beamwright import machine
from beamwright.core.work import Limits

_PREFIX = "BEAMWRIGHT_"
# What Kubernetes sets in every pod, for a service named beamwright or beamwright-something.
_SERVICE_LINK = re.compile(r"_(SERVICE_(HOST|PORT\w*)=|PORT_\d+_(TCP|UDP|SCTP)\w*=|PORT=\w+://)")


class Settings(BaseSettings):
    """The settings of the service; docs/deployment.md explains each."""

    model_config = SettingsConfigDict(
        env_prefix=_PREFIX, env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    host: str = "127.0.0.1"
    port: int = 8000
    workers: PositiveInt = Field(default_factory=machine.usable_cores)
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    max_body_bytes: PositiveInt = 64_000_000
    max_element_count: PositiveInt = Limits.max_element_count
    max_grid_points: PositiveInt = Limits.max_grid_points
    max_aperture_wavelengths: PositiveFloat = Limits.max_aperture_wavelengths
    max_work_s: PositiveFloat = Limits.max_work_s
    max_memory_bytes: PositiveInt = Limits.max_memory_bytes

    memory_budget_bytes: PositiveInt = Field(default_factory=machine.memory_budget_bytes)
    heavy_slots: PositiveInt = 2
    heavy_queue_length: PositiveInt = 24
    queue_length: PositiveInt = 256
    queue_wait_s: PositiveFloat = 30.0
    deadline_s: PositiveFloat = 300.0

    api_key: SecretStr | None = None
    api_keys: Annotated[list[SecretStr], NoDecode] = []
    cors_origins: Annotated[list[str], NoDecode] = []
    gzip_min_bytes: PositiveInt = 32_000
    dask_scheduler: str | None = None
    dask_timeout_s: PositiveFloat = 3.0

    @field_validator("api_keys", "cors_origins", mode="before")
    @classmethod
    def _split_at_commas(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        items = [item.strip() for item in value.split(",")]
        # A list of nothing would silently switch the keys off.
        if not all(items) or value.startswith("["):
            raise ValueError("give plain values with commas between them, none empty")
        return items

    @field_validator("api_keys")
    @classmethod
    def _with_the_single_key(cls, keys: list[SecretStr], info: ValidationInfo) -> list[SecretStr]:
        key = info.data.get("api_key")
        return [*keys, SecretStr(key.get_secret_value().strip())] if key else keys

    @field_validator("api_key")
    @classmethod
    def _not_blank(cls, key: SecretStr | None) -> SecretStr | None:
        if key and key.get_secret_value().isspace():
            raise ValueError("give a key that is not blank")
        return key

    @field_validator("port", mode="before")
    @classmethod
    def _unless_from_kubernetes(cls, port: object) -> object:
        return cls.model_fields["port"].default if str(port).startswith("tcp://") else port

    @property
    def limits(self) -> Limits:
        return Limits(
            max_element_count=self.max_element_count,
            max_grid_points=self.max_grid_points,
            max_aperture_wavelengths=self.max_aperture_wavelengths,
            max_work_s=self.max_work_s,
            # A request that the budget could never hold is refused, not queued for ever.
            max_memory_bytes=min(self.max_memory_bytes, self.memory_budget_bytes * 3 // 4),
        )


def unknown_variables() -> list[str]:
    """A warning for each variable that looks like a setting and is none. Values may be secret."""
    known, warnings = [name.upper() for name in Settings.model_fields], []
    for variable, value in sorted(os.environ.items()):
        before, prefix, name = variable.upper().partition(_PREFIX)
        if prefix and not (before or name in known or _SERVICE_LINK.search(f"_{name}={value}")):
            close = get_close_matches(name, known, n=1)
            hint = f"; did you mean {_PREFIX}{close[0]}?" if close else ""
            warnings.append(f"{variable} is no setting, and is ignored{hint}")
    return warnings
