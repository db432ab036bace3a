"""Install a Windows build under Wine, use it, upgrade it and remove it. See docs/windows-build.md."""

import sys
from pathlib import Path

if __name__ == "__main__":
    checkout = Path(__file__).resolve().parent.parent
    sys.path.insert(0, str(checkout))

    from installer.wine.check import main

    sys.exit(main(checkout, sys.argv[1:]))
