"""The desk template's sheets to fill in: one for each table of a book."""

from collections.abc import Sequence
from typing import Any

from xlcva.cells.arguments.intensity_block import model_name
from xlcva.cells.book.finding.in_files import input_sheet
from xlcva.cells.book.schema import TABLES, factor_kind
from xlcva.cells.book.shapes.banners import ABOUT, HOW_TO_TYPE
from xlcva.cells.book.tables.scenarios import SHIFTS
from xlcva.cells.book.tables.settings import LIVE_REPORTS, SPOT_LAG
from xlcva.cells.book.tables.traits import REGIONS, SECTORS
from xlcva.cells.book.trades.columns import TERM_COLUMNS
from xlcva.cells.files.addresses import LAST_ROW, Area
from xlcva.cells.values.grid import letters
from xlcva.curves.peers import GRADES
from xlcva.dates.calendars import CALENDAR_NAMES
from xlcva.dates.conventions import CURRENCIES
from xlcva.dates.day_counts import DAY_COUNT_NAMES
from xlcva.products import TRADE_TYPES
from xlcva.products.trade import terms_of
from xlcva.templates.builder import style
from xlcva.templates.builder.style import Style
from xlcva.templates.builder.workbook import INPUT_COLUMNS, Sheet, Workbook
from xlcva.templates.desk.given_cells import column_widths, row_to_embolden, write_as_given
from xlcva.templates.desk.pages import HEADER_ROW, headers
from xlcva.templates.desk.sample_book import Record
from xlcva.xva.wrong_way import METHODS

_LISTED_ROWS = 2000
_SPARE_WIDTH = 16
_FREQUENCIES = ("28D", "1M", "3M", "6M", "1Y", "once")
PROBLEM_NAMES = ("problem_verdicts", "problem_sheets", "problem_cells")
"""The first columns of Problems. In an older Excel, a rule reaches another sheet only by name."""
_CHIEF_TERMS = "Trade, Netting set, Type, Side, Underlying, Notional, Start, Maturity, Strike, Call/Put"
_USUAL_TERMS = (
    "Fixed frequency, Floating frequency, Day count, Calendar, Floating rate, Index, Spread, "
    "Second notional, Second strike, Second index, Second spread, Expiry, Tenor, Settlement, Break"
)
_SHOWN_TERMS = f"{_CHIEF_TERMS}, {_USUAL_TERMS}".split(", ")
TRADE_TERMS = list(dict.fromkeys([*_SHOWN_TERMS, *TERM_COLUMNS]))
_RARE = {
    "trades": TRADE_TERMS[len(_SHOWN_TERMS) :],
    "rates": ["Start", "Forward rate", "Frequency", "Day count", "Calendar", "Floating rate"],
}
"""Columns that are folded away until their + is pressed."""
_COLUMNS = {
    "trades": ", ".join([*TRADE_TERMS, "Value"]),
    "netting_sets": "Netting set, Counterparty, Threshold, Own threshold, Margin period (days), "
    "Minimum transfer, Independent amount, Correlation, Collateral held",
    "counterparties": "Counterparty, Recovery, Spread volatility, Proxy, Proxy multiplier, Rating, Sector, "
    "Region, Model, y0, Kappa, Theta, Sigma, Jump rate, Jump mean, Limit, CVA risk weight, Alpha",
    "credit": "Counterparty, Tenor, Spread (bp), Quoted spread (bp), Upfront, Coupon (bp)",
    "correlations": "First, Second, Correlation",
    "jumps": "Counterparty, Factor, Jump at default",
    "scenarios": "Scenario, Shift, Name, Size",
    "rates": "Currency, Index, Tenor, Zero rate, Par rate, Discount factor, Forward points, "
    + ", ".join(["Basis spread (bp)", *_RARE["rates"]]),
    "factors": "Factor, Kind, Currency, Spot, Volatility, Mean reversion, Dividend yield, Issuer",
    "volatilities": "Factor, Expiry, Tenor, Volatility",
    "notionals": "Trade, Date, Notional",
    "fixings": "Index, Date, Rate",
    "holidays": "Calendar, Date",
    "profiles": "Netting set, Years, Mean, Std dev, EPE, ENE, Mean reversion, PFE",
    "synonyms": "Word, Means, Table",
}
FORMS = {table: [*columns.split(", "), "Comment"] for table, columns in _COLUMNS.items()}
FORMS["settings"] = ["Setting", "Value", "Note"]

