"""Addresses of cells and ranges."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from xlcva.cells.values.grid import letters

LAST_ROW, LAST_COLUMN = 1_048_575, 16_383
_CORNER = re.compile(r"\$?([A-Za-z]{1,3})?\$?(\d+)?")


def column_number(name: str) -> int:
    """Returns 0 for column A, and 26 for AA."""
    number = 0
    for letter in name.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def cell_name(row: int, column: int) -> str:
    return f"{letters(column + 1)}{row + 1}"


def quoted(sheet: str) -> str:
    """Returns a sheet's name as a formula spells it, in quotes where it may need them."""
    return sheet if re.fullmatch(r"[A-Za-z]{2,}", sheet) else "'" + sheet.replace("'", "''") + "'"


class Area(NamedTuple):
    """A rectangle of cells. Rows and columns count from 0, and both ends are inside."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, address: str, sheet: str = "") -> "Area":
        """Reads `B2`, `$A$1:C4`, `A:B` or `'My sheet'!A1`. Raises ValueError on anything else."""
        named, _, cells = address.rpartition("!")
        if named:
            sheet = named[1:-1].replace("''", "'") if named.startswith("'") else named
        corners = [_CORNER.fullmatch(corner) for corner in cells.split(":")]
        first, last = corners[0], corners[-1]
        if not first or not last or len(corners) > 2 or not first.lastindex:
            raise ValueError(f"{address} is not an address")
        if len(corners) == 1 and not (first[1] and first[2]):
            raise ValueError(f"{address} is not an address")
        top, bottom = sorted([int(first[2] or 1) - 1, int(last[2] or LAST_ROW + 1) - 1])
        left, right = sorted([column_number(first[1] or "A"), column_number(last[1] or "XFD")])
        if right > LAST_COLUMN or top < 0:
            raise ValueError(f"{address} is not an address")
        return cls(sheet, top, left, bottom, right)

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def corners(self) -> tuple[int, int, int, int]:
        return self.top, self.left, self.bottom, self.right

    @property
    def local(self) -> str:
        """The relative address within its sheet, such as A1:B4."""
        first, last = cell_name(self.top, self.left), cell_name(self.bottom, self.right)
        return first if first == last else f"{first}:{last}"

    @property
    def absolute(self) -> str:
        """Such as $A$1:$B$4."""
        return re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", self.local)

    @property
    def absolute_column(self) -> str:
        """Such as $A1, which a rule for whole rows needs."""
        return re.sub(r"([A-Z]+)", r"$\1", self.local)

    def __str__(self) -> str:
        """The full, absolute address, which serves in a formula on any sheet."""
        return f"{quoted(self.sheet)}!{self.absolute}"

    def cells(self) -> Iterator[tuple[int, int]]:
        for row in range(self.top, self.bottom + 1):
            for column in range(self.left, self.right + 1):
                yield row, column

    def cell(self, row: int, column: int) -> "Area":
        return self.row(row).column(column)

    def row(self, index: int) -> "Area":
        return self._replace(top=self.top + index, bottom=self.top + index)

    def column(self, index: int) -> "Area":
        return self._replace(left=self.left + index, right=self.left + index)

    def sized(self, height: int, width: int) -> "Area":
        return self._replace(bottom=self.top + height - 1, right=self.left + width - 1)

    @property
    def body(self) -> "Area":
        """The same area without its header row."""
        return self._replace(top=self.top + 1)


def rectangles(sheet: str, cells: set[tuple[int, int]]) -> list[Area]:
    """Returns a few areas that together cover exactly these cells."""
    left, found = set(cells), []
    for row, column in sorted(cells):
        if (row, column) in left:
            bottom, right = row, column
            while (row, right + 1) in left:
                right += 1
            while all((bottom + 1, j) in left for j in range(column, right + 1)):
                bottom += 1
            found.append(Area(sheet, row, column, bottom, right))
            left.difference_update(found[-1].cells())
    return found
