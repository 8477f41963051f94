"""Time and memory of the commands on files, from --help to a week of data.

    python benchmarks/files.py [--days 7] [--keep DIR]

Each command runs as a user would run it, in a process of its own. All recordings are of a 100 Hz
IMU with gyroscope. The hours of CSV repeat a recording of the corpus, and the rest is simulated.
The week takes about 1 GB of disk while this runs.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import psutil
import pyarrow as pa
from accuracy_figures import CORPUS
from accuracy_peers import mobgap_run, upright
from pyarrow import csv, parquet

from gaitstream.recordings.walker import Gait, Leg, Walker, write_csv

RATE_HZ = 100
HOUR_S = 3600
NAMES = [f"acc_{axis} (m/s^2)" for axis in "xyz"] + [f"gyr_{axis} (rad/s)" for axis in "xyz"]
FIRST_SAMPLE = np.datetime64("2026-03-02T09:00:00", "ms")
WAKING_HOURS = range(7, 22)
COHORT = 1000
DAILY = CORPUS / "imu" / "daily" / "ms001.csv"


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


def measure(*arguments: object) -> Cost:
    """Run Python with these arguments. Memory is sampled every 5 ms."""
    started_s, cpu_s, peak = time.perf_counter(), 0.0, 0
    child = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    process = psutil.Process(child.pid)
    while child.poll() is None:
        with suppress(psutil.Error):
            peak, cpu_s = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
        time.sleep(0.005)
    if child.returncode:
        sys.exit(f"{arguments} failed")
    return Cost(time.perf_counter() - started_s, cpu_s, peak / 1e6)


def median(runs: int, *arguments: object) -> Cost:
    return Cost(*np.median([measure(*arguments) for _ in range(runs)], axis=0))


def analyze(path: Path, runs: int = 1) -> Cost:
    return median(runs, "-m", "gaitstream.cli", "analyze", path, "--out", path.with_suffix(""))


def one_hour(walking_share: float, seed: int) -> np.ndarray:
    """Samples (n, 6) of bouts of 6 to 120 s, some with a turn, that start and end at rest."""
    rng, legs, left_s = np.random.default_rng(seed), [Leg(20, None)], HOUR_S - 40.0
    while walking_share:
        bout_s = float(np.exp(rng.uniform(np.log(6), np.log(120))))
        rest_s = bout_s * (1 / walking_share - 1)
        if bout_s + rest_s > left_s:
            break
        gait = Gait(speed_m_s=rng.uniform(0.7, 1.1), stride_s=1.2, asymmetry=0.2, variability=0.03)
        turn_deg = rng.choice((0, 0, 90, -90))
        legs += [Leg(bout_s - 2, gait), Leg(2, gait, turn_deg=turn_deg), Leg(rest_s, None)]
        left_s -= bout_s + rest_s
    recording = Walker([*legs, Leg(left_s + 25, None)], rate_hz=RATE_HZ, seed=seed).imu()
    return np.vstack([chunk.values for chunk in recording.chunks()])[: HOUR_S * RATE_HZ, :6]


def tables(hours: Sequence[np.ndarray], *, dated: bool) -> Iterator[pa.Table]:
    for hour, samples in enumerate(hours):
        times_ms = (hour * HOUR_S * RATE_HZ + np.arange(len(samples))) * 1000 // RATE_HZ
        clock = {"time": FIRST_SAMPLE + times_ms} if dated else {"time (s)": times_ms / 1000}
        values = np.round(samples, 4).astype(np.float32).T
        yield pa.table(clock | dict(zip(NAMES, values, strict=True)))


def write_hours(path: Path, hours: Sequence[np.ndarray]) -> Path:
    if not path.exists():
        dated = path.suffix == ".parquet"
        schema = next(tables(hours, dated=dated)).schema
        with (parquet.ParquetWriter if dated else csv.CSVWriter)(path, schema) as writer:
            for table in tables(hours, dated=dated):
                writer.write_table(table)
    return path


def strides_in(result: Path) -> int:
    summary = json.loads((result / "summary.json").read_text())
    return sum(condition["strides"] for condition in summary["conditions"])


def show(name: str, cost: Cost, remark: str = "") -> None:
    print(f"{name:<38}{cost.wall_s:8.2f}{cost.cpu_s:8.2f}{cost.peak_mb:9.0f}  {remark}", flush=True)


def short_commands(folder: Path) -> None:
    show("Python alone", median(7, "-c", "pass"))
    show("gaitstream --help", median(7, "-m", "gaitstream.cli", "--help"), "limit 0.3 s")
    (folder / "walk.csv").unlink(missing_ok=True)
    walk = write_csv(Walker([Leg(120, Gait(variability=0.03))]).imu(), folder / "walk.csv")
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
        first, later = analyze(walk), analyze(walk, 3)
    imports = "import numba, matplotlib.figure, pyarrow.csv"
    show("importing numba, Matplotlib and Arrow", median(3, "-c", imports))
    show("2 minutes, command to report", later, "limit 5 s")
    show("the first run after installing", first, f"{first.wall_s - later.wall_s:.0f} s more")
    analyze(walk)  # in case the usual cache is empty


def hours(folder: Path) -> Cost:
    """Returns the cost of one hour."""
    if not DAILY.exists():
        sys.exit(f"There is no corpus at {CORPUS}. Set GAITSTREAM_CORPUS.")
    acc, gyr = (np.resize(part, (HOUR_S * RATE_HZ, 3)) for part in upright(DAILY)[:2])
    hour = np.hstack([acc, gyr])
    one, ten = (analyze(write_hours(folder / f"daily-{n}h.csv", [hour] * n), 3) for n in (1, 10))
    show("1 hour of CSV, daily activities", one, f"{strides_in(folder / 'daily-1h'):,} strides")
    further_s = (ten.wall_s - one.wall_s) / 9
    show("10 hours", ten, f"{further_s:.2f} s for each further hour")
    if find_spec("mobgap"):
        run = mobgap_run(acc, gyr, RATE_HZ)
        peer_s = np.median(timeit.repeat(run, number=1, repeat=4)[1:])
        print(f"mobgap takes {peer_s:.1f} s on that hour in memory: x{peer_s / further_s:.1f}")
    return one


def week(folder: Path, days: int, hour: Cost) -> None:
    still = one_hour(0, seed=0)
    awake = [one_hour(share, seed) for seed, share in enumerate((0.2, 0.35, 0.5, 0.7))]
    choices = np.random.default_rng(0).integers(len(awake), size=24 * days)
    plan = [
        awake[choice] if (9 + hour) % 24 in WAKING_HOURS else still
        for hour, choice in enumerate(choices)
    ]
    path = write_hours(folder / f"{days}d.parquet", plan)
    # Reading Parquet takes memory of its own, so the week is also set against an hour of that.
    short = analyze(write_hours(folder / "1h.parquet", awake[2:3]))
    show("1 hour of Parquet, half walking", short)
    cost, result = analyze(path), folder / f"{days}d"
    report_mb = (result / "report.html").stat().st_size / 1e6
    result_mb = sum(path.stat().st_size for path in result.rglob("*")) / 1e6
    remark = (
        f"{strides_in(result):,} strides, report {report_mb:.1f} MB, memory "
        f"x{cost.peak_mb / short.peak_mb:.2f} (x{cost.peak_mb / hour.peak_mb:.2f} of the CSV's)"
    )
    show(f"{days} days of Parquet", cost, remark)
    core_h = COHORT * cost.cpu_s / HOUR_S
    print(
        f"\n{COHORT:,} people for {days} days: {core_h:.0f} core-hours, or {core_h / 16:.1f} h on "
        f"16 cores with {16 * cost.peak_mb / 1000:.0f} GB of memory; "
        f"{COHORT * result_mb / 1000:.0f} GB of results."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=7, help="of the long recording; 0 skips it")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the files for the next run")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        print(f"{'':<38}{'wall s':>8}{'CPU s':>8}{'peak MB':>9}")
        short_commands(folder)
        hour = hours(folder)
        if arguments.days:
            week(folder, arguments.days, hour)


if __name__ == "__main__":
    main()
