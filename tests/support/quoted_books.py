"""Books whose factors take their volatilities from quotes, written as tables."""

from datetime import date

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from tests.cells.books import as_ranges, book_from_ranges
from xlcva.cells.reports import REPORTS
from xlcva.xva.priced_book import price_book

TODAY = date(2026, 12, 21)
_ = None
HEADER = ["Factor", "Expiry", "Tenor", "Volatility"]


def tables_of(quotes, trades=(), today=TODAY, reversion=None, rate=0.035, **more):
    """USD rates, with EUR rates, EURUSD and an equity whose Volatility is typed unless they are quoted."""
    quoted = {row[0] for row in quotes}
    factors = [
        ["USD", "rate", _, 0.01, reversion],
        ["EUR", "rate", _, 0.008, 0.02],
        ["EURUSD", "fx", 1.15, 0.09, _],
        ["Acme shares", "equity", 100.0, 0.25, _],
    ]
    trades = [
        {
            "Trade": f"T{i:02}",
            "Counterparty": "Client",
            "Type": "swap",
            "Side": "receive",
            "Underlying": "USD",
        }
        | {"Notional": 1e7}
        | each
        for i, each in enumerate(trades or [{"Maturity": "5Y"}])
    ]
    header = list(dict.fromkeys(name for each in trades for name in each))
    return {
        "settings": [["Setting", "Value"], ["Valuation date", today], ["Base currency", "USD"]],
        "rates": [
            ["Currency", "Tenor", "Zero rate"],
            *(["USD", "1Y", rate], ["USD", "30Y", rate + 0.005], ["EUR", "30Y", 0.02]),
        ],
        "credit": [["Counterparty", "Tenor", "Hazard rate"], ["Client", "30Y", 0.02]],
        "factors": [
            ["Factor", "Kind", "Spot", "Volatility", "Mean reversion"],
            *([*row[:3], _ if row[0] in quoted else row[3], row[4]] for row in factors),
        ],
        "correlations": [
            ["First", "Second", "Correlation"],
            *(
                ["USD", "EUR", 0.6],
                ["USD", "EURUSD", -0.2],
                ["EUR", "EURUSD", 0.15],
                ["USD", "Acme shares", 0.3],
            ),
        ],
        "netting_sets": [["Netting set", "Counterparty"], ["Set", "Client"]],
        "volatilities": [HEADER, *quotes],
        "trades": [header, *([each.get(name) for name in header] for each in trades)],
    } | more


def book_of(*arguments, **terms):
    return book_from_ranges(*as_ranges(tables_of(*arguments, **terms)))


def rows_of(matrix, name="USD"):
    return [[name, expiry, tenor, quote] for expiry, row in matrix.items() for tenor, quote in row.items()]


def fit_of(book):
    header, *rows = REPORTS["volatilities"].table(price_book(book, method="independent"))
    return [dict(zip(header, row, strict=True)) for row in rows]


def years(label):
    return int(label[:-1]) / {"Y": 1, "M": 12, "W": 52}[label[-1]]


def swap_cva_error(fit, maturity):
    """How far the fit moves a par swap's CVA, which is a sum over its yearly swaptions."""
    quotes = {(years(row["Expiry"]), years(row["Tenor"])): row for row in fit}
    axes = [sorted(set(each)) for each in zip(*quotes, strict=True)]
    dates = np.arange(1, maturity)
    sizes = np.sqrt(dates) * (maturity - dates) * np.exp(-0.04 * dates)
    model, market = (
        RegularGridInterpolator(axes, [[quotes[e, t][column] for t in axes[1]] for e in axes[0]])(
            np.column_stack([dates, maturity - dates])
        )
        for column in ("Model", "Quote")
    )
    return sizes @ model / (sizes @ market) - 1
