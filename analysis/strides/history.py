"""What one gapless span of a source hands on to the next."""

import math
from collections.abc import Sequence

from ...estimators.axes import Vector, nearest_code
from ...estimators.body_state import Abilities
from ...estimators.mounting import SensorMounting
from ...streamer.types import FootEvent
from ..settings import Settings
from .buffer import Buffer
from .describe import Describer
from .detection import model, tuning
from .detection.activity import OFF_TRUNK, OTHER, RUNNING, STAIRS, ActivityBelief
from .detection.candidate import Examiner
from .detection.signals import channel_weights

MOST_MOUNTINGS = 20
_OTHER_FROM_MARKERS = 5.0  # log-odds against it, since the model has seen no real markers


class WalkHistory:
    """What has been learnt of one source.

    mountings: the time at which each different one was first sure, with its description.
    cut_on_feet, averaged: what short marker trials needed.
    """

    def __init__(
        self,
        name: str,
        settings: Settings,
        abilities: Abilities,
        events: Sequence[FootEvent],
        live: bool,
        defer_extras: bool,
    ) -> None:
        self.settings, self.abilities, self.events, self.live = settings, abilities, events, live
        self.describer = Describer(name, settings, abilities, events, live, defer_extras)
        self.tuning = tuning.DEFAULT_TUNING
        self.activity = ActivityBelief(self.tuning)
        self.mounting = SensorMounting.unknown(abilities.forward_axis)
        self.mountings: list[tuple[float, str]] = []
        self.bouts = 0
        self.cut_on_feet = self.averaged = False
        self._axes: tuple[int, int] | None = None
        self._noted_left: Vector | None = None

    def examiner(self, buffer: Buffer) -> Examiner:
        able, doubts = self.abilities, {}
        if able.positions:  # markers are named for their place, and show stairs by their height
            doubts = {OFF_TRUNK: math.inf, STAIRS: math.inf, OTHER: _OTHER_FROM_MARKERS}
        if self.settings.activity == "walking":
            doubts |= dict.fromkeys((STAIRS, RUNNING, OTHER), math.inf)
        if self.settings.placement == "trunk":
            doubts[OFF_TRUNK] = math.inf
        weights = channel_weights(able.turns_with_pelvis, able.horizontal and not able.positions)
        return Examiner(buffer, weights, model.shipped_networks(), doubts)

    def note_mounting(self, buffer: Buffer, sample: float) -> None:
        """List the present mounting as sure from this sample on, if it is a new one."""
        if self.mounting.left is self._noted_left:
            return
        self._noted_left = self.mounting.left
        axes = nearest_code(self.mounting.up), self.mounting.axis
        if axes != self._axes and len(self.mountings) < MOST_MOUNTINGS:
            self.mountings.append((buffer.time_s(sample), str(self.mounting)))
        self._axes = axes
