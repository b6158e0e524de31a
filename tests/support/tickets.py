"""One trade of each type, as the arguments of CVA_TRADE_EXPOSURE and as the tables of a book."""

from typing import NamedTuple

from xlcva import price_book, udfs
from xlcva.cells.book.finding.in_ranges import tables_among
from xlcva.cells.book.reader import read

TODAY = "2026-12-21"
RATES = [["Tenor", "Zero rate"], ["1Y", 0.037], ["2Y", 0.0355], ["5Y", 0.036], ["10Y", 0.039]]
SPREADS = [["Tenor", "Spread (bp)"], ["1Y", 90.0], ["3Y", 130.0], ["5Y", 170.0], ["10Y", 210.0]]
DISCOUNT = udfs.CVA_DISCOUNT_CURVE(RATES, TODAY)
CURVE = udfs.CVA_CREDIT_CURVE(SPREADS, 0.4, DISCOUNT)
MODEL = udfs.CVA_FIT_INTENSITY(CURVE, 0.5)
MARGIN = {"Threshold": 0.0, "Margin period (days)": 14.0}
_COLLATERAL = ("Threshold", "Own threshold", "Margin period (days)", "Minimum transfer", "Independent amount")
_MARKET = ("Mean reversion", "Spot", "EUR rate", "ZAR rate", "Dividend yield", "Jump at default")
_MORE = ("Rate volatility", "Index basis", "Spot lag")


class Deal(NamedTuple):
    """`direction` is 1 if we gain as the underlying rises, which is known from the contract."""

    direction: int
    type: str
    side: str
    underlying: str
    notional: float
    maturity: str
    volatility: float
    strike: float | None = None
    terms: dict = {}  # noqa: RUF012

    def having(self, terms):
        return self._replace(terms=self.terms | terms)

    @property
    def jump(self):
        """A jump that makes them owe us more."""
        return {"Jump at default": self.direction * (0.2 if "Spot" in self.terms else 0.01)}

    @property
    def exposure(self):
        return udfs.CVA_TRADE_EXPOSURE(*self[1:-1], [*map(list, self.terms.items())] or None)

    def price(self, rho=0.4, formula=udfs.CVA_EXACT):
        return formula(self.exposure, CURVE, MODEL, rho, None, DISCOUNT)

    def quote(self, rho=0.4):
        return dict(self.price(rho, udfs.CVA_QUOTE))

    def tables(self, rho=0.4, rates=RATES, **settings):
        terms, name = self.terms, self.underlying
        own = {k: v for k, v in terms.items() if k not in (*_COLLATERAL, *_MARKET, *_MORE)}
        names = ("Trade", "Netting set", "Type", "Side", "Underlying", "Notional", "Maturity", "Strike")
        trade = dict(zip(names, ("T", "Set", *self[1:6], self.strike), strict=True)) | own
        netting_set = {"Netting set": "Set", "Counterparty": "Acme", "Correlation": rho}
        netting_set |= {k: v for k, v in terms.items() if k in _COLLATERAL}
        curves = [["Currency", "Index", *rates[0]], *(["USD", None, *row] for row in rates[1:])]
        if "Index basis" in terms:
            curves += [
                ["USD", terms["Index"], tenor, rate + terms["Index basis"]] for tenor, rate in rates[1:]
            ]
        others = [code for code in ("EUR", "ZAR") if f"{code} rate" in terms]
        curves += [[code, None, "1Y", terms[f"{code} rate"]] for code in others]
        kind = "rate" if "Spot" not in terms else "fx" if others else "equity"
        reversion = terms.get("Mean reversion")
        factors = [
            ["Factor", "Kind", "Spot", "Volatility", "Dividend yield", "Mean reversion"],
            [name, kind, terms.get("Spot"), self.volatility, terms.get("Dividend yield")],
        ]
        factors[1].append(reversion if kind == "rate" else None)
        for code in ("USD", *others) if "Rate volatility" in terms else ():
            factors.append([code, "rate", None, terms["Rate volatility"], None, reversion])
        settings = {
            "Valuation date": TODAY,
            "Base currency": "USD",
            "Spot lag": terms.get("Spot lag"),
        } | settings
        return {
            "settings": [["Setting", "Value"], *map(list, settings.items())],
            "rates": curves,
            "counterparties": [["Counterparty", "Recovery", "Spread volatility"], ["Acme", 0.4, 0.5]],
            "credit": [["Counterparty", *SPREADS[0]], *(["Acme", *row] for row in SPREADS[1:])],
            "netting_sets": [list(netting_set), list(netting_set.values())],
            "factors": factors,
            "correlations": [["First", "Second", "Correlation"], ["Acme", name, self.direction * rho]],
            "jumps": [
                ["Counterparty", "Factor", "Jump at default"],
                ["Acme", name, terms.get("Jump at default", 0)],
            ],
            "trades": [list(trade), list(trade.values())],
        }

    def in_a_book(self, rho=0.4, **settings):
        return price_book(read(tables_among(self.tables(rho, **settings).values())).sound_book())


