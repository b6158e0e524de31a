"""The pricer's cells to fill in. Formulas know them by name."""

from collections.abc import Sequence
from typing import NamedTuple

from xlcva.cells.values.usual_ranges import RANGES
from xlcva.templates.builder.style import BAD, HEADER, INPUT, LABEL, PERCENT, RIGHT, UNUSED, WARNING, Style
from xlcva.templates.builder.workbook import Plain, Sheet

CHOSEN_HEADER = HEADER | INPUT | RIGHT
HOW_TO_TYPE = (
    "Type in the blue-on-cream cells, and a percentage with its sign, as in 40%. Greyed cells are not in use."
)
_PERCENT_CODE = "0.00#%"


class Input(NamedTuple):
    label: str
    name: str
    value: Plain
    look: Style
    help: str | Sequence[str]
    """A hint, or the choices of a drop-down."""
    unused_if: str = ""
    usual: str = ""
    """Its name among the usual ranges, if the sheet is to doubt a value outside it."""
    is_needed: bool = False
    """Whether it turns red while it is blank and in use."""

    @property
    def in_use(self) -> str:
        """A formula for its value. It gives "" where the cell is blank or not in use."""
        return f'IF(OR(ISBLANK({self.name}),{self.unused_if or "FALSE"}),"",{self.name})'

    @property
    def missing(self) -> str:
        """A formula that asks for it while it is blank and in use, and otherwise gives ""."""
        return f'IF(AND(ISBLANK({self.name}),NOT({self.unused_if or "FALSE"})),"Fill in {self.label}. ","")'

    @property
    def doubt(self) -> str:
        """A formula for what to say of an implausible value. It gives "" for a usual one."""
        usual, value = RANGES[self.usual], f"N({self.name})"
        is_small = f"ABS({value})<{usual.low:g}"
        is_odd = (
            f"AND({value}<>0,OR({is_small},ABS({value})>{usual.high:g}),NOT({self.unused_if or 'FALSE'}))"
        )
        read, likely = (f'ROUND({value}*{times},6)&"%' for times in (100, f"IF({is_small},10000,1)"))
        said = f'"Check {self.label}: it is "&{read}, and {usual.what} is usually {usual.span}.'
        return f'IF({is_odd},{said} If it means "&{likely}, type that with its sign. ","")'


def group(sheet: Sheet, heading: str, title: str, inputs: Sequence[Input]) -> None:
    """Writes a heading, and under it each input beside its label."""
    top = sheet.section(heading, title)
    for index, item in enumerate(inputs, 1):
        row, is_percent = top.row(index), item.look == PERCENT
        sheet.write(row.column(0), item.label, LABEL)
        look = INPUT | (RIGHT if is_percent else item.look)
        cell = sheet.write(row._replace(left=row.left + 1), item.value, look, name=item.name)
        rules = {
            item.unused_if: UNUSED,
            f"ISBLANK({item.name})" * item.is_needed: BAD,
            f'{item.doubt}<>""' if item.usual else "": WARNING,
        }
        for condition, colours in rules.items():
            if condition:
                sheet.highlight(row.column(0), condition, colours)
                # LibreOffice applies one rule to a cell, so each must keep its percent sign.
                sheet.highlight(
                    cell, condition, colours | ({"num_format": _PERCENT_CODE} if is_percent else {})
                )
        if is_percent:
            sheet.percentages(cell, _PERCENT_CODE)
        if isinstance(item.help, str):
            sheet.hint(cell, item.help)
        else:
            sheet.drop_down(cell, item.help)
