"""Puts the samples between two boundaries to the model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ....estimators.axes import Vector
from ....streamer.kernel import Floats1, Floats2, in_kernels, kernel, scratch
from ....streamer.types import Floats
from ..buffer import Buffer
from . import model
from .activity import Chances
from .features import FEATURES, VERTICAL_RMS, Frame, measure
from .pattern import nearest_match, new_pattern, read_pattern
from .rhythm import LONGEST_STRIDE_S, SHORTEST_STRIDE_S
from .scan import skip_unlikely
from .signals import PUSH
from .tuning import Tuning

_SLOW_STRIDE_S = 2.0
_SLOW_RMS_M_S2 = (0.24, 0.8)
_SURELY_WALKING = (1.0, 0.0, 0.0, 0.0, 0.0)


@dataclass(slots=True)
class Candidate:
    """What may be a stride.

    start, end: fractional sample numbers.
    log_odds: that it is one stride.
    pattern: see `pattern`.
    frame: the directions in which its features were taken.
    features: (FEATURES,).
    """

    start: float
    end: float
    log_odds: float
    pattern: Floats
    frame: Frame
    features: Floats


class Examiner:
    """Looks at one buffer, but no further than it is told to, however many samples have arrived.

    weights: see `signals.channel_weights`.
    doubts: for some of `model.CLASSES`, the log-odds that are taken off it. Where that is
        infinite, the class counts as walking.
    """

    # A little under even odds, so that rounding cannot hide what `examine` would accept.
    promising_log_odds = -0.001

    def __init__(
        self, buffer: Buffer, weights: Floats, networks: model.Networks, doubts: Mapping[str, float]
    ) -> None:
        self._trust = np.exp([-doubts.get(name, 0.0) for name in model.CLASSES])
        self.buffer, self.weights = buffer, weights
        self._networks = networks
        self.look_until(0)

    def look_until(self, sample: float) -> None:
        """Call it again after the buffer has changed."""
        self.integrals, self._first = self.buffer.integrals(sample)

    def next_promising(self, stop: int, step: int, earliest: float, tuning: Tuning) -> int:
        """The first of `stop`, `stop + step`... at which a stride may end, or one past the end."""
        (integrals, first), peaks = self.buffer.integrals(math.inf), np.empty((tuning.proposals, 2))
        limits = tuning.still_m_s2, tuning.least_periodicity, self.promising_log_odds
        stops, rate_hz = (stop - first, step), self.buffer.rate_hz
        return first + skip_unlikely(
            integrals, self.weights, self._networks, stops, earliest - first, rate_hz, limits, peaks
        )

    def boundary(self, guess: float, period: float, template: Floats) -> tuple[float, Floats]:
        """The best match near `guess`, and the pattern about it."""
        first, about = self._first, new_pattern()
        found = nearest_match(self.integrals, self.weights, guess - first, period, template, about)
        return first + found, about

    def pattern(self, start: float, period: float) -> Floats:
        pattern = new_pattern()
        read_pattern(self.integrals, self.weights, start - self._first, period, pattern)
        return pattern

    def examine(
        self, start: float, end: float, expected: float, others: tuple[Floats, Floats, Floats]
    ) -> Candidate | None:
        """None if it cannot be a stride. `expected` is the period that was, or 0 if none.

        `others` are the template, the last stride's pattern, and that about the new boundary.
        """
        integrals, weights, rate_hz = self.integrals, self.weights, self.buffer.rate_hz
        low, high = start - self._first, end - self._first
        if low < 0 or high > len(integrals) - 1:
            return None
        if not SHORTEST_STRIDE_S <= (end - start) / rate_hz <= LONGEST_STRIDE_S:
            return None
        own, features = new_pattern(), np.empty(FEATURES)
        read_pattern(integrals, weights, low, high - low, own)
        frame = measure(integrals, weights, (low, high, rate_hz, expected), own, *others, features)
        log_odds = stride_log_odds(self._networks, features)
        return Candidate(start, end, log_odds, own, frame, features)

    def judge(self, candidate: Candidate) -> tuple[Chances, Vector]:
        """From this candidate alone: the probability of each of `model.CLASSES`, and the forward
        direction in the sensor's axes, of length 1 if it is certain."""
        chances, forward = classify(
            self._networks, self._trust, candidate.features, candidate.frame, candidate.pattern
        )
        is_slow = candidate.end - candidate.start >= _SLOW_STRIDE_S * self.buffer.rate_hz
        return _SURELY_WALKING if is_slow and _is_gentle(candidate) else chances, forward


@kernel
def stride_log_odds(networks: model.Networks, features: Floats1) -> float:
    log_odds, _, _, _, _ = model.evaluate(networks, model.STRIDE, model.STRIDE + 1, features)
    return log_odds


@kernel
def classify(
    networks: model.Networks, trust: Floats1, features: Floats1, frame: Frame, pattern: Floats2
) -> tuple[Chances, Vector]:
    scores = model.evaluate(networks, model.ACTIVITY, len(networks), features)
    ahead, aside, _, _, _ = model.evaluate(networks, model.FORWARD, model.FORWARD + 1, features)
    return _chances_of(scores, trust), _across_sway(ahead, aside, frame, pattern)


def _is_gentle(candidate: Candidate) -> bool:
    """So few slow walkers are in the corpus that the model is not trusted to know them.

    A bicycle has less bounce, and rowing and limbs far more horizontal motion.
    """
    vertical = candidate.features.item(VERTICAL_RMS)
    horizontal = math.sqrt(np.square(candidate.pattern[PUSH : PUSH + 3]).sum() / 2)
    return _SLOW_RMS_M_S2[0] < vertical < _SLOW_RMS_M_S2[1] and horizontal < 1.7 * vertical


@in_kernels
def _chances_of(scores: Chances, trust: Floats) -> Chances:
    """From log-probabilities. A class with no `trust` counts as walking."""
    odds = scratch((len(scores),))
    top, total = -math.inf, 0.0
    for score in scores:
        top = score if score > top else top
    for index in range(len(trust)):
        own, kept = math.exp(scores[index] - top), trust[index]
        odds[index] = own * kept
        odds[0] += 0.0 if kept else own
        total += own * kept if kept else own
    return odds[0] / total, odds[1] / total, odds[2] / total, odds[3] / total, odds[4] / total


@in_kernels
def _across_sway(ahead: float, aside: float, frame: Frame, pattern: Floats) -> Vector:
    """The model's forward, given along the frame's forward and left, in the sensor's axes.

    The body sways at right angles to forward. Where the two roughly agree, the sway is the finer
    guide, the more so the nearer it keeps to one line.
    """
    (fx, fy, fz), (lx, ly, lz), _ = frame
    along, across, size = 0.0, 0.0, 1e-12
    for part in range(2):
        x, y, z = pattern[PUSH, part], pattern[PUSH + 1, part], pattern[PUSH + 2, part]
        a, b = x * fx + y * fy + z * fz, x * lx + y * ly + z * lz
        along, across, size = along + a * a - b * b, across + 2 * a * b, size + a * a + b * b
    # A line's direction counts at twice its angle, since it has no front or back.
    x, y = aside * aside - ahead * ahead, 2 * ahead * aside
    if along * x > across * y:
        clarity = math.sqrt(along * along + across * across) / size
        angle_rad = clarity * math.atan2(along * y + across * x, along * x - across * y) / 2
        cosine, sine = math.cos(angle_rad), math.sin(angle_rad)
        ahead, aside = ahead * cosine - aside * sine, ahead * sine + aside * cosine
    return ahead * fx + aside * lx, ahead * fy + aside * ly, ahead * fz + aside * lz
