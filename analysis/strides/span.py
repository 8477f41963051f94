"""One gapless span of body state, turned into strides, bouts and turns."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from ...estimators.body_state import POSITION, BodyState
from ..stride import Stride, Turn, Update
from . import quality
from .buffer import Buffer
from .describe import with_mean_harmonics
from .detection import activity
from .detection.search import GaitCycle, StrideSearch
from .forecaster import Forecaster
from .history import WalkHistory
from .quality import Place
from .short_trial import cut_short_trial
from .trace import Tracer
from .turns import TurnFinder
from .window import MARGIN

BOUT_BREAK_S = 3.0
TYPICAL_STRIDE_S = 1.2
STAIRS_RISE_M = 0.2  # in a stride: two of the lowest stairs, or a slope steeper than 1 in 7
TURN_NEAR_S = 2.0
TURN_WAIT_S = 40.0  # longer than it takes to confirm a bout of the slowest strides
_DESCRIBED_AT_ONCE = 64
_EDGE = 1.3  # strides from the edge of a marker trial, within which no other could be cut


@dataclass(slots=True)
class _Pending:
    """A cut that waits for its window to close. `followed` is set once `place.after` is known.

    `belief` is that about the activity, from this stride and those before it.
    """

    place: Place
    belief: activity.Chances
    followed: bool = False


class GaplessSpan:
    """No stride, bout or turn reaches beyond its span."""

    def __init__(self, walk: WalkHistory, first: BodyState) -> None:
        self._walk = walk
        self.buffer = Buffer(first)
        self._examiner = walk.examiner(self.buffer)
        by_travel = walk.abilities.positions and walk.abilities.forward_axis is None
        self._search = StrideSearch(self._examiner, walk.mounting, walk.tuning, by_travel)
        self._forecaster = Forecaster(self._examiner, self._search)
        self._tracer = Tracer(self.buffer, walk.abilities, walk.describer.offset_m)
        self._turn_finder = TurnFinder(first.rate_hz)
        self._turns: deque[Turn] = deque()
        self._walked_s: deque[tuple[float, float]] = deque()
        self._pending: deque[_Pending] = deque()
        self._run: tuple[GaitCycle, ...] = ()
        self._last: GaitCycle | None = None
        self._usual_rise = 0.0
        self._searched = 0

    @property
    def in_bout(self) -> bool:
        return self._forecaster.in_bout

    def process(self, state: BodyState, update: Update, *, defer: bool = False) -> None:
        """With `defer`, up to a second of samples are only traced, until `catch_up`."""
        for first in range(0, len(state.rows), self.buffer.piece):
            piece = slice(first, first + self.buffer.piece)
            self.buffer.append(
                state.rows[piece], None if state.markers is None else state.markers[piece]
            )
            if self._walk.live:
                self._trace(update)
            if not defer or self.buffer.stop - self._searched > self.buffer.rate_hz:
                self.catch_up(update)

    def catch_up(self, update: Update) -> None:
        if self._searched == self.buffer.stop:
            return
        rows, _ = self.buffer.window(self._searched, self.buffer.stop)
        self._searched = self.buffer.stop
        self._advance(update)
        if self._walk.live:
            update.provisional += map(self._provisional, self._forecaster.advance())
        if self._walk.abilities.turns_with_pelvis:
            self._turns += self._turn_finder.process(rows)
        self._release_turns(update)

    def finish(self, update: Update) -> None:
        self.catch_up(update)
        self.buffer.closed = True
        self._advance(update)
        if self._last is None and self._walk.abilities.positions:
            self._finish_short_trial(update)
        self._turns += self._turn_finder.finish()
        self._release_turns(update)

    def _advance(self, update: Update) -> None:
        walk = self._walk
        for cut in self._search.advance():
            walk.mounting = self._search.mounting
            if cut and walk.live and self._forecaster.unseen(cut):
                update.provisional.append(self._provisional(cut))
            self._take(cut)
            if cut and cut.side_sure and walk.activity.belief[0] > 0.9:  # surely walking
                walk.note_mounting(self.buffer, self._run[0].start)
        self._finalise(update)

    def _take(self, cut: GaitCycle | None) -> None:
        walk = self._walk
        cut = cut and self._with_stairs(cut)
        if self._pending and not (last := self._pending[-1]).followed:
            last.place.after, last.followed = cut, True
        if cut is None:
            self._run = ()
            return
        bout = self._bout_of(cut)
        walk.activity.add(cut.chances, cut.period / self.buffer.rate_hz, bout != walk.bouts)
        usual_rise = self._usual_rise if bout == walk.bouts else 0.0
        self._pending.append(
            _Pending(Place(cut, bout, self._run, usual_rise), walk.activity.belief)
        )
        self._usual_rise = usual_rise + quality.USUAL_RISE_SHARE * (cut.rise - usual_rise)
        walk.bouts = bout
        self._run = (*self._run[1 - quality.HISTORY :], cut)
        self._last = cut

    def _with_stairs(self, cut: GaitCycle) -> GaitCycle:
        """Markers measure the height gained, so they need no model to show stairs."""
        if not self._walk.abilities.positions or self._walk.settings.activity == "walking":
            return cut
        rows, _ = self.buffer.window(cut.start, cut.end)
        if abs(rows[-1, POSITION + 2] - rows[0, POSITION + 2]) < STAIRS_RISE_M:
            return cut
        walking, stairs, running, other, off_trunk = cut.chances
        return replace(cut, chances=(0.0, walking + stairs, running, other, off_trunk))

    def _finalise(self, update: Update) -> None:
        describer, live = self._walk.describer, self._walk.live
        while places := list(islice(self._ready(), 1 if live else _DESCRIBED_AT_ONCE)):
            for stride, window in describer.describe(self.buffer, places):
                update.final.append(stride)
                self._walked_s.append((stride.start_s, stride.end_s))
                if live:
                    update.headings.append(self._tracer.aligned(describer.headings(stride, window)))

    def _ready(self) -> Iterator[Place]:
        """Takes the strides whose windows have closed."""
        walk, buffer = self._walk, self.buffer
        # A marker trial usually begins and ends in mid-walk. An IMU's filter needs a start.
        always = not walk.abilities.positions
        while self._pending and self._pending[0].followed:
            place = self._pending[0].place
            cut, period = place.cut, place.cut.period
            if not buffer.reaches(cut.end + MARGIN * period):
                return
            belief = self._pending.popleft().belief
            place.starts = not place.before and (always or cut.start > _EDGE * period)
            if place.after:
                seems = walk.activity.in_hindsight(belief, place.after.chances)
            else:
                place.stops = always or buffer.stop - cut.end > _EDGE * period
                seems = activity.likeliest(belief)
            place.cut = _judged(cut, seems)
            yield place

    def _finish_short_trial(self, update: Update) -> None:
        walk = self._walk
        left, right = cut_short_trial(self._examiner, walk.abilities, walk.events)
        for cut in left or right:
            if self._run and cut.start != self._run[-1].end:
                self._take(None)
            self._take(cut)
            walk.cut_on_feet = True
        self._take(None)
        self._finalise(update)
        if len(left) == len(right) == 1:
            # One stride's sway is a poor clock, so the other foot's, a step away, is used too.
            ((twin, _),) = walk.describer.describe(self.buffer, [Place(right[0], walk.bouts)])
            if twin.steady:
                update.final[-1] = with_mean_harmonics(update.final[-1], twin)
                walk.averaged = True

    def _bout_of(self, cut: GaitCycle) -> int:
        goes_on = self._last and cut.start - self._last.end < BOUT_BREAK_S * self.buffer.rate_hz
        return self._walk.bouts + (not goes_on)

    def _provisional(self, cut: GaitCycle) -> Stride:
        bout = self._bout_of(cut)
        chances = self._with_stairs(cut).chances
        belief = self._walk.activity.with_next(chances, bout != self._walk.bouts)
        cut = _judged(cut, activity.likeliest(belief))
        place = Place(cut, bout, self._run, self._usual_rise, starts=not self._run)
        return self._walk.describer.describe(self.buffer, [place], final=False)[0][0]

    def _trace(self, update: Update) -> None:
        walk, bout = self._walk, self._search.bout
        period = bout.period if bout else TYPICAL_STRIDE_S * self.buffer.rate_hz
        added_m_s = walk.describer.added_m_s if self.in_bout else math.nan
        forward = walk.mounting.forward if walk.mountings and walk.mounting.axis else None
        update.traces.append(self._tracer.newest(period, forward, added_m_s))

    def _release_turns(self, update: Update) -> None:
        """Keep the turns made while walking: a sensor is also turned in the hand, and in bed."""
        now_s = math.inf if self.buffer.closed else self.buffer.time_s(self.buffer.stop - 1)
        while self._turns:
            turn = self._turns[0]
            if any(
                start_s - TURN_NEAR_S < turn.end_s and turn.start_s < end_s + TURN_NEAR_S
                for start_s, end_s in reversed(self._walked_s)
            ):
                update.turns.append(turn)
            elif now_s < turn.end_s + TURN_WAIT_S:
                break
            self._turns.popleft()
        while self._walked_s and self._walked_s[0][1] < now_s - 3 * TURN_WAIT_S:
            self._walked_s.popleft()


def _judged(cut: GaitCycle, seems: str) -> GaitCycle:
    if seems == activity.OFF_TRUNK:
        return replace(cut, activity=activity.OTHER, on_trunk=False)
    return cut if seems == cut.activity else replace(cut, activity=seems)
