"""The desk template's book. Every name, quote and trade in it is made up."""

from datetime import date, timedelta

from xlcva.templates.builder.workbook import Plain

Record = dict[str, Plain]
TODAY = date(2026, 12, 21)


def _records(columns: str, *rows: tuple[Plain, ...]) -> list[Record]:
    return [dict(zip(columns.split(", "), row, strict=False)) for row in rows]


_RATE_TENORS = ("6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "30Y")
_ZERO_RATES_BP = {
    ("USD", None): (372, 358, 346, 347, 357, 369, 386, 404, 411),
    ("EUR", None): (194, 196, 205, 216, 236, 252, 272, 291, 295),
    ("EUR", "EURIBOR6M"): (213, 216, 225, 235, 253, 267, 284, 300, 301),
    ("GBP", None): (379, 367, 361, 364, 375, 388, 407, 430, 446),
    ("ZAR", None): (668, 655, 652, 664, 701, 742, 793, 838, 846),
}
_CDS_TENORS = ("1Y", "3Y", "5Y", "7Y", "10Y")
# Recovery, spread volatility, then par spreads in bp.
_CREDITS: dict[str, tuple[Plain, ...]] = {
    "Aldergate Airways": (0.35, 0.55, 190, 262, 325, 356, 378),
    "Brightwater Utilities": (0.40, 0.35, 32, 55, 78, 96, 112),
    "Calloway Homes": (0.40, 0.50, 105, 168, 228, 259, 282),
    "Dunmarrow Pensions": (0.45, 0.30, 18, 31, 45, 56, 67),
    "Esterfeld Motors": (0.40, 0.45, 62, 108, 152, 179, 201),
    "Farrowmere Capital": (0.25, 0.60, 245, 298, 340, 358, 370),
    "Greystoke Retail": (0.35, 0.50, 138, 196, 255, 284, 305),
    "Halvern Bank": (0.40, 0.40, 29, 48, 66, 80, 94),
    "Our Bank": (0.40, 0.40, 26, 43, 60, 73, 86),
}
_AIR, _WATER, _HOMES, _PENSIONS, _MOTORS, _FUND, _RETAIL, _BANK, _US = _CREDITS
# These have no trades, and serve only as peers.
_CREDITS |= {
    "Ivelcombe Freight": (0.40, None, 58, 101, 141, 167, 188),
    "Juniper Lane Hotels": (0.40, None, 71, 122, 171, 199, 222),
    "Kestrel Point Assurance": (0.40, None, 55, 92, 127, 150, 169),
    "Larchmont Tooling": (0.40, None, 30, 52, 72, 88, 103),
}
_POWER = "Nettlekop Power"
_CREDITS[_POWER] = (0.25, 0.45, 172, 231, 288, 321, 344)
_UNQUOTED = "Marlpit Brewing"
_SERVICES, _FINANCE, _INDUSTRY = "Consumer services", "Financials", "Industrials"
_TRAITS = zip(
    (*_CREDITS, _UNQUOTED),
    ("BB-", "A-", "BB+", "AA", "BBB", "B+", "BB", "A+", "A+", "Baa2", "Baa3", "BBB", "A", "BB-", "BBB-"),
    (
        *(_SERVICES, "Utilities", _INDUSTRY, _FINANCE, _INDUSTRY, _FINANCE, _SERVICES, _FINANCE, _FINANCE),
        *(_INDUSTRY, _SERVICES, _FINANCE, _INDUSTRY, "Utilities", _SERVICES),
    ),
    map({"N": "North America", "E": "Europe", "A": "Africa"}.get, "NENEENEENNEENAE"),
    strict=True,
)
_LIMITS = {
    **{_AIR: 30e6, _WATER: 50e6, _HOMES: 20e6, _PENSIONS: 25e6, _MOTORS: 35e6, _FUND: 45e6},
    **{_RETAIL: 18e6, _BANK: 20e6, _UNQUOTED: 8e6, _POWER: 5e6},
}
_SWAP_TENORS = ("1Y", "2Y", "5Y", "10Y", "15Y")
_SWAPTION_VOLATILITIES_BP = {
    "1Y": (97, 96, 91, 84, 79),
    "2Y": (96, 94, 89, 83, 77),
    "5Y": (89, 88, 84, 77, 72),
    "10Y": (80, 78, 75, 70, 66),
}


def _swap(side: str, currency: str, millions: float, start: str, maturity: str, rate: float | str) -> Record:
    return _outright("swap", side, currency, millions * 1e6, maturity, rate) | {
        "Start": date.fromisoformat(start)
    }


def _euribor(side: str, millions: float, start: str, maturity: str, rate: float) -> Record:
    return _swap(side, "EUR", millions, start, maturity, rate) | {
        "Floating rate": "term",
        "Index": "EURIBOR6M",
    }


def _cross(side: str, pair: str, millions: tuple[float, float], maturity: str, rate: float | str) -> Record:
    second: Record = {
        "Type": "cross-currency swap",
        "Second notional": millions[1] * 1e6,
        "Second strike": "float",
    }
    return _swap(side, pair, millions[0], "2026-12-15", maturity, rate) | second


def _outright(
    kind: str, side: str, underlying: str, size: float, maturity: str, strike: float | str
) -> Record:
    family, _, right = kind.partition(" ")
    terms: Record = (
        {"Type": f"{family} option", "Call/Put": right} if right in ("call", "put") else {"Type": kind}
    )
    where: Record = {"Side": side, "Underlying": underlying, "Notional": size, "Strike": strike}
    return terms | where | {"Maturity": date.fromisoformat(maturity)}


_NETTING_SETS = {
    "Aldergate": [
        _outright("fx forward", "buy", "EURUSD", 25e6, "2027-06-21", 1.152),
        _outright("fx forward", "sell", "EURUSD", 40e6, "2028-12-21", 1.205),
        _outright("fx put", "buy", "EURUSD", 30e6, "2029-06-21", 1.18),
        _cross("pay", "EURUSD", (45, 52), "2032-12-15", 0.0245),
        _swap("receive", "USD", 60, "2026-12-08", "2033-12-08", 0.0378),
    ],
    "Brightwater": [
        _swap("pay", "GBP", 80, "2026-12-10", "2041-12-10", 0.0421),
        _swap("pay", "GBP", 45, "2027-03-22", "2037-03-22", 0.0405),
        _swap("receive", "GBP", 30, "2025-12-10", "2030-12-10", 0.0382),
        _cross("receive", "GBPUSD", (25, 33), "2036-12-15", 0.0418),
        _outright("fx forward", "buy", "GBPUSD", 12e6, "2027-12-21", 1.31),
    ],
    "Calloway": [
        _swap("receive", "USD", 120, "2026-12-08", "2036-12-08", 0.0398),
        _swap("receive", "USD", 75, "2025-12-15", "2032-12-15", 0.0385),
        _swap("receive", "USD", 50, "2027-06-21", "2034-06-21", 0.0372),
        _swap("pay", "USD", 40, "2026-12-15", "2029-12-15", 0.0344),
    ],
    "Dunmarrow": [
        _euribor("pay", 90, "2024-09-16", "2044-09-16", 0.0265),
        _euribor("pay", 60, "2025-10-15", "2040-10-15", 0.0281),
        _swap("pay", "EUR", 50, "2027-01-15", "2042-01-15", 0.0288),
        _outright("fx forward", "sell", "EURUSD", 35e6, "2027-09-21", 1.171),
        _outright("equity put", "sell", "SHARES", 3000, "2028-12-15", 5400),
    ],
    "Esterfeld": [
        _outright("fx forward", "sell", "EURUSD", 45e6, "2027-12-21", 1.178),
        _outright("fx forward", "sell", "EURUSD", 45e6, "2028-12-21", 1.192),
        _outright("fx forward", "sell", "EURUSD", 40e6, "2029-12-21", 1.204),
        _outright("fx call", "sell", "EURUSD", 20e6, "2028-06-21", 1.22),
        _euribor("pay", 70, "2025-10-15", "2032-10-15", 0.0242),
        _outright("fx forward", "sell", "EURGBP", 15e6, "2028-03-21", 0.892),
        _cross("pay", "EURUSD", (20, 23.1), "2031-12-15", "float") | {"Spread": -0.0008},
    ],
    "Farrowmere CSA": [
        _outright("equity forward", "sell", "SHARES", 9000, "2028-12-15", 6320),
        _outright("equity put", "buy", "SHARES", 6000, "2029-12-21", 5800),
        _outright("equity call", "sell", "SHARES", 4000, "2027-12-17", 6600),
        _swap("receive", "USD", 100, "2026-12-15", "2031-12-15", 0.0356),
    ],
    "Farrowmere legacy": [
        _outright("equity put", "buy", "SHARES", 5000, "2030-12-20", 5500),
        _outright("equity forward", "sell", "SHARES", 1500, "2029-06-15", 6250),
    ],
    "Greystoke": [
        _outright("fx forward", "sell", "GBPUSD", 30e6, "2027-12-21", 1.335),
        _outright("fx forward", "sell", "GBPUSD", 25e6, "2028-12-21", 1.328),
        _outright("fx put", "buy", "GBPUSD", 20e6, "2029-12-21", 1.3),
        _swap("receive", "GBP", 35, "2026-12-10", "2031-12-10", 0.0386),
    ],
    "Halvern CSA": [
        _swap("pay", "USD", 200, "2026-12-08", "2036-12-08", 0.0384),
        _euribor("receive", 150, "2024-09-16", "2039-09-16", 0.0279),
        _swap("receive", "GBP", 90, "2026-12-10", "2041-12-10", 0.0428),
        _swap("receive", "USD", 110, "2026-12-15", "2031-12-15", 0.0359),
    ],
    "Marlpit": [
        _swap("sell", "GBP", 25, "2027-03-22", "2029-03-22", 0.045) | {"Type": "cap"},
        _swap("buy", "GBP", 25, "2027-03-22", "2029-03-22", 0.03) | {"Type": "floor"},
        _swap("buy", "GBP", 15, "2028-12-21", "2033-12-21", 0.038)
        | {"Type": "swaption", "Call/Put": "receiver"},
        _swap("receive", "GBP", 10, "2027-01-21", "2042-01-21", 0.043) | {"Break": date(2032, 1, 21)},
    ],
    "Nettlekop CSA": [
        _outright("fx forward", "buy", "USDZAR", 12e6, "2027-12-21", 17.85),
        _outright("fx forward", "buy", "USDZAR", 10e6, "2028-12-21", 18.4),
    ],
}
_TRADES = [{"Netting set": name} | trade for name, trades in _NETTING_SETS.items() for trade in trades]
_DECEMBER = [day for day in (TODAY - timedelta(back) for back in range(13, 0, -1)) if day.weekday() < 5]

TABLES: dict[str, list[Record]] = {
    "settings": _records(
        "Setting, Value, Note",
        ("Valuation date", TODAY, "When you move it on, add the fixings since."),
        ("Base currency", "USD", "Of every result, threshold and profile."),
        ("Own name", _US, "Our row in Counterparties, for DVA. Leave it blank for none."),
        ("Method", "exact", "mc is the slow check on it. wwm is the approximation of Brigo and Vrins."),
        ("Paths", None, "Blank takes the method's own number. More gives a smaller error."),
        ("Seed", 0, "The same seed gives the same digits."),
        ("PFE quantile", 0.95, "For the sheet Exposure."),
        (
            "Spot lag",
            "market",
            "FX spots, quotes and new swaps count from the spot date. With none, from today.",
        ),
        (
            "Live reports",
            "all",
            "With prices, exposure, limits, risk and stress are off, and edits are quicker.",
        ),
        ("First to default", "no", "With yes, a default counts only if the other party is still there."),
        ("Borrowing spread", "70bp", "What we pay over the discount curve, for FCA. Blank gives no funding."),
        ("Lending spread", "30bp", "What spare cash earns over it, for FBA."),
        ("Alpha", None, "Multiplies each EAD. Blank is Basel's 1.4."),
    ),
    "trades": [{"Trade": f"T{number:03}"} | trade for number, trade in enumerate(_TRADES, 1)],
    "netting_sets": _records(
        "Netting set, Counterparty, Threshold, Own threshold, Margin period (days), Minimum transfer, "
        "Independent amount",
        ("Aldergate", _AIR),
        ("Brightwater", _WATER),
        ("Calloway", _HOMES),
        ("Dunmarrow", _PENSIONS, 10e6, "none", 14, 500e3),
        ("Esterfeld", _MOTORS),
        ("Farrowmere CSA", _FUND, 0, 0, 14, 250e3, 500e3),
        ("Farrowmere legacy", _FUND),
        ("Greystoke", _RETAIL),
        ("Halvern CSA", _BANK, 1e6, 1e6, 10, 100e3),
        ("Marlpit", _UNQUOTED),
        ("Nettlekop CSA", _POWER, 0, 0, 14),
    ),
    "counterparties": _records(
        "Limit, Counterparty, Rating, Sector, Region, Recovery, Spread volatility, Proxy",
        *(
            (
                _LIMITS.get(own[0]),
                *own,
                *(_CREDITS[own[0]][:2] if own[0] in _CREDITS else (0.4, 0.45, "peers")),
            )
            for own in _TRAITS
        ),
    ),
    "credit": _records(
        "Counterparty, Tenor, Spread (bp)",
        *(
            (name, *quote)
            for name, terms in _CREDITS.items()
            for quote in zip(_CDS_TENORS, terms[2:], strict=True)
        ),
    ),
    "correlations": _records(
        "First, Second, Correlation",
        *((_AIR, "EURUSD", -0.45), (_AIR, "USD", -0.15), (_AIR, "SHARES", -0.35)),
        *((_WATER, "GBP", -0.25), (_WATER, "USD", -0.15)),
        *((_HOMES, "USD", -0.45), (_HOMES, "SHARES", -0.35)),
        *((_PENSIONS, "EUR", -0.35), (_PENSIONS, "SHARES", -0.2)),
        *((_MOTORS, "EURUSD", 0.4), (_MOTORS, "EUR", -0.1)),
        *((_FUND, "SHARES", -0.6), (_FUND, "USD", -0.15)),
        *((_RETAIL, "GBPUSD", -0.5), (_RETAIL, "EURUSD", -0.3), (_RETAIL, "GBP", -0.15)),
        *((_BANK, "SHARES", -0.4), (_BANK, "EUR", -0.2), (_US, "SHARES", -0.35)),
        *((_UNQUOTED, "GBP", -0.3), (_POWER, "USDZAR", 0.45)),
        *(("USD", "EUR", 0.6), ("USD", "GBP", 0.65), ("EUR", "GBP", 0.7), ("EURUSD", "GBPUSD", 0.7)),
        *(("USD", "EURUSD", -0.2), ("USD", "GBPUSD", -0.15), ("EUR", "EURUSD", 0.1), ("GBP", "GBPUSD", 0.1)),
        *(("SHARES", "USD", 0.2), ("SHARES", "EUR", 0.15), ("SHARES", "GBP", 0.15)),
        *(("SHARES", "EURUSD", 0.2), ("SHARES", "GBPUSD", 0.25)),
    ),
    "jumps": _records("Counterparty, Factor, Jump at default", (_POWER, "USDZAR", 0.35)),
    "scenarios": _records(
        "Scenario, Shift, Name, Size",
        ("Spreads +100 bp", "spread", None, "100bp"),
        ("Rates -100 bp", "rate", None, "-100bp"),
        *(("Crisis", "spread", None, "2x"), ("Crisis", "equity", None, -0.3)),
        ("Crisis", "volatility", None, 0.5),
    ),
    "rates": _records(
        "Currency, Index, Tenor, Zero rate",
        *(
            (*curve, tenor, rate / 1e4)
            for curve, rates in _ZERO_RATES_BP.items()
            for tenor, rate in zip(_RATE_TENORS, rates, strict=True)
        ),
    ),
    "factors": _records(
        "Factor, Kind, Currency, Spot, Volatility, Mean reversion, Dividend yield",
        ("USD", "rate", "USD", None, 0.0095, 0.04),
        ("EUR", "rate", "EUR", None, 0.0075, 0.03),
        ("GBP", "rate", "GBP"),
        ("ZAR", "rate", "ZAR", None, 0.013, 0.05),
        ("EURUSD", "fx", "USD", 1.155, 0.08),
        ("GBPUSD", "fx", "USD", 1.32, 0.085),
        ("USDZAR", "fx", "ZAR", 17.3, 0.13),
        ("SHARES", "equity index", "USD", 6000, 0.19, None, 0.013),
    ),
    "volatilities": _records(
        "Factor, Expiry, Tenor, Volatility",
        *(
            ("GBP", expiry, tenor, quote / 1e4)
            for expiry, quotes in _SWAPTION_VOLATILITIES_BP.items()
            for tenor, quote in zip(_SWAP_TENORS, quotes, strict=True)
        ),
    ),
    "notionals": _records(
        "Trade, Date, Notional",
        *(("T011", date(2028 + 2 * step, 12, 8), (100 - 20 * step) * 1e6) for step in range(4)),
    ),
    "fixings": _records(
        "Index, Date, Rate",
        ("EURIBOR6M", date(2026, 9, 14), 0.0211),
        ("EURIBOR6M", date(2026, 10, 13), 0.0212),
        *(
            (currency, day, (usual + day.day % 3) / 1e4)
            for currency, usual in (("USD", 378), ("EUR", 192), ("GBP", 386))
            for day in _DECEMBER
        ),
    ),
}
# Each row is marked as made up, so that the mark goes when a user replaces the rows.
for _table in TABLES.keys() - {"settings", "scenarios"}:
    TABLES[_table] = [record | {"Comment": "Made up"} for record in TABLES[_table]]
_OURS = ("Valuation date", "Base currency", "Own name", "Borrowing spread", "Lending spread")
EMPTY: dict[str, list[Record]] = {
    "settings": [row | {"Value": None} if row["Setting"] in _OURS else row for row in TABLES["settings"]],
    "scenarios": [row for row in TABLES["scenarios"] if row["Shift"] != "equity"],
}
PROPOSED: list[Record] = [
    {"Trade": "New 1", "Netting set": "Calloway"} | _swap("pay", "USD", 50, "2026-12-23", "2036-12-23", ""),
    {"Trade": "New 2", "Netting set": "Greystoke"}
    | _outright("fx forward", "sell", "GBPUSD", 20e6, "2029-12-21", ""),
]
