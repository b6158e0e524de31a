"""Our value of each trade against its own system's. This catches the misreads that nobody foresaw."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from xlcva.cells.book.names import currency
from xlcva.cells.book.notes import Notes
from xlcva.cells.tables.table import Table
from xlcva.cells.values import numbers
from xlcva.cells.values.text import listed
from xlcva.errors import InputError
from xlcva.market.market import Market
from xlcva.products.cashflows import Caplets, Converted, Delivery, Option, SwapOption
from xlcva.products.trade import ResolvedTrade
from xlcva.simulation.netted_claims import NettedClaims

# What two systems may differ by, as shares of the notional: their curves, for each year of the trade's life,
# their conventions, and the hour of their spot. Their volatilities move an option by a share of its value.
_CURVE, _CONVENTIONS, _FX_SPOT, _EQUITY_SPOT, _OPTION = 10e-4, 10e-4, 0.005, 0.01, 0.25
_CHECK = "Reconciliation"
_MOST_LISTED = 5


class Stated(NamedTuple):
    """A trade's Value, in the base currency."""

    value: float
    place: str


def stated_values(table: Table, market: Market, notes: Notes) -> list[Stated | None]:
    """A Value moves no price, so one that cannot be read is a warning."""
    if "Value" not in table:
        return [None] * len(table)
    base = market.base_currency
    in_base = [column for column in table.sources("Value") if base in column[1].currencies]
    table = table.with_columns("Value", (in_base or table.sources("Value"))[:1])
    found: list[Stated | None] = []
    columns = table.cells("Value"), table.attempt("Value", numbers.amount, None)
    for i, (cell, value, code) in enumerate(
        zip(*columns, table.attempt("Value currency", currency, None), strict=True)
    ):
        place, stated = table.place(i, "Value"), None
        marks = table.columns["Value"][1].currencies or (
            (code,) if isinstance(code, str) else numbers.currencies_of(cell)
        )
        marks = marks or table.columns["Value"][1].titled_in
        try:
            if isinstance(value, InputError):
                raise value
            if value is not None:
                stated = Stated(value * (1.0 if not marks or base in marks else market.spot(marks[0])), place)
        except InputError as error:
            said = str(error).removeprefix(f"{place}: ")
            notes.warn("trades", _CHECK, f"it was not compared with our value: {said}", place)
        found.append(stated)
    return found


def reconcile(
    trades: Sequence[tuple[ResolvedTrade, Stated]], market: Market, notes: Notes
) -> dict[str, float]:
    """Gives our value of each."""
    portfolio = NettedClaims(trade for trade, _ in trades)
    ours = dict(
        zip((trade.name for trade in portfolio.trades), portfolio.values(market).tolist(), strict=True)
    )
    gaps = []
    for trade, stated in trades:
        value = ours[trade.name]
        if (gap := abs(value - stated.value)) > (allowed := _allowance(trade, value)):
            gaps.append((gap, trade.name, stated, abs(value + stated.value) <= allowed))
    gaps.sort(key=lambda gap: (-gap[0], gap[1]))
    for _, name, stated, is_opposite in gaps:
        mend = (
            "The signs are opposite: check its Side." if is_opposite else "Check its terms as they were read."
        )
        notes.mark(
            stated.place, f"it is {stated.value:,.0f}, and our value of {name} is {ours[name]:,.0f}. {mend}"
        )
    if gaps:
        largest = (
            f"{name} (ours {ours[name]:,.0f}, Value {stated.value:,.0f})" for _, name, stated, _ in gaps
        )
        hint = " Each has the opposite sign: Side or Value may be the counterparty's." * all(
            gap[3] for gap in gaps
        )
        note = (
            f"For {len(gaps):,} of {len(trades):,} trades, our value is further from their Value than curves "
            f"explain. The largest gaps: {listed(largest, 'and', _MOST_LISTED)}.{hint} Check their terms as "
            f"read, and that Value is in {market.base_currency}, with accrued interest."
        )
        notes.warn("trades", _CHECK, note)
    elif trades:
        notes.note("trades", _CHECK, f"Our value agrees with the Value of all {len(trades):,} that have one.")
    return ours


def _allowance(trade: ResolvedTrade, value: float) -> float:
    ends = [0.0, *(until for until, _ in trade.notionals)]
    years = math.fsum(
        (until - since) * size for since, (until, size) in zip(ends, trade.notionals, strict=False)
    )
    size = max((size for _, size in trade.notionals), default=0.0)
    if any(isinstance(leg, Option) for leg in trade.legs):
        return _CURVE * years + _FX_SPOT * size + _OPTION * abs(value)
    if any(isinstance(leg, Caplets | SwapOption) for leg in trade.legs):
        # An option's delta is at most that of its swap, and mostly far less.
        return min(_CURVE * years, _OPTION * abs(value)) + _OPTION * abs(value) + 0.1 * _CONVENTIONS * size
    if any(isinstance(leg, Delivery) for leg in trade.legs):
        return 2 * _CURVE * years + _EQUITY_SPOT * size
    is_fx = (
        any(isinstance(leg, Converted) for leg in trade.legs)
        or len({getattr(leg, "currency", "") for leg in trade.legs}) > 1
    )
    return _CURVE * years + (_FX_SPOT if is_fx else _CONVENTIONS) * size + 0.5
