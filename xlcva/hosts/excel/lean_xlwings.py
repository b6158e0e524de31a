"""xlwings, without the large libraries that it loads wherever it finds them.

The add-in uses none of its converters for those, and pandas alone would double the wait for a first formula.
"""

import sys

__all__ = ["xw"]

_hidden = [name for name in ("pandas", "matplotlib", "polars", "plotly", "PIL") if name not in sys.modules]
# Importing a module whose entry is None fails, which xlwings takes for one that is not installed.
sys.modules.update(dict.fromkeys(_hidden))  # type: ignore[arg-type]
try:
    import xlwings as xw
finally:
    for _name in _hidden:
        del sys.modules[_name]
