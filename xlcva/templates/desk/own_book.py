"""The desk template, filled in with a user's own book and with room for its reports."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from xlcva.cells.book.finding.in_files import input_sheet, tables_in
from xlcva.cells.book.finding.in_ranges import tables_among
from xlcva.cells.book.reader import Reading, read
from xlcva.cells.book.review import REVIEWS
from xlcva.cells.book.shapes.banners import without_banner
from xlcva.cells.files.addresses import LAST_ROW, Area
from xlcva.cells.reports import REPORTS
from xlcva.cells.tables.transcript import as_understood
from xlcva.cells.values.grid import Grid, sheet_range
from xlcva.cells.values.text import is_blank, key
from xlcva.errors import InputError, error_context
from xlcva.memory import remembering
from xlcva.saving import replacing
from xlcva.templates.builder.workbook import INPUT_COLUMNS, Workbook
from xlcva.templates.desk import layout
from xlcva.templates.desk.input_sheets import FORMS, add_form, add_pasted
from xlcva.templates.desk.pages import HEADER_ROW
from xlcva.templates.desk.report_inputs import alike, holds_book, require_room
from xlcva.templates.desk.sample_book import EMPTY, Record
from xlcva.xva.priced_book import price_book
from xlcva.xva.tasks import Map

# A report has room for so many times its rows today.
_GROWTH = 1.25
# An array formula has at most 255 characters, which leaves room for the names of so many more sheets.
_MOST_PARTS = 16


def write_desk(source: Path, path: Path, vba_project: bytes | None, stage: Callable[[str], Map]) -> None:
    """Writes it whole or not at all. `stage` gives the `map` for each named part of the work."""
    require_room(inputs := tables_in(source).transcribed(), "Shorten it.")
    # The workbook's formulas then find every counterparty's work done.
    with remembering():
        terms = (reading := read(inputs)).sound_book()
        rooms = _rooms(reading, stage)
        stage("Writing")
        with replacing(path) as draft, error_context(f"{path} was not written"):
            book, names = layout.build(lambda each: _add_tables(each, reading), [], rooms)
            areas = map(book.area, names)
            ranges = [sheet_range(book.values(each), each.sheet, 1, 1) for each in areas]
            if is_same := alike(read(tables_among(ranges)).book, terms):
                book.packed(vba_project).save(draft)
            if not (is_same and holds_book(draft, terms)):
                raise InputError(
                    f"its sheets would not price as {source} does. Paste the tables into `xlcva new desk "
                    "--empty`, whose sheet Problems then shows what is unclear."
                )


def _rooms(reading: Reading, stage: Callable[[str], Map]) -> dict[str, int]:
    priced = price_book(reading.sound_book(), map=stage("Pricing"))
    rows = {name: len(review.table(reading)) for name, review in REVIEWS.items()}
    for name, page in layout.LIVE_PAGES.items():
        try:
            if name in REPORTS and not page.is_fixed:
                rows[name] = len(REPORTS[name].table(priced, stage(name.capitalize())))
        except InputError as error:
            # A ladder or a bump may be refused where the book itself is not.
            if reading.has_costly_reports:
                raise InputError(f"{error} Or set Live reports to prices, which leaves out {name}.") from None
    most = LAST_ROW - HEADER_ROW - 1
    return {
        name: min(max(page.room, int(_GROWTH * rows.get(name, 0))), most)
        for name, page in layout.LIVE_PAGES.items()
    }


def _add_tables(book: Workbook, reading: Reading) -> dict[str, Area]:
    areas: dict[str, Area] = {}
    for table in FORMS:
        grids = [own for grid in reading.found.parts(table) if (own := without_banner(grid)).rows]
        # A sheet's name may be all that says what its part holds, so such a part keeps a sheet of its own.
        sheets = {input_sheet(table, number, grid.source): grid for number, grid in enumerate(grids, 1)}
        first = sheets.pop(input_sheet(table), None)
        records = [] if first is None else _records(table, first)
        if first is not None and records is None:
            areas[table] = add_pasted(book, table, input_sheet(table), _rows(first))
        elif records or not sheets:
            areas[table] = add_form(book, table, records or [])
        for name, grid in sheets.items():
            areas[table if table not in areas else f"_{len(areas)}"] = add_pasted(
                book, table, name, _rows(grid)
            )
    if len(areas) > len(FORMS) + _MOST_PARTS:
        raise InputError(
            f"the book has {len(areas) - len(FORMS)} more sheets or files than the template, and a formula "
            f"has room for {_MOST_PARTS}. Join some of its trades, fixings or volatilities."
        )
    return areas


def _rows(grid: Grid) -> list[list[Any]]:
    if len(grid.column_numbers) > INPUT_COLUMNS:
        raise InputError(
            f"{grid.source} has over {INPUT_COLUMNS} columns. Leave out those that are not used."
        )
    return as_understood(grid)


def _records(table: str, grid: Grid) -> list[Record] | None:
    """The rows by the template's own columns, or None for a table that has any other."""
    (header, *rows), ours = _rows(grid), {key(column): column for column in FORMS[table]}
    filled = [j for j in range(len(header)) if not all(is_blank(row[j]) for row in (header, *rows))]
    columns = {ours.get(key(str(header[j]))): j for j in filled}
    if None in columns or len(columns) < len(filled):
        return None
    records: list[Record] = [{str(name): row[j] for name, j in columns.items()} for row in rows]
    if table != "settings":
        return records
    given = {key(str(record.get("Setting"))): record for record in records}
    standard = {key(str(row["Setting"])): row for row in EMPTY[table]}
    if len(given) < len(records) or not given.keys() <= standard.keys():
        return None
    # A setting that the book leaves out stays blank, since the template's own value may mean something else.
    return [
        row | {"Value": None} | given.get(name, {}) | {"Setting": row["Setting"]}
        for name, row in standard.items()
    ]
