"""Programs written against a release keep working, and what it stored opens whole.

Each was stored from the simulated walker: release-1 by commit 10e8f73, and release-2 by version
0.2.0. Never make one again.
"""

import csv
import json
import shutil
import tarfile
import tomllib
from contextlib import chdir
from importlib import import_module
from pathlib import Path

import contract_support as now
import numpy as np
import pytest

from gaitstream.analysis import (
    Settings,
    StrideMeans,
    analyze,
    analyze_cohort,
    compare,
    export,
    load_result,
)
from gaitstream.analysis.session import read_plan
from gaitstream.streamer import GaitstreamError

RELEASES = sorted(Path(__file__).parent.glob("release-*"))
# The released default set targets that patients never or always met. A given value works as it did.
NEW_DEFAULTS = {"analysis.session.FeedbackSettings.improvement": "None"}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def stored(release, tmp_path):
    with tarfile.open(release / "stored.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    with chdir(tmp_path):
        yield tmp_path


def read_json(path):
    return json.loads(Path(path).read_bytes())


def read_rows(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def keys_of(content, path=()):
    """Every path of keys in a JSON value. The items of a list share one path."""
    if isinstance(content, dict):
        return {path}.union(*(keys_of(value, (*path, key)) for key, value in content.items()))
    items = content if isinstance(content, list) else ()
    return {path}.union(*(keys_of(item, path) for item in items))


def assert_same_columns_and_keys(old, new):
    """What programs read from each file of a folder is still there."""
    for path in Path(old).glob("*.csv"):
        before, after = (
            each.read_text("utf-8").split("\n")[0].split(",") for each in (path, new / path.name)
        )
        assert set(before) <= set(after), path.name
        # The columns that only markers have come last, in places that depend on the source.
        fixed = before.index("phase_vl_10_rad") + 1 if path.name == "strides.csv" else len(before)
        assert after[:fixed] == before[:fixed], path.name
    for name in {"summary.json", "comparison.json"} & {path.name for path in Path(old).iterdir()}:
        assert not keys_of(read_json(Path(old, name))) - keys_of(read_json(new / name)), name


def test_public_names_take_the_same_arguments(release):
    names = now.public_names()
    for name, before in read_json(release / "names.json").items():
        after = names[name]
        if before is None:
            continue
        positional = [each[0] for each in before if each[1] in POSITIONAL]
        assert [each[0] for each in after if each[1] in POSITIONAL][: len(positional)] == positional
        defaults = {each[0]: each[2] for each in after}
        for parameter, _, default in before:
            default = NEW_DEFAULTS.get(f"{name}.{parameter}", default)
            assert defaults.pop(parameter) == default or not default, f"{name}: {parameter}"
        assert all(defaults.values()), f"{name} needs a new argument"


def test_commands_take_the_same_flags(release):
    commands = now.command_flags()
    for command, flags in read_json(release / "flags.json").items():
        for flag, after in commands[command].items():
            assert not after["required"] or flags[flag]["required"], f"{command} {flag}"
        for flag, before in flags.items():
            after = commands[command][flag]
            assert after["switch"] == before["switch"], f"{command} {flag}"
            assert set(before["choices"]) <= set(after["choices"] or before["choices"])


def test_published_channels_keep_their_places_and_units(release):
    streams = now.published_channels()
    for name, before in read_json(release / "channels.json").items():
        assert streams[name][: len(before)] == before


def test_every_key_of_a_session_file_is_read(release):
    written = tomllib.loads((release / "session.toml").read_text())
    plan = read_plan(str(release / "session.toml"))
    assert Path(plan.mqtt_ca) == release / written.pop("mqtt_ca")

    def assert_holds(table, *owners):
        for key, value in table.items():
            read = next(getattr(owner, key) for owner in owners if hasattr(owner, key))
            assert read == (tuple(value) if isinstance(value, list) else value), key

    for table, source in zip(written.pop("source"), plan.sources, strict=True):
        assert_holds(table, source, source.options)
    assert_holds(written.pop("settings"), plan.settings)
    assert_holds(written.pop("feedback"), plan.feedback)
    assert_holds(written.pop("words", {}), plan.words)
    if protocol := written.pop("protocol", None):
        for table, phase in zip(protocol.pop("phase"), plan.protocol.phases, strict=True):
            assert_holds(table, phase)
        assert_holds(protocol, plan.protocol)
    assert_holds(written, plan)


@pytest.mark.parametrize("pattern", ["result", "session", "batch/results/*"])
def test_a_stored_result_opens_whole(stored, pattern):
    (folder,) = stored.glob(pattern)
    result, rows = load_result(folder), read_rows(folder / "strides.csv")
    assert len(result.strides) == len(rows) > 5
    for name in rows[0]:
        column, cells = result.strides[name], [row[name] for row in rows]
        expected = cells if column.dtype == object else [float(cell or "nan") for cell in cells]
        np.testing.assert_array_equal(column, expected, name)
    summary = read_json(folder / "summary.json")
    for source, written in zip(result.sources, summary["sources"], strict=True):
        assert {key: getattr(source, key) for key in written} == written
    assert {key: result.session[key] for key in summary["session"]} == summary["session"]
    assert (result.comparison is None) == (folder.parent.name == "results")


def test_stored_results_can_be_compared_and_exported(stored):
    compared = compare("session", "compared")
    assert len(compared.strides) == len(read_rows("session/strides.csv"))
    assert [pair["verdict"] for pair in compared.comparison["comparisons"]] == ["different"]
    export("session", "exported", format="bids")
    assert any(Path("exported").rglob("*_motion.tsv"))


def test_a_stored_session_is_analysed_again_in_place(stored):
    shutil.copytree("session", "before")
    before, again = load_result("before"), analyze("session", "session")
    for name in ("raw.xdf", "session.json", "events.jsonl"):
        assert Path("session", name).read_bytes() == Path("before", name).read_bytes()
    assert again.conditions == before.conditions == ["baseline", "feedback"]
    assert len(again.strides) == pytest.approx(len(before.strides), abs=2)
    assert np.median(again.strides["speed_m_s"]) == pytest.approx(0.8, abs=0.01)
    for key in ("subject", "details", "notes", "started_at"):
        assert again.session[key] == before.session[key]
    assert_same_columns_and_keys("before", stored / "session")


def test_a_new_result_has_the_released_columns_and_keys(stored):
    paths = sorted(Path("recordings").iterdir())
    analyze(paths, "again", settings=Settings(leg_length_m=0.9))
    assert_same_columns_and_keys("result", stored / "again")
    sources = read_json("again/summary.json")["sources"]
    assert all("waiting" not in source["activity"] for source in sources)


def test_a_stored_batch_goes_on(stored):
    shutil.copytree("batch", "before")
    assert not analyze_cohort("study.csv", "batch", reports=False).failures
    (before,), (after,) = read_rows("before/cohort.csv"), read_rows("batch/cohort.csv")
    assert before.keys() <= after.keys()
    assert all(after[key] == before[key] for key in ("subject", "condition", "path", "result"))
    assert read_rows("batch/study.csv")[0].items() >= read_rows("before/study.csv")[0].items()


@pytest.mark.parametrize("name", now.MODULES)
def test_dir_lists_the_public_names(name):
    module = import_module(f"gaitstream.{name}")
    assert set(module.__all__) <= set(dir(module))


@pytest.mark.parametrize(
    "name",
    [
        "analysis.Settings",
        "analysis.CompareOptions",
        "analysis.session.FeedbackSettings",
        "analysis.session.SessionPlan",
        "analysis.session.SourcePlan",
        "recordings.ReadOptions",
        "streamer.InputOptions",
    ],
)
def test_a_misspelt_setting_is_named(name):
    module, _, kind = name.rpartition(".")
    with pytest.raises(GaitstreamError, match="no setting 'leg_lenght'"):
        getattr(import_module(f"gaitstream.{module}"), kind)(leg_lenght=0.9)


def test_bad_settings_raise_the_one_error(stored):
    with pytest.raises(GaitstreamError, match="Did you mean leg_length_m"):
        analyze("recordings/imu.csv", "out", settings={"leg_length": 0.9})
    with pytest.raises(GaitstreamError, match="Give a number"):
        Settings(leg_length_m="0.9")
    with pytest.raises(GaitstreamError):
        StrideMeans(0)


def test_names_may_come_as_one_text():
    assert Settings(pelvis_markers="P1, P2,P3").pelvis_markers == ("P1", "P2", "P3")
