"""The `sgn` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command on the arguments of this process, and gives its exit status."""
    # Python's own handler would not run until the command had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["sgn", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
