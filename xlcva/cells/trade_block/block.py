"""Writing a trade's block, and reading it once it meets a discount curve and a date."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from xlcva.book.book import Check
from xlcva.cells.arguments.curves.par_quotes import unstated_par_quotes
from xlcva.cells.arguments.curves.reading import CreditMarket
from xlcva.cells.book.notes import Notes
from xlcva.cells.book.schema import TABLES
from xlcva.cells.book.shapes.titles import AMOUNTS
from xlcva.cells.book.tables.collateral import read_collateral
from xlcva.cells.book.trades.cells import read_rows
from xlcva.cells.book.trades.columns import trade_type
from xlcva.cells.book.trades.doubts import FAR_FROM_THE_MARKET
from xlcva.cells.book.trades.kinds import Kinds
from xlcva.cells.book.trades.reading import Blotter, MarketAsRead, read_trades
from xlcva.cells.book.units import require_base_currency
from xlcva.cells.tables.headers import Header
from xlcva.cells.trade_block.market import ANY_CURRENCY, Rates, TradeMarket, trade_market
from xlcva.cells.trade_block.terms import (
    ARGUMENTS,
    OF_COLLATERAL,
    OF_THE_BLOCK,
    OF_THE_TRADE,
    Entry,
    Terms,
    read_entries,
)
from xlcva.cells.values import dates, numbers
from xlcva.cells.values.argument import Choice, single, text, try_read
from xlcva.cells.values.grid import read_grid
from xlcva.cells.values.text import key, listed, shown
from xlcva.cells.values.types import Rows, Value
from xlcva.curves.discount import DiscountCurve
from xlcva.errors import InputError
from xlcva.intensity.affine import Model
from xlcva.products import TRADE_TYPES
from xlcva.products.csa import NO_COLLATERAL, Collateral
from xlcva.products.trade import ResolvedTrade, terms_of
from xlcva.xva.one_trade.pricing import TradePricer
from xlcva.xva.one_trade.ticket import Ticket

_NAME = "this trade"
# A trade of tenors alone needs a date only for its schedule. This one is a Tuesday, far from any holiday.
_ANY_DAY = date(2026, 3, 10)
_DATES = ("Start", "Maturity", "Expiry", "Break", "Fixing date", "Tenor")
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
# A book warns of a term that it leaves out. A formula has only a number to give, and so must refuse.
_LEFT_OUT = ("Not used", "In doubt", "Currency")
_USES = {
    "Mean reversion": " without a Rate volatility",
    "Index basis": " without an Index",
    "Second index basis": " without a Second index",
    **dict.fromkeys(("Past rate", "Second past rate"), " without a floating leg that has a Start"),
}
_AT_THE_MONEY = ("par", "atm", "atmf", "forward")


def trade_block(arguments: Sequence[Any], terms: Any) -> Rows:
    """The block for the formula's `arguments`, which come in the order of `ARGUMENTS`."""
    entries = {
        name: Entry(Header(name, "", name), cell, name.lower())
        for name, cells in zip(ARGUMENTS, arguments, strict=True)
        if (cell := single(cells, name.lower())) is not None
    }
    for name, entry in read_entries(terms, "terms", is_whole_block=False).items():
        if entries.setdefault(name, entry).cell != entry.cell:
            said = (
                f"it is {shown(entry.cell)}, and the argument {name.lower()} is {shown(entries[name].cell)}."
            )
            raise InputError(f"{entry.place}: {said} Keep one.")
    if "Strike" in entries and key(str(entries["Strike"].cell)) in _AT_THE_MONEY:
        del entries["Strike"]
    for name in ARGUMENTS[:-1]:
        if name not in entries and not (name == "Maturity" and "Tenor" in entries):
            raise InputError(f"{name.lower()} is missing. Give it a value.")
    warnings = _rehearsed(Terms(entries, "terms"))
    names = dict.fromkeys([*ARGUMENTS, *entries])
    rows: Rows = [_written(entries[name]) if name in entries else [name, ""] for name in names]
    rows.append(["Note", " ".join(warnings)])
    return [["Exposure", "trade"], ["Rows", len(rows) + 2.0], *rows]


