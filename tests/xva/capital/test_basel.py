"""The Basel Committee's worked examples (BCBS 279, annexes 4a and 4b), and cases worked from its rules."""

import math

import pytest
from scipy.optimize import brentq

from tests.support.record_books import TODAY, book_of, days_on, edit, one_client, records, report, trade
from xlcva import price_book
from xlcva.book.results import NettingSetCapital
from xlcva.xva.capital import ba_cva

MARGINED = {"Threshold": 0, "Margin period (days)": 14, "Minimum transfer": 5}
R1, R2 = trade("swap", "pay", "USD", 1e4, 10, 0.03), trade("swap", "receive", "USD", 1e4, 4, 0.03)
R3 = trade("swaption", "buy", "EUR", 5e3, 11, 0.05, Start=days_on(1), Expiry=days_on(1)) | {
    "Call/Put": "receiver"
}
F = [
    trade("fx forward", "buy", "EURUSD", 1e4, 2, 1.0),
    trade("fx forward", "sell", "EURUSD", 2e4, 3, 1.0),
    trade("fx forward", "sell", "GBPUSD", 5e3, 2, 1.0),
]
PUT = trade("equity option", "buy", "OAK", 10, 1, 100) | {"Call/Put": "put"}


def worth(value, book, less=0):
    """With a fee that brings the value of all its trades, less the last so many, to `value`."""
    shares = price_book(book_of(book)).shares[: len(book["trades"]) - less]
    fee = (value - sum(each.value for each in shares)) / book_of(book).market.curve("USD").discount(1 / 365)
    row = trade("payment", "receive" if fee > 0 else "pay", "USD", abs(fee), 1 / 365)
    book["trades"] += [{"Trade": "Fee", "Netting set": "Set"} | row] * bool(fee)
    return book


def capital(book):
    (row,) = report("capital", book)
    return row


def test_set_1_has_its_printed_ead():
    def book_at(rate, strike):
        book = one_client([R1, R2, R3 | {"Strike": strike}], rate=0.03)
        edit(book, "rates", "Zero rate", lambda _: rate, Currency="EUR")
        return book

    rate = brentq(
        lambda r: book_of(book_at(r, None)).netting_sets[0].trades[2].defaults["Strike"] - 0.06, 0.05, 0.07
    )
    found = capital(worth(60, book_at(rate, 0.05)))
    assert (found["Replacement cost"], round(found["Add-on"]), found["Multiplier"]) == pytest.approx(
        (60, 347, 1)
    )
    assert found["EAD"] == pytest.approx(569.470141, abs=1e-5)

    # Set 5's rates, whose commodities we cannot book. Calls are weekly.
    book = book_at(rate, 0.05)
    book["netting_sets"][0] |= MARGINED | {"Margin period (days)": "14 business days"}
    assert capital(book)["Add-on"] == pytest.approx(0.005 * (21_039 + 3_579), abs=0.005)


def test_the_multiplier_of_set_5_follows_from_its_add_on():
    """A forward stands in for its trades, with their add-on."""
    add_on = 1400.9623797
    forward = trade("fx forward", "buy", "EURUSD", add_on / 0.04 / (1.5 * math.sqrt(14 / 250)), 2, 1.0)
    terms = MARGINED | {"Margin period (days)": "14bd", "Independent amount": 150, "Collateral held": 200}
    found = capital(worth(80, one_client([forward], terms)))
    assert (found["Replacement cost"], round(found["Multiplier"], 3)) == (0, 0.958)
    assert found["EAD"] == pytest.approx(1879.212632, abs=1e-3)


@pytest.mark.parametrize(
    ("value", "held", "minimum", "independent", "cost"),
    [
        (80, 90, 1, 10, 0),
        (80, 79.5, 1, 0, 1),
        (-50, -50, 0, 0, 0),
        (-50, -60, 0, -10, 10),
        (50, 80, 0, 20, 0),
    ],
)
def test_the_five_replacement_costs(value, held, minimum, independent, cost):
    terms = MARGINED | {
        "Minimum transfer": minimum,
        "Independent amount": independent,
        "Collateral held": held,
    }
    assert capital(worth(value, one_client(F, terms)))["Replacement cost"] == pytest.approx(cost, abs=1e-9)


