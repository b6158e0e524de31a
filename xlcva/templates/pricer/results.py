"""What a sheet of the pricer shows of its workings: tiles, the methods side by side, a status and charts."""

from collections.abc import Mapping, Sequence

from xlcva.cells.files.addresses import Area
from xlcva.templates.builder import style
from xlcva.templates.builder.charts import Chart, Series
from xlcva.templates.builder.style import (
    BOLD,
    CENTRE,
    HEADER,
    INDENT,
    MONEY,
    NOTE,
    RESULT,
    RIGHT,
    WRAP,
    Style,
)
from xlcva.templates.builder.workbook import Sheet
from xlcva.templates.pricer.workings import METHODS, Workings

PAGE_WIDTHS = [22, 12, 10, 11, 11, 13, 12]
"""Of the columns H to N, where the results are."""
_ALL_WELL = "Every figure is calculated. If one fails, the reason and the mend show here."
_NO_ADD_IN = "The formulas cannot be calculated here. Run `xlcva install`, or `xlcva install --libreoffice`."
_FELLER = (
    "Monte Carlo is over 1% from the exact price, since Feller's condition fails. The exact price holds. "
    "On the sheet Model, shorten the Monte Carlo step. "
)


def tiles(sheet: Sheet, prefix: str, others: Mapping[str, tuple[str, Style]]) -> None:
    """Writes the CVA across H4:N7, and beside it three `others`: by label, a formula and its look."""
    dark: Style = {"bg_color": style.NAVY, "font_color": "#FFFFFF"}
    sheet.write("H4", "CVA, exact", style.TILE_LABEL | dark)
    large = style.TILE | MONEY | CENTRE | dark | {"font_size": 24}
    sheet.formula("H5:H7", f"{prefix}price_exact", large, merge=True)
    for first, last, (label, (text, look)) in zip("IKM", "JLN", others.items(), strict=True):
        sheet.write(f"{first}4:{last}4", label, style.TILE_LABEL | style.TILE_EDGE)
        sheet.formula(f"{first}5:{last}7", text, style.TILE | look | CENTRE | style.TILE_EDGE, merge=True)


def methods(sheet: Sheet, top: int, workings: Workings, more: Mapping[str, str]) -> None:
    """Writes 8 rows from `top`. `more` has two further columns by header, as formulas of a {price}."""
    sheet.section(f"H{top}:N{top}", "The methods, side by side")
    headers = ["Method", "CVA", "Std error", *more, "v. independent", "v. exact"]
    sheet.rows(f"H{top + 1}", [headers], [HEADER, HEADER | RIGHT])
    for index, (method, label) in enumerate(METHODS.items()):
        row, look = top + 2 + index, RESULT | BOLD if method == "exact" else RESULT
        cva, error = (workings.prices.cell(index, column).local for column in range(2))
        sheet.rows(f"H{row}:J{row}", [[label]], look)
        price = sheet.formula(f"I{row}", cva, look | MONEY, name=f"{workings.prefix}price_{method}").local
        if method == "mc":
            sheet.formula(f"J{row}", error, look | MONEY, name=f"{workings.prefix}standard_error")
        for column, (header, text) in zip("KL", more.items(), strict=True):
            shown = style.DECIMAL if header.endswith("(bp)") else style.SIGNED_MONEY
            sheet.formula(f"{column}{row}", text.format(price=price, index=index + 1), look | shown)
        for column, other in (("M", "independent"), ("N", "exact")):
            base = f"{workings.prefix}price_{other}"
            sheet.formula(f"{column}{row}", f'IF({base}=0,"–",{price}/{base}-1)', look | style.CHANGE)
    footnote = (
        "* The copula's ρ links the exposure to the default time: it is not the ρ of the other methods."
    )
    sheet.write(f"H{top + 7}", footnote, NOTE)


def status(
    sheet: Sheet, at: str, workings: Workings, first: Area, doubts: Sequence[str], missing: str = '""'
) -> None:
    """Shows what is `missing`, or why the first error arose (in `first`, if there), or else any `doubts`."""
    prefix = workings.prefix
    sheet.section("AA12:AF12", "Reasons for errors, and values in doubt")
    watched = {
        first.local: "",
        workings.prices.local: "",
        workings.checks.local: "Checks: ",
        workings.ladder.local: "Chart of CVA against correlation: ",
        workings.epe.local: "Chart of EPE: ",
    }
    text = '""'
    for row, (cells, where) in reversed(list(enumerate(watched.items(), 13))):
        reason = sheet.formula(f"AA{row}", f"CVA_WHY({cells})").local
        text = f'IF({reason}<>"","{where}"&{reason},{text})' if where else f'IF({reason}<>"",{reason},{text})'
    reason, doubted = f"{prefix}reason", f"{prefix}doubts"
    asked = sheet.formula("AA18", missing).local
    sheet.formula("AA19", f'IF({asked}<>"",{asked},IFERROR({text},"{_NO_ADD_IN}"))', name=reason)
    exact, gap = f"{prefix}price_exact", f"ABS({prefix}price_mc-{prefix}price_exact)"
    is_off = (
        f'AND({workings.checks.cell(0, 2).local}="note",{gap}>0.01*{exact},{gap}>4*{prefix}standard_error)'
    )
    every = [*doubts, f'IF({is_off},"{_FELLER}","")']
    said = [
        sheet.formula(f"AD{row}", each, array="MATCH" in each).local for row, each in enumerate(every, 13)
    ]
    sheet.formula("AA20", f'IFERROR({"&".join(said)},"")', name=doubted)
    shown = f'IF({reason}<>"",{reason},IF({doubted}<>"",{doubted},"{_ALL_WELL}"))'
    look = NOTE | WRAP | INDENT | {"bg_color": style.MIST}
    box = sheet.formula(at, shown, look, merge=True, name=f"{prefix}status")
    sheet.highlight(at, f'AND({reason}="",{doubted}<>"")', style.WARNING)
    sheet.highlight(at, f'{str(box).partition("!")[2]}<>"{_ALL_WELL}"', style.BAD)


def charts(sheet: Sheet, workings: Workings, epe_at: str, ladder_at: str) -> None:
    sheet.section("AH4:AQ4", "What the charts show")
    header, amounts = HEADER | RIGHT, [style.DECIMAL, MONEY]
    epe = sheet.mirror("AH5", workings.epe, amounts, header=header)
    ladder = sheet.mirror("AM5", workings.ladder, amounts, header=header | style.SHRINK)
    by_rho = [
        Series.from_table(epe, 1, colour=style.GREY, line="dash"),
        Series.from_table(epe, 2, colour=style.TEAL),
        Series.from_table(epe, 3, colour=style.NAVY),
        Series.from_table(epe, 4, colour=style.ORANGE),
    ]
    by_method = [Series.from_table(ladder, column) for column in (1, 2, 3)]
    by_method.append(Series.from_table(ladder, 4, colour=style.GREY, line="dash"))
    rho, price = (sheet.book.area(workings.prefix + name) for name in ("correlation", "price_exact"))
    by_method.append(Series("Your ρ", rho, price, colour=style.RED, line="none", marker="circle"))
    money = "#,##0"
    title = "Discounted EPE, by correlation"
    sheet.chart(epe_at, Chart(title, by_rho, x_title="Years", y_format=money, x_range=(0, None)))
    title, across = "CVA against correlation", "Correlation ρ"
    sheet.chart(
        ladder_at, Chart(title, by_method, x_title=across, x_format="0.0", y_format=money, x_range=(-1, 1))
    )
