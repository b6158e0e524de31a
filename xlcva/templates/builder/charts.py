"""Native charts in the house style."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from xlcva.cells.files.addresses import Area
from xlcva.templates.builder.style import GREY, NAVY, RULE, SERIES_COLOURS

_FONT = {"name": "Calibri", "color": GREY, "bold": False}
_TYPES = {
    "scatter": {"type": "scatter", "subtype": "straight_with_markers"},
    "stacked": {"type": "column", "subtype": "stacked"},
}


@dataclass(frozen=True)
class Series:
    name: str | Area
    x: Area
    y: Area
    _: KW_ONLY
    colour: str | None = None
    line: Literal["solid", "dash", "none"] = "solid"
    marker: Literal["none", "circle", "square", "diamond", "triangle"] = "none"

    @classmethod
    def from_table(cls, table: Area, column: int, **look: Any) -> "Series":
        """Returns the series that plots a column against the table's first, and is named by its header."""
        return cls(table.cell(0, column), table.body.column(0), table.body.column(column), **look)


@dataclass(frozen=True)
class Chart:
    """`scatter` draws lines over a number axis. `column`, `stacked` and `bar` take categories."""

    title: str | Area
    series: Sequence[Series]
    _: KW_ONLY
    kind: Literal["scatter", "column", "stacked", "bar"] = "scatter"
    legend: bool = True
    x_title: str = ""
    y_title: str = ""
    x_format: str = "General"
    y_format: str = "General"
    x_range: tuple[float | None, float | None] = (None, None)
    y_range: tuple[float | None, float | None] = (None, None)
    font_size: int = 9
    hides_with_rows: bool = False
    """Whether it leaves out the rows that a filter hides."""

    def drawn(self, workbook: Any) -> Any:
        """Returns this chart as an object of the xlsxwriter `workbook`."""
        chart = workbook.add_chart(_TYPES.get(self.kind, {"type": self.kind}))
        for index, series in enumerate(self.series):
            colour = series.colour or SERIES_COLOURS[index % len(SERIES_COLOURS)]
            data = {"name": _label(series.name), "categories": f"={series.x}", "values": f"={series.y}"}
            chart.add_series(data | self._look(series, colour))
        font = _FONT | {"size": self.font_size}
        across = _axis(self.x_title, self.x_format, self.x_range, font) | {
            "major_gridlines": {"visible": False}
        }
        up = _axis(self.y_title, self.y_format, self.y_range, font) | {"line": {"none": True}}
        if self.kind == "bar":
            # xlsxwriter's x axis is the one that lies flat. The first category goes on top.
            across, up = up | {"label_position": "high"}, across | {"reverse": True}
        chart.set_x_axis(across | ({"crossing": "min"} if self.kind == "scatter" else {}))
        chart.set_y_axis(up)
        title_font = font | {"size": self.font_size + 2, "bold": True, "color": NAVY}
        chart.set_title({"name": _label(self.title), "name_font": title_font})
        shown = self.legend and len(self.series) > 1
        chart.set_legend({"position": "bottom", "font": font} if shown else {"none": True})
        chart.set_chartarea({"border": {"color": RULE}})
        if not self.hides_with_rows:
            chart.show_hidden_data()
        return chart

    def _look(self, series: Series, colour: str) -> dict[str, Any]:
        paint = {"fill": {"color": colour}, "border": {"color": colour}}
        if self.kind != "scatter":
            fill = {"none": True} if series.line == "none" else {"color": colour}
            return {"fill": fill, "gap": 50} | ({"border": {"none": True}} if self.kind == "stacked" else {})
        line = {"color": colour, "width": 1.75, "dash_type": series.line}
        return {
            "line": {"none": True} if series.line == "none" else line,
            "marker": {"type": series.marker} | ({} if series.marker == "none" else {"size": 6, **paint}),
        }


def _label(label: str | Area) -> str:
    return f"={label}" if isinstance(label, Area) else label


def _axis(
    title: str, number_format: str, limits: tuple[float | None, float | None], font: object
) -> dict[str, Any]:
    return {
        "name": title or None,
        "name_font": font,
        "num_font": font,
        "num_format": number_format,
        "min": limits[0],
        "max": limits[1],
        "label_position": "low",
        "line": {"color": GREY},
        "major_gridlines": {"visible": True, "line": {"color": RULE, "width": 0.5}},
    }