@pytest.mark.parametrize(
    ("trades", "terms", "value", "ead"),
    [
        (F, {}, 60, 924),
        (F, MARGINED | {"Threshold": 1000, "Collateral held": 0}, 60, 924),
        (F, MARGINED | {"Collateral held": 60}, 60, 259),
        (F, MARGINED, 60, 259),
        (F, MARGINED | {"Margin period (days)": 2}, 60, 259),
        (F, MARGINED | {"Threshold": "none", "Own threshold": 0, "Collateral held": -40}, 60, 1.4 * 700),
        (
            [
                trade("equity forward", "buy", "OAK", 10, 2, 100),
                trade("equity forward", "sell", "WOODS", 20, 1, 100),
            ],
            {},
            0,
            1.4 * math.sqrt((0.5 * 320 - 0.8 * 400) ** 2 + 0.75 * 320**2 + 0.36 * 400**2),
        ),
        ([PUT], {}, 100, 262.865397),
    ],
    ids=["open", "capped", "margined", "what is due", "floored", "only we post", "share and index", "put"],
)
def test_the_worked_cases(trades, terms, value, ead):
    assert capital(worth(value, one_client(trades, terms)))["EAD"] == pytest.approx(ead, abs=1e-6)


def test_three_months_take_half_of_a_years_add_on():
    """No date is a quarter of 365 days away, so the size makes up for the odd quarter of a day."""
    index = trade("equity forward", "sell", "WOODS", 20 * math.sqrt(91.25 / 91), 91 / 365, 100)
    book = one_client([trade("equity forward", "buy", "OAK", 10, 2, 100), index])
    assert capital(book)["EAD"] == pytest.approx(422.790728, abs=1e-6)


def own_shares(trades):
    book = one_client(trades)
    book["factors"][5]["Issuer"] = "client"
    return book


def test_a_put_on_the_counterpartys_own_shares_is_set_apart_and_flagged():
    book = worth(60, own_shares([*F, PUT]), less=1)
    found = capital(book)
    assert (found["EAD"], found["Specific wrong-way"]) == pytest.approx((1924, 1000))
    (flag,) = [row for row in report("checks", book) if row["Check"] == "Specific wrong-way risk"]
    assert (flag["Subject"], flag["Verdict"]) == ("T3", "warning") and "in jumps" in flag["Note"]


@pytest.mark.parametrize(
    ("kind", "side", "right", "apart"),
    [("forward", "sell", None, 1000), ("forward", "buy", None, None), ("option", "buy", "call", None),
     ("option", "sell", "put", None), ("option", "sell", "call", 0)],
)  # fmt: skip
def test_only_what_gains_as_the_own_shares_fall_is_set_apart(kind, side, right, apart):
    trades = [trade(f"equity {kind}", side, "OAK", 10, 1, 100) | {"Call/Put": right}]
    expected = capital(one_client(trades))["EAD"] if apart is None else apart
    assert capital(own_shares(trades))["EAD"] == pytest.approx(expected, abs=1e-6)
    assert "T0" in [
        row["Subject"] for row in report("checks", own_shares(trades)) if "shares of" in row["Note"]
    ]


def test_ores_published_capital_for_one_name():
    scva = 0.05 / 1.4 * 1_690_482.55 * ba_cva.discounted(10.907723)
    assert scva == pytest.approx(507_606.11, abs=0.02)
    found = ba_cva.capital([NettingSetCapital("", "", *[0] * 8, scva, "")])
    assert found == pytest.approx(329_943.97, abs=0.02)


def test_a_profile_takes_its_effective_epe_and_its_own_maturity():
    """The exposures are ORE's published ones, with the last date moved to one year."""
    years = (0, 0.245902, 0.497268, 0.754098, 1.003002)
    exposures = (78_657.58, 279_481.95, 368_218.35, 389_618.32, 495_666.40)
    book = one_client([])
    book["profiles"] = records(
        "Netting set, Years, Mean, Std dev",
        *(("Set", t / years[-1], each, 0) for t, each in zip(years, exposures, strict=True)),
        ("Set", 3, 100_000, 0),
    )
    found, maturity = capital(book), 1 + 2 * 100_000 / 383_570.26
    assert found["Effective EPE"] == pytest.approx(383_570.26, abs=0.2)
    assert (found["EAD"], found["Effective maturity"]) == pytest.approx(
        (1.4 * 383_570.26, maturity), rel=1e-6
    )
    assert found["SCVA"] == pytest.approx(0.12 * 383_570.26 * maturity, rel=1e-6)


