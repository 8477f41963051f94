"""The search for strides.

It scans for a rhythm, and follows it on trial until the model's evidence confirms a bout. It then
goes back to the bout's start, and cuts one stride after another until the evidence turns against
them. Each decision uses samples fixed by the decisions before it, so the strides do not depend on
how the samples arrive.
"""

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field

import numpy as np

from ....estimators.axes import Vector
from ....estimators.body_state import POSITION, WORLD_X, WORLD_Y
from ....estimators.mounting import TRAVEL_SPEED_M_S, SensorMounting
from ....streamer.types import Floats
from ..buffer import KEPT_S
from . import features, rhythm
from .activity import Chances
from .candidate import Candidate, Examiner
from .pattern import adapt
from .tuning import Tuning

_REACH = 2.4  # periods past a stride's start that are read to find its end
_LONGEST_TRIAL = 4  # strides
_ESTABLISHED = 8  # strides, after which a bout gets the whole benefit of the doubt
_LONGEST_LOOK_BACK_S = KEPT_S - 4 * rhythm.LONGEST_STRIDE_S
_FARTHEST_OFF = 0.08  # strides by which a bout's boundaries may miss the sway


@dataclass(slots=True)
class GaitCycle:
    """A stride that was found, before it is measured.

    start, end: fractional sample numbers.
    correlation: of its pattern with the walker's template.
    lean_cosine: of the angle by which the pelvis tilts from start to end.
    forward: the mounting's.
    side_sure: whether left can be told from right.
    chances: the probability of each of `model.CLASSES`, from this stride alone.
    activity, on_trunk: what is made of those, once its neighbours have been heard.
    period: in samples.
    rise: in proportion to how far the body rises and falls.
    pace: faster walking is both quicker and bouncier, so this is log(bounce / period²).
    """

    start: float
    end: float
    correlation: float
    lean_cosine: float
    vertical_rms_m_s2: float
    forward: Vector
    side_sure: bool
    chances: Chances
    activity: str = "walking"
    on_trunk: bool = True
    period: float = field(init=False)
    rise: float = field(init=False)
    pace: float = field(init=False)

    def __post_init__(self) -> None:
        self.period = period = self.end - self.start
        self.rise = self.vertical_rms_m_s2 * period * period
        self.pace = math.log(self.vertical_rms_m_s2 / (period * period))


@dataclass(slots=True)
class FollowedRhythm:
    """A rhythm that is being followed, forward or back.

    boundary: the sample from which the next stride is sought.
    period: that of recent strides, in samples.
    template: a fading mean of their patterns.
    neighbour: the last one's pattern.
    mounting: a copy of the settled one, so that a false rhythm leaves no trace.
    count: how many strides are in the template.
    evidence: the sum over `waiting`, the candidates that have not been accepted.
    """

    boundary: float
    period: float
    template: Floats
    neighbour: Floats
    mounting: SensorMounting
    count: int = 2
    confirmed: bool = False
    evidence: float = 0.0
    waiting: list[Candidate] = field(default_factory=list)


