"""The volatilities table, in the shapes and the units that screens give it."""

import random

import pytest
from typer.testing import CliRunner

from tests.cells.books import as_ranges, book_from_ranges, read_by, said
from tests.support.quoted_books import HEADER, TODAY, book_of, tables_of
from xlcva.cells.book.finding.in_files import tables_in
from xlcva.cells.book.finding.in_ranges import tables_among
from xlcva.cells.book.reader import read
from xlcva.cells.book.shapes.banners import ABOUT, HOW_TO_TYPE
from xlcva.cli import app
from xlcva.errors import InputError

_ = None
TENORS = ["1Y", "5Y", "10Y"]
BP = {"6M": [104, 101, 95], "2Y": [102, 97, 91.5], "5Y": [93, 89, 84]}
FX = {"3M": 7.5, "1Y": 8.25}
RATES = [["USD", e, t, quote / 1e4] for e, row in BP.items() for t, quote in zip(TENORS, row, strict=True)]
PRICES = [["EURUSD", expiry, _, quote / 100] for expiry, quote in FX.items()]
BODY = [[expiry, *row] for expiry, row in BP.items()]
TURNED = [[tenor, *column] for tenor, *column in zip(TENORS, *BP.values(), strict=True)]
FX_GRID = [["Expiry", "EURUSD"], *map(list, FX.items())]
BANNER = [["Volatilities"], [ABOUT["volatilities"]], [HOW_TO_TYPE], [*HEADER, "Comment"]]


def scaled(rows, change):
    return [[change(cell) if isinstance(cell, int | float) else cell for cell in row] for row in rows]


def quotes_of(book):
    return {
        name: [(q.expiry, q.tenor, pytest.approx(q.value, rel=1e-12)) for q in own.quotes]
        for name, own in book.market.volatilities.items()
    }


def warnings(book):
    return [line for line in said(book) if line.startswith("warning")]


SHAPES = {
    "list in bp": (RATES, [[*HEADER[:3], "Normal vol (bp)"], *scaled(RATES, lambda q: 1e4 * q)]),
    "list with bare bp and %": (
        RATES + PRICES,
        [HEADER, *scaled(RATES, lambda q: 1e4 * q), *scaled(PRICES, lambda q: 100 * q)],
    ),
    "list with units in cells": (
        RATES + PRICES,
        [HEADER, *scaled(RATES, lambda q: f"{1e4 * q:g}bp"), *scaled(PRICES, lambda q: f"{100 * q:g}%")],
    ),
    "list in %": (RATES + PRICES, [[*HEADER[:3], "Vol (%)"], *scaled(RATES + PRICES, lambda q: 100 * q)]),
    "list with other headers": (RATES, [["Currency", "Option expiry", "Swap tenor", "ATM vol"], *RATES]),
    "list of names": (
        RATES,
        [["Factor", "Expiry", "Volatility"], *([n, f"{e}x{t}", q] for n, e, t, q in RATES)],
    ),
    "list under a title": (RATES, [["USD SOFR swaptions"], HEADER[1:], *(row[1:] for row in RATES)]),
    "FX list by tenor": (PRICES, [["Pair", "Tenor", "Vol"], *(["usd/eur", e, q] for _, e, _, q in PRICES)]),
    "grid with a factor": (RATES, [["Factor", "Expiry", *TENORS], *(["USD", *row] for row in BODY)]),
    "grid with a merged factor": (
        RATES,
        [["Factor", "Expiry", *TENORS], ["USD", *BODY[0]], *([_, *row] for row in BODY[1:])],
    ),
    "grid with its labels last": (
        RATES,
        [[*TENORS, "Expiry", "Factor"], *([*r[1:], r[0], "USD"] for r in BODY)],
    ),
    "grid named in its corner": (RATES, [["USD", *TENORS], *BODY]),
    "grid under a title": (RATES, [["USD ATM normal swaption vols (bp)"], [_, *TENORS], *BODY]),
    "grid in %": (RATES, [["SOFR, in %"], ["Expiry \\ Tenor", *TENORS], *scaled(BODY, lambda q: q / 100)]),
    "grid in years": (
        RATES,
        [["USD"], ["Expiry", 1, 5, 10], [0.5, *BP["6M"]], [2, *BP["2Y"]], [5, *BP["5Y"]]],
    ),
    "grid that says it is turned": (RATES, [["USD"], ["Tenor/Expiry", *BP], *TURNED]),
    "grid that is plainly turned": (RATES, [["USD", *BP], *TURNED]),
    "pairs across": (PRICES, FX_GRID),
    "expiries across": (PRICES, [["Factor", *FX], ["EURUSD", *FX.values()]]),
    "two grids": (RATES + PRICES, [["USD swaptions"], ["Expiry", *TENORS], *BODY, ["FX vols"], *FX_GRID]),
    "a list and a grid": (RATES + PRICES, [HEADER, *PRICES, ["USD"], ["Expiry", *TENORS], *BODY]),
    "grid under the template's header": (RATES, [*BANNER, ["USD", *TENORS], *BODY]),
    "list with comments": (
        RATES,
        [[*HEADER, "Comment"], *([*row, "swap option desk's term quote"] for row in RATES)],
    ),
    "list with a repeat": (RATES, [HEADER, *RATES, RATES[0]]),
}


