"""Reproduces the wrong-way measure's figures in Table 2 of Brigo and Vrins (2016), beside the exact price.

python examples/paper_table_2.py
"""

import pandas as pd

import xlcva

# The paper's four CIR intensities, as y0, kappa, theta and sigma.
SETS = {
    1: xlcva.CIR(0.03, 0.02, 0.161, 0.08),
    2: xlcva.CIR(0.035, 0.35, 0.045, 0.15),
    3: xlcva.CIR(0.01, 0.8, 0.02, 0.2),
    4: xlcva.CIR(0.03, 0.5, 0.05, 0.5),
}
METHODS = {
    "WM(1)": xlcva.WrongWayMeasure("hazard"),
    "WM(2)": xlcva.WrongWayMeasure("mean"),
    "Exact": "exact",
}
CORRELATIONS = [-0.8, 0.0, 0.8]


def table_2() -> pd.DataFrame:
    """The CVA of a 3-year forward in bp, with no recovery. Each model is priced on its own survival curve."""
    forward = xlcva.ForwardExposure(volatility=0.08, maturity=3, notional=10_000)
    rows = {}
    for number, model in SETS.items():
        for name, method in METHODS.items():
            curve = xlcva.ModelCurve(model)
            prices = xlcva.cva_ladder(forward, curve, model, CORRELATIONS, method=method, recovery=0)
            rows[number, name] = [price.value for price in prices]
    index = pd.MultiIndex.from_tuples(rows, names=["Set", "Method"])
    return pd.DataFrame(rows.values(), index=index, columns=pd.Index(CORRELATIONS, name="rho"))


if __name__ == "__main__":
    print(table_2().round(1))
