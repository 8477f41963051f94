"""A recording of days: wear, walking by day and by bout length, and where symmetry is lowest."""

from collections.abc import Mapping
from datetime import date
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..measures import MEASURES
from ..results.bouts import CLASS_PACE, NOT_WALKING, WAKING_HOURS, Columns, Diary
from ..results.calendar import HOUR_S
from ..results.daily_life import (
    LEAST_STRIDES,
    LEAST_VALID_DAYS,
    Profile,
    mean_day,
    symmetry_profiles,
    weeks,
)
from ..strides.caveats import caveat, usual_basis
from .drawing import FAINT, GREY, MARK, colour, panels, say_empty
from .page import Block, Cell, Chart, Finding, Table, Text
from .words import UNKNOWN, count, duration, is_known, number

_SLOTS_AN_HOUR = 6
_MOST_DAYS_DRAWN = 31
_CLASS_NAMES = {
    "wb_all": "All",
    "wb_10_30": "10 to 30 s",
    "wb_30": "Over 30 s",
    "wb_60": "Over 60 s",
}
_PROFILE_TITLES = {
    "bout": "Bout length (s)",
    "hour": "Hour of the day",
    "cadence": "Cadence (steps/min)",
}


def describe_days(diary: Diary) -> Finding:
    """The first thing said of a long recording."""
    days = diary.days()
    day, points = mean_day(days), []
    walked = duration(float(days["walking_s"].sum()))
    recorded = duration(diary.source.duration_s - diary.source.gap_s)
    if is_known(worn_s := float(days["worn_s"].sum())):
        points.append(
            f"The sensor was worn for {duration(worn_s)}. {day['valid_days']} of "
            f"{count(day['days'], 'day')} had enough wear to count."
        )
    if day["valid_days"]:
        points.append(
            f"A valid day has {number(day['wb_all_steps'], 0)} steps and "
            f"{duration(day['wb_all_walking_s'])} of level walking, on average. Single steps and "
            "shuffling are not counted."
        )
        if not day["enough_days"]:
            points.append(f"With under {LEAST_VALID_DAYS} valid days, that may not be a usual day.")
    if len(lengths_s := diary.bout_lengths_s[diary.bout_lengths_s > 0]):
        points.append(
            f"The median of {count(len(lengths_s), 'bout')} took "
            f"{duration(float(np.median(lengths_s)))}, and the longest "
            f"{duration(float(lengths_s.max()))}."
        )
    if diary.source.only_utc:
        points.append(
            "The file's times are in UTC, and so are these days and hours. For local ones, give "
            "--timezone."
        )
    return Finding(
        f"Walking in {diary.source.name}",
        f"{walked} of walking in {recorded} of recording.",
        points,
    )


def day_blocks(diary: Diary, place: int) -> list[Block]:
    days = diary.days()
    names = [
        f"{date.fromisoformat(iso):%a %d %b}" if iso else f"Day {day}"
        for day, iso in zip(days["day"], days["date"], strict=True)
    ]
    return [
        _timeline(diary, names, place),
        _days_table(diary, days, names, place),
        *(_classes_table(diary, days, place) if days["bouts"].any() else ()),
        *_weeks_table(days, names, place),
        *_symmetry(diary, place),
    ]


def _timeline(diary: Diary, names: list[str], place: int) -> Chart:
    zone = diary.source.zone
    if not diary.calendar.dated:
        hours = "The recording has no date, so each day is 24 hours from its first sample."
    elif zone:
        hours = f"Hours are local time, {zone}."
    else:
        hours = "Hours are on the device's clock, with no change for daylight saving."
    drawn = names[:_MOST_DAYS_DRAWN]
    first = f" The first {len(drawn)} days." if len(drawn) < len(names) else ""
    return Chart(
        f"timeline-{place}",
        f"Level walking in each {60 // _SLOTS_AN_HOUR} minutes; a bar as high as its row is "
        f"unbroken walking. {hours}{first}",
        partial(_draw_days, diary, drawn),
        0.9 + min(0.36 * len(drawn), 7),
    )


