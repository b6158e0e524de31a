"""Today's market, from the rates, factors, volatilities, correlations and fixings tables."""

from collections.abc import Mapping
from dataclasses import replace

from xlcva.book.sources import MarketQuotes
from xlcva.cells.book.finding.found import parts_of
from xlcva.cells.book.names import Names
from xlcva.cells.book.notes import Notes
from xlcva.cells.book.tables.correlations import read_correlations
from xlcva.cells.book.tables.factors import read_factors
from xlcva.cells.book.tables.fixings import read_fixings
from xlcva.cells.book.tables.holidays import read_holidays
from xlcva.cells.book.tables.rates import read_rates, with_curves
from xlcva.cells.book.tables.settings import Basics
from xlcva.cells.book.tables.volatilities import with_volatilities
from xlcva.cells.book.trades.reading import MarketAsRead
from xlcva.cells.tables.table import Table
from xlcva.curves.discount import DiscountCurve
from xlcva.market.market import Market


def read_market(
    tables: Mapping[str, Table], basics: Basics, parties: Names, is_whole: bool, notes: Notes
) -> tuple[MarketAsRead, MarketQuotes, dict[str, dict[str, float]]]:
    """The market without whatever had an error, its quotes, and each name's correlations with it."""
    failures, today, base = notes.failures, basics.valuation_date, basics.base_currency
    rates = read_rates(tables.get("rates"), basics, notes)
    volatilities = parts_of(tables, "volatilities")
    factors = read_factors(tables.get("factors"), base, bool(volatilities), notes)
    market = Market(
        valuation_date=today,
        base_currency=base,
        discount_curves={base: DiscountCurve(1.0, 0.0, today)},
        holidays=read_holidays(tables.get("holidays"), notes),
        has_spot_lag=basics.has_spot_lag,
    )
    with notes.collecting():
        market = replace(market, factors=tuple(factors.sound))
    if parts_of(tables, "fixings"):
        # Rough curves show the unit of a download. The true ones need its last fixings, as a new swap does.
        rough = with_curves(market, rates, Notes())
        curves = {(code, ""): curve for code, curve in rough.discount_curves.items()}
        market = replace(
            market, fixings=read_fixings(tables, curves | {**rough.projection_curves}, today, notes)
        )
    market = with_curves(market, rates, notes)
    is_whole = is_whole and notes.failures == failures
    correlations = read_correlations(tables.get("correlations"), factors.names, parties, notes)
    with notes.collecting():
        market = replace(market, correlations=correlations.of_factors) if is_whole else market
    market = with_volatilities(market, volatilities, factors, is_whole, notes)
    quotes = MarketQuotes(
        valuation_date=today,
        base_currency=base,
        has_spot_lag=market.has_spot_lag,
        holidays=market.holidays,
        fixings=market.fixings,
        rates=rates,
        factors=tuple(sorted(factors.sound, key=lambda factor: factor.name)),
        correlations=market.correlations,
        volatilities=market.volatilities,
    )
    return MarketAsRead(market, factors.in_pence, is_whole), quotes, correlations.of_counterparties
