"""Where compiled kernels are kept, and for how long they hold."""

import os
import re
import shutil
import sys
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_DEFINES_KERNELS = re.compile(rb"^@(\w*kernels?)\b", re.MULTILINE)
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_CONSTANT = re.compile(r"\b[A-Z][A-Z\d_]*\b")


def cache_folder(source_folder: Path, root: str) -> Path:
    """For the kernels of one folder. `root` is the user's choice, or empty."""
    return _prepared(Path(root or _cache_root()), source_folder)


def is_cached(function: Any) -> bool:
    """Whether a kernel has been compiled to disk, or needs no compiling."""
    if not hasattr(function, "stats"):  # NUMBA_DISABLE_JIT is set
        return True
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    return any(Path(function.stats.cache_path).glob(f"*.{function.__name__}-*.{python}*.nbc"))


@cache
def _cache_root() -> Path:
    """Not in the package: pip would leave it there, where it hides a later editable install."""
    root = Path(sys.prefix, "var", "cache", "gaitstream")
    probe = root / f"probe-{os.getpid()}"  # on Windows, only trying shows whether it can be written
    try:
        probe.mkdir(parents=True, exist_ok=True)
        probe.rmdir()
    except OSError:
        return Path(os.path.expanduser("~/.cache/gaitstream"))  # noqa: PTH111 (Path's can raise)
    return root


def _defines_kernels(path: Path) -> bool:
    return bool(_DEFINES_KERNELS.search(path.read_bytes()))


def keyed_files(folder: Path) -> list[Path]:
    """The files that the kernels in a folder are built from.

    They are those with kernels there, and each that they take kernels or constants from.
    """
    options = Path(__file__).resolve().with_name("kernel.py")
    waiting = [options, *filter(_defines_kernels, folder.resolve().glob("*.py"))]
    found: set[Path] = set()
    while waiting:
        path = waiting.pop()
        if path in found:
            continue
        found.add(path)
        for dots, module, names in _RELATIVE_IMPORT.findall(path.read_text("utf-8")):
            other = path.parents[len(dots) - 1].joinpath(*module.split(".")).with_suffix(".py")
            if other.is_file() and (_CONSTANT.search(names) or _defines_kernels(other)):
                waiting.append(other)
    return sorted(found)


@cache
def _prepared(root: Path, folder: Path) -> Path:
    """The cache of a folder's kernels. Making a new one removes all but the one before it."""
    key = zlib.crc32(b"".join(path.read_bytes() for path in keyed_files(folder)))
    current = root / f"kernels-{folder.name}-{key:08x}"
    if not current.exists():
        # That one may belong to another installed version, which shares this root.
        with suppress(OSError):
            older = [
                *root.glob(f"kernels-{folder.name}-*"),
                *root.glob("kernels-" + "[0-9a-f]" * 8),
            ]
            for path in sorted(older, key=lambda each: each.stat().st_mtime)[:-1]:
                shutil.rmtree(path, ignore_errors=True)
    return current
