"""Prices a small made-up desk from pandas frames, and plots its exposure.

python examples/desk_from_frames.py [exposure.png]
"""

import sys

import matplotlib.pyplot as plt
import pandas as pd

import xlcva

TRADE = ["Trade", "Netting set", "Type", "Side", "Underlying", "Notional", "Maturity", "Strike"]
names = pd.Index(["Acme", "Borax"], name="Counterparty")
tables = {
    "settings": {"Valuation date": "2026-12-21", "Base currency": "USD"},
    "rates": pd.DataFrame({"Currency": ["USD", "EUR"], "Tenor": "10Y", "Zero rate": [0.037, 0.024]}),
    "factors": pd.DataFrame(
        [("USD", "rate", None, 0.01), ("EUR", "rate", None, 0.008), ("EURUSD", "fx", 1.15, 0.09)],
        columns=["Factor", "Kind", "Spot", "Volatility"],
    ),
    "counterparties": pd.DataFrame({"Recovery": 0.4, "Spread volatility": [0.5, 0.4]}, index=names),
    # A grid of names by tenors, in bp.
    "credit": pd.DataFrame({"1Y": [80, 45], "5Y": [150, 90], "10Y": [190, 120]}, index=names),
    "correlations": pd.DataFrame({"First": names, "Second": ["USD", "EURUSD"], "Correlation": [-0.4, 0.3]}),
    "netting_sets": pd.DataFrame({"Netting set": ["Acme ISDA", "Borax ISDA"], "Counterparty": names}),
    "trades": pd.DataFrame(
        [
            ("T1", "Acme ISDA", "swap", "receive", "USD", 40e6, "7Y", 0.038),
            ("T2", "Borax ISDA", "fx forward", "buy", "EURUSD", 10e6, "3Y", 1.19),
            ("T3", "Borax ISDA", "swap", "pay", "EUR", 15e6, "5Y", None),
        ],
        columns=TRADE,
    ),
}

priced = xlcva.price_book(xlcva.read_book(tables))
print(priced.frame("summary").set_index("Netting set")[["Value", "Independent CVA", "CVA"]].round())

profiles = priced.frame("profiles").groupby("Netting set")
figure, panels = plt.subplots(1, len(profiles), figsize=(10, 4), layout="constrained")
for panel, (name, profile) in zip(panels, profiles, strict=True):
    millions = profile.set_index("Years")[["EPE", "Wrong-way EPE", "ENE", "PFE"]] / 1e6
    millions.plot(ax=panel, title=name, ylabel="USD millions", grid=True)
path = sys.argv[1] if len(sys.argv) > 1 else "exposure.png"
figure.savefig(path)
print(f"Wrote {path}.")
