"""Today's market: curves, the factors that move them, and one correlation matrix."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cached_property
from itertools import combinations, pairwise
from typing import TypeAlias

import numpy as np

from xlcva.arrays import Array
from xlcva.curves.discount import DiscountCurve
from xlcva.dates.calendars import Calendar
from xlcva.dates.fx_conventions import FxDates
from xlcva.dates.indices import overnight_currency, overnight_rate
from xlcva.errors import InputError, require_correlation
from xlcva.market.factors import EquityFactor, Factor, FxFactor, RateFactor
from xlcva.market.hull_white import STILL_RATES, HullWhite
from xlcva.market.volatility_quotes import VolatilityQuotes

CurveKey: TypeAlias = tuple[str, str]
"""A currency, and the index of a projection curve or "" for the discount curve."""
OWN_RATES = "own rates"
"""The index of a currency's overnight curve, where FX quotes give it another one to discount on."""
_ROUNDING = 1e-10


@dataclass(frozen=True, eq=False, kw_only=True)
class Market:
    """Curves by currency, projection curves by (currency, index), and fixings by index, currency or pair.

    A pair of factors that `correlations` leaves out has none. The FX factors must link each traded currency
    to the base currency in one way only.
    """

    valuation_date: date
    base_currency: str
    discount_curves: Mapping[str, DiscountCurve]
    projection_curves: Mapping[tuple[str, str], DiscountCurve] = field(default_factory=dict)
    factors: tuple[Factor, ...] = ()
    correlations: Mapping[tuple[str, str], float] = field(default_factory=dict)
    volatilities: Mapping[str, VolatilityQuotes] = field(default_factory=dict)
    """By factor. `calibration.calibrated` fits the factors to them."""
    fixings: Mapping[str, Mapping[date, float]] = field(default_factory=dict)
    holidays: Mapping[str, Collection[date]] = field(default_factory=dict)
    """By centre, those that its calendar lacks."""
    has_spot_lag: bool = False
    """Whether a new deal starts on its spot date, and not on the valuation date."""
    pillars: Mapping[CurveKey, Mapping[float, str]] = field(default_factory=dict)
    """The tenor that was quoted for a curve's time, where a business day or the spot lag has moved it."""
    term_quoted: frozenset[CurveKey] = frozenset()
    """The curves that are fitted to swaps or FRAs on a term rate."""
    taken_for_overnight: frozenset[str] = frozenset()
    """The currencies whose own par rates do not say their terms, and so took an overnight swap's."""

    def __post_init__(self) -> None:
        # In order of name, so that no digit depends on the order of rows.
        self.__dict__["factors"] = tuple(sorted(self.factors, key=lambda factor: factor.name))
        names = [factor.name for factor in self.factors]
        if twice := [name for name, following in pairwise(names) if name == following]:
            raise InputError(f"factors: {twice[0]} is there twice. Keep one row.")
        self.curve(self.base_currency)
        self._routes  # noqa: B018
        require_consistent(self.correlation_matrix, names)

    @cached_property
    def positions(self) -> Mapping[str, int]:
        """Each factor's place in `factors` and in `correlation_matrix`."""
        return {factor.name: i for i, factor in enumerate(self.factors)}

    @cached_property
    def correlation_matrix(self) -> Array:
        matrix = np.eye(len(self.factors))
        for (first, second), value in self.correlations.items():
            pair = f"correlations: {first} with {second}"
            require_correlation(pair, value)
            i, j = self.position(first), self.position(second)
            if i == j and value != 1:
                raise InputError(f"{pair} is {value:g}, and can only be 1. Delete the row.")
            if self.correlations.get((second, first), value) != value:
                raise InputError(f"{pair} is given twice, with two values. Keep one row.")
            matrix[i, j] = matrix[j, i] = value
        matrix.flags.writeable = False
        return matrix

    @cached_property
    def inverse_correlations(self) -> Array:
        """The pseudo-inverse, since factors may move as one."""
        return np.linalg.pinv(self.correlation_matrix, 1e-9, hermitian=True)

    def position(self, name: str) -> int:
        if name not in self.positions:
            known = ", ".join(self.positions) or "none"
            raise InputError(f"there is no factor '{name}' (the book has {known}). Add it to factors.")
        return self.positions[name]

    def curve(self, currency: str, index: str | None = None) -> DiscountCurve:
        """The currency's discount curve, or the projection curve of one of its indices."""
        if index:
            if (currency, index) not in self.projection_curves:
                raise InputError(
                    f"rates has no {currency} curve for the index '{index}'. "
                    "Add one, or leave Index blank to project off the discount curve."
                )
            return self.projection_curves[currency, index]
        if currency not in self.discount_curves:
            raise InputError(f"rates has no discount curve for {currency}. Add its rates, with Index blank.")
        return self.discount_curves[currency]

    def projecting(self, currency: str, index: str | None) -> str | None:
        """The index whose curve projects a floating leg. An overnight rate needs no curve of its own name."""
        if index and ((currency, index) in self.projection_curves or overnight_currency(index) != currency):
            return index
        return OWN_RATES if (currency, OWN_RATES) in self.projection_curves else None

    def overnight_serving(self, currency: str) -> str | None:
        """The overnight rate whose fixings also stand under the currency, if it has none of its own."""
        own = self.fixings.get(currency)
        lenders = (name for name, history in self.fixings.items() if history == own and name != currency)
        return next(filter(None, map(overnight_rate, lenders)), None)

    def calendar(self, calendar: Calendar) -> Calendar:
        return calendar.with_holidays(self.holidays)

    def fx_dates(self, first: str, second: str) -> FxDates:
        return FxDates(first, second, self.calendar)

    def rate(self, currency: str) -> HullWhite | None:
        """The model of the currency's rates, or None where they do not move."""
        factor = self.factors[self.positions[currency]] if currency in self.positions else None
        return factor.model if isinstance(factor, RateFactor) else None

    def model(self, currency: str) -> HullWhite:
        """As `rate`, with a model of no volatility where they do not move."""
        return self.rate(currency) or STILL_RATES

    def factors_of(self, assets: Iterable[str]) -> list[Factor]:
        """The factors that move these currencies' and equities' prices, and discount them."""
        names = {self.base_currency}
        for asset in assets:
            home = self.equity(asset).currency if self.is_equity(asset) else asset
            names |= {asset, *(factor.name for factor, _ in self.route(home))}
        return [self.factors[self.positions[name]] for name in sorted(names & self.positions.keys())]

    def narrowed(self, assets: Iterable[str]) -> "Market":
        """Only what moves these assets' prices and their fits to quotes. All of it, if one is unknown."""
        names = {self.base_currency}
        try:
            for asset in assets:
                home = self.equity(asset).currency if self.is_equity(asset) else asset
                names |= {asset, home}
                names.update(
                    n for pair, _ in self.route(home) for n in (pair.name, pair.foreign, pair.currency)
                )
        except InputError:
            return self
        if (key := frozenset(names)) not in self._narrowed:
            factors = tuple(factor for factor in self.factors if factor.name in names)
            places = [self.positions[factor.name] for factor in factors]
            matrix = self.correlation_matrix[np.ix_(places, places)]
            self._narrowed[key] = replace(
                self,
                discount_curves={k: v for k, v in sorted(self.discount_curves.items()) if k in names},
                projection_curves={k: v for k, v in sorted(self.projection_curves.items()) if k[0] in names},
                factors=factors,
                correlations={
                    (factors[i].name, factors[j].name): float(matrix[i, j])
                    for i, j in np.argwhere(np.tril(matrix, -1)).tolist()
                },
                volatilities={k: v for k, v in sorted(self.volatilities.items()) if k in names},
                fixings={},
                pillars={k: v for k, v in sorted(self.pillars.items()) if k[0] in names},
                term_quoted=frozenset(),
                taken_for_overnight=frozenset(),
            )
        return self._narrowed[key]

    @cached_property
    def _narrowed(self) -> dict[frozenset[str], "Market"]:
        return {}

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_narrowed"}

    def with_factors(self, factors: Iterable[Factor]) -> "Market":
        """With these in place of its own factors of their names."""
        new = {factor.name: factor for factor in factors}
        return self.shifted(factors=tuple(new.get(old.name, old) for old in self.factors)) if new else self

    def shifted(self, **changes: object) -> "Market":
        """With other figures for the same curves and factors. Its correlations need no second check."""
        market = object.__new__(Market)
        kept = [*(each.name for each in fields(self)), "positions", "correlation_matrix"]
        vars(market).update({name: getattr(self, name) for name in kept}, **changes)
        return market

    def volatility_knots(self, assets: Iterable[str]) -> Array:
        """The times at which the volatility of any of those factors steps."""
        return np.array(sorted({t for factor in self.factors_of(assets) for t in factor.knots}), float)

    def delivery_prices(self, asset: str, times: Array) -> Array:
        """Today's price, in the base currency, of one unit of a currency or an equity at each of `times`."""
        if not self.is_equity(asset):
            return self.spot(asset) * self.curve(asset).discount(times)
        equity = self.equity(asset)
        return equity.spot * self.spot(equity.currency) * np.exp(-equity.dividend_yield * times)

    def is_equity(self, name: str) -> bool:
        return name in self.positions and isinstance(self.factors[self.positions[name]], EquityFactor)

    def equity(self, name: str) -> EquityFactor:
        factor = self.factors[self.position(name)]
        if not isinstance(factor, EquityFactor):
            raise InputError(f"the factor '{name}' is not an equity. Give one whose Kind is equity.")
        return factor

    def route(self, currency: str) -> tuple[tuple[FxFactor, int], ...]:
        """The FX factors, each with a power of 1 or −1, whose product is the currency's price in base."""
        if currency not in self._routes:
            raise InputError(
                f"no exchange rate links {currency} to the base currency. "
                f"Add the fx factor {currency}{self.base_currency} to factors."
            )
        return self._routes[currency]

    def spot(self, currency: str, in_currency: str | None = None) -> float:
        """Today's price of one unit of `currency`, in the base currency unless another is given."""
        price = 1.0
        for factor, power in self.route(currency):
            price *= factor.spot**power
        return price if in_currency is None else price / self.spot(in_currency)

    @cached_property
    def _routes(self) -> dict[str, tuple[tuple[FxFactor, int], ...]]:
        routes: dict[str, tuple[tuple[FxFactor, int], ...]] = {self.base_currency: ()}
        waiting = [factor for factor in self.factors if isinstance(factor, FxFactor)]
        while pair := next((f for f in waiting if f.currency in routes or f.foreign in routes), None):
            waiting.remove(pair)
            if pair.currency in routes and pair.foreign in routes:
                others = {*routes[pair.currency]} ^ {*routes[pair.foreign]}
                raise InputError(
                    f"factors: {pair.name} already follows from "
                    f"{' and '.join(sorted(f.name for f, _ in others))}, so it cannot move on its own. "
                    "Delete one of these rows: trades can still name that pair."
                )
            if pair.currency in routes:
                routes[pair.foreign] = (*routes[pair.currency], (pair, 1))
            else:
                routes[pair.currency] = (*routes[pair.foreign], (pair, -1))
        return routes


def require_consistent(matrix: Array, names: list[str]) -> None:
    """Refuses correlations that cannot hold together, naming a set of which none can be spared."""

    def lowest(rows: list[int]) -> float:
        return float(np.linalg.eigvalsh(matrix[np.ix_(rows, rows)])[0]) if rows else 1.0

    rows = list(range(len(names)))
    with suppress(np.linalg.LinAlgError):
        # It succeeds on the same matrices as the test below, and is many times quicker.
        np.linalg.cholesky(matrix + _ROUNDING * np.eye(len(rows)))
        return
    if lowest(rows) >= -_ROUNDING:
        return
    for row in np.abs(np.linalg.eigh(matrix)[1][:, 0]).argsort().tolist():
        if lowest(others := [r for r in rows if r != row]) < -_ROUNDING:
            rows = others
    pairs = ", ".join(
        f"{names[i]} with {names[j]} {matrix[i, j]:g}" + ("" if matrix[i, j] else " (or left out)")
        for i, j in combinations(rows, 2)
    )
    fits = np.floor(100 / (1 - lowest(rows)))
    raise InputError(
        f"correlations: these cannot hold together: {pairs}. "
        f"Change one of them, or scale them all to {fits:.0f}% of their size."
    )
