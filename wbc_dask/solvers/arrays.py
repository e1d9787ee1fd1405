"""Array types, the one tolerance, blocks, and how loops are compiled."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from wbc_dask.solvers.compiling import ANNOUNCER, OptionalCache, refuse_without_compiler

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]
Mask = NDArray[np.bool_]
Relation = NDArray[np.bool_]
Ids = NDArray[np.intp]

TOLERANCE = 1e-9
"""Two values that differ by less than this, relatively, are a tie."""

BLOCK = 256
"""The rows of an N by N matrix that are held at once."""

Function = TypeVar("Function", bound=Callable[..., Any])


def blocks(count: int) -> list[Ids]:
    """So many positions, in blocks of like size. The cut depends on their number alone, never on the workers'."""
    return np.array_split(np.arange(count), -(-count // BLOCK)) if count else []


def compiled(function: Function) -> Function:
    """Compile a function that releases the GIL, and cache it on disk.

    numba caches beside the source or, on a read-only install, in the user's cache folder. Where it can
    write to neither, each process compiles afresh.
    """
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return cast(Function, refuse_without_compiler)
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy")(function)
    try:
        dispatcher._cache, is_kept = OptionalCache(function), True  # as cache=True does, with numba's own class
    except RuntimeError:  # no folder can be written to
        is_kept = False
    ANNOUNCER.watch(dispatcher, is_kept)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """Compile a step of a hot loop into its caller. It may not allocate, and so counts no references."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(forceinline=True, error_model="numpy", **options)(function))


class Derived:
    """Leaves cached properties out of a pickle: a worker rebuilds them faster than they would travel."""

    def __getstate__(self) -> dict[str, Any]:
        kind = type(self)
        return {k: v for k, v in vars(self).items() if not isinstance(getattr(kind, k, None), cached_property)}
