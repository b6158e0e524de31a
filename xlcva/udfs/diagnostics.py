"""The formulas that show what lies behind a price."""

import numpy as np

from xlcva.cells.arguments.curves.reading import read_curve, read_market, read_years
from xlcva.cells.arguments.exposure_block import read_exposure, years_to_maturity
from xlcva.cells.arguments.intensity_block import read_model
from xlcva.cells.arguments.method_options import method_name, proxy_name, read_method, read_monte_carlo
from xlcva.cells.arguments.rho import read_rho
from xlcva.cells.pricing_inputs import read_pricer, read_pricing_inputs
from xlcva.cells.values import dates
from xlcva.cells.values.argument import is_empty, optional, required
from xlcva.cells.values.types import Cells, Result, Rows
from xlcva.one_factor.methods.wrong_way_measure import WrongWayMeasure
from xlcva.udfs.declare import COMMON_HELP, STYLISED, Sample, formula
from xlcva.udfs.examples import FEW_PATHS, FITTED, HAZARD_RATES, SHIFTED, SWAP

_CHECKED_YEARS = 10.0
_SCHEME_COLUMNS = (
    "Years",
    "Sample survival",
    "Standard error",
    "Curve survival",
    "Sample mean intensity",
    "Mean intensity",
    "Hazard rate",
    "Intensity at maturity",
    "Share of paths",
)


@formula(
    "The discounted expected positive exposure at each date, with no wrong-way risk and given default there.",
    returns="A header, then one row for each date: Years, Independent, and a column for each correlation.",
    example=[
        SWAP,
        HAZARD_RATES,
        FITTED,
        Sample("ladder", [[-0.5, 0.5]]),
        Sample("years", [[1.0], [5.0], [9.0]]),
    ],
    cached=True,
    model=f"{COMMON_HELP['model']} It may be an empty cell for the copula.",
    when="Years, tenors or dates. Default: 21 dates, evenly from today to maturity.",
    method="wwm (the default), exact, mc or copula.",
    options="A block of names and values: proxy for wwm; paths, step, scheme and seed for mc.",
)
def CVA_EPE(
    exposure: Cells,
    curve: Cells,
    model: Cells,
    rho: Cells,
    when: Cells = None,
    method: Cells = None,
    discount: Cells = None,
    options: Cells = None,
) -> Result:
    chosen = read_method(optional(method, "method", method_name, "wwm"), options)
    pricer, levels = read_pricing_inputs(
        exposure, curve, model, rho, None, discount, needs_model=chosen.needs_model
    )
    if is_empty(when):
        times = np.linspace(0.0, pricer.maturity, 21).tolist()
    else:
        times = read_years(when, "when", pricer.curve.valuation_date).values
    independent, linked = pricer.epe("independent", 0.0, times), pricer.epe(chosen, levels.value, times)
    return [["Years", "Independent", *levels.labels], *np.vstack([times, independent, linked]).T.tolist()]


@formula(
    "The paper's drift adjustment: the exposure's extra drift at time s, given default at time t.",
    returns="A drift per year, in the exposure's units. Ranges of one shape pair up, and a row with a column "
    "gives a grid.",
    example=[SWAP, HAZARD_RATES, FITTED, 0.5, 2.0, 5.0],
    exposure=STYLISED,
    s="The time of the drift, up to t: years, a tenor or a date; one or a range.",
    t="The time of default: years, a tenor or a date; one or a range.",
    proxy="What stands in for the intensity: hazard (the default) or mean.",
)
def CVA_DRIFT(
    exposure: Cells, curve: Cells, model: Cells, rho: Cells, s: Cells, t: Cells, proxy: Cells = None
) -> Result:
    from xlcva.cells.arguments.drift_grid import drift_cells

    method = WrongWayMeasure(optional(proxy, "proxy", proxy_name, "hazard"))
    survival = read_curve(curve)
    read, today = read_exposure(exposure, survival.valuation_date), survival.valuation_date
    return drift_cells(read, read_model(model).fit_to_curve(survival), read_rho(rho, today), s, t, method)


@formula(
    "Checks a model on a curve. With an exposure and a correlation, also how far CVA_WWM is from CVA_EXACT.",
    returns="A header (Check, Value, Verdict, Note), then 5 rows: Feller condition, Least shift, Chance of a "
    "negative intensity, Spread volatility, Paper's method against exact. A verdict is ok, note or warning.",
    example=[HAZARD_RATES, FITTED, SWAP, 0.5],
    cached=True,
    exposure=f"{COMMON_HELP['exposure']} Without one, the checks cover 10 years, or the curve if it is "
    "longer.",
    rho=f"{COMMON_HELP['rho']} The largest error is shown.",
)
def CVA_CHECK(
    curve: Cells, model: Cells, exposure: Cells = None, rho: Cells = None, discount: Cells = None
) -> Result:
    from xlcva.one_factor.model_checks import WWM_ERROR, ModelCheck, approximation_check, model_checks

    market = read_market(curve, None, discount)
    survival, intensity = market.curve, read_model(model)
    read = None if is_empty(exposure) else read_pricer(exposure, market, discount, intensity)
    correlation = None if is_empty(rho) else read_rho(rho, survival.valuation_date).value
    horizon = float(survival.pillars.max(initial=_CHECKED_YEARS - 1)) + 1 if read is None else read.maturity
    checks = model_checks(survival, intensity, horizon)
    if read is None or correlation is None:
        checks.append(ModelCheck(WWM_ERROR, None, "note", "Not run. Give an exposure and a correlation."))
    else:
        checks.append(approximation_check(read, correlation))
    rows: Rows = [["Check", "Value", "Verdict", "Note"]]
    return rows + [
        [name, "" if value is None else value, verdict, note] for name, value, verdict, note in checks
    ]


@formula(
    "Tests a Monte Carlo scheme as the paper does: plain paths beside what they should average to.",
    returns=f"A header, then 21 rows: {', '.join(_SCHEME_COLUMNS)}. The last two columns are a "
    "histogram, whose outer bins hold the tails.",
    example=[HAZARD_RATES, SHIFTED, 5.0, FEW_PATHS],
    cached=True,
    maturity="How far to simulate: years, a tenor or a date.",
)
def CVA_MC_CHECK(curve: Cells, model: Cells, maturity: Cells, options: Cells = None) -> Result:
    from xlcva.one_factor.scheme_check import check_scheme

    survival = read_curve(curve)
    end = years_to_maturity(required(maturity, "maturity", dates.when), survival.valuation_date)
    columns = check_scheme(survival, read_model(model), end, read_monte_carlo(options))
    return [list(_SCHEME_COLUMNS), *np.array(columns).T.tolist()]
