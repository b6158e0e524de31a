"""A book's tables: their columns, and the other names that people give them."""

from xlcva.cells.arguments.profile_table import PROFILE_HEADERS
from xlcva.cells.book.trades.columns import (
    COUNTERPARTY,
    INDEX,
    NETTING_SET,
    NOTIONAL,
    OTHER_PARTY,
    TRADE,
    TRADE_HEADERS,
)
from xlcva.cells.tables.headers import Headers, last_resort, likely, spare
from xlcva.cells.tables.quote_headers import (
    BOOK_RATE_COLUMNS,
    CREDIT_HEADERS,
    QUOTE_DATE,
    RATE_HEADERS,
    RECOVERY,
)
from xlcva.cells.values.argument import Choice
from xlcva.cells.values.text import key
from xlcva.cells.values.words import singular

_CREDIT_NAME = [
    *COUNTERPARTY, "Name", "Entity", "Reference entity", "Issuer", *last_resort("Ticker"), *OTHER_PARTY,
]  # fmt: skip
_CURRENCY = ["CCY", "Curr", "Cur", *spare("code")]
_RECOVERY = {**RECOVERY, "Recovery": [*RECOVERY["Recovery"], "Rec", "Rec rate", "Recov"]}
_CORRELATION = ["Corr", "Correl", "Rho", "ρ"]
_QUOTE_DATE = {
    "Quote date": [*QUOTE_DATE["Quote date"], *likely("As of, As of date, Valuation date, Curve date")]
}
JUMP = ["Jump", "Jump size", "Jump on default", "Default jump", *likely("Gap at default, Move at default")]
_THEIRS = "counterparty their client amount csa"

SETTING_NAMES = Headers({
    "Valuation date": ["As of", "As of date", "Val date", "Value date", "Pricing date", *likely("COB date")],
    "Base currency": ["Base CCY", "Reporting currency", "Currency", "CCY"],
    "Method": [],
    "Paths": ["Scenarios", "Number of paths"],
    "Seed": [],
    "Own name": [],
    "PFE quantile": ["PFE confidence", "PFE level"],
    "Arbitrage": [],
    "Spot lag": ["Spot lags"],
    "Live reports": [],
    "First to default": ["FTD"],
    "Borrowing spread": ["Borrow spread", "Funding cost spread"],
    "Lending spread": ["Lend spread", "Funding benefit spread"],
    "Alpha": ["α"],
})  # fmt: skip

