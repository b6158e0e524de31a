"""A small book that has every table, and random edits to each. All of it is made up."""

from copy import deepcopy

TRADE = ["Trade", "Netting set", "Type", "Side", "Underlying", "Notional", "Start", "Maturity", "Strike"]
_QUOTES = {"Acme": 90.0, "Birch": 200.0, "Cedar": 140.0, "Dune": 120.0, "Us": 60.0}


def small_book():
    """Acme needs only USD, Birch EUR, and Cedar a share. Dune has a profile."""
    return {
        "settings": [
            ["Setting", "Value"],
            ["Valuation date", "2026-12-21"],
            ["Base currency", "USD"],
            ["Own name", "Us"],
            ["Method", "exact"],
            ["Paths", 128.0],
            ["Seed", 0.0],
            ["PFE quantile", 0.95],
            ["Borrowing spread", 0.008],
            ["First to default", "no"],
        ],
        "rates": [
            ["Currency", "Tenor", "Par rate"],
            ["USD", "3Y", 0.036],
            ["EUR", "1Y", 0.02],
            ["EUR", "3Y", 0.022],
        ],
        "factors": [
            ["Factor", "Kind", "Currency", "Spot", "Volatility", "Mean reversion"],
            ["USD", "rate", None, None, 0.01, 0.03],
            ["EUR", "rate", None, None, None, 0.02],
            ["EURUSD", "fx", None, 1.15, 0.08, None],
            ["OAK", "equity", "USD", 100.0, 0.25, None],
        ],
        "volatilities": [["Factor", "Expiry", "Tenor", "Volatility"], ["EUR", "1Y", "2Y", 0.007]],
        "counterparties": [
            ["Counterparty", "Recovery", "Spread volatility"],
            *([name, 0.4, 0.5] for name in _QUOTES),
        ],
        "credit": [["Counterparty", "Tenor", "Spread (bp)"], *([n, "3Y", bp] for n, bp in _QUOTES.items())],
        "correlations": [
            ["First", "Second", "Correlation"],
            ["Acme", "USD", -0.3],
            ["Birch", "EURUSD", 0.3],
            ["Us", "USD", 0.2],
            ["EUR", "EURUSD", 0.2],
        ],
        "jumps": [["Counterparty", "Factor", "Jump at default"], ["Cedar", "OAK", -0.2]],
        "scenarios": [["Scenario", "Shift", "Name", "Size"], ["Wide", "spread", "Acme", 0.01]],
        "netting_sets": [
            ["Netting set", "Counterparty", "Threshold", "Margin period (days)", "Correlation"],
            ["A", "Acme", None, None, 0.2],
            ["B", "Birch", 1e5, 10.0, 0.2],
            ["C", "Cedar", None, None, 0.2],
            ["D", "Dune", None, None, 0.3],
        ],
        "trades": [
            TRADE,
            ["T1", "A", "swap", "get fixed", "USD", 1e7, "2026-12-18", "2028-12-18", 0.037],
            ["T2", "B", "fx forward", "buy", "EURUSD", 5e6, None, "2027-12-21", 1.16],
            ["T3", "C", "equity forward", "sell", "OAK", 1e4, None, "2027-06-21", 101.0],
        ],
        "notionals": [["Trade", "Date", "Notional"], ["T1", "2027-12-20", 6e6]],
        "fixings": [["Index", "Date", "Rate"], ["USD", "2026-12-18", 0.036]],
        "holidays": [["Calendar", "Date"], ["USD", "2027-03-03"]],
        "profiles": [["Netting set", "Years", "Mean", "Std dev"], ["D", 1.0, 1e5, 3e5], ["D", 2.0, 5e4, 2e5]],
        "synonyms": [["Word", "Means"], ["get fixed", "receive"]],
    }


# Cells that are not numbers, by table, row and column, with what each may become.
_WORDS = {
    "settings": [
        (1, 1, ["2026-12-18"]),
        (3, 1, [None]),
        (4, 1, ["wwm", "copula"]),
        (6, 1, [1.0, 2.0]),
        (9, 1, ["yes"]),
    ],
    "holidays": [(1, 1, ["2028-12-18"])],
    "synonyms": [(1, 1, ["pay"])],
    "trades": [(1, 1, ["B", "C"]), (2, 3, ["sell"]), (3, 7, ["2028-06-21"])],
    "netting_sets": [(3, 1, ["Acme"])],
}


def edited(book, table, rng, word=None):
    """With one cell of that table changed: the `word` of that number, or else any."""
    book = deepcopy(book)
    rows, words = book[table], _WORDS.get(table, [])
    numbers = [
        (i, j, [cell * rng.uniform(0.9, 0.99)])
        for i, row in enumerate(rows)
        for j, cell in enumerate(row)
        if isinstance(cell, float) and cell and row[0] not in ("Paths", "Seed")
    ]
    i, j, values = [*words, *numbers][rng.integers(len(words) + len(numbers)) if word is None else word]
    rows[i][j] = values[rng.integers(len(values))]
    return book
