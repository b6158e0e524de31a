"""The morning report's new work on a large book, against its price."""

from copy import deepcopy

from benchmarks.measure import Figure, at_most, best_seconds
from tests.support.live_books import tables_of
from tests.support.random_books import desk_book
from xlcva.cells.book.finding.in_ranges import tables_among
from xlcva.cells.book.reader import read
from xlcva.cells.reports import REPORTS
from xlcva.memory import forget
from xlcva.xva.analytics.explanation import explain
from xlcva.xva.parallel.local import LocalCores
from xlcva.xva.priced_book import price_book

_MARKET = [("rates", "Zero rate"), ("factors", "Spot"), ("factors", "Volatility"), ("credit", "Spread (bp)")]
_OTHERS = [("correlations", "Correlation"), ("trades", "Notional"), ("netting_sets", "Threshold")]


def _next_day(tables: dict, columns: list[tuple[str, str]], seed: float) -> dict:
    """With every figure of these columns moved, and the day's fixings as those before."""
    later = deepcopy(tables)
    later["settings"][1][1] += 1
    later["settings"][3][1] += seed
    for table, column in columns:
        j = later[table][0].index(column)
        for row in later[table][1:]:
            row[j] = row[j] and 0.99 * row[j]
    return later


def run() -> list[Figure]:
    tables, cores, priced = tables_of(desk_book(200)), LocalCores(keeps_workers=True), []
    tables["settings"] += [["Borrowing spread", 0.007], ["Lending spread", 0.003]]
    indices = {row[0] for row in tables["rates"][1:]} | {row[1] for row in tables["rates"][1:] if row[1]}
    today = tables["settings"][1][1]
    tables["fixings"] = [["Index", "Date", "Rate"], *([index, today, 0.03] for index in sorted(indices))]

    def book(own: dict):
        return read(tables_among(own.values())).sound_book()

    def seconds(job) -> float:
        forget()
        return best_seconds(job, rounds=1)[0]

    def explained(columns: list[tuple[str, str]], seed: float) -> float:
        later = _next_day(tables, columns, seed)
        return seconds(lambda: explain(book(tables), book(later), lambda _: cores))

    price = seconds(lambda: priced.append(price_book(book(tables), map=cores)))
    names = ("funding", "capital", "total capital")
    added = seconds(lambda: [REPORTS[name].table(priced[0], cores) for name in names])
    return [
        at_most(
            "200 counterparties with 2,000 trades: capital and funding, against the price", added, price, 0.5
        ),
        at_most("explain, after a day on which the whole market moved", explained(_MARKET, 0), price, 8),
        at_most("explain, with all ten causes for every name", explained(_MARKET + _OTHERS, 1), price, 8),
    ]
