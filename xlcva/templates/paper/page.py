"""What the paper's sheets share: a printed page, with the array formulas beside it."""

from collections.abc import Sequence
from dataclasses import replace

from xlcva.cells.files.addresses import Area
from xlcva.templates.builder.charts import Chart
from xlcva.templates.builder.style import DECIMAL, HEADER, INPUT, LABEL, RESULT, RIGHT, SHRINK, Style, number
from xlcva.templates.builder.workbook import Plain, Workbook

BP = 10_000
COLUMN_HEAD = HEADER | RIGHT | SHRINK
_WIDEST = 11  # The most columns that a result has.


def exposure_formula(kind: str, case: dict[str, str]) -> str:
    """Returns the formula for a case's forward or swap, on a notional that puts results in bp."""
    drift = f"{case['Drift']}," if kind == "swap" else ""
    return f"CVA_{kind.upper()}_EXPOSURE({case['Volatility']},{case['Maturity']},{drift}0,{BP})"


def chosen_set(case: dict[str, str]) -> str:
    """Returns the formula for the model that a case's Set picks from Table 1."""
    return f"CHOOSE({case['Set']},set_1,set_2,set_3,set_4)"


class Page:
    def __init__(self, book: Workbook, name: str, title: str, subtitle: str, widths: Sequence[float]) -> None:
        self.sheet = book.sheet(name, [*widths, 3, *[12] * (2 * _WIDEST + 1)], landscape=False)
        self.sheet.banner(title, subtitle, columns=len(widths))
        self._columns = len(widths)
        self._free = self.sheet.area("A4").column(len(widths) + 1)

    def end(self, last_row: int, breaks: Sequence[int] = ()) -> None:
        """A new page starts just above each row of `breaks`, so that no chart is cut or shrunk."""
        self.sheet.native.set_h_pagebreaks([row - 1 for row in breaks])
        self.sheet.native.print_area(0, 0, last_row, self._columns - 1)

    def chart(self, at: Area, chart: Chart) -> None:
        """In larger type than on a screen, as the page is shrunk to print."""
        self.sheet.chart(at, replace(chart, font_size=12))

    def cases(self, columns: dict[str, Style], rows: Sequence[Sequence[Plain]]) -> list[dict[str, str]]:
        """Writes a table of inputs, one named case a row. Returns each row's addresses by header."""
        _, *looks = columns.values()
        styles = [LABEL, *(INPUT | look for look in looks)]
        table = self.sheet.rows("A4", [list(columns), *rows], styles, header=[HEADER, COLUMN_HEAD]).body
        return [{name: table.cell(i, j).local for j, name in enumerate(columns)} for i in range(table.height)]

    def shelf(self, title: str, height: int, width: int) -> Area:
        """Writes a heading beside the printed page, and returns the room reserved under it."""
        heading = self.sheet.section(self._free.sized(1, max(width, 4)), title)
        self._free = self._free.row(height + 2)
        return heading.row(1).sized(height, width)

    def options(self, step: float | str, scheme: str = "truncation", paths: str = "figure_paths") -> str:
        """Writes a block of Monte Carlo options, and returns its address. `step` may be an address too."""
        block = self.shelf("Monte Carlo options", 4, 2)
        self.sheet.labelled(block, {"paths": paths, "seed": "seed", "step": str(step)}, RESULT)
        self.sheet.rows(block.row(3), [["scheme", scheme]], [LABEL, RESULT | RIGHT])
        return block.local

    def live(self, title: str, text: str, height: int, width: int) -> Area:
        return self.sheet.formula(self.shelf(title, height, width), text, RESULT | DECIMAL)

    def charted(self, title: str, text: str, height: int, width: int, code: str) -> Area:
        """Writes a formula whose result has a header, and returns a mirror of it for a chart to show."""
        looks = [RESULT | DECIMAL, RESULT | number(code)]
        result = self.sheet.formula(self.shelf(title, height, width), text, looks, header=COLUMN_HEAD)
        return self.sheet.mirror(result.column(_WIDEST + 1), result, looks, header=COLUMN_HEAD)
