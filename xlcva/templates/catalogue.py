"""The templates, by name. Each is a module of this package with `def build() -> Workbook`."""

import importlib
from pathlib import Path

from xlcva.errors import InputError
from xlcva.saving import require_writable

TEMPLATES = {
    "pricer": "a ticket for one trade, priced by every method",
    "desk": "a book of trades, with its dashboard and a what-if sheet",
    "paper": "the tables and figures of Brigo and Vrins (2016), beside the exact price",
    "selftest": "every formula beside its expected value, to check an installation",
}
# The self-test belongs to one installation, so the repository keeps no copy of it.
COMMITTED = tuple(name for name in TEMPLATES if name != "selftest")


def write_template(name: str, path: Path, *, empty: bool = False) -> None:
    """Writes the template called `name`."""
    if name not in TEMPLATES:
        raise InputError(f"there is no template called {name!r}. Choose one of: {', '.join(TEMPLATES)}.")
    if empty and name != "desk":
        raise InputError(f"--empty is for the desk. Leave it out for the {name}.")
    vba = vba_for(path)
    build = importlib.import_module(f"xlcva.templates.{name}").build
    (build(empty=True) if empty else build()).save(path, vba)


def vba_for(path: Path) -> bytes | None:
    """The add-in's VBA for a path that ends in .xlsm. It refuses one that no workbook can be written to."""
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        raise InputError(f"{path} must end in .xlsx, or in .xlsm to have the VBA built in.")
    require_writable(path)
    from xlcva.hosts.excel.project import workbook_project

    return workbook_project() if path.suffix.lower() == ".xlsm" else None
