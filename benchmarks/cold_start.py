"""From a cold Python to the first CVA_WWM result, against importing xlwings where there is no pandas."""

import os
import subprocess
import sys
import tempfile
from functools import partial

from benchmarks.measure import Figure, at_most, best_seconds

# What the add-in's server does, but for COM: it imports xlwings too, and answers three nested formulas.
_FIRST_PRICE = """
from xlcva.hosts.excel.server import answer
def formula(name, *cells):
    return answer(name, False, "", 1, 1, True, *cells)
curve = [["Years", "Hazard rate"], [1.0, 0.01], [3.0, 0.02], [10.0, 0.03]]
exposure = formula("CVA_SWAP_EXPOSURE", 0.02, 10.0)
assert formula("CVA_WWM", exposure, curve, formula("CVA_FIT_INTENSITY", curve, 0.5), 0.5) > 0
"""
# As xlwings loads where it is installed alone.
_BARE_XLWINGS = "import sys; sys.modules.update(pandas=None, matplotlib=None, PIL=None); import xlwings"


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as compiled:
        # pip compiles what it installs. A checkout may hold no compiled files, so both sides get their own.
        environment = {**os.environ, "PYTHONPYCACHEPREFIX": compiled, "PYTHONDONTWRITEBYTECODE": ""}
        jobs = [
            partial(subprocess.run, [sys.executable, "-c", code], env=environment, check=True)
            for code in (_FIRST_PRICE, _BARE_XLWINGS)
        ]
        # Starts vary too much for one lucky round to decide, so take the median ratio.
        rounds = sorted(
            (best_seconds(*jobs, rounds=1) for _ in range(61)), key=lambda pair: pair[0] / pair[1]
        )
        ours, xlwings = rounds[len(rounds) // 2]
    return [at_most("A cold Python to its first CVA_WWM, against importing xlwings", ours, xlwings, 1.3)]


if __name__ == "__main__":
    print(*run(), sep="\n")
