"""Hidden markers: spotting frozen ones, and filling one pelvis marker from the others."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np

from ..streamer.kernel import Floats1, Floats2, Floats3, kernel
from ..streamer.types import Flags, Floats

MOVING_M_S = 0.03
# A frame's move, in units of the resolution, after which a repeat is not due to rounding.
# A foot really stops, and quickly; the pelvis does not.
MOVING_STEPS, PELVIS_MOVING_STEPS = 8.0, 2.0
# Two markers cannot show a rotation about their own line, so they stand in only briefly.
FROM_TWO_S = 0.3


class FrozenMarkers:
    """Turns into NaN each marker that stops dead and repeats its last position.

    Rounding makes a planted foot repeat too, so its last move must be far above the resolution,
    which is the smallest change of any coordinate so far.
    """

    def __init__(self, markers: int, pelvis: Sequence[int], rate_hz: float) -> None:
        self._steps = np.full(markers, MOVING_STEPS)
        self._steps[list(pelvis)] = PELVIS_MOVING_STEPS
        self._last = np.full((markers, 3), np.nan)
        self._was_moving = np.zeros(markers, dtype=np.bool_)
        self._step_m = MOVING_M_S / rate_hz
        self._resolution_m = np.inf

    def process(self, positions_m: Floats) -> None:
        """`positions_m` (n, markers, 3) are along the lab's own axes."""
        self._resolution_m = blank_frozen(
            positions_m, self._last, self._was_moving, self._step_m, self._steps, self._resolution_m
        )


@kernel
def blank_frozen(
    positions: Floats3,
    last: Floats2,
    was_moving: Annotated[Flags, "?", 1],
    step_m: float,
    steps: Floats1,
    resolution_m: float,
) -> float:
    for frame in range(len(positions)):
        for marker in range(len(last)):
            squared = 0.0
            for axis in range(3):
                change = abs(positions[frame, marker, axis] - last[marker, axis])
                squared += change * change
                if 0 < change < resolution_m:
                    resolution_m = change
                last[marker, axis] = positions[frame, marker, axis]
            if squared != 0:
                move_m = math.sqrt(squared)
                was_moving[marker] = move_m > step_m and move_m > steps[marker] * resolution_m
            elif was_moving[marker]:
                for axis in range(3):
                    positions[frame, marker, axis] = np.nan
    return resolution_m


class RigidFill:
    """Fills markers of a rigid body from `pose` (markers, 3), its last whole one."""

    def __init__(self, rate_hz: float) -> None:
        self.pose = np.empty((0, 3))
        self._longest_from_two = round(FROM_TWO_S * rate_hz)
        self._frames_from_two = 0
        self.filled_frames = 0

    def process(self, positions: Floats) -> Floats:
        seen = np.isfinite(positions.sum(axis=2))
        whole = seen.sum(axis=1) == seen.shape[1]
        filled = positions.copy()
        for frame in np.flatnonzero(~whole):
            if frame and whole[frame - 1]:
                self.pose, self._frames_from_two = positions[frame - 1], 0
            visible = seen[frame]
            count = visible.sum()
            self._frames_from_two = 0 if count > 2 else self._frames_from_two + 1
            if count >= 2 and self._frames_from_two <= self._longest_from_two:
                moved = _move_pose(self.pose, visible, positions[frame, visible])
                filled[frame, ~visible] = moved[~visible]
                self.filled_frames += 1
        if len(whole) and whole[-1]:
            self.pose, self._frames_from_two = positions[-1], 0
        return filled


def _move_pose(pose: Floats, visible: np.ndarray, now: Floats) -> Floats:
    """The pose, moved rigidly so that its visible markers fit `now` best (Kabsch)."""
    before, after = pose[visible].mean(axis=0), now.mean(axis=0)
    covariance = (pose[visible] - before).T @ (now - after)
    # The small diagonal picks the least rotation where the markers leave it open.
    u, _, vt = np.linalg.svd(covariance + 1e-6 * np.trace(np.abs(covariance)) * np.eye(3))
    u[:, 2] *= np.sign(np.linalg.det(u @ vt))
    return (pose - before) @ u @ vt + after


def bridge(values: Floats, longest: int) -> Floats:
    """A copy of (n, ...) with each run of up to `longest` NaN between two numbers interpolated."""
    flat = values.reshape(len(values), -1).copy()
    fill_holes(flat, longest)
    return flat.reshape(values.shape)


@kernel
def fill_holes(values: Floats2, longest: int) -> None:
    for column in range(values.shape[1]):
        last = -1
        for index in range(len(values)):
            if not math.isnan(values[index, column]):
                if last >= 0 and 1 < index - last <= longest + 1:
                    slope = (values[index, column] - values[last, column]) / (index - last)
                    for between in range(last + 1, index):
                        values[between, column] = values[last, column] + slope * (between - last)
                last = index
