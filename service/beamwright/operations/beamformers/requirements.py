"""What the beamformers ask of their antenna."""

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.errors import InputError
from beamwright.core.work import declare_cost
from beamwright_schemas.antenna.antenna import Antenna


def require_unsteered(antenna: Antenna, network: str) -> None:
    for name in ("steer", "subarrays", "hardware", "active_sector", "steer_polarization"):
        if getattr(antenna, name) is not None:
            raise InputError(f"{network} sets every phase; leave {name} out", f"antenna.{name}")


def declare_beams(built: BuiltAntenna, count: int, numbers_per_beam: int) -> None:
    """Every beam's antenna repeats the tables and lists of the one that was given."""
    size = count * (len(built.model.model_dump_json()) + 20.0 * numbers_per_beam)
    declare_cost(
        work_s=2e-8 * size,
        memory_bytes=5 * size,
        remedy="every beam returns a whole antenna; use fewer beams, elements or table entries",
        location="antenna",
    )
