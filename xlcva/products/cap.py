"""Caps and floors."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from xlcva.dates.tenors import Tenor
from xlcva.errors import InputError
from xlcva.market.market import Market
from xlcva.products.cashflows import Caplets, Payments
from xlcva.products.leg_maker import Floating, LegMaker
from xlcva.products.remarks import Remark, Remarks
from xlcva.products.swap import RateOption
from xlcva.products.swap_legs import in_rows
from xlcva.products.trade import ResolvedTrade, currencies

# Caps on an overnight rate are quoted on quarters, though its swaps mostly pay once a year.
_QUARTER = Tenor(3)


@dataclass(frozen=True, kw_only=True)
class Cap(RateOption):
    """Each period pays by how much its floating coupon is above one at the rate `strike`.

    It has one leg, so a fixed leg's frequency and day count serve where the floating ones are blank.
    """

    TYPE = "cap"
    IS_CAP: ClassVar[bool] = True

    def resolve(self, market: Market, remarks: Remarks) -> ResolvedTrade:
        (currency,) = currencies(self.underlying, 1)
        overnight = self._first_is_overnight(currency, market, remarks)
        terms = replace(self, floating_day_count=self.floating_day_count or self.day_count)
        maker = LegMaker(terms, market, remarks, overnight)
        if maker.has_matured:
            return ResolvedTrade(name=self.name, legs=())
        periods = maker.periods(currency, self.notional, self._frequency(maker, currency))
        rate, seen, counter = maker.observed(periods, Floating(overnight, self.index, self.spread))
        maker.warn_of_unused_lags()
        spread, strike = self.spread or 0.0, self.strike
        if strike is None:
            paid = replace(periods, notionals=-periods.notionals)
            strike = maker.par(periods, counter, paid.floating(rate, seen, counter, spread))

        each = replace(periods, notionals=np.ones(periods.times.size)).coupons(rate, seen, counter, spread)
        margin = 0.0 if counter.compounds else spread
        strikes = counter.interest(strike - margin, counter.years(periods.starts, periods.ends))
        strikes = strikes / np.where(each.notionals, each.notionals, 1.0)
        if (strikes <= -1).any():
            raise InputError(f"Strike is {strike:.2%}, which is a whole period's notional. Check its unit.")
        coupons = replace(each, notionals=self.sign * periods.notionals * each.notionals)
        gains = np.maximum((coupons.growth - strikes - 1) * (1 if self.IS_CAP else -1), 0.0)
        fixed, later = slice(seen.known), slice(seen.known, None)
        payments = Payments(currency=currency, times=periods.times, amounts=coupons.notionals * gains)
        caplets = Caplets(coupons=in_rows(coupons, later), strikes=strikes[later], is_cap=self.IS_CAP)
        legs = [in_rows(payments, fixed)] * bool(seen.known), [caplets] * bool(caplets.strikes.size)
        return ResolvedTrade(name=self.name, legs=(*legs[0], *legs[1]), notionals=periods.outstanding())

    def _frequency(self, maker: LegMaker, currency: str) -> Tenor:
        for column, fixed, floating in (
            ("Fixed frequency", self.fixed_frequency, self.floating_frequency),
            ("Day count", self.day_count, self.floating_day_count),
        ):
            if fixed and floating and fixed != floating:
                said = f"It has only a floating leg, which took {floating}. Its {column} was left alone."
                maker.remarks.append(Remark("Not used", "note", said))
        usual = maker.standard(currency, maker.overnight, self.index).floating_frequency
        usual = _QUARTER if maker.overnight and usual.years > _QUARTER.years else usual
        given = self.floating_frequency or self.fixed_frequency
        return maker.default("Floating frequency", given, usual, currency)


@dataclass(frozen=True, kw_only=True)
class Floor(Cap):
    """Each period pays by how much its floating coupon is below one at the rate `strike`."""

    TYPE = "floor"
    IS_CAP = False
