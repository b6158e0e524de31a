"""A real trade in one formula: beside the same trade in a book, and as a trader types it."""

import re
from datetime import date

import numpy as np
import pytest

from tests.support.jump_books import CHECK_TABLE, HAZARD
from tests.support.tickets import CURVE, DEALS, DISCOUNT, MARGIN, MODEL, SPREADS, TODAY
from xlcva import InputError, price_book, udfs
from xlcva.cells.book.finding.in_ranges import tables_among
from xlcva.cells.book.reader import read
from xlcva.products import TRADE_TYPES

SWAP, FORWARD = DEALS["swap"], DEALS["fx forward"]
LADDER = [np.linspace(-1, 1, 21).round(1).tolist()]
PAR_RATES = [
    ["Tenor", "Par rate"],
    ["1Y", 0.037],
    ["2Y", 0.0355],
    ["5Y", 0.036],
    ["7Y", 0.038],
    ["10Y", 0.039],
]


def test_there_is_a_deal_of_each_type():
    assert DEALS.keys() == TRADE_TYPES.keys()


@pytest.mark.parametrize("name", DEALS)
def test_each_type_costs_what_it_does_alone_in_a_book(name):
    deal = DEALS[name]
    book, (right_way, plain, wrong_way) = deal.in_a_book(), deal.price([[-0.4, 0.0, 0.4]])[0]
    assert (wrong_way, plain) == pytest.approx((book.cva, book.independent_cva), rel=0.005)
    assert right_way < plain < wrong_way
    assert plain == pytest.approx(udfs.CVA_INDEPENDENT(deal.exposure, CURVE, None, DISCOUNT), rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("name", DEALS)
def test_and_so_it_does_with_margin_and_a_jump(name):
    deal = DEALS[name].having(MARGIN | DEALS[name].jump | {"Own threshold": 5e4, "Spot lag": "market"})
    assert deal.price() == pytest.approx(deal.in_a_book().cva, rel=0.005)


@pytest.mark.slow
def test_and_with_a_minimum_transfer():
    deal = FORWARD.having(MARGIN | {"Minimum transfer": 2e5, "Independent amount": 5e4})
    assert deal.price() == pytest.approx(deal.in_a_book(Paths=16384).cva, rel=0.005)


@pytest.mark.parametrize("terms", [{}, MARGIN | FORWARD.jump], ids=["open", "margin and a jump"])
def test_each_method_is_the_books(terms):
    deal = FORWARD.having(terms)
    ((simulated, error),) = udfs.CVA_MC(deal.exposure, CURVE, MODEL, 0.4, None, DISCOUNT, {"paths": 8000})
    assert abs(simulated - deal.price()) < 4 * error < 0.02 * simulated
    assert deal.price(0.4, udfs.CVA_WWM) == pytest.approx(deal.in_a_book(Method="wwm").cva, rel=0.005)
    copula = udfs.CVA_COPULA(deal.exposure, CURVE, 0.4, None, DISCOUNT)
    assert copula == pytest.approx(deal.in_a_book(Method="copula").cva, rel=0.005)


def test_the_methods_options_are_obeyed():
    def simulated(**options):
        return udfs.CVA_MC(FORWARD.exposure, CURVE, MODEL, 0.8, None, DISCOUNT, {"paths": 500} | options)[0][
            0
        ]

    assert len({simulated(), simulated(seed=2), simulated(step=0.002), simulated(scheme="reflection")}) == 4
    arguments = FORWARD.exposure, CURVE, MODEL, 0.8, None, DISCOUNT
    assert udfs.CVA_WWM(*arguments, "mean") != udfs.CVA_WWM(*arguments)


@pytest.mark.parametrize("jump", CHECK_TABLE)
def test_the_check_table_of_jumps_with_no_date(jump):
    terms = {"Spot": 1, "Jump at default": jump}
    blocks = [udfs.CVA_TRADE_EXPOSURE("equity forward", s, "X", 1, 5, 0.1, 1, terms) for s in ("sell", "buy")]
    found = [1e4 * udfs.CVA_EXACT(each, HAZARD, MODEL, 0.0) for each in blocks]
    assert found == pytest.approx(CHECK_TABLE[jump], rel=0.005, abs=0.005)
    assert 1e4 * udfs.CVA_INDEPENDENT(blocks[0], HAZARD) == pytest.approx(CHECK_TABLE[0.0][0], rel=0.005)


@pytest.mark.parametrize("name", ["swap", "fx option", "fra", "swaption"])
def test_the_sign_of_the_correlation_follows_the_side(name):
    other = {"receive": "pay", "buy": "sell"}[DEALS[name].side]
    deal = DEALS[name]._replace(side=other, direction=-DEALS[name].direction).having(MARGIN)
    assert deal.price(0.5) == pytest.approx(deal.in_a_book(0.5).cva, rel=0.005)


@pytest.mark.parametrize("terms", [{}, MARGIN], ids=["open", "margined"])
def test_a_ladder_is_smooth_and_has_each_prices_digits(terms):
    """A step anywhere would show in the third differences, which for a smooth price are next to 0."""
    deal, rhos = SWAP.having(terms), np.linspace(-1, 1, 201).round(2).tolist()
    prices = [*deal.price([rhos[:100]])[0], *deal.price([rhos[100:]])[0]]
    assert np.abs(np.diff(prices, 3)).max() < 2e-6 * prices[100]
    assert [prices[100], prices[170]] == pytest.approx([deal.price(0.0), deal.price(0.7)], rel=1e-12)


@pytest.mark.parametrize(("term", "step"), [("strike", 1e-5), ("volatility", 1e-5), ("notional", 1e3)])
@pytest.mark.parametrize("terms", [{}, MARGIN | {"Threshold": 2e5}], ids=["open", "threshold"])
def test_goal_seek_sees_a_steady_slope(term, step, terms):
    deal = SWAP.having(terms)
    slopes = np.diff([deal._replace(**{term: getattr(deal, term) + i * step}).price() for i in range(4)])
    assert slopes == pytest.approx([slopes[0]] * 3, rel=0.01)


def test_a_correlation_over_time():
    def over_time(early, late, formula=udfs.CVA_EXACT):
        return FORWARD.price([["Years", "Correlation"], [1.0, early], [2.0, late]], formula)

    assert over_time(0.4, 0.4) == pytest.approx(FORWARD.price(0.4), rel=1e-3)
    rho = [["Years", "Correlation"], [1.0, 0.8], [2.0, -0.5]]
    ((simulated, _),) = udfs.CVA_MC(FORWARD.exposure, CURVE, MODEL, rho, None, DISCOUNT, {"paths": 16000})
    assert over_time(0.8, -0.5) == pytest.approx(simulated, rel=0.01)
    assert over_time(0.8, -0.5, udfs.CVA_WWM) < over_time(0.8, 0.8, udfs.CVA_WWM)


def test_epe_is_the_books_profile():
    deal = FORWARD.having(FORWARD.jump)
    (profile,) = deal.in_a_book().profiles()
    rows = udfs.CVA_EPE(deal.exposure, CURVE, MODEL, 0.4, profile.years.tolist(), "exact", DISCOUNT)
    expected = np.array([profile.epe, profile.wrong_way_epe]) * profile.discount
    assert pytest.approx(expected, rel=0.005, abs=1e-6) == np.array(rows[1:])[:, 1:].T


def test_an_intensity_that_goes_negative_is_refused_as_ever():
    model = udfs.CVA_INTENSITY("OU", 0.02, 0.1, 0.02, 0.05)
    with pytest.raises(InputError, match=r"rho = -0\.9 the expected exposure is negative"):
        udfs.CVA_EXACT(SWAP.exposure, CURVE, model, -0.9, None, DISCOUNT)


class TestQuote:
    @pytest.mark.parametrize("name", ["swap", "fx forward"])
    def test_it_agrees_with_the_books_reports(self, name):
        deal = DEALS[name].having(DEALS[name].jump)
        quote, priced = deal.quote(), deal.in_a_book(Paths=4096)
        kind = "Rate delta" if name == "swap" else "FX delta"
        cs01, delta = (sum(r.value for r in priced.risk() if r.measure == each) for each in ("CS01", kind))
        expected = {"Value": priced.value, "CVA": priced.cva, "Independent CVA": priced.independent_cva}
        expected |= {"CS01": cs01, "CVA delta": delta, "Peak PFE": priced.profiles()[0].pfe.max()}
        assert {key: quote[key] for key in expected} == pytest.approx(expected, rel=0.005, abs=1e-6)
        assert quote["CVA"] == deal.price() and quote["Currency"] == "USD" and not quote["Note"]

    @pytest.mark.parametrize("name", ["swap", "fx forward", "fra", "cross-currency swap", "equity forward"])
    def test_at_the_all_in_rate_the_trade_pays_for_its_cva_and_at_par_it_is_worth_nothing(self, name):
        deal, quote = DEALS[name], DEALS[name].quote()
        rebooked = deal._replace(strike=quote["All-in rate"])
        book = read(tables_among(rebooked.tables().values())).sound_book()
        assert price_book(book).value - rebooked.price() == pytest.approx(
            quote["Value"], abs=1e-5 * quote["CVA"]
        )
        assert deal._replace(strike=quote["Par rate"]).in_a_book().value == pytest.approx(0, abs=1e-3)

    @pytest.mark.parametrize("name", ["swap", "fx option", "basis swap"])
    def test_its_running_charge_is_the_what_ifs(self, name):
        tables = DEALS[name].tables()
        proposed, tables["trades"] = tables["trades"], tables["trades"][:1]
        what_if = dict(zip(*udfs.CVA_WHAT_IF(proposed, *tables.values()), strict=True))
        charge = DEALS[name].quote()["Running charge (bp)"]
        assert charge == pytest.approx(1e4 * what_if["Stand-alone running"], rel=0.005)

    def test_the_trades_delta_is_a_closed_form(self):
        assert DEALS["equity forward"].quote()["Trade delta"] == pytest.approx(-1e5 * np.exp(-0.06), rel=1e-4)
        payment = DEALS["payment"].quote()
        assert payment["Trade delta"] == pytest.approx(-5e-4 * payment["Value"], rel=1e-3)
        assert payment["Par rate"] == payment["All-in rate"] == ""

    def test_a_cap_and_a_floor_at_its_par_rate_are_worth_the_same(self):
        cap = DEALS["cap"]._replace(maturity="2Y")
        cap = cap._replace(strike=cap.quote()["Par rate"])
        assert cap.in_a_book().value == pytest.approx(cap._replace(type="floor").in_a_book().value)

    def test_it_shows_what_is_in_doubt(self):
        assert "If it means 3.8%" in SWAP._replace(strike=0.00038).quote()["Note"]
        assert "earns the overnight rate" in SWAP._replace(strike=0.08).having(MARGIN).quote()["Note"]
        sold = DEALS["fx option"]._replace(side="sell").having(MARGIN)
        assert "the wrong way is a correlation under 0" in sold.quote()["Note"]

    @pytest.mark.parametrize(
        ("exposure", "rho", "message"),
        [
            (udfs.CVA_SWAP_EXPOSURE(0.03, 5), 0.4, "not a trade"),
            (SWAP.exposure, LADDER, "a quote is for one"),
        ],
    )
    def test_what_it_cannot_quote(self, exposure, rho, message):
        with pytest.raises(InputError, match=message):
            udfs.CVA_QUOTE(exposure, CURVE, MODEL, rho)


class TestParRates:
    @pytest.mark.parametrize("currency", ["USD", "GBP", "ZAR"])
    @pytest.mark.parametrize("is_built", [True, False])
    def test_a_swap_at_a_pasted_par_rate_is_worth_nothing(self, currency, is_built):
        discount = udfs.CVA_DISCOUNT_CURVE(PAR_RATES, TODAY) if is_built else PAR_RATES
        exposure = SWAP._replace(underlying=currency).having({"Spot lag": "market"}).exposure
        quote = dict(udfs.CVA_QUOTE(exposure, CURVE, MODEL, 0.4, None, discount))
        assert (quote["Value"], quote["Par rate"]) == pytest.approx((0, 0.038), abs=1e-6)

    def test_and_costs_what_it_does_in_a_book_on_them(self):
        discount = udfs.CVA_DISCOUNT_CURVE(PAR_RATES, TODAY)
        found = udfs.CVA_EXACT(
            SWAP.exposure, udfs.CVA_CREDIT_CURVE(SPREADS, 0.4, discount), MODEL, 0.4, None, discount
        )
        book = read(tables_among(SWAP.tables(rates=PAR_RATES).values())).sound_book()
        assert found == pytest.approx(price_book(book).cva, rel=0.005)

    def test_terms_that_were_given_are_kept(self):
        stated = [[*PAR_RATES[0], "Day count"], *([*row, "ACT/365F"] for row in PAR_RATES[1:])]
        quote = dict(
            udfs.CVA_QUOTE(SWAP.exposure, CURVE, MODEL, 0.4, None, udfs.CVA_DISCOUNT_CURVE(stated, TODAY))
        )
        assert quote["Par rate"] == pytest.approx(0.038 * 360 / 365, rel=1e-4)


class TestAsTyped:
    def test_a_traders_words(self):
        typed = udfs.CVA_TRADE_EXPOSURE(
            "IRS", "Rec", "usd", "USD 40m", 7, "95bp", "3.8%", [["mean reversion", "3%"]]
        )
        assert udfs.CVA_EXACT(typed, CURVE, MODEL, 0.4, None, DISCOUNT) == SWAP.price()
        assert SWAP._replace(maturity=date(2033, 12, 21)).price() == SWAP.price()
        assert SWAP._replace(strike="par").price() == SWAP._replace(strike=None).price()

    def test_one_deal_seen_from_either_currency_costs_the_same(self):
        """With no wrong-way risk, the price in one currency is that in the other, at spot."""

        def price(other, rate, discount):
            block = udfs.CVA_TRADE_EXPOSURE(*FORWARD[1:7], 19.0, {"Spot": 18, other: rate})
            return udfs.CVA_INDEPENDENT(block, CURVE, None, discount)

        assert 18 * price("ZAR rate", 0.07, 0.035) == pytest.approx(price("USD rate", 0.035, 0.07), rel=1e-3)

    def test_a_running_swap_takes_its_past_rate(self):
        running = SWAP._replace(maturity="2031-03-03").having({"Start": "2026-03-03"})
        with pytest.raises(InputError, match="Add Past rate to terms"):
            running.price()
        low, high = (running.having({"Past rate": rate}).quote()["Value"] for rate in (0.03, 0.04))
        assert low - high == pytest.approx(4e7 * 0.01 * 293 / 360, rel=0.04)

    def test_a_block_that_is_cut_short_is_refused_and_one_with_room_to_spare_is_not(self):
        block = SWAP.having(MARGIN).exposure
        with pytest.raises(InputError, match="written with 13 rows, and this range has 10"):
            udfs.CVA_INDEPENDENT(block[:10], CURVE)
        padded = [[*row, ""] for row in block] + [["", "", ""]] * 5
        assert udfs.CVA_INDEPENDENT(padded, CURVE) == udfs.CVA_INDEPENDENT(block, CURVE)

    def test_a_doubt_stands_in_the_block(self):
        assert "14 is usual" in dict(SWAP.having({"Threshold": 0}).exposure)["Note"]
        assert "+42.9%" in dict(FORWARD.having({"Jump at default": -0.3}).exposure)["Note"]

    @pytest.mark.parametrize(
        ("deal", "message"),
        [
            (SWAP._replace(type="swop"), "^type: .*Did you mean swap"),
            (SWAP._replace(notional=-5.0), "^notional: .*Side says"),
            (SWAP._replace(notional="EUR 40m"), "^notional: it is in EUR"),
            (SWAP._replace(underlying="SOFR"), "Give its currency, USD"),
            (SWAP._replace(volatility=95.0), "^volatility: .*0.95% or 95bp"),
            (SWAP._replace(volatility=None), "volatility is missing"),
            (SWAP._replace(strike=3.8), "^strike: .*Did you mean 3.8%"),
            (SWAP._replace(maturity="2020-01-01"), "matured on 2020-01-01"),
            (SWAP.having({"Spot": 1.1}), "^terms, row 2, Spot: this swap has no use for it"),
            (SWAP.having({"EUR rate": 0.02}), "EUR rate: this swap has no use for it"),
            (SWAP.having({"Treshold": 0}), "Did you mean Threshold"),
            (SWAP.having({"Margin period": 14}), "give a Threshold"),
            (SWAP.having({"Strike": 0.04}), "the argument strike is 0.038"),
            (SWAP.having({"Break": "9Y"}), "Break on 2035-12-21 is not before its Maturity"),
            (SWAP.having({"Base currency": "EUR"}), "priced on USD rates"),
            (SWAP.having({"Jump at default": -0.3}), "jump of a pair"),
            (FORWARD._replace(terms={"ZAR rate": 0.07}), "Spot is missing"),
            (FORWARD._replace(terms={"Spot": 18, "Other rate": 0.07}), "ZAR rate for a price in USD"),
            (FORWARD.having({"USD rate": 0.03}), "Keep one"),
            (FORWARD.having({"Day count": "ACT/360"}), "no Day count"),
            (FORWARD.having({"Mean reversion": 0.03}), "without a Rate volatility"),
            (FORWARD._replace(type="fx option"), "needs Call/Put. Add it to terms: call or put"),
            (DEALS["fx option"]._replace(terms={"Spot": 1.1, "Call/Put": "put"}), "EUR rate is missing"),
        ],
    )
    def test_bad_input_names_its_place_and_the_mend(self, deal, message):
        with pytest.raises(InputError, match=message) as refusal:
            deal.price()
        assert not re.search("synonyms|factors|fixings", str(refusal.value))

    def test_a_date_needs_a_valuation_date(self):
        with pytest.raises(InputError, match="nothing gives the valuation date"):
            udfs.CVA_INDEPENDENT(SWAP._replace(maturity="2033-12-21").exposure, 0.02)

    def test_the_formulas_of_one_brownian_motion_say_why_not(self):
        with pytest.raises(InputError, match="Give a stylised exposure"):
            udfs.CVA_HAZARD_LINK(SWAP.exposure, CURVE, 1e-7)
        with pytest.raises(InputError, match="Give a stylised exposure"):
            udfs.CVA_DRIFT(SWAP.exposure, CURVE, MODEL, 0.4, 1, 2)
