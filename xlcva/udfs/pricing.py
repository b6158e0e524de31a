"""The formulas that price one exposure."""

from xlcva.cells.arguments.curves.reading import read_market
from xlcva.cells.arguments.exposure_block import read_exposure
from xlcva.cells.arguments.method_options import proxy_name, read_monte_carlo, read_options
from xlcva.cells.pricing_inputs import price_rows, read_pricer, read_pricing_inputs
from xlcva.cells.values import numbers
from xlcva.cells.values.argument import each, optional
from xlcva.cells.values.types import Cells, Result
from xlcva.one_factor.methods.wrong_way_measure import WrongWayMeasure
from xlcva.udfs.declare import STYLISED, formula
from xlcva.udfs.examples import FEW_PATHS, FITTED, HAZARD_RATES, SWAP, TRADE

_PER_RHO = "A CVA for each correlation, in the shape of `rho`."


@formula(
    "The CVA with no wrong-way risk: no correlation, and no jump at default.",
    returns="The CVA, in the exposure's units. A cost is positive.",
    example=[SWAP, HAZARD_RATES, 0.4, 0.03],
)
def CVA_INDEPENDENT(exposure: Cells, curve: Cells, recovery: Cells = None, discount: Cells = None) -> Result:
    pricer = read_pricer(exposure, read_market(curve, recovery, discount), discount, None)
    return pricer.prices("independent", 0.0)[0].value


@formula(
    "What a trader says on the phone: a trade's value and CVA, the charge as a rate, and its risk.",
    returns="A block of 13 names and values: Value, Par rate, CVA, Independent CVA, Running charge (bp), "
    "All-in rate, CS01, Trade delta, CVA delta, Peak PFE, Currency, Deltas are for, Note. A rate that the "
    "trade does not have is blank.",
    example=[TRADE, HAZARD_RATES, FITTED, 0.4, 0.4, 0.037],
    cached=True,
    exposure="The block of CVA_TRADE_EXPOSURE.",
    rho="The correlation of the trade's underlying with the default intensity, signed so that above 0 is "
    "wrong-way. One number, or a table headed Years, Correlation.",
)
def CVA_QUOTE(
    exposure: Cells, curve: Cells, model: Cells, rho: Cells, recovery: Cells = None, discount: Cells = None
) -> Result:
    from xlcva.cells.trade_block.quote_block import quote_block

    return quote_block(exposure, curve, model, rho, recovery, discount)


@formula(
    "The CVA with wrong-way risk, with no simulation of default. On a stylised exposure it is exact to 0.1%.",
    returns=_PER_RHO,
    example=[SWAP, HAZARD_RATES, FITTED, 0.5, 0.4, 0.03],
    cached=True,
)
def CVA_EXACT(
    exposure: Cells, curve: Cells, model: Cells, rho: Cells, recovery: Cells = None, discount: Cells = None
) -> Result:
    return read_pricing_inputs(exposure, curve, model, rho, recovery, discount).values("exact")


@formula(
    "The CVA by Brigo and Vrins's wrong-way measure: instant, but approximate. CVA_CHECK shows its error.",
    returns=_PER_RHO,
    example=[SWAP, HAZARD_RATES, FITTED, 0.5, 0.4, 0.03],
    proxy="What stands in for the intensity in the drift: hazard (the default) or mean.",
)
def CVA_WWM(
    exposure: Cells,
    curve: Cells,
    model: Cells,
    rho: Cells,
    recovery: Cells = None,
    discount: Cells = None,
    proxy: Cells = None,
) -> Result:
    inputs = read_pricing_inputs(exposure, curve, model, rho, recovery, discount)
    return inputs.values(WrongWayMeasure(optional(proxy, "proxy", proxy_name, "hazard")))


@formula(
    "The CVA with wrong-way risk by Monte Carlo, and its standard error.",
    returns="One row for each correlation: the CVA, and its standard error.",
    example=[SWAP, HAZARD_RATES, FITTED, 0.5, 0.4, 0.03, FEW_PATHS],
    cached=True,
)
def CVA_MC(
    exposure: Cells,
    curve: Cells,
    model: Cells,
    rho: Cells,
    recovery: Cells = None,
    discount: Cells = None,
    options: Cells = None,
) -> Result:
    return read_pricing_inputs(exposure, curve, model, rho, recovery, discount).values_and_errors(
        read_monte_carlo(options)
    )


@formula(
    "The CVA by Gaussian copula. Its correlation is not comparable with that of the other methods.",
    returns=_PER_RHO,
    example=[SWAP, HAZARD_RATES, 0.2, 0.4, 0.03],
    rho="The correlation of the exposure with an early default; above 0 is wrong-way. One number, a row or "
    "column of them, or a table headed Years, Correlation.",
)
def CVA_COPULA(
    exposure: Cells, curve: Cells, rho: Cells, recovery: Cells = None, discount: Cells = None
) -> Result:
    return read_pricing_inputs(exposure, curve, None, rho, recovery, discount, needs_model=False).values(
        "copula"
    )


@formula(
    "The CVA in Hull and White's 2012 model, where the hazard rate is exp(c(t) + b * value), by Monte Carlo.",
    returns="One row for each `b`: the CVA, and its standard error.",
    example=[SWAP, HAZARD_RATES, 1e-6, 0.4, 0.03, FEW_PATHS],
    cached=True,
    exposure=STYLISED,
    b="The rise in the log of the hazard rate for each unit of the exposure's value, notional included; "
    "above 0 is wrong-way. One number, or a row or column of them.",
    options="A block of names and values: paths (default 40,000), step (in years, 0.02) and seed (1).",
)
def CVA_HAZARD_LINK(
    exposure: Cells,
    curve: Cells,
    b: Cells,
    recovery: Cells = None,
    discount: Cells = None,
    options: Cells = None,
) -> Result:
    from xlcva.one_factor.methods.hazard_link import hazard_link_cva

    market = read_market(curve, recovery, discount)
    read, links = read_exposure(exposure, market.curve.valuation_date), each(b, "b", numbers.number, 101)
    terms = read_options(options, ("paths", "step", "seed"))
    terms.update(recovery=market.recovery, discount=market.discount)
    return price_rows(links, [hazard_link_cva(read, market.curve, link, **terms) for link in links.values])
