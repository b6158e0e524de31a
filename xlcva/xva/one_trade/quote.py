"""What a trader says on the phone about one trade. Money is in the currency of the discount curve."""

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from xlcva.book.book import Counterparty, Settings
from xlcva.book.resolve import Resolver
from xlcva.book.scenario import Scenario
from xlcva.curves.bootstrap.cs01_jacobian import spread_risk
from xlcva.curves.survival import HazardCurve
from xlcva.numerics.piecewise import flat_rates
from xlcva.one_factor.correlation import CorrelationCurve
from xlcva.one_factor.model_checks import model_checks
from xlcva.products.cashflows import Caplets, Option, SwapOption
from xlcva.products.equity import EquityForward
from xlcva.products.fx import FxForward
from xlcva.products.swap import RateOption, Swap
from xlcva.products.trade import terms_of
from xlcva.xva.allocation import price
from xlcva.xva.analytics.bumps import BASIS_POINT, POINT
from xlcva.xva.analytics.exposure_profiles import of_trades
from xlcva.xva.analytics.running_charge import premium
from xlcva.xva.analytics.sensitivities import quoted_curve
from xlcva.xva.analytics.transfer_risk import WIDE
from xlcva.xva.checks.shortcuts import BITES, Shortcuts
from xlcva.xva.one_trade.pricing import TradePricer
from xlcva.xva.one_trade.ticket import Ticket
from xlcva.xva.wrong_way.exact import Exact
from xlcva.xva.wrong_way.independent import Independent

_MOST_STEPS, _CLOSE = 12, 1e-7
# Under a minimum transfer the price is rough on a small scale, so its slopes are taken over wide moves.
_WIDE_SPREAD = 0.05


class TradeQuote(NamedTuple):
    """A rate is None where the trade has none. The deltas are for +1 bp of rates, or +1% of spot."""

    value: float
    par_rate: float | None
    cva: float
    independent_cva: float
    running: float | None
    all_in_rate: float | None
    cs01: float
    delta: float
    cva_delta: float
    peak_pfe: float
    warnings: tuple[str, ...]


def quote(pricer: TradePricer, rho: float | CorrelationCurve) -> TradeQuote:
    return _Quoter(pricer, rho).quote()


