"""Each trade as SA-CCR sees it: a direction, a size and a life in a hedging set. Basel, CRE52."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import singledispatch
from typing import Any, Literal, NamedTuple

import numpy as np

from xlcva.dates.fx_conventions import market_order
from xlcva.dates.tenors import years_between
from xlcva.errors import InputError
from xlcva.market.market import Market
from xlcva.products.cap import Cap
from xlcva.products.cashflows import Caplets, Converted, Option, Payments, SwapOption
from xlcva.products.cross_currency import CrossCurrencySwap
from xlcva.products.equity import EquityForward
from xlcva.products.fra import Fra
from xlcva.products.fx import FxForward, FxOption, forward_rate
from xlcva.products.ndf import Ndf
from xlcva.products.payment import Payment
from xlcva.products.swap import BasisSwap, Swap
from xlcva.products.swaption import Swaption
from xlcva.products.trade import ResolvedTrade, Trade, currencies
from xlcva.products.value_today import value_today

TEN_DAYS = 10 / 250


class OptionTerms(NamedTuple):
    forward: float
    strike: float
    expiry: float
    is_call: bool


@dataclass(frozen=True, kw_only=True)
class Position:
    """`size` is Basel's adjusted notional d, in the base currency, and `maturity` is its M.

    It is negative if the trade loses as `underlying` rises, or for an `option`, if that is sold.
    """

    asset_class: Literal["rate", "basis", "fx", "equity", "equity index"]
    underlying: str
    """The hedging set, or for an equity the issuer."""
    size: float
    maturity: float
    end: float = 0.0
    """Of a rate's period: Basel's E."""
    option: OptionTerms | None = None


class SupervisoryTrade(NamedTuple):
    notional: float
    """In the base currency. It weighs `maturity` in the netting set's."""
    maturity: float
    positions: Sequence[Position]
    note: str = ""


def supervisory(trade: ResolvedTrade, market: Market) -> SupervisoryTrade:
    """A trade with a Break ends there, as it does in the price."""
    found = _supervisory(trade.terms, trade, market)
    if (end := trade.break_time) < found.maturity:
        positions = [replace(each, maturity=min(each.maturity, end)) for each in found.positions]
        return found._replace(maturity=end, positions=positions, note=f"{found.note} It ends at its Break.")
    return found


@singledispatch
def _supervisory(terms: object, trade: ResolvedTrade, market: Market) -> SupervisoryTrade:
    raise InputError(f"SA-CCR has no rule for the trade {trade.name}. Book it as a type that has one.")


def _years(market: Market, day: date) -> float:
    return max(years_between(market.valuation_date, day), 0.0)


def _start(terms: Trade, trade: ResolvedTrade, market: Market) -> date:
    return max(terms.start or trade.defaults.get("Start", date.min), market.valuation_date)


def _average_notional(terms: Trade, trade: ResolvedTrade, market: Market) -> float:
    """What is outstanding, averaged over the rest of its life."""
    first, last = _start(terms, trade, market).toordinal(), terms.maturity.toordinal()
    if not (steps := getattr(terms, "notionals", ())):
        return terms.notional
    first = min(first, last - 1)
    edges = np.clip([first, *(day.toordinal() for day, _ in steps), last], first, last)
    return float(np.diff(edges) @ [terms.notional, *(amount for _, amount in steps)]) / (last - first)


def _duration(start: float, end: float) -> float:
    return max((math.exp(-0.05 * start) - math.exp(-0.05 * end)) / 0.05, TEN_DAYS)


def _on_rate(terms: Trade, trade: ResolvedTrade, market: Market, sign: int, **more: Any) -> SupervisoryTrade:
    (currency,) = currencies(terms.underlying, 1)
    notional = _average_notional(terms, trade, market) * market.spot(currency)
    start, end = _years(market, _start(terms, trade, market)), _years(market, terms.maturity)
    size = sign * notional * _duration(start, end)
    position = replace(
        Position(asset_class="rate", underlying=currency, size=size, maturity=end, end=end), **more
    )
    return SupervisoryTrade(notional, position.maturity, [position])


@_supervisory.register
def _swap(terms: Swap, trade: ResolvedTrade, market: Market) -> SupervisoryTrade:
    return _on_rate(terms, trade, market, -terms.sign)


@_supervisory.register
def _fra(terms: Fra, trade: ResolvedTrade, market: Market) -> SupervisoryTrade:
    """Basel's own table gives it the maturity of its period's end, though it settles at the start."""
    return _on_rate(terms, trade, market, 1 if terms.side in ("buy", "pay") else -1)


@_supervisory.register
def _basis_swap(terms: BasisSwap, trade: ResolvedTrade, market: Market) -> SupervisoryTrade:
    (currency,) = currencies(terms.underlying, 1)
    first, second = (market.projecting(currency, each) or "" for each in (terms.index, terms.second_index))
    if first == second:
        first, second = str(terms.floating_frequency), str(terms.second_frequency)
    pair = " ".join([currency, *sorted([first, second])])
    sign = terms.sign if first <= second else -terms.sign
    return _on_rate(terms, trade, market, sign, asset_class="basis", underlying=pair)


@_supervisory.register
def _swaption(terms: Swaption, trade: ResolvedTrade, market: Market) -> SupervisoryTrade:
    (option,) = trade.legs
    assert isinstance(option, SwapOption) and option.coupon
    fixed, annuity = option.coupon, value_today([option.coupon.annuity], market)
    forward = fixed.rate - fixed.sign * value_today(option.legs, market) / (annuity or math.inf)
    right = OptionTerms(forward, fixed.rate, option.expiry, terms.call_put == "payer")
    life = {} if option.is_physical else {"maturity": option.expiry}
    return _on_rate(terms, trade, market, terms.sign, option=right, **life)


