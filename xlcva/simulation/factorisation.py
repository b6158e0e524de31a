"""Writing each date's Gaussian variables in terms of a few independent normals, so that no path is needed."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array, IntArray, dot
from xlcva.market.market import Market
from xlcva.simulation.cross_asset_model import VolatilityKernels
from xlcva.simulation.value_slopes import StepSlopes

# Added to the diagonal, so that two variables may be one and the same. It moves only the eleventh digit.
_JITTER = 1e-11
# A factorisation that misses a variable's variance by more than this share of it is done again.
_MOST_MISSED = 1e-8
# With more variables than this, LAPACK on one date at a time is quicker than numpy on all.
_MANY = 64


class QuadratureGrid(NamedTuple):
    """For each date, rising `nodes` on the time before it, and the `weights` that integrate over them."""

    dates: Array
    nodes: Array
    weights: Array

    @property
    def is_stepped(self) -> bool:
        """Whether all dates have the same nodes, as those on one set of paths do."""
        return bool((self.nodes[0] == self.nodes[-1]).all())

    @classmethod
    def stepped(cls, dates: Array, edges: Array) -> "QuadratureGrid":
        """For paths that move in steps between `edges`: one node in the middle of each step."""
        lengths = np.diff(edges)
        middles = np.broadcast_to(edges[:-1] + lengths / 2, (dates.size, lengths.size))
        return cls(dates, middles, lengths * (middles < dates[:, None]))


class Covariances(NamedTuple):
    """The arguments of a factorisation's `covariances`, and the `slopes` of some sum in their result."""

    correlations: Array
    kernels: Array
    slopes: Array


def square_root(covariance: Array) -> Array:
    """The symmetric square root of one covariance matrix, or of a stack of them. They may be singular."""
    variances, axes = np.linalg.eigh(covariance)
    return (axes * np.sqrt(np.maximum(variances, 0.0))[..., None, :]) @ np.swapaxes(axes, -1, -2)


