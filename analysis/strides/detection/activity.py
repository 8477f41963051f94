"""What the wearer is doing and where the sensor is, from the model's chances for each stride.

One stride can mislead, but activities last. A hidden Markov model therefore carries a belief from
stride to stride, and a final stride also hears the one after it.
"""

from collections.abc import Sequence

from .model import CLASSES
from .tuning import Tuning

WALKING, STAIRS, RUNNING, OTHER, OFF_TRUNK = CLASSES
Chances = tuple[float, float, float, float, float]  # one for each of CLASSES

PLACEMENT_WARNING = (
    "The sensor does not seem to be on the trunk: it moves like a limb or a trouser pocket, so no "
    "stride counts as steady. Strap it firmly to the lower back, over the sacrum. If it is there "
    "already, set the placement to trunk (--placement trunk)."
)
WARNING_AFTER_S = 5.0  # of strides in a row; as many at the trunk withdraw it
_LEAST_CHANCE = 0.02  # no one stride is proof
_CHANGE_IN_A_PAUSE = 0.3


class ActivityBelief:
    """The belief about one source.

    warns: the sensor seems not to be on the trunk just now.
    off_trunk_s: the time of the strides that gave or upheld that warning.
    """

    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self.belief: Chances = (0.2, 0.2, 0.2, 0.2, 0.2)
        self.warns = False
        self.off_trunk_s = self._contrary_s = 0.0

    def add(self, chances: Chances, duration_s: float, after_pause: bool) -> None:
        self.belief = self.with_next(chances, after_pause)
        seems = likeliest(self.belief)
        # On a bicycle, say, the placement cannot be judged either way.
        contrary = seems != OTHER and (seems == OFF_TRUNK) != self.warns
        self._contrary_s = self._contrary_s + duration_s if contrary else 0.0
        if self.warns and seems == OFF_TRUNK:
            self.off_trunk_s += duration_s
        if self._contrary_s >= WARNING_AFTER_S:
            self.off_trunk_s += 0.0 if self.warns else self._contrary_s
            self.warns, self._contrary_s = not self.warns, 0.0

    def with_next(self, chances: Chances, after_pause: bool) -> Chances:
        """What the belief would be after one more stride."""
        change = _CHANGE_IN_A_PAUSE if after_pause else self._tuning.activity_change
        kept, floor = 1 - change, change / len(CLASSES)
        (a, b, c, d, e), least = self.belief, _LEAST_CHANCE
        a = (kept * a + floor) * (chances[0] + least) * self._tuning.walking_odds
        b = (kept * b + floor) * (chances[1] + least)
        c = (kept * c + floor) * (chances[2] + least)
        d = (kept * d + floor) * (chances[3] + least)
        e = (kept * e + floor) * (chances[4] + least)
        total = a + b + c + d + e
        return a / total, b / total, c / total, d / total, e / total

    def in_hindsight(self, belief: Chances, later: Chances) -> str:
        """The likeliest class of an earlier belief, given the chances of the stride after it."""
        if belief[0] > 0.5 < later[0]:
            return WALKING
        likelihoods = [chance + _LEAST_CHANCE for chance in later]
        likelihoods[0] *= self._tuning.walking_odds
        floor = self._tuning.activity_change * sum(likelihoods) / len(CLASSES)
        return likeliest([a * (b + floor) for a, b in zip(belief, likelihoods, strict=True)])


def likeliest(chances: Sequence[float]) -> str:
    return CLASSES[chances.index(max(chances))]
