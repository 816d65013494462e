"""The `oddc` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command, and returns its exit status."""
    # Python would only note Ctrl-C, and act on it once the command has ended. Where the signal is
    # ignored, as in a shell's background job, it stays so.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    return _native.main(["oddc", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