class _Quoter:
    def __init__(self, pricer: TradePricer, rho: float | CorrelationCurve) -> None:
        self._pricer, self._rho, self._ticket = pricer, rho, pricer.ticket
        self._cva = self._price(pricer)
        self._credit = pricer.problem(Independent()).credit
        curve, market = pricer.curve, pricer.ticket.market
        if not isinstance(curve, HazardCurve):
            times = np.arange(1, 2 + int(max(pricer.ticket.maturity, 5.0) * 4)) / 4
            curve = HazardCurve.of_any_size(times, flat_rates(times, curve.cumulative_hazard(times)))
        # The spreads that are bumped are at the recovery that they were quoted with.
        recovery = pricer.recovery if curve.recovery is None else curve.recovery
        self._curve = quoted_curve(replace(self._credit, curve=curve, recovery=recovery), market)
        self._party = Counterparty(name="", curve=self._curve, recovery=recovery, model=pricer.model)

    def quote(self) -> TradeQuote:
        pricer, ticket = self._pricer, self._ticket
        running, all_in = self._charge()
        _, (*_, pfe) = of_trades(pricer.problem(Independent()), Settings.pfe_quantile)
        return TradeQuote(
            ticket.value,
            _par_rate(ticket),
            self._cva,
            pricer.prices("independent", 0.0)[0].value,
            running,
            all_in,
            self._cs01(),
            *self._deltas(),
            float(pfe.max()),
            (*ticket.warnings, *self._doubts(running)),
        )

    def _price(self, pricer: TradePricer) -> float:
        return pricer.prices("exact", self._rho)[0].value

    def _charge(self) -> tuple[float | None, float | None]:
        """The running charge, and the rate or forward price whose extra value pays for its own CVA."""
        ticket, trade = self._ticket, self._ticket.trade
        yearly = premium(self._cva, ticket.market, self._credit, [trade])
        if (term := _priced_term(ticket)) is None:
            return yearly, None
        attribute, agreed, step = term
        # The secant method, on what is still unpaid at a rate.
        rates, unpaid = [agreed, agreed + step], [self._cva]
        for _ in range(_MOST_STEPS):
            rebooked = ticket.rebooked(**{attribute: rates[-1]})
            unpaid.append(self._price(replace(self._pricer, ticket=rebooked)) - rebooked.value + ticket.value)
            if not (earned := (unpaid[-2] - unpaid[-1]) / (rates[-1] - rates[-2])) * step > 0:
                break
            rate = rates[-1] + unpaid[-1] / earned
            if not (abs(rate) < 1 if trade.coupon else rate > 0):
                break
            close = _CLOSE if not ticket.collateral.depends_on_path else 1e-2
            if abs(rate - rates[-1]) <= close * abs(rate - agreed) + 1e-9 * abs(step):
                return abs(rate - agreed) if trade.coupon else yearly, rate
            rates.append(rate)
        return None if trade.coupon else yearly, None

    def _cs01(self) -> float:
        spreads = spread_risk(self._curve)
        # Both prices are bumped upwards, since a hazard rate may be 0.
        size = max(_WIDE_SPREAD * spreads.spreads.mean(), BASIS_POINT) if self._is_rough else BASIS_POINT / 5
        shifts = spreads.jacobian @ np.full(spreads.spreads.size, size)
        low, high = (self._under(Scenario(hazard_rates={"": shifts * each})) for each in (0.0, 1.0))
        return (high[1] - low[1]) * BASIS_POINT / size

    def _deltas(self) -> tuple[float, float]:
        ticket, market = self._ticket, self._ticket.market
        unit = BASIS_POINT if market.rate(ticket.underlying) else POINT
        stdev = float(market.factors[market.position(ticket.underlying)].steps.integral(1.0))
        # A year's stdev would be too wide for a short trade.
        size = max(
            stdev * min(ticket.maturity, 1.0) ** 0.5 * (WIDE if self._is_rough else WIDE / 10), unit / 100
        )
        up, down = (self._under(Scenario.of_default(market, {ticket.underlying: x})) for x in (size, -size))
        return (up[0] - down[0]) / (2 * size) * unit, (up[1] - down[1]) / (2 * size) * unit

    @property
    def _is_rough(self) -> bool:
        return self._ticket.collateral.depends_on_path

    def _under(self, scenario: Scenario) -> tuple[float, float]:
        """The value and the CVA. As in a book's risk, the CDS spreads are held, and the model is refitted."""
        ticket = self._ticket.varied(market=scenario.market(self._ticket.market))
        party = scenario.counterparty(self._party, self._ticket.market)
        return ticket.value, self._price(TradePricer(ticket, party.curve, party.model, self._pricer.recovery))

    def _doubts(self, running: float | None) -> list[str]:
        pricer, ticket, said = self._pricer, self._ticket, list[str]()
        if running is None:
            said.append("No rate is high enough to pay for the CVA.")
        if pricer.model is not None:
            checks = model_checks(pricer.curve, pricer.model, ticket.maturity)
            said += [check.note for check in checks if check.verdict == "warning"]
        if ticket.collateral.calls_margin and isinstance(self._rho, float) and self._rho > 0:
            other = pricer.prices("exact", -self._rho)[0].value
            if other > (1 + BITES) * self._cva and not ticket.jump:
                said.append(
                    "Under margin this trade is most at risk after it has gone against us, so the wrong way "
                    f"is a correlation under 0. At {-self._rho:g} its CVA is {other:,.0f}."
                )
        if ticket.collateral.mpor:
            problem = pricer.problem(Exact(), self._rho if isinstance(self._rho, float) else 0.0)
            shortcuts = Shortcuts(problem)
            found = shortcuts.checks("", *price(problem, allocates=False, watchers=[shortcuts.add]))
            said += [check.note for check in found if check.verdict == "warning"]
        return said


def _is_option(ticket: Ticket) -> bool:
    return any(isinstance(leg, Option | Caplets | SwapOption) for leg in ticket.trade.legs)


def _priced_term(ticket: Ticket) -> tuple[str, float, float] | None:
    """The attribute that a charge is added to, its value, and a small step in our favour."""
    terms, coupon = ticket.trade.terms, ticket.trade.coupon
    if coupon is not None:
        (attribute,) = (
            term.attribute for term in terms_of(cast(type, type(terms))) if term.column == coupon.column
        )
        return attribute, coupon.rate, coupon.sign * 10 * BASIS_POINT
    if isinstance(terms, FxForward | EquityForward) and not _is_option(ticket):
        strike = terms.strike or _par_rate(ticket) or 0.0
        return "strike", strike, -terms.sign * POINT * strike
    return None


def _par_rate(ticket: Ticket) -> float | None:
    """The rate or spread at which it is worth nothing. For an option, the strike that is at the money."""
    terms, coupon = ticket.trade.terms, ticket.trade.coupon
    if coupon is not None and coupon.column == "Strike":
        return (ticket.rebooked(strike=None).trade.coupon or coupon).rate
    if coupon is not None and (term := _priced_term(ticket)):
        gain = ticket.rebooked(**{term[0]: coupon.rate + term[2]}).value - ticket.value
        return coupon.rate - term[2] * ticket.value / gain if gain else None
    if not isinstance(terms, FxForward | EquityForward | RateOption):
        return None
    at_the_money = (
        replace(terms, strike=None) if isinstance(terms, Swap) else replace(terms, strike=None, start=None)
    )
    (resolver := Resolver(ticket.market)).resolve(at_the_money)
    strike = resolver.defaults.get("Strike")
    return float(strike) if isinstance(strike, float) else None
