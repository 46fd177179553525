"""Mutate working requests with extreme and degenerate values, and print each kind of fault.

    python -m tests.fuzz.fuzz_requests --seconds 60 --seed 1 --routes 'synthesis|analysis'

A fault is a crash, a warning, a reply outside its schema, a refusal that is slow or has no
location, a long time without a checkpoint, or time or memory far above the declared cost.
"""

import argparse
import copy
import json
import random
import re
import resource
import signal
import sys
import time
import traceback
import warnings
from collections import Counter
from functools import cache
from pathlib import Path

from beamwright.api.calls import discover
from beamwright.api.problems import Refusal
from beamwright.core.errors import InputError, TooLargeError
from beamwright.core.work import Limits, Supervisor, supervised
from tests.matrix.options import OPTIONS
from tests.matrix.routes import TARGETS

_FLOATS = (0, 1e-300, 1e-9, 1e-4, 0.01, 0.25, 0.5, 1, 2, 10, 45, 89.999, 90, 180, 1e3, 1e5, 1e9)
_INTEGERS = (0, 1, 1, 2, 2, 3, 4, 7, 64, 1000, 30_000)
_GIVE_UP_S = 3.0


class Stopped(BaseException):
    """The request has had its share of the run."""


class Watch(Supervisor):
    """Compares what a request declares with the CPU time that it takes."""

    def __init__(self):
        super().__init__(Limits(max_work_s=10.0))
        self.work_s = self.memory_bytes = self.longest_gap_s = 0.0
        self.gap_end = ""
        self.started = self.last = time.process_time()

    def admit(self, work_s, memory_bytes):
        self.work_s += work_s
        self.memory_bytes = max(self.memory_bytes, memory_bytes)
        self.checkpoint()

    def checkpoint(self):
        self.note_gap(None)
        if self.last - self.started > _GIVE_UP_S:
            raise Stopped

    def note_gap(self, place):
        now = time.process_time()
        if now - self.last > max(self.longest_gap_s, 0.5):
            self.longest_gap_s = now - self.last
            self.gap_end = place or _place(traceback.extract_stack())
        self.last = now


def _place(frames):
    ours = [f for f in frames if "/beamwright" in f.filename and "work.py" not in f.filename]
    return " < ".join(f"{Path(f.filename).name}:{f.lineno}" for f in ours[:-4:-1])


@cache
def _schema(call):
    return call.request.model_json_schema()


def _branches(schema, root):
    if "$ref" in schema:
        return _branches(root["$defs"][schema["$ref"].rpartition("/")[2]], root)
    if parts := schema.get("anyOf") or schema.get("oneOf"):
        return [branch for part in parts for branch in _branches(part, root)]
    return [] if schema.get("type") == "null" else [schema]


def _extreme(schema, root, rng):
    """A value that the schema allows, from the edges of its range."""
    schema = rng.choice(_branches(schema, root))
    kind = schema.get("type")
    if "const" in schema or "enum" in schema:
        return rng.choice(schema.get("enum") or [schema["const"]])
    if kind == "object":
        return {
            name: _extreme(part, root, rng)
            for name, part in schema["properties"].items()
            if name in schema.get("required", ()) or rng.random() < 0.2
        }
    if kind == "array":
        count = max(schema.get("minItems", 0), rng.choice((0, 1, 2, 3, 8)))
        return [_extreme(schema["items"], root, rng) for _ in range(count)]
    if kind not in ("integer", "number"):
        return rng.random() < 0.5 if kind == "boolean" else rng.choice(("", "$\\x{$", "<a>&"))
    low = schema.get("minimum", schema.get("exclusiveMinimum", -1e300) + 1e-300)
    high = schema.get("maximum", schema.get("exclusiveMaximum", 1e300) * (1 - 1e-15))
    usual = _INTEGERS if kind == "integer" else (*_FLOATS, *(-value for value in _FLOATS))
    value = rng.choice([low, low, high, high, *(v for v in usual if low <= v <= high)])
    return int(value) if kind == "integer" else value


def _fields(value, schema, root):
    """(holder, key, schema) for every field that is, or could be, in a request."""
    for branch in _branches(schema, root):
        if isinstance(value, list) and "items" in branch:
            for index, item in enumerate(value[:2]):
                yield value, index, branch["items"]
                yield from _fields(item, branch["items"], root)
        elif isinstance(value, dict) and "properties" in branch:
            if branch["properties"].get("type", {}).get("const") != value.get("type"):
                continue
            for name, part in branch["properties"].items():
                if name not in ("type", "antenna", "transmit", "receive"):
                    yield value, name, part
                yield from _fields(value.get(name), part, root)


