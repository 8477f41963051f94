"""True speeds from a belt or a known distance, and the calibration that they give."""

import csv
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...streamer.types import Floats
from ..settings import Settings
from ..stride import Stride, changed
from ..strides import caveats
from ..strides.stride_length import estimated_length_m
from .files import as_cell, open_text
from .groups import Group, group_strides
from .result import Result
from .source import SourceSummary
from .table import StrideTable

# The settings accept no factor outside this. No estimate was ever that far off.
_PLAUSIBLE_FACTORS = (0.3, 3.0)
_SHORTEST_SHARE = 0.6  # Of a steady stride. The first from standing is a step and a half: 0.75.
_FEWEST_TO_CALIBRATE = 5
_ROWS_AT_ONCE = 1000


def on_known_belt(stride: Stride, settings: Settings) -> Stride:
    """The stride at the belt speed of its condition, if that is given and markers measure none."""
    belt_m_s = settings.belt_speeds_m_s.get(stride.condition)
    if not belt_m_s or stride.speed_basis == caveats.MARKERS:
        return stride
    length_m = belt_m_s * (stride.end_s - stride.start_s)
    return changed(stride, length_m=length_m, speed_m_s=belt_m_s, speed_basis=caveats.BELT)


def with_known_distances(
    path: Path, sources: Sequence[SourceSummary]
) -> tuple[StrideTable, list[SourceSummary]]:
    """Read a strides.csv, having first given each walk of known distance its true speed in it.

    Returns the strides, and the sources with a note on each such walk and on any calibration.
    """
    strides = StrideTable.read(path)
    lengths_m: dict[tuple[str, str], float] = {}
    notes: dict[str, list[str]] = {}
    for source in sources:
        distance_m = source.settings.get("distance_m")
        for group in _walks(strides, source) if distance_m else ():
            found_m, note = _share_out(group, strides, source, float(distance_m or 0))
            starts = (as_cell(start_s) for start_s in group.strides["start_s"])
            lengths_m |= zip(((as_cell(source.name), s) for s in starts), found_m, strict=False)
            notes.setdefault(source.name, []).append(note)
    if lengths_m:
        _rewrite(path, lengths_m)
        strides = StrideTable.read(path)
    for source in sources:
        if factor := _factor(strides, [source]):
            notes.setdefault(source.name, []).append(
                f"The true speed is known, and gives this person a speed factor of {factor:.2f}. "
                f"To calibrate their other walks, give --speed-factor {factor:.2f}."
            )
    return strides, [
        replace(each, notes=list(dict.fromkeys([*each.notes, *notes.get(each.name, ())])))
        for each in sources
    ]


def speed_factor(result: Result) -> float | None:
    """The `Settings.speed_factor` that a result gives for its walker: the true speed of an IMU's
    steady strides over their estimate. None unless a belt speed or a distance was known."""
    return _factor(result.strides, result.sources)


def _factor(strides: StrideTable, sources: Sequence[SourceSummary]) -> float | None:
    # In the global frame, "fore-aft" is not the walker's once they have turned.
    names = {each.name for each in sources if each.sensor == "imu" and each.frame != "global"}
    if not names:
        return None
    bases = strides["speed_basis"]
    known = strides.where((bases == caveats.BELT) | (bases == caveats.DISTANCE))
    # `described` leaves out a run-up, in which a belt is not yet at its speed.
    walks = [g.described for g in group_strides(known) if g.source in names and len(g.steady)]
    if sum(map(len, walks)) < _FEWEST_TO_CALIBRATE:
        return None
    true_m = sum(walk["length_m"].sum() for walk in walks)
    factor = float(true_m / sum(_estimates_m(walk).sum() for walk in walks))
    return factor if _is_plausible(factor) else None


def _walks(strides: StrideTable, source: SourceSummary) -> list[Group]:
    """Each named condition of a source, or all of it if it names none; but no pause."""
    own = strides.where((strides["source"] == source.name) & (strides["quality"] != "paused"))
    groups = group_strides(own)
    return [
        group
        for group in [each for each in groups if each.condition] or groups
        if caveats.DISTANCE not in group.strides["speed_basis"]  # An earlier result's.
    ]


def _share_out(
    group: Group, everything: StrideTable, source: SourceSummary, distance_m: float
) -> tuple[list[float], str]:
    """The strides' lengths, in proportion to their estimates, and a note; or why there are none."""
    strides = group.strides
    walk = f"“{group.condition}”" if group.condition else "this walk"
    unused = f"The distance of {distance_m:g} m is not used for {walk}:"
    if source.sensor != "imu":
        return [], f"{unused} markers measure their own."
    if caveats.BELT in strides["speed_basis"]:
        return [], f"{unused} the belt's speed is known."
    starts_s, ends_s, bouts = strides["start_s"], strides["end_s"], strides["bout"]
    if any(starts_s[0] <= end_s and start_s <= ends_s[-1] for start_s, end_s in source.gaps):
        return [], f"{unused} samples are missing, so the time walked is not known."
    between = (everything["start_s"] > starts_s[0]) & (everything["end_s"] < ends_s[-1])
    if (between & (everything["source"] == source.name)).sum() > len(strides) - 2 >= 0:
        return [], f"{unused} it was paused, or walked more than once."
    # Steps that were missed within a bout took their share of the way too.
    strides_s = float((ends_s - starts_s).sum())
    walked_s = strides_s + float(
        (starts_s[1:] - ends_s[:-1])[bouts[1:] == bouts[:-1]].clip(0).sum()
    )
    estimates_m, steady = _estimates_m(strides), strides["steady"]
    if steady.any():  # Starting and turning are uneven too, and would be taken for a severe limp.
        usual_m = np.median(estimates_m[steady])
        estimates_m[~steady] = estimates_m[~steady].clip(_SHORTEST_SHARE * usual_m, usual_m)
    factor = distance_m * strides_s / walked_s / estimates_m.sum()
    if not _is_plausible(factor):
        return [], (
            f"{unused} its {len(strides)} strides suggest about {distance_m / factor:.0f} m. Check "
            "the distance, and that the recording holds that walk and no other."
        )
    return (factor * estimates_m).tolist(), (
        f"The speed of {walk} comes from its distance: {distance_m:g} m in {walked_s:.1f} s of "
        f"walking, turns included, or {distance_m / walked_s:.2f} m/s."
    )


def _is_plausible(factor: float) -> bool:
    return _PLAUSIBLE_FACTORS[0] <= factor <= _PLAUSIBLE_FACTORS[1]


def _estimates_m(strides: StrideTable) -> Floats:
    parts = (
        strides.where(slice(at, at + _ROWS_AT_ONCE)) for at in range(0, len(strides), _ROWS_AT_ONCE)
    )
    return np.concatenate([[], *(estimated_length_m(part.amplitudes_m) for part in parts)])


def _rewrite(path: Path, lengths_m: dict[tuple[str, str], float]) -> None:
    """`lengths_m` is keyed by a row's `source` and `start_s` cells."""
    partial = path.with_name(f".{path.name}.partial")
    with open_text(path) as old, open_text(partial, "w") as new:
        rows = csv.DictReader(old)
        writer = csv.DictWriter(new, rows.fieldnames or ())
        writer.writeheader()
        for row in rows:
            if length_m := lengths_m.get((row["source"], row["start_s"])):
                speed_m_s = length_m / (float(row["end_s"]) - float(row["start_s"]))
                row["length_m"], row["speed_m_s"] = as_cell(length_m), as_cell(speed_m_s)
                row["speed_basis"] = caveats.DISTANCE
            writer.writerow(row)
    partial.replace(path)
