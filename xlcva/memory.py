"""Results kept by the content that they depend on, so that an edit costs only the work that it touches."""

import io
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

T = TypeVar("T")
R = TypeVar("R")

LIMIT = 400 * 2**20
"""In bytes. What was used longest ago goes first."""
# Python's objects take up to this many times the bytes of their pickle.
_SWELLING = 4

_is_on: ContextVar[bool] = ContextVar("is remembering", default=False)
_digests: "WeakKeyDictionary[Any, bytes]" = WeakKeyDictionary()


class _Content(pickle.Pickler):
    """Writes what a value holds, and nothing of its identity or of what it has worked out since."""

    def reducer_override(self, value: Any) -> Any:
        if type(value) is np.ndarray:
            return tuple, (("array", value.dtype.str, value.shape, value.tobytes()),)
        if isinstance(value, tuple) and "place" in getattr(value, "_fields", ()):
            # Where a quote was typed moves no price, and an added row changes it for all those below.
            return tuple, ((type(value).__qualname__, *value._replace(place="")),)  # type: ignore[attr-defined]
        if isinstance(value, type) or not hasattr(value, "__dataclass_fields__"):
            return NotImplemented
        if value.__dataclass_params__.eq:
            return tuple, (_fields(value),)
        # These are large, frozen and shared, such as a market or a resolved trade.
        if (known := _digests.get(value)) is None:
            known = _digests[value] = digest(_fields(value))
        return bytes, (known,)


def _fields(value: Any) -> tuple[Any, ...]:
    return type(value).__qualname__, *(getattr(value, each.name) for each in fields(value))


def digest(content: object) -> bytes:
    """It differs where contents do, a quote's `place` aside. No dataclass in them may be altered later."""
    from hashlib import blake2b

    written = io.BytesIO()
    pickler = _Content(written)
    pickler.fast = True
    pickler.dump(content)
    return blake2b(written.getbuffer(), digest_size=24).digest()


class _Store:
    def __init__(self) -> None:
        self.size = 0
        self._results: OrderedDict[bytes, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def known(self, keys: Iterable[bytes]) -> dict[bytes, Any]:
        with self._lock:
            found = {key: self._results[key][0] for key in keys if key in self._results}
            for key in found:
                self._results.move_to_end(key)
        return found

    def keep(self, key: bytes, result: object) -> None:
        size = _SWELLING * (len(key) + len(pickle.dumps(result)))
        with self._lock:
            self.size += size - self._results.pop(key, (None, 0))[1]
            self._results[key] = result, size
            while self.size > LIMIT:
                self.size -= self._results.popitem(last=False)[1][1]

    def clear(self) -> None:
        with self._lock:
            self._results.clear()
            self.size = 0


_store = _Store()
forget = _store.clear


@contextmanager
def remembering() -> Iterator[None]:
    """Outside this, nothing is kept or recalled. Work that is done once should not pay for keys."""
    token = _is_on.set(True)
    try:
        yield
    finally:
        _is_on.reset(token)


def recall(content: object, compute: Callable[[], R]) -> R:
    """The result of `compute`, which may depend on nothing but `content`. Callers must not alter it."""
    return recall_each([content], lambda each: each, lambda _: [compute()])[0]


def recall_each(
    tasks: Sequence[T], content: Callable[[T], object], compute: Callable[[Sequence[T]], Iterable[R]]
) -> list[R]:
    """As `recall`, for many tasks. `compute` is given all those that are new, together."""
    if not _is_on.get():
        return list(compute(tasks))
    keys = [digest(content(task)) for task in tasks]
    found = _store.known(keys)
    if new := {key: task for key, task in zip(keys, tasks, strict=True) if key not in found}:
        for key, result in zip(new, compute(list(new.values())), strict=True):
            _store.keep(key, result)
            found[key] = result
    return [found[key] for key in keys]
