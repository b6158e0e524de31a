"""A priced book as a workbook of plain values and native charts, which opens anywhere."""

import zipfile
from collections.abc import Mapping
from pathlib import Path

from xlcva.book.results import Explanation
from xlcva.cells.book.finding.found import BookTables
from xlcva.cells.book.reader import Reading
from xlcva.cells.files.addresses import LAST_ROW, Area
from xlcva.cells.files.archive import DAMAGE, is_ole_file
from xlcva.cells.files.sources import REPORT_TITLE
from xlcva.cells.files.xlsx_cached_values import ErrorValue, sheets_with_formulas
from xlcva.cells.files.xlsx_package import Package
from xlcva.cells.reports.stress import change_table
from xlcva.cells.values.text import listed
from xlcva.cells.values.types import Rows
from xlcva.errors import InputError, error_context
from xlcva.saving import replacing, require_writable
from xlcva.templates.builder.style import Style
from xlcva.templates.builder.workbook import Sheet, Workbook
from xlcva.templates.desk import dashboard, name_page
from xlcva.templates.desk.change_block import draw_change
from xlcva.templates.desk.pages import CHANGE_PAGE, NAME_PAGES, PAGES, REVIEW_PAGES, Page
from xlcva.templates.desk.report_inputs import add_inputs, holds_book
from xlcva.templates.desk.report_sheets import REASON, add_sheets, header_looks, lines_of

_MOST_WARNINGS = 30
_MOST_ROWS = LAST_ROW - 10

Results = Mapping[str, Rows | InputError]
"""Each report's table, or why there is none."""


def require_free(path: Path, book: Path) -> None:
    """Refuses a path that a report may not be written to.

    An older report may be replaced. Another workbook may not, nor a report with added formulas.
    """
    if path.exists() and book.exists() and path.samefile(book):
        raise InputError(f"--out {path} is the book itself. Give the report another name.")
    if path.suffix.lower() != ".xlsx" or path.is_dir():
        raise InputError(f"--out {path} must be a file that ends in .xlsx, such as report.xlsx.")
    require_writable(path)
    if path.is_file() and _holds_work(path):
        raise InputError(
            f"--out {path} holds other work than a report, which a report would destroy. "
            "Give the report another name, or delete that file first."
        )


def _holds_work(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        # There is no telling what a locked workbook holds, and a link may lead to any kind of file.
        return is_ole_file(path) or path.resolve().suffix.lower() != ".xlsx"
    try:
        package = Package(path)
        is_report = f">{REPORT_TITLE}<".encode() in package.parts.get("docProps/core.xml", b"")
        return not is_report or bool(sheets_with_formulas(package))
    except DAMAGE:
        return True


def write_report(
    path: Path, results: Results, reading: Reading, name: str, change: Explanation | None = None
) -> list[str]:
    """Writes the report, whole or not at all, and returns what it lacks. `name` is the book's, for the title.

    The book's tables should have been read as `BookTables.transcribed` gives them.
    """
    refused: dict[str, list[str]] = {}
    for report, each in results.items():
        if isinstance(each, InputError):
            refused.setdefault(str(each), []).append(report)
    lacks = [f"no {listed(reports, 'or')}: {reason}" for reason, reports in refused.items()]
    lacks += [
        f"room for only {_MOST_ROWS:,} rows of {report}."
        for report, each in results.items()
        if isinstance(each, list) and len(each) > _MOST_ROWS
    ]
    with replacing(path) as draft, error_context(f"{path} was not written"):
        _report(results, reading.found, name, change).packed().save(draft)
        if not holds_book(draft, reading.sound_book()):
            _report(results, None, name, change).packed().save(draft)
            lacks.append("no copy of the book, as that would not price the same. Keep the book beside it.")
    return lacks


def _report(results: Results, inputs: BookTables | None, name: str, change: Explanation | None) -> Workbook:
    title, checks = f"CVA report: {name}", results["checks"]
    assert isinstance(checks, list)
    warnings = [" | ".join(map(str, row)) for row in checks if row[checks[0].index("Verdict")] == "warning"]
    lines = [lines_of(each, dashboard.WARNING_WIDTH) for each in warnings[:_MOST_WARNINGS]]
    pages, has_change = list(PAGES.values()), change is not None

    # The dashboard is defined once, by formulas. They are worked out in a workbook that is never saved.
    live = Workbook(REPORT_TITLE)
    formulas = dashboard.add_dashboard(live)
    few = PAGES["total profile"].room + 1
    shown = {
        r: each[:few] if r != "limits" and isinstance(each, list) else each for r, each in results.items()
    }
    _add_results(live, pages, shown)
    dashboard.Dashboard(formulas).draw(title, lines, has_change)

    book = Workbook(REPORT_TITLE, is_1904=inputs is not None and inputs.is_1904)
    front, one_name = dashboard.add_dashboard(book), name_page.add_name_page(book)

    def put(at: Area, _: str, look: Style) -> None:
        ((value,),) = live.values(at.cell(0, 0))
        assert not isinstance(value, ErrorValue)
        front.write(at, value, look)

    block = dashboard.Dashboard(front, put).draw(title, lines, has_change)
    failed = (results[each] for each in NAME_PAGES if isinstance(results[each], InputError))
    name_page.draw_filtered(one_name, _tables(list(NAME_PAGES.values()), results), str(next(failed, "")))
    if change is not None:
        pages, results = [CHANGE_PAGE, *pages], {**results, CHANGE_PAGE.report: change_table(change)}
    sheets = _add_results(book, [*pages, REVIEW_PAGES["terms"]], results)
    if change is not None:
        draw_change(front, block, sheets["totals"], change)
    if inputs is not None:
        add_inputs(book, inputs)
    return book


def _tables(pages: list[Page], results: Results) -> dict[str, Rows]:
    """A report that was refused has only its header."""
    found = ((page, results[page.report]) for page in pages)
    return {
        page.report: [list(page.header)] if isinstance(each, InputError) else each[:_MOST_ROWS]
        for page, each in found
    }


def _add_results(book: Workbook, pages: list[Page], results: Results) -> dict[str, Sheet]:
    sheets = add_sheets(book, pages, tables := _tables(pages, results))
    for page in pages:
        sheet, result = sheets[page.report], results[page.report]
        if isinstance(result, InputError):
            sheet.write(page.reason, str(result), REASON)
        elif len(result) > _MOST_ROWS:
            sheet.write(
                page.reason, f"A sheet holds only {_MOST_ROWS:,} of its {len(result):,} rows.", REASON
            )
        sheet.rows(page.area.row(0), tables[page.report], page.looks, header=header_looks(page))
    return sheets
