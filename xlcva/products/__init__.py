"""The types of trade: their terms, and the cash flows that those resolve to. No model is needed here.

Start with trade.py, then fx.py as the simplest type. A new one is a file here, and a line in this list.
"""

from xlcva.products.cap import Cap, Floor
from xlcva.products.cross_currency import CrossCurrencySwap
from xlcva.products.equity import EquityForward, EquityOption
from xlcva.products.fra import Fra
from xlcva.products.fx import FxForward, FxOption, FxSwap
from xlcva.products.ndf import Ndf
from xlcva.products.payment import Payment
from xlcva.products.swap import BasisSwap, Swap
from xlcva.products.swaption import Swaption
from xlcva.products.trade import Trade

_LISTED = (
    Swap,
    CrossCurrencySwap,
    FxForward,
    FxOption,
    EquityForward,
    EquityOption,
    Ndf,
    FxSwap,
    BasisSwap,
    Fra,
    Payment,
    Swaption,
    Cap,
    Floor,
)
TRADE_TYPES: dict[str, type[Trade]] = {kind.TYPE: kind for kind in _LISTED}
