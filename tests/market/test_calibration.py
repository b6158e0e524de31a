"""Volatilities that are fitted to quotes: against QuantLib and real markets, and through price and risk."""

import json
import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import QuantLib as ql

from tests.cells.books import said
from tests.products.quantlib_swaps import day, handle
from tests.support.quoted_books import TODAY, book_of, fit_of, rows_of, swap_cva_error, years
from tests.support.random_books import with_settings
from xlcva import price_book
from xlcva.dates.tenors import Tenor

_ = None
STRIP = [["USD", "1Y", "9Y", 0.0105], ["USD", "3Y", "7Y", 0.0085], ["USD", "5Y", "5Y", 0.0095]]
FX = [["EURUSD", "6M", _, 0.07], ["EURUSD", "2Y", _, 0.11], ["EURUSD", "4Y", _, 0.1]]
SHARES = [["Acme shares", "3M", _, 0.35], ["Acme shares", "3Y", _, 0.22]]
MATRIX = {
    expiry: {f"{tenor}Y": level * math.exp(-0.02 * tenor) for tenor in (1, 2, 5, 10)}
    for expiry, level in (("1Y", 0.011), ("2Y", 0.0112), ("5Y", 0.01), ("10Y", 0.009))
}


def warned(book, check):
    return [each for each in price_book(book).checks if each.check == check and each.verdict == "warning"]


@pytest.mark.parametrize("reversion", [0.0, 0.05, 0.3])
@pytest.mark.parametrize("spot_lag", ["none", "market"])
def test_a_swaption_on_a_quote_of_a_strip_is_worth_its_bachelier_price(reversion, spot_lag):
    """QuantLib makes the swap, and its price from the quote."""
    strip = (
        [["USD", "1M", "2Y", 0.012], *STRIP] if reversion < 0.1 else [*STRIP[:1], ["USD", "7Y", "20Y", 0.004]]
    )
    terms = {"Type": "swaption", "Side": "buy", "Call/Put": "payer"}
    settings = [
        ["Setting", "Value"],
        ["Valuation date", TODAY],
        ["Base currency", "USD"],
        ["Spot lag", spot_lag],
    ]
    trades = [terms | {"Expiry": expiry, "Tenor": tenor} for _, expiry, tenor, _ in strip]
    book = book_of(strip, trades, reversion=reversion, settings=settings)
    ql.Settings.instance().evaluationDate = day(TODAY)
    curve, calendar = handle(book.market.curve("USD")), ql.UnitedStates(ql.UnitedStates.SOFR)
    for share, (_, expiry, tenor, quote) in zip(price_book(book).shares, strip, strict=True):
        expires = calendar.advance(day(TODAY), ql.Period(expiry), ql.ModifiedFollowing)
        start = calendar.advance(expires, 2 * (spot_lag == "market"), ql.Days)
        dates = ql.MakeSchedule(
            start, start + ql.Period(tenor), ql.Period("1Y"), None, calendar, ql.ModifiedFollowing
        )
        annuity = ql.CashFlows.npv(ql.FixedRateLeg(dates, ql.Actual360(), [1e7], [1.0]), curve, False)
        stdev = quote * math.sqrt((expires - day(TODAY)) / 365)
        assert share.value == pytest.approx(
            ql.bachelierBlackFormula(ql.Option.Call, 0, 0, stdev, annuity), rel=1e-8
        )
    ql.Settings.instance().resetEvaluationDate()


def test_an_option_on_a_quote_is_worth_its_black_price_whatever_the_rates_do():
    terms = {"Side": "buy", "Call/Put": "call", "Notional": 1.0}
    kinds = {"EURUSD": "fx option", "Acme shares": "equity option"}
    trades = [
        terms | {"Type": kinds[name], "Underlying": name, "Maturity": expiry}
        for name, expiry, *_ in FX + SHARES
    ]
    book = book_of([*STRIP, *FX, *SHARES], trades)
    for share, (name, expiry, _, quote) in zip(price_book(book).shares, FX + SHARES, strict=True):
        time = (Tenor(round(12 * years(expiry))).after(TODAY) - TODAY).days / 365
        forward = 100.0 if name != "EURUSD" else 1.15 * float(book.market.curve("EUR").discount(time))
        assert share.value == pytest.approx(
            ql.blackFormula(ql.Option.Call, forward, forward, quote * time**0.5)
        )
    assert [row["Error"] for row in fit_of(book)] == pytest.approx([0] * 8, abs=1e-11)


