"""The same book, typed in other ways, as ranges, as a CSV folder and as a workbook."""

import random
from datetime import date

import pytest

from tests.cells.books import changed, digits, each_cell, said, sample

_ = None
SYNONYMS = {
    "Counterparty": "Cpty", "Currency": "CCY", "Tenor": "Term", "Spread (bp)": "Mid", "Trade": "Trade ID",
    "Margin period (days)": "MPoR", "Volatility": "Vol", "Netting set": "netting_set", "Recovery": "RR",
}  # fmt: skip
WORDS = {"swap": "IRS", "receive": "Rec", "pay": "Payer", "EURUSD": "eur/usd", "put": "P", "buy": "Long"}


def each_table(change):
    return {name: change(rows) for name, rows in sample().items()}


def headers(change):
    return each_table(lambda rows: [list(map(change, rows[0])), *rows[1:]])


def cells(kind, change):
    return each_cell(sample(), lambda cell: change(cell) if type(cell) is kind else cell)


def in_unit(table, column, unit, scale):
    tables = sample()
    j = (rows := tables[table])[0].index(column)
    rows[0][j] = f"{column} {unit}"
    for row in rows[1:]:
        row[j] = row[j] and round(row[j] * scale, 8)
    return tables


def with_credit(rows):
    return sample() | {"credit": rows}


def grid(corner="Counterparty", tenors=("1Y", "5Y", "10Y")):
    return [[corner, *tenors], ["Müller", 40, 110, 160], ["Mill", 62.5, 125, 140], ["Farming", 80, 100, 120]]


def turned(rows):
    return [list(row) for row in zip(*rows, strict=True)]


def german(cell):
    if isinstance(cell, date):
        return cell.strftime("%d.%m.%Y")
    return f"{cell:,}".translate(str.maketrans(",.", ".,")) if isinstance(cell, int | float) else cell


