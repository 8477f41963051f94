"""Compiles the hot loops, once for each installation.

Left alone, they compile one after another on first use, and hold up every other thread meanwhile.
Processes of their own share the work between the computer's cores.
"""

import gc
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from ..estimators import imu, occlusion, point_motion, vqf
from ..streamer.kernel import load
from ..streamer.kernel_cache import is_cached
from .strides import measures, series, shape, trace, window
from .strides.detection import candidate, features, pattern, rhythm, scan, signals

COMPILING = "Compiling the analysis; only the first run does this"

_SCANNING = features.measure, rhythm.propose, rhythm.skip_stillness, scan.skip_unlikely
_MATCHING = pattern.read_pattern, pattern.nearest_match
_JUDGING = candidate.stride_log_odds, candidate.classify
# Kernels that call the same functions are one job, or each process would compile those.
# The longest come first, so that the processes end together.
_JOBS: tuple[tuple[Any, ...], ...] = (
    (*_SCANNING, *_MATCHING, *_JUDGING),
    (window.fill_window, trace.fill_trace),
    (vqf.track,),
    (measures.measure_steps,),
    (imu.level_rows, point_motion.fill_rows),
    (pattern.adapt,),
    (shape.turn_cycles,),
    (series.resample_into, series.smooth_rows),
    (occlusion.blank_frozen, occlusion.fill_holes),
    (signals.integrate,),
)
# A file of an IMU needs none of these, and one of markers compiles its three in a second.
_FOR_SESSIONS = (
    trace.fill_trace,
    point_motion.fill_rows,
    occlusion.blank_frozen,
    occlusion.fill_holes,
)
KERNELS = tuple(each for job in _JOBS for each in job)
_MOST_PROCESSES = 6
_RATE_HZ = 50.0


def compile_once(
    tell: Callable[[str], None] = lambda _: None, meanwhile: Callable[[], object] = lambda: None
) -> None:
    """Compile what files need, unless that has been done. What fails compiles on first use.

    `meanwhile` is called if there is a wait.
    """
    _compile([each for each in KERNELS if each not in _FOR_SESSIONS], tell, meanwhile)


def warm_up() -> None:
    """Run every hot loop once, so that a live session does not stall on its first stride."""
    from ..recordings.walker import Leg, Walker
    from .pipeline import Pipeline

    _compile(list(KERNELS), lambda _: None, lambda: None)
    walker = Walker([Leg(8)], rate_hz=_RATE_HZ)
    for recording in (walker.imu(), walker.markers()):
        pipeline = Pipeline(recording.spec, live=True)
        for chunk in recording.chunks():
            pipeline.process(chunk)
        pipeline.finish()


def _compile(
    kernels: list[Any], tell: Callable[[str], None], meanwhile: Callable[[], object]
) -> None:
    if not (wanted := [each for each in kernels if not is_cached(each)]):
        return
    tell(f"{COMPILING} (0 %)")
    with suppress(OSError), tempfile.TemporaryDirectory() as claims, ExitStack() as stack:
        command = [sys.executable, "-P", "-m", __name__, claims, *(k.__name__ for k in wanted)]
        quiet, told = subprocess.DEVNULL, 0
        running = [
            stack.enter_context(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
            for _ in range(min(len(wanted), _core_count(), _MOST_PROCESSES))
        ]
        # On Ctrl-C, say, they are not waited for.
        stack.callback(lambda: [process.kill() for process in running])
        meanwhile()
        while running := [process for process in running if process.poll() is None]:
            if (ready := sum(map(is_cached, wanted))) > told:
                tell(f"{COMPILING} ({100 * ready // (len(wanted) + 1)} %)")
                told = ready
            with suppress(subprocess.TimeoutExpired):
                running[0].wait(0.3)


def _core_count() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def _take_jobs(claims: Path, names: list[str]) -> None:
    """Compile the named kernels of each job that no other process has claimed."""
    for index, job in enumerate(_JOBS):
        with suppress(FileExistsError):
            (claims / str(index)).mkdir()
            for each in job:
                if each.__name__ in names:
                    load(each)


if __name__ == "__main__":
    gc.disable()  # it would take a fifth of the time
    _take_jobs(Path(sys.argv[1]), sys.argv[2:])
    os._exit(0)  # and so would freeing everything
