"""The largest delayed tiles, and the delay bits, that keep a lobe level over a band.

The formulas give the start. Each axis takes the largest size that passes when scanned along it.
The tile is then searched over the whole scan volume with more and more delay bits, and shrinks
while no number of them passes.
"""

from collections.abc import Iterator

import numpy as np

from beamwright.antenna.build import build_antenna
from beamwright.antenna.changes import MAX_BITS, at_centre, replaced_parts
from beamwright.antenna.directions import bearing_of
from beamwright.core.design_rules import subarrays as rules
from beamwright.core.errors import InputError
from beamwright.core.units import FLOOR_DB, db_to_field, field_to_db
from beamwright.core.work import declare_cost
from beamwright.measure.scan_search import Effort, ScanSearch
from beamwright.measure.tiling import Tiling
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.hardware import Codes, DelayUnit, Hardware
from beamwright_schemas.antenna.subarrays import Subarrays
from beamwright_schemas.base import Notice
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.design_rules.subarrays import SubarraySizing
from beamwright_schemas.warning_codes import WarningCode

_MAX_SIZES_TRIED = 12
_MAX_BITS_ADDED = 6
# Estimated time that one search should take, and the most that it may. Beyond that, only the
# landmarks are measured.
_BUDGET_S, _MAX_SEARCH_S = 0.5, 12.0
# Searches that a typical sizing runs to their end.
_SEARCHES = 3
_SHORTEST_DELAY = 1e-9