def _draw_days(diary: Diary, names: list[str], figure: Figure) -> None:
    (panel,) = panels(figure, 1, 1, left_in=0.85)
    source, calendar, strides = diary.source, diary.calendar, diary.strides.where(diary.walking)
    edges_h = np.arange(24 * _SLOTS_AN_HOUR * len(names) + 1) / _SLOTS_AN_HOUR
    lengths_h = (strides["end_s"] - strides["start_s"]) / HOUR_S
    walked_h, _ = np.histogram(calendar.wall_hours(strides["start_s"]), edges_h, weights=lengths_h)
    shares = np.minimum(walked_h * _SLOTS_AN_HOUR, 1).reshape(len(names), -1)
    gaps_s = [
        (span[0], span[1])
        for span in source.missing_spans
        if span[2] >= max(60, (span[1] - span[0]) / 2)
    ]
    shaded = {
        "Not worn": (MARK, source.non_wear or []),
        "Not recorded": (FAINT, [(-np.inf, 0), *gaps_s, (source.duration_s, np.inf)]),
    }
    for row, share in enumerate(shares):
        for ink, spans_s in shaded.values():
            spans = np.clip(calendar.wall_hours(np.reshape(spans_s, (-1, 2))) - 24 * row, 0, 24)
            bars = [(start, end - start) for start, end in spans if end > start]
            panel.broken_barh(bars, (-row, 0.9), color=ink, linewidth=0)
        hours = edges_h[: len(share) + 1]
        panel.stairs(0.9 * share - row, hours, baseline=-row, fill=True, color=colour(0))
        panel.axhline(-row, color=GREY, linewidth=0.4)
    inks = {"Walking": colour(0)} | {name: ink for name, (ink, _) in shaded.items()}
    patches = [Patch(color=ink, label=name) for name, ink in inks.items()]
    figure.legend(handles=patches, loc="upper center", ncols=len(inks), borderaxespad=0.1)
    panel.set(xlim=(0, 24), xticks=range(0, 25, 3), ylim=(1 - len(names), 1))
    panel.set_xlabel("Hour of the day" if calendar.dated else "Hours from the row's start")
    panel.set_yticks(0.4 - np.arange(len(names)), names)
    panel.tick_params(axis="y", length=0)


def _days_table(diary: Diary, days: Columns, names: list[str], place: int) -> Table:
    activities = ["walking", *(name for name in NOT_WALKING if days[f"{name}_s"].any())]
    columns: dict[str, list[Cell]] = {
        "Day": [*names],
        "Recorded (h)": [number(value / HOUR_S, 1) for value in days["recorded_s"]],
        "Worn (h)": [number(value / HOUR_S, 1) for value in days["worn_s"]],
        "Valid": [{1: "yes", 0: "no"}.get(value, UNKNOWN) for value in days["valid"]],
        "Steps": days["steps"].tolist(),
        **{
            f"{name.capitalize()} (min)": [number(value / 60, 0) for value in days[f"{name}_s"]]
            for name in activities
        },
        "Bouts": days["bouts"].tolist(),
        **{
            MEASURES[name].brief: [number(value, MEASURES[name].digits) for value in days[name]]
            for name in ("s_vl", "cadence_steps_min")
        },
    }
    when = " between {:02}:00 and {:02}:00".format(*WAKING_HOURS) if diary.calendar.dated else ""
    caption = (
        f"A day is valid if the sensor was worn for {diary.valid_day_h:g} hours{when}. It counts "
        "as not worn while it lies still for an hour or more, which sound sleep can also cause. "
        "Means are over steady strides. days.csv has more columns."
    )
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(f"days-{place}", caption, list(columns), rows)


def _classes_table(diary: Diary, days: Columns, place: int) -> list[Block]:
    day = mean_day(days)
    means = [name for name in (*CLASS_PACE, "s_vl", "limp_mm") if is_known(day[f"wb_all_{name}"])]
    rows: list[list[Cell]] = [
        [name, *_amounts(day, kind), *(_mean(day, kind, measure) for measure in means)]
        for kind, name in _CLASS_NAMES.items()
    ]
    header = ["Bout length", "Bouts", "Steps", "Walking (min)", *(MEASURES[m].brief for m in means)]
    caption = (
        f"The mean of {count(day['valid_days'], 'valid day')}, in Mobilise-D's classes of bouts."
        if day["valid_days"]
        else "Mobilise-D's classes of bouts. No day was valid, so there are no amounts a day, and "
        "the means are over all days."
    )
    basis = usual_basis(diary.strides["speed_basis"][diary.walking])
    speed = caveat("speed_m_s", diary.source.sensor, basis) if "speed_m_s" in means else None
    return [
        Table(f"bouts-{place}", caption, header, rows),
        *([Text(speed.sentence)] if speed else []),
    ]


