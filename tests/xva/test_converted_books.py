"""The CVA of a resetting swap, an NDF and a swap with a payment lag, and each report on them."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from tests.support.bumping import bump_and_reprice
from tests.support.converted_books import CLIENT, MARKET, SETS, ndf, priced, resetting, simulated
from tests.support.margined_books import TWO_WAY, book_of, terms_of, trade
from tests.support.plain_margin import Daily
from tests.support.random_books import resolved
from xlcva import credit_curve, price_book, read_book
from xlcva.curves.quotes import Quote
from xlcva.dates.tenors import Tenor
from xlcva.products.csa import NO_COLLATERAL

THREE = [
    resetting("receive", 65, name="A", payment_lag=2),
    ndf("sell", 52, 26, "EUR", name="B", notional=5e6),
    trade("swap", "pay", "USD", 104, 3e7, "C", payment_lag=5),
]
both_agreements = pytest.mark.parametrize("terms", [NO_COLLATERAL, TWO_WAY], ids=["open", "margined"])


def price(trades, terms=NO_COLLATERAL, client=CLIENT, **settings):
    return price_book(book_of(trades, terms, client, MARKET, **settings))


def reversed_(each):
    side = {"pay": "receive", "receive": "pay", "buy": "sell", "sell": "buy"}[each.side]
    return replace(each, name=f"{each.name} back", side=side)


@pytest.mark.slow
@pytest.mark.parametrize("name", SETS)
def test_the_cva_is_that_of_a_plain_simulation(name):
    trades = resolved(MARKET, SETS[name])
    expected = simulated(trades, 4096)
    assert abs(expected[1] / expected[0] - 1) > 0.03
    np.testing.assert_allclose(priced(trades), expected, rtol=0.015)


@pytest.mark.slow
def test_a_minimum_transfer_follows_the_resets():
    trades = [resetting("pay", 39)]
    daily = Daily(MARKET, resolved(MARKET, trades), 4096)
    terms = terms_of(daily, "two-way", 5)
    expected = daily.cva(daily.net(terms), CLIENT)
    assert expected > 1.1 * daily.cva(daily.net(TWO_WAY), CLIENT)
    assert price(trades, terms).independent_cva == pytest.approx(expected, rel=0.015)


def test_the_shared_resetting_swap(shared_books):
    result = price_book(read_book(shared_books / "conventions" / "resetting-cross-currency"))
    assert result.independent_cva == pytest.approx(145_135, rel=0.005)
    assert result.cva_error < 0.003 * result.cva


@pytest.mark.slow
@both_agreements
def test_monte_carlo_agrees_with_the_exact_method(terms):
    assert price(THREE, terms, method="mc").cva == pytest.approx(price(THREE, terms).cva, rel=0.015)


@pytest.mark.parametrize("method", ["wwm", "copula"])
def test_the_other_methods_price_an_ndf_that_fixes_as_it_is_paid_as_a_forward(method):
    def cva(each):
        book = book_of([each], NO_COLLATERAL, CLIENT, MARKET, method=method, paths=2048)
        return price_book(replace(book, netting_sets=(replace(book.netting_sets[0], correlation=0.4),))).cva

    forward = trade("fx forward", "buy", "EURUSD", 52, strike=1.16)
    assert cva(ndf("buy", 52, 52, strike=1.16)) == pytest.approx(cva(forward), rel=0.003)


@both_agreements
def test_trades_and_their_mirrors_net_to_nothing(terms):
    result = price([*THREE, *map(reversed_, THREE)], terms)
    assert (result.cva, result.value) == (0, pytest.approx(0, abs=1e-6))


def test_the_dva_is_the_cva_of_the_mirror():
    book = book_of(THREE, NO_COLLATERAL, CLIENT, MARKET, own_name="Bank")
    bank = replace(book.counterparty("Bank"), name="Client")
    assert price_book(book).dva == pytest.approx(price(map(reversed_, THREE), client=bank).cva, rel=0.005)


@pytest.mark.parametrize("currency", ["USD", "EUR"])
def test_a_blank_strike_is_par(currency):
    swap = resetting("pay", 520, currency, strike=None, second_strike=0.05)
    assert price([swap], method="independent", paths=256).value == pytest.approx(0, abs=1e-3)


@pytest.mark.slow
@both_agreements
def test_each_share_is_what_a_little_more_of_its_trade_adds(terms):
    def cva(row, more):
        trades = [
            replace(t, notional=t.notional * (1 + more)) if i == row else t for i, t in enumerate(THREE)
        ]
        return price(trades, terms).cva

    result = price(THREE, terms)
    shares = [each.cva for each in result.shares]
    assert sum(shares) == pytest.approx(result.cva)
    expected = [(cva(row, 1e-4) - cva(row, -1e-4)) / 2e-4 for row in range(3)]
    np.testing.assert_allclose(shares, expected, rtol=0, atol=0.005 * result.cva)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trades", "terms"),
    [*(([each], NO_COLLATERAL) for each in THREE), (THREE[:1], TWO_WAY)],
    ids=["resetting swap", "NDF", "lagged swap", "margined"],
)
@pytest.mark.usefixtures("risk_on_the_prices_scenarios")
def test_market_risk_is_that_of_a_full_bump_and_reprice(trades, terms):
    curve = credit_curve([Quote(Tenor(60), 0.02)], recovery=0.4, discount=MARKET.curve("USD"))
    book = book_of(trades, terms, replace(CLIENT, curve=curve), MARKET, paths=512)
    rows = [row for row in price_book(book).risk() if row.measure.endswith(("delta", "vega"))]
    by_measure = defaultdict(list)
    for row, value in bump_and_reprice(book, rows).items():
        by_measure[row.measure].append((row.value, value))
    assert len(by_measure) == (2 if trades[0].TYPE == "swap" else 4)
    for measure, pairs in by_measure.items():
        found, expected = np.array(pairs).T
        assert np.abs(expected).max() > 0
        np.testing.assert_allclose(
            found, expected, rtol=0, atol=0.01 * np.abs(expected).max(), err_msg=measure
        )


@pytest.mark.slow
@both_agreements
def test_a_what_if_is_the_difference_of_two_prices(terms):
    whole = price(THREE, terms).cva
    for proposed in THREE:
        before = price([each for each in THREE if each is not proposed], terms)
        (found,) = before.what_if({"Set": resolved(MARKET, [proposed])})
        assert found.cva_after == pytest.approx(whole, rel=0.01)
        assert found.standalone == pytest.approx(price([proposed], terms).cva, rel=0.015)


@pytest.mark.slow
def test_a_resetting_swap_at_its_all_in_rate_pays_for_its_cva():
    swap = resetting("receive", 156, "EUR", strike=0.02)
    (found,) = price([]).what_if({"Set": resolved(MARKET, [swap])})
    booked = price([replace(swap, strike=found.all_in[0].all_in)])
    assert booked.value - found.value == pytest.approx(booked.cva, rel=0.01)


def test_the_profile_of_a_resetting_swap_falls_back_at_each_reset():
    def peak(swap):
        (profile,) = price([swap]).profiles()
        return profile.epe.max()

    # The peak is then that of a forward over one period, however long the swap.
    quarter = peak(trade("fx forward", "buy", "EURUSD", 13))
    assert quarter < peak(resetting("receive", 260)) < 1.2 * quarter
