"""One input of an analysis, a recording, a session or an earlier result, into a writer."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ...recordings.readers.opening import open_recordings
from ...recordings.readers.options import ReadOptions
from ...recordings.recording import Recording
from ...streamer.errors import GaitstreamError
from ...streamer.options import InputOptions
from ..compiling import compile_once
from ..pipeline import Pipeline
from ..results.conditions import label_stride
from ..results.files import plain
from ..results.known_speed import on_known_belt
from ..results.result import Result, is_result, load_result
from ..results.source import SourceSummary
from ..results.table import StrideTable
from ..results.writer import ResultWriter
from ..settings import Settings
from ..stored.folder import is_session, open_session
from ..stride import Update, changed
from .finish import import_report
from .read_ahead import read_ahead

Progress = Callable[[str, float | None], None]
_Frozen = TypeVar("_Frozen", Settings, InputOptions)


@dataclass(frozen=True)
class RawInput:
    """An input that has still to go through the pipeline."""

    path: Path
    name: str
    settings: Settings
    recordings: list[tuple[Recording, InputOptions]]
    session: dict[str, Any]

    def source_names(self) -> list[str]:
        names = [recording.spec.name or self.name for recording, _ in self.recordings]
        return [
            name if names.count(name) == 1 else f"{name} ({place})"
            for place, name in enumerate(names, 1)
        ]

    def condition_names(self) -> list[str]:
        return [
            name
            for recording, _ in self.recordings
            for name in [event.name for event in recording.conditions] or [self.name]
        ]

    def write(
        self,
        writer: ResultWriter,
        source_name: Callable[[str], str],
        condition_name: Callable[[str], str],
        progress: Progress,
    ) -> list[SourceSummary]:
        compile_once(lambda what: progress(what, None), meanwhile=import_report)
        summaries = []
        for name, (recording, options) in zip(self.source_names(), self.recordings, strict=True):
            events = sorted(recording.conditions, key=lambda event: event.time_s)
            named = tuple(replace(event, name=condition_name(event.name)) for event in events)
            recording = replace(recording, conditions=named)
            try:
                summaries.append(
                    self._analyse(
                        recording,
                        options,
                        source_name(name),
                        condition_name,
                        writer,
                        progress,
                    )
                )
            except GaitstreamError as error:
                if self.path.name in str(error):
                    raise
                raise GaitstreamError(f"{self.path}: {error}") from error
        return summaries

    def _analyse(
        self,
        recording: Recording,
        options: InputOptions,
        source: str,
        condition_name: Callable[[str], str],
        writer: ResultWriter,
        progress: Progress,
    ) -> SourceSummary:
        pipeline = Pipeline(
            recording.spec, self.settings, options=options, foot_events=recording.foot_events
        )

        only_condition = condition_name(self.name)
        speeds = {condition_name(name): m_s for name, m_s in self.settings.belt_speeds_m_s.items()}
        belts = replace(self.settings, belt_speeds_m_s=speeds)

        def keep(update: Update) -> None:
            origin_s = pipeline.state.origin_s
            strides = [changed(s, source=source, condition=only_condition) for s in update.final]
            if recording.conditions:
                strides = [label_stride(s, recording.conditions, origin_s) for s in strides]
            writer.add_strides([on_known_belt(stride, belts) for stride in strides])
            writer.add_turns(source, update.turns)

        with read_ahead(iter(recording.chunks())) as chunks:
            for chunk in chunks:
                keep(pipeline.process(chunk))
                done_s, total_s = pipeline.state.elapsed_s, recording.duration_s
                share_done = min(done_s / total_s, 1) if total_s else None
                progress(f"{source}: {done_s / 60:,.0f} min", share_done)
        keep(pipeline.finish())
        return SourceSummary.of(
            source,
            pipeline.state,
            self.settings,
            options,
            input=self.name,
            format=recording.format,
            started_at=recording.started_at,
            timezone=recording.timezone,
            simulated=recording.simulated,
            notes=(*recording.notes, *recording.damage),
            condition_changes=[
                (event.time_s - pipeline.state.origin_s, event.name)
                for event in recording.conditions
            ],
        )


@dataclass(frozen=True)
class _Analysed:
    """An input that is a result already."""

    name: str
    result: Result

    @property
    def session(self) -> dict[str, Any]:
        return self.result.session

    def source_names(self) -> list[str]:
        return [source.name for source in self.result.sources]

    def condition_names(self) -> list[str]:
        return self.result.conditions

    def write(
        self,
        writer: ResultWriter,
        source_name: Callable[[str], str],
        condition_name: Callable[[str], str],
        progress: Progress,
    ) -> list[SourceSummary]:
        progress(self.name, None)
        columns = self.result.strides.to_dict()
        for column, rename in (("source", source_name), ("condition", condition_name)):
            columns[column] = np.array([rename(name) for name in columns[column]], object)
        writer.add_table(StrideTable(columns))
        for source, turns in self.result.turns.items():
            writer.add_turns(source_name(source), turns)
        several = len({source.input for source in self.result.sources}) > 1
        return [
            replace(
                source,
                name=source_name(source.name),
                input=f"{self.name}/{source.input}" if several else self.name,
                condition_changes=[
                    [time_s, condition_name(name)] for time_s, name in source.condition_changes
                ],
            )
            for source in self.result.sources
        ]


def open_input(
    path: Path,
    name: str,
    settings: Settings | Mapping[str, Any] | None,
    options: InputOptions | Mapping[str, Any] | None,
    read_options: ReadOptions,
    reuse_results: bool,
) -> RawInput | _Analysed:
    """Look at what `path` is, and open it without reading its samples."""
    if is_result(path) and reuse_results and not (is_session(path) and (settings or options)):
        result = load_result(path)
        sources = tuple(_as_analysed(source, path, settings, options) for source in result.sources)
        return _Analysed(name, replace(result, sources=sources))
    return open_samples(path, name, settings, options, read_options)


def _as_analysed(
    source: SourceSummary,
    path: Path,
    settings: Settings | Mapping[str, Any] | None,
    options: InputOptions | Mapping[str, Any] | None,
) -> SourceSummary:
    """Stored strides cannot follow new settings. Another point or frame is refused; the rest may
    be meant for the recordings beside them, and get a note."""
    wanted: dict[str, Any] = {}
    for change in (settings, options):
        wanted |= plain(change if isinstance(change, Mapping) else asdict(change) if change else {})
    stored = source.settings | source.options
    unmet = [name for name, value in wanted.items() if stored.get(name, value) != value]
    if name := next((name for name in unmet if name in ("frame", "com")), None):
        raise GaitstreamError(
            f"{path} holds results for --{name} {stored[name]}, and no samples to give "
            f"{wanted[name]}. Give the recording that it came from, or leave out --{name}."
        )
    note = f"Its strides are from an earlier analysis, which keeps its own {', '.join(unmet)}."
    return replace(source, notes=[*source.notes, note]) if unmet else source


def open_samples(
    path: Path,
    name: str,
    settings: Settings | Mapping[str, Any] | None,
    options: InputOptions | Mapping[str, Any] | None,
    read_options: ReadOptions,
) -> RawInput:
    """Open a recording, or a session with its stored settings and the changes given."""
    if is_session(path):
        stored = open_session(path)
        recordings = [(recording, _changed(own, options)) for recording, own in stored.sources]
        return RawInput(path, name, _changed(stored.settings, settings), recordings, stored.summary)
    if is_result(path):
        raise GaitstreamError(
            f"{path} holds results but no samples. Analyse the recording that it came from, "
            "or give the folder to `gaitstream compare`."
        )
    settings, options = _changed(Settings(), settings), _changed(InputOptions(), options)
    # It is the reader that times a file's samples.
    read_options = replace(
        read_options,
        time_unit=read_options.time_unit or options.time_unit,
        rate_hz=read_options.rate_hz or options.rate_hz,
    )
    recordings = [(recording, options) for recording in open_recordings(path, read_options)]
    return RawInput(path, name, settings, recordings, {})


def _changed(stored: _Frozen, change: _Frozen | Mapping[str, Any] | None) -> _Frozen:
    if change is None:
        return stored
    return replace(stored, **change) if isinstance(change, Mapping) else change
