"""What each table and column means, and what the checks say of it."""

import math
from datetime import date
from pathlib import Path

import pytest

from tests.cells.books import TODAY, as_ranges, book_from_ranges, changed, digits, said, sample
from tests.support.random_books import present_value
from xlcva import InputError
from xlcva.cells.book import reader
from xlcva.cells.book.finding.in_ranges import tables_among
from xlcva.cells.book.proposals import read_proposals
from xlcva.cells.book.schema import SETTING_NAMES, TABLES
from xlcva.curves.cds import cds_legs

_ = None


def read(tables):
    return book_from_ranges(*as_ranges(tables))


def spreads(party):
    return cds_legs(party.curve, party.curve.times, party.curve.discount).par_spread(party.recovery)


def test_each_cell_reaches_its_place():
    book = read(sample())
    market, (muller, mill, _orchard), (rates, margined, loans) = (
        book.market,
        book.counterparties,
        book.netting_sets,
    )
    assert (market.valuation_date, market.base_currency) == (TODAY, "USD")
    assert market.curve("USD").discount(1.0) == pytest.approx(math.exp(-0.037))
    assert market.curve("EUR", "Euribor 6M").discount(1.0) == pytest.approx(math.exp(-0.028))
    assert market.fixings == {"Euribor 6M": {date(2026, 9, 11): 0.0215}}
    assert market.correlations == {("EUR", "USD"): 0.6}
    assert (market.spot("EUR"), market.rate("EUR").mean_reversion) == (1.15, 0.02)
    assert (market.equity("Shares").volatility, market.equity("Shares").dividend_yield) == (0.2, 0.013)
    assert spreads(muller) == pytest.approx([0.004, 0.011, 0.016])
    assert (muller.model.spread_volatility, muller.correlations) == (pytest.approx(0.5), {"USD": -0.5})
    assert (mill.recovery, mill.model.y0, mill.model.kappa, mill.model.theta) == (0.25, 0.005, 0.35, 0.006)
    terms = margined.collateral
    assert (terms.threshold, terms.own_threshold, terms.margin_days) == (250_000, math.inf, 14)
    assert not rates.collateral.calls_margin
    assert [amount for _, amount in rates.trades[0].notionals] == [10e6, 6e6]
    assert (loans.correlation, loans.profile.maturity) == (0.3, 2.5)


def test_a_proxy_multiplies_spreads_at_the_name_s_own_recovery():
    orchard = read(sample()).counterparty("Orchard")
    assert orchard.recovery == 0.35
    assert spreads(orchard) == pytest.approx([0.012, 0.015, 0.018])
    of_mill = read(changed("counterparties", 4, "Proxy", "mill")).counterparty("Orchard")
    assert spreads(of_mill) == pytest.approx([1.5 * 0.00625, 1.5 * 0.0125, 1.5 * 0.014])


def test_each_name_may_be_quoted_in_its_own_way():
    credit = [
        ["Counterparty", "Tenor", "Maturity", "Hazard rate", "Upfront (points)", "Price", "Coupon"],
        ["Müller", "5Y", _, 0.02, _, _, _],
        ["Mill", "5Y", _, _, 2.5, _, "100bp"],
        ["Farming", _, date(2030, 6, 15), _, _, 98.5, "5%"],
    ]
    book = read(sample() | {"credit": credit})
    muller, mill, orchard = book.counterparties
    assert muller.curve.survival(3.0) == pytest.approx(math.exp(-0.06))
    assert cds_legs(mill.curve, mill.curve.times, mill.curve.discount).upfront(0.01, 0.25) == pytest.approx(
        0.025
    )
    assert orchard.curve.proxy[0].repriced == pytest.approx([98.5])
    assert "note: Farming: A bond's Frequency is blank: took two coupons a year." in said(book)


def test_a_grid_s_title_says_what_it_holds():
    credit = [["Hazard rates, %"], [_, "1Y", "5Y"], *([name, 2, 3] for name in ("Müller", "Mill", "Farming"))]
    assert read(sample() | {"credit": credit}).counterparty("Mill").curve.hazards.tolist() == [0.02, 0.03]


def test_the_note_on_spreads_names_the_unit_that_a_title_gave():
    rows = [[name, "5Y", 1.1] for name in ("Müller", "Mill", "Farming")]
    book = read(sample() | {"credit": [["CDS spreads in %"], ["Counterparty", "Tenor", "Spread"], *rows]})
    assert book.counterparty("Mill").curve.quotes[0].value == pytest.approx(0.011)
    assert "note: credit: Spread has no unit in its header: took %." in said(book)


