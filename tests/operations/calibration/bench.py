"""Measurements simulated from first principles. Nothing here calls the product."""

import numpy as np

STEPS_DEG = np.arange(0.0, 360, 45)


def lattice(count_x, count_y=1, spacing=0.5):
    y, x = np.mgrid[:count_y, :count_x].reshape(2, -1) * spacing
    return np.stack([x - x.mean(), y - y.mean(), 0 * x], axis=1)


def plane(side, step, height):
    return lattice(side, side, step) + np.array([0, 0, height])


def dome(count, radius, lowest=0.05):
    """A spiral of evenly spread points above z = lowest × radius."""
    z, turn = np.linspace(lowest, 0.999, count), 2.399963 * np.arange(count)
    across = np.sqrt(1 - z**2)
    return radius * np.stack([across * np.cos(turn), across * np.sin(turn), z], axis=1)


def planted(count, seed=0, gain_db=1.0, phase_deg=20.0):
    gain, phase = np.random.default_rng(seed).standard_normal((2, count))
    return 10 ** (gain * gain_db / 20) * np.exp(1j * np.radians(phase * phase_deg))


def waves(positions, points):
    """Spherical waves (M, N), and the directions (M, N, 3) in which they leave."""
    offsets = points[:, None] - positions
    distance = np.linalg.norm(offsets, axis=2)
    return np.exp(-2j * np.pi * distance) / distance, offsets / distance[..., None]


def sampled(points, field, noise=0.0, seed=0):
    """A request's samples; `noise` is a share of their rms."""
    draw = np.random.default_rng([seed, 1]).standard_normal((2, len(field))).T @ [1, 1j]
    field = (field + draw * noise * np.sqrt(np.mean(np.abs(field) ** 2) / 2)) * (3 - 2j)
    values = *points.T, np.abs(field), np.angle(field, deg=True)
    return dict(zip(("x", "y", "z", "amplitude", "phase_deg"), map(list, values), strict=True))


def scan_of(x):
    """Of a uniform row of isotropic elements."""
    points = dome(60, 4.0)
    return sampled(points, waves(np.outer(x, [1, 0, 0]), points)[0].sum(axis=1))


def swept(fields, steps_deg=STEPS_DEG, noise_db=0.0, seed=0):
    """A request's sweeps, from each channel's field at the probe."""
    total = fields.sum() + np.outer(fields, np.exp(1j * np.radians(steps_deg)) - 1)
    noise = noise_db * np.random.default_rng([seed, 1]).standard_normal(total.shape)
    power_db = 20 * np.log10(np.abs(total).clip(1e-9)) - 37 + noise
    return {"phases_deg": list(map(float, steps_deg)), "power_db": power_db.tolist()}


def misses(result, truth):
    """Found less true insertion in dB and degrees, about their means over the live channels."""
    live = np.array([value is not None for value in result["gain_uncertainty_db"]])
    gain_db, phase_deg = (np.array(result["insertion"][name]) for name in ("gain_db", "phase_deg"))
    ratio = (10 ** (gain_db / 20) * np.exp(1j * np.radians(phase_deg)))[live] / truth[live]
    level_db = 20 * np.log10(np.abs(ratio))
    return level_db - level_db.mean(), np.angle(ratio / (ratio / abs(ratio)).sum(), deg=True)


def assert_recovered(result, truth, within_db=1e-6):
    gain_db, phase_deg = misses(result, truth)
    assert np.abs(gain_db).max() < within_db
    assert np.abs(phase_deg).max() < 6.6 * within_db


def scores(result, truth):
    """The misses in units of the stated uncertainty."""
    names = "gain_uncertainty_db", "phase_uncertainty_deg"
    stated = [[value for value in result[name] if value is not None] for name in names]
    return (np.array(misses(result, truth)) / stated).ravel()


def codes(result):
    return {notice["code"] for notice in result["warnings"]}
