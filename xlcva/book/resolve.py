"""Resolving a book's trades, and gathering what that has to say for the checks report."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

from xlcva.book.book import Check
from xlcva.dates.tenors import years_between
from xlcva.limits import require_horizon
from xlcva.market.market import Market
from xlcva.memory import recall
from xlcva.products.remarks import Remark, Remarks
from xlcva.products.trade import ResolvedTrade, Trade

_MOST_NAMES = 5


class Resolver:
    """Turns trades into cash flows on today's market. Par rates and forwards are struck here, once."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self._remarks: defaultdict[Remark, list[str]] = defaultdict(list)
        self.defaults: dict[str, object] = {}
        """What the blanks of the last trade took, by column."""

    def resolve(self, trade: Trade) -> ResolvedTrade:
        """A trade that has matured stays in the book, with no cash flows and a warning."""
        resolved, remarks = recall(("resolved", self._market, trade), lambda: self._resolved(trade))
        self.defaults = remarks.defaults
        for remark in dict.fromkeys(remarks):
            self._remarks[remark].append(trade.name)
        return resolved

    def _resolved(self, trade: Trade) -> tuple[ResolvedTrade, Remarks]:
        today, remarks = self._market.valuation_date, Remarks()
        require_horizon("Maturity", years_between(today, trade.maturity))
        resolved = replace(trade.resolve(self._market, remarks), terms=trade, defaults=remarks.defaults)
        if not resolved.legs:
            ended = f"matured on {trade.maturity}" if trade.maturity <= today else "has no payment left"
            note = f"{trade.name} {ended}, and adds nothing on {today}."
            remarks[:] = [Remark("Matured", "warning", note)]
        elif trade.break_date is not None:
            resolved = _with_break(resolved, trade.break_date, trade.maturity, today, remarks)
        return resolved, remarks

    def checks(self) -> list[Check]:
        """One row for each thing to say, with the trades that it is about."""
        return sorted(Check(_subject(sorted(names)), *remark) for remark, names in self._remarks.items())


def _with_break(
    trade: ResolvedTrade, day: date, maturity: date, today: date, remarks: Remarks
) -> ResolvedTrade:
    if day <= today:
        note = (
            f"{trade.name} was closed out at its Break on {day}, and adds nothing on {today}. If it lives "
            "on, give its next Break or clear the cell."
        )
        remarks[:] = [Remark("Matured", "warning", note)]
        return ResolvedTrade(name=trade.name, legs=(), terms=trade.terms)
    if day >= maturity:
        remarks.warn("Not used", f"Its Break on {day} is not before its Maturity, and changes nothing.")
        return trade
    said = "It is taken to be closed out at its Break. If nobody would use that right, clear the cell."
    remarks.append(Remark("Break", "note", said))
    time = years_between(today, day)
    notionals = tuple((min(until, time), amount) for until, amount in trade.notionals)
    return replace(trade, break_time=time, notionals=notionals)


def _subject(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")
