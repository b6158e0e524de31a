"""The block that `CVA_QUOTE` gives. Its rows are public, as workbooks refer to them."""

from typing import Any

from xlcva.cells.arguments.curves.reading import read_market
from xlcva.cells.arguments.exposure_block import is_trade
from xlcva.cells.arguments.intensity_block import read_model
from xlcva.cells.arguments.rho import read_rho
from xlcva.cells.trade_block.block import read_trade_pricer
from xlcva.cells.trade_block.market import ANY_CURRENCY
from xlcva.cells.values.argument import is_empty, refuse_lone_cell
from xlcva.cells.values.grid import read_grid
from xlcva.cells.values.types import Rows, Value
from xlcva.errors import InputError
from xlcva.xva.one_trade.quote import quote

QUOTE_ROWS = (
    "Value", "Par rate", "CVA", "Independent CVA", "Running charge (bp)", "All-in rate", "CS01",
    "Trade delta", "CVA delta", "Peak PFE", "Currency", "Deltas are for", "Note",
)  # fmt: skip
_MEND = "Give the block of CVA_TRADE_EXPOSURE."


def quote_block(exposure: Any, curve: Any, model: Any, rho: Any, recovery: Any, discount: Any) -> Rows:
    market = read_market(curve, recovery, discount)
    refuse_lone_cell(exposure, "exposure", _MEND)
    if not is_trade(exposure):
        read_grid(exposure, "exposure").refuse_errors(1)
        raise InputError(f"exposure: it is not a trade, and so has no rate or delta to quote. {_MEND}")
    levels = read_rho(rho, market.curve.valuation_date).value
    if isinstance(levels, list) and len(levels) > 1:
        raise InputError("rho holds several correlations, and a quote is for one. CVA_EXACT takes a ladder.")
    pricer = read_trade_pricer(exposure, market, discount, read_model(model))
    found, ticket = quote(pricer, levels[0] if isinstance(levels, list) else levels), pricer.ticket
    found = found._replace(running=found.running and 1e4 * found.running)
    base, name = ticket.market.base_currency, ticket.underlying
    move = f"+1 bp of {name} zero rates" if ticket.market.rate(name) else f"+1% of {name}"
    warnings = [*found.warnings, *["No discount curve is given, so rates are 0."] * is_empty(discount)]
    figures: list[Value] = ["" if each is None else float(each) + 0.0 for each in found[:-1]]
    values = [*figures, base * (base != ANY_CURRENCY), move, " ".join(warnings)]
    return [[name, value] for name, value in zip(QUOTE_ROWS, values, strict=True)]