def mutated(call, rng):
    target = next((target for target in TARGETS if target.call is call), None)
    body = call.route.example
    if target and rng.random() < 0.8:
        body = target.request(rng.sample(sorted(OPTIONS), rng.choice((0, 1, 1, 2, 3))))
    body, root = json.loads(json.dumps(body)), _schema(call)
    for _ in range(rng.choice((1, 1, 2, 2, 3, 4))):
        fields = list(_fields(body, root, root))
        own = [field for field in fields if field[0] is body]
        holder, key, schema = rng.choice(own if own and rng.random() < 0.35 else fields)
        old = holder[key] if isinstance(holder, list) else holder.get(key)
        if isinstance(old, list) and old and rng.random() < 0.6:
            # Coincident elements, repeated nulls, equal weights.
            copies = rng.choice((len(old), len(old), 2, 300))
            holder[key] = [copy.deepcopy(old[0]) for _ in range(copies)]
        else:
            holder[key] = _extreme(schema, root, rng)
    return body


def _peak_bytes(reset=False):
    if reset:
        Path("/proc/self/clear_refs").write_text("5")
    return 1024 * int(re.search(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[1])


def try_request(call, body):
    """The outcome, and its faults as (kind, detail)."""
    faults, before, watch, end = [], _peak_bytes(reset=True), Watch(), call.route.path
    signal.setitimer(signal.ITIMER_PROF, _GIVE_UP_S + 1.5)
    try:
        with supervised(watch):
            reply = call.run(json.dumps(body).encode(), {})
        outcome = "worked"
        if call.response:
            call.response.model_validate_json(reply)
    except Refusal:
        outcome = "invalid"
    except InputError as error:
        outcome, end = "refused", _place(traceback.extract_tb(error.__traceback__))
        # A cost can belong to the request as a whole.
        placed = error.location or isinstance(error, TooLargeError)
        if not placed or re.search(r"\b(nan|inf)\b", error.message):
            faults.append((f"unclear refusal {end}", str(error)))
    except Stopped as error:
        outcome, end = "stopped", _place(traceback.extract_tb(error.__traceback__))
    except Exception as error:
        outcome, end = "crashed", _place(traceback.extract_tb(error.__traceback__))
        faults.append((f"{type(error).__name__} {end}", str(error)[:300]))
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    watch.note_gap(end)
    spent_s, used = watch.last - watch.started, _peak_bytes() - before
    if outcome == "refused" and spent_s > 1:
        faults.append((f"slow refusal {end}", f"{spent_s:.1f} s"))
    if watch.longest_gap_s > 1.5:
        faults.append((f"no checkpoint before {watch.gap_end}", f"{watch.longest_gap_s:.1f} s"))
    if spent_s > 2 + 5 * watch.work_s:
        faults.append((f"undeclared time {end}", f"{spent_s:.1f} s for {watch.work_s:.2f} s"))
    if used > 2e8 + 2 * watch.memory_bytes:
        faults.append((f"undeclared memory {end}", f"{used:.1e} B for {watch.memory_bytes:.1e} B"))
    return outcome, faults


def _stop(*_):
    raise Stopped


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="of CPU time")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--routes", default="", help="a regular expression for the paths")
    options = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_AS, (6_000_000_000, 6_000_000_000))
    signal.signal(signal.SIGPROF, _stop)
    warnings.simplefilter("error", RuntimeWarning)
    rng, outcomes, seen = random.Random(options.seed), Counter(), set()
    calls = [c for c in discover() if not c.is_upload and re.search(options.routes, c.route.path)]
    spent_s = dict.fromkeys(calls, 0.0)
    while sum(spent_s.values()) < options.seconds:
        # Equal time for each route, so that the slow ones do not starve the rest.
        call, started = min(calls, key=spent_s.get), time.process_time()
        body = mutated(call, rng)
        outcome, faults = try_request(call, body)
        outcomes[outcome] += 1
        spent_s[call] += time.process_time() - started
        for kind, detail in faults:
            if kind not in seen:
                seen.add(kind)
                print(json.dumps([kind, detail, call.route.path, body]), flush=True)
    print(f"{outcomes.total()} requests: {dict(outcomes)}; {len(seen)} faults", file=sys.stderr)
    return bool(seen)


if __name__ == "__main__":
    sys.exit(main())
