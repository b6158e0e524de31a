"""A scenario is the same edits made by hand."""

import math

import pytest

from tests.support.record_books import TODAY, book_of, desk, edit, reading_of, records, report, warnings
from xlcva import InputError
from xlcva.book.sources import fitted_credit
from xlcva.memory import digest


def plus(amount):
    return lambda value: value + amount


def times(multiple):
    return lambda value: value * multiple


def with_scenario(*rows):
    return desk() | {"scenarios": records("Scenario, Shift, Name, Size", *(("S", *row) for row in rows))}


def euro_rates(book, size):
    edit(book, "rates", "Zero rate", plus(size))
    for tenor in (1, 3):
        years = (TODAY.replace(TODAY.year + tenor) - TODAY).days / 365
        edit(book, "rates", "Discount factor", times(math.exp(-size * years)), Tenor=f"{tenor}Y")


def all_rates(book):
    edit(book, "rates", "Par rate", plus(-0.01))
    euro_rates(book, -0.01)


def all_volatilities(book):
    for table in ("factors", "volatilities"):
        edit(book, table, "Volatility", times(1.3))


def crisis(book):
    edit(book, "credit", "Spread (bp)", lambda bp: 2 * bp + 50)
    edit(book, "factors", "Spot", times(0.7), Factor="OAK")
    all_rates(book)


CASES = {
    "all spreads": ([("spread", None, "100bp")], lambda b: edit(b, "credit", "Spread (bp)", plus(100))),
    "a proxy's and a peer's spread": (
        [("spread", "acme", 0.005)],
        lambda b: edit(b, "credit", "Spread (bp)", plus(50), Counterparty="Acme"),
    ),
    "a name on a proxy": (
        [("spread", "Cedar", "x2")],
        lambda b: edit(b, "counterparties", "Proxy multiplier", times(2)),
    ),
    "all rates": ([("rate", None, -100)], all_rates),
    "a currency's rates": ([("rate", "EUR", "0.5%")], lambda b: euro_rates(b, 0.005)),
    "an index": ([("rate", "euribor6m", "25bp")], lambda b: edit(b, "rates", "Zero rate", plus(0.0025))),
    "all pairs": ([("fx", None, "-10%")], lambda b: edit(b, "factors", "Spot", times(0.9), Kind="fx")),
    "a pair turned": (
        [("fx", "USD/EUR", 0.25)],
        lambda b: edit(b, "factors", "Spot", times(0.8), Factor="EURUSD"),
    ),
    "a currency": ([("fx", "USD", 0.25)], lambda b: edit(b, "factors", "Spot", times(0.8), Kind="fx")),
    "a share": ([("equity", "OAK", -0.3)], lambda b: edit(b, "factors", "Spot", times(0.7), Factor="OAK")),
    "all volatilities": ([("volatility", None, "30%")], all_volatilities),
    "swaption quotes": (
        [("volatility", "EUR", "20bp")],
        lambda b: edit(b, "volatilities", "Volatility", plus(0.002), Factor="EUR"),
    ),
    "a spread volatility": (
        [("volatility", "Birch", "10 points")],
        lambda b: edit(b, "counterparties", "Spread volatility", plus(0.1), Counterparty="Birch"),
    ),
    "a name's correlations": (
        [("correlation", "Birch", 0.2)],
        lambda b: edit(b, "correlations", "Correlation", plus(0.2), First="Birch"),
    ),
    "a factor's correlations": (
        [("correlation", "OAK", "1.5x")],
        lambda b: edit(b, "correlations", "Correlation", times(1.5), Second="OAK"),
    ),
    "a profile's correlation": (
        [("correlation", "P", 0.9)],
        lambda b: edit(b, "netting_sets", "Correlation", lambda _: 1),
    ),
    "recoveries": ([("recovery", None, "-20%")], lambda b: edit(b, "counterparties", "Recovery", plus(-0.2))),
    "rows together": (
        [("spread", None, "2x"), ("spread", "all", "50bp"), ("equity", None, -0.3), ("rate", None, "-100bp")],
        crisis,
    ),
}


def cvas(book):
    return {row["Counterparty"]: row["CVA"] for row in report("counterparties", book)}


@pytest.mark.parametrize(("rows", "by_hand"), CASES.values(), ids=CASES)
def test_a_scenario_equals_the_same_edits_made_by_hand(rows, by_hand):
    stress, edited = report("stress", with_scenario(*rows)), desk()
    by_hand(edited)
    before, after = cvas(desk()), cvas(edited)
    assert before != pytest.approx(after, rel=1e-3)
    assert {row["Counterparty"]: row["CVA"] for row in stress} == pytest.approx(after, rel=1e-5)
    assert all(row["Change"] == row["CVA"] - before[row["Counterparty"]] for row in stress)


