"""Runs over the samples in which no stride begins. In daily life, those are most."""

from ....streamer.kernel import Floats1, Floats2, kernel, scratch
from . import model
from .features import FEATURES, measure
from .pattern import ONE_STRIDE, ORDERS, project
from .rhythm import propose, skip_stillness
from .signals import CHANNELS


@kernel
def skip_unlikely(
    integrals: Floats2,
    weights: Floats1,
    networks: model.Networks,
    stops: tuple[int, int],
    earliest: float,
    rate_hz: float,
    limits: tuple[float, float, float],
    peaks: Floats2,
) -> int:
    """The first stop at which the model may take a proposal for a stride, or one past the end.

    stops: the first, and the step to the next.
    earliest: the sample before which no period may begin.
    limits: the least motion in m/s², periodicity and log-odds.
    peaks: a row for each proposal that is wanted.
    """
    patterns, features = scratch((2, CHANNELS, 2 * ORDERS)), scratch((FEATURES,))
    (stop, step), (still_m_s2, least_periodicity, least_log_odds) = stops, limits
    before, own = patterns[0], patterns[1]
    while True:
        stop = skip_stillness(integrals, stop, step, rate_hz, still_m_s2)
        if stop >= len(integrals):
            return stop
        known = integrals[: stop + 1]
        for row in range(
            propose(known, weights, stop - earliest, rate_hz, least_periodicity, peaks)
        ):
            period = peaks[row, 1]
            for which in range(len(patterns)):
                start = stop - (2 - which) * period
                project(known, weights, start, period, ONE_STRIDE, patterns[which])
            span = stop - period, 1.0 * stop, rate_hz, 0.0
            measure(known, weights, span, own, before, before, before, features)
            log_odds, _, _, _, _ = model.evaluate(
                networks, model.STRIDE, model.STRIDE + 1, features
            )
            if log_odds > least_log_odds:
                return stop
        stop += step
