"""Made-up books as records by table, which a test can edit as a user would."""

from copy import deepcopy
from datetime import date, timedelta

from tests.support.live_books import as_table
from xlcva.cells.book.finding.in_ranges import tables_among
from xlcva.cells.book.reader import read
from xlcva.udfs import CVA_BOOK

TODAY = date(2026, 12, 21)


def records(columns, *rows):
    return [dict(zip(columns.split(", "), row, strict=False)) for row in rows]


def ranges(book):
    settings = records("Setting, Value", *book["settings"].items())
    return [as_table(rows) for rows in (book | {"settings": settings}).values() if rows]


def reading_of(book):
    return read(tables_among(ranges(book)))


def book_of(book):
    return reading_of(book).sound_book()


def report(name, book):
    header, *rows = CVA_BOOK(name, *ranges(book))
    return [dict(zip(header, row, strict=True)) for row in rows]


def warnings(book):
    return [f"{each.check}: {each.note}" for each in book_of(book).notes if each.verdict == "warning"]


def days_on(years):
    return TODAY + timedelta(round(365 * years))


def trade(kind, side, underlying, notional, years, strike=None, **more):
    terms = {"Type": kind, "Side": side, "Underlying": underlying, "Notional": notional, "Strike": strike}
    return terms | {"Maturity": days_on(years)} | {k.replace("_", " "): v for k, v in more.items()}


def one_client(trades, agreement=(), client=(), rate=0.0):
    """One netting set, with every spot at 1 or 100, so that sizes can be read off."""
    return {
        "settings": {"Valuation date": TODAY, "Base currency": "USD", "Method": "independent"},
        "rates": records(
            "Currency, Tenor, Zero rate", *((code, "1Y", rate) for code in ("USD", "EUR", "GBP"))
        ),
        "factors": records(
            "Factor, Kind, Spot, Volatility",
            *(("USD", "rate", None, 0.0), ("EUR", "rate", None, 0.0), ("GBP", "rate", None, 0.0)),
            *(("EURUSD", "fx", 1.0, 0.1), ("GBPUSD", "fx", 1.0, 0.1)),
            *(("OAK", "equity", 100.0, 0.25), ("ELM", "equity", 100.0, 0.25)),
            ("WOODS", "equity index", 100.0, 0.2),
        ),
        "counterparties": [{"Counterparty": "Client", "Recovery": 0.4, **dict(client)}],
        "credit": records("Counterparty, Tenor, Spread (bp)", ("Client", "5Y", 100)),
        "netting_sets": [{"Netting set": "Set", "Counterparty": "Client", **dict(agreement)}],
        "trades": [{"Trade": f"T{i}", "Netting set": "Set"} | each for i, each in enumerate(trades)],
    }


def desk():
    """Has each kind of quote, and names on a proxy and on peers. Some trades have tenors and no strike."""
    quoted = {"Acme": ("BBB", 90), "Birch": ("BB", 220), "Peer": ("A", 50), "Us": ("A", 60)}
    book = {
        "settings": {"Valuation date": TODAY, "Base currency": "USD", "Own name": "Us", "Paths": 256},
        "rates": records(
            "Currency, Index, Tenor, Par rate, Discount factor, Forward points, Zero rate",
            *(("USD", None, "1Y", 0.037), ("USD", None, "3Y", 0.036)),
            *(("EUR", None, "1Y", None, 0.98), ("EUR", None, "3Y", None, 0.94)),
            ("EUR", "EURIBOR6M", "3Y", None, None, None, 0.023),
            ("GBP", None, "1Y", None, None, -15.0),
        ),
        "factors": records(
            "Factor, Kind, Spot, Volatility, Mean reversion, Dividend yield",
            *(("USD", "rate", None, 0.01, 0.03), ("EUR", "rate", None, None, 0.02)),
            *(
                ("EURUSD", "fx", 1.15, 0.08),
                ("GBPUSD", "fx", 1.3),
                ("OAK", "equity", 100.0, 0.25, None, 0.01),
            ),
        ),
        "volatilities": records(
            "Factor, Expiry, Tenor, Volatility", ("EUR", "1Y", "2Y", 0.007), ("GBPUSD", "1Y", None, 0.09)
        ),
        "counterparties": records(
            "Counterparty, Rating, Recovery, Spread volatility, Proxy, Proxy multiplier",
            *((name, grade, 0.4, 0.5) for name, (grade, _) in quoted.items()),
            *(("Cedar", None, 0.3, 0.4, "Acme", 1.5), ("Dune", "BBB", 0.4, 0.4, "peers")),
        ),
        "credit": records(
            "Counterparty, Tenor, Spread (bp)",
            *((name, *quote) for name, (_, bp) in quoted.items() for quote in (("1Y", bp), ("5Y", 1.3 * bp))),
        ),
        "correlations": records(
            "First, Second, Correlation",
            *(
                ("Acme", "USD", -0.3),
                ("Birch", "EURUSD", 0.3),
                ("Birch", "EUR", -0.2),
                ("Cedar", "OAK", -0.4),
            ),
            ("EUR", "EURUSD", 0.2),
        ),
        "jumps": records("Counterparty, Factor, Jump at default", ("Cedar", "OAK", -0.2)),
        "netting_sets": records(
            "Netting set, Counterparty, Threshold, Margin period (days), Correlation",
            *(
                ("A", "Acme"),
                ("B", "Birch", 1e5, 10),
                ("C", "Cedar"),
                ("D", "Dune"),
                ("P", "Dune", None, None, 0.3),
            ),
        ),
        "trades": records(
            "Trade, Netting set, Type, Side, Underlying, Notional, Start, Maturity, Strike, Index, "
            "Floating rate",
            ("T1", "A", "swap", "receive", "USD", 1e7, date(2027, 1, 21), date(2030, 1, 21), 0.037),
            ("T2", "B", "fx forward", "buy", "EURUSD", 5e6, None, date(2027, 12, 21), 1.16),
            (
                "T3",
                "B",
                "swap",
                "receive",
                "EUR",
                8e6,
                date(2027, 2, 22),
                date(2029, 2, 22),
                0.024,
                "EURIBOR6M",
                "term",
            ),
            ("T4", "C", "equity forward", "sell", "OAK", 1e4, None, date(2027, 6, 21), 101.0),
            ("T5", "D", "fx forward", "sell", "GBPUSD", 4e6, None, "9M", 1.3),
        ),
        "profiles": records(
            "Netting set, Date, Mean, Std dev",
            *(("P", date(2027, 12, 21), 1e5, 3e5), ("P", date(2028, 12, 21), 5e4, 2e5)),
        ),
    }
    return deepcopy(book)


def edit(book, table, column, change, **where):
    """Changes each filled cell of the column, in the rows that have these cells."""
    rows = [row for row in book[table] if row.get(column) is not None and where.items() <= row.items()]
    assert rows
    for row in rows:
        row[column] = change(row[column])
