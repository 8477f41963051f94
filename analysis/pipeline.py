"""Samples in, strides out. Live sessions and files both run through this."""

from collections.abc import Sequence

from ..estimators.body_state import BodyState
from ..estimators.imu import ImuEstimator
from ..estimators.markers import MarkerEstimator
from ..estimators.wear import WearLog
from ..estimators.wholebody.choice import BodyChoice
from ..streamer.conditioner import Conditioner
from ..streamer.errors import GaitstreamError
from ..streamer.layout import MarkerLayout, find_layout
from ..streamer.options import InputOptions
from ..streamer.types import Block, Chunk, FootEvent, ImuBlock, StreamSpec
from .settings import Settings
from .stride import SourceState, Update
from .strides.detection import activity
from .strides.detection.rhythm import is_still
from .strides.history import WalkHistory
from .strides.notes import notes_on
from .strides.plausibility import RateCheck
from .strides.span import GaplessSpan

LOWEST_RATE_HZ = 14.0
_SLOW_START_S = 15.0  # for which a phone may sample more slowly than that
_IN_WORDS = {
    activity.WALKING: "walking",
    activity.STAIRS: "on stairs",
    activity.RUNNING: "running",
    activity.OTHER: "moving in a rhythm, but not walking",
    activity.OFF_TRUNK: "the sensor does not seem to be on the trunk",
}