@pytest.mark.parametrize("route", ["ranges", "folder", "workbook"])
@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_quotes_of_the_plain_list_with_no_warning(shape, route, tmp_path):
    plain, rows = SHAPES[shape]
    book = read_by(route, tables_of(plain, volatilities=rows), tmp_path)
    assert quotes_of(book) == quotes_of(book_of(plain))
    assert not warnings(book)


def test_the_order_of_rows_changes_no_digit():
    rows = random.Random(0).sample(RATES + PRICES, len(RATES + PRICES))
    assert book_of(rows).market.factors == book_of(RATES + PRICES).market.factors


@pytest.mark.parametrize("name", ["Acme shares", "Nikkei", "Dax", "S&P 500"])
def test_a_title_may_name_an_equity(name):
    tables = tables_of([], volatilities=[[f"{name.upper()} ATM vols"], ["Expiry", "Vol"], ["1Y", 21.5]])
    tables["factors"][-1][0], tables["factors"][-1][3] = name, None
    del tables["correlations"]
    book = book_from_ranges(*as_ranges(tables))
    assert book.market.equity(name).volatility == pytest.approx([0.215], rel=0.01)
    assert not warnings(book)


def test_a_grid_with_no_name_is_for_the_only_factor_that_it_can_be_for():
    tables = tables_of(RATES, volatilities=[["Expiry", *TENORS], *BODY])
    with pytest.raises(InputError, match="not clear which factor this table is for"):
        book_from_ranges(*as_ranges(tables))
    del tables["factors"][2], tables["correlations"]
    book = book_from_ranges(*as_ranges(tables))
    assert "note: USD: Volatilities that name no factor were taken for its." in said(book)


def test_files_that_are_named_for_their_factors_are_parts_of_the_table_and_of_its_report(tmp_path):
    tables = tables_of(RATES + PRICES)
    del tables["volatilities"]
    tables |= {"volatilities_USD": [["Expiry", *TENORS], *BODY], "volatilities fx": FX_GRID}
    book = read_by("folder", tables | {"volatilities_old": [["USD", "1Y"], ["1Y", 50]]}, tmp_path)
    assert quotes_of(book) == quotes_of(book_of(RATES + PRICES))
    assert [line.split(": ")[1] for line in warnings(book)] == ["volatilities_old.csv"]
    report = tmp_path / "report.xlsx"
    assert CliRunner().invoke(app, ["price", str(tmp_path / "book0"), "--out", str(report)]).exit_code == 0
    assert quotes_of(read(tables_in(report)).sound_book()) == quotes_of(book)


