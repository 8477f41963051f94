"""The corpus' IMU recordings with what is known of each, and simulated walkers, for training."""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from corpus import CORPUS, contacts_of, imu_samples, labels_of, recordings_in
from scipy import signal
from stride_score import TOLERANCE, phase_runs

from gaitstream.analysis.strides.detection.model import CLASSES
from gaitstream.estimators.axes import axis_vector
from gaitstream.estimators.body_state import TIME, VERTICAL
from gaitstream.estimators.imu import ImuEstimator
from gaitstream.recordings.walker import Gait, Leg, Walker
from gaitstream.streamer import Chunk
from gaitstream.streamer.types import Floats, ImuBlock

WALKING, STAIRS, RUNNING, OTHER, OFF_TRUNK = range(len(CLASSES))
NO_STRIDES = -1

# The labels that are fitted. Slopes, stumbles and basketball mix classes, and are not. Nor are
# freezes: a model that knew them took the slowest walkers for frozen.
LABELS = {
    WALKING: ("walking", "walking slowly", "walking quickly", "treadmill level", "not freezing"),
    STAIRS: ("upstairs", "downstairs", "stairs slowly", "stairs quickly"),
    RUNNING: ("running", "jogging slowly", "jogging quickly"),
    OTHER: (
        "exercise bike upright",
        "exercise bike recumbent",
        "rowing",
        "stepper",
        "cross trainer",
        "jumping",
    ),
    NO_STRIDES: ("sitting", "standing", "lying", "transition"),
}
CLASS_OF = {label: kind for kind, labels in LABELS.items() for label in labels}

# For each pattern of a path: its data set, and the sensor's forward axis if it is known. The
# pattern's group names the person. imu/stroke is part of imu/stroke-repeats.
ORIGINS = (
    (r"stroke[^/]*/(pp\d+)", "stroke", "-z"),
    (r"healthy/(\d+)", "healthy", "-z"),
    (r"(?:impaired|very-slow)/(equinovarus|ms-edss\d)", "impaired", "-z"),
    (r"daily/(ha001|ms001)", "daily", "z"),
    (r"parkinson/(pt\d)", "parkinson", "-z"),
    (r"misplaced/\w+-(pt\d)", "parkinson", ""),
    (r"paired/(P\d+)", "paired", "-z"),
    (r"misplaced/\w+-(P\d+)", "paired", ""),
    (r"belt-(S\w\d+)", "belt", "z"),
    (r"(?:phone-|activities/)(user\d+)", "phone", ""),
    (r"chest-(p\d)", "chest", "z"),
    (r"misplaced/\w+-(p\d)", "chest", ""),
    (r"misplaced/(\w+)-user1", "pockets", ""),
)
FOLDERS = (
    *(f"imu/{name}" for name in ("stroke-repeats", "healthy", "impaired", "very-slow", "daily")),
    *(f"imu/{name}" for name in ("parkinson", "labelled", "activities", "misplaced")),
    "paired",
)


def origin_of(name: str) -> tuple[str, str, str] | None:
    """The data set, the person and the forward axis of a path in the corpus."""
    for pattern, dataset, forward in ORIGINS:
        if found := re.search(pattern, name):
            person = "user1" if dataset == "pockets" else found[1]
            return dataset, f"{dataset} {person}", forward
    return None


@dataclass
class Example:
    """A recording, and what is known of it.

    periods: (start_s, end_s, class).
    runs: times in seconds, and the gait phase at them, which grows by one a stride. They come
        from heel strikes if `exact`, and else from the recording's own rhythm.
    """

    dataset: str
    person: str
    rate_hz: float
    acc_m_s2: Floats
    gyr_rad_s: Floats | None
    forward: Floats | None
    periods: list[tuple[float, float, int]]
    runs: list[tuple[Floats, Floats]] = field(default_factory=list)
    exact: bool = True

    def rows(self, gyroscope: bool) -> Floats:
        times_s = np.arange(len(self.acc_m_s2)) / self.rate_hz
        readings = self.acc_m_s2
        if gyroscope and self.gyr_rad_s is not None:
            readings = np.hstack([readings, self.gyr_rad_s])
        block = ImuBlock(times_s, self.rate_hz, True, readings)
        return np.vstack([state.rows for state in ImuEstimator("vqf").process(block)])

    def class_of(self, start_s: float, end_s: float) -> int | None:
        slack_s = (end_s - start_s) / 4
        for first_s, last_s, kind in self.periods:
            if first_s - slack_s <= start_s and end_s <= last_s + slack_s:
                return kind
        return None

    def is_stride(self, start_s: float, end_s: float, repeats: float) -> bool | None:
        """None if that is not known. `repeats` is the correlation with the period next to it."""
        kind = self.class_of(start_s, end_s)
        if kind == NO_STRIDES:
            return False
        if kind is None and self.dataset == "parkinson":  # a freeze
            return None
        index = bisect(self._run_starts_s, end_s) - 1
        if index < 0 or start_s > self.runs[index][0][-1]:
            # References miss some plain walking, and that of `paired` is only where cameras saw.
            return False if self.exact and self.dataset != "paired" and repeats < 0.7 else None
        times_s, phases = self.runs[index]
        first, last = np.interp((start_s, end_s), times_s, phases)
        inside = (min(end_s, times_s[-1]) - max(start_s, times_s[0])) / (end_s - start_s)
        error = abs((last - first) / max(inside, 1e-9) - 1)
        if inside < 1:  # a bout's first or last stride
            return True if self.exact and inside > 0.4 and error <= 2 * TOLERANCE else None
        if self.exact:
            return bool(error <= TOLERANCE)
        if error <= TOLERANCE:
            return True if repeats > 0.3 else None
        return False if error > 2 * TOLERANCE and kind != OFF_TRUNK else None

    @cached_property
    def _run_starts_s(self) -> list[float]:
        return [times_s[0] for times_s, _ in self.runs]


