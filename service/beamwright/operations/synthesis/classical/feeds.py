"""Series-feed couplers and leaky-wave attenuation for an antenna's taper."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.distributions import continuous_source
from beamwright.core.errors import InputError
from beamwright.core.synthesis.classical import feeds
from beamwright.core.types import Floats
from beamwright.core.units import NEPERS_PER_DB, power_to_db
from beamwright.core.work import blocks, declare_cost
from beamwright.measure.analysis import analysis_of
from beamwright.operations.synthesis.classical.feed_lines import fed_antenna
from beamwright_schemas.antenna.arrays import LinearArray
from beamwright_schemas.antenna.tapers import ContinuousLineTaper
from beamwright_schemas.base import Notice
from beamwright_schemas.synthesis.classical.feeds import (
    LeakyWaveRequest,
    LeakyWaveResult,
    SeriesFeedRequest,
    SeriesFeedResult,
)
from beamwright_schemas.warning_codes import WarningCode

_LEAST_INTERVALS = 40_000


def synthesize_series_feed(request: SeriesFeedRequest) -> SeriesFeedResult:
    """The couplers along a lossy line that give the elements the antenna's ideal amplitudes."""
    built, notices = fed_antenna(request.antenna, request.feed, leaky=False)
    if built.model.feed is not None and request.input_end == "last":
        raise InputError("a series feed enters at the lowest x; use first", "input_end")
    order = slice(None, None, 1 if request.input_end == "first" else -1)
    feed = feeds.series_couplers(
        np.abs(built.ideal_weights)[order], request.load_fraction, request.section_loss_db
    )
    analysis = analysis_of(built)
    return SeriesFeedResult(
        antenna=built.model,
        analysis=analysis,
        coupled_fraction=feed.coupling[order].tolist(),
        coupling_db=power_to_db(feed.coupling[order]).tolist(),
        feed_efficiency=float(feed.radiated.sum()),
        warnings=[*notices, *_left_out_notices(built), *analysis.warnings],
    )


def synthesize_leaky_wave(request: LeakyWaveRequest) -> LeakyWaveResult:
    """The attenuation along a travelling-wave source that radiates the antenna's taper.

    A continuous taper is used as it is; other weights are interpolated between the elements.
    """
    built, notices = fed_antenna(request.antenna, request.feed, leaky=True)
    array = built.model.array
    if not isinstance(array, LinearArray):
        raise InputError("a leaky wave runs along a line; give a linear array", "antenna.array")
    length = array.count * (array.spacing or built.wavelength / 2)
    stride = max(_LEAST_INTERVALS, 4 * array.count) // (request.count - 1) + 1
    x = np.linspace(-0.5, 0.5, stride * (request.count - 1) + 1)
    declare_cost(
        work_s=1e-6 * x.size,
        memory_bytes=200.0 * x.size,
        remedy="use fewer elements",
        location="antenna.array",
    )
    attenuation, efficiency = feeds.leaky_attenuation(
        _amplitude(built, x), request.load_fraction, request.wall_loss_db
    )
    attenuation_np = attenuation / length
    analysis = analysis_of(built)
    return LeakyWaveResult(
        antenna=built.model,
        analysis=analysis,
        distance=((x[::stride] + 0.5) * length).tolist(),
        attenuation_np_per_length=attenuation_np[::stride].tolist(),
        attenuation_db_per_length=(attenuation_np[::stride] / NEPERS_PER_DB).tolist(),
        min_attenuation_db_per_length=float(attenuation_np.min() / NEPERS_PER_DB),
        max_attenuation_db_per_length=float(attenuation_np.max() / NEPERS_PER_DB),
        feed_efficiency=efficiency,
        warnings=[*notices, *_left_out_notices(built), *analysis.warnings],
    )


def _left_out_notices(built: BuiltAntenna) -> list[Notice]:
    channels = built.feed.stages[-1].channels
    parts = {
        "hardware.attenuator": channels.attenuator is not None and channels.joint_table is None,
        "hardware.joint_states": channels.joint_table is not None,
        "hardware.insertion": channels.keeps_gain,
        "coupling": built.model.coupling is not None,
    }
    if not (names := [name for name, given in parts.items() if given]):
        return []
    message = (
        f"the feed gives the ideal amplitudes to matched elements, without {' or '.join(names)}, "
        "which only the analysis includes; leave that out to analyse what this feed radiates"
    )
    return [WarningCode.part_left_out.notice(message)]


def _amplitude(built: BuiltAntenna, x: Floats) -> Floats:
    model = built.model
    reweighted = model.truncation is not None or (model.weights and model.weights.amplitude)
    if isinstance(model.taper, ContinuousLineTaper) and not reweighted:
        source = continuous_source(model.taper)
        return np.concatenate([np.abs(source.field(x[part])) for part in blocks(x.size, 2000)])
    count = built.layout.count
    centers = (np.arange(count) - (count - 1) / 2) / count
    return np.asarray(np.interp(x, centers, np.abs(built.ideal_weights)))
