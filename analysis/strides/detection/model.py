"""The trained model: small neural networks on a candidate's features.

`python benchmarks/train_model.py` rebuilds their parameters, model.npz, from the corpus.
"""

from functools import cache
from pathlib import Path
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from ....streamer.kernel import scratch, vectorised_in_kernels
from ....streamer.types import Floats
from .features import FEATURES

Networks = Annotated[NDArray[np.float32], "f4", 3]

PARAMETERS = Path(__file__).with_name("model.npz")
WIDTH = 48  # of each of two hidden layers
ROWS = FEATURES + 1 + 2 * (WIDTH + 1)  # each layer's weights and then its biases, stacked

# The networks, and what they give:
STRIDE = 0  # the log-odds that the candidate is one stride
FORWARD = 1  # the expected forward direction along the frame's forward and left; short if unsure
ACTIVITY = 2  # this one and all later ones: a log-probability for each of CLASSES, up to a constant
CLASSES = ("walking", "stairs", "running", "other", "off the trunk")


@cache
def shipped_networks() -> Networks:
    """(networks, ROWS, WIDTH)."""
    with np.load(PARAMETERS) as stored:
        return stored["networks"]


@vectorised_in_kernels
def evaluate(
    networks: Networks, first: int, stop: int, features: Floats
) -> tuple[float, float, float, float, float]:
    """The first five outputs, as the mean over the networks from `first` to before `stop`."""
    values, sums = scratch((FEATURES,), np.float32), scratch((WIDTH,), np.float32)
    inputs = scratch((FEATURES,), np.uint16)  # the row of weights for each value
    a = b = c = d = e = 0.0
    for which in range(first, stop):
        layer, size, count = networks[which], FEATURES, len(features)
        for index in range(count):
            values[index], inputs[index] = features[index], index
        for _ in range(3):
            for unit in range(WIDTH):
                sums[unit] = layer[size, unit]
            for index in range(count):
                value, weights = values[index], layer[inputs[index]]
                for unit in range(WIDTH):
                    sums[unit] += value * weights[unit]
            # Only units above zero pass on.
            layer, size, count = layer[size + 1 :], WIDTH, 0
            for unit in range(layer.shape[1]):
                values[count], inputs[count] = sums[unit], unit
                count += sums[unit] > 0
        a, b, c, d, e = a + sums[0], b + sums[1], c + sums[2], d + sums[3], e + sums[4]
    share = 1 / (stop - first)
    return a * share, b * share, c * share, d * share, e * share
