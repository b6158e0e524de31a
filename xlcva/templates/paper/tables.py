"""Tables 1 and 2: each printed figure beside ours and the exact price."""

from xlcva.cells.files.addresses import Area
from xlcva.templates.builder import style
from xlcva.templates.builder.style import (
    BOLD,
    CENTRE,
    DECIMAL,
    HEADER,
    INPUT,
    LABEL,
    NOTE,
    PERCENT,
    RESULT,
    Style,
    number,
)
from xlcva.templates.builder.workbook import Sheet, Workbook
from xlcva.templates.paper import printed
from xlcva.templates.paper.page import BP, COLUMN_HEAD, Page

_FIRST_ROW = 15
_ROWS = len(printed.SETS) * len(printed.METHODS)
_PER_RHO = ("Printed", None, "Ours", None, None, "Exact")
_EDGE: Style = {"left": 1, "left_color": style.RULE}
_NOTES = (
    "The paper gives no recovery: 0 reproduces it. A WM figure agrees if it rounds to the printed one.",
    "Our ± is two standard errors. An MC figure agrees if it is within both ±, plus 0.5 for rounding.",
    "Set 4 fails Feller's condition badly. Its printed MC(1) figures lie below the converged price.",
    "The paper's charts print no numbers. The other sheets draw them again, with the exact price added.",
)


def write(book: Workbook) -> None:
    page = Page(
        book,
        "Tables",
        "Brigo and Vrins (2016), reproduced",
        "Its wrong-way measure (WM) and Monte Carlo (MC) figures, beside live formulas and the exact price.",
        [8, 9, 9, *[8.5] * 18],
    )
    page.sheet.native.set_landscape()
    _table_1(page)
    _settings(page.sheet)
    _table_2(page)
    last = _FIRST_ROW + _ROWS
    page.sheet.rows(f"A{last + 1}", [[note] for note in _NOTES], NOTE)
    page.end(last + len(_NOTES))


def _table_1(page: Page) -> None:
    sheet = page.sheet
    sheet.section("A4:G4", "Table 1: the four CIR parameter sets")
    sheet.rows("A5", [["Set", "y0", "κ", "θ", "σ", "2κθ − σ²", "Printed"]], [HEADER, COLUMN_HEAD])
    sheet.book.define("cir_sets", sheet.area("B6:E9"))
    for row, (name, (*parameters, feller)) in enumerate(printed.SETS.items(), 6):
        sheet.write(f"A{row}", f"Set {name}", LABEL)
        sheet.rows(f"B{row}", [parameters], INPUT | PERCENT)
        sheet.formula(f"F{row}", f"2*C{row}*D{row}-E{row}^2", RESULT | number("0.000%"))
        sheet.write(f"G{row}", feller, RESULT | number("0.000%"))
        block = page.shelf(f"Set {name}", 9, 2)
        text = f'CVA_INTENSITY("CIR",B{row},C{row},D{row},E{row})'
        sheet.formula(block, text, [LABEL, RESULT | PERCENT], name=f"set_{name}")


def _settings(sheet: Sheet) -> None:
    sheet.section("I4:L4", "Settings")
    settings = [
        ("Table 2's volatility", "volatility", 0.08, PERCENT),
        ("Table 2's maturity", "maturity", 3, style.WHOLE),
        ("Table 2's paths", "table_paths", 16_000, style.MONEY),
        ("The figures' paths", "figure_paths", 4_000, style.MONEY),
        ("Monte Carlo seed", "seed", 1, style.WHOLE),
    ]
    for row, (label, name, value, look) in enumerate(settings, 5):
        sheet.rows(f"I{row}:K{row}", [[label]], LABEL)
        sheet.write(f"L{row}", value, INPUT | look, name=name)


