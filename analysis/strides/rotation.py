"""The body's angular momentum and Aω heading over one closed window."""

import math
from dataclasses import dataclass

import numpy as np

from ...estimators.occlusion import bridge
from ...estimators.wholebody.model import BodyModel
from ...estimators.wholebody.momentum import angular_momentum, average_angular_velocity, inertia
from ...streamer.types import Floats
from . import series
from .window import Window

MARKER_CUTOFF_HZ = 6.0
LONGEST_HIDDEN_S = 0.1
# Strides either side. Further out, the frame filter sees only the pelvis' course.
BODY_MARGIN = 1.0
_PADDING_S = 0.3
_ENOUGH_RATE_HZ = 80.0


@dataclass(frozen=True, eq=False)
class Rotation:
    """Over the whole window: momentum a kilogram (3, n) in the world, and the raw Aω heading."""

    momentum_m2_s: Floats
    heading_rad: Floats


def body_rotation(window: Window, model: BodyModel) -> Rotation | None:
    """None if a marker that the model needs is hidden for long within the stride."""
    assert window.markers is not None
    start, end = window.start - window.lacking_before, window.end - window.lacking_before
    first = max(0, math.floor(start - BODY_MARGIN * window.period))
    near = window.markers[first : math.ceil(end + BODY_MARGIN * window.period) + 1, model.used]
    positions_m = bridge(near, round(LONGEST_HIDDEN_S * window.rate_hz))
    hidden = np.flatnonzero(np.isnan(positions_m[..., 0]).any(axis=1))
    if ((hidden >= math.floor(start) - first) & (hidden <= math.ceil(end) - first)).any():
        return None
    begin = hidden[hidden < start - first].max(initial=-1) + 1
    stop = hidden[hidden > end - first].min(initial=len(positions_m))
    skipped = first + int(begin)

    # The markers are filtered at 6 Hz, so fast cameras' frames can be averaged in small groups.
    group = max(1, int(window.rate_hz // _ENOUGH_RATE_HZ))
    frames, rate_hz = np.arange(stop - begin), window.rate_hz / group
    whole = len(frames) // group * group
    grouped_m = sum(positions_m[begin + k : begin + whole : group] for k in range(group)) / group
    bodies = model.bodies(low_pass(np.asarray(grouped_m), rate_hz))
    momentum_m2_s = angular_momentum(bodies, rate_hz)
    if not np.isfinite(momentum_m2_s).all():
        return None
    turning_rad_s = average_angular_velocity(momentum_m2_s, inertia(bodies))[:, 2]
    centres = frames[:whole:group] + (group - 1) / 2
    *momentum, turning_rad_s = (
        np.interp(frames, centres, each) for each in (*momentum_m2_s.T, turning_rad_s)
    )
    turned_rad = (np.cumsum(turning_rad_s) - turning_rad_s / 2) / window.rate_hz
    # The integral has no zero of its own and would drift, so it is centred on the pelvis.
    offset = window.lacking_before + skipped
    from_pelvis_rad = turned_rad - window.pelvis_rad[offset : offset + len(turned_rad)]
    from_pelvis_rad = window.extended(from_pelvis_rad, skipped)
    from_middle = (
        np.arange(len(from_pelvis_rad)) - (window.start + window.end) / 2
    ) / window.period
    hann = 1 + np.cos(np.pi * from_middle.clip(-1, 1))
    from_pelvis_rad -= hann @ from_pelvis_rad / hann.sum()
    return Rotation(
        np.array([window.extended(axis, skipped) for axis in momentum]),
        window.pelvis_rad + from_pelvis_rad,
    )


def low_pass(positions_m: Floats, rate_hz: float) -> Floats:
    """Markers (n, markers, 3) through Zhang's zero-phase filter, before they are differentiated."""
    if rate_hz <= 2.5 * MARKER_CUTOFF_HZ:
        return positions_m
    tracks = positions_m.reshape(len(positions_m), -1).T
    pad = min(round(_PADDING_S * rate_hz), len(positions_m) - 1)
    padded = np.pad(tracks, ((0, 0), (pad, pad)), "reflect", reflect_type="odd")
    smooth = series.zero_phase(padded, MARKER_CUTOFF_HZ, rate_hz)
    return smooth[:, pad:-pad].T.reshape(positions_m.shape)
