"""Which way the sensor faces on the body, judged from walking.

Gravity gives up, and each stride votes for a forward direction. The votes can be tens of degrees
off in uneven walkers, so they only choose among the sensor's own axes.
"""

import math
from dataclasses import dataclass, field

from .axes import (
    Vector,
    axis_code,
    code_name,
    dot,
    nearest_code,
    unit_cross,
    unit_vector,
)

TRAVEL_SPEED_M_S = 0.25  # above which markers show the way of walking

# Votes are counted in strides that leave no doubt.
SURE_LEAD = 1.0
UNSURE_VOTES = 1.5  # against, from which left cannot be told from right
HELD_VOTES = 3.0  # from here on, votes that point elsewhere are counted apart
SETTLED_VOTES = 6.0  # that many of those overturn the mounting, if they are clear
MOST_VOTES = 50.0
WEAK_VOTE = 0.5  # never counts against a settled mounting
CLEAR_VOTE = 0.8  # the mean of those that overturn it

_NOWHERE = (0.0, 0.0, 0.0)
_AGAINST_COSINE = math.cos(math.radians(60))
_KEPT_COSINE = math.cos(math.radians(65))
_LEVEL_SINE = math.sin(math.radians(15))
_SKEWED_COSINE = math.cos(math.radians(32))
_UPRIGHT_COSINE = math.cos(math.radians(20))


@dataclass(slots=True)
class SensorMounting:
    """How the sensor sits, and the evidence for it. Vectors are in the sensor's axes.

    given_axis: the code (see `axes`) of the forward axis if it is known beforehand, or 0.
    axis: the code of the forward axis, or 0 before any walking.
    forward, left, up: unit vectors.
    votes: the sum of the votes since the sensor was put on.
    against, dissenters: the sum and the count of the latest votes that point elsewhere.
    is_known: the axis leads the one beside it, or there are too many votes to wait longer.
    is_sure: left can be told from right just now.
    """

    given_axis: int = 0
    axis: int = 0
    forward: Vector = _NOWHERE
    left: Vector = _NOWHERE
    up: Vector = _NOWHERE
    votes: Vector = _NOWHERE
    against: Vector = _NOWHERE
    dissenters: float = 0.0
    is_known: bool = field(init=False)
    is_sure: bool = field(init=False)

    def __post_init__(self) -> None:
        self._judge()

    @classmethod
    def unknown(cls, forward_axis: str | None) -> "SensorMounting":
        return cls(axis_code(forward_axis) if forward_axis else 0)

    def __str__(self) -> str:
        tilt_deg = math.degrees(math.acos(min(1.0, max(map(abs, self.up)))))
        up, forward = code_name(nearest_code(self.up)), code_name(self.axis)
        return f"{up} up (tilted {tilt_deg:.0f}°), {forward} forward"

    @property
    def is_skewed(self) -> bool:
        """Whether the walking points well away from the chosen axis."""
        size = math.hypot(*self.votes)
        return size > SETTLED_VOTES and dot(self.forward, self.votes) < _SKEWED_COSINE * size

    def face_travel(self, velocity_m_s: Vector, up: Vector) -> None:
        """Forward is the direction of travel, for markers whose axes mean nothing."""
        self.given_axis = nearest_code(velocity_m_s)
        self._face(self.given_axis, unit_cross(up, velocity_m_s), up)
        self._judge()

    def fits(self, up: Vector) -> bool:
        """A lean turns up about the left axis, and not far. Anything else moved the sensor."""
        return dot(self.up, up) > _AGAINST_COSINE > abs(dot(self.left, up))

    def add_stride(self, vote: Vector, up: Vector, weight: float) -> None:
        """Weigh one more stride, which is level walking with the probability `weight`."""
        if self.given_axis and abs(up[abs(self.given_axis) - 1]) > _UPRIGHT_COSINE:
            self.given_axis = 0
        if not self.given_axis:
            self._count(vote, weight)
        ahead = self._judge()
        # A sensor that sits askew has two axes that are about as good: keep the first.
        kept_cosine = _KEPT_COSINE if self.is_known else math.sqrt(0.5)
        if self.axis and (self.given_axis or ahead > kept_cosine * math.hypot(*self.votes)):
            return
        axis = self.given_axis or _nearest_level_axis(self.votes, up)
        if axis != self.axis:
            self._face(axis, _left_of(axis, up), up)
            self._judge()

    def _judge(self) -> float:
        """Renew `is_known` and `is_sure`, and give the votes for forward."""
        ahead = dot(self.votes, self.forward)
        self.is_known = (
            ahead >= SETTLED_VOTES
            or self.given_axis != 0
            or ahead - abs(dot(self.votes, self.left)) >= SURE_LEAD
        )
        self.is_sure = self.is_known and math.hypot(*self.against) < UNSURE_VOTES
        return ahead

    def _count(self, vote: Vector, weight: float) -> None:
        size, total = math.hypot(*vote), math.hypot(*self.votes)
        if total < HELD_VOTES or dot(vote, self.votes) > _AGAINST_COSINE * size * total:
            self.votes = _sum(self.votes, MOST_VOTES / max(total, MOST_VOTES), vote, weight)
            if self.dissenters:
                kept = 1 - weight * min(1.0, size) / 2
                self.against = _sum(self.against, kept, vote, 0.0)
                self.dissenters *= kept
        elif size * weight > WEAK_VOTE:
            self.against = _sum(self.against, 1.0, vote, weight)
            self.dissenters += 1
            if math.hypot(*self.against) > max(SETTLED_VOTES, CLEAR_VOTE * self.dissenters):
                self.axis, self.votes = 0, self.against
                self.against, self.dissenters = _NOWHERE, 0.0

    def _face(self, axis: int, left: Vector, up: Vector) -> None:
        self.axis, self.forward, self.left, self.up = axis, unit_cross(left, up), left, up


def _sum(a: Vector, times_a: float, b: Vector, times_b: float) -> Vector:
    return (
        a[0] * times_a + b[0] * times_b,
        a[1] * times_a + b[1] * times_b,
        a[2] * times_a + b[2] * times_b,
    )


def _nearest_level_axis(direction: Vector, up: Vector) -> int:
    upright = abs(nearest_code(up))
    return max(
        (code for code in (1, 2, 3, -1, -2, -3) if abs(code) != upright),
        key=lambda code: dot(unit_cross(_left_of(code, up), up), direction),
    )


def _left_of(axis: int, up: Vector) -> Vector:
    left = unit_cross(up, unit_vector(axis))
    side = unit_vector(nearest_code(left))
    if abs(dot(side, up)) > _LEVEL_SINE:
        return left
    # The sacrum slopes, but is level from side to side, so the side axis is the better guide.
    return unit_cross(up, unit_cross(side, up))