TABLES = {
    "settings": Headers({"Setting": [], "Value": []}),
    "rates": Headers({
        "Currency": _CURRENCY, **RATE_HEADERS.synonyms, "Index": INDEX, **_QUOTE_DATE, **BOOK_RATE_COLUMNS,
    }),
    "counterparties": Headers({
        "Counterparty": _CREDIT_NAME,
        **_RECOVERY,
        "Spread volatility": ["Spread vol", "Credit volatility", "Credit vol", *spare("cds credit")],
        "Model": ["Intensity model"],
        "y0": ["y₀"],
        "Kappa": ["κ", "Mean reversion"],
        "Theta": ["θ"],
        "Sigma": ["σ"],
        "Jump rate": [],
        "Jump mean": [],
        "Proxy": ["Proxy name", "Proxy curve"],
        "Proxy multiplier": ["Multiplier", "Proxy multiple"],
        "Arbitrage": [],
        "Rating": [
            *likely("Av rating, S&P, Moody's, Fitch"),
            *spare("credit long term issuer composite s p moody fitch"),
        ],
        "Sector": [*likely("Industry"), *spare("industry gics name")],
        "Region": [*last_resort("Country"), *spare("geographic name")],
        "Limit": ["PFE limit", "Exposure limit", "Credit limit"],
        "CVA risk weight": ["Risk weight", "BA-CVA weight", "BA-CVA risk weight", "CVA weight"],
        "Alpha": ["α"],
    }),
    "credit": Headers({"Counterparty": _CREDIT_NAME, **CREDIT_HEADERS.synonyms, **_RECOVERY, **_QUOTE_DATE}),
    "netting_sets": Headers({
        "Netting set": NETTING_SET,
        "Counterparty": [*COUNTERPARTY, *OTHER_PARTY],
        "Threshold": ["Counterparty threshold", "Cpty threshold", "Their threshold", *spare(_THEIRS)],
        "Own threshold": ["Our threshold", *likely("Bank threshold, Firm threshold"), *spare("amount csa")],
        "Margin period": ["Margin period of risk", "MPoR", "MPR", *likely("Cure period, Close out period")],
        "Minimum transfer": [
            "Minimum transfer amount", "Min transfer", "Min transfer amount", "MTA", *spare(_THEIRS),
        ],
        "Independent amount": ["IA", *spare("held")],
        "Collateral held": [*likely("Collateral balance"), *spare("net total current today amount")],
        "Correlation": _CORRELATION,
        "CSA": [
            *likely("CSA, Collateralised, Collateralized, Margined, Margining, Margin agreement"),
            *spare("has is flag active in place status indicator"),
        ],
        "CSA direction": [
            *likely("CSA direction, CSA type, Direction, Margin direction, Collateral direction, Posting"),
            *spare("party"),
        ],
        "Currency": [*likely("Currency"), *spare("csa threshold agreement base")],
    }),
    "profiles": Headers({
        "Netting set": NETTING_SET, **PROFILE_HEADERS.synonyms, "Currency": likely("Currency"),
    }),
    "factors": Headers({
        "Factor": ["Factor name", "Risk factor", "Name"],
        "Kind": ["Type", "Factor type", "Asset class"],
        "Currency": _CURRENCY,
        "Spot": ["Spot price", "Spot rate", *likely("Price, Last price, Level"), *spare("fx mid")],
        "Volatility": ["Vol", "Sigma", *spare("implied annual annualised annualized atm")],
        "Mean reversion": ["Reversion", "Kappa", *spare("speed rate")],
        "Dividend yield": ["Div yield", "Dividend"],
        "Issuer": ["Issuer name"],
    }),
    "volatilities": Headers({
        "Factor": [
            "Factor name", "Risk factor", *likely("Currency, Currency pair, Pair, Underlying"),
            *last_resort("Name, Ticker, Equity, Asset"),
        ],
        "Expiry": [*likely("Expiration, Option tenor, Option term, Maturity"), *spare("option date")],
        "Tenor": [*likely("Tail, Swap term, Swap maturity, Swap length"), *spare("swap underlying")],
        "Volatility": [
            "Vol", *last_resort("ATM, Quote, Mid, Value"),
            *spare("implied annual annualised annualized atm normal black lognormal swaption mid bid ask"),
        ],
    }),
    "correlations": Headers({
        "First": ["Factor 1", "Name 1", "First factor", *spare("risk")],
        "Second": ["Factor 2", "Name 2", "Second factor", *spare("risk")],
        "Correlation": [*_CORRELATION, "Value"],
    }),
    "jumps": Headers({
        "Counterparty": _CREDIT_NAME,
        "Factor": ["Factor name", "Risk factor", *likely("Currency pair, Pair, Underlying, Asset")],
        "Jump at default": JUMP,
    }),
    "scenarios": Headers({
        "Scenario": ["Scenario name", "Stress", "Stress test", "Stress scenario"],
        "Shift": ["Shift type", "Shock type"],
        "Name": [],
        "Size": ["Shift size", "Shock size"],
    }),
    "trades": TRADE_HEADERS,
    "notionals": Headers({
        "Trade": TRADE,
        "Date": ["From", "From date", *likely("Start date, Effective date, Step date")],
        "Notional": [*NOTIONAL, "Quantity", *spare("outstanding amount")],
    }),
    "fixings": Headers({
        "Index": INDEX,
        "Date": ["Fixing date", *likely("Reset date")],
        "Rate": ["Fixing", "Fixing rate", *last_resort("Value")],
    }),
    "holidays": Headers({
        "Calendar": [
            "Centre", "Center", *likely("Currency"), *last_resort("City, Market, Country"),
            *spare("holiday business financial code name id"),
        ],
        "Date": ["Holiday date", *last_resort("Holiday, Day"), *spare("holiday bank closed closing")],
    }),
    "synonyms": Headers({"Word": [], "Means": ["Meaning"], "Table": []}),
}  # fmt: skip

factor_kind = Choice(
    {
        "rate": ["rates", "interest rate", "IR"],
        "fx": ["forex"],
        "equity": ["eq", "equities"],
        "equity index": ["index", "stock index", "share index"],
    }
)
LATER_TABLES = ("jumps", "scenarios")
"""A book that was stored before these were tables may have a sheet of such a name for its own use."""


def table_named(name: str) -> str | None:
    """The table that a sheet or a file of this name holds."""
    return next((table for table in TABLES if singular(key(table)) == singular(key(name))), None)