SAME = {
    "as it is": sample(),
    "upper case": cells(str, str.upper),
    "names in another case": sample() | {"netting_sets": cells(str, str.lower)["netting_sets"]},
    "stray spaces": cells(str, lambda cell: f" {cell.replace(' ', chr(160))}  "),
    "synonyms": headers(lambda header: SYNONYMS.get(header, header)),
    "other words": cells(str, lambda cell: WORDS.get(cell, cell)),
    "titles": each_table(lambda rows: [["Trades and credit"], ["As of", date(2026, 12, 21)], [], *rows]),
    "blank rows": each_table(lambda rows: [row for own in rows for row in (own, [_] * len(own))]),
    "margins": each_table(lambda rows: [[_], *([_, *row, _] for row in rows), [_], [_]]),
    "a column of remarks": each_table(lambda rows: [[*rows[0], "Trader"], *([*r, "Jo"] for r in rows[1:])]),
    "on their sides": each_table(turned),
    "tenors": cells(str, lambda cell: {"1Y": "12m", "5Y": 5, "10Y": "10 yr"}.get(cell, cell)),
    "ISO dates": cells(date, date.isoformat),
    "serial dates": cells(date, lambda day: (day - date(1899, 12, 30)).days),
    "named months": cells(date, lambda day: day.strftime("%d-%b-%y")),
    "day first": changed("fixings", 2, "Date", "2026-09-11", cells(date, lambda d: d.strftime("%d/%m/%Y"))),
    "month first": changed("fixings", 2, "Date", "2026-09-11", cells(date, lambda d: d.strftime("%m/%d/%y"))),
    "thousands": cells(int, lambda n: f"({-n:,})" if n < 0 else n if n == 6000 else f"{n:,}"),
    "millions": cells(int, lambda n: f"{n / 1e6:g}m" if n >= 1e6 else n),
    "percentages": cells(float, lambda x: f"{100 * x:.10g}%" if abs(x) < 1 else x),
    "German": each_cell(sample(), german),
    "rates in %": in_unit("rates", "Zero rate", "(%)", 100),
    "recovery in %": in_unit("counterparties", "Recovery", "%", 100),
    "notional in millions": in_unit("trades", "Notional", "(m)", 1e-6),
    "threshold in the base currency": in_unit("netting_sets", "Threshold", "USD", 1),
    "a grid": with_credit(grid()),
    "a grid with no corner": with_credit([["CDS spreads, bp"], *grid(_)]),
    "a grid of years": with_credit(grid("Name", (1, 5, 10))),
    "a grid with labels": with_credit(grid("Cpty", ("Spread 1Y", "5Y (bp)", "CDS_10y"))),
    "a grid on its side": with_credit(turned(grid("Tenor"))),
    "a grid with a gap": with_credit([[*row, "7Y" if row == grid()[0] else _] for row in grid()]),
    "a blank quote": with_credit([*sample()["credit"], ["Mill", "7Y", _]]),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", SAME)
def test_an_ordinary_book_gives_the_same_digits(kind, read, clean):
    assert digits(read(SAME[kind])) == clean


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_tables_rows_and_columns_changes_nothing(seed, read, clean):
    rng, tables = random.Random(seed), {}
    for name, (header, *rows) in rng.sample(list(sample().items()), len(sample())):
        order = rng.sample(range(len(header)), len(header))
        tables[name] = [[row[j] for j in order] for row in (header, *rng.sample(rows, len(rows)))]
    book = read(tables)
    assert digits(book) == clean
    assert said(book) == said(read(sample()))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "row", "column", "value", "cause"),
    [
        ("counterparties", 2, "Recovery", 40, "Did you mean 40%?"),
        ("correlations", 3, "Correlation", 80, "Did you mean 80%?"),
        ("factors", 5, "Volatility", 20, "Did you mean 20%?"),
        ("trades", 2, "Strike", 3.95, "Did you mean 3.95%?"),
        ("credit", 3, "Spread (bp)", "#N/A", "error #N/A"),
        ("credit", 3, "Spread (bp)", "#N/A Requesting Data...", "Requesting Data"),
        ("trades", 2, "Strike", "#DIV/0!", "error #DIV/0!"),
        ("netting_sets", 3, "Threshold", "#N/A", "error #N/A"),
        ("netting_sets", 3, "Threshold", -1, "negative"),
        ("netting_sets", 3, "Counterparty", "Mil", "Did you mean Mill?"),
        ("netting_sets", 3, "Netting set", "RATES", "also in row 2"),
        ("trades", 3, "Netting set", "Ratse", "Did you mean Rates?"),
        ("trades", 3, "Netting set", _, "blank"),
        ("trades", 3, "Trade", "T1", "also in row 2"),
        ("trades", 3, "Trade", _, "blank"),
        ("trades", 3, "Type", "barrier", "Give swap, "),
        ("trades", 3, "Side", "buy", "Give pay or receive"),
        ("trades", 3, "Notional", "lots", "not a number"),
        ("trades", 3, "Maturity", "03/04/2029", "day/month or month/day"),
        ("trades", 3, "Fixed frequency", 2, "not a frequency"),
        ("trades", 3, "Calendar", "Mars", "not known"),
        ("trades", 4, "Call/Put", "call", "this fx forward has no Call/Put"),
        ("trades", 5, "Call/Put", _, "blank"),
        ("trades", 2, "Spread", 5, "in bp, in % or a decimal"),
        ("correlations", 3, "Second", "GBP", '"GBP" is in neither'),
        ("correlations", 3, "Second", "USDEUR", "the factor is EURUSD"),
        ("notionals", 2, "Trade", "T9", "not in trades"),
        ("notionals", 2, "Trade", "T3", "cannot amortise"),
        ("notionals", 2, "Notional", -1, "negative"),
        ("profiles", 2, "Netting set", "Lones", "not in netting_sets"),
        ("credit", 4, "Counterparty", "Müler", "Did you mean Müller?"),
        ("credit", 4, "Counterparty", "Müller AG", "Did you mean Müller?"),
        ("credit", 2, "Recovery", 0.3, "0.3 here, and 0.4 elsewhere"),
        ("counterparties", 4, "Proxy", "Framing", "Did you mean Farming?"),
        ("counterparties", 4, "Proxy multiplier", 150, "Did you mean 150%?"),
        ("counterparties", 3, "Spread volatility", 0.5, "Clear one or the other"),
        ("counterparties", 3, "Theta", _, "lacks Theta"),
        ("factors", 4, "Currency", "EUR", "quoted in USD"),
        ("factors", 4, "Spot", _, "no Spot"),
        ("factors", 2, "Factor", "Dollar", "named by its currency"),
        ("rates", 2, "Currency", "dollar", "not a currency"),
    ],
)
def test_a_bad_cell_is_named_by_table_row_and_column(table, row, column, value, cause, refusal):
    message = refusal(changed(table, row, column, value))
    assert message.replace(".csv", "").startswith(f"{table}, row {row}, {column}")
    assert cause in message