class GaussianFactorisation:
    """For each date, independent standard normals z that span the given variables: each is loadings · z.

    It is Cholesky's factorisation of their covariance, so the first variable needs only the first normal.
    """

    def __init__(
        self, market: Market, grid: QuadratureGrid, variables: Mapping[Hashable, VolatilityKernels]
    ) -> None:
        self.market, self.grid, self.size = market, grid, max(len(variables), 1)
        self._places = {key: i for i, key in enumerate(variables)}
        distinct, members = _distinct_kernels(list(variables.values()))
        self._factors = np.array([factor for factor, _ in distinct], dtype=int)
        kernels = np.empty((grid.dates.size, len(distinct), grid.nodes.shape[1]))
        for place, (_, kernel) in enumerate(distinct):
            kernels[:, place] = kernel
        self._kernels = kernels
        self._weighted = kernels * grid.weights[:, None, :]
        between = market.correlation_matrix[np.ix_(self._factors, self._factors)]
        factorised = _date_by_date if self.size > _MANY else _all_at_once
        self.all_loadings, self._from_kernels = factorised(self._weighted, kernels, between, members)

    def place(self, key: Hashable) -> int | None:
        return self._places.get(key)

    def loadings(self, key: Hashable) -> Array:
        """A variable's loadings, as [date, z]. They are 0 for a key that it was not given."""
        if key not in self._places:
            return np.zeros((self.grid.dates.size, self.size))
        return self.all_loadings[:, self._places[key]]

    @property
    def factors(self) -> IntArray:
        """The positions in the market of the factors that its variables depend on."""
        return np.unique(self._factors)

    def along(self, speeds: Array) -> Array:
        """z as [date, z, path], on paths where `factors` have dW / ds = `speeds` [factor, node, path]."""
        distinct = np.empty((self.grid.dates.size, self._factors.size, speeds.shape[2]))
        for place, factor in enumerate(self.factors.searchsorted(self._factors)):
            distinct[:, place] = self._weighted[:, place] @ speeds[factor]
        return self._from_kernels @ distinct

    def covariances(self, correlations: Array, kernels: Array) -> Array:
        """The covariances [date, kernel, z] of z with ∫ kernel dB, where B has these `correlations`."""
        with_kernels = kernels @ self._weighted.transpose(0, 2, 1) * correlations[self._factors]
        return with_kernels @ self._from_kernels.transpose(0, 2, 1)

    def places(self, keys: Iterable[Hashable]) -> list[int]:
        return [self._places[key] for key in keys]

    def correlation_slopes(self, found: Covariances) -> Array:
        """By factor: the slope of the sum in B's correlation with it."""
        parts = (found.kernels @ self._weighted.transpose(0, 2, 1)) * (found.slopes @ self._from_kernels)
        return np.bincount(self._factors, parts.sum(axis=(0, 1)), len(self.market.factors))

    def add_vegas(self, on_loadings: Array, others: Sequence[Covariances], vegas: StepSlopes) -> None:
        """Adds the slopes, in each volatility, of a sum whose slopes in `all_loadings` are `on_loadings`.

        It may depend on some `others` too, and z stays as it is. This is Cholesky's factorisation taken
        backwards: Murray (2016), "Differentiation of the Cholesky decomposition".
        """
        factors, to_kernels = self._factors, self._from_kernels.transpose(0, 2, 1)
        inner, responses = self.all_loadings.transpose(0, 2, 1) @ on_loadings, np.zeros(self._kernels.shape)
        for correlations, kernels, slopes in others:
            inner -= slopes.transpose(0, 2, 1) @ self.covariances(correlations, kernels)
            responses += (to_kernels @ slopes.transpose(0, 2, 1) * correlations[factors, None]) @ kernels
        inner = np.tril(inner) + np.tril(inner, -1).transpose(0, 2, 1)
        between = to_kernels @ inner @ self._from_kernels
        between *= self.market.correlation_matrix[np.ix_(factors, factors)]
        responses += between @ self._kernels
        responses *= self._weighted
        for place, factor in enumerate(factors.tolist()):
            vegas.add(factor, self.grid.nodes, responses[:, place])

    def responses(self, correlations: Array, directions: Array) -> Array:
        """As [date, direction, node]: each direction's covariance with B's move at each node.

        `directions` may leave out the last dates. `correlations` may have a row for each of several B, and
        the directions then repeat for each.
        """
        count, rows = len(directions), np.atleast_2d(correlations)[:, None, self._factors]
        on_kernels = (directions @ self._from_kernels[:count])[:, None] * rows
        shape = count, len(rows) * directions.shape[1], self._factors.size
        return on_kernels.reshape(shape) @ self._weighted[:count]


def _all_at_once(weighted: Array, kernels: Array, between: Array, members: Array) -> tuple[Array, Array]:
    """The variables' loadings [date, variable, z], and what turns the kernels' integrals into z."""
    products = weighted @ kernels.transpose(0, 2, 1)
    products *= between
    covariance = members @ products @ members.T
    correlation, scale = _normalised(covariance, np.einsum("dll->dl", products) @ members.T)
    whiten = _whitening(correlation) * scale[:, None, :]
    return covariance @ whiten.transpose(0, 2, 1), whiten @ members


def _date_by_date(weighted: Array, kernels: Array, between: Array, members: Array) -> tuple[Array, Array]:
    """The same, with no product of two full matrices. Its time grows little faster than their size."""
    from scipy.linalg.lapack import dpotrf, dtrtri
    from scipy.sparse import csr_array

    sparse, size = csr_array(members), len(members)
    loadings, from_kernels = np.empty((len(kernels), size, size)), np.empty((len(kernels), *members.shape))
    for date in range(len(kernels)):
        products = weighted[date] @ kernels[date].T
        products *= between
        correlation, scale = _normalised(sparse @ (sparse @ products).T, sparse @ products.diagonal())
        root, failed = dpotrf(correlation, lower=True, overwrite_a=True)
        if failed:
            one = slice(date, date + 1)
            loadings[one], from_kernels[one] = _all_at_once(weighted[one], kernels[one], between, members)
            continue
        np.multiply(root, np.divide(1, scale, np.zeros(size), where=scale > 0)[:, None], out=loadings[date])
        inverse, _ = dtrtri(root, lower=True, overwrite_c=True)
        from_kernels[date] = (sparse.T.multiply(scale) @ inverse.T).T
    return loadings, from_kernels


