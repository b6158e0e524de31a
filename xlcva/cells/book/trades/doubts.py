"""Terms that can be priced, but whose size suggests a slip."""

import math

from xlcva.cells.book.trades.rows import Row
from xlcva.cells.values.usual_ranges import LARGEST_NOTIONAL, PRICE_RATIO, RANGES, in_dollars, rate_range
from xlcva.dates.tenors import years_between
from xlcva.market.market import Market
from xlcva.products.cross_currency import CrossCurrencySwap
from xlcva.products.equity import EquityForward
from xlcva.products.fra import Fra
from xlcva.products.fx import FxForward, forward_rate
from xlcva.products.swap import BasisSwap, Swap
from xlcva.products.trade import ResolvedTrade, Trade, currencies, terms_of

FAR_FROM_THE_MARKET = "Far from the market"
# Rates have moved by 5 points within the life of a swap. One struck further off may be in the wrong unit.
_MOVED, _FAR_FROM_THE_CURVE = 0.05, 0.1
# So small a share of the market's rate is 100 times too small, unless it was struck when rates were near 0.
_TINY = 0.03
# Near parity, a strike and its inverse are both near to the market. This is how far apart they must be.
_INVERSE_GAP = 0.12


def doubt_terms(row: Row, trade: Trade, resolved: ResolvedTrade, market: Market) -> None:
    years = max(years_between(market.valuation_date, trade.maturity), 1 / 365)
    if isinstance(trade, Swap):
        _doubt_swap(row, trade, years, market)
    elif isinstance(trade, BasisSwap):
        _doubt_spread(row, "Spread", trade.spread)
        _doubt_spread(row, "Second spread", trade.second_spread)
    elif isinstance(trade, Fra) and trade.strike is not None:
        _doubt_rate(row, "Strike", trade.strike, currencies(trade.underlying, 1)[0], years, market)
    elif isinstance(trade, FxForward):
        first, second = currencies(trade.underlying, 2)
        spot, forward = market.spot(first, second), forward_rate(market, first, second, years)
        for term in terms_of(type(trade)):
            if term.column in ("Strike", "Near rate", "Fixing") and (rate := getattr(trade, term.attribute)):
                _doubt_exchange(row, term.column, rate, spot, forward, 1.0)
    elif isinstance(trade, EquityForward) and trade.strike:
        _doubt_price(row, "Strike", trade.strike, market.equity(trade.underlying).spot)
    size = max((amount for _, amount in resolved.notionals), default=0.0)
    if in_dollars(size, market.base_currency) > LARGEST_NOTIONAL:
        said = f"it makes a position of {size:,.0f} {market.base_currency}. Check its unit and its currency."
        row.warn("Notional", FAR_FROM_THE_MARKET, said)


def _doubt_swap(row: Row, swap: Swap, years: float, market: Market) -> None:
    traded = currencies(swap.underlying, 2 if isinstance(swap, CrossCurrencySwap) else 1)
    legs: list[tuple[str, object, str, float | None]] = [("Strike", swap.strike, "Spread", swap.spread)]
    if isinstance(swap, CrossCurrencySwap):
        legs.append(("Second strike", swap.second_strike, "Second spread", swap.second_spread))
        if swap.second_notional:
            wait = max(years_between(market.valuation_date, swap.start or market.valuation_date), 0.0)
            spot, forward = (forward_rate(market, traded[0], traded[1], time) for time in (0.0, wait))
            _doubt_exchange(
                row, "Second notional", swap.second_notional / swap.notional, spot, forward, swap.notional
            )
    for currency, (column, rate, spread_column, spread) in zip(traded, legs, strict=True):
        if isinstance(rate, float):
            _doubt_rate(row, column, rate, currency, years, market)
        _doubt_spread(row, spread_column, spread)


def _doubt_spread(row: Row, column: str, spread: float | None) -> None:
    if spread and (said := RANGES["floating spread"].doubt(spread)):
        row.warn(column, FAR_FROM_THE_MARKET, said)


def _doubt_rate(row: Row, column: str, rate: float, currency: str, years: float, market: Market) -> None:
    level = float(market.curve(currency).cumulative_rate(years)) / years
    usual, gap = rate_range(currency), abs(rate - level)
    is_large = gap > _MOVED or (abs(rate) > usual.high and abs(rate) > PRICE_RATIO * abs(level))
    if is_large and abs(rate / 100 - level) < gap:
        mend = f"If it means {usual.shown(rate / 100)}, write that."
    elif not rate and level > 0.01:
        mend = "If 0 stands for no rate, clear it."
    elif 0 < rate < _TINY * level and not usual.holds(rate) and rate * 100 < PRICE_RATIO * level:
        mend = f"If it means {usual.shown(rate * 100)}, write that."
    elif gap > max(_FAR_FROM_THE_CURVE, abs(level)):
        mend = "Check its unit: 0.01 is 1%."
    else:
        return
    said = f"it was read as {usual.shown(rate)}, where {currency} rates are near {level:.1%}. {mend}"
    row.warn(column, FAR_FROM_THE_MARKET, said)


def _doubt_exchange(row: Row, column: str, rate: float, spot: float, forward: float, notional: float) -> None:
    def distance(value: float) -> float:
        """From anywhere between spot and the forward, which lie far apart under high inflation."""
        return max(math.log(min(spot, forward) / value), math.log(value / max(spot, forward)), 0.0)

    if distance(rate) > _INVERSE_GAP and distance(1 / rate) < distance(rate) / 3:
        said = f"it makes a rate of {rate:.6g}, where the market gives {forward:.6g}, and looks upside down."
        row.warn(column, FAR_FROM_THE_MARKET, f"{said} Write {notional / rate:,.8g}, or turn the pair round.")
    elif distance(rate) > math.log(PRICE_RATIO):
        _doubt_price(row, column, rate * notional, forward * notional)


def _doubt_price(row: Row, column: str, price: float, market: float) -> None:
    if not 1 / PRICE_RATIO < price / market < PRICE_RATIO:
        likely = price * 100.0 ** round(math.log(market / price, 100))
        is_slip = 1 / PRICE_RATIO < likely / market < PRICE_RATIO
        mend = f"If it means {likely:,.10g}, write that." if is_slip else "Check its unit."
        row.warn(
            column, FAR_FROM_THE_MARKET, f"it is {price:,.10g}, where the market gives {market:,.6g}. {mend}"
        )
