"""The command line.

Start with app.py, the application that each other module adds its commands to. A command imports what it
needs only when it runs, so that the others start quickly. terminal/ prints the results.
"""

import io
import sys

from xlcva.cli import check, explain, install, new, price, recalc  # noqa: F401  Each adds its commands.
from xlcva.cli.app import app
from xlcva.cli.stopping import ending_on_signals
from xlcva.errors import InputError


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A file's name may hold what the terminal's encoding cannot.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with ending_on_signals():
            app(prog_name="xlcva")
    except (InputError, OSError) as error:
        print(f"xlcva: {error}", file=sys.stderr)
        sys.exit(2)