@pytest.mark.parametrize("reversion", [0.0, 0.04, 0.15])
def test_a_matrix_that_the_model_made_gives_back_its_parameters(reversion):
    made = fit_of(book_of(rows_of(MATRIX), reversion=reversion))
    again = fit_of(book_of([["USD", row["Expiry"], row["Tenor"], row["Model"]] for row in made]))
    assert again[0]["Mean reversion"] == pytest.approx(reversion, abs=5e-4)
    for column in ("Model", "Step volatility"):
        assert [row[column] for row in again] == pytest.approx([row[column] for row in made], rel=5e-3)


def test_a_mean_reversion_that_is_given_is_kept_and_one_that_is_fitted_is_not_negative():
    assert book_of(rows_of(MATRIX), reversion=0.1).market.rate("USD").mean_reversion == 0.1
    rising = [[*row[:3], 0.02 - row[3]] for row in rows_of(MATRIX)]
    assert book_of(rising).market.rate("USD").mean_reversion == 0


@pytest.mark.parametrize(
    ("name", "reversion", "error", "worst", "warns"),
    [
        ("USD 2024-03-19", 0.028, 1.3, 3, []),
        ("CHF 2016-02-05", 0.003, 4.2, 4, [3]),
        ("EUR 2016-02-05", 0.0, 12.1, 27, [3, 5, 10, 20]),
    ],
)
def test_real_matrices_are_met_as_well_as_one_factor_can(outside, name, reversion, error, worst, warns):
    """The figures, in %, are those of a separate fit to the expiries from a year on that end within 30."""
    matrix = json.loads((outside / "volatilities.json").read_text())["swaptions"][name]
    maturities = (3, 5, 10, 20, 30)
    terms = {"today": date.fromisoformat(name[4:]), "rate": 0.04 if name.startswith("USD") else 0.002}
    sets = [["Netting set", "Counterparty"], *([f"{each}Y", "Client"] for each in maturities)]
    trades = [{"Netting set": f"{each}Y", "Maturity": f"{each}Y"} for each in maturities]
    book = book_of(rows_of(matrix), trades, netting_sets=sets, **terms)
    fit = fit_of(book)
    core = [r["Error"] for r in fit if 1 <= years(r["Expiry"]) <= 30 - years(r["Tenor"])]
    assert fit[0]["Mean reversion"] == pytest.approx(reversion, abs=0.0015)
    assert round(100 * np.sqrt(np.mean(np.square(core))), 1) <= error
    assert round(100 * max(abs(swap_cva_error(fit, each)) for each in maturities)) <= worst
    assert [check.subject for check in warned(book, "Volatility fit")] == [f"{each}Y" for each in warns]


def test_a_real_fx_strip_is_met(outside):
    (strip,) = json.loads((outside / "volatilities.json").read_text())["fx"].values()
    book = book_of([["EUR/USD", expiry, _, quote] for expiry, quote in strip.items()], today=date(2016, 2, 5))
    assert [row["Error"] for row in fit_of(book)] == pytest.approx([0] * len(strip), abs=1e-11)


def test_only_what_depends_on_the_part_of_a_matrix_that_is_missed_is_warned_of():
    humped = rows_of(MATRIX | {"1Y": MATRIX["1Y"] | {"1Y": 0.007, "2Y": 0.007}})
    swaption = {"Type": "swaption", "Side": "buy", "Call/Put": "payer", "Tenor": "1Y"}
    assert not warned(book_of(rows_of(MATRIX), [{"Maturity": "3Y"}]), "Volatility fit")
    (check,) = warned(book_of(humped, [{"Maturity": "3Y"}], reversion=0.04), "Volatility fit")
    assert "On the USD swaption quotes that it depends on, its value would move" in check.note
    for trade in (
        swaption | {"Expiry": "5Y", "Start": _},
        {"Type": "fx forward", "Side": "buy", "Underlying": "EURUSD", "Maturity": "3Y"},
    ):
        found = warned(book_of(humped, [trade], reversion=0.04), "Volatility fit")
        assert "T00" not in [each.subject for each in found]
        assert not found or trade["Type"] == "swaption"
    found = warned(book_of(humped, [swaption | {"Expiry": "1Y"}], reversion=0.04), "Volatility fit")
    assert any(
        each.subject == "T00" and "less volatility than the fitted model" in each.note for each in found
    )