@_supervisory.register
def _cap(terms: Cap, trade: ResolvedTrade, market: Market) -> SupervisoryTrade:
    """A strip of options, one on each period that has not yet fixed."""
    positions = []
    for leg in (leg for leg in trade.legs if isinstance(leg, Caplets)):
        each, curve = leg.coupons, market.curve(leg.coupons.currency, leg.coupons.index)
        interest = each.growth * curve.discount(each.starts) / curve.discount(each.ends) - 1
        sizes = each.notionals * market.spot(each.currency)
        rows = np.column_stack([each.starts, each.ends, interest, leg.strikes, sizes]).tolist()
        for start, end, forward, strike, notional in rows:
            years = max(end - start, 1 / 365)
            positions.append(
                Position(
                    asset_class="rate",
                    underlying=each.currency,
                    size=notional * _duration(start, end),
                    maturity=end,
                    end=end,
                    option=OptionTerms(forward / years, strike / years, start, leg.is_cap),
                )
            )
    return _on_rate(terms, trade, market, terms.sign)._replace(positions=positions)


def _exchange(amounts: dict[str, float], maturity: float, market: Market) -> Position:
    """Two amounts of opposite signs, by currency. The size is the foreign one, or the larger of two such."""
    first, second = market_order(*amounts)
    size = max(
        abs(amount) * market.spot(code) for code, amount in amounts.items() if code != market.base_currency
    )
    direction = amounts[first] or -amounts[second]
    return Position(
        asset_class="fx", underlying=first + second, size=math.copysign(size, direction), maturity=maturity
    )


def _alone(position: Position) -> SupervisoryTrade:
    return SupervisoryTrade(abs(position.size), position.maturity, [position])


@_supervisory.register
def _fx_forward(terms: FxForward, trade: ResolvedTrade, market: Market) -> SupervisoryTrade:
    """An FX swap is two forwards."""
    flows = [leg for leg in trade.legs if isinstance(leg, Payments)]
    positions = [
        _exchange({leg.currency: float(leg.amounts[0]) for leg in pair}, float(pair[0].times[0]), market)
        for pair in zip(flows[::2], flows[1::2], strict=True)
    ]
    return _alone(positions[-1])._replace(positions=positions)


@_supervisory.register
def _ndf(terms: Ndf, trade: ResolvedTrade, market: Market) -> SupervisoryTrade:
    own, *others = trade.legs
    assert isinstance(own, Payments)
    if not others:
        return _payment(terms, trade, market)
    (other,) = others
    assert isinstance(other, Converted) and isinstance(other.leg, Payments)
    amounts = {own.currency: float(own.amounts[0]), other.foreign: float(other.leg.amounts[0])}
    return _alone(_exchange(amounts, float(own.times[0]), market))


@_supervisory.register(Payment)
def _payment(terms: Trade, trade: ResolvedTrade, market: Market) -> SupervisoryTrade:
    """One in a foreign currency is the foreign leg of a forward. One in the base currency has no add-on."""
    (leg,) = trade.legs
    assert isinstance(leg, Payments)
    amount, time = float(leg.amounts[0]), float(leg.times[0])
    if leg.currency == market.base_currency:
        return SupervisoryTrade(0.0, time, [])
    return _alone(_exchange({leg.currency: amount, market.base_currency: -amount}, time, market))


@_supervisory.register
def _fx_option(terms: FxOption, trade: ResolvedTrade, market: Market) -> SupervisoryTrade:
    (leg,) = trade.legs
    assert isinstance(leg, Option)
    position = _exchange({leg.underlying: leg.units, leg.currency: -leg.units * leg.strike}, leg.time, market)
    forward = forward_rate(market, leg.underlying, leg.currency, leg.time)
    right = OptionTerms(forward, leg.strike, leg.time, leg.is_call)
    if not position.underlying.startswith(leg.underlying):
        # A call on one currency is a put on the other.
        right = OptionTerms(1 / forward, 1 / leg.strike, leg.time, not leg.is_call)
    return _alone(replace(position, size=math.copysign(position.size, leg.units), option=right))


@_supervisory.register
def _cross_currency(terms: CrossCurrencySwap, trade: ResolvedTrade, market: Market) -> SupervisoryTrade:
    first, second = currencies(terms.underlying, 2)
    other = terms.second_notional or trade.defaults.get("Second notional", 0.0)
    amounts = {first: terms.notional, second: other}
    if reset := terms.notional_reset:
        constant = second if reset == first else first
        amounts[reset] = amounts[constant] * market.spot(constant, reset)
    share = terms.sign * _average_notional(terms, trade, market) / terms.notional
    signed = {first: share * amounts[first], second: -share * amounts[second]}
    position = _exchange(signed, _years(market, terms.maturity), market)
    if _start(terms, trade, market) == market.valuation_date:
        return _alone(position)._replace(note="It counts one exchange of principal.")
    twice = [replace(position, size=2 * position.size)]
    return _alone(position)._replace(positions=twice, note="It counts two exchanges of principal.")


@_supervisory.register
def _equity(terms: EquityForward, trade: ResolvedTrade, market: Market) -> SupervisoryTrade:
    equity, time, right = market.equity(terms.underlying), terms.years_left(market), None
    if isinstance(leg := trade.legs[0], Option):
        prices = (market.delivery_prices(each, np.array(time)) for each in (equity.name, equity.currency))
        right = OptionTerms(float(np.divide(*prices)), leg.strike, time, leg.is_call)
    position = Position(
        asset_class="equity index" if equity.is_index else "equity",
        underlying=equity.name if equity.is_index else (equity.issuer or equity.name).casefold(),
        size=terms.sign * terms.notional * equity.spot * market.spot(equity.currency),
        maturity=time,
        option=right,
    )
    return _alone(position)
