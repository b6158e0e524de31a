"""The reports on a priced book, as tables. Their columns are public and fixed: new figures get new reports.

Start with prices.py. A new report is a function and a line in the `REPORTS` of one of these files.
"""

from xlcva.cells.reports import by_counterparty, exposure, funding_and_capital, prices, risk, stress
from xlcva.cells.reports.table import Report, as_table
from xlcva.cells.values.types import Rows

_FILES = (prices, exposure, risk, stress, funding_and_capital, by_counterparty)
REPORTS: dict[str, Report] = {name: report for file in _FILES for name, report in file.REPORTS.items()}
SWITCHED_OFF = "Switched off"


def switched_off(name: str) -> Rows:
    """What a formula shows for a costly report, while the setting Live reports leaves those out."""
    header = REPORTS[name].header
    return as_table(header, [[SWITCHED_OFF, *[None] * (len(header) - 1)]])


def blank_table(name: str) -> Rows:
    """A report with no figures in it, not even 0, for a template that has not been filled in yet."""
    header, figures = REPORTS[name].header, REPORTS[name].figures
    return as_table(header, [(figure, *[None] * (len(header) - 1)) for figure in figures])