class StrideSearch:
    """The search over one gapless span. `mounting` is the settled one, and may be replaced.

    With `by_travel`, forward is the direction in which the measured positions move.
    """

    def __init__(
        self, examiner: Examiner, mounting: SensorMounting, tuning: Tuning, by_travel: bool = False
    ) -> None:
        self._examiner, self._buffer = examiner, examiner.buffer
        self._tuning, self._by_travel = tuning, by_travel
        self._step = max(1, round(tuning.scan_step_s * self._buffer.rate_hz))
        self._scan_at = round(2 * rhythm.SHORTEST_STRIDE_S * self._buffer.rate_hz)
        self._last_end = -math.inf
        self._followed: FollowedRhythm | None = None
        self._paces = 1.0, 1 / (1 + tuning.other_pace), 1 + tuning.other_pace
        self._peaks = np.empty((tuning.proposals, 2))
        self.mounting = mounting

    @property
    def bout(self) -> FollowedRhythm | None:
        """The rhythm whose strides are being given out, if there is one."""
        return self._followed if self._followed and self._followed.confirmed else None

    def advance(self) -> Iterator[GaitCycle | None]:
        """The strides that can now be cut, in order; None marks the end of a run of them."""
        while True:
            followed = self._followed = self._followed or self._scan()
            if followed is None:
                return
            known = followed.boundary + _REACH * followed.period
            if not self._buffer.reaches(known):
                return
            self._examiner.look_until(known)
            yield from self._follow(followed) if followed.confirmed else self._try(followed, known)

    def proposals(self, stop: int) -> list[tuple[Candidate, Floats]]:
        """Candidates that end at this sample, each with the pattern of the period before it."""
        examiner, tuning, rate_hz = self._examiner, self._tuning, self._buffer.rate_hz
        examiner.look_until(stop)
        room = stop - self._earliest
        count = rhythm.propose(
            examiner.integrals,
            examiner.weights,
            room,
            rate_hz,
            tuning.least_periodicity,
            self._peaks,
        )
        pairs = []
        for _, period in self._peaks[:count].tolist():
            before = examiner.pattern(stop - 2 * period, period)
            if found := examiner.examine(stop - period, float(stop), 0.0, (before, before, before)):
                pairs.append((found, before))
        return pairs

    @property
    def _earliest(self) -> float:
        """The sample from which a new rhythm may be sought: a second into the last stride."""
        return max(0.0, self._last_end - self._buffer.rate_hz)

    def _scan(self) -> FollowedRhythm | None:
        while self._scan_at < self._buffer.stop:
            stop = self._scan_at = self._examiner.next_promising(
                self._scan_at, self._step, self._earliest, self._tuning
            )
            if stop >= self._buffer.stop:
                break
            self._scan_at += self._step
            best = max(self.proposals(stop), key=lambda pair: pair[0].log_odds, default=None)
            if best and best[0].log_odds > 0:
                seed, before = best
                template = (seed.pattern + before) / 2
                followed = FollowedRhythm(
                    seed.end, seed.end - seed.start, template, seed.pattern, copy(self.mounting)
                )
                self._wait(followed, seed)
                self._vote(followed, seed)
                return followed
        return None

    def _try(self, trial: FollowedRhythm, known: float) -> Iterator[GaitCycle]:
        """One more stride on trial. Its boundaries are not yet aligned with the sway."""
        resumes = trial.waiting[0].start < self._last_end + _LONGEST_TRIAL * trial.period
        needed = self._tuning.confirming / (2 if resumes else 1)
        candidate = self._next(trial, 1)
        if candidate and candidate.log_odds > 0:
            self._wait(trial, candidate)
            self._vote(trial, candidate)
            settled = trial.evidence >= needed and trial.mounting.is_sure
            if len(trial.waiting) < _LONGEST_TRIAL and not settled:
                return
        self._followed = None
        if trial.evidence >= needed:
            yield from self._confirm(trial, known)

    def _confirm(self, trial: FollowedRhythm, known: float) -> Iterator[GaitCycle]:
        """Start the bout in the trial's midst, where the body sways left, and follow it back."""
        examiner, period, template = self._examiner, trial.period, trial.template
        if self._by_travel:
            rows, _ = self._buffer.window(trial.waiting[0].start - period, trial.waiting[-1].end)
            velocity_m_s = travel_m_s_along_sensor(rows, self._buffer.rate_hz)
            if math.hypot(*velocity_m_s) > TRAVEL_SPEED_M_S:
                trial.mounting.face_travel(velocity_m_s, trial.mounting.up)
        late = adapt(template, template, 0.0, trial.mounting.left, 0.0)
        guess = trial.waiting[-1].end - (1 + late) * period
        if guess < self._last_end - self._tuning.joining * period:
            guess += period
        start = self._joined(examiner.boundary(guess, period, template)[0], period)
        if start < self._last_end:
            return
        later, earlier = (examiner.pattern(at, period) for at in (start, start - period))
        back = FollowedRhythm(
            start, period, template.copy(), later, trial.mounting, trial.count, True
        )
        found: list[Candidate] = []
        earliest = max(self._last_end, known - _LONGEST_LOOK_BACK_S * self._buffer.rate_hz)
        while back.boundary > earliest and len(found) < self._tuning.look_back:
            accepted = self._weigh(back, self._next(back, -1))
            if accepted is None:
                break
            found += accepted
        bout = FollowedRhythm(start, period, template, earlier, trial.mounting, 1, True)
        self._followed = bout
        if back.boundary == self._last_end and back.evidence > -self._tuning.losing / 2:
            found += back.waiting  # the last bout vouches for them
        self._settle(bout)
        yield from (self.cycle(bout, candidate) for candidate in reversed(found))
        if found:
            self._last_end = start

    def _follow(self, bout: FollowedRhythm) -> Iterator[GaitCycle | None]:
        accepted, left = self._weigh(bout, self._next(bout, 1)), bout.mounting.left
        for candidate in accepted or ():
            cycle = self.cycle(bout, candidate, self._vote(bout, candidate))
            self._settle(bout)
            if bout.mounting.left != left:
                accepted = None  # the boundaries belong to another foot
                break
            self._last_end = candidate.end
            yield cycle
        if accepted is None:
            self._followed = None
            if self._last_end > -math.inf:
                self._scan_at = max(self._scan_at, round(self._last_end + bout.period))
            yield None

    def _next(self, followed: FollowedRhythm, way: int) -> Candidate | None:
        """The best candidate one stride on, or back. It joins the template as far as it is sure."""
        tuning, best, boundary = self._tuning, None, followed.boundary
        for pace in self._paces:
            other, beyond = self.match(followed, boundary, way * pace)
            if pace == 1 and not 0 <= other <= self._buffer.stop - 1:
                break  # a stride that the recording cuts off must not be squeezed to fit
            other = self._joined(other, followed.period)
            start, end = (boundary, other) if boundary < other else (other, boundary)
            candidate = self.examine(followed, start, end, beyond)
            if candidate and (best is None or candidate.log_odds > best.log_odds):
                best = candidate
                if best.log_odds > tuning.most_evidence / 2:
                    break
        if best is None:
            return None
        sure = 1 / (1 + math.exp(-best.log_odds)) if best.log_odds > -50 else 0.0
        followed.count += 1
        share = sure * max(tuning.template_share, 1 / followed.count)
        farthest_off = _FARTHEST_OFF if followed.confirmed else math.inf
        adapt(followed.template, best.pattern, share, followed.mounting.left, farthest_off)
        followed.period += sure * tuning.period_share * (best.end - best.start - followed.period)
        followed.boundary, followed.neighbour = best.end if way > 0 else best.start, best.pattern
        return best

    def match(
        self, followed: FollowedRhythm, boundary: float, periods: float
    ) -> tuple[float, Floats]:
        """The boundary about so many periods on, or back, and the pattern about it."""
        guess = boundary + periods * followed.period
        period = followed.period * (1 + abs(periods)) / 2
        return self._examiner.boundary(guess, period, followed.template)

    def examine(
        self, followed: FollowedRhythm, start: float, end: float, beyond: Floats
    ) -> Candidate | None:
        """None if it cannot be the rhythm's next stride. `beyond` comes from `match`."""
        if start < self._last_end:
            return None
        others = followed.template, followed.neighbour, beyond
        found = self._examiner.examine(start, end, followed.period, others)
        if found and found.features.item(features.SAME_FOOT) < self._tuning.wrong_foot:
            return None
        return found

    def _wait(self, followed: FollowedRhythm, candidate: Candidate) -> None:
        most, log_odds = self._tuning.most_evidence, candidate.log_odds
        if followed.confirmed:
            established = followed.count / _ESTABLISHED if followed.count < _ESTABLISHED else 1.0
            log_odds += self._tuning.benefit_of_doubt * established
        followed.waiting.append(candidate)
        followed.evidence += most if log_odds > most else max(-most, log_odds)

    def _weigh(self, bout: FollowedRhythm, candidate: Candidate | None) -> list[Candidate] | None:
        """The candidates that one more lets through; None if the bout has ended."""
        if candidate is None:
            return None
        self._wait(bout, candidate)
        if bout.evidence > 0:
            accepted, bout.waiting, bout.evidence = bout.waiting, [], 0.0
            return accepted
        tuning = self._tuning
        return (
            None
            if bout.evidence <= -tuning.losing or len(bout.waiting) > tuning.most_doubtful
            else []
        )

    def _vote(self, followed: FollowedRhythm, candidate: Candidate) -> Chances:
        (chances, vote), up = self._examiner.judge(candidate), candidate.frame[2]
        if not followed.mounting.fits(up):
            followed.mounting = SensorMounting(followed.mounting.given_axis)
        # Other strides count for just enough to give a run some axis to be cut by.
        followed.mounting.add_stride(vote, up, chances[0] if chances[0] > 0.5 else 0.002)
        return chances

    def _settle(self, bout: FollowedRhythm) -> None:
        if bout.mounting.is_known or not self.mounting.is_known:
            self.mounting = bout.mounting

    def cycle(
        self, bout: FollowedRhythm, candidate: Candidate, chances: Chances | None = None
    ) -> GaitCycle:
        rms_m_s2, lean_cosine, correlation = candidate.features[:3].tolist()
        return GaitCycle(
            candidate.start,
            candidate.end,
            correlation,
            lean_cosine,
            rms_m_s2,
            bout.mounting.forward,
            bout.mounting.is_sure,
            chances or self._examiner.judge(candidate)[0],
        )

    def _joined(self, boundary: float, period: float) -> float:
        """The end of the last stride given out, if this is about the same boundary."""
        near = abs(boundary - self._last_end) < self._tuning.joining * period
        return self._last_end if near else boundary


def travel_m_s_along_sensor(rows: Floats, rate_hz: float) -> Vector:
    """The mean horizontal velocity of measured positions, along the sensor's axes."""
    x, y = np.diff(rows[:, POSITION : POSITION + 2], axis=0).T * rate_hz
    forward, left = (
        x @ rows[1:, WORLD_X : WORLD_X + 2] + y @ rows[1:, WORLD_Y : WORLD_Y + 2]
    ) / len(x)
    return float(forward), float(left), 0.0
