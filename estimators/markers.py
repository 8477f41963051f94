"""Body state from optical markers."""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np

from ..streamer.errors import GaitstreamError
from ..streamer.types import Floats, MarkerBlock
from .body_check.lab_axes import LabAxes
from .body_check.size import sacrum_is_astray
from .body_check.survey import LabSurvey
from .body_state import Abilities, BodyState
from .landmarks import SUPPLIED_POINT, GaitMarkers, find_landmarks
from .occlusion import FrozenMarkers, RigidFill
from .point_motion import LONGEST_BRIDGE_S, PointMotion
from .wholebody.choice import BodyChoice
from .wholebody.marker_sets import find_marker
from .wholebody.partners import PartnerFill

SURVEY_S = 1.0
LONGEST_SURVEY_S = 5.0
_CENTRED = "the origin moves with the pelvis"
_CENTRED_NOTE = (
    f"Warning: {_CENTRED}, which therefore stands still while the body moves about it. That "
    "gives no path and no strides. Export positions in the room's axes, not the body's."
)


class MarkerEstimator:
    """Holds the first frames with a pelvis in view until it knows the markers, unit and axes.

    `com` is "sacrum", "pelvis" or "body"; `up_axis` is a lab axis or "auto"; `cluster` may name
    markers on the pelvis.
    """

    def __init__(self, com: str, up_axis: str, cluster: tuple[str, ...], body: BodyChoice) -> None:
        self._com, self._up_axis, self._cluster, self._body = com, up_axis, cluster, body
        self._waiting: list[MarkerBlock] = []
        self._named: GaitMarkers | None = None
        self._lab: LabSurvey | None = None
        self._tracker: _Tracker | None = None
        self._notes: list[str] = []
        self.in_view = False

    @property
    def abilities(self) -> Abilities | None:
        return self._tracker and self._tracker.abilities

    @property
    def description(self) -> str:
        return self._tracker.description if self._tracker else ""

    @property
    def notes(self) -> tuple[str, ...]:
        if self._lab and self._lab.is_centred:
            return (_CENTRED_NOTE,)
        lab_notes = self._lab.notes if self._lab else ()
        return (*self._notes, *lab_notes, *(self._tracker.notes() if self._tracker else ()))

    @property
    def hidden(self) -> str:
        """What is out of view just now, in plain words."""
        if self._lab and self._lab.is_centred:
            return _CENTRED
        return (self._tracker and self._tracker.hidden_now) or "the pelvis markers are hidden"

    def check(self, names: Sequence[str]) -> None:
        """Raise GaitstreamError if the names alone show that the markers cannot be analysed."""
        if self._body.required:
            self._body.model(names)
        self._landmarks(names)

    def process(self, block: MarkerBlock) -> list[BodyState]:
        if self._lab is not None:
            return self._track(self._lab, self._lab.process(block))
        marks = self._named = self._named or self._landmarks(block.names)
        if not self._waiting:
            seen = np.isfinite(block.positions[:, marks.rigid, 0]).any(axis=1)
            if not seen.any():
                return []
            first = int(seen.argmax())
            block = block.cut(first)
        self._waiting.append(block)
        self.in_view = True
        return self._survey(closing=False)

    def finish(self) -> list[BodyState]:
        states = self._survey(closing=True) if self._waiting else []
        if self._lab is not None:
            states += self._track(self._lab, self._lab.finish())
            return states + (self._tracker.finish() if self._tracker else [])
        if self._named is not None:
            raise GaitstreamError(
                "The pelvis markers are never in view together. Fill the gaps in the lab's "
                "software, or name other markers on the pelvis with --pelvis-markers."
            )
        return states

    def _track(self, lab: LabSurvey, blocks: list[tuple[MarkerBlock, LabAxes]]) -> list[BodyState]:
        states = []
        for block, axes in blocks:
            self._tracker = self._tracker or _Tracker(block, lab, self._com, self._body)
            states += self._tracker.process(block, axes)
        self.in_view = not lab.is_centred and (self._tracker is None or self._tracker.in_view)
        return states

    def _without_strays(
        self, names: Sequence[str], frames: Floats, marks: GaitMarkers, unseen: list[int]
    ) -> GaitMarkers:
        """Labs also give names such as S1 to markers on a shank or a shoe."""
        while not self._cluster and marks.point != SUPPLIED_POINT:
            if not sacrum_is_astray(frames, marks):
                break
            stray = f"{', '.join(names[i] for i in marks.sacrum)} lies far from the pelvis' markers"
            unseen = [*unseen, *marks.sacrum]
            try:
                marks = self._landmarks(names, unseen)
            except GaitstreamError:
                raise GaitstreamError(
                    f"{stray}, so it is no sacrum. Check the labels, or name the markers on the "
                    "pelvis with --pelvis-markers."
                ) from None
            self._notes.append(f"{stray}, so it was not taken for the sacrum.")
        return marks

    def _landmarks(self, names: Sequence[str], unseen: Sequence[int] = ()) -> GaitMarkers:
        return find_landmarks(self._body.usual_names(names, self._cluster), self._cluster, unseen)

    def _survey(self, closing: bool) -> list[BodyState]:
        """Choose the markers once a second has shown the whole pelvis, or five have not."""
        assert self._named is not None
        first = self._waiting[0]
        count = sum(len(block.times_s) for block in self._waiting)
        if count < SURVEY_S * first.rate_hz and not closing:
            return []
        frames = np.concatenate([block.positions for block in self._waiting])
        longest = round(LONGEST_SURVEY_S * first.rate_hz)
        whole = np.isfinite(frames[:longest, self._named.rigid, 0]).all(axis=1)
        enough = int(whole.argmax()) + round(SURVEY_S * first.rate_hz) if whole.any() else longest
        if count < enough and not closing:
            return []
        blocks, self._waiting = self._waiting, []
        seen = np.isfinite(frames[:enough, :, 0])
        fullest = seen[seen[:, self._named.rigid].sum(axis=1).argmax()]
        unseen = [index for index in self._named.rigid if not fullest[index]]
        try:
            marks = self._landmarks(first.names, unseen)
        except GaitstreamError:
            blocks = _without_first(blocks, enough)  # the walker has not come into view yet
        else:
            marks = self._without_strays(first.names, frames[:enough], marks, unseen)
            if self._com == "pelvis" and marks.asis is None:
                raise GaitstreamError("--com pelvis needs both ASIS markers. Use --com sacrum.")
            self._lab = LabSurvey(first, frames[:enough], marks, self._up_axis)
        states = [state for block in blocks for state in self.process(block)]
        return states + (self._survey(closing) if closing and self._waiting else [])