_NAME, _WORD = (24, style.INDENT), (14, style.INDENT)
_AMOUNT, _DATE = (17, style.MONEY), (12, style.DATE)
_PERCENTAGES = {
    **dict.fromkeys(
        ["Recovery", "Spread volatility", "Dividend yield", "Upfront", "Jump at default", "CVA risk weight"],
        "0.00%",
    ),
    **dict.fromkeys(["Zero rate", "Par rate", "Forward rate", "Rate", "Spread", "Second spread"], "0.000%"),
    "Volatility": "0.000%",
}
_LOOKS: dict[str, tuple[float, Style]] = {
    **dict.fromkeys(["Netting set", "Counterparty", "Proxy", "Setting", "Scenario", "Name", "Issuer"], _NAME),
    **dict.fromkeys(["First", "Second"], (28, style.INDENT)),
    **dict.fromkeys(["Underlying", "Call/Put", "Day count", "Calendar", "Floating rate", "Index"], _WORD),
    **dict.fromkeys(["Second index", "Model", "Factor", "Kind", "Currency", "Tenor"], _WORD),
    **dict.fromkeys(["Settlement", "Rating", "Shift"], _WORD),
    **dict.fromkeys(["Sector", "Region"], (20, style.INDENT)),
    **dict.fromkeys(["Trade", "Side"], (10, style.INDENT)),
    **dict.fromkeys(["Fixed frequency", "Floating frequency", "Second frequency"], (17, style.INDENT)),
    **dict.fromkeys(["Frequency", "Stub", "Notional reset", "Roll convention"], (16, style.INDENT)),
    **dict.fromkeys(
        ["Floating day count", "Second floating rate", "Settlement currency"], (20, style.INDENT)
    ),
    **dict.fromkeys(
        ["Notional", "Second notional", "Threshold", "Own threshold", "Minimum transfer", "Limit"], _AMOUNT
    ),
    **dict.fromkeys(
        ["Independent amount", "Collateral held", "Mean", "Std dev", "EPE", "ENE", "PFE"], (19, style.MONEY)
    ),
    **dict.fromkeys(["Start", "Maturity", "Date", "Fixing date", "Expiry", "Break"], _DATE),
    **dict.fromkeys(_PERCENTAGES, (16, style.RIGHT)),
    **dict.fromkeys(["Word", "Means"], (32, style.INDENT)),
    **dict.fromkeys(["Table", "Comment"], (16, style.INDENT)),
    "Note": (72, style.INDENT | style.NOTE | {"bg_color": "#FFFFFF", "border": 0}),
    "Type": (21, style.INDENT),
    "Value": (32, style.INDENT),
    "Correlation": (14, style.RIGHT),
}


def _look(table: str, column: str) -> tuple[float, Style]:
    if (table, column) == ("trades", "Value"):
        return _AMOUNT
    if (table, column) == ("volatilities", "Expiry"):
        return _WORD
    return _LOOKS.get(column, (max(len(column) + 2, 11), style.RIGHT))


def _names_in(table: str) -> Area:
    return Area(input_sheet(table), HEADER_ROW + 1, 0, HEADER_ROW + _LISTED_ROWS, 0)


