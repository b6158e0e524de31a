"""The live desk: its tables, a what-if sheet, the formula of each report, and the dashboard."""

from collections.abc import Callable, Mapping

from xlcva.cells.files.addresses import Area
from xlcva.cells.reports.exposure import BREACH
from xlcva.cells.reports.proposals import ALL_IN_HEADER, FULL_COST_HEADER, WHAT_IF_HEADER
from xlcva.templates.builder import style
from xlcva.templates.builder.style import Style
from xlcva.templates.builder.workbook import Sheet, Workbook
from xlcva.templates.desk import dashboard, name_page
from xlcva.templates.desk.input_sheets import PROBLEM_NAMES, TRADE_TERMS, fill, folding
from xlcva.templates.desk.pages import NAME_PAGES, PAGES, REVIEW_PAGES, column_look, headers
from xlcva.templates.desk.report_sheets import REASON, add_sheets, header_looks
from xlcva.templates.desk.sample_book import Record

LIVE_PAGES = REVIEW_PAGES | PAGES | NAME_PAGES
_WARNING_LINES = 50
_PROPOSALS = 6
# The notes are too long for a column, and are shown below the charges instead.
_UNSEEN: Style = {"num_format": ";;;"}


def build(
    add_tables: Callable[[Workbook], Mapping[str, Area]], proposed: list[Record], rooms: Mapping[str, int]
) -> tuple[Workbook, list[str]]:
    """The workbook, and the names of its tables. `rooms` are the rows of any reports that need more."""
    book = Workbook("xlcva desk")
    front = dashboard.add_dashboard(book)
    one_name = name_page.add_name_page(book)
    what_if = book.sheet("What-if", [18, 22, 20, *[14] * 7, *[17] * (len(TRADE_TERMS) - 10)], one_page=True)
    tables = add_tables(book)
    for name, area in tables.items():
        book.define(name, area)
    stamped = ",".join(["stamp", *tables])
    _what_if(what_if, proposed, stamped)
    for j, name in enumerate(PROBLEM_NAMES):
        book.define(name, REVIEW_PAGES["problems"].area.body.column(j))
    pages = {name: page._replace(room=rooms.get(name, page.room)) for name, page in LIVE_PAGES.items()}
    sheets = add_sheets(book, list(pages.values()))
    for name, sheet in sheets.items():
        page = pages[name]
        text = f'CVA_BOOK("{name}",{stamped})'
        sheet.formula(page.area, text, page.looks, header=header_looks(page), spill=not page.is_fixed)
        sheet.formula(page.reason, f"CVA_WHY({page.area.cell(0, 0).local})", REASON)
    below = PAGES["totals"].area.cell(PAGES["totals"].room + 2, 0)
    sheets["totals"].write(
        below, "With this, the tables are read once for all reports:", style.NOTE | style.INDENT
    )
    sheets["totals"].formula(
        below.cell(1, 0),
        f'CVA_BOOK("stamp",{",".join(tables)})',
        style.NOTE | style.INDENT,
        name="stamp",
        spill=False,
    )
    count = len(book.native.worksheets()) + 1  # Saving adds the hidden sheet Watch.
    dashboard.Dashboard(front, sheets=count).draw("CVA dashboard", [2] * _WARNING_LINES)
    name_page.draw_live(one_name)
    return book, list(tables)