def test_arbitrage_is_refused_unless_a_setting_or_a_column_floors_it():
    def inverted():
        return changed("credit", 2, "Spread (bp)", 900)

    with pytest.raises(InputError, match=r"credit, row 3: the 5Y spread of 110 bp .* lowest that fits"):
        read(inverted())
    by_setting = inverted() | {"settings": [*sample()["settings"], ["arbitrage", "Floor"]]}
    for tables in (by_setting, changed("counterparties", 2, "Arbitrage", "floor", inverted())):
        book = read(tables)
        assert book.counterparty("Müller").curve.hazards[1] == 0
        assert any(line.startswith("warning: Müller: As Arbitrage is floor, the 5Y") for line in said(book))


def test_a_swap_at_the_quoted_par_rate_is_worth_nothing():
    rates = [["Currency", "Tenor", "Par rate"], ["USD", "1Y", 0.03], ["USD", "5Y", 0.04]]
    tables = {name: sample()[name] for name in ("settings", "counterparties", "credit", "netting_sets")}
    header = [
        "Trade",
        "Netting set",
        "Type",
        "Side",
        "Underlying",
        "Notional",
        "Maturity",
        "Strike",
    ]
    book = read(
        tables | {"rates": rates, "trades": [header, ["T", "Rates", "swap", "pay", "USD", 1, "5Y", 0.04]]}
    )
    assert present_value(book.netting_sets[0].trades[0], book.market) == pytest.approx(0, abs=1e-12)
    assert "note: USD: A par rate's Day count is blank: took ACT/360, as for an overnight swap." in said(book)


def test_a_book_of_profiles_needs_few_tables():
    tables = {name: sample()[name] for name in ("settings", "profiles")}
    tables["netting_sets"] = [["Netting set", "Counterparty"], ["Loans", "Mill"], ["Spare", "MILL"]]
    book = read(tables | {"credit": [["Counterparty", "Tenor", "Hazard rate"], ["Mill", 5, 0.02]]})
    assert [(party.name, party.recovery) for party in book.counterparties] == [("Mill", 0.4)]
    assert "warning: Spare: It has no trades and no profile, so its CVA is 0." in said(book)
    assert "warning: rates: The book has no rates: nothing is discounted." in said(book)


def test_settings():
    rows = [
        ["Method", "Monte Carlo"],
        ["Paths", "8,192"],
        ["Seed", 3],
        ["Own name", "us"],
        ["PFE quantile", "99%"],
    ]
    tables = sample()
    tables["settings"] = tables["settings"][1:] + rows
    tables["counterparties"].append(["Us", *[_] * 7, "Farming", _])
    found = read(tables).settings
    assert (found.method, found.paths, found.seed, found.own_name, found.pfe_quantile) == (
        "mc",
        8192,
        3,
        "Us",
        0.99,
    )


def test_a_share_may_bear_its_company_s_name():
    tables = {
        n: [["Mill" if c == "Shares" else c for c in row] for row in rows] for n, rows in sample().items()
    }
    assert read(tables).counterparty("Mill").correlations == {"Mill": -0.4}
    tables["correlations"].append(["Mill", "USD", 0.1])
    with pytest.raises(InputError, match="Mill is both a factor and a counterparty"):
        read(tables)


@pytest.mark.parametrize(
    ("change", "line"),
    [
        (("counterparties", 2, "Recovery", _), "note: Farming and Müller: Recovery is blank: took 40%."),
        (("counterparties", 4, "Proxy multiplier", _), "note: Orchard: Proxy multiplier is blank: took 1."),
        (("counterparties", 2, "Proxy", "Farming"), "warning: Müller: It has quotes of its own"),
        (("netting_sets", 3, "Own threshold", _), "note: Margined: Own threshold is blank: took the same as"),
        (("netting_sets", 3, "Margin period (days)", _), "warning: Margined: Margin period (days) is blank"),
        (("netting_sets", 2, "Own threshold", 0), "warning: Rates: Threshold is blank, so there is no coll"),
        (("netting_sets", 2, "Desk", "FX"), 'note: netting_sets: The column "Desk" was left alone.'),
        (("netting_sets", 1, "Threshold", "Trigger"), 'warning: netting_sets: netting_sets, row 1, "Trig'),
        (("factors", 2, "Mean reversion", _), "note: USD: Mean reversion is blank: took 0."),
        (("factors", 5, "Currency", _), "note: Shares: Currency is blank: took the base currency."),
        (("factors", 4, "Dividend yield", 0.01), "warning: EURUSD: A factor of kind fx has no Dividend"),
        (("credit", 2, "Spread (bp)", _), "warning: Müller: It has no quote for 1Y"),
        (("credit", 1, "Spread (bp)", "Spread"), "note: credit: Spread has no unit in its header: took bp."),
        (("credit", 2, "Counterparty", "Other"), "warning: Other: It is in credit, but is no counterparty"),
        (("rates", 2, "Zero rate", _), "warning: USD: Its 1Y rate is blank"),
        (("rates", 1, "Zero rate", "Zero rate (%)"), "warning: rates: rates, row 4, Zero rate (%): 0.039"),
        (("trades", 2, "Strike", _), "note: T1: Strike is blank"),
        (("trades", 4, "Day count", "ACT/360"), "note: T3: Its type has no Day count"),
        (("trades", 3, "Maturity", "3Y"), "warning: T2: trades, row 3, Maturity: it counts from the val"),
        (("trades", 4, "Maturity", date(2026, 1, 1)), "warning: T3: T3 matured"),
    ],
)  # fmt: skip
def test_nothing_is_taken_or_left_in_silence(change, line):
    assert not any(found.startswith(line) for found in said(read(sample())))
    assert any(found.startswith(line) for found in said(read(changed(*change))))