def added(table, *rows):
    return sample() | {table: [*sample()[table], *rows]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (added("credit", ["Mill", "60M", 126]), ["row 11", "126 bp", "125 bp", "row 6"]),
        (added("correlations", ["EUR", "USD", 0.5]), ["row 5", "0.5", "0.6", "row 2"]),
        (added("correlations", ["Mill", "Müller", 0.5]), ["row 5", "both counterparties"]),
        (added("correlations", ["Müller", "EUR", 0.9]), ["cannot hold together", "Müller", "USD", "EUR"]),
        (added("fixings", ["EURIBOR6M", "2026-09-11", 0.03]), ["row 3", "0.0215", "0.03"]),
        (added("notionals", ["T1", "2028-12-21", 5]), ["row 3", "6,000,000"]),
        (added("counterparties", ["Quarry", *[_] * 9]), ["row 5", "Quarry has no quote"]),
        (added("trades", ["T5", _, _, _, _, 35e6, *[_] * 6]), ["trades", "row 6", "blank"]),
        (added("settings", ["Methdo", "mc"]), ["row 4", "Did you mean Method?"]),
        (added("settings", ["Paths", 1e12]), ["row 4", "Paths"]),
        (added("settings", ["Own name", "Us"]), ["row 4", "not in counterparties"]),
        (changed("trades", 3, "Underlying", "GBP"), ["row 3, trade T2", "GBP"]),
        (changed("trades", 4, "Notional", -5), ["row 4, Notional", "trade T3"]),
        (changed("settings", 3, "Value", "GBP"), ["no discount curve for the base currency, GBP"]),
        (changed("settings", 2, "Value", "03/04/2027"), ["row 2, Valuation date", "day/month"]),
        (changed("netting_sets", 1, "Threshold", "Treshold"), ["row 1", "Did you mean Threshold?"]),
        (changed("trades", 1, "Trade", "Trdae"), ["row 1", "Did you mean Trade?"]),
        (changed("netting_sets", 1, "Threshold", "Threshold (EUR)"), ["Convert them to USD"]),
        (changed("trades", 1, "Notional", "Notional (USD)"), ["row 3", "here EUR"]),
        (changed("trades", 1, "Strike", "Strike (%)"), ["row 4", "no rate"]),
        (changed("counterparties", 1, "Recovery", "Recovery (%)"), ["row 2", "Did you mean 40%?"]),
        (changed("netting_sets", 1, "Margin period (days)", "MPoR (fortnights)"), ["unit"]),
        (with_credit([*grid()[:2], ["Mill", 1, "x", 2], grid()[3]]), ["row 3, 5Y", '"x"']),
        (with_credit(turned([*grid()[:2], ["Mill", 1, "x", 2], grid()[3]])), ["column 3, 5Y", '"x"']),
        (with_credit([*grid(), [_, 1, 2, 3]]), ["row 5", "blank"]),
        (with_credit(grid(tenors=("1Y", "5Y", "10X"))), ['"10X" is not a tenor']),
        (with_credit([*grid()[:3], ["Farming", 0.008, 0.01, 0.012]]), ["row 4", "looks like a decimal"]),
        (sample() | {"trades": [sample()["trades"][i] for i in (4, 0, 1, 2, 3)]}, ["above its header"]),
        *(({n: r for n, r in sample().items() if n != gone}, [f"no {gone} table"])
          for gone in ("settings", "rates", "credit", "netting_sets", "trades")),
    ],
)  # fmt: skip
def test_a_doubtful_book_gets_the_cause(tables, words, refusal):
    message = refusal(tables)
    assert [word for word in words if word not in message] == [], message


def test_names_that_look_like_formulas_or_numbers_stay_names(read):
    names = {"Mill": "=1+1", "Rates": "@SUM(A1)", "T1": 1001}
    book = read(each_cell(sample(), lambda cell: names.get(cell, cell)))
    assert book.counterparties[1].name == "=1+1"
    assert (book.netting_sets[0].name, book.netting_sets[0].trades[0].name) == ("@SUM(A1)", "1001")