def _what_if(sheet: Sheet, records: list[Record], tables: str) -> None:
    book, width = sheet.book, len(TRADE_TERMS)
    sheet.banner("What-if", "Type a proposed trade, and read its charge. The book itself does not change.")
    sheet.tab("input")
    for j in range(width + 1):
        if any((outline := folding("trades", TRADE_TERMS, j)).values()):
            sheet.native.set_column(j, j, 20, book.format(None), outline)

    heading = sheet.section(sheet.area("A4").sized(1, width), "Proposed trades")
    proposed = heading.row(1).sized(1 + _PROPOSALS, width)
    blanks: list[Record] = [{}] * (_PROPOSALS - len(records))
    fill(sheet, proposed, "trades", TRADE_TERMS, [*records, *blanks])
    # The name takes in the blank row below, so that a trade typed there is not lost.
    book.define("proposed", proposed.sized(proposed.height + 1, width))

    shown = len(WHAT_IF_HEADER) - 1
    heading = proposed.row(proposed.height + 1).sized(1, shown)
    sheet.section(heading, "Charge, by netting set: upfront, or running as a change of the trades' rate")
    charges = heading.row(2).sized(2 + _PROPOSALS, shown + 1)
    looks = [_charge_look(column) for column in WHAT_IF_HEADER]
    titles = [look | style.WRAP for look in headers(looks[:-1])] + [_UNSEEN]
    sheet.formula(charges, f"CVA_WHAT_IF(proposed,{tables})", looks, header=titles, spill=False)
    sheet.formula(heading.cell(1, 0), f"CVA_WHY({charges.cell(0, 0).local})", REASON)
    sheet.highlight(charges.body.sized(charges.height - 1, shown), f'$A{charges.top + 2}<>""', style.RULED)
    for header in (proposed, charges):
        sheet.height(header.top + 1, 28)

    heading = heading.row(charges.height + 2)
    _full_cost(sheet, heading, tables)
    heading = heading.row(_PROPOSALS + 4)
    _all_in(sheet, heading, tables)

    notes = sheet.section(heading.row(_PROPOSALS + 3), "Strikes, defaults and warnings").row(1)
    for i in range(charges.height - 1):
        name, said = charges.body.cell(i, 0).local, charges.body.cell(i, shown).local
        text = f'IFERROR(IF({said}="","",{name}&". "&{said}),"")'
        sheet.formula(notes.row(i), text, style.INDENT | style.WRAP, merge=True)
        sheet.height(notes.top + i + 1, 27)
    sheet.highlight(
        notes.sized(charges.height, shown), f'ISNUMBER(FIND("WARNING",$A{notes.top + 1}))', style.WARNING
    )
    sheet.native.print_area(0, 0, notes.top + charges.height - 2, shown - 1)


def _full_cost(sheet: Sheet, heading: Area, tables: str) -> None:
    sheet.section(heading, "Full cost: what they add to funding, EAD, CVA capital and the name's peak PFE")
    costs = heading.row(2).sized(2 + _PROPOSALS, len(FULL_COST_HEADER))
    looks = [column_look(column)[1] for column in FULL_COST_HEADER]
    titles = [look | style.WRAP for look in headers(looks)]
    sheet.formula(costs, f"CVA_FULL_COST(proposed,{tables})", looks, header=titles, spill=False)
    sheet.formula(heading.cell(1, 0), f"CVA_WHY({costs.cell(0, 0).local})", REASON)
    sheet.height(costs.top + 1, 28)
    status = costs.body.cell(0, FULL_COST_HEADER.index("Status")).absolute_column
    sheet.highlight(costs.body, f'{status}="{BREACH}"', style.BAD | style.RULED)
    sheet.highlight(costs.body, f'$A{costs.top + 2}<>""', style.RULED)


def _all_in(sheet: Sheet, heading: Area, tables: str) -> None:
    sheet.section(heading, "The rate that pays for the incremental CVA. A trade with no coupons has none")
    rates = heading.row(1).sized(2 + _PROPOSALS, len(ALL_IN_HEADER))
    percent = style.number("0.0000%")
    looks = [*[style.INDENT] * 3, percent, style.number("0.00") | style.BOLD, percent | style.BOLD]
    sheet.formula(rates, f"CVA_ALL_IN(proposed,{tables})", looks, header=headers(looks), spill=False)
    sheet.highlight(rates.body, f'$A{rates.top + 2}<>""', style.RULED)


def _charge_look(column: str) -> Style:
    if column == "Notes":
        return _UNSEEN
    look = style.number("0.0000%") if column.endswith("running") else column_look(column)[1]
    return look | (style.BOLD if column in ("Incremental CVA", "Incremental running") else {})
