"""The reports that come with the price."""

import math
from collections import defaultdict
from collections.abc import Sequence

from xlcva import __version__
from xlcva.book.results import NettingSetPrice
from xlcva.cells.reports.table import Lines, Report
from xlcva.market.calibration import model_volatilities
from xlcva.xva.priced_book import PricedBook
from xlcva.xva.tasks import Map

_FIGURES = ("Value", "Independent CVA", "CVA", "CVA error", "Wrong-way add-on", "DVA", "Bilateral CVA")


def _figures(prices: Sequence[NettingSetPrice], priced: PricedBook) -> list[float | None]:
    """Adds up _FIGURES over some netting sets. They share their scenarios, so their errors add in full."""
    value, independent, cva, error = (
        math.fsum(getattr(price, name) for price in prices)
        for name in ("value", "independent_cva", "cva", "cva_error")
    )
    dva = math.fsum(price.dva or 0.0 for price in prices)
    bilateral = (None, None) if priced.book.settings.own_name is None else (dva, cva - dva)
    return [value, independent, cva, error, cva - independent, *bilateral]


def _summary(priced: PricedBook, _: Map) -> Lines:
    for price in priced.netting_sets:
        yield price.netting_set, price.counterparty, *_figures([price], priced)


def _counterparties(priced: PricedBook, _: Map) -> Lines:
    prices = defaultdict(list)
    for price in priced.netting_sets:
        prices[price.counterparty].append(price)
    for name in sorted(prices, key=lambda name: (-math.fsum(price.cva for price in prices[name]), name)):
        yield name, *_figures(prices[name], priced)


def _totals(priced: PricedBook, _: Map) -> Lines:
    book = priced.book
    figures = _figures(priced.netting_sets, priced)
    figures[_FIGURES.index("CVA error")] = priced.cva_error
    facts = (
        len({each.counterparty for each in book.netting_sets}),
        len(book.netting_sets),
        sum(len(each.trades) for each in book.netting_sets),
        sum(check.verdict == "warning" for check in priced.checks),
        book.market.valuation_date.isoformat(),
        book.market.base_currency,
        book.settings.method,
        priced.paths,
        book.settings.seed,
        __version__,
    )
    return zip(TOTALS, [*figures, *facts], strict=True)


TOTALS = (
    *_FIGURES,
    *("Counterparties", "Netting sets", "Trades", "Warnings"),
    *("Valuation date", "Base currency", "Method", "Paths", "Seed", "Version"),
)


def _trades(priced: PricedBook, _: Map) -> Lines:
    for price in priced.netting_sets:
        for s in price.shares:
            yield s.trade, s.netting_set, price.counterparty, s.value, s.independent_cva, s.cva, s.dva


def _allocation(priced: PricedBook, map: Map) -> Lines:
    terms = {trade.name: trade.terms for each in priced.book.netting_sets for trade in each.trades}
    for line in _trades(priced, map):
        if own := terms.get(str(line[0])):
            kind = " ".join(filter(None, [own.TYPE, getattr(own, "call_put", "")])).replace(" option", "")
            yield *line, kind, own.side, own.underlying, own.notional, own.maturity.isoformat()
        else:
            yield *line, *[None] * len(_TERMS)


def _checks(priced: PricedBook, _: Map) -> Lines:
    return [(check.subject, check.check, check.verdict, check.note) for check in priced.checks]


def _volatilities(priced: PricedBook, _: Map) -> Lines:
    market = priced.book.market
    for factor in (factor for factor in market.factors if factor.name in market.volatilities):
        quotes, model = market.volatilities[factor.name], market.rate(factor.name)
        figures = model_volatilities(market, factor.name), quotes.is_fitted, factor.steps.levels[quotes.rows]
        for quote, ours, is_fitted, step in zip(quotes.quotes, *figures, strict=True):
            yield (
                *(factor.name, quote.label, str(quote.tenor or ""), quote.value, ours),
                *(round(ours / quote.value - 1, 12), "yes" if is_fitted else "no"),
                *(step, model.mean_reversion if model else None),
            )


_FIT = ("Quote", "Model", "Error", "Fitted", "Step volatility", "Mean reversion")
_SHARES = ("Trade", "Netting set", "Counterparty", "Value", "Independent CVA", "CVA", "DVA")
_TERMS = ("Type", "Side", "Underlying", "Notional", "Maturity")
REPORTS = {
    "summary": Report(("Netting set", "Counterparty", *_FIGURES), _summary),
    "trades": Report(_SHARES, _trades),
    "allocation": Report((*_SHARES, *_TERMS), _allocation),
    "checks": Report(("Subject", "Check", "Verdict", "Note"), _checks),
    "counterparties": Report(("Counterparty", *_FIGURES), _counterparties),
    "totals": Report(("Figure", "Total"), _totals, figures=TOTALS),
    "volatilities": Report(("Factor", "Expiry", "Tenor", *_FIT), _volatilities),
}
