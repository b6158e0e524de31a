"""The way from one book to another, by one kind of input at a time.

Each step is the book that a user would have after making only the edits so far. So yesterday's trades bear
the market's moves, and what is new comes in at today's market.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from xlcva.book.book import Book, Counterparty, NettingSet, refitted
from xlcva.book.rate_curves import CurrencyQuotes
from xlcva.book.resolve import Resolver
from xlcva.book.sources import Sources, fitted_credit
from xlcva.dates.tenors import years_between
from xlcva.errors import InputError, error_context
from xlcva.market.factors import EquityFactor, FxFactor, RateFactor
from xlcva.market.market import Market
from xlcva.memory import digest
from xlcva.one_factor.exposures.profile import ProfileExposure
from xlcva.products.trade import ResolvedTrade, Trade
from xlcva.simulation.netted_claims import NettedClaims

CAUSES = (
    *("time", "rates", "fx", "equity", "volatility", "credit", "correlation"),
    *("trades", "collateral", "settings"),
)


def steps(old: Book, new: Book) -> Iterator[tuple[str, Book]]:
    """Each cause that has an edit, with the book after it. The last book is `new`."""
    if old.sources is None or new.sources is None:
        raise InputError("only books that were read from tables can be compared. Use read_book.")
    _require_comparable(old.market, new.market)
    return _Walk(old, old.sources, new, new.sources).steps()


def _require_comparable(old: Market, new: Market) -> None:
    if old.base_currency != new.base_currency:
        raise InputError(
            f"the old book is in {old.base_currency}, and the new one in {new.base_currency}. "
            "Give both the same Base currency."
        )
    was, now = ({f.name: f for f in market.factors if isinstance(f, FxFactor)} for market in (old, new))
    try:
        replace(old, factors=tuple((was | now).values()), correlations={})
    except InputError:
        gone, added = (", ".join(sorted(one.keys() - other)) for one, other in ((was, now), (now, was)))
        said = f"the old book has {gone}, where the new one has {added}."
        raise InputError(f"factors: {said} Write the same pairs in both.") from None


class _Walk:
    """The inputs of a book on the way. Each cause's method takes that cause's from the new book."""

    def __init__(self, old: Book, was: Sources, new: Book, now: Sources) -> None:
        self._old, self._was, self._new, self._now = old, was, new, now
        self._new_sets = {each.name: each for each in new.netting_sets}
        self._new_trades = {trade.name: trade for each in new.netting_sets for trade in each.trades}
        self._new_factors = {factor.name: factor for factor in now.market.factors}
        # A curve may be quoted off a pair that only the new book has. No old trade needs such a factor.
        added = [f for f in now.market.factors if f.name not in old.market.positions]
        added = [factor for factor in added if not isinstance(factor, RateFactor)]
        self._quotes = replace(was.market, factors=(*was.market.factors, *added))
        self._credit, self._settings = was.credit, old.settings
        self._parties = {party.name: party for party in old.counterparties}
        self._sets = {each.name: each for each in old.netting_sets}
        one, other = ((each.has_spot_lag, each.holidays) for each in (old.market, new.market))
        self._settings_move_dates = one != other and old.market.valuation_date == new.market.valuation_date

    def steps(self) -> Iterator[tuple[str, Book]]:
        if (staying := self._staying()) != self._sets:
            self._sets = staying
            yield "trades", replace(self._old, netting_sets=tuple(staying.values()))
        if not self._settings_move_dates:
            self._sets = {name: self._as_typed(each) for name, each in self._sets.items()}
        before = self._content()
        for cause in CAUSES[:-1]:
            getattr(self, f"_take_{cause}")()
            if (after := self._content()) != before:
                with error_context(f"the step for {cause}, between the two books"):
                    book = self._book()
                yield cause, book
            before = after
        yield "settings", self._new

    def _content(self) -> bytes:
        parties = [(p.name, p.model, p.correlations, p.jumps) for _, p in sorted(self._parties.items())]
        sets = [
            (replace(each, trades=()), sorted((trade.name, trade.terms) for trade in each.trades))
            for _, each in sorted(self._sets.items())
        ]
        return digest((self._quotes, self._credit, parties, sets))

    def _book(self) -> Book:
        names = {factor.name for factor in self._quotes.factors}
        pairs = {pair: value for pair, value in self._quotes.correlations.items() if names.issuperset(pair)}
        market = replace(self._quotes, correlations=pairs).fitted()
        curves, resolver = fitted_credit(self._credit, market), Resolver(market)

        def party(each: Counterparty) -> Counterparty:
            linked, jumps = (
                {k: v for k, v in own.items() if k in names} for own in (each.correlations, each.jumps)
            )
            return refitted(replace(each, correlations=linked, jumps=jumps), curves[each.name])

        def netting_set(each: NettingSet) -> NettingSet:
            return replace(each, trades=tuple(resolver.resolve(_terms(trade)) for trade in each.trades))

        own_name = self._settings.own_name if self._settings.own_name in self._parties else None
        return Book(
            market=market,
            counterparties=tuple(map(party, self._parties.values())),
            netting_sets=tuple(map(netting_set, self._sets.values())),
            settings=replace(self._settings, own_name=own_name),
        )

    def _is_unedited(self, trade: ResolvedTrade) -> bool:
        other = self._new_trades.get(trade.name)
        was, now = (sources.rows.get(trade.name) for sources in (self._was, self._now))
        return other is not None and (other.terms == trade.terms or was == now)

    def _staying(self) -> dict[str, NettingSet]:
        """The netting sets, without what the new market could not price. That has to leave first."""
        market, parties = self._new.market, {party.name for party in self._new.counterparties}

        def stays(trade: ResolvedTrade) -> bool:
            try:
                if not self._is_unedited(trade):
                    NettedClaims([Resolver(market).resolve(_terms(trade))]).require_market(market)
            except InputError:
                return False
            return True

        return {
            name: each
            if (kept := tuple(filter(stays, each.trades))) == each.trades
            else replace(each, trades=kept)
            for name, each in self._sets.items()
            if each.counterparty in parties
        }

    def _as_typed(self, each: NettingSet) -> NettingSet:
        """A Maturity of 5Y, or a profile by date, reads otherwise on another day, though nobody edited it."""
        trades = tuple(self._new_trades[t.name] if self._is_unedited(t) else t for t in each.trades)
        profile, later = each.profile, self._new_sets.get(each.name, each).profile
        gap = years_between(self._old.market.valuation_date, self._new.market.valuation_date)
        is_rolled = profile is not None and later is not None and _is_rolled(profile, later, gap)
        return replace(each, trades=trades, profile=later if is_rolled else profile)

    def _take_time(self) -> None:
        """A tenor keeps its quote, and so does a date. What has fixed since comes from the new book."""
        quotes, now, today = self._quotes, self._now.market, self._new.market.valuation_date
        if today == quotes.valuation_date:
            return
        rates = {}
        for code, own in quotes.rates.items():
            later = now.rates.get(code, CurrencyQuotes())
            live = {index: _live(each, today) or later.rates.get(index) for index, each in own.rates.items()}
            rates[code] = CurrencyQuotes(
                {k: v for k, v in live.items() if v}, _live(own.fx, today) or (own.fx and later.fx)
            )
        self._credit = {
            name: each._replace(quotes=_live(each.quotes, today) or self._now.credit.get(name, each).quotes)
            if each.quotes
            else each
            for name, each in self._credit.items()
        }
        fixings = {
            name: {**now.fixings.get(name, {}), **quotes.fixings.get(name, {})}
            for name in (*quotes.fixings, *now.fixings)
        }
        self._quotes = replace(quotes, valuation_date=today, rates=rates, fixings=fixings)

    def _take_rates(self) -> None:
        quotes, now = self._quotes, self._now.market
        gone = quotes.rates.keys() - now.rates.keys()
        self._quotes = replace(
            quotes,
            rates=now.rates,
            fixings=self._fixings(now.fixings, of_pairs=False) | self._fixings(quotes.fixings, of_pairs=True),
            volatilities={name: each for name, each in quotes.volatilities.items() if name not in gone},
        )

    def _fixings(self, fixings: Mapping[str, Any], of_pairs: bool) -> dict[str, Any]:
        known = self._now.market.rates.keys()
        return {name: own for name, own in fixings.items() if ({name[:3], name[3:]} <= known) == of_pairs}

    def _take_prices(self, kind: type) -> None:
        factors = [
            replace(later, volatility=factor.volatility)
            if isinstance(later := self._new_factors.get(factor.name), FxFactor | EquityFactor)
            and type(factor) is type(later) is kind
            else factor
            for factor in self._quotes.factors
        ]
        self._quotes = replace(self._quotes, factors=tuple(factors))

    def _take_fx(self) -> None:
        self._take_prices(FxFactor)
        fixings = self._now.market.fixings
        self._quotes = replace(
            self._quotes, fixings=self._fixings(fixings, False) | self._fixings(fixings, True)
        )

    def _take_equity(self) -> None:
        self._take_prices(EquityFactor)

    def _take_volatility(self) -> None:
        now = self._now.market
        self._quotes = replace(self._quotes, factors=now.factors, volatilities=now.volatilities)

    def _take_credit(self) -> None:
        def with_old_links(party: Counterparty) -> Counterparty:
            was = self._parties.get(party.name, party)
            return replace(party, correlations=was.correlations if party.model else {}, jumps=was.jumps)

        self._credit = self._now.credit
        self._parties = {party.name: with_old_links(party) for party in self._new.counterparties}

    def _take_correlation(self) -> None:
        self._quotes = replace(self._quotes, correlations=self._now.market.correlations)
        self._parties = {party.name: party for party in self._new.counterparties}
        self._sets = {
            name: replace(each, correlation=self._new_sets.get(name, each).correlation)
            for name, each in self._sets.items()
        }

    def _take_trades(self) -> None:
        kept = {t.name: t for each in self._sets.values() for t in each.trades if self._is_unedited(t)}
        self._sets = {
            name: replace(
                each,
                trades=tuple(kept.get(trade.name, trade) for trade in each.trades),
                collateral=each.collateral if each.profile else self._sets.get(name, each).collateral,
            )
            for name, each in self._new_sets.items()
        }

    def _take_collateral(self) -> None:
        self._sets = {
            name: replace(each, collateral=self._new_sets[name].collateral)
            for name, each in self._sets.items()
        }


def _terms(trade: ResolvedTrade) -> Trade:
    assert trade.terms is not None
    return trade.terms


def _live(quotes: Any, today: date) -> Any:
    """The quotes that have neither ended nor begun to run by today."""

    def is_live(quote: Any) -> bool:
        start, end = getattr(quote, "start", None), quote.maturity
        return not (isinstance(end, date) and end <= today) and not (
            isinstance(start, date) and start < today
        )

    return type(quotes)(filter(is_live, quotes))


def _is_rolled(old: ProfileExposure, new: ProfileExposure, gap: float) -> bool:
    """Whether the two have the same figures on the same days, `gap` years apart."""
    count = min(old.times.size, new.times.size) - 1
    one, other = (np.array([each.times, each.means, each.deviations])[:, -count:] for each in (old, new))
    one[0] -= gap
    return bool(gap) and old.mean_reversion == new.mean_reversion and np.allclose(one, other, 1e-12, 1e-12)