def _written(entry: Entry) -> list[Value]:
    header, cell = entry.header, entry.cell
    has_unit = header.currencies or (header.unit and not isinstance(cell, numbers.Scaled))
    if header.name in _DATES and isinstance(day := try_read(dates.term, cell), date):
        # As text, it reads the same under both date systems.
        cell = day.isoformat() if header.day_first is None else cell
    is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
    label = header.typed if has_unit or header.day_first is not None else header.name
    return [label, float(cell) if is_number else cell if isinstance(cell, str) else shown(cell)]


def _rehearsed(terms: Terms) -> list[str]:
    """Reads it on a stand-in market, so that a slip shows in the cell where it was made.

    Whatever rests on the valuation date or on the level of rates is left to the pricing formula.
    """
    name, notes, rates = _type(terms), Notes(), Rates(_ANY_DAY, DiscountCurve.flat(0.0))
    found = trade_market(terms, TRADE_TYPES[name], rates)
    if _dated(terms):
        read_rows(terms.table(OF_THE_TRADE), [_NAME], name, Kinds(found.market), notes)
    else:
        _read_trade(terms, found, notes)
    _collateral(terms, found, notes)
    errors = [error for error in notes.errors if not (_DAY.search(error) and not _dated(terms))]
    checks = [c for c in notes.checks() if c.check != FAR_FROM_THE_MARKET and not _DAY.search(c.note)]
    return [*found.doubts, *_warnings(terms, name, errors, checks)]


def read_trade_pricer(cells: Any, market: CreditMarket, discount: Any, model: Model | None) -> TradePricer:
    """`market` is what was read from the pricing formula's curve, recovery and `discount`."""
    terms = Terms(read_entries(cells, "exposure", is_whole_block=True), "exposure")
    terms.take("Exposure", Choice({"trade": []}))
    rows, count = terms.take("Rows", numbers.integer), len(read_grid(cells, "exposure").rows)
    # The last row is the Note, which moves no price.
    if rows is not None and count < rows - 1:
        raise InputError(
            f"exposure: the block was written with {rows} rows, and this range has {count}. Give all of it. "
            "If you meant to change it, clear its Rows."
        )
    terms.table(OF_THE_BLOCK)
    if (today := market.curve.valuation_date or market.discount.valuation_date) is None and (
        dated := _dated(terms)
    ):
        raise terms.error(
            dated,
            "it is a date, and nothing gives the valuation date. Give one to CVA_CREDIT_CURVE or "
            "CVA_DISCOUNT_CURVE, or give a tenor here, such as 5Y.",
        )
    rates = Rates(today or _ANY_DAY, market.discount, unstated_par_quotes(discount, today))
    try:
        return TradePricer(_ticket(terms, rates), market.curve, model, market.recovery)
    except InputError as error:
        if today or not _DAY.search(str(error)):
            raise
        raise InputError(f"{error} With no valuation date given, tenors count from {_ANY_DAY}.") from None


def _dated(terms: Terms) -> str | None:
    """The name of a term that is a date, if any is."""
    typed = (name for name in _DATES if name in terms)
    return next((n for n in typed if isinstance(try_read(dates.term, terms.entries[n].cell), date)), None)


def _type(terms: Terms) -> str:
    name = terms.require("Type", trade_type, f"Give {listed(TRADE_TYPES)}.")
    typed = key(text(terms.entries["Type"].cell))
    implied = {"Maturity": "Tenor" in terms, "Call/Put": "payer" in typed or "receiver" in typed}
    for term in terms_of(TRADE_TYPES[name])[2:]:
        if term.required and term.column not in terms and not implied.get(term.column):
            choices = f": {listed(term.choices)}" * bool(term.choices)
            raise InputError(f"{terms.source}: this {name} needs {term.column}. Add it to terms{choices}.")
    return name


