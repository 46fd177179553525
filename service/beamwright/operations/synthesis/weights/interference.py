"""What an adaptive array is up against: listed sources, or a covariance."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.changes import retuning_s
from beamwright.antenna.directions import unit_vectors
from beamwright.antenna.ports import Ports
from beamwright.core.errors import InputError
from beamwright.core.synthesis.weights import nulling
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import db_to_field, db_to_power, power_to_db, squared_magnitude
from beamwright.core.work import checkpoint, declare_cost
from beamwright.measure.depths import NO_FIELD_DB, Levels
from beamwright.operations.synthesis.weights.troughs import Troughs
from beamwright_schemas.antenna.complex_values import shape_of
from beamwright_schemas.base import Notice
from beamwright_schemas.synthesis.weights.adaptive import (
    AdaptiveTrough,
    Cancellation,
    Covariance,
    Interferer,
)
from beamwright_schemas.synthesis.weights.nulls import NullDepth
from beamwright_schemas.warning_codes import WarningCode

_MAX_FREQUENCY_SCALE = 10.0
# Beyond this ratio to the noise, rounding in the matrix rivals the noise.
_MAX_DYNAMIC_RANGE = 1e13
# The unwanted polarization of the beam is cancelled as a source of this voltage over the noise.
_CROSS_VOLTAGE = 1e5
# About how often the antenna is moved to each interferer's frequency.
_TUNINGS = 6


def _source_counts(beamwidths: Floats) -> Ints:
    """Half a beamwidth apart at most, or the trough splits into separate nulls."""
    return np.asarray(np.maximum(np.ceil(2 * beamwidths - 1e-9).astype(int) + 1, 3))


class Sources:
    def __init__(
        self, ports: Ports, interferers: list[Interferer], trough: AdaptiveTrough | None
    ) -> None:
        self.ports = ports
        self.centers = unit_vectors(interferers)
        self.scales = np.array(
            [_scale(ports.built, source, index) for index, source in enumerate(interferers)]
        )
        declare_cost(
            work_s=_TUNINGS * len(set(self.scales) - {1}) * retuning_s(ports.built),
            memory_bytes=0,
            remedy="give the interferers fewer different frequencies, or use coarser tables",
            location="interferers",
        )
        self.voltages = db_to_field([source.inr_db for source in interferers])
        self.rows = ports.unit_rows(self.centers, "interferers", self.scales)
        self.rows *= self.voltages[:, None, None]
        self.share_power = bool(trough and trough.share_power)
        self.troughs = None
        if trough is not None:
            self.troughs = Troughs(ports.built, self.centers, self.scales, trough)
            self.counts = self.troughs.counts(_source_counts(self.troughs.beamwidths()))

    @property
    def ratios(self) -> list[float]:
        """The sources' frequencies over the design frequency."""
        own = self.scales * self.ports.built.frequency_ratio
        return list(own) if self.troughs is None else self.troughs.ratios

    def channel_weights(self, channels: Complexes | None, cross: Complexes) -> Complexes:
        rows = self.rows
        if self.troughs is not None:
            spread = self.troughs.spread(self.counts)
            voltages = self.voltages / np.sqrt(self.counts.prod(axis=1) if self.share_power else 1)
            rows = self.ports.unit_rows(spread.directions, "trough", spread.scales)
            rows *= voltages[spread.owner, None, None]
        rows = np.concatenate([rows.reshape(-1, rows.shape[2]), _CROSS_VOLTAGE * cross])
        return nulling.cancel_sources(
            rows @ self.ports.quiescent, rows if channels is None else rows @ channels
        )

    def output_power(self, weights: Complexes, built: BuiltAntenna | None = None) -> float:
        """Of `weights`, or of what the hardware of `built` makes of them."""
        return float(squared_magnitude(weights).sum() + self._outputs(weights, built).sum())

    def cancellations(
        self, built: BuiltAntenna, weights: Complexes, before: Levels, depths: list[NullDepth]
    ) -> list[Cancellation]:
        was = self._outputs(self.ports.quiescent, self.ports.built)
        now = self._outputs(weights, built)
        before_db = before.db(self.centers, self.scales).tolist()
        return [
            Cancellation(
                **depth.model_dump(),
                quiescent_level_db=was_db,
                cancellation_db=float(power_to_db(now[index] / was[index]))
                if was_db > NO_FIELD_DB and was[index] > 0
                else None,
            )
            for index, (depth, was_db) in enumerate(zip(depths, before_db, strict=True))
        ]

    def notices(self, freedom: int) -> list[Notice]:
        if len(self.centers) <= freedom:
            return []
        message = (
            f"{len(self.centers)} interferers exceed the {freedom} degrees of freedom, so they "
            "cannot all be cancelled; add adaptive channels"
        )
        return [WarningCode.too_few_channels.notice(message)]

    def _outputs(self, weights: Complexes, built: BuiltAntenna | None) -> Floats:
        outputs = np.empty(len(self.rows))
        for scale in np.unique(self.scales).tolist():
            checkpoint()
            own = weights if built is None else self.ports.realized(built, weights, scale)
            chosen = self.scales == scale
            outputs[chosen] = squared_magnitude(self.rows[chosen] @ own).sum(axis=1)
        return outputs