def test_capital_adds_a_names_netting_sets_and_diversifies_across_names():
    book = one_client(F, client={"Sector": "Energy", "Rating": "BBB-"})
    book["counterparties"] += records(
        "Counterparty, Proxy, Sector, Rating", ("Other", "Client", "Banks", "Ba1")
    )
    book["netting_sets"] += records("Netting set, Counterparty", ("Second", "Client"), ("Third", "Other"))
    book["trades"][1]["Netting set"], book["trades"][2]["Netting set"] = "Second", "Third"
    book["trades"][2]["Maturity"] = days_on(0.4)

    def scva(weight, notional, years):
        return (
            weight * 0.04 * notional * math.sqrt(min(years, 1)) * (1 - math.exp(-0.05 * max(years, 1))) / 0.05
        )

    first, second = scva(0.03, 1e4, 2) + scva(0.03, 2e4, 3), scva(0.12, 5e3, 0.4)
    expected = 0.65 * math.sqrt((0.5 * (first + second)) ** 2 + 0.75 * (first**2 + second**2))
    totals = {row["Figure"]: row["Total"] for row in report("total capital", book)}
    assert (totals["BA-CVA capital"], totals["Risk-weighted assets"]) == pytest.approx(
        (expected, 12.5 * expected)
    )


@pytest.mark.parametrize(
    ("client", "weight"),
    [
        ({"Sector": "Sovereign", "Rating": "AA"}, 0.005),
        ({"Sector": "Public sector", "Rating": "A"}, 0.01),
        ({"Sector": "Transportation", "Rating": "B+"}, 0.085),
        ({"Sector": "Telecom"}, 0.055),
        ({"Sector": "Pharma", "Rating": "Baa3"}, 0.015),
        ({"Sector": "Utilities", "S&P": "BBB-", "Moody's": "Ba1"}, 0.05),
        ({"Sector": "Utilities", "S&P": "BBB-", "Moody's": "Ba1", "Fitch": "BBB"}, 0.015),
        ({"Sector": "Whaling", "Rating": "grade 7"}, 0.12),
        ({"Sector": "Energy", "Risk weight": "3.5%"}, 0.035),
        ({"Sector": "Energy", "Risk weight": "100%"}, 0.07),
    ],
)
def test_the_weight_follows_sector_and_rating_unless_it_is_given(client, weight):
    assert capital(one_client(F, client=client))["Risk weight"] == weight


def test_alpha_scales_the_ead_and_cancels_in_capital():
    plain, book = capital(one_client(F)), one_client(F)
    book["settings"]["Alpha"] = 1.2
    assert capital(book)["EAD"] == pytest.approx(plain["EAD"] * 1.2 / 1.4)
    book["counterparties"][0]["Alpha"] = 1
    assert (capital(book)["EAD"], capital(book)["SCVA"]) == pytest.approx((plain["EAD"] / 1.4, plain["SCVA"]))


def duration(start, end):
    return (math.exp(-0.05 * start) - math.exp(-0.05 * end)) / 0.05


def normal(x):
    return (1 + math.erf(x / math.sqrt(2))) / 2


XCCY = trade("cross-currency swap", "receive", "EURUSD", 1e4, 5, 0.02, Second_notional=1.2e4)