def test_a_unit_in_a_title_is_not_passed_over():
    tables = sample() | {"notionals": [["Schedule (USD millions)"], *sample()["notionals"]]}
    assert any("the unit in the title was not applied" in line for line in said(read(tables)))


def test_empty_ranges_and_header_only_tables_are_as_good_as_missing():
    tables = {name: rows for name, rows in sample().items() if name != "notionals"}
    spare = [["Trade", "Date", "Notional"], [_, _, _]]
    assert digits(book_from_ranges(_, [[_, ""]], spare, *as_ranges(tables))) == digits(read(tables))


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        (as_ranges(sample())[8], "tables 9 and 12 both have the header of trades"),
        (sample()["trades"][1:], "table 12 is not a table of a book"),
        ([["#REF!"]], "table 12, row 1.*#REF!"),
        (0, "table 12 is not a table of a book"),
    ],
)
def test_a_range_must_be_known_by_its_header(extra, cause):
    with pytest.raises(InputError, match=cause):
        book_from_ranges(*as_ranges(sample()), extra)


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("counterparties", ["Date", "Bucket", "Currency", "ID", "Type"]),
        ("counterparties", ["CDS", "Spread"]),
        ("netting_sets", ["Currency", "Name", "Type", "ID"]),
        ("profiles", ["Counterparty", "Currency"]),
        ("trades", ["Counterparty", "Trade date", "Currency", "Trader"]),
    ],
)
def test_other_columns_do_not_make_a_range_another_table(table, columns, clean):
    tables = sample()
    for column in columns:
        changed(table, 2, column, "x", tables)
    assert digits(read(tables)) == clean


def test_a_projection_curve_by_date_is_no_table_of_fixings(clean):
    assert digits(read(changed("rates", 1, "Tenor", "Date"))) == clean


def beside(reading):
    return reading.book, reading.market, reading.synonyms


def test_proposals_are_read_as_the_book_s_own_trades_are():
    reading, (header, *rows) = reader.read(tables_among(as_ranges(sample()))), sample()["trades"]
    trades, _checks = read_proposals([header, rows[2], [_, "margined", *rows[3][2:]]], *beside(reading))
    assert [trade.name for trade in trades["Margined"]] == ["T3", "New 2"]
    assert [digits(t.legs) for t in trades["Margined"]] == [
        digits(t.legs) for t in reading.book.netting_sets[1].trades
    ]


def test_no_proposal_is_not_a_bad_one():
    book, (header, *rows) = beside(reader.read(tables_among(as_ranges(sample())))), sample()["trades"]
    assert read_proposals([header, [_] * len(header)], *book).trades == read_proposals(_, *book).trades == {}
    with pytest.raises(InputError, match="new_trades, row 2, Notional: the cell is blank"):
        read_proposals([header, [*rows[0][:5], *[_] * 7]], *book)


def test_the_manual_names_every_column_and_setting():
    page = "".join(
        (Path(__file__).parents[3] / "docs" / name).read_text("utf-8") for name in ("book.md", "exports.md")
    )
    # The curves page has the rarer ways to quote an upfront.
    names = {name for headers in (*TABLES.values(), SETTING_NAMES) for name in headers.names} - {
        "Points upfront"
    }
    assert [name for name in names if name not in page] == []


def test_an_empty_netting_set_with_posted_collateral_is_not_said_to_cost_nothing(read):
    tables = changed("netting_sets", 3, "Collateral held", "-1.5m")
    tables["netting_sets"].append(["Spare", *tables["netting_sets"][2][1:]])
    assert "warning: Spare: It has no trades and no profile, so only the collateral is at risk." in said(
        read(tables)
    )


def test_collateral_held_is_read_or_said_to_be_left_alone(read):
    book = read(changed("netting_sets", 3, "Collateral held", "-1.5m"))
    assert book.netting_sets[1].collateral.held == -1.5e6
    assert read(sample()).netting_sets[1].collateral.held is None
    unused = said(read(changed("netting_sets", 2, "Collateral held", 1e6)))
    assert any(each.startswith("warning: Rates: Threshold is blank") for each in unused)
