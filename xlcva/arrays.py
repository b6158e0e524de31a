"""The array types of the engine."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Floats: TypeAlias = np.ndarray[Any, np.dtype[np.floating[Any]]]
"""Of single or double precision."""
IntArray: TypeAlias = np.ndarray[Any, np.dtype[np.intp]]
Dates: TypeAlias = np.ndarray[Any, np.dtype[np.datetime64]]
Numbers: TypeAlias = float | Sequence[float] | Array


def frozen(values: Numbers) -> Array:
    """A read-only copy, for the fields of an immutable value."""
    array = np.array(values, dtype=float, ndmin=1)
    array.flags.writeable = False
    return array


def dot(first: Array, second: Array) -> Array:
    """The sums of products along the last axis."""
    return np.einsum("...i,...i->...", first, second)


@contextmanager
def short_buffers() -> Iterator[None]:
    """numpy copies an operand that it broadcasts, unless the rows fill its buffer. So this one is short."""
    before = np.setbufsize(512)
    try:
        yield
    finally:
        np.setbufsize(before)
