"""The searches at their default effort: the levels that they reach, and how long they take."""

import time

import numpy as np

from tests.servers import cpu_s

HARDWARE = {"phase_shifter": {"bits": 4}, "attenuator": {"bits": 5, "range_db": 31}}
# In wavelengths.
UNEVEN = [
    *(0.0, 0.571, 1.311, 1.986, 2.514, 3.144, 3.788, 4.336, 5.056, 5.59, 6.207, 6.862, 7.492),
    *(8.168, 8.889, 9.676, 10.261, 10.956, 11.665, 12.252, 12.753, 13.545, 14.134, 14.729),
    *(15.496, 16.172, 16.813, 17.545, 18.054, 18.766, 19.379, 19.906, 20.604, 21.383, 21.946),
    *(22.635, 23.224, 23.947, 24.663, 25.229),
]


def row(count):
    return {"type": "linear", "count": count}


def square(count):
    return {"type": "rectangular", "count_x": count, "count_y": count}


def timed(bench, name, route, body, limit_s=None):
    start, before_s = time.perf_counter(), cpu_s(bench.pid)
    result = bench.post(f"/v1/synthesis/{route}", body).json()
    took_s, detail = time.perf_counter() - start, f"{cpu_s(bench.pid) - before_s:.1f} s of CPU"
    bench.report(f"{name}: time", took_s, "s", at_most=limit_s, detail=detail)
    return result


def sidelobe_db(analysis):
    return analysis["peak_sidelobe"]["level_db"]


def codes(bench):
    rows = [(f"{count} elements", row(count), 5) for count in (32, 64, 128)]
    for size, array, target in [*rows, ("16×16", square(16), None), ("32×32", square(32), None)]:
        antenna = {
            "array": array,
            "taper": {"type": "taylor", "sidelobe_db": -35},
            "steer": {"theta_deg": 20},
            "hardware": HARDWARE,
        }
        result = timed(bench, f"codes, {size}", "codes", {"antenna": antenna}, target)
        before, after = sidelobe_db(result["rounded"]), sidelobe_db(result["analysis"])
        detail = f"{before:.2f} to {after:.2f} dB, for {result['gain_loss_db']:.2f} dB of gain"
        name = f"codes, {size}: gain over rounding"
        bench.report(name, before - after, "dB", at_least=target, detail=detail)


def proven(bench, name, body, limit_s=None):
    result = timed(bench, name, "mask", body, limit_s)
    gap_db = result["peak_sidelobe_db"] - result["lower_bound_db"]
    bench.report(f"{name}: above its lower bound", gap_db, "dB", at_most=0.3)
    return result


def cut_db(bench, antenna, radius_uv, u0=0.0):
    """The highest level of a line's pattern outside the radius, by the pattern route."""
    u = np.r_[np.linspace(-1, u0 - radius_uv, 2000), np.linspace(u0 + radius_uv, 1, 2000)]
    grid = {"type": "points", "directions": [{"u": each} for each in u.tolist()]}
    return np.max(bench.post("/v1/patterns", {"antenna": antenna, "grid": grid}).json()["power_db"])


def shared_weights(bench):
    name, scans_deg, band_hz = "mask, 3 scans at 2 frequencies", (-20, 0, 20), [10e9, 10.5e9]
    body = {
        "antenna": {"array": {"type": "custom", "x": UNEVEN}, "frequency_hz": 10e9},
        "main_beam": {"radius_uv": 0.075},
        "scans": [{"theta_deg": theta_deg} for theta_deg in scans_deg],
        "frequencies_hz": band_hz,
    }
    antenna = proven(bench, name, body, 5)["antenna"]
    level_db = max(
        cut_db(bench, antenna | {"steer": {"u": u0}, "operating_frequency_hz": hz}, 0.075, u0)
        for u0 in np.sin(np.radians(scans_deg)).tolist()
        for hz in band_hz
    )
    bench.report(f"{name}: level", level_db, "dB", at_most=-20.6, detail="the optimum is -20.86")

    name, sizes = "mask, 64 elements on 16 uneven ports", [4, 4, 4, 6, 3, 3, 3, 5]
    ports = {"groups": np.repeat(np.arange(16), sizes + sizes[::-1]).tolist()}
    body = {"antenna": {"array": row(64), "subarrays": ports}, "main_beam": {"radius_uv": 0.05}}
    level_db = cut_db(bench, proven(bench, name, body, 5)["antenna"], 0.05)
    bench.report(f"{name}: level", level_db, "dB", at_most=-34.2, detail="the optimum is -34.51")