_RATE, _EURO = {"Mean reversion": 0.03}, {"Spot": 1.15, "EUR rate": 0.02}
_RAND, _SHARE = {"Spot": 18.0, "ZAR rate": 0.07}, {"Spot": 100.0, "Dividend yield": 0.02}
_TERM_RATE = {"Index": "TERM SOFR 3M", "Floating rate": "term", "Index basis": 0.001}
DEALS = {
    "swap": Deal(-1, "swap", "receive", "USD", 4e7, "7Y", 0.0095, 0.038, _RATE),
    "cross-currency swap": Deal(
        1, "cross-currency swap", "receive", "EURUSD", 2e7, "5Y", 0.08, None,
        _EURO | _RATE | {"Rate volatility": 0.009},
    ),
    "fx forward": Deal(1, "fx forward", "buy", "USDZAR", 1e7, "2Y", 0.14, None, _RAND),
    "fx option": Deal(-1, "fx option", "buy", "EURUSD", 1e7, "1Y", 0.08, 1.12, _EURO | {"Call/Put": "put"}),
    "equity forward": Deal(-1, "equity forward", "sell", "ACME", 1e5, "3Y", 0.3, None, _SHARE),
    "equity option": Deal(
        1, "equity option", "buy", "ACME", 1e5, "2Y", 0.3, 110.0, _SHARE | {"Call/Put": "call"},
    ),
    "NDF": Deal(-1, "NDF", "sell", "USDZAR", 1e7, "1Y", 0.14, None, _RAND | {"Fixing date": "9M"}),
    "fx swap": Deal(1, "fx swap", "buy", "EURUSD", 1e7, "18M", 0.08, None, _EURO | {"Start": "1Y"}),
    "basis swap": Deal(
        1, "basis swap", "receive", "USD", 1e8, "5Y", 0.0095, None,
        _RATE | _TERM_RATE | {"Floating frequency": "1Y", "Second frequency": "3M"},
    ),
    "fra": Deal(1, "fra", "buy", "USD", 1e8, "18M", 0.0095, None, _RATE | {"Start": "12M"}),
    "payment": Deal(-1, "payment", "receive", "USD", 1e7, "5Y", 0.0095, None, _RATE),
    "swaption": Deal(
        -1, "swaption", "buy", "USD", 2e7, "2033-12-21", 0.0095, 0.037,
        _RATE | {"Call/Put": "receiver", "Expiry": "2Y"},
    ),
    "cap": Deal(1, "cap", "buy", "USD", 5e7, "4Y", 0.0095, 0.04, _RATE),
    "floor": Deal(-1, "floor", "buy", "USD", 5e7, "3Y", 0.0095, 0.03, _RATE | _TERM_RATE),
}  # fmt: skip
