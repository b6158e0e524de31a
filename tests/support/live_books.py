"""A made-up book as the ranges that a sheet would hand to CVA_BOOK."""

import math
from datetime import date

from xlcva.market.factors import EquityFactor, RateFactor
from xlcva.products.trade import terms_of


def as_table(records):
    header = list(dict.fromkeys(column for record in records for column in record))
    return [header, *([_cell(record.get(column)) for column in header] for record in records)]


def _cell(value):
    if isinstance(value, date):
        return float((value - date(1899, 12, 30)).days)
    return float(value) if isinstance(value, int | float) else value and str(value)


def _factor(factor):
    record = {"Factor": factor.name, "Volatility": factor.volatility}
    if isinstance(factor, RateFactor):
        return record | {"Kind": "rate", "Mean reversion": factor.mean_reversion}
    if isinstance(factor, EquityFactor):
        record |= {"Currency": factor.currency, "Dividend yield": factor.dividend_yield}
    return record | {"Kind": "equity" if "Currency" in record else "fx", "Spot": factor.spot}


def _netting_set(each):
    record, terms = {"Netting set": each.name, "Counterparty": each.counterparty}, each.collateral
    if not terms.calls_margin:
        return record
    return record | {
        "Threshold": terms.threshold,
        "Own threshold": "none" if terms.own_threshold == math.inf else terms.own_threshold,
        "Margin period (days)": terms.margin_days,
        "Minimum transfer": terms.minimum_transfer,
        "Independent amount": terms.independent_amount,
    }


def _trade(trade, netting_set):
    given = {term.column: getattr(trade, term.attribute) for term in terms_of(type(trade))}
    given |= {"Trade": trade.name, "Netting set": netting_set.name, "Type": trade.TYPE}
    return {column: value for column, value in given.items() if value is not None}


def tables_of(book):
    """By name, the rows of each table of a book from `random_books`, whose models are all fitted."""
    market, parties = book.market, book.counterparties
    curves = {(code, None): curve for code, curve in market.discount_curves.items()}
    curves |= market.projection_curves
    pairs = {(p.name, factor): value for p in parties for factor, value in p.correlations.items()}
    records = {
        "settings": [
            {"Setting": "Valuation date", "Value": market.valuation_date},
            {"Setting": "Base currency", "Value": market.base_currency},
            {"Setting": "Seed", "Value": book.settings.seed},
        ],
        "rates": [
            {
                "Currency": code,
                "Index": index,
                "Tenor": f"{t:.0f}Y",
                "Zero rate": curve.cumulative_rate(t) / t,
            }
            for (code, index), curve in curves.items()
            for t in curve.times
        ],
        "factors": list(map(_factor, market.factors)),
        "counterparties": [
            {"Counterparty": p.name, "Recovery": p.recovery, "Spread volatility": p.model.asked_volatility}
            for p in parties
        ],
        "credit": [
            {"Counterparty": p.name, "Tenor": quote.maturity, "Spread (bp)": 1e4 * quote.value}
            for p in parties
            for quote in p.curve.quotes
        ],
        "correlations": [
            {"First": first, "Second": second, "Correlation": value}
            for (first, second), value in (market.correlations | pairs).items()
        ],
        "netting_sets": list(map(_netting_set, book.netting_sets)),
        "trades": [_trade(trade.terms, each) for each in book.netting_sets for trade in each.trades],
    }
    return {name: as_table(rows) for name, rows in records.items()}
