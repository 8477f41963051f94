"""The second-order Butterworth low-pass."""

import math

from ..streamer.kernel import in_kernels


@in_kernels
def low_pass_design(cutoff: float) -> tuple[float, float, float]:
    """b0, a1 and a2, for a cut-off in cycles a sample. b1 is twice b0, and b2 equals it."""
    k = math.tan(math.pi * cutoff)
    norm = 1 / (1 + math.sqrt(2.0) * k + k * k)
    return k * k * norm, 2 * (k * k - 1) * norm, (1 - math.sqrt(2.0) * k + k * k) * norm