def _choices(table: str) -> dict[str, Sequence[str] | Area]:
    terms: dict[str, list[str]] = {}
    for term in (term for kind in TRADE_TYPES.values() for term in terms_of(kind) if term.choices):
        terms[term.column] = list(dict.fromkeys([*terms.get(term.column, ()), *term.choices]))
    points_at = {
        "Netting set": "netting_sets",
        "Trade": "trades",
        "Counterparty": "counterparties",
        "Proxy": "counterparties",
        "Issuer": "counterparties",
        "First": "counterparties",
        "Second": "factors",
        "Underlying": "factors",
        "Factor": "factors",
    }
    return {
        **terms,
        **{
            column: _names_in(other)
            for column, other in points_at.items()
            if other != table or column == "Proxy"
        },
        **dict.fromkeys(
            ["Fixed frequency", "Floating frequency", "Second frequency", "Frequency"], _FREQUENCIES
        ),
        **dict.fromkeys(["Day count", "Floating day count"], DAY_COUNT_NAMES),
        **dict.fromkeys(["Notional reset", "Settlement currency"], CURRENCIES),
        "Type": list(TRADE_TYPES),
        "Roll convention": ("month end", "IMM"),
        "Calendar": CALENDAR_NAMES,
        "Model": model_name.options,
        "Rating": GRADES,
        "Sector": SECTORS.options,
        "Region": REGIONS.options,
        "Shift": SHIFTS.options,
        "Kind": factor_kind.options,
        "Currency": CURRENCIES,
        "Table": [name for name in TABLES if name != "synonyms"],
        "Tenor": ("6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y"),
    }


def add_form(book: Workbook, table: str, records: Sequence[Record]) -> Area:
    """The sheet of one table. It is read in whole columns, so that no row can fall outside."""
    looks = [_look(table, column) for column in FORMS[table]]
    sheet, whole = _add_sheet(book, table, input_sheet(table), [width for width, _ in looks])
    # A column that is folded away must not hide what a book has in it.
    is_folded = not any(
        record.get(column) is not None for record in records for column in _RARE.get(table, ())
    )
    if table != "settings":
        for j, (width, look) in enumerate(looks):
            outline = folding(table, FORMS[table], j) if is_folded else {}
            sheet.native.set_column(j, j, width, book.format(_input(look)), outline)
    fill(sheet, Area(sheet.name, HEADER_ROW, 0, LAST_ROW, len(looks) - 1), table, FORMS[table], records)
    return whole


def add_pasted(book: Workbook, table: str, name: str, rows: Sequence[Sequence[Any]]) -> Area:
    """The sheet of a table that has its own headers, as if it were pasted over ours."""
    widths = column_widths(rows, narrowest=11, margin=3)
    sheet, whole = _add_sheet(book, table, name, widths)
    look = _input(style.INDENT)
    for j, width in enumerate(widths):
        sheet.native.set_column(j, j, width, book.format(look))
    header = row_to_embolden(rows)
    for i, row in enumerate(rows):
        own = style.HEADER | style.INDENT if i == header else look
        for j, cell in enumerate(row):
            write_as_given(sheet, whole.cell(HEADER_ROW + i, j), cell, own)
    return whole


def _add_sheet(book: Workbook, table: str, name: str, columns: Sequence[float]) -> tuple[Sheet, Area]:
    widths = list(columns)
    if (short := max(len(ABOUT[table]), len(HOW_TO_TYPE)) - sum(widths)) > 0:
        widths.append(max(short, _SPARE_WIDTH))  # For the banner's sake.
    sheet = book.sheet(name, widths, landscape=sum(widths) > 100)
    if len(widths) < INPUT_COLUMNS:
        sheet.native.set_column(len(widths), INPUT_COLUMNS - 1, _SPARE_WIDTH, book.format(None))
    sheet.banner(input_sheet(table), ABOUT[table])
    sheet.rows(sheet.area("A3").sized(1, len(columns)), [[HOW_TO_TYPE]], style.NOTE | style.INDENT)
    sheet.tab("input")
    sheet.native.freeze_panes(HEADER_ROW + 1, 0)
    sheet.native.repeat_rows(HEADER_ROW)
    whole = Area(name, 0, 0, LAST_ROW, INPUT_COLUMNS - 1)
    _flag_problems(sheet, whole)
    return sheet, whole


