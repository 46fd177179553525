"""From the subarray model to the stages above the elements."""

from dataclasses import replace

import numpy as np

from beamwright.antenna.channels import delay_unit_of, wanted_weights, with_hardware
from beamwright.antenna.layouts import grid_sites, sites_of
from beamwright.antenna.lengths import per_channel
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.layout import layout_of
from beamwright.core.hardware import networks
from beamwright.core.hardware.feed import Stage
from beamwright.core.tapers.sites import Sites
from beamwright.core.types import Floats, Ints
from beamwright.core.work import declare_cost
from beamwright_schemas.antenna import subarrays as models
from beamwright_schemas.base import Notice


def subarray_stages(
    model: models.Subarrays, elements: Stage, sites: Sites, wavelength: float
) -> tuple[tuple[Stage, ...], list[Notice]]:
    """Every stage from the coarsest tier down to the elements, and the port taper's warnings."""
    if model.groups is None:
        groups, port_sites = _tiles(sites, model.size_x or 1, model.size_y or 1)
        centres = groups.centres(elements.positions)
    else:
        groups = _listed_groups(model.groups, len(elements.amplitude))
        centres = groups.centres(elements.positions)
        port_sites = sites_of(layout_of(centres))
    network = groups if model.overlap is None else _overlap(model.overlap, sites, port_sites)
    amplitude, phase_turns, notices = wanted_weights(port_sites, model.taper, model.weights)
    ports = Stage(centres, amplitude, phase_turns, model.subarray_steering)
    stages = [replace(elements, network=network), with_hardware(ports, model.hardware, wavelength)]
    for number, tier in enumerate(model.delay_tiers):
        with located(f"delay_tiers.{number}"):
            groups, port_sites = _tiles(port_sites, tier.size_x, tier.size_y)
        stages[-1] = replace(stages[-1], network=groups)
        centres = groups.centres(centres)
        unit = delay_unit_of(tier.delay_unit, wavelength)
        stages.append(Stage(centres, np.ones(len(centres)), steering="delay", delay_unit=unit))
    return tuple(reversed(stages)), notices


def _tiles(sites: Sites, size_x: int, size_y: int) -> tuple[networks.Groups, Sites]:
    """The grouping, and the sites of the tiles. Tiles that an outline empties have no port."""
    if sites.column is None or sites.row is None:
        raise InputError("tiles need a regular grid; for these positions give groups", "size_x")
    for name, size, count in (("x", size_x, sites.count_x), ("y", size_y, sites.count_y)):
        if count % size and len(sites.x) == sites.count_x * sites.count_y:
            raise InputError(
                f"{size} does not tile {count} along {name}; use {_divisors(count)}", f"size_{name}"
            )
    counts = -(-sites.count_x // size_x), -(-sites.count_y // size_y)
    tile = sites.row // size_y * counts[0] + sites.column // size_x
    used = np.bincount(tile, minlength=counts[0] * counts[1]) > 0
    pitch = sites.width_x / sites.count_x * size_x, sites.width_y / sites.count_y * size_y
    full = grid_sites(counts, pitch, staggered=sites.staggered and size_x == size_y == 1)
    assert full.column is not None and full.row is not None
    tiles = replace(
        full,
        x=full.x[used],
        y=full.y[used],
        column=full.column[used],
        row=full.row[used],
        diameter=sites.diameter,
    )
    return networks.Groups((np.cumsum(used) - 1)[tile]), tiles


def _divisors(count: int) -> str:
    sizes: Ints = np.flatnonzero(count % np.arange(1, count + 1) == 0) + 1
    return "one of " + ", ".join(map(str, sizes[:40])) + (", …" if len(sizes) > 40 else "")


def _listed_groups(groups: list[int], count: int) -> networks.Groups:
    port = per_channel(groups, count, "groups").astype(np.intp)
    numbers = np.unique(port)
    if numbers[-1] != len(numbers) - 1:
        missing = int(np.argmax(numbers != np.arange(len(numbers))))
        raise InputError(
            f"no element has group {missing}; number the {len(numbers)} groups from 0 to "
            f"{len(numbers) - 1}",
            "groups",
        )
    return networks.Groups(port)


def _overlap(model: models.SubarrayOverlap, sites: Sites, ports: Sites) -> networks.Overlap:
    count = sites.count_x * sites.count_y
    assert sites.column is not None and sites.row is not None
    in_order = np.array_equal(sites.row * sites.count_x + sites.column, np.arange(count))
    if sites.staggered or not in_order:
        raise InputError("overlap needs a full linear or rectangular array; use one", "overlap")
    entries = sites.count_x * ports.count_x + sites.count_y * ports.count_y
    declare_cost(work_s=1e-7 * entries, memory_bytes=60 * entries, remedy="use fewer, larger tiles")

    def along(name: str, elements: int, tiles: int) -> Floats:
        if isinstance(model, models.TransformOverlap):
            return networks.transform_overlap(elements, tiles)
        size = elements // tiles
        illumination = np.array(getattr(model, name) or [1.0] * size)
        if (len(illumination) - size) % 2 or not illumination.any():
            raise InputError(
                f"to centre on a tile of {size}, give {size}, {size + 2}, {size + 4}, … values, "
                "not all zero",
                f"overlap.{name}",
            )
        illumination /= np.abs(illumination).max()
        return networks.illumination_overlap(elements, tiles, illumination)

    return networks.Overlap(
        along("x", sites.count_x, ports.count_x), along("y", sites.count_y, ports.count_y)
    )
