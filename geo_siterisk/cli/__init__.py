"""The command line: arguments, progress and exit status."""

import gc
import signal
import sys
from contextlib import suppress

BAD_INPUT = 2
# Imports make many objects and little garbage. Python's own 700 costs a tenth of the start-up.
_OBJECTS_PER_COLLECTION = 50_000


def main() -> None:
    """Run a command. What the user can mend ends in a message and status 2, not a traceback."""
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    from geo_siterisk.cli.commands import app
    from geo_siterisk.core.errors import SiteRiskError

    with suppress(ValueError):  # Only the main thread may set a handler.
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # Tidy up, as after Ctrl-C.
    for stream in (sys.stdout, sys.stderr):
        # A console in a legacy code page cannot show every name, and must not crash on one.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="geo-siterisk")
    except SiteRiskError as error:
        sys.stderr.write(f"Error: {error}\n")
        sys.exit(BAD_INPUT)