def folding(table: str, columns: Sequence[str], j: int) -> dict[str, int]:
    """A column's place in the sheet's outline. The + stands over the one after the rare ones."""
    is_rare = [0 <= i < len(columns) and columns[i] in _RARE.get(table, ()) for i in (j - 1, j)]
    return {"level": 1, "hidden": True} if is_rare[1] else {"collapsed": is_rare[0]}


def _flag_problems(sheet: Sheet, area: Area) -> None:
    """Colours each cell or row that the sheet Problems names."""
    verdicts, sheets, cells = PROBLEM_NAMES
    is_here = f'({cells}=ADDRESS(ROW(),COLUMN(),4))+({cells}=ROW()&":"&ROW())*(COLUMN()<=3)'
    for verdict, look in (("error", style.BAD), ("warning", style.WARNING | {"bg_color": "#FFD98A"})):
        count = f'SUMPRODUCT(({verdicts}="{verdict}")*({sheets}="{sheet.name}")*({is_here}))'
        sheet.highlight(area, f'IF(INDEX({verdicts},1)="",0,{count})>0', look | style.BOLD)


def fill(sheet: Sheet, area: Area, table: str, columns: Sequence[str], records: Sequence[Record]) -> None:
    """Writes the header and the records at the top of `area`, and gives all its rows their drop-downs."""
    body, looks = area.body, [_look(table, column)[1] for column in columns]
    sheet.rows(area.row(0), [columns], header=headers(looks))
    inputs = list(map(_input, looks))
    for i, record in enumerate(records):
        for j, column in enumerate(columns):
            write_as_given(sheet, body.cell(i, j), record.get(column), inputs[j])
    for column, choices in _choices(table).items():
        if column in columns:
            # The reader knows more spellings than a list can hold, and names any cell that it cannot read.
            sheet.drop_down(body.column(columns.index(column)), choices, strict=False)
    for j, column in enumerate(columns):
        if column in _PERCENTAGES:
            sheet.percentages(body.column(j), _PERCENTAGES[column], _is_headed(area, j, column))
        elif code := looks[j].get("num_format"):
            # A small number is years, or has decimals to show.
            is_large = f"ABS(N({body.cell(0, j).local}))>1000"
            sheet.highlight(
                body.column(j), f"AND({is_large},{_is_headed(area, j, column)})", {"num_format": code}
            )
    if table == "trades":
        kind = f"${body.cell(0, columns.index('Type')).local}"
        named = ",".join(f'{kind}="{name}"' for name in ("fra", "swaption", "cap", "floor"))
        is_rate = f'OR(RIGHT({kind},4)="swap",{named}),{kind}<>"fx swap"'
        for column in ("Strike", "Second strike"):
            j = columns.index(column)
            sheet.percentages(body.column(j), "0.000%", f"AND({is_rate},{_is_headed(area, j, column)})")
    if table == "scenarios":
        j, shift = columns.index("Size"), body.cell(0, columns.index("Shift")).absolute_column
        sheet.percentages(
            body.column(j), "+0.00%;-0.00%", f'AND({shift}<>"correlation",{_is_headed(area, j, "Size")})'
        )
    if table == "settings":
        settings = [record["Setting"] for record in records]
        sheet.drop_down(body.cell(settings.index("Method"), 1), [method.name for method in METHODS])
        sheet.drop_down(body.cell(settings.index("Spot lag"), 1), SPOT_LAG.options)
        sheet.drop_down(body.cell(settings.index("Live reports"), 1), LIVE_REPORTS.options)
        sheet.drop_down(body.cell(settings.index("First to default"), 1), ("no", "yes"))
        sheet.drop_down(body.cell(settings.index("Base currency"), 1), CURRENCIES, strict=False)
        sheet.drop_down(body.cell(settings.index("Own name"), 1), _names_in("counterparties"), strict=False)


def _input(look: Style) -> Style:
    """With no number format of its own: a table that is pasted over ours may have anything in that column."""
    return style.INPUT | {name: value for name, value in look.items() if name != "num_format"}


def _is_headed(area: Area, j: int, column: str) -> str:
    return f'{letters(area.left + j + 1)}${area.top + 1}="{column}"'