def _normalised(covariance: Array, unnetted: Array) -> tuple[Array, Array]:
    """The correlations, and 1 over each stdev. That is 0 where the kernels' `unnetted` variances cancel."""
    diagonal = np.arange(covariance.shape[-1])
    variance = covariance[..., diagonal, diagonal]
    moves = variance > 1e-13 * unnetted + 1e-200
    scale = moves / np.sqrt(np.where(moves, variance, 1.0))
    correlation = covariance * scale[..., :, None]
    correlation *= scale[..., None, :]
    correlation[..., diagonal, diagonal] = 1 + _JITTER
    return correlation, scale


def _distinct_kernels(variables: list[VolatilityKernels]) -> tuple[list[tuple[int, Array]], Array]:
    """The distinct kernels with their factors, and a matrix that says which of them each variable holds.

    There are few: every price holds the base currency's bank account, and many hold one exchange rate.
    """
    distinct: list[tuple[int, Array]] = []
    held, alike = [], defaultdict[tuple[int, bytes], list[int]](list)
    for i, variable in enumerate(variables):
        for factor, kernel in variable.items():
            candidates = alike[factor, kernel[len(kernel) // 4].tobytes()]
            place = next(
                (place for place in candidates if np.array_equal(distinct[place][1], kernel)), len(distinct)
            )
            if place == len(distinct):
                distinct.append((factor, kernel))
                candidates.append(place)
            held.append((i, place))
    members = np.zeros((max(len(variables), 1), len(distinct)))
    for i, place in held:
        members[i, place] = 1.0
    return distinct, members


def _whitening(correlations: Array) -> Array:
    """The inverses of Cholesky factors, for correlations that may be all but singular.

    Inverting by halves is quick, but its rounding feeds on itself where many variables follow from the
    others, as the pools of several currency pairs do. LAPACK's stable factorisation then takes over.
    """
    with np.errstate(all="ignore"):
        inverses = _inverse_cholesky(correlations)
        loadings = correlations @ inverses.transpose(0, 2, 1)
        failed = ~(np.abs(dot(loadings, loadings) - 1) < _MOST_MISSED).all(axis=1)
    if failed.any():
        # Rounding may have left a variance under 0 in some direction.
        lifts = 2 * np.maximum(-np.linalg.eigvalsh(correlations[failed])[:, :1, None], 0.0) + _JITTER
        factors = np.linalg.cholesky(correlations[failed] + lifts * np.eye(correlations.shape[1]))
        inverses[failed] = np.linalg.inv(factors)
    return inverses


def _inverse_cholesky(matrices: Array) -> Array:
    """The inverses of Cholesky factors, by halves, so that a pivot lost to rounding is held at the jitter."""
    if (size := matrices.shape[1]) == 1:
        return 1 / np.sqrt(np.maximum(matrices, _JITTER))
    top, bottom = slice(size // 2), slice(size // 2, None)
    inverse = np.zeros_like(matrices)
    inverse[:, top, top] = first = _inverse_cholesky(matrices[:, top, top])
    rows = matrices[:, bottom, top] @ first.transpose(0, 2, 1)
    inverse[:, bottom, bottom] = last = _inverse_cholesky(
        matrices[:, bottom, bottom] - rows @ rows.transpose(0, 2, 1)
    )
    inverse[:, bottom, top] = -last @ (rows @ first)
    return inverse
