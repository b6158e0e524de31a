"""From a row's cells to its trade. Whatever changes the meaning of a term is obeyed, or refused."""

from collections.abc import Collection
from contextlib import suppress
from datetime import date
from typing import Any

from xlcva.cells.book.trades import amounts, swap_meanings
from xlcva.cells.book.trades.cells import stray
from xlcva.cells.book.trades.kinds import Kinds
from xlcva.cells.book.trades.rows import NotInMarket, Row
from xlcva.cells.tables.column_cells import MUST_BE_FILLED
from xlcva.cells.values.text import key, shown
from xlcva.dates.tenors import Tenor, When, after
from xlcva.errors import InputError, raise_any
from xlcva.market.factors import EquityFactor
from xlcva.market.market import Market
from xlcva.products import TRADE_TYPES
from xlcva.products.equity import EquityForward
from xlcva.products.fra import Fra
from xlcva.products.fx import FxSwap
from xlcva.products.leg_maker import SwapTerms
from xlcva.products.swap import BasisSwap, RateOption, Swap
from xlcva.products.swaption import Swaption
from xlcva.products.trade import terms_of

# How far a Tenor may be from the Maturity. It is rounded, and may count from the Start or from today.
_TENOR_SLACK_DAYS = 200


def terms_in(row: Row, kinds: Kinds, market: Market, in_pence: Collection[str]) -> dict[str, Any]:
    """The arguments for a row's trade, by attribute, without its name and netting set."""
    kind, values = TRADE_TYPES[row.type], row.values
    amounts.interpret_underlying(row, kinds, market)
    if issubclass(kind, EquityForward):
        if "Underlying" in values:
            amounts.interpret_equity(row, _equity(row, market), in_pence)
    else:
        amounts.interpret_quantity(row)
        amounts.interpret_currency(row)
    if issubclass(kind, SwapTerms) and not issubclass(kind, RateOption):
        swap_meanings.interpret_side(row)
    if kind is Swap:
        swap_meanings.interpret_second_leg(row)
    elif kind is BasisSwap:
        swap_meanings.drop_repeats(row)
    if issubclass(kind, SwapTerms | Fra):
        swap_meanings.interpret_indices(row, market)
    _require_european(row)
    if kind is Swaption:
        _interpret_right(row)
        _interpret_expiry(row, market)
    _interpret_dates(row, market)
    _interpret_break(row, market)
    own = [term for term in terms_of(kind) if term.attribute not in ("name", "netting_set")]
    if lacking := [term.column for term in own if term.required and term.column not in values]:
        raise_any(row.doubtful.values() or [_lacking(row, column) for column in lacking])
    for column, error in row.doubtful.items():
        row.warn(column, "Not used", f"it was not read: {str(error).removeprefix(f'{row.place(column)}: ')}")
    for column in sorted(values.keys() - {term.column for term in own}):
        stray(row, column, shown(row.cell(column)))
    return {term.attribute: values.get(term.column) for term in own}


def _equity(row: Row, market: Market) -> EquityFactor:
    try:
        return market.equity(row.values["Underlying"])
    except InputError as error:
        raise NotInMarket(f"{row.place('Underlying')}, trade {row.name}: {error}") from None


def _lacking(row: Row, column: str) -> InputError:
    """The error for a required term that the row does not give."""
    other = {"Underlying": "Currency", "Notional": "Quantity", "Maturity": "Tenor"}.get(column, column)
    if (name := next((name for name in (column, other) if name in row.table), None)) is None:
        return row.table.missing([column])
    return row.error(name, MUST_BE_FILLED)


