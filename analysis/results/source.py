"""What a result remembers of each source of samples."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime, tzinfo
from typing import Any

from ...streamer.checked import known_fields
from ...streamer.options import InputOptions
from ..settings import Settings, named_zone
from ..stride import SourceState
from .files import plain


@dataclass(frozen=True, kw_only=True)
class SourceSummary:
    """One entry of `sources` in summary.json; `name` is the `source` of its strides.

    `input` names the file or session that it came from: sources of one input share a clock, on
    which their first samples are at `origin_s`. docs/results.md defines the rest.
    """

    name: str
    input: str = ""
    format: str = ""
    started_at: str | None = None
    simulated: bool = False
    sensor: str = ""
    vertical_only: bool = False
    point: str = ""
    origin_s: float | None = None
    duration_s: float = 0.0
    rate_hz: float | None = None
    mounting: str = ""
    activity: str = ""
    gaps: list[list[float]] = field(default_factory=list)
    gap_count: int = 0
    gap_s: float = 0.0
    loss: float = 0.0
    notes: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    session: dict[str, Any] = field(default_factory=dict)
    condition_changes: list[list[Any]] = field(default_factory=list)
    placement_warning: str = ""
    timezone: str = ""
    missing: list[list[float]] = field(default_factory=list)
    non_wear: list[list[float]] | None = None

    @property
    def start(self) -> datetime | None:
        """`started_at` as the clock on the wall showed it."""
        start = self._started_at
        if start and start.tzinfo:
            start = start.astimezone(self.zone).replace(tzinfo=None)
        return start

    @property
    def zone(self) -> tzinfo | None:
        """The time zone that was given or that the device names, or else its offset from UTC."""
        start = self._started_at
        named = named_zone(self.settings.get("timezone") or self.timezone)
        return named or (start.tzinfo if start else None)

    @property
    def only_utc(self) -> bool:
        """Whether its times are known in UTC, with nothing to say what the local time was."""
        named = self.settings.get("timezone") or self.timezone
        return (self.started_at or "").endswith("Z") and not named_zone(named)

    @property
    def _started_at(self) -> datetime | None:
        try:
            return datetime.fromisoformat(self.started_at or "")
        except ValueError:
            return None

    @property
    def frame(self) -> str:
        """The frame that was used: an IMU cannot follow the whole body's, and takes the pelvis'."""
        frame = self.settings.get("frame", "")
        return "pelvis" if (self.sensor, frame) == ("imu", "aomega") else frame

    @property
    def estimates_speed(self) -> bool:
        """Whether stride length and speed are estimated from the trunk's motion."""
        given = self.settings.get
        can_estimate = bool(given("leg_length_m") or given("speed_factor"))
        return self.sensor == "imu" and can_estimate and not given("belt_speed_m_s")

    @classmethod
    def of(
        cls,
        name: str,
        state: SourceState,
        settings: Settings,
        options: InputOptions,
        *,
        input: str = "",
        format: str = "",
        started_at: str | None = None,
        timezone: str = "",
        simulated: bool = False,
        notes: tuple[str, ...] = (),
        condition_changes: Sequence[tuple[float, str]] = (),
    ) -> "SourceSummary":
        """From a pipeline's last state. `notes` are those of the reader or the transport."""
        return cls.from_json(
            plain(
                asdict(state)
                | {
                    "name": name,
                    "input": input,
                    "format": format,
                    "started_at": started_at,
                    "timezone": timezone,
                    "non_wear": state.non_wear if state.sensor == "imu" else None,
                    "simulated": simulated,
                    "condition_changes": condition_changes,
                    "duration_s": state.elapsed_s,
                    "notes": list(dict.fromkeys((*notes, *state.notes))),
                    "settings": asdict(settings),
                    "options": asdict(options),
                }
            )
        )

    @property
    def missing_spans(self) -> list[list[float]]:
        """`missing`, or for a result from before that was kept, the listed gaps in its form."""
        return self.missing or [[*gap, gap[1] - gap[0]] for gap in self.gaps]

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> "SourceSummary":
        return cls(**known_fields(cls, content))
