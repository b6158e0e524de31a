"""The lines above each table of the desk template. They are for the user, and say nothing of the numbers."""

from xlcva.cells.book.schema import table_named
from xlcva.cells.values.grid import Grid
from xlcva.cells.values.text import clean, filled_cells

ABOUT = {
    "trades": "Add rows below, or paste a blotter with its own header. Side is ours. "
    "A blank takes a standard.",
    "netting_sets": "A blank Threshold means no collateral. "
    "Correlation is only for a profile, and for the copula.",
    "counterparties": "A Spread volatility is enough: the model is fitted. "
    "A name with no quotes takes a Proxy: another name, or peers.",
    "credit": "Par spreads; or quoted spreads or upfronts, with their coupon.",
    "correlations": "Above 0, a name's spreads widen as the factor rises. A pair left out is 0.",
    "jumps": "What a name's default does to a factor: the move of a pair or a share, or the shift of a rate.",
    "scenarios": "Rows of one name act together. A blank Name is all. "
    "Size is as in 100bp, -10% of a price or a volatility, or 2x.",
    "rates": "A quote in each row. An Index makes a projection curve. Points and basis set the discounting.",
    "factors": "A rate's volatility is normal (1% is 100 bp a year). EURUSD is dollars for one euro.",
    "volatilities": "At the money: normal for swaptions, and Black with no Tenor for FX and equity. "
    "Or paste a grid.",
    "notionals": "For an amortising swap: what is outstanding from each date on.",
    "fixings": "For running swaps. A swap with no Index looks under its currency.",
    "holidays": "Days that a calendar lacks. Calendar is a currency or a centre, such as PLN or Warsaw.",
    "profiles": "For a netting set whose exposure comes from another system: "
    "Mean and Std dev, or EPE and ENE.",
    "synonyms": "Your own word for one of our columns, values or tables. Means may also be ignore.",
    "settings": "These hold for the whole book.",
}
HOW_TO_TYPE = (
    "Type a percentage with its sign, as in 40%. A cell that turns red or amber is on the sheet Problems."
)
# The banners of released templates, which users' saved workbooks still have.
_RELEASED = (
    "Add rows below. Side is ours. A blank takes the market's standard, and the sheet Checks says which.",
    "Par spreads; or quoted spreads or upfronts, with their coupon. These quotes are made up.",
    "Fill in one kind of quote for each curve. With an Index, it is a projection curve.",
    "A Spread volatility is enough: the model is fitted. A name with no quotes of its own takes a Proxy.",
    "Every name, quote and trade in this workbook is made up.",
)
_LINES = frozenset({*ABOUT.values(), HOW_TO_TYPE, *_RELEASED})


def banner_table(grid: Grid) -> str | None:
    """The table that the template's own banner names, if the grid has one."""
    lines = _lone_texts(grid)
    return table_named(lines[0]) if _LINES.intersection(lines[1:]) else None


def without_banner(grid: Grid) -> Grid:
    """The grid without the template's own lines, which would otherwise be read as titles."""
    lines = _lone_texts(grid)
    if not _LINES.intersection(lines):
        return grid
    banner = {i for i, line in enumerate(lines) if line in _LINES or (not i and table_named(line))}
    return grid.part(i for i in range(len(grid.rows)) if i not in banner)


def _lone_texts(grid: Grid) -> list[str]:
    """The text of each of the first three rows, or "" for a row that is not one cell of text."""
    rows = map(filled_cells, grid.rows[:3])
    return [clean(row[0]) if len(row) == 1 and isinstance(row[0], str) else "" for row in rows]