def _interpret_dates(row: Row, market: Market) -> None:
    """Turns tenors into dates, and warns where one is ambiguous or disagrees."""
    values, today = row.values, market.valuation_date

    def counted(when: When) -> date:
        # A bad Underlying is refused later, at its own cell.
        with suppress(InputError, KeyError):
            return when if isinstance(when, date) else row.kind.counted(when, values, market)
        return after(when, today)

    typed, start_is_tenor = values.get("Maturity"), not isinstance(values.get("Start"), date)
    values |= {column: counted(values[column]) for column in ("Start", "Maturity") if column in values}
    start = values.get("Start", today)
    is_new = start == today or (market.has_spot_lag and start == counted(Tenor()))
    if typed is None and "Tenor" in values:
        from_spot = "Start" not in values or (is_new and start != today)
        row.move(
            "Tenor", "Maturity", counted(values["Tenor"]) if from_spot else after(values["Tenor"], start)
        )
        if not is_new and not isinstance(row.cell("Maturity"), date):
            row.warn(
                "Maturity", "Maturity as a tenor", "it counts from the trade's Start. A date leaves no doubt."
            )
    elif (tenor := row.take("Tenor")) is not None:
        gaps = [abs((after(tenor, since) - values["Maturity"]).days) for since in (start, today)]
        if min(gaps) > _TENOR_SLACK_DAYS:
            said = "it does not agree with the Maturity, which was used."
            row.warn("Tenor", "Not used", f"{said} If it need not, {row.to_ignore('Tenor')}.")
    elif typed is not None and not isinstance(typed, date) and not is_new:
        if row.kind in (Fra, FxSwap) and start_is_tenor:
            return  # They are quoted so, as in 3 by 6 months.
        origin = "spot" if market.has_spot_lag else "valuation"
        said = f"it counts from the {origin} date, not from the trade's Start. A date leaves no doubt."
        row.warn("Maturity", "Maturity as a tenor", said)


def _require_european(row: Row) -> None:
    if key(row.take("Exercise style") or "") in ("", "european", "euro", "eur", "eu", "e"):
        return
    if row.kind is Swaption:
        mend = "Book it as European, to the expiry that matters most, or leave it out."
        raise row.error("Exercise style", f"only a European swaption can be priced. {mend}")
    mend = f"If that is near enough, {row.to_ignore('Exercise style')}."
    row.warn("Exercise style", "Not used", f"it was priced as European. {mend}")


def _interpret_right(row: Row) -> None:
    """A Type such as payer swaption gives the Call/Put too."""
    typed = key(str(row.cell("Type"))) if "Type" in row.table else key(row.table.source)
    for right in (right for right in ("payer", "receiver") if right in typed):
        if row.values.setdefault("Call/Put", right) != right:
            raise row.error("Call/Put", f"it is {row.values['Call/Put']}, and Type says {right}. Mend one.")


def _interpret_expiry(row: Row, market: Market) -> None:
    """Makes Expiry a date. With no Start, a Tenor is the length of its swap, as in 1Y into 5Y."""
    values, today = row.values, market.valuation_date
    if (typed := values.get("Expiry")) is None:
        return
    values["Expiry"] = after(typed, today)
    # A bad Underlying is refused later, at its own cell.
    with suppress(InputError, KeyError):
        dates = Swaption.dates(values, market)
        values["Expiry"] = dates.quoted(typed, today)
        if "Start" in values:
            return
        if "Tenor" in values and "Maturity" not in values:
            row.move("Tenor", "Maturity", after(values["Tenor"], dates.start(values["Expiry"])))
        elif not isinstance(values.get("Maturity", today), date):
            said = (
                "it counts from today, and not from Expiry. For the length of its swap, give a column Tenor."
            )
            row.warn("Maturity", "Maturity as a tenor", said)
        elif "Tenor" in values:
            values["Start"] = dates.start(values["Expiry"])


def _interpret_break(row: Row, market: Market) -> None:
    values, today = row.values, market.valuation_date
    if isinstance(typed := values.get("Break"), str):
        row.take("Break")
        row.warn("Break", "Not used", "it gives no date, so the trade runs to its Maturity. Give the date.")
    elif typed is not None:
        values["Break"] = after(typed, today)
        if not isinstance(typed, date) and values.get("Start", today) < today:
            said = "it counts from the valuation date, not from the trade's Start. A date leaves no doubt."
            row.warn("Break", "Break as a tenor", said)
