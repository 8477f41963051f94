import ast
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
from support import ROOT

from gaitstream.analysis import compiling
from gaitstream.streamer.kernel import in_kernels, scratch
from gaitstream.streamer.kernel_cache import keyed_files

FOLDERS = ("estimators", "analysis/strides", "analysis/strides/detection")


def test_compiled_code_is_kept_outside_the_package():
    """Left in it, it outlives `pip uninstall` and hides the editable install that follows."""
    code = (
        "from gaitstream.analysis.strides.series import smooth_rows as k; print(k.stats.cache_path)"
    )
    unset = ("NUMBA_CACHE_DIR", "NUMBA_CACHE_LOCATOR_CLASSES", "NUMBA_DISABLE_JIT")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    folder = Path(printed.strip())
    assert folder.is_dir()
    assert not folder.is_relative_to(ROOT / "analysis")


def copy_of_kernels(tmp_path):
    for name in ("analysis", "estimators", "streamer"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("*.pyc"))
    spec = importlib.util.spec_from_file_location(
        "copied", tmp_path / "streamer" / "kernel_cache.py"
    )
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    prepare = module._prepared.__wrapped__
    return lambda: [prepare(tmp_path / "cache", tmp_path / folder) for folder in FOLDERS]


def test_the_key_follows_the_files_that_kernels_use_and_no_others(tmp_path):
    cache_folder = copy_of_kernels(tmp_path)
    for name, used in (
        ("streamer/types.py", True),
        ("estimators/body_state.py", True),
        ("estimators/rotations.py", True),
        ("estimators/mounting.py", False),
        ("analysis/strides/series.py", True),
        ("analysis/strides/notes.py", False),
        ("analysis/pipeline.py", False),
    ):
        before = cache_folder()
        with (tmp_path / name).open("a") as file:
            file.write("EDITED = 1\n")
        assert (cache_folder() != before) == used, name


def test_every_constant_in_a_kernel_is_assigned_in_a_keyed_file():
    keyed = {path for folder in FOLDERS for path in keyed_files(ROOT / folder)}
    trees = [ast.parse(path.read_text("utf-8")) for path in keyed]
    assigned, used = set(), set()
    for statement in (each for tree in trees for each in tree.body):
        marks = {ast.unparse(each) for each in getattr(statement, "decorator_list", [])}
        for node in ast.walk(statement):
            name = getattr(node, "id", None) or getattr(node, "attr", "")
            if name.isupper() and isinstance(node.ctx, ast.Store):
                assigned.add(name)
            elif name.isupper() and len(name) > 1 and any("kernel" in each for each in marks):
                used.add(name)
    assert {"POINTS", "GRAVITY_M_S2"} <= used <= assigned


def test_a_new_cache_removes_all_older_ones_but_the_last(tmp_path):
    cache_folder, root = copy_of_kernels(tmp_path), tmp_path / "cache"
    names = ["kernels-0123abcd", "kernels-strides-0", "kernels-strides-1", "kernels-strides-2"]
    others = ["kernels-tables-1", "someone-elses"]
    for age, name in enumerate(others + names):
        (root / name).mkdir(parents=True)
        os.utime(root / name, (age, age))
    cache_folder()
    assert {path.name for path in root.iterdir()} == {"kernels-strides-2", *others}


def test_the_compiling_processes_make_all_that_an_analysis_calls():
    """Otherwise it would compile more, in silence, and hold up a session meanwhile."""
    code = """if True:
        import sys
        from gaitstream.analysis import compiling
        compiling.warm_up()
        assert all(map(compiling.is_cached, compiling.KERNELS))
        modules = [each for name, each in sys.modules.items() if name.startswith("gaitstream.")]
        modules = [each for each in modules if "readers" not in each.__name__]
        values = [each for module in modules for each in vars(module).values()]
        kernels = {each for each in values if type(each).__name__ == "CPUDispatcher"}
        assert kernels == set(compiling.KERNELS)
        for each in kernels:
            compiling.load(each)
            assert len(each.signatures) == 1, each
    """
    subprocess.run([sys.executable, "-c", code], check=True)


def test_scratch_arrays_start_as_zeros_and_do_not_overlap():
    @in_kernels
    def filled(value):
        table = scratch((3, 5))
        before = table[2, 4]
        for row in range(3):
            table[row, 4] = value + row
        return before + table[0, 4] + table[2, 4]

    @numba.njit
    def twice():
        own = scratch((4,), np.float32)
        own[3] = 0.5
        return filled(1.0) + filled(10.0) + own[3] + own[0]

    assert twice() == twice.py_func() == 26.5


def test_a_first_run_shows_its_progress_and_a_later_one_does_not_wait(tmp_path):
    code = """if True:
        from gaitstream.analysis import compiling
        wanted = [compiling.signals.integrate, compiling.series.smooth_rows]
        for _ in range(2):
            compiling._compile(wanted, print, lambda: print("meanwhile"))
            print([compiling.is_cached(each) for each in compiling.KERNELS].count(True))
    """
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    lines = printed.splitlines()
    assert lines[:2] == [f"{compiling.COMPILING} (0 %)", "meanwhile"]
    assert lines[-2:] == ["2", "2"]
