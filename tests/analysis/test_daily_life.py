"""Wear, local days and the summaries of weeks. Every walker here is simulated."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from batch_support import table
from hypothesis import given, settings
from hypothesis import strategies as st
from results_support import made_result, made_strides

from gaitstream.analysis import Pipeline, Settings, analyze_cohort
from gaitstream.analysis.results.bouts import Diary
from gaitstream.analysis.results.daily_life import daily_life, weeks
from gaitstream.analysis.results.source import SourceSummary
from gaitstream.analysis.results.spool import SpooledColumns
from gaitstream.analysis.results.table import StrideTable
from gaitstream.analysis.workflows.read_ahead import read_ahead
from gaitstream.estimators.wear import WearLog
from gaitstream.recordings import open_recording
from gaitstream.recordings.walker import Gait, Leg, Walker, write_csv
from gaitstream.streamer import Channel, Chunk, GaitstreamError, InputOptions, StreamSpec
from gaitstream.streamer.types import ImuBlock

HOUR_S, G = 3600, 9.80665


def diary(strides=(), **about):
    source = SourceSummary(**{"name": "imu", "sensor": "imu", "non_wear": []} | about)
    return Diary(source, StrideTable.from_strides(strides), [])


def bouts_of(*plan):
    """Each of the plan is (start_s, seconds, fields of its strides)."""
    (one,) = made_strides(1)
    return [
        replace(one, bout=bout, start_s=start_s + second, end_s=start_s + second + 1, **fields)
        for bout, (start_s, seconds, fields) in enumerate(plan, 1)
        for second in range(seconds)
    ]


def at_rest(minutes, *, shifts_every_min=0, rate_hz=20):
    """A sensor with 10 mg of noise. A person at rest shifts by a few degrees now and then."""
    count = minutes * 60 * rate_hz
    acc = np.random.default_rng(minutes).normal((0, 0, G), 0.01 * G, (count, 3))
    if shifts_every_min:
        acc[:, :2] += 0.1 * G * (np.arange(count) // (shifts_every_min * 60 * rate_hz) % 2)[:, None]
    return acc


def non_wear_min(acc, cuts=(), rate_hz=20):
    log = WearLog()
    for rows in np.split(np.arange(len(acc)), cuts):
        log.process(ImuBlock(rows / rate_hz, rate_hz, rows[0] == 0, acc[rows]))
    log.finish()
    return np.round(np.array(log.non_wear) / 60, 2).tolist()


@settings(max_examples=5)
@given(st.lists(st.integers(1, 299_000), unique=True, max_size=8).map(sorted))
def test_an_hour_on_a_table_is_not_worn_and_a_rest_is_however_it_is_chunked(cuts):
    resting, tilted = at_rest(90, shifts_every_min=20), at_rest(70)[:, ::-1]
    acc = np.vstack([resting, tilted, at_rest(40), at_rest(50)[:, [0, 2, 1]]])
    assert non_wear_min(acc, cuts) == [[90, 160]]


def test_a_sensor_that_was_never_worn_has_no_wear_to_its_last_sample():
    assert non_wear_min(at_rest(62)[:-600]) == [[0, 61.5]]


def test_an_hour_of_real_daily_activities_is_worn(corpus):
    recording = open_recording(corpus / "imu/daily/accelerometer-only.csv")
    pipeline = Pipeline(recording.spec)
    chunks = list(recording.chunks())
    length_s = chunks[-1].times_s[-1] - chunks[0].times_s[0] + 1 / 100
    for repeat in range(int(np.ceil(3700 / length_s))):
        for chunk in chunks:
            pipeline.process(Chunk(chunk.times_s + repeat * length_s, chunk.values))
    pipeline.finish()
    assert pipeline.state.elapsed_s > HOUR_S
    assert not pipeline.state.non_wear


def test_thousands_of_gaps_are_all_taken_from_their_own_days():
    pipeline = Pipeline(StreamSpec("imu", tuple(Channel(f"acc_{a}", "m/s^2") for a in "xyz"), 20))
    acc = at_rest(1)[:80]
    for start_s in range(0, 1200 * 40, 40):
        pipeline.process(Chunk(start_s + np.arange(80) / 20, acc))
    pipeline.finish()
    about = {"started_at": "2026-03-02T20:00:00"}
    source = SourceSummary.of("imu", pipeline.state, Settings(), InputOptions(), **about)
    assert source.gap_count == 1199 > len(source.gaps) > len(source.missing)
    recorded_s = Diary(source, StrideTable.from_strides([]), []).days()["recorded_s"]
    np.testing.assert_allclose(recorded_s, [360 * 4, 840 * 4], atol=4)


def test_a_day_is_valid_by_its_wear_in_waking_hours():
    off_h = [(0, 9), (24 + 11, 24 + 15), (48, 72)]
    about = {
        "started_at": "2026-03-02T00:00:00",
        "duration_s": 72 * HOUR_S,
        "non_wear": (HOUR_S * np.array(off_h)).tolist(),
        "missing": [[HOUR_S, 2 * HOUR_S, HOUR_S]],
    }
    days = diary(**about).days()
    assert (days["recorded_s"] / HOUR_S).tolist() == [23, 24, 24]
    assert (days["worn_s"] / HOUR_S).tolist() == [15, 20, 0]
    assert (days["worn_waking_s"] / HOUR_S).tolist() == [13, 11, 0]
    assert days["valid"].tolist() == [1, 0, 0]
    assert diary(**about, settings={"valid_day_h": 10}).days()["valid"].tolist() == [1, 1, 0]
    unjudged = diary(**about | {"non_wear": None})
    assert np.isnan(unjudged.days()["valid"]).all()
    assert daily_life(unjudged)["valid_days"] is None


@pytest.mark.parametrize(
    ("started_at", "about", "hours", "bout_at"),
    [
        ("2026-03-28T12:00:00", {}, [12, 24, 12], "03-29T23:30"),
        ("2026-03-28T12:00:00", {"timezone": "Europe/Berlin"}, [12, 23, 13], "03-30T00:30"),
        ("2026-10-24T12:00:00", {"timezone": "Europe/Berlin"}, [12, 25, 11], "10-25T22:30"),
        ("2026-03-28T12:00:00+09:00", {}, [12, 24, 12], "03-29T23:30"),
        (
            "2026-03-07T17:00:00+00:00",
            {"timezone": "Asia/Tokyo", "settings": {"timezone": "America/New_York"}},
            [12, 23, 13],
            "03-09T00:30",
        ),
        # The device's clock sprang forward by itself, so its stamps lack an hour.
        (
            "2026-03-28T12:00:00",
            {"timezone": "Europe/Berlin", "missing": [[14 * HOUR_S, 15 * HOUR_S, HOUR_S]]},
            [12, 23, 12],
            "03-29T23:30",
        ),
    ],
)
def test_days_follow_the_local_clock(started_at, about, hours, bout_at):
    strides = bouts_of((35.5 * HOUR_S, 20, {}))
    own = diary(strides, started_at=started_at, duration_s=48 * HOUR_S, **about)
    days = own.days()
    assert (days["recorded_s"] / HOUR_S).tolist() == hours
    assert own.bouts()["started_at"][0] == f"2026-{bout_at}:00"
    assert days["date"][days["steps"] == 40].tolist() == [f"2026-{bout_at[:5]}"]
    assert daily_life(own)[f"s_vl_hour_{bout_at[6:8]}"] == pytest.approx(strides[0].s_vl)


def test_an_unknown_time_zone_is_refused():
    for name in ("Berlin", "../etc", "Europe"):
        with pytest.raises(GaitstreamError, match="Europe/Berlin"):
            Settings(timezone=name)


def test_bouts_are_summed_by_length_and_other_activities_apart():
    slow, brisk = (
        {"cadence_steps_min": 85.0, "s_vl": 0.5},
        {"cadence_steps_min": 115.0, "s_vl": 0.9},
    )
    strides = bouts_of(
        (0, 8, slow),
        (100, 30, slow),
        (200, 40, slow),
        (300, 80, brisk),
        (400, 50, {"activity": "other", "steady": False}),
        (500, 12, {"activity": "stairs", "steady": False}),
    )
    own = diary(strides, duration_s=24 * HOUR_S)
    day = {name: column[0] for name, column in own.days().items()}
    assert [day[f"wb_{kind}_bouts"] for kind in ("all", "10_30", "30", "60")] == [4, 1, 2, 1]
    assert [day[f"wb_{kind}_steps"] for kind in ("all", "10_30", "30", "60")] == [316, 60, 240, 160]
    assert [day[f"{name}_s"] for name in ("walking", "stairs", "running", "other")] == [
        158,
        12,
        0,
        50,
    ]
    assert day["wb_30_cadence_steps_min"] == pytest.approx(100)
    assert day["wb_30_s_vl"] == pytest.approx((40 * 0.5 + 80 * 0.9) / 120)
    assert np.isnan(day["wb_30_speed_m_s"])
    summary = daily_life(own)
    by_length = [summary[f"s_vl_bout_{key}"] for key in ("under_10", "10_30", "30_60", "over_60")]
    np.testing.assert_allclose(by_length, [np.nan, 0.5, 0.5, 0.9])
    assert summary["s_vl_cadence_80_90"] == pytest.approx(0.5)
    assert summary["s_vl_cadence_110_120"] == pytest.approx(0.9)
    assert "s_vl_hour_00" not in summary


def test_a_week_is_the_mean_of_its_valid_days(tmp_path):
    seconds = [99, 20, 40, 99, 60, 20, 40, 60, 30]
    strides = bouts_of(
        *((24 * HOUR_S * day + 600, length, {}) for day, length in enumerate(seconds))
    )
    about = {
        "started_at": "2026-03-01T15:00:00",
        "duration_s": (8 * 24 + 8) * HOUR_S,
        "non_wear": [[(9 + 48 + 7) * HOUR_S, (9 + 48 + 12) * HOUR_S]],
    }
    (own,) = made_result(tmp_path, strides, **about).diaries()
    first, second = table(tmp_path / "weeks.csv")
    assert [first[key] for key in ("date", "valid_days", "enough_days")] == ["2026-03-02", "6", "1"]
    assert float(first["wb_all_steps"]) == 80
    assert [second[key] for key in ("valid_days", "enough_days", "wb_all_steps")] == [
        "1",
        "0",
        "60",
    ]
    assert weeks(own.days())["days"].tolist() == [7, 1]


def test_the_study_table_gives_each_person_s_leg_length(tmp_path):
    write_csv(Walker([Leg(45, Gait(speed_m_s=1.0))]).imu(), tmp_path / "a.csv")
    (tmp_path / "b.csv").write_bytes((tmp_path / "a.csv").read_bytes())
    rows = ["subject,condition,path,leg_length_m", "a,week,a.csv,0.7", "b,week,b.csv,1.0"]
    (tmp_path / "people.csv").write_text("\n".join(rows))
    assert not analyze_cohort(tmp_path / "people.csv", tmp_path / "out", reports=False).failures
    short, tall = table(tmp_path / "out" / "cohort.csv")
    assert (short["leg_length_m"], tall["leg_length_m"]) == ("0.7", "1")
    assert float(tall["wb_30_speed_m_s"]) > 1.05 * float(short["wb_30_speed_m_s"])
    assert (short["valid_days"], short["wb_all_steps"]) == ("0", "")
    assert float(short["s_vl_bout_30_60"]) == pytest.approx(float(short["s_vl"]))


@given(st.lists(st.lists(st.tuples(st.text(max_size=2), st.floats(), st.booleans())), max_size=4))
def test_spooled_columns_give_back_what_they_were_given(pieces):
    kinds = {"text": object, "number": float, "flag": bool}
    rows = [row for piece in pieces for row in piece]
    columns = SpooledColumns(kinds, len(rows) + 3)
    for piece in pieces:
        columns.append({name: [row[place] for row in piece] for place, name in enumerate(kinds)})
    for copy in (columns, pickle.loads(pickle.dumps(columns))):
        for place, (name, kind) in enumerate(kinds.items()):
            assert copy[name].dtype == kind
            np.testing.assert_array_equal(copy[name], np.array([row[place] for row in rows], kind))


def test_reading_ahead_keeps_the_order_of_chunks_and_errors():
    def chunks():
        yield from "abc"
        raise GaitstreamError("damaged")

    taken = []
    with pytest.raises(GaitstreamError, match="damaged"), read_ahead(chunks()) as ahead:
        taken.extend(ahead)
    assert taken == ["a", "b", "c"]