def test_a_currency_that_discounts_on_its_overnight_index_moves_with_that():
    by_index, by_currency = (with_scenario(("rate", name, "100bp")) for name in ("SOFR", "USD"))
    for row in (*by_index["rates"][:2], *by_currency["rates"][:2]):
        row["Index"] = "SOFR"
    assert report("stress", by_index) == report("stress", by_currency)


def test_fitting_the_sources_again_gives_the_very_book():
    book = book_of(desk())
    market = book.sources.market.fitted()
    assets = ["EUR", "GBP", "OAK"]
    assert digest(market.narrowed(assets)) == digest(book.market.narrowed(assets))
    curves = fitted_credit(book.sources.credit, market)
    assert all(digest(curves[party.name]) == digest(party.curve) for party in book.counterparties)


def test_a_blank_strike_stays_at_todays_forward():
    book, struck = with_scenario(("equity", None, -0.2)), with_scenario(("equity", None, -0.2))
    book["trades"][3]["Strike"] = None
    struck["trades"][3]["Strike"] = book_of(book).netting_sets[2].trades[0].defaults["Strike"]
    assert report("stress", book) == report("stress", struck)


def test_an_upfront_moves_by_its_par_spread():
    book = with_scenario(("spread", "Birch", "100bp"))
    book["credit"][2:4] = records("Counterparty, Tenor, Upfront, Coupon (bp)", ("Birch", "5Y", 0.08, 100))
    (quote,) = book_of(book).counterparty("Birch").curve.spread_quotes()
    by_hand = desk()
    by_hand["credit"][2:4] = records(
        "Counterparty, Tenor, Spread (bp)", ("Birch", "5Y", 1e4 * quote.value + 100)
    )
    assert {row["Counterparty"]: row["CVA"] for row in report("stress", book)} == pytest.approx(cvas(by_hand))


def test_the_totals_put_the_worst_scenario_first():
    book = with_scenario(("spread", None, "-20bp"))
    book["scenarios"] += records(
        "Scenario, Shift, Size", ("Wide", "spread", "20bp"), ("wide", "spread", "5bp")
    )
    worst, best = report("total stress", book)
    assert (worst["Scenario"], best["Scenario"], best["Worst hit"]) == ("Wide", "S", "")
    own = [row for row in report("stress", book) if row["Scenario"] == "Wide"]
    assert worst["Change"] == pytest.approx(sum(row["Change"] for row in own))
    assert worst["Its change"] == max(row["Change"] for row in own)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (("spread", None, "50%"), r"Size.*would add 5,000 bp.*1\.5x"),
        (("spread", None, 5), "Size.*as in 100bp"),
        (("rate", None, "2x"), "cannot be multiplied"),
        (("equity", None, -30), "Size.*such as -10%"),
        (("recovery", None, -10), "Did you mean -10%"),
        (("spread", "Acmee", 0.01), "Name.*Did you mean Acme"),
        (("fx", "EURGBP", 0.1), "Name.*It has EURUSD and GBPUSD"),
        (("equity", "EURUSD", 0.1), "Name.*not in the equities"),
        (("volatility", None, "5 points"), "both rates and prices"),
        (("inflation", None, 0.1), "Shift.*Give spread, rate"),
        (("spread", None, None), "Size"),
    ],
)
def test_a_row_that_is_unclear_is_refused_at_its_cell(row, said):
    with pytest.raises(InputError, match=f"scenarios, row 2.*{said}"):
        reading_of(with_scenario(row, ("spread", None, "1bp"))).sound_book()


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (("recovery", None, 0.7), "takes the recovery of Acme to 110%"),
        (("correlation", "Birch", "4x"), "scenario S.*cannot hold together"),
        (("volatility", "USD", "-200bp"), "to 0 or under"),
    ],
)
def test_a_scenario_that_cannot_be_priced_fails_only_the_stress(row, said):
    assert cvas(with_scenario(row)) == cvas(desk())
    with pytest.raises(InputError, match=f"scenarios, row 2.*{said}"):
        report("stress", with_scenario(row))


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (("correlation", "Peer", 0.1), "Peer has no correlation to shift"),
        (("rate", "GBP", "10bp"), "forward points and basis of GBP stay"),
        (("volatility", "OAK", 0.01), "write 1 points"),
    ],
)
def test_a_row_that_moves_next_to_nothing_is_warned_of(row, said):
    assert any(said in each for each in warnings(with_scenario(row)))
