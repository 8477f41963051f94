"""Compilation of the hot loops.

Kernels allocate nothing: they fill the arrays that they are given, and work in `scratch`. That
spares numba its reference counting, so they compile sooner and run faster.
"""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.core import config as numba_config
from numba.core.compiler import Compiler
from numba.extending import lower_builtin, register_jitable, type_callable

from .kernel_cache import cache_folder
from .types import Floats

Function = TypeVar("Function", bound=Callable[..., Any])

# A kernel's arrays are contiguous. Their dimensions let it be compiled before it is called.
Floats1 = Annotated[Floats, "f8", 1]
Floats2 = Annotated[Floats, "f8", 2]
Floats3 = Annotated[Floats, "f8", 3]

config: Any = numba_config
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    # Sums may be reordered, which lets them vectorise. NaN keeps its meaning.
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
    "_nrt": False,
}


def _compiler(*, level: int, vectorises: bool) -> type:
    """One that has these settings to itself. numba compiles on one thread at a time."""

    class Tuned(Compiler):
        def compile_extra(self, func: Any) -> Any:
            usual = config.OPT, config.LOOP_VECTORIZE
            config.OPT, config.LOOP_VECTORIZE = type(config.OPT)(level), vectorises
            try:
                return super().compile_extra(func)
            finally:
                config.OPT, config.LOOP_VECTORIZE = usual

    return Tuned


# Higher levels take longer to compile, and gain nothing on loops that cannot be vectorised.
_PLAIN, _VECTORISING = _compiler(level=1, vectorises=False), _compiler(level=2, vectorises=True)


def in_kernels(function: Function) -> Function:
    """Let kernels call this function. Called from Python, it stays plain Python."""
    register = register_jitable(forceinline=True, pipeline_class=_PLAIN, **_OPTIONS)
    return cast(Function, register(function))


def vectorised_in_kernels(function: Function) -> Function:
    """`in_kernels`, for long loops that run along memory. Vectorising slows any other loop."""
    return cast(Function, register_jitable(pipeline_class=_VECTORISING, **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and let other threads run meanwhile."""
    chosen = config.CACHE_DIR
    folder = Path(inspect.getfile(function)).parent
    # numba does not notice a change in another file that a kernel calls into; this does.
    config.CACHE_DIR = str(cache_folder(folder, chosen))
    try:
        compile_ = numba.njit(cache=True, nogil=True, pipeline_class=_PLAIN, **_OPTIONS)
        return cast(Function, compile_(function))
    finally:
        config.CACHE_DIR = chosen


def scratch(shape: tuple[int, ...], dtype: type = np.float64) -> Floats:
    """Like `np.zeros`, but in a kernel it lies on the stack.

    So it must be small, of a constant shape, and made at the top of the function that uses it.
    """
    return np.zeros(shape, dtype)


@type_callable(scratch)
def _type_scratch(_: object) -> Callable[..., Any]:
    return lambda shape, dtype=None: types.Array(
        dtype.dtype if dtype else types.float64, len(shape), "C"
    )


@lower_builtin(scratch, types.VarArg(types.Any))
def _lower_scratch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.return_type
    item = context.get_data_type(kind.dtype)
    size = context.get_constant(types.intp, context.get_abi_sizeof(item))
    shape = [builder.extract_value(arguments[0], axis) for axis in range(kind.ndim)]
    count, strides = context.get_constant(types.intp, 1), []
    for length in reversed(shape):
        strides.insert(0, builder.mul(count, size))
        count = builder.mul(count, length)
    data = builder.alloca(item, count)
    data.align = 64
    cgutils.memset(builder, data, builder.mul(count, size), 0)
    array = context.make_array(kind)(context, builder)
    layout = {"shape": shape, "strides": strides, "itemsize": size}
    context.populate_array(array, data=data, meminfo=None, **layout)
    return array._getvalue()


def load(function: Any) -> None:
    """Compile a kernel for the types that it is annotated with, or read that from disk."""
    if hasattr(function, "py_func"):  # NUMBA_DISABLE_JIT is not set
        parameters = inspect.signature(function.py_func).parameters.values()
        function.compile(tuple(_numba_type(each.annotation) for each in parameters))


def _numba_type(annotation: Any) -> Any:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is tuple:
        return types.BaseTuple.from_types([_numba_type(part) for part in parts])
    if origin is Annotated:
        return types.Array(numba.from_dtype(np.dtype(parts[1])), parts[2], "C")
    return numba.typeof(annotation())
