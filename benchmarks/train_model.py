"""Rebuilds the stride model's parameters from the corpus. It needs scikit-learn.

    python benchmarks/train_model.py

The search runs over each recording and altered copies of it, and every candidate that it looks at
becomes a sample. Mostly the references steer it. Now and then it follows whatever repeats, so that
the samples include steps and pairs of strides that were taken for strides.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from corpus import require_corpus
from numpy.typing import NDArray
from training_examples import (
    NO_STRIDES,
    OFF_TRUNK,
    OTHER,
    STAIRS,
    Example,
    all_examples,
)
from training_variants import variant

from gaitstream.analysis.strides.buffer import Buffer
from gaitstream.analysis.strides.detection import model
from gaitstream.analysis.strides.detection.candidate import Candidate, Examiner
from gaitstream.analysis.strides.detection.features import (
    COMPARISONS_END,
    FEATURES,
    MIRRORED,
    NEIGHBOUR_CORRELATION,
    TEMPLATE_CORRELATION,
)
from gaitstream.analysis.strides.detection.search import StrideSearch
from gaitstream.analysis.strides.detection.signals import channel_weights
from gaitstream.analysis.strides.detection.tuning import DEFAULT_TUNING
from gaitstream.estimators.axes import nearest_code
from gaitstream.estimators.body_state import TIME, BodyState
from gaitstream.estimators.mounting import SensorMounting
from gaitstream.streamer.types import Floats

# Altered copies of each recording. Small sets with heel strikes get more.
COPIES = {
    "daily": 40,
    "impaired": 25,
    "parkinson": 10,
    "healthy": 8,
    "phone": 14,
    "stroke": 4,
    "chest": 6,
}
MISPLACED_COPIES = 14
USUAL_COPIES = 2
UNSTEERED = 0.35  # of the copies
PROPOSAL_EVERY_S = 6.0
EPOCHS, AVERAGED_EPOCHS = 12, 4
PENALTY = 0.02
# Each class' share of the activity networks' samples, and the log-odds then taken off it: a
# patient must not be taken for a climber or a runner, and those leave a wide margin.
CLASS_SHARES = (0.42, 0.19, 0.07, 0.14, 0.18)
CLASS_HANDICAPS = (0.0, 1.0, 1.2, -0.5, 0.1)
STRIDE_HANDICAP = 1.5  # log-odds: strides are rarer in life than among the samples

SAMPLE = np.dtype(
    [
        ("features", "f4", FEATURES),
        ("stride", "f4"),  # 1, 0, or NaN if that is not known
        ("kind", "i1"),  # the class, or NO_STRIDES
        ("forward", "f4", 2),  # along the frame's forward and left; NaN if not known
        ("dataset", "U12"),
        ("person", "U24"),
    ]
)
Samples = NDArray[np.void]


class _Collector(Examiner):
    """Keeps each candidate with its truth. If `steered`, the truth judges it."""

    promising_log_odds = -np.inf

    def __init__(
        self, example: Example, buffer: Buffer, weights: Floats, times_s: Floats, steered: bool
    ) -> None:
        super().__init__(buffer, weights, np.zeros((3, model.ROWS, model.WIDTH), np.float32), {})
        self._example, self._times_s, self._steered = example, times_s, steered
        self.samples: list[tuple] = []

    def examine(self, *arguments: Any, **named: Any) -> Candidate | None:
        candidate, example = super().examine(*arguments, **named), self._example
        if candidate is None:
            return None
        start_s, end_s = (self._times_s.item(round(at)) for at in (candidate.start, candidate.end))
        repeats = candidate.features.item(NEIGHBOUR_CORRELATION)
        stride, kind = example.is_stride(start_s, end_s, repeats), example.class_of(start_s, end_s)
        if self._steered and stride is not None:
            log_odds = 6.0 * stride - 3
        else:
            log_odds = 12 * (candidate.features.item(TEMPLATE_CORRELATION) - 0.5)
        # Whatever may pass for a stride on a bicycle or a limb must be known for what it is.
        passes = kind in (OTHER, OFF_TRUNK) and repeats > 0.4
        forward = (
            np.full(2, np.nan)
            if example.forward is None
            else np.dot(candidate.frame[:2], example.forward)
        )
        self.samples.append(
            (
                candidate.features,
                np.nan if stride is None or kind == OTHER else stride,
                kind if kind is not None and (stride or passes) else NO_STRIDES,
                forward / np.hypot(*forward),
                example.dataset,
                example.person,
            )
        )
        candidate.log_odds = log_odds
        return candidate


def _samples_of(
    example: Example, rows: Floats, rate_hz: float, weights: Floats, steered: bool
) -> Samples:
    buffer = Buffer(BodyState(rate_hz, True, rows))
    collector = _Collector(example, buffer, weights, rows[:, TIME], steered)
    given = 0 if example.forward is None else nearest_code(tuple(example.forward))
    search = StrideSearch(collector, SensorMounting(given), DEFAULT_TUNING)
    newcomer = StrideSearch(collector, SensorMounting(), DEFAULT_TUNING)
    step = round(PROPOSAL_EVERY_S * rate_hz)
    for first in range(0, len(rows), step):
        buffer.append(rows[first : first + step], None)
        buffer.closed = buffer.stop == len(rows)
        newcomer.proposals(buffer.stop - 1)  # as if a bout had to be found here
        list(search.advance())
    return np.array(collector.samples, SAMPLE)


def collect(examples: Iterable[Example]) -> Samples:
    random, parts = np.random.default_rng(0), []
    for example in examples:
        gyroscope = example.gyr_rad_s is not None
        rows = {False: example.rows(False), True: example.rows(gyroscope)}
        plain = (
            rows[True]
            if example.dataset in ("daily", "phone")
            else rows[True][: round(60 * example.rate_hz)]
        )
        found = [
            _samples_of(
                example, plain, example.rate_hz, channel_weights(gyroscope, gyroscope), True
            )
        ]
        misplaced = example.periods[0][2] == OFF_TRUNK
        for _ in range(
            MISPLACED_COPIES if misplaced else COPIES.get(example.dataset, USUAL_COPIES)
        ):
            # An IMU; one with no gyroscope; markers with a heading; and markers with none.
            draw = random.choice(4, p=[0.62, 0.26, 0.08, 0.04]) if gyroscope else 1
            draw = min(draw, 1) if misplaced else draw
            weights = channel_weights(draw in (0, 2), draw == 0)
            found.append(
                _samples_of(
                    example,
                    *variant(example, rows[draw != 1], random),
                    weights,
                    random.random() > UNSTEERED,
                )
            )
        parts += found
    return np.concatenate(parts)


def _drawn(
    samples: Samples, labels: NDArray, count: int, seed: int, shares: Sequence[float] = ()
) -> Samples:
    """A draw in which small data sets count for more than their size, and labels get `shares`."""
    datasets = np.unique(samples["dataset"], return_inverse=True)[1]
    groups = 10 * datasets + labels.astype(int)
    chances = np.bincount(groups)[groups] ** -0.5
    for label, share in enumerate(shares):
        chances[labels == label] *= share / max(chances[labels == label].sum(), 1e-9)
    return samples[
        np.random.default_rng(seed).choice(len(samples), count, p=chances / chances.sum())
    ]


def _fitted(features: Floats, targets: NDArray, noise: float, used: NDArray) -> Floats:
    """One network, on the `used` features. The noise keeps it from leaning on any one of them."""
    from sklearn.neural_network import MLPClassifier, MLPRegressor

    mean, gains = features.mean(axis=0), used / (features.std(axis=0) + 0.01)
    jitter = (
        np.random.default_rng(0).standard_normal(features.shape, np.float32) * noise * (gains > 0)
    )
    labels = {"classes": np.unique(targets)} if targets.ndim == 1 else {}
    network: Any = (MLPClassifier if labels else MLPRegressor)(
        hidden_layer_sizes=(model.WIDTH, model.WIDTH),
        alpha=PENALTY,
        batch_size=500,
        learning_rate_init=0.003,
        random_state=round(100 * noise),
    )
    standard, stacked = (features - mean) * gains, []
    for epoch in range(EPOCHS):
        network.partial_fit(standard + np.roll(jitter, 997 * epoch, axis=0), targets, **labels)
        weights, biases = [*network.coefs_], [*network.intercepts_]
        weights[0], biases[0] = weights[0] * gains[:, None], biases[0] - (mean * gains) @ weights[0]
        layers = [np.vstack(pair) for pair in zip(weights, biases, strict=True)]
        stacked.append(
            np.vstack([np.pad(each, ((0, 0), (0, model.WIDTH - each.shape[1]))) for each in layers])
        )
    return np.mean(stacked[-AVERAGED_EPOCHS:], axis=0)


def _activity_network(samples: Samples, seed: int, noise: float, used: NDArray) -> Floats:
    drawn = _drawn(samples, samples["kind"], 32_000, seed, CLASS_SHARES)
    network = _fitted(drawn["features"], drawn["kind"], noise, used)
    # A class is missing if the only data set that has it is left out.
    present, outputs = np.unique(drawn["kind"]), network[-model.WIDTH - 1 :]
    fitted = outputs[:, : len(present)].copy()
    outputs[:], outputs[-1] = 0, -100
    outputs[:, present] = fitted
    outputs[-1, : len(CLASS_HANDICAPS)] -= CLASS_HANDICAPS
    return network


def fit(samples: Samples) -> model.Networks:
    """The networks of `model.shipped_networks`."""
    known = samples[~np.isnan(samples["stride"])]
    strides = _drawn(known, known["stride"], 70_000, 0)
    known = samples[samples["kind"] != NO_STRIDES]
    sided = known[~np.isnan(known["forward"][:, 0]) & (known["kind"] <= STAIRS)]
    forwards = _drawn(sided, np.zeros(len(sided)), 35_000, 0)
    # Networks that see different features make different mistakes.
    unmirrored = np.ones(FEATURES, bool)
    unmirrored[MIRRORED] = False
    own_shape = unmirrored & (np.arange(FEATURES) >= COMPARISONS_END)
    networks = [
        _fitted(strides["features"], strides["stride"].astype(int), 0.25, unmirrored),
        _fitted(forwards["features"], forwards["forward"], 0.3, np.ones(FEATURES, bool)),
        _activity_network(known, 1, 0.3, unmirrored),
        _activity_network(known, 2, 0.45, own_shape),
        _activity_network(known, 3, 0.25, own_shape),
    ]
    networks[model.STRIDE][-1, 0] -= STRIDE_HANDICAP
    return np.array(networks, np.float32)


if __name__ == "__main__":
    require_corpus()
    np.savez_compressed(model.PARAMETERS, networks=fit(collect(all_examples())))
    print(f"Wrote {model.PARAMETERS}")