class Pipeline:
    """Finds the strides of one source, a chunk at a time.

    Final strides do not depend on how the samples are chunked. Memory is bounded.

    spec: the source's name, channels and nominal rate.
    settings: how to analyse it; the defaults if None.
    options: what the source leaves unsaid or states wrongly, such as its rate and units.
    foot_events: heel strikes and toe-offs marked in a file, in seconds from its first sample.
    live: also give provisional strides, traces and headings. Final strides stay the same.
    defer_extras: work out a stride's marker columns when they are first read, so that a live
        caller can do it on another thread.

    Raises GaitstreamError if the source cannot be analysed, here or once its samples show it.
    """

    def __init__(
        self,
        spec: StreamSpec,
        settings: Settings | None = None,
        *,
        options: InputOptions | None = None,
        foot_events: Sequence[FootEvent] = (),
        live: bool = False,
        defer_extras: bool = False,
    ) -> None:
        settings, options = settings or Settings(), options or InputOptions()
        check_source(spec, settings, options)
        self._name, self._settings = spec.name, settings
        self._events, self._live, self._defers = foot_events, live, defer_extras
        self._conditioner = Conditioner(spec, options)
        self._imu = ImuEstimator(settings.orientation, settings.forward_axis)
        self._markers = _marker_estimator(settings)
        self._rate_check = RateCheck()
        self._wear = WearLog()
        self._walk: WalkHistory | None = None
        self._span: GaplessSpan | None = None
        self._elapsed_s: float | None = None
        self._too_slow_hz = 0.0
        self._finished = False

    def process(self, chunk: Chunk) -> Update:
        """Take the next samples, and return the strides and turns that they complete.

        `chunk` has times (n,) in seconds and values (n, channels), in the channels' own units.
        """
        return self._run(self._conditioner.process(chunk), closing=False)

    def trace(self, chunk: Chunk) -> Update:
        """Like `process`, but leaves the search for strides to the next `catch_up` or `process`.

        A live caller can so pass on each sample's trace first, and search less often.
        """
        return self._run(self._conditioner.process(chunk), closing=False, defer=True)

    def catch_up(self) -> Update:
        """The strides and turns in the samples that `trace` has taken."""
        update = Update()
        if self._span:
            self._span.catch_up(update)
        self._rate_check.add(update.final)
        return update

    def finish(self) -> Update:
        """Give the strides that were still waiting for later samples."""
        self._finished = True
        return self._run(self._conditioner.finish(), closing=True)

    def signal_time_s(self, stamp_s: float) -> float:
        """A time stamp on the source's clock, in the seconds that strides are timed in."""
        return self._conditioner.signal_time_s(stamp_s)

    @property
    def state(self) -> SourceState:
        """What is known of the source so far: its rate, mounting, gaps and notes."""
        conditioner, walk = self._conditioner, self._walk
        if self._elapsed_s is None:
            return SourceState(notes=tuple(conditioner.notes))
        doing = self._doing()
        found = str(walk.mounting) if walk and walk.mountings else ""
        notes = [*notes_on(walk), *self._rate_check.notes(conditioner.rate_hz)] if walk else []
        if self._too_slow_hz:
            notes.append(f"Samples that came at only {self._too_slow_hz:.3g} Hz were left out.")
        return SourceState(
            sensor=conditioner.sensor,
            point=walk.abilities.point if walk else "",
            origin_s=conditioner.origin_s or 0.0,
            elapsed_s=self._elapsed_s,
            rate_hz=conditioner.rate_hz,
            mounting=self._markers.description or found,
            walking=doing == "walking",
            activity=doing,
            placement_warning=activity.PLACEMENT_WARNING if walk and walk.activity.warns else "",
            gaps=tuple(conditioner.gaps),
            gap_count=conditioner.gap_count,
            gap_s=conditioner.gap_s,
            loss=conditioner.loss,
            missing=tuple(self._wear.missing),
            non_wear=tuple(self._wear.non_wear),
            notes=(*conditioner.notes, *self._imu.notes, *self._markers.notes, *notes),
        )

    @property
    def _hidden(self) -> bool:
        return self._conditioner.sensor == "markers" and not self._markers.in_view

    def _run(self, blocks: list[Block], closing: bool, defer: bool = False) -> Update:
        update = Update()
        for block in blocks:
            if block.rate_hz < LOWEST_RATE_HZ:
                self._too_slow_hz = block.rate_hz
                self._refuse_if_slow(block.times_s[-1] > _SLOW_START_S)
                continue
            self._elapsed_s = float(block.times_s[-1])
            self._wear.process(block)
            is_imu = isinstance(block, ImuBlock)
            for state in self._imu.process(block) if is_imu else self._markers.process(block):
                self._take(state, update, defer)
        if closing:
            self._refuse_if_slow(True)
            self._wear.finish()
            for state in self._markers.finish():
                self._take(state, update)
            self._end_span(update)
        self._rate_check.add(update.final)
        return update

    def _refuse_if_slow(self, waited: bool) -> None:
        if waited and self._too_slow_hz and self._elapsed_s is None:
            raise GaitstreamError(
                f"Samples come at {self._too_slow_hz:.3g} Hz, too slowly to show a stride's shape. "
                "Record at 25 Hz or more; if the rate is wrong, give it with --rate."
            )

    def _take(self, state: BodyState, update: Update, defer: bool = False) -> None:
        if self._walk is None:
            able = self._imu.abilities or self._markers.abilities
            assert able is not None
            self._walk = WalkHistory(
                self._name, self._settings, able, self._events, self._live, self._defers
            )
        if state.after_gap or self._span is None:
            self._end_span(update)
            self._span = GaplessSpan(self._walk, state)
        self._span.process(state, update, defer=defer)

    def _end_span(self, update: Update) -> None:
        if self._span is not None:
            self._span.finish(update)
            self._span = None

    def _doing(self) -> str:
        if self._finished:
            return "the recording has ended"
        if self._hidden:
            return self._markers.hidden
        if self._span is None or self._walk is None:
            return "waiting for samples"
        if self._span.in_bout:
            return _IN_WORDS[activity.likeliest(self._walk.activity.belief)]
        buffer = self._span.buffer
        integrals, _ = buffer.integrals(buffer.stop)
        if is_still(integrals, buffer.rate_hz, self._walk.tuning.still_m_s2):
            return "standing or sitting still"
        return "moving, but no regular steps yet"


def _marker_estimator(settings: Settings) -> MarkerEstimator:
    modelled = settings.com == "body" and not settings.com_marker
    body = BodyChoice(
        segment_model=settings.segment_model,
        marker_set=settings.marker_set,
        com_marker=settings.com_marker,
        required=modelled or settings.frame == "aomega" or bool(settings.marker_set),
    )
    return MarkerEstimator(settings.com, settings.up_axis, settings.pelvis_markers, body)


def check_source(
    spec: StreamSpec, settings: Settings | None = None, options: InputOptions | None = None
) -> None:
    """Raise GaitstreamError if the channels alone show that a source cannot be analysed."""
    settings = settings or Settings()
    layout = find_layout(spec, options or InputOptions())
    if isinstance(layout, MarkerLayout):
        _marker_estimator(settings).check(layout.names)
