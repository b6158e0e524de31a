"""The market that one trade needs, from its block and the pricing formula's discount curve."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from xlcva.book.rate_curves import CurrencyQuotes, CurveFitter, with_spots_for_today
from xlcva.cells.book.names import currency, pair_in
from xlcva.cells.book.tables.factors import factor_doubts
from xlcva.cells.book.tables.jumps import jump_doubt
from xlcva.cells.book.tables.settings import SPOT_LAG
from xlcva.cells.book.trades.kinds import is_index
from xlcva.cells.trade_block.terms import Terms
from xlcva.cells.values import numbers
from xlcva.cells.values.argument import text, try_read
from xlcva.cells.values.text import key, shown
from xlcva.cells.values.usual_ranges import RANGES, rate_range
from xlcva.curves.discount import DiscountCurve
from xlcva.curves.quotes import CurveQuote, RateQuote
from xlcva.dates.indices import is_term_rate, overnight_currency
from xlcva.errors import InputError, error_context
from xlcva.market.factors import RATE_LIMIT, EquityFactor, Factor, FxFactor, RateFactor
from xlcva.market.jumps import require_jump
from xlcva.market.market import Market
from xlcva.products.cross_currency import CrossCurrencySwap
from xlcva.products.equity import EquityForward
from xlcva.products.fra import Fra
from xlcva.products.fx import FxForward
from xlcva.products.leg_maker import SwapTerms
from xlcva.products.swap import BasisSwap
from xlcva.products.trade import Trade

# An equity's currency moves no price, but a market must have one.
ANY_CURRENCY = "XXX"
_HISTORY_DAYS = 800


class Rates(NamedTuple):
    """What the pricing formula gives."""

    valuation_date: date
    discount: DiscountCurve
    par_quotes: tuple[RateQuote, ...] = ()
    """The curve's quotes, if its par rates do not say their terms."""


class TradeMarket(NamedTuple):
    market: Market
    underlying: str
    jump: float
    doubts: list[str]


def trade_market(terms: Terms, kind: type[Trade], rates: Rates) -> TradeMarket:
    """Takes from `terms` those that this type of trade has a use for."""
    doubts: dict[str, str] = {}
    if issubclass(kind, FxForward | CrossCurrencySwap):
        factors, base, curves = _of_pair(terms, rates, doubts, floats=kind is CrossCurrencySwap)
    else:
        factors, base = (_of_equity if issubclass(kind, EquityForward) else _of_currency)(terms, doubts)
        curves = {}
    market = Market(
        valuation_date=rates.valuation_date,
        base_currency=base,
        discount_curves={base: rates.discount, **curves},
        factors=tuple(factors),
        has_spot_lag=terms.take("Spot lag", SPOT_LAG) == "market",
    )
    if rates.par_quotes and base != ANY_CURRENCY:
        is_term = len(factors) == 1 and _is_on_term_rate(terms, kind)
        fitted = _fitted(rates.par_quotes, base, market.valuation_date, market.has_spot_lag, is_term)
        market = replace(market, discount_curves={base: fitted, **curves})
    underlying, jump = factors[0], terms.take("Jump at default", numbers.number) or 0.0
    if issubclass(kind, SwapTerms | Fra):
        market = _with_floating_rates(terms, market, list(_floating_legs(kind, underlying)), doubts)
    with error_context(terms.place("Jump at default")):
        require_jump(underlying, jump)
    doubts |= factor_doubts(underlying) | {"Jump at default": jump_doubt(underlying, jump)}
    said = [f"{name}: {doubt}" for name, doubt in doubts.items() if doubt]
    return TradeMarket(with_spots_for_today(market), underlying.name, jump, said)


def _of_currency(terms: Terms, doubts: dict[str, str]) -> tuple[list[Factor], str]:
    code = terms.require("Underlying", _currency, "")
    if (base := terms.take("Base currency", currency)) not in (None, code):
        said = f"it is {base}, but a trade in {code} is priced on {code} rates. Give {code}, or clear it."
        raise terms.error("Base currency", said)
    return [_rate_factor(terms, code, "Volatility", doubts)], code