def _read_trade(terms: Terms, found: TradeMarket, notes: Notes) -> list[ResolvedTrade]:
    """The trade, or none if `notes` has an error."""
    table = terms.table(OF_THE_TRADE)
    trades = read_trades([Blotter(table, [_NAME], [""])], None, (), MarketAsRead(found.market), notes)
    notes.doubts_of(_NAME, table)
    for check in trades.checks:
        # A new trade's first term fixing is a day or two old, and the curve's rate is what a trader expects.
        if check.check != "Fixing projected" or "Start" in terms or "Fixing date" in terms:
            (notes.warn if check.verdict == "warning" else notes.note)(_NAME, check.check, check.note)
    return trades.by_netting_set.get("", [])


def _ticket(terms: Terms, rates: Rates) -> Ticket:
    name, notes = _type(terms), Notes()
    found = trade_market(terms, TRADE_TYPES[name], rates)
    trades, collateral = _read_trade(terms, found, notes), _collateral(terms, found, notes)
    warnings = [*found.doubts, *_warnings(terms, name, list(notes.errors), notes.checks())]
    ticket = Ticket(
        market=found.market,
        trade=trades[0],
        underlying=found.underlying,
        collateral=collateral,
        jump=found.jump,
        warnings=tuple(warnings),
    )
    try:
        ticket.portfolio.require_market(found.market)
    except InputError as error:
        raise InputError(_reworded(f"{terms.source}: {error}")) from None
    return ticket


def _collateral(terms: Terms, found: TradeMarket, notes: Notes) -> Collateral:
    if not any(name in terms for name in OF_COLLATERAL):
        return NO_COLLATERAL
    table, base = terms.table(OF_COLLATERAL), found.market.base_currency
    if base != ANY_CURRENCY:
        require_base_currency(table, AMOUNTS["netting_sets"], base)
    collateral = read_collateral(table, [_NAME], notes)
    notes.doubts_of(_NAME, table)
    return collateral.get(0, NO_COLLATERAL)


def _warnings(terms: Terms, type: str, errors: Sequence[str], checks: Iterable[Check]) -> Iterator[str]:
    """Raises the first error, or for a term that would be left out. Otherwise it yields the warnings."""
    if errors:
        raise InputError(_reworded(errors[0]))
    for idle in terms.untaken():
        raise terms.error(idle, f"this {type} has no use for it{_USES.get(idle, '')}. Clear it.")
    for check in checks:
        said = _reworded(check.note)
        name = next((name for name in terms.entries if said.startswith(f"{terms.place(name)}: ")), None)
        said = said.removeprefix(f"{terms.place(name or '')}: ")
        if check.check == "Matured":
            raise InputError(f"{terms.source}: {said}")
        if check.check in _LEFT_OUT and not (check.check == "Currency" and name == "Notional"):
            raise terms.error(
                name or "", f"a term cannot be used, so mend it or clear it. In a book, {_lower(said)}"
            )
        if check.verdict == "warning":
            yield f"{name}: {said}" if name else said


def _lower(sentence: str) -> str:
    return re.sub(r"^Its?\b", lambda found: found[0].lower(), sentence)


def _reworded(message: str) -> str:
    """A book's message, without what speaks of a book's tables."""
    message = re.sub(f"(, trade|trades,) {_NAME}", "", message).replace(": :", ":")
    message = message.replace("In factors, check", "Check")
    if found := re.search(r"(.*?), and fixings has no .* rate for ", message):
        is_fx = "was reset" in message
        mend = (
            "Price it in a book."
            if is_fx
            else "Add Past rate to terms, and for a second leg Second past rate."
        )
        return f"{found[1]}. {mend}"
    of_tables = re.compile(rf"\b(to|in) ({'|'.join(TABLES)})\b|mean ignore")
    return " ".join(each for each in re.split(r"(?<=\.) (?=[A-Z])", message) if not of_tables.search(each))
