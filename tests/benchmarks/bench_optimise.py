"""The searches at their default effort: the levels that they reach, and how long they take."""

import time

import numpy as np

from tests.servers import cpu_s

HARDWARE = {"phase_shifter": {"bits": 4}, "attenuator": {"bits": 5, "range_db": 31}}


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


def mask(bench):
    def solve(name, array, radius_uv, limit_s=None):
        body = {"antenna": {"array": array}, "main_beam": {"radius_uv": radius_uv}}
        return timed(bench, f"mask, {name}", "mask", body, limit_s)["peak_sidelobe_db"]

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

    name = "thinning, 5,000 of 100×100"
    result = timed(
        bench, name, "thinning", {"antenna": {"array": square(100)}, "active_count": 5000}
    )
    bench.report(f"{name}: sidelobe", sidelobe_db(result["analysis"]), "dB")


def run(bench):
    codes(bench)
    mask(bench)
    thinning(bench)