@pytest.mark.parametrize(
    ("quotes", "cause"),
    [
        ([STRIP[0], ["USD", "2Y", "8Y", 0.005], STRIP[2]], "earlier expiries already"),
        ([["EURUSD", "1Y", _, 0.03], ["EURUSD", "30Y", _, 0.04]], "earlier expiries and the rates already"),
    ],
)
def test_a_quote_that_no_volatility_meets_is_warned_of_at_its_cell_and_the_rest_are_met(quotes, cause):
    book = book_of(quotes)
    (warning,) = (line for line in said(book) if line.startswith("warning"))
    assert f"volatilities, row 3, Volatility: no volatility meets it, as {cause}" in warning
    assert [row["Error"] > 0.1 if i == 1 else row["Error"] == 0 for i, row in enumerate(fit_of(book))] == [
        True
    ] * len(quotes)


TRADES = [
    {"Maturity": "4Y"},
    {"Type": "fx option", "Side": "buy", "Underlying": "EURUSD", "Maturity": "18M", "Call/Put": "put"},
]


@pytest.mark.slow
@pytest.mark.parametrize("rates", [STRIP, rows_of(MATRIX)], ids=["strip", "matrix"])
def test_vega_is_by_expiry_and_is_what_editing_those_quotes_does(rates):
    quotes = [*rates, *FX]
    vegas = {
        (r.factor, r.tenor): r.value
        for r in price_book(book_of(quotes, TRADES)).risk()
        if "vega" in r.measure
    }
    assert list(vegas) == [("EUR", ""), *dict.fromkeys((row[0], row[1]) for row in [*FX, *rates])]
    for key in list(vegas)[1:]:
        step = 1e-3 if key[0] == "EURUSD" else 1e-5
        up, down = (
            price_book(
                book_of([[*row[:3], row[3] + move * (tuple(row[:2]) == key)] for row in quotes], TRADES)
            ).cva
            for move in (step, -step)
        )
        assert vegas[key] == pytest.approx((up - down) * 5, rel=5e-3, abs=2e-3)
    assert vegas["USD", "1Y"] > 0


@pytest.mark.parametrize("rates", [STRIP, rows_of(MATRIX)], ids=["strip", "matrix"])
def test_a_rate_delta_holds_the_quotes_as_editing_the_rates_does(rates):
    """On a straddle, which has little other delta. With the fit held instead, it is 5% off."""
    terms = {
        "Type": "swaption",
        "Side": "buy",
        "Expiry": "2Y",
        "Tenor": "5Y",
        "Settlement": "cash",
        "Strike": 0.0365,
    }
    straddle = [terms | {"Call/Put": right} for right in ("payer", "receiver")]
    risk = price_book(book_of(rates, straddle)).risk()
    up, down = (price_book(book_of(rates, straddle, rate=0.035 + move)).cva for move in (1e-4, -1e-4))
    assert sum(row.value for row in risk if row.measure == "Rate delta") == pytest.approx(
        (up - down) / 2, rel=0.02
    )


@pytest.mark.slow
def test_every_method_takes_the_fitted_volatilities():
    parties = [["Counterparty", "Spread volatility"], ["Client", 0.6]]
    correlations = [["First", "Second", "Correlation"], ["Client", "EURUSD", -0.5], ["Client", "USD", -0.3]]
    book = book_of([*STRIP, *FX], TRADES, counterparties=parties, correlations=correlations)
    exact = price_book(book)
    typed = price_book(book_of([], TRADES, counterparties=parties, correlations=correlations))
    assert abs(exact.cva / typed.cva - 1) > 0.05
    assert price_book(with_settings(book, method="mc", paths=8192)).cva == pytest.approx(exact.cva, rel=0.01)
    assert price_book(book, method="wwm").cva == pytest.approx(exact.cva, rel=0.03)
    copula = replace(book, netting_sets=(replace(book.netting_sets[0], correlation=1e-9),))
    assert price_book(with_settings(copula, method="copula", paths=2048)).cva == pytest.approx(
        exact.independent_cva, rel=5e-3
    )


def test_quotes_of_a_factor_that_a_netting_set_does_not_hold_leave_its_digits_alone():
    assert price_book(book_of([*FX, *SHARES])).cva == price_book(book_of([])).cva


def test_a_book_that_outlasts_its_quotes_is_told_so():
    checks = price_book(book_of(STRIP, [{"Maturity": "20Y"}])).checks
    assert [check.check for check in checks if "olatility" in check.check and check.verdict != "ok"] == [
        "Volatility extended"
    ]
