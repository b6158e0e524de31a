"""The columns of the trades table, the other names that desks give them, and the words that they take."""

from xlcva.cells.tables.headers import Headers, last_resort, likely, spare
from xlcva.cells.tables.quote_headers import TENOR_UNIT
from xlcva.cells.values.argument import Choice, try_read
from xlcva.cells.values.currencies import CURRENCIES
from xlcva.cells.values.words import words
from xlcva.products import TRADE_TYPES
from xlcva.products.trade import terms_of

COUNTERPARTY = ["Counterparties", "Counterparty name", "Cpty", "Ctpy", "Cpty name", "CP", "Client"]
OTHER_PARTY = [*likely("Customer, Obligor"), *spare("name id code short long legal entity")]
NETTING_SET = [
    "Netting set name", "Netting set ID", "Netting agreement", "Netting", "NS",
    *likely("Netting group, Netting node, Netting pool"), *spare("id name code reference number"),
]  # fmt: skip
TRADE = [
    "Trade ID", "Trade name", "Trade ref", "Trade number", "Trade no", "Deal", "Deal ID", "ID",
    *likely("Contract ID, Contract number, Position ID, Ticket"), *last_resort("Reference, UTI, USI"),
    *spare("id number reference code cleared internal unique our system dissemination"),
]  # fmt: skip
INDEX = ["Floating index", "Float index", "Rate index"]
NOTIONAL = ["Nominal", "Notional amount", "Principal", "Amount"]
_FIRST, _SECOND = "leg 1", "leg 2"
_TERM_SYNONYMS = {
    "Side": [
        "Direction", "Pay/Receive", "Pay/Rec", "Buy/Sell",
        *likely("B/S, P/R, Long/Short, Way"), *last_resort("Position"),
        *spare(f"{_FIRST} our trade fixed indicator flag"),
    ],
    "Underlying": [
        "Underlier", "Currency pair", "CCY pair", "Pair",
        *last_resort("Ticker, Stock, Equity, Asset, Symbol"), *spare("name id asset fx ticker"),
    ],
    "Notional": [
        *NOTIONAL, *likely("Face, Face value, Size, Notional value, Nominal value"),
        *spare(f"{_FIRST} amount trade contract current outstanding fixed"),
    ],
    "Start": [
        "Start date", "Effective", "Effective date", *likely("Near date"),
        *spare(f"{_FIRST} date accrual adjusted unadjusted"),
    ],
    "Maturity": [
        "Maturity date", "End", "End date", "Termination date",
        *likely("Termination, Far date"), *last_resort("Value date, Settlement date, Delivery date"),
        *spare(f"{_FIRST} date final scheduled adjusted unadjusted"),
    ],
    "Strike": [
        "Fixed rate", "Strike price", "Strike rate", "Rate", "Coupon",
        *likely(
            "Forward rate, Forward price, Outright rate, All in rate, Contract rate, Contract price, "
            "Deal rate, Dealt rate, Trade rate, Traded rate, Agreed rate, Swap rate, Exchange rate, "
            "Exercise price, Delivery price, Outright, Far rate, Far leg rate"
        ),
        *last_resort("Price, Trade price, FX rate"), *spare(f"{_FIRST} fixed rate"),
    ],
    "Fixed frequency": [
        "Fixed freq", *likely("Frequency, Pay frequency, Payment frequency, Coupon frequency, Fixed period"),
        *spare(f"{_FIRST} fixed payment pay rate"),
    ],
    "Floating frequency": [
        "Floating freq", "Float frequency", "Float freq",
        *likely("Reset frequency, Floating period, Index tenor, Floating tenor"),
        *spare("leg 2 floating payment pay rate index"),
    ],
    "Day count": [
        "Fixed day count", "Day count convention", "DCC", *likely("Day basis, Accrual basis, Fixed basis"),
        *spare(f"{_FIRST} fixed rate basis fraction"),
    ],
    "Calendar": [*likely("Holidays, Business centres, Business centers"), *spare("holiday payment")],
    "Floating rate": ["Float rate", "Floating rate type"],
    "Index": [
        *INDEX, *likely("Reference rate, Benchmark, Floating rate option"),
        *spare(f"{_FIRST} floating rate name reference"),
    ],
    "Spread": [
        "Floating spread", "Float spread", *likely("Margin, Basis spread"),
        *spare(f"{_FIRST} floating rate index over"),
    ],
    "Call/Put": [
        "Put/Call", "Option type", "C/P", *likely("P/C, Swaption type"), *spare("option indicator flag"),
    ],
    "Second notional": [*likely("Notional 2, Amount 2, Counter amount, Contra amount"), *spare("leg amount")],
    "Second strike": [*likely("Rate 2, Coupon 2"), *spare(f"{_SECOND} fixed")],
    "Second index": spare(f"{_SECOND} floating rate"),
    "Second spread": [*likely("Margin 2"), *spare(f"{_SECOND} floating")],
    "Second frequency": spare(f"{_SECOND} floating payment"),
    "Floating day count": [
        "Float day count", "Floating DCC", *likely("Floating basis, Float basis"),
        *spare("leg 2 rate convention basis fraction"),
    ],
    "Stub": ["Stub type", "Stub period", "Stub convention"],
    "Roll convention": ["Roll", "Roll day", *likely("Roll rule")],
    "Payment lag": ["Pay lag", "Payment delay", "Pay delay", "Payment offset", *spare("business days")],
    "Fixing lag": ["Fixing days", "Fixing offset", "Reset lag", *spare("business days")],
    "Lookback": ["Look back", *spare("business days period")],
    "Lockout": ["Lock out", "Rate cutoff", "Rate cut off", *spare("business days period")],
    "Notional reset": ["Resetting currency", "Reset currency", "Resetting leg", "MTM reset", "FX reset"],
    "Fixing date": spare("ndf fx"),
    "Fixing": ["Fixing rate", *likely("Settlement rate"), *spare("ndf fx")],
    # For any type but a swaption, Expiry stands for Maturity.
    "Expiry": [
        "Expiry date", *likely("Exercise date"),
        *spare(f"{_FIRST} option date final scheduled adjusted unadjusted"),
    ],
    "Settlement": [*likely("Settlement type, Settlement method, Delivery type, Settlement style")],
    "Break": [
        "Break date", "Mandatory break",
        *likely("Break clause, Mandatory early termination, Mandatory termination"),
        *spare("date next first"),
    ],
    "Near rate": ["Near leg rate", "Near strike"],
}  # fmt: skip
TERM_COLUMNS = list(dict.fromkeys(term.column for kind in TRADE_TYPES.values() for term in terms_of(kind)))
# Columns that are not terms of a trade, but that change what its terms mean, or check them.
_BESIDE_THE_TERMS = {
    "Counterparty": [*likely("Counterparty, Client"), *OTHER_PARTY],
    "Status": [*likely("Status, State, Action, Lifecycle"), *spare("trade deal contract type event")],
    "Live": [*likely("Live, Active"), *spare("is flag")],
    "Cancelled": [*likely("Cancelled, Canceled, Deleted, Terminated, Void"), *spare("is flag")],
    "Currency": ["CCY", *spare(f"{_FIRST} trade deal code")],
    "Second currency": [
        *likely("Second currency, Counter currency, Contra currency"), *spare("leg notional"),
    ],
    "Notional currency": [
        *likely("Notional currency, Nominal currency, Amount currency, Principal currency, Dealt currency"),
        *spare(_FIRST),
    ],
    "Quantity": [*likely("Units, Shares, Contracts, Lots, Number of options"), *spare("number")],
    "Multiplier": [*likely("Multiplier, Contract size, Lot size, Point value"), *spare("contract notional")],
    "Leg": [*likely("Leg, Fixed/Float, Leg type, Rate type"), *spare(f"{_FIRST} type indicator flag")],
    "Pay leg": [*likely("Pay leg, Pay type, We pay"), *spare("type")],
    "Receive leg": [*likely("Receive leg, Receive type, We receive"), *spare("type")],
    "Buy currency": likely("Buy currency, Receive currency"),
    "Buy amount": likely("Buy amount, Buy notional, Receive amount"),
    "Sell currency": likely("Sell currency, Pay currency"),
    "Sell amount": likely("Sell amount, Sell notional, Pay amount"),
    "Exercise style": likely("Option style, Exercise type"),
    "Tenor": likely("Term"),
    **TENOR_UNIT,
    "Value": [
        *likely("Value, MTM, NPV, PV, MV, Market value, Mark to market, Present value, Fair value"),
        *likely("Valuation"),
        *spare("base reporting system net current dirty trade value amount currency"),
    ],
    "Value currency": likely("Value currency, MTM currency, NPV currency, PV currency, Valuation currency"),
}  # fmt: skip
TRADE_HEADERS = Headers({
    **{column: _TERM_SYNONYMS.get(column, []) for column in ["Trade", "Netting set", "Type", *TERM_COLUMNS]},
    "Trade": TRADE,
    "Netting set": NETTING_SET,
    "Type": [
        "Trade type", "Product", "Product type", "Instrument", *spare("trade deal contract type name class"),
    ],
    **_BESIDE_THE_TERMS,
})  # fmt: skip

