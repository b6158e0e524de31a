"""Text for a terminal. Plain characters only, so that any console shows it and no name is markup."""

import shutil
import sys
import textwrap

import typer
from rich.cells import cell_len

GAP = "  "
_SPELLED = str.maketrans({"ρ": "rho", "κ": "kappa", "θ": "theta", "σ": "sigma", "ψ": "psi", "−": "-"})


def line_width() -> int:
    # A legacy Windows console wraps a line that reaches its last column.
    return max(shutil.get_terminal_size().columns - 1, 20)


def wrapped(text: str, first: int = 0, rest: int = 0) -> str:
    """Fits the text to the terminal. Its first line is indented by `first` gaps, and the others by `rest`."""
    return textwrap.fill(text, line_width(), initial_indent=first * GAP, subsequent_indent=rest * GAP)


def say(text: str) -> None:
    typer.echo("\n".join(map(wrapped, text.split("\n"))))


def padded(cells: list[str], left: bool) -> list[str]:
    width = max(map(cell_len, cells))
    return [cell + " " * (width - cell_len(cell)) if left else cell.rjust(width) for cell in cells]


def printable(text: str) -> str:
    """Replaces control characters with spaces, and spells out any that the console's code page lacks."""
    encoding = getattr(sys.stdout, "encoding", None) or "ascii"
    text = "".join(character if character.isprintable() else " " for character in text)
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return text.translate(_SPELLED).encode(encoding, "backslashreplace").decode(encoding)
    return text


def json_key(header: str) -> str:
    return header.lower().replace(" ", "_").replace("-", "_")


def decimals(largest: float) -> int:
    """Returns how many decimals show four digits of the largest figure, which may be far below 1."""
    return next((digits for digits in (0, 2, 4, 6) if largest >= 10 ** (3 - digits) or not largest), 8)