def _scale(built: BuiltAntenna, source: Interferer, index: int) -> float:
    if source.frequency_hz is None:
        return 1.0
    if built.model.frequency_hz is None:
        raise InputError(
            "an interferer's frequency needs the antenna's; give frequency_hz",
            "antenna.frequency_hz",
        )
    scale = source.frequency_hz / (built.model.operating_frequency_hz or built.model.frequency_hz)
    if not 1 / _MAX_FREQUENCY_SCALE <= scale <= _MAX_FREQUENCY_SCALE:
        raise InputError(
            f"this is {scale:.3g} times the operating frequency; give one in Hz within a factor of "
            f"{_MAX_FREQUENCY_SCALE:g}",
            f"interferers.{index}.frequency_hz",
        )
    return scale


class Measured:
    def __init__(self, ports: Ports, model: Covariance, trough: AdaptiveTrough | None) -> None:
        self.ports, self.trough = ports, trough
        if shape_of(model.real) != (ports.total, ports.total):
            raise InputError(
                "the matrix is {} by {}; ".format(*shape_of(model.real))
                + f"give a row and a column for each of the {ports.total} {ports.noun}",
                "covariance",
            )
        declare_cost(
            work_s=3e-7 * ports.total**2 + 1e-9 * ports.total**3,
            memory_bytes=120.0 * ports.total**2,
            remedy="adapt at subarray ports",
            location="covariance",
        )
        matrix = (np.array(model.real) + 1j * np.array(model.imag or 0)) / model.noise_power
        if np.abs(matrix - matrix.conj().T).max() > 1e-4 * np.abs(matrix).max():
            raise InputError(
                "a covariance is Hermitian; give a symmetric real and an antisymmetric imag",
                "covariance",
            )
        diagonal = matrix.diagonal().real[ports.numbers]
        if not (diagonal.min() > 0 and 1e-3 <= diagonal.max() <= _MAX_DYNAMIC_RANGE):
            raise InputError(
                f"the diagonal runs from {diagonal.min():.3g} to {diagonal.max():.3g} times "
                "noise_power; give positive powers, and the noise in the same unit",
                "covariance.noise_power",
            )
        # The output is Σ w x with no conjugate, so the form that gives its power is conj(R).
        matrix = ((matrix.conj() + matrix.T) / 2)[np.ix_(ports.numbers, ports.numbers)]
        norms = ports.norms / np.sqrt(np.mean(ports.norms**2))
        self.matrix: Complexes = matrix / np.outer(norms, norms)
        loading_db = model.diagonal_loading_db
        self.loading = 0.0 if loading_db is None else float(db_to_power(loading_db))

    def channel_weights(self, channels: Complexes | None, cross: Complexes) -> Complexes:
        interference = self.matrix - np.eye(len(self.matrix))
        if self.trough is not None:
            interference *= self._kernel(self.trough)
        interference /= 1 + self.loading
        if len(cross):
            interference += _CROSS_VOLTAGE**2 * cross.conj().T @ cross
        return nulling.cancel_covariance(self.ports.quiescent, channels, interference)

    def output_power(self, weights: Complexes, built: BuiltAntenna | None = None) -> float:
        """An estimate from few snapshots can promise less than the noise, which is still there."""
        weights = weights if built is None else self.ports.realized(built, weights)
        noise = squared_magnitude(weights).sum()
        return float(max(np.vdot(weights, self.matrix @ weights).real, noise))

    def _kernel(self, trough: AdaptiveTrough) -> Floats:
        if trough.fractional_bandwidth:
            raise InputError(
                "a covariance does not tell where the interferers are, and so how far they move "
                "with frequency; give width_u or width_v",
                "trough.fractional_bandwidth",
            )
        positions = self.ports.positions
        if np.ptp(positions[:, 2]) > 1e-6:
            raise InputError(
                "widening the nulls of a covariance needs an array in the x-y plane; "
                "give interferers instead",
                "trough",
            )
        kernel = np.ones(self.matrix.shape)
        for coordinate, width in zip(positions.T, (trough.width_u, trough.width_v), strict=False):
            if beamwidths := np.ptp(coordinate) * width:
                count = trough.count or int(_source_counts(beamwidths))
                declare_cost(
                    work_s=1e-9 * count * kernel.size,
                    memory_bytes=40.0 * count * len(kernel),
                    remedy="narrow the trough",
                    location="trough",
                )
                kernel *= nulling.trough_kernel(coordinate, nulling.virtual_offsets(width, count))
        return kernel if trough.share_power is False else np.asarray(kernel / kernel[0, 0])