def _of_equity(terms: Terms, doubts: dict[str, str]) -> tuple[list[Factor], str]:
    stated = [terms.entries[name].cell for name in ("Currency", "Notional currency") if name in terms]
    stated += numbers.currencies_of(terms.entries["Notional"].cell)[:1] if "Notional" in terms else ()
    codes = (try_read(currency, cell) for cell in stated)
    base = terms.take("Base currency", currency) or next(filter(None, codes), ANY_CURRENCY)
    if (name := terms.require("Underlying", text, "")) == base:
        raise terms.error("Underlying", f"{name} is a currency. Give the name of the share or the index.")
    spot = terms.require("Spot", numbers.positive, f"Add it to terms: today's price of {name}.")
    dividends, volatility = (
        terms.take("Dividend yield", numbers.rate) or 0.0,
        _volatility(terms),
    )
    with error_context(terms.source):
        factors: list[Factor] = [EquityFactor(name, base, spot, volatility, dividends)]
    if "Rate volatility" in terms:
        factors.append(_rate_factor(terms, base, "Rate volatility", doubts))
    return factors, base


def _of_pair(
    terms: Terms, rates: Rates, doubts: dict[str, str], *, floats: bool
) -> tuple[list[Factor], str, dict[str, DiscountCurve]]:
    pair = terms.require("Underlying", _pair, "")
    first, second = pair[:3], pair[3:]
    spot = terms.require("Spot", numbers.positive, f"Add it to terms: the {second} for one {first} today.")
    volatility, (base, other, name) = _volatility(terms), _base_and_other(terms, first, second)
    with error_context(terms.source):
        factors: list[Factor] = [FxFactor(first, second, spot, volatility)]
    mend = f"Add it to terms. The discount curve of the pricing formula gives the {base} rates."
    rate = terms.require(name, numbers.rate, mend)
    doubts[name] = rate_range(other).doubt(rate)
    others = "Other rate volatility" if "Other rate volatility" in terms else "Rate volatility"
    for code, column in ((base, "Rate volatility"), (other, others)):
        if column in terms:
            factors.append(_rate_factor(terms, code, column, doubts))
        elif floats:
            factors.append(RateFactor(code, 0.0, 0.0))
            doubts[column] = "it is blank, so interest rates stay still. That understates a fixed leg's risk."
    return factors, base, {other: DiscountCurve.of_any_size(1.0, rate, rates.valuation_date)}


def _base_and_other(terms: Terms, first: str, second: str) -> tuple[str, str, str]:
    """The currency of the discount curve, the pair's other one, and the name that gives that one's rate."""
    given = [name for name in (f"{first} rate", f"{second} rate", "Other rate") if name in terms]
    if len(given) > 1:
        said = f"there is also {given[0]}, and the discount curve gives one currency's rates. Keep one."
        raise terms.error(given[1], said)
    named = next((code for code in (first, second) if f"{code} rate" in given), None)
    base = terms.take("Base currency", currency)
    if base not in (None, first, second) or (base and base == named):
        left = " or ".join(code for code in (first, second) if code != named)
        raise terms.error("Base currency", f"it is {base}. Give {left}: the currency of the discount curve.")
    if not (base or named) and first == "USD":
        # The market's rule would make the dollar the foreign currency, which a dollar desk would not expect.
        raise InputError(
            f"{terms.source}: nothing says which currency the discount curve is in. In terms, give "
            f"{second} rate for a price in USD, or USD rate for a price in {second}."
        )
    base = base or (first if named == second else second)
    other = first if base == second else second
    return base, other, given[0] if given else f"{other} rate"


def _rate_factor(terms: Terms, code: str, column: str, doubts: dict[str, str]) -> RateFactor:
    volatility = terms.require(column, _normal_volatility, "Give it, as in 0.95%.")
    reversion = terms.take("Mean reversion", numbers.not_negative) or 0.0
    with error_context(terms.place("Mean reversion")):
        factor = RateFactor(code, volatility, reversion)
    doubts[column] = factor_doubts(factor).get("Volatility", "")
    return factor


def _volatility(terms: Terms) -> float:
    return terms.require("Volatility", numbers.volatility, "Give it, as in 20%.")