def with_row(*row):
    return [HEADER, *RATES, list(row)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (with_row("USD", "7Y", _, 0.008), r"row 11, Tenor: a swaption on USD needs the length of its swap"),
        (
            with_row("EURUSD", "1Y", "5Y", 0.08),
            r"row 11, Tenor: an option on EURUSD has an Expiry, and no Tenor",
        ),
        (
            with_row("USD", "7Y", "5Y", "25%"),
            r"row 11, Volatility: it was read as 25% a year.*normal volatilities",
        ),
        (with_row("USD", "7Y", "5Y", -0.008), r"row 11, Volatility: it is negative"),
        (with_row("USD", "7Y", "5Y", 80), r"row 11, Volatility: it was read as 8000% a year"),
        (with_row("USD", TODAY, "5Y", 0.008), r"row 11, Expiry: it expires on 2026-12-21"),
        (with_row("USD", "soon", "5Y", 0.008), r'row 11, Expiry: "soon" is not a time'),
        (with_row("USD", "24M", "5Y", 0.011), r"row 11, Volatility: USD has another quote .* row 6"),
        (with_row("Acme sharse", "1Y", _, 0.2), r"row 11, Factor: .* Did you mean Acme shares\?"),
        (with_row("USD", "7Yx3Y", "5Y", 0.008), r"row 11, Tenor: it is 5Y, and Expiry names a swap of 3Y"),
        ([[*HEADER[:3], "Black vol"], *RATES], r'"Black vol" does not mean a normal volatility'),
        ([["USD lognormal"], [_, *TENORS], *BODY], r'"USD lognormal" does not mean a normal volatility'),
        (
            [["USD", *TENORS], *scaled(BODY, lambda q: q / 100)],
            r"is too large for a normal volatility.*\(%\)",
        ),
        ([["USD", *TENORS], *BODY, ["7Y", 88, "n.q.", 80]], r'row 5, 5Y: "n.q." is not a number'),
        ([["USD and EUR"], [_, *TENORS], *BODY], r"not clear which factor"),
        (
            [HEADER, *PRICES],
            r"factors, row 2, Volatility: it is blank, and volatilities has no quote for USD",
        ),
    ],
)
def test_a_quote_that_cannot_be_meant_is_refused_at_its_cell(rows, message):
    with pytest.raises(InputError, match=message):
        book_of(RATES, volatilities=rows)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (with_row("JPY", "1Y", "5Y", 0.004), 'row 11, Factor: "JPY" is not in factors'),
        (with_row("EURUSD 25D RR", "1Y", _, 0.004), '"EURUSD 25D RR" is not in factors'),
        (with_row("USD", "7Y", "5Y", _), "row 11, Volatility: it is blank or 0"),
        (with_row("USD", "5Y", "7Y", 0.00087), "row 11, Volatility: it is 8.7bp, and the others are near"),
        (with_row("EURUSD", "1Y", _, 0.08), "factors, row 4, Volatility: it was left alone"),
        ([["USD", *TENORS], *scaled(BODY, lambda q: q / 4)], "read as a normal volatility of 23.75 bp"),
        ([["USD strike +50"], [_, *TENORS], *BODY], '"strike" in its title was not read'),
        ([["USD as of 2026-06-30"], [_, *TENORS], *BODY], "the table is dated 2026-06-30"),
        ([["USD"], ["Tenor", *TENORS], *BODY[1:]], "tenors were read down, and expiries across"),
        ([[*HEADER, "Strike"], *([*row, 0.05] for row in RATES)], 'the column "Strike" was not read'),
    ],
)
def test_what_is_in_doubt_or_not_used_is_warned_of(rows, message):
    assert any(message in warning for warning in warnings(book_of(RATES, volatilities=rows)))


def test_a_stored_sheet_of_that_name_that_holds_something_else_still_opens(tmp_path):
    notes = [["Taken from the broker's page"], ["Rates", "about 1%"]]
    (warning,) = warnings(read_by("workbook", tables_of([], volatilities=notes), tmp_path))
    assert "it was not read. Head it Factor, Expiry, Tenor, Volatility" in warning


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("credit", [["Maturity", "Client", "Other"], ["1Y", 80, 50], ["5Y", 120, 70]]),
        ("credit", [["Expiry", "Client", "Other"], ["1Y", 80, 50], ["5Y", 120, 70]]),
        ("credit", [["Counterparty", "Tenor", "Hazard rate", "Vol"], ["Client", "5Y", 0.02, 0.5]]),
        ("rates", [["Discount factors"], ["Maturity", "Currency", "Discount factor"], ["9Y", "USD", 0.7]]),
        ("fixings", [["Date", "EURUSD", "GBPUSD"], ["2026-12-17", 1.15, 1.3], ["2026-12-18", 1.16, 1.31]]),
    ],
)
def test_a_range_of_another_table_is_not_taken_for_volatilities(name, rows):
    assert list(tables_among(as_ranges({name: rows})).grids) == [name]


def scrambled(seed):
    """One of the shapes, with a few cells, rows or columns lost, moved or replaced."""
    rng = random.Random(seed)
    plain, rows = SHAPES[rng.choice(sorted(SHAPES))]
    rows = [[*row, *[None] * (max(map(len, rows)) - len(row))] for row in rows]
    strays = [
        None,
        "USD",
        "EURUSD",
        "Expiry",
        "Tenor",
        "Factor",
        "1Y",
        "0M",
        "100Y",
        0,
        1,
        1e-9,
        95,
        "-",
        TODAY,
    ]
    for _ in range(rng.randint(1, 3)):
        i, j, change = rng.randrange(len(rows)), rng.randrange(len(rows[0])), rng.randrange(6)
        if change == 0:
            rows.insert(rng.randrange(len(rows)), list(rows[i]))
        elif change == 1 and len(rows) > 1:
            del rows[i]
        elif change == 2 and len(rows[0]) > 1:
            rows = [row[:j] + row[j + 1 :] for row in rows]
        elif change == 3:
            rows = [list(column) for column in zip(*rows, strict=True)]
        else:
            rows[i][j] = rng.choice(strays)
    return tables_of(plain, volatilities=[*BANNER[:3] * (seed % 2), *rows])


def test_a_scrambled_table_gives_finite_volatilities_or_a_message():
    readings = [read(tables_among(as_ranges(scrambled(seed)))) for seed in range(150)]
    books = [each.book for each in readings if not each.notes.errors]
    assert 20 < len(books) < 130
    assert all(0 <= level < 2 for book in books for f in book.market.factors for level in f.steps.levels)
