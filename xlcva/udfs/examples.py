"""The made-up inputs that the pricing formulas' examples share."""

from xlcva.udfs.declare import Call, Sample

HAZARD_RATES = Sample("hazard_rates", [["Years", "Hazard rate"], [1.0, 0.01], [3.0, 0.02], [10.0, 0.03]])
FITTED = Call("CVA_FIT_INTENSITY", HAZARD_RATES, 0.5)
SHIFTED = Call("CVA_INTENSITY", "CIR", 0.008, 0.35, 0.012, 0.08)
SWAP = Call("CVA_SWAP_EXPOSURE", 0.02, 10.0, 0.001, 0.0, 10_000_000.0)
_TERMS = Sample("trade_terms", [["Mean reversion", 0.03]])
TRADE = Call("CVA_TRADE_EXPOSURE", "swap", "receive", "USD", 40_000_000.0, "7Y", 0.0095, 0.038, _TERMS)
FEW_PATHS = Sample("few_paths", [["paths", 8000.0], ["step", 0.05], ["seed", 7.0]])