@pytest.mark.parametrize(
    ("trades", "add_on"),
    [
        ([R1 | {"Start": days_on(5), "Maturity": days_on(15)}], 50 * duration(5, 15)),
        ([R1 | {"Break": days_on(0.2)}], 50 * duration(0, 10) * math.sqrt(0.2)),
        ([trade("fra", "buy", "USD", 1e4, 1, 0.03, Start=days_on(0.6))], 50 * duration(0.6, 1)),
        ([R1, R1 | {"Side": "receive", "Underlying": "EUR"}], 100 * duration(0, 10)),
        (
            [R2, R2 | {"Side": "pay", "Maturity": TODAY.replace(2031)}],
            50 * (duration(0, 1826 / 365) - duration(0, 4)),
        ),
        ([R1, R2 | {"Type": "basis swap", "Strike": None}], 50 * duration(0, 10) + 25 * duration(0, 4)),
        ([XCCY], 400),
        ([XCCY | {"Start": days_on(1)}], 800),
        ([XCCY, F[0] | {"Side": "sell"}], 0),
        ([F[0] | {"Underlying": "EURGBP", "Strike": 1.5}], 600),
        ([F[0] | {"Underlying": "EURGBP"}, F[0] | {"Side": "sell"}], 800),
        ([trade("fx forward", "buy", "EURUSD", 1e4, 2 / 365, 1.0)], 400 * math.sqrt(10 / 250)),
        ([F[0] | {"Type": "fx option", "Call/Put": "call"}], 400 * normal(0.075 * math.sqrt(2))),
        (
            [R3 | {"Strike": None, "Settlement": "cash", "Start": days_on(0.6), "Expiry": days_on(0.6)}],
            25 * duration(0.6, 11) * math.sqrt(0.6) * normal(-0.25 * math.sqrt(0.6)),
        ),
    ],
    ids=[
        "forward start",
        "break",
        "fra",
        "two currencies",
        "five years by the calendar",
        "basis",
        "cross-currency",
        "before its start",
        "hedged by a forward",
        "two foreign legs",
        "a cross",
        "ten days",
        "fx option",
        "cash",
    ],
)
def test_each_kind_of_trade_has_the_add_on_of_its_rule(trades, add_on):
    assert capital(one_client(trades))["Add-on"] == pytest.approx(add_on, abs=1e-6)


def test_an_amortising_swap_takes_its_average_notional():
    book = one_client([R1])
    book["notionals"] = records("Trade, Date, Notional", ("T0", days_on(4), 5e3))
    assert capital(book)["Add-on"] == pytest.approx(0.005 * 7e3 * duration(0, 10))


CAP = trade("cap", "buy", "USD", 1e4, 4, 0.025, Start=days_on(1))
CALL = trade("fx option", "buy", "EURUSD", 1e4, 2, 1.25) | {"Call/Put": "call"}
FORWARD = trade("fx forward", "buy", "EURUSD", 1e4, 0.8, 1.1)
NEAR = FORWARD | {"Side": "sell", "Maturity": days_on(0.2), "Strike": 1.05}


@pytest.mark.parametrize(
    ("one", "other", "within"),
    [
        ([R1], [R1 | {"Notional": 5e3}] * 2, 1e-12),
        (
            [FORWARD],
            [FORWARD | {"Side": "sell", "Underlying": "USDEUR", "Notional": 1.1e4, "Strike": 1 / 1.1}],
            1e-12,
        ),
        (
            [FORWARD],
            [trade("payment", "receive", "EUR", 1e4, 0.8), trade("payment", "pay", "USD", 1.1e4, 0.8)],
            1e-12,
        ),
        ([FORWARD], [FORWARD | {"Type": "NDF"}], 1e-9),
        ([FORWARD, NEAR], [FORWARD | {"Type": "fx swap", "Start": days_on(0.2), "Near rate": 1.05}], 1e-12),
        (
            [CALL],
            [CALL | {"Underlying": "USDEUR", "Notional": 1.25e4, "Strike": 0.8, "Call/Put": "put"}],
            1e-9,
        ),
        (
            [CAP, CAP | {"Type": "floor", "Side": "sell"}],
            [CAP | {"Type": "swap", "Side": "pay", "Fixed frequency": "3M"}],
            2e-3,
        ),
        ([R1, CAP], [R1, CAP, CAP | {"Notional": 1e-6}], 1e-9),
    ],
    ids=["halves", "turned", "payments", "NDF", "fx swap", "option turned", "collar", "a tiny trade"],
)
def test_one_deal_booked_two_ways_has_one_ead(one, other, within):
    first, second = (capital(one_client([*each, F[0], R2], rate=0.03)) for each in (one, other))
    assert first["EAD"] == pytest.approx(second["EAD"], rel=within)


def test_an_option_on_a_negative_rate_has_a_delta():
    """Forward and strike are both shifted to 0.1%, which is at the money."""
    found = capital(one_client([R3 | {"Strike": None}], rate=-0.005))
    assert found["Add-on"] == pytest.approx(25 * duration(1, 11) * normal(-0.25))