def corpus_examples() -> Iterator[Example]:
    for path in (path for folder in FOLDERS for path in recordings_in(folder)):
        name = path.relative_to(CORPUS).as_posix()
        if not (origin := origin_of(name)):
            continue
        dataset, person, forward = origin
        acc, gyr, rate_hz = imu_samples(path)
        whole = [(0.0, len(acc) / rate_hz, OFF_TRUNK if "misplaced" in name else WALKING)]
        labels = labels_of(path)
        periods = [(a, b, CLASS_OF[label]) for a, b, label in labels if label in CLASS_OF]
        example = Example(
            dataset, person, rate_hz, acc, gyr, axis_vector(forward) if forward else None,
            periods if labels else whole,
        )  # fmt: skip
        if contacts_of(path).exists():
            example.runs = phase_runs(contacts_of(path))
        else:
            example.runs, example.exact = _runs_from_rhythm(example), False
        if example.periods:
            yield example


def _runs_from_rhythm(example: Example) -> list[tuple[Floats, Floats]]:
    rows, rate_hz, runs = example.rows(True), example.rate_hz, []
    for first_s, last_s, kind in example.periods:
        part = rows[round(first_s * rate_hz) : round(last_s * rate_hz)]
        motion = signal.detrend(part[:, VERTICAL : VERTICAL + 4], axis=0)
        if kind == OFF_TRUNK:  # a limb repeats once a stride
            spectrum = (np.abs(np.fft.rfft(motion, 2 * len(motion), axis=0)) ** 2).sum(axis=1)
            shortest = round(0.8 * rate_hz)
            stride = shortest + np.fft.irfft(spectrum)[shortest : 2 * shortest].argmax()
            runs.append((part[:, TIME], np.arange(len(part)) / stride))
        elif kind in (WALKING, STAIRS, RUNNING):  # a healthy trunk bounces once a step
            hz, power = signal.welch(
                motion[:, 0], rate_hz, nperseg=min(len(part), round(8 * rate_hz))
            )
            step_hz = hz[(power / (hz + 1e-9) ** 2 * (hz > 0.8) * (hz < 4)).argmax()]
            band = signal.butter(
                2, (0.65 * step_hz, 1.45 * step_hz), "bandpass", fs=rate_hz, output="sos"
            )
            bounce = np.asarray(signal.hilbert(signal.sosfiltfilt(band, motion[:, 0])))
            runs.append((part[:, TIME], np.unwrap(np.angle(bounce)) / (4 * np.pi)))
    return runs


def simulated_examples(count: int = 60) -> Iterator[Example]:
    """They cover every cadence and limp, and keep the demo walking."""
    random = np.random.default_rng(0)
    for seed in range(count):
        stride_s = float(np.exp(random.uniform(np.log(0.6), np.log(3.5))))
        gait = Gait(
            speed_m_s=min(2.5, random.uniform(0.4, 1.6) / stride_s),
            stride_s=stride_s,
            asymmetry=abs(random.uniform(-0.3, 1.1)) % 1,
            weak_side=("left", "right")[seed % 2],
            variability=random.choice([0, 0.01, 0.04]),
        )
        turn = Leg(3 * stride_s, gait, turn_deg=random.uniform(-180, 180))
        legs = [Leg(2, None), Leg(8 * stride_s, gait), turn, Leg(5 * stride_s, gait), Leg(3, None)]
        walker = Walker(legs, rate_hz=50, seed=seed)
        values = Chunk.joined(list(walker.imu().chunks())).values
        edges_s = np.append(walker.truth.start_s, walker.truth.end_s[-1])
        yield Example(
            "simulated", "simulated", 50.0, values[:, :3], values[:, 3:], axis_vector("x"),
            [(0.0, walker.duration_s, WALKING)], [(edges_s, np.arange(len(edges_s), dtype=float))],
        )  # fmt: skip


def all_examples() -> list[Example]:
    return [*corpus_examples(), *simulated_examples()]
