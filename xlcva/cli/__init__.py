"""The command line."""

import signal
import sys
from contextlib import suppress

from xlcva.cli import check, install, new, price, recalc  # noqa: F401  Each adds its commands.
from xlcva.cli.app import app
from xlcva.errors import InputError


def main() -> None:
    # So that being told to stop clears up as Ctrl-C does. Only the main thread may ask for that.
    with suppress(ValueError):
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app(prog_name="xlcva")
    except (InputError, OSError) as error:
        print(f"xlcva: {error}", file=sys.stderr)
        sys.exit(2)
