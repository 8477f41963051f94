"""The analysis of one stream, on a thread of its own, so that it can never hold up recording."""

import math
import sys
import threading
import time
import traceback
from bisect import bisect_right, insort
from dataclasses import replace

from ...recordings.readers.xdf import SESSION_FORMAT
from ...streamer.errors import GaitstreamError
from ...streamer.types import Chunk, Event, StreamSpec
from ..pipeline import Pipeline
from ..results.conditions import label_stride
from ..results.known_speed import on_known_belt
from ..results.source import SourceSummary
from ..settings import Settings
from ..stored.changes import Change, place
from ..stride import SourceState, Stride, Update, changed
from .backlog import MAX_JOINED_SAMPLES, Backlog
from .journal import Journal
from .outputs import Analysed, Outputs
from .preparation import prepare
from .source import SessionSource
from .status import UNUSABLE

_MAX_WAITING_BYTES = 256 << 20
_LONGEST_HOLD_S = 1.0
_SEARCH_EVERY_S = 0.045
_IDLE = None, None


class StreamAnalysis:
    """Turns one stream's chunks and changes of condition, in order, into labelled updates.

    problem: why it has failed and takes no more, if it has.
    exact: the strides so far are sure to equal those that the raw recording gives.
    ready: the compiled code is loaded, and analysis has begun.
    origin_s: the stamp at which the strides' time axis starts, by the source's present clock.
    """

    def __init__(
        self,
        spec: StreamSpec,
        source: SessionSource,
        settings: Settings,
        outputs: Outputs,
        journal: Journal,
    ) -> None:
        self.spec, self.source = spec, source
        self.state = SourceState()
        self.conditions: tuple[Event, ...] = ()
        self.samples = self.strides = 0
        self.problem = ""
        self.exact, self.ready = True, False
        self.origin_s = math.nan
        self._settings, self._outputs, self._journal = settings, outputs, journal
        self._labelled_to_s = self._advanced_at_s = -math.inf
        self._backlog = Backlog()
        self._held: list[Update] = []
        self._stepped_at_s = self._searched_at_s = -math.inf
        self._busy_since_s: float | None = None
        self._thread = threading.Thread(target=self._run, name="analysis", daemon=True)
        self._thread.start()

    @property
    def condition(self) -> str:
        """The condition at the newest analysed sample."""
        conditions = self.conditions
        passed = bisect_right(conditions, self.state.elapsed_s, key=lambda event: event.time_s)
        return conditions[passed - 1].name if passed else ""

    @property
    def lag_s(self) -> float:
        """How long ago the samples now in analysis arrived."""
        since_s = self._busy_since_s
        return 0.0 if since_s is None else time.perf_counter() - since_s

    def summary(self) -> SourceSummary:
        return SourceSummary.of(
            self.spec.name,
            self.state,
            self._settings,
            self.source.options,
            format=SESSION_FORMAT,
            simulated=self.spec.simulated,
            condition_changes=[(event.time_s, event.name) for event in self.conditions],
        )

    def close(self) -> None:
        """No more is coming: analyse what waits, and give the last strides."""
        self._backlog.close()

    def join(self, patience_s: float) -> None:
        """Wait for the end, for as long as the analysis advances once in `patience_s`."""
        samples = -1
        while self._thread.is_alive() and samples != self.samples:
            samples = self.samples
            self._thread.join(patience_s)
        if self._thread.is_alive():
            frame = sys._current_frames().get(self._thread.ident or 0)
            self._fail("The analysis does not answer.", "".join(traceback.format_stack(frame)))

    def put(self, item: Chunk | Change) -> None:
        if not self.problem:
            self._backlog.put(item)
            if self._backlog.size_bytes > _MAX_WAITING_BYTES:
                self._fail("The analysis cannot keep up with this stream.")

    def _run(self) -> None:
        try:
            prepare().result()
            pipeline = Pipeline(
                self.spec, self._settings, options=self.source.options, live=True, defer_extras=True
            )
            self.ready = True
            while not (self._backlog.is_finished or self.problem):
                self._take_next(pipeline)
            if not self.problem:
                self._step(pipeline)
                self._send_ahead(last := pipeline.finish())
                self._give(last, pipeline.state)
        except GaitstreamError as error:
            self._journal.log("refused", stream=self.spec.name)
            self._fail(str(error))
        except Exception as error:
            self._fail(f"The analysis failed ({error!r}).", traceback.format_exc())
        self._busy_since_s, self._backlog = None, Backlog()

    def _take_next(self, pipeline: Pipeline) -> None:
        gather_s, publishes = self._outputs.gather_s, self._outputs.publishes
        self._busy_since_s = None
        self._busy_since_s, item = self._backlog.take(gather_s if self._held else None) or _IDLE
        if isinstance(item, Chunk):
            self._trace(item, pipeline)
            if publishes and not self._is_step_due(pipeline, gather_s):
                return
        self._step(pipeline)
        if isinstance(item, Change):
            stamped_s = pipeline.signal_time_s(item.stamp_s)
            self._change(Event(place(stamped_s, self.state.elapsed_s), item.name))
        elif item and len(item) < MAX_JOINED_SAMPLES and not (publishes or self._backlog.closed):
            self._busy_since_s = None
            time.sleep(gather_s)

    def _is_step_due(self, pipeline: Pipeline, gather_s: float) -> bool:
        """A stride is published as soon as it is found. Other receivers can wait `gather_s`."""
        now_s = time.perf_counter()
        if now_s - self._stepped_at_s >= gather_s:
            return True
        if now_s - self._searched_at_s < _SEARCH_EVERY_S:
            return False
        self._searched_at_s = now_s
        self._held.append(found := pipeline.catch_up())
        if found.final or found.provisional:
            # Describing it took a while. A sample that came meanwhile goes first.
            self._stepped_at_s = -math.inf
            return self._backlog.is_empty
        return False

    def _trace(self, chunk: Chunk, pipeline: Pipeline) -> None:
        """The quick part of the work, which is all that a published sample waits for."""
        update = pipeline.trace(chunk)
        if update.traces and math.isfinite(stamp_s := chunk.times_s.item(-1)):
            self.origin_s = stamp_s - pipeline.signal_time_s(stamp_s)
        self._send_ahead(update)
        self._held.append(update)
        self.samples += len(chunk)

    def _send_ahead(self, update: Update) -> None:
        if self._outputs.publishes:
            lsl_origin_s = self.origin_s + self.source.clock.lsl_offset_s
            self._outputs.send_ahead(self.source.index, update.traces, lsl_origin_s)

    def _step(self, pipeline: Pipeline) -> None:
        """Search the traced samples for strides, and hand on all that they gave."""
        if not self._held:
            return
        whole, *others = *self._held, pipeline.catch_up()
        for other in others:
            for name, found in vars(other).items():
                getattr(whole, name).extend(found)
        self._held = []
        self._stepped_at_s = self._searched_at_s = time.perf_counter()
        self._give(whole, self._present(pipeline.state))

    def _change(self, event: Event) -> None:
        self.exact &= event.time_s > self._labelled_to_s
        conditions = list(self.conditions)
        insort(conditions, event, key=lambda each: each.time_s)
        self.conditions = tuple(conditions)

    def _give(self, update: Update, state: SourceState) -> None:
        self.state = state
        for strides in (update.final, update.provisional):
            strides[:] = map(self._labelled, strides)
        if update.final:
            self.strides += len(update.final)
            self._labelled_to_s = update.final[-1].end_s
        name, source = self.spec.name, self.source
        lsl_origin_s = self.origin_s + source.clock.lsl_offset_s
        self._outputs.deliver(
            Analysed(name, source.index, update, state, self.condition, lsl_origin_s, self.lag_s)
        )

    def _labelled(self, stride: Stride) -> Stride:
        labelled = label_stride(changed(stride, source=self.spec.name), self.conditions)
        return on_known_belt(labelled, self._settings)

    def _present(self, state: SourceState) -> SourceState:
        """A sender that has lost its sensor may go on with zeros, which never reach the state."""
        if state.elapsed_s != self.state.elapsed_s:
            self._advanced_at_s = time.perf_counter()
        elif time.perf_counter() - self._advanced_at_s >= _LONGEST_HOLD_S:
            return replace(state, walking=False, activity=UNUSABLE)
        return state

    def _fail(self, problem: str, trace: str = "") -> None:
        if not self.problem:
            self._journal.problem(f"{self.spec.name}: {problem}", trace)
            self.problem, self.exact = problem, False