def _normal_volatility(cell: object) -> float:
    if (value := numbers.number(cell)) >= RATE_LIMIT:
        raise InputError(
            f"{shown(cell)} would be {1e4 * value:,.0f} bp a year. A rate's volatility is normal, not "
            "lognormal: give one such as 0.95% or 95bp."
        )
    return numbers.volatility(cell)


def _currency(cell: object) -> str:
    if code := overnight_currency(text(cell)):
        raise InputError(f"{shown(cell)} is an index. Give its currency, {code}, and any Index in terms.")
    return currency(cell)


def _pair(cell: object) -> str:
    if (pair := pair_in(text(cell))) is None:
        raise InputError(f"{shown(cell)} is not a pair of currencies. Give one such as EURUSD.")
    return pair


def _is_on_term_rate(terms: Terms, kind: type[Trade]) -> bool:
    """Whether the trade floats on a term rate that the discount curve itself projects."""
    said = [text(terms.entries[name].cell) for name in ("Index", "Floating rate") if name in terms]
    is_term = any(is_term_rate(each) or key(each) in ("term", "ibor") for each in said)
    return is_term and kind not in (BasisSwap, Fra) and "Index basis" not in terms


@lru_cache(maxsize=16)
def _fitted(
    quotes: Sequence[RateQuote], code: str, today: date, has_spot_lag: bool, is_term: bool
) -> DiscountCurve:
    """The curve on which the currency's standard swaps are at these par rates, as a book would fit it."""
    flat, rate = {code: DiscountCurve.flat(0.0)}, "term" if is_term else None
    market = Market(valuation_date=today, base_currency=code, discount_curves=flat, has_spot_lag=has_spot_lag)
    own = [CurveQuote(q.maturity, q.value, q.kind, floating_rate=rate, place="discount") for q in quotes]
    (fitter := CurveFitter(market)).add(code, CurrencyQuotes({"": own}))
    if fitter.left_out:
        raise InputError(f"discount: {fitter.left_out[0][1]}. Take that row out.")
    return fitter.market.curve(code)


class _Leg(NamedTuple):
    """A floating leg's currency, and the names of its terms."""

    currency: str
    index_name: str
    floating_rate: str
    basis: str
    past_rate: str


def _floating_legs(kind: type[Trade], underlying: Factor) -> Iterator[_Leg]:
    yield _Leg(underlying.name[:3], "Index", "Floating rate", "Index basis", "Past rate")
    if kind in (BasisSwap, CrossCurrencySwap):
        names = "Second index", "Second floating rate", "Second index basis", "Second past rate"
        yield _Leg(underlying.name[-3:], *names)


def _with_floating_rates(terms: Terms, market: Market, legs: list[_Leg], doubts: dict[str, str]) -> Market:
    """An index projects at its currency's curve plus its basis. One past rate stands for all its fixings."""
    curves, fixings, today = {}, {}, market.valuation_date
    for leg in legs:
        cells = (
            text(terms.entries[name].cell) for name in (leg.index_name, leg.floating_rate) if name in terms
        )
        index = next((name for name in cells if leg.index_name in terms or is_index(name)), None)
        if index:
            basis, curve = terms.take(leg.basis, numbers.rate), market.curve(leg.currency)
            if basis or overnight_currency(index) != leg.currency:
                curves[leg.currency, index] = DiscountCurve.of_any_size(
                    curve.times, curve.forwards + (basis or 0.0), today
                )
            doubts[leg.basis] = RANGES["floating spread"].doubt(basis or 0.0)
            if basis is None and (leg.currency, index) in curves:
                doubts[leg.basis] = (
                    f"it is blank, so {index} is projected on the {leg.currency} discount curve."
                )
        if "Start" in terms and (past := terms.take(leg.past_rate, numbers.rate)) is not None:
            days = (today - timedelta(back) for back in range(1, _HISTORY_DAYS))
            fixings[index or leg.currency] = dict.fromkeys(days, past)
    term_rates = frozenset(each for each in curves if is_term_rate(each[1]))
    return replace(market, projection_curves=curves, fixings=fixings, term_quoted=term_rates)
