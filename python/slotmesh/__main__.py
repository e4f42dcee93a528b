"""The `slotmesh` command. The interpreter gives way to the program that the package holds."""

import os
import signal
import sys

from ._command import program
from ._errors import Error


def main() -> None:
    # Python ignores this one, which a program would inherit.
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    try:
        os.execv(program(), ["slotmesh", *sys.argv[1:]])
    except (Error, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