def shaped(bench):
    def sector(name, count, edge_u, skirt_u, lower_db, target_db, **more):
        top = {"region": {"radius_uv": edge_u}, "lower_db": lower_db}
        body = {"antenna": {"array": row(count)}, "main_beam": {"radius_uv": skirt_u}, **more}
        result = timed(bench, name, "mask", body | {"bounds": [top]})
        level_db = cut_db(bench, result["antenna"], skirt_u) if result["met"] else 0.0
        bench.report(f"{name}: level", level_db, "dB", at_most=target_db)

    sector("mask, flat top of 50", 50, 0.35, 0.42, -0.5, -53.06, min_taper_efficiency=0)
    sector("mask, phase-only sector of 32", 32, 0.5, 0.6, -1.5, -10, phase_only=True)


def mask(bench):
    def solve(name, array, radius_uv, limit_s=None):
        body = {"antenna": {"array": array}, "main_beam": {"radius_uv": radius_uv}}
        return proven(bench, f"mask, {name}", body, limit_s)["peak_sidelobe_db"]

    for count in (32, 128, 512):
        radius_uv = 3.2 / count
        dolph = np.cosh((count - 1) * np.arccosh(1 / np.cos(np.pi * radius_uv / 2)))
        excess_db = solve(f"{count} elements", row(count), radius_uv) + 20 * np.log10(dolph)
        bench.report(
            f"mask, {count} elements: above Dolph's optimum", excess_db, "dB", at_most=0.05
        )
    level_db = solve("28×28", square(28), 0.105, 10)
    bench.report("mask, 28×28: level outside radius_uv 0.105", level_db, "dB", at_most=-31.8)

    level_db, taylor_db = solve("64×64", square(64), 0.05, 30), best_taylor_db(bench, 64, 0.05)
    name = "mask, 64×64: level outside radius_uv 0.05"
    detail = "the target is the best circular Taylor taper"
    bench.report(name, level_db, "dB", at_most=round(taylor_db, 2), detail=detail)


def best_taylor_db(bench, count, radius_uv):
    """The lowest level outside the radius, skirt included, over a range of designs."""
    levels_db = []
    for nbar in (5, 8, 12):
        for design_db in range(26, 38):
            taper = {"type": "taylor_circular", "sidelobe_db": design_db, "nbar": nbar}
            antenna = {"array": square(count), "taper": taper}
            analysis = bench.post("/v1/analysis", {"antenna": antenna}).json()
            u = {"start": radius_uv, "stop": 2 * radius_uv, "count": 2}
            grid = {"type": "uv", "u": u, "v": {"start": 0, "stop": radius_uv, "count": 2}}
            skirt = bench.post("/v1/patterns", {"antenna": antenna, "grid": grid}).json()
            levels_db.append(max(sidelobe_db(analysis), skirt["power_db"][0][0]))
    return min(levels_db)


def thinning(bench):
    name = "thinning, 154 of 200, symmetric"
    body = {"antenna": {"array": row(200)}, "active_count": 154, "symmetric": True}
    result = timed(bench, name, "thinning", body, 15)
    bench.report(f"{name}: sidelobe", sidelobe_db(result["analysis"]), "dB", at_most=-22.9)

    name = "thinning, 128 of 16×16"
    antenna = {"array": square(16), "taper": {"type": "taylor_circular", "sidelobe_db": -30}}
    analysis = timed(bench, name, "thinning", {"antenna": antenna, "active_count": 128})["analysis"]
    bench.report(f"{name}: sidelobe", sidelobe_db(analysis), "dB", at_most=-24.0)
    bench.report(f"{name}: directivity", analysis["directivity_dbi"], "dBi", at_least=23.3)

    name = "thinning, 5,000 of 100×100"
    result = timed(
        bench, name, "thinning", {"antenna": {"array": square(100)}, "active_count": 5000}
    )
    bench.report(f"{name}: sidelobe", sidelobe_db(result["analysis"]), "dB")


def tiling(bench):
    name = "tiling, 16×16 in dominoes"
    scans = [{"theta_deg": 20, "phi_deg": phi_deg} for phi_deg in (0, 90)]
    antenna = {"array": square(16), "taper": {"type": "chebyshev", "sidelobe_db": -30}}
    result = timed(bench, name, "tiling", {"antenna": antenna, "scans": scans}, 20)
    steered = [{"antenna": result["antenna"] | {"steer": scan}} for scan in scans]
    level_db = max(sidelobe_db(bench.post("/v1/analysis", body).json()) for body in steered)
    detail = f"regular tiles give {result['regular_peak_sidelobe_db']:.1f} dB"
    bench.report(f"{name}: sidelobe", level_db, "dB", at_most=-21.3, detail=detail)


def run(bench):
    codes(bench)
    mask(bench)
    shared_weights(bench)
    shaped(bench)
    thinning(bench)
    tiling(bench)
