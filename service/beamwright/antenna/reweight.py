"""Putting synthesized weights back into an Antenna model."""

from dataclasses import replace

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.illumination import Illumination
from beamwright.antenna.orientation import rotation_feed_turns
from beamwright.core.coupling.compensation import compensated
from beamwright.core.errors import InputError, located
from beamwright.core.hardware.feed import Feed, Stage, StageDrive
from beamwright.core.types import Bools, Complexes, Floats
from beamwright.core.units import db_to_field, phasor
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.tapers import UniformTaper
from beamwright_schemas.antenna.weights import Weights


def require_element_control(built: BuiltAntenna) -> None:
    """For a synthesis that sets every element's weight."""
    if built.model.subarrays is not None:
        raise InputError(
            "this synthesis sets each element's weight; leave subarrays out",
            f"{built.location}.subarrays",
        )


def with_weights(built: BuiltAntenna, weights: Complexes) -> Antenna:
    """The antenna whose ideal weights, steering included, are `weights` up to scale.

    Steering and hardware stay. The taper, the sector, the truncation and codes are replaced.
    With switched lines off the design frequency it is the realized weights that match, up to a
    common phase and as far as the lines reach.
    """
    require_element_control(built)
    weights = _before_supply(built, weights)
    turns = _phase_turns(built, weights) - rotation_feed_turns(built.model.orientation, built.sites)
    amplitude = np.abs(weights)
    hardware = built.model.hardware
    return built.model.model_copy(
        update={
            "taper": UniformTaper(type="uniform"),
            "taper_mapping": None,
            "active_sector": None,
            "steer_polarization": None,
            "truncation": None,
            "weights": Weights(
                amplitude=(amplitude / amplitude.max()).tolist(),
                phase_deg=_phase_deg(turns, _phased(built, amplitude > 0)),
            ),
            "hardware": hardware and hardware.model_copy(update={"codes": None}),
        }
    )


def _before_supply(built: BuiltAntenna, weights: Complexes) -> Complexes:
    """What the channels must give, so that the elements of a series or space feed get `weights`."""
    supply = built.feed.supply
    if supply is None:
        return weights
    lit = supply.amplitude > 0
    if weights[~lit].any():
        raise InputError(
            "the result needs elements that the source does not light; move it further from the "
            "array, or lower its power_exponent",
            f"{built.location}.feed",
        )
    factor = supply.factor(built.frequency_ratio)
    return np.asarray(np.divide(weights, factor, out=np.zeros_like(factor), where=lit))


def realizing(built: BuiltAntenna, weights: Complexes) -> Antenna:
    """The antenna that realizes `weights`, up to scale and rounding.

    Beyond `with_weights`, it makes up for `kept_factor`, and keeps `steer_polarization`.
    """
    antenna = with_weights(built, weights / _element_factor(built, weights != 0))
    if built.model.steer_polarization is None:
        return antenna
    assert antenna.weights is not None and antenna.weights.phase_deg is not None
    aligned = antenna.model_copy(
        update={"steer_polarization": built.model.steer_polarization, "weights": None}
    )
    designed = built.radiation if built.frequency_ratio == 1 else None
    _, aligning_turns, _ = Illumination(
        aligned, built.location, built.wavelength, built.layout, built.sites, designed
    ).weights(built.steering_vector)
    # The aligning phases stand in place of a sequential rotation's.
    turns = np.divide(antenna.weights.phase_deg, 360) - aligning_turns
    turns += rotation_feed_turns(built.model.orientation, built.sites)
    phased = antenna.weights.model_copy(
        update={"phase_deg": _phase_deg(turns, _phased(built, weights != 0))}
    )
    return aligned.model_copy(update={"weights": phased})


def kept_gain(stage: Stage) -> Floats | float:
    """The channels' insertion gain as a field ratio, where nothing takes it out."""
    return db_to_field(stage.channels.insertion_gain_db) if stage.channels.keeps_gain else 1.0


def kept_factor(stage: Stage, drive: StageDrive, frequency_ratio: float) -> Complexes:
    """All that multiplies the wanted weights and that no control takes out: `kept_gain`, the loss
    of delay states, and the phase of insertion paths off the design frequency."""
    factor = kept_gain(stage) * phasor(stage.channels.drift_turns(frequency_ratio))
    if stage.delay_unit and drive.delay_codes is not None and not stage.levels_delay_loss:
        factor = factor * stage.delay_unit.field(drive.delay_codes)
    return np.asarray(factor)


