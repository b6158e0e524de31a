"""Quasi-random normals: Sobol points under Owen's scrambling, so that each batch is an unbiased sample.

Glasserman (2003), sections 5.2.3 and 5.4.
"""

from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from xlcva.arrays import Array

Words: TypeAlias = "np.ndarray[Any, np.dtype[np.uint32]]"
KEPT_POINTS, _KEPT_BATCHES = 2**15, 16
_MIXERS = (0x6C50B47C, 0xB82F1E52, 0xC7AFE638, 0x8D22F6E6)


def normals(seed: int, batch: int, dimension: int, count: int) -> Array:
    """The first `count` points of one coordinate. Every netting set is given the same ones."""
    if count > KEPT_POINTS or batch >= _KEPT_BATCHES:
        return _normals(seed, batch, dimension, count)
    kept = _kept(seed, batch, dimension)
    if (points := kept[0]).size < count:
        points = kept[0] = _normals(seed, batch, dimension, 1 << (count - 1).bit_length())
    return points[:count]


@lru_cache(maxsize=32 * _KEPT_BATCHES)
def _kept(seed: int, batch: int, dimension: int) -> list[Array]:
    """A slot for the longest run of this coordinate's points that has been asked for."""
    return [np.empty(0)]


forget = _kept.cache_clear


def _normals(seed: int, batch: int, dimension: int, count: int) -> Array:
    from scipy.special import ndtri

    words = np.zeros(1 << (count - 1).bit_length(), np.uint32)
    for level, direction in enumerate(_directions(dimension)[: (count - 1).bit_length()]):
        np.bitwise_xor(words[: 1 << level], direction, out=words[1 << level : 2 << level])
    words = words[:count]
    # Laine and Karras (2011): with the digits reversed, each is flipped by a hash of those before it.
    keys = np.random.SeedSequence([seed, batch, dimension]).generate_state(len(_MIXERS) + 1)
    words *= keys[-1] | np.uint32(1)
    for key, mixer in zip(keys, _MIXERS, strict=False):
        words += key
        words ^= words * np.uint32(mixer)
    points = ndtri((_reverse(words) + 0.5) * 2.0**-32)
    points.flags.writeable = False
    return points


@lru_cache(maxsize=4096)
def _directions(dimension: int) -> Words:
    """One coordinate's direction numbers, digits reversed."""
    return _direction_table(1 << max(dimension.bit_length(), 5))[dimension]


@lru_cache(maxsize=4)
def _direction_table(dimensions: int) -> Words:
    # QuantLib holds Joe and Kuo's numbers, and loads in a fraction of the time that scipy.stats takes.
    import QuantLib as ql

    columns = []
    for level in range(31):
        sequence = ql.SobolRsg(dimensions, 0, ql.SobolRsg.JoeKuoD7)
        # In Gray code order, point 2^(level + 1) − 1 is that level's direction. The first point is skipped.
        sequence.skipTo((2 << level) - 2)
        columns.append(sequence.nextInt32Sequence())
    return _reverse(np.array(columns, dtype=np.uint32).T.copy())


def _reverse(words: Words) -> Words:
    for shift, mask in ((1, 0x55555555), (2, 0x33333333), (4, 0x0F0F0F0F)):
        by, keep = np.uint32(shift), np.uint32(mask)
        words = np.bitwise_or((words >> by) & keep, (words & keep) << by)
    return words.byteswap()
