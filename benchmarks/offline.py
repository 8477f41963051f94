"""One hour of 100 Hz IMU data in memory, on one core, beside vqf, and mobgap if it is installed.

    python benchmarks/offline.py

The hours are pieced together from the corpus. Each time is the median of runs made in turn.
"""

import os
import time
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
import vqf
from accuracy_altered import CHANNELS
from accuracy_peers import mobgap_run, upright
from corpus import CORPUS, recordings_in, require_corpus

from gaitstream.analysis import Pipeline
from gaitstream.streamer import Chunk, StreamSpec
from gaitstream.streamer.types import Floats

RATE_HZ = 100
SAMPLES = 3600 * RATE_HZ
CHUNK = 20_000
RUNS = 3
NOISE = [0.02] * 3 + [0.002] * 3


def treadmill_hour(bouts: int) -> Floats:
    """Half an hour of the walks after stroke, in equal bouts, with simulated rest between them."""
    walks = [np.hstack(upright(path)[:2]) for path in recordings_in("imu/stroke")]
    length, random = SAMPLES // (2 * bouts), np.random.default_rng(0)
    pieces = [piece for walk in walks for piece in np.array_split(walk, bouts // len(walks))]
    parts = []
    for piece in pieces:
        pose = [*piece[:, :3].mean(axis=0), 0, 0, 0]
        parts += [piece, random.normal(pose, NOISE, (2 * length - len(piece), 6))]
    return np.vstack(parts)


def daily_hour() -> Floats:
    """The two recordings of daily activities, over and over."""
    paths = [CORPUS / "imu" / "daily" / f"{name}.csv" for name in ("ha001", "ms001")]
    return np.resize(np.vstack([np.hstack(upright(path)[:2]) for path in paths]), (SAMPLES, 6))


def walked_s(values: Floats) -> float:
    pipeline = Pipeline(StreamSpec("hour", CHANNELS, RATE_HZ))
    times_s, strides = np.arange(len(values)) / RATE_HZ, []
    for first in range(0, len(values), CHUNK):
        part = slice(first, first + CHUNK)
        strides += pipeline.process(Chunk(times_s[part], values[part])).final
    return sum(stride.end_s - stride.start_s for stride in strides + pipeline.finish().final)


def measure(title: str, values: Floats) -> None:
    acc, gyr = values[:, :3].copy(), values[:, 3:].copy()
    print(f"{title}: {walked_s(values) / 3600:.0%} walking")
    runs: dict[str, Callable[[], object]] = {
        "gaitstream": lambda: walked_s(values),
        "the vqf package alone": lambda: vqf.VQF(1 / RATE_HZ).updateBatch(gyr, acc),
    }
    if find_spec("mobgap"):
        runs["mobgap, impaired pipeline"] = mobgap_run(acc, gyr, RATE_HZ)
    times_s: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(RUNS + 1):
        for name, run in runs.items():
            start_s = time.perf_counter()
            run()
            times_s[name].append(time.perf_counter() - start_s)
    medians_s = {name: np.median(each[1:]) for name, each in times_s.items()}
    for name, median_s in medians_s.items():
        print(f"  {name:26}{median_s:7.3f} s {median_s / medians_s['gaitstream']:6.2f} ×")


if __name__ == "__main__":
    require_corpus()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    measure("60 bouts of about 30 s", treadmill_hour(60))
    measure("12 bouts of 2 to 3 min", treadmill_hour(12))
    measure("Daily activities", daily_hour())