def _element_factor(built: BuiltAntenna, on: Bools | None = None) -> Complexes:
    """`kept_factor` of the elements. Delays count from the shortest of those that are `on`."""
    stage, drive = built.feed.stages[-1], built.drive.stages[-1]
    if on is not None and stage.delay_unit and stage.delay_unit.table_gain_db is not None:
        stage = replace(stage, amplitude=on.astype(float), delay_codes=None)
        feed = Feed((*built.feed.stages[:-1], stage))
        drive = feed.drive(built.steering_vector, built.frequency_ratio).stages[-1]
    return kept_factor(stage, drive, built.frequency_ratio)


def unrounded_weights(built: BuiltAntenna) -> Complexes:
    """The inverse of `realizing`: the ideal weights, with `kept_factor` and the growth of switched
    lines' phase off the design frequency."""
    weights: Complexes = built.ideal_weights * _element_factor(built)
    channels, ratio = built.feed.stages[-1].channels, built.frequency_ratio
    shifter, drive = channels.phase_shifter, built.drive.stages[-1]
    if shifter is None or not shifter.switched_line or ratio == 1:
        return weights
    built_in, sign = channels.built_in_turns + shifter.offset_turns, shifter.sign
    # The shortest line must not become the longest through floating-point error.
    line = sign * ((sign * (drive.wanted_turns - built_in) + 1e-9) % 1 - 1e-9)
    rounding = drive.setting.phase_turns - channels.drift_turns(ratio) - built_in - line * ratio
    return np.abs(weights) * phasor(np.angle(built.weights) / (2 * np.pi) - rounding)


def _phased(built: BuiltAntenna, on: Bools) -> Bools:
    """The elements whose phase counts: a reference's does even when it is off."""
    return np.asarray(on | (np.arange(len(on)) == built.feed.stages[-1].reference))


def _phase_deg(turns: Floats, on: Bools) -> list[float]:
    phase_deg: list[float] = (360 * (turns - np.rint(turns)) * on + 0.0).tolist()
    return phase_deg


def _phase_turns(built: BuiltAntenna, weights: Complexes) -> Floats:
    """The phases to which the feed's own steering adds up to those of `weights`."""
    elements, ratio = built.feed.stages[-1], built.frequency_ratio
    turns, on = np.angle(weights) / (2 * np.pi), weights != 0
    path = elements.lead(built.steering_vector)
    correction = elements.correction_turns(built.steering_vector)
    shifter = elements.channels.phase_shifter
    if shifter is None or not shifter.switched_line or ratio == 1:
        return np.asarray(
            turns + path * (ratio if elements.steering == "delay" else 1) - correction
        )
    delayed: Floats = np.zeros(len(path))
    if elements.steering == "delay":
        delayed, unit = path, elements.delay_unit
        if unit is not None:
            shortest = path[on].min()
            delayed = shortest + unit.delay(unit.codes((path - shortest) * on))
    built_in = elements.channels.built_in_turns + shifter.offset_turns
    added, sign = shifter.sign * (turns + delayed * ratio - built_in), shifter.sign
    if (reference := elements.reference) is not None:
        # The reference's wanted phase is 0, which fixes its line and so the common phase.
        own = -sign * np.broadcast_to(built_in, added.shape)[reference] % 1
        added += own * ratio - added[reference]
    line = _line_turns(added, on & (reference is None), ratio, longest=1 - 1 / shifter.count)
    if reference is not None:
        line[reference] = own
    return np.asarray(sign * line + built_in + path - delayed - correction)


def _line_turns(added: Floats, on: Bools, ratio: float, longest: float) -> Floats:
    """Switched lines, by their phase at the design frequency, that add `added` at `ratio` of it.

    Below the design frequency they span less than a turn. A common phase is free, so it puts the
    widest gap among the phases that are `on` where they do not reach; the rest take the nearer end.
    """
    reach = longest * ratio
    if (added[on] % 1 > reach).any():
        ordered = np.sort(added[on] % 1)
        gaps = np.diff(ordered, append=ordered[0] + 1)
        added = added - (ordered + gaps / 2)[gaps.argmax()] + (1 + reach) / 2
    added = added % 1
    return np.asarray(np.minimum(added / ratio, longest) * (added < (1 + reach) / 2))


def incident_for(built: BuiltAntenna, radiated: Complexes) -> Complexes:
    """The weights that make the elements radiate `radiated` in spite of their coupling."""
    network = built.radiation.network
    if network is None:
        return radiated
    with located("antenna.coupling"):
        return compensated(network.transfer, radiated)[0]