class Sizing:
    def __init__(
        self, tilings: list[Tiling], scans_u: list[float], band: float, level_db: float
    ) -> None:
        self.tilings, self.built = tilings, tilings[0].built
        self.scans_u, self.offset, self.level_db = scans_u, band / 2, level_db
        self.lobe_field = float(db_to_field(level_db))
        self.scanned = [tiling for tiling in tilings if scans_u[tiling.axis] > 0]
        if not self.scanned:
            raise InputError("at broadside no delay is needed; give a scan above 0", "max_scan_deg")
        self._suspects = np.empty((0, 2))
        """The scans at which earlier candidates failed."""
        self._untiled = self._search(self._antenna([1, 1]))
        cost_s = self._untiled.cost_s(Effort.THOROUGH, _BUDGET_S)
        self._thorough = cost_s <= _MAX_SEARCH_S
        if self._thorough:
            declare_cost(
                work_s=_SEARCHES * max(cost_s, _BUDGET_S),
                memory_bytes=5e7,
                remedy="use fewer elements, or leave sidelobe_db out",
                location="antenna",
            )

    def _slip(self, tiling: Tiling) -> float:
        return self.scans_u[tiling.axis] * tiling.pitch * self.offset

    def _antenna(self, sizes: list[int], unit: DelayUnit | None = None) -> Antenna:
        model = self.built.model
        subarrays = Subarrays(
            size_x=sizes[0],
            size_y=sizes[1],
            subarray_steering="delay",
            hardware=Hardware(delay_unit=unit) if unit else None,
        )
        return model.model_copy(update={"subarrays": subarrays, "hardware": _kept(model.hardware)})

    def _search(self, antenna: Antenna, along: Tiling | None = None) -> ScanSearch:
        u, v = (sine * (not along or along.axis == n) for n, sine in enumerate(self.scans_u))
        return ScanSearch(at_centre(build_antenna(antenna)), u, self.offset, scan_v=v)

    def _passes(self, search: ScanSearch, *, final: bool = True) -> bool:
        """Unless the verdict is `final`, whether a short search finds no excess."""
        search.measure(self._suspects, self.level_db)
        if search.worst > self.level_db:
            return False
        if self._thorough and final:
            passes = search.settle(self.level_db, _BUDGET_S)
        else:
            search.run(Effort.SCREEN if self._thorough else Effort.LANDMARKS, self.level_db)
            passes = search.worst <= self.level_db
        if not passes:
            self._suspects = np.vstack([self._suspects[-3:], search.scans[search.worst_index]])
        return passes

    def _largest(self, tiling: Tiling) -> int:
        return min(int(rules.largest_size(self._slip(tiling), self.lobe_field)), tiling.count)

    def _sizes(self, tiling: Tiling, *, measured: bool) -> list[int]:
        """Those worth a search over the volume, the largest first."""
        sites = self.built.sites
        sizes = np.arange(self._largest(tiling), 0, -1)
        if len(sites.x) == sites.count_x * sites.count_y:
            sizes = sizes[tiling.count % sizes == 0]
        if not measured or tiling not in self.scanned:
            return [int(sizes[0])]
        spread = np.unique(np.linspace(0, len(sizes) - 1, _MAX_SIZES_TRIED).round().astype(int))
        tried: list[int] = sizes[spread].tolist()
        for place, size in enumerate(tried[:-1]):
            search = self._search(self._antenna([1, size] if tiling.axis else [size, 1]), tiling)
            search.run(Effort.LANDMARKS, self.level_db)
            if search.worst <= self.level_db:
                return tried[place:]
        return [1]

    def _tiles(self, *, measured: bool) -> Iterator[list[int]]:
        """Each is smaller than the one before, along the axis whose lobe is the higher."""
        left = [self._sizes(tiling, measured=measured) for tiling in self.tilings]
        while True:
            yield [*(sizes[0] for sizes in left), 1][:2]
            shrinkable = [tiling for tiling in self.scanned if left[tiling.axis][1:]]
            if not shrinkable:
                return
            left[max(shrinkable, key=lambda t: left[t.axis][0] * self._slip(t)).axis].pop(0)

    def _delay(self, sizes: list[int]) -> tuple[float, int]:
        """The range in the antenna's unit, and the formula's bits; 0 for a single port."""
        ports = build_antenna(self._antenna(sizes)).feed.stages[0]
        centres = ports.positions[ports.amplitude > 0, :2]
        delay_range = rules.delay_range(centres, np.array(self.scans_u))
        bits = rules.delay_bits(delay_range, self.offset, self.lobe_field)
        if bits > MAX_BITS:
            raise InputError(
                f"this takes {bits} delay bits and {MAX_BITS} is the most; relax it by "
                f"{6.03 * (bits - MAX_BITS):.0f} dB",
                "sidelobe_db",
            )
        physical = delay_range * self.built.wavelength
        return physical, bits * (physical >= _SHORTEST_DELAY)

    def _delayed(self, sizes: list[int], delay_range: float, bits: int) -> Antenna:
        return self._antenna(sizes, DelayUnit(bits=bits, range=delay_range) if bits else None)

    def _verified(self) -> tuple[list[int], int, ScanSearch] | None:
        """The first tile and bits that pass, and the search that shows it."""
        tiles = list(self._tiles(measured=True))
        for sizes in tiles:
            if not self._passes(self._search(self._antenna(sizes)), final=False):
                continue
            delay_range, least = self._delay(sizes)
            most = MAX_BITS if sizes is tiles[-1] else min(least + _MAX_BITS_ADDED, MAX_BITS)
            for bits in range(least, most + 1) if least else [0]:
                search = self._search(self._delayed(sizes, delay_range, bits))
                if self._passes(search):
                    return sizes, bits, search
        return None

    def _fewest_bits(self, sizes: list[int], delay_range: float, bits: int) -> int:
        while bits > 1 and self._passes(self._search(self._delayed(sizes, delay_range, bits - 1))):
            bits -= 1
        return bits

    def result(self) -> tuple[SubarraySizing, list[Notice]]:
        self._untiled.run(Effort.LANDMARKS)
        found = self._verified() if self._untiled.worst <= self.level_db else None
        sizes = found[0] if found else next(self._tiles(measured=False))
        delay_range, bits = self._delay(sizes)
        verified = found[1] if found else bits
        antenna = self._delayed(sizes, delay_range, verified)
        search = found[2] if found else self._search(antenna)
        fewest = verified if found else None
        if not found:
            search.run(Effort.LANDMARKS)
            # A visible grating lobe takes every scan off the batched path.
            if search.cost_s(Effort.SCREEN) <= _BUDGET_S:
                search.run(Effort.SCREEN)
        elif verified == bits:
            fewest = self._fewest_bits(sizes, delay_range, bits)
        lobes = [
            rules.steering_lobe_field(sizes[tiling.axis], self._slip(tiling), -1)
            for tiling in self.scanned
            if 1 < sizes[tiling.axis] < tiling.count
        ]
        largest = [*map(self._largest, self.tilings), 1]
        sizing = SubarraySizing(
            max_size_x=largest[0],
            max_size_y=largest[1],
            size_x=sizes[0],
            size_y=sizes[1],
            delay_range=delay_range,
            delay_bits=bits,
            verified_delay_bits=verified,
            fewest_delay_bits=fewest,
            peak_sidelobe_db=RuleFigure(
                estimate=float(field_to_db(max(lobes))) if lobes else None,
                measured=search.worst if search.worst > FLOOR_DB else None,
            ),
            met=found is not None,
            antenna=antenna,
        )
        return sizing, [
            *_replaced(self.built.model),
            *self._miss(sizing),
            *self._doubts(sizing, search),
        ]

    def _miss(self, sizing: SubarraySizing) -> list[Notice]:
        if sizing.met:
            return []
        own = self._untiled
        where = bearing_of(own.antenna_at(own.worst_index).commanded)
        reach = (
            f"reach {own.worst:.2f} dB at a scan of theta {where.theta_deg:.1f}°, phi "
            f"{where.phi_deg:.1f}°"
            if own.worst > self.level_db
            else f"do not stay safely below {self.level_db:g} dB at every scan"
        )
        message = (
            f"even with a delay at each element the lobes {reach}, so size and bits are the "
            "formulas' alone; use a deeper taper at the elements, finer phase shifters or a "
            "smaller spacing"
        )
        return [WarningCode.target_not_reached.notice(message)]

    def _doubts(self, sizing: SubarraySizing, search: ScanSearch) -> list[Notice]:
        messages = []
        if not self._thorough:
            messages.append(
                f"this antenna is too costly to search, so the sizing holds only at the "
                f"{len(search.scans)} scans measured; check others with /v1/sweeps"
            )
        held, measured = len(search.space.inner_scales(self.offset)), len(search.band) - 2
        if held > max(measured, 0):
            messages.append(
                f"the element or the coupling holds {held} frequencies within the band, and the "
                f"sizing was checked at {measured} of them; check the others with /v1/sweeps"
            )
        if abs(self.built.frequency_ratio - 1) > self.offset + 1e-9:
            messages.append(
                "the sizing holds over the band about the design frequency, and the operating "
                "frequency lies outside that; widen the band to take it in"
            )
        return [WarningCode.unverified.notice(message) for message in messages if sizing.met]


