"""A bounded memory of slow results, keyed on the cells that gave them."""

import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Generic, TypeVar

from xlcva.cells.values.date_system import epoch
from xlcva.memory import forget

T = TypeVar("T")
_CLEARERS: list[Callable[[], None]] = [forget]


class Cache(Generic[T]):
    """Keeps the `size` most recently used results."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._results: OrderedDict[bytes, T] = OrderedDict()
        self._lock = threading.Lock()
        _CLEARERS.append(self._results.clear)

    def get(self, inputs: object, compute: Callable[[], T]) -> T:
        from hashlib import blake2b

        try:
            # Pickle tells TRUE from 1, which a tuple as a key would not.
            key = blake2b(pickle.dumps((epoch(), inputs))).digest()
        except (pickle.PicklingError, TypeError, AttributeError):
            return compute()
        with self._lock:
            if key in self._results:
                self._results.move_to_end(key)
                return self._results[key]
        result = compute()
        with self._lock:
            self._results[key] = result
            if len(self._results) > self._size:
                self._results.popitem(last=False)
        return result


def clear_caches() -> None:
    for clear in _CLEARERS:
        clear()
