"""``python -m wecopt``."""

import sys

from wecopt.cli import main

if __name__ == "__main__":
    sys.exit(main())