def _kept(hardware: Hardware | None) -> Hardware | None:
    """The elements' hardware without what would delay the beam or hold it still."""
    if hardware is None:
        return None
    paired = hardware.joint_states or hardware.selection == "joint"
    amplitudes = not paired and hardware.codes and hardware.codes.attenuator
    codes = Codes(attenuator=amplitudes) if amplitudes else None
    return replaced_parts(hardware.model_copy(update={"codes": codes}), delay_unit=None)


def _replaced(model: Antenna) -> list[Notice]:
    """What the sized antenna lacks of the given one, beyond its tiles and port delays."""
    own, tiles = model.hardware or Hardware(), model.subarrays or Subarrays(size_x=1)
    ports, own_codes = tiles.hardware or Hardware(), own.codes or Codes()
    parts = {
        "hardware.delay_unit": own.delay_unit,
        "subarrays.element_steering": tiles.element_steering != "phase",
        "subarrays.taper": tiles.taper.type != "uniform",
        "subarrays.weights": tiles.weights,
        "subarrays.overlap": tiles.overlap,
        "subarrays.delay_tiers": tiles.delay_tiers,
        "subarrays.hardware.phase_shifter": ports.phase_shifter,
        "subarrays.hardware.attenuator": ports.attenuator,
        "subarrays.hardware.insertion": ports.insertion,
        "subarrays.hardware.joint_states": ports.joint_states,
        "subarrays.hardware.stuck_bits": ports.stuck_bits,
        "subarrays.hardware.reference_element": ports.reference_element is not None,
        "subarrays.hardware.delay_unit.states": ports.delay_unit and ports.delay_unit.states,
        "subarrays.hardware.delay_unit.states_gain_db": (
            ports.delay_unit and ports.delay_unit.states_gain_db
        ),
    }
    codes = {
        "hardware.codes.phase": own_codes.phase,
        "hardware.codes.delay": own_codes.delay,
        "subarrays.hardware.codes": ports.codes,
    }
    notices = []
    if names := ", ".join(name for name, given in parts.items() if given):
        message = (
            f"the sizing leaves out {names}: it is for plain tiles with one delay at each port, "
            "and the taper and phase steering at the elements; add what you need to "
            "sizing.antenna and check that with /v1/sweeps"
        )
        notices.append(WarningCode.part_left_out.notice(message))
    if names := ", ".join(name for name, given in codes.items() if given):
        message = f"the sizing rounds afresh for every scan, in place of {names}"
        notices.append(WarningCode.codes_replaced.notice(message))
    return notices
