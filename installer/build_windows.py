"""Build the Windows installer and the portable zip, on Linux or Windows. See docs/windows-build.md."""

import sys
from pathlib import Path

if __name__ == "__main__":
    checkout = Path(__file__).resolve().parent.parent
    sys.path.insert(0, str(checkout))

    from installer.windows.build import main

    sys.exit(main(checkout, sys.argv[1:]))
