"""The formulas that describe an exposure."""

from xlcva.cells.arguments.exposure_block import exposure_block
from xlcva.cells.values import numbers
from xlcva.cells.values.argument import optional
from xlcva.cells.values.types import Cells, Result
from xlcva.udfs.declare import Sample, formula
from xlcva.udfs.examples import SWAP, TRADE

_BLOCK = "A block of names and values: Exposure, then each argument."
_PROFILE = Sample(
    "epe_profile",
    [["Years", "EPE", "ENE"], [1.0, 90e3, -70e3], [2.0, 110e3, -80e3], [4.0, 60e3, -45e3], [5.0, 0.0, 0.0]],
)


@formula(
    "The exposure of a real trade, of any type that a book takes. The pricing formula gives its discount "
    "curve and valuation date.",
    returns="A block of names and values: Exposure, Rows, each argument, each of the terms, and a Note of "
    "any value that is in doubt. With no terms it has 10 rows.",
    example=TRADE.arguments,
    type="swap, swaption, cap, floor, fra, basis swap, cross-currency swap, fx forward, fx option, fx swap, "
    "NDF, equity forward, equity option or payment.",
    side="Ours: pay or receive the fixed rate of a swap, and otherwise buy or sell.",
    underlying="A currency such as USD, a pair such as EURUSD, or the name of an equity.",
    notional="In the currency, or in a pair's first one. For an equity, the number of shares.",
    maturity="A tenor such as 5Y, or a date. A date needs a curve with a valuation date.",
    volatility="Of the underlying. A rate's is normal: 0.95% is 95 bp a year. A pair's or an equity's is "
    "lognormal, such as 8%.",
    strike="The fixed rate, or the price. Default: the par rate, or the forward.",
    terms="A block of names and values: any other column of trades, Mean reversion, Spot, the other "
    "currency's rate (as in EUR rate), Dividend yield, collateral terms such as Threshold, and Jump at "
    "default.",
)
def CVA_TRADE_EXPOSURE(
    type: Cells,
    side: Cells,
    underlying: Cells,
    notional: Cells,
    maturity: Cells,
    volatility: Cells,
    strike: Cells = None,
    terms: Cells = None,
) -> Result:
    from xlcva.cells.trade_block.block import trade_block

    return trade_block([type, side, underlying, notional, maturity, volatility, strike], terms)


@formula(
    "The exposure of a forward: a value that wanders freely until maturity.",
    returns=_BLOCK,
    example=[0.08, "3Y", 0.01, 10_000_000.0],
)
def CVA_FORWARD_EXPOSURE(
    volatility: Cells, maturity: Cells, value: Cells = None, notional: Cells = None
) -> Result:
    return exposure_block("forward", volatility, maturity, value, notional)


@formula(
    "The exposure of a swap: a value that is pulled to zero at maturity.",
    returns=_BLOCK,
    example=SWAP.arguments,
    drift="Adds drift * t * (maturity - t) to the mean, as a sloping yield curve does. Default 0.",
)
def CVA_SWAP_EXPOSURE(
    volatility: Cells, maturity: Cells, drift: Cells = None, value: Cells = None, notional: Cells = None
) -> Result:
    return exposure_block("swap", volatility, maturity, drift, value, notional)


@formula(
    "An exposure that is always positive, such as a share's or a bought option's.",
    returns=_BLOCK,
    example=[0.25, 5.0, 0.02, 1_000_000.0],
    volatility="The lognormal volatility: 25% is 0.25.",
    drift="The continuous growth rate of the mean. Default 0.",
    value="Today's value. Default 1.",
)
def CVA_LOGNORMAL_EXPOSURE(
    volatility: Cells, maturity: Cells, drift: Cells = None, value: Cells = None
) -> Result:
    return exposure_block("lognormal", volatility, maturity, drift, value)


@formula(
    "An exposure that reverts to a level, such as a commodity spread's.",
    returns=_BLOCK,
    example=[0.05, 7.0, 0.5, 0.02],
    mean_reversion="How fast the value returns to its level, per year.",
    level="The long-run mean, as a share of the notional. Default 0.",
)
def CVA_OU_EXPOSURE(
    volatility: Cells,
    maturity: Cells,
    mean_reversion: Cells,
    level: Cells = None,
    value: Cells = None,
    notional: Cells = None,
) -> Result:
    return exposure_block("OU", volatility, maturity, mean_reversion, level, value, notional)


@formula(
    "An exposure from another system's undiscounted profile. It ends at the profile's last date.",
    returns="A header, then one row for each date: Years (or Date), Mean, Std dev, Mean reversion. A profile "
    "that is never negative keeps its EPE, with its PFE or ENE, in place of Mean and Std dev.",
    example=[_PROFILE],
    profile="A table with Years or Date, and either Mean and Std dev, or EPE and ENE. If it is never "
    "negative, wrong-way risk needs EPE and PFE, at 95% unless the header says otherwise.",
    mean_reversion="How fast a past market move stops counting, per year. Default 0, as for a real swap.",
)
def CVA_PROFILE_EXPOSURE(profile: Cells, mean_reversion: Cells = None) -> Result:
    from xlcva.cells.arguments.profile_table import profile_table

    return profile_table(profile, optional(mean_reversion, "mean_reversion", numbers.number, None))