def _table_2(page: Page) -> None:
    sheet = page.sheet
    sheet.section("A12:U12", "Table 2: upfront CVA of a forward, in bp")
    sheet.rows("A13", [[None] * 3, ["Set", "Method", "Step"]], HEADER)
    rhos = sheet.rows(page.shelf("Correlations", 3, 1), [[rho] for rho in printed.CORRELATIONS], RESULT)
    for k, rho in enumerate(printed.CORRELATIONS):
        top = sheet.area("D13").column(6 * k).sized(1, 6)
        sheet.write(top, f"ρ = {rho:g}", HEADER | CENTRE | _EDGE)
        sheet.rows(top.row(1), [_PER_RHO], [COLUMN_HEAD | _EDGE, COLUMN_HEAD])
    line = sheet.area(f"A{_FIRST_ROW}")
    for name in printed.SETS:
        deal = f"CVA_FORWARD_EXPOSURE(volatility,maturity,0,{BP}),set_{name},set_{name},{rhos.local},0,0"
        exact = page.live(f"Set {name}, exact", f"CVA_EXACT({deal})", 3, 1)
        for index, (method, variant, step) in enumerate(printed.METHODS):
            look: Style = {"bottom_color": style.NAVY} if index == len(printed.METHODS) - 1 else {}
            styles = [LABEL | BOLD | look, LABEL | style.LEFT | look]
            sheet.rows(line, [[None if index else f"Set {name}", method, step]], styles)
            if step is None:
                ours = page.live(f"Set {name}, {method}", f'CVA_WWM({deal},"{variant}")', 3, 1)
            else:
                options = page.options(line.column(2).local, variant, "table_paths")
                ours = page.live(f"Set {name}, {method}", f"CVA_MC({deal},{options})", 3, 2)
            errors = printed.PLUS_OR_MINUS[name][index] or (None,) * 3
            for k, figures in enumerate(zip(printed.CVA[name][index], errors, strict=True)):
                _compare(sheet, line.column(3 + 6 * k), figures, ours.row(k), exact.row(k), RESULT | look)
            line = line.row(1)
    body = sheet.area(f"D{_FIRST_ROW}").sized(_ROWS, 18)
    sheet.highlight(body, f'D{_FIRST_ROW}="agrees"', {"font_color": style.GREEN})
    sheet.highlight(body, f'D{_FIRST_ROW}="differs"', style.WARNING)
    _scores(sheet, body)


def _compare(
    sheet: Sheet, at: Area, figures: tuple[int, int | None], ours: Area, exact: Area, look: Style
) -> None:
    cva, error, mine, my_error = (at.column(j).local for j in range(4))
    margin: Style = {"font_color": style.GREY, "align": "left", "indent": 1}
    sheet.rows(at.sized(1, 5), [figures], [look | _EDGE, look | number('"± "0') | margin, look])
    sheet.formula(at.column(2), ours.column(0).local, look | DECIMAL | BOLD)
    test = f"ROUND({mine},0)={cva}"
    if figures[1] is not None:
        sheet.formula(at.column(3), f"2*{ours.column(1).local}", look | number('"± "0.00') | margin)
        test = f"ABS({mine}-{cva})<={error}+{my_error}+0.5"
    # The verdict is on our figure, so it stands next to that. With no ± it takes the place of one.
    verdict = f'IF({test},"agrees","differs")'
    sheet.formula(at.column(3 if figures[1] is None else 4), verdict, look | style.INDENT)
    sheet.formula(at.column(5), exact.local, look | DECIMAL)


def _scores(sheet: Sheet, body: Area) -> None:
    methods = sheet.area(f"B{_FIRST_ROW}").sized(_ROWS, 1).local
    for first, last, kind in [("N", "Q", "WM"), ("R", "U", "MC")]:
        rows = f'(LEFT({methods},2)="{kind}")'
        score = f'SUMPRODUCT({rows}*({body.local}="agrees"))&" of "&3*SUMPRODUCT({rows}*1)'
        sheet.write(f"{first}5:{last}6", f"{kind} figures that agree", style.TILE_LABEL | style.TILE_EDGE)
        sheet.formula(
            f"{first}7:{last}9", score, style.TILE | style.TILE_EDGE, merge=True, name=f"agreeing_{kind}"
        )
