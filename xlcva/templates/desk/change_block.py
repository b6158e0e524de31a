"""The change since an older book, on a report's dashboard: a table, and a waterfall chart."""

import math

from xlcva.book.results import Explanation
from xlcva.cells.files.addresses import Area
from xlcva.cells.reports.stress import cause_title
from xlcva.templates.builder import style
from xlcva.templates.builder.charts import Chart, Series
from xlcva.templates.builder.workbook import Sheet
from xlcva.templates.desk.pages import HEADER_ROW, NAME_PAGES
from xlcva.templates.desk.report_sheets import show_small_amounts

# A bar is stacked on an unseen one that reaches it from 0. One that crosses 0 has a part on each side.
_PARTS = {
    "Unseen": None,
    **dict.fromkeys(["Rise, above 0", "Rise, below 0"], style.RED),
    **dict.fromkeys(["Fall, above 0", "Fall, below 0"], style.GREEN),
    "Change": style.NAVY,
}


def draw_change(sheet: Sheet, block: Area, data: Sheet, change: Explanation) -> None:
    """Fills the `block` of the dashboard. The chart's figures go on the sheet `data`."""
    before, after = math.fsum(change.before.values()), math.fsum(change.after.values())
    sheet.section(block.sized(1, 4), f"Change since {change.since}")
    lines = [
        ("CVA before", before, style.RESULT | style.MONEY),
        *(
            (
                cause_title(each.name) + " (within noise)" * each.is_noise,
                each.change,
                style.RESULT | style.SIGNED_MONEY,
            )
            for each in change.causes
        ),
        ("Change", after - before, style.TOTAL | style.SIGNED_MONEY),
        ("CVA after", after, style.TOTAL | style.MONEY),
    ]
    for i, (name, value, look) in enumerate(lines, 1):
        sheet.write(block.row(i).sized(1, 2), name, look | style.LEFT | style.SHRINK)
        sheet.write(block.cell(i, 2).sized(1, 2), value, look)
    show_small_amounts(sheet, block.cell(1, 2).sized(len(lines), 1), [style.MONEY])

    bars: list[list[str | float | None]] = [["Cause", *_PARTS]]
    level = 0.0
    for each in change.causes:
        low, high = sorted([level, level := level + each.change])
        sides = [max(high, 0) - max(low, 0), min(low, 0) - min(high, 0)]
        parts = [*sides, 0, 0] if each.change > 0 else [0, 0, *sides]
        bars.append([cause_title(each.name), max(low, 0) + min(high, 0), *parts, 0])
    bars.append(["Change", *[0] * 5, level])
    bars = [[cell or None for cell in row] for row in bars]  # A bar of 0 would be drawn as a line.
    left = min(page.left for page in NAME_PAGES.values())
    data.native.set_column(left, left + len(_PARTS), 14)
    table = data.rows(
        Area(data.name, HEADER_ROW, left, HEADER_ROW, left), bars, style.MONEY, header=style.HEADER
    )
    series = [
        Series.from_table(table, j, colour=colour, line="solid" if colour else "none")
        for j, colour in enumerate(_PARTS.values(), 1)
    ]
    chart = Chart("Change in CVA, cause by cause", series, kind="stacked", legend=False, y_format="#,##0")
    sheet.chart(block.cell(0, 4).sized(block.height, block.width - 4), chart)