def _without_first(blocks: list[MarkerBlock], count: int) -> list[MarkerBlock]:
    kept = []
    for block in blocks:
        if count < len(block.times_s):
            kept.append(block.cut(count))
        count = max(0, count - len(block.times_s))
    return kept


def _middle(markers: Floats, chosen: Sequence[int]) -> Floats:
    first, *others = (markers[:, index] for index in chosen)
    return sum(others, first) / len(chosen) if others else first


class _Tracker:
    def __init__(self, block: MarkerBlock, lab: LabSurvey, com: str, body: BodyChoice) -> None:
        marks, frames = lab.marks, lab.first_frames_m
        self._marks, self._com = marks, com
        self._model = body.model(block.names, np.isfinite(frames[..., 0]).sum(axis=0) > 0)
        self._supplied = find_marker(block.names, body.com_marker) if body.com_marker else None
        self._partners = PartnerFill(self._model.partners if self._model else (), block.rate_hz)
        self._hole_frames = np.zeros(len(self._model.used) if self._model else 0, np.intp)
        self._bridged_frames = round(LONGEST_BRIDGE_S * block.rate_hz)
        self.hidden_now = ""
        point, source = marks.point, ", ".join(block.names[index] for index in marks.sacrum)
        if self._supplied is not None:
            point, source = SUPPLIED_POINT, block.names[self._supplied]
        elif com == "body":
            point, source = "whole-body centre of mass", "its segments"
        elif com == "pelvis":
            point, source = "pelvis", f"{source} and the ASIS markers"
        needed = [*marks.rigid, *marks.sacrum, *(marks.asis or ()), *(marks.across or ())]
        if self._model:
            needed += [*self._model.used, *chain(*self._model.partners)]
        self._needed = np.unique(needed if self._supplied is None else [*needed, self._supplied])
        self._last_whole: Floats | None = None
        self._lab, self._axes = lab, None
        self._order: list[int] | slice = slice(None)
        self._shape = np.zeros((len(marks.rigid), 2))
        self._frozen = FrozenMarkers(len(block.names), marks.rigid, block.rate_hz)
        self._fill = RigidFill(block.rate_hz)
        self._motion = PointMotion(block.rate_hz)
        self._frames = self._hidden_frames = self._frames_when_seen = 0
        self.abilities = Abilities(
            point=point,
            positions=True,
            horizontal=True,
            turns_with_pelvis=marks.across is not None or len(marks.rigid) > 2,
            forward_axis="x" if marks.across else None,
            feet=marks.feet,
            body=self._model,
        )
        self._sources = f"{point} from {source}"
        if marks.across:
            self._sources += "; heading from " + ", ".join(block.names[i] for i in marks.across)

    @property
    def description(self) -> str:
        return f"{self._axes.up_axis} up; {self._sources}" if self._axes else ""

    def notes(self) -> tuple[str, ...]:
        notes = []
        if not self.abilities.turns_with_pelvis:
            notes.append("No markers give the pelvis heading, so forward is the way of walking.")
        if filled := self._fill.filled_frames:
            share = f"{filled} of {self._frames} frames"
            notes.append(f"In {share}, a hidden pelvis marker was filled from the others.")
        if self._hidden_frames:
            share = f"{self._hidden_frames} of {self._frames} frames"
            notes.append(f"The {self.abilities.point} could not be located in {share}.")
        if self._model:
            notes.append(f"The whole body is modelled with {self._model.description}.")
            if (hidden := self._hole_frames > self._bridged_frames).any():
                lost = "No stride spans" if self._is_modelled else "Momentum is empty across"
                holes = self._model.name_holes(hidden)
                notes.append(f"Markers were at times hidden on: {holes}. {lost} a hole over 0.1 s.")
        return tuple(notes)

    @property
    def in_view(self) -> bool:
        """A hole short enough to be bridged does not count."""
        return self._frames - self._frames_when_seen <= self._bridged_frames

    @property
    def _is_modelled(self) -> bool:
        return self._com == "body" and self._supplied is None

    def process(self, block: MarkerBlock, axes: LabAxes) -> list[BodyState]:
        states = []
        if block.after_gap or axes is not self._axes:
            states = self._motion.finish()
            self._motion = PointMotion(block.rate_hz)
        if axes is not self._axes:
            self._turn_to(axes)
        markers = block.positions * self._lab.scale
        self._frozen.process(markers)
        markers = markers[:, self._order] @ axes.to_world
        if math.isfinite(markers.take(self._needed, axis=1).sum()):
            samples = self._samples(block.times_s, markers)
            self._frames = self._frames_when_seen = self._frames + len(markers)
            self._last_whole, self.hidden_now = markers[-1:], ""
        else:
            samples = self._with_holes(block.times_s, markers)
        return states + self._motion.process(samples, markers)

    def _with_holes(self, times_s: Floats, markers: Floats) -> Floats:
        """Fill in what hidden markers allow, and count the rest."""
        self._learn_pose()
        self._fill_in(markers)
        samples = self._samples(times_s, markers)
        located = np.isfinite(samples.sum(axis=1))
        seen = np.flatnonzero(located)
        if len(seen):
            self._frames_when_seen = self._frames + int(seen[-1]) + 1
        self._frames += len(located)
        self._hidden_frames += len(located) - len(seen)
        if self._model:
            # While the pelvis is out of view too, the person has merely left the room.
            present = np.isfinite(markers[:, self._marks.sacrum, 0].sum(axis=1))
            holes = np.isnan(markers[:, self._model.used, 0]) & present[:, None]
            self._hole_frames += holes.sum(axis=0)
            lost = self._is_modelled and holes[-1].any()
            self.hidden_now = f"hidden: {self._model.name_holes(holes[-1])}" if lost else ""
        return samples

    def _learn_pose(self) -> None:
        """Of the frames that had every marker, filling needs only the last."""
        if self._last_whole is not None:
            self._fill_in(self._last_whole.copy())
            self._last_whole = None

    def _fill_in(self, markers: Floats) -> None:
        markers[:, self._marks.rigid] = self._fill.process(markers[:, self._marks.rigid])
        self._partners.process(markers)

    def _samples(self, times_s: Floats, markers: Floats) -> Floats:
        """The columns that `PointMotion` takes."""
        samples = np.empty((len(markers), 6))
        samples[:, 0], samples[:, 1:4] = times_s, self._point(markers)
        samples[:, 4], samples[:, 5] = self._heading(markers)
        return samples

    def finish(self) -> list[BodyState]:
        if self._com == "body" and self._hidden_frames == self._frames:
            lost = "the marker named by --com-marker"
            if self._model and self._is_modelled:
                lost = self._model.name_holes(self._hole_frames > 0)
            raise GaitstreamError(
                f"The whole body's centre of mass is never known. Missing: {lost}. Fill the gaps "
                "in the lab's software, or use --com pelvis."
            )
        return self._motion.finish()

    def _turn_to(self, axes: LabAxes) -> None:
        self._learn_pose()
        self._axes = axes
        is_swapped = list(axes.order) != sorted(axes.order)
        self._order = list(axes.order) if is_swapped else slice(None)
        pelvis = self._lab.first_frames_m[:, self._order][:, self._marks.rigid] @ axes.to_world
        self._fill.pose = pose = pelvis[np.isfinite(pelvis).all(axis=(1, 2)).argmax()]
        self._shape = pose[:, :2] - pose[:, :2].mean(axis=0)

    def _point(self, markers: Floats) -> Floats:
        if self._supplied is not None:
            return markers[:, self._supplied]
        if self._model and self._is_modelled:
            return self._model.com_m(markers[:, self._model.used])
        sacrum = _middle(markers, self._marks.sacrum)
        if self._com == "pelvis" and self._marks.asis:
            return (sacrum + _middle(markers, self._marks.asis)) / 2
        return sacrum

    def _heading(self, markers: Floats) -> tuple[Floats, Floats]:
        """The cosine and sine of the pelvis' heading, up to a factor."""
        if self._marks.across:
            left, right = self._marks.across
            across = markers[:, left] - markers[:, right]
            return across[:, 1], -across[:, 0]
        if not self.abilities.turns_with_pelvis:
            return np.ones(len(markers)), np.zeros(len(markers))
        x, y = (markers[:, self._marks.rigid, axis] for axis in (0, 1))
        shape_x, shape_y = self._shape.T
        return x @ shape_x + y @ shape_y, y @ shape_x - x @ shape_y
