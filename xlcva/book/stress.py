"""A book under a stress scenario: its quotes are moved, and everything is fitted again.

Unlike the small bumps of scenario.py, this gives what the same edits to the tables would.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from xlcva.book.book import Book, Counterparty, Shift, StressScenario, refitted
from xlcva.book.rate_curves import CurrencyQuotes
from xlcva.book.sources import MarketQuotes, Sources, fitted_credit
from xlcva.curves.quotes import CurveQuote
from xlcva.dates.tenors import to_years
from xlcva.errors import InputError, error_context
from xlcva.intensity.calibration import Fitted
from xlcva.market.market import Market


def stressed(book: Book, scenario: StressScenario) -> Book:
    """The trades keep their cash flows, so a blank Strike stays at today's par rate or forward."""
    assert book.sources is not None
    stress = _Stress(book, book.sources)
    for shift in scenario.shifts:
        with error_context(shift.place):
            _STEPS[shift.kind](stress, shift)
    with error_context(f"{scenario.shifts[0].place}, scenario {scenario.name}"):
        return stress.book()


class _Stress:
    """A book's inputs, while a scenario's shifts are applied to them one by one."""

    def __init__(self, book: Book, sources: Sources) -> None:
        self._book, self._sources = book, sources
        self._quotes, self._credit = sources.market, dict(sources.credit)
        self._parties = {party.name: party for party in book.counterparties}
        self._sets = {each.name: each for each in book.netting_sets}

    def book(self) -> Book:
        book, sources = self._book, self._sources
        market = book.market if self._quotes is sources.market else self._quotes.fitted()
        curves = {party.name: party.curve for party in book.counterparties}
        if self._credit != sources.credit or _discounts_otherwise(market, book.market):
            curves |= fitted_credit(self._credit, market)
        return replace(
            book,
            market=market,
            counterparties=tuple(
                self._refitted(party, curves[name]) for name, party in self._parties.items()
            ),
            netting_sets=tuple(self._sets.values()),
            sources=replace(sources, market=self._quotes, credit=self._credit),
        )

    def _refitted(self, party: Counterparty, curve: Any) -> Counterparty:
        is_same = curve is party.curve and party.model is self._book.counterparty(party.name).model
        return party if is_same else refitted(party, curve)

    def spread(self, shift: Shift) -> None:
        for name in shift.names:
            source = self._credit[name]
            times = shift.size if shift.is_multiple else 1.0
            self._credit[name] = source._replace(
                multiplier=times * source.multiplier, widening=shift.of(source.widening)
            )

    def recovery(self, shift: Shift) -> None:
        for name in shift.names:
            if (recovery := max(shift.of(self._credit[name].recovery), 0.0)) >= 1:
                raise InputError(f"it takes the recovery of {name} to {recovery:.0%}. Keep it under 100%.")
            self._credit[name] = self._credit[name]._replace(recovery=recovery)

    def rate(self, shift: Shift) -> None:
        today, rates = self._quotes.valuation_date, {}
        for code, own in self._quotes.rates.items():
            # A currency may discount on the very rows of its overnight index, and then moves with them.
            named = [quotes for index, quotes in own.rates.items() if {code, index} & {*shift.names}]
            moved = {
                index: _moved_rates(quotes, shift.size, today) if quotes in named else quotes
                for index, quotes in own.rates.items()
            }
            rates[code] = CurrencyQuotes(moved, own.fx)
        self._quotes = replace(self._quotes, rates=rates)

    def spot(self, shift: Shift) -> None:
        def moved(factor: Any) -> Any:
            return replace(factor, spot=shift.of(factor.spot))

        self._quotes = _with_factors(self._quotes, shift.names, moved)

    def volatility(self, shift: Shift) -> None:
        def moved(volatility: float) -> float:
            if (shifted := shift.of(volatility)) <= 0 < volatility:
                raise InputError(f"it takes a volatility of {volatility:.2%} to 0 or under. Give less.")
            return max(shifted, 0.0)

        quoted = dict(self._quotes.volatilities)
        for name in quoted.keys() & shift.names:
            quotes = tuple(quote._replace(value=moved(quote.value)) for quote in quoted[name].quotes)
            quoted[name] = replace(quoted[name], quotes=quotes)
        self._quotes = _with_factors(
            replace(self._quotes, volatilities=quoted),
            [name for name in shift.names if name not in quoted],
            lambda factor: replace(factor, volatility=moved(factor.volatility)),
        )
        for name in self._parties.keys() & shift.counterparties:
            model = self._parties[name].model
            assert isinstance(model, Fitted)
            model = replace(model, asked_volatility=moved(model.asked_volatility))
            self._parties[name] = replace(self._parties[name], model=model)

    def correlation(self, shift: Shift) -> None:
        def moved(value: float) -> float:
            return min(max(shift.of(value), -1.0), 1.0)

        for name in shift.counterparties:
            party = self._parties[name]
            given = party.correlations.items()
            own = {factor: moved(value) if factor in shift.names else value for factor, value in given}
            self._parties[name] = replace(party, correlations=own)
        for name in shift.netting_sets:
            self._sets[name] = replace(
                self._sets[name], correlation=moved(self._sets[name].correlation or 0.0)
            )


_STEPS: dict[str, Callable[[_Stress, Shift], None]] = {
    "spread": _Stress.spread,
    "rate": _Stress.rate,
    "fx": _Stress.spot,
    "equity": _Stress.spot,
    "volatility": _Stress.volatility,
    "correlation": _Stress.correlation,
    "recovery": _Stress.recovery,
}


def _discounts_otherwise(one: Market, other: Market) -> bool:
    first, second = (market.curve(market.base_currency).forwards.tolist() for market in (one, other))
    return first != second


def _moved_rates(quotes: Sequence[CurveQuote], size: float, today: date) -> list[CurveQuote]:
    """A discount factor moves as its zero rate would."""
    return [
        quote._replace(value=quote.value * math.exp(-size * to_years(quote.maturity, today)))
        if quote.kind == "discount factor"
        else quote._replace(value=quote.value + size)
        for quote in quotes
    ]


def _with_factors(quotes: MarketQuotes, names: Iterable[str], moved: Callable[[Any], Any]) -> MarketQuotes:
    chosen = set(names)
    return replace(quotes, factors=tuple(moved(f) if f.name in chosen else f for f in quotes.factors))
