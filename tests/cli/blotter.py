"""A made-up desk whose system has words of its own, and the same book in ours."""

import random
from datetime import date, timedelta

MARKET = {
    "Counterparties": [["Acme", 0.4, 0.5], ["Borax", 0.3, 0.4]],
    "Credit": [["Acme", "1Y", 80], ["Acme", "10Y", 150], ["Borax", "1Y", 200], ["Borax", "10Y", 320]],
    "Netting sets": [["Acme ISDA", "Acme"]],
    "Correlations": [["Acme", "USD", -0.4], ["Borax", "EURUSD", 0.3]],
    "Rates": [["USD", None, "10Y", 0.038], ["EUR", None, "10Y", 0.024]],
    "Factors": [
        ["USD", "rate", None, None, 0.01, 0.04],
        ["EUR", "rate", None, None, 0.008, 0.03],
        ["EURUSD", "fx", None, 1.15, 0.09],
    ],
}
THEIRS = (
    "Deal Ref, Cpty Name, Family, Dir, Ccy Pair, Nominal Amt, Mat Dt, Contract Px, Deal Status, Trader, Book"
)
OURS = "Trade, Counterparty, Type, Side, Underlying, Notional, Maturity, Strike"


def fill_desk(workbook, trades):
    """Types a market into an empty desk, and pastes the trades under its header."""
    workbook["Settings"]["B5"], workbook["Settings"]["B6"] = date(2026, 12, 21), "USD"
    for name, rows in (MARKET | {"Trades": trades}).items():
        for row in rows:
            workbook[name].append(row)


def blotters(count=200):
    rng, theirs, ours = random.Random(1), [THEIRS.split(", ")], [OURS.split(", ")]
    for i in range(count):
        name, party, size = f"D{i:03}", rng.choice(["Acme", "Borax"]), rng.randint(1, 40) * 1e6
        end, is_long = date(2027, 6, 1) + timedelta(rng.randrange(3000)), rng.random() < 0.5
        if i % 3:
            kind, sides, market, strike = ("SWP-VAN", "swap"), ("Rec", "receive", "Pay", "pay"), "USD", 0.04
        else:
            kind, sides, market, strike = ("FXFWD", "fx forward"), ("B", "buy", "S", "sell"), "EUR/USD", 1.2
        strike, side = round(strike * rng.uniform(0.9, 1.1), 4), sides[:2] if is_long else sides[2:]
        status = "Live" if i % 25 else "Cancelled"
        theirs.append(
            [name, party, kind[0], side[0], market, size, f"{end:%d-%b-%Y}", strike, status, "JD", "R1"]
        )
        ours += [[name, party, kind[1], side[1], market, size, end, strike]] * (status == "Live")
    return theirs, ours
