"""How the kernels are compiled: cached on disk, free of the GIL, and without allocation."""

import inspect
import sys
import zlib
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from llvmlite.ir import FunctionType
from numba.extending import intrinsic, is_jitted

from app.host.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _source_stamp(module_name: str) -> int:
    """A checksum of a module and of every module whose kernels it calls."""
    module = sys.modules[module_name]
    called = {value.__module__ for value in vars(module).values() if is_jitted(value)}
    stamps = [_source_stamp(name) for name in sorted(called - {module_name})]
    return zlib.crc32(f"{inspect.getsource(module)}{stamps}".encode())


def _compile(function: Function, **options: Any) -> Function:
    # Numba's cache misses a change to a callee in another file, so the name carries a stamp.
    function.__qualname__ += f"_{_source_stamp(function.__module__):08x}"
    # Callers supply all arrays. Without reference counts, kernels compile and run much faster.
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    compiled: Any = _compile(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """Compile a function that only kernels may call."""
    return _compile(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Like `inner`, for a small function in a hot loop."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def _least(_typing_context: Any, _left: Any, _right: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        double = arguments[0].type
        binary = FunctionType(double, [double, double])
        minimum = builder.module.declare_intrinsic("llvm.minnum", [double], binary)
        return builder.call(minimum, arguments, fastmath=("nnan", "nsz"))

    return numba.float64(numba.float64, numba.float64), generate


# The smaller of two numbers, in a form that LLVM vectorises in a loop; `min` stays scalar.
least = cast(Callable[[float, float], float], intrinsic(_least))
