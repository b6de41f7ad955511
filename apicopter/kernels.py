"""Loops that numba compiles."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


# Sums may be reordered, so that they vectorise. NaN keeps its meaning.
_OPTIONS = {"nogil": True, "fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a loop once, for all threads."""
    return numba.njit(**_OPTIONS, cache=True, no_cfunc_wrapper=True)(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that only kernels call and that makes no array, so that it need not count references."""
    return numba.njit(**_OPTIONS, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)
