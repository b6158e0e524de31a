"""The desk template: a book to fill in, its reports, a what-if sheet and a dashboard.

Start with layout.py. It joins input_sheets.py, report_sheets.py and dashboard.py. `build` below fills in
sample_book.py, and own_book.py a user's book. report.py writes the same reports as plain values, for
`xlcva price --out`.
"""

from xlcva.cells.files.addresses import Area
from xlcva.templates.builder.workbook import Workbook
from xlcva.templates.desk import layout
from xlcva.templates.desk.input_sheets import FORMS, add_form
from xlcva.templates.desk.sample_book import EMPTY, PROPOSED, TABLES


def build(*, empty: bool = False) -> Workbook:
    def add_tables(book: Workbook) -> dict[str, Area]:
        return {table: add_form(book, table, (EMPTY if empty else TABLES).get(table, [])) for table in FORMS}

    return layout.build(add_tables, [] if empty else PROPOSED, {})[0]
