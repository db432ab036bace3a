"""Set up LimitDesk and start it. `python installer/start.py --help` lists the forms.

Any Python must be able to parse this file, so that an old one reaches the message below.
"""

import sys

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("LimitDesk needs Python 3.11 or later, and this is Python " + sys.version.split()[0] + ".")

    from pathlib import Path

    checkout = Path(__file__).resolve().parent.parent
    sys.path.insert(0, str(checkout))

    from installer.launch import main

    sys.exit(main(checkout, sys.argv[1:]))