_TYPE_SYNONYMS = {
    "swap": ["IRS", "interest rate swap", "IR swap", "OIS", "OIS swap", "overnight index swap", "rates swap",
             "fixed float swap", "fixed float IRS"],
    "cross-currency swap": ["CCS", "CCIRS", "CIRS", "XCCY", "XCCY swap", "cross-currency", "currency swap",
                            "cross-currency interest rate swap", "cross-currency basis swap"],
    "fx forward": ["fx fwd", "fx outright", "fx outright forward", "currency forward", "FXF", "fx spot"],
    "NDF": ["non-deliverable forward", "fx NDF", "fx non-deliverable forward"],
    "fx swap": ["forex swap", "foreign exchange swap"],
    "basis swap": ["tenor basis swap", "tenor swap", "float float swap", "single currency basis swap"],
    "fra": ["forward rate agreement"],
    "payment": ["fee", "premium", "cash flow", "cash payment", "upfront fee", "option premium"],
    "swaption": ["swap option", "interest rate swaption", "IR swaption", "option on swap", "payer swaption",
                 "receiver swaption"],
    "cap": ["interest rate cap", "IR cap", "rate cap", "caplet"],
    "floor": ["interest rate floor", "IR floor", "rate floor", "floorlet"],
    "fx option": ["fx opt", "currency option", "FXO"],
    "equity forward": ["eq forward", "eq fwd", "equity fwd", "stock forward", "equity index forward"],
    "equity option": ["eq option", "eq opt", "stock option", "equity index option"],
}  # fmt: skip
trade_type = Choice(
    {name: _TYPE_SYNONYMS.get(name, []) for name in TRADE_TYPES}, spare="vanilla plain european otc trade"
)
CHOICE_SYNONYMS = {
    "pay": ["payer", "pays", "pay fixed", "p"],
    "receive": ["receiver", "receives", "receive fixed", "rec", "rec fixed", "rcv", "r"],
    "buy": ["bought", "buyer", "long", "b"],
    "sell": ["sold", "seller", "short", "s"],
    "overnight": ["O/N", "OIS", "RFR", "compounded"],
    "term": ["IBOR"],
    "payer": ["pay", "pay fixed", "payers", "payer swaption"],
    "receiver": ["receive", "rec", "receive fixed", "receivers", "receiver swaption"],
    "physical": [
        "physically settled",
        "physical settlement",
        "physical cleared",
        "swap",
        "deliverable",
        "PHYS",
    ],
    "cash": ["cash settled", "cash settlement", "cash price", "collateralized cash price"],
    "call": ["c"],
    "put": ["p"],
    "short first": ["short front", "short initial", "short start", "front", "first", "initial", "short"],
    "long first": ["long front", "long initial", "long start"],
    "short last": ["short back", "short final", "short end", "back", "last", "final"],
    "long last": ["long back", "long final", "long end"],
}
any_side = Choice({side: CHOICE_SYNONYMS[side] for side in ("pay", "receive", "buy", "sell")})
status = Choice(
    {
        "live": [
            "active", "open", "new", "verified", "confirmed", "cleared", "booked", "amended", "modified",
            "valid", "validated", "approved", "done", "executed", "matched", "affirmed", "outstanding",
            "current", "running", "OK", "NEWT", "MODI", "CORR",
        ],
        "cancelled": [
            "canceled", "cancel", "CANC", "CXL", "CXLD", "terminated", "TERM", "EROR", "void", "voided",
            "deleted", "dead", "expired", "matured", "unwound", "closed", "closed out", "rejected",
            "inactive", "exercised", "compressed", "torn up", "reversed", "novated out", "early terminated",
        ],
    },
    spare="trade deal fully",
)  # fmt: skip
leg = Choice({"fixed": ["fixed/float", "fixed/floating"], "floating": ["float", "flt", "variable"]})

_BLOTTER = words("trade blotter deal position portfolio book csv tsv txt on")
_PARTS = words(
    "swap irs ois ir interest rate cross currency xccy ccs ccirs fx forward ndf fra basis option "
    "swaption cap floor equity credit otc cleared bilateral derivative part more other emea apac us uk eu "
    "america asia europe london tokyo"
)


def names_trades(name: str) -> bool:
    """Whether a file or sheet is plainly named for a part of today's trades, as Trades old is not."""
    said = {word for word in words(name) if word.upper() not in CURRENCIES}
    said -= {word for word in said if word.isdigit() and len(word) < 3}
    return bool(said) and said <= _BLOTTER | _PARTS


def type_named_in(name: str) -> str | None:
    """The type of trade that a file or sheet such as FX forwards is named after, or None."""
    said = sorted(word for word in words(name) - _BLOTTER if not word.isdigit())
    return try_read(trade_type, " ".join(said)) if said else None