def _weeks_table(days: Columns, names: list[str], place: int) -> list[Block]:
    columns = weeks(days)
    rows: list[list[Cell]] = []
    for values in zip(*columns.values(), strict=True):
        week = dict(zip(columns, values, strict=True))
        means = (_mean(week, "wb_30", name) for name in ("cadence_steps_min", "s_vl"))
        first = names[week["first_day"] - 1]
        rows.append([first, week["valid_days"], *_amounts(week, "wb_all"), *means])
    header = ["Week from", "Valid days", "Bouts", "Steps", "Walking (min)", "Steps/min", "S_VL"]
    caption = (
        "The mean valid day of each week. Cadence and S_VL are those of bouts over 30 s. A week "
        f"needs {LEAST_VALID_DAYS} valid days to be compared. weeks.csv has more columns."
    )
    several = np.count_nonzero(columns["valid_days"]) > 1
    return [Table(f"weeks-{place}", caption, header, rows)] if several else []


def _amounts(day: Mapping[str, Any], kind: str) -> list[str]:
    bouts, steps, walking_s = (day[f"{kind}_{name}"] for name in ("bouts", "steps", "walking_s"))
    return [number(bouts, 1), number(steps, 0), number(walking_s / 60, 1)]


def _mean(day: Mapping[str, Any], kind: str, name: str) -> str:
    return number(day[f"{kind}_{name}"], MEASURES[name].digits)


def _symmetry(diary: Diary, place: int) -> list[Block]:
    profiles = symmetry_profiles(diary)
    if np.isnan(profiles["bout"].s_vl).all():
        return []
    caption = (
        "Vertical symmetry by bout length, by hour and against cadence: the mean, and the middle "
        f"half of the steady strides, where there are {LEAST_STRIDES} or more. It falls with "
        "slower walking in healthy people too, so read the last panel beside the others."
    )
    rows: list[list[Cell]] = [
        [name, label, int(strides), float(s_vl), *map(float, quartiles), float(cadence)]
        for name, each in profiles.items()
        for label, strides, s_vl, quartiles, cadence in zip(
            each.keys, each.strides, each.s_vl, each.quartiles, each.cadence_steps_min, strict=True
        )
    ]
    header = ["by", "bin", "steady_strides", "s_vl", "s_vl_p25", "s_vl_p75", "cadence_steps_min"]
    return [
        Chart(f"symmetry-{place}", caption, partial(_draw_profiles, profiles), 2.3),
        Table(f"symmetry-{place}", "The numbers behind this figure.", header, rows, most_rows=0),
    ]


def _draw_profiles(profiles: Mapping[str, Profile], figure: Figure) -> None:
    grid = panels(figure, 1, len(profiles), across_in=0.25, sharey=True)
    for panel, (name, profile) in zip(grid, profiles.items(), strict=True):
        if np.isnan(profile.s_vl).all():
            say_empty(panel, "Too few strides")
            continue
        places = np.arange(len(profile.keys)) + 0.5
        panel.vlines(places, *profile.quartiles.T, color=colour(0), alpha=0.3, linewidth=4)
        panel.plot(places, profile.s_vl, "o", color=colour(0), markersize=3)
        every = -(-len(profile.edges) // 4)
        edges = profile.edges[every - 1 :: every] if name == "hour" else profile.edges[::every]
        panel.set_xticks([profile.edges.index(edge) + 1 for edge in edges], map(str, edges))
        panel.set(xlim=(0, len(places)), ylim=(0, 1), xlabel=_PROFILE_TITLES[name])
    grid[0].set_ylabel(MEASURES["s_vl"].label)
